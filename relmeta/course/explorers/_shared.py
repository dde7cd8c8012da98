"""Pieces that several explorers use."""

from collections.abc import Callable, Sequence
from typing import Any

import ipywidgets as widgets
import numpy as np
from matplotlib.axes import Axes

from ..._common import Array
from .._explorer import slider

Progress = Callable[[float], None]


def seed_slider() -> widgets.ValueWidget:
    return slider("seed", 0, 0, 20)


def some_of(states: Sequence[dict[str, Any]], most: int = 90) -> list[dict[str, Any]]:
    """Pick a playable number of a run's states, more of them early when most happens."""
    picks = np.linspace(0, 1, most) ** 2 * (len(states) - 1)
    return (
        list(states) if len(states) <= most else [states[i] for i in np.unique(picks.astype(int))]
    )


def grid_over(box: Array, count: int) -> Array:
    """Return a grid of points (2, count, count) over a box of two variables."""
    return np.array(np.meshgrid(*np.linspace(box[:, 0], box[:, 1], count).T))


def landscape(ax: Axes, x: Array, y: Array, heights: Array) -> None:
    """Shade a function to be minimised: the lower, the darker. Each shade has an equal area."""
    finite = heights[np.isfinite(heights)]
    levels = np.unique(np.quantile(finite, [0, 0.003, 0.015, 0.05, 0.12, 0.25, 0.45, 0.7, 1]))
    shades = [str(shade) for shade in np.linspace(0.55, 1, len(levels) - 1)]
    ax.contourf(x, y, heights, levels, colors=shades)


def cursor(ax: Axes, x: float) -> None:
    ax.plot([x, x], ax.get_ylim(), color="black", lw=1)


def key(ax: Axes, entries: dict[str, dict[str, Any]], **placing: Any) -> None:
    """Add legend entries for artists that will be drawn later."""
    for label, style in entries.items():
        ax.plot([], [], label=label, **style)
    ax.legend(**placing)
