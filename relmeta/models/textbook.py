"""The textbook models, against which the papers' own are compared.

Each is a frozen dataclass of its parameters, with `_cumulative` for H(t), or for a process M(t).
The other methods are closed forms of what base.py would otherwise work out numerically.
"""

from dataclasses import dataclass

import numpy as np
from scipy import special

from .._common import Array
from .base import Distribution, Model, Process
from .nhpp import ImprovedNHPP


@dataclass(frozen=True)
class _ConstantRate(Model):
    """The formulas that the exponential distribution and the Poisson process share."""

    rate: float

    def _hazard(self, t: Array) -> Array:
        return self.rate + 0 * t

    def _cumulative(self, t: Array) -> Array:
        return self.rate * t

    def _age_at(self, cumulative: Array) -> Array:
        return cumulative / self.rate


class Exponential(_ConstantRate, Distribution):
    """The exponential distribution: a unit that does not age.

    ::

        h(t) = rate
        S(t) = exp(−rate · t)

    Parameters
    ----------
    rate : float
        The constant hazard, above zero. The mean life is 1 / rate.

    Examples
    --------
    >>> round(Exponential(rate=0.01).median(), 1)  # ln 2 / rate
    69.3
    """


class Poisson(_ConstantRate, Process):
    """The homogeneous Poisson process: a repairable system that neither wears nor improves.

    ::

        λ(t) = rate
        M(t) = rate · t

    Parameters
    ----------
    rate : float
        The failures expected per unit of time, above zero. The MTBF is 1 / rate.

    Examples
    --------
    >>> Poisson(rate=0.02).expected_failures([100, 500]).tolist()
    [2.0, 10.0]
    """


@dataclass(frozen=True)
class Weibull(Distribution):
    """The Weibull distribution, whose hazard is a power of the age.

    ::

        H(t) = (t / scale)^shape
        h(t) = (shape / scale) (t / scale)^(shape − 1)

    Parameters
    ----------
    shape : float
        Above zero. The hazard falls for a shape below 1, is constant at 1, and rises above 1.
    scale : float
        The age by which 63.2% have failed, whatever the shape. Above zero.

    Examples
    --------
    >>> Weibull(shape=2, scale=100).cdf([50, 100]).round(3).tolist()
    [0.221, 0.632]
    """

    shape: float
    scale: float

    def _cumulative(self, t: Array) -> Array:
        return (t / self.scale) ** self.shape

    def _log_hazard(self, t: Array) -> Array:
        return np.log(self.shape / self.scale) + special.xlogy(self.shape - 1, t / self.scale)

    def _hazard(self, t: Array) -> Array:
        return np.exp(self._log_hazard(t))

    def _age_at(self, cumulative: Array) -> Array:
        return self.scale * cumulative ** (1 / self.shape)


@dataclass(frozen=True)
class PowerLaw(Process):
    """The power-law process, for a repairable system that wears out or improves.

    ::

        λ(t) = λ₁ β t^(β−1)
        M(t) = λ₁ t^β

    Parameters
    ----------
    lambda1 : float
        λ₁ > 0, the failures expected by age 1.
    beta : float
        β > 0, the shape. Above 1 the system wears out; below 1 it improves.

    Examples
    --------
    >>> PowerLaw(lambda1=0.01, beta=2).expected_failures([10, 30]).round(6).tolist()
    [1.0, 9.0]
    """

    lambda1: float
    beta: float

    def _improved(self) -> ImprovedNHPP:
        """The same process, as an improved NHPP with λ₀ = 0."""
        return ImprovedNHPP._unchecked([0.0, self.lambda1, self.beta])

    def _hazard(self, t: Array) -> Array:
        return self._improved()._hazard(t)

    def _cumulative(self, t: Array) -> Array:
        return self._improved()._cumulative(t)

    def _age_at(self, cumulative: Array) -> Array:
        return np.exp((np.log(cumulative) - np.log(self.lambda1)) / self.beta)


@dataclass(frozen=True)
class Lognormal(Distribution):
    """The lognormal distribution: the logarithm of the life is normal.

    ::

        S(t) = Φ(−(ln t − mu) / sigma)

    Φ is the standard normal cdf. The hazard rises from zero to a peak, and then falls.

    Parameters
    ----------
    mu : float
        The mean of ln T, of any sign. The median life is exp(mu).
    sigma : float
        The standard deviation of ln T, above zero.

    Examples
    --------
    >>> round(Lognormal(mu=np.log(200), sigma=0.5).median(), 6)
    200.0
    """

    mu: float
    sigma: float
    _any_sign = ("mu",)

    def _cumulative(self, t: Array) -> Array:
        return -special.log_ndtr((self.mu - np.log(t)) / self.sigma)

    def _failure_term(self, t: Array) -> Array:
        logs = np.log(t)
        standard = (logs - self.mu) / self.sigma
        return -(standard**2) / 2 - logs - np.log(self.sigma * np.sqrt(2 * np.pi))

    def _hazard(self, t: Array) -> Array:
        return np.where(t == 0, 0.0, np.exp(self._failure_term(t) + self._cumulative(t)))

    def _age_at(self, cumulative: Array) -> Array:
        return np.exp(self.mu - self.sigma * special.ndtri_exp(-cumulative))


@dataclass(frozen=True)
class Gamma(Distribution):
    """The gamma distribution: for a whole shape, the sum of that many exponential lives.

    ::

        f(t) = x^(shape − 1) e⁻ˣ / (scale Γ(shape)),  with x = t / scale

    Parameters
    ----------
    shape : float
        Above zero. The hazard tends to 1 / scale: it falls to that for a shape below 1, and rises
        to it for a shape above 1.
    scale : float
        In units of time, above zero. The mean life is shape · scale.

    Examples
    --------
    >>> round(Gamma(shape=3, scale=10).mean(), 6)
    30.0
    """

    shape: float
    scale: float

    def _cumulative(self, t: Array) -> Array:
        x = t / self.scale
        failed = special.gammainc(self.shape, x)
        cumulative = -np.log1p(-failed)
        # In the upper tail 1 − F loses its digits, and further out S itself underflows.
        if np.any(tail := failed > 0.999):
            shape, x = (np.broadcast_to(part, tail.shape)[tail] for part in (self.shape, x))
            excess = x + 1 - shape
            log_density = (shape - 1) * np.log(x) - x - special.gammaln(shape)
            far = np.log((excess + (shape - 1) / (excess + 2)) / x) - log_density
            survived = special.gammaincc(shape, x)
            cumulative = np.array(cumulative)
            cumulative[tail] = np.where(survived > 1e-300, -np.log(survived), np.fmin(far, np.inf))
        return cumulative

    def _failure_term(self, t: Array) -> Array:
        x = t / self.scale
        return (
            special.xlogy(self.shape - 1, x) - x - special.gammaln(self.shape) - np.log(self.scale)
        )

    def _hazard(self, t: Array) -> Array:
        t = np.minimum(t, 1e9 * self.shape * self.scale)  # by then the hazard is 1 / scale
        return np.exp(self._failure_term(t) + self._cumulative(t))

    def _age_at(self, cumulative: Array) -> Array:
        early = special.gammaincinv(self.shape, -np.expm1(-cumulative))
        late = special.gammainccinv(self.shape, np.exp(-cumulative))
        return self.scale * np.where(cumulative < 1, early, late)


@dataclass(frozen=True)
class Loglogistic(Distribution):
    """The loglogistic distribution, whose odds of having failed are a power of the age.

    ::

        S(t) = 1 / (1 + (t / scale)^shape)
        H(t) = ln(1 + (t / scale)^shape)

    Parameters
    ----------
    shape : float
        Above zero. For a shape above 1 the hazard rises to a peak and then falls; otherwise it
        only falls.
    scale : float
        The median life, above zero.

    Examples
    --------
    >>> Loglogistic(shape=2, scale=50).cdf([50, 100]).round(6).tolist()
    [0.5, 0.8]
    """

    shape: float
    scale: float

    def _cumulative(self, t: Array) -> Array:
        return -special.log_expit(-self.shape * np.log(t / self.scale))

    def _log_hazard(self, t: Array) -> Array:
        weibull = np.log(self.shape / self.scale) + special.xlogy(self.shape - 1, t / self.scale)
        return weibull - self._cumulative(t)

    def _hazard(self, t: Array) -> Array:
        return np.exp(self._log_hazard(t))

    def _age_at(self, cumulative: Array) -> Array:
        return self.scale * np.expm1(cumulative) ** (1 / self.shape)

    def mean(self) -> float:
        """Return scale · b / sin b, with b = π / shape; infinite for a shape of 1 or less."""
        return float(self.scale / np.sinc(1 / self.shape)) if self.shape > 1 else np.inf

    def var(self) -> float:
        """Return scale² · 2b / sin 2b − mean²; infinite for a shape of 2 or less."""
        if self.shape <= 2:
            return np.inf
        return float(self.scale**2 / np.sinc(2 / self.shape) - self.mean() ** 2)
