"""What an exact search knows so far. It is valid at every moment, so a search can be cut off."""

from collections.abc import Callable
from typing import Self

import numpy as np
import pandas as pd

from .clock import STOPS, Clock


class GoodEnough(Exception):
    """Ends a search that needed only to meet a target."""


class Incumbent:
    """The least unreliability found so far, and a bound below which there is none.

    A subclass keeps the design itself, which a solver hands to its `offer`.
    """

    rounding = 0.0  # the share of each bound that is given up for rounding in its arithmetic

    def __init__(self, tolerance: float, clock: Clock) -> None:
        self.tolerance, self.clock = tolerance, clock
        self.unreliability, self.bound = np.inf, 0.0
        self._history: list[tuple[float, float]] = []

    def improve_with(self, solver: Callable[[Self], None]) -> None:
        """Run a solver to its end, or until it is cut off. The clock then says why."""
        try:
            solver(self)
        except GoodEnough:
            pass
        except tuple(STOPS) as reason:
            self.clock.stopped = STOPS[type(reason)]

    def record_bound(self, bound: float) -> None:
        self.bound = max(self.bound, min(bound, self.unreliability) * (1 - self.rounding))
        self._history.append((self.unreliability, self.bound))

    def check_clock(self) -> None:
        self.clock.check(self.unreliability, self.bound)

    def progress(self) -> pd.DataFrame:
        return pd.DataFrame(self._history, columns=["best", "bound"])
