"""The Kaplan-Meier estimate, which the diagnostics and the bootstrap share."""

import numpy as np
import pandas as pd

from .._common import Array
from ..data import Lifetimes, Sample, Tally


def failures_and_risk(sample: Sample) -> tuple[Array, Array, Array]:
    """Return the distinct failure ages, the failures at each, and how many were being watched."""
    ages, failures = sample.failures.merged()

    def not_before(tally: Tally) -> Array:
        order = np.argsort(tally.ages)
        later = np.append(np.cumsum(tally.counts[order][::-1])[::-1], 0)
        return later[np.searchsorted(tally.ages[order], ages)]

    at_risk = not_before(sample.ends) - not_before(sample.entries)
    return ages, failures, at_risk.astype(int)


def product_limit(data: Lifetimes) -> pd.DataFrame:
    """Return Ŝ(t) = Π (1 − failures / at risk), at each failure time."""
    ages, failures, at_risk = failures_and_risk(data.sample)
    at_risk = np.maximum(at_risk, failures.astype(int))  # one may fail at its very entry
    columns = {"reliability": np.cumprod(1 - failures / at_risk), "at_risk": at_risk}
    return pd.DataFrame(columns, index=pd.Index(ages, name="time"))
