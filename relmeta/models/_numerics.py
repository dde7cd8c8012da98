"""Numerical pieces that the models share. All work on whole arrays at once."""

from collections.abc import Callable
from typing import Any

import numpy as np

from .._common import Array, bisect
from ..data import Tally

FAR = 600.0  # beyond this, e⁻ˣ nears underflow, and formulas for the tail are exact
LOG_RANGE = 690.0  # e⁶⁹⁰ is about 10³⁰⁰, near the largest float


def log1mexp(x: Array) -> Array:
    """Return ln(1 − e⁻ˣ), accurately for small and for large x."""
    return -np.log1p(1 / np.expm1(x))


def log1mexp_slopes(x: Array) -> tuple[Array, Array]:
    """Return the first two derivatives of ln(1 − e⁻ˣ) with respect to ln x."""
    first = x / np.expm1(x)
    return first, first * (1 - x - first)


def invert(increasing: Callable[[Array], Array], target: Array) -> Array:
    """Solve increasing(t) = target by bisection on ln t; ∞ where the target is never reached."""

    def is_short(log_age: Array) -> Array:
        age = np.exp(log_age)
        value = increasing(age)
        return (value < target) | (np.isnan(value) & (age < 1e-100))  # a formula may fail there

    shape = np.broadcast_shapes(np.shape(target), np.shape(increasing(np.array(1.0))))
    _, high = bisect(is_short, np.full(shape, -LOG_RANGE), np.full(shape, LOG_RANGE), steps=62)
    solution = np.where((high == LOG_RANGE) | (target == np.inf), np.inf, np.exp(high))
    return np.where(target > 0, solution, target)


def find_peak(
    derivatives: Callable[[Array], tuple[Array, Array]], start: Array, low: Any, high: Any
) -> Array:
    """Maximise many one-peaked functions at once, given their slopes and curvatures.

    This is Newton's method inside a shrinking bracket: a step that would leave the bracket
    becomes a bisection. The last call of `derivatives` is at the point returned.
    """
    x = np.clip(start, low, high)
    for _ in range(300):
        slope, curvature = derivatives(x)
        low, high = np.where(slope > 0, x, low), np.where(slope < 0, x, high)
        step = np.where(curvature < 0, -slope / curvature, 3 * np.sign(slope))
        settled = (np.abs(step) < 1e-11) | (high - low < 1e-11)
        if settled.all():
            break
        moved = x + np.minimum(np.maximum(step, -3), 3)
        x = np.where(settled, x, np.where((low < moved) & (moved < high), moved, (low + high) / 2))
    return x


def in_blocks(function: Callable[[Array], Array], columns: Array, size: int) -> Array:
    """Apply `function` to a few columns at a time, when each needs `size` numbers of memory."""
    step = max(1, 20_000 // size)
    blocks = [function(columns[..., i : i + step]) for i in range(0, columns.shape[-1], step)]
    return np.concatenate(blocks, axis=-1) if blocks else np.empty(0)


def summed(function: Callable[[Array], list[Array]], tally: Tally) -> Array:
    """Add up the terms that `function` gives for each age, in pieces that stay in the cache."""
    total: Any = 0.0
    for first in range(0, len(tally.counts), 10_000):
        piece = Tally(*(part[first : first + 10_000] for part in tally))
        total = total + np.array([piece.total(terms) for terms in function(piece.ages)])
    return total
