"""Simulated annealing. Start reading at `anneal`, which is the paper's loop.

After Sarhan and Karawia, "Parameters estimation of the generalized linear failure rate
distribution using simulated annealing algorithm".
"""

from collections.abc import Callable, Iterable
from typing import TypeAlias

import numpy as np

from .._common import Array, quietly, require, require_count, require_numbers
from ._search import Search, States, reflect

Acceptance: TypeAlias = Callable[[Array, float], Array]
TARGET_ACCEPTANCE = 0.3  # the share of moves that the adaptive step aims to have accepted
LEARNING_RATE = 0.5  # an accepted move lengthens it by 42%, and a refused one shortens it by 14%


def anneal(
    search: Search,  # the objective, on the unit cube; it ends the run when the budget is spent
    rng: np.random.Generator,
    S: Array,  # the current solution, a point in the unit cube; one row for each walker
    g: Array,  # its value, g(S)
    temperatures: Iterable[float],  # T₀, ρT₀, ρ²T₀, ... down to T_f
    repetitions: int,  # the paper's I
    neighbourhood: "ProportionalSteps | AdaptiveSteps",
    acceptance: Acceptance,  # `metropolis`
) -> States:
    """The paper's Table 1. It yields after each temperature. `search` keeps the best, S*."""
    for T in temperatures:
        moves = MoveLog(S)  # only so that the run can be replayed
        for _ in range(repetitions):
            S_i = neighbourhood.draw(S, rng)
            g_i = search.evaluate(S_i)
            delta = increase(g, g_i)  # Δ = g(Sᵢ) − g(S)
            p = acceptance(delta, T)  # 1 if Δ ≤ 0, and otherwise exp(−Δ / T)
            accepted = rng.random(len(S)) < p
            S[accepted] = S_i[accepted]
            g[accepted] = g_i[accepted]
            neighbourhood.after_move(accepted)
            moves.add(S_i, accepted)
        neighbourhood.after_cooling()
        yield {"points": S, "values": g, "temperature": T, **moves.summary()}


def metropolis(increase: Array, temperature: float) -> Array:
    """Return the chance of accepting a move: min(1, exp(−increase / temperature))."""
    return np.exp(-np.maximum(increase, 0) / temperature)


@quietly  # ∞ − ∞ would warn
def increase(before: Array, after: Array) -> Array:
    """Return after − before. A move from ∞ to ∞ is no increase, so a lost walker can wander."""
    return np.where(after == before, 0.0, after - before)


class ProportionalSteps:
    """The paper's rule: the step shrinks with T. That it is normal is reconstructed."""

    def __init__(self, step: float, rho: float) -> None:
        self.step, self.rho = step, rho

    def draw(self, S: Array, rng: np.random.Generator) -> Array:
        return reflect(S + self.step * rng.standard_normal(S.shape))  # a wall bounces it back

    def after_move(self, accepted: Array) -> None:
        """This rule learns nothing from a move."""

    def after_cooling(self) -> None:
        self.step *= self.rho


class AdaptiveSteps:
    """Our addition: move one variable at a time, and let each learn its own step."""

    def __init__(self, step: float, walkers: int, variables: int) -> None:
        self.steps = np.full((walkers, variables), float(step))
        self.variable = 0  # whose turn it is

    def draw(self, S: Array, rng: np.random.Generator) -> Array:
        j, S_i = self.variable, S.copy()
        S_i[:, j] = reflect(S[:, j] + self.steps[:, j] * rng.standard_normal(len(S)))
        return S_i

    def after_move(self, accepted: Array) -> None:
        """Lengthen the step after an accepted move, and shorten it after a refused one."""
        j = self.variable
        grown = self.steps[:, j] * np.exp(LEARNING_RATE * (accepted - TARGET_ACCEPTANCE))
        self.steps[:, j] = np.minimum(grown, 1.0)
        self.variable = (j + 1) % self.steps.shape[1]

    def after_cooling(self) -> None:
        """This rule does not look at the temperature."""


class MoveLog:
    """The moves that were tried at one temperature."""

    def __init__(self, S: Array) -> None:
        self.origins = S.copy()
        self.trials: list[Array] = []
        self.taken: list[Array] = []

    def add(self, trial: Array, accepted: Array) -> None:
        self.trials.append(trial)
        self.taken.append(accepted)

    def summary(self) -> dict[str, object]:
        share = np.count_nonzero(np.concatenate(self.taken)) / (len(self.taken) * len(self.origins))
        return {
            "origins": self.origins,
            "trials": self.trials,
            "taken": self.taken,
            "accepted": share,
        }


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
    acceptance: Acceptance = metropolis,
) -> States:
    """Walk at random, accepting uphill moves less often as the temperature falls.

    Sarhan and Karawia state the Metropolis rule, T ← ρT and a step proportional to T.
    The normal step, its first size and the number of repetitions are reconstructed. The
    adaptive step and several walkers are added.

    Parameters
    ----------
    search, rng
        Given by `minimize`: the objective on the unit cube, and the random generator.
    start_temperature : float, optional
        T₀. By default, one at which a typical uphill move is accepted 80% of the time.
    final_temperature : float
        T_f, at which the run ends.
    cooling : float
        ρ, between 0 and 1.
    repetitions : int, optional
        I, the moves at each temperature. By default the budget is shared among the levels.
    step : float
        The first step's standard deviation, as a share of the box.
    step_rule : {"adaptive", "proportional"}
        Keep about 30% of moves accepted, or shrink the step with T as the paper does.
    walkers : int, optional
        Independent walks. By default one for the paper's rule, otherwise up to eight.
    acceptance : callable
        ``acceptance(increase, temperature)``, the chance of accepting each move.

    Yields
    ------
    dict
        For each `temperature`: the walkers' `origins`, their `trials`, which were `taken`, the
        share `accepted`, and the `points` and `values` that they reached.
    """
    require_numbers(cooling=cooling, step=step, final_temperature=final_temperature)
    require(0 < cooling < 1, "cooling must lie between 0 and 1.")
    require(step > 0 and final_temperature > 0, "step and final_temperature must be positive.")
    require(callable(acceptance), "acceptance must be a function.")
    rules = ("adaptive", "proportional")
    require(step_rule in rules, "step_rule must be 'adaptive' or 'proportional'.")
    adaptive = step_rule == "adaptive"
    if walkers is None:
        walkers = min(8, 1 + search.budget // (2000 * search.dimension)) if adaptive else 1
    require_count("walkers", walkers)

    S = search.first_points(walkers, rng)
    g = search.evaluate(S)
    if start_temperature is None:
        start_temperature = _warm_enough(search, rng)
        final_temperature *= min(1.0, start_temperature)  # an objective on a tiny scale
    levels = _levels(start_temperature, final_temperature, cooling)
    temperatures = (start_temperature * cooling**level for level in range(levels))  # eq. 4.2
    if repetitions is None:
        left = search.budget - search.evaluations
        repetitions = max(1, left // (levels * walkers))
    require_count("repetitions", repetitions)
    steps = AdaptiveSteps(step, *S.shape) if adaptive else ProportionalSteps(step, cooling)
    yield from anneal(search, rng, S, g, temperatures, repetitions, steps, quietly(acceptance))


def _levels(T_0: float, T_f: float, rho: float) -> int:
    """Count the temperatures T₀, ρT₀, ρ²T₀, ... that are above T_f."""
    require_numbers(start_temperature=T_0)
    require(T_f < T_0 < np.inf, "start_temperature must be finite, and above the final one.")
    return int(np.ceil(np.log(T_f / T_0) / np.log(rho)))


def _warm_enough(search: Search, rng: np.random.Generator) -> float:
    """Solve exp(−Δ/T) = 0.8, with Δ the median difference between random points."""
    values = search.evaluate(rng.random((30, search.dimension)))
    differences = np.abs(np.diff(np.clip(values[np.isfinite(values)], -1e290, 1e290)))
    differences = differences[differences > 0]
    return float(np.median(differences) / -np.log(0.8)) if differences.size else 1.0
