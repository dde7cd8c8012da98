"""Pictures of searches and of races."""

from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from .._common import require
from ..data import checked
from ._style import axes_or_new, color_of, literal

if TYPE_CHECKING:
    from ..studies import Race


@checked
def history_plot(
    results: Mapping[str, Any], ax: Axes | None = None, minimum: float = 0.0, floor: float = 1e-16
) -> Axes:
    """Draw how far above `minimum` each result of `minimize` was, as evaluations were spent.

    Parameters
    ----------
    results : dict
        Results of `rm.minimize`, each under the label for its line.
    ax : matplotlib Axes, optional
        Where to draw. By default, on a new figure.
    minimum : float
        The function's least value.
    floor : float
        Smaller errors are drawn at this level, since the scale is logarithmic.

    Returns
    -------
    matplotlib Axes
    """
    ax = axes_or_new(ax)
    for position, (method, result) in enumerate(results.items()):
        require(
            hasattr(result, "history"), f"results[{method!r}] must be what rm.minimize returns."
        )
        error = np.maximum(result.history["fun"] - minimum, floor)
        color = color_of(method, position)
        ax.step(
            result.history["nfev"], error, where="post", color=color, label=literal(str(method))
        )
    ax.set(yscale="log", xlabel="evaluations", ylabel="best value above the minimum")
    ax.locator_params(axis="x", nbins=4)
    ax.legend()
    return ax


def _chosen(race: "Race", problem: str | None) -> str:
    return race.problem_named(problem or race.runs["problem"].iloc[0])


def _by_method(
    table: pd.DataFrame, problem: str, ax: Axes
) -> Iterator[tuple[pd.DataFrame, dict[str, Any]]]:
    require(problem in table.index.unique("problem"), f"This needs the minimum of {problem}.")
    ax.set_title(literal(problem))
    rows = table.xs(problem, level="problem")
    for position, method in enumerate(rows.index.unique("method")):
        style = {"color": color_of(method, position), "label": literal(method)}
        yield rows[rows.index.get_level_values("method") == method], style


@checked
def convergence_plot(race: "Race", problem: str | None = None, ax: Axes | None = None) -> Axes:
    """Draw each method's median error, and a band that holds the middle half of the runs.

    Parameters
    ----------
    race : Race
        What `rm.race` returns.
    problem : str, optional
        The name of one of its problems. By default, the first.
    ax : matplotlib Axes, optional
        Where to draw. By default, on a new figure.

    Returns
    -------
    matplotlib Axes
    """
    ax, floor = axes_or_new(ax), max(race.tolerance / 100, 1e-16)
    for rows, style in _by_method(race.convergence().clip(lower=floor), _chosen(race, problem), ax):
        spent = rows.index.get_level_values("evaluations")
        ax.fill_between(spent, rows["lower"], rows["upper"], color=style["color"], alpha=0.15, lw=0)
        ax.plot(spent, rows["median"], **style)
    ax.set(xscale="log", yscale="log", xlabel="evaluations", ylabel="error")
    of_this_problem = race.runs["problem"] == _chosen(race, problem)
    if race.runs["error"][of_this_problem].isna().all():
        ax.set_ylabel("above the best value found")
    ax.legend(loc="lower left")
    return ax


@checked
def run_length_plot(race: "Race", problem: str | None = None, ax: Axes | None = None) -> Axes:
    """Draw the share of runs that had succeeded by each number of evaluations.

    Parameters
    ----------
    race : Race
        What `rm.race` returns.
    problem : str, optional
        The name of one of its problems. By default, the first.
    ax : matplotlib Axes, optional
        Where to draw. By default, on a new figure.

    Returns
    -------
    matplotlib Axes
    """
    ax = axes_or_new(ax)
    for rows, style in _by_method(race.run_lengths(), _chosen(race, problem), ax):
        ax.step(rows.index.get_level_values("evaluations"), rows["solved"], where="post", **style)
    ax.set(xscale="log", xlabel="evaluations", ylabel="share of runs solved", ylim=(-0.03, 1.03))
    ax.legend(loc="upper left")
    return ax


@checked
def success_plot(race: "Race", problem: str | None = None, ax: Axes | None = None) -> Axes:
    """Draw each method's success rate, with its 95% interval.

    Parameters
    ----------
    race : Race
        What `rm.race` returns.
    problem : str, optional
        The name of one of its problems. By default, the first.
    ax : matplotlib Axes, optional
        Where to draw. By default, on a new figure.

    Returns
    -------
    matplotlib Axes
    """
    ax, labels = axes_or_new(ax), []
    for height, (rows, style) in enumerate(
        _by_method(race.success_rates(), _chosen(race, problem), ax)
    ):
        ax.hlines(height, rows["lower"], rows["upper"], style["color"])
        ax.plot(rows["rate"], height, "o", color=style["color"])
        labels.append(style["label"])
    ax.set_yticks(range(len(labels)), labels)
    ax.set(xlabel="success rate", xlim=(-0.05, 1.05), ylim=(len(labels) - 0.5, -0.5))
    return ax


@checked
def targets_plot(race: "Race", group: str | None = None, ax: Axes | None = None) -> Axes:
    """Draw the share of targets reached against evaluations, over all problems or one group.

    Parameters
    ----------
    race : Race
        What `rm.race` returns.
    group : str, optional
        One of the values in ``race.groups``. By default, all problems together.
    ax : matplotlib Axes, optional
        Where to draw. By default, on a new figure.

    Returns
    -------
    matplotlib Axes
    """
    ax, known = axes_or_new(ax), set(race.groups.values())
    require(group is None or group in known, f"Choose a group from: {', '.join(sorted(known))}.")
    shares = race.targets_reached() if group is None else race.targets_reached(True).loc[group]
    for position, (method, row) in enumerate(shares.iterrows()):
        color = color_of(method, position)
        ax.step(row.index, row, where="post", color=color, label=literal(method))
    ax.set(xscale="log", xlabel="evaluations", ylabel="share of targets reached", ylim=(0, 1))
    ax.set_title(literal(group or "all problems"))
    ax.legend(loc="upper left")
    return ax


@checked
def box_plot(race: "Race", problem: str | None = None, ax: Axes | None = None) -> Axes:
    """Draw how each method's runs ended, in the problem's own terms, beside the reference.

    A box holds the middle half of the runs, and each dot is one run.

    Parameters
    ----------
    race : Race
    problem : str, optional
        Its name. By default, the first.
    ax : matplotlib Axes, optional
        Where to draw. By default, on a new figure.

    Returns
    -------
    matplotlib Axes
    """
    ax, results, labels = axes_or_new(ax), race.results(), []
    measures = results.attrs["measures"]
    problem = _chosen(race, problem)
    for height, (rows, style) in enumerate(_by_method(results.to_frame(), problem, ax)):
        found = rows["result"].dropna()
        missing = f" ({len(rows) - len(found)} infeasible)" if len(found) < len(rows) else ""
        labels.append(style["label"] + missing)
        box: dict[str, Any] = {"widths": 0.6, "whis": (0, 100), "medianprops": {"color": "black"}}
        ax.boxplot(found, positions=[height], orientation="horizontal", **box)
        shifts = np.linspace(-0.2, 0.2, len(found))
        ax.plot(found, height + shifts, ".", color=style["color"])
    reference = race.table().loc[problem].get("reference")
    if reference is not None and reference.notna().all():
        ax.axvline(reference.iloc[0], color="black", ls=":", label="reference")
        ax.legend(loc="lower right", bbox_to_anchor=(1, 1))
    ax.set_yticks(range(len(labels)), labels)
    ax.set(xlabel=measures[problem], ylim=(len(labels) - 0.5, -0.5))
    ax.locator_params(axis="x", nbins=4)
    return ax


@checked
def rank_plot(race: "Race", ax: Axes | None = None) -> Axes:
    """Draw each method's mean rank over the problems, with Nemenyi's critical difference.

    Two methods differ, at the 5% level, if their bars do not overlap.

    Parameters
    ----------
    race : Race
    ax : matplotlib Axes, optional
        Where to draw. By default, on a new figure.

    Returns
    -------
    matplotlib Axes
    """
    ax, table = axes_or_new(ax), race.friedman()
    ranks, half = table["mean_rank"].sort_values(), table.attrs["critical_difference"] / 2
    for height, (method, rank) in enumerate(ranks.items()):
        color = color_of(method, table.index.get_loc(method))
        ax.errorbar(rank, height, xerr=half, fmt="o", color=color, capsize=4)
    ax.set_yticks(range(len(ranks)), map(literal, ranks.index))
    ax.set(xlabel="mean rank (1 is the best); bars that overlap are undecided")
    ax.set(
        ylim=(len(ranks) - 0.5, -0.5), title=f"Friedman's test: p = {table.attrs['p_value']:.2g}"
    )
    return ax
