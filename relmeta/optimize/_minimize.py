"""The one driver: it owns the budget, the history and the callback for every optimiser."""

import warnings
from collections.abc import Callable, Iterable
from typing import Any

import numpy as np
from scipy.optimize import OptimizeResult

from .._common import Seed, require, require_count, require_numbers
from ._constraints import Constraints
from ._history import History
from ._methods import Method, as_method, check_plain
from ._plain_method import MethodError, run_plain
from ._scipy_compat import own_settings
from ._search import Search, SearchOver, read_bounds

USUAL_BUDGET = 50_000


def minimize(
    fun: Callable[..., Any],
    bounds: Any,
    method: Any = "levy-de",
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
    good_enough: float = -np.inf,
    **settings: Any,
) -> OptimizeResult:
    """Search a box for the least value of a function.

    Parameters
    ----------
    fun : callable
        ``fun(x, *args)``. NaN counts as the worst value.
    bounds : sequence of (low, high), or scipy.optimize.Bounds
    method : str, (str, dict) or function
        Ours: "levy-de", "lambda", "lambda-refined", "annealing" or "immune-clone". A rival:
        "random", "differential_evolution", "dual_annealing" or "cma-es". A pair of a method and
        its settings. Or your own ``method(fun, bounds, budget, rng, **settings)``: see the Notes.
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
    good_enough : float
        End the run once a feasible point has this value or less.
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
        `records` has a row (evaluation, value) for each new best feasible value.

    Notes
    -----
    Your own method gets `bounds` as an array with a row (low, high) for each variable. Its `fun`
    takes one point, or many as the columns of an array, and ends the run when the budget is
    spent. NaN comes back as ∞, and so does a point outside the bounds, which costs an evaluation
    and is not tried. Integers are rounded and constraints charged for inside `fun`. What the
    method returns is ignored: the result is the best point that it really evaluated. A
    generation is as many points as its setting `population` or `size`, or else 20. `x0` is
    evaluated first, and handed on if the method has an argument of that name.

    Examples
    --------
    >>> minimize(lambda x: (x[0] - 2.4) ** 2, [(0, 9)], integrality=[True], rng=0).x.tolist()
    [2.0]
    """
    require(callable(fun), "fun must be a function that takes a point and returns its value.")
    chosen = as_method(method)
    if "seed" in settings and "seed" not in chosen.defaults:
        require(rng is None, "Give rng or seed, not both.")
        rng = settings.pop("seed")
    settings = chosen.settings | settings
    budget = _budget(max_evaluations, settings, chosen)
    if chosen.is_plain:
        chosen = chosen._replace(settings=settings)
        check_plain(chosen)
    else:
        # The settings in a pair may include arguments of this function.
        x0 = settings.pop("x0", x0)
        args = settings.pop("args", args)
        record = settings.pop("record", record)
        penalty = settings.pop("penalty", penalty)
        callback = settings.pop("callback", callback)
        integrality = settings.pop("integrality", integrality)
        constraints = settings.pop("constraints", constraints)
        equality_tolerance = settings.pop("equality_tolerance", equality_tolerance)
        variables = len(read_bounds(bounds)[0])
        settings = own_settings(chosen.name, list(chosen.defaults), settings, variables)
        chosen = chosen._replace(settings=settings)

    require_numbers(good_enough=good_enough)
    rule = (
        Constraints(constraints, vectorized, equality_tolerance, penalty) if constraints else None
    )
    objective = _with_arguments(fun, args)
    search = Search(objective, bounds, budget, vectorized, integrality, x0, rule, good_enough)
    history = History(search, record, callback, in_cube=not chosen.is_plain)
    _run(chosen, search, np.random.default_rng(rng), history)
    if isinstance(search.fault, MethodError):
        search.fault.result = history.result()
    if search.fault:
        raise search.fault
    result = history.result()
    if chosen.is_plain and _never_moved(result, search):
        advice = "If it has `low, high = bounds`, that should be `bounds.T`."
        warnings.warn(f"{chosen.name} seems to have tried only one point. {advice}", stacklevel=2)
    return result


def _never_moved(result: OptimizeResult, search: Search) -> bool:
    has_room = len(result.population) > 1 and np.any(search.bounds[:, 0] < search.bounds[:, 1])
    return bool(has_room and len(result.records) == 2 and np.all(result.population == result.x))


def _run(method: Method, search: Search, rng: np.random.Generator, history: History) -> None:
    try:
        if method.is_plain:
            run_plain(method, search, rng, history.add)
        else:
            for state in method.function(search, rng, **method.settings):
                history.add(state)
    except SearchOver as over:
        if over.search is not search:  # this run is inside another, which is the one that ended
            raise
        history.was_cut_off = True
    except MethodError as error:
        search.fault = search.fault or error


def _budget(max_evaluations: Any, settings: dict[str, Any], method: Method) -> int:
    """Return the smaller of the call's budget and the settings' own, which is taken out of them."""
    usual = settings.pop("usual_budget", USUAL_BUDGET)
    own = None if "max_evaluations" in method.defaults else settings.pop("max_evaluations", None)
    budgets = []
    for budget in (each for each in (max_evaluations, own) if each is not None):
        is_whole = isinstance(budget, float) and budget % 1 == 0  # such as 1e6
        budgets.append(int(budget) if is_whole else budget)
        require_count("max_evaluations", budgets[-1])
    return int(min(budgets, default=usual))


def _with_arguments(fun: Callable[..., Any], args: Any) -> Callable[..., Any]:
    args = () if args is None else tuple(args) if isinstance(args, Iterable) else (args,)
    return (lambda x: fun(x, *args)) if args else fun
