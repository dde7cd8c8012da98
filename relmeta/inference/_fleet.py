"""Whether the machines of a fleet fail alike, and what can be said of them if they do not."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.optimize import minimize_scalar
from scipy.special import chdtrc, ndtri, stdtrit

from .._common import Array, quietly
from ..data import Events

Z = ndtri(0.975)
LOG_SHAPES = np.log([0.05, 20])  # as far as the power law's β is sought
BOUNDLESS = np.log(1e4)  # a limit that is this many times off, in logs, is no limit


@dataclass(frozen=True, eq=False)
class Fleet:
    """Each machine's failures, beside the share of them all that its time under watch gives it."""

    data: Events
    borne: Array  # M(end) − M(start), up to a constant factor

    @cached_property
    def expected(self) -> Array:
        return self.data.counts.sum() * self.borne / self.borne.sum()

    @property
    def size(self) -> int:
        """How many machines were watched for any time."""
        return int(np.count_nonzero(self.borne > 0))

    @cached_property
    def variances(self) -> Array:
        """Of count − expected. If a record ends at its n-th failure, it is the time that varies."""
        return np.where(self.data.ends_at_failure, self.data.counts, self.expected)

    @cached_property
    @quietly
    def residuals(self) -> Array:
        departures = (self.data.counts - self.expected) / np.sqrt(self.variances)
        return np.where(self.borne > 0, departures, 0.0)

    @cached_property
    def p_value(self) -> float:
        """Of Pearson's X² = Σ residuals², which is about χ²(m − 1) for m like machines."""
        if self.size < 2:
            return np.nan
        freedom, watched = self.size - 1, self.borne > 0
        # Small counts give X² a longer tail, so the χ² is scaled to have X²'s true variance.
        kurtoses = np.where(self.data.ends_at_failure, 6, 1)[watched] / self.variances[watched]
        fixed_total = (self.size**2 + 2 * freedom) / self.expected.sum()
        scale = 1 + max(0, kurtoses.sum() - fixed_total) / (2 * freedom)
        return float(chdtrc(freedom / scale, np.sum(self.residuals**2) / scale))

    @quietly
    def widened(self, rows: Array) -> Array:
        """Add the scatter between machines to rows of (estimate, lower, upper)."""
        total, watched = self.expected.sum(), self.borne > 0
        counts, expected = self.data.counts[watched], self.expected[watched]
        concentration = np.sum((expected / total) ** 2)
        excess = np.sum((counts - expected) ** 2 / expected) - (self.size - 1)
        # The variance of the machines' own rates, as multiples of the fleet's.
        scatter = max(0, excess / (total * (1 - concentration)))
        student = stdtrit(self.size - 1, 0.975)
        extra = student**2 * (scatter * concentration + 1 / total) - Z**2 / total
        estimate = rows[:, :1]
        reach = np.sqrt(np.log(rows[:, 1:] / estimate) ** 2 + extra)
        limits = estimate * np.exp(np.where(reach > BOUNDLESS, np.inf, reach) * [-1, 1])
        # An estimate of zero, or none at all, has no logarithm around which to widen.
        return np.hstack([estimate, np.where(estimate > 0, limits, rows[:, 1:])])


class OwnLevels:
    """A power law in which each machine has its own level, and all share the shape β.

    Given a machine's count, its failure ages depend on β alone. So β is found within the
    machines, and a bad one that was watched only briefly cannot pass for a trend.
    """

    def __init__(self, data: Events) -> None:
        self.data, self.longest = data, data.sample.longest
        owners = np.repeat(np.arange(len(data.ends)), data.counts)
        # A failure that ends its record is not random, given that end.
        closing = (data.counts.cumsum() - 1)[data.ends_at_failure]
        free = np.delete(np.arange(len(owners)), closing)
        free = free[(data.ends > data.starts)[owners[free]]]
        self.owners = owners[free]
        ends = data.ends[self.owners]
        self.ages, self.starts = data.times[free] / ends, data.starts[self.owners] / ends

    def fleet(self, shape: float) -> Fleet:
        ends, starts = self.data.ends / self.longest, self.data.starts / self.longest
        return Fleet(self.data, ends**shape - starts**shape)

    def expected_failures(self, shape: float, ages: Array) -> Array:
        """Return M(t) for a machine with the fleet's average level."""
        level = len(self.data.times) / self.fleet(shape).borne.sum()
        return level * (ages / self.longest) ** shape

    def shares(self, shape: float) -> Array:
        """Return how far through its machine's exposure each failure came, from 0 to 1."""
        return (self.ages**shape - self.starts**shape) / (1 - self.starts**shape)

    @cached_property
    def shape(self) -> Array:
        """β with its 95% limits, from the likelihood of the ages given the counts."""

        def cost(log_shape: float) -> float:
            shape = np.exp(log_shape)
            densities = log_shape + shape * np.log(self.ages) - np.log1p(-(self.starts**shape))
            return -float(densities.sum())

        best, step = minimize_scalar(cost, bounds=LOG_SHAPES).x, 0.01
        information = (cost(best - step) - 2 * cost(best) + cost(best + step)) / step**2
        reach = Z / np.sqrt(max(information, 1e-12))
        return np.exp(np.clip([best, best - reach, best + reach], *LOG_SHAPES))
