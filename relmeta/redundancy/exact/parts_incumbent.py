"""The incumbent for a list of parts: one option picked for each subsystem."""

import numpy as np

from ..._common import Array, quietly
from ..mixes import MixOptions
from ..structure import Structure
from ..system import TINY
from .clock import Clock
from .incumbent import GoodEnough, Incumbent

CERTAIN_LOSS = 800  # stands for −ln 0: e⁻⁸⁰⁰ is 0 in floating point, and sums stay finite
LEAST_PRICE = 1e-9  # of an upgrade, so that one which uses nothing more comes first


class OptionTable:
    """All the subsystems' options end to end. A *pick* is a position in it."""

    def __init__(self, options: list[MixOptions], limits: Array, structure: Structure) -> None:
        self.options, self.limits, self.structure = options, limits, structure
        sizes = np.array([len(each.failures) for each in options])
        self.firsts, self.lasts = sizes.cumsum() - sizes, sizes.cumsum() - 1
        self.owners = np.repeat(np.arange(len(sizes)), sizes)
        self.failures = np.concatenate([each.failures for each in options])
        self.uses = np.concatenate([each.uses for each in options])
        # In series, −ln R adds up, and keeps its digits even when Q is nearly 1.
        self.losses = np.minimum(-quietly(np.log1p)(-self.failures), CERTAIN_LOSS)

    def mixes(self, picks: Array) -> list[Array]:
        return [each.mixes[i] for each, i in zip(self.options, picks - self.firsts, strict=True)]

    @quietly
    def greedy_picks(self) -> Array:
        """Start with the cheapest options, and take the best value for money while any fits."""
        prices = self.uses @ (1 / np.maximum(self.limits, 1))
        picks = np.lexsort([prices, self.owners])[self.firsts]
        while True:
            held = picks[self.owners]  # for each option, the pick that it would replace
            if self.structure.in_series:
                gains = self.losses[held] - self.losses
            else:
                importance = np.array(self.structure.importance(self.failures[picks].tolist()))
                gains = (importance[self.owners] + TINY) * (self.failures[held] - self.failures)
            spare = self.limits - self.uses[picks].sum(0)
            extra = self.uses - self.uses[picks][self.owners]
            fitting = np.flatnonzero((gains > 0) & (extra <= spare).all(1))
            if not len(fitting):
                return picks
            extra_price = np.maximum(extra[fitting] @ (1 / np.maximum(spare, 1)), LEAST_PRICE)
            upgrade = fitting[np.argmax(gains[fitting] / extra_price)]
            picks[self.owners[upgrade]] = upgrade


class PartsIncumbent(Incumbent):
    """The best picks found. With a `target` unreliability, the first to meet it end the search."""

    def __init__(self, table: OptionTable, tolerance: float, clock: Clock, target: float | None):
        super().__init__(tolerance, clock)
        self.table, self.target = table, target
        self.picks: Array | None = None

    @property
    def loss(self) -> float:
        """The best design's −ln R, if the subsystems are in series."""
        return np.inf if self.picks is None else self.table.losses[self.picks].sum()

    @property
    def worth_finding(self) -> float:
        """Only a design with less unreliability than this is of any interest."""
        if self.target is not None:
            return np.nextafter(self.target, np.inf)
        best = self.unreliability
        return best - self.tolerance * min(best, max(1 - best, 0))

    def offer(self, picks: Array) -> None:
        """Keep these picks if they fit, and are as good as the best."""
        table = self.table
        value = float(table.structure.unreliability(table.failures[picks].tolist()))
        if value <= self.unreliability and np.all(table.uses[picks].sum(0) <= table.limits):
            self.unreliability, self.picks = value, picks.copy()
            if self.target is not None and value <= self.target:
                raise GoodEnough
