"""A record as a likelihood sees it: distinct ages, each with a count."""

from typing import NamedTuple

import numpy as np

from .._common import Array


class Tally(NamedTuple):
    """Ages, and how many times each occurs. For intervals, `ages` has two rows."""

    ages: Array
    counts: Array

    def total(self, terms: Array) -> Array:
        """Add up one term for each age, as often as that age occurs."""
        return terms @ self.counts

    def mean(self, terms: Array) -> Array:
        """Average one term for each age, as often as that age occurs."""
        return self.total(terms) / self.counts.sum()

    def median(self) -> float:
        """Return the median age."""
        order = np.argsort(self.ages, kind="stable")
        reached = np.cumsum(self.counts[order])
        middle = [np.searchsorted(reached, reached[-1] / 2, side) for side in ("left", "right")]
        return float(self.ages[order[middle]].mean())

    def merged(self) -> "Tally":
        """Return the distinct ages, in order."""
        axis = 1 if self.ages.ndim == 2 else None
        distinct, owner = np.unique(self.ages, axis=axis, return_inverse=True)
        return Tally(distinct, np.bincount(owner.ravel(), self.counts))

    def joined(self, other: "Tally") -> "Tally":
        """Return both lists of ages as one, with no merging of equal ages."""
        return Tally(np.append(self.ages, other.ages), np.append(self.counts, other.counts))

    def scaled(self, unit: float) -> "Tally":
        """Return the ages as multiples of `unit`."""
        return Tally(self.ages / unit, self.counts)

    def grouped(self, groups: int) -> "Tally":
        """Replace neighbours by their mean. The extremes, which matter most, stay as they are."""
        size = len(self.counts)
        if size <= groups:
            return self
        shares = (1 - np.cos(np.linspace(0, np.pi, groups))) / 2
        ends = [*range(8), *range(size - 8, size)]
        firsts = np.union1d((shares * (size - 1)).astype(int), ends)
        order = np.lexsort(np.atleast_2d(self.ages))
        counts = np.add.reduceat(self.counts[order], firsts)
        sums = np.add.reduceat((self.ages * self.counts)[..., order], firsts, axis=-1)
        return Tally(sums / counts, counts)


NOTHING = Tally(np.empty(0), np.empty(0))


def tally(ages: Array, counts: Array | None = None) -> Tally:
    """Merge equal ages, or equal intervals, into one with a count."""
    if not ages.size:
        return NOTHING
    return Tally(ages, np.ones(ages.shape[-1]) if counts is None else counts).merged()


class Sample(NamedTuple):
    """The terms of a likelihood."""

    failures: Tally  # seen exactly
    survivals: Tally  # last seen working, or where a repairable system's record ends
    ends: Tally  # every age up to which hazard was borne: for lifetimes, both of the above
    entries: Tally  # came under watch
    intervals: Tally  # failed between two ages; the first is among the survivals too

    @classmethod
    def uncensored(cls, times: Array) -> "Sample":
        """Make a sample of exact failure times, or a batch with one such sample per row."""
        failures = Tally(times, np.ones(times.shape[-1]))
        return cls(failures, NOTHING, failures, NOTHING, NOTHING)

    @property
    def is_plain(self) -> bool:
        """Whether every unit was watched from new, and every failure seen as it happened."""
        return not (self.entries.counts.size or self.intervals.counts.size)

    @property
    def failed(self) -> float:
        """How many failures there were, seen exactly or within an interval."""
        return float(self.failures.counts.sum() + self.intervals.counts.sum())

    @property
    def terms(self) -> int:
        """How many ages a likelihood has to visit: a measure of the work."""
        parts = self.failures, self.ends, self.entries, self.intervals
        return sum(part.ages.size for part in parts)

    @property
    def longest(self) -> float:
        """The greatest age in the record."""
        parts = self.ends, self.entries, self.intervals
        return float(max(part.ages.max(initial=0) for part in parts))

    @classmethod
    def of_lives(cls, ends: Tally, failures: int, entries: Tally, intervals: Tally) -> "Sample":
        """Make a sample whose first few `ends` are failures, with no copy of a long array."""
        ages, counts = ends
        failed = Tally(ages[:failures], counts[:failures])
        return cls(failed, Tally(ages[failures:], counts[failures:]), ends, entries, intervals)

    def scaled(self, unit: float) -> "Sample":
        """Return the sample with its ages as multiples of `unit`."""
        ends = self.ends.scaled(unit)
        entries, intervals = self.entries.scaled(unit), self.intervals.scaled(unit)
        if self.ends is not self.survivals:
            return Sample.of_lives(ends, len(self.failures.ages), entries, intervals)
        return Sample(self.failures.scaled(unit), ends, ends, entries, intervals)

    def grouped(self, groups: int) -> "Sample":
        """Return a short stand-in for a long sample."""
        return Sample(*(part.grouped(groups) for part in self))
