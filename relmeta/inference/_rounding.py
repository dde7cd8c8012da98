"""Rounded times: how they are recognised, and the stretch of ages for which each tie stands."""

from typing import NamedTuple

import numpy as np

from .._common import Array
from ..data import Tally

# A record does not say how it was rounded. These are the shares of a step that lie above the
# recorded age if it was rounded to the nearest, up, or down. No age may fall on a cell's wall.
WAYS_TO_ROUND = (0.5, 0.001, 0.999)
HARMLESS = 0.05  # ties that add less than this to A², whose 5% point is near 1, are left alone


class Rounding(NamedTuple):
    """The ages at which failures are tied, and the step of the rounding on either side of each."""

    ties: Array
    step_below: Array
    step_above: Array
    step: float  # the typical one

    def stretches(self, share_above: float) -> tuple[Array, Array]:
        """Return the least and the greatest true age that each tie can stand for."""
        lower = self.ties - (1 - share_above) * self.step_below
        upper = self.ties + share_above * self.step_above
        # No failure is recorded at zero, so whatever would round to it is within the first step.
        in_first_step = self.ties < 1.5 * self.step_above
        return np.where(in_first_step, 0.0, lower.clip(0)), upper


def rounding_of(failures: Tally) -> Rounding | None:
    """Recognise rounding by ties that stand side by side; None if there is none that matters.

    The steps are read from the gaps between ties, so they need not be round numbers or all
    alike. A lone tie among exact times is no sign of rounding: those units failed together.
    """
    ages, counts = failures.merged()
    total, so_far = counts.sum(), np.cumsum(counts)
    middles = (so_far - counts / 2) / total
    added_by_ties = np.sum((counts**3 - counts) / (middles * (1 - middles))) / (12 * total**2)
    tied = counts > 1
    ties, sizes = ages[tied], counts[tied]
    failures_between = np.diff(so_far[tied]) - sizes[1:]
    side_by_side = failures_between < np.minimum(sizes[:-1], sizes[1:])
    if added_by_ties < HARMLESS or not side_by_side.any():
        return None

    # A gap much longer than those on both sides of it is a real lull, and not a step.
    gaps = np.diff(ties)
    beside = np.maximum(np.append(ties[0], gaps[:-1]), np.append(gaps[1:], 0))
    steps = np.minimum(gaps, 2 * beside)
    typical = float(np.quantile(steps[side_by_side], 0.5, method="lower"))
    steps = np.where(side_by_side, steps, np.minimum(steps, typical))
    return Rounding(ties, np.append(steps[0], steps), np.append(steps, steps[-1]), typical)
