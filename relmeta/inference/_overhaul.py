"""When to overhaul a repairable system."""

from dataclasses import dataclass

import numpy as np

from .._common import Array, Summarised
from ..models import Likelihood


@dataclass(frozen=True, repr=False)
class Overhaul(Summarised):
    """The overhaul age of least cost rate, with its interval; infinite if overhaul never pays."""

    age: float
    lower: float
    upper: float
    cost_rate: float
    notes: tuple[str, ...]

    @property
    def pays(self) -> bool:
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
    for _ in range(44):
        age = (early + late) / 2
        cost_rate = (likelihood.predict("cumulative", age, theta) + cost_ratio) / age
        # Waiting pays while repairs come more slowly than the cost has on average.
        wait = likelihood.predict("hazard", age, theta) < cost_rate
        early, late = np.where(wait, age, early), np.where(wait, late, age)
    return np.where(cheapest == len(grid) - 1, np.inf, late)[:, 0]


def overhaul_advice(age: float, lower: float, upper: float, longest: float) -> tuple[str, ...]:
    never = np.isinf(age)
    remarks = {
        f"The data do not rule out that it pays, from age {lower:.5g} on.": never
        and lower < np.inf,
        "The data do not rule out that overhaul never pays.": not never and np.isinf(upper),
        "That age is beyond the longest record, so it is an extrapolation.": longest < age < np.inf,
    }
    return tuple(remark for remark, applies in remarks.items() if applies)
