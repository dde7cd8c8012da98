"""Read lifetimes and repairable-system records from tables as people save them."""

from array import array
from collections import deque
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from .._common import require
from . import _vocabulary as words
from ._cells import Cell, Column, censored_flags, codes_of, decimal_mark, numbers
from ._checks import first_bad_time
from ._columns import check_one_system, choose_columns
from ._events import Events
from ._grid import SPACES, Row, grids
from ._layout import Choice, Layout, find_layout
from ._lifetimes import Lifetimes
from ._vocabulary import plain, unit_of

MOST_UNITS = 10_000_000
MOST_CODES = 100  # a column with this many different values holds no status or unit
EXAMPLES = 100  # rows kept of each new value, to judge an ignored column by


def read_lifetimes(source: Any, **options: Any) -> Lifetimes:
    """Read a table of lifetimes: `time`, and optionally `status` and `count`.

    It takes the sources and options of `read_data`.

    >>> read_lifetimes("Hours;Status\\n1,5;F\\n20;suspended")
    2 units: 1 failed, 1 censored, from columns 'Hours' (time), 'Status'; decimal comma
    """
    return read_data(source, kind="lifetimes", **options)  # type: ignore[return-value]


def read_events(source: Any, **options: Any) -> Events:
    """Read records of repairable systems: `system`, `time`, and `event` (failure or end).

    It takes the sources and options of `read_data`.
    """
    return read_data(source, kind="events", **options)  # type: ignore[return-value]


def read_data(
    source: Any,
    *,
    kind: str | None = None,
    time: Choice = None,
    status: Choice = None,
    event: Choice = None,
    count: Choice = None,
    system: Choice = None,
    censored_value: object = None,
    times_are: str | None = None,
    decimal: str | None = None,
    delimiter: str | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
) -> Lifetimes | Events:
    """Read failure data, telling lifetimes from repairable records by the columns.

    Where a wrong guess would change the answer, it raises a ValueError that names the row
    and the option that settles it. The result shows what was read.

    Parameters
    ----------
    source : path, text, bytes, open file, DataFrame or array
        CSV, TSV, plain text or xlsx.
    kind : {"lifetimes", "events"}, optional
    time, status, event, count, system : str, int or False, optional
        A column's header, or its position from 1. False says that there is no such column.
        `event` is another name for `status`.
    censored_value : optional
        The status that means censored, or the end of a system's record.
    times_are : {"ages", "gaps"}, optional
        For repairable systems: ages since the start, or times since the last failure.
    decimal : {".", ","}, optional
    delimiter : str, optional
        One character, "tab", "space" or "none".
    encoding, sheet : str, optional
    """
    require(kind in (None, "lifetimes", "events"), "kind must be 'lifetimes' or 'events'.")
    require(times_are in (None, "ages", "gaps"), "times_are must be 'ages' or 'gaps'.")
    require(not (times_are and kind == "lifetimes"), "times_are is for repairable systems only.")
    require(decimal in (None, ".", ","), "decimal must be '.' or ','.")
    require(time is not False, "time must name a column: the times cannot be left out.")
    layout = find_layout(grids(source, delimiter, encoding, sheet), time, decimal)
    status = status if event is None else event
    choices = {"time": time, "status": status, "count": count, "system": system}
    positions = choose_columns(layout, choices)
    require(len(set(positions.values())) == len(positions), "One column was named for two roles.")
    columns, surprises = _collect(layout, positions)
    # In a long sorted table, a column may show what it means only far below the first rows.
    layout = replace(layout, head=layout.head + surprises)
    if surprises and (revised := choose_columns(layout, choices)) != positions:
        positions, columns = revised, _collect(layout, revised)[0]
    require(
        censored_value is None or "status" in positions,
        "censored_value= was given, but no status column was found. Name it with status=.",
    )
    events = _is_events(columns, "events" if times_are else kind)

    if events and system is None and "system" not in positions:
        check_one_system(layout, positions)

    others = (cell for _, cells in layout.head for cell in cells)
    decimal = decimal or decimal_mark(columns["time"], others, layout.grid.delimiter)
    times, censored = numbers(columns["time"], decimal)
    if "status" in columns:
        censored = censored_flags(columns["status"], censored, censored_value, events)
    if fault := first_bad_time(times, ~censored & (times_are != "gaps")):
        columns["time"].refuse(*fault)
    repeats = _counts(columns["count"], decimal) if "count" in columns else np.ones(len(times), int)

    labels = {
        "unit": unit_of(columns["time"].header),
        "source": _describe(layout, positions, decimal, times_are),
    }
    if events:
        return _events(columns, times, censored, repeats, times_are, labels)
    return Lifetimes(times, censored, counts=repeats, **labels)


def _collect(layout: Layout, positions: dict[str, int]) -> tuple[dict[str, Column], list[Row]]:
    """Go through the whole table once, keeping only the columns that are needed.

    Also returns some rows for each value that an ignored column did not hold at the top.
    """
    rows = array("l")
    columns = {role: Column(layout.headers[i], [], rows) for role, i in positions.items()}
    keepers = [(i, columns[role].cells.append) for role, i in positions.items()]
    width, splits_numbers = len(layout.headers), layout.grid.delimiter in (",", SPACES)
    last: deque[Row] = deque(maxlen=8)
    ignored = (i for i in range(width) if i not in positions.values())
    seen = {i: dict.fromkeys(layout.column(i), EXAMPLES) for i in ignored}
    seen = {i: tally for i, tally in seen.items() if len(tally) < MOST_CODES}
    surprises: dict[int, list[Cell]] = {}
    for number, cells in layout.rows():
        if len(cells) > width and (splits_numbers or "status" not in positions):
            raise ValueError(
                f"Row {number} has {len(cells)} cells under {width} headers. Give every column a "
                "header, and put quotes round a number that holds the delimiter."
            )
        rows.append(number)
        last.append((number, cells))
        for i, keep in keepers:
            keep(cells[i] if i < len(cells) else "")
        for i, tally in seen.items():
            cell = cells[i] if i < len(cells) else ""
            if tally.get(cell, 0) < EXAMPLES and len(tally) < MOST_CODES:
                tally[cell], surprises[number] = tally.get(cell, 0) + 1, cells
    for number, cells in [*layout.head, *last]:
        labels = codes_of(cells)
        total = words.TOTALS & {*labels, *" ".join(labels[: positions["time"]]).split()}
        require(not total, f"Row {number} looks like a summary, not a unit. Remove it.")
    return columns, list(surprises.items())


def _is_events(columns: dict[str, Column], kind: str | None) -> bool:
    status, system = columns.get("status"), columns.get("system")
    repeated = system is not None and len(set(system.cells)) < len(system.cells)
    headers = {plain(column.header) for column in columns.values()}
    if kind == "lifetimes":
        require(
            not (repeated and "system" in headers and "status" not in headers),
            "A system appears in several rows, as in the records of repairable systems. Read "
            "them as events, or set system=False if each row is a lifetime of its own.",
        )
    if kind:
        return kind == "events"
    if status is not None and words.END & {plain(cell) for cell in set(status.cells)}:
        return True
    require(
        not repeated or bool(headers & {"system", "event"}),
        "A system appears in several rows. Set kind='events' if the times are ages of "
        "repairable systems, or kind='lifetimes' if each row is a lifetime of its own.",
    )
    return repeated


def _counts(column: Column, decimal: str) -> np.ndarray:
    counts, marked = numbers(column, decimal)
    for i in np.flatnonzero(~(counts >= 0) | (counts != np.floor(counts)) | marked):
        column.refuse(i, "a count must be a whole number. If this is no count, set count=False.")
    require(counts.sum() <= MOST_UNITS, f"The counts add up to over the limit of {MOST_UNITS:,}.")
    return counts.astype(int)


def _events(
    columns: dict[str, Column],
    times: np.ndarray,
    is_end: np.ndarray,
    repeats: np.ndarray,
    times_are: str | None,
    labels: dict[str, str],
) -> Events:
    time = columns["time"]
    lone = not {"system", "status"} & set(columns)
    require(
        times_are or not (lone or words.GAPS & set(plain(time.header).split())),
        f"Column {time.header!r} could hold ages since the start, or gaps between failures. "
        "Set times_are='ages' or times_are='gaps'.",
    )
    owners, names = np.zeros(len(times), int), ["1"]
    if system := columns.get("system"):
        if "" in system.cells:
            system.refuse(
                system.cells.index(""), "the cell is empty. Name the system in every row."
            )
        texts = [
            f"{cell:.15g}" if isinstance(cell, float) else " ".join(cell.split())
            for cell in system.cells
        ]
        owners, found = pd.factorize(np.array(texts, dtype=object), sort=True)
        names = list(found)
        spellings: dict[str, str] = {}
        for name in names:
            other = spellings.setdefault(name.casefold(), name)
            if other != name:
                fault = f"{name!r} and {other!r} may be one system. Spell them alike, or apart."
                system.refuse(texts.index(name), fault)
    if times_are == "gaps":
        require(np.all(repeats == 1), "Gaps cannot have counts, since their order matters.")
        times = pd.Series(times).groupby(owners).cumsum().to_numpy()

    ends = np.full(len(names), np.nan)
    for i in np.flatnonzero(is_end):
        if not np.isnan(ends[owners[i]]) and ends[owners[i]] != times[i] or repeats[i] != 1:
            fault = f"system {names[owners[i]]} ends more than once. Keep one end for each system."
            time.refuse(i, f"{fault} If the rows are separate units, set kind='lifetimes'.")
        ends[owners[i]] = times[i]
    for i in np.flatnonzero(times > ends[owners]):
        name, end = names[owners[i]], ends[owners[i]]
        time.refuse(
            i, f"system {name} fails at {times[i]:g}, after its end at {end:g}. Correct one."
        )

    failed = np.repeat(np.arange(len(times)), repeats * ~is_end)
    failed = failed[np.argsort(owners[failed], kind="stable")]
    cuts = np.bincount(owners[failed], minlength=len(names)).cumsum()[:-1]
    stops = [None if np.isnan(end) else end for end in ends]
    return Events(np.split(times[failed], cuts), stops, names, **labels)


def _describe(
    layout: Layout, positions: dict[str, int], decimal: str, times_are: str | None
) -> str:
    def label(role: str, i: int) -> str:
        header = layout.headers[i]
        return repr(header) if plain(header) in (role, "event") else f"{header!r} ({role})"

    used = ", ".join(label(*item) for item in sorted(positions.items(), key=lambda item: item[1]))
    ignored = [repr(h) for i, h in enumerate(layout.headers) if i not in positions.values() and h]
    remarks = {
        f"from column{'s' * (len(positions) > 1)} {used}": True,
        f"sheet {layout.grid.sheet!r}": layout.grid.sheet,
        "read as gaps": times_are == "gaps",
        "decimal comma": decimal == ",",
        f"encoding {layout.grid.encoding}": layout.grid.encoding not in ("", "utf-8", "utf-8-sig"),
        f"{layout.titles} title row{'s' * (layout.titles > 1)} skipped": layout.titles,
        f"ignored {', '.join(ignored[:12])}": ignored,
    }
    return "; ".join(remark for remark, applies in remarks.items() if applies)
