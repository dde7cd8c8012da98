"""Reports on a fit or a design: the conclusion first, then a figure, then the tables."""

import base64
import textwrap
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from html import escape
from typing import Any

import matplotlib
import pandas as pd
from matplotlib.figure import Figure

from . import plots
from ._common import html_block, html_table, require, tables_as_text
from ._conclusions import analysis, designs
from ._conclusions.analysis import DOUBTS, READING
from .data import Events, Lifetimes, checked, require_arguments
from .inference import Fit, best_fit, compare, mission_of
from .inference import fit as fit_model
from .models import family_of
from .redundancy import Design

__all__ = ["Report", "design_report", "fit_report"]

REMARKS = "Notes on the models and the search"
PAGE = """<!DOCTYPE html>
<html lang="en"><head><meta charset="utf-8"><title>{title}</title><style>
body {{ font: 15px/1.5 system-ui, sans-serif; max-width: 960px; margin: 2em auto; padding: 0 1em }}
table {{ border-collapse: collapse }}
th, td {{ padding: 0.2em 0.8em; text-align: right; border-bottom: 1px solid #ddd }}
</style></head><body><h1>{title}</h1>{body}</body></html>
"""


def fit_report(fit: Fit, comparison: pd.DataFrame | None = None) -> str:
    """Return a self-contained HTML page on a fit.

    Parameters
    ----------
    fit : Fit
        What `rm.fit` returns.
    comparison : DataFrame, optional
        What `rm.compare` returns for the same data. The intervals then allow for the choice of
        model, as in `Report.of_fit`.

    Returns
    -------
    str
        The whole page, with its figure inside it. Write it to a file whose name ends in .html.
    """
    return Report.of_fit(fit, comparison).page()


def design_report(design: Design, time_limit: float | None = 10.0) -> str:
    """Return an HTML page with a design, its diagram, its bound and what each limit costs.

    Parameters
    ----------
    design : Design
        What `rm.allocate` returns.
    time_limit : float
        The seconds allowed for each of the solves that price the limits. With 0 they are skipped.

    Returns
    -------
    str
        The whole page, with its figure inside it. Write it to a file whose name ends in .html.
    """
    return Report.of_design(design, time_limit).page()


@dataclass(frozen=True, repr=False)
class Report:
    """A report, for a terminal, a notebook or a file. Make one with an ``of_`` method.

    Parameters
    ----------
    title : str
        The heading of its page.
    conclusion : dict
        Lists of sentences, by heading.
    details : list of str
        Lines that stand above the tables.
    tables : dict
        DataFrames, by title.
    draw : callable
        Takes no arguments, and returns the matplotlib Figure.
    remarks : list of str
        Lines that stand below the tables: notes on the search, and on models that were not chosen.
    figures : DataFrame, optional
        The `estimate`, `lower` and `upper` in the conclusion, for those of `b10`, `median`, `mtbf`
        and `reliability` that apply. An estimate is NaN if the record gives only a limit.
    fits : bool
        False if no model describes the record, or the one that was asked for does not.
    """

    title: str
    conclusion: dict[str, list[str]]
    details: list[str]
    tables: dict[str, pd.DataFrame]
    draw: Callable[[], Figure]
    remarks: list[str] = field(default_factory=list)
    figures: pd.DataFrame | None = None
    fits: bool = True

    def __post_init__(self) -> None:
        require_arguments(Report, vars(self))

    @classmethod
    @checked
    def of_record(
        cls,
        data: Lifetimes | Events,
        model: Any = None,
        *,
        at: float | None = None,
        given: float | None = None,
    ) -> "Report":
        """Report on a record, as ``relmeta fit`` does. With no failures it gives lower bounds.

        Parameters
        ----------
        data : Lifetimes or Events
            What `rm.read_data` returns.
        model : optional
            Anything that `rm.fit` takes. By default all that suit are compared.
        at, given : float, optional
            As for `of_fit`.

        Returns
        -------
        Report
        """
        if not data.sample.failed:
            if model is not None:
                family_of(model, data)  # a wrong name is still an error
            return cls(**analysis.of_no_failures(data, mission_of(at, given)))
        if model is not None:
            return cls.of_fit(fit_model(data, model), at=at, given=given)
        comparison = compare(data)
        return cls.of_fit(best_fit(comparison, data), comparison, at=at, given=given)

    @classmethod
    @checked
    def of_fit(
        cls,
        fit: Fit,
        comparison: pd.DataFrame | None = None,
        *,
        at: float | None = None,
        given: float | None = None,
    ) -> "Report":
        """Report on a fit: what was read, whether the model fits, the answer, and what to distrust.

        Parameters
        ----------
        fit : Fit
            What `rm.fit` returns.
        comparison : DataFrame, optional
            What `rm.compare` returns for the same data. If the fit's model came first in it, the
            intervals allow for its close rivals; and if it fails the check of fit, the figures come
            from the record alone. Otherwise they are the model's own.
        at : float, optional
            Also give the reliability at this age.
        given : float, optional
            With `at`: for a unit that has reached this age. For a repairable system, the answer is
            the chance of no failure between the two.

        Returns
        -------
        Report
        """
        columns = {"delta", "notes", "parameters", "aic", "aicc"}
        is_ranking = comparison is None or columns <= set(comparison)
        require(is_ranking, "comparison must be the table that rm.compare returns.")
        return cls(**analysis.of_fit(fit, comparison, mission_of(at, given)))

    @classmethod
    @checked
    def of_design(
        cls, design: Design, time_limit: float | None = 10.0, front: pd.DataFrame | None = None
    ) -> "Report":
        """Report on a design: what was read, the answer, where it is weak, and what to distrust.

        Parameters
        ----------
        design : Design
            What `rm.allocate` returns.
        time_limit : float
            The seconds allowed for each of the solves that price the limits. With 0 they are
            skipped.
        front : DataFrame, optional
            What `rm.front` returns, to be drawn and listed too.

        Returns
        -------
        Report
        """

        def draw() -> Figure:
            width, height = plots.diagram_size(design.problem)
            heights = [height] if front is None else [height, 3]
            figure = Figure((width, sum(heights)), layout="constrained")
            axes = figure.subplots(len(heights), squeeze=False, height_ratios=heights)[:, 0]
            plots.block_diagram(design, axes[0])
            if front is not None:
                plots.front_plot(front, axes[1])
            return figure

        tables = {"Bill of materials": design.parts, "Subsystems": design.to_frame()}
        prices = None
        if time_limit and design.target is None and design.problem.limits:
            prices = design.shadow_prices(time_limit=time_limit).round({"slack": 6})
            tables["Limits, and the reliability that one unit or 10% more would gain"] = prices
        doubts = [
            "Parts are taken to fail independently: one cause that stops several is not "
            "allowed for."
        ]
        if front is not None:
            is_front = "design" in front and "complete" in front.attrs
            require(is_front, "front must be what rm.front returns.")
            tables[f"The front against {front.index.name}"] = front.drop(columns="design")
            if not front.attrs["complete"]:
                doubts.append("The front was cut off, and lacks its cheapest designs.")
        conclusion = {
            "What was read": [
                str(design.problem).partition("\n")[0],
                *filter(None, [getattr(design.problem, "source", "")]),
            ],
            "The answer": [*designs.on_the_design(design), *design.notes],
            "Where it is weak": designs.on_the_weak_points(design, prices),
            DOUBTS: doubts,
        }
        details = (
            [] if design.target else [f"Upper bound on reliability: {design.upper_bound:.12f}"]
        )
        return cls(
            f"Redundancy allocation: {design.problem.name}", conclusion, details, tables, draw
        )

    @property
    def notes(self) -> list[str]:
        """The sentences under "Check the reading" and "What to distrust"."""
        return [*self.conclusion.get(READING, []), *self.conclusion.get(DOUBTS, [])]

    @cached_property
    def picture(self) -> bytes:
        """The figure, as a PNG."""
        with matplotlib.rc_context(plots.STYLE):
            return plots.png(self.draw())

    def text(self) -> str:
        """Return the conclusion and the tables as plain text, for a terminal."""
        lines = []
        for heading, sentences in self.conclusion.items():
            lines += [heading] if sentences else []
            lines += [textwrap.indent(sentence, "  ") for sentence in sentences]
        lines += ["", *self.details, tables_as_text(self.tables)]
        if self.remarks:
            lines += ["", REMARKS, *(f"  {remark}" for remark in self.remarks)]
        return "\n".join(lines)

    def conclusion_html(self) -> str:
        """Return the conclusion and the figure, as a piece of HTML."""
        parts = [
            f"<p><b>{escape(heading)}.</b> {'<br>'.join(map(escape, sentences))}</p>"
            for heading, sentences in self.conclusion.items()
            if sentences
        ]
        source = f"data:image/png;base64,{base64.b64encode(self.picture).decode()}"
        picture = f'<img style="max-width:100%" alt="Figure of the result" src="{source}">'
        return html_block("\n".join([*parts, picture]))

    def tables_html(self) -> str:
        """Return the details, the tables and the remarks, as a piece of HTML."""
        parts = [f"<p>{escape(line)}</p>" for line in self.details]
        parts += [
            f"<h3>{escape(title)}</h3>{html_table(t, None)}" for title, t in self.tables.items()
        ]
        if self.remarks:
            parts += [f"<h3>{REMARKS}</h3>", *(f"<p>{escape(line)}</p>" for line in self.remarks)]
        return html_block("\n".join(parts))

    def page(self) -> str:
        """Return one self-contained HTML page."""
        return PAGE.format(title=escape(self.title), body=self._repr_html_())

    def __repr__(self) -> str:
        return self.text()

    def _repr_html_(self) -> str:
        return self.conclusion_html() + self.tables_html()
