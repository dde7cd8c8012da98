"""The generalized linear failure rate distribution.

After Sarhan and Karawia, "Parameters estimation of the generalized linear failure rate
distribution using simulated annealing algorithm".
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from .._common import Array, require
from ..data import Sample, Tally
from ._numerics import log1mexp
from .base import Derivatives, Distribution

FAR = 600.0  # beyond this, e⁻ˣ nears underflow and the tail formulas are exact


@dataclass(frozen=True)
class GLFR(Distribution):
    """The distribution F(t) = [1 − exp(−G(t))]^γ, with G(t) = αt + βt²/2.

    The hazard rises for γ > 1. For γ < 1 it can fall or be bathtub-shaped.

    Parameters
    ----------
    alpha, beta : float
        Not negative, and not both zero.
    gamma : float
        Positive.

    Examples
    --------
    >>> GLFR(0, 2, 1).special_case
    'Rayleigh'
    """

    alpha: float
    beta: float
    gamma: float
    _may_be_zero = ("alpha", "beta")

    def __post_init__(self) -> None:
        super().__post_init__()
        require(self.alpha + self.beta > 0, "GLFR: alpha and beta cannot both be zero.")

    @property
    def special_case(self) -> str | None:
        """The simpler distribution that these parameters give, if any."""
        base = "exponential" if self.beta == 0 else "Rayleigh" if self.alpha == 0 else None
        if self.gamma == 1:
            return base or "linear failure rate"
        return base and f"generalized {base}"

    def reversed_hazard(self, t: ArrayLike) -> Array:
        """Return f(t) / F(t) = γ (α + βt) / (exp(G(t)) − 1)."""

        def formula(t: Array) -> Array:
            ratio = self.gamma * (self.alpha + self.beta * t) / np.expm1(self._inner(t))
            return np.where(t == 0, np.inf, ratio)

        return self._at(formula, t, 0.0)

    def _inner(self, t: Array) -> Array:
        return t * (self.alpha + self.beta / 2 * t)

    def _cumulative(self, t: Array) -> Array:
        inner = self._inner(t)
        near = -log1mexp(-self.gamma * log1mexp(inner))
        return np.where(inner > FAR, inner - np.log(self.gamma), near)

    def _hazard(self, t: Array) -> Array:
        inner = np.minimum(self._inner(t), FAR)
        odds = np.expm1(-self.gamma * log1mexp(inner))  # S / F
        hazard = self.gamma * (self.alpha + self.beta * t) / (np.expm1(inner) * odds)
        # Near zero, F is (αt)^γ, or (βt²/2)^γ if α = 0.
        linear = self.gamma * self.alpha * (self.alpha * t) ** (self.gamma - 1)
        square = 2 * self.gamma * (self.beta / 2) ** self.gamma * t ** (2 * self.gamma - 1)
        return np.where(inner == 0, np.where(self.alpha > 0, linear, square), hazard)

    def _age_at(self, cumulative: Array) -> Array:
        inner = -log1mexp(-log1mexp(cumulative) / self.gamma)
        root = np.hypot(self.alpha, np.sqrt(2 * self.beta) * np.sqrt(inner))
        return np.where((inner == 0) | np.isinf(inner), inner, 2 * inner / (self.alpha + root))

    def _failure_term(self, t: Array) -> Array:
        inner = self._inner(t)
        log_density = np.log(self.gamma * (self.alpha + self.beta * t)) - inner
        return log_density + (self.gamma - 1) * log1mexp(inner)

    def _exact_derivatives(self, sample: Sample) -> Derivatives:
        # Each term depends on α and β through G alone, except ln(α + βt) for a failure.
        failures, survivals, gamma = sample.failures, sample.survivals, self.gamma
        t, total = failures.ages, failures.total
        odds = 1 / np.expm1(self._inner(t))  # the derivative of ln(1 − exp(−G))
        pull = (gamma - 1) * odds
        flat = -np.ones_like(odds) / gamma**2
        by_gamma = 1 / gamma - np.log1p(odds)
        score, second = _chain(failures, pull - 1, -pull * (1 + odds), by_gamma, flat, odds)
        one = 1 / (self.alpha + self.beta * t)
        other = one * t
        score[:2] += total(one), total(other)
        mixed = total(one * other)
        second[:2, :2] -= [total(one * one), mixed], [mixed, total(other * other)]
        if survivals.counts.size:
            inner = np.minimum(self._inner(survivals.ages), FAR)
            odds, log_base = 1 / np.expm1(inner), log1mexp(inner)
            a, b = log1mexp_slopes(-gamma * log_base)
            m = odds / log_base
            bend = b * m**2 - a * m * (1 + odds + m)
            more = _chain(survivals, a * m, bend, a / gamma, (b - a) / gamma**2, b * m / gamma)
            score, second = score + more[0], second + more[1]
        return score, second


def log1mexp_slopes(x: Array) -> tuple[Array, Array]:
    """Return the first two derivatives of ln(1 − e⁻ˣ) with respect to ln x."""
    first = x / np.expm1(x)
    return first, first * (1 - x - first)


def _chain(
    tally: Tally, d_g: Array, d_gg: Array, d_c: Array, d_cc: Array, d_gc: Array
) -> Derivatives:
    """Turn derivatives by G and by γ (written c) into sums of derivatives by α, β and γ."""
    t, half = tally.ages, tally.ages**2 / 2
    by_alpha, by_beta, dot = t * tally.counts, half * tally.counts, np.vecdot
    ab, ac, bc = dot(d_gg * t, by_beta), dot(d_gc, by_alpha), dot(d_gc, by_beta)
    score = [dot(d_g, by_alpha), dot(d_g, by_beta), tally.total(d_c)]
    second = [
        [2 * dot(d_gg, by_beta), ab, ac],
        [ab, dot(d_gg * half, by_beta), bc],
        [ac, bc, tally.total(d_cc)],
    ]
    return np.array(score), np.array(second)
