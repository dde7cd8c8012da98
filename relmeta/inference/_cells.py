"""The large-sample distribution of a test of fit, when the model's parameters were estimated.

Cut the ages into cells. Each cell's count, less what the model expects and over its standard
deviation, is about standard normal. Fitting removes from those residuals whatever a change of the
parameters could explain. A test's statistic is a function of the running total of what is left.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy.linalg import orth
from scipy.special import chdtrc

from .._common import Array

PATHS = 10_000
# Siegmund's constant: seen only at K points, a random walk's peak looks lower by this over √K.
OVERSHOOT = 0.5826


class Cells(NamedTuple):
    """What a model expects in each cell, and how that moves with each parameter (a row each)."""

    expected: Array
    slopes: Array

    @property
    def shares(self) -> Array:
        return self.expected / self.expected.sum()

    @property
    def walls(self) -> Array:
        """The share of all failures that is expected before each wall between two cells."""
        return np.cumsum(self.shares)[:-1]

    @property
    def widths(self) -> Array:
        """Each wall's weight in an integral over those shares."""
        return (self.shares[:-1] + self.shares[1:]) / 2

    @property
    def tail_weights(self) -> Array:
        """Anderson and Darling's weights, which count the two ends most."""
        return self.widths / (self.walls * (1 - self.walls))

    def running_total(self) -> Array:
        """Return the matrix that takes the cells' residuals to √n (observed − expected share)."""
        size, roots = len(self.expected), np.sqrt(self.shares)
        explained = orth((self.slopes / roots).T, rcond=1e-7)
        before_wall = np.tri(size - 1, size)
        # Shares are of the count observed, so the running total is tied to zero at both ends.
        tied_down = (before_wall - self.walls[:, None]) * roots
        return tied_down - tied_down @ explained @ explained.T

    def squares_p_value(self, statistic: float, weights: Array) -> float:
        """Return the chance that Σ weight · (running total)² exceeds `statistic`.

        That sum is a mixture of χ²(1) variables. Pearson's approximation is the shifted and scaled
        χ² with the same mean, variance and skewness.
        """
        mixture = np.linalg.svdvals(np.sqrt(weights)[:, None] * self.running_total()) ** 2
        c1, c2, c3 = (np.sum(mixture**power) for power in (1, 2, 3))
        freedom = c2**3 / c3**2
        return float(chdtrc(freedom, max(0, freedom + (statistic - c1) * np.sqrt(freedom / c2))))

    def largest_p_value(self, statistic: float) -> float:
        """Return the chance that the running total's greatest size exceeds `statistic`."""
        size = len(self.expected)
        residuals = _normal_points(size)
        largest = np.abs(self.running_total().astype(residuals.dtype) @ residuals).max(axis=0)
        return float((1 + np.sum(largest + OVERSHOOT / np.sqrt(size) >= statistic)) / (1 + PATHS))


@lru_cache(maxsize=1)
def _normal_points(size: int) -> Array:
    """The points for an integral that has no formula: always the same, as in any quadrature."""
    return np.random.default_rng(0).standard_normal((size, PATHS), dtype=np.float32)
