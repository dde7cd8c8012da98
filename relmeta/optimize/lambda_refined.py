"""Our extension of the λ algorithm, in which no digit is frozen for good."""

from collections import deque
from collections.abc import Generator
from itertools import count, islice
from typing import Any

import numpy as np

from .._common import Array, require, require_count, require_numbers
from . import strings
from ._search import Search, States, up_to
from .moving_window import MovingWindow

DIGITS = 3
WEIGHTS = 5.0 ** -np.arange(1, DIGITS + 1)
OPERATORS = ("both", "expansion", "neither")
# The best point is the middle digit, 2, of its window. Its other four states are these cells.
OFFSETS = strings.expand([2])[1:, 0] - 2.0
MOST_STRINGS = 200  # where the doubling stops
FINEST_CELL = 1e-17
MEMORY = (2, 8, 32)  # how many sweeps back the recent directions reach
TRIAL = 8  # idle sweeps allowed until a coarse scan has shown that it can win


def lambda_refined(
    search: Search,
    rng: np.random.Generator,
    population: int | None = None,
    loops: int | None = None,
    coarse_share: float = 0.5,
    patience: int = 60,
    operators: str = "both",
) -> States:
    """Evolve strings in a window that follows the best of them, then scan the best point.

    All of this method is our addition. Strings are compared and expanded as in the paper, but
    their window moves, turns and resizes, so that the digits come to lie along a valley. When
    it stalls, five-state scans try one variable at a time. Then all starts again, with twice
    as many strings.

    Parameters
    ----------
    search, rng
        Given by `minimize`: the objective on the unit cube, and the random generator.
    population : int, optional
        Strings in the first run. By default two to five, by the number of variables.
    loops : int, optional
        The most generations in one window. By default, until it stalls.
    coarse_share : float
        The share of scans that use a random coarse cell, to leave a local minimum.
    patience : int
        Sweeps without progress before the scans give up.
    operators : {"both", "expansion", "neither"}
        For an ablation: random strings take the place of comparison, or of expansion too.

    Yields
    ------
    dict
        Each generation's `points`, their `values`, and the upright `window` around them.
    """
    if population is None:
        population = max(2, int(1 + 0.6 * np.log2(search.dimension + 1)))
    require_count("population", population, least=2)
    require_numbers(coarse_share=coarse_share)
    require_count("loops", 1 if loops is None else loops)
    require_count("patience", patience)
    require(0 <= coarse_share <= 1, "coarse_share must lie between 0 and 1.")
    require(operators in OPERATORS, f"Choose operators from: {', '.join(OPERATORS)}.")
    size = population
    centre = 0.1 + 0.8 * rng.random(search.dimension)
    if search.start is not None:
        centre = search.start[search.evaluate(search.start).argmin()]
    while True:
        before = search.evaluations
        best, value = yield from _in_a_window(search, rng, centre, size, loops, operators)
        # The scans may spend about three times what the window did.
        sweeps = 3 * (search.evaluations - before) // (4 * search.dimension + 20)
        yield from islice(_scans(search, rng, best, value, coarse_share, patience), sweeps)
        centre = 0.1 + 0.8 * rng.random(search.dimension)
        size = max(size, min(2 * size, MOST_STRINGS))


def _in_a_window(
    search: Search,
    rng: np.random.Generator,
    centre: Array,
    size: int,
    loops: int | None,
    operators: str,
) -> Generator[dict[str, Any], None, tuple[Array, float]]:
    """Yield each generation until the window stalls. Return the best point and its value."""
    window, variables = MovingWindow(centre, 5 * size), search.dimension
    members = rng.integers(5, size=(size, variables * DIGITS))
    best, value, idle = centre, np.inf, 0
    for loop in up_to(loops, count()):
        compared = strings.compare_pair(members, np.roll(members, 1, axis=0), kind=1 + loop % 2)
        offspring = strings.expand(
            compared if operators == "both" else rng.integers(5, size=members.shape)
        )
        if operators == "neither":
            offspring = rng.integers(5, size=offspring.shape)
        segments = offspring.reshape(5, size, variables, DIGITS)
        points = window.locate((segments - 2) @ WEIGHTS).reshape(-1, variables)
        values = search.evaluate(points)
        yield {"points": points, "values": values, "window": window.extent}

        order = np.argsort(values, kind="stable")
        lowest, highest = float(values[order[0]]), float(values[order[-1]])
        idle = 0 if lowest + 1e-12 * abs(lowest) < value else idle + 1
        if lowest < value:
            best, value = points[order[0]], lowest
        window.learn(points[order])
        flat = highest - lowest <= 1e-13 * abs(value)
        if flat or idle >= 30 + 18 * variables / size or not window.is_open:
            break

        # Each string gives way to its best state. The window has moved to where the leading
        # digits pointed, so those are dropped, as in a freeze, and random ones are appended.
        winners = segments[values.reshape(5, size).argmin(0), np.arange(size)]
        appended = rng.integers(5, size=(size, variables, 1))
        members = np.concatenate([winners[:, :, 1:], appended], axis=2).reshape(size, -1)
    return best, value


def _scans(
    search: Search,
    rng: np.random.Generator,
    best: Array,
    value: float,
    coarse_share: float,
    patience: int,
) -> States:
    """Expand one digit of each variable, in cells that widen on a win and narrow on a loss."""
    size = search.dimension
    variables = np.arange(size)
    cells = np.full(size, 0.2)
    trail = deque([best] * max(MEMORY), maxlen=max(MEMORY))
    idle, allowed = 0, min(TRIAL, patience)
    while idle < allowed:
        coarse = rng.random(size) < coarse_share
        scanned = np.where(coarse, 0.4 * 5.0 ** (-2.5 * rng.random(size) ** 2), cells)
        states = np.clip(best[:, None] + scanned[:, None] * OFFSETS, 0, 1)
        points = np.tile(best, (size, 4, 1))
        points[variables, :, variables] = states
        points = points.reshape(-1, size)
        values = search.evaluate(points)

        scores = values.reshape(size, 4)
        won = scores.min(axis=1) < value
        allowed = patience if np.any(won & coarse) else allowed
        moves = np.where(won, states[variables, scores.argmin(axis=1)] - best, 0.0)
        cells = np.where(won, 1.2 * np.abs(moves), np.where(coarse, cells, cells * 0.4))
        cells = np.clip(cells, FINEST_CELL, 0.2)

        if won.any():
            # Winners may clash, so go 1 to 5 fifths of the way; then carry on as lately.
            together = best + np.arange(1, 6)[:, None] / 5 * moves
            directions = np.array([best - trail[-back] for back in MEMORY])
            onward = together[2] + 5.0 ** np.arange(-2, 0.5, 0.5)[:, None, None] * directions
            extra = np.clip(np.concatenate([together, onward.reshape(-1, size)]), 0, 1)
            points = np.concatenate([points, extra])
            values = np.concatenate([values, search.evaluate(extra)])

        winner = values.argmin()
        lowest = float(values[winner])
        idle = 0 if lowest + 1e-10 * abs(lowest) < value else idle + 1
        if lowest < value:
            best, value = points[winner], lowest
        trail.append(best)
        window = np.clip(best + np.array([[-2.5], [2.5]]) * cells, 0, 1)
        yield {"points": points, "values": values, "window": window}
