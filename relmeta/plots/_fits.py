"""Pictures of data and of fitted models."""

from typing import Any, TypeVar

import matplotlib
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from .._common import Array, require
from ..data import Events, Lifetimes
from ..inference import Fit, diagnostics
from ._style import BLUE, GREY, STYLE, ShownOnce, axes_or_new, color_of, literal

Table = TypeVar("Table", pd.DataFrame, pd.Series)


def age_label(data: Lifetimes | Events) -> str:
    return f"age ({literal(data.unit) or 'units of the data'})"


def ages_of(data: Lifetimes | Events, count: int = 200) -> Array:
    """Return ages across the data's range, closer together near zero where curves bend most."""
    longest = data.ends.max() if isinstance(data, Events) else data.times.max()
    return longest * np.linspace(0.02, 1, count) ** 2


def _thinned(table: Table) -> Table:
    """Keep no more points than a picture can show."""
    return table.iloc[np.unique(np.linspace(0, len(table) - 1, min(len(table), 2000)).astype(int))]


def _fitted_curve(ax: Axes, fit: Fit, formula: str, transform: Any = np.asarray) -> Array:
    t = ages_of(fit.data)
    ax.fill_between(
        t, *transform(fit._band(formula, t)), color=BLUE, alpha=0.18, lw=0, label="95% band"
    )
    curve = transform(fit.reference._predict(formula, t))
    ax.plot(t, curve, color="black", label=fit.model)
    if fit.search is not None:
        found = transform(fit._predict(formula, t))
        ax.plot(t, found, "--", color=color_of(fit.method), label=f"by {fit.method}")
    return curve


def reliability_plot(subject: Lifetimes | Fit, ax: Axes | None = None) -> Axes:
    """Draw the Kaplan-Meier estimate, and over it a fit with its 95% profile band."""
    data: Any = subject.data if isinstance(subject, Fit) else subject
    steps = _thinned(diagnostics.kaplan_meier(data)["reliability"])
    ax = axes_or_new(ax)
    heights = np.append(1, steps)
    t = [0, *steps.index, data.times.max()]
    ax.step(t, [*heights, heights[-1]], where="post", color=GREY, label="Kaplan-Meier")
    if 0 < data.censored.sum() <= 500:
        stops = data.times[data.censored]
        at = heights[np.searchsorted(steps.index, stops, "right")]
        ax.plot(stops, at, "|", color=GREY, label="censored")
    if isinstance(subject, Fit):
        _fitted_curve(ax, subject, "_cumulative", lambda cumulative: np.exp(-cumulative))
    ax.set(xlabel=age_label(data), ylabel="reliability S(t)")
    ax.legend()
    return ax


def mean_cumulative_plot(subject: Events | Fit, ax: Axes | None = None) -> Axes:
    """Draw the mean count of failures per system, and over it a fit with its 95% profile band."""
    data: Any = subject.data if isinstance(subject, Fit) else subject
    steps = _thinned(diagnostics.mean_cumulative(data)["mean"])
    ax = axes_or_new(ax)
    ax.step([0, *steps.index], [0, *steps], where="post", color=GREY, label="observed")
    if isinstance(subject, Fit):
        _fitted_curve(ax, subject, "_cumulative")
    ax.set(xlabel=age_label(data), ylabel="failures per system")
    ax.legend(loc="upper left")
    return ax


def hazard_plot(fit: Fit, ax: Axes | None = None) -> Axes:
    """Draw the fitted hazard or intensity, with its 95% profile band."""
    ax = axes_or_new(ax)
    curve = _fitted_curve(ax, fit, "_hazard")
    name = "intensity λ(t)" if isinstance(fit.data, Events) else "hazard h(t)"
    # A hazard that is infinite at age zero must not flatten the rest of the picture.
    ax.set(
        xlabel=age_label(fit.data),
        ylabel=f"{name}, per unit of age",
        ylim=(0, 1.7 * curve[15:].max()),
    )
    return ax


def e_score_plot(fit: Fit, ax: Axes | None = None) -> Axes:
    """Draw the e-scores against their expected values. A good model follows the diagonal."""
    ax, scores = axes_or_new(ax), _thinned(diagnostics.e_scores(fit))
    ax.axline((0, 0), slope=1, color=GREY, lw=1)
    ax.plot(scores["expected"], scores["score"], ".", color=BLUE)
    ax.set(xlabel="expected e-score", ylabel="observed e-score")
    return ax


def ttt_plot(data: Lifetimes, ax: Axes | None = None) -> Axes:
    """Draw the scaled total time on test. A constant hazard follows the diagonal."""
    ax, curve = axes_or_new(ax), _thinned(diagnostics.ttt(data))
    ax.axline((0, 0), slope=1, color=GREY, lw=1)
    ax.plot(curve["failed"], curve["time_on_test"], ".-", color=BLUE)
    ax.set(xlabel="share of failures", ylabel="share of total time on test")
    return ax


def profile_plot(fit: Fit, ax: Axes | None = None, depth: float = 8.0) -> Axes:
    """Draw the profile log-likelihood along the direction the reference scans, and its peaks.

    `depth` is how far below the top to show.
    """
    likelihood, peaks = fit._likelihood, fit._scan.peaks
    require(len(fit.params) > 1, "A model with one parameter has no profile.")
    position = {"improved-nhpp": 2, "power-law": 1}.get(fit.model, 0)
    name, top = list(fit.params)[position], fit.reference.loglik
    first = np.linspace(
        likelihood.box[0, 0], likelihood.box[0, 1], 1500 if likelihood.size < 2000 else 100
    )
    ridge = likelihood.ridge(first).joined(fit._scan.ridge)
    with np.errstate(all="ignore"):
        along, tops = (
            likelihood.to_params(likelihood.to_theta(r.points))[position] for r in (ridge, peaks)
        )
    values, ax = ridge.values + likelihood.offset, axes_or_new(ax)
    ax.plot(along, values, color="black", lw=1, label="profile likelihood")
    ax.plot(tops, peaks.values + likelihood.offset, "o", color="black", mfc="none", label="peaks")
    if fit.search is not None:
        found = fit.params[name]
        ax.plot(found, fit.loglik, "*", ms=12, color=color_of(fit.method), label=fit.method)
    if fit.model == "glfr":
        smallest = 10 ** np.ceil(np.log10(np.quantile(along, 0.1)))  # so that α = 0 has a place
        ax.set_xscale("symlog", linthresh=smallest, linscale=0.7)
    elif position:
        ax.set_xscale("log")
    else:
        shown = along[values > top - depth]
        ax.set_xlim(shown.min(), shown.max())
    floor = max(top - depth, values.min())
    ax.set(xlabel={"alpha": "α", "beta": "β"}.get(name, name), ylabel="log-likelihood ℓ")
    ax.set_ylim(floor - 0.02 * (top - floor), values.max() + 0.08 * (top - floor) + 1e-6)
    ax.legend()
    return ax


def fit_figure(fit: Fit, figure: Figure | None = None) -> Figure:
    """Return the figure for a report: the fit over the data, the hazard, and the e-scores."""
    with matplotlib.rc_context(STYLE):
        if figure is None:
            import matplotlib.pyplot as plt

            figure = plt.figure(FigureClass=ShownOnce)
        figure.set_size_inches(9.6, 3.3)
        figure.set_layout_engine("constrained")
        left, middle, right = figure.subplots(1, 3, width_ratios=(4, 3, 3))
        (mean_cumulative_plot if isinstance(fit.data, Events) else reliability_plot)(fit, left)
        hazard_plot(fit, middle)
        e_score_plot(fit, right)
        estimates = ", ".join(f"{name} = {value:.4g}" for name, value in fit.params.items())
        simulated = " (simulated data)" * ("simulated" in fit.data.source)
        figure.suptitle(f"{fit.model}{simulated}: {estimates}; ℓ = {fit.loglik:.2f}", size="medium")
    return figure
