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
from .choice import Choice
from .clock import OutOfRoom

MOST_STATES = 4_000_000  # in one step, and five times as many in all


@quietly
def solve_parts_series(choice: Choice) -> None:
    """Allow more and more regret, until a design is found within the allowance."""
    prices = _prices(choice)
    priced = choice.losses + choice.uses @ prices
    favourites = np.minimum.reduceat(priced, choice.firsts)
    regrets = priced - favourites[choice.owners]
    floor = favourites.sum() - choice.limits @ prices
    rounding = 1e-14 * favourites.sum()
    choice.record(-np.expm1(-max(floor - rounding, 0)))

    worst = np.maximum.reduceat(choice.losses, choice.firsts).sum()
    allowance = max(floor, choice.losses[choice.lasts].sum(), 1e-300) * 1e-3 / len(favourites)
    while True:
        ceiling = worst if choice.picks is None else choice.losses[choice.picks].sum()
        ceiling = min(ceiling, np.inf if choice.target is None else -np.log1p(-choice.target))
        allowance = min(allowance, ceiling - floor)
        _search(choice, regrets, prices, allowance + rounding, ceiling * (1 + 1e-12))
        found = np.inf if choice.picks is None else choice.losses[choice.picks].sum()
        if allowance >= min(found, ceiling) - floor:
            return choice.record(choice.worth_finding)
        choice.record(-np.expm1(-max(floor + allowance, 0)))
        allowance = max(2 * allowance, 1e-9 * (ceiling - floor))


def _prices(choice: Choice) -> Array:
    """Return the best prices: those of the problem in which options may be blended."""
    ceiling = np.inf if choice.picks is None else choice.losses[choice.picks].sum()
    useful = np.flatnonzero(choice.losses <= ceiling)
    unit, sizes = choice.losses[useful].max() + 1e-300, np.maximum(choice.limits, 1)
    one_each = csr_array((np.ones(len(useful)), (choice.owners[useful], np.arange(len(useful)))))
    blend = linprog(
        choice.losses[useful] / unit * 1e3,
        (choice.uses[useful] / sizes).T,
        choice.limits / sizes,
        one_each,
        np.ones(len(choice.firsts)),
    )
    # Any prices give a true bound, so a failure here costs only time.
    return (
        np.maximum(-blend.ineqlin.marginals, 0) * unit / 1e3 / sizes if blend.success else 0 * sizes
    )


def _search(
    choice: Choice, regrets: Array, prices: Array, allowance: float, ceiling: float
) -> None:
    """Offer the best of the designs whose regrets and waste are within the allowance."""
    near = np.flatnonzero((regrets <= allowance) & (choice.losses <= ceiling))
    lists = np.split(near, np.searchsorted(near, choice.firsts[1:]))
    if not all(map(len, lists)):
        return
    lists.sort(key=len)
    least, most = (
        np.array([f(choice.uses[each], axis=0) for each in lists]) for f in (np.min, np.max)
    )
    least_later, most_later = (x.sum(0) - x.cumsum(0) for x in (least, most))

    used, losses, paid = np.zeros((1, len(prices))), np.zeros(1), np.zeros(1)
    trail: list[tuple[Array, Array]] = []
    for step, options in enumerate(lists):
        stored = sum(len(parents) for parents, _ in trail) if len(paid) > 10_000 else 0
        if len(paid) * len(options) > 4 * MOST_STATES or stored > 5 * MOST_STATES:
            raise OutOfRoom
        parents, taken = np.nonzero(regrets[options] <= allowance - paid[:, None])
        if len(parents) * (1 + len(prices)) > 2 * MOST_STATES:
            raise OutOfRoom
        picks = options[taken]
        used = used[parents] + choice.uses[picks]
        # What could not be spent any more is wasted, and states that differ only in that are one.
        waste = np.maximum(choice.limits - most_later[step] - used, 0)
        used += waste
        losses, paid = (
            losses[parents] + choice.losses[picks],
            paid[parents] + regrets[picks] + waste @ prices,
        )
        alive = np.flatnonzero(
            (used + least_later[step] <= choice.limits).all(1) & (paid <= allowance)
        )
        if not len(alive):
            return
        alive = alive[_unbeaten(used[alive], losses[alive])] if len(options) > 1 else alive
        used, losses, paid = used[alive], losses[alive], paid[alive]
        trail.append((parents[alive].astype(np.int32), picks[alive].astype(np.int32)))
        choice.check_clock()

    state, design = losses.argmin(), []
    for parents, picks in reversed(trail):
        design.append(picks[state])
        state = parents[state]
    choice.offer(np.sort(design))


def _unbeaten(used: Array, losses: Array) -> Array:
    """Among states alike in all but the first resource, keep those that gain by using more."""
    order = np.lexsort([losses, *used.T])
    new_group = np.append(True, (np.diff(used[order, 1:], axis=0) != 0).any(1))
    ranks = np.unique(losses, return_inverse=True)[1][order] - np.cumsum(new_group) * len(order)
    return order[np.append(True, ranks[1:] < np.minimum.accumulate(ranks)[:-1])]
