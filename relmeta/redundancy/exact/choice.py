"""The choice of one option for each subsystem, and what a search for it knows so far."""

import numpy as np

from ..._common import Array, quietly
from ..mixes import Options
from ..structure import Structure
from .clock import Clock


class GoodEnough(Exception):
    """Ends a search that needed only to meet a target."""


class Choice:
    """All the options end to end, the best picks found, and a bound. It is valid at every moment.

    With a `target` unreliability, the search ends at the first design that meets it.
    """

    def __init__(
        self,
        options: list[Options],
        limits: Array,
        structure: Structure,
        clock: Clock,
        tolerance: float,
        target: float | None = None,
    ) -> None:
        self.options, self.limits, self.structure, self.clock = options, limits, structure, clock
        self.tolerance, self.target = tolerance, target
        sizes = np.array([len(each.failures) for each in options])
        self.firsts, self.lasts = sizes.cumsum() - sizes, sizes.cumsum() - 1
        self.owners = np.repeat(np.arange(len(sizes)), sizes)
        self.failures = np.concatenate([each.failures for each in options])
        self.uses = np.concatenate([each.uses for each in options])
        self.in_series = len(structure.paths) == 1
        # In series, −ln R adds up, and keeps its digits even when Q is nearly 1.
        self.losses = np.minimum(-quietly(np.log1p)(-self.failures), 800)
        self.picks: Array | None = None
        self.best, self.bound = np.inf, 0.0
        self.progress: list[tuple[float, float]] = []

    @property
    def worth_finding(self) -> float:
        """Only a design with less unreliability than this is of any interest."""
        if self.target is not None:
            return np.nextafter(self.target, 2)
        return self.best - self.tolerance * min(self.best, max(1 - self.best, 0))

    def offer(self, picks: Array) -> None:
        value = float(self.structure.unreliability(self.failures[picks].tolist()))
        if value <= self.best and np.all(self.uses[picks].sum(0) <= self.limits):
            self.best, self.picks = value, picks.copy()
            if self.target is not None and value <= self.target:
                raise GoodEnough

    def record(self, bound: float) -> None:
        self.bound = max(self.bound, min(bound, self.best))
        self.progress.append((self.best, self.bound))

    def check_clock(self) -> None:
        self.clock.check(self.best, self.bound)

    def mixes(self) -> list[Array]:
        return [o.mixes[i] for o, i in zip(self.options, self.picks - self.firsts, strict=True)]

    @quietly
    def be_greedy(self) -> None:
        """Start with the cheapest options, and take the best value for money while any fits."""
        prices = self.uses @ (1 / np.maximum(self.limits, 1))
        picks = np.lexsort([prices, self.owners])[self.firsts]
        while True:
            if self.in_series:
                gains = self.losses[picks][self.owners] - self.losses
            else:
                importance = np.array(self.structure.importance(self.failures[picks].tolist()))
                gains = (importance[self.owners] + 1e-300) * (
                    self.failures[picks][self.owners] - self.failures
                )
            spare = self.limits - self.uses[picks].sum(0)
            extra = self.uses - self.uses[picks][self.owners]
            fitting = np.flatnonzero((gains > 0) & (extra <= spare).all(1))
            if not len(fitting):
                return self.offer(picks)
            extra_price = np.maximum(extra[fitting] @ (1 / np.maximum(spare, 1)), 1e-9)
            upgrade = fitting[np.argmax(gains[fitting] / extra_price)]
            picks[self.owners[upgrade]] = upgrade
