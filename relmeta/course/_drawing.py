"""Pieces that several explorers use, and that yours may."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from .._common import Array, require
from ..optimize import functions, minimize
from ..plots import BLUE, GREY, color_of
from ._explorer import Scene

Progress = Callable[[float], None]


def some_of(states: Sequence[dict[str, Any]], most: int = 90) -> list[dict[str, Any]]:
    """Pick a playable number of a run's states, more of them early when most happens.

    Parameters
    ----------
    states : list of dict
        The `states` of a run made with ``record=True``.
    most : int
        The most to keep.

    Returns
    -------
    list of dict
        The states picked, in order.
    """
    if len(states) <= most:
        return list(states)
    picks = np.linspace(0, 1, most) ** 2 * (len(states) - 1)
    return [states[i] for i in np.unique(picks.astype(int))]


def naming_its_failures(function: Callable[[Array], Any]) -> Callable[[Array], Any]:
    def guarded(point: Array) -> Any:
        try:
            return function(point)
        except Exception as error:
            raise ValueError(
                f"Your function failed at the point {np.round(point, 4).tolist()}, which it "
                f"gets as one array. {type(error).__name__}: {error}"
            ) from error

    return guarded


def as_problem(
    function: Callable[[Array], Any], bounds: Any, variables: int = 0
) -> functions.Problem:
    """Wrap a function of one point. The least value that two long searches find is its minimum.

    Parameters
    ----------
    function : callable
        Takes one point, as an array, and returns a number.
    bounds : sequence of (low, high)
        One pair for each variable.
    variables : int
        Refuse any other number of variables. With 0, any number will do.

    Returns
    -------
    rm.functions.Problem
        Its `fun` takes many points at once, with the variables along the first axis.
    """
    require(bounds is not None, "Give bounds too: one (low, high) pair for each variable.")
    guarded = naming_its_failures(function)
    runs = [
        minimize(guarded, bounds, m, rng=0, max_evaluations=6000)
        for m in ("lambda-refined", "levy-de")
    ]
    best = min(runs, key=lambda run: run.fun)
    require(best.success, best.message)
    require(
        variables in (0, len(best.x)), f"This explorer draws functions of {variables} variables."
    )

    def of_many(points: Array) -> Array:
        return np.apply_along_axis(guarded, 0, points)

    return functions.Problem(
        "your function", of_many, np.array(bounds, dtype=float), best.fun, best.x, True
    )


def grid_over(box: Any, count: int) -> Array:
    """Return a grid of points over a box of two variables.

    Parameters
    ----------
    box : two (low, high) pairs
    count : int
        How many points along each side.

    Returns
    -------
    array of shape (2, count, count)
        The x and the y of each point.
    """
    across, up = (np.linspace(low, high, count) for low, high in box)
    return np.array(np.meshgrid(across, up))


def landscape(ax: Axes, x: Array, y: Array, heights: Array) -> None:
    """Shade a function to be minimised: the lower, the darker.

    Parameters
    ----------
    ax : matplotlib Axes
    x, y : array
        The two halves of what `grid_over` returns.
    heights : array
        The function's value at each of those points.
    """
    finite = heights[np.isfinite(heights)]
    levels = np.unique(np.quantile(finite, [0, 0.003, 0.015, 0.05, 0.12, 0.25, 0.45, 0.7, 1]))
    shades = [str(shade) for shade in np.linspace(0.55, 1, len(levels) - 1)]
    ax.contourf(x, y, heights, levels, colors=shades)


def handle(ax: Axes, x: Any, y: Any, color: str = BLUE) -> None:
    """Mark the point (`x`, `y`) on `ax` as one that can be dragged, with a large dot in `color`."""
    ax.plot(x, y, "o", color=color, ms=11, mec="white", mew=1.5, zorder=9, clip_on=False)


def key(ax: Axes, entries: dict[str, dict[str, Any]], **placing: Any) -> None:
    """Add legend entries for artists that will be drawn later.

    Parameters
    ----------
    ax : matplotlib Axes
    entries : dict
        For each label, the style of its line, as in ``{"your curve": {"color": "red"}}``.
    **placing
        Passed to ``ax.legend``, such as `loc`.
    """
    for label, style in entries.items():
        ax.plot([], [], label=label, **style)
    ax.legend(**placing)


def growing_histories(
    ax: Axes, runs: Mapping[str, Any], minimum: float, floor: float, label: str
) -> Callable[[float], None]:
    """Set up axes on which the errors of several runs grow, frame by frame.

    Parameters
    ----------
    ax : matplotlib Axes
    runs : dict
        Results of `rm.minimize`, by the name of the method, which sets the colour.
    minimum : float
        The least value. A run's error is its best value less this.
    floor : float
        Smaller errors are drawn at this level, since the scale is logarithmic.
    label : str
        For the vertical axis.

    Returns
    -------
    callable
        Takes a number of evaluations, and draws each run as far as that.
    """
    errors = {
        name: np.maximum(run.history["fun"].to_numpy() - minimum, floor)
        for name, run in runs.items()
    }
    spent = {name: run.history["nfev"].to_numpy() for name, run in runs.items()}
    highest = max(np.max(each, where=np.isfinite(each), initial=floor) for each in errors.values())
    first, last = (f(np.concatenate(list(spent.values()))) for f in (np.min, np.max))
    ax.set(xscale="log", yscale="log", xlabel="evaluations", ylabel=label)
    ax.set(xlim=(0.8 * first, 1.2 * last), ylim=(floor / 3, 5 * highest))

    def draw(budget: float) -> None:
        for position, name in enumerate(runs):
            shown = spent[name] <= budget
            x, y = spent[name][shown], errors[name][shown]
            latest = [-1] if shown.any() else None
            ax.plot(x, y, color=color_of(name, position), marker=".", markevery=latest)

    return draw


def bounding_scene(
    figure: Figure,
    value: Callable[[float], float],
    bound: Callable[[float, float], float],
    span: tuple[float, float],
    labels: tuple[str, str],
    maximise: bool,
) -> Scene:
    """Play branch and bound in one variable: halve each range that could still hold the best.

    Parameters
    ----------
    figure : matplotlib Figure
        The empty figure that an explorer gives to its scene.
    value : callable
        ``value(x)`` is the function to search.
    bound : callable
        ``bound(a, b)`` is a value that no x between a and b can beat.
    span : (float, float)
        The range of x.
    labels : (str, str)
        For the horizontal and the vertical axis.
    maximise : bool
        Whether the best value is the highest, or the lowest.

    Returns
    -------
    Scene
        With one frame for each round of halving.
    """
    sign, ranges = 1 if maximise else -1, [span]
    rounds: list[tuple] = []
    best = (-np.inf, np.nan)
    while len(rounds) < 11 and 0 < len(ranges) < 600:
        best = max([best, *((sign * value(sum(r) / 2), sum(r) / 2) for r in ranges)])
        bounds = np.array([bound(*r) for r in ranges])
        kept = sign * bounds >= best[0]
        rounds.append((np.array(ranges), bounds, kept, best))
        ranges = [
            half
            for (a, b), keep in zip(ranges, kept, strict=True)
            if keep
            for half in ((a, (a + b) / 2), ((a + b) / 2, b))
        ]
    gaps = [max(np.max(sign * bounds) - top[0], 1e-300) for _, bounds, _, top in rounds]

    left, right = figure.subplots(1, 2, width_ratios=(5, 2))
    x = np.linspace(*span, 400)
    heights = np.array(list(map(value, x)))
    left.plot(x, heights, color="0.75", lw=1, label="the function")
    reach = abs(np.quantile(sign * heights, 0.25) - best[0])
    shown = sorted([sign * (best[0] - 1.2 * reach), sign * (best[0] + 1.2 * reach)])
    left.set(
        xlabel=labels[0], ylabel=labels[1], ylim=shown if maximise else (max(shown[0], 0), shown[1])
    )
    word = "ceiling" if maximise else "bound"
    styles = {f"{word} on an open range": BLUE, "on a dropped one": GREY}
    key(
        left,
        {name: {"color": c, "lw": 3} for name, c in styles.items()},
        loc="lower center",
        bbox_to_anchor=(0.5, 1.01),
        ncols=3,
    )
    right.set(
        xlim=(-0.5, len(rounds)),
        ylim=(max(min(gaps), max(gaps) * 1e-9) / 2, max(gaps) * 2),
        yscale="log",
    )
    right.set(xlabel="round of halving", ylabel=f"gap: best {word} to best value")

    def draw_ranges(ends: np.ndarray, bounds: np.ndarray, color: str) -> None:
        levels = np.clip(bounds, *left.get_ylim())
        left.hlines(levels, *ends.T, color=color, lw=3, clip_on=False)
        # An arrowhead says that the true level is off the picture.
        for arrow, beyond in ("^", bounds > levels), ("v", bounds < levels):
            middles = ends[beyond].mean(axis=1)
            left.plot(middles, levels[beyond], arrow, color=color, ms=9, clip_on=False)

    def draw(frame: int) -> str:
        so_far = rounds[: frame + 1]
        dropped_ends = np.concatenate([ends[~kept] for ends, _, kept, _ in so_far])
        dropped_bounds = np.concatenate([bounds[~kept] for _, bounds, kept, _ in so_far])
        draw_ranges(dropped_ends, dropped_bounds, GREY)
        ends, bounds, kept, (top, place) = rounds[frame]
        draw_ranges(ends[kept], bounds[kept], BLUE)
        # Late ranges are too narrow to see, so a tick on the axis marks each.
        left.plot(
            ends[kept].mean(axis=1), [left.get_ylim()[0]] * kept.sum(), "|", color=BLUE, ms=16
        )
        left.plot(span, [sign * top] * 2, "k:", lw=1)
        left.plot(place, sign * top, "k*", ms=11)
        right.plot(gaps[: frame + 1], "k.-")
        return (
            f"Round {frame}: {np.sum(~kept)} newly dropped, {np.sum(kept)} open. The best value "
            f"found (star) is {sign * top:.5g}, and nothing can beat it by more than "
            f"{gaps[frame]:.3g}."
        )

    return Scene(draw, len(rounds))
