"""Tell whether a table is of repairable systems, and gather its rows into their histories."""

import re
from typing import NamedTuple

import numpy as np
import pandas as pd

from ..._common import Array, require
from .._checks import first_bad_time, first_row
from ..events import Events
from ..lifetimes import Lifetimes, Rows
from . import vocabulary as words
from .advice import Doubt, Options, Reading
from .ages import Clock
from .cells import Column
from .rivals import AGES, GAPS, LIVES, REPAIRED, odds_against
from .roles import Roles, in_role, is_repeated, left_out
from .status import ENDING
from .vocabulary import plain

UNKNOWN = re.compile(r"(?i)nan|null|#?n/a|#[a-z/0]+!")  # as programs write a missing value
WINDOWS = (
    "If it was watched in several windows, give each window a name of its own, with a start and "
    "an end. The time between them then counts for nothing."
)


def has_rows_of(meanings: set[str], columns: Roles, options: Options) -> bool:
    """Whether some status has one of these meanings, which only a system's record can hold."""
    known = words.OF_SYSTEMS | {plain(code): to for code, to in options.get("codes", {}).items()}
    codes = columns["status"].distinct if "status" in columns else ()
    return any(known.get(code) in meanings for code in codes)


def is_events(columns: Roles, unused: list[Column], clock: Clock, options: Options) -> bool:
    """Tell repairable systems from lifetimes, or ask."""
    kind, system, time = options.get("kind"), columns.get("system"), clock.time
    repeated = is_repeated(columns)
    headers = {plain(column.header) for column in columns.values()}
    if kind == "lifetimes":
        has_ages_alone = not clock.is_dated and "entry" not in columns and "status" not in headers
        if system and repeated and has_ages_alone and "system" in headers:
            text = "A system appears in several rows, as in the records of repairable systems."
            raise Doubt(text, [REPAIRED, left_out(system)])
        return False
    is_marked = has_rows_of({"start", "end", "other"}, columns, options)
    if not (kind or is_marked or clock.is_log or (repeated and headers & {"system", "event"})):
        if repeated:
            endings = [AGES.plus(ending) for ending in clock.endings() if clock.is_dated]
            raise Doubt("A system appears in several rows.", [*endings, AGES, GAPS, LIVES])
        return False
    if not repeated and "system" not in options:
        _check_one_system(unused, system, time)
    is_lone = not {"system", "status"} & set(columns)
    if "times_are" not in options and not clock.is_dated and (is_lone or words.GAPS & time.words):
        text = f"Column {time.header!r} could hold ages since the start, or gaps between failures."
        raise Doubt(text, [GAPS, AGES] if words.GAPS & time.words else [AGES, GAPS])
    return True


def _check_one_system(unused: list[Column], system: Column | None, time: Column) -> None:
    """Refuse to go on with one system, or one a row, if an unused column may tell them apart."""
    never = words.ASIDES | words.TRAITS | words.STRESSES if system else words.ASIDES
    varied = [c for c in unused if c.repeats and len(c.levels) > 1 and "" not in c.levels]
    if names := [column for column in varied if not (column.is_dates or column.words & never)]:
        rivals = [
            in_role("system", column).less_likely(odds_against("system", column, time))
            for column in filter(None, (*names, system))
        ]
        one = Reading("all rows are for one system", {"system": False})
        text = f"Column {names[0].header!r} may say which system each row is for."
        raise Doubt(text, [*rivals, one])


class Log(NamedTuple):
    """A table's rows, as things that happened to systems."""

    time: Column
    rows: Rows
    meanings: Array
    until: Array  # the age at which watching ended, or NaN
    owners: Array  # each row's system, as a position in `names`
    names: list[str]

    def histories(self) -> Events:
        """Return each system's start, failures and end."""
        time, (times, _, after, entry, counts), meanings, until, owners, names = self
        require(np.isnan(after).all(), "Intervals cannot be fitted for repairable systems.")
        is_start, is_end = meanings == "start", np.isin(meanings, ENDING)
        failures = counts * (meanings == "failed")
        if bad := first_bad_time(times, failures > 0):
            time.refuse(*bad)

        starts, latest = np.full(len(names), np.inf), np.zeros(len(names))
        np.minimum.at(starts, owners, entry)
        np.maximum.at(latest, owners, times)
        if entry.any():
            # Rows may be stretches that follow one another; then only the last can be an end.
            stops = pd.MultiIndex.from_arrays([owners, times])
            begins = pd.MultiIndex.from_arrays([owners, entry])
            gaps = (entry != starts[owners]) & ~begins.isin(stops)
            time.refuse_any(gaps, f"this leaves a gap in the record of its system. {WINDOWS}")
            is_end &= ~(stops.isin(begins) & (times < latest[owners]))
        again = is_start & (np.bincount(owners, is_start)[owners] > 1)
        time.refuse_any(again, f"this system starts more than once. {WINDOWS}")
        np.maximum.at(starts, owners[is_start], times[is_start])

        ends = np.full(len(names), np.nan)
        np.fmin.at(ends, owners[is_end], times[is_end])
        if (i := first_row((times > ends[owners]) | (is_end & (counts > 1)))) is not None:
            fault = f"system {names[owners[i]]} ends more than once, or goes on after its end."
            raise Doubt(time.at(i, f"{fault} {WINDOWS}"), [GAPS, LIVES])
        # With no end, a system was watched until its last row, even one that counts no failure.
        np.fmax.at(latest, owners, until)
        ends = np.where(np.isnan(ends), latest, ends)

        failed = np.repeat(np.arange(len(times)), failures)
        failed = failed[np.argsort(owners[failed], kind="stable")]
        cuts = np.bincount(owners[failed], minlength=len(names)).cumsum()[:-1]
        return Events(np.split(times[failed], cuts), ends, names, starts=starts)

    def lives(self) -> Lifetimes:
        """Join each unit's rows into one life."""
        record = self.histories()
        fault = "A unit goes on after it has failed, so it was repaired. Set kind='events'."
        require(self._stops_at_failure(record), fault)
        lives, failed = record.ends.copy(), record.counts > 0
        lives[failed] = record.times
        return Lifetimes(lives, ~failed, entry=record.starts)

    def _stops_at_failure(self, record: Events) -> bool:
        latest = pd.Series(self.rows.times).groupby(self.owners).max()
        return np.array_equal(record.times, latest[record.counts > 0])

    def doubts(self, record: Events, clock: Clock, options: Options) -> list[Doubt]:
        """Doubt that these are ages of repairable systems, where nobody has said so."""
        is_split = self.rows.entry.any() or np.any(self.meanings == "start")
        if "kind" not in options and not (clock.is_log or is_repeated(clock.columns)):
            return [Doubt("The rows could be separate units.", [LIVES], AGES)]
        if "kind" not in options and is_split and self._stops_at_failure(record):
            lives = Reading("each one's rows make a single life", LIVES.options)
            return [Doubt("No system fails twice, so it may not be repaired.", [lives], AGES)]
        if "times_are" in options or clock.is_dated:
            return []
        failed = self.meanings == "failed"
        falls = pd.Series(self.rows.times[failed]).groupby(self.owners[failed]).diff() < 0
        doubt = Doubt("A system's times are out of order, as gaps would be.", [GAPS, LIVES], AGES)
        # Gaps come in order, so an end among them would be its system's last row.
        is_last = ~pd.Series(self.owners).duplicated(keep="last")
        return [doubt] if falls.any() and is_last[np.isin(self.meanings, ENDING)].all() else []


def owners_of(system: Column) -> tuple[Array, list[str]]:
    """Number the systems in the order of their names."""
    names = np.array(system.names("system"), dtype=object)
    is_unknown = [bool(UNKNOWN.fullmatch(name)) for name in names]
    system.refuse_any(np.array(is_unknown)[system.level_of_row], "this names no system. Name one.")
    numbers, names = pd.factorize(names, sort=True)
    return numbers[system.level_of_row], list(names)
