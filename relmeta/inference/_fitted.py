"""What a fitted model expects of a record, cell by cell."""

from typing import NamedTuple

import numpy as np

from .._common import Array
from ..data import Sample
from ..models import Likelihood
from ._cells import Cells
from ._product_limit import exposure, turning_ages

CELLS = 100
NUDGE = 1e-4  # the relative change in a parameter by which slopes are taken


class Fitted(NamedTuple):
    """A model at one value of its parameters, with ages in the user's unit."""

    likelihood: Likelihood
    theta: Array

    def cumulative(self, ages: Array) -> Array:
        return self.likelihood.predict("cumulative", ages, self.theta)

    def age_at(self, cumulative: Array) -> Array:
        return self.likelihood.age_at(cumulative, self.theta)

    def expected(self, sample: Sample, ages: Array) -> Array:
        """Return the exposure V: the failures expected by each age."""
        return exposure(sample, self.cumulative, ages)

    def shifted(self, step: Array) -> "Fitted":
        """Move each positive parameter by a factor of exp(step). One on an edge stays there."""
        family = self.likelihood.family
        return self._replace(theta=family.from_free((family.to_free(self.theta) + step).T))

    def equal_walls(self, sample: Sample) -> Array:
        """Return the ages that cut the record into cells of equal exposure, with both its ends."""
        knots = turning_ages(sample)
        expected = self.expected(sample, knots)
        targets = np.linspace(0, expected[-1], CELLS + 1)[1:-1]
        # Between knots the same units are watched, so V is a straight line in H.
        inner = self.age_at(np.interp(targets, expected, self.cumulative(knots)))
        return np.concatenate([[0.0], inner.clip(0, knots[-1]), knots[-1:]])

    def exposure_cells(self, sample: Sample, walls: Array) -> Cells:
        """Return the cells between these walls, with the failures that each should have."""
        return _cells(exposure(sample, self._nudged().cumulative, walls))

    def probability_cells(self) -> Cells:
        """Return the cells into which a life is equally likely to fall."""
        quantiles = self.age_at(-np.log1p(-np.arange(CELLS) / CELLS))
        cdf = -np.expm1(-self._nudged().cumulative(quantiles))
        return _cells(np.column_stack([cdf, np.ones(len(cdf))]))

    def _nudged(self) -> "Fitted":
        """Several models at once: this one, then with each parameter nudged up, then down."""
        nudges = NUDGE * np.eye(len(self.theta))
        return self.shifted(np.vstack([0 * nudges[0], nudges, -nudges]))


def _cells(totals: Array) -> Cells:
    """Make cells from running totals at their walls, with a row for each of the nudged models."""
    amounts = np.diff(totals)
    up, down = np.split(amounts[1:], 2)
    kept = amounts[0] > 0
    return Cells(amounts[0, kept], np.nan_to_num(up - down)[:, kept] / (2 * NUDGE))
