"""A DataFrame that prints as a paper's table would: with the digits that tell its rows apart."""

import re
from html import escape
from typing import Any

import numpy as np
import pandas as pd

from .._common import html_block, html_table

LEAST_DIGITS, MOST_DIGITS = 4, 12
IN_LATEX = {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "[": "{[}",  # at the start of a row it would be read as an argument of the line break
    "λ": r"$\lambda$",
    "α": r"$\alpha$",
    "β": r"$\beta$",
    "γ": r"$\gamma$",
    **{character: "\\" + character for character in "&%$#_{}"},
}


class Table(pd.DataFrame):
    """An ordinary DataFrame, but for how it prints. It shows ``attrs["notes"]`` below itself."""

    @property
    def _constructor(self) -> type:
        return Table

    def __repr__(self) -> str:
        notes = (f"Note: {note}" for note in self.attrs.get("notes", ()))
        return "\n".join([self.as_text().to_string(max_rows=200), *notes])

    def _repr_html_(self) -> str:
        notes = "".join(f"<li>{escape(note)}</li>" for note in self.attrs.get("notes", ()))
        return html_block(f"{html_table(self.as_text(), max_rows=200)}<ul>{notes}</ul>")

    def to_latex(self, buf: Any = None, **options: Any) -> Any:
        """Return a table that needs only the package booktabs. The options are pandas's."""
        if options.keys() & {"float_format", "formatters"}:
            return pd.DataFrame(self).to_latex(buf, **{"escape": True, "multirow": False} | options)
        cells = self.as_text().map(_in_mathematics)
        if "columns" in options:
            cells = cells[options.pop("columns")]
        labels = cells.index.to_frame(index=False).astype(str).map(_escaped)
        labels.columns = [name or "" for name in cells.index.names]
        if labels.shape[1] > 1:  # name each problem once
            labels.iloc[:, 0] = labels.iloc[:, 0].mask(labels.iloc[:, 0].duplicated(), "")
        if not options.pop("index", not isinstance(cells.index, pd.RangeIndex)):
            labels = labels[[]]
        headers = [", ".join(map(str, np.ravel(name))) for name in [*labels, *cells]]
        printed = pd.DataFrame(np.hstack([labels, cells]), columns=list(map(_escaped, headers)))
        layout = {"column_format": "l" * labels.shape[1] + "r" * cells.shape[1], "index": False}
        return printed.to_latex(buf, **layout | options | {"escape": False})

    def as_text(self) -> pd.DataFrame:
        """Return the cells as they are printed."""
        if "problem" in self.columns.names:
            return self.T.as_text().T
        cells = self.to_numpy(dtype=object)
        digits = np.full(cells.shape, 3)
        if "measures" in self.attrs:  # these are results, and each problem's share a scale
            is_result = np.vectorize(lambda cell: isinstance(cell, float), otypes=[bool])(cells)
            is_spread = _are_spreads(self.index)[:, None] | _are_spreads(self.columns)
            problems = np.zeros(len(self))
            if "problem" in self.index.names:
                problems = self.index.get_level_values("problem").to_numpy()
            for problem in set(problems):
                its = (problems == problem)[:, None] & is_result & ~is_spread
                digits[its] = _digits_for(cells[its].astype(float))
        text = np.vectorize(_written, otypes=[object])(cells, digits)
        return pd.DataFrame(text, self.index, self.columns)


def _are_spreads(labels: pd.Index) -> np.ndarray:
    return np.array([str(label).lower() == "sd" for label in labels], dtype=bool)


def _digits_for(values: np.ndarray) -> int:
    """Return the fewest digits with which different values look different."""
    # With 1 among them, a reliability of 0.99999 is not rounded up.
    values = np.append(values[np.isfinite(values)], 1.0)

    def different(digits: int) -> int:
        return len({f"{value:.{digits}g}" for value in values})

    enough = (d for d in range(1, MOST_DIGITS + 1) if different(d) == different(MOST_DIGITS))
    return int(np.clip(next(enough) + 1, LEAST_DIGITS, MOST_DIGITS))


def _written(value: Any, digits: Any) -> str:
    if not isinstance(value, float):
        return str(value)
    if np.isnan(value):
        return "–"
    short = f"{value:.{digits}g}"
    # Zeros are added to line the digits up, but not to a number that has been rounded already.
    return short if float(short) == value else f"{value:#.{digits}g}".rstrip(".")


def _escaped(text: str) -> str:
    return "".join(IN_LATEX.get(character, character) for character in text)


def _in_mathematics(cell: str) -> str:
    if number := re.fullmatch(r"(-?[\d.]+)(?:e([+-]\d+))?", cell):
        digits, exponent = number.groups()
        return rf"${digits} \times 10^{{{int(exponent)}}}$" if exponent else f"${digits}$"
    return {"–": "--", "inf": r"$\infty$", "-inf": r"$-\infty$"}.get(cell, _escaped(cell))
