"""From any source to rows of cells, without yet asking what they mean."""

import csv
import datetime
import io
import re
import warnings
import zipfile
from collections.abc import Callable, Iterable, Iterator
from numbers import Real
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from .._common import require
from ._cells import Cell, looks_like_data
from ._files import decode, read_bytes

MOST_BYTES = 100_000_000
MOST_UNPACKED = 400_000_000
MOST_ROWS = 2_000_000
TOO_MANY_ROWS = (
    f"The table is over the limit of {MOST_ROWS:,} rows. Use a count column, or a sample."
)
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
        source.columns = [f"column {i + 1}" for i in source] if source.shape[1] != 1 else ["time"]
    if isinstance(source, pd.DataFrame):
        require(len(source) <= MOST_ROWS, TOO_MANY_ROWS)
        return [Grid(lambda: _frame_rows(source), has_header=True)]

    if isinstance(source, str) and re.fullmatch(r"[-+\d.,;\seE]*\d[,;+\s][-+\d.,;\seE]*", source):
        source += "\n"  # a pasted list on one line, not a path
    content = read_bytes(source, MOST_BYTES)
    require(
        content[:4] != b"\xd0\xcf\x11\xe0", "This is an old or locked workbook. Save it as xlsx."
    )
    if content.startswith(b"PK\x03\x04"):
        return _sheets(content, sheet)
    text, encoding = decode(content, encoding)
    require(text.count("\n") <= MOST_ROWS + 1, TOO_MANY_ROWS)
    if declared := re.match(r"sep=(.)\n", text):  # Excel's way to name the delimiter
        delimiter, text = delimiter or declared[1], text[5:]
    if delimiter is not None:
        delimiter = {"tab": "\t", "\\t": "\t", "space": SPACES}.get(delimiter, delimiter)
        valid = len(delimiter) == 1 or delimiter == UNDIVIDED
        require(valid, "delimiter must be one character, 'tab', 'space' or 'none'.")
    head = text[:50_000]
    present = [each for each in ("\t", ";", "|", ",", WIDE_SPACES, SPACES) if each in head]
    packed = text.encode()  # lines are read from bytes, which take a quarter of the memory

    def split_at(each: str) -> Grid:
        return Grid(lambda: _text_rows(packed, each), each, encoding=encoding)

    return [split_at(each) for each in ([delimiter] if delimiter else [*present, UNDIVIDED])]


def _numbered(rows: Iterable[Row]) -> Iterator[Row]:
    """Drop blank rows, and blank cells at the end of a row."""
    for number, cells in rows:
        require(number <= MOST_ROWS + 2, TOO_MANY_ROWS)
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
                if reader.line_num > start and any(_holds_rows(c, character) for c in cells):
                    raise csv.Error("a quotation mark is not closed")
                yield start, [cell.strip() for cell in cells]
                start = reader.line_num + 1
        except csv.Error as error:
            raise ValueError(f"Row {start} cannot be read: {error}. Check its quotes.") from None

    return _numbered(rows())


def _holds_rows(cell: str, delimiter: str) -> bool:
    later_lines = [line.split(delimiter) for line in cell.split("\n")[1:]]
    return any(looks_like_data(piece.strip()) for line in later_lines for piece in line)


def _cell(value: Any) -> Cell:
    if isinstance(value, Real) and not isinstance(value, bool):
        return float(value) if value == value else ""
    if isinstance(value, datetime.timedelta):
        return f"{value.total_seconds() // 3600:.0f}:{value.seconds // 60 % 60:02}"
    return "" if value is None or value is pd.NA else str(value).strip()


def _frame_rows(frame: pd.DataFrame) -> Iterator[Row]:
    yield 0, [str(name) for name in frame.columns]
    for number, values in enumerate(frame.itertuples(index=False, name=None), start=1):
        yield number, [_cell(value) for value in values]  # a blank row here is a missing time


def _has_uncalculated_formula(archive: zipfile.ZipFile) -> bool:
    """Such a cell would read as blank, and its row could be skipped."""
    pattern = re.compile(rb'(?<!t="str")><f>[^<]*</f>(<v ?/>|<v></v>)?</c>')
    for name in (name for name in archive.namelist() if name.startswith("xl/worksheets/")):
        with archive.open(name) as sheet:
            text = b""
            while more := sheet.read(1 << 20):
                text = text[-10_000:] + more
                if b"<f>" in text and pattern.search(text):
                    return True
    return False


def _sheets(content: bytes, wanted: str | None) -> list[Grid]:
    import openpyxl

    damaged = "This is not a readable xlsx workbook. Save it again as xlsx or CSV."
    try:
        archive = zipfile.ZipFile(io.BytesIO(content))
    except zipfile.BadZipFile:
        raise ValueError(damaged) from None
    require(
        sum(entry.file_size for entry in archive.infolist()) <= MOST_UNPACKED,
        f"The workbook unpacks to more than the limit of {MOST_UNPACKED / 1e6:g} MB. "
        "Save the sheet you need as CSV.",
    )
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles, which we do not read
            book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True)
        uncalculated = _has_uncalculated_formula(archive)
    except Exception as error:  # a damaged workbook can fail in many ways
        raise ValueError(damaged) from error
    require(
        not uncalculated,
        "The workbook has formulas with no saved value. Open it in a spreadsheet and save it.",
    )

    def rows_of(sheet: Any) -> Iterator[Row]:
        sheet.reset_dimensions()  # some programs record too small a size
        try:
            for number, values in enumerate(sheet.iter_rows(values_only=True), start=1):
                yield number, [_cell(value) for value in values]
        except Exception as error:
            raise ValueError(damaged) from error

    def grid_of(sheet: Any) -> Grid:
        return Grid(lambda: _numbered(rows_of(sheet)), sheet=sheet.title)

    chosen = [grid_of(sheet) for sheet in book.worksheets if wanted in (None, sheet.title)]
    require(chosen, f"There is no sheet {wanted!r}. The sheets are: {', '.join(book.sheetnames)}.")
    return chosen
