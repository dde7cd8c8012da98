"""Find the table among the rows: its delimiter or sheet, its header, and its columns."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice

from .._common import require
from . import _vocabulary as words
from ._cells import UNSUPPORTED, Cell, codes_of, is_number, looks_like_data
from ._grid import SPACES, UNDIVIDED, WIDE_SPACES, Grid, Row
from ._vocabulary import plain, role_of

HEAD = 500  # rows looked at to find the layout
Choice = str | int | bool | None  # a header, a position from 1, False for none, None to detect


@dataclass
class Layout:
    grid: Grid
    headers: list[str]
    skip: int  # non-blank rows before the data
    titles: int
    head: list[Row]  # the first rows of data
    named: bool  # whether the headers are the file's own

    def column(self, i: int) -> list[Cell]:
        return [cells[i] if i < len(cells) else "" for _, cells in self.head]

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
    def merit(self) -> tuple[bool, int, int, bool]:
        """Rank the ways to split a text: sound rows first, then the most that is recognised."""
        widths = [len(cells) for _, cells in self.head]
        size, delimiter = len(self.headers), self.grid.delimiter
        sound = bool(widths) and any(map(is_number, self.head[0][1]))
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
        roles = {role_of(header)[0] for header in self.headers if self.named} - {""}
        return sound, len(roles), -self.titles, size > 1


def find_layout(options: list[Grid], time: Choice, decimal: str | None) -> Layout:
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
        layouts = [each for each in layouts if each.has_time_header] or layouts
        names = ", ".join(repr(each.grid.sheet) for each in layouts)
        require(len(layouts) == 1, f"The sheets {names} all hold data. Choose one with sheet=.")
    return max(layouts, key=lambda each: each.merit)


def _layout_of(grid: Grid, time: Choice) -> Layout:
    rows = list(islice(grid.rows(), HEAD))
    if len(rows) == 1 and grid.delimiter != UNDIVIDED and all(map(is_number, rows[0][1])):
        listed: list[Row] = [(i, [cell]) for i, cell in enumerate(rows[0][1], start=1)]
        if len(listed) > 2:  # a list on one line is a column
            column = grid._replace(rows=lambda: iter(listed), delimiter=None)
            return Layout(column, ["time"], 0, 0, listed, True)

    header = 0 if grid.has_header else _header_row(rows, time)
    if header is None:
        data = (i for i, (_, cells) in enumerate(rows) if any(map(looks_like_data, cells)))
        start = next(data, len(rows))
        width = max((len(cells) for _, cells in rows[start:]), default=0)
        if start == 0 or start == len(rows) or len(rows[start - 1][1]) < len(rows[start][1]):
            headers = [f"column {i + 1}" for i in range(width)]
            return Layout(grid, headers, start, start, rows[start:], False)
        header = start - 1
    headers = [str(cell) for cell in rows[header][1]]
    skip = header + 1
    if skip < len(rows) and _is_units(rows[skip][1]):
        units = [*rows[skip][1], *[""] * len(headers)]
        headers = [
            f"{h} ({u.strip('()[]')})" if u else h
            for h, u in zip(headers, map(str, units), strict=False)
        ]
        skip += 1
    return Layout(grid, headers, skip, header, rows[skip:], True)


def _is_units(cells: list[Cell]) -> bool:
    texts = {str(cell).strip("()[]").casefold() for cell in cells}
    return bool(texts & words.UNITS) and texts <= words.UNITS | {"", "-"}


def _header_row(rows: list[Row], time: Choice) -> int | None:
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
            if (wanted or role_of(cell)[0] == "time") and not any(map(is_number, cells)):
                header, position = i, j
                break
    return header


def choose_columns(layout: Layout, choices: dict[str, Choice]) -> dict[str, int]:
    """Return the position of the time column, and of the status, count and system if present."""
    chosen = {
        role: _position(layout, role, choice)
        for role, choice in choices.items()
        if choice is not None and choice is not False
    }
    headers = layout.headers
    require(
        "time" in chosen or not layout.may_be_one_header,
        f"{_listed(headers)} could be two columns, or one with decimal commas. For two, choose "
        "with time=. For one, set delimiter='none'.",
    )
    if (
        "time" not in chosen
        and len({word for h in headers for word in plain(h).split()} & words.BOUNDS) > 1
    ):
        raise ValueError(f"The columns {_listed(headers)} look like {UNSUPPORTED}")
    for role in (role for role, choice in choices.items() if choice is None):
        free = [i for i in range(len(headers)) if i not in chosen.values()]
        sureness = {i: role_of(headers[i])[1] for i in free if _fits(layout, i, role)}
        best = [i for i, sure in sureness.items() if sure == max(sureness.values())]
        require(
            len(best) < 2,
            f"The columns {_listed([headers[i] for i in best])} could each be the {role}. "
            f"Choose one with {role}=.",
        )
        chosen.update((role, i) for i in best)

    free = [i for i in range(len(headers)) if i not in chosen.values()]
    if "time" not in chosen:
        numeric = [i for i in free if looks_like_data(layout.column(i)[0])]
        advice = "" if layout.named else " If a comma is a decimal mark, set decimal=','."
        require(
            len(numeric) == 1,
            f"No header says which of {_listed(headers)} is the time. Name it with time=.{advice}",
        )
        chosen["time"] = numeric[0]
    if "status" not in chosen and choices["status"] is None:
        chosen |= _status_by_content(layout, [i for i in free if i != chosen["time"]])
    return chosen


def _listed(headers: list[str]) -> str:
    return ", ".join(repr(header[:60]) for header in headers[:12])


def _position(layout: Layout, role: str, choice: Choice) -> int:
    headers = layout.headers
    matches = [i for i, header in enumerate(headers) if header == choice]
    matches = matches or [i for i, h in enumerate(headers) if plain(h) == plain(choice)]
    if not matches and str(choice).isdigit() and 1 <= int(str(choice)) <= len(headers):
        return int(str(choice)) - 1
    require(
        len(matches) == 1,
        f"{role}={choice!r} matches {len(matches)} columns. Give one of {_listed(headers)}, "
        "or its position counting from 1.",
    )
    return matches[0]


def _fits(layout: Layout, i: int, role: str) -> bool:
    """Whether the header names this role, and the cells do not say otherwise."""
    if role_of(layout.headers[i])[0] != role:
        return False
    codes = codes_of(layout.column(i))
    if role == "count" and plain(layout.headers[i]) in words.COUNT_OR_INDEX:
        return set(codes) != {str(number + 1) for number in range(len(codes))}
    if plain(layout.headers[i]) == "unit" and set(codes) <= words.UNITS:
        require(len(set(codes)) == 1, "The unit column mixes units of time. Convert them to one.")
        return False
    return True


def _status_by_content(layout: Layout, candidates: list[int]) -> dict[str, int]:
    """Look for a status under an unfamiliar header, lest every unit be read as failed."""
    for i in candidates:
        if role_of(layout.headers[i])[0] in ("count", "system"):
            continue
        codes = set(codes_of(layout.column(i))) - {""}
        if codes and codes <= words.FAILED | words.CENSORED | words.END:
            return {"status": i}
        telling = {code for code in codes if len(code) > 1} & (words.CENSORED | words.FAILED)
        require(
            not (telling or (codes and codes <= words.TRUE | words.FALSE | {"2", "-1", "x", "*"})),
            f"Column {layout.headers[i]!r} may say which units are censored. If so, name it with "
            "status= and give censored_value=. If not, set status=False.",
        )
    return {}
