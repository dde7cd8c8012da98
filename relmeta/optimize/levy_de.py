"""Differential evolution with a Lévy flight. Start reading at `evolve`, the paper's loop.

After Liu and Qin, "A DE algorithm combined with Lévy flight for reliability redundancy
allocation problems".
"""

import math
from collections.abc import Callable, Iterator
from itertools import repeat
from typing import NamedTuple, TypeAlias

import numpy as np

from .._common import Array, Seed, require, require_count, require_numbers
from ._search import Search, States, reflect, require_switch, up_to

Mutation: TypeAlias = Callable[[Array, Array, Array, float], Array]


def evolve(
    search: Search,  # the objective, on the unit cube; it ends the run when the budget is spent
    rng: np.random.Generator,
    M: int,  # the number of points
    alpha: float,  # the size of the Lévy step
    draws: Iterator["Draw"],  # each generation's random numbers, made from F, CR and β
    mutate: Mutation,  # `best_1`
    restarts: bool,
) -> States:
    """The procedure in the paper's section 3. It yields after each generation."""
    x = search.first_points(M, rng)  # at random, one a row
    f = search.evaluate(x)
    yield {"points": x, "values": f}
    for k, draw in enumerate(draws, start=1):
        if restarts and has_collapsed(f, k):  # our addition
            x = rng.random(x.shape)
            f = search.evaluate(x)

        # The Lévy flight (eq. 7): jump from the best point, and stay if that is better.
        best = f.argmin()
        x_best = x[best].copy()
        v_best = reflect(x_best + alpha * draw.s)  # a step through a wall bounces back
        if alpha > 0:
            f_v = search.evaluate(v_best[None])[0]
            if f_v < f[best]:
                x[best], f[best] = v_best, f_v

        # Differential evolution, for all M points at once.
        F = draw.F()  # a constant, unless a range was given to draw it from
        v = reflect(mutate(x[best], x.take(draw.i1, axis=0), x.take(draw.i2, axis=0), F))  # eq. 8
        u = np.where(draw.from_mutant, v, x)  # crossover: with the chance CR, and at least once
        f_u = search.evaluate(u)
        better = f_u < f  # selection
        origins, x = x, x.copy()
        np.copyto(x, u, where=better[:, None])
        np.copyto(f, f_u, where=better)

        # All but the first two of these are only so that the run can be replayed.
        yield {
            "points": x,
            "values": f,
            "jump": (x_best, v_best),
            "origins": origins,
            "best": best,
            "partners": (draw.i1, draw.i2),
            "factor": F,
            "mutants": v,
            "trials": u,
            "taken": better,
        }


def best_1(best: Array, first: Array, second: Array, mutation: float) -> Array:
    """Return the DE/best/1 mutants: best + F · (first − second)."""
    return best + mutation * (first - second)


def has_collapsed(f: Array, generation: int) -> bool:
    """Whether all points have one value. To save time, only every tenth generation is looked at."""
    return generation % 10 == 0 and math.isclose(f.min(), f.max(), rel_tol=1e-13)


def mantegna_sigma(beta: float) -> float:
    """Return σ = [Γ(1+β) sin(πβ/2) / (Γ((1+β)/2) β 2^((β−1)/2))]^(1/β), for 0 < β ≤ 2.

    >>> round(mantegna_sigma(1.5), 6), mantegna_sigma(2)
    (0.696575, 0.0)
    """
    require_numbers(beta=beta)
    require(0 < beta <= 2, "The Lévy index beta must be above 0 and at most 2.")
    sine = math.sin(math.pi * (2 - beta) / 2)  # equals sin(πβ/2), and is exactly 0 at β = 2
    below = math.gamma((1 + beta) / 2) * beta * 2 ** ((beta - 1) / 2)
    return (math.gamma(1 + beta) * sine / below) ** (1 / beta)


def levy_steps(beta: float, size: int | tuple[int, ...], rng: Seed = None) -> Array:
    """Draw Mantegna's steps ``s = u / |v|^(1/β)``, with u ~ N(0, σ²) and v ~ N(0, 1).

    Parameters
    ----------
    beta : float
        The Lévy index. The lower it is, the more often a step is huge.
    size : int or tuple of int
        The shape of the array that comes back.
    rng : int or numpy.random.Generator, optional
    """
    generator = np.random.default_rng(rng)
    u = generator.normal(0, mantegna_sigma(beta), size)
    v = generator.standard_normal(size)
    return u / np.abs(v) ** (1 / beta)


class Draw(NamedTuple):
    """The random numbers of one generation."""

    i1: Array  # each point's two partners, which differ from it and from each other
    i2: Array
    from_mutant: Array  # (points, variables): where the trial takes the mutant's value
    s: Array  # the Lévy step
    F: Callable[[], float]


def _draws(
    rng: np.random.Generator, M: int, variables: int, F_range: Array, CR: float, beta: float
) -> Iterator[Draw]:
    """Yield each generation's random numbers. Many generations are drawn at once, for speed."""
    least, most = float(F_range.min()), float(F_range.max())

    def F() -> float:
        return least if least == most else rng.uniform(least, most)

    block = max(1, 30_000 // (M * variables))
    while True:
        # Two different non-zero offsets give two partners, neither of them the point itself.
        first = rng.integers(1, M, (block, M))
        second = rng.integers(1, M - 1, (block, M))
        second += second >= first
        i1, i2 = (np.arange(M) + first) % M, (np.arange(M) + second) % M
        from_mutant = rng.random((block, M, variables)) < CR
        r_d = rng.integers(variables, size=(block, M, 1))  # this variable always crosses over
        np.put_along_axis(from_mutant, r_d, True, axis=2)
        s = levy_steps(beta, (block, variables), rng)
        yield from map(Draw, i1, i2, from_mutant, s, repeat(F))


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
    mutate: Mutation = best_1,
) -> States:
    """Run DE/best/1/bin, with one greedy Lévy step from the best point each generation.

    The loop is Liu and Qin's. Reflection at the walls is reconstructed; restarts are added.

    Parameters
    ----------
    search, rng
        Given by `minimize`: the objective on the unit cube, and the random generator.
    population : int
        M, the number of points.
    mutation, recombination : float
        The paper's F and CR. As in SciPy, F may be a pair, between which each generation draws it.
    levy_scale : float
        α, the size of the Lévy step, as a share of the box. Zero leaves the step out.
    levy_beta : float
        β, the Lévy index. At the paper's value, 2, every step has length zero.
    generations : int, optional
        By default, until the budget is spent.
    restarts : bool
        Draw a new population once all members have the same value.
    mutate : callable
        ``mutate(best, first, second, mutation)``, giving one mutant per row.

    Yields
    ------
    dict
        Each generation's `points` and `values`. After the first, also how they came about: the
        Lévy `jump`, the `origins`, the `best` of them, their `partners`, F as `factor`, the
        `mutants`, the `trials`, and which were `taken`.
    """
    require_count("population", population, least=3)
    require_switch("restarts", restarts)
    require(callable(mutate), "mutate must be a function.")
    F_range = np.atleast_1d(mutation)
    is_range = F_range.dtype.kind in "fi" and F_range.shape in ((1,), (2,))
    require(
        is_range and np.all((F_range >= 0) & (F_range <= 2)),
        "mutation must be a number, or a pair of numbers, between 0 and 2.",
    )
    require_numbers(recombination=recombination, levy_scale=levy_scale, levy_beta=levy_beta)
    require(0 <= recombination <= 1, "recombination must lie between 0 and 1.")
    require(levy_scale >= 0, "levy_scale must not be negative.")
    draws = _draws(rng, population, search.dimension, F_range, recombination, levy_beta)
    return evolve(search, rng, population, levy_scale, up_to(generations, draws), mutate, restarts)
