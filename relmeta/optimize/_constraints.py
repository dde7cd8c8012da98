"""Constraints. One rule serves every method: a point is charged for how far it breaks them."""

import warnings
from collections.abc import Callable
from typing import Any

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, NonlinearConstraint

from .._common import Array, require, require_numbers

SEVERITY = 1e3  # a typical violation costs this many times the objective's typical size
NOT_KEPT = (
    "keep_feasible=True is not honoured: these methods also try points that break a constraint, "
    "though the answer is the best feasible one. Where your function is undefined, return NaN."
)


class Constraints:
    """SciPy's constraints, measured for a whole population at once.

    By default the charge is proportional to the violation, and an infeasible point gets no
    credit for a value below the best feasible one, so it can never lead. With a `penalty` it is
    penalty · Σ violation², as in Liu and Qin. Either way it only steers the search: the answer is
    the best feasible point seen.
    """

    def __init__(
        self,
        constraints: Any,
        vectorized: bool,
        tolerance: float = 1e-4,
        penalty: float | None = None,
    ) -> None:
        require_numbers(equality_tolerance=tolerance, penalty=penalty or 0)
        require(penalty is None or penalty > 0, "penalty must be positive.")
        require(tolerance >= 0, "equality_tolerance must not be negative.")
        self.listed = list(constraints) if isinstance(constraints, list | tuple) else [constraints]
        for each in self.listed:
            require(
                isinstance(each, NonlinearConstraint | LinearConstraint | Bounds),
                "Each constraint must be SciPy's NonlinearConstraint, LinearConstraint or Bounds.",
            )
            require(
                np.all(np.less_equal(each.lb, each.ub)), "A constraint's lb must be at most its ub."
            )
            if np.any(each.keep_feasible):
                warnings.warn(NOT_KEPT, stacklevel=3)
        self.vectorized, self.tolerance, self.penalty = vectorized, tolerance, penalty
        self._weights: Array | None = None
        self._record, self._first_worst = np.inf, -np.inf

    def _measured(self, constraint: Any, x: Array) -> Array:
        if isinstance(constraint, Bounds):
            return x
        if isinstance(constraint, LinearConstraint):
            fits = constraint.A.shape[1] == x.shape[1]
            require(fits, "A LinearConstraint needs one column for each variable.")
            return np.asarray(constraint.A @ x.T).T
        given = x.copy()
        values = (
            np.transpose(constraint.fun(given.T))
            if self.vectorized
            else list(map(constraint.fun, given))
        )
        require(
            np.shape(values)[:1] == (len(x),),
            "A vectorized constraint must return (constraints, points).",
        )
        return np.asarray(values, dtype=float).reshape(len(x), -1)

    @np.errstate(invalid="ignore")
    def violations(self, x: Array) -> Array:
        """Return how far each row of `x` is outside each constraint; infinite for NaN."""
        columns = []
        for each in self.listed:
            values = self._measured(each, x)
            fits = {np.size(each.lb), np.size(each.ub)} <= {1, values.shape[1]}
            require(
                fits,
                f"A constraint gives {values.shape[1]} values, which its lb and ub do not match.",
            )
            outside = np.fmax(each.lb - values, values - each.ub) - self.tolerance * np.equal(
                each.lb, each.ub
            )
            columns.append(np.where(np.isnan(values), np.inf, np.fmax(outside, 0)))
        return np.hstack(columns)

    @np.errstate(over="ignore", invalid="ignore")
    def charged(self, violations: Array, values: Array, probe: Callable[[], Array]) -> Array:
        """Return the values that steer the search. `probe` gives points spread over the box."""
        if self.penalty is not None:
            return values + self.penalty * np.square(violations).sum(1)
        if self._weights is None:
            typical = [_typical(column) for column in self.violations(probe()).T]
            self._weights = SEVERITY * _typical(np.abs(values)) / np.array(typical)
            self._first_worst = np.max(values, where=values < np.inf, initial=-np.inf)
        broken = violations.any(1)
        self._record = min(self._record, values[~broken].min(initial=np.inf))
        floor = self._record if self._record < np.inf else self._first_worst
        return np.where(broken, np.maximum(values, floor) + violations @ self._weights, values)


def _typical(sizes: Array) -> float:
    usable = sizes[np.isfinite(sizes) & (sizes > 0)]
    return float(np.median(usable)) if usable.size else 1.0
