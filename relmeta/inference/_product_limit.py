"""Who was at risk at each age, and what follows: exposure and the Kaplan-Meier estimate."""

from collections.abc import Callable

import numpy as np
import pandas as pd

from .._common import Array
from ..data import Lifetimes, Sample, Tally


def watched_at(sample: Sample, ages: Array) -> Array:
    """Return how many units or systems were being watched just before each age."""

    def not_before(tally: Tally) -> Array:
        order = np.argsort(tally.ages)
        later = np.append(np.cumsum(tally.counts[order][::-1])[::-1], 0)
        return later[np.searchsorted(tally.ages[order], ages)]

    return not_before(sample.ends) - not_before(sample.entries)


def failures_and_risk(sample: Sample) -> tuple[Array, Array, Array]:
    """Return the distinct failure ages, the failures at each, and how many were being watched."""
    ages, failures = sample.failures.merged()
    return ages, failures, watched_at(sample, ages).astype(int)


def failed_by(sample: Sample, ages: Array) -> Array:
    """Return how many failures were seen up to and including each age."""
    distinct, failures = sample.failures.merged()
    return np.append(0, np.cumsum(failures))[np.searchsorted(distinct, ages, "right")]


def turning_ages(sample: Sample) -> Array:
    """Return zero, and every age at which the number being watched changes, in order."""
    return np.unique(np.concatenate([[0.0], sample.ends.ages, sample.entries.ages]))


def exposure(sample: Sample, cumulative: Callable[[Array], Array], ages: Array) -> Array:
    """Return V(t) = Σ over units of max(0, H(min(t, end)) − H(entry)), at each age.

    With a model's H it is the count of failures expected by t. With H(t) = t it is the total time
    on test. `cumulative` may return a row for each of several models.
    """
    knots = np.union1d(turning_ages(sample), ages)
    gains = watched_at(sample, knots) * np.diff(cumulative(knots), prepend=0)
    # Where nothing is watched, H may be infinite.
    totals = np.cumsum(np.where(gains > 0, gains, 0), axis=-1)
    return totals[..., np.searchsorted(knots, ages)]


def product_limit(data: Lifetimes) -> pd.DataFrame:
    """Return Ŝ(t) = Π (1 − failures / at risk), at each failure time."""
    ages, failures, at_risk = failures_and_risk(data.sample)
    at_risk = np.maximum(at_risk, failures.astype(int))  # one may fail at its very entry
    columns = {"reliability": np.cumprod(1 - failures / at_risk), "at_risk": at_risk}
    return pd.DataFrame(columns, index=pd.Index(ages, name="time"))
