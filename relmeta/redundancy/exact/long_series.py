"""The proof for long series systems, in which −ln R is a sum over the subsystems.

Put a price on each resource. Every subsystem can then be solved alone, and the total, less
the price of the limits, is a lower bound (Lagrangian duality). Only count vectors whose
priced total is near the least need a closer look. For fixed counts −ln Rᵢ is convex in the
cost, so one price on money shares it out exactly.
"""

import numpy as np
from scipy import sparse
from scipy.optimize import linprog

from ..._common import Array, bisect
from ..problem import Formulas
from ..system import TINY
from .clock import OutOfRoom
from .counts_incumbent import MOST_TIES, CountsIncumbent

WIDTHS = (50, 500, 5_000, 50_000)  # how many partial designs each pass may keep
BATCH = 25  # count vectors whose money is shared out at once
LOG_PRICES = (-200.0, 60.0)  # the range in which ln(price of money) is sought
HALVINGS = 44  # which bring that range down to about 10⁻¹¹
PROGRAMMES = 24  # halvings that each cost a linear programme, and need not be as fine
HOPELESS = 1e6  # caps a count's relative cost, to keep the linear programme well scaled
ROUNDING = 1e-14  # the share by which the limits are widened, against rounding
# A partial design is bounded at these multiples of the best prices, and the highest bound counts.
MONEY_FACTORS = np.exp([0, *np.outer([0.005, 0.02, 0.06, 0.2], [-1, 1]).ravel()])
OTHER_FACTORS = np.array([1, 0.97, 1.03, 0.8, 1.25, 0, 2])


def _respond(model: Formulas, n: Array, price: Array) -> tuple[Array, Array]:
    """Return each subsystem's −ln R and cost, at the r that minimises −ln R + price · cost."""
    unit_cost = model.cost_of_life(n, model.T)

    def is_too_good(log_hazard: Array) -> Array:
        hazard = np.exp(log_hazard)
        q = (-np.expm1(-hazard)) ** n
        saving = price * model.beta * unit_cost * hazard**-model.beta
        return ~(n * hazard * q / (np.expm1(hazard) * (1 - q)) > saving)

    best, worst = np.log(-np.log(model.r_max)), np.log(-np.log(model.r_min))
    low, high = bisect(is_too_good, best, worst, HALVINGS)
    hazard = np.exp((low + high) / 2)
    return -np.log1p(-((-np.expm1(-hazard)) ** n)), model.cost_of_life(n, model.T / hazard)


def _share_money(model: Formulas, n: Array) -> tuple[Array, Array]:
    """Return, for each row of counts, the least −ln R (from below) and the costs that give it."""

    def overspends(log_price: Array) -> Array:
        _, cost = _respond(model, n, np.exp(log_price))
        return cost.sum(1, keepdims=True) > model.budget

    low, high = (np.full((len(n), 1), end) for end in LOG_PRICES)
    _, high = bisect(overspends, low, high, HALVINGS)
    price = np.exp(high)
    loss, cost = _respond(model, n, price)
    return loss.sum(1) + price[:, 0] * (cost.sum(1) - model.budget), cost


class _PricedCounts:
    """Every count of every subsystem, priced at and around the prices that bound best."""

    def __init__(self, incumbent: CountsIncumbent) -> None:
        self.incumbent, self.model = incumbent, incumbent.model
        model, most = self.model, self.model.n_max
        self.n = n = np.arange(1.0, most.max() + 1)[:, None] + 0 * most  # (counts, subsystems)
        self.allowed = n <= most
        self.needs = np.stack([model.volume(n), model.cost(n, model.r_min), model.weight(n)], -1)
        # A limit beyond the largest design's needs may as well be just that, and so finite.
        self.limits = np.minimum(model.limits, self.needs[-1].sum(0) + 1)
        money, volume, weight = self._best_prices()

        prices = money * MONEY_FACTORS[:, None, None]
        loss, cost = _respond(model, n, prices)
        # Each subsystem carries an equal part of the budget's price.
        totals = loss + prices * (cost - model.budget / len(most))
        self.totals = np.where(self.allowed, totals, np.inf).transpose(1, 2, 0)
        factors = np.array(np.meshgrid(OTHER_FACTORS, [0], OTHER_FACTORS)).reshape(3, -1)
        self.prices = factors * [[volume], [0], [weight]]
        # (counts, subsystems, prices of money, prices of volume and weight)
        priced = self.totals[..., None] + (self.needs @ self.prices)[:, :, None]
        self.cheapest = priced.min(0)
        self.regret = priced[..., 0, 0] - self.cheapest[:, 0, 0]
        self.bound = self.cheapest[:, 0, 0].sum() - self.limits @ self.prices[:, 0]

    def _best_prices(self) -> tuple[float, float, float]:
        """Bisect on money's price; a linear programme over mixed counts prices the others.

        Any prices give a valid bound, so nothing rests on the solver's accuracy.
        """
        model, size = self.model, self.n.shape[1]
        one_each = sparse.hstack([sparse.eye(size)] * len(self.n))
        shares = (self.needs / np.maximum(self.limits, TINY)).reshape(-1, 3).T[[0, 2]]
        ranges = np.column_stack([np.zeros(self.n.size), self.allowed.ravel()])
        (low, high), others = LOG_PRICES, np.zeros(2)
        scale = -np.log(model.r_min).sum()
        for _ in range(PROGRAMMES):
            self.incumbent.check_clock()
            middle = (low + high) / 2
            loss, cost = _respond(model, self.n, np.exp(middle))
            unit = scale + np.exp(middle) * model.budget
            totals = loss + np.exp(middle) * cost
            extra = np.minimum((totals - totals.min(0)) / unit, HOPELESS).ravel()
            mixed = linprog(extra, shares, [1, 1], A_eq=one_each, b_eq=np.ones(size), bounds=ranges)
            if not mixed.success:
                break
            others = -mixed.ineqlin.marginals * unit / np.maximum(self.limits[[0, 2]], TINY)
            scale = mixed.x @ loss.ravel()
            low, high = (middle, high) if mixed.x @ cost.ravel() > model.budget else (low, middle)
        return np.exp(high), max(others[0], 0), max(others[1], 0)

    def candidates(self, width: int, level: float) -> tuple[Array, Array, float]:
        """Choose counts one subsystem at a time, keeping partial designs bounded below `level`.

        Returns the count vectors, their bounds, and the least bound dropped for lack of room.
        """
        table = self.model.table.T
        # Clear-cut subsystems go first, which keeps the list short for as long as possible.
        doubt = np.sort(self.regret, axis=0)[min(1, len(self.regret) - 1)]
        order = np.lexsort([*table.T, -doubt])
        counts, used = np.zeros((1, len(order)), np.int8), np.zeros((1, 3))
        totals, dropped = np.zeros((1, len(MONEY_FACTORS))), np.inf
        for depth, i in enumerate(order):
            self.incumbent.check_clock()
            later = order[depth + 1 :]
            options = np.flatnonzero(self.bound + self.regret[:, i] <= level)
            rows, picks = (index.ravel() for index in np.meshgrid(np.arange(len(used)), options))
            room = self.limits * (1 + ROUNDING) - self.needs[0, later].sum(0)
            keep = np.all(used[rows] + self.needs[picks, i] <= room, axis=1)
            if depth and np.array_equal(table[i], table[order[depth - 1]]):
                keep &= picks < counts[rows, order[depth - 1]]  # twins: one order is enough
            rows, picks = rows[keep], picks[keep]
            used, totals = used[rows] + self.needs[picks, i], totals[rows] + self.totals[picks, i]

            bounds = np.full(len(rows), -np.inf)
            for price, rest in zip(self.prices.T, self.cheapest[later].sum(0).T, strict=True):
                bounds = np.maximum(bounds, (totals + rest).max(1) + (used - self.limits) @ price)
            ranked = np.argsort(bounds)[: np.count_nonzero(bounds <= level)]
            dropped = min(dropped, bounds[ranked[width:]].min(initial=np.inf))
            ranked = ranked[:width]
            counts, used, totals = counts[rows[ranked]], used[ranked], totals[ranked]
            counts[:, i] = picks[ranked] + 1
        return counts.astype(float), bounds[ranked], dropped


def _loss(unreliability: float) -> float:
    return -np.log1p(-unreliability) if unreliability < 1 else 1 / TINY


def solve_long_series(incumbent: CountsIncumbent) -> None:
    """Make wider and wider passes over the counts, until one drops nothing that matters."""
    options = _PricedCounts(incumbent)
    incumbent.record_bound(-np.expm1(-options.bound))
    for width in WIDTHS:
        counts, bounds, dropped = options.candidates(width, _loss(incumbent.tie_level))
        for start in range(0, len(counts), BATCH):
            incumbent.check_clock()
            seeking_ties = len(incumbent.ties()) < MOST_TIES
            enough = incumbent.tie_level if seeking_ties else incumbent.good_enough
            if bounds[start] > _loss(enough):
                break
            batch = slice(start, start + BATCH)
            bounds[batch], costs = _share_money(incumbent.model, counts[batch])
            for i in np.argsort(bounds[batch]):
                if bounds[start + i] <= _loss(incumbent.tie_level):
                    incumbent.offer(counts[start + i], costs[i], improve=False)
        incumbent.record_bound(-np.expm1(-min(dropped, bounds.min(initial=np.inf))))
        if dropped >= _loss(incumbent.good_enough):
            return
    raise OutOfRoom
