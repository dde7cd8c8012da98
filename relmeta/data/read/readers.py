"""Read lifetimes and repairable-system records from tables as people save them."""

import contextlib
import warnings
from collections.abc import Callable, Hashable, Iterable, Mapping
from functools import cache
from numbers import Integral
from typing import Any

import numpy as np
import pandas as pd

from ..._common import require
from .._arguments import require_arguments, require_kind
from ..events import Events
from ..lifetimes import Lifetimes
from .advice import Doubt, Options, Outcome, Reading, advise, as_call, merged
from .cells import COMMA
from .doubts import column_doubts, empty_status_doubts
from .layout import ColumnName
from .records import make_record
from .roles import ColumnWarning, Roles, assign_roles, in_role, listed, time_of
from .scope import refuse_out_of_scope, refuse_whatever_the_roles
from .sources import rereadable
from .status import MEANINGS
from .table import Table
from .vocabulary import NEW, unit_of

FILE_OPTIONS = ("decimal", "delimiter", "encoding", "sheet")
KIND_OF = {"ages": "events", "gaps": "events", "inspections": "lifetimes"}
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
    codes: Mapping[Any, str] | None = None,
    since: object = None,
    ignore: Iterable[str | int] | str | int = (),
    **unknown: Any,
) -> Lifetimes | Events:
    """Read failure data, telling lifetimes from repairable records by the columns.

    It is silent only if every column and every status is accounted for. Otherwise a
    `ColumnWarning` or a ValueError gives each way to read the table, with the call for it. Every
    fit repeats the warning. The result shows what was read.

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
        Two columns of dates, years or meter readings, in place of `time`. Dates give days.
    dayfirst : bool, optional
        Whether 01/02/2024 is the first of February.
    since, until : date or number, optional
        When watching began and ended. A log with one column of dates needs both. Units with no
        time still worked at `until`, which may also be the header of a column.
    mode, failure_mode : optional
        The column of failure modes, and the one mode to fit with the others censored.
    group, group_value : optional
        A column that splits the units, and the one group to keep.
    total, survivors : str, int or False, optional
        Where `count` holds failures only: the column of all units, or of those still working.
    ignore : sequence of str or int
        Columns that have no role, whatever they look like.
    codes : dict, optional
        What each status means: "failed", "censored", "left" or "interval"; for systems also
        "start", "end", or "other" for a row that is no failure, such as planned work.
    censored_value : optional
        Of two plain codes, the one that means censored, or the end of a system's record.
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
    arguments = locals() | unknown
    require_arguments(read_data, arguments)
    options = _given({name: arguments[name] for name in arguments.keys() - {"source", "unknown"}})
    record = read_with_advice(source, options, as_call("read_data", source, options))
    for note in record.notes:
        warnings.warn(note, ColumnWarning, stacklevel=2)
    return record


def _given(arguments: Options) -> Options:
    """Keep the options that were given, each in one form."""
    options = {name: value for name, value in sorted(arguments.items()) if value is not None}
    if "event" in options:
        options["status"] = options.pop("event")
    ignore = options.pop("ignore", [])
    if ignored := [ignore] if isinstance(ignore, str | Integral) else list(ignore):
        options["ignore"] = ignored
    for name in {"since", "until"} & set(options):
        options[name] = str(options[name])
    return options


def read_with_advice(
    source: Any, options: Options, spell: Callable[[Doubt], str]
) -> Lifetimes | Events:
    """Do the work of `read_data`. `spell` words a doubt, as a refusal or as a note."""
    options, source = _given(options), rereadable(source)

    @cache
    def opened(*file_options: Any) -> Table:
        return Table(source, options.get("time"), *file_options)

    def attempt(changes: Options) -> Outcome:
        both = _checked(merged(options, changes))
        return _read(opened(*map(both.get, FILE_OPTIONS)), both)

    record, note = advise(attempt, spell)
    vars(record).update(notes=(note,) if note else ())
    return record


def _checked(options: Options) -> Options:
    """Refuse values that no table could suit, and add the kind that `times_are` implies."""
    kind, times_are = options.get("kind"), options.get("times_are")
    require(kind in (None, "lifetimes", "events"), "kind must be 'lifetimes' or 'events'.")
    require(options.get("time") is not False, "time must name a column: it cannot be left out.")
    for code, meaning in options.get("codes", {}).items():
        is_known = isinstance(meaning, str) and meaning in MEANINGS
        require(is_known, f"The code {code!r} must mean one of: {', '.join(MEANINGS)}.")
    if times_are is None:
        return options
    require(times_are in KIND_OF, "times_are must be 'ages', 'gaps' or 'inspections'.")
    implied = KIND_OF[times_are]
    require(kind in (None, implied), f"times_are={times_are!r} is for {implied} only.")
    return options | {"kind": implied}


def _read(table: Table, options: Options) -> Outcome:
    """Read the table in one way."""
    if table.layout.may_be_one_header and "time" not in options:
        text = f"{listed(*table.sample)} could be two columns, or one with decimal commas."
        one = Reading("they are one column", {"delimiter": "none"})
        raise Doubt(text, [one, in_role("time", table.sample[0])])
    # In a long sorted table, a column may show what it means only far below the first rows.
    # Collecting the columns extends the sample to those rows, so the roles are given twice.
    for _ in range(2):
        refuse_whatever_the_roles(table.sample, options)
        roles: Roles = {}
        try:
            unused = assign_roles(table.sample, options, roles)
        except Doubt as doubt:
            doubt.rivals += [] if table.layout.named else [COMMA]
            raise
        positions = {role: table.sample.index(column) for role, column in roles.items()}
        columns = table.collect(positions)
    refuse_out_of_scope(roles, unused)
    if "time" in roles and roles["time"].is_dates and "status" in roles:
        options = merged({"codes": dict.fromkeys(NEW, "start")}, options)
    doubts = column_doubts(roles, unused, options)
    doubts += empty_status_doubts(roles, table.sample, options)
    try:
        record, more, variants = make_record(table, columns, unused, options)
    except ValueError as error:
        # A column that is in doubt may be just what was missing.
        rivals = [each for doubt in doubts for each in doubt.rivals if "group" not in each.options]
        own = error.rivals if isinstance(error, Doubt) else []
        raise Doubt(str(error), own + rivals) from None

    summary, time = str(record), time_of(columns)
    remarks = ["read as gaps"] if options.get("times_are") == "gaps" else []
    for name, option in ("mode", "failure_mode"), ("group", "group_value"):
        remarks += [f"{name} {options[option]!r} alone"] if option in options else []
    is_dated = any(column.is_dates for column in (time, columns.get("installed", time)))
    unit = "days" if is_dated else unit_of(time.header)
    vars(record).update(unit=unit, source=table.describe(positions, *remarks))
    if isinstance(record, Events):
        arrays, oldest = (
            [record.times, record.counts, record.starts, record.ends],
            record.ends.max(),
        )
    else:
        arrays, oldest = list(record.rows), record.rows.times.max()
    content = hash(np.concatenate(arrays).tobytes())
    summary = f"{summary}; oldest {oldest:g} {unit}".strip()
    return Outcome(record, summary, content, more + doubts, variants)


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
    table = Table(source, options.get("time"), *map(options.get, FILE_OPTIONS))
    roles: Roles = {}
    with contextlib.suppress(Doubt):  # what was settled before the question still stands
        assign_roles(table.sample, _given(options), roles)
    frame = pd.DataFrame([column.cells[:rows] for column in table.sample], table.headers).T
    role_of = {column: role for role, column in roles.items()}
    frame.attrs["roles"] = [role_of.get(column, "") for column in table.sample]
    return frame
