"""The ground floor: small things that every package uses. It imports nothing of ours."""

from collections.abc import Callable
from html import escape
from numbers import Integral, Real
from pathlib import Path
from typing import Any, TypeAlias, TypeVar

import numpy as np
import pandas as pd

Array: TypeAlias = np.ndarray
Seed: TypeAlias = int | np.random.Generator | np.random.SeedSequence | None
Function = TypeVar("Function", bound=Callable[..., Any])
NEEDS_EXTRA = "This needs the package {}. In a clone of relmeta, run: pip install '.[bench]'"


def require(condition: object, message: str) -> None:
    if not condition:
        raise ValueError(message)


def require_count(name: str, value: object, least: int = 1) -> None:
    valid = isinstance(value, Integral) and int(value) >= least
    require(valid, f"{name} must be a whole number of at least {least}, not {value!r}.")


def require_numbers(**values: object) -> None:
    """Refuse text, lists and the like before a comparison with them raises a TypeError."""
    for name, value in values.items():
        is_number = isinstance(value, Real) or (isinstance(value, np.ndarray) and value.ndim == 0)
        require(is_number, f"{name} must be a number, not {value!r}.")


def bisect(
    is_short: Callable[[Array], Array], low: Array, high: Array, steps: int
) -> tuple[Array, Array]:
    """Halve many brackets at once. `is_short` says where the answer lies between it and `high`."""
    for _ in range(steps):
        middle = (low + high) / 2
        short = is_short(middle)
        low = np.where(short, middle, low)
        high = np.where(short, high, middle)
    return low, high


def quietly(function: Function) -> Function:
    """Silence floating-point warnings: at the edges of a model, 0 and ∞ are real answers."""
    return np.errstate(all="ignore")(function)


def plural(count: int, noun: str) -> str:
    return f"{count} {noun}{'' if count == 1 else 's'}"


def read_only(values: Any, dtype: type = float) -> Array:
    array: Array = np.array(values, dtype=dtype)
    array.flags.writeable = False
    return array


def bundled(folder: str) -> Path:
    """Find `data` or `notebooks`: inside the package in a wheel, beside it in a checkout."""
    package = Path(__file__).resolve().parent
    return (package / "_bundled" if (package / "_bundled").is_dir() else package.parent) / folder


def html_table(table: pd.DataFrame, max_rows: int | None = 60) -> str:
    """Render a table in which all text stays text, for HTML and for MathJax."""
    with pd.option_context("display.max_colwidth", None):
        return table.to_html(float_format="{:.6g}".format, na_rep="", border=0, max_rows=max_rows)


def tables_as_text(tables: dict[str, pd.DataFrame]) -> str:
    shown = {"float_format": "{:.6g}".format, "index_names": False, "na_rep": ""}
    return "\n".join(f"\n{title}\n{table.to_string(**shown)}" for title, table in tables.items())


def html_block(body: str) -> str:
    return f'<div class="tex2jax_ignore mathjax_ignore">{body}</div>'


class Summarised:
    """A result that shows as a heading, a table and notes, in Jupyter and in a terminal."""

    def _summary(self) -> tuple[str, pd.DataFrame | None, tuple[str, ...]]:
        raise NotImplementedError

    def __repr__(self) -> str:
        heading, table, notes = self._summary()
        rows = [] if table is None else [table.to_string(float_format="{:.4g}".format, na_rep="")]
        return "\n".join([heading, *rows, *(f"Note: {note}" for note in notes)])

    def _repr_html_(self) -> str:
        heading, table, notes = self._summary()
        items = "".join(f"<li>{escape(note)}</li>" for note in notes)
        body = "" if table is None else html_table(table)
        return html_block(f"<p><b>{escape(heading)}</b></p>{body}<ul>{items}</ul>")
