"""Gather a table's rows into the histories of repairable systems."""

import numpy as np
import pandas as pd

from ..._common import Array, require
from .._checks import first_bad_time, first_row
from ..lifetimes import Rows
from . import vocabulary as words
from .cells import Column
from .vocabulary import plain


def is_events(columns: dict[str, Column], kind: str | None) -> bool:
    status, system = columns.get("status"), columns.get("system")
    repeated = system is not None and system.repeats
    headers = {plain(column.header) for column in columns.values()}
    if kind == "lifetimes":
        require(
            not (repeated and "system" in headers and "status" not in headers),
            "A system appears in several rows, as in the records of repairable systems. Read "
            "them as events, or set system=False if each row is a lifetime of its own.",
        )
    if kind:
        return kind == "events"
    if status is not None and (words.END | words.START) & status.distinct:
        return True
    require(
        not repeated or bool(headers & {"system", "event"}),
        "A system appears in several rows. Set kind='events' if the times are ages of "
        "repairable systems, or kind='lifetimes' if each row is a lifetime of its own.",
    )
    return repeated


def check_one_system(unused: list[Column]) -> None:
    """Refuse to merge records into one system when an unused column may tell them apart."""
    for column in unused:
        require(
            "" in column.cells or not 1 < len(set(column.cells)) < len(column.cells),
            f"Column {column.header!r} may say which system each row is for. If so, name it with "
            "system=. If all rows are for one system, set system=False.",
        )


def histories(
    time: Column, columns: dict[str, Column], rows: Rows, left_out: Array, times_are: str | None
) -> tuple[list[Array], Array, list[str], Array]:
    """Return each system's failures, end, name and start. `left_out` are failures not wanted."""
    times, is_end, _, entry, counts = rows
    lone = not {"system", "status"} & set(columns)
    require(
        times_are or not (lone or words.GAPS & time.words),
        f"Column {time.header!r} could hold ages since the start, or gaps between failures. "
        "Set times_are='ages' or times_are='gaps'.",
    )
    owners, names = _owners(columns["system"]) if "system" in columns else (0 * counts, ["1"])
    is_start = columns["status"].holds(words.START) if "status" in columns else times < 0
    if bad := first_bad_time(times, ~is_end & ~is_start & (counts > 0) & (times_are != "gaps")):
        time.refuse(*bad)
    if times_are == "gaps":
        require(np.all(counts == 1), "Gaps cannot have counts, since their order matters.")
        times = pd.Series(times).groupby(owners).cumsum().to_numpy()

    starts, latest = np.full(len(names), np.inf), np.zeros(len(names))
    np.minimum.at(starts, owners, entry)
    np.maximum.at(latest, owners, times)
    if "entry" in columns:
        # Rows may be stretches that follow one another; then only the last can be an end.
        stretches = pd.MultiIndex.from_arrays([owners, times])
        follows = pd.MultiIndex.from_arrays([owners, entry]).isin(stretches)
        fault = "this leaves a gap in the record. Make each unbroken watch a system of its own."
        columns["entry"].refuse_any((entry != starts[owners]) & ~follows, fault)
        is_continued = stretches.isin(pd.MultiIndex.from_arrays([owners, entry])) & (
            times < latest[owners]
        )
        counts, is_end = np.where(is_end & is_continued, 0, counts), is_end & ~is_continued
    start_rows = np.bincount(owners[is_start], minlength=len(names))
    for i in np.flatnonzero(is_start):
        if starts[owners[i]] not in (0, times[i]) or start_rows[owners[i]] > 1:
            time.refuse(i, f"system {names[owners[i]]} starts more than once. Keep one start.")
        starts[owners[i]] = times[i]

    ends = np.full(len(names), np.nan)
    for i in np.flatnonzero(is_end):
        if not np.isnan(ends[owners[i]]) and ends[owners[i]] != times[i] or counts[i] > 1:
            fault = f"system {names[owners[i]]} ends more than once. Keep one end for each system."
            time.refuse(i, f"{fault} If the rows are separate units, set kind='lifetimes'.")
        ends[owners[i]] = times[i]
    if (late := first_row(times > ends[owners])) is not None:
        name, age, end = names[owners[late]], times[late], ends[owners[late]]
        time.refuse(late, f"system {name} fails at {age:g}, after its end at {end:g}. Correct one.")

    failed = np.repeat(np.arange(len(times)), counts * ~(is_end | is_start | left_out))
    failed = failed[np.argsort(owners[failed], kind="stable")]
    cuts = np.bincount(owners[failed], minlength=len(names)).cumsum()[:-1]
    # With no end, a system was watched until its last row, even one that counts no failure.
    ends = np.where(np.isnan(ends), latest, ends)
    return np.split(times[failed], cuts), ends, names, starts


def _owners(system: Column) -> tuple[Array, list[str]]:
    """Number the systems in the order of their names."""
    if "" in system.cells:
        system.refuse(system.cells.index(""), "the cell is empty. Name the system in every row.")
    texts = [f"{c:.15g}" if isinstance(c, float) else " ".join(c.split()) for c in system.cells]
    owners, names = pd.factorize(np.array(texts, dtype=object), sort=True)
    spellings: dict[str, str] = {}
    for name in names:
        other = spellings.setdefault(name.casefold(), name)
        if other != name:
            fault = f"{name!r} and {other!r} may be one system. Spell them alike, or apart."
            system.refuse(texts.index(name), fault)
    return owners, list(names)
