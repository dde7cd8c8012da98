"""What a run leaves behind: a row for each generation, the states if asked for, and the result."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd
from scipy.optimize import OptimizeResult

from .._common import Array, require
from ._scipy_compat import asks_to_stop
from ._search import Search

# The entries of a state that are points, and so are given in the user's coordinates.
PLACES = ("window", "origins", "mutants", "trials", "newcomers", "jump")


class History:
    """Takes each generation's state. Ours are `in_cube`; a plain function's are lists of pieces."""

    def __init__(
        self, search: Search, record: bool, callback: Callable[..., Any] | None, in_cube: bool
    ) -> None:
        require(callback is None or callable(callback), "callback must be a function.")
        self.search, self.record, self.callback, self.in_cube = search, record, callback, in_cube
        self.spent: list[int] = []
        self.bests: list[float] = []
        self.states: list[dict[str, Any]] = []
        self.latest: dict[str, Any] = {
            "points": np.empty((0, search.dimension)),
            "values": np.empty(0),
        }
        self.was_cut_off = self.was_asked_to_stop = False

    def add(self, state: dict[str, Any]) -> None:
        self.latest = state
        self.spent.append(self.search.evaluations)
        self.bests.append(self.search.best_value)
        if self.record:
            self.states.append(self._replayable(state))
        if self.callback and not self.search.fault and asks_to_stop(self.callback, self._so_far()):
            self.was_asked_to_stop = True
            raise self.search.ended()

    def result(self) -> OptimizeResult:
        if not self.spent or self.spent[-1] < self.search.evaluations:  # a generation cut short
            self.spent.append(self.search.evaluations)
            self.bests.append(self.search.best_value)
        result = self._so_far()
        result.success, result.message = self._verdict()
        columns = {"nfev": np.array(self.spent), "fun": np.array(self.bests)}
        result.history = pd.DataFrame(columns, copy=False)
        result.records = self.search.records
        if self.record:
            result.states = self.states
        return result

    def _verdict(self) -> tuple[bool, str]:
        search = self.search
        if search.fault:
            return False, str(search.fault)
        if search.best_value == np.inf:
            return False, (
                "The objective was NaN or infinite at every point tried, or the points were "
                "outside the bounds. Check it and the bounds."
            )
        if search.violation:
            nearest = f"The nearest breaks a constraint by {search.violation:.3g}."
            return False, f"No feasible point was found. {nearest}"
        if search.best_value == -np.inf:
            return False, "The objective is −∞ at x, so it has no minimum. Check it and the bounds."
        if self.was_asked_to_stop:
            return False, "The callback asked to stop."
        if search.best_value <= search.good_enough:
            return True, "A value that is good enough was found."
        if self.was_cut_off:
            return True, "The evaluation budget was spent."
        return True, "The method ran to its end."

    def _population(self) -> tuple[Array, Array]:
        points, values = self.latest["points"], self.latest["values"]
        if self.in_cube or not len(points):
            return self.search.to_box(points), values.copy()
        return np.vstack(points), np.hstack(values)

    def _so_far(self) -> OptimizeResult:
        search = self.search
        population, energies = self._population()
        return OptimizeResult(
            x=search.best_x.copy(),
            fun=search.best_value,
            nfev=search.evaluations,
            nit=len(self.spent),
            feasible=not search.violation,
            maxcv=search.violation,
            constr_violation=search.violation,
            population=population,
            population_energies=energies,
            convergence=search.evaluations / search.budget,
        )

    def _replayable(self, state: dict[str, Any]) -> dict[str, Any]:
        """Copy a state, with its points in the user's coordinates and the best so far."""
        search = self.search
        copied = state | {
            key: search.to_box(np.array(state[key])) for key in PLACES if key in state
        }
        copied["points"], copied["values"] = self._population()
        return copied | {"x": search.best_x, "fun": search.best_value, "nfev": search.evaluations}
