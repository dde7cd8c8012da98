"""From columns with roles to a record of lifetimes, or of repairable systems."""

import contextlib

import numpy as np
import pandas as pd
from scipy.special import chdtrc

from ..._common import Array, require
from ..events import Events
from ..lifetimes import Lifetimes, Rows
from . import vocabulary as words
from .advice import Doubt, Options, Reading
from .ages import Clock
from .cells import Column, numbers
from .histories import Log, has_rows_of, is_events, owners_of
from .rivals import MOST_GROUPS, groups_of
from .roles import Roles, is_repeated, left_out
from .status import ENDING, FAILING, read_status
from .table import PIECE, Table
from .vocabulary import plain

MOST_UNITS = 10_000_000


def make_record(
    table: Table, columns: Roles, unused: list[Column], options: Options
) -> tuple[Lifetimes | Events, list[Doubt], list[Reading]]:
    """Return the record, the doubts that its rows raise, and how its watch may have differed."""
    columns = _one_group(columns, options)
    clock, system = Clock(table, columns, options), columns.get("system")
    events = is_events(columns, unused, clock, options)
    repeated = is_repeated(columns)
    by_system = events or (repeated and has_rows_of({"start"}, columns, options))
    meanings, doubts = read_status(columns, clock.still_working, options, by_system)
    owners, names = np.zeros(len(meanings), int), ["1"]
    if system and by_system:
        owners, names = owners_of(system)
    times, after, entry, until = clock.ages(meanings == "start", owners)
    after = _inspections(columns, times, meanings, after, options)
    if "failure_mode" in options:
        other = _other_modes(columns, options["failure_mode"]) & np.isin(meanings, FAILING)
        meanings = np.where(other, "other" if events else "censored", meanings)
        # Such a unit was last known to be free of the wanted mode at its inspection.
        times = np.where(other & (after >= 0), np.maximum(after, entry), times)
    censored = ~np.isin(meanings, FAILING)
    counts = _counts(table, columns["count"]) if "count" in columns else np.ones(len(times), int)
    rows = Rows(times, censored, np.where(censored, np.nan, after), entry, counts)
    log = Log(clock.time, rows, meanings, until, owners, names)

    if events:
        record = _events(log, clock, options)
        # The systems may have been watched to one end. On a long record, that trial is slow.
        is_open = len(times) <= PIECE and not np.isin(meanings, ENDING).any()
        variants = clock.endings(after_age=record.ends.max()) if is_open else []
        return record, doubts + log.doubts(record, clock, options), variants
    if by_system:
        return log.lives(), doubts, []
    if system and repeated and "entry" in columns:
        with contextlib.suppress(ValueError):  # rows that do not join up are lives of their own
            owners, names = owners_of(system)
            return log._replace(owners=owners, names=names).lives(), doubts, []
    fault = "this row is marked as part of a repairable system's record. Set kind='events'."
    clock.time.refuse_any(np.isin(meanings, ["start", "end", "other"]), fault)
    if bad := rows.first_fault():
        clock.time.refuse(*bad)
    if "group" not in options:
        doubts += _trait_doubts(unused, clock.time, rows)
    times, censored, after, entry, counts = _with_survivors(table, columns, rows)
    grouped = counts if "count" in columns else None
    lives = Lifetimes(times, censored, after=after, entry=entry, counts=grouped)
    return lives, doubts, clock.late_beginnings()


def _events(log: Log, clock: Clock, options: Options) -> Events:
    rows = log.rows
    if options.get("times_are") == "gaps":
        require(np.all(rows.counts == 1), "Gaps cannot have counts, since their order matters.")
        require(not clock.is_log, "Dates are no gaps. Leave out times_are=.")
        log.time.refuse_any(rows.times < 0, "the time is negative. Correct it.")
        ages = pd.Series(rows.times).groupby(log.owners).cumsum().to_numpy()
        log.time.refuse_any(ages > log.until, "the gaps add up to more than until=. Correct one.")
        return log._replace(rows=rows._replace(times=ages)).histories()
    require(
        not clock.origin.any() or pd.Series(clock.origin).groupby(log.owners).nunique().max() == 1,
        "A system has several beginnings, so its rows are lives. Set kind='lifetimes'.",
    )
    is_unended = np.isin(log.meanings, ENDING).sum() < len(log.names)
    if clock.is_log and is_unended and "until" not in options:
        raise Doubt("When did watching end? The table does not say.", clock.endings())
    return log.histories()


def _one_group(columns: Roles, options: Options) -> Roles:
    group, value = columns.get("group"), options.get("group_value")
    if group is None:
        require(value is None, "group_value= needs its column. Name that with group=.")
        return columns
    kept = np.flatnonzero(group.holds([plain(value)])).tolist() if value is not None else []
    if not kept:
        raise Doubt(f"Choose one of the groups in {group.header!r}.", groups_of(group))
    return {role: column.take(kept) for role, column in columns.items()}


def _inspections(
    columns: Roles, times: Array, meanings: Array, after: Array, options: Options
) -> Array:
    """Return the lower bounds as `Lifetimes` wants them, with what the status says of them."""
    lower, status = columns.get("after"), columns.get("status")
    if lower and status and lower.words & words.LOWER:
        fault = "the bounds say failed, but the status censored. To trust them, set status=False."
        lower.refuse_any((meanings == "censored") & (after < times), fault)
    after = np.where((meanings == "left") & ~(after < times), 0.0, after)
    if status:
        fault = "an interval needs its lower bound. Name that column with after=."
        status.refuse_any((meanings == "interval") & np.isnan(after), fault)
    if options.get("times_are") == "inspections":
        after = np.nan_to_num(after)
    return np.where(after == times, np.nan, after)


def _other_modes(columns: Roles, wanted: object) -> Array:
    require("mode" in columns, "failure_mode= needs the column of modes. Name it with mode=.")
    mode = columns["mode"]
    listed = ", ".join(sorted(mode.distinct)[:12])
    require(plain(wanted) in mode.distinct, f"failure_mode={wanted!r} is not among: {listed}.")
    return ~mode.holds([plain(wanted)])


def _counts(table: Table, column: Column) -> Array:
    counts, marked = numbers(column, table.mark(column))
    wrong = ~(counts >= 0) | (counts != np.floor(counts)) | marked
    column.refuse_any(wrong, "a count must be a whole number. If it is none, set count=False.")
    require(counts.sum() <= MOST_UNITS, f"The counts add up to over the limit of {MOST_UNITS:,}.")
    return counts.astype(int)


def _with_survivors(table: Table, columns: Roles, rows: Rows) -> Rows:
    """Where a row counts failures and survivors side by side, give the survivors a row too."""
    column = columns.get("survivors") or columns.get("total")
    if column is None:
        return rows
    require("count" in columns, "Name the column that counts the failures with count=.")
    working = _counts(table, column) - (0 if "survivors" in columns else rows.counts)
    column.refuse_any(working < 0, "more units failed than there were. Correct one of the counts.")
    more = Rows(rows.times, working >= 0, rows.times * np.nan, rows.entry, working)
    return Rows(*map(np.append, rows, more))


def _trait_doubts(unused: list[Column], time: Column, rows: Rows) -> list[Doubt]:
    """A trait, such as the site or the lot, matters if its groups differ by the log-rank test."""
    doubts = []
    for column in unused:
        if column.words & words.TRAITS and column.repeats and 1 < len(column.levels) <= MOST_GROUPS:
            times, censored, _, _, units = (
                c[np.searchsorted(time.rows, column.rows)] for c in rows
            )
            rank = np.unique(times, return_inverse=True)[1]
            at_risk = np.bincount(rank, units)[::-1].cumsum()[::-1]
            hazard = np.cumsum(np.bincount(rank, units * ~censored) / np.maximum(at_risk, 1))
            expected = np.bincount(column.level_of_row, units * hazard[rank])
            failed = np.bincount(column.level_of_row, units * ~censored)
            statistic = np.sum((failed - expected) ** 2 / np.maximum(expected, 1e-300))
            if chdtrc(len(expected) - 1, statistic) < 0.05:
                text = f"Column {column.header!r} splits the lives, by more than chance would."
                doubts.append(Doubt(text, groups_of(column), left_out(column), stands=True))
    return doubts
