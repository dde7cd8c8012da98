"""From any source to rows of cells, without yet asking what they mean."""

import csv
import datetime
import io
import re
from collections.abc import Callable, Iterable, Iterator
from numbers import Real
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ..._common import require
from .cells import Cell, is_number
from .sources import MOST_BYTES, decode, read_bytes
from .workbook import MOST_ROWS, TOO_MANY_ROWS, Sheet, open_sheets

LONGEST_LINE, LONGEST_LIST = 100_000, 10_000_000
RULE = re.compile(r"[\s|:+=-]*[-=]{2}[\s|:+=-]*")  # as under the header of a Markdown table
SPACES, WIDE_SPACES, UNDIVIDED = " ", "  ", "none"

Row = tuple[int, list[Cell]]  # the row's number in the file, and its cells


class Grid(NamedTuple):
    """One way to read the source: a sheet of a workbook, or a text split at one delimiter."""

    rows: Callable[[], Iterator[Row]]
    delimiter: str | None = None
    sheet: str = ""
    encoding: str = ""
    has_header: bool = False


def grids(
    source: Any, delimiter: str | None, encoding: str | None, sheet: str | None
) -> list[Grid]:
    if isinstance(source, pd.Series):
        source = source.to_frame(source.name or "time")
    if isinstance(source, dict):
        source = pd.DataFrame(source)
    if isinstance(source, list | tuple | np.ndarray):
        source = pd.DataFrame(source)
        if isinstance(source.columns, pd.RangeIndex):
            source.columns = (
                [f"column {i + 1}" for i in source] if source.shape[1] != 1 else ["time"]
            )
    if isinstance(source, pd.DataFrame):
        require(len(source) <= MOST_ROWS, TOO_MANY_ROWS)
        return [Grid(lambda: _frame_rows(source), has_header=True)]

    numeric = isinstance(source, str) and re.fullmatch(r"[-+\d.,;\seE]+", source)
    if numeric and re.search(r"\d[,;+\s]", source):
        source += "\n"  # a pasted list on one line, not a path
    content = read_bytes(source, MOST_BYTES)
    if content.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        return [_sheet_grid(each) for each in open_sheets(content, sheet)]
    text, encoding = decode(content, encoding)
    require(text.count("\n") <= MOST_ROWS + 1, TOO_MANY_ROWS)
    if fenced := re.fullmatch(r"\s*```\w*(\n.*\n)```\s*", text, re.DOTALL):  # copied from a chat
        text = fenced[1]
    if declared := re.match(r"sep=(.)\n", text):  # Excel's way to name the delimiter
        delimiter, text = delimiter or declared[1], text[5:]
    if delimiter is not None:
        delimiter = {"tab": "\t", "\\t": "\t", "space": SPACES}.get(delimiter, delimiter)
        valid = len(delimiter) == 1 or delimiter == UNDIVIDED
        require(valid, "delimiter must be one character, 'tab', 'space' or 'none'.")
    head = text[:50_000].replace("\t\t", "\t  ")  # tabs may be there only to align
    present = [each for each in ("\t", ";", "|", ",", WIDE_SPACES, SPACES) if each in head]
    packed = text.encode()  # lines are read from bytes, which take a quarter of the memory
    _check_line_lengths(packed)

    def split_at(each: str) -> Grid:
        return Grid(lambda: _text_rows(packed, each), each, encoding=encoding)

    return [split_at(each) for each in ([delimiter] if delimiter else [*present, UNDIVIDED])]


def cells_at(rows: list[Row], i: int) -> list[Cell]:
    """Return one column of these rows. A row that is too short gives an empty cell."""
    try:
        return [cells[i] for _, cells in rows]
    except IndexError:
        return [cells[i] if i < len(cells) else "" for _, cells in rows]


def _numbered(rows: Iterable[Row]) -> Iterator[Row]:
    """Drop blank rows, and blank cells at the end of a row."""
    for number, cells in rows:
        if number > MOST_ROWS + 2:
            raise ValueError(TOO_MANY_ROWS)
        while cells and cells[-1] == "":
            cells.pop()
        if cells:
            yield number, cells


def _text_rows(packed: bytes, delimiter: str) -> Iterator[Row]:
    lines: Iterable[str] = io.TextIOWrapper(io.BytesIO(packed), "utf-8")
    if delimiter == SPACES:
        lines = (line.replace("\t", " ").strip() for line in lines)
    if delimiter == WIDE_SPACES:
        lines = (re.sub(r"\s{2,}|\t", "\t", line.strip()) for line in lines)
    character = {WIDE_SPACES: "\t", UNDIVIDED: "\x1f"}.get(delimiter, delimiter)
    reader = csv.reader(lines, delimiter=character, skipinitialspace=True)

    def rows() -> Iterator[Row]:
        start = 1
        try:
            for cells in reader:
                # A quote left open would swallow the rows after it.
                if reader.line_num > start and any(
                    _holds_rows(c, character, len(cells)) for c in cells
                ):
                    raise csv.Error("a quotation mark is not closed")
                if start > 20 or not (len(cells) > 1 and RULE.fullmatch("".join(cells))):
                    yield start, list(map(str.strip, cells))
                start = reader.line_num + 1
        except csv.Error as error:
            raise ValueError(f"Row {start} cannot be read: {error}. Check its quotes.") from None

    return _numbered(rows())


def _holds_rows(cell: str, delimiter: str, width: int) -> bool:
    later_lines = [line.split(delimiter) for line in cell.split("\n")[1:]]
    return any(
        is_number(piece.strip()) for line in later_lines if len(line) >= width for piece in line
    )


def _check_line_lengths(packed: bytes) -> None:
    """Refuse a line that would be split into millions of cells."""
    breaks = np.flatnonzero(np.frombuffer(packed, np.uint8) == ord("\n"))
    lengths = np.diff(breaks, prepend=0, append=len(packed))
    limit = LONGEST_LIST if np.count_nonzero(lengths > 2) == 1 else LONGEST_LINE
    require(
        lengths.max() <= limit,
        f"Row {lengths.argmax() + 1} is over the limit of {limit:,} bytes on a line. Put each unit "
        "on a line of its own.",
    )


def _cell(value: Any) -> Cell:
    if isinstance(value, str):
        return value.strip()
    if isinstance(value, Real) and not isinstance(value, bool):
        return float(value) if value == value else ""
    if value is None or value is pd.NA or value is pd.NaT:
        return ""
    if isinstance(value, datetime.timedelta):
        return f"{value.total_seconds() // 3600:.0f}:{value.seconds // 60 % 60:02}"
    return (value.decode("utf-8", "replace") if isinstance(value, bytes) else str(value)).strip()


def _frame_rows(frame: pd.DataFrame) -> Iterator[Row]:
    yield 0, [str(name) for name in frame.columns]
    for number, values in enumerate(frame.itertuples(index=False, name=None), start=1):
        yield number, [_cell(value) for value in values]  # a blank row here is a missing time


def _sheet_grid(sheet: Sheet) -> Grid:
    def rows() -> Iterator[Row]:
        for number, values in sheet.rows():
            yield number, [value if type(value) is float else _cell(value) for value in values]

    return Grid(lambda: _numbered(rows()), sheet=sheet.name)
