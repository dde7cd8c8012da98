"""The rule of differential evolution."""

import itertools

import numpy as np

from ...._common import Array
from .._marking import Answer, expect
from .._searches import probe


def _ever_worse(point: Array, count: int) -> float:
    """With these values no trial is kept, so all are made from the first population."""
    return count


def follows_the_rule(search: Answer, rng: np.random.Generator) -> None:
    points = probe(search, _ever_worse, 30, 400, rng).points
    size, targets = _population_behind(points)
    population, trials = points[:size], points[size:]
    copied = np.mean(trials[:, None] == population, axis=2).sum(axis=1).mean()
    expect(
        0.07 < copied < 0.13, f"A trial takes {1 - copied:.0%} of its variables from the mutant."
    )
    turns = np.sum(targets[:, None] == np.arange(size), axis=0)
    expect(turns.min() > 0.5 * turns.mean(), "Give each point its turn.")
    expect(0.4 < population.mean() < 0.6 and population.std() > 0.25, "Start all over the box.")

    triples = np.array(list(itertools.permutations(range(size), 3)))
    bases = set()
    for trial, target in zip(trials[:40], targets[size:], strict=False):
        donors, factor = _mutation_behind(trial, population, triples)
        expect(target not in donors, "Make the mutant from three points other than the one tried.")
        expect(0.4 < factor < 0.8, f"F is {factor:.2g}, and should be near 0.6.")
        bases.add(donors[0])
    expect(len(bases) > size / 3, "Pick a at random, as you do b and c.")

    _at_least_one_from_the_mutant(search, rng)
    on_the_level = probe(search, lambda point, count: 1, 30, 400, rng).points
    expect(len(on_the_level) > 100, "On level ground it stops early. Spend the whole budget.")
    still_first = np.mean(on_the_level[-100:, None] == on_the_level[:10], axis=2).sum(axis=1).mean()
    expect(still_first < 0.01, "On level ground it never moves. Keep a trial that is equally good.")


def _population_behind(points: Array) -> tuple[int, np.ndarray]:
    """Find the first population from the coordinates that trials copy, and whose each trial is."""
    inside = np.abs(points - 0.5) < 0.5 - 1e-9  # clipped coordinates agree by accident
    shared = np.sum((points[:, None] == points[:60]) & inside[:, None], axis=2)
    earlier = np.tril(shared, -1) > 0
    targets = np.where(earlier.any(axis=1), earlier.argmax(axis=1), -1)
    expect(targets.max() >= 0, "No trial keeps a variable of the point that it would replace.")
    size = int(np.flatnonzero(np.bincount(targets[targets >= 0]) > 2).max(initial=0)) + 1
    expect(14 <= size <= 30, f"It seems to hold {size} points, and should hold about 20.")
    return size, targets


def _mutation_behind(trial: Array, population: Array, triples: np.ndarray) -> tuple[Array, float]:
    """Find a, b and c for which several variables agree on one F in a + F (b - c)."""
    inside = np.flatnonzero(np.abs(trial - 0.5) < 0.5 - 1e-9)[:16]
    a, b, c = population[:, inside][triples.T]
    factors = np.sort((trial[inside] - a) / (b - c), axis=1)
    agreed = (factors[:, 2:] - factors[:, :-2] < 1e-9) & (factors[:, 2:] > 1e-6)
    expect(agreed.any(), "A trial is not made from a + F (b − c), with three different points.")
    row = agreed.sum(axis=1).argmax()
    return triples[row], float(factors[row, agreed[row].argmax()])


def _at_least_one_from_the_mutant(search: Answer, rng: np.random.Generator) -> None:
    """With one variable, a trial that takes nothing from the mutant repeats its point."""
    points = probe(search, _ever_worse, 1, 600, rng, repeats=True).points[:, 0]
    repeats = np.isin(points[30:], points[:14]).mean()
    # That is one trial in ten. A search may also evaluate its best again, or each old point.
    expect(not 0.02 < repeats < 0.18, "Take at least one variable from the mutant.")
