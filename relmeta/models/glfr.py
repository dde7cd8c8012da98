"""The generalized linear failure rate (GLFR) distribution.

After Sarhan and Karawia, "Parameters estimation of the generalized linear failure rate
distribution using simulated annealing algorithm". The paper's search is optimize/annealing.py,
and the scan that checks it is reference/glfr_scan.py.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from .._common import Array, require
from ..data import Sample
from ._numerics import FAR, log1mexp
from .base import Derivatives, Distribution
from .reference.glfr_derivatives import glfr_derivatives


@dataclass(frozen=True)
class GLFR(Distribution):
    """The generalized linear failure rate distribution of Sarhan and Karawia.

    With G(t) = αt + βt²/2, the cumulative hazard of the linear failure rate α + βt::

        F(t) = [1 − exp(−G(t))]^γ
        f(t) = γ (α + βt) exp(−G(t)) [1 − exp(−G(t))]^(γ−1)

    Parameters
    ----------
    alpha : float
        α ≥ 0, the linear failure rate at age zero, in 1/time.
    beta : float
        β ≥ 0, how fast that rate grows, in 1/time². α and β cannot both be zero.
    gamma : float
        γ > 0, the shape. At γ = 1 the hazard is α + βt. It rises for γ > 1, and for γ < 1 it can
        fall or be bathtub-shaped.

    Examples
    --------
    >>> life = GLFR(alpha=1, beta=2, gamma=0.5)
    >>> life.hazard([0.01, 0.2, 2]).round(1).tolist()  # a bathtub
    [5.6, 2.2, 5.0]
    >>> GLFR(alpha=0, beta=2, gamma=1).special_case
    'Rayleigh'
    """

    alpha: float
    beta: float
    gamma: float
    _may_be_zero = ("alpha", "beta")

    def __post_init__(self) -> None:
        super().__post_init__()
        require(self.alpha + self.beta > 0, "GLFR: alpha and beta cannot both be zero.")

    # The formulas use log1mexp(x) = ln(1 − e⁻ˣ), which keeps its digits in both tails.

    def _G(self, t: Array) -> Array:
        """G(t) = αt + βt²/2."""
        return t * (self.alpha + self.beta / 2 * t)

    def _cumulative(self, t: Array) -> Array:
        """H(t) = −ln(1 − F(t)). Far out, 1 − F is γ exp(−G)."""
        G = self._G(t)
        log_F = self.gamma * log1mexp(G)
        return np.where(G > FAR, G - np.log(self.gamma), -log1mexp(-log_F))

    def _failure_term(self, t: Array) -> Array:
        """ln f(t) = ln(γ (α + βt)) − G + (γ − 1) ln(1 − exp(−G))."""
        G = self._G(t)
        rate = self.alpha + self.beta * t
        return np.log(self.gamma * rate) - G + (self.gamma - 1) * log1mexp(G)

    def _hazard(self, t: Array) -> Array:
        """h(t) = f / S = γ (α + βt) / ((exp(G) − 1) · S / F)."""
        G = np.minimum(self._G(t), FAR)
        odds = np.expm1(-self.gamma * log1mexp(G))  # S / F
        hazard = self.gamma * (self.alpha + self.beta * t) / (np.expm1(G) * odds)
        # That fails at G = 0. Near there F is (αt)^γ, or (βt²/2)^γ if α = 0.
        linear = self.gamma * self.alpha * (self.alpha * t) ** (self.gamma - 1)
        square = 2 * self.gamma * (self.beta / 2) ** self.gamma * t ** (2 * self.gamma - 1)
        return np.where(G == 0, np.where(self.alpha > 0, linear, square), hazard)

    def _age_at(self, cumulative: Array) -> Array:
        """The quantile: G = −ln(1 − F^(1/γ)), and then t = 2G / (α + √(α² + 2βG))."""
        log_F = log1mexp(cumulative)
        G = -log1mexp(-log_F / self.gamma)
        root = np.hypot(self.alpha, np.sqrt(2 * self.beta) * np.sqrt(G))
        return np.where((G == 0) | np.isinf(G), G, 2 * G / (self.alpha + root))

    def reversed_hazard(self, t: ArrayLike) -> Array:
        """Return f(t) / F(t) = γ (α + βt) / (exp(G(t)) − 1)."""

        def formula(t: Array) -> Array:
            ratio = self.gamma * (self.alpha + self.beta * t) / np.expm1(self._G(t))
            return np.where(t == 0, np.inf, ratio)

        return self._at(formula, t, at_infinity=0.0)

    @property
    def special_case(self) -> str | None:
        """The name of the simpler distribution that these parameters give, or None."""
        if self.beta == 0:
            return "exponential" if self.gamma == 1 else "generalized exponential"
        if self.alpha == 0:
            return "Rayleigh" if self.gamma == 1 else "generalized Rayleigh"
        return "linear failure rate" if self.gamma == 1 else None

    def _exact_derivatives(self, sample: Sample) -> Derivatives:
        return glfr_derivatives(self, sample)
