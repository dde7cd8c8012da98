"""Our extension of the λ algorithm, in which no digit is frozen for good."""

from collections import deque

import numpy as np

from .._common import Array, require, require_count
from . import strings
from ._lambda import population_phase
from ._search import Search, States

# The best point is the middle digit, 2, of its window. Its other four states are these cells.
OFFSETS = strings.expand([2])[1:, 0] - 2.0
FINEST_CELL = 1e-17
MEMORY = (2, 8, 32)  # how many sweeps back the recent directions reach


def lambda_refined(
    search: Search,
    rng: np.random.Generator,
    population: int = 30,
    loops: int = 10,
    coarse_share: float = 0.2,
    patience: int = 60,
) -> States:
    """Follow a short λ population phase with five-state scans of the best string.

    All of this method is our addition. Each sweep expands one digit per variable, in a
    window centred on the best point. A window widens after a win and narrows after a loss.
    The winners are then tried together, and the recent direction is expanded in the same
    way. When a run stalls, a new one starts.

    Parameters
    ----------
    population, loops : int
        The size and length of the population phase.
    coarse_share : float
        The share of scans that use a random coarse cell, to leave a local minimum.
    patience : int
        Sweeps without progress before a restart.
    """
    require_count("population", population, least=2)
    require_count("loops", loops)
    require_count("patience", patience)
    require(0 <= coarse_share <= 1, "coarse_share must lie between 0 and 1.")
    while True:
        for state in population_phase(search, rng, population, loops):
            yield state
        yield from _scans(
            search, rng, state["points"][0], state["values"][0], coarse_share, patience
        )


def _scans(
    search: Search,
    rng: np.random.Generator,
    best: Array,
    value: float,
    coarse_share: float,
    patience: int,
) -> States:
    size = search.dimension
    variables = np.arange(size)
    cells = np.full(size, 0.2)
    trail = deque([best] * max(MEMORY), maxlen=max(MEMORY))
    idle = 0
    while idle < patience:
        coarse = rng.random(size) < coarse_share
        scanned = np.where(coarse, 0.4 * 5.0 ** (-2.5 * rng.random(size) ** 2), cells)
        states = np.clip(best[:, None] + scanned[:, None] * OFFSETS, 0, 1)
        points = np.tile(best, (size, 4, 1))
        points[variables, :, variables] = states
        points = points.reshape(-1, size)
        values = search.evaluate(points)

        scores = values.reshape(size, 4)
        won = scores.min(axis=1) < value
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
