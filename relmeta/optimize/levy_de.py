"""Differential evolution with a Lévy flight from the best point."""

import math
from collections.abc import Callable, Iterator

import numpy as np

from .._common import Array, Seed, require, require_count
from ._search import Search, States, count_up_to, reflect


def mantegna_sigma(beta: float) -> float:
    """Return σ = [Γ(1+β) sin(πβ/2) / (Γ((1+β)/2) β 2^((β−1)/2))]^(1/β), for 0 < β ≤ 2.

    >>> round(mantegna_sigma(1.5), 6), mantegna_sigma(2)
    (0.696575, 0.0)
    """
    require(0 < beta <= 2, "The Lévy index beta must be above 0 and at most 2.")
    sine = math.sin(math.pi * (2 - beta) / 2)  # equals sin(πβ/2), and is exactly 0 at β = 2
    below = math.gamma((1 + beta) / 2) * beta * 2 ** ((beta - 1) / 2)
    return (math.gamma(1 + beta) * sine / below) ** (1 / beta)


def levy_steps(beta: float, size: int | tuple[int, ...], rng: Seed = None) -> Array:
    """Draw Mantegna steps u / |v|^(1/β), with u ~ N(0, σ²) and v ~ N(0, 1)."""
    generator = np.random.default_rng(rng)
    u = generator.normal(0, mantegna_sigma(beta), size)
    return u / np.abs(generator.standard_normal(size)) ** (1 / beta)


def best_1(best: Array, first: Array, second: Array, mutation: float) -> Array:
    """Return the DE/best/1 mutants: best + F · (first − second)."""
    return best + mutation * (first - second)


def levy_de(
    search: Search,
    rng: np.random.Generator,
    population: int = 40,
    mutation: float | tuple[float, float] = 0.7,
    recombination: float = 0.8,
    levy_scale: float = 0.01,
    levy_beta: float = 1.5,
    generations: int | None = None,
    restarts: bool = True,
    mutate: Callable[[Array, Array, Array, float], Array] = best_1,
) -> States:
    """Run DE/best/1/bin, with one greedy Lévy step from the best point each generation.

    The loop is Liu and Qin's. Reflection at the walls is reconstructed; restarts are added.

    Parameters
    ----------
    population : int
        The paper's M.
    mutation, recombination : float
        The paper's F and CR. As in SciPy, F may be a pair, between which each generation draws it.
    levy_scale : float
        The size of the Lévy step, as a share of the box. Zero leaves the step out.
    levy_beta : float
        The Lévy index. At the paper's value, 2, every step has length zero.
    generations : int, optional
        By default, until the budget is spent.
    restarts : bool
        Draw a new population once all members have the same value.
    mutate : callable
        ``mutate(best, first, second, mutation)``, giving one mutant per row.
    """
    require_count("population", population, least=3)
    factors = np.atleast_1d(mutation)
    valid = factors.shape in ((1,), (2,)) and np.all((factors >= 0) & (factors <= 2))
    require(valid, "mutation must be a number, or a pair of numbers, between 0 and 2.")
    least, most = float(factors.min()), float(factors.max())
    require(0 <= recombination <= 1, "recombination must lie between 0 and 1.")
    require(levy_scale >= 0, "levy_scale must not be negative.")
    draws = _random_choices(rng, population, search.dimension, recombination, levy_beta)
    points = search.first_points(population, rng)
    values = search.evaluate(points)
    yield {"points": points, "values": values}

    for generation, (first, second, crossed, flight) in zip(
        count_up_to(generations), draws, strict=False
    ):
        if restarts and generation % 10 == 9 and _collapsed(values):
            points = rng.random(points.shape)
            values = search.evaluate(points)
        best = values.argmin()
        if levy_scale:
            landing = reflect(points[best] + levy_scale * flight)
            value = search.evaluate(landing)[0]
            if value < values[best]:
                points[best], values[best] = landing[0], value

        factor = least if least == most else rng.uniform(least, most)
        mutants = mutate(points[best], points.take(first, 0), points.take(second, 0), factor)
        trials = np.where(crossed, reflect(mutants), points)
        trial_values = search.evaluate(trials)
        better = trial_values < values
        np.copyto(points, trials, where=better[:, None])
        np.copyto(values, trial_values, where=better)
        yield {"points": points, "values": values}


def _collapsed(values: Array) -> bool:
    return math.isclose(values.min(), values.max(), rel_tol=1e-13)


def _random_choices(
    rng: np.random.Generator, population: int, dimension: int, recombination: float, beta: float
) -> Iterator[tuple[Array, ...]]:
    """Yield each generation's partners, crossover mask and flight, drawn in bulk for speed."""
    block = max(1, 30_000 // (population * dimension))
    shape, members = (block, population), np.arange(population)
    while True:
        # Two different non-zero offsets give two partners, neither of them the member itself.
        first = rng.integers(1, population, shape)
        second = rng.integers(1, population - 1, shape)
        second += second >= first
        crossed = rng.random((*shape, dimension)) < recombination
        np.put_along_axis(crossed, rng.integers(dimension, size=(*shape, 1)), True, axis=2)
        flights = levy_steps(beta, (block, 1, dimension), rng)
        partners = (members + first) % population, (members + second) % population
        yield from zip(*partners, crossed, flights, strict=True)
