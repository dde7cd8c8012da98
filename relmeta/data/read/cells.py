"""What cells mean: numbers in any convention, and codes for failed or censored."""

import contextlib
import re
import unicodedata
from collections.abc import Container, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NoReturn, SupportsInt

import numpy as np
import pandas as pd

from ..._common import Array
from . import vocabulary as words
from .advice import Doubt, Reading
from .vocabulary import plain

HEAD = 500  # rows looked at to find the layout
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
ALL_ONES = str.maketrans("23456789", "11111111")
MONTHS = ["jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"]
MONTH = f"(?:{'|'.join(MONTHS)})[a-z]*"
WEEKDAY = r"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,? )?"
DAY_OR_MONTH = rf"(\d\d?(?!\d)|{MONTH})(?:st|nd|rd|th)?[-/., ]*"
YEAR_LAST = re.compile(rf"(?i){WEEKDAY}{DAY_OR_MONTH * 2}(\d{{4}}|\d\d(?!:))(?!\d)(.*)")
DATE = re.compile(
    rf"(?i){WEEKDAY}(\d{{1,4}}([-/.])\d\d?\2\d|\d{{1,4}}\w?\w?\W*{MONTH}\W*\d|{MONTH}\W+\d\w*\W+\d\d)"
)
PACKED_DATE = re.compile(r"(19|20)\d\d(0[1-9]|1[0-2])(0[1-9]|[12]\d|3[01])(\.0)?")
INTERVAL = re.compile(r"[<≤]=?\s*(.+)|[(\[]?(.+?)\s*(?:(?<![eE])-|–|to|\.\.|;|, )\s*(.+?)[)\]]?")
MISSING = ("nan", "na", "n a", "null", "none", "inf", "-", "?")
OPEN_ENDS = ("", "*", ".", "∞", "infinity", *MISSING)  # what stands for a bound that is not there

POINT = Reading("the decimal mark is a point", {"decimal": "."})
COMMA = Reading("the decimal mark is a comma", {"decimal": ","})


@dataclass(eq=False)
class Column:
    header: str
    cells: list[Cell]
    rows: Sequence[int]  # where each cell is in the file, counting from 1; empty for an option
    name: str | int = ""  # what an option calls it: its header, or else its position

    def at(self, position: SupportsInt, fault: str) -> str:
        """Say where a fault is."""
        if not self.rows:
            return f"{self.header}=: {fault}"
        return f"Row {self.rows[int(position)]}, column {self.header!r}: {fault}"

    def refuse(self, position: SupportsInt, fault: str) -> NoReturn:
        raise ValueError(self.at(position, fault))

    def refuse_any(self, wrong: Array, fault: str) -> None:
        """Refuse the first row that is wrong, if there is one."""
        if wrong.any():
            self.refuse(wrong.argmax(), fault)

    def names(self, noun: str) -> list[str]:
        """Return the spellings, if none is empty and no two differ only in how they are typed."""
        self.refuse_any(
            np.equal(self.levels, "")[self.level_of_row],
            f"the cell is empty. Name the {noun} in every row.",
        )
        seen: dict[str, str] = {}
        for cell, name in zip(self.levels, self.spellings, strict=True):
            typed_plainly = unicodedata.normalize("NFKC", name).casefold().removesuffix(".")
            if (other := seen.setdefault(typed_plainly, name)) != name:
                fault = f"{name!r} and {other!r} may be one {noun}. Spell them alike, or apart."
                self.refuse(self.cells.index(cell), fault)
        return self.spellings

    def take(self, positions: Sequence[int]) -> "Column":
        cells = [self.cells[i] for i in positions]
        return replace(self, cells=cells, rows=[self.rows[i] for i in positions])

    @cached_property
    def words(self) -> set[str]:
        """The words of the header."""
        return set(plain(self.header).split())

    @cached_property
    def levels(self) -> Array:
        """The different cells, in order of appearance. A long column has few, as a rule."""
        return np.array(list(dict.fromkeys(self.cells)), dtype=object)

    @cached_property
    def level_of_row(self) -> Array:
        return pd.factorize(np.array(self.cells, dtype=object))[0]

    @cached_property
    def spellings(self) -> list[str]:
        """The levels as text."""
        return [plain(c) if isinstance(c, float) else " ".join(c.split()) for c in self.levels]

    @cached_property
    def codes(self) -> list[str]:
        """The levels as plain words."""
        return [plain(cell) for cell in self.levels]

    @cached_property
    def distinct(self) -> set[str]:
        return set(self.codes) - {""}

    @property
    def repeats(self) -> bool:
        return len(self.levels) < len(self.cells)

    def holds(self, codes: Container[str]) -> Array:
        """Say which cells are among these words."""
        return np.array([code in codes for code in self.codes])[self.level_of_row]

    @cached_property
    def values(self) -> Array:
        """The numbers, to judge the column by: NaN for any other cell, or all if most are text."""
        numeric = np.array([is_number(cell) for cell in self.cells])
        values = np.full(len(self.cells), np.nan)
        if numeric.sum() >= np.sum(~numeric & ~self.holds(OPEN_ENDS)):
            with contextlib.suppress(ValueError):
                sound = self.take(np.flatnonzero(numeric).tolist())
                values[numeric] = numbers(sound, next(iter(_marks(sound.cells)[0]), "."), np.nan)[0]
        return values

    @property
    def is_numeric(self) -> bool:
        return not np.isnan(self.values).all()

    @cached_property
    def may_hold_intervals(self) -> bool:
        text = "\n".join([cell for cell in self.cells if isinstance(cell, str)])
        return any(sign in text for sign in (*"-<≤–t;([", "..", ", "))

    @cached_property
    def is_whole(self) -> bool:
        """Whether it could hold counts."""
        return bool(np.all((self.values >= 0) & (self.values % 1 == 0) & (self.values < 1e7)))

    @cached_property
    def is_numbering(self) -> bool:
        """Whether it numbers the rows, in any order. From a long run a few may be missing."""
        if len(self.cells) < 2 or self.repeats or not np.all(self.values % 1 == 0):
            return False
        steps = np.diff(self.values[:HEAD])
        is_steady = len(steps) > 4 and steps.min() > 0 and np.median(steps) == 1
        return bool(is_steady or np.ptp(self.values) == len(self.cells) - 1)

    @cached_property
    def is_dates(self) -> bool:
        filled = [str(cell) for cell in self.cells[:200] if plain(cell) not in OPEN_ENDS]
        dates = [cell for cell in filled if DATE.match(cell) and not is_number(cell)]
        is_packed = bool(filled) and all(map(PACKED_DATE.fullmatch, filled))
        return is_packed or len(dates) > len(filled) / 3


def _bare(cell: str) -> str:
    """Remove the marks of a censored time, as in 120+ or >120."""
    return cell.removesuffix("+").removeprefix(">").strip().replace("−", "-")


def is_number(cell: Cell) -> bool:
    return isinstance(cell, float) or any(p.fullmatch(_bare(cell)) for p in NUMBER.values())


def looks_like_data(cell: Cell) -> bool:
    """Whether a cell is a time or a botched one, and so cannot be a title or a header."""
    if isinstance(cell, float) or plain(cell) in MISSING or DATE.match(cell):
        return True
    long_words = set(re.findall(r"[^\W\d]{3,}", cell.casefold())) - words.UNITS
    return bool(re.match(r"[-−+<>≤~≈(\[.,\s]*\d", cell)) and not long_words


def _marks(cells: Iterable[Cell]) -> tuple[dict[str, str], str | None]:
    """Return a cell that proves each decimal mark, and one that could be read either way."""
    proofs: dict[str, str] = {}
    doubtful = None
    # Only the pattern of digits and marks matters, and a long column has few patterns.
    texts = [cell for cell in cells if isinstance(cell, str)][::-1]
    patterns = "\0".join(texts).translate(ALL_ONES).split("\0")
    for cell in reversed(dict(zip(patterns, texts, strict=False)).values()):
        if "," in cell or "." in cell:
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
        raise Doubt(column.at(column.cells.index(doubtful), fault), [POINT, COMMA])
    return "."


def numbers(column: Column, decimal: str, blank: float | None = None) -> tuple[Array, Array]:
    """Return the column's numbers, and which of them are marked as censored.

    With `blank`, an empty cell or an open end such as * is that number, and not an error.
    """
    cells, pattern, table = column.cells, NUMBER[decimal], TO_PLAIN[decimal]
    values, marked = np.empty(len(cells)), np.zeros(len(cells), bool)
    if set(map(type, cells)) == {float} and np.isfinite(cells).all():
        return np.array(cells), marked
    with contextlib.suppress(TypeError, ValueError):  # the quick way, for bare digits and a mark
        text = "\n".join(cells)  # type: ignore[arg-type]
        if re.fullmatch(rf"[0-9{decimal}\n]+", text) and text.count("\n") == len(cells) - 1:
            return np.fromiter(map(float, text.replace(decimal, ".").split("\n")), float), marked
    for i, cell in enumerate(cells):
        if isinstance(cell, float):
            values[i] = blank if blank is not None and np.isinf(cell) else cell
        elif pattern.fullmatch(bare := _bare(cell)):
            values[i], marked[i] = float(bare.translate(table)), cell[-1] == "+" or cell[0] == ">"
        elif blank is not None and plain(cell) in OPEN_ENDS:
            values[i] = blank
        else:
            column.refuse(i, _why_not_a_number(cell[:80], decimal))
    return values, marked


def split_intervals(column: Column) -> tuple[Column, Column] | None:
    """Turn cells such as <3 and 3-8 into a column of lower bounds and one of times."""
    found = {}
    for text in column.levels if column.may_hold_intervals else ():
        if parts := INTERVAL.fullmatch(str(text)[:80]):
            pair = ("0", parts[1]) if parts[1] else (parts[2], parts[3])
            if is_number(pair[0]) and (is_number(pair[1]) or plain(pair[1]) in OPEN_ENDS):
                found[text] = pair
    if not found:
        return None
    lower, upper = zip(*(found.get(cell, (cell, cell)) for cell in column.cells), strict=True)  # type: ignore[arg-type]
    return replace(column, cells=list(lower)), replace(column, cells=list(upper))


def _why_not_a_number(cell: str, decimal: str) -> str:
    if not cell:
        return "the cell is empty. Fill it in."
    if DATE.match(cell):
        return f"{cell!r} is a calendar date, among numbers. Correct it."
    if re.search(r"\d:\d\d", cell):
        return (
            f"{cell!r} is a clock time or a duration. Convert it to a plain number, such as hours."
        )
    style = f" with the decimal mark {decimal!r}" if is_number(cell) else ""
    return f"{cell!r} is not a number{style}. Correct it."
