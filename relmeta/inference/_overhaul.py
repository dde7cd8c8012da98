"""When to overhaul a repairable system."""

from dataclasses import dataclass

import numpy as np

from .._common import Array, Summarised, bisect
from ..models import Likelihood


@dataclass(frozen=True, repr=False)
class Overhaul(Summarised):
    """When to overhaul a repairable system, as `Fit.overhaul` returns it.

    Attributes
    ----------
    age : float
        The overhaul age of least cost rate; infinite if overhaul never pays.
    lower, upper : float
        The confidence limits of that age. Either may be infinite.
    cost_rate : float
        The long-run cost per unit of time, of repairs and overhauls together.
    notes : tuple of str
        What the data leave in doubt.
    """

    age: float
    lower: float
    upper: float
    cost_rate: float
    notes: tuple[str, ...]

    @property
    def pays(self) -> bool:
        """Whether overhauling at some age costs less than never doing so."""
        return bool(np.isfinite(self.age))

    def _summary(self) -> tuple[str, None, tuple[str, ...]]:
        heading = "Overhaul never pays: the fitted intensity does not rise with age"
        if self.pays:
            upper = "never" if np.isinf(self.upper) else f"{self.upper:.5g}"
            heading = f"Overhaul at age {self.age:.5g} (interval {self.lower:.5g} to {upper})"
            heading += f", for a cost of {self.cost_rate:.3g} per unit of time"
        return heading, None, self.notes


def cheapest_ages(likelihood: Likelihood, theta: Array, cost_ratio: float) -> Array:
    """Return the T that minimises (M(T) + cost_ratio) / T, for each column of parameters."""
    grid = likelihood.data.sample.longest * np.geomspace(1e-8, 1e7, 301)
    cost_rates = (likelihood.predict("cumulative", grid, theta) + cost_ratio) / grid
    cheapest = np.fmin(cost_rates, np.inf).argmin(axis=1)[:, None]
    early, late = grid.take(cheapest - 1, mode="clip"), grid.take(cheapest + 1, mode="clip")

    def waiting_pays(age: Array) -> Array:
        """It does while repairs come more slowly than the cost has on average."""
        cost_rate = (likelihood.predict("cumulative", age, theta) + cost_ratio) / age
        return likelihood.predict("hazard", age, theta) < cost_rate

    _, late = bisect(waiting_pays, early, late, steps=44)
    return np.where(cheapest == len(grid) - 1, np.inf, late)[:, 0]


def overhaul_advice(age: float, lower: float, upper: float, longest: float) -> tuple[str, ...]:
    notes = []
    if np.isinf(age) and lower < np.inf:
        notes.append(f"The data do not rule out that it pays, from age {lower:.5g} on.")
    if not np.isinf(age) and np.isinf(upper):
        notes.append("The data do not rule out that overhaul never pays.")
    if longest < age < np.inf:
        notes.append("That age is beyond the longest record, so it is an extrapolation.")
    return tuple(notes)
