"""How figures and lists are written in a sentence."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

EXACT = 6  # digits
NAMED = 3  # the most machines to name in a sentence


def figure(value: float, digits: int = 3) -> str:
    """Write a number to so many digits, with no exponent unless it is very large or small."""
    rounded = float(f"{value:.{digits}g}")
    return f"{rounded:,.9g}"


def amount(value: float, unit: str, digits: int = 3) -> str:
    return f"{figure(value, digits)} {unit}".strip()


def age(value: float, unit: str) -> str:
    """Write an age that the user gave, or that is in the record, so that it can be recognised."""
    return amount(value, unit, EXACT) if unit else f"age {figure(value, EXACT)}"


def chance(value: float) -> str:
    """Write a reliability, with two digits of the chance of failing if that is small."""
    if not 0.99 < value < 1:
        return f"{value:.3g}"
    return f"{value:.{min(1 - int(np.floor(np.log10(1 - value))), 15)}f}"


def with_interval(row: pd.Series, unit: str) -> str:
    """Write a life or an MTBF with its limits, or say which of the three cannot be had."""
    estimate, lower, upper = row
    stated = "beyond the end of the record" if np.isnan(estimate) else amount(estimate, unit)
    if np.isinf(estimate):
        stated = "no limit"
    if lower == 0 and np.isinf(upper):
        return f"{stated} (the record sets no limits at 95%)"
    if lower == 0:
        return f"{stated} (95% interval: no lower limit, and at most {figure(upper)})"
    if np.isinf(upper):
        return f"{stated} (95% interval: at least {figure(lower)}, and no upper limit)"
    return f"{stated} (95% interval {figure(lower)} to {figure(upper)})"


def listed(names: Sequence[str]) -> str:
    *first, last = names
    return f"{', '.join(first)} and {last}" if first else last
