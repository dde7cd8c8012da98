"""A DataFrame that prints as a paper's table would: with the digits that tell its rows apart."""

import re
from html import escape
from typing import Any

import numpy as np
import pandas as pd

from .._common import html_block, html_table

SHARED = ("best", "mean", "worst", "reference")  # the columns of one problem that share a scale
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
        return "\n".join([self.as_text().to_string(), *notes])

    def _repr_html_(self) -> str:
        notes = "".join(f"<li>{escape(note)}</li>" for note in self.attrs.get("notes", ()))
        return html_block(f"{html_table(self.as_text(), max_rows=None)}<ul>{notes}</ul>")

    def to_latex(self, buf: Any = None, **options: Any) -> Any:
        """Return a table that needs only the package booktabs. The options are pandas's."""
        if options.keys() & {"float_format", "formatters"}:
            return pd.DataFrame(self).to_latex(buf, **{"escape": True} | options)
        cells = self.as_text().map(_in_mathematics)
        labels = cells.index.to_frame(index=False).astype(str)
        if labels.shape[1] > 1:  # name each problem once
            labels.iloc[:, 0] = labels.iloc[:, 0].mask(labels.iloc[:, 0].duplicated(), "")
        if "columns" in options:
            cells = cells[options.pop("columns")]
        labels = labels.map(_escaped) if options.pop("index", True) else labels[[]]
        printed = pd.concat([labels, cells.reset_index(drop=True)], axis=1)
        printed = printed.rename(columns=lambda name: _escaped(str(name).replace("_", " ")))
        layout = {"column_format": "l" * labels.shape[1] + "r" * cells.shape[1], "index": False}
        return printed.to_latex(buf, **layout | options | {"escape": False})

    def as_text(self) -> pd.DataFrame:
        """Return the cells as they are printed."""
        table = pd.DataFrame(self)
        shared = table.select_dtypes(float).filter(SHARED)
        digits = np.full(len(table), _digits_for(shared))
        if "problem" in table.index.names:
            problems = table.index.get_level_values("problem")
            for problem in problems.unique():
                digits[problems == problem] = _digits_for(shared[problems == problem])
        text = table.astype(object)
        for position, (name, column) in enumerate(table.items()):
            wanted = digits if name in SHARED else np.full(len(table), 2 if name == "sd" else 3)
            text.iloc[:, position] = list(map(_written, column, wanted))
        return text


def _digits_for(table: pd.DataFrame) -> int:
    """Return the fewest digits with which different values look different."""
    values = np.ravel(table)
    # With 1 among them, a reliability of 0.99999 is not rounded up.
    values = np.append(values[np.isfinite(values)], 1.0)

    def different(digits: int) -> int:
        return len({f"{value:.{digits}g}" for value in values})

    enough = (d for d in range(1, MOST_DIGITS + 1) if different(d) == different(MOST_DIGITS))
    return int(np.clip(next(enough) + 1, LEAST_DIGITS, MOST_DIGITS))


def _written(value: Any, digits: int) -> str:
    if not isinstance(value, float):
        return str(value)
    if np.isnan(value):
        return "–"
    return f"{value:#.{digits}g}".rstrip(".") if value else "0"


def _escaped(text: str) -> str:
    return "".join(IN_LATEX.get(character, character) for character in text)


def _in_mathematics(cell: str) -> str:
    if number := re.fullmatch(r"(-?[\d.]+)(?:e([+-]\d+))?", cell):
        digits, exponent = number.groups()
        return rf"${digits} \times 10^{{{int(exponent)}}}$" if exponent else f"${digits}$"
    return {"–": "--", "inf": r"$\infty$", "-inf": r"$-\infty$"}.get(cell, _escaped(cell))
