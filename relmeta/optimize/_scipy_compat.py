"""The arguments and callbacks of SciPy's `differential_evolution`, in our terms."""

import inspect
from collections.abc import Callable
from typing import Any

import numpy as np
from scipy.optimize import OptimizeResult

from .._common import require

OUR_NAMES = {"popsize": "population", "maxiter": "generations"}
# What to do in place of each other argument of SciPy's differential_evolution.
INSTEAD = {
    "workers": "Use vectorized=True, or run many searches with rm.race(..., workers=).",
    "tol": "Stop a run with max_evaluations=, or with a callback.",
    "atol": "Stop a run with max_evaluations=, or with a callback.",
    "polish": "Pass the result's x to scipy.optimize.minimize.",
    "init": "Give the first points as the rows of x0=.",
    "strategy": "Give levy-de your own mutate=.",
    "disp": "Print from a callback=.",
    "updating": "Every method evaluates a whole generation at once.",
    "popsize": "Annealing has walkers=.",
    "maxiter": "Use max_evaluations=.",
}
AS_IT_IS = {
    "workers": 1,
    "polish": False,
    "disp": False,
    "updating": "deferred",
    "strategy": "best1bin",
}


def own_settings(
    method: str, known: list[str], settings: dict[str, Any], variables: int
) -> dict[str, Any]:
    """Translate SciPy's arguments, and refuse any that the method does not have."""
    own = {}
    for name, value in settings.items():
        ours = OUR_NAMES.get(name)
        if name in known:
            own[name] = value
        elif ours in known:
            require(ours not in settings, f"Give {name} or {ours}, not both.")
            own[ours] = value * variables if name == "popsize" else value
        elif name not in AS_IT_IS or value != AS_IT_IS[name]:
            advice = INSTEAD.get(name, f"It has: {', '.join(known)}.")
            raise ValueError(f"{method} has no setting {name!r}. {advice}")
    return own


class _Point(np.ndarray):
    """For ``callback(*args)``: the best point as in SciPy, with the result's fields as well."""


def asks_to_stop(callback: Callable[..., Any], progress: OptimizeResult) -> bool:
    """Call a callback in whichever of SciPy's forms it has."""
    parameters = list(inspect.signature(callback).parameters.values())
    try:
        if len(parameters) != 1:
            return bool(callback(progress.x, progress.convergence))
        if parameters[0].name == "intermediate_result":
            return bool(callback(intermediate_result=progress))
        if parameters[0].kind != inspect.Parameter.VAR_POSITIONAL:
            return bool(callback(progress))
        x = progress.x.view(_Point)
        vars(x).update(progress)
        return bool(callback(x, progress.convergence))
    except StopIteration:
        return True
