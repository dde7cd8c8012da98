"""The λ algorithm: compare, expand, select, and freeze the digits that are agreed on."""

from collections.abc import Callable

import numpy as np

from .._common import Array, require, require_count
from . import strings
from ._search import Search, States, count_up_to

PATIENCE = 30  # loops without progress before a restart
FINEST_WINDOW = 1e-15  # a float cannot tell finer cells apart


def lambda_algorithm(
    search: Search,
    rng: np.random.Generator,
    population: int | None = None,
    digits: int = 4,
    probability: float = 0.8,
    rule: str | Callable[[Array, Array, int], Array] = "pair",
    generations: int | None = None,
    restarts: bool = True,
) -> States:
    """Evolve five-element strings in a window that shrinks fivefold with each frozen digit.

    Cui, Guo and Guo state the operators. The loop that joins them, and the meaning of
    "probability control", are reconstructed. Restarts are added.

    Parameters
    ----------
    population : int, optional
        By default as large as the budget allows, up to 600.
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
    """
    require_count("digits", digits)
    require(digits <= 22, "digits must be at most 22: a float holds no more base-5 digits.")
    require(0 < probability <= 1, "probability must be above 0 and at most 1.")
    require(callable(rule) or rule in ("pair", "ranked"), "rule must be 'pair' or 'ranked'.")
    if population is None:
        # Strings are distinct, so too many of them could never agree on a leading digit.
        room = 5 ** (digits * search.dimension - 1) // 8
        population = min(600, max(10, min(room, search.budget // (200 + 50 * search.dimension))))
    require_count("population", population, least=2)

    def runs() -> States:
        while True:
            record, idle = np.inf, 0
            for state in _one_run(search, rng, population, digits, probability, rule):
                yield state
                best = float(state["values"].min())
                idle = 0 if best + 1e-9 * abs(best) < record else idle + 1
                record = min(record, best)
                if restarts and idle > PATIENCE:
                    break

    for _, state in zip(count_up_to(generations), runs(), strict=False):
        yield state


def _one_run(
    search: Search,
    rng: np.random.Generator,
    size: int,
    digits: int,
    probability: float,
    rule: str | Callable[[Array, Array, int], Array],
) -> States:
    low, width = np.zeros(search.dimension), np.ones(search.dimension)
    weights = 5.0 ** -np.arange(1, digits + 1)

    def locate(candidates: Array) -> Array:
        shares = candidates.reshape(-1, digits) @ weights
        return low + width * shares.reshape(len(candidates), -1)

    members = strings.encode(search.first_points(size, rng), [(0, 1)] * search.dimension, digits)
    members, values = _best_distinct(members, search.evaluate(locate(members)), size)
    kind = 1
    while True:
        window = np.stack([low, low + width])
        yield {"points": locate(members), "values": values, "window": window}

        if rule == "ranked":
            compared = strings.compare_ranked(members, kind)
        else:
            compare = rule if callable(rule) else strings.compare_pair
            compared = compare(members, rng.permutation(members), kind)
        kind = 3 - kind
        offspring = strings.expand(compared).reshape(-1, members.shape[1])
        everyone = np.concatenate([members, offspring])
        scores = np.concatenate([values, search.evaluate(locate(offspring))])
        members, values = _best_distinct(everyone, scores, size)

        segments = members.reshape(len(members), search.dimension, digits)
        shares = (segments[:, :, 0, None] == np.arange(5)).mean(axis=0)
        agreed = (shares.max(axis=1) >= probability) & (width > FINEST_WINDOW)
        if agreed.any():
            # Zoom into the agreed fifth: drop the leading digit and append a random one.
            width[agreed] /= 5
            low[agreed] += shares.argmax(axis=1)[agreed] * width[agreed]
            segments[:, agreed, :-1] = segments[:, agreed, 1:]
            segments[:, agreed, -1] = rng.integers(5, size=(len(members), agreed.sum()))
            members = segments.reshape(members.shape)
            members, values = _best_distinct(members, search.evaluate(locate(members)), size)


def _best_distinct(candidates: Array, values: Array, size: int) -> tuple[Array, Array]:
    """Keep the best `size` different strings, best first."""
    kept: dict[bytes, int] = {}
    for index in np.argsort(values, kind="stable").tolist():
        kept.setdefault(candidates[index].tobytes(), index)
        if len(kept) == size:
            break
    chosen = list(kept.values())
    return candidates[chosen], values[chosen]
