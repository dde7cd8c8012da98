"""The two wave-like lifetime distributions.

After Cui, Guo and Guo, "Lambda algorithm and maximum likelihood estimation".
Each has the hazard γ + w(x; α), with a wave w that dies away, and W = ∫w.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import sici

from .._common import Array, require
from ..data import Sample
from .base import Derivatives, Distribution

DEEPEST_DIP = 0.21723362821122166  # the least value of sin(z)/z is minus this


def _sinc(z: Array) -> Array:
    return np.where(z == 0, 1.0, np.sin(z) / z)


@dataclass(frozen=True)
class _Wave(Distribution):
    alpha: float
    gamma: float
    _may_be_zero = ("alpha", "gamma")

    def __post_init__(self) -> None:
        super().__post_init__()
        require(self.alpha + self.gamma > 0, "alpha and gamma cannot both be zero.")

    def _wave(self, x: Array) -> Array:
        raise NotImplementedError

    def _integral(self, x: Array) -> Array:
        raise NotImplementedError

    def _wave_slopes(self, x: Array) -> tuple[Array, Array]:
        """Return the first two derivatives of w by α."""
        raise NotImplementedError

    def _integral_slopes(self, x: Array) -> tuple[Array, Array]:
        """Return the first two derivatives of W by α."""
        raise NotImplementedError

    def _hazard(self, t: Array) -> Array:
        return np.maximum(self.gamma + self._wave(t), 0)

    def _cumulative(self, t: Array) -> Array:
        return self.gamma * t + self._integral(t)

    def _exact_derivatives(self, sample: Sample) -> Derivatives:
        (x, counts), ends = sample.failures, sample.ends
        inverse = 1 / self._hazard(x)
        slope, bend = self._wave_slopes(x)
        total_slope, total_bend = map(ends.total, self._integral_slopes(ends.ages))
        gradient = np.array([slope * inverse, inverse])  # of each ln h(x)
        second = np.diag([bend * inverse @ counts - total_bend, 0]) - gradient * counts @ gradient.T
        return gradient @ counts - [total_slope, ends.total(ends.ages)], second


class WaveI(_Wave):
    """Wave-like lifetimes of Type I: h(x) = γ + sin²(αx) / x².

    H(x) = γx + α Si(2αx) − sin²(αx) / x, where Si is the sine integral. At γ = 0 a share
    exp(−απ/2) never fails, and its lifetimes are infinite. The wave has units of 1/time²,
    so the model depends on the unit of time.

    Parameters
    ----------
    alpha, gamma : float
        Not negative, and not both zero. At α = 0 the distribution is exponential.
    """

    def _wave(self, x: Array) -> Array:
        return np.square(self.alpha * _sinc(self.alpha * x))

    def _integral(self, x: Array) -> Array:
        z = self.alpha * x
        return self.alpha * (sici(2 * z)[0] - np.sin(z) * _sinc(z))

    def _wave_slopes(self, x: Array) -> tuple[Array, Array]:
        return np.sin(2 * self.alpha * x) / x, 2 * np.cos(2 * self.alpha * x)

    def _integral_slopes(self, x: Array) -> tuple[Array, Array]:
        return sici(2 * self.alpha * x)[0], 2 * x * _sinc(2 * self.alpha * x)


class WaveII(_Wave):
    """Wave-like lifetimes of Type II: h(x) = γ + sin(αx) / x, and H(x) = γx + Si(αx).

    Parameters
    ----------
    alpha, gamma : float
        With γ ≥ 0.2172336 α, or the hazard would go negative.
    """

    def __post_init__(self) -> None:
        super().__post_init__()
        least = DEEPEST_DIP * self.alpha
        require(
            self.gamma >= least * (1 - 1e-6),
            f"WaveII: the hazard would go negative. With this alpha, gamma must be {least:.6g} "
            "or more.",
        )

    def _wave(self, x: Array) -> Array:
        return self.alpha * _sinc(self.alpha * x)

    def _integral(self, x: Array) -> Array:
        return sici(self.alpha * x)[0]

    def _wave_slopes(self, x: Array) -> tuple[Array, Array]:
        return np.cos(self.alpha * x), -x * np.sin(self.alpha * x)

    def _integral_slopes(self, x: Array) -> tuple[Array, Array]:
        z = self.alpha * x
        sinc = _sinc(z)
        # The derivative of sin(z)/z, by its series where the direct form cancels.
        slope = np.where(z < 1e-2, z * (z * z / 30 - 1 / 3), (np.cos(z) - sinc) / z)
        return x * sinc, x * x * slope
