"""Wear-out, early failures or neither, and how sure that is."""

import warnings

import numpy as np
import pandas as pd
from scipy.special import bdtrc, ndtr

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
    thirds,
)
from ..models import NoMaximumError
from .words import amount, figure, listed, with_interval

NAMED = 3  # the most machines to name in a sentence


def on_the_hazard(data: Lifetimes, weibull: Fit | None) -> str:
    """Go by the Weibull's shape, unless that model fails: it cannot show a bathtub."""
    try:
        weibull = weibull or fit(data, "weibull")
    except NoMaximumError:
        return "The record cannot tell wear-out from early failures."
    if weibull.check().passed is False:
        early, late, counts = _by_thirds(data)
        if early < ALARM and late < ALARM:
            return _bathtub(early, late, counts)
        if late < ALARM:
            return f"Wear-out: the failure rate rises with age ({p_is(late)}). {counts}"
        if early < ALARM:
            return f"Early failures: the failure rate falls with age ({p_is(early)}). {counts}"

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
    """Go by Laplace's test, which looks within each machine, unless there is a bathtub."""
    if tests is None:
        return "There are too few failures to test for a trend."
    if answers.fails and not answers.differ:
        early, late, counts = _by_thirds(data)
        if early < ALARM and late < ALARM:
            return _bathtub(early, late, counts)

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


def _bathtub(early: float, late: float, counts: str) -> str:
    return f"Both early failures ({p_is(early)}) and wear-out ({p_is(late)}): a bathtub. {counts}"


def _by_thirds(data: Lifetimes | Events) -> tuple[float, float, str]:
    """Compare the failures in three equal shares of the running time, with no model.

    Returns the p-values for a high first third and for a high last one, and the counts in words.
    """
    cuts, (first, middle, last), time = thirds(data.sample)

    def p_of_more(count: float, others: list[float]) -> float:
        # At one rate, two thirds share their failures as by a coin's toss. Two are tried, so × 2.
        return min(1.0, 2 * float(bdtrc(count - 1, int(count + min(others)), 0.5)))

    counts = (
        f"In three equal running times of {amount(time, data.unit)}, there were {first:,.0f} "
        f"failures up to age {figure(cuts[0])}, then {middle:,.0f} up to {figure(cuts[1])}, and "
        f"{last:,.0f} after."
    )
    return p_of_more(first, [middle, last]), p_of_more(last, [first, middle]), counts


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
