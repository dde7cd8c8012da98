"""Account for every column: it has a role, it cannot matter, or it is in doubt."""

from collections.abc import Iterator

import numpy as np

from . import vocabulary as words
from .advice import Doubt, Options, Reading
from .cells import Column
from .rivals import (
    AGES,
    FEW_CODES,
    GAPS,
    INSPECTED,
    LIVES,
    hints_at_survivors,
    is_measured,
    possible_roles,
    readings_of,
)
from .roles import (
    POSSIBLE,
    UNLIKELY,
    Roles,
    between_dates,
    difference,
    in_role,
    is_label,
    is_repair,
    is_repeated,
    left_out,
    listed,
    not_ignored,
    role_of,
    time_of,
)
from .vocabulary import has_phrase, plain


def column_doubts(roles: Roles, unused: list[Column], options: Options) -> list[Doubt]:
    """Return the doubts about the columns. Raise one if a header and its values suggest a role."""
    possible = {column: possible_roles(column, roles, options) for column in unused}
    hinted = {c: [role for role in possible[c] if _is_hinted(role, c, roles)] for c in unused}
    if needed := [column for column in unused if hinted[column]]:
        needed.sort(key=lambda column: not column.words & (words.FAILURES | {"event"}))
        rivals = [each for column in needed for each in readings_of(column, hinted[column], roles)]
        text = f"The meaning of {listed(*needed)} could change the answer."
        raise Doubt(text, [*rivals, left_out(*needed).less_likely(POSSIBLE)])

    doubts = [*_on_the_time(roles, unused, options), *_on_the_kind(roles, unused, options)]
    if unknown := [column for column in unused if not _is_accounted_for(column, possible[column])]:
        rivals = [each for c in unknown for each in readings_of(c, possible[c], roles)]
        subject = "Column {} was" if len(unknown) == 1 else "Columns {} were"
        text = f"{subject.format(listed(*unknown))} not used, and could change the answer."
        if any(map(is_measured, unknown)):
            text += " Covariates, such as a stress or a measurement, cannot be fitted."
        if any("upper" in possible[column] for column in unknown):
            text += " If it marks right truncation, that cannot be fitted."
        as_read = left_out(*unknown)
        if any(map(hints_at_survivors, unknown)):
            as_read = as_read.less_likely(UNLIKELY)
        doubts.append(Doubt(text, rivals, as_read, stands=True))
    return doubts


def empty_status_doubts(roles: Roles, columns: list[Column], options: Options) -> Iterator[Doubt]:
    """Doubt that every row failed, if the column that would mark the failures is empty."""
    empty = [column for column in not_ignored(columns, options) if not column.distinct]
    if not empty or "status" in {*roles, *options} or _has_statuses_elsewhere(roles):
        return
    time = time_of(roles)
    is_start_date = time.is_dates and "removed" not in roles and time.words & words.INSTALLED
    for column in empty:
        if is_start_date and column.words & words.REMOVED:
            none_failed = difference(time, column)
        elif _would_mark_failures(column):
            all_censored = {"status": column.name, "codes": {"": "censored"}}
            none_failed = Reading("nothing has failed", all_censored)
        else:
            continue
        text = f"Column {column.header!r} is empty, so every row was taken for a failure."
        yield Doubt(text, [none_failed], left_out(column))


def _would_mark_failures(column: Column) -> bool:
    """Judge by its header. A column such as "censored" is empty when everything has failed."""
    said = column.words - {"date"}
    if not said or said & words.SURVIVAL:
        return False
    return role_of(column.header)[0] in ("status", "mode") or said <= words.FAILURES | words.FAILED


def _has_statuses_elsewhere(roles: Roles) -> bool:
    """Whether marks on the times, or other columns, say which units failed."""
    is_marked = any(str(cell).endswith("+") for cell in time_of(roles).levels)
    return is_marked or bool({"mode", "total", "survivors"} & set(roles))


def _is_accounted_for(column: Column, possible: list[str]) -> bool:
    """Whether an unused column cannot matter. Dates and traits are judged elsewhere."""
    if column.is_dates:
        return "until" not in possible
    if "status" in possible and hints_at_survivors(column):
        return False
    if is_label(column):
        return "system" not in possible or not column.words & (words.SYSTEM | words.SPECIMENS)
    if len(column.levels) == 1:
        return not column.is_numeric or is_measured(column)
    is_names = not column.is_numeric and not column.repeats
    return is_names and len(column.cells) > FEW_CODES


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
    if _has_statuses_elsewhere(roles) or column.words & words.LOTS:
        return False
    if column.is_numbering and column.words & (words.COUNTING | words.NAMED | {"id"}):
        return False
    is_named = column.words & words.SURVIVAL or plain(column.header) in words.FLAGS
    is_coded = column.holds(words.FAILED | words.CENSORED).mean() >= 0.4
    are_flags = column.distinct <= words.TRUE | words.FALSE | {"2", "-1", "x", "*"}
    has_phrases = any(has_phrase(code, words.SURVIVAL) for code in column.distinct)
    has_ends = column.distinct & words.END - {"e"}
    return bool(is_named or is_coded or are_flags or has_phrases or has_ends)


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
    as_read = as_read.less_likely(UNLIKELY if is_repair(time) else 1)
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
    is_found = (sound and not sound.words & words.SUSPENSIONS) or time.words & words.INSPECTION
    if is_found and "after" not in roles:
        happened = Reading("failures happened at that time", LIVES.options)
        text = "The failures could have happened at their row's time, or been found then."
        yield Doubt(text, [INSPECTED], happened)
    elif "count" in roles and "status" not in roles and time.words <= words.PERIODS:
        text = f"If these are failures counted per {time.header!r}, they cannot be fitted."
        yield Doubt(text, [], LIVES, stands=True)
