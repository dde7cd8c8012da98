"""Find the table among the rows: its delimiter or sheet, and its header."""

import re
from collections.abc import Hashable, Iterator
from dataclasses import dataclass, replace
from itertools import islice, pairwise

from ..._common import require
from . import vocabulary as words
from .advice import Doubt, Reading
from .cells import DATE, HEAD, Cell, is_number, looks_like_data
from .grid import SPACES, UNDIVIDED, WIDE_SPACES, Grid, Row, cells_at
from .roles import role_of
from .vocabulary import plain
from .workbook import MOST_ROWS, TOO_MANY_ROWS

MOST_COLUMNS = 2000
TIME_OF_DAY = re.compile(r"(?i)([01]?\d|2[0-3]):[0-5]\d(:[0-5]\d)?( ?[ap]m)?")
ColumnName = Hashable  # a header, a position from 1, False for none, None to detect


@dataclass
class Layout:
    grid: Grid
    headers: list[str]
    skip: int  # non-blank rows before the data
    titles: int
    head: list[Row]  # the rows of data by which the columns are judged
    named: bool  # whether the headers are the file's own

    def column(self, i: int) -> list[Cell]:
        return cells_at(self.head, i)

    def rows(self) -> Iterator[Row]:
        return islice(self.grid.rows(), self.skip, None)

    @property
    def has_time_header(self) -> bool:
        return self.named and any(role_of(header)[0] == "time" for header in self.headers)

    @property
    def may_be_one_header(self) -> bool:
        names = [plain(header) for header in self.headers]
        paired = self.grid.delimiter == "," and len(names) == 2
        return paired and names[1] in words.UNITS and bool(words.TIME & set(names[0].split()))

    @property
    def _tabs_only_align(self) -> bool:
        """Whether every row has one cell for each header, but not always under it."""
        rows: list[list] = [self.headers, *(cells for _, cells in self.head)]
        places = {tuple(i for i, cell in enumerate(row) if cell != "") for row in rows}
        return len(places) > 1 and len(set(map(len, places))) == 1

    @property
    def holds_a_table(self) -> bool:
        """Whether a sheet holds data, and not just a few labelled figures."""
        numeric = [sum(map(is_number, self.column(i))) for i in range(len(self.headers))]
        return self.has_time_header or max(numeric if self.named else numeric[:1], default=0) > 1

    @property
    def merit(self) -> tuple[bool, int, int, bool]:
        """Rank the ways to split a text: sound rows first, then the most that is recognised."""
        widths = [len(cells) for _, cells in self.head]
        size, delimiter = len(self.headers), self.grid.delimiter
        sound = any(
            is_number(cell) or DATE.match(str(cell)) for _, cells in self.head[:3] for cell in cells
        )
        if delimiter in (SPACES, WIDE_SPACES):
            sound = sound and max(set(widths), key=widths.count) == size
        if delimiter == "," and self.named:
            # "time" over 1,5 is one column with decimal commas, and so is "time, h" over 1,5 and 3.
            sound = sound and size > 1 and not (self.may_be_one_header and min(widths) == 1)
        elif delimiter == ",":
            decimal = min(widths, default=0) == 1 or any(
                str(cell)[:1] == "0" and str(cell)[1:2].isdigit() for cell in self.column(1)
            )
            sound = sound and not (size == 2 and decimal)
        if delimiter == "\t" and self.named:
            sound = sound and not self._tabs_only_align
        roles = {role_of(header)[0] for header in self.headers if self.named} - {""}
        return sound, len(roles), -self.titles, size > 1


def find_layout(options: list[Grid], time: ColumnName, decimal: str | None) -> Layout:
    layouts, first_error = [], None
    for grid in options:
        try:
            layouts.append(_layout_of(grid, time))
        except ValueError as error:
            first_error = first_error or error
    if decimal == "," and len(options) > 1:
        layouts = [each for each in layouts if each.named or each.grid.delimiter != ","]
    layouts = [each for each in layouts if each.head]
    if first_error and not any(each.merit[0] for each in layouts):
        raise first_error
    require(layouts, "The table is empty: it has no rows of numbers. Check the file.")
    if options[0].sheet and len(layouts) > 1:
        layouts = [each for each in layouts if each.holds_a_table] or layouts
        names = [each.grid.sheet for each in layouts]
        if len(names) > 1:
            rivals = [Reading(f"the sheet is {name!r}", {"sheet": name}) for name in names]
            raise Doubt(f"The sheets {', '.join(map(repr, names))} all hold data.", rivals)
    divided = [each for each in layouts if each.merit[0] and each.merit[3]]
    if any(each.grid.delimiter in ("\t", ";") for each in divided):
        layouts = [each for each in layouts if each.grid.delimiter != SPACES]
    return _with_times_of_day(max(layouts, key=lambda each: each.merit))


def _with_times_of_day(layout: Layout) -> Layout:
    """Move each time of day into the date that stands before it."""
    places = [i for i in range(1, len(layout.headers)) if _is_time_of_day(layout, i)]
    if not places:
        return layout

    def joined(row: Row) -> Row:
        number, cells = row[0], list(row[1])
        for i in places:
            if i < len(cells) and cells[i - 1] and TIME_OF_DAY.fullmatch(str(cells[i])):
                date = _without_midnight(cells[i - 1])
                cells[i - 1 : i + 1] = f"{date} {cells[i]}", ""
        return number, cells

    grid = layout.grid._replace(rows=lambda: map(joined, layout.grid.rows()))
    return replace(layout, grid=grid, head=list(map(joined, layout.head)))


def _without_midnight(date: Cell) -> str:
    """A workbook's dates come with a time of midnight."""
    return str(date).removesuffix(" 00:00:00")


def _is_time_of_day(layout: Layout, i: int) -> bool:
    name = plain(layout.headers[i])
    if words.has_phrase(name, words.DOWNTIME | words.UNITS | words.TIME - {"time", "zeit"}):
        return False
    pairs = zip(layout.column(i - 1), layout.column(i), strict=True)
    filled = [(_without_midnight(date), str(time)) for date, time in pairs if time]
    return bool(filled) and all(
        DATE.match(date) and ":" not in date and TIME_OF_DAY.fullmatch(time)
        for date, time in filled
    )


def _layout_of(grid: Grid, time: ColumnName) -> Layout:
    rows: list[Row] = []
    for row in islice(grid.rows(), HEAD):
        rows.append(row)
        narrow = len(rows) == 1 or max(len(row[1]), len(rows[0][1])) <= MOST_COLUMNS
        require(
            narrow, f"The table is over the limit of {MOST_COLUMNS:,} columns. Keep those you need."
        )
    if len(rows) == 1 and grid.delimiter != UNDIVIDED and all(map(is_number, rows[0][1])):
        listed: list[Row] = [(i, [cell]) for i, cell in enumerate(rows[0][1], start=1)]
        if len(listed) > 2:  # a list on one line is a column
            column = grid._replace(rows=lambda: iter(listed), delimiter=None)
            require(len(listed) <= MOST_ROWS, TOO_MANY_ROWS)
            return Layout(column, ["time"], 0, 0, listed[:HEAD], True)

    header = 0 if grid.has_header else _header_below_facts(rows) or _header_row(rows, time)
    if header is None:
        data = (i for i, (_, cells) in enumerate(rows) if any(map(looks_like_data, cells)))
        start = next(data, len(rows))
        width = max((len(cells) for _, cells in rows[start:]), default=0)
        if start == 0 or start == len(rows) or len(rows[start - 1][1]) < len(rows[start][1]):
            headers = [f"column {i + 1}" for i in range(width)]
            return Layout(grid, headers, start, start, rows[start:], False)
        # A botched first row must not pass for the header: go up while rows are as wide.
        header, width = start - 1, len(rows[start][1])
        while header and width > 1 and len(rows[header - 1][1]) >= width:
            if any(role_of(cell)[0] for cell in rows[header][1]):
                break
            header -= 1
    cells = rows[header][1]
    if header and "" in cells and _is_units(cells) and len(rows[header - 1][1]) >= len(cells):
        header -= 1  # a row of units, under headers that name no time
    headers = [str(cell) for cell in rows[header][1]]
    skip = header + 1
    dashes = len(headers) > 1 and skip < len(rows) and set(rows[skip][1]) <= {"-", ""}
    if skip < len(rows) and (dashes or _is_units(rows[skip][1])):
        units = [*rows[skip][1], *[""] * len(headers)]
        headers = [
            f"{h} ({u.strip('()[]')})" if u.strip("-") else h
            for h, u in zip(headers, map(str, units), strict=False)
        ]
        skip += 1
    return Layout(grid, headers, skip, header, rows[skip:], True)


def _is_units(cells: list[Cell]) -> bool:
    texts = {str(cell).strip("()[]").casefold() for cell in cells}
    units = words.UNITS | words.OTHER_UNITS
    return bool(texts & units) and texts <= units | {"", "-"}


def _names_a_time(cell: Cell, width: int) -> bool:
    return role_of(cell)[0] == "time" or (width > 1 and "date" in plain(cell).split())


def _header_below_facts(rows: list[Row]) -> int | None:
    """Return the row that heads a wider table, below facts such as "Test time; 500 h"."""
    width = max((len(cells) for _, cells in rows[-20:]), default=0)
    for i, ((_, cells), (_, below)) in enumerate(pairwise(rows)):
        if len(cells) > 2 or any(map(looks_like_data, cells[:1])):
            is_header = len(cells) >= width and not any(map(looks_like_data, cells))
            return i if is_header and any(map(looks_like_data, below)) else None
    return None


def _header_row(rows: list[Row], time: ColumnName) -> int | None:
    """Return the last row that names a time before the data start. Those above are titles."""
    header, position = None, 0
    for i, (_, cells) in enumerate(rows):
        if header == i - 1 and _is_units(cells):
            continue
        if header is not None and position < len(cells) and looks_like_data(cells[position]):
            break
        if cells and is_number(cells[0]) and header is None and i:
            break  # "Year; 2024" may be a title, but a row that starts with a number is data
        for j, cell in enumerate(cells):
            wanted = isinstance(time, str) and plain(cell) == plain(time)
            if (wanted or _names_a_time(cell, len(cells))) and not any(map(looks_like_data, cells)):
                header, position = i, j
                break
    return header
