"""The continuous half of the problem: sharing out the money once the counts are fixed."""

import warnings

import numpy as np
from scipy.optimize import minimize

from .._common import Array
from .problem import Formulas
from .system import TINY

# Designs stay this far inside the cost limit, so they meet it however the sum is rounded.
MARGIN = 1e-13
CAUTIONS = (0, *np.geomspace(1e-14, 1e3, 35))  # shares added to −ln r, in turn, until a design fits


def best_reliabilities(model: Formulas, n: Array) -> Array:
    """Share out the money among these counts, by a local search from nearly equal shares."""
    least = model.cost(n, model.r_min)
    if least.sum() >= model.budget:
        return model.r_min
    evenly = spend_budget(model, n, least + model.budget)
    return feasible_reliabilities(model, n, polish(model, n, evenly))


def spend_budget(model: Formulas, n: Array, cost: Array) -> Array:
    """Stretch or shrink the subsystems' costs to use the budget, as far as the ranges allow."""
    least, most = model.cost_range(n)
    above = np.maximum(cost - least, 0)
    spare = model.budget - least.sum(-1, keepdims=True)
    return np.minimum(least + above * (spare / (above.sum(-1, keepdims=True) + TINY)), most)


def feasible_reliabilities(model: Formulas, n: Array, cost: Array) -> Array:
    """Return the reliabilities that these costs buy, lowered until rounding cannot overspend."""
    hazard = model.hazard_for(n, cost)
    for caution in CAUTIONS:
        r = np.clip(np.exp(-hazard * (1 + caution)), model.r_min, model.r_max)
        if model.cost(n, r).sum() <= model.budget * (1 - MARGIN):
            return r
    return model.r_min


def polish(model: Formulas, n: Array, cost: Array) -> Array:
    """Improve the subsystems' costs with a local solver, working on ln Q and ln cost."""
    least, most = model.cost_range(n)

    def log_unreliability(logs: Array) -> tuple[float, Array]:
        q, gain = model.failure_and_gain(n, np.exp(logs))
        total = model.structure.unreliability(q.tolist()) + TINY
        importance = model.structure.importance(q.tolist())
        return np.log(total), -gain * importance * np.exp(logs) / total

    budget = {
        "type": "ineq",
        "fun": lambda logs: 1 - np.exp(logs).sum() / model.budget,
        "jac": lambda logs: -np.exp(logs) / model.budget,
    }
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", RuntimeWarning)  # SLSQP reports clipping to the bounds
        found = minimize(
            log_unreliability,
            np.log(cost),
            jac=True,
            method="SLSQP",
            bounds=np.log([least, np.clip(model.budget, least, most)]).T,
            constraints=budget,
            options={"ftol": 1e-13, "maxiter": 100},
        )
    polished = spend_budget(model, n, np.exp(found.x))
    return min(cost, polished, key=lambda option: log_unreliability(np.log(option))[0])
