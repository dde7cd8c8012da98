"""The roles that a column can play, and which column plays each."""

from itertools import permutations

import numpy as np

from ..._common import require
from . import vocabulary as words
from .advice import Doubt, Options, Reading
from .cells import Column, looks_like_data
from .vocabulary import plain

ROLES = {
    "time": "holds the times",
    "status": "says which rows are failures",
    "count": "counts the units or failures in each row",
    "system": "names the system",
    "after": "is when each unit was last seen working",
    "entry": "is the age at which watching began",
    "installed": "is when each life began",
    "removed": "is when each life ended",
    "mode": "says how each unit failed",
    "group": "splits the units into groups",
    "total": "counts all the units, failed or not",
    "survivors": "counts the units still working",
    "until": "is when watching ended",
}
Roles = dict[str, Column]
LIKELY, POSSIBLE, UNLIKELY = 1, 2, 6  # the odds against a reading


class ColumnWarning(UserWarning):
    """The table was read, but it could mean something else. The message gives each reading."""


def in_role(role: str, column: Column, *unused: Column) -> Reading:
    """Return the reading in which a column has this role, and some others have none."""
    return Reading(f"{column.header!r} {ROLES[role]}", {role: column.name}).plus(left_out(*unused))


def left_out(*columns: Column) -> Reading:
    return Reading("", {"ignore": [column.name for column in columns]} if columns else {})


def difference(first: Column, last: Column, *unused: Column) -> Reading:
    options = {"installed": first.name, "removed": last.name}
    return Reading(f"ages run from {first.header!r} to {last.header!r}", options).plus(
        left_out(*unused)
    )


def between_dates(dates: list[Column], *unused: Column) -> list[Reading]:
    pairs = permutations(dates[:4], 2)
    # One date in every row may be the day of the export.
    pairs_varied_first = sorted(pairs, key=lambda pair: any(len(c.levels) == 1 for c in pair))
    return [difference(first, last, *unused) for first, last in pairs_varied_first]


def time_of(roles: Roles) -> Column:
    """Return the column that says when each row's event was."""
    return roles.get("time") or roles["removed"]


def is_repeated(roles: Roles) -> bool:
    """Whether some system has several rows."""
    return "system" in roles and roles["system"].repeats


def listed(*columns: Column) -> str:
    return ", ".join(repr(column.header[:60]) for column in columns[:12])


def role_of(header: object) -> tuple[str, int]:
    """Return what a header names, and how surely: 3 for our own names, down to 1."""
    name = plain(header)
    said = set(name.split())
    if name in ("time", "status", "count", "system"):
        return name, 3
    if name in words.ENTRY | words.LAST_SEEN:
        return "entry" if name in words.ENTRY else "after", 3
    if name in words.STATUS | words.FLAGS:
        return "status", 3 if name in words.ONE_IS_CENSORED | {"event", "failed"} else 2
    if name in words.COUNT and "(" not in str(header):  # "Frequency (Hz)" is a measurement
        return "count", 2
    # "Days" is a time, but "Model year" is not.
    units = said & words.UNITS - {"d", "s", "min", "day", "week", "month", "year"}
    durations = said & (words.TIME | words.GAPS - {"last", "previous"})
    if durations or units or name in ("t", "day", "week", "month"):
        return "time", 2 if len(said) == 1 or "failure" in said else 1
    if said & words.MODE:
        return "mode", 2
    if said & {"status", "state", "censored", "censoring", "suspended"}:
        return "status", 1
    if said & words.SYSTEM and said <= words.SYSTEM | words.NUMBERING:
        return "system", 1 if name == "id" else 2
    return "", 0


def is_label(column: Column) -> bool:
    """Whether a column is plainly no age and no count: a row's number, a name, a remark, a cost."""
    names = words.NAMED | words.SYSTEM | words.TRAITS | words.NUMBERING
    is_name = column.words <= names or column.words <= words.NUMBERING | {"failure"}
    is_name = is_name and not column.words <= {"no", "number", "nr"}  # those may be counts
    is_aside = column.words & words.ASIDES or is_repair(column)
    return bool(is_name or is_aside or not column.header or column.is_numbering)


def is_repair(column: Column) -> bool:
    """Whether a column says how long a repair took."""
    return words.has_phrase(plain(column.header), words.DOWNTIME)


def is_duration(column: Column) -> bool:
    unit = words.unit_of(column.header)
    # A bare "d" may be anything, but "(d)" is days.
    return role_of(column.header)[0] == "time" or len(unit) > 1 or f"({unit})" in column.header


def odds_as_age(column: Column) -> int:
    """Judge by its header whether a column of numbers or dates says when something happened."""
    if is_label(column) or column.words & (words.STRESSES | words.NUMBERING):
        return UNLIKELY**2
    if is_duration(column):
        return LIKELY
    is_serial = column.is_whole and np.ptp(column.values) < 0.01 * column.values.max()
    return UNLIKELY**2 if is_serial and not column.is_dates else POSSIBLE


def find(columns: list[Column], option: str, choice: object) -> Column:
    """Find the column that an option names, by its header or by its position from 1."""
    matches = [column for column in columns if column.header == choice]
    matches = matches or [column for column in columns if plain(column.header) == plain(choice)]
    if not matches and str(choice).isdigit() and 1 <= int(str(choice)) <= len(columns):
        return columns[int(str(choice)) - 1]
    require(
        len(matches) == 1,
        f"{option}={choice!r} matches {len(matches)} columns. Give one of {listed(*columns)}, "
        "or its position counting from 1.",
    )
    return matches[0]


def not_ignored(columns: list[Column], options: Options) -> list[Column]:
    """Return the columns that `ignore=` does not name."""
    ignored = [find(columns, "ignore", name) for name in options.get("ignore", ())]
    return [column for column in columns if column not in ignored]


def assign_roles(columns: list[Column], options: Options, roles: Roles) -> list[Column]:
    """Fill in `roles`: as the options say, then by header, then by value. Return the rest."""
    for role in ROLES:
        is_moment = role == "until" and options.get(role) not in [c.header for c in columns]
        if options.get(role, False) is not False and not is_moment:
            roles[role] = find(columns, role, options[role])
    require(len(set(roles.values())) == len(roles), "One column was named for two roles.")
    free = [c for c in not_ignored(columns, options) if c.distinct and c not in roles.values()]

    def give(role: str, candidates: list[Column]) -> None:
        has_ages = role == "time" and {"installed", "removed"} & set(roles)
        if role in roles or role in options or has_ages or not candidates:
            return
        if role == "time" and len(candidates) > 1:
            raise _which_time(candidates, free)
        if len(candidates) > 1 and role not in ("mode", "installed", "removed"):
            rivals = [in_role(role, column) for column in candidates]
            raise Doubt(f"The columns {listed(*candidates)} could each be the {role}.", rivals)
        if len(candidates) == 1:
            roles[role] = candidates[0]
            free.remove(candidates[0])

    for role in "system", "time", "status", "count", "after", "entry", "mode":
        scores = [_sureness(role, column, columns, roles, options) for column in free]
        best = [c for c, score in zip(free, scores, strict=True) if score == max(scores) > 0]
        give(role, best[:1] if role == "system" and not any(c.repeats for c in best) else best)
    dates = [column for column in free if column.is_dates]
    numeric = [c for c in free if not c.is_dates and looks_like_data(c.cells[0])]
    if "time" not in roles and (len(dates) > 1 or {"installed", "removed"} & set(roles)):
        give("installed", [c for c in dates if c.words & words.INSTALLED])
        give("removed", [c for c in dates if c.words & words.REMOVED and c in free])
    elif "time" not in roles:
        # With no headers, what looks like a row's number may be the digits before a comma.
        unlabelled = [c for c in numeric if not (is_label(c) and isinstance(c.name, str))]
        give("time", dates + unlabelled or numeric)
    if "time" not in roles and not {"installed", "removed"} <= set(roles):
        halves = [roles[role] for role in ("installed", "removed") if role in roles]
        raise _which_time([], [*halves, *free])
    require(
        not {"time", "removed"} <= set(roles),
        "Give time= for ages, or installed= and removed= for two dates, but not both.",
    )
    give("status", [column for column in free if _is_status(column)][:1])
    for role in ("after", "entry") if "time" in roles else ():
        give(role, [column for column in free if _bound_of(column, roles) == role])
    return free


def _sureness(
    role: str, column: Column, columns: list[Column], roles: Roles, options: Options
) -> int:
    """Say how surely a column's header gives it this role, in its table. 0 is not at all."""
    named, sure = role_of(column.header)
    if column.is_dates:
        return 0
    if role == "time" and any(each.is_dates for each in columns):
        is_log = options.get("kind") == "events" or is_repeated(roles)
        if is_log and is_repair(column) and options.get("kind") != "lifetimes":
            return 0
    if role == "time" and column.words & (words.UPPER | words.CLOSING):
        # The later of a pair of ages, such as "start" and "stop", is the time.
        said = {word for each in columns for word in each.words}
        paired = said & (words.LOWER | words.OPENING | words.ENTRY) or {"after", "entry"} & {*roles}
        is_earlier = column.words & words.OPENING and said & {"time2", "t2"}
        if paired and not is_earlier and column.is_numeric and not is_label(column):
            return 3
    if role != named or (
        role in ("count", "system") and column.distinct <= words.UNITS - {"d", "s"}
    ):
        return 0
    if role in ("entry", "after") and not (column.is_numeric or column.distinct == {"*"}):
        return 0
    is_flag = role == "status" and plain(column.header) in words.FLAGS - {"event"}
    if is_flag and np.any(column.values > 1):
        return sure if {"codes", "censored_value"} & set(options) else 0  # it may hold counts
    if role == "system" and column.repeats and len(column.distinct) > 1:
        return sure + 1  # a serial number that never repeats is the part's, not the system's
    return sure


def _which_time(candidates: list[Column], free: list[Column]) -> Doubt:
    """Ask where the ages are. Two readings of one meter, or two years, are no ages themselves."""
    numeric = [column for column in free if column.is_numeric and not column.is_dates]
    firsts = [column for column in numeric if column.words & words.INSTALLED - {"service", "on"}]
    lasts = [column for column in numeric if column.words & words.REMOVED and column not in firsts]
    rivals = [difference(first, last) for first in firsts for last in lasts]
    are_readings = rivals and not any(column.words & {"age", "start"} for column in firsts)
    ages = [c for c in candidates or numeric if c in numeric]
    ages = [c for c in ages if not (are_readings and c in firsts + lasts)]
    ages.sort(key=lambda column: (len(column.distinct) < 3, "last" in column.words))
    dates = [column for column in free if column.is_dates]
    rivals += between_dates(dates)
    rivals += [in_role("time", column).less_likely(odds_as_age(column)) for column in dates + ages]
    headers = listed(*candidates or free) or "the columns"
    return Doubt(f"No header says for sure which of {headers} is the time.", rivals)


def _is_status(column: Column) -> bool:
    known = {*words.OF_UNITS, *words.OF_SYSTEMS, *words.PRESUMED, *words.NEW}
    sides = {"left", "right"} | words.NEW | words.START - {"start"}  # a position, perhaps
    return column.distinct <= known and not column.distinct <= sides


def is_below(column: Column, time: Column) -> bool:
    """Whether a column holds numbers from 0 up to the time."""
    return column.is_numeric and not np.any((column.values > time.values) | (column.values < 0))


def _bound_of(column: Column, roles: Roles) -> str:
    """Say whether its header, beside the time's, makes a column a lower bound or an entry."""
    time = roles["time"]
    if not column.words & (words.LOWER | words.OPENING) or not is_below(column, time):
        return ""
    if column.words & words.LOWER and time.words & words.UPPER:
        return "after"
    if not column.words & words.OPENING:
        return ""
    if np.isnan(time.values).any() and time.words & words.CLOSING:
        return "after"
    is_watch = time.words & {"stop", "tstop", "exit"} or is_repeated(roles)
    return "entry" if is_watch and "status" in roles else ""
