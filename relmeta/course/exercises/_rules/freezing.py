"""The rule of the λ search."""

import itertools

import numpy as np

from ...._common import Array
from .._marking import Answer, Failed, Void, expect
from .._searches import digits_of, probe

VARIABLES = 6


def _on_the_first_grid(points: Array) -> np.ndarray:
    places = points * 125
    return np.abs(places - places.round()).max(axis=-1) < 1e-6


def _cycles(strings: np.ndarray) -> np.ndarray:
    """Number each string's cycle: its five states are alike once their first digit is taken off."""
    return (strings - strings[..., :1]) % 5 @ 5 ** np.arange(3 * VARIABLES)


def compares_and_expands(search: Answer, rng: np.random.Generator) -> None:
    """Follow three runs, since one has too few generations to show both kinds of comparison."""
    by_kind = np.sum([_generations(search, rng) for _ in range(3)], axis=0)
    expect(by_kind.min() > 0.15 * by_kind.sum(), "Let the two kinds of comparison take turns.")
    _keeps_distinct_strings(search, rng)


def _keeps_distinct_strings(search: Answer, rng: np.random.Generator) -> None:
    """Let only eight good strings begin with a 2. They can make a majority only as copies."""
    with_a_two = itertools.count(1)

    def value(point: Array, count: int) -> float:
        if int(5 * point[0] + 1e-6) != 2:
            return 1 + rng.random()
        return rng.random() if next(with_a_two) <= 8 else 3

    points = probe(search, value, 2, 1500, rng).points
    expect(
        _on_the_first_grid(points[:, :1]).all(),
        "It froze a digit on which only eight different strings agreed. Keep no string twice.",
    )


def _generations(search: Answer, rng: np.random.Generator) -> tuple[int, int]:
    """Check one run, and count the strings that only the first kind explains, or only the second.

    With random values the strings seldom agree, so nothing should be frozen.
    """
    for _ in range(6):
        run = probe(search, lambda point, count: rng.random(), VARIABLES, 800, rng)
        if unfrozen := _on_the_first_grid(run.points).all():
            break
    expect(unfrozen, "Its points are not strings of three digits, or it freezes too early.")
    strings = digits_of(run.points, base=5, places=3).reshape(len(run.points), -1)
    cycles = _cycles(strings)
    _, first_seen, states = np.unique(cycles, return_index=True, return_counts=True)
    expect(states[states == 5].sum() > 0.7 * len(strings), "Try all five states of each result.")
    early = strings[first_seen[first_seen < 180]]
    lacks_a_digit = np.mean([len(set(string)) < 5 for string in early])  # by chance, 9%
    expect(lacks_a_digit < 0.38, "Draw the digits of the first strings evenly from 0 to 4.")

    # Any string that has been among the best 40 may have been a parent or a partner.
    leaders = [np.argsort(run.values[:seen])[:40] for seen in range(100, len(strings), 10)]
    held = strings[np.unique(leaders)]
    repeats = held[:, None] == held
    possible = [_cycles(held[:, None] + shift * repeats) for shift in (1, -1)]
    later = cycles[first_seen[first_seen > 250]]
    expect(len(later) > 20, "Later generations bring few new strings. Compare before you expand.")
    expect(
        np.isin(later, possible).mean() > 0.9,
        "Its new strings are not the best ones, compared with a partner and expanded.",
    )

    bests = strings[np.unique([run.values[:seen].argmin() for seen in range(100, len(strings))])]
    repeats = held[:, None] == bests
    with_a_best = [_cycles(held[:, None] + shift * repeats) for shift in (1, -1)]
    expect(np.isin(later, with_a_best).mean() < 0.85, "Give each string a random partner.")

    by_first, by_second = (np.isin(cycles[first_seen], each) for each in possible)
    return int(np.sum(by_first & ~by_second)), int(np.sum(by_second & ~by_first))


def freezes(search: Answer, rng: np.random.Generator) -> None:
    """Let 19 of the best strings agree on one variable's leading digit."""
    added = []
    for variable in range(1, VARIABLES):
        try:
            added.append(_freeze(search, variable, variable % 5, rng))
        except Void:  # a borrowed optimiser is noticed only on the first call
            raise
        except Failed:  # chance spoils about one trial of a sound search in 600, so try again
            added.append(_freeze(search, variable, variable % 5, rng))
    # A later comparison can mimic an added digit, so a few of each prove nothing.
    counts = np.bincount(np.concatenate(added), minlength=6)
    is_even = counts[1:5].min() >= 4 and counts[5] < 8
    expect(is_even, "The digit that a freeze adds is any of 0 to 4.")


def _freeze(search: Answer, variable: int, digit: int, rng: np.random.Generator) -> np.ndarray:
    """Check one freeze, and return the digits other than 0 that it was seen to add."""
    winners: list[Array] = []

    def value(point: Array, count: int) -> float:
        if int(5 * point[variable] + 1e-6) != digit:
            return 1 + rng.random()
        if len(winners) == 19:
            return 2 + rng.random()
        winners.append(point)
        return rng.random()

    points = probe(search, value, VARIABLES, 600, rng).points
    finer = points[~_on_the_first_grid(points[:, [variable]]), variable]
    expect(len(finer) > 0, "Over half of the best strings so far agreed, and nothing was frozen.")
    expect(
        np.all((5 * finer).astype(int) == digit),
        "After a freeze, the window should be the fifth that the agreed digit names.",
    )
    # How far each later point lies from each winner, in steps of the finer grid.
    steps = 625 * (points[:, None] - np.array(winners))
    added = steps[..., variable].round(5)
    others_stay = np.abs(np.delete(steps, variable, axis=2)).max(axis=2) < 4.5
    new_digits = added[others_stay & np.isin(added, [1, 2, 3, 4, 5])]
    expect(
        len(new_digits) >= 6 and len(set(new_digits)) > 1,
        "Freeze only once half of the strings agree. Each should then keep its place and gain a "
        "random last digit: move its digits up, and evaluate it again.",
    )
    return new_digits.astype(int)
