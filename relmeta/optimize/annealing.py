"""Simulated annealing with geometric cooling."""

from collections.abc import Callable

import numpy as np

from .._common import Array, require, require_count
from ._search import Search, States, reflect

TARGET_ACCEPTANCE = 0.3


def metropolis(increase: Array, temperature: float) -> Array:
    """Return the chance of accepting a move: min(1, exp(−increase / temperature))."""
    return np.exp(-np.maximum(increase, 0) / temperature)


def annealing(
    search: Search,
    rng: np.random.Generator,
    start_temperature: float | None = None,
    final_temperature: float = 1e-8,
    cooling: float = 0.8,
    repetitions: int | None = None,
    step: float = 0.3,
    step_rule: str = "adaptive",
    walkers: int | None = None,
    acceptance: Callable[[Array, float], Array] = metropolis,
) -> States:
    """Walk at random, accepting uphill moves less often as the temperature falls.

    Sarhan and Karawia state the Metropolis rule, T ← ρT and a step proportional to T.
    The normal step and the number of repetitions are reconstructed. The adaptive step
    and several walkers are added.

    Parameters
    ----------
    start_temperature : float, optional
        By default, one at which a typical uphill move is accepted 80% of the time.
    final_temperature : float
    cooling : float
        ρ, between 0 and 1.
    repetitions : int, optional
        Moves at each temperature. By default the budget is shared among the levels.
    step : float
        The first step's standard deviation, as a share of the box.
    step_rule : {"adaptive", "proportional"}
        Keep about 30% of moves accepted, or shrink the step with T as the paper does.
    walkers : int, optional
        Independent walks. By default one for the paper's rule, otherwise up to eight.
    acceptance : callable
        ``acceptance(increase, temperature)``, the chance of accepting each move.
    """
    require(0 < cooling < 1, "cooling must lie between 0 and 1.")
    require(step > 0 and final_temperature > 0, "step and final_temperature must be positive.")
    rules = ("adaptive", "proportional")
    require(step_rule in rules, "step_rule must be 'adaptive' or 'proportional'.")
    adaptive = step_rule == "adaptive"
    if walkers is None:
        walkers = min(8, 1 + search.budget // (2000 * search.dimension)) if adaptive else 1
    require_count("walkers", walkers)

    points = search.first_points(walkers, rng)
    values = search.evaluate(points)
    if start_temperature is None:
        start_temperature = _warm_enough(search, rng)
        final_temperature *= min(1.0, start_temperature)  # an objective on a tiny scale
    require(start_temperature > final_temperature, "start_temperature must be above the final one.")
    levels = int(np.ceil(np.log(final_temperature / start_temperature) / np.log(cooling)))
    if repetitions is None:
        repetitions = max(1, (search.budget - search.evaluations) // (levels * walkers))
    require_count("repetitions", repetitions)

    steps = np.full(points.shape, float(step))
    for level in range(levels):
        temperature = start_temperature * cooling**level
        accepted = 0.0
        for repetition in range(repetitions):
            # The adaptive rule moves one variable at a time, so each learns its own step.
            turn = (level * repetitions + repetition) % search.dimension
            moving = slice(turn, turn + 1) if adaptive else slice(None)
            trials = points.copy()
            trials[:, moving] = reflect(rng.normal(points[:, moving], steps[:, moving]))
            trial_values = search.evaluate(trials)
            with np.errstate(invalid="ignore", over="ignore"):
                increase = np.where(trial_values == values, 0.0, trial_values - values)
                taken = rng.random(walkers) < acceptance(increase, temperature)
            points[taken], values[taken] = trials[taken], trial_values[taken]
            accepted += np.count_nonzero(taken) / (walkers * repetitions)
            if adaptive:
                grown = steps[:, turn] * np.exp(0.5 * (taken - TARGET_ACCEPTANCE))
                steps[:, turn] = np.minimum(grown, 1.0)
        if not adaptive:
            steps *= cooling
        yield {"points": points, "values": values, "temperature": temperature, "accepted": accepted}


def _warm_enough(search: Search, rng: np.random.Generator) -> float:
    """Solve exp(−Δ/T) = 0.8, with Δ the median difference between random points."""
    values = search.evaluate(rng.random((30, search.dimension)))
    differences = np.abs(np.diff(np.clip(values[np.isfinite(values)], -1e290, 1e290)))
    differences = differences[differences > 0]
    return float(np.median(differences) / -np.log(0.8)) if differences.size else 1.0
