"""Parts in series: a dynamic programme over the resources used, pruned by prices.

The loss −ln R is a sum over the subsystems. With a price on each resource, every subsystem has
a favourite option, and the favourites give a bound. Any other option has a *regret*: how much
worse it is at those prices. A design's loss is the bound, plus its regrets, plus the price of
what it leaves unspent. So only designs with little regret need be looked at.
"""

import numpy as np
from scipy.optimize import linprog
from scipy.sparse import csr_array

from ..._common import Array, quietly
from ..system import TINY
from .clock import OutOfRoom
from .parts_incumbent import PartsIncumbent

MOST_STATES = 4_000_000  # in one step, and five times as many in all
FEW_STATES = 10_000  # in one step, up to which those stored are not worth counting
FIRST_ALLOWANCE = 1e-3  # of a subsystem's average loss: small, since each pass doubles it
LEAST_ALLOWANCE = 1e-9  # of the gap, so that an allowance near zero needs few doublings
ROUNDING = 1e-14  # the share that a sum of priced losses may be out by
CEILING_MARGIN = 1e-12  # keeps the options whose loss equals the ceiling but for rounding
LARGEST_LOSS = 1e3  # as the linear programme sees it, well above that solver's tolerances


@quietly
def solve_parts_series(incumbent: PartsIncumbent) -> None:
    """Allow more and more regret, until a design is found within the allowance."""
    table, prices = incumbent.table, _prices(incumbent)
    priced = table.losses + table.uses @ prices
    favourites = np.minimum.reduceat(priced, table.firsts)
    regrets = priced - favourites[table.owners]
    floor = favourites.sum() - table.limits @ prices
    rounding = ROUNDING * favourites.sum()
    incumbent.record_bound(-np.expm1(-max(floor - rounding, 0)))

    worst = np.maximum.reduceat(table.losses, table.firsts).sum()
    least_loss = max(floor, table.losses[table.lasts].sum(), TINY)
    allowance = least_loss * FIRST_ALLOWANCE / len(favourites)
    while True:
        ceiling = worst if incumbent.picks is None else incumbent.loss
        ceiling = min(ceiling, np.inf if incumbent.target is None else -np.log1p(-incumbent.target))
        allowance = min(allowance, ceiling - floor)
        _search(incumbent, regrets, prices, allowance + rounding, ceiling * (1 + CEILING_MARGIN))
        if allowance >= min(incumbent.loss, ceiling) - floor:
            return incumbent.record_bound(incumbent.worth_finding)
        incumbent.record_bound(-np.expm1(-max(floor + allowance, 0)))
        allowance = max(2 * allowance, LEAST_ALLOWANCE * (ceiling - floor))


def _prices(incumbent: PartsIncumbent) -> Array:
    """Return the best prices: those of the problem in which options may be blended."""
    table = incumbent.table
    useful = np.flatnonzero(table.losses <= incumbent.loss)
    unit, sizes = table.losses[useful].max() + TINY, np.maximum(table.limits, 1)
    one_each = csr_array((np.ones(len(useful)), (table.owners[useful], np.arange(len(useful)))))
    losses, shares = table.losses[useful] / unit * LARGEST_LOSS, (table.uses[useful] / sizes).T
    ones = np.ones(len(table.firsts))
    blend = linprog(losses, A_ub=shares, b_ub=table.limits / sizes, A_eq=one_each, b_eq=ones)
    if not blend.success:  # any prices give a true bound, so this costs only time
        return np.zeros(len(sizes))
    return np.maximum(-blend.ineqlin.marginals, 0) * unit / LARGEST_LOSS / sizes


def _search(
    incumbent: PartsIncumbent, regrets: Array, prices: Array, allowance: float, ceiling: float
) -> None:
    """Offer the best of the designs whose regrets and waste are within the allowance."""
    table = incumbent.table
    near = np.flatnonzero((regrets <= allowance) & (table.losses <= ceiling))
    lists = np.split(near, np.searchsorted(near, table.firsts[1:]))
    if not all(map(len, lists)):
        return
    lists.sort(key=len)
    least = np.array([table.uses[each].min(0) for each in lists])
    most = np.array([table.uses[each].max(0) for each in lists])
    least_later, most_later = (x.sum(0) - x.cumsum(0) for x in (least, most))

    used, losses, paid = np.zeros((1, len(prices))), np.zeros(1), np.zeros(1)
    trail: list[tuple[Array, Array]] = []
    for step, options in enumerate(lists):
        stored = sum(len(parents) for parents, _ in trail) if len(paid) > FEW_STATES else 0
        if len(paid) * len(options) > 4 * MOST_STATES or stored > 5 * MOST_STATES:
            raise OutOfRoom
        parents, taken = np.nonzero(regrets[options] <= allowance - paid[:, None])
        if len(parents) * (1 + len(prices)) > 2 * MOST_STATES:
            raise OutOfRoom
        picks = options[taken]
        used = used[parents] + table.uses[picks]
        # What could not be spent any more is wasted, and states that differ only in that are one.
        waste = np.maximum(table.limits - most_later[step] - used, 0)
        used += waste
        losses = losses[parents] + table.losses[picks]
        paid = paid[parents] + regrets[picks] + waste @ prices
        fits = (used + least_later[step] <= table.limits).all(1)
        alive = np.flatnonzero(fits & (paid <= allowance))
        if not len(alive):
            return
        alive = alive[_unbeaten(used[alive], losses[alive])] if len(options) > 1 else alive
        used, losses, paid = used[alive], losses[alive], paid[alive]
        trail.append((parents[alive].astype(np.int32), picks[alive].astype(np.int32)))
        incumbent.check_clock()

    state, design = losses.argmin(), []
    for parents, picks in reversed(trail):
        design.append(picks[state])
        state = parents[state]
    incumbent.offer(np.sort(design))


def _unbeaten(used: Array, losses: Array) -> Array:
    """Among states alike in all but the first resource, keep those that gain by using more."""
    order = np.lexsort([losses, *used.T])
    new_group = np.append(True, (np.diff(used[order, 1:], axis=0) != 0).any(1))
    ranks = np.unique(losses, return_inverse=True)[1][order] - np.cumsum(new_group) * len(order)
    return order[np.append(True, ranks[1:] < np.minimum.accumulate(ranks)[:-1])]
