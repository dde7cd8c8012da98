"""A bound for larger networks, which treats each subsystem alone.

The ways in which a system can fail are disjoint, and Q is the sum of their chances. So by
Jensen's inequality, about any reference q⁰,

    ln Q(q) ≥ ln Q(q⁰) + Σ aᵢ ln(qᵢ / q⁰ᵢ) + bᵢ ln((1 − qᵢ) / (1 − q⁰ᵢ)),

where aᵢ and bᵢ are the shares of Q(q⁰) in which subsystem i is found failed and working. That
is a sum over the subsystems, so with a price on each resource each can be solved alone. Every
reference and every set of prices gives a valid bound; a few rounds of adjustment find good ones.
"""

from typing import NamedTuple

import numpy as np

from ..._common import Array
from ..problem import Formulas
from .counts_incumbent import CountsIncumbent

CELLS = 8  # into which each range of cost is cut
FLOOR = 1e-290  # keeps divisors and logarithms off zero, with room left before they underflow
ALMOST_ONE = 1 - 1e-15  # the largest q, so that ln(1 − q) is finite
LEAST_PRICES = (0, 1e-9, 0)  # of volume, cost and weight: `_solve_apart` divides by that of cost
ROUNDING = 1e-13  # the share by which the limits are widened, against rounding


class OpenCounts(NamedTuple):
    """Along the last axis: every count that is open to every subsystem of every box."""

    box: Array
    subsystem: Array
    volume: Array  # as a share of the limit, like the weight and the cost
    weight: Array
    log_cost: Array  # at the edges of the cells, like the next two
    log_q: Array
    log_working: Array  # ln(1 − q)


def first_guess(incumbent: CountsIncumbent) -> Array:
    """Return a row of three prices and ln q⁰, from the best design so far."""
    log_q = np.log1p(-np.array(incumbent.best.reliabilities)) * incumbent.best.counts
    return np.concatenate([np.ones(3), log_q])[None]


def list_open_counts(model: Formulas, n: Array, low: Array, high: Array) -> OpenCounts:
    """The arrays are (counts, boxes, subsystems). A count is closed where `low` > `high`."""
    box, subsystem, count = np.nonzero(np.moveaxis(low <= high, 0, -1))
    at = count, box, subsystem
    ends = np.array([low, np.maximum(low, high)])

    def log_edges(pair: Array) -> Array:
        return np.linspace(np.log(pair[0][at]), np.log(pair[1][at]), CELLS + 1)

    # The hazard is a power of the cost, so its logarithm is evenly spaced too.
    log_cost = log_edges(ends / model.budget)
    hazard = np.exp(log_edges(model.hazard_for(n, ends)))
    log_q = n[at] * np.log(np.minimum(-np.expm1(-hazard), ALMOST_ONE))
    volume_limit, _, weight_limit = model.limits
    volume = model.volume(n)[at] / max(volume_limit, FLOOR)
    weight = model.weight(n)[at] / max(weight_limit, FLOOR)
    return OpenCounts(box, subsystem, volume, weight, log_cost, log_q, np.log1p(-np.exp(log_q)))


@np.errstate(all="ignore")  # a reference that underflows gives NaN, which is never kept
def priced_bound(
    incumbent: CountsIncumbent, options: OpenCounts, guesses: Array, rounds: int
) -> tuple[Array, Array]:
    """Return a lower bound on Q for each box, and the prices and reference that gave it."""
    best, kept = np.full(len(guesses), -np.inf), guesses.copy()
    prices, reference = guesses[:, :3], guesses[:, 3:]
    alive = np.arange(len(guesses))
    for turn in range(rounds):
        incumbent.check_clock()
        bound, used, log_q = _solve_apart(incumbent.model, options, prices, reference)
        better = bound > best[alive]
        best[alive[better]] = bound[better]
        kept[alive[better]] = np.hstack([prices, reference])[better]

        # Move the reference toward the subsystems' choices, and raise the price of what is short.
        # The steps shrink and are clipped. Their sizes bear on speed, never on the bound's truth.
        step = 1.6 / (4 + turn)
        reference = reference + step * np.clip(log_q - reference, -2, 2)
        scale = prices + prices.mean(1, keepdims=True)
        prices = np.maximum(prices + 2 * step * scale * np.clip(used - 1, -0.5, 0.5), LEAST_PRICES)

        stays = np.exp(best[alive]) <= incumbent.tie_level
        if not stays.any():
            break
        if not stays.all():
            alive, prices, reference = alive[stays], prices[stays], reference[stays]
            options = OpenCounts(*(part[..., stays[options.box]] for part in options))
            options = options._replace(box=(np.cumsum(stays) - 1)[options.box])
    return np.exp(best), kept


def _solve_apart(
    model: Formulas, options: OpenCounts, prices: Array, reference: Array
) -> tuple[Array, Array, Array]:
    """Return the bound on ln Q, and the resources and ln q that the subsystems choose."""
    box, subsystem = options.box, options.subsystem
    log_cost, log_q = options.log_cost, options.log_q
    total, a, b = map(np.transpose, model.structure.failure_shares(np.exp(reference).T))
    # A subsystem's term peaks at q = a / (a + b). Q never falls as q rises, so it may stay there.
    peak = np.log(np.clip(a / (a + b + FLOOR), FLOOR, ALMOST_ONE))
    at = box, subsystem
    top = a * peak + b * np.log1p(-np.exp(peak))
    term = np.where(log_q > peak[at], top[at], a[at] * log_q + b[at] * options.log_working)

    # The term is concave in ln cost, so in a cell it lies above its chord. Find the share of the
    # way along each cell at which the chord plus the price of the cost is least.
    money, width, rise = prices[box, 1], log_cost[1] - log_cost[0], np.diff(term, axis=0)
    flat_at = np.log(np.maximum(-rise, FLOOR) / (width * money + FLOOR))
    share = np.clip((flat_at - log_cost[:-1]) / (width + FLOOR), 0, 1)
    cost = np.exp(log_cost[:-1] + share * width)
    priced = term[:-1] + share * rise + money * cost
    cell = priced.argmin(0)
    priced = priced.min(0) + prices[box, 0] * options.volume + prices[box, 2] * options.weight

    owner = box * reference.shape[1] + subsystem
    starts = np.searchsorted(owner, np.arange(reference.size))
    least = np.minimum.reduceat(priced, starts)
    positions = np.where(priced > least[owner], 0, np.arange(len(owner)))
    chosen = np.maximum.reduceat(positions, starts).reshape(reference.shape)
    start, end = (cell[chosen], chosen), (cell[chosen] + 1, chosen)
    used = np.stack([options.volume[chosen], cost[start], options.weight[chosen]], axis=-1).sum(1)
    choice = log_q[start] + share[start] * (log_q[end] - log_q[start])

    at_reference = a * reference + b * np.log1p(-np.exp(reference))
    bound = np.log(total) + (least.reshape(reference.shape) - at_reference).sum(1)
    bound -= prices.sum(1) * (1 + ROUNDING)
    return np.where(total > FLOOR, bound, np.nan), used, np.minimum(choice, peak)
