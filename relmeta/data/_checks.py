"""What makes a list of ages usable."""

from typing import Any

import numpy as np

from .._common import Array, read_only, require

ZERO_ADVICE = (
    "a failure at time zero has no likelihood under these models. Enter the real time, however "
    "small, or count the unit apart as dead on arrival and remove it."
)


def first_row(chosen: Array) -> int | None:
    """Return the position of the first True, if there is one."""
    return int(chosen.argmax()) if chosen.any() else None


def first_bad_time(times: Array, failed: Array) -> tuple[int, str] | None:
    """Return the position of the first impossible time, and what is wrong with it."""
    row = first_row(~np.isfinite(times) | (times < 0) | ((times == 0) & failed))
    if row is None:
        return None
    if times[row] == 0:
        return row, ZERO_ADVICE
    fault = "negative" if times[row] < 0 else "missing or not finite"
    return row, f"the time is {fault} ({times[row]:g}). Correct it."


def flat_numbers(values: Any, name: str) -> Array:
    message = f"{name} must be a flat list of numbers."
    try:
        kind = np.asarray(values).dtype.kind
        array = read_only(values)
    except (TypeError, ValueError):
        raise ValueError(message) from None
    require(kind not in "mM", f"{name} holds dates or durations. Convert them to plain numbers.")
    require(array.ndim == 1, message)
    return array
