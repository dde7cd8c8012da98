"""A table, opened: a sample of every column to judge it by, and whole columns on request."""

from array import array
from collections.abc import Iterable
from itertools import islice
from typing import Any

from ..._common import plural, require
from . import vocabulary as words
from .cells import Cell, Column, codes_of, decimal_mark
from .grid import SPACES, Row, cells_at, grids
from .layout import ColumnName, find_layout
from .vocabulary import plain

PIECE = 2000  # rows handled at a time; the whole of the first piece is in the sample
MOST_CODES = 100  # a column with this many different values holds no status or unit
EXAMPLES = 100  # rows kept of each new value


class Table:
    """The table in a source, whatever it is a table of."""

    def __init__(
        self,
        source: Any,
        first_header: ColumnName,
        decimal: str | None = None,
        delimiter: str | None = None,
        encoding: str | None = None,
        sheet: str | None = None,
    ) -> None:
        require(decimal in (None, ".", ","), "decimal must be '.' or ','.")
        self.layout = find_layout(grids(source, delimiter, encoding, sheet), first_header, decimal)
        self.headers, self.decimal = self.layout.headers, decimal
        self.sample = self._columns(self.layout.head)
        self._marks: set[str] = set()

    def _columns(self, rows: list[Row]) -> list[Column]:
        numbers = [number for number, _ in rows]
        return [Column(header, cells_at(rows, i), numbers) for i, header in enumerate(self.headers)]

    def collect(self, positions: dict[str, int]) -> dict[str, Column]:
        """Go through the whole table, and return the columns at these positions.

        The sample then covers the whole table too, with rows for each value that is new.
        """
        numbers, width = array("l"), len(self.headers)
        columns = {role: Column(self.headers[i], [], numbers) for role, i in positions.items()}
        seen: dict[int, set[Cell]] = {i: set() for i in range(width) if i not in positions.values()}
        strict = self.layout.grid.delimiter in (",", SPACES) or "status" not in positions
        rows, kept, last = self.layout.rows(), list[Row](), list[Row]()
        while piece := list(islice(rows, PIECE)):
            if strict and (too_wide := [row for row in piece if len(row[1]) > width]):
                number, cells = too_wide[0]
                raise ValueError(
                    f"Row {number} has {len(cells)} cells under {width} headers. Give every column "
                    "a header, and put quotes round a number that holds the delimiter."
                )
            numbers.extend([number for number, _ in piece])
            for role, i in positions.items():
                columns[role].cells += cells_at(piece, i)
            examples = set(range(0, len(piece), PIECE // 4 if kept else 1))
            for i in [i for i in seen if len(seen[i]) < MOST_CODES]:
                cells = cells_at(piece, i)
                new = set(cells) - seen[i]
                seen[i] |= new
                if new:
                    examples.update([j for j, cell in enumerate(cells) if cell in new][:EXAMPLES])
                    examples.update(cells.index(cell) for cell in islice(new, MOST_CODES))
            kept += [piece[j] for j in sorted(examples)]
            last = (last + piece)[-8:]
        _refuse_summaries(
            [*self.layout.head, *last], positions.get("time", 1), "part" not in positions
        )
        self.sample = self._columns(kept)
        return columns

    def mark(self, column: Column) -> str:
        """Return the decimal mark of a column of numbers."""
        others = (cell for _, cells in self.layout.head for cell in cells)
        mark = self.decimal or decimal_mark(column, others, self.layout.grid.delimiter)
        self._marks.add(mark)
        return mark

    def describe(self, positions: dict[str, int], *more: str) -> str:
        """Say which columns were used, and how the file was read."""

        def label(role: str, header: str) -> str:
            return repr(header) if plain(header) in (role, "event") else f"{header!r} ({role})"

        grid, titles = self.layout.grid, self.layout.titles
        in_order = sorted(positions, key=lambda role: positions[role])
        used = ", ".join(label(role, self.headers[positions[role]]) for role in in_order)
        ignored = [repr(h) for i, h in enumerate(self.headers) if i not in positions.values() and h]
        remarks = [f"from columns {used}" if len(positions) > 1 else f"from column {used}"]
        if grid.sheet:
            remarks.append(f"sheet {grid.sheet!r}")
        remarks += more
        if "," in self._marks:
            remarks.append("decimal comma")
        if grid.encoding not in ("", "utf-8", "utf-8-sig"):
            remarks.append(f"encoding {grid.encoding}")
        if titles:
            remarks.append(f"{plural(titles, 'title row')} skipped")
        if ignored:
            remarks.append(f"ignored {', '.join(ignored[:12])}")
        return "; ".join(remarks)


def _refuse_summaries(rows: Iterable[Row], time: int, anywhere: bool) -> None:
    for number, cells in rows:
        labels = codes_of(
            [cell for cell in cells if anywhere and isinstance(cell, str) and cell[:1] != "="]
        )
        # "Grand total" is a summary, but a unit may be named "=SUM(A1:A3)" or "Sum 41".
        leading = [plain(cell) for cell in cells[:time] if not any(map(str.isdigit, str(cell)))]
        total = words.TOTALS & {*labels, *" ".join(leading).split()}
        require(not total, f"Row {number} looks like a summary, not a unit. Remove it.")
