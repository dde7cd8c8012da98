"""The two wave-like lifetime distributions.

After Cui, Guo and Guo, "Lambda algorithm and maximum likelihood estimation". The paper's search
is optimize/lambda_algorithm.py, and the scan that checks it is reference/wave_scan.py.

Each hazard is a constant γ plus a wave w that dies away with the age x::

              the wave w(x)     its integral W(x)
    Type I    sin²(αx) / x²     α Si(2αx) − sin²(αx) / x
    Type II   sin(αx) / x       Si(αx)

So h(x) = γ + w(x) and H(x) = γx + W(x). Si is the sine integral, ``sici(z)[0]`` in SciPy.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import sici

from .._common import Array, require
from ..data import Sample
from .base import Derivatives, Distribution

DEEPEST_DIP = 0.21723362821122166  # the least value of sin(z)/z is minus this


def _sinc(z: Array) -> Array:
    """sin(z) / z, which is 1 at z = 0."""
    return np.where(z == 0, 1.0, np.sin(z) / z)


@dataclass(frozen=True)
class _Wave(Distribution):
    """What the two types share. Each supplies its own wave."""

    alpha: float
    gamma: float
    _may_be_zero = ("alpha", "gamma")

    def __post_init__(self) -> None:
        super().__post_init__()
        require(self.alpha + self.gamma > 0, "alpha and gamma cannot both be zero.")

    def _hazard(self, t: Array) -> Array:
        """h = γ + w. Where it touches zero, rounding must not take it below."""
        return np.maximum(self.gamma + self._wave(t), 0)

    def _cumulative(self, t: Array) -> Array:
        """H = γt + W."""
        return self.gamma * t + self._integral(t)

    def _wave(self, x: Array) -> Array:
        raise NotImplementedError

    def _integral(self, x: Array) -> Array:
        raise NotImplementedError

    # The rest is for the score equations, which Newton's method and the scan use.

    def _wave_slopes(self, x: Array) -> tuple[Array, Array]:
        """Return the first two derivatives of w by α."""
        raise NotImplementedError

    def _integral_slopes(self, x: Array) -> tuple[Array, Array]:
        """Return the first two derivatives of W by α."""
        raise NotImplementedError

    def _exact_derivatives(self, sample: Sample) -> Derivatives:
        (x, counts), ends = sample.failures, sample.ends
        inverse = 1 / self._hazard(x)
        slope, bend = self._wave_slopes(x)
        total_slope, total_bend = map(ends.total, self._integral_slopes(ends.ages))
        gradient = np.array([slope * inverse, inverse])  # of each ln h(x)
        second = np.diag([bend * inverse @ counts - total_bend, 0]) - gradient * counts @ gradient.T
        return gradient @ counts - [total_slope, ends.total(ends.ages)], second


class WaveI(_Wave):
    """Wave-like lifetimes of Type I, of Cui, Guo and Guo.

    At age x, with Si the sine integral::

        h(x) = γ + sin²(αx) / x²
        H(x) = γx + α Si(2αx) − sin²(αx) / x

    The wave has units of 1/time², so the model depends on the unit of time.

    Parameters
    ----------
    alpha : float
        α ≥ 0, the wave's frequency: the hazard starts at γ + α², and is back at γ every π/α.
        At α = 0 the distribution is exponential.
    gamma : float
        γ ≥ 0, the level to which the hazard settles. At γ = 0 a share exp(−απ/2) never fails,
        and its lifetimes are infinite. α and γ cannot both be zero.

    Examples
    --------
    >>> life = WaveI(alpha=2, gamma=0.5)
    >>> life.hazard([0, np.pi / 2, 3 * np.pi / 4]).round(2).tolist()
    [4.5, 0.5, 0.68]
    """

    def _wave(self, x: Array) -> Array:
        """w = sin²(αx) / x²."""
        return np.square(self.alpha * _sinc(self.alpha * x))

    def _integral(self, x: Array) -> Array:
        """W = α Si(2αx) − sin²(αx) / x."""
        z = self.alpha * x
        return self.alpha * (sici(2 * z)[0] - np.sin(z) * _sinc(z))

    def _wave_slopes(self, x: Array) -> tuple[Array, Array]:
        return np.sin(2 * self.alpha * x) / x, 2 * np.cos(2 * self.alpha * x)

    def _integral_slopes(self, x: Array) -> tuple[Array, Array]:
        return sici(2 * self.alpha * x)[0], 2 * x * _sinc(2 * self.alpha * x)


class WaveII(_Wave):
    """Wave-like lifetimes of Type II, of Cui, Guo and Guo.

    At age x, with Si the sine integral::

        h(x) = γ + sin(αx) / x
        H(x) = γx + Si(αx)

    Parameters
    ----------
    alpha : float
        α ≥ 0, the wave's frequency: the hazard starts at γ + α, and crosses γ every π/α.
        At α = 0 the distribution is exponential.
    gamma : float
        γ > 0, the level to which the hazard settles. It must be at least 0.2172336 α, or the
        first dip would take the hazard below zero.

    Examples
    --------
    >>> life = WaveII(alpha=2, gamma=0.5)
    >>> life.hazard([0, np.pi / 2, 3 * np.pi / 4]).round(2).tolist()
    [2.5, 0.5, 0.08]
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
        """w = sin(αx) / x."""
        return self.alpha * _sinc(self.alpha * x)

    def _integral(self, x: Array) -> Array:
        """W = Si(αx)."""
        return sici(self.alpha * x)[0]

    def _wave_slopes(self, x: Array) -> tuple[Array, Array]:
        return np.cos(self.alpha * x), -x * np.sin(self.alpha * x)

    def _integral_slopes(self, x: Array) -> tuple[Array, Array]:
        z = self.alpha * x
        sinc = _sinc(z)
        # The derivative of sin(z)/z, by its series where the direct form cancels.
        slope = np.where(z < 1e-2, z * (z * z / 30 - 1 / 3), (np.cos(z) - sinc) / z)
        return x * sinc, x * x * slope
