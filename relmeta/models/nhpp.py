"""The improved non-homogeneous Poisson process.

After Ren, Rui and Lei, "Immune clone maximum likelihood estimation of improved
non-homogeneous Poisson process model parameters".
"""

from dataclasses import dataclass

import numpy as np

from .._common import Array, require
from ..data import Sample
from .base import Derivatives, Process


@dataclass(frozen=True)
class ImprovedNHPP(Process):
    """A constant failure intensity plus a power law.

    λ(t) = λ₀ + λ₁ β t^(β−1), and M(t) = λ₀ t + λ₁ t^β.

    Parameters
    ----------
    lambda0, lambda1 : float
        Not negative, and not both zero.
    beta : float
        Above 1 the system wears out; below 1 it improves.

    Examples
    --------
    >>> round(float(ImprovedNHPP(0.1, 0.01, 2).expected_failures(10)), 9)
    2.0
    """

    lambda0: float
    lambda1: float
    beta: float
    _may_be_zero = ("lambda0", "lambda1")

    def __post_init__(self) -> None:
        super().__post_init__()
        require(self.lambda0 + self.lambda1 > 0, "lambda0 and lambda1 cannot both be zero.")

    def _power(self, t: Array, exponent: float) -> Array:
        """Return λ₁ t^exponent, through logarithms since λ₁ may be tiny and the power huge."""
        logs = np.log(self.lambda1) + np.where(exponent == 0, 0.0, exponent * np.log(t))
        return np.where(self.lambda1 == 0, 0.0, np.exp(logs))

    def _hazard(self, t: Array) -> Array:
        return self.lambda0 + self.beta * self._power(t, self.beta - 1)

    def _cumulative(self, t: Array) -> Array:
        return self.lambda0 * t + self._power(t, self.beta)

    def _exact_derivatives(self, sample: Sample) -> Derivatives:
        (t, counts), ends = sample.failures, sample.ends
        lambda1, beta, hazard = self.lambda1, self.beta, self._hazard(t)
        log_t, log_end = np.log(t), np.log(ends.ages)
        power, reach = t ** (beta - 1) / hazard, ends.ages**beta * ends.counts
        bend = power * (1 + beta * log_t)
        gradient = np.array([1 / hazard, beta * power, lambda1 * bend])  # of each ln λ(t)
        expected = [ends.total(ends.ages), reach.sum(), lambda1 * reach @ log_end]
        mixed = bend @ counts - reach @ log_end
        curved = lambda1 * ((power + bend) * log_t @ counts - reach @ log_end**2)
        second = np.array([[0, 0, 0], [0, 0, mixed], [0, mixed, curved]])
        return gradient @ counts - expected, second - gradient * counts @ gradient.T
