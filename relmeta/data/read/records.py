"""From columns with roles to a record of lifetimes, or of repairable systems."""

from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.special import chdtrc

from ..._common import Array, require
from ..events import Events
from ..lifetimes import Lifetimes, Rows
from . import vocabulary as words
from .cells import Column, numbers, split_intervals
from .dates import days_in_service
from .histories import check_one_system, histories, is_events
from .layout import ColumnName
from .roles import is_label
from .status import censored_by_mode, censored_flags
from .table import Table
from .vocabulary import plain, unit_of

MOST_UNITS = 10_000_000


class RecordOptions(NamedTuple):
    """What the user said, besides which column is which."""

    kind: str | None
    censored_value: object
    times_are: str | None
    failure_mode: object
    group_value: object
    dayfirst: bool | None
    until: object


def make_record(
    table: Table,
    positions: dict[str, int],
    columns: dict[str, Column],
    unused: list[Column],
    choices: dict[str, ColumnName],
    options: RecordOptions,
    doubts: list[str],
) -> tuple[Lifetimes | Events, list[str]]:
    """Return the record, and the doubts about its columns: those given, and new ones."""
    columns = _one_group(columns, options.group_value)
    events = is_events(columns, options.kind)
    system = columns.get("system")
    if events and choices["system"] is None and not (system and system.repeats):
        check_one_system([column for column in unused if not (system and is_label(column))])
    time = columns.get("time") or columns["removed"]
    times, marked, after = _ages(table, columns, options)
    censored, notes = _censored(columns, marked, options, events, choices["status"] is False)
    after = _inspections(columns, times, censored, after, options.times_are)
    if options.failure_mode is not None:
        other = _other_modes(columns, options.failure_mode) & ~censored
    else:
        other = np.zeros(len(times), bool)
    entry = np.zeros(len(times))
    if "entry" in columns:
        entry = numbers(columns["entry"], table.mark(columns["entry"]), blank=0.0)[0]
    counts = _counts(table, columns["count"]) if "count" in columns else np.ones(len(times), int)

    remarks = ["read as gaps"] if options.times_are == "gaps" else []
    if options.failure_mode is not None:
        remarks.append(f"mode {options.failure_mode!r} alone")
    if options.group_value is not None:
        remarks.append(f"group {options.group_value!r} alone")
    source = table.describe(positions, *remarks)
    unit = "days" if time.is_dates else ""
    if "time" in columns:
        unit = unit_of(time.header)
    if events:
        require(
            np.isnan(after).all(), "Intervals cannot be fitted for repairable systems. Give ages."
        )
        rows = Rows(times, censored, after, entry, counts)
        failures, ends, names, starts = histories(time, columns, rows, other, options.times_are)
        notes = doubts + notes
        return Events(failures, ends, names, unit, source, starts=starts, notes=notes), doubts

    # A unit that failed in another way was last known to be free of this mode at its inspection.
    times = np.where(other & (after >= 0), np.maximum(after, entry), times)
    rows = Rows(times, censored | other, np.where(other, np.nan, after), entry, counts)
    if fault := rows.first_fault():
        time.refuse(*fault)
    doubts = doubts + (_group_doubts(unused, time, rows) if choices["group"] is None else [])
    if "total" in columns and "after" not in columns and options.kind is None:
        doubts.append(
            "Each failure was taken to happen at its row's time. If the units were only "
            "inspected then, and had failed earlier, set times_are='inspections'. If not, set "
            "kind='lifetimes'."
        )
    times, censored, after, entry, counts = _with_survivors(table, columns, rows)
    more = {"after": after, "entry": entry, "counts": counts if "count" in columns else None}
    return Lifetimes(times, censored, unit, source, notes=doubts + notes, **more), doubts


def _one_group(columns: dict[str, Column], value: object) -> dict[str, Column]:
    group = columns.get("group")
    if group is None:
        require(value is None, "group_value= needs its column. Name that with group=.")
        return columns
    kept = np.flatnonzero(group.holds([plain(value)])).tolist() if value is not None else []
    listed = ", ".join(sorted(group.distinct)[:12])
    require(kept, f"Column {group.header!r} holds {listed}. Choose one with group_value=.")
    return {role: column.take(kept) for role, column in columns.items()}


def _ages(
    table: Table, columns: dict[str, Column], options: RecordOptions
) -> tuple[Array, Array, Array]:
    """Return the times, where they are marked as censored, and the lower bounds or NaN."""
    if "time" not in columns:
        installed, removed = columns["installed"], columns["removed"]
        require("after" not in columns, "after= needs ages, not dates. Work out the ages first.")
        if installed.is_dates or removed.is_dates:
            times, marked = days_in_service(installed, removed, options.dayfirst, options.until)
        else:
            (start, _), (end, marked) = (numbers(c, table.mark(c)) for c in (installed, removed))
            times = end - start
        return times, marked, np.full(len(times), np.nan)

    time, lower = columns["time"], columns.get("after")
    if lower is None:
        lower, time = split_intervals(time) or (None, time)
    if lower is None:
        return *numbers(time, table.mark(time)), np.full(len(time.cells), np.nan)
    times, marked = numbers(time, table.mark(time), blank=np.inf)
    after = numbers(lower, table.mark(lower), blank=np.nan)[0]
    # With no upper bound a unit still works. With no lower one, it failed at any earlier age.
    unbounded = np.isinf(times)
    is_bound = plain(lower.header) not in words.LAST_SEEN and "status" not in columns
    after[(np.isnan(after) & is_bound) | lower.holds(["*"])] = 0
    empty = unbounded & ~(after > 0) & time.holds([""]) & lower.holds([""])
    time.refuse_any(empty, "the cell is empty. Fill it in, or remove the row.")
    return np.where(unbounded, after, times), marked | unbounded, after


def _censored(
    columns: dict[str, Column],
    marked: Array,
    options: RecordOptions,
    events: bool,
    all_failed: bool,
) -> tuple[Array, list[str]]:
    if "status" in columns:
        return censored_flags(columns["status"], marked, options.censored_value, events), []
    if "mode" in columns and not all_failed:
        censored, note = censored_by_mode(columns["mode"], options.censored_value)
        return censored | marked, [note] if note and options.failure_mode is None else []
    require(
        options.censored_value is None,
        "censored_value= was given, but no status column was found. Name it with status=.",
    )
    return marked, []


def _inspections(
    columns: dict[str, Column], times: Array, censored: Array, after: Array, times_are: str | None
) -> Array:
    """Return the lower bounds as `Lifetimes` wants them, with what the status says of them."""
    lower, status = columns.get("after"), columns.get("status")
    if lower and lower.words & words.LOWER:
        lower.refuse_any(
            censored & (after < times),
            "the bounds say failed, but the status censored. To trust the bounds, set "
            "status=False.",
        )
    if status:
        after = np.where(status.holds(words.LEFT) & ~(after < times), 0.0, after)
        fault = "an interval needs its lower bound. Name that column with after=."
        status.refuse_any(status.holds(words.INTERVAL) & np.isnan(after), fault)
    if times_are == "inspections":
        after = np.where(np.isnan(after), 0.0, after)
    return np.where(censored | (after == times), np.nan, after)


def _other_modes(columns: dict[str, Column], wanted: object) -> Array:
    require("mode" in columns, "failure_mode= needs the column of modes. Name it with mode=.")
    mode = columns["mode"]
    listed = ", ".join(sorted(mode.distinct)[:12])
    require(plain(wanted) in mode.distinct, f"failure_mode={wanted!r} is not among: {listed}.")
    return ~mode.holds([plain(wanted)])


def _counts(table: Table, column: Column) -> Array:
    counts, marked = numbers(column, table.mark(column))
    wrong = ~(counts >= 0) | (counts != np.floor(counts)) | marked
    column.refuse_any(
        wrong, "a count must be a whole number. If this is no count, set count=False."
    )
    require(counts.sum() <= MOST_UNITS, f"The counts add up to over the limit of {MOST_UNITS:,}.")
    return counts.astype(int)


def _with_survivors(table: Table, columns: dict[str, Column], rows: Rows) -> Rows:
    """Where a row counts failures and survivors side by side, give the survivors a row too."""
    column = columns.get("survivors") or columns.get("total")
    if column is None:
        return rows
    require("count" in columns, "Name the column that counts the failures with count=.")
    working = _counts(table, column) - (0 if "survivors" in columns else rows.counts)
    column.refuse_any(
        working < 0, "more units failed than there were. Correct one of the two counts."
    )
    more = Rows(rows.times, working >= 0, rows.times * np.nan, rows.entry, working)
    return Rows(*map(np.append, rows, more))


def _group_doubts(unused: list[Column], time: Column, rows: Rows) -> list[str]:
    """Find columns whose few values go with different lives, by the log-rank test."""
    doubts = []
    for column in unused:
        remark = column.words & words.REMARKS
        if remark or not 2 <= len(column.distinct) <= min(12, len(column.cells) / 2):
            continue
        sampled = np.searchsorted(time.rows, column.rows)
        table = pd.DataFrame({"time": rows.times[sampled], "units": rows.counts[sampled]})
        table["failed"] = table["units"] * ~rows.censored[sampled]
        by_age = table.groupby("time").sum()
        at_risk = by_age["units"][::-1].cumsum()[::-1]
        hazard = (by_age["failed"] / at_risk).fillna(0).cumsum()
        table["expected"] = table["units"] * table["time"].map(hazard)
        groups = table.groupby(np.array(column.codes)).sum()
        named = bool(column.words & words.GROUP)
        # A group with no failures at all is more often another way to write the status.
        groups = groups[(groups["expected"] > 0) & ((groups["failed"] > 0) | named)]
        expected = groups["expected"] * groups["failed"].sum() / groups["expected"].sum()
        statistic = ((groups["failed"] - expected) ** 2 / expected).sum()
        if len(groups) > 1 and chdtrc(len(groups) - 1, statistic) < (0.05 if named else 0.005):
            doubts.append(
                f"Column {column.header!r} splits the lives: its groups differ by more than "
                "chance, and they have been pooled. To take one group, give group= and "
                "group_value=."
            )
    return doubts
