"""What cells mean: numbers in any convention, and codes for failed or censored."""

import re
from collections.abc import Iterable, Sequence
from typing import NamedTuple, NoReturn, SupportsInt

import numpy as np

from .._common import Array, require
from . import _vocabulary as words
from ._vocabulary import plain

Cell = str | float  # a workbook or a DataFrame gives real numbers, which are never ambiguous


def _number_pattern(decimal: str, group: str) -> re.Pattern[str]:
    whole = rf"\d+|[1-9]\d{{0,2}}(?:[{group}]\d{{3}})+|[1-9]\d?(?:[{group}]\d\d)+[{group}]\d{{3}}"
    return re.compile(rf"[-+]?(?:(?:{whole})(?:[{decimal}]\d*)?|[{decimal}]\d+)(?:[eE][-+]?\d+)?")


SPACERS = " '’\u00a0\u2009\u202f"
NUMBER = {".": _number_pattern(".", "," + SPACERS), ",": _number_pattern(",", "." + SPACERS)}
TO_PLAIN = {
    ".": str.maketrans("", "", "," + SPACERS),
    ",": str.maketrans(",", ".", "." + SPACERS),
}
DATE = re.compile(r"\d{1,4}([-/.])\d{1,2}\1\d{1,4}|\d{1,2}[- ][A-Za-z]{3}|[A-Za-z]{3,} \d+,? \d{4}")
RANGE = re.compile(
    r"[<≤].*|.*\d\s*-|[(\[]?[\d.,]+\s*(?:-|–|to|\.\.|;|, )\s*[\d.,]+[)\]]?|[(\[].*,.*"
)
MISSING = ("nan", "na", "n a", "null", "none", "inf", "-", "?")
UNSUPPORTED = "left or interval censoring, which relmeta cannot fit. It takes right censoring only."


class Column(NamedTuple):
    header: str
    cells: list[Cell]
    rows: Sequence[int]  # where each cell is in the file, counting from 1

    def refuse(self, position: SupportsInt, fault: str) -> NoReturn:
        raise ValueError(f"Row {self.rows[int(position)]}, column {self.header!r}: {fault}")


def _bare(cell: str) -> str:
    """Remove the marks of a censored time, as in 120+ or >120."""
    return cell.removesuffix("+").removeprefix(">").strip().replace("−", "-")


def is_number(cell: Cell) -> bool:
    return isinstance(cell, float) or any(p.fullmatch(_bare(cell)) for p in NUMBER.values())


def looks_like_data(cell: Cell) -> bool:
    """Whether a cell is a time or a botched one, and so cannot be a title or a header."""
    if isinstance(cell, float) or plain(cell) in MISSING:
        return True
    long_words = set(re.findall(r"[^\W\d]{3,}", cell.casefold())) - words.UNITS
    return bool(re.match(r"[-−+<>≤~≈(\[.,\s]*\d", cell)) and not long_words


def _marks(cells: Iterable[Cell]) -> tuple[dict[str, str], str | None]:
    """Return a cell that proves each decimal mark, and one that could be read either way."""
    proofs: dict[str, str] = {}
    doubtful = None
    for cell in cells:
        if isinstance(cell, str) and ("," in cell or "." in cell):
            bare = _bare(cell)
            fits = [mark for mark, pattern in NUMBER.items() if pattern.fullmatch(bare)]
            if len(fits) == 1:
                proofs.setdefault(fits[0], cell)
            elif fits and (doubtful is None or "," in cell):
                doubtful = doubtful if doubtful and "," in doubtful else cell
    return proofs, doubtful


def decimal_mark(column: Column, others: Iterable[Cell], delimiter: str | None) -> str:
    """Work out the decimal mark from the column, or else from the rest of the file."""
    proofs, doubtful = _marks(column.cells)
    if len(proofs) == 2:
        fault = f"{proofs[',']!r} has a decimal comma, but {proofs['.']!r} a point. Use one style."
        column.refuse(max(map(column.cells.index, proofs.values())), fault)
    if proofs or doubtful is None:
        return next(iter(proofs), ".")
    if len(elsewhere := _marks(others)[0]) == 1:
        return next(iter(elsewhere))
    # 1.234 is a plain decimal, unless semicolons or whole numbers beside it hint at thousands.
    wholes = [len(c) for c in column.cells if isinstance(c, str) and _bare(c).isdigit()]
    hinted = delimiter == ";" or (delimiter != "," and 1 < max(wholes, default=0) < 4)
    if "," in doubtful or hinted:
        fault = f"{doubtful!r} could hold a decimal mark or a thousands separator."
        column.refuse(column.cells.index(doubtful), f"{fault} Set decimal='.' or decimal=','.")
    return "."


def numbers(column: Column, decimal: str) -> tuple[Array, Array]:
    """Return the column's numbers, and which of them are marked as censored."""
    pattern, table = NUMBER[decimal], TO_PLAIN[decimal]
    values, marked = np.empty(len(column.cells)), np.zeros(len(column.cells), bool)
    for i, cell in enumerate(column.cells):
        if isinstance(cell, float):
            values[i] = cell
        elif pattern.fullmatch(bare := _bare(cell)):
            values[i], marked[i] = float(bare.translate(table)), cell[-1] == "+" or cell[0] == ">"
        else:
            column.refuse(i, _why_not_a_number(cell[:80], decimal))
    return values, marked


def _why_not_a_number(cell: str, decimal: str) -> str:
    if not cell:
        return "the cell is empty. Fill it in, or remove the row."
    if DATE.match(cell):
        return f"{cell!r} is a calendar date. Give ages: the time since each unit's start."
    if re.search(r"\d:\d\d", cell):
        return (
            f"{cell!r} is a clock time or a duration. Convert it to a plain number, such as hours."
        )
    if RANGE.fullmatch(cell):
        return f"{cell!r} looks like {UNSUPPORTED}"
    style = f" with the decimal mark {decimal!r}" if is_number(cell) else ""
    return f"{cell!r} is not a number{style}. Correct it, or remove the row."


def codes_of(cells: Sequence[Cell]) -> list[str]:
    meaning = {cell: plain(cell) for cell in set(cells)}
    return [meaning[cell] for cell in cells]


def censored_flags(column: Column, marked: Array, censored_value: object, events: bool) -> Array:
    """Return True where a row is censored, or is the end of a system's record."""
    codes = codes_of(column.cells)
    distinct = set(codes)
    listed = ", ".join(repr(code) for code in sorted(distinct)[:6])
    for code in distinct & words.OTHER_CENSORING:
        column.refuse(codes.index(code), f"{code!r} means {UNSUPPORTED}")
    ask = f"Say which value means {'end of record' if events else 'censored'} with censored_value=."

    # A header's legend, as in "censored (0 = yes)", can reverse its name.
    legend = re.search(r"[01]", re.sub(r"(?i)1\W*(yes|true)|0\W*(no|false)", "", column.header))
    name = "" if legend else plain(column.header)
    if censored_value is not None:
        censored = {plain(censored_value)}
        failed = distinct - censored
        require(
            failed <= words.FAILED or (len(failed) == 1 and not failed & words.CENSORED),
            f"Column {column.header!r} holds {listed}. With censored_value={censored_value!r} "
            "it may hold just one other value, for failed. Check the value, or recode the column.",
        )
        # A blank beside a real code is more likely forgotten than a failure.
        failed -= {""} if censored <= words.CENSORED | words.FALSE else set()
    elif name in words.ONE_IS_CENSORED | words.ONE_IS_FAILED and (
        distinct & (words.TRUE | words.FALSE) - {"f"}
    ):
        pair = set(words.TRUE), set(words.FALSE)
        censored, failed = pair if name in words.ONE_IS_CENSORED else pair[::-1]
    else:
        censored = set(words.CENSORED | words.END if events else words.CENSORED)
        failed = set(words.FAILED)

    for i, code in enumerate(codes):
        if code in censored or (code in failed and not marked[i]) or (marked[i] and not code):
            continue
        if code in failed:
            column.refuse(i, "the time is marked as censored, but this says failed. Correct one.")
        if not code:
            column.refuse(
                i, "the cell is empty. Fill it in, or name the mark with censored_value=."
            )
        if code in words.END:
            column.refuse(i, f"{code!r} marks a repairable system's record. Read it as events.")
        column.refuse(
            i, f"{code[:80]!r} could mean failed or not; the column holds {listed}. {ask}"
        )
    return np.array([code in censored for code in codes]) | marked
