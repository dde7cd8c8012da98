"""The maxima of the constant rate and of the Weibull, which have one peak each.

The exponential and the Poisson process share a likelihood, as do the Weibull and the power law.
"""

import numpy as np

from ..._common import Array, quietly
from ...data import Events, Lifetimes, Sample
from .._family import Family
from .._numerics import find_peak
from .likelihood import RIVAL_MARGIN, NoMaximumError, Scan
from .ridge import RidgeLikelihood


class ExponentialLikelihood(RidgeLikelihood):
    """Coordinate: ln rate. The maximum is failures / total time watched."""

    coordinates = ("ln rate",)

    def __init__(self, family: Family, data: Lifetimes | Events) -> None:
        super().__init__(family, data)
        ends, entries = self.sample.ends, self.sample.entries
        self.total = ends.total(ends.ages) - entries.total(entries.ages)
        if not self.total > 0:
            raise NoMaximumError("Nothing was watched for any time. Check the entry ages.")
        self.best = np.log(self.count / self.total)
        self.box = self.best + np.array([[-3.0, 2.0]])
        self.limits = self.best + np.array([[-40.0, 10.0]])

    @staticmethod
    def suits(sample: Sample) -> bool:
        return not sample.intervals.counts.size

    def to_theta(self, points: Array) -> Array:
        return np.exp(points)

    def _ridge(self, first: Array) -> Array:
        expected = np.exp(first) * self.total
        return np.array([self.count * first - expected, self.count - expected])

    def scan(self, margin: float = RIVAL_MARGIN) -> Scan:
        peak = self.ridge(np.array([self.best]))
        return Scan(peak, peak)


class WeibullLikelihood(RidgeLikelihood):
    """Coordinates: ln shape, and ln H at the geometric mean of the failure times.

    For a given shape the other has a closed form, and what is left has one peak.
    """

    coordinates = ("ln shape", "ln H at the mean")

    def __init__(self, family: Family, data: Lifetimes | Events) -> None:
        super().__init__(family, data)
        self.refuse_if_failures_are_last()
        failures, ends = self.sample.failures, self.sample.ends
        self.centre = failures.mean(np.log(failures.ages))
        self.logs = np.log(ends.ages)
        units = ends.counts.sum()
        least = -np.log(-self.centre)  # the score equation has no root below this shape
        level = np.log(self.count / units)
        self.box = np.array([least + np.array([-0.5, 2.5]), level + np.array([-5.0, 4.0])])
        self.box[0, 1] += np.log1p(np.log(units))
        self.limits = np.array([least + np.array([-20, 20]), level + np.array([-200, 20])])

    def to_theta(self, points: Array) -> Array:
        shape = np.exp(points[0])
        return np.array([shape, np.exp(self.centre - points[1] / shape)])

    def _moments(self, shape: Array) -> tuple[Array, Array, Array]:
        """Return Σ Tᵏ, and the mean and variance of ln T under the weights Tᵏ."""
        weights = shape[:, None] * self.logs
        np.exp(weights, out=weights)
        total = self.sample.ends.total(weights)
        weights *= self.logs
        mean = self.sample.ends.total(weights) / total
        weights *= self.logs
        return total, mean, self.sample.ends.total(weights) / total - mean**2

    def _ridge(self, first: Array) -> Array:
        shape = np.exp(first)
        total, mean, _ = self._moments(shape)
        level = np.log(self.count / total) + shape * self.centre
        value = self.count * (first + level - self.centre - 1)
        return np.array([level, value, self.count * (1 + shape * (self.centre - mean))])

    @quietly
    def scan(self, margin: float = RIVAL_MARGIN) -> Scan:
        def derivatives(first: Array) -> tuple[Array, Array]:
            shape = np.exp(first)
            _, mean, variance = self._moments(shape)
            pull = shape * (self.centre - mean)
            return 1 + pull, pull - shape**2 * variance

        peak = self.ridge(find_peak(derivatives, self.box[0, :1] + 1.5, *self.limits[0]))
        return Scan(peak, peak)


class PowerLawLikelihood(WeibullLikelihood):
    scanned = "beta"

    def to_theta(self, points: Array) -> Array:
        beta = np.exp(points[0])
        return np.array([np.exp(points[1] - beta * self.centre), beta])
