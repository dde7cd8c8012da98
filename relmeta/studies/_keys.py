"""The keys under which a race's runs are saved. A key changes whenever the work could have."""

import inspect
import warnings
from typing import Any

import numpy as np

from ..optimize import METHODS, is_pair
from ..optimize.functions import Problem
from ._checkpoint import NEVER_SAVED
from ._fingerprint import Opaque, fingerprint

# A built-in method whose numbers have changed must not answer with its earlier runs.
REVISIONS = {"lambda-refined": " with a moving window"}


def _is_built_in(problem: Problem) -> bool:
    """Whether a problem is one of our test functions, which a few of its values identify."""
    if getattr(problem.fun, "__module__", "") != Problem.__module__ or problem.constraints:
        return False
    unmoved = inspect.getclosurevars(problem.fun).nonlocals.get("self")
    return unmoved is None or _is_built_in(unmoved)


def entrant_key(method: Any) -> str:
    """Describe an entrant for a checkpoint. A built-in one is known by its name."""
    method, settings = method if is_pair(method) else (method, {})
    code = METHODS.get(method) if isinstance(method, str) else method
    is_own = code is not None and (
        callable(method) or not getattr(code, "__module__", "").startswith("relmeta.optimize")
    )
    name = sure_identity(code) if is_own else repr(method) + REVISIONS.get(method, "")
    plain = (bool, int, float, str, type(None))
    options = [
        (k, repr(v) if isinstance(v, plain) else sure_identity(v)) for k, v in settings.items()
    ]
    return f"{name} {sorted(options)}"


def problem_key(problem: Problem, bundled: bool) -> str:
    """Describe a problem by its box and a few values, and the user's own by all its code too."""
    low, high = np.asarray(problem.bounds, dtype=float).T
    points = low + (high - low) * np.random.default_rng(0).random((3, len(low)))
    values = problem.fun(points.T) if problem.vectorized else map(problem.fun, points)
    minimum = np.nan if problem.minimum is None else problem.minimum
    numbers = [*low, *high, minimum, *np.ravel(np.array(list(values), dtype=float))]
    key = " ".join(f"{number:.9g}" for number in numbers)  # nine digits suit any processor
    if bundled:
        return key
    whole_box = f"{low.tolist()} {high.tolist()} {problem.minimum}"
    if not _is_built_in(problem):
        return f"{key} {sure_identity((problem.fun, problem.constraints))} {whole_box}"
    blurred = any(float(f"{x:.9g}") != x for x in (*low, *high) if x != np.pi)
    return f"{key} {whole_box}" if blurred else key


def sure_identity(value: Any) -> str:
    try:
        return fingerprint(value)
    except Opaque as reason:
        label = getattr(value, "__name__", type(value).__name__)
        warnings.warn(
            f"Runs of {label} cannot be resumed from the checkpoint: {reason}.", stacklevel=4
        )
        return NEVER_SAVED
