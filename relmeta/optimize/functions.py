"""The λ paper's test functions, with its misprints corrected.

Each takes one point, or an array (variables, points), and is to be minimised.
"""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._common import Array, Seed, require, require_count

__all__ = [
    "PAPER_PROBLEMS",
    "Problem",
    "ackley",
    "dixon_price",
    "griewank",
    "levy",
    "michalewicz",
    "problem",
    "rastrigin",
    "rosenbrock",
    "sin20",
    "sphere",
]


def _points(x: ArrayLike) -> Array:
    """Take a list, or a single number, as well as an array."""
    try:
        return np.atleast_1d(np.asarray(x, dtype=float))
    except (TypeError, ValueError):
        raise ValueError("x must be a point, such as [0, 0], or (variables, points).") from None


def _index(x: Array) -> Array:
    """Return 1, …, n, shaped to multiply x."""
    return np.arange(1, len(x) + 1).reshape(-1, *[1] * (np.ndim(x) - 1))


def _twentieth_power(x: Array) -> Array:
    fourth = np.square(np.square(x))  # far quicker than a general power
    return np.square(np.square(fourth)) * fourth


def sphere(x: ArrayLike) -> Array:
    """Σ xᵢ². Not in the paper: the easiest problem, as a baseline."""
    x = _points(x)
    return np.square(x).sum(axis=0)


def ackley(x: ArrayLike) -> Array:
    """20 + e − 20 exp(−0.2 √mean(xᵢ²)) − exp(mean(cos 2πxᵢ))."""
    x = _points(x)
    radius = np.sqrt(np.mean(x**2, axis=0))
    ripple = np.mean(np.cos(2 * np.pi * x), axis=0)
    return -20 * np.expm1(-0.2 * radius) - np.e * np.expm1(ripple - 1)


def dixon_price(x: ArrayLike) -> Array:
    """(x₁ − 1)² + Σᵢ₌₂ i (2xᵢ² − xᵢ₋₁)²."""
    x = _points(x)
    return (x[0] - 1) ** 2 + np.sum(_index(x)[1:] * (2 * x[1:] ** 2 - x[:-1]) ** 2, axis=0)


def griewank(x: ArrayLike) -> Array:
    """1 + Σ xᵢ²/4000 − Π cos(xᵢ/√i)."""
    x = _points(x)
    return sphere(x) / 4000 + (1 - np.prod(np.cos(x / np.sqrt(_index(x))), axis=0))


def levy(x: ArrayLike) -> Array:
    """sin²πy₁ + Σᵢ<ₙ (yᵢ−1)²(1 + 10 sin²(πyᵢ+1)) + (yₙ−1)²(1 + sin²2πyₙ), y = 1 + (x−1)/4."""
    x = _points(x)
    y = 1 + (x - 1) / 4
    middle = np.sum((y[:-1] - 1) ** 2 * (1 + 10 * np.sin(np.pi * y[:-1] + 1) ** 2), axis=0)
    last = (y[-1] - 1) ** 2 * (1 + np.sin(2 * np.pi * y[-1]) ** 2)
    return np.sin(np.pi * y[0]) ** 2 + middle + last


def michalewicz(x: ArrayLike) -> Array:
    """−Σ sin(xᵢ) sin²⁰(i xᵢ²/π)."""
    x = _points(x)
    return -np.sum(np.sin(x) * _twentieth_power(np.sin(_index(x) * x**2 / np.pi)), axis=0)


def rastrigin(x: ArrayLike) -> Array:
    """10n + Σ (xᵢ² − 10 cos 2πxᵢ)."""
    x = _points(x)
    return np.sum(x**2 + 10 * (1 - np.cos(2 * np.pi * x)), axis=0)


def rosenbrock(x: ArrayLike) -> Array:
    """Σ 100 (xᵢ₊₁ − xᵢ²)² + (xᵢ − 1)²."""
    x = _points(x)
    return np.sum(100 * (x[1:] - x[:-1] ** 2) ** 2 + (x[:-1] - 1) ** 2, axis=0)


def sin20(x: ArrayLike) -> Array:
    """−Σ sin²⁰ xᵢ. The paper maximises the sum, so its values have the other sign."""
    x = _points(x)
    return -np.sum(_twentieth_power(np.sin(x)), axis=0)


@dataclass(frozen=True, eq=False)
class Problem:
    """A function to minimise on a box.

    Parameters
    ----------
    name : str
    fun : callable
        Takes one point as an array, and returns its value.
    bounds : sequence of (low, high)
    minimum : float or None
        The least value, against which success is judged. Give None if it is not known.
    location : array, optional
        Where the minimum is. Needed to move it.
    vectorized : bool
        Whether `fun` takes an array (variables, points).
    group : str
        The kind of problem, by which a race's results can be pooled.
    constraints
        As for `minimize`. In a race only feasible points count.
    terms
        What its values mean to a reader, if it is a fit or an allocation problem in disguise.
    """

    name: str
    fun: Callable[[Array], Array]
    bounds: Array
    minimum: float | None = 0.0
    location: Array | None = None
    vectorized: bool = False
    group: str = ""
    constraints: Any = ()
    terms: Any = field(default=None, repr=False, metadata={"changes_no_run": True})

    def moved(self, rng: Seed = None) -> "Problem":
        """Return the problem with its minimum at a random place in the middle 90% of the box."""
        movable = self.location is not None and not self.constraints
        require(movable, f"The minimum of {self.name} cannot be moved.")
        low, high = np.asarray(self.bounds, dtype=float).T
        place = low + (high - low) * np.random.default_rng(rng).uniform(0.05, 0.95, len(low))

        def shifted(x: Array) -> Array:
            return self.fun((x.T - place + self.location).T)

        return replace(self, name=f"{self.name}, moved", fun=shifted, location=place)


_DOMAINS = {
    "sphere": (sphere, -5, 5),
    "ackley": (ackley, -15, 30),
    "dixon-price": (dixon_price, -10, 10),
    "griewank": (griewank, -600, 600),
    "levy": (levy, -10, 10),
    "michalewicz": (michalewicz, 0, np.pi),
    "rastrigin": (rastrigin, -5, 5),
    "rosenbrock": (rosenbrock, -5, 5),
    "sin20": (sin20, -10, 10),
}


def problem(name: str, variables: int = 2, domain: tuple[float, float] | None = None) -> Problem:
    """Return a test function as a `Problem`, with its minimum.

    Parameters
    ----------
    name : str
        "sphere", "ackley", "dixon-price", "griewank", "levy", "michalewicz", "rastrigin",
        "rosenbrock" or "sin20".
    variables : int
    domain : (low, high), optional
        The range of every variable. By default, the paper's.
    """
    require_count("variables", variables)
    require(domain is None or np.shape(domain) == (2,), "domain must be a pair (low, high).")
    require(
        str(name) in _DOMAINS, f"Unknown function {name!r}. Choose from: {', '.join(_DOMAINS)}."
    )
    fun, *usual = _DOMAINS[name]
    bounds = np.tile(np.array(usual if domain is None else domain, dtype=float), (variables, 1))
    label, index = f"{name}-{variables}", np.arange(1, variables + 1)
    if name == "michalewicz":
        # Each term has one variable, so a fine grid finds the minimum. Outside its box the
        # function goes lower still, so this minimum cannot be moved.
        grid = np.linspace(bounds[0, 0], bounds[0, 1], 200_001)
        terms = (np.sin(grid) * _twentieth_power(np.sin(i * grid**2 / np.pi)) for i in index)
        return Problem(label, fun, bounds, -sum(term.max() for term in terms), None, True)
    places: dict[str, Array | float] = {
        "dixon-price": 2 ** (2.0 ** (1 - index) - 1),
        "levy": 1.0,
        "rosenbrock": 1.0,
    }
    location = np.zeros(variables) + (places | {"sin20": np.pi / 2}).get(name, 0.0)
    return Problem(label, fun, bounds, round(float(fun(location)), 12), location, True)


# The paper's nine trials: the arguments of `problem`, its result, and its probability control.
PAPER_PROBLEMS: tuple[tuple[tuple, float, float], ...] = (
    (("ackley", 30), 7.9936e-15, 0.9),
    (("dixon-price", 30), 0.7463, 0.8),
    (("griewank", 30), 0.0, 0.8),
    (("levy", 30), 0.5840, 0.8),
    (("michalewicz", 10), -9.2562, 0.8),
    (("rastrigin", 10), 0.0, 0.4),
    (("rosenbrock", 10), 1.94808e-4, 0.98),
    (("rosenbrock", 30, (-2.408, 2.408)), 2.5183, 0.6),
    (("sin20", 100), -91.0671, 0.3),
)
