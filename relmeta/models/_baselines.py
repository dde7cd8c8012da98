"""The textbook baselines: a constant failure rate, and one that is a power of age.

The exponential and the Poisson process share a likelihood, as do Weibull and the power law.
"""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np
from scipy.special import xlogy

from .._common import Array
from ..data._containers import Events, Lifetimes, Sample
from ._base import Derivatives, Distribution, Model, Process
from ._likelihood import RIVAL_MARGIN, Likelihood, Scan
from ._nhpp import ImprovedNHPP, rescale_power_term
from ._numerics import find_peak, quietly


@dataclass(frozen=True)
class _ConstantRate(Model):
    rate: float

    def _hazard(self, t: Array) -> Array:
        return self.rate + 0 * t

    def _cumulative(self, t: Array) -> Array:
        return self.rate * t

    def _age_at(self, cumulative: Array) -> Array:
        return cumulative / self.rate

    def _derivatives(self, sample: Sample) -> Derivatives:
        count = len(sample.failures)
        score = count / self.rate - sample.ends.sum()
        return np.array([score]), np.array([[-count / self.rate**2]])


class Exponential(_ConstantRate, Distribution):
    """The exponential distribution, h(t) = rate."""


class Poisson(_ConstantRate, Process):
    """The homogeneous Poisson process, λ(t) = rate."""


@dataclass(frozen=True)
class Weibull(Distribution):
    """The Weibull distribution, H(t) = (t / scale)^shape."""

    shape: float
    scale: float

    def _log_hazard(self, t: Array) -> Array:
        return np.log(self.shape / self.scale) + xlogy(self.shape - 1, t / self.scale)

    def _hazard(self, t: Array) -> Array:
        return np.exp(self._log_hazard(t))

    def _cumulative(self, t: Array) -> Array:
        return (t / self.scale) ** self.shape

    def _age_at(self, cumulative: Array) -> Array:
        return self.scale * cumulative ** (1 / self.shape)

    def _derivatives(self, sample: Sample) -> Derivatives:
        k, scale, count = self.shape, self.scale, len(sample.failures)
        logs, h = np.log(sample.ends / scale), self._cumulative(sample.ends)
        excess = h.sum() - count
        score = [count / k + np.log(sample.failures / scale).sum() - h @ logs, k * excess / scale]
        mixed = (excess + k * h @ logs) / scale
        second = [
            [-count / k**2 - h @ logs**2, mixed],
            [mixed, -k * (excess + k * h.sum()) / scale**2],
        ]
        return np.array(score), np.array(second)


@dataclass(frozen=True)
class PowerLaw(Process):
    """The power-law process, M(t) = λ₁ t^β."""

    lambda1: float
    beta: float

    def _improved(self) -> ImprovedNHPP:
        return ImprovedNHPP._unchecked([0.0, self.lambda1, self.beta])

    def _hazard(self, t: Array) -> Array:
        return self._improved()._hazard(t)

    def _cumulative(self, t: Array) -> Array:
        return self._improved()._cumulative(t)

    def _age_at(self, cumulative: Array) -> Array:
        return np.exp((np.log(cumulative) - np.log(self.lambda1)) / self.beta)

    def _derivatives(self, sample: Sample) -> Derivatives:
        score, second = self._improved()._derivatives(sample)
        return score[1:], second[1:, 1:]


class ExponentialLikelihood(Likelihood):
    """Coordinate: ln rate. The maximum is failures / total time."""

    family: ClassVar[type[Model]] = Exponential
    time_powers = (-1,)

    def __init__(self, data: Lifetimes | Events) -> None:
        super().__init__(data)
        self.total = self.sample.ends.sum()
        self.best = np.log(self.count / self.total)
        self.box = self.best + np.array([[-3.0, 2.0]])
        self.limits = self.best + np.array([[-40.0, 10.0]])

    def to_theta(self, points: Array) -> Array:
        return np.exp(points)

    def _ridge(self, first: Array) -> Array:
        expected = np.exp(first) * self.total
        return np.array([self.count * first - expected, self.count - expected])

    def scan(self, margin: float = RIVAL_MARGIN) -> Scan:
        peak = self.ridge(np.array([self.best]))
        return Scan(peak, peak)


class PoissonLikelihood(ExponentialLikelihood):
    family = Poisson


class WeibullLikelihood(Likelihood):
    """Coordinates: ln shape, and ln H at the geometric mean of the failure times.

    For a given shape the other has a closed form, and what is left has one peak.
    """

    family: ClassVar[type[Model]] = Weibull
    time_powers = (0, 1)

    def __init__(self, data: Lifetimes | Events) -> None:
        super().__init__(data)
        self.refuse_if_failures_are_last()
        self.logs = np.log(self.sample.ends)
        self.centre = np.log(self.sample.failures).mean()
        least = -np.log(-self.centre)  # the score equation has no root below this shape
        level = np.log(self.count / len(self.logs))
        self.box = np.array([least + np.array([-0.5, 2.5]), level + np.array([-5.0, 4.0])])
        self.box[0, 1] += np.log1p(np.log(len(self.logs)))
        self.limits = np.array([least + np.array([-20, 20]), level + np.array([-200, 20])])

    def to_theta(self, points: Array) -> Array:
        shape = np.exp(points[0])
        return np.array([shape, np.exp(self.centre - points[1] / shape)])

    def _moments(self, shape: Array) -> tuple[Array, Array, Array]:
        """Return Σ Tᵏ, and the mean and variance of ln T under the weights Tᵏ."""
        weights = np.exp(shape[:, None] * self.logs)
        total = weights.sum(axis=1)
        weights *= self.logs
        mean = weights.sum(axis=1) / total
        weights *= self.logs
        return total, mean, weights.sum(axis=1) / total - mean**2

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
    family = PowerLaw

    def to_theta(self, points: Array) -> Array:
        beta = np.exp(points[0])
        return np.array([np.exp(points[1] - beta * self.centre), beta])

    def rescale(self, log_theta: Array, unit: float) -> Array:
        return np.array(rescale_power_term(log_theta[0], log_theta[1], unit))
