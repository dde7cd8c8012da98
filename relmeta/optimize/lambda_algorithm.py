"""The λ algorithm. Start reading at `compare_and_expand`, which is the loop.

After Cui, Guo and Guo, "Lambda algorithm and maximum likelihood estimation". The operators are
the paper's, and are in `strings.py`. The loop that joins them, and `freeze`, are reconstructed.
"""

from collections.abc import Callable
from functools import partial
from itertools import cycle
from typing import TypeAlias

import numpy as np

from .._common import Array, require, require_count, require_numbers
from . import strings
from ._search import Search, States, require_switch, up_to

Rule: TypeAlias = str | Callable[[Array, Array, int], Array]
PATIENCE = 30  # loops without progress before a restart
FINEST_WINDOW = 1e-15  # a float cannot tell finer cells apart


def compare_and_expand(
    search: Search,  # the objective, on the unit cube; it ends the run when the budget is spent
    rng: np.random.Generator,
    N: int,  # strings in the population
    u: int,  # digits for each variable
    p: float,  # probability control: the share of strings that must agree to freeze a digit
    rule: Rule,  # whom a string is compared with
) -> States:
    """One run, from the whole box. It yields each generation."""
    window = Window(search.dimension, u)

    def score(candidates: Array) -> Array:
        return search.evaluate(window.decode(candidates))

    members = window.encode(search.first_points(N, rng))  # one string a row
    members, values = best_distinct(members, score(members), N)
    for kind in cycle((1, 2)):  # λ and λ⁻¹ take turns
        yield {"points": window.decode(members), "values": values, **window.summary()}
        compared = compare(members, rule, kind, rng)
        offspring = np.concatenate(strings.expand(compared))  # λ⁰e, ..., λ⁴e of each string e
        everyone = np.concatenate([members, offspring])
        scores = np.concatenate([values, score(offspring)])
        members, values = best_distinct(everyone, scores, N)
        if freeze(members, window, p, rng):  # that changes both, so the points have moved
            members, values = best_distinct(members, score(members), N)


def compare(members: Array, rule: Rule, kind: int, rng: np.random.Generator) -> Array:
    """Shift the digits that each string shares with a random partner, or with two better ones."""
    if rule == "ranked":
        return strings.compare_ranked(members, kind)  # Definition 4.15
    compare_pair = rule if callable(rule) else strings.compare_pair  # Definition 4.14
    return compare_pair(members, rng.permutation(members), kind)


def best_distinct(candidates: Array, values: Array, N: int) -> tuple[Array, Array]:
    """Return the best N different strings and their values, best first."""
    kept: dict[bytes, int] = {}
    for index in np.argsort(values, kind="stable").tolist():
        kept.setdefault(candidates[index].tobytes(), index)
        if len(kept) == N:
            break
    chosen = list(kept.values())
    return candidates[chosen], values[chosen]


def freeze(members: Array, window: "Window", p: float, rng: np.random.Generator) -> bool:
    """Freeze each leading digit that a share p of the strings agree on, and say if any was.

    The window shrinks to the fifth that the digit names. In `members`, the digit is dropped and
    a random one is appended.
    """
    segments = members.reshape(len(members), -1, window.u)  # a view: (strings, variables, digits)
    shares = (segments[:, :, 0, None] == np.arange(5)).mean(axis=0)  # (variables, five digits)
    agreed = (shares.max(axis=1) >= p) & (window.width > FINEST_WINDOW)
    if not agreed.any():
        return False
    for variable in np.flatnonzero(agreed).tolist():
        window.shrink(variable, digit=shares[variable].argmax())
    segments[:, agreed, :-1] = segments[:, agreed, 1:]
    segments[:, agreed, -1] = rng.integers(5, size=(len(members), agreed.sum()))
    return True


class Window:
    """The part of the unit cube that the strings describe. At first it is all of it."""

    def __init__(self, variables: int, u: int) -> None:
        self.u = u
        self.low, self.width = np.zeros(variables), np.ones(variables)
        self.frozen = [""] * variables
        self.weights = 5.0 ** -np.arange(1, u + 1)

    def encode(self, points: Array) -> Array:
        return strings.encode(points, np.column_stack([self.low, self.low + self.width]), self.u)

    def decode(self, members: Array) -> Array:
        """Return x = low + width · Σⱼ eⱼ 5⁻ʲ for each string e."""
        shares = members.reshape(-1, self.u) @ self.weights
        return self.low + self.width * shares.reshape(len(members), -1)

    def shrink(self, variable: int, digit: int) -> None:
        self.width[variable] /= 5
        self.low[variable] += digit * self.width[variable]
        self.frozen[variable] += str(digit)

    def summary(self) -> dict[str, object]:
        return {"window": np.array([self.low, self.low + self.width]), "frozen": tuple(self.frozen)}


def lambda_algorithm(
    search: Search,
    rng: np.random.Generator,
    population: int | None = None,
    digits: int = 4,
    probability: float = 0.8,
    rule: Rule = "pair",
    generations: int | None = None,
    restarts: bool = True,
) -> States:
    """Evolve five-element strings in a window that shrinks fivefold with each frozen digit.

    Cui, Guo and Guo state the operators. The loop that joins them, and the meaning of
    "probability control", are reconstructed. Restarts are added.

    Parameters
    ----------
    search, rng
        Given by `minimize`: the objective on the unit cube, and the random generator.
    population : int, optional
        The number of strings. By default as large as the budget allows, up to 600.
    digits : int
        Digits per variable, the paper's u.
    probability : float
        Probability control: the share of strings that must agree to freeze a leading digit.
    rule : {"pair", "ranked"} or callable
        Compare with a random partner, or with the two strings ranked above.
        A callable is used as ``rule(strings, partners, kind)``.
    generations : int, optional
        The paper's loops. By default, until the budget is spent.
    restarts : bool
        Start again when the search has stalled.

    Yields
    ------
    dict
        Each generation's `points` and `values`, the `window`, and each variable's `frozen` digits.
    """
    require_count("digits", digits)
    require_switch("restarts", restarts)
    require(digits <= 22, "digits must be at most 22: a float holds no more base-5 digits.")
    require_numbers(probability=probability)
    require(0 < probability <= 1, "probability must be above 0 and at most 1.")
    require(callable(rule) or rule in ("pair", "ranked"), "rule must be 'pair' or 'ranked'.")
    if population is None:
        # Strings are distinct, so too many of them could never agree on a leading digit.
        room = 5 ** (digits * search.dimension - 1) // 8
        affordable = search.budget // (200 + 50 * search.dimension)  # to leave enough generations
        population = min(600, max(10, min(room, affordable)))
    require_count("population", population, least=2)

    one_run = partial(compare_and_expand, search, rng, population, digits, probability, rule)
    return up_to(generations, _restarting(one_run) if restarts else one_run())


def _restarting(one_run: Callable[[], States]) -> States:
    """Our addition: start a new run whenever one has stalled."""
    while True:
        record, idle = np.inf, 0
        for state in one_run():
            yield state
            best = float(state["values"].min())
            idle = 0 if best + 1e-9 * abs(best) < record else idle + 1
            record = min(record, best)
            if idle > PATIENCE:
                break
