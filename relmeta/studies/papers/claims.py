"""A paper's claim beside our figure, with a verdict computed from the two."""

from dataclasses import dataclass
from html import escape
from typing import NamedTuple

import pandas as pd

from ..._common import Summarised, html_block, html_table


class Claim(NamedTuple):
    claim: str
    paper: str
    ours: str
    verdict: str


# What one paper's check returns: its claims, and supporting tables by title.
Findings = tuple[list[Claim], dict[str, pd.DataFrame]]


def compare_values(
    claim: str,
    paper: float,
    ours: float,
    tolerance: float = 1e-9,
    corrected: float | None = None,
    style: str = ".6g",
) -> Claim:
    """Judge a figure. It is a misprint if a stated correction, and not the figure, matches ours."""
    verdict = "differs"
    if abs(paper - ours) <= tolerance:
        verdict = "reproduced"
    elif corrected is not None and abs(corrected - ours) <= tolerance:
        verdict = "misprint"
    return Claim(claim, format(paper, style), format(ours, style), verdict)


def check(claim: str, paper: str, ours: str, holds: object) -> Claim:
    return Claim(claim, paper, ours, "reproduced" if holds else "differs")


def unavailable(claim: str, paper: str) -> Claim:
    return Claim(claim, paper, "", "data unavailable")


@dataclass(frozen=True, eq=False, repr=False)
class Reproduction(Summarised):
    """The result of `reproduce`.

    Attributes
    ----------
    claims : pandas.DataFrame
        `part`, `claim`, `paper`, `ours` and `verdict`: reproduced, differs, misprint or
        data unavailable.
    tables : dict of pandas.DataFrame
        The runs behind the verdicts, and our additions, by title.
    full : bool
        Whether the papers' own numbers of samples and runs were used.
    """

    claims: pd.DataFrame
    tables: dict[str, pd.DataFrame]
    full: bool

    def _summary(self) -> tuple[str, pd.DataFrame, tuple[str, ...]]:
        counts = ", ".join(
            f"{n} {name}" for name, n in self.claims["verdict"].value_counts().items()
        )
        size = "the papers' sizes" if self.full else "reduced sizes"
        table = self.claims.drop(columns="part").set_index("claim").rename_axis(None)
        return f"{len(table)} claims, at {size}: {counts}", table, ()

    def _repr_html_(self) -> str:
        heading, table, _ = self._summary()
        return html_block(f"<p><b>{escape(heading)}</b></p>{html_table(table, max_rows=None)}")

    def to_markdown(self) -> str:
        """Return every claim and table as Markdown."""
        sections = {
            f"Claims: {part}": claims.drop(columns="part")
            for part, claims in self.claims.groupby("part", sort=False)
        } | {title: table.reset_index() for title, table in self.tables.items()}
        lines = [self._summary()[0] + "."]
        for title, table in sections.items():
            cells = table.map(
                lambda cell: f"{cell:.4g}" if isinstance(cell, float) else cell
            ).replace("nan", "–")
            rows = [table.columns, ["---"] * table.shape[1], *cells.to_numpy()]
            lines += ["", f"### {title}", "", *(f"| {' | '.join(map(str, row))} |" for row in rows)]
        return "\n".join(lines)
