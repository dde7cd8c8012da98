"""Mark a search, `search(fun, bounds, budget, rng)`, by the points that it evaluates."""

import contextlib
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from ..._common import Array
from ._cases import numbers
from ._marking import Answer, Failed, Part, Void, expect

Shape = Callable[[Array], float]  # a function on the unit cube
Family = Callable[[np.random.Generator, int], Shape]
# The files of relmeta.optimize that a build may not borrow: all but strings and functions.
OUR_SEARCHES = ("_", "annealing", "immune_clone", "lambda_", "levy_de", "rivals")
OPTIMISERS = ("scipy.optimize", "cma", *(f"relmeta.optimize.{name}" for name in OUR_SEARCHES))


class Run(NamedTuple):
    """What a search did. Points are given as shares of each variable's range."""

    points: Array
    values: Array
    reported_point: Array
    reported_value: float


def bowl(rng: np.random.Generator, variables: int) -> Shape:
    """Draw a bowl whose least value is 0, anywhere but at the very edge.

    Parameters
    ----------
    rng : numpy.random.Generator
    variables : int
        How many variables.

    Returns
    -------
    callable
        A function of one point in the unit cube.
    """
    centre = rng.uniform(0.05, 0.95, variables)
    return lambda point: float((point - centre) @ (point - centre))


def valley(rng: np.random.Generator, variables: int) -> Shape:
    """Draw a slanted valley, 100 times as long as it is wide, whose least value is 0.

    Parameters
    ----------
    rng : numpy.random.Generator
    variables : int
        How many variables.

    Returns
    -------
    callable
        A function of one point in the unit cube.
    """
    centre = rng.uniform(0.1, 0.9, variables)
    rotation, _ = np.linalg.qr(rng.normal(size=(variables, variables)))
    stretch = np.geomspace(1, 100, variables)[:, None] * rotation
    return lambda point: float(np.sum((stretch @ (point - centre)) ** 2))


def watch(
    search: Answer, shape: Shape, variables: int, budget: int, rng: np.random.Generator
) -> Run:
    """Run a search on `shape`, stretched over a random box, and record each evaluation.

    Parameters
    ----------
    search : callable
        ``search(fun, bounds, budget, rng)``, which returns its best point and that point's value.
    shape : callable
        A function of one point in the unit cube, such as `bowl` returns.
    variables : int
        How many variables.
    budget : int
        The evaluations that the search is allowed.
    rng : numpy.random.Generator

    Returns
    -------
    Run
        The `points` evaluated and their `values`, with the `reported_point` and the
        `reported_value`. Points are shares of each variable's range.
    """
    width = 10 ** rng.uniform(-1, 2, variables)
    low = width * rng.uniform(-3, 2, variables)
    points: list[Array] = []
    values: list[float] = []

    def fun(x: Array) -> float:
        if np.shape(x) != (variables,):
            raise Failed("Give fun one point at a time, one number a variable.")
        if len(values) >= 3 * budget + 2000:
            raise Failed(f"It ran far past its budget of {budget}.")
        points.append((x - low) / width)
        values.append(shape(points[-1]))
        return values[-1]

    own_rng = np.random.default_rng(rng.integers(2**32))
    result = search(fun, np.column_stack([low, low + width]), budget, own_rng)
    if not (isinstance(result, tuple | list) and len(result) == 2):
        numbers(result, (-1,), "two things, the best point and its value")
    point = numbers(result[0], (variables,), "the best point first, as coordinates")
    value = numbers(result[1], (), "the best value second")
    if len(values) < 20:
        raise Void(f"This is not a search yet: it called fun {len(values)} times of {budget}.")
    return Run(np.array(points), np.array(values), (point - low) / width, float(value))


def probe(
    search: Answer,
    value: Callable[[Array, int], float],
    variables: int,
    budget: int,
    rng: np.random.Generator,
    repeats: bool = False,
) -> Run:
    """Run a search on made-up values, to see what it does with them.

    Parameters
    ----------
    search : callable
        ``search(fun, bounds, budget, rng)``, which returns its best point and that point's value.
    value : callable
        ``value(point, count)`` gives the value of each new point, counted from 0. A point that is
        evaluated again keeps its value.
    variables : int
        How many variables.
    budget : int
        The evaluations that the search is allowed.
    rng : numpy.random.Generator
    repeats : bool
        Record a point again each time that it is evaluated.

    Returns
    -------
    Run
        As from `watch`.
    """
    known: dict[bytes, float] = {}
    is_new = []

    def shape(point: Array) -> float:
        label = (point.round(11) + 0.0).tobytes()  # adding 0 turns -0 into 0
        is_new.append(label not in known)
        if is_new[-1]:
            known[label] = float(value(point, len(known)))
        return known[label]

    run = watch(search, shape, variables, budget, rng)
    return run if repeats else run._replace(points=run.points[is_new], values=run.values[is_new])


def digits_of(shares: Array, base: int, places: int) -> np.ndarray:
    """Return the digits of each share, along a new last axis, or fail the part if it has more."""
    steps = shares * base**places
    whole = steps.round().astype(int)
    expect(
        np.abs(steps - whole).max() < 1e-4,
        f"A point's share of its range is not a multiple of 1/{base**places}.",
    )
    return whole[..., None] // base ** np.arange(places)[::-1] % base


def _short_runs(search: Answer, rng: np.random.Generator) -> list[tuple[int, Run]]:
    """Run on a slope that leads out of the box, on a bowl, and on noise with a sign of its own."""
    runs = []
    for variables in 1, 2, 3, 5:
        tilt = rng.choice([-1.0, 1.0], variables)
        slope: Shape = partial(np.dot, tilt)
        shapes = [slope, bowl(rng, variables), _jagged(rng.uniform(-50, 50))]
        for shape in shapes:
            budget = int(rng.integers(300, 700))
            runs.append((budget, watch(search, shape, variables, budget, rng)))
    return runs


def _jagged(level: float) -> Shape:
    return lambda point: level + 1e-4 * float(np.sin(1e5 * point + level).sum())


def _keeps_to_the_bounds(search: Answer, rng: np.random.Generator) -> None:
    for _, run in _short_runs(search, rng):
        inside = np.abs(run.points - 0.5) <= 0.5 + 1e-9
        expect(inside.all(), f"Evaluation {inside.all(axis=1).argmin() + 1} is outside the box.")


def _keeps_to_the_budget(search: Answer, rng: np.random.Generator) -> None:
    for budget, run in _short_runs(search, rng):
        expect(len(run.values) <= budget, f"It called fun {len(run.values)} times of {budget}.")


def _reports_its_best(search: Answer, rng: np.random.Generator) -> None:
    for _, run in _short_runs(search, rng):
        there = np.abs(run.points - run.reported_point).max(axis=1) < 1e-9
        expect(there.any(), "It reports a point that it never evaluated.")
        belongs = np.abs(run.values[there] - run.reported_value).min() < 1e-10
        expect(belongs, "The value that it reports is not the value at the point that it reports.")
        least = run.values.min()
        expect(
            run.reported_value < least + 1e-10,
            f"It reports {run.reported_value:.12g}, though it had seen {least:.12g}.",
        )


def _repeats_with_a_seed(search: Answer, rng: np.random.Generator) -> None:
    shape, seed = bowl(rng, 2), int(rng.integers(2**32))
    first, again, other = (
        watch(search, shape, 2, 400, np.random.default_rng(each)).points
        for each in (seed, seed, seed + 1)
    )
    expect(np.array_equal(first, again), "One seed gave two runs. Draw only from rng.")
    alike = first.shape == other.shape and np.allclose(first, other)
    expect(not alike, "Two seeds gave the same run. Use the rng that you are given.")


CONDUCT = [
    Part("keeps to the bounds", 1, _keeps_to_the_bounds),
    Part("keeps to the budget", 1, _keeps_to_the_budget),
    Part("reports the best that it evaluated", 1, _reports_its_best),
    Part("repeats with a seed", 1, _repeats_with_a_seed),
]


class _Arrived(BaseException):
    """The search has come near enough, so the rest of its run need not be waited for."""


def _least_value(
    search: Answer, shape: Shape, variables: int, budget: int, goal: float, rng: np.random.Generator
) -> float:
    """Return the least value within the budget, or the first that is below `goal`."""
    values: list[float] = []

    def until_near(point: Array) -> float:
        values.append(shape(point))
        if values[-1] < goal and len(values) <= budget:
            raise _Arrived
        return values[-1]

    with contextlib.suppress(_Arrived):
        watch(search, until_near, variables, budget, rng)
    return min(values[:budget])


def comes_near(
    family: Family, variables: int, budget: int, error: float, needed: int, runs: int = 12
) -> Callable[[Answer, np.random.Generator], None]:
    """Make a test that a search comes near the least value often enough.

    Parameters
    ----------
    family : callable
        ``family(rng, variables)`` draws a function whose least value is 0, as `bowl` does.
    variables : int
        How many variables.
    budget : int
        The evaluations that the search is allowed.
    error : float
        A run succeeds if it evaluates a point below this, within the budget.
    needed, runs : int
        The test passes if `needed` runs succeed, out of at most `runs`.

    Returns
    -------
    callable
        The `test` of a `Part`.
    """

    def test(search: Answer, rng: np.random.Generator) -> None:
        errors, hits = [], 0
        for _ in range(runs):
            shape = family(rng, variables)
            errors.append(_least_value(search, shape, variables, budget, error, rng))
            hits += int(errors[-1] < error)
            if hits == needed:
                return
        expect(
            False,
            f"With {variables} variables and {budget} evaluations it came within {error:g} of the "
            f"least value in {hits} of {runs} runs, and {needed} are "
            f"needed. Its median error was {np.median(errors):.2g}.",
        )

    return test
