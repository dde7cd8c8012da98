"""Turnbull's estimate of reliability, for failures that are known only to lie in intervals."""

import numpy as np
import pandas as pd

from .._common import Array, quietly
from ..data import Lifetimes, Tally
from ..models import as_record_of

WORK_LIMIT = 50_000_000  # rounds × terms


@quietly
def turnbull(data: Lifetimes) -> pd.DataFrame:
    """Return the likeliest reliability curve of any shape, allowing for late entry.

    The curve falls only within certain cells (`after`, `time`], and the data do not say where
    in a cell. Each round shares every failure among the cells of its interval, in proportion
    to the current curve, then sets each cell's hazard to its failures / units at risk.

    Parameters
    ----------
    data : Lifetimes
        With any mix of exact, censored and interval times.

    Returns
    -------
    pandas.DataFrame
        One row for each cell, indexed by `time`: the `reliability` at its end, and `after`.
    """
    data = as_record_of(Lifetimes, data, "turnbull")
    failures, _, ends, entries, intervals = data.sample
    # An exact failure is the shortest of intervals.
    exact = np.array([np.nextafter(failures.ages, 0), failures.ages])
    lower, upper = np.hstack([exact, intervals.ages.reshape(2, -1)])
    counts = np.append(failures.counts, intervals.counts)
    watched = Tally(np.append(exact[0], data.sample.survivals.ages), ends.counts)
    opens, closes = np.append(lower, watched.ages), np.append(upper, entries.ages)
    walls = np.unique(np.append(opens, closes))
    is_cell = np.isin(walls[:-1], opens) & np.isin(walls[1:], closes)
    after, times = walls[:-1][is_cell], walls[1:][is_cell]

    def cells_before(ages: Array) -> Array:
        return np.searchsorted(times, ages, "right")

    def beyond(positions: Array, weights: Array) -> Array:
        """Add up, for each cell, the weights whose position is past it."""
        return np.cumsum(np.bincount(positions, weights, len(times) + 1)[::-1])[::-1][1:]

    first, last = cells_before(lower), cells_before(upper)
    known_to_pass = beyond(cells_before(watched.ages), watched.counts)
    known_to_pass -= beyond(cells_before(entries.ages), entries.counts)
    hazards = 1 / np.arange(len(times) + 1, 1, -1)
    for _ in range(min(20_000, 50 + WORK_LIMIT // max(data.sample.terms, 1))):
        reliability = np.append(1.0, np.cumprod(1 - np.minimum(hazards, 1 - 1e-6)))
        weights = counts / (reliability[first] - reliability[last])
        covering = beyond(last, weights) - beyond(first, weights)
        failing = covering * -np.diff(reliability)
        # Those that fail later in their own interval are at risk here too.
        unfailed = weights * reliability[last]
        in_interval = covering * reliability[:-1] - beyond(last, unfailed) + beyond(first, unfailed)
        previous = hazards
        hazards = np.nan_to_num(failing / (known_to_pass + in_interval)).clip(0, 1)
        if np.abs(hazards - previous).sum() < 1e-9:
            break
    table = pd.DataFrame({"reliability": np.cumprod(1 - hazards), "after": after})
    return table.set_index(pd.Index(times, name="time"))[hazards > 1e-7]
