"""Read lifetimes and repairable-system records from tables as people save them."""

import contextlib
import warnings
from collections.abc import Hashable, Iterable
from numbers import Integral
from typing import Any

import pandas as pd

from ..._common import require
from .._arguments import require_arguments, require_kind
from ..events import Events
from ..lifetimes import Lifetimes
from .columns import assign_roles, position_of
from .layout import ColumnName
from .records import RecordOptions, make_record
from .roles import ROLES, ColumnWarning
from .table import Table

FILE_OPTIONS = ("time", "decimal", "delimiter", "encoding", "sheet")
KIND_IS_SET = "Only read_data takes kind=. Use that, or leave kind= out."


def read_lifetimes(source: Any, **options: Any) -> Lifetimes:
    """Read a table of lifetimes: `time`, and optionally `status` and `count`.

    Parameters
    ----------
    source : path, text, bytes, open file, DataFrame or array
        CSV, TSV, plain text, Markdown, xlsx, xls or ods.
    **options
        Those of `read_data`, apart from `kind`. For one, ``time="Hours"`` names a column.

    Returns
    -------
    Lifetimes
        It shows which columns were read, and how.

    Examples
    --------
    >>> read_lifetimes("Hours;Status\\n1,5;F\\n20;suspended")
    2 units: 1 failed, 1 censored, from columns 'Hours' (time), 'Status'; decimal comma
    """
    require("kind" not in options, KIND_IS_SET)
    return read_data(source, kind="lifetimes", **options)  # type: ignore[return-value]


def read_events(source: Any, **options: Any) -> Events:
    """Read records of repairable systems: `system`, `time`, and `event` (failure or end).

    Parameters
    ----------
    source : path, text, bytes, open file, DataFrame or array
        CSV, TSV, plain text, Markdown, xlsx, xls or ods.
    **options
        Those of `read_data`, apart from `kind`. For one, ``time="Hours"`` names a column.

    Returns
    -------
    Events
        It shows which columns were read, and how.

    Examples
    --------
    >>> read_events("system,time,event\\nA,40,failure\\nA,90,end")
    1 system: 1 failure, from columns 'system', 'time', 'event'
    """
    require("kind" not in options, KIND_IS_SET)
    return read_data(source, kind="events", **options)  # type: ignore[return-value]


def read_data(
    source: Any,
    *,
    kind: str | None = None,
    time: ColumnName = None,
    status: ColumnName = None,
    event: ColumnName = None,
    count: ColumnName = None,
    system: ColumnName = None,
    censored_value: Hashable = None,
    times_are: str | None = None,
    decimal: str | None = None,
    delimiter: str | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
    entry: ColumnName = None,
    after: ColumnName = None,
    installed: ColumnName = None,
    removed: ColumnName = None,
    dayfirst: bool | None = None,
    until: object = None,
    mode: ColumnName = None,
    failure_mode: Hashable = None,
    group: ColumnName = None,
    group_value: Hashable = None,
    total: ColumnName = None,
    survivors: ColumnName = None,
    ignore: Iterable[str | int] | str | int = (),
    **unknown: Any,
) -> Lifetimes | Events:
    """Read failure data, telling lifetimes from repairable records by the columns.

    Where a wrong guess would change the answer, it raises a ValueError that names the row
    and the option that settles it. The result shows what was read. If the values of a column that
    was not used hint at a role, a `ColumnWarning` says so, and so does every fit.

    Parameters
    ----------
    source : path, text, bytes, open file, DataFrame or array
        CSV, TSV, plain text, Markdown, xlsx, xls or ods.
    kind : {"lifetimes", "events"}, optional
        Whether the rows are units that are not repaired, or events in repairable systems.
    time, status, event, count, system : str, int or False, optional
        A column's header, or its position from 1. False says that there is no such column.
        `event` is another name for `status`.
    entry, after : str, int or False, optional
        The columns of ages at which watching began, and at which a unit was last seen working.
    installed, removed : str, int or False, optional
        Two columns of dates, in place of `time`. Lives are then in days.
    dayfirst : bool, optional
        Whether 01/02/2024 is the first of February.
    until : date, optional
        When the units that have no date of removal were last seen working.
    mode, failure_mode : optional
        The column of failure modes, and the one mode to fit with the others censored.
    group, group_value : optional
        A column that splits the units, and the one group to keep.
    total, survivors : str, int or False, optional
        Where `count` holds failures only: the column of all units, or of those still working.
    ignore : sequence of str or int
        Columns that have no role, whatever they look like.
    censored_value : optional
        The status that means censored, or the end of a system's record.
    times_are : {"ages", "gaps", "inspections"}, optional
        For repairable systems: ages since the start, or times since the last failure. For
        lifetimes: the age of each unit's only inspection, so that a failure came earlier.
    decimal : {".", ","}, optional
        The decimal mark.
    delimiter : str, optional
        One character, "tab", "space" or "none".
    encoding, sheet : str, optional
        A text file's encoding, such as "cp1250", and the name of a workbook's sheet.
    **unknown
        Any other option is refused, with a list of these.

    Returns
    -------
    Lifetimes or Events
    """
    require_arguments(read_data, locals() | unknown)
    require(kind in (None, "lifetimes", "events"), "kind must be 'lifetimes' or 'events'.")
    kinds = {None: kind, "ages": "events", "gaps": "events", "inspections": "lifetimes"}
    require(times_are in kinds, "times_are must be 'ages', 'gaps' or 'inspections'.")
    require(
        kind in (None, kinds[times_are]), f"times_are={times_are!r} is for {kinds[times_are]} only."
    )
    require(time is not False, "time must name a column: the times cannot be left out.")
    status = status if event is None else event
    choices = {
        "time": time, "status": status, "count": count, "system": system, "entry": entry,
        "after": after, "installed": installed, "removed": removed, "mode": mode, "group": group,
        "total": total, "survivors": survivors,
    }  # fmt: skip
    kind = kinds[times_are]
    table = Table(source, time, decimal, delimiter, encoding, sheet)
    ignored = _ignored(table, ignore)

    positions, _ = assign_roles(table, choices, ignored, kind)
    columns = table.collect(positions)
    # In a long sorted table, a column may show what it means only far below the first rows.
    revised, doubts = assign_roles(table, choices, ignored, kind)
    if revised != positions:
        positions, columns = revised, table.collect(revised)

    options = RecordOptions(
        kind, censored_value, times_are, failure_mode, group_value, dayfirst, until
    )
    unused = [c for i, c in enumerate(table.sample) if i not in {*positions.values(), *ignored}]
    record, doubts = make_record(table, positions, columns, unused, choices, options, doubts)
    for doubt in doubts:
        warnings.warn(doubt, ColumnWarning, stacklevel=2)
    return record


def _ignored(table: Table, ignore: Any) -> set[int]:
    names: list[Any] = [ignore] if isinstance(ignore, str | Integral) else list(ignore)
    return {position_of(table.headers, "ignore", name) for name in names}


def preview(source: Any, rows: int | None = 5, **options: Any) -> pd.DataFrame:
    """Show how a table would be read. It works on one that `read_data` has questions about.

    Parameters
    ----------
    source : path, text, bytes, open file, DataFrame or array
        CSV, TSV, plain text, Markdown, xlsx, xls or ods.
    rows : int
        How many of the first rows to return.
    **options
        Those of `read_data`.

    Returns
    -------
    DataFrame
        The cells, not yet read as numbers. ``attrs["roles"]`` lists each column's likely role, or
        "" for none.
    """
    require_kind("rows", rows, int | None)
    require_arguments(read_data, options)
    table = Table(source, *(options.get(name) for name in FILE_OPTIONS))
    choices = {role: options.get(role) for role in ROLES}
    ignored = _ignored(table, options.get("ignore", ()))
    positions: dict[str, int] = {}
    with contextlib.suppress(ValueError):  # what was settled before the question still stands
        assign_roles(table, choices, ignored, options.get("kind"), positions)
    frame = pd.DataFrame([column.cells[:rows] for column in table.sample], table.headers).T
    roles = {position: role for role, position in positions.items()}
    frame.attrs["roles"] = [roles.get(i, "") for i in range(len(table.headers))]
    return frame
