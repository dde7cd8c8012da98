"""The one driver: it owns the budget, the history and the callback for every optimiser."""

import inspect
from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd
from scipy.optimize import OptimizeResult

from .._common import Seed, require, require_count
from ._annealing import annealing
from ._constraints import Constraints
from ._immune_clone import immune_clone
from ._lambda import lambda_algorithm
from ._lambda_refined import lambda_refined
from ._levy_de import levy_de
from ._search import BudgetSpent, Search, States

METHODS: dict[str, Callable[..., States]] = {
    "lambda": lambda_algorithm,
    "lambda-refined": lambda_refined,
    "annealing": annealing,
    "levy-de": levy_de,
    "immune-clone": immune_clone,
}

# What each paper states, with our own additions switched off and a budget that does not bind.
PAPER_SETTINGS: dict[str, dict[str, Any]] = {
    "lambda": {"digits": 4, "restarts": False},
    "annealing": {
        "start_temperature": 1.0,
        "final_temperature": 1e-8,
        "cooling": 0.8,
        "step_rule": "proportional",
    },
    "levy-de": {
        "population": 40,
        "mutation": 0.7,
        "recombination": 0.8,
        "levy_scale": 0.01,
        "levy_beta": 2.0,
        "generations": 800,
        "restarts": False,
    },
    "immune-clone": {
        "bits": 30,
        "population": 200,
        "clones": 20,
        "mutation_rate": 0.005,
        "gray": False,
        "generations": 500,
        "max_evaluations": 1_000_000,
    },
}


def minimize(
    fun: Callable[..., Any],
    bounds: Any,
    method: str = "levy-de",
    *,
    rng: Seed = None,
    max_evaluations: int = 50_000,
    vectorized: bool = False,
    integrality: Any = None,
    callback: Callable[..., Any] | None = None,
    args: tuple[Any, ...] = (),
    x0: Any = None,
    record: bool = False,
    constraints: Any = (),
    equality_tolerance: float = 1e-4,
    penalty: float | None = None,
    **settings: Any,
) -> OptimizeResult:
    """Search a box for the least value of a function.

    Parameters
    ----------
    fun : callable
        ``fun(x, *args)``. NaN counts as the worst value.
    bounds : sequence of (low, high), or scipy.optimize.Bounds
    method : {"levy-de", "lambda", "lambda-refined", "annealing", "immune-clone"}
    rng : int or numpy.random.Generator, optional
    max_evaluations : int
        The most points `fun` is asked about. Never exceeded.
    vectorized : bool
        If true, `fun` takes an array (variables, points) and returns one value per point.
    integrality : sequence of bool, optional
        Which variables are whole numbers.
    callback : callable, optional
        Called after each generation, as ``callback(intermediate_result)`` or
        ``callback(x, convergence)``. Return True or raise StopIteration to stop.
        `convergence` is the share of the budget spent.
    args : tuple
        Further arguments for `fun`.
    x0 : array, optional
        A point to include at the start, or several as rows.
    record : bool
        Keep every generation's points in ``result.states``, for replay.
    constraints : NonlinearConstraint, LinearConstraint, Bounds, or a list of them
        With `vectorized`, a nonlinear one takes (variables, points) as `fun` does.
    equality_tolerance : float
        How closely a constraint whose lb equals its ub must hold.
    penalty : float, optional
        Charge penalty · Σ violation², in place of a charge that is scaled to the problem.
    **settings
        The method's own settings: see ``help(METHODS[method])`` and `PAPER_SETTINGS`.

    Returns
    -------
    scipy.optimize.OptimizeResult
        `x` and `fun` (the best point seen), `nfev`, `nit`, `success`, `message`, and
        `history`: a DataFrame of `nfev` and the best `fun` so far, one row a generation.
        `feasible` says whether `x` meets the constraints, and `maxcv` how far it is from them.
        `success` says that the run ended normally, not that `x` is the global minimum.

    Examples
    --------
    >>> minimize(lambda x: (x[0] - 2.4) ** 2, [(0, 9)], integrality=[True], rng=0).x.tolist()
    [2.0]
    """
    _check_method(method, settings)
    if isinstance(max_evaluations, float) and max_evaluations % 1 == 0:  # such as 1e6
        max_evaluations = int(max_evaluations)
    require_count("max_evaluations", max_evaluations)
    rule = (
        Constraints(constraints, vectorized, equality_tolerance, penalty) if constraints else None
    )
    search = Search(
        lambda x: fun(x, *args), bounds, max_evaluations, vectorized, integrality, x0, rule
    )
    history: list[tuple[int, float]] = []
    states = []
    success, message = True, "The method ran to its end."
    try:
        for state in METHODS[method](search, np.random.default_rng(rng), **settings):
            history.append((search.evaluations, search.best_value))
            if record:
                states.append(_in_box(state, search))
            if callback is not None and _asks_to_stop(callback, search, state, len(history)):
                success, message = False, "The callback asked to stop."
                break
    except BudgetSpent:
        message = "The evaluation budget was spent."
    if not history or history[-1][0] < search.evaluations:
        history.append((search.evaluations, search.best_value))
    if search.best_value == np.inf:
        success = False
        message = "The objective was NaN or infinite at every point tried. Check it and the bounds."
    elif search.violation:
        success = False
        message = (
            "No feasible point was found. The nearest breaks a constraint by "
            f"{search.violation:.3g}."
        )
    result = _summary(search, len(history))
    result.update(success=success, message=message)
    result.history = pd.DataFrame(history, columns=["nfev", "fun"])
    if record:
        result.states = states
    return result


def _check_method(method: str, settings: dict[str, Any]) -> None:
    require(method in METHODS, f"Unknown method {method!r}. Choose from: {', '.join(METHODS)}.")
    known = list(inspect.signature(METHODS[method]).parameters)[2:]
    for name in settings:
        require(name in known, f"{method} has no setting {name!r}. It has: {', '.join(known)}.")


def _summary(search: Search, generations: int) -> OptimizeResult:
    best = search.best_x.copy()
    result = OptimizeResult(x=best, fun=search.best_value, nfev=search.evaluations, nit=generations)
    result.update(
        feasible=not search.violation, maxcv=search.violation, constr_violation=search.violation
    )
    return result


def _in_box(state: dict[str, Any], search: Search) -> dict[str, Any]:
    """Copy a state, with its points in the user's coordinates."""
    located = {key: search.to_box(state[key]) for key in ("points", "window") if key in state}
    best = {"x": search.best_x, "fun": search.best_value, "nfev": search.evaluations}
    return state | located | best | {"values": state["values"].copy()}


def _asks_to_stop(
    callback: Callable[..., Any], search: Search, state: dict[str, Any], generations: int
) -> bool:
    progress = _summary(search, generations)
    progress.population = search.to_box(state["points"])
    progress.population_energies = state["values"].copy()
    parameters = inspect.signature(callback).parameters
    try:
        if set(parameters) == {"intermediate_result"}:
            return bool(callback(intermediate_result=progress))
        if len(parameters) == 1:
            return bool(callback(progress))
        return bool(callback(progress.x, search.evaluations / search.budget))
    except StopIteration:
        return True
