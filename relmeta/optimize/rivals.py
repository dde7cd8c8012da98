"""Methods from elsewhere, for ours to be measured against. Each is a plain function, as yours is.

One that stops early starts again, so that every method spends its whole budget.
"""

import inspect
from collections.abc import Callable
from functools import wraps
from importlib.util import find_spec
from typing import Any, TypeAlias

import numpy as np
from scipy import optimize

from .._common import NEEDS_EXTRA, Array, require, require_count

Fun: TypeAlias = Callable[[Array], Any]
Rival: TypeAlias = Callable[..., None]
SET_BY_US = {"func", "bounds", "rng", "seed", "vectorized", "args"}  # of SciPy's arguments


def _again_and_again(rival: Rival) -> Rival:
    @wraps(rival)
    def repeated(fun: Fun, bounds: Array, *budget_and_rng: Any, **settings: Any) -> None:
        if np.all(bounds[:, 0] == bounds[:, 1]):
            fun(bounds[:, 0])  # there is only one point
            return
        while True:
            rival(fun, bounds, *budget_and_rng, **settings)

    return repeated


def _of_free_variables(fun: Fun, bounds: Array) -> tuple[Fun, Array]:
    """Hide the fixed variables, which some optimisers refuse."""
    free = bounds[:, 0] < bounds[:, 1]

    def of_free(x: Array) -> Any:
        points = np.tile(bounds[:, 0], (*np.shape(x)[1:], 1)).T
        points[free] = x
        return fun(points)

    return of_free, bounds[free]


@_again_and_again
def random_search(fun: Fun, bounds: Array, budget: int, rng: np.random.Generator) -> None:
    """Try points drawn evenly from the box. Any method worth having beats this."""
    fun(rng.uniform(bounds[:, 0], bounds[:, 1], size=(1000, len(bounds))).T)


@_again_and_again
def differential_evolution(
    fun: Fun, bounds: Array, budget: int, rng: np.random.Generator, **settings: Any
) -> None:
    """SciPy's differential evolution, with no polish."""
    options = {"maxiter": budget, "tol": 0, "polish": False, "updating": "deferred"} | settings
    together = options["updating"] == "deferred"
    optimize.differential_evolution(fun, bounds, rng=rng, vectorized=together, **options)


@_again_and_again
def dual_annealing(
    fun: Fun, bounds: Array, budget: int, rng: np.random.Generator, **settings: Any
) -> None:
    """SciPy's annealing, which follows its jumps with a local search."""
    optimize.dual_annealing(*_of_free_variables(fun, bounds), rng=rng, **settings)


@_again_and_again
def cma_es(fun: Fun, bounds: Array, budget: int, rng: np.random.Generator, **settings: Any) -> None:
    """CMA-ES from the package cma, started again and again with twice the population."""
    import cma

    of_free, box = _of_free_variables(fun, bounds)
    low, width = box[:, :1], np.ptp(box, axis=1, keepdims=True)
    options = {
        "bounds": [0, 1],
        "verbose": -9,
        "seed": np.nan,
        "popsize": 4 + int(3 * np.log(len(box))),
    }
    if len(box) == 1:
        options["maxstd"] = np.inf  # cma cannot cap the step of a single variable
    options |= {"randn": lambda *shape: rng.standard_normal(shape)} | settings
    while True:
        strategy = cma.CMAEvolutionStrategy(rng.uniform(0.1, 0.9, len(box)), 0.2, dict(options))
        while not (strategy.countiter and strategy.stop()):
            points = strategy.ask()
            strategy.tell(
                points, np.minimum(of_free(low + width * np.transpose(points)), 1e300).tolist()
            )
        options["popsize"] *= 2  # type: ignore[operator]


RIVALS: dict[str, Rival] = {
    "random": random_search,
    "differential_evolution": differential_evolution,
    "dual_annealing": dual_annealing,
    "cma-es": cma_es,
}


def check_rival(name: str, settings: dict[str, Any]) -> None:
    """Refuse settings under which a rival would never return, or would escape the count."""
    require(name != "cma-es" or find_spec("cma"), NEEDS_EXTRA.format("cma"))
    require(
        settings.get("workers", 1) == 1,
        f"{name} cannot have workers here, where its evaluations are counted. Give workers= "
        "to race.",
    )
    require_count(f"maxiter for {name}", settings.get("maxiter", 1))
    if name in ("differential_evolution", "dual_annealing"):
        known = set(inspect.signature(getattr(optimize, name)).parameters) - SET_BY_US
        unknown = ", ".join(sorted(settings.keys() - known))
        require(
            not unknown, f"{name} takes no setting {unknown}. It has: {', '.join(sorted(known))}."
        )
