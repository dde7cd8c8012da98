"""The rule of the immune search."""

import numpy as np

from ...._common import Array
from .._marking import Answer, expect
from .._searches import digits_of, probe

VARIABLES, STAR = 10, 450  # the first newcomer after so many antibodies is the best of all


def follows_the_rule(search: Answer, rng: np.random.Generator) -> None:
    """Let no clone win, so that each shows a single mutation of its parent."""
    founders: list[np.ndarray] = []  # the antibodies that are not clones
    values: list[float] = []
    parents: list[int] = []  # of each antibody; -1 for a founder
    flips: list[np.ndarray] = []  # of each clone: +1 where a bit was set, -1 where one was cleared

    def value(point: Array, count: int) -> float:
        bits = digits_of(point, base=2, places=12).ravel()
        distances = np.sum(np.array(founders or [1 - bits]) != bits, axis=1)
        if distances.min() <= 20:  # two random antibodies differ in about 60 bits
            parents.append(int(distances.argmin()))
            flips.append(bits - founders[parents[-1]])
            return 3
        is_star = count > STAR and min(values) >= 0
        founders.append(bits)
        values.append(-1 if is_star else 2 if flips else rng.random())
        parents.append(-1)
        return values[-1]

    probe(search, value, VARIABLES, 1200, rng)
    parent_of = np.array(parents)
    expect(len(flips) > len(founders), "Most antibodies should be a few flips from a parent.")
    size = int(np.argmax(parent_of >= 0))
    expect(14 <= size <= 30, f"It starts with {size} antibodies, and should have about 20.")
    ones = np.mean(founders[:size])
    expect(0.44 < ones < 0.56, "In a random antibody, each bit is as likely 1 as 0.")
    _mutates(np.array(flips))
    _clones_are_siblings(search, size, rng)

    arrivals = size + np.flatnonzero(parent_of[size:] < 0)
    expect(len(arrivals) > 8, "No random newcomers arrive.")
    ones = np.mean(founders[size:])
    expect(0.44 < ones < 0.56, "In a newcomer, each bit is as likely 1 as 0.")
    clones_between = np.diff(arrivals) - 1
    in_pairs = (clones_between[::2] == 0).all() and (clones_between[1::2] > 0).all()
    expect(in_pairs, "Bring in two newcomers after each generation's clones.")
    expect(15 < clones_between[1::2].mean() < 38, "Make about 30 clones in each generation.")

    best_three = set(np.argsort(values[:size])[:3].tolist())
    cloned = set(parent_of[:STAR].tolist()) - {-1}
    expect(cloned == best_three, "Clone the best three, and keep them when no clone is better.")
    later = set(parent_of[-40:].tolist()) - {-1}
    expect(
        later == set(np.argsort(values)[:3].tolist()),
        "A newcomer that is the best of all should be cloned, with the next two.",
    )


def _clones_are_siblings(search: Answer, size: int, rng: np.random.Generator) -> None:
    """Let each antibody beat the last. A generation's clones should still come from its parents."""
    points = probe(search, lambda point, count: -count, VARIABLES, 300, rng).points
    bits = digits_of(points, base=2, places=12).reshape(len(points), -1)
    founders, clones = bits[:size], bits[size : size + 15]
    flipped = np.sum(clones[:, None] != founders, axis=2).min(axis=1)
    expect(flipped.mean() < 4.5, "Make all of a parent's clones before the best one replaces it.")


def _mutates(flips: np.ndarray) -> None:
    counts = np.abs(flips).sum(axis=1)
    # Copies go unseen, which lifts the mean from 2 to about 2.4.
    expect(
        2.1 < counts.mean() < 2.8 and counts.std() > 0.8,
        "Flip each bit by itself, with a chance of two over the number of bits in the antibody.",
    )
    expect(abs(flips.sum()) < 0.3 * counts.sum(), "A flip turns 0 into 1, and also 1 into 0.")
    expect(np.mean(flips.any(axis=0)) > 0.95, "Some bits are never flipped.")
