"""Checks of data and of fits that assume as little as possible."""

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
from scipy import special

from .._common import Array, require
from ..data import Events, Lifetimes

if TYPE_CHECKING:
    from ._result import Fit

__all__ = ["e_scores", "fit_index", "kaplan_meier", "mean_cumulative", "trend_tests", "ttt"]


def _failures_and_risk(failures: Array, ends: Array) -> tuple[Array, Array, Array]:
    """Return the distinct failure ages, the failures at each, and how many were still watched."""
    ages, counts = np.unique(failures, return_counts=True)
    return ages, counts, len(ends) - np.searchsorted(np.sort(ends), ages)


def _expect(data: object, kind: type) -> None:
    require(isinstance(data, kind), f"This diagnostic needs rm.{kind.__name__} data.")


def kaplan_meier(data: Lifetimes) -> pd.DataFrame:
    """Return Ŝ(t) = Π (1 − failures / at risk), at each failure time."""
    _expect(data, Lifetimes)
    ages, failures, at_risk = _failures_and_risk(data.times[~data.censored], data.times)
    columns = {"reliability": np.cumprod(1 - failures / at_risk), "at_risk": at_risk}
    return pd.DataFrame(columns, index=pd.Index(ages, name="time"))


def ttt(data: Lifetimes) -> pd.DataFrame:
    """Return the scaled total time on test: ∫₀ᵗ Ŝ, as a share of its last value, against 1 − Ŝ(t).

    A concave curve means a rising hazard, a convex one a falling hazard, and convex then
    concave a bathtub. With censoring both axes are scaled to end at the last failure.
    """
    curve = kaplan_meier(data)["reliability"]
    require(len(curve), "A TTT plot needs at least one failure.")
    reliability = np.append(1.0, curve)
    on_test = np.append(0.0, np.cumsum(np.diff(curve.index, prepend=0) * reliability[:-1]))
    failed = 1 - reliability
    return pd.DataFrame({"failed": failed / failed[-1], "time_on_test": on_test / on_test[-1]})


def e_scores(fit: "Fit") -> pd.DataFrame:
    """Return each failure's score H(xᵢ), sorted, beside its expected value.

    Under the right model the scores are a sample of the unit exponential, and the i-th has
    mean Σ_{l≤i} 1/(n − l + 1). With censoring that sum becomes the Nelson-Aalen estimate.
    For repairable systems the scores are the gaps in M(t).
    """
    data = fit.data
    if isinstance(data, Events):
        marks = fit._predict("_cumulative", data.times)
        first = np.isin(np.arange(len(marks)), data.counts.cumsum() - data.counts)
        last = np.where(data.counts > 0, marks[data.counts.cumsum() - 1], 0)
        tails = (fit._predict("_cumulative", data.ends) - last)[~data.ends_at_failure]
        scores = np.concatenate([np.where(first, marks, np.diff(marks, prepend=0)), tails])
        censored = np.arange(len(scores)) >= len(marks)
    else:
        scores, censored = fit._predict("_cumulative", data.times), data.censored
    order = np.lexsort([censored, scores])
    failed = ~censored[order]
    expected = np.cumsum(failed / np.arange(len(scores), 0, -1))
    return pd.DataFrame({"score": scores[order][failed], "expected": expected[failed]})


def mean_cumulative(data: Events) -> pd.DataFrame:
    """Return the mean failures per system, Σ failures / systems watched, at each failure age."""
    _expect(data, Events)
    ages, failures, watched = _failures_and_risk(data.times, data.ends)
    columns = {"mean": np.cumsum(failures / watched), "watched": watched}
    return pd.DataFrame(columns, index=pd.Index(ages, name="time"))


def trend_tests(data: Events) -> pd.DataFrame:
    """Test for a constant intensity in each system, with two-sided p-values.

    Laplace: U = Σ(t − T/2) / √(Σ T²/12), standard normal; U > 0 means deterioration.
    MIL-HDBK-189: Z = 2 Σ ln(T/t), χ² on 2n degrees of freedom; a small Z means deterioration.
    A failure that ends its record is not random given T, and is left out of the sums.
    """
    _expect(data, Events)
    closing = (data.counts.cumsum() - 1)[data.ends_at_failure]
    t, ends = np.delete(data.times, closing), np.delete(np.repeat(data.ends, data.counts), closing)
    require(len(t), "A trend test needs a failure before the end of some system's record.")
    laplace = np.sum(t - ends / 2) / np.sqrt(np.sum(ends**2) / 12)
    handbook = 2 * np.log(ends / t).sum()
    tail = min(special.chdtr(2 * len(t), handbook), special.chdtrc(2 * len(t), handbook))
    columns = {
        "statistic": [laplace, handbook],
        "p_value": [2 * special.ndtr(-abs(laplace)), 2 * tail],
        "direction": np.where([laplace > 0, handbook < 2 * len(t)], "deteriorating", "improving"),
    }
    return pd.DataFrame(columns, index=["Laplace", "MIL-HDBK-189"])


def fit_index(fit: "Fit") -> float:
    """Return 1 − √(Σ(N − M̂)² / ΣN²), with N the mean cumulative count at each failure age.

    A reconstruction: Ren, Rui and Lei use such an index, but our copy lacks their formula.
    """
    observed = mean_cumulative(fit.data)["mean"]  # type: ignore[arg-type]
    misfit = observed - fit._predict("_cumulative", observed.index.to_numpy())
    return float(1 - np.sqrt(np.sum(misfit**2) / np.sum(observed**2)))
