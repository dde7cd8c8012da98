"""One run of one entrant in a race. The meter, not the entrant, keeps the score."""

import contextlib
import inspect
from collections.abc import Callable
from typing import Any

import numpy as np
from scipy import optimize

from .._common import Array, require, require_count
from ..optimize import METHODS, Constraints, minimize
from ..optimize.functions import Problem
from ._bbob import NEEDS_EXTRA

# A user's own method: called as method(fun, bounds, max_evaluations, rng).
Method = Callable[[Callable[[Array], Any], Array, int, np.random.Generator], Any]


class _Finished(BaseException):
    """Ends a run from inside its objective. Not an Exception, so no entrant swallows it."""


class _Meter:
    """An objective that counts evaluations and notes each new best value."""

    def __init__(self, problem: Problem, budget: int, stop_at: float) -> None:
        self.problem, self.budget, self.stop_at = problem, budget, stop_at
        low, high = np.asarray(problem.bounds, dtype=float).T[:, :, None]
        self.low, self.high = low - 1e-12 * (high - low), high + 1e-12 * (high - low)
        self.rule = (
            Constraints(problem.constraints, problem.vectorized) if problem.constraints else None
        )
        self.spent = 0
        self.when: list[int] = [0]
        self.bests: list[float] = [np.inf]

    def __call__(self, x: Array) -> Any:
        x = np.asarray(x, dtype=float)
        require(
            x.ndim in (1, 2) and len(x) == len(self.low),
            f"Call fun with one point of {len(self.low)} variables, or an array "
            "(variables, points).",
        )
        points = x.reshape(len(x), -1)[:, : self.budget - self.spent]
        fun = self.problem.fun
        values = fun(points) if self.problem.vectorized else [fun(point) for point in points.T]
        require(
            values is not None and all(v is not None for v in values[:1]),
            "The objective returned None.",
        )
        inside = ((self.low <= points) & (points <= self.high)).all(0)
        values = np.where(inside, np.fmin(values, np.inf), np.inf)
        told = values
        if self.rule:  # the entrant is told the charged value, and only feasible points score
            violations = self.rule.violations(points.T)
            told = self.rule.charged(violations, values, self._probe)
            values = np.where(violations.any(1), np.inf, values)
        if values.min() < self.bests[-1]:
            running = np.minimum.accumulate(np.append(self.bests[-1], values))
            records = np.flatnonzero(running[1:] < running[:-1])
            self.when += (self.spent + 1 + records).tolist()
            self.bests += values[records].tolist()
        self.spent += len(values)
        if self.spent >= self.budget or self.bests[-1] <= self.stop_at:
            raise _Finished
        return told if x.ndim == 2 else float(told[0])

    def _probe(self) -> Array:
        return np.random.default_rng(0).uniform(self.low.T, self.high.T, (64, len(self.low)))


def _random_search(fun: _Meter, bounds: Array, rng: np.random.Generator) -> None:
    fun(rng.uniform(bounds[:, 0], bounds[:, 1], size=(1000, len(bounds))).T)


def _scipy_de(fun: _Meter, bounds: Array, rng: np.random.Generator, **settings: Any) -> None:
    usual = {"maxiter": fun.budget, "tol": 0, "polish": False, "updating": "deferred"}
    options = usual | settings
    together = options["updating"] == "deferred"
    optimize.differential_evolution(fun, bounds, rng=rng, vectorized=together, **options)


def _of_free_variables(fun: _Meter, bounds: Array) -> tuple[Callable[[Array], Any], Array]:
    """Hide the fixed variables, which some optimisers refuse."""
    free = bounds[:, 0] < bounds[:, 1]

    def of_free(x: Array) -> Any:
        points = np.tile(bounds[:, 0], (*np.shape(x)[1:], 1)).T
        points[free] = x
        return fun(points)

    return of_free, bounds[free]


def _scipy_annealing(fun: _Meter, bounds: Array, rng: np.random.Generator, **settings: Any) -> None:
    optimize.dual_annealing(*_of_free_variables(fun, bounds), rng=rng, **settings)


def _cma_es(fun: _Meter, bounds: Array, rng: np.random.Generator, **settings: Any) -> None:
    """CMA-ES, started again and again with twice the population."""
    try:
        import cma
    except ImportError:
        raise ValueError(NEEDS_EXTRA.format("cma")) from None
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


def check_baseline(name: str, settings: dict[str, Any]) -> None:
    """Refuse settings under which a baseline would never return, or escape the count."""
    require(
        settings.get("workers", 1) == 1,
        f"{name} cannot have workers in a race, which counts its evaluations. Give workers= "
        "to race.",
    )
    require_count(f"maxiter for {name}", settings.get("maxiter", 1))
    if name != "cma-es":
        known = (
            set()
            if name == "random"
            else set(inspect.signature(getattr(optimize, name)).parameters)
        )
        for key in settings.keys() - (
            known - {"func", "bounds", "rng", "seed", "vectorized", "args"}
        ):
            raise ValueError(f"{name} takes no setting {key!r} in a race.")


BASELINES: dict[str, Callable[..., None]] = {
    "random": _random_search,
    "differential_evolution": _scipy_de,
    "dual_annealing": _scipy_annealing,
    "cma-es": _cma_es,
}


def run_once(
    method: str | Method,
    settings: dict[str, Any],
    problem: Problem,
    marks: Array,
    tolerance: float,
    move: bool,
    stop_early: bool,
    seed: list[int],
) -> Array:
    """Return the evaluations spent, those needed to succeed, and the best value at each mark."""
    rng = np.random.default_rng(seed)
    # The seed's last part names the entrant; without it, all entrants meet the same minimum.
    problem = problem.moved(np.random.default_rng(seed[:-1])) if move else problem
    bounds, budget = np.asarray(problem.bounds, dtype=float), int(marks[-1])
    target = problem.minimum + tolerance
    meter = _Meter(problem, budget, target if stop_early else -np.inf)
    with contextlib.suppress(_Finished):
        if callable(method):
            method(meter, bounds, budget, rng, **settings)
        elif method in METHODS:
            own_budget = min(budget, settings.get("max_evaluations", budget))
            settings = settings | {"max_evaluations": own_budget}
            minimize(meter, bounds, method, rng=rng, vectorized=True, **settings)
        elif not np.ptp(bounds, axis=1).any():
            meter(bounds[:, 0])  # there is only one point
        else:
            while True:  # a baseline that stops early starts again, so it too spends the budget
                BASELINES[method](meter, bounds, rng, **settings)
    when, bests = np.array(meter.when), np.array(meter.bests)
    needed = when[bests <= target].min() if bests[-1] <= target else np.inf
    return np.array([meter.spent, needed, *bests[np.searchsorted(when, marks, "right") - 1]])
