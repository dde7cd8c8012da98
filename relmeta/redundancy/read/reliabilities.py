"""Each part's chance of failing: from a reliability, an MTBF, a failure rate or FIT."""

import re
import unicodedata
from dataclasses import replace
from decimal import Decimal

import numpy as np

from ..._common import require
from ...data import Column, Doubt, Reading, Table, numbers, plain, unit_of
from ..system import require_number

KINDS = {
    "reliability": r"reliability|r|rel",
    "unreliability": r"unreliability",
    "mtbf": r".*\b(mtbf|mttf|mean time (between|to) failures?|mean life)\b.*",
    "rate": r"fits?( rate)?|(.* )?(failure rate|hazard rate|failures per|lambda|λ|fpmh)( .*)?|rate",
}
# How a header says that a rate is for many hours, and for how many.
SCALES = {
    r"\bfits?\b|billion|10\W*9|e-?0?9": 1e9,
    r"fpmh|million|\bmh(rs?)?\b|10\W*6|e-?0?6|\b1[, ]?000[, ]?000\b": 1e6,
    r"thousand|\bkh(rs?)?\b|10\W*3|e-?0?3|\b1[, ]?000(?![, ]?0)": 1e3,
}
A_YEAR = {"year": 1, "yr": 1, "month": 12, "week": 52, "day": 365}  # and otherwise 8,760 hours


def kind_of(header: str) -> str:
    """Say which measure of reliability a header names, if any."""
    return next((kind for kind, names in KINDS.items() if re.fullmatch(names, plain(header))), "")


def amounts(column: Column, mark: str) -> list[float]:
    """Return a column of plain numbers, 0 or more."""
    values, marked = numbers(column, mark)
    faulty = ~((values >= 0) & (values < np.inf)) | marked
    if faulty.any():
        row = int(faulty.argmax())
        column.refuse(row, f"{column.cells[row]!r} is negative, or no plain number. Correct it.")
    return values.tolist()


def unreliabilities(column: Column, table: Table, mission_time: float | None) -> list[float]:
    """Return the chance that each part fails in the mission. A rate is taken to be constant."""
    kind = kind_of(column.header)
    if kind in ("reliability", "unreliability"):
        fault = f"Column {column.header!r} is for a whole mission already. Leave out mission_time=."
        require(mission_time is None, fault)
        return _from_chances(column)
    values, scale = np.array(amounts(column, table.mark(column))), _scale(column.header)
    if mission_time is None:
        unit = unit_of(column.header) or "hours"
        year = A_YEAR.get(unit.removesuffix("s"), 8760)
        raise Doubt(
            f"Column {column.header!r} gives a reliability only for a stated time. How long must "
            "the system work? Put that, in the column's unit, in place of the figure below.",
            [Reading(f"the mission lasts {year} {unit}", {"mission_time": year})],
        )
    require_number("mission_time", mission_time)
    if kind == "mtbf":
        column.refuse_any(values == 0, "an MTBF must be above zero. Correct it.")
    rates = 1 / (values * scale) if kind == "mtbf" else values / scale
    return (-np.expm1(-rates * mission_time)).tolist()


def _scale(header: str) -> float:
    """Return the multiple of the unit of time that a header names, as in "per million hours"."""
    text = unicodedata.normalize("NFKC", header).casefold()  # 10⁶ becomes 106
    scale = next((scale for said, scale in SCALES.items() if re.search(said, text)), 1.0)
    require(
        scale > 1 or not re.search(r"\d", text.replace("1/", "")),
        f"The unit in {header!r} is not known. Give it per hour, per million hours, or in FIT.",
    )
    return scale * 100 if "%" in text or "percent" in text else scale


def _from_chances(column: Column) -> list[float]:
    """Subtract from 1 in decimal arithmetic, so that 0.999999999999 keeps its last digit."""
    all_percent = "%" in column.header or "percent" in column.header.lower()
    percent = [all_percent or str(cell).endswith("%") for cell in column.cells]
    cells = [cell.rstrip("% \u00a0") if isinstance(cell, str) else cell for cell in column.cells]
    # A reliability has no thousands, so a comma in one is a decimal mark.
    cells = [cell.replace(",", ".") if isinstance(cell, str) else cell for cell in cells]
    values = amounts(replace(column, cells=cells), mark=".")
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
