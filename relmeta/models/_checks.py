"""Take an argument as the kind that is needed, or say what is wrong with it."""

from contextlib import suppress
from typing import Any

import numpy as np

from .._common import Array, Seed, require
from ..data import as_record


def as_numbers(name: str, values: Any) -> Array:
    if values is not None:  # NumPy would take None for NaN
        with suppress(TypeError, ValueError):
            return np.asarray(values, dtype=float)
    raise ValueError(f"{name} must be a number or an array of numbers, not {values!r:.60}.")


def as_generator(rng: Seed) -> np.random.Generator:
    with suppress(TypeError, ValueError):
        return np.random.default_rng(rng)
    raise ValueError(f"rng must be a seed, such as 0, or a NumPy Generator, not {rng!r:.60}.")


def as_record_of(kind: type, data: Any, user: str) -> Any:
    """Return `data` as Lifetimes or as Events, whichever `kind` is. `user` is who needs it."""
    data = as_record(data)
    advice = f"To read a file or a table, use rm.read_{kind.__name__.lower()}."
    require(isinstance(data, kind), f"{user} needs data as rm.{kind.__name__}. {advice}")
    return data
