"""Run an optimiser that is a plain function, ``method(fun, bounds, budget, rng)``.

Nothing that it returns or claims is believed. The search has seen every point for itself.
"""

import inspect
import traceback
from collections.abc import Callable
from operator import le
from typing import Any

import numpy as np
from scipy.optimize import OptimizeResult

from .._common import Array, plural
from ._methods import FORM, Method
from ._search import Search

ROUNDING = 1e-12  # a point this share of the box beyond a wall counts as on it
SIZES = ("population", "size")  # the settings that say how many points make a generation
USUAL_SIZE = 20
ARGUMENTS = ("fun", "bounds", "budget", "rng")


class MethodError(ValueError):
    """An optimiser of your own failed. `result` holds the best point that it had found."""

    result: OptimizeResult | None = None


class Objective:
    """The `fun` that a plain function gets. It takes one point, or an array (variables, points)."""

    def __init__(self, search: Search, method: Method, report: Callable[[dict], None]) -> None:
        self._search, self._method, self._report = search, method, report
        self._low, self._high = search.bounds.T
        self._low_list, self._high_list = self._low.tolist(), self._high.tolist()
        self._margin = ROUNDING * self._high - ROUNDING * self._low
        self._size = _generation_size(method)
        # The points since the last generation was reported.
        self._points: list[Array] = []
        self._values: list[Any] = []
        self._waiting = 0

    def __call__(self, x: Any) -> Any:
        points = self._checked(x)
        try:
            if points.ndim == 2:
                return self._many(points.T)
            place = points.tolist()  # on one point, Python's comparisons are quicker than NumPy's
            if all(map(le, self._low_list, place)) and all(map(le, place, self._high_list)):
                point = self._search.with_whole_numbers(points)
                value = self._search.measure_one(point)
                self._gather(point, value, 1)
                return value
            return float(self._many(points[None])[0])
        except Exception as error:
            # The objective or the callback failed. A method must not swallow that and go on.
            raise self._search.ended(error) from None

    def _checked(self, x: Any) -> Array:
        try:
            points = np.array(x, dtype=float, ndmin=1)
            if points.ndim <= 2 and len(points) == len(self._low) and points.size:
                return points
            given = f"an array of shape {points.shape}"
        except (TypeError, ValueError):
            given = f"a {type(x).__name__} that is no array of numbers"
        size = len(self._low)
        fault = MethodError(
            f"{self._method.name} called fun with {given}. Give it one point, of shape ({size},), "
            f"or many as columns, of shape ({size}, points)."
        )
        raise self._search.ended(fault)

    def _many(self, x: Array) -> Array:
        inside = ((self._low - self._margin <= x) & (x <= self._high + self._margin)).all(axis=1)
        on_the_box = np.fmin(np.fmax(x, self._low), self._high)
        on_the_box = self._search.with_whole_numbers(on_the_box)
        values = self._search.measure(on_the_box, None if inside.all() else inside)
        self._gather(np.where(inside[:, None], on_the_box, x), values.copy(), len(x))
        return values

    def _gather(self, points: Array, values: Any, count: int) -> None:
        self._points.append(points)
        self._values.append(values)
        self._waiting += count
        if self._waiting >= self._size:
            self.end_generation()

    def end_generation(self) -> None:
        state = {"points": self._points, "values": self._values}
        self._points, self._values, self._waiting = [], [], 0
        if state["points"]:
            self._report(state)


def _generation_size(method: Method) -> int:
    """A plain function does not say where its generations end, so its settings are the clue."""
    settings = method.defaults | method.settings
    sizes = [settings[name] for name in SIZES if isinstance(settings.get(name), int)]
    return sizes[0] if sizes else USUAL_SIZE


def run_plain(
    method: Method, search: Search, rng: np.random.Generator, report: Callable[[dict], None]
) -> None:
    """Call the function, and turn whatever goes wrong in it into a MethodError."""
    fun, settings = Objective(search, method, report), dict(method.settings)
    try:
        if search.start is not None:
            starts = search.to_box(search.start)
            fun(starts.T)
            if "x0" in method.defaults:
                settings.setdefault("x0", starts[0])
        before = search.evaluations
        try:
            returned = method.function(fun, search.bounds, search.budget, rng, **settings)
        except (Exception, SystemExit) as error:
            raise MethodError(_failure(method, search, error)) from error
        if search.evaluations == before and not search.is_over:
            advice = "Call fun(point) for each point that it tries."
            if inspect.isgenerator(returned):
                advice = "It must be a plain function, with no yield."
            raise MethodError(f"{method.name} ended without evaluating any point. {advice}")
    finally:
        fun.end_generation()


def _failure(method: Method, search: Search, error: BaseException) -> str:
    text = f"{method.name} failed after {plural(search.evaluations, 'evaluation')}"
    steps = traceback.extract_tb(error.__traceback__)[1:]
    own = [step for step in steps if step.filename == steps[0].filename]
    if own and own[-1].line:
        text += f", at `{own[-1].line}`"
    text += f": {type(error).__name__}: {error}"
    names = list(inspect.signature(method.function).parameters)
    if any(name in names and names.index(name) != place for place, name in enumerate(ARGUMENTS)):
        text += f". Check the order of its arguments: it is called as {FORM}."
    return text
