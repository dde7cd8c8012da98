"""Checks of data and of fits that assume as little as possible."""

import numpy as np
import pandas as pd
from scipy import special

from .._common import quietly, require
from ..data import Events, Lifetimes
from ..models import as_record_of
from ._product_limit import exposure, failed_by, failures_and_risk, product_limit
from ._result import Fit
from ._turnbull import turnbull

__all__ = [
    "e_scores",
    "excess_failures",
    "fit_index",
    "kaplan_meier",
    "mean_cumulative",
    "trend_tests",
    "ttt",
    "turnbull",
]


def _expect_fit(fit: object, name: str) -> None:
    require(isinstance(fit, Fit), f"{name} needs a fit. Give it rm.fit(data, model).")


def _expect_exact_times(data: Lifetimes | Events, name: str) -> None:
    require(
        not data.sample.intervals.counts.size,
        f"{name} does not apply: it needs exact failure times, and this record has intervals. "
        "Use diagnostics.turnbull, or plots.probability_plot.",
    )


def kaplan_meier(data: Lifetimes) -> pd.DataFrame:
    """Return Ŝ(t) = Π (1 − failures / at risk), at each failure time.

    A unit is at risk only after its entry. If all came late, Ŝ is for those that reach the first.

    Parameters
    ----------
    data : Lifetimes
        Exact or right-censored times. For intervals, use `turnbull`.

    Returns
    -------
    pandas.DataFrame
        Indexed by `time`: the `reliability` Ŝ just after it, and the units `at_risk` just before.
    """
    data = as_record_of(Lifetimes, data, "kaplan_meier")
    _expect_exact_times(data, "The Kaplan-Meier estimate")
    return product_limit(data)


def ttt(data: Lifetimes) -> pd.DataFrame:
    """Return the scaled total time on test: ∫₀ᵗ Ŝ, as a share of its last value, against 1 − Ŝ(t).

    A concave curve means a rising hazard, a convex one a falling hazard, and convex then
    concave a bathtub. With censoring both axes are scaled to end at the last failure.

    Parameters
    ----------
    data : Lifetimes
        Exact or right-censored times.

    Returns
    -------
    pandas.DataFrame
        The share `failed` and the share of `time_on_test`, each from 0 to 1.
    """
    data = as_record_of(Lifetimes, data, "ttt")
    _expect_exact_times(data, "The total time on test")
    curve = kaplan_meier(data)["reliability"]
    require(
        data.rows.entry.min() == 0, "The total time on test does not apply: all units came late."
    )
    require(len(curve), "A TTT plot needs at least one failure.")
    reliability = np.append(1.0, curve)
    on_test = np.append(0.0, np.cumsum(np.diff(curve.index, prepend=0) * reliability[:-1]))
    failed = 1 - reliability
    return pd.DataFrame({"failed": failed / failed[-1], "time_on_test": on_test / on_test[-1]})


def e_scores(fit: Fit) -> pd.DataFrame:
    """Return each failure's score H(xᵢ), sorted, beside its expected value.

    Under the right model the scores are a sample of the unit exponential, and the i-th has
    mean Σ_{l≤i} 1/(n − l + 1). With censoring that sum becomes the Nelson-Aalen estimate.
    After late entry a score is H(x) − H(entry). For repairable systems the scores are the
    gaps in M(t).

    Parameters
    ----------
    fit : Fit
        Of any model, to a record with exact failure times.

    Returns
    -------
    pandas.DataFrame
        One row for each failure: its `score`, and the `expected` one.
    """
    _expect_fit(fit, "e_scores")
    data = fit.data
    _expect_exact_times(data, "The e-score plot")
    if isinstance(data, Events):
        marks, at_start = fit.predict(data.times), fit.predict(data.starts)
        has_failed, after_last = data.counts > 0, data.counts.cumsum()
        previous = np.roll(marks, 1)
        previous[(after_last - data.counts)[has_failed]] = at_start[has_failed]
        tails = fit.predict(data.ends) - np.where(has_failed, marks[after_last - 1], at_start)
        scores = np.concatenate([marks - previous, tails[~data.ends_at_failure]])
        censored = np.arange(len(scores)) >= len(marks)
    else:
        scores, censored = fit.predict(data.times) - fit.predict(data.entry), data.censored
    order = np.lexsort([censored, scores])
    failed = ~censored[order]
    expected = np.cumsum(failed / np.arange(len(scores), 0, -1))
    return pd.DataFrame({"score": scores[order][failed], "expected": expected[failed]})


def mean_cumulative(data: Events) -> pd.DataFrame:
    """Return the mean failures per system, Σ failures / systems watched, at each failure age.

    Parameters
    ----------
    data : Events
        The failures of one or more repairable systems.

    Returns
    -------
    pandas.DataFrame
        Indexed by `time`: the `mean` count so far, and how many systems were `watched` then.
    """
    data = as_record_of(Events, data, "mean_cumulative")
    ages, failures, watched = failures_and_risk(data.sample)
    watched = np.maximum(watched, 1)  # a system may fail at its very start
    columns = {"mean": np.cumsum(failures / watched), "watched": watched}
    return pd.DataFrame(columns, index=pd.Index(ages, name="time"))


def trend_tests(data: Events) -> pd.DataFrame:
    """Test for a constant intensity in each system, with two-sided p-values.

    Laplace: U = Σ(t − T/2) / √(Σ T²/12), standard normal; U > 0 means deterioration.
    MIL-HDBK-189: Z = 2 Σ ln(T/t), χ² on 2n degrees of freedom; a small Z means deterioration.
    A failure that ends its record is not random given T, and is left out of the sums.
    After a late start, t and T are counted from that start.

    Parameters
    ----------
    data : Events
        The failures of one or more repairable systems.

    Returns
    -------
    pandas.DataFrame
        One row for each test: its `statistic`, its `p_value` and the trend's `direction`.
    """
    data = as_record_of(Events, data, "trend_tests")
    closing = (data.counts.cumsum() - 1)[data.ends_at_failure]
    starts = np.repeat(data.starts, data.counts)
    t = np.delete(data.times - starts, closing)
    ends = np.delete(np.repeat(data.ends, data.counts) - starts, closing)
    require(len(t), "A trend test needs a failure before the end of some system's record.")
    laplace = np.sum(t - ends / 2) / np.sqrt(np.sum(ends**2) / 12)
    handbook = 2 * np.log(ends / np.maximum(t, 1e-9 * ends)).sum()
    tail = min(special.chdtr(2 * len(t), handbook), special.chdtrc(2 * len(t), handbook))
    columns = {
        "statistic": [laplace, handbook],
        "p_value": [2 * special.ndtr(-abs(laplace)), 2 * tail],
        "direction": np.where([laplace > 0, handbook < 2 * len(t)], "deteriorating", "improving"),
    }
    return pd.DataFrame(columns, index=["Laplace", "MIL-HDBK-189"])


def excess_failures(fit: Fit) -> pd.DataFrame:
    """Return the failures seen by each age, beside those that the model expects by then.

    The expected count is the exposure: Σ (H(min(t, end)) − H(entry)) over the units that had
    entered. Under the right model the excess wanders about zero. `Fit.check` tests it.

    Parameters
    ----------
    fit : Fit
        Of any model, to a record with exact failure times.

    Returns
    -------
    pandas.DataFrame
        Indexed by `time`, at each failure and at the record's end: the count `observed`, the count
        `expected`, and the `excess` of the first over the second.
    """
    _expect_fit(fit, "excess_failures")
    _expect_exact_times(fit.data, "The excess of failures")
    sample = fit.data.sample
    ages = np.union1d(sample.failures.ages, [sample.longest])
    observed, expected = failed_by(sample, ages), quietly(exposure)(sample, fit.predict, ages)
    columns = {"observed": observed, "expected": expected, "excess": observed - expected}
    return pd.DataFrame(columns, index=pd.Index(ages, name="time"))


def fit_index(fit: Fit) -> float:
    """Return 1 − √(Σ(N − M̂)² / ΣN²), with N the mean cumulative count at each failure age.

    A reconstruction: Ren, Rui and Lei use such an index, but our copy lacks their formula.

    Parameters
    ----------
    fit : Fit
        Of any model, to Events.

    Returns
    -------
    float
        1 if M̂ passes through every observed count, and less the further it strays.
    """
    _expect_fit(fit, "fit_index")
    require(isinstance(fit.data, Events), "fit_index needs a model fitted to rm.Events.")
    observed = mean_cumulative(fit.data)["mean"]  # type: ignore[arg-type]
    misfit = observed - fit.predict(observed.index) + fit.predict(fit.data.starts.min())  # type: ignore[union-attr]
    return float(1 - np.sqrt(np.sum(misfit**2) / np.sum(observed**2)))
