"""The roles that a column can play, and the evidence for each: its header and its values."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import pandas as pd

from . import vocabulary as words
from .cells import HEAD, Column
from .vocabulary import plain


class ColumnWarning(UserWarning):
    """A column was not used, though its values suggest that it could change the answer."""


class Known(NamedTuple):
    """What is known when a column is judged."""

    roles: dict[str, Column]
    others: list[Column]

    @property
    def times(self) -> np.ndarray:
        return self.roles["time"].values if "time" in self.roles else np.array(np.nan)


Test = Callable[[Column, Known], object]


def _never(column: Column, known: Known) -> bool:
    return False


class Role(NamedTuple):
    """With `use` the column takes the role; with `ask` the user must say; `warn` reads on."""

    meaning: str
    use: Test = _never
    ask: Test = _never
    warn: Test = _never


def role_of(header: object) -> tuple[str, int]:
    """Return what a header names, and how surely: 3 for our own names, down to 1."""
    name = plain(header)
    said = set(name.split())
    if name in ("time", "status", "count", "system"):
        return name, 3
    if name in words.ENTRY | words.LAST_SEEN:
        return "entry" if name in words.ENTRY else "after", 3
    if name in words.STATUS | words.ONE_IS_CENSORED | words.ONE_IS_FAILED:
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
    if said & words.SYSTEM and said <= words.SYSTEM | {"no", "number", "name", "nr"}:
        return "system", 1 if name == "id" else 2
    return "", 0


def sureness(role: str, column: Column, columns: list[Column], taken: set[str]) -> int:
    """Say how surely a column's header gives it this role, in its table. 0 is not at all.

    `taken` holds the roles that other columns have already.
    """
    named, sure = role_of(column.header)
    if column.is_dates and (role != "time" or sum(each.is_dates for each in columns) > 1):
        return 0
    if role == "time" and column.words & (words.UPPER | words.CLOSING):
        # The later of a pair of ages, such as "start" and "stop", is the time.
        said = {word for each in columns for word in each.words}
        paired = said & (words.LOWER | words.OPENING | words.ENTRY) or {"after", "entry"} & taken
        is_earlier = column.words & words.OPENING and said & {"time2", "t2"}
        if paired and not is_earlier and column.is_numeric and not is_label(column):
            return 3
    if role != named:
        return 0
    if role in ("count", "system") and set(column.codes) <= words.UNITS - {"d", "s"}:
        return 0
    if role in ("entry", "after") and not (column.is_numeric or column.distinct == {"*"}):
        return 0
    if role == "system" and column.repeats and len(column.distinct) > 1:
        return sure + 1  # a serial number that never repeats is the part's, not the system's
    return sure


def marks_right_truncation(column: Column) -> bool:
    name = plain(column.header)
    right = "trun" in name and ("right" in name or column.distinct & {"right", "r"})
    return bool(right or name == "tr" or column.distinct & {"right truncated"})


def is_numbering(column: Column) -> bool:
    """Whether a column numbers the rows, in any order."""
    values = column.values
    if len(values) < 2 or not np.all(values % 1 == 0) or len(set(values)) < len(values):
        return False
    in_order = len(values) > 5 and np.all(np.diff(values) > 0) and values[0] > 0
    steady = in_order and np.median(np.diff(values[:HEAD])) == 1  # a few may have been taken out
    return steady or np.ptp(values) == len(values) - 1


def is_label(column: Column) -> bool:
    """Whether a column is plainly no age and no count: a serial number, a remark, a stress."""
    unit = column.header.partition("(")[2]
    measured = any(map(str.isalpha, unit)) and not words.unit_of(unit)
    named = column.words & words.NOT_AGES or not column.header or measured
    return bool(named or is_numbering(column) or column.is_dates)


def _whole(column: Column) -> bool:
    return bool(np.all((column.values >= 0) & (column.values % 1 == 0) & (column.values < 1e7)))


def _below_times(column: Column, known: Known) -> bool:
    return column.is_numeric and not np.any((column.values > known.times) | (column.values < 0))


def _near_times(column: Column, known: Known) -> bool:
    """Whether values that never pass the time come close enough to it to matter."""
    if is_label(column) or not _below_times(column, known) or "time" not in known.roles:
        return False
    shares = np.nan_to_num(column.values / np.maximum(known.times, 1e-300))
    if len(set(column.codes)) == 1:
        return 0.5 < shares.max() < 1
    return shares.min() < 1 and (shares.max() > 0.1 or (shares.min() == 0 and not _few(column)))


def is_above_times(column: Column, known: Known) -> bool:
    if is_label(column) or column.words == {"age"} or not column.is_numeric:
        return False
    if "time" not in known.roles:
        return False
    both = (known.times > 0) & (column.values >= 0)
    ratios = column.values[both] / known.times[both]
    # The same times in another unit are a steady multiple.
    return len(ratios) > 2 and 1 <= ratios.min() < 3 and np.ptp(ratios) > 0.02 * ratios.min()


def _few(column: Column) -> bool:
    return _whole(column) and len(column.distinct) < 3


def _is_status(column: Column, known: Known) -> bool:
    vocabulary = (
        words.FAILED | words.CENSORED | words.END | words.START | words.LEFT | words.INTERVAL
    )
    sides = column.distinct <= {"left", "right"} | words.START - {"start"}  # a position, perhaps
    return bool(column.distinct) and column.distinct <= vocabulary and not sides


def _may_be_status(column: Column, known: Known) -> object:
    marked = "time" in known.roles and any(str(c).endswith("+") for c in known.roles["time"].cells)
    if marked or {"mode", "total", "survivors"} & set(known.roles) or column.words & words.LABELS:
        return False
    coded = column.holds(words.FAILED | words.CENSORED).mean() >= 0.4
    phrases = any(f" {hint} " in f" {code} " for code in column.distinct for hint in words.SURVIVAL)
    flags = column.distinct <= words.TRUE | words.FALSE | {"2", "-1", "x", "*"}
    numbered = is_numbering(column) and column.words & (words.COUNTING | {"id"})
    ends = column.distinct & words.END - {"e"}
    return not numbered and (column.words & words.SURVIVAL or coded or phrases or flags or ends)


def _looks_like_status(column: Column, known: Known) -> bool:
    """Two kinds of row, or a word that comes once and last for each identifier."""
    if is_label(column) or "time" not in known.roles:
        return False
    if len(set(column.codes)) == 2 < len(column.codes):
        return (
            not {"mode", "total", "survivors"} & set(known.roles)
            and not np.isnan(known.times).any()
        )
    identifiers = [*known.others, *filter(None, [known.roles.get("system")])]
    few = len(column.distinct) < 100
    return few and any(
        o is not column and o.repeats and _ends_each(o, column, known) for o in identifiers[:20]
    )


def _looks_like_systems(column: Column, known: Known) -> bool:
    """Each value has several rows, of which just the latest is not a failure."""
    status, system = known.roles.get("status"), known.roles.get("system")
    if not status or (system and system.repeats) or not column.repeats:
        return False
    return _ends_each(column, status, known)


def _ends_each(identifier: Column, marks: Column, known: Known) -> bool:
    """Whether one mark comes once, and last, for each of several identifiers."""
    rows = pd.DataFrame({"id": identifier.codes, "mark": marks.codes, "time": known.times})
    last = rows.sort_values("time", kind="stable").groupby("id")["mark"].last()
    return last.nunique() == 1 and marks.codes.count(last.iloc[0]) == len(last) > 1


def _may_be_count(column: Column, known: Known) -> object:
    named = column.words & (words.COUNTING | {"weight", "weights", "w", "wt", "fail", "replicates"})
    in_kilograms = "(" in column.header and not column.words & words.COUNTING
    numbers_rows = is_numbering(column) and (column.codes[0] == "1" or "weight" not in column.words)
    labelled = column.words & words.LABELS or numbers_rows or in_kilograms
    return named and _whole(column) and not labelled


def _looks_like_counts(column: Column, known: Known) -> bool:
    small = _whole(column) and (column.values.min() <= 5 or np.median(column.values) <= 20)
    flags = column.distinct <= {"0", "1"}
    return small and not flags and not is_label(column)


def _is_entry(column: Column, known: Known) -> object:
    if not (column.words & words.OPENING and _below_times(column, known)):
        return False
    # A start begins a watch if it belongs to a system, or comes with a stop and a status.
    stops = "time" in known.roles and known.roles["time"].words & {"stop", "tstop", "exit"}
    system = known.roles.get("system")
    return "status" in known.roles and (stops or (system and system.repeats))


def _is_lower_bound(column: Column, known: Known) -> object:
    time = known.roles.get("time")
    if time is None or not _below_times(column, known):
        return False
    open_ended = np.isnan(time.values).any() and time.words & words.CLOSING
    return (column.words & words.LOWER and time.words & words.UPPER) or (
        column.words & words.OPENING and open_ended
    )


def _may_be_earlier_age(*hints: str) -> Test:
    def test(column: Column, known: Known) -> object:
        named = column.words & {*hints, *words.OPENING} or "trun" in plain(column.header)
        return named and _below_times(column, known) and np.nanmax(column.values) > 0

    return test


def _dates_under(names: frozenset[str]) -> Test:
    return lambda column, known: (
        "time" not in known.roles and column.words & names and column.is_dates
    )


def _may_be_time(column: Column, known: Known) -> object:
    """An "age" may be no lifetime but a fact about the unit, as in medical records."""
    named = role_of(column.header)[0] == "time" or "surv" in plain(column.header)
    return _could_replace_age(column, known) and (named or plain(column.header).endswith("time"))


def _could_replace_age(column: Column, known: Known) -> object:
    is_age = "time" in known.roles and plain(known.roles["time"].header) == "age"
    varied = column.is_numeric and np.all(column.values >= 0) and len(column.distinct) > 2
    return is_age and varied and not is_label(column)


def _may_be_total(column: Column, known: Known) -> object:
    named = column.words & {"inspected", "tested", "total", "exposed", "risk"}
    status = known.roles.get("status")  # a column headed "Failed" may hold counts
    counted = "count" in known.roles or (status and _whole(status) and status.values.max() > 2)
    return counted and named and _whole(column)


def _may_be_survivors(column: Column, known: Known) -> object:
    return "count" in known.roles and column.words & words.SURVIVAL and _whole(column)


# A header that names a role outright (see `role_of`) gives it. These are the other ways.
ROLES = {
    "time": Role("the lifetimes", ask=_may_be_time, warn=_could_replace_age),
    "status": Role("which units are censored", _is_status, _may_be_status, _looks_like_status),
    "count": Role("how many units each row stands for", _never, _may_be_count, _looks_like_counts),
    "system": Role("which system each row is for", warn=_looks_like_systems),
    "after": Role(
        "when each unit was last seen working",
        _is_lower_bound,
        _may_be_earlier_age("inspection", "inspected", "checked", "previous", "lower"),
        _near_times,
    ),
    "entry": Role(
        "the age at which watching began",
        _is_entry,
        _may_be_earlier_age("entry", "entered", "initial", "purchase", "acquisition"),
        _near_times,
    ),
    "installed": Role("when each unit was installed", _dates_under(words.INSTALLED)),
    "removed": Role("when each unit failed or was last seen", _dates_under(words.REMOVED)),
    "mode": Role("how each unit failed"),
    "group": Role("which group each unit is in"),
    "total": Role("how many units there were in all", ask=_may_be_total),
    "survivors": Role("how many units were still working", ask=_may_be_survivors),
}
