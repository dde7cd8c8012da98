"""Reports on a fit or a design: the conclusion first, then a figure, then the tables."""

import base64
import textwrap
import warnings
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from html import escape

import matplotlib
import pandas as pd
from matplotlib.figure import Figure

from . import _conclusions as say
from . import plots
from ._common import html_block, html_table, require, tables_as_text
from .data import Events, checked, require_arguments
from .inference import Fit, IntervalWarning, diagnostics
from .redundancy import Design

__all__ = ["Report", "design_report", "fit_report"]

DOUBTS = "What to distrust"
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
        What `rm.compare` returns for the same data. The report then says how clearly the model won.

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
    """A report, for a terminal, a notebook or a file. Make one with `of_fit` or `of_design`.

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
    """

    title: str
    conclusion: dict[str, list[str]]
    details: list[str]
    tables: dict[str, pd.DataFrame]
    draw: Callable[[], Figure]

    def __post_init__(self) -> None:
        require_arguments(Report, vars(self))

    @classmethod
    @checked
    def of_fit(cls, fit: Fit, comparison: pd.DataFrame | None = None) -> "Report":
        """Report on a fit: what was read, the model, the answer, and what to distrust.

        Parameters
        ----------
        fit : Fit
            What `rm.fit` returns.
        comparison : DataFrame, optional
            What `rm.compare` returns for the same data. The report then says how clearly the model
            won.

        Returns
        -------
        Report
        """
        is_ranking = comparison is None or {"delta", "notes", "parameters"} <= set(comparison)
        require(is_ranking, "comparison must be the table that rm.compare returns.")
        data = fit.data
        # Profile intervals cover better on small samples; on very large ones Wald's are the same.
        kind = "profile" if data.sample.terms <= 40_000 else "wald"
        checks = {}
        if len(fit.peaks) > 1:
            checks["Highest peaks of the likelihood"] = fit.peaks.head(5)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", IntervalWarning)  # they are listed with the doubts
            parameters = fit.intervals(kind=kind)
            if isinstance(data, Events):
                title = f"Indices at age {data.ends.max():g}"
                answers = fit.indices(data.ends.max(), kind=kind)
                if len(data.times) > data.ends_at_failure.sum():
                    checks["Tests for a trend"] = diagnostics.trend_tests(data)
                answer = say.on_the_trend(answers, checks.get("Tests for a trend"), data)
            else:
                title = "B-lives: the age by which a percentage has failed"
                answers = fit.b_life([1, 10, 50], kind=kind)
                answer = say.on_the_lives(answers, data.unit)
        notes = [*fit.notes, *parameters.attrs["notes"], *answers.attrs["notes"]]
        conclusion = {
            "What was read": [f"{data}."],
            "The model": say.on_the_model(fit, comparison),
            "The answer": answer,
            DOUBTS: list(dict.fromkeys([*say.on_the_record(fit), *notes])),
        }

        details = [
            f"Model {fit.model}, by {fit.method}: log-likelihood {fit.loglik:.5f}, AIC "
            f"{fit.aic:.2f}."
        ]
        tables = {}
        if comparison is not None:
            ranked = comparison["delta"].notna()
            tables["Models, best first"] = (
                comparison[ranked].drop(columns="notes").astype({"parameters": int})
            )
            details += [
                f"{name} was not ranked. {why}"
                for name, why in comparison["notes"][~ranked].items()
            ]
        if fit.search is not None:
            tables["Found"] = pd.DataFrame(
                {fit.method: fit.params, "reference": fit.reference.params}
            )
        for heading, table in ("Parameters", parameters), (title, answers):
            tables[f"{heading}, with 95% {table.attrs['kind']} intervals"] = table
        return cls(
            f"Failure analysis: {fit.model}",
            conclusion,
            details,
            tables | checks,
            lambda: plots.fit_figure(fit, Figure()),
        )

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
            "The answer": [*say.on_the_design(design), *design.notes],
            "Where it is weak": say.on_the_weak_points(design, prices),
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
        """The sentences under "What to distrust"."""
        return self.conclusion.get(DOUBTS, [])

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
        return "\n".join([*lines, "", *self.details, tables_as_text(self.tables)])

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
        """Return the details and the tables, as a piece of HTML."""
        tables = (
            f"<h3>{escape(title)}</h3>{html_table(t, None)}" for title, t in self.tables.items()
        )
        return html_block(
            "\n".join([*(f"<p>{escape(line)}</p>" for line in self.details), *tables])
        )

    def page(self) -> str:
        """Return one self-contained HTML page."""
        return PAGE.format(title=escape(self.title), body=self._repr_html_())

    def __repr__(self) -> str:
        return self.text()

    def _repr_html_(self) -> str:
        return self.conclusion_html() + self.tables_html()
