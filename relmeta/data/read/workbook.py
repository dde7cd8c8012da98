"""Workbooks. calamine reads the values; this looks for what it would pass over in silence."""

import io
import re
import zipfile
import zlib
from collections.abc import Iterator
from typing import Any, NamedTuple
from xml.etree import ElementTree

from python_calamine import CalamineError, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from ..._common import require

MOST_ROWS, MOST_CELLS, MOST_UNPACKED = 2_000_000, 20_000_000, 400_000_000
TOO_MANY_ROWS = (
    f"The table is over the limit of {MOST_ROWS:,} rows. Use a count column, or a sample."
)
TOO_MANY_CELLS = (
    f"A sheet spans more than the limit of {MOST_CELLS:,} cells. Clear any stray cells far from "
    "the table, or save it as CSV."
)
UNCALCULATED = (
    "The workbook has formulas that were never calculated. Open it in a spreadsheet, recalculate "
    "it and save it."
)
DAMAGED = (
    "This is not a readable xlsx, xls or ods workbook, or it is locked. Save it again, or as CSV."
)
FORMULA = re.compile(
    rb"<(?:\w+:)?c\b([^>]*)><(?:\w+:)?f\b(?:[^>]*/>|[^>]*>[^<]*<[^>]*>)(<(?:\w+:)?v\b[^>]*>)?([^<]*)"
)
ERROR = re.compile(rb'<(?:\w+:)?c (?=[^>]*\bt="e")[^>]*?\br="([A-Z]+)(\d+)"')
Place = tuple[int, int]  # row and column, from 0


class Sheet(NamedTuple):
    name: str
    values: Any  # a CalamineSheet
    errors: list[Place]

    def rows(self) -> Iterator[tuple[int, list[Any]]]:
        """Yield each row's number and values. A merged cell fills all its rows."""
        if self.values.start is None:
            return
        # calamine starts at the first row of the sheet, but at the first column that is used.
        left = self.values.start[1]
        changes: dict[int, list[tuple[int, int | None]]] = {}
        for row, column in self.errors:
            changes.setdefault(row, []).append((column - left, None))
        bottom = self.values.end[0]
        for (top, column), (last, _) in self.values.merged_cell_ranges or ():
            if top <= self.values.end[0] and left <= column <= self.values.end[1]:
                require(last < MOST_ROWS, TOO_MANY_ROWS)
                bottom = max(bottom, last)
                for row in range(top + 1, last + 1):
                    changes.setdefault(row, []).append((column - left, top))
        stored, above = self.values.iter_rows(), list[Any]()
        for row in range(bottom + 1):
            cells = next(stored, None) or [""] * self.values.width
            for column, merged_from in changes.get(row, ()):
                cells[column] = "#ERROR" if merged_from is None else above[column]
            yield row + 1, (above := cells)


def open_sheets(content: bytes, wanted: str | None) -> list[Sheet]:
    """Return the sheet that is named, or else all that are not hidden."""
    try:
        archive = zipfile.ZipFile(io.BytesIO(content)) if content[:2] == b"PK" else None
        parts = _check_archive(archive) if archive else {}
        book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        sheets = [each for each in book.sheets_metadata if each.typ == SheetTypeEnum.WorkSheet]
        shown = [each.name for each in sheets if each.visible == SheetVisibleEnum.Visible]
        known = wanted is None or wanted in book.sheet_names
        require(
            known, f"There is no sheet {wanted!r}. The sheets are: {', '.join(book.sheet_names)}."
        )
        require(shown or wanted, "Every sheet is hidden. Name one with sheet=.")
        names = shown if wanted is None else [wanted]
        errors = {name: _scan(archive, parts[name]) for name in names if archive and name in parts}
        return [Sheet(name, book.get_sheet_by_name(name), errors.get(name, [])) for name in names]
    except (
        CalamineError,
        zipfile.BadZipFile,
        ElementTree.ParseError,
        KeyError,
        zlib.error,
    ) as error:
        raise ValueError(DAMAGED) from error


def _check_archive(archive: zipfile.ZipFile) -> dict[str, str]:
    """Check the whole file, and return the part that holds each sheet of an xlsx."""
    require(
        sum(entry.file_size for entry in archive.infolist()) <= MOST_UNPACKED,
        f"The workbook unpacks to more than the limit of {MOST_UNPACKED / 1e6:g} MB. "
        "Save the sheet you need as CSV.",
    )
    if "content.xml" in archive.namelist():
        _check_ods(archive.read("content.xml"))
        return {}
    links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    targets = {link.get("Id"): link.get("Target", "") for link in links}
    parts = {}
    for sheet in ElementTree.fromstring(archive.read("xl/workbook.xml")).iterfind(".//{*}sheet"):
        target = next(targets[value] for key, value in sheet.items() if key.endswith("}id"))
        parts[sheet.get("name", "")] = target[1:] if target[0] == "/" else f"xl/{target}"
    return parts


def _scan(archive: zipfile.ZipFile, part: str) -> list[Place]:
    """Refuse a sheet that is too large or was never calculated, and return its error cells."""
    errors, results, rows, width, text = [], set(), 0, 1, b""
    with archive.open(part) as sheet:
        while more := sheet.read(1 << 22):
            text, _, unfinished = (text + more).rpartition(b"row>")
            rows += text.count(b"row>") + 1
            last = re.findall(rb'row r="(\d+)"', text[-50_000:])[-1:]
            first_row = re.findall(rb'c r="([A-Z]+)\d', text[:20_000])
            far_right = re.findall(rb'c r="([A-Z]{2,3})\d', text)
            width = max([width, *map(_column_number, {*first_row, *far_right})])
            height = max([rows, *map(int, last)])
            require(height <= MOST_ROWS + 100, TOO_MANY_ROWS)
            require(height * width <= MOST_CELLS, TOO_MANY_CELLS)
            if b't="e"' in text:
                errors += [(int(r) - 1, _column_number(c) - 1) for c, r in ERROR.findall(text)]
            for attributes, has_value, value in (
                FORMULA.findall(text) if b"<f" in text or b":f" in text else ()
            ):
                require(value or (has_value and b't="str"' in attributes), UNCALCULATED)
                results.add(value)
            text = unfinished
    # Some programs store 0 for every formula, and ask the spreadsheet to work them out.
    postponed = re.search(rb'fullCalcOnLoad="(1|true)"', archive.read("xl/workbook.xml"))
    require(not (postponed and results == {b"0"}), UNCALCULATED)
    return errors


def _column_number(letters: bytes) -> int:
    return sum((letter - 64) * 26**place for place, letter in enumerate(reversed(letters)))


def _check_ods(content: bytes) -> None:
    """calamine reports neither merged cells nor errors in an ods, so those are refused."""
    for table in content.split(b"</table:table>"):
        used = table[: table.rfind(b"office:value-type=") + 1]
        repeats = map(int, re.findall(rb'number-rows-repeated="(\d+)"', used))
        rows = used.count(b"</table:table-row>") + sum(repeats)
        spans = re.findall(
            rb'columns-repeated="(\d{2,})"[^>]*(?:value-type|/><table:table-cell)', used
        )
        require(rows <= MOST_ROWS, TOO_MANY_ROWS)
        require(rows * max(map(int, spans), default=1) <= MOST_CELLS, TOO_MANY_CELLS)
    formulas = re.findall(rb"<table:table-cell [^>]*table:formula=[^>]*", content)
    require(all(b"value-type=" in cell for cell in formulas), UNCALCULATED)
    require(
        not re.search(rb'number-rows-spanned="(?!1")|value-type="error"', content),
        "This ods has cells merged over several rows, or error values. Save it as xlsx.",
    )
