"""The one driver: it owns the budget, the history and the callback for every optimiser."""

import inspect
from collections.abc import Callable, Iterable
from typing import Any

import numpy as np
import pandas as pd
from scipy.optimize import OptimizeResult

from .._common import Seed, require, require_count
from ._constraints import Constraints
from ._scipy_compat import asks_to_stop, own_settings
from ._search import BudgetSpent, Search, States, read_bounds
from .annealing import annealing
from .immune_clone import immune_clone
from .lambda_algorithm import lambda_algorithm
from .lambda_refined import lambda_refined
from .levy_de import levy_de

METHODS: dict[str, Callable[..., States]] = {
    "lambda": lambda_algorithm,
    "lambda-refined": lambda_refined,
    "annealing": annealing,
    "levy-de": levy_de,
    "immune-clone": immune_clone,
}

USUAL_BUDGET = 50_000
# The entries of a state that are points, and so are given in the user's coordinates.
PLACES = ("points", "window", "origins", "mutants", "trials", "newcomers", "jump")

# What each paper states, with our own additions switched off.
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
        "usual_budget": 1_000_000,  # so that all 500 run, unless max_evaluations is given
    },
}


def minimize(
    fun: Callable[..., Any],
    bounds: Any,
    method: str = "levy-de",
    *,
    rng: Seed = None,
    max_evaluations: int | None = None,
    vectorized: bool = False,
    integrality: Any = None,
    callback: Callable[..., Any] | None = None,
    args: tuple[Any, ...] | None = (),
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
    max_evaluations : int, optional
        The most points `fun` is asked about. Never exceeded. By default 50,000, or the
        `usual_budget` that a paper's settings name.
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
        SciPy's `seed`, `popsize` and `maxiter` are taken too.

    Returns
    -------
    scipy.optimize.OptimizeResult
        `x` and `fun` (the best point seen), `nfev`, `nit`, the last `population`, `success`,
        `message`, and `history`: a DataFrame of `nfev` and the best `fun` so far, one row a
        generation. `feasible` says whether `x` meets the constraints, and `maxcv` how far it is
        from them. `success` says that the run ended normally, not that `x` is the global minimum.

    Examples
    --------
    >>> minimize(lambda x: (x[0] - 2.4) ** 2, [(0, 9)], integrality=[True], rng=0).x.tolist()
    [2.0]
    """
    if "seed" in settings:
        require(rng is None, "Give rng or seed, not both.")
        rng = settings.pop("seed")
    usual_budget = settings.pop("usual_budget", USUAL_BUDGET)
    max_evaluations = usual_budget if max_evaluations is None else max_evaluations
    require(method in METHODS, f"Unknown method {method!r}. Choose from: {', '.join(METHODS)}.")
    known = list(inspect.signature(METHODS[method]).parameters)[2:]
    settings = own_settings(method, known, settings, variables=len(read_bounds(bounds)[0]))
    args = () if args is None else tuple(args) if isinstance(args, Iterable) else (args,)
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
    states, state = [], {"points": np.empty((0, search.dimension)), "values": np.empty(0)}
    success, message = True, "The method ran to its end."
    try:
        for state in METHODS[method](search, np.random.default_rng(rng), **settings):
            history.append((search.evaluations, search.best_value))
            if record:
                states.append(_in_box(state, search))
            if callback is not None and asks_to_stop(
                callback, _summary(search, state, len(history))
            ):
                success, message = False, "The callback asked to stop."
                break
    except BudgetSpent:
        message = "The evaluation budget was spent."
    if not history or history[-1][0] < search.evaluations:
        history.append((search.evaluations, search.best_value))
    if search.best_value == np.inf:
        success = False
        message = "The objective was NaN or infinite at every point tried. Check it and the bounds."
    elif search.best_value == -np.inf and not search.violation:
        success = False
        message = "The objective is −∞ at x, so it has no minimum. Check it and the bounds."
    elif search.violation:
        success = False
        message = (
            "No feasible point was found. The nearest breaks a constraint by "
            f"{search.violation:.3g}."
        )
    result = _summary(search, state, len(history))
    result.update(success=success, message=message)
    result.history = pd.DataFrame(history, columns=["nfev", "fun"])
    if record:
        result.states = states
    return result


def _summary(search: Search, state: dict[str, Any], generations: int) -> OptimizeResult:
    best = search.best_x.copy()
    result = OptimizeResult(x=best, fun=search.best_value, nfev=search.evaluations, nit=generations)
    result.update(
        feasible=not search.violation, maxcv=search.violation, constr_violation=search.violation
    )
    result.update(
        population=search.to_box(state["points"]), population_energies=state["values"].copy()
    )
    result.convergence = search.evaluations / search.budget
    return result


def _in_box(state: dict[str, Any], search: Search) -> dict[str, Any]:
    """Copy a state, with its points in the user's coordinates."""
    located = {key: search.to_box(np.array(state[key])) for key in PLACES if key in state}
    best = {"x": search.best_x, "fun": search.best_value, "nfev": search.evaluations}
    return state | located | best | {"values": state["values"].copy()}
