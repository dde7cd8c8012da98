"""What the playground's three views have in common."""

from collections.abc import Iterable
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, NullLocator

from ..._common import Array
from ...plots import BLUE, RED
from .._explorer import Scene
from .arena import Arena, Entry, Tick

SIDES = {"A": RED, "B": BLUE}  # A is the pinned entry, and B the one on the controls


class View:
    """Some runs, and a picture of them. `work` is done on another thread, and must not draw."""

    remark = ""  # what a reader must know to read the picture
    drawn = 0  # seeds in the picture; the work may have gone on since

    def __init__(self, arena: Arena, entries: dict[str, Entry], budget: int) -> None:
        self.arena, self.entries, self.budget = arena, entries, budget

    def work(self, tick: Tick) -> None:
        raise NotImplementedError

    @property
    def rounds(self) -> int:
        """How many seeds every entry has finished, and so can be drawn before the work ends."""
        return 0

    def scene(self, figure: Figure, close_up: bool) -> Scene:
        raise NotImplementedError

    def code(self) -> str:
        """Return the Python that gives this view's numbers, once `problem` is defined."""
        raise NotImplementedError

    def least(self, runs: Iterable[Any]) -> float:
        """Return the value from which errors are measured."""
        if self.arena.problem.minimum is not None:
            return self.arena.problem.minimum
        least = min(run.records[-1, 1] for run in runs)
        return least if np.isfinite(least) else 0.0


def as_part(tick: Tick, done: int, total: int) -> Tick:
    """Report one run's progress as that of the whole, of which `done` runs came before it."""
    return lambda share: tick((done + share) / total)


def error_axis(ax: Axes, arena: Arena, errors: Array) -> None:
    """Give the vertical axis a logarithmic scale that holds these errors."""
    finite = errors[np.isfinite(errors)]
    low, high = (finite.min(), finite.max()) if finite.size else (1, 1)
    ax.set(
        yscale="log",
        ylim=(10 ** np.floor(np.log10(low / 1.5)), 10 ** np.ceil(np.log10(high * 1.5))),
    )
    ax.set_ylabel(arena.error_label, labelpad=1)
    ax.yaxis.set_major_locator(LogLocator(numticks=6))
    ax.yaxis.set_major_formatter(_as_power)  # mathematics would be slow to set
    ax.yaxis.set_minor_locator(NullLocator())
    if arena.problem.minimum is not None:
        ax.axhline(arena.tolerance, color="black", ls=":", lw=0.8)


def _as_power(value: float, _: Any) -> str:
    power = round(np.log10(value))
    return f"{value:g}" if abs(power) <= 2 else f"1e{power}"


def scatter(count: int) -> Array:
    """Return small sideways shifts, so that equal results do not hide each other."""
    return 0.5 * ((np.arange(count) * 0.618) % 1 - 0.5)
