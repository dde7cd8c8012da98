"""Each method's own move, drawn from what a recorded run really did."""

from collections.abc import Callable
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.lines import Line2D
from matplotlib.patches import FancyArrowPatch, Rectangle

from .._common import Array, plural
from ..plots import BLUE, GREEN, ORANGE, RED

State = dict[str, Any]
Place = Callable[[Any], Array]  # from a run's points to the two coordinates of the axes
PURPLE, INK = "#6A3D9A", "#222222"
MOST_MOVES, MOST_WALKERS = 60, 12  # of annealing, in one picture
DOT: dict[str, Any] = {"ls": "", "marker": "o", "ms": 4, "color": BLUE, "mec": "white", "mew": 0.4}
WALKER: dict[str, Any] = DOT | {"ms": 8}
CROSS: dict[str, Any] = {"ls": "", "marker": "x", "ms": 4, "color": RED}
PLUS: dict[str, Any] = {"ls": "", "marker": "+", "ms": 6, "color": GREEN}
RING: dict[str, Any] = {"ls": "", "marker": "o", "ms": 7, "mec": INK, "mfc": "none"}
DIAMOND: dict[str, Any] = {"ls": "", "marker": "D", "ms": 5, "color": ORANGE, "mec": INK}
CLONE: dict[str, Any] = {"ls": "", "marker": ".", "ms": 5, "color": RED}
KEYS = {
    "lambda": {"strings": DOT, "window": {"color": RED}},
    "lambda-refined": {"points": DOT, "window": {"color": RED}},
    "annealing": {"walker": WALKER, "accepted step": {"color": BLUE}, "refused": CROSS},
    "levy-de": {
        "points": DOT,
        "a − b": {"color": GREEN},
        "best + F(a − b)": {"color": RED},
        "member": RING,
        "its trial": DIAMOND,
        "Lévy jump": {"color": PURPLE},
    },
    "immune-clone": {"antibodies": DOT, "parent": RING, "its clones": CLONE, "newcomers": PLUS},
}


def move_key(method: str) -> list[Line2D]:
    """Return the legend's entries for what `draw_move` draws of the method of this name."""
    styles = KEYS.get(method, {"points tried": DOT})
    return [Line2D([], [], label=label, **style) for label, style in styles.items()]


def draw_move(ax: Axes, method: str, state: State, place: Place = np.asarray) -> str:
    """Draw one generation of a run, and how it came about.

    Parameters
    ----------
    ax : matplotlib Axes
    method : str
        The name of the method that made the run. For one of your own, only the points are drawn.
    state : dict
        One of the `states` of ``rm.minimize(..., record=True)``.
    place : callable, optional
        Turns points into the two coordinates of `ax`. By default they have just two variables.

    Returns
    -------
    str
        What happened in that generation.
    """
    return MOVES.get(method, _points)(ax, state, place)


def readable(size: float) -> str:
    """Write a positive number roughly, as 230 and not 2.3e+02."""
    return f"{size:,.0f}" if 10 <= size < 1e7 else f"{size:.2g}"


def _points(ax: Axes, state: State, place: Place) -> str:
    ax.plot(*place(state["points"]).T, **DOT, zorder=4)
    return f"{plural(len(state['points']), 'point')} in this generation."


def _lines(ax: Axes, starts: Array, ends: Array, color: str, width: float) -> None:
    segments = np.stack(np.broadcast_arrays(starts, ends), axis=-2).reshape(-1, 2, 2)
    ax.add_collection(LineCollection(list(segments), colors=color, linewidths=width), autolim=False)


def _arrow(ax: Axes, start: Array, end: Array, color: str) -> None:
    # A Lévy jump can be a billion times as long as a close-up is wide.
    reach = 3 * np.abs([np.ptp(ax.get_xlim()), np.ptp(ax.get_ylim())])
    end = start + (end - start) / max(1, np.max(np.abs(end - start) / reach))
    looks: dict[str, Any] = {"arrowstyle": "-|>", "mutation_scale": 11, "shrinkA": 0, "shrinkB": 0}
    ax.add_patch(FancyArrowPatch(tuple(start), tuple(end), color=color, lw=1.6, zorder=6, **looks))


def _window(ax: Axes, state: State, place: Place) -> str:
    low, high = place(state["window"])
    ax.add_patch(Rectangle(tuple(low), *(high - low), fill=False, ec=RED, lw=1.5, zorder=3))
    return _points(ax, state, place)


def _strings(ax: Axes, state: State, place: Place) -> str:
    _window(ax, state, place)
    low, high = place(state["window"])
    walls = np.linspace(low, high, 6)[1:-1]  # between the leading digit's five cells
    ax.vlines(walls[:, 0], low[1], high[1], color=RED, lw=0.5)
    ax.hlines(walls[:, 1], low[0], high[0], color=RED, lw=0.5)
    if not any(state["frozen"]):
        return "No digit is frozen yet, so the window is the whole box."
    frozen = " and ".join(f"“{digits}…”" for digits in state["frozen"][:3])
    more = ", and so on" if len(state["frozen"]) > 3 else ""
    return f"The variables' digits are frozen at {frozen}{more}. Each cut the window to a fifth."


def _walk(ax: Axes, state: State, place: Place) -> str:
    trials, taken = state["trials"], np.array(state["taken"])  # (moves, walkers, ...)
    # Each move set out from the last trial that was taken, or from where this temperature began.
    numbers = np.arange(1, len(taken) + 1)[:, None]
    latest = np.maximum.accumulate(np.where(taken, numbers, 0))
    visited = np.concatenate([state["origins"][None], trials])
    after = np.take_along_axis(visited, latest[..., None], axis=0)
    before = np.concatenate([state["origins"][None], after[:-1]])

    walkers = min(taken.shape[1], MOST_WALKERS)
    shown = np.s_[-max(MOST_MOVES // walkers, 10) :, :walkers]
    starts, ends, accepted = place(before[shown]), place(trials[shown]), taken[shown]
    _lines(ax, starts[~accepted], ends[~accepted], RED, 0.3)
    ax.plot(*ends[~accepted].T, **CROSS)
    _lines(ax, starts[accepted], ends[accepted], BLUE, 1.2)
    ax.plot(*place(state["points"]).T, **WALKER, zorder=5)
    drawn = f" The last {accepted.size} are drawn." if accepted.size < taken.size else ""
    share = f"{taken.sum()} of {taken.size}"
    return f"At T = {readable(state['temperature'])}, {share} moves were accepted.{drawn}"


def _evolution(ax: Axes, state: State, place: Place) -> str:
    if "origins" not in state:
        _points(ax, state, place)
        return "The first population. Step on to see how the next is made."
    origins, taken = place(state["origins"]), state["taken"]
    first, second = state["partners"]
    # Follow a member whose partners are a typical distance apart.
    member = np.argsort(np.linalg.norm(origins[first] - origins[second], axis=1))[len(origins) // 2]
    left, landing = place(state["jump"])
    best = origins[state["best"]]
    mutant, trial = place(state["mutants"][member]), place(state["trials"][member])
    ax.plot(*origins.T, **DOT, zorder=4)
    _arrow(ax, origins[second[member]], origins[first[member]], GREEN)
    _arrow(ax, best, mutant, RED)
    _arrow(ax, left, landing, PURPLE)
    ax.plot(*np.transpose([origins[member], trial]), ":", color=INK, lw=1)
    ax.plot(*origins[member], **RING, zorder=7)
    ax.plot(*trial, **DIAMOND, zorder=7)

    jump = "was refused"
    if np.array_equal(*state["jump"]):
        jump = "had no length"
    elif np.array_equal(state["origins"][state["best"]], state["jump"][1]):
        jump = "was kept"
    outcome = "replaces it" if taken[member] else "is no better"
    return (
        f"The ringed member's trial {outcome}; {taken.sum()} of {len(taken)} trials won. "
        f"The Lévy jump {jump}."
    )


def _cloning(ax: Axes, state: State, place: Place) -> str:
    parents = place(state["origins"])
    families = place(state["trials"]).reshape(len(parents), -1, 2)
    _points(ax, state, place)
    _lines(ax, parents[:, None], families, RED, 0.6)
    ax.plot(*families.reshape(-1, 2).T, **CLONE, zorder=5)
    ax.plot(*parents.T, **RING, zorder=6)
    ax.plot(*place(state["newcomers"]).T, **PLUS, zorder=6)
    copies = np.repeat(state["parents"], families.shape[1], axis=0)
    flips = (state["clones"] != copies).sum(axis=(1, 2))
    return (
        f"{plural(len(parents), 'parent')} had {plural(len(flips), 'clone')}, with "
        f"{flips.mean():.1f} bits flipped on average. {np.sum(flips == 0)} were exact copies."
    )


MOVES = {
    "lambda": _strings,
    "lambda-refined": _window,
    "annealing": _walk,
    "levy-de": _evolution,
    "immune-clone": _cloning,
}
