"""Reports: one self-contained HTML page for a fit or a design."""

import base64
import warnings
from html import escape

import matplotlib
import pandas as pd
from matplotlib.figure import Figure

from ._common import html_block, html_table
from .data import Events
from .inference import Fit, IntervalWarning, diagnostics
from .plots import STYLE, block_diagram, diagram_size, fit_figure, png
from .redundancy import Design

__all__ = ["design_report", "fit_report"]

PAGE = """<!DOCTYPE html>
<html lang="en"><head><meta charset="utf-8"><title>{title}</title><style>
body {{ font: 15px/1.5 system-ui, sans-serif; max-width: 960px; margin: 2em auto; padding: 0 1em }}
table {{ border-collapse: collapse }}
th, td {{ padding: 0.2em 0.8em; text-align: right; border-bottom: 1px solid #ddd }}
</style></head><body><h1>{title}</h1>{body}</body></html>
"""


def fit_report(fit: Fit, comparison: pd.DataFrame | None = None) -> str:
    """Return a page with the estimates, intervals, figures and notes, and `compare`'s table."""
    return _page(f"Failure analysis: {fit.model}", _fit_html(fit, comparison))


def design_report(design: Design, time_limit: float = 10.0) -> str:
    """Return a page with the design, its diagram, its bound and what each limit costs."""
    return _page(f"Redundancy allocation: {design.problem.name}", _design_html(design, time_limit))


def _fit_tables(fit: Fit) -> tuple[dict[str, pd.DataFrame], list[str]]:
    """Return the tables of a report by title, and its notes."""
    data = fit.data
    # Profile intervals cover better on small samples; on very large ones Wald's are the same.
    kind = "profile" if data.sample.terms <= 40_000 else "wald"
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", IntervalWarning)  # they are listed with the notes
        tables = {"Parameters": fit.intervals(kind=kind)}
        if isinstance(data, Events):
            tables[f"Indices at age {data.ends.max():g}"] = fit.indices(data.ends.max(), kind=kind)
        else:
            tables["B-lives: the age by which a percentage has failed"] = fit.b_life(
                [1, 10, 50], kind=kind
            )
    notes = [*fit.notes, *(note for table in tables.values() for note in table.attrs["notes"])]
    tables = {f"{title}, with 95% {t.attrs['kind']} intervals": t for title, t in tables.items()}
    if isinstance(data, Events) and len(data.times) > data.ends_at_failure.sum():
        tables["Tests for a trend"] = diagnostics.trend_tests(data)
    if len(fit.peaks) > 1:
        tables["Highest peaks of the likelihood"] = fit.peaks.head(5)
    return tables, list(dict.fromkeys(notes))


def _ranking(comparison: pd.DataFrame) -> tuple[pd.DataFrame, list[str]]:
    """Split a comparison into the models that were fitted, and why the others were not."""
    fitted = comparison["loglik"].notna()
    refused = [
        f"{name} was not fitted. {why}" for name, why in comparison["notes"][~fitted].items()
    ]
    return comparison[fitted].drop(columns="notes").astype({"parameters": int}), refused


def _fit_html(fit: Fit, comparison: pd.DataFrame | None) -> str:
    tables, notes = _fit_tables(fit)
    if comparison is not None:
        ranked, refused = _ranking(comparison)
        tables, notes = {"Models, best first": ranked} | tables, notes + refused
    heading = f"{fit._summary()[0]}. Method: {fit.method}."
    return _sections(heading, fit_figure(fit, Figure()), notes, tables)


def _design_html(design: Design, time_limit: float) -> str:
    heading, parts, notes = design._summary()
    with matplotlib.rc_context(STYLE):
        figure = Figure(diagram_size(design.problem))
        block_diagram(design, figure.subplots())
    prices = design.shadow_prices(time_limit=time_limit).round({"slack": 6})
    tables = {"Subsystems": parts, "Limits, and the reliability that 10% more would gain": prices}
    bound = f"No design within the limits has a reliability above {design.upper_bound:.12f}."
    return _sections(heading, figure, [*notes, bound], tables)


def _sections(
    heading: str, figure: Figure, notes: list[str], tables: dict[str, pd.DataFrame]
) -> str:
    picture = base64.b64encode(png(figure)).decode()
    parts = [
        f"<p>{escape(heading)}</p>",
        '<img style="max-width:100%" alt="Figure of the result" '
        f'src="data:image/png;base64,{picture}">',
        f"<ul>{''.join(f'<li>{escape(note)}</li>' for note in notes)}</ul>",
        *(f"<h3>{escape(title)}</h3>{html_table(table, None)}" for title, table in tables.items()),
    ]
    return html_block("\n".join(parts))


def _page(title: str, body: str) -> str:
    return PAGE.format(title=escape(title), body=body)
