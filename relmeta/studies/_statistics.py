"""Statistics for comparing methods."""

import numpy as np
import pandas as pd
from scipy import stats

from .._common import Array, require, require_numbers


def wilson_interval(successes: int, runs: int, level: float = 0.95) -> tuple[float, float]:
    """Return Wilson's interval for a success rate, as (lower, upper).

    For k `successes` in n `runs` it is (k + z²/2 ± z √(k(n − k)/n + z²/4)) / (n + z²), where z is
    the normal quantile for the confidence `level`.
    """
    require_numbers(successes=successes, runs=runs, level=level)
    require(0 < level < 1, f"level must lie between 0 and 1, such as 0.95, not {level}.")
    whole = successes % 1 == runs % 1 == 0
    require(whole and 0 <= successes <= runs, "Give whole numbers, with successes at most runs.")
    lower, upper = stats.binomtest(int(successes), int(runs)).proportion_ci(level, "wilson")
    return lower, upper


def holm(p_values: Array) -> Array:
    """Adjust p-values so that the chance of any false discovery stays at the nominal level."""
    order = np.argsort(p_values)
    adjusted = np.empty(len(order))
    adjusted[order] = np.maximum.accumulate(p_values[order] * np.arange(len(order), 0, -1))
    return np.minimum(adjusted, 1)


def friedman_p_value(ranks: pd.DataFrame) -> float:
    """Return the p-value of Friedman's test, for ranks with a row for each of the problems.

    With k methods, χ² = (k − 1) Σⱼ (Σᵢ cᵢⱼ)² / Σᵢⱼ cᵢⱼ², on k − 1 degrees of
    freedom, where cᵢⱼ is a rank less (k + 1)/2. This form allows for ties, and unlike SciPy's it
    takes two methods.
    """
    methods = ranks.shape[1]
    centred = ranks.to_numpy() - (methods + 1) / 2
    if not centred.any():
        return 1.0  # every problem is a tie
    statistic = (methods - 1) * np.sum(centred.sum(axis=0) ** 2) / np.sum(centred**2)
    return float(stats.chi2.sf(statistic, methods - 1))


def critical_difference(problems: int, methods: int, level: float) -> float:
    """Return how far apart two mean ranks must be for Nemenyi's test to tell them apart."""
    q = stats.studentized_range.ppf(1 - level, methods, np.inf) / np.sqrt(2)
    return float(q * np.sqrt(methods * (methods + 1) / (6 * problems)))
