"""What every optimiser sees of a problem: a unit cube, and a budget of evaluations."""

import math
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
KEPT_SHAPES = 4  # most methods evaluate batches of only a few sizes


class SearchOver(BaseException):
    """Ends an optimiser from inside its objective. `except Exception` does not catch it.

    It names its search, since one optimiser may run inside another.
    """

    def __init__(self, search: "Search") -> None:
        self.search = search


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
    half = np.rint(points * 0.5)
    return np.abs(points - (half + half))  # the distance to the nearest even number


def _as_values(answer: Any, count: int) -> Array:
    """Check what the objective returned for so many points, and turn NaN into ∞."""
    if type(answer) is np.ndarray and answer.dtype == np.float64 and answer.shape == (count,):
        return np.fmin(answer, np.inf)  # the usual case, which needs no more checks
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
    if len(values) != count:
        raise ValueError(
            f"The objective returned {len(values)} values for {count} points. It must return "
            "one number per point; with vectorized=True its input is (variables, points)."
        )
    return np.fmin(values.astype(float, copy=False), np.inf)


class Search:
    """An objective that counts its evaluations and remembers the best. Nothing else does either.

    Our own methods search the unit cube, through `evaluate`. A plain function searches the box
    itself, through `measure` and `measure_one`.
    """

    def __init__(
        self,
        fun: Callable[[Array], Any],
        bounds: Any,
        budget: int,
        vectorized: bool = False,
        integrality: Any = None,
        x0: Any = None,
        constraints: Constraints | None = None,
        good_enough: float = -np.inf,
    ) -> None:
        low, high = read_bounds(bounds)
        self.dimension = len(low)
        self.budget = budget
        self.evaluations = 0
        self.best_value = np.inf
        self.best_x = np.full(self.dimension, np.nan)
        self._fun, self._vectorized, self._constraints = fun, vectorized, constraints
        self.violation = np.inf if constraints else 0.0  # of the best point
        self.good_enough = good_enough
        self.is_over = False
        self.fault: Exception | None = None
        # Each batch that held a new best feasible value, and the evaluations that came before it.
        self._record_batches: list[Any] = [[np.inf]]
        self._spent_before = [-1]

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
        self._boxes: dict[tuple[int, ...], list[Array]] = {}

        self.start = None
        if x0 is not None:
            x0 = np.atleast_2d(np.asarray(x0, dtype=float))
            inside = x0.shape[1:] == low.shape and np.all((low <= x0) & (x0 <= high))
            require(inside, "x0 needs one value per variable, each within its bounds.")
            offset = x0 / self._stretch - (self._low - 0.5 * integer) / self._stretch
            self.start = np.clip(offset / np.where(self._width > 0, self._width, 1), 0, 1)

    @property
    def bounds(self) -> Array:
        return np.column_stack([self._low, self._high])

    @property
    def records(self) -> Array:
        """A row (evaluation, value) for each new best feasible value. The first is (0, ∞)."""
        values = np.concatenate(self._record_batches)
        sizes = np.array([len(batch) for batch in self._record_batches])
        firsts = sizes.cumsum() - sizes
        numbers = np.arange(len(values)) + np.repeat(np.add(self._spent_before, 1) - firsts, sizes)
        is_record = np.append(True, values[1:] < np.minimum.accumulate(values)[:-1])
        return np.column_stack([numbers[is_record], values[is_record]])

    def with_whole_numbers(self, x: Array) -> Array:
        """Give each integer an equal share of its variable's range. Whole numbers stay put."""
        if not self._has_integers:
            return x
        stretched = x + (x - self._low) / np.maximum(self._high - self._low, 1)
        return np.where(self._integer, np.minimum(np.floor(stretched), self._high), x)

    def to_box(self, points: Array) -> Array:
        points = np.asarray(points)
        low, width, high = self._boxes.get(points.shape) or self._repeated_box(points.shape)
        x = width * points
        x += low
        if self._stretch > 1:
            with np.errstate(over="ignore"):
                x += width * points
        if self._has_integers:
            np.floor(x, out=x, where=self._integer)
        return np.minimum(x, high, out=x)

    def _repeated_box(self, shape: tuple[int, ...]) -> list[Array]:
        """Repeat the box for each point, since NumPy is slow to broadcast a short row."""
        box = [self._low, self._width, self._high]
        if len(self._boxes) < KEPT_SHAPES:
            box = self._boxes[shape] = [np.full(shape, row) for row in box]
        return box

    def first_points(self, size: int, rng: np.random.Generator) -> Array:
        """Draw points uniformly; the first ones are the user's starts, if there are any."""
        points = rng.random((size, self.dimension))
        if self.start is not None:
            points[: len(self.start)] = self.start[:size]
        return points

    def evaluate(self, points: Array) -> Array:
        """Return the value of each row of `points`, which lie in the unit cube."""
        return self.measure(self.to_box(points))

    def measure(self, asked: Array, inside: Array | None = None) -> Array:
        """Return the value of each row of points in the box, with NaN as the worst value.

        A point that is not `inside` costs an evaluation and gets the worst value, untried.
        """
        if self.is_over:
            raise self.ended()
        left = self.budget - self.evaluations
        x = asked if len(asked) <= left else asked[:left]
        if inside is None:
            values = self._values(x)
        else:
            inside, values = inside[: len(x)], np.full(len(x), np.inf)
            if inside.any():
                values[inside] = self._values(x[inside])
        if self._constraints:
            values = self._charged(self._constraints, x, values)
        elif values[best := values.argmin()] < self.best_value:
            self._keep(x[best], float(values[best]), values.copy())
        self._spend(len(x))
        if len(x) < len(asked):
            raise self.ended()
        return values

    def measure_one(self, x: Array) -> float:
        """Return the value of one point in the box, as `measure` would but far sooner."""
        if self.is_over or self._constraints:
            return float(self.measure(x[None])[0])
        answer = self._fun(x[:, None].copy() if self._vectorized else x.copy())
        is_plain = isinstance(answer, float) and not math.isnan(answer)
        value = float(answer if is_plain else _as_values(answer, 1)[0])
        if value < self.best_value:
            self._keep(x, value, [value])
        self._spend(1)
        return value

    def ended(self, fault: Exception | None = None) -> SearchOver:
        """End the run, and return what to raise. A `fault` is kept until the optimiser is out."""
        self.is_over, self.fault = True, self.fault or fault
        return SearchOver(self)

    def _values(self, x: Array) -> Array:
        given = x.copy("K")  # the objective is free to change its argument
        answer = self._fun(given.T) if self._vectorized else [self._fun(row) for row in given]
        return _as_values(answer, len(x))

    def _keep(self, x: Array, value: float, batch: Any) -> None:
        self.best_x, self.best_value = x, value
        self._record_batches.append(batch)
        self._spent_before.append(self.evaluations)

    def _spend(self, evaluations: int) -> None:
        self.evaluations += evaluations
        self.is_over = self.evaluations >= self.budget
        if self.best_value <= self.good_enough and not self.violation:
            raise self.ended()

    def _charged(self, constraints: Constraints, x: Array, values: Array) -> Array:
        """Remember the best feasible point, or the nearest to feasible, and add the charges."""
        violations = constraints.violations(x)
        worst = np.where(values < np.inf, violations.max(1, initial=0), np.inf)
        best = np.lexsort([values, worst])[0]
        if (worst[best], values[best]) < (self.violation, self.best_value):
            self.violation = float(worst[best])
            self._keep(x[best], float(values[best]), np.where(worst == 0, values, np.inf))

        def probe() -> Array:
            return self.to_box(np.random.default_rng(0).random((64, self.dimension)))

        return constraints.charged(violations, values, probe)
