"""Read a catalogue of parts from a table."""

import re
from collections.abc import Mapping, Sequence
from decimal import Decimal
from typing import Any

import numpy as np

from ..._common import require
from ...data import Column, Table, is_number, numbers, plain
from ..catalogue import Rules
from ..parts import PartsProblem, PartType

HEADERS = {
    "subsystem": ("subsystem", "sub system", "stage", "block", "function", "position"),
    "part": ("part", "part name", "type", "component", "option", "choice", "model", "part number"),
    "reliability": ("reliability", "r", "rel", "unreliability"),
}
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
) -> PartsProblem:
    """Read a list of parts, to choose from with `allocate`.

    A subsystem with xⱼ parts of reliability rⱼ in parallel fails with the chance Π (1 − rⱼ)^xⱼ,
    and uses xⱼ times each part's resources.

    Parameters
    ----------
    table : any source that `read_data` takes
        The columns `subsystem`, `part` and `reliability` (or `unreliability`), and one for
        each resource.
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
    limits = {} if limits is None else limits
    named = isinstance(limits, Mapping) and all(isinstance(key, str) for key in limits)
    require(named, "limits must be a dict, such as {'cost': 130}.")
    opened = Table(table, "reliability", decimal, delimiter, encoding, sheet)
    positions = _positions(opened, limits)
    columns = opened.collect(positions)
    resources = tuple(key for key in columns if key not in HEADERS)
    names = zip(_names(columns["subsystem"]), _names(columns["part"]), strict=True)
    failures = _unreliabilities(columns["reliability"])
    uses = [_amounts(columns[key], opened.mark(columns[key])) for key in resources]

    parts: dict[tuple[str, str], PartType] = {}
    spellings: dict[str, str] = {}
    for row, (subsystem, part) in enumerate(names):
        if (other := spellings.setdefault(subsystem.casefold(), subsystem)) != subsystem:
            fault = f"{subsystem!r} and {other!r} may be one subsystem. Spell them alike, or apart."
            columns["subsystem"].refuse(row, fault)
        if (subsystem, part) in parts:
            fault = f"{subsystem} lists {part!r} twice. Remove one, or rename it."
            columns["part"].refuse(row, fault)
        own_uses = tuple(use[row] for use in uses)
        parts[subsystem, part] = PartType(subsystem, part, failures[row], own_uses)
    source = f"{len(parts)} parts for {len(spellings)} subsystems, {opened.describe(positions)}."
    catalogue = tuple(parts.values())
    return PartsProblem(
        catalogue, resources, limits, paths, max_count, mixing, need, standby, name, source
    )


def _positions(table: Table, limits: Mapping[str, float]) -> dict[str, int]:
    """Find the three columns, and take every other that holds numbers for a resource."""
    headers, positions = [plain(header) for header in table.headers], {}
    for role, synonyms in HEADERS.items():
        found = [synonym for synonym in synonyms if synonym in headers]
        if not found or headers.count(found[0]) > 1:
            shown = ", ".join(map(repr, table.headers[:HEADERS_SHOWN]))
            raise ValueError(
                "A list of parts needs the columns subsystem, part and reliability, once each. "
                f"This table has {shown}. For failure data, use rm.read_data or relmeta fit."
            )
        positions[role] = headers.index(found[0])
    limited = {plain(key): key for key in limits}
    for i, column in enumerate(table.sample):
        header = headers[i]
        if header in RULES and header not in limited:
            advice = f"Remove it, and give {RULES[header]}= instead."
            raise ValueError(f"Column {column.header!r} is no resource. {advice}")
        mostly_numbers = np.mean([is_number(cell) for cell in column.cells]) >= 0.5
        is_label = not header or header.startswith("unnamed") or header in HEADERS["part"]
        if i not in positions.values() and (header in limited or (mostly_numbers and not is_label)):
            key = limited.get(header, header)
            require(key not in positions, f"Two columns are named {key!r}. Rename one.")
            positions[key] = i
    return positions


def _names(column: Column) -> list[str]:
    if "" in column.cells:
        column.refuse(column.cells.index(""), "the cell is empty. Give a name in every row.")
    return [f"{c:.15g}" if isinstance(c, float) else " ".join(c.split()) for c in column.cells]


def _amounts(column: Column, mark: str) -> list[float]:
    amounts, marked = numbers(column, mark)
    faulty = ~((amounts >= 0) & (amounts < np.inf)) | marked
    if faulty.any():
        row = int(faulty.argmax())
        column.refuse(row, f"{column.cells[row]!r} is negative, or no plain number. Correct it.")
    return amounts.tolist()


def _unreliabilities(column: Column) -> list[float]:
    """Subtract from 1 in decimal arithmetic, so that 0.999999999999 keeps its last digit."""
    all_percent = "%" in column.header or "percent" in column.header.lower()
    percent = [all_percent or str(cell).endswith("%") for cell in column.cells]
    cells = [cell.rstrip("% \u00a0") if isinstance(cell, str) else cell for cell in column.cells]
    # A reliability has no thousands, so a comma in one is a decimal mark.
    cells = [cell.replace(",", ".") if isinstance(cell, str) else cell for cell in cells]
    values = _amounts(Column(column.header, cells, column.rows), mark=".")
    # A workbook stores 95% as 0.95, whatever the header says.
    unmarked = not any(str(cell).endswith("%") for cell in column.cells)
    if all_percent and unmarked and max(values) <= 1 and plain(column.header) != "unreliability":
        fault = "the header says per cent, but no value is above 1. Rename it reliability."
        column.refuse(0, fault)
    failures = []
    for row, (cell, value) in enumerate(zip(cells, values, strict=True)):
        digits = cell if re.fullmatch(r"[\d.]+", str(cell)) else value
        share = Decimal(str(digits)) / (100 if percent[row] else 1)
        if share > 1:
            column.refuse(row, f"{column.cells[row]!r} is outside 0 to 1. Write 0.95, or 95%.")
        failures.append(float(share if plain(column.header) == "unreliability" else 1 - share))
    return failures
