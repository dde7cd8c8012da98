"""What an exact search knows so far. It is valid at every moment, so a search can be cut off."""

import numpy as np

from ..._common import Array
from .._continuous import failure_and_gain, feasible_reliabilities, polish, spend_budget
from ..design import Design
from ..problem import RedundancyProblem
from .clock import Clock

MOST_TIES = 20
ROUNDING = 1e-11  # the share given up for rounding in a bound's own arithmetic


class Ledger:
    """The best designs found, and an unreliability below which there is none."""

    def __init__(self, problem: RedundancyProblem, tolerance: float, clock: Clock) -> None:
        self.problem, self.tolerance, self.clock = problem, tolerance, clock
        size = len(problem.names)
        self.best = problem.design(np.ones(size), problem._column("min_reliability"))
        self.bound = 0.0
        self.designs: dict[tuple[int, ...], Design] = {}  # the best for each count vector tried
        self.progress: list[tuple[float, float]] = []

    @property
    def good_enough(self) -> float:
        """A part of the search whose bound reaches this need not be looked into."""
        return self.best.unreliability * (1 - 0.999 * self.tolerance + 2 * ROUNDING)

    @property
    def tie_level(self) -> float:
        return self.best.unreliability * (1 + self.tolerance)

    def check_clock(self) -> None:
        self.clock.check(self.best.unreliability, self.bound)

    def record_bound(self, bound: float) -> None:
        self.bound = max(self.bound, float(min(bound, self.best.unreliability) * (1 - ROUNDING)))
        self.progress.append((self.best.unreliability, self.bound))

    def offer(self, n: Array, cost: Array, improve: bool = True) -> None:
        """Turn counts and costs into a feasible design, and keep it if it is a record."""
        problem = self.problem
        cost = polish(problem, n, cost) if improve else cost
        design = problem.design(n, feasible_reliabilities(problem, n, cost))
        rival = self.designs.get(design.counts)
        if design.feasible and (rival is None or design.unreliability < rival.unreliability):
            self.designs[design.counts] = design
            self.best = min(self.best, design, key=lambda each: each.unreliability)

    def ties(self) -> tuple[Design, ...]:
        others = (d for d in self.designs.values() if d.counts != self.best.counts)
        # When the reliability is the smaller number, a tie must match that closely too.
        level = min(self.tie_level, 1 - self.best.reliability * (1 - self.tolerance))
        return tuple(d for d in others if d.unreliability <= level)[:MOST_TIES]

    def improve_counts(self) -> None:
        """Add, remove or move single parts while that helps, for a good design early on."""
        problem = self.problem
        size = len(problem.names)
        units = np.vstack([np.zeros(size), np.eye(size)])
        moves = (
            (units[:, None] - units).reshape(-1, size) if size <= 30 else np.vstack([units, -units])
        )
        n, cost = np.ones(size), np.full(size, problem.cost)
        record = np.inf
        while True:
            options = n + moves
            options = options[np.all((options >= 1) & (options <= problem._column("max_count")), 1)]
            fits = problem._used(options, problem._column("min_reliability")) <= problem._limits
            options = options[fits.all(1)]
            costs = spend_budget(problem, options, cost + problem._cost_range(options)[0] / 10)
            for _ in range(6):
                # Shift money toward the subsystems where it buys the most.
                q, gain = failure_and_gain(problem, options, costs)
                worth = gain * np.transpose(problem._structure.importance(q.T)) + 1e-300
                shift = (worth / np.average(worth, 1, costs, keepdims=True)) ** 0.2
                costs = spend_budget(problem, options, costs * shift)
            values = problem._structure.unreliability(
                failure_and_gain(problem, options, costs)[0].T
            )
            least = values.min()
            if least + 1e-3 * min(least, 1 - least) >= record:
                break
            record, n, cost = least, options[values.argmin()], costs[values.argmin()]
            self.offer(n, cost, improve=False)
            self.check_clock()
        self.offer(n, cost, improve=size <= 30)
