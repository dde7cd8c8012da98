"""Rounded times: how they are recognised, and a check of fit that they do not mislead."""

from typing import NamedTuple

import numpy as np
from scipy.special import kl_div

from .._common import Array
from ..data import Events, Lifetimes, Sample, Tally
from ._fitted import CELLS, Fitted
from ._product_limit import failed_by

# A record does not say how it was rounded. These are the shares of a step that lie above the
# recorded age if it was rounded to the nearest, up, or down. No age may fall on a cell's wall.
WAYS_TO_ROUND = (0.5, 0.001, 0.999)
HARMLESS = 0.05  # ties that add less than this to A², whose 5% point is near 1, are left alone
SCORING_STEPS = 4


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
        # A failure that would round to zero is recorded at one step, or at some token age.
        in_first_step = (self.ties < 1.5 * self.step_above) & (np.arange(len(self.ties)) < 2)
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


class GroupedTest(NamedTuple):
    """A² and its p-value; the cells' walls; and the sample, with its ties at their mean ages."""

    statistic: float
    p_value: float
    walls: Array
    sample: Sample


def grouped_test(
    model: Fitted, data: Lifetimes | Events, walls: Array, rounding: Rounding
) -> GroupedTest:
    """Check the fit on counts in cells, with the benefit of the doubt on how ages were rounded."""
    tests = [_test_one_way(model, data, walls, rounding, way) for way in WAYS_TO_ROUND]
    return max(tests, key=lambda test: np.fmax(test.p_value, -1))


def _test_one_way(
    model: Fitted, data: Lifetimes | Events, walls: Array, rounding: Rounding, way: float
) -> GroupedTest:
    recorded = data.sample
    lower, upper = rounding.stretches(way)

    def sample_under(model: Fitted) -> Sample:
        if isinstance(data, Events):  # a machine is exposed whether it fails or not
            return recorded
        return _with_ties_moved(model, recorded, rounding.ties, lower, upper)

    sample = sample_under(model)
    walls = _between_stretches(model, sample, walls, lower, upper)
    observed, cells = np.diff(failed_by(recorded, walls)), model.exposure_cells(sample, walls)
    if not len(model.theta) + 1 < len(cells.expected) == len(observed):
        return GroupedTest(np.nan, np.nan, walls, sample)

    # Rounding biased the estimate, so fit the model to the counts, by Fisher's scoring.
    for _ in range(SCORING_STEPS):
        roots = np.sqrt(cells.expected)
        step = np.linalg.lstsq((cells.slopes / roots).T, observed / roots - roots, rcond=1e-3)[0]
        model = model.shifted(step)
        trial = model.exposure_cells(sample_under(model), walls)
        if len(trial.expected) < len(observed):
            break
        if kl_div(observed, trial.expected).sum() > kl_div(observed, cells.expected).sum():
            break
        cells = trial

    residuals = (observed - cells.expected) / np.sqrt(cells.expected)
    statistic = float(cells.tail_weights @ (cells.running_total() @ residuals) ** 2)
    p_value = cells.squares_p_value(statistic, cells.tail_weights)
    return GroupedTest(statistic, p_value, walls, sample)


def _between_stretches(
    model: Fitted, sample: Sample, walls: Array, lower: Array, upper: Array
) -> Array:
    """Move the walls so that none cuts the stretch of a tie."""
    last = max(sample.longest, walls[-1])
    if lower[-1] < sample.survivals.ages.max(initial=0) == walls[-1] <= upper[-1]:
        last = lower[-1]  # watching stopped within the last stretch, and we cannot tell where
    walls = np.unique(np.concatenate([walls[:-1], lower, upper]))
    begun = np.searchsorted(np.sort(lower), walls, "left")
    ended = np.searchsorted(upper, walls, "right")
    walls = np.append(walls[(begun == ended) & (walls < min(last, sample.longest))], last)
    # Finer cells than these add work, and nothing else.
    expected = model.expected(sample, walls)
    _, firsts = np.unique(np.floor(2 * CELLS * expected / expected[-1]), return_index=True)
    return np.append(walls[firsts[:-1]], last)


def _with_ties_moved(
    model: Fitted, sample: Sample, ties: Array, lower: Array, upper: Array
) -> Sample:
    """A unit is exposed until it fails, so move each tie to the mean exposure in its stretch."""
    start = model.cumulative(lower)
    width = model.cumulative(upper) - start
    # The mean of a unit exponential, given that it is below the width.
    mean = np.where(width > 1e-6, 1 - width / np.expm1(width), width / 2)
    ages, counts = sample.failures.merged()
    ages[np.searchsorted(ages, ties)] = np.fmax(lower, np.fmin(model.age_at(start + mean), upper))
    ends = Tally(ages, counts).joined(sample.survivals)
    return Sample.of_lives(ends, len(ages), sample.entries, sample.intervals)
