"""Answers that need no fitted model. Each is (estimate, lower, upper), with 95% limits."""

import numpy as np
from scipy.special import betainc, betaincinv, gammaincinv

from .._common import Array, quietly, require, require_numbers
from ..data import Events, Lifetimes, Sample, as_record, require_kind
from ._product_limit import exposure, failed_by, failures_and_risk, turning_ages, watched_at

TAIL = 0.025
RECENT_SHARE, RECENT_LEAST = 0.2, 5  # "recent" is the last fifth of the failures, and five or more


class BetaProduct:
    """The Kaplan-Meier curve, with the beta-product limits of Fay, Brittain and Proschan.

    Where d of n units fail, the share that survives is taken as Beta(n − d + 1, d). The curve is
    the product of those shares, which is matched by the beta with its mean and variance. The lower
    limit supposes that one more unit is about to fail. For a complete sample all this is exact.
    """

    def __init__(self, sample: Sample, given: float = 0.0) -> None:
        ages, failures, at_risk = failures_and_risk(sample)
        later = ages > given
        failures, at_risk = failures[later], np.maximum(at_risk, failures)[later]
        self.sample, self.ages = sample, ages[later]
        self.curve = np.append(1.0, np.cumprod(1 - failures / at_risk))
        self.means = np.append(1.0, np.cumprod(1 - failures / (at_risk + 1)))
        # ln(1 + variance / mean²), which adds up over a product.
        spreads = np.log1p(failures / ((at_risk - failures + 1) * (at_risk + 2)))
        self.spreads = np.append(0.0, np.cumsum(spreads))

    @quietly
    def reliability(self, age: float) -> Array:
        ages = np.array([age])
        estimate = self.curve[np.searchsorted(self.ages, age, "right")]
        watched = watched_at(self.sample, ages)
        lower = np.nan_to_num(betaincinv(*self._beta(ages, watched), TAIL), nan=0)
        upper = np.nan_to_num(betaincinv(*self._beta(ages), 1 - TAIL), nan=1)
        known = watched[0] > 0 or estimate == 0
        return np.array([estimate if known else np.nan, lower[0], upper[0]])

    @quietly
    def life(self, share_failed: float) -> Array:
        """The limits are the ages between which the curve's own limits hold 1 − share_failed."""
        level, knots = 1 - share_failed, turning_ages(self.sample)
        reached = self.ages[self.curve[1:] <= level + 1e-12]
        # From one knot to the next, the same failures are past and the same units are watched.
        watched = watched_at(self.sample, knots[1:])
        surely_above = knots[1:][betainc(*self._beta(knots[:-1], watched), level) < TAIL]
        surely_below = self.ages[betainc(*self._beta(self.ages), level) > 1 - TAIL]
        estimate = reached[0] if len(reached) else np.nan
        return np.array([estimate, surely_above.max(initial=0), surely_below.min(initial=np.inf)])

    def _beta(self, ages: Array, watched: Array | None = None) -> tuple[Array, Array]:
        """Return the beta's two parameters; with `watched`, after one more failure among those."""
        past = np.searchsorted(self.ages, ages, "right")
        mean, spread = self.means[past], self.spreads[past]
        if watched is not None:
            mean = mean * watched / (watched + 1)
            spread = spread + np.log1p(1 / (watched * (watched + 2)))
        size = (1 - mean) / (mean * np.expm1(spread)) - 1
        return mean * size, (1 - mean) * size


def time_on_test(sample: Sample, ages: Array) -> Array:
    """Return the time for which all units or systems together were watched, up to each age."""
    return exposure(sample, np.asarray, ages)


def poisson_mean(count: Array | float) -> Array:
    """Return a count, and Garwood's exact limits on its mean."""
    lower = np.nan_to_num(gammaincinv(count, TAIL))
    return np.array([count, lower, gammaincinv(count + 1, 1 - TAIL)])


def recent_stretch(sample: Sample) -> tuple[float, float, float]:
    """Return the age after which the recent failures came, their count, and the time watched."""
    wanted = max(RECENT_LEAST, np.ceil(RECENT_SHARE * sample.failed))
    ages = np.append(0.0, sample.failures.merged().ages)
    later = sample.failed - failed_by(sample, ages)
    first = max(int(np.sum(later >= wanted)) - 1, 0)
    before, in_all = time_on_test(sample, np.array([ages[first], sample.longest]))
    return float(ages[first]), float(later[first]), float(in_all - before)


def failures_per_system(sample: Sample, start: float, end: float) -> Array:
    """Return the mean count between two ages, Σ failures / systems watched, with its limits."""
    ages, failures, watched = failures_and_risk(sample)
    within = (ages > start) & (ages <= end)
    weights, failures = 1 / np.maximum(watched[within], 1), failures[within]
    mean, variance = weights @ failures, weights**2 @ failures
    # Fay and Feuer's limits for a weighted count: the upper one allows for one more failure.
    knots = np.append(turning_ages(sample), end)
    fewest = watched_at(sample, knots[(knots > start) & (knots <= end)]).min()
    lower = gammaincinv(mean**2 / variance, TAIL) * variance / mean if mean else 0.0
    if not fewest:  # for some of that time nothing was watched
        return np.array([np.nan, lower, np.inf])
    more, its_variance = mean + 1 / fewest, variance + 1 / fewest**2
    upper = gammaincinv(more**2 / its_variance, 1 - TAIL) * its_variance / more
    return np.array([mean, lower, upper])


def split_time_on_test(sample: Sample, shares: Array) -> tuple[Array, Array, float]:
    """Return the ages at these shares of the time on test, the failures by then, and that time."""
    knots = turning_ages(sample)
    totals = time_on_test(sample, knots)
    ages = np.interp(totals[-1] * shares, totals, knots)
    return ages, failed_by(sample, ages), float(totals[-1])


def zero_failure_bound(data: Lifetimes | Events, shape: float = 1.0, level: float = 0.95) -> float:
    """Return the least MTBF, or Weibull scale, that a record with no failures leaves credible.

    The chance of no failure is exp(−Σ (endᵝ − entryᵝ) / scaleᵝ). The bound is the scale at which
    that is 1 − level. With β = 1 it is the total time / −ln(1 − level). It is one-sided.

    Parameters
    ----------
    data : Lifetimes or Events
        A record in which nothing failed.
    shape : float
        The Weibull shape β, which must be known from elsewhere. At 1 the failure rate is constant,
        and the scale is the MTBF.
    level : float
        The confidence level, between 0 and 1.

    Returns
    -------
    float
        In the record's unit of time.

    Examples
    --------
    >>> round(zero_failure_bound(Lifetimes([500], [True], counts=[12])), 2)
    2002.85
    """
    data = as_record(data)
    require_kind("data", data, Lifetimes | Events)
    require_numbers(shape=shape, level=level)
    require(0 < shape < np.inf, f"shape must be above zero, such as 2, not {shape}.")
    require(0 < level < 1, f"level must lie between 0 and 1, such as 0.95, not {level}.")
    sample, longest = data.sample, data.sample.longest
    require(not sample.failed, "This record has failures. Fit a model to it, with rm.fit.")
    require(longest, "Nothing was watched for any time. Check the column of times.")
    (total,) = exposure(sample, lambda ages: (ages / longest) ** shape, np.array([longest]))
    return float(longest * (total / -np.log1p(-level)) ** (1 / shape))
