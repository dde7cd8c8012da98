"""The improved non-homogeneous Poisson process (NHPP).

After Ren, Rui and Lei, "Immune clone maximum likelihood estimation of improved
non-homogeneous Poisson process model parameters". The paper's search is
optimize/immune_clone.py, and the scan that checks it is reference/nhpp_scan.py.
"""

from dataclasses import dataclass

import numpy as np

from .._common import Array, require
from ..data import Sample
from .base import Derivatives, Process


@dataclass(frozen=True)
class ImprovedNHPP(Process):
    """The improved NHPP of Ren, Rui and Lei: a constant failure intensity plus a power law.

    For a repairable system of age t, the intensity and the expected count of failures are::

        λ(t) = λ₀ + λ₁ β t^(β−1)
        M(t) = λ₀ t + λ₁ t^β

    Parameters
    ----------
    lambda0 : float
        λ₀ ≥ 0, the rate of the failures that do not depend on age. At 0 this is `PowerLaw`.
    lambda1 : float
        λ₁ ≥ 0, the power law's expected count at age 1. At 0 this is `Poisson`. λ₀ and λ₁
        cannot both be zero.
    beta : float
        β > 0, the shape. Above 1 the system wears out; below 1 it improves.

    Examples
    --------
    >>> system = ImprovedNHPP(lambda0=0.1, lambda1=0.01, beta=2)
    >>> system.expected_failures([10, 20]).round(6).tolist()
    [2.0, 6.0]
    >>> system.instantaneous_mtbf([0, 20]).round(6).tolist()
    [10.0, 2.0]
    """

    lambda0: float
    lambda1: float
    beta: float
    _may_be_zero = ("lambda0", "lambda1")

    def __post_init__(self) -> None:
        super().__post_init__()
        require(self.lambda0 + self.lambda1 > 0, "lambda0 and lambda1 cannot both be zero.")

    def _hazard(self, t: Array) -> Array:
        """λ(t) = λ₀ + λ₁ β t^(β−1)."""
        return self.lambda0 + self.beta * self._power(t, self.beta - 1)

    def _cumulative(self, t: Array) -> Array:
        """M(t) = λ₀ t + λ₁ t^β."""
        return self.lambda0 * t + self._power(t, self.beta)

    def _power(self, t: Array, exponent: float) -> Array:
        """Return λ₁ t^exponent, through logarithms since λ₁ may be tiny and the power huge."""
        logs = np.log(self.lambda1) + np.where(exponent == 0, 0.0, exponent * np.log(t))
        return np.where(self.lambda1 == 0, 0.0, np.exp(logs))

    def _exact_derivatives(self, sample: Sample) -> Derivatives:
        """Differentiate ℓ = Σ ln λ(t) − Σ M(T), over the failure ages t and the ends T."""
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
