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
from ..problem import RedundancyProblem
from .incumbent import Ledger

CELLS = 8  # into which each range of cost is cut
TINY = 1e-290
ALMOST_ONE = 1 - 1e-15


class Options(NamedTuple):
    """Along the last axis: every count that is open to every subsystem of every box."""

    box: Array
    subsystem: Array
    volume: Array  # as a share of the limit, like the weight and the cost
    weight: Array
    log_cost: Array  # at the edges of the cells, like the next two
    log_q: Array
    log_working: Array  # ln(1 − q)


def first_guess(ledger: Ledger) -> Array:
    """Return a row of three prices and ln q⁰, from the best design so far."""
    log_q = np.log1p(-np.array(ledger.best.reliabilities)) * ledger.best.counts
    return np.concatenate([np.ones(3), log_q])[None]


def list_options(problem: RedundancyProblem, n: Array, low: Array, high: Array) -> Options:
    """The arrays are (counts, boxes, subsystems). A count is closed where `low` > `high`."""
    box, subsystem, count = np.nonzero(np.moveaxis(low <= high, 0, -1))
    at = count, box, subsystem
    ends = np.array([low, np.maximum(low, high)])

    def log_edges(pair: Array) -> Array:
        return np.linspace(np.log(pair[0][at]), np.log(pair[1][at]), CELLS + 1)

    # The hazard is a power of the cost, so its logarithm is evenly spaced too.
    log_cost = log_edges(ends / problem.cost)
    hazard = np.exp(log_edges(problem._hazard_for(n, ends)))
    log_q = n[at] * np.log(np.minimum(-np.expm1(-hazard), ALMOST_ONE))
    volume = problem._volumes(n)[at] / max(problem.volume, TINY)
    weight = problem._weights(n)[at] / max(problem.weight, TINY)
    return Options(box, subsystem, volume, weight, log_cost, log_q, np.log1p(-np.exp(log_q)))


@np.errstate(all="ignore")  # a reference that underflows gives NaN, which is never kept
def priced_bound(
    ledger: Ledger, options: Options, guesses: Array, rounds: int
) -> tuple[Array, Array]:
    """Return a lower bound on Q for each box, and the prices and reference that gave it."""
    best, kept = np.full(len(guesses), -np.inf), guesses.copy()
    prices, reference = guesses[:, :3], guesses[:, 3:]
    alive = np.arange(len(guesses))
    for turn in range(rounds):
        ledger.check_clock()
        bound, used, log_q = _solve_apart(ledger.problem, options, prices, reference)
        better = bound > best[alive]
        best[alive[better]] = bound[better]
        kept[alive[better]] = np.hstack([prices, reference])[better]

        # Move the reference toward the subsystems' choices, and raise the price of what is short.
        step = 1.6 / (4 + turn)
        reference = reference + step * np.clip(log_q - reference, -2, 2)
        scale = prices + prices.mean(1, keepdims=True)
        prices = np.maximum(prices + 2 * step * scale * np.clip(used - 1, -0.5, 0.5), [0, 1e-9, 0])

        stays = np.exp(best[alive]) <= ledger.tie_level
        if not stays.any():
            break
        if not stays.all():
            alive, prices, reference = alive[stays], prices[stays], reference[stays]
            options = Options(*(part[..., stays[options.box]] for part in options))
            options = options._replace(box=(np.cumsum(stays) - 1)[options.box])
    return np.exp(best), kept


def _solve_apart(
    problem: RedundancyProblem, options: Options, prices: Array, reference: Array
) -> tuple[Array, Array, Array]:
    """Return the bound on ln Q, and the resources and ln q that the subsystems choose."""
    box, subsystem, volume, weight, log_cost, log_q, log_working = options
    total, a, b = map(np.transpose, problem._structure.failure_shares(np.exp(reference).T))
    # A subsystem's term peaks at q = a / (a + b). Q never falls as q rises, so it may stay there.
    peak = np.log(np.clip(a / (a + b + TINY), TINY, ALMOST_ONE))
    at = box, subsystem
    top = a * peak + b * np.log1p(-np.exp(peak))
    term = np.where(log_q > peak[at], top[at], a[at] * log_q + b[at] * log_working)

    # The term is concave in ln cost, so in a cell it lies above its chord. Find the share of the
    # way along each cell at which the chord plus the price of the cost is least.
    money, width, rise = prices[box, 1], log_cost[1] - log_cost[0], np.diff(term, axis=0)
    flat_at = np.log(np.maximum(-rise, TINY) / (width * money + TINY))
    share = np.clip((flat_at - log_cost[:-1]) / (width + TINY), 0, 1)
    cost = np.exp(log_cost[:-1] + share * width)
    priced = term[:-1] + share * rise + money * cost
    cell = priced.argmin(0)
    priced = priced.min(0) + prices[box, 0] * volume + prices[box, 2] * weight

    owner = box * reference.shape[1] + subsystem
    starts = np.searchsorted(owner, np.arange(reference.size))
    least = np.minimum.reduceat(priced, starts)
    positions = np.where(priced > least[owner], 0, np.arange(len(owner)))
    chosen = np.maximum.reduceat(positions, starts).reshape(reference.shape)
    start, end = (cell[chosen], chosen), (cell[chosen] + 1, chosen)
    used = np.stack([volume[chosen], cost[start], weight[chosen]], axis=-1).sum(1)
    choice = log_q[start] + share[start] * (log_q[end] - log_q[start])

    at_reference = a * reference + b * np.log1p(-np.exp(reference))
    bound = np.log(total) + (least.reshape(reference.shape) - at_reference).sum(1)
    bound -= prices.sum(1) * (1 + 1e-13)  # with room for rounding
    return np.where(total > TINY, bound, np.nan), used, np.minimum(choice, peak)
