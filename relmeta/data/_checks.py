"""What makes a list of ages usable."""

from typing import Any

import numpy as np

from .._common import Array, read_only, require

ZERO_ADVICE = (
    "a failure at time zero has no likelihood under these models. Enter the real time, however "
    "small, or count the unit apart as dead on arrival and remove it."
)


def first_bad_time(times: Array, failed: Array) -> tuple[int, str] | None:
    """Return the position of the first impossible time, and what is wrong with it."""
    bad = ~np.isfinite(times) | (times < 0) | ((times == 0) & failed)
    if not bad.any():
        return None
    row = int(bad.argmax())
    if times[row] == 0:
        return row, ZERO_ADVICE
    fault = "negative" if times[row] < 0 else "missing or not finite"
    return row, f"the time is {fault} ({times[row]:g}). Correct it, or remove the row."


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
