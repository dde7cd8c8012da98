"""The continuous half of the problem: sharing out the money once the counts are fixed."""

import warnings

import numpy as np
from scipy.optimize import minimize

from .._common import Array
from .problem import RedundancyProblem

# Designs stay this far inside the cost limit, so they meet it however the sum is rounded.
MARGIN = 1e-13


def failure_and_gain(problem: RedundancyProblem, n: Array, cost: Array) -> tuple[Array, Array]:
    """Return each subsystem's unreliability q at this cost, and −dq/d(cost)."""
    hazard = problem._hazard_for(n, cost)
    q = (-np.expm1(-hazard)) ** n
    return q, q * n * hazard / (np.expm1(hazard) * problem._column("beta") * cost)


def spend_budget(problem: RedundancyProblem, n: Array, cost: Array) -> Array:
    """Stretch or shrink the subsystems' costs to use the budget, as far as the ranges allow."""
    least, most = problem._cost_range(n)
    above = np.maximum(cost - least, 0)
    spare = problem.cost - least.sum(-1, keepdims=True)
    return np.minimum(least + above * (spare / (above.sum(-1, keepdims=True) + 1e-300)), most)


def feasible_reliabilities(problem: RedundancyProblem, n: Array, cost: Array) -> Array:
    """Return the reliabilities that these costs buy, lowered until rounding cannot overspend."""
    least, most = problem._column("min_reliability"), problem._column("max_reliability")
    hazard = problem._hazard_for(n, cost)
    for caution in (0, *np.geomspace(1e-14, 1e3, 35)):
        r = np.clip(np.exp(-hazard * (1 + caution)), least, most)
        if problem._used(n, r)[1] <= problem.cost * (1 - MARGIN):
            return r
    return least


def polish(problem: RedundancyProblem, n: Array, cost: Array) -> Array:
    """Improve the subsystems' costs with a local solver, working on ln Q and ln cost."""
    structure, (least, most) = problem._structure, problem._cost_range(n)

    def log_unreliability(logs: Array) -> tuple[float, Array]:
        q, gain = failure_and_gain(problem, n, np.exp(logs))
        total = structure.unreliability(q.tolist()) + 1e-300
        return np.log(total), -gain * structure.importance(q.tolist()) * np.exp(logs) / total

    budget = {
        "type": "ineq",
        "fun": lambda logs: 1 - np.exp(logs).sum() / problem.cost,
        "jac": lambda logs: -np.exp(logs) / problem.cost,
    }
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", RuntimeWarning)  # SLSQP reports clipping to the bounds
        found = minimize(
            log_unreliability,
            np.log(cost),
            jac=True,
            method="SLSQP",
            bounds=np.log([least, np.clip(problem.cost, least, most)]).T,
            constraints=budget,
            options={"ftol": 1e-13, "maxiter": 100},
        )
    polished = spend_budget(problem, n, np.exp(found.x))
    return min(cost, polished, key=lambda option: log_unreliability(np.log(option))[0])
