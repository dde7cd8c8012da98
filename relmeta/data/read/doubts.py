"""Account for every column: it has a role, it cannot matter, or it is in doubt."""

from collections.abc import Iterator
from itertools import chain, zip_longest

import numpy as np

from ..._common import require
from . import vocabulary as words
from .advice import Doubt, Options, Reading
from .cells import Column
from .roles import (
    Roles,
    between_dates,
    difference,
    in_role,
    is_below,
    is_label,
    is_repeated,
    left_out,
    listed,
    role_of,
    time_of,
)
from .vocabulary import has_phrase, plain

MOST_GROUPS = 12
FEW_CODES = 4  # a column with more kinds of value is a status only if its words say so
LIVES = Reading("each row is a life of its own", {"kind": "lifetimes"})
REPAIRED = Reading("the rows are events in systems that are repaired", {"kind": "events"})
AGES = Reading("the times are ages of systems that are repaired", {"times_are": "ages"})
GAPS = Reading("the times are gaps between a system's failures", {"times_are": "gaps"})


def refuse_out_of_scope(roles: Roles, unused: list[Column]) -> None:
    """Refuse by name what no option could read rightly."""
    time = time_of(roles)
    for column in unused:
        name = plain(column.header)
        on_the_right = "trun" in name and ("right" in name or column.distinct & {"right", "r"})
        require(
            not (on_the_right or name == "tr" or "right truncated" in column.distinct),
            f"Column {column.header!r} marks right truncation: only failures before some age "
            "could be recorded. That cannot be fitted, and ignoring it would make lives look too "
            "short.",
        )
        are_units = len(column.distinct) > 1 and column.distinct <= words.UNITS
        require(
            not (are_units and max(map(len, column.distinct)) > 1),
            f"Column {column.header!r} mixes units of time. Convert the times to one unit.",
        )
        are_survivals = column.words & words.SUSPENSIONS and role_of(name)[0] == "time"
        if are_survivals and "status" not in roles and np.any(column.values + time.values > 0):
            raise ValueError(
                f"Column {column.header!r} lists survivors beside the failures. Put all the times "
                "in one column, with a + after each survivor's."
            )
    tally = _counts_per_period(roles, unused)
    if tally is not None:
        raise ValueError(
            f"Column {tally.header!r} counts failures per period, or adds them up. Failures "
            "counted per period cannot be fitted: give each failure's own age. For units that are "
            "not repaired, give each row's bounds and count, under lower, upper and count."
        )


def _counts_per_period(roles: Roles, unused: list[Column]) -> Column | None:
    """Find a running total of counts, or failures counted over regular periods."""
    count, time = roles.get("count"), time_of(roles)
    candidates = unused if role_of(time.header)[0] == "time" else [*unused, time]
    tallies = [column for column in candidates if column.is_whole and not is_label(column)]
    for total in [count] if count else tallies:
        is_named = total.words & words.CUMULATIVE and (count or total.words & words.FAILURES)
        sums = (np.cumsum(steps.values) for steps in tallies[:20] if steps not in (total, time))
        if is_named or (total is not time and any(np.all(each == total.values) for each in sums)):
            return total
    # Where survivors or both bounds are given too, the rows are of units and not of periods.
    of_units = words.SURVIVAL | words.TESTED | words.OPENING | words.LOWER
    if count or {"status", "after"} & set(roles) or any(c.words & of_units for c in unused):
        return None
    steps = np.diff(np.unique(time.values))
    is_even = len(steps) > 1 and np.ptp(steps) == 0
    if not (is_even or any(c.words and c.words <= words.PERIODS for c in (time, *unused))):
        return None
    return next((c for c in tallies if c.words & words.FAILURES and c.values.max() > 1), None)


def column_doubts(roles: Roles, unused: list[Column], options: Options) -> list[Doubt]:
    """Return the doubts about the columns. Raise one if a header and its values suggest a role."""
    possible = {column: _possible_roles(column, roles, options) for column in unused}
    hinted = {c: [role for role in possible[c] if _is_hinted(role, c, roles)] for c in unused}
    if needed := [column for column in unused if hinted[column]]:
        needed.sort(key=lambda column: not column.words & words.FAILURES)
        rivals = [each for column in needed for each in _readings(column, hinted[column], roles)]
        text = f"The meaning of {listed(*needed)} could change the answer."
        raise Doubt(text, [*rivals, left_out(*needed)])

    doubts = [*_on_the_time(roles, unused, options), *_on_the_kind(roles, unused, options)]
    if unknown := [column for column in unused if not _is_accounted_for(column, possible[column])]:
        each = [_readings(column, possible[column], roles) for column in unknown]
        in_turn = filter(None, chain.from_iterable(zip_longest(*each)))
        subject = "Column {} was" if len(unknown) == 1 else "Columns {} were"
        text = f"{subject.format(listed(*unknown))} not used, and could change the answer."
        if any(map(_is_measured, unknown)):
            text += " Covariates, such as a stress or a measurement, cannot be fitted."
        if any("upper" in possible[column] for column in unknown):
            text += " If it marks right truncation, that cannot be fitted."
        doubts.append(Doubt(text, in_turn, left_out(*unknown), stands=True))
    return doubts


def _is_accounted_for(column: Column, possible: list[str]) -> bool:
    """Whether an unused column cannot matter. Dates and traits are judged elsewhere."""
    if column.is_dates:
        return "until" not in possible
    if "status" in possible and _hints_at_survivors(column):
        return False
    if is_label(column):
        return "system" not in possible or not column.words & (words.SYSTEM | words.SPECIMENS)
    if len(column.levels) == 1:
        return not column.is_numeric or _is_measured(column)
    is_names = not column.is_numeric and not column.repeats
    return is_names and len(column.cells) > FEW_CODES


def _hints_at_survivors(column: Column) -> bool:
    return any(has_phrase(code, words.UNFAILED) for code in column.distinct)


def _is_measured(column: Column) -> bool:
    """Whether a column holds a stress, or something in a unit that is no unit of time."""
    unit = column.header.partition("(")[2]
    return bool(column.words & words.STRESSES or (unit[:1].isalpha() and not words.unit_of(unit)))


def _possible_roles(column: Column, roles: Roles, options: Options) -> list[str]:
    """List the open roles that a column's values allow. Trying them will weed out more."""
    time, kinds, is_stress = time_of(roles), len(column.levels), column.words & words.STRESSES
    is_age = column.is_numeric and not column.is_dates and not is_stress and "time" in roles
    is_bound = is_age and not _is_measured(column) and not time.is_dates
    is_named_status = role_of(column.header)[0] == "status" or column.words & words.SURVIVAL
    has_codes = kinds <= FEW_CODES or is_named_status or _hints_at_survivors(column)
    if column.is_numeric:  # codes are small numbers, or two that come again and again
        has_codes = has_codes and (np.nanmax(column.values) <= 3 or (kinds == 2 and column.repeats))
    # A column of ends fills the gaps among the times, or has one value for each system.
    has_room = "" in time.cells or (is_repeated(roles) and kinds <= len(roles["system"].levels))
    splits_rows = column.repeats and kinds > 1
    allowed = {
        "time": is_age and kinds > 2,
        "survivors": column.is_whole and "count" in roles and "total" not in roles,
        "total": column.is_whole and "count" in roles and "survivors" not in roles,
        "status": has_codes and not column.is_dates and not is_stress,
        "count": column.is_whole and not is_stress,
        "entry": is_bound and is_below(column, time),
        "after": is_bound and is_below(column, time),
        "upper": is_bound and is_below(time, column) and "after" not in roles,
        "until": has_room and (column.is_dates if time.is_dates else is_bound),
        "system": splits_rows and not is_stress and not is_repeated(roles),
        "group": splits_rows and kinds <= MOST_GROUPS,
    }
    # A column that was only taken for the time or the system may be the wrong one.
    settled = set(options) | set(roles) - {"time", "system"}
    settled |= {"system"} if options.get("kind") == "lifetimes" else set()
    return [role for role in allowed if allowed[role] and role not in settled]


def _is_hinted(role: str, column: Column, roles: Roles) -> bool:
    """Whether a column is so likely to have a role that it would be reckless to read on."""
    said, name = column.words, plain(column.header)
    if role == "status":
        return _looks_like_status(column, roles)
    if role == "time":  # an "age" may be a fact about the unit, as in medical records
        is_time = role_of(name)[0] == "time" or "surv" in name or name.endswith("time")
        return plain(roles["time"].header) == "age" and is_time and not is_label(column)
    if role in ("after", "entry"):
        is_earlier = said & (words.HINTS[role] | words.OPENING) or "trun" in name
        return bool(is_earlier) and np.nanmax(column.values) > 0
    if role == "count" and (is_label(column) or ("(" in column.header and "weight" in said)):
        return False
    return bool(said & words.HINTS.get(role, set()))


def _looks_like_status(column: Column, roles: Roles) -> bool:
    is_marked = any(str(cell).endswith("+") for cell in time_of(roles).levels)
    if is_marked or {"mode", "total", "survivors"} & set(roles) or column.words & words.LOTS:
        return False
    if column.is_numbering and column.words & (words.COUNTING | words.NAMED | {"id"}):
        return False
    is_named = column.words & words.SURVIVAL or plain(column.header) in words.FLAGS
    is_coded = column.holds(words.FAILED | words.CENSORED).mean() >= 0.4
    are_flags = column.distinct <= words.TRUE | words.FALSE | {"2", "-1", "x", "*"}
    has_phrases = any(has_phrase(code, words.SURVIVAL) for code in column.distinct)
    has_ends = column.distinct & words.END - {"e"}
    return bool(is_named or is_coded or are_flags or has_phrases or has_ends)


def _readings(column: Column, possible: list[str], roles: Roles) -> list[Reading]:
    """Put each possible role into words and options."""
    time, readings = time_of(roles), []
    if "status" in possible and _hints_at_survivors(column):
        possible = ["status"]
    for role in possible:
        if role == "time":
            readings.append(in_role("time", column, time))
        elif role == "upper":
            readings.append(in_role("time", column).plus(in_role("after", time)))
        elif role == "system":
            readings.append(in_role("system", column).plus(REPAIRED))
        elif role == "group":
            readings += groups_of(column)
        else:
            readings.append(in_role(role, column))
    if "entry" in possible and column.words & (words.INSTALLED | words.OPENING):
        readings.append(difference(column, time))
    return readings


def groups_of(column: Column) -> list[Reading]:
    readings = []
    for value in filter(None, column.spellings):
        options = {"group": column.name, "group_value": value}
        readings.append(Reading(f"only {value!r} in {column.header!r} is wanted", options))
    return readings


def _on_the_time(roles: Roles, unused: list[Column], options: Options) -> Iterator[Doubt]:
    """Doubt a time that dates or a start compete with, or that rests on a loose header."""
    time, entry, status = time_of(roles), roles.get("entry"), roles.get("status")
    is_start = entry and entry.words & words.OPENING - {"tstart"} and "entry" not in options
    if entry and is_start and not is_repeated(roles):
        text = f"Column {entry.header!r} could begin a watch, an interval or a life."
        rivals = [in_role("after", entry), difference(entry, time)]
        yield Doubt(text, rivals, in_role("entry", entry))
    if {"time", "installed", "removed"} & set(options):
        return
    as_read = in_role("time", time) if "time" in roles else difference(roles["installed"], time)
    dates = [c for c in (*roles.values(), *unused) if c.is_dates and len(c.levels) > 1]
    aside = [] if time.is_dates else [time]
    rivals = between_dates(dates, *aside) if set(dates) & set(unused) else []
    has_survivors = status and status.distinct & (words.CENSORED | words.END)
    if not has_survivors and (len(dates) == 1 or is_repeated(roles)) and dates != [time]:
        rivals += [in_role("time", column, *aside) for column in dates]  # as in a log
    if rivals:
        yield Doubt(f"The ages could also come from {listed(*dates)}.", rivals, as_read)
    elif unused and not status and not _is_plainly_time(roles):
        text = f"Column {time.header!r} was taken for the lives, but its header does not say so."
        yield Doubt(text, [], as_read, stands=True)


def _is_plainly_time(roles: Roles) -> bool:
    time = time_of(roles)
    return time.words <= words.PLAIN_TIME or time.is_dates or "removed" in roles


def _on_the_kind(roles: Roles, unused: list[Column], options: Options) -> Iterator[Doubt]:
    """Doubt that each row's time is the age at which a unit of its own failed."""
    time = time_of(roles)
    if "kind" in options or time.is_dates or is_repeated(roles):
        return
    numbers_failures = any(c.words & words.FAILURES and c.is_numbering for c in unused)
    is_rising = len(time.cells) > 2 and np.all(np.diff(time.values) >= 0)
    text = f"The rows under {time.header!r} could be the failures of one system."
    if time.words & words.GAPS:
        yield Doubt(text, [GAPS], LIVES)
    elif is_rising and (numbers_failures or not _is_plainly_time(roles)):
        yield Doubt(text, [AGES], LIVES)
    sound = roles.get("total") or roles.get("survivors")
    if sound and "after" not in roles and not sound.words & words.SUSPENSIONS:
        text = "The failures could have happened at their row's time, or been found then."
        found = Reading("failures were found at an inspection", {"times_are": "inspections"})
        yield Doubt(text, [found], Reading("failures happened at that time", LIVES.options))
    elif "count" in roles and "status" not in roles and time.words <= words.PERIODS:
        text = f"If these are failures counted per {time.header!r}, they cannot be fitted."
        yield Doubt(text, [], LIVES, stands=True)
