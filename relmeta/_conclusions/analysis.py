"""The parts of a report on failure data, in their order, as the fields of a Report."""

import warnings
from functools import partial
from typing import Any

import pandas as pd
from matplotlib.figure import Figure

from .. import plots
from ..data import Events, Lifetimes
from ..inference import (
    Answers,
    Fit,
    IntervalWarning,
    Mission,
    answers_from,
    compared_fit,
    diagnostics,
    interval_kind,
    no_failure_figures,
)
from . import ageing, lives, models, systems
from .reading import on_the_reading
from .words import age

READING, DOUBTS = "Check the reading", "What to distrust"


def of_fit(fit: Fit, comparison: pd.DataFrame | None, mission: Mission | None) -> dict[str, Any]:
    data, answers = fit.data, answers_from(fit, comparison, mission)
    tables, notes = _model_tables(fit, comparison)
    if answers.check.passed is not None:
        tables["Checks of fit"] = answers.check.tests
        notes += answers.check.notes

    misfit = models.on_the_misfit(fit, answers)
    if isinstance(data, Events):
        trends = None
        if len(data.times) > data.ends_at_failure.sum():
            trends = tables["Tests for a trend"] = diagnostics.trend_tests(data)
        answer = [ageing.on_the_trend(data, trends, answers), *systems.on_the_mtbf(data, answers)]
        if answers.differ:
            misfit = systems.on_the_machines(data, answers) + misfit
            machines = systems.machines(data, answers)
            title = "Machines, worst first"
            if len(machines) < len(data.ends):
                title += f": the {len(machines)} that stand out most"
            tables = {title: machines} | tables
    else:
        answer = [ageing.on_the_hazard(data, _weibull(fit, comparison))]
        answer += lives.on_the_lives(data, answers)
    if mission:
        answer.append(lives.on_the_mission(data, answers.figures.loc["reliability"], mission))

    doubts = models.on_the_doubts(fit, answers, mission)
    conclusion = {
        **_if_any(READING, on_the_reading(data)),
        **_if_any("No model fits" if answers.chosen else "The model does not fit", misfit),
        "What was read": [f"{data}."],
        "The model": models.on_the_choice(fit, comparison, answers),
        "The answer": answer,
        DOUBTS: doubts,
    }
    details = [
        f"Model {fit.model}, by {fit.method}: log-likelihood {fit.loglik:.5f}, AIC {fit.aic:.2f}.",
        "The tables of its parameters and predictions take that model to be right.",
    ]
    said = {*data.notes, *doubts}
    remarks = [note for note in notes if note.removeprefix("Reference fit: ") not in said]
    if comparison is not None:
        remarks += models.on_the_unranked(comparison)
    subject = "no model fits" if answers.chosen and not answers.fits else fit.model
    return {
        "title": f"Failure analysis: {subject}",
        "conclusion": conclusion,
        "details": details,
        "tables": tables,
        "draw": partial(_draw_fit, fit, answers),
        "remarks": list(dict.fromkeys(remarks)),
        "figures": answers.figures,
        "fits": answers.fits,
    }


def of_no_failures(data: Lifetimes | Events, mission: Mission | None) -> dict[str, Any]:
    figures = no_failure_figures(data, mission)
    end = age(data.sample.longest, data.unit)
    conclusion = {
        **_if_any(READING, on_the_reading(data)),
        "What was read": [f"{data}."],
        "The model": ["None can be fitted or checked until something fails."],
        "The answer": lives.on_no_failures(data, figures, mission),
        DOUBTS: [
            f"The record ends at {end}, and says nothing of wear-out after that. If you know the "
            "Weibull shape, read the bound from the table."
        ],
    }
    return {
        "title": "Failure analysis: no failures",
        "conclusion": conclusion,
        "details": [],
        "tables": {"95% lower bounds, for a Weibull of known shape": lives.bounds_by_shape(data)},
        "draw": partial(_draw_bounds, data),
        "figures": figures,
    }


def _if_any(heading: str, sentences: list[str]) -> dict[str, list[str]]:
    """These headings are alarms in themselves, so they do not stand over nothing."""
    return {heading: sentences} if sentences else {}


def _model_tables(
    fit: Fit, comparison: pd.DataFrame | None
) -> tuple[dict[str, pd.DataFrame], list[str]]:
    """Return the ranking and the model's own intervals, and the notes that go with them."""
    data, kind, tables = fit.data, interval_kind(fit.data), {}
    if comparison is not None:
        ranked = comparison[comparison["delta"].notna()]
        tables["Models, best first"] = ranked.drop(columns="notes").astype({"parameters": int})
    if fit.search is not None:
        tables["Found"] = pd.DataFrame({fit.method: fit.params, "reference": fit.reference.params})
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", IntervalWarning)  # they are listed below the tables
        parameters = fit.intervals(kind=kind)
        if isinstance(data, Events):
            title = f"Indices at age {data.ends.max():g}"
            predictions = fit.indices(data.ends.max(), kind=kind)
        else:
            title = "B-lives: the age by which a percentage has failed"
            predictions = fit.b_life([1, 10, 50], kind=kind)
    for heading, table in ("Parameters", parameters), (title, predictions):
        tables[f"{heading}, with 95% {table.attrs['kind']} intervals"] = table
    if len(fit.peaks) > 1:
        tables["Highest peaks of the likelihood"] = fit.peaks.head(5)
    return tables, [*fit.notes, *parameters.attrs["notes"]]


def _weibull(fit: Fit, comparison: pd.DataFrame | None) -> Fit | None:
    """Return the Weibull's fit, if it is already at hand."""
    if fit.model == "weibull" and not fit.fixed:
        return fit.reference
    if comparison is None or "weibull" not in comparison["delta"].dropna():
        return None
    return compared_fit(comparison, "weibull", fit.data)


def _draw_fit(fit: Fit, answers: Answers) -> Figure:
    if answers.fits:
        return plots.fit_figure(fit, Figure())
    figure = Figure((9.6, 3.4), layout="constrained")
    if answers.differ:
        plots.systems_plot(fit, figure.subplots())
        title = "Each machine's own record"
    else:
        record, check = figure.subplots(1, 2)
        repairable = isinstance(fit.data, Events)
        (plots.mean_cumulative_plot if repairable else plots.reliability_plot)(fit, record)
        plots.check_plot(fit, check)
        title = f"The record, and where the {plots.literal(fit.model)} model strays from it"
    simulated = " (simulated data)" if "simulated" in fit.data.source else ""
    figure.suptitle(title + simulated, size="medium")
    return figure


def _draw_bounds(data: Lifetimes | Events) -> Figure:
    figure = Figure((9.6, 3.4), layout="constrained")
    plots.zero_failure_plot(data, lives.SHAPES, figure.subplots())
    return figure
