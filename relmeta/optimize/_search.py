"""What every optimiser sees of a problem: a unit cube, and a budget of evaluations."""

from collections.abc import Callable, Iterator
from itertools import islice
from typing import Any, SupportsFloat, TypeAlias, TypeVar

import numpy as np
from scipy.optimize import Bounds

from .._common import Array, require, require_count
from ._constraints import Constraints

# An optimiser yields one state a generation: "points", their "values", and numbers of its own.
States: TypeAlias = Iterator[dict[str, Any]]
Item = TypeVar("Item")


class BudgetSpent(Exception):
    """Raised inside an optimiser when it asks for more evaluations than are left, or need be."""


def up_to(generations: int | None, items: Iterator[Item]) -> Iterator[Item]:
    """Take one item a generation. With no limit on those, only the budget ends the run."""
    if generations is not None:
        require_count("generations", generations)
    return islice(items, generations)


def require_switch(name: str, value: object) -> None:
    """Refuse text such as "no", which Python would take for True."""
    require(not isinstance(value, str), f"{name} must be True or False, not {value!r}.")


def read_bounds(bounds: Any) -> tuple[Array, Array]:
    if isinstance(bounds, Bounds):
        bounds = np.column_stack(np.broadcast_arrays(bounds.lb, bounds.ub))
    message = "bounds must be one (low, high) pair per variable, such as [(-5, 5), (0, 1)]."
    try:
        pairs = np.array(bounds, dtype=float)
    except (TypeError, ValueError):
        raise ValueError(message) from None
    require(pairs.ndim == 2 and pairs.shape[1] == 2 and len(pairs) > 0, message)
    require(np.isfinite(pairs).all(), "bounds must be finite: these methods search a box.")
    require(np.all(pairs[:, 0] <= pairs[:, 1]), "Each low bound must be at most its high bound.")
    return pairs[:, 0], pairs[:, 1]


def reflect(points: Array) -> Array:
    """Fold points back into the unit cube, as if its walls were mirrors."""
    return np.abs(points - 2 * np.rint(points / 2))


def _as_numbers(answer: Any) -> Array:
    values = np.asarray(answer).ravel()
    if values.dtype.kind not in "fiub":
        for value in values.tolist():
            require(
                value is not None, "The objective returned None. Is its return statement missing?"
            )
            require(
                isinstance(value, SupportsFloat),
                f"The objective must return a real number, not {value!r}.",
            )
    return values.astype(float, copy=False)


class Search:
    """An objective on the unit cube that counts its evaluations and remembers the best."""

    def __init__(
        self,
        fun: Callable[[Array], Any],
        bounds: Any,
        budget: int,
        vectorized: bool = False,
        integrality: Any = None,
        x0: Any = None,
        constraints: Constraints | None = None,
    ) -> None:
        low, high = read_bounds(bounds)
        self.dimension = len(low)
        self.budget = budget
        self.evaluations = 0
        self.best_value = np.inf
        self.best_x = np.full(self.dimension, np.nan)
        self._fun, self._vectorized, self._constraints = fun, vectorized, constraints
        self.violation = np.inf if constraints else 0.0  # of the best point

        integer = np.asarray(False if integrality is None else integrality, dtype=bool)
        require(integer.size in (1, len(low)), "integrality needs one flag per variable.")
        self._integer = np.broadcast_to(integer, low.shape)
        self._has_integers = bool(integer.any())
        self._low = np.where(integer, np.ceil(low), low)
        self._high = np.where(integer, np.floor(high), high)
        require(np.all(self._low <= self._high), "An integer variable's bounds hold no integer.")
        # One more unit of width gives every integer, the two ends included, an equal share.
        # Bounds such as ±1e308 are halved, since their difference would overflow.
        self._stretch = 2.0 if np.abs([low, high]).max() > 1e307 else 1.0
        self._width = (
            self._high / self._stretch - self._low / self._stretch + integer / self._stretch
        )

        self.start = None
        if x0 is not None:
            x0 = np.atleast_2d(np.asarray(x0, dtype=float))
            inside = x0.shape[1:] == low.shape and np.all((low <= x0) & (x0 <= high))
            require(inside, "x0 needs one value per variable, each within its bounds.")
            offset = x0 / self._stretch - (self._low - 0.5 * integer) / self._stretch
            self.start = np.clip(offset / np.where(self._width > 0, self._width, 1), 0, 1)

    def to_box(self, points: Array) -> Array:
        x = self._low + self._width * points
        if self._stretch > 1:
            with np.errstate(over="ignore"):
                x += self._width * points
        if self._has_integers:
            np.floor(x, out=x, where=self._integer)
        return np.minimum(x, self._high, out=x)

    def first_points(self, size: int, rng: np.random.Generator) -> Array:
        """Draw points uniformly; the first ones are the user's starts, if there are any."""
        points = rng.random((size, self.dimension))
        if self.start is not None:
            points[: len(self.start)] = self.start[:size]
        return points

    def evaluate(self, points: Array) -> Array:
        """Return the value of each row of `points`, with NaN turned into the worst value."""
        left = self.budget - self.evaluations
        if left <= 0:
            raise BudgetSpent
        x = self.to_box(points[:left])
        given = x.copy()  # the objective is free to change its argument
        answer = self._fun(given.T) if self._vectorized else [self._fun(row) for row in given]
        values = np.fmin(_as_numbers(answer), np.inf)
        if len(values) != len(x):
            raise ValueError(
                f"The objective returned {len(values)} values for {len(x)} points. It must return "
                "one number per point; with vectorized=True its input is (variables, points)."
            )
        self.evaluations += len(x)
        if self._constraints:
            values = self._charged(self._constraints, x, values)
        elif values[best := values.argmin()] < self.best_value:
            self.best_value, self.best_x = float(values[best]), x[best]
        if len(x) < len(points) or (self.best_value == -np.inf and not self.violation):
            raise BudgetSpent
        return values

    def _charged(self, constraints: Constraints, x: Array, values: Array) -> Array:
        """Remember the best feasible point, or the nearest to feasible, and add the charges."""
        violations = constraints.violations(x)
        worst = np.where(values < np.inf, violations.max(1, initial=0), np.inf)
        best = np.lexsort([values, worst])[0]
        if (worst[best], values[best]) < (self.violation, self.best_value):
            self.violation, self.best_value, self.best_x = (
                float(worst[best]),
                float(values[best]),
                x[best],
            )

        def probe() -> Array:
            return self.to_box(np.random.default_rng(0).random((64, self.dimension)))

        return constraints.charged(violations, values, probe)
