"""Read a catalogue of parts from a table."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np

from ..._common import require
from ...data import (
    Column,
    Doubt,
    Outcome,
    Reading,
    Table,
    advise,
    as_call,
    is_number,
    plain,
    rereadable,
)
from ..catalogue import Rules
from ..parts import PartsProblem, PartType
from ..structure import checked_paths
from .reliabilities import amounts, kind_of, unreliabilities

HEADERS = {
    "subsystem": ("subsystem", "sub system", "stage", "block", "function", "position"),
    "part": ("part", "part name", "type", "component", "option", "choice", "model", "part number"),
}
# Headers that a bill of materials has, and a list of alternatives has not.
QUANTITIES = ("qty", "quantity", "qty per", "quantity per", "qty required", "number used", "anzahl")
DESIGNATORS = ("designator", "designators", "reference designator", "ref des", "refdes")
# Headers that look like a resource, and the argument that each stands for.
RULES = {plain(rule): rule for rule in Rules._fields} | {"k": "need"}
HEADERS_SHOWN = 12  # in a refusal


def read_parts(
    table: Any,
    limits: Mapping[str, float] | None = None,
    paths: Sequence[Sequence[str]] | None = None,
    max_count: int | Mapping[str, int] = 8,
    mixing: bool | Mapping[str, bool] = True,
    *,
    need: int | Mapping[str, int] = 1,
    standby: float | Mapping[str, float] | None = None,
    name: str = "System",
    decimal: str | None = None,
    delimiter: str | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
    mission_time: float | None = None,
    parts_are: str | None = None,
) -> PartsProblem:
    """Read a list of parts, to choose from with `allocate`.

    A subsystem with xⱼ parts of reliability rⱼ in parallel fails with the chance Π (1 − rⱼ)^xⱼ,
    and uses xⱼ times each part's resources.

    Parameters
    ----------
    table : any source that `read_data` takes
        The columns `subsystem`, `part` and `reliability`, and one for each resource. In place of
        the third it may have `unreliability`, `MTBF`, `failure rate` or `FIT`.
    limits : dict, optional
        The most that may be used, by resource.
    paths : sequence of sequences of names, optional
        The system works while every subsystem on one path works. By default all are in series.
    max_count : int
        The most parts in a subsystem.
    mixing : bool
        Whether a subsystem may hold several types of part.
    need : int
        How many of a subsystem's parts must work.
    standby : float, optional
        Hold the spares cold, behind a switch of this reliability. The parts of such a subsystem
        are alike, and have exponential lives.
    name : str
        A title for tables and figures.
    decimal, delimiter, encoding, sheet
        As for `read_data`.
    mission_time : float, optional
        How long the system must work, t. A part's reliability is then exp(−t / MTBF), or
        exp(−t · rate). Give it in the column's unit of time, which for FIT is hours.
    parts_are : {"alternatives", "needed"}, optional
        With "needed" the table is a bill of materials: each row is a subsystem of its own, which
        needs its `qty` of parts, and may have up to ``max_count - 1`` spares.

    Returns
    -------
    PartsProblem

    Notes
    -----
    `max_count`, `mixing`, `need` and `standby` may each be a dict, for some subsystems only.

    Examples
    --------
    >>> read_parts("subsystem,part,reliability,cost\\npump,basic,90%,2", {"cost": 5}).names
    ('pump',)
    """
    arguments = locals()
    defaults = {"max_count": 8, "mixing": True, "need": 1, "name": "System", "table": table}
    given = {key: value for key, value in arguments.items() if value is not defaults.get(key)}
    return read_parts_with_advice(table, given, as_call("read_parts", table, given))


def read_parts_with_advice(
    source: Any, options: dict[str, Any], spell: Callable[[Doubt], str]
) -> PartsProblem:
    """Do the work of `read_parts`. `spell` words a refusal that offers other readings."""
    source = rereadable(source)

    def attempt(changes: dict[str, Any]) -> Outcome:
        problem = _read(source, **options | changes)
        least = min(1 - part.unreliability for part in problem.catalogue)
        summary = f"{len(problem.names)} subsystems, parts of reliability {least:.6g} or more"
        return Outcome(problem, summary, problem.catalogue, [])

    return advise(attempt, spell)[0]


def _read(
    source: Any,
    limits: Mapping[str, float] | None = None,
    mission_time: float | None = None,
    parts_are: str | None = None,
    **rules: Any,
) -> PartsProblem:
    limits = {} if limits is None else limits
    named = isinstance(limits, Mapping) and all(isinstance(key, str) for key in limits)
    require(named, "limits must be a dict, such as {'cost': 130}.")
    is_known = isinstance(parts_are, str | None) and parts_are in (None, "alternatives", "needed")
    require(is_known, "parts_are must be 'alternatives' or 'needed'.")
    file_options = [rules.pop(key, None) for key in ("decimal", "delimiter", "encoding", "sheet")]
    table = Table(source, "reliability", *file_options)
    positions = _positions(table, limits, mission_time is not None, parts_are)
    columns = table.collect(positions)
    failures = unreliabilities(columns.pop("reliability"), table, mission_time)
    part_column, subsystem_column = columns.pop("part"), columns.pop("subsystem", None)
    quantity = columns.pop("quantity needed", None)
    names = _names(part_column)
    subsystems = names if subsystem_column is None else _names(subsystem_column, "subsystem")
    if parts_are == "needed":
        functions = subsystems
        if subsystem_column:
            subsystems = [f"{each}: {name}" for each, name in zip(functions, names, strict=True)]
        rules |= _rules_of_a_bill(functions, subsystems, quantity, table, rules)

    uses = [amounts(column, table.mark(column)) for column in columns.values()]
    parts: dict[tuple[str, str], PartType] = {}
    for row, (subsystem, part) in enumerate(zip(subsystems, names, strict=True)):
        if (subsystem, part) in parts:
            part_column.refuse(row, f"{subsystem} lists {part!r} twice. Remove one, or rename it.")
        own_uses = tuple(use[row] for use in uses)
        parts[subsystem, part] = PartType(subsystem, part, failures[row], own_uses)
    remarks = [] if mission_time is None else [f"mission time {mission_time:g}"]
    read = table.describe(positions, *remarks)
    source = f"{len(parts)} parts for {len(set(subsystems))} subsystems, {read}."
    return PartsProblem(tuple(parts.values()), tuple(columns), limits, **rules, source=source)


def _positions(
    table: Table, limits: Mapping[str, float], is_timed: bool, parts_are: str | None
) -> dict[str, int]:
    """Find the three columns, and take every other that holds numbers for a resource."""
    headers, positions = [plain(header) for header in table.headers], {}
    limited = {plain(key): key for key in limits}
    for role, synonyms in HEADERS.items():
        found = [synonym for synonym in synonyms if synonym in headers]
        if found and headers.count(found[0]) == 1:
            positions[role] = headers.index(found[0])
    kinds = [kind_of(header) for header in table.headers]
    preferred = ["reliability", "unreliability", "mtbf", "rate"]
    found = [kind for kind in preferred[2:] * is_timed + preferred if kind in kinds]
    if found and (kinds.count(found[0]) == 1):
        positions["reliability"] = kinds.index(found[0])
    signs = [h for h in headers if h in QUANTITIES + DESIGNATORS and h not in limited]
    if signs and parts_are is None and {"part", "reliability"} <= set(positions):
        raise Doubt(
            f"Column {table.headers[headers.index(signs[0])]!r} suggests a bill of materials, "
            "whose parts are all needed, and are not alternatives.",
            [
                Reading("every row is needed, and may have spares", {"parts_are": "needed"}),
                Reading("a subsystem's rows are alternatives", {"parts_are": "alternatives"}),
            ],
        )
    if not {"part", "reliability", "part" if parts_are == "needed" else "subsystem"} <= {
        *positions
    }:
        shown = ", ".join(map(repr, table.headers[:HEADERS_SHOWN]))
        raise ValueError(
            "A list of parts needs the columns subsystem, part and reliability (or MTBF, failure "
            f"rate or FIT), once each. This table has {shown}. For failure data, use rm.read_data "
            "or relmeta fit."
        )
    for i, column in enumerate(table.sample):
        header = headers[i]
        if header in RULES and header not in limited:
            advice = f"Remove it, and give {RULES[header]}= instead."
            raise ValueError(f"Column {column.header!r} is no resource. {advice}")
        mostly_numbers = np.mean([is_number(cell) for cell in column.cells]) >= 0.5
        is_label = not header or header.startswith("unnamed") or header in HEADERS["part"]
        if i not in positions.values() and (header in limited or (mostly_numbers and not is_label)):
            is_quantity = parts_are == "needed" and header in QUANTITIES
            key = "quantity needed" if is_quantity else limited.get(header, header)
            require(key not in positions, f"Two columns are named {key!r}. Rename one.")
            positions[key] = i
    return positions


def _names(column: Column, noun: str = "") -> list[str]:
    """Return each row's name. With a `noun`, names must differ by more than their capitals."""
    column.refuse_any(column.holds([""]), "the cell is empty. Give a name in every row.")
    spellings = column.names(noun) if noun else column.spellings
    return [spellings[level] for level in column.level_of_row]


def _rules_of_a_bill(
    functions: list[str], lines: list[str], quantity: Column | None, table: Table, rules: dict
) -> dict[str, Any]:
    """Make each line need its quantity, and put it on every path that names its function."""
    changes: dict[str, Any] = {}
    if quantity:
        require("need" not in rules, f"Column {quantity.header!r} gives need=. Leave that out.")
        numbers = np.array(amounts(quantity, table.mark(quantity)))
        quantity.refuse_any((numbers < 1) | (numbers % 1 > 0), "give a whole number, 1 or more.")
        changes["need"] = dict(zip(lines, map(int, numbers), strict=True))
        if isinstance(most := rules.get("max_count", PartsProblem.max_count), int):
            changes["max_count"] = {line: k + most - 1 for line, k in changes["need"].items()}
    if rules.get("paths") is not None:
        lines_of: dict[str, list[str]] = {}
        for function, line in zip(functions, lines, strict=True):
            lines_of.setdefault(function, []).append(line)
        changes["paths"] = [
            [line for name in path for line in lines_of.get(name, [name])]
            for path in checked_paths(rules["paths"])
        ]
    return changes
