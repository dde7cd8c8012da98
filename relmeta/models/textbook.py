"""The textbook models, against which the papers' own are compared."""

from dataclasses import dataclass

import numpy as np
from scipy import special

from .._common import Array
from .base import Distribution, Model, Process
from .nhpp import ImprovedNHPP


@dataclass(frozen=True)
class _ConstantRate(Model):
    rate: float

    def _hazard(self, t: Array) -> Array:
        return self.rate + 0 * t

    def _cumulative(self, t: Array) -> Array:
        return self.rate * t

    def _age_at(self, cumulative: Array) -> Array:
        return cumulative / self.rate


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
        return np.log(self.shape / self.scale) + special.xlogy(self.shape - 1, t / self.scale)

    def _hazard(self, t: Array) -> Array:
        return np.exp(self._log_hazard(t))

    def _cumulative(self, t: Array) -> Array:
        return (t / self.scale) ** self.shape

    def _age_at(self, cumulative: Array) -> Array:
        return self.scale * cumulative ** (1 / self.shape)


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


@dataclass(frozen=True)
class Lognormal(Distribution):
    """The distribution whose ln T is normal: S(t) = Φ(−(ln t − mu) / sigma)."""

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
    """The gamma distribution, f(t) = x^(shape − 1) e⁻ˣ / (scale Γ(shape)), with x = t / scale."""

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
    """The loglogistic distribution, H(t) = ln(1 + (t / scale)^shape)."""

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
