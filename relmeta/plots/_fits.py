"""Pictures of data and of fitted models."""

from typing import Any, TypeVar

import matplotlib
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import LogFormatter
from scipy.special import ndtri_exp

from .._common import Array, quietly, require
from ..data import Events, Lifetimes, as_record, checked, require_kind
from ..inference import Fit, diagnostics
from ._style import BLUE, GREY, STYLE, SYMBOLS, ShownOnce, axes_or_new, color_of, literal

Table = TypeVar("Table", pd.DataFrame, pd.Series)


@checked
def age_label(data: Lifetimes | Events) -> str:
    """Return an axis label with the unit of time of `data`, such as "age (hours)"."""
    return f"age ({literal(data.unit)})" if data.unit else "age"


@checked
def ages_of(data: Lifetimes | Events, count: int = 200) -> Array:
    """Return ages across the data's range, closer together near zero where curves bend most.

    Parameters
    ----------
    data : Lifetimes or Events
    count : int
        How many ages.

    Returns
    -------
    array
        Rising ages. The last is the longest in the record.
    """
    return data.sample.longest * np.linspace(0.02, 1, count) ** 2


def thinned(table: Table) -> Table:
    """Keep no more points than a picture can show."""
    return table.iloc[np.unique(np.linspace(0, len(table) - 1, min(len(table), 2000)).astype(int))]


def _fitted_curve(
    ax: Axes, fit: Fit, curve: str, transform: Any = np.asarray, ages: Array | None = None
) -> Array:
    t = ages_of(fit.data) if ages is None else ages
    band = transform(fit.band(t, curve))
    ax.fill_between(t, *band, color=BLUE, alpha=0.18, lw=0, label="95% band")
    heights = transform(fit.reference.predict(t, curve))
    ax.plot(t, heights, color="black", label=literal(fit.model))
    if fit.search is not None:
        found = transform(fit.predict(t, curve))
        ax.plot(t, found, "--", color=color_of(fit.method), label=f"by {fit.method}")
    return heights


def data_of(subject: Lifetimes | Events | Fit, kind: type) -> Any:
    """Return the record itself, or the one that was fitted. It must be of this kind."""
    data = subject.data if isinstance(subject, Fit) else subject
    require_kind("The data for this plot", data, kind)
    return data


def _observed(data: Lifetimes) -> tuple[pd.Series, str]:
    """Return the estimate of reliability that suits the record, and its name."""
    if data.sample.intervals.counts.size:
        return diagnostics.turnbull(data)["reliability"], "Turnbull"
    return diagnostics.kaplan_meier(data)["reliability"], "Kaplan-Meier"


def _first_entry(subject: Lifetimes | Fit) -> float:
    """Return the fitted S at the earliest entry. The record tells nothing of life before it."""
    if not isinstance(subject, Fit):
        return 1.0
    earliest = data_of(subject, Lifetimes).rows.entry.min()
    return float(np.exp(-subject.predict(earliest)[0]))


@checked
def reliability_plot(subject: Lifetimes | Fit, ax: Axes | None = None) -> Axes:
    """Draw the Kaplan-Meier or Turnbull estimate, and over it a fit with its 95% profile band.

    Parameters
    ----------
    subject : Lifetimes or Fit
        A record, to draw it alone, or a fit to one, to draw both.
    ax : matplotlib Axes, optional
        Where to draw. By default, on a new figure.

    Returns
    -------
    matplotlib Axes
    """
    data = data_of(subject, Lifetimes)
    estimate, name = _observed(data)
    steps, ax = thinned(estimate), axes_or_new(ax)
    heights = np.append(1, steps) * _first_entry(subject)
    t = [data.rows.entry.min(), *steps.index, data.sample.longest]
    ax.step(t, [*heights, heights[-1]], where="post", color=GREY, label=name)
    stops = data.rows.times[data.rows.censored]
    if 0 < len(stops) <= 500:
        at = heights[np.searchsorted(steps.index, stops, "right")]
        ax.plot(stops, at, "|", color=GREY, label="censored")
    if isinstance(subject, Fit):
        _fitted_curve(ax, subject, "cumulative", lambda cumulative: np.exp(-cumulative))
    ax.set(xlabel=age_label(data), ylabel="reliability S(t)")
    ax.legend()
    return ax


# Each paper's height for a cumulative hazard H. Against ln t, its model is a straight line.
PAPERS: dict[str, Any] = {
    "weibull": np.log,
    "lognormal": lambda cumulative: -ndtri_exp(-cumulative),
    "loglogistic": lambda cumulative: np.log(np.expm1(cumulative)),
}


@quietly
@checked
def probability_plot(
    subject: Lifetimes | Fit, ax: Axes | None = None, paper: str | None = None
) -> Axes:
    """Draw the share failed on probability paper, and a fit with its 95% profile band.

    A failure is drawn halfway up its step of the Kaplan-Meier estimate, and an inspection at the
    Turnbull estimate.

    Parameters
    ----------
    subject : Lifetimes or Fit
        A record, to draw it alone, or a fit to one, to draw both.
    ax : matplotlib Axes, optional
        Where to draw. By default, on a new figure.
    paper : {"weibull", "lognormal", "loglogistic"}, optional
        The model that would be a straight line. By default the fitted model, if it is one of these,
        or else the Weibull.

    Returns
    -------
    matplotlib Axes
    """
    data = data_of(subject, Lifetimes)
    model = getattr(subject, "model", "")
    paper = paper or (model if model in PAPERS else "weibull")
    require(paper in PAPERS, f"Choose a paper from: {', '.join(PAPERS)}.")
    height, (estimate, name), ax = PAPERS[paper], _observed(data), axes_or_new(ax)
    require(len(estimate), "A probability plot needs at least one failure.")
    if name == "Kaplan-Meier":
        estimate = (estimate + estimate.shift(fill_value=1.0)) / 2
    points = thinned(estimate) * _first_entry(subject)
    heights = height(-np.log(points.to_numpy()))
    ax.plot(points.index, heights, "o", ms=4, color=GREY, label=name, zorder=3)
    if isinstance(subject, Fit):
        ages = np.geomspace(points.index[0] / 1.5, data.sample.longest * 1.2, 120)
        heights = np.append(heights, _fitted_curve(ax, subject, "cumulative", height, ages))

    least, most = height(-np.log1p(-np.array([1e-6, 0.999])))
    shown = np.clip(np.append(heights[np.isfinite(heights)], height(0.1)), least, most)
    percents = np.array([0.0001, 0.001, 0.01, 0.1, 1, 3, 10, 25, 50, 90, 99.9])
    ax.set_yticks(height(-np.log1p(-percents / 100)), [f"{each:g}" for each in percents])
    ax.set(xscale="log", ylim=(shown.min() - 0.3, shown.max() + 0.3), xlabel=age_label(data))
    ax.xaxis.set_major_formatter("{x:g}")
    ax.xaxis.set_minor_formatter(LogFormatter(minor_thresholds=(1.5, 0.3)))
    ax.set_ylabel(f"per cent failed ({paper.capitalize()} paper)")
    ax.grid(color="0.9")
    ax.legend(loc="upper left")
    return ax


@checked
def mean_cumulative_plot(subject: Events | Fit, ax: Axes | None = None) -> Axes:
    """Draw the mean count of failures per system, and over it a fit with its 95% profile band.

    Parameters
    ----------
    subject : Events or Fit
        A record of repairable systems, to draw it alone, or a fit to one, to draw both.
    ax : matplotlib Axes, optional
        Where to draw. By default, on a new figure.

    Returns
    -------
    matplotlib Axes
    """
    data = data_of(subject, Events)
    steps = thinned(diagnostics.mean_cumulative(data)["mean"])
    ax = axes_or_new(ax)
    start = data.starts.min()
    unseen = subject.predict(start)[0] if isinstance(subject, Fit) else 0.0  # before any watching
    counts = unseen + np.append(0, steps)
    ax.step([start, *steps.index], counts, where="post", color=GREY, label="observed")
    if isinstance(subject, Fit):
        _fitted_curve(ax, subject, "cumulative")
    ax.set(xlabel=age_label(data), ylabel="failures per system")
    ax.legend(loc="upper left")
    return ax


@checked
def hazard_plot(fit: Fit, ax: Axes | None = None) -> Axes:
    """Draw the fitted hazard or intensity, with its 95% profile band.

    Parameters
    ----------
    fit : Fit
        What `rm.fit` returns.
    ax : matplotlib Axes, optional
        Where to draw. By default, on a new figure.

    Returns
    -------
    matplotlib Axes
    """
    ax = axes_or_new(ax)
    curve = _fitted_curve(ax, fit, "hazard")
    name = "intensity λ(t)" if isinstance(fit.data, Events) else "hazard h(t)"
    ax.set(xlabel=age_label(fit.data), ylabel=f"{name}, per unit of age")
    # A hazard that is infinite at age zero, or soars at the end, must not flatten the rest.
    highest, typical = np.nanmax(curve[15:]), np.nanmedian(curve)
    if 0 < 30 * typical < highest:
        ax.set(yscale="log", ylim=(typical / 10, 3 * highest))
    else:
        ax.set(ylim=(0, 1.7 * highest))
    return ax


@checked
def e_score_plot(fit: Fit, ax: Axes | None = None) -> Axes:
    """Draw the e-scores against their expected values. A good model follows the diagonal.

    Parameters
    ----------
    fit : Fit
        What `rm.fit` returns, for a record with exact failure times.
    ax : matplotlib Axes, optional
        Where to draw. By default, on a new figure.

    Returns
    -------
    matplotlib Axes
    """
    ax, scores = axes_or_new(ax), thinned(diagnostics.e_scores(fit))
    ax.axline((0, 0), slope=1, color=GREY, lw=1)
    ax.plot(scores["expected"], scores["score"], ".", color=BLUE)
    ax.set(xlabel="expected e-score", ylabel="observed e-score")
    return ax


@checked
def ttt_plot(data: Any, ax: Axes | None = None) -> Axes:
    """Draw the scaled total time on test. A constant hazard follows the diagonal.

    Parameters
    ----------
    data : Lifetimes or scipy.stats.CensoredData
    ax : matplotlib Axes, optional
        Where to draw. By default, on a new figure.

    Returns
    -------
    matplotlib Axes
    """
    require_kind("data", as_record(data), Lifetimes)
    ax, curve = axes_or_new(ax), thinned(diagnostics.ttt(data))
    ax.axline((0, 0), slope=1, color=GREY, lw=1)
    ax.plot(curve["failed"], curve["time_on_test"], ".-", color=BLUE)
    ax.set(xlabel="share of failures", ylabel="share of total time on test")
    return ax


@checked
def profile_plot(fit: Fit, ax: Axes | None = None, depth: float = 8.0) -> Axes:
    """Draw the profile log-likelihood along the direction the reference scans, and its peaks.

    Parameters
    ----------
    fit : Fit
        What `rm.fit` returns, with two or more free parameters.
    ax : matplotlib Axes, optional
        Where to draw. By default, on a new figure.
    depth : float
        How far below the top to show, in units of log-likelihood.

    Returns
    -------
    matplotlib Axes
    """
    require(len(fit.params) - len(fit.fixed) > 1, "A model with one parameter has no profile.")
    profile, ax = fit.profile(depth), axes_or_new(ax)
    name, top = profile.attrs["along"], fit.reference.loglik
    along, values = profile[name], profile["loglik"]
    ax.plot(along, values, color="black", lw=1, label="profile likelihood")
    ax.plot(fit.peaks[name], fit.peaks["loglik"], "o", color="black", mfc="none", label="peaks")
    if fit.search is not None:
        found = fit.params[name]
        ax.plot(found, fit.loglik, "*", ms=12, color=color_of(fit.method), label=fit.method)
    if fit.model == "glfr":
        smallest = 10 ** np.ceil(np.log10(np.quantile(along, 0.1)))  # so that α = 0 has a place
        ax.set_xscale("symlog", linthresh=smallest, linscale=0.7)
    elif along.min() > 0 and (name == "beta" or along.max() > 1000 * along.min()):
        ax.set_xscale("log")
    else:
        shown = along[values > top - depth]
        ax.set_xlim(shown.min(), shown.max())
    floor = max(top - depth, values.min())
    ax.set(xlabel=SYMBOLS.get(name, name), ylabel="log-likelihood ℓ")
    ax.set_ylim(floor - 0.02 * (top - floor), values.max() + 0.08 * (top - floor) + 1e-6)
    ax.legend()
    return ax


@checked
def fit_figure(fit: Fit, figure: Figure | None = None) -> Figure:
    """Return the figure for a report: the fit over the data, the hazard, and the e-scores.

    For lifetimes, a probability plot comes first.

    Parameters
    ----------
    fit : Fit
        What `rm.fit` returns.
    figure : matplotlib Figure, optional
        An empty figure to draw on, which is resized. By default, a new one.

    Returns
    -------
    matplotlib Figure
    """
    with matplotlib.rc_context(STYLE):
        if figure is None:
            import matplotlib.pyplot as plt

            figure = plt.figure(FigureClass=ShownOnce)
        figure.set_layout_engine("constrained")
        if isinstance(fit.data, Events):
            figure.set_size_inches(9.6, 3.3)
            curve, rate, check = figure.subplots(1, 3, width_ratios=(4, 3, 3))
            mean_cumulative_plot(fit, curve)
        else:
            figure.set_size_inches(9.6, 6)
            paper, curve, rate, check = figure.subplots(2, 2).flat
            probability_plot(fit, paper)
            reliability_plot(fit, curve)
        hazard_plot(fit, rate)
        if fit.data.sample.intervals.counts.size:
            check.text(
                0.5, 0.5, "E-scores do not apply:\nthey need exact failure times.", ha="center"
            )
            check.set_axis_off()
        else:
            e_score_plot(fit, check)
        estimates = ", ".join(f"{name} = {value:.4g}" for name, value in fit.params.items())
        simulated = " (simulated data)" if "simulated" in fit.data.source else ""
        figure.suptitle(
            f"{literal(fit.model)}{simulated}: {estimates}; ℓ = {fit.loglik:.2f}", size="medium"
        )
    return figure
