"""One run of one entrant in a race. `minimize` keeps the score, not the entrant."""

from typing import Any, NamedTuple

import numpy as np
from scipy.optimize import OptimizeResult

from .._common import Array
from ..optimize import MethodError, minimize
from ..optimize.functions import Problem
from ._checkpoint import Result


class Rules(NamedTuple):
    """What every run of a race has in common."""

    marks: Array  # the evaluation counts at which the best value is noted; the last is the budget
    tolerance: float
    move: bool
    stop_early: bool


def run_once(method: Any, problem: Problem, rules: Rules, seed: list[int]) -> Result:
    """Return what `scored` does, and the `fault` of a method that failed."""
    if rules.move:
        # The seed's last part names the entrant; without it, all entrants meet the same minimum.
        problem = problem.moved(np.random.default_rng(seed[:-1]))
    found: Result = {}
    try:
        run: Any = minimize(
            problem.fun,
            problem.bounds,
            method,
            rng=np.random.default_rng(seed),
            max_evaluations=int(rules.marks[-1]),
            vectorized=problem.vectorized,
            constraints=problem.constraints,
            good_enough=_target(problem, rules) if rules.stop_early else -np.inf,
        )
    except MethodError as error:
        run, found["fault"] = error.result, np.array(str(error))
    return found | scored(run, problem, rules)


def scored(run: OptimizeResult, problem: Problem, rules: Rules) -> Result:
    """Return a run's best `point`, and the `values` that make its row of the results.

    Those are the evaluations spent, the evaluations needed to succeed, and the best value at
    each mark.
    """
    when, bests = run.records.T
    needed = when[bests <= _target(problem, rules)].min(initial=np.inf)
    at_marks = bests[np.searchsorted(when, rules.marks, "right") - 1]
    return {"values": np.array([run.nfev, needed, *at_marks]), "point": run.x}


def _target(problem: Problem, rules: Rules) -> float:
    return -np.inf if problem.minimum is None else problem.minimum + rules.tolerance
