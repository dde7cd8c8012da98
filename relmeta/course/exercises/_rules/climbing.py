"""The rule of the climber on strings."""

import numpy as np

from .._marking import Answer, expect
from .._searches import digits_of, probe


def follows_the_rule(search: Answer, rng: np.random.Generator) -> None:
    _steps_one_digit(search, rng)
    _keeps_what_is_no_worse(search, rng)


def _steps_one_digit(search: Answer, rng: np.random.Generator) -> None:
    """Let one string in three be the best yet, and compare each with the best before it."""

    def value(point: np.ndarray, count: int) -> float:
        return -count if count % 3 == 0 else 1

    starts, changes, variables, shifts = [], [], [], []
    new_digits: dict[str, list[int]] = {"alone": [], "in a tail": []}
    for _ in range(8):
        digits = digits_of(probe(search, value, 4, 300, rng).points, base=5, places=5)
        held = digits[3 * (np.arange(len(digits) - 1) // 3)]
        changed = digits[1:] != held
        expect(
            changed.any(axis=2).sum(axis=1).max(initial=0) == 1,
            "A step changed two variables, or did not begin from the best string so far.",
        )
        expect(changed.any(axis=(0, 2)).all(), "Some variable is never changed.")
        starts.extend(digits[0].ravel())
        changes.extend(changed.any(axis=1))
        variables.extend(changed.any(axis=2).argmax(axis=1))
        shifts.extend((digits[1:] - held)[changed] % 5)
        for string, where in zip(digits[1:], changed, strict=True):
            new_digits["alone" if where.sum() == 1 else "in a tail"].extend(string[where])
    places = np.array(changes)
    alone = places.sum(axis=1) == 1
    expect(
        places[alone].sum(axis=0).min() > 100, "At some place, it seldom changes one digit alone."
    )
    several = 1 - alone.mean()
    expect(0.33 < several < 0.58, "Redraw the later digits in about half of the steps.")
    for sample in new_digits.values():
        shares = np.bincount(sample, minlength=5) / len(sample)
        expect(shares.min() > 0.13 and shares.max() < 0.27, "Draw digits evenly from 0 to 4.")
    by_shift = np.bincount(shifts, minlength=5)[1:] / len(shifts)
    expect(by_shift.min() > 0.2, "A digit's new value should not depend on its old one.")
    stays = np.mean(np.diff(variables) == 0)  # by chance, one time in four
    expect(0.18 < stays < 0.32, "Pick the digit at random at every step, not in turn.")
    expect(len(set(starts)) == 5, "Start from a random string, with digits from 0 to 4.")


def _keeps_what_is_no_worse(search: Answer, rng: np.random.Generator) -> None:
    points = probe(search, lambda point, count: 1, 4, 300, rng).points
    moved = np.sum(points != points[0], axis=1).max() > 1
    expect(moved, "On level ground it never moves. Keep a string that is equally good.")
