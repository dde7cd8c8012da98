"""Wear-out, early failures or neither, and how sure that is."""

import warnings

import numpy as np
import pandas as pd
from scipy.special import betainc, ndtr

from .._common import quietly
from ..data import Events, Lifetimes
from ..inference import (
    ALARM,
    Answers,
    Fit,
    IntervalWarning,
    OwnLevels,
    fit,
    interval_kind,
    p_is,
    split_time_on_test,
)
from ..models import NoMaximumError
from .words import NAMED, amount, figure, listed, with_interval

EARLIEST = 0.1  # of the first third: units that are dead on arrival would be lost in all of it


def on_the_hazard(data: Lifetimes, weibull: Fit | None) -> str:
    """Go by the Weibull's shape, unless that model fails: it cannot show a bathtub."""
    try:
        weibull = weibull or fit(data, "weibull")
    except NoMaximumError:
        return "The record cannot tell wear-out from early failures."
    if weibull.check().passed is False and (verdict := _with_no_model(data)):
        return verdict

    with warnings.catch_warnings():
        warnings.simplefilter("ignore", IntervalWarning)
        shape = weibull.intervals(kind=interval_kind(data)).loc["shape"]
    evidence = f"The Weibull shape is {with_interval(shape, '')}, and 1 would be a constant rate."
    if shape["lower"] > 1:
        return f"Wear-out: the failure rate rises with age. {evidence}"
    if shape["upper"] < 1:
        return f"Early failures: the failure rate falls with age. {evidence}"
    return f"Neither wear-out nor early failures can be shown. {evidence}"


def on_the_trend(data: Events, tests: pd.DataFrame | None, answers: Answers) -> str:
    """Go by Laplace's test, which looks within each machine, unless the rate turns round."""
    if tests is None:
        return "There are too few failures to test for a trend."
    pooled = answers.fails and not answers.differ
    if pooled and (verdict := _with_no_model(data, turns_only=True)):
        return verdict

    laplace = tests.loc["Laplace"]
    evidence = f"(Laplace test, {p_is(laplace['p_value'])})"
    if laplace["p_value"] < ALARM and laplace["direction"] == "deteriorating":
        return f"Wear-out: failures come more often with age {evidence}."
    if laplace["p_value"] < ALARM:
        return f"Early failures: failures come less often with age {evidence}."
    no_trend = f"There is no clear trend with age {evidence}"
    if changing := _with_own_trends(data):
        return f"{no_trend} in the fleet as a whole. But {listed(changing)}."
    if answers.differ and not answers.fails:
        return f"Each machine is steady, as far as the record shows {evidence}."
    return f"{no_trend}: neither wear-out nor early failures can be shown."


def _with_no_model(data: Lifetimes | Events, turns_only: bool = False) -> str:
    """Compare the failures in three equal shares of the running time; "" if nothing is clear."""
    shares = np.array([EARLIEST, 1, 2]) / 3
    ages, (earliest, first, two_thirds), time = split_time_on_test(data.sample, shares)
    middle, last = two_thirds - first, data.sample.failed - two_thirds
    # Each p-value is multiplied by the number of comparisons of which it is the best.
    lower = min(middle, last)
    early = min(1, 4 * _p_of_more(first, lower), 4 * _p_of_more(earliest, lower, EARLIEST))
    late = min(1, 2 * _p_of_more(last, min(first, middle)))
    hump = _p_of_more(middle, max(first, last))

    if early < ALARM and late < ALARM:
        verdict = f"Both early failures ({p_is(early)}) and wear-out ({p_is(late)}): a bathtub."
    elif hump < ALARM:
        verdict = f"The failure rate rises with age, and then falls ({p_is(hump)})."
    elif turns_only or min(early, late) >= ALARM:
        return ""
    elif late < ALARM:
        verdict = f"Wear-out: the failure rate rises with age ({p_is(late)})."
    else:
        verdict = f"Early failures: the failure rate falls with age ({p_is(early)})."
    of_them = f" ({earliest:,.0f} of them by {figure(ages[0])})" if early < ALARM else ""
    return (
        f"{verdict} In three equal running times of {amount(time / 3, data.unit)}, there were "
        f"{first:,.0f} failures up to age {figure(ages[1])}{of_them}, then {middle:,.0f} up to "
        f"{figure(ages[2])}, and {last:,.0f} after."
    )


def _p_of_more(count: float, other: float, time_ratio: float = 1.0) -> float:
    """The binomial chance of so many in one running time beside another, at the same rate."""
    return float(betainc(count, other + 1, time_ratio / (1 + time_ratio))) if count else 1.0


@quietly
def _with_own_trends(data: Events) -> list[str]:
    """Find trends that cancel in the fleet's test, by Laplace's test on each machine."""
    within = OwnLevels(data)
    counts = np.bincount(within.owners, minlength=len(data.ends))
    lateness = np.bincount(within.owners, within.shares(1.0) - 0.5, len(data.ends))
    scores = np.nan_to_num(lateness / np.sqrt(counts / 12))
    clear = np.flatnonzero(2 * ndtr(-np.abs(scores)) * np.count_nonzero(counts) < ALARM)
    return [
        f"machine {data.names[i]} fails {'more' if scores[i] > 0 else 'less'} often with age"
        for i in clear[:NAMED]
    ]
