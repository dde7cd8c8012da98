"""A table, opened: a sample of every column to judge it by, and whole columns on request."""

from array import array
from dataclasses import replace
from itertools import islice
from typing import Any

import numpy as np

from ..._common import Array, plural, require
from . import vocabulary as words
from .cells import Cell, Column, decimal_mark
from .grid import SPACES, Row, cells_at, grids
from .layout import ColumnName, find_layout
from .vocabulary import plain

PIECE = 2000  # rows handled at a time; the whole of the first piece is in the sample
MOST_CODES = 100  # a column with this many different values holds no status or unit
AT_HAND = 5  # columns of numbers that are kept whole, in a role or not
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
        self.marks: set[str] = set()  # the decimal marks that were needed
        self.parsed: dict[object, tuple[Array, Array]] = {}  # columns, as numbers
        self._whole: dict[int, Column] = {}
        self._too_wide: Row | None = None
        self._last: list[Row] = []

    def _columns(self, rows: list[Row]) -> list[Column]:
        numbers, columns = [number for number, _ in rows], []
        for i, header in enumerate(self.headers):
            is_unique = self.layout.named and self.headers.count(header) == 1
            is_name = is_unique and header.isprintable() and header not in ("", "none")
            columns.append(Column(header, cells_at(rows, i), numbers, header if is_name else i + 1))
        return columns

    def collect(self, positions: dict[str, int]) -> dict[str, Column]:
        """Return the whole columns at these positions."""
        if missing := set(positions.values()) - set(self._whole):
            # Other columns of numbers may be tried in a role: spare them a pass of their own.
            numeric = [i for i, column in enumerate(self.sample) if column.is_numeric]
            self._read_through(missing, set(numeric[:AT_HAND]) - set(self._whole))
        is_strict = self.layout.grid.delimiter in (",", SPACES) or "status" not in positions
        if self._too_wide and is_strict:
            number, cells = self._too_wide
            raise ValueError(
                f"Row {number} has {len(cells)} cells under {len(self.headers)} headers. Give "
                "every column a header, and put quotes round a number that holds the delimiter."
            )
        self._refuse_summaries(positions.get("time"))
        return {role: self._whole[i] for role, i in positions.items()}

    def _read_through(self, wanted: set[int], at_hand: set[int]) -> None:
        """Read these columns. The first time, extend the sample with rows for each new value."""
        numbers, width, is_first = array("l"), len(self.headers), not self._whole
        columns = {i: replace(self.sample[i], cells=[], rows=numbers) for i in wanted | at_hand}
        seen: dict[int, set[Cell]] = {
            i: set() for i in range(width) if i not in wanted and is_first
        }
        rows, kept = self.layout.rows(), list[Row]()
        while piece := list(islice(rows, PIECE)):
            self._too_wide = self._too_wide or next((r for r in piece if len(r[1]) > width), None)
            numbers.extend([number for number, _ in piece])
            for i, column in columns.items():
                column.cells += cells_at(piece, i)
            examples = set(range(0, len(piece), PIECE // 4 if kept else 1))
            for i in [i for i in seen if len(seen[i]) < MOST_CODES]:
                cells = cells_at(piece, i)
                new = set(cells) - seen[i]
                seen[i] |= new
                if new:
                    examples.update([j for j, cell in enumerate(cells) if cell in new][:EXAMPLES])
                    examples.update(cells.index(cell) for cell in islice(new, MOST_CODES))
            kept += [piece[j] for j in sorted(examples)]
            self._last = (self._last + piece)[-8:]
        self._whole |= columns
        if is_first and len(kept) > len(self.layout.head):
            self.sample = self._columns(kept)

    def _refuse_summaries(self, time: int | None) -> None:
        """Refuse a row that is labelled as a total. A remark counts only if its row adds up."""
        for number, cells in [*self.layout.head, *self._last]:
            for i, cell in enumerate(cells):
                if isinstance(cell, float) or not words.TOTALS.intersection(plain(cell).split()):
                    continue
                # "Grand total" is a summary, but a unit may be named "=SUM(A1:A3)" or "Sum 41".
                is_first = i < (1 if time is None else time) and not any(map(str.isdigit, cell))
                is_label = is_first and not self.sample[i].words & words.ASIDES
                if is_label or (time is not None and _sums_up(self._whole[time], number)):
                    raise ValueError(f"Row {number} looks like a summary, not a unit. Remove it.")

    def mark(self, column: Column) -> str:
        """Return the decimal mark of a column of numbers."""
        others = (cell for _, cells in self.layout.head for cell in cells)
        mark = self.decimal or decimal_mark(column, others, self.layout.grid.delimiter)
        self.marks.add(mark)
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
        if "," in self.marks:
            remarks.append("decimal comma")
        if grid.encoding not in ("", "utf-8", "utf-8-sig"):
            remarks.append(f"encoding {grid.encoding}")
        if titles:
            remarks.append(f"{plural(titles, 'title row')} skipped")
        if ignored:
            remarks.append(f"ignored {', '.join(ignored[:12])}")
        return "; ".join(remarks)


def _sums_up(column: Column, number: int) -> bool:
    """Whether a row has no number here, or the sum, mean or median of the rows above it."""
    row = column.rows.index(number)
    value, above = column.values[row], column.values[:row]
    if row < 2 or np.isnan(value):
        return bool(np.isnan(value) and column.is_numeric)
    return bool(np.isclose(value, [above.sum(), above.mean(), np.median(above)], 0.005).any())
