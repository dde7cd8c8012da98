"""The incumbent for the paper's problems, and a local search that gives it a good start."""

import numpy as np

from ..._common import Array
from .._continuous import feasible_reliabilities, polish, spend_budget
from ..design import Design
from ..problem import Formulas, RedundancyProblem
from ..system import TINY
from .clock import Clock
from .incumbent import Incumbent

MOST_TIES = 20  # that a result lists
SMALL_SYSTEM = 30  # subsystems, up to which the start can afford to swap parts, and to polish
LEAST_GAIN = 1e-3  # the share by which a move must improve the start, for another to be tried


class CountsIncumbent(Incumbent):
    """The best counts and reliabilities found, and the designs that tie with them."""

    rounding = 1e-11

    def __init__(self, problem: RedundancyProblem, tolerance: float, clock: Clock) -> None:
        super().__init__(tolerance, clock)
        self.problem, self.model = problem, problem.model
        self.best = problem.design(np.ones(self.model.size), self.model.r_min)
        self.unreliability = self.best.unreliability
        self.designs: dict[tuple[int, ...], Design] = {}  # the best for each count vector tried

    @property
    def good_enough(self) -> float:
        """A part of the search whose bound reaches this need not be looked into.

        It is just inside the tolerance, so that the final gap is too, after rounding.
        """
        return self.unreliability * (1 - 0.999 * self.tolerance + 2 * self.rounding)

    @property
    def tie_level(self) -> float:
        """A design with no more unreliability than this ties with the best."""
        return self.unreliability * (1 + self.tolerance)

    def offer(self, n: Array, cost: Array, *, improve: bool = True) -> None:
        """Turn counts and costs into a feasible design, and keep it if it is a record."""
        cost = polish(self.model, n, cost) if improve else cost
        design = self.problem.design(n, feasible_reliabilities(self.model, n, cost))
        rival = self.designs.get(design.counts)
        if design.feasible and (rival is None or design.unreliability < rival.unreliability):
            self.designs[design.counts] = design
            if design.unreliability < self.unreliability:
                self.best, self.unreliability = design, design.unreliability

    def ties(self) -> tuple[Design, ...]:
        others = (d for d in self.designs.values() if d.counts != self.best.counts)
        # When the reliability is the smaller number, a tie must match that closely too.
        level = min(self.tie_level, 1 - self.best.reliability * (1 - self.tolerance))
        return tuple(d for d in others if d.unreliability <= level)[:MOST_TIES]

    def improve_counts(self) -> None:
        """Add, remove or move single parts while that helps, for a good design early on."""
        model, size = self.model, self.model.size
        small = size <= SMALL_SYSTEM
        units = np.vstack([np.zeros(size), np.eye(size)])
        moves = (units[:, None] - units).reshape(-1, size) if small else np.vstack([units, -units])
        n, cost = np.ones(size), np.full(size, model.budget)
        record = np.inf
        while True:
            options = n + moves
            options = options[np.all((options >= 1) & (options <= model.n_max), 1)]
            options = options[np.all(model.used(options, model.r_min) <= model.limits, 1)]
            costs = _shared_roughly(model, options, cost)
            values = model.structure.unreliability(model.failure_and_gain(options, costs)[0].T)
            least = values.min()
            if least + LEAST_GAIN * min(least, 1 - least) >= record:
                break
            record, n, cost = least, options[values.argmin()], costs[values.argmin()]
            self.offer(n, cost, improve=False)
            self.check_clock()
        self.offer(n, cost, improve=small)


def _shared_roughly(model: Formulas, n: Array, cost: Array) -> Array:
    """Shift money toward the subsystems where it buys the most, in a few damped steps."""
    costs = spend_budget(model, n, cost + model.cost(n, model.r_min) / 10)
    for _ in range(6):
        q, gain = model.failure_and_gain(n, costs)
        worth = gain * np.transpose(model.structure.importance(q.T)) + TINY
        shift = (worth / np.average(worth, axis=1, weights=costs, keepdims=True)) ** 0.2
        costs = spend_budget(model, n, costs * shift)
    return costs
