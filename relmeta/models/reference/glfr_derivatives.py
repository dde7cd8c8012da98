"""The score and the second derivatives of the GLFR's log-likelihood, with right censoring."""

from typing import Any

import numpy as np

from ..._common import Array
from ...data import Sample, Tally
from .._numerics import FAR, log1mexp, log1mexp_slopes
from ..base import Derivatives


def glfr_derivatives(model: Any, sample: Sample) -> Derivatives:
    """Return the derivatives of ℓ by α, β and γ, where `model` is a GLFR."""
    # Each term depends on α and β through G alone, except ln(α + βt) for a failure.
    failures, survivals, gamma = sample.failures, sample.survivals, model.gamma
    t, total = failures.ages, failures.total
    odds = 1 / np.expm1(model._G(t))  # the derivative of ln(1 − exp(−G))
    pull = (gamma - 1) * odds
    flat = -np.ones_like(odds) / gamma**2
    by_gamma = 1 / gamma - np.log1p(odds)
    score, second = _chain(failures, pull - 1, -pull * (1 + odds), by_gamma, flat, odds)
    one = 1 / (model.alpha + model.beta * t)
    other = one * t
    score[:2] += total(one), total(other)
    mixed = total(one * other)
    second[:2, :2] -= [total(one * one), mixed], [mixed, total(other * other)]
    if survivals.counts.size:
        G = np.minimum(model._G(survivals.ages), FAR)
        odds, log_base = 1 / np.expm1(G), log1mexp(G)
        a, b = log1mexp_slopes(-gamma * log_base)
        m = odds / log_base
        bend = b * m**2 - a * m * (1 + odds + m)
        more = _chain(survivals, a * m, bend, a / gamma, (b - a) / gamma**2, b * m / gamma)
        score, second = score + more[0], second + more[1]
    return score, second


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
