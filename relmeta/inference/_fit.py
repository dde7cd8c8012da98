"""`fit`: one entry point for the reference, Newton's method and the heuristics."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from scipy.optimize import OptimizeResult

from .._common import Array, Seed, quietly, require
from ..data import Events, Lifetimes, as_record
from ..models import Likelihood, family_of, likelihood_of, newton
from ..optimize import METHODS, minimize
from ._result import Fit

Start = Mapping[str, float] | Sequence[float] | None


def fit(
    data: Lifetimes | Events,
    model: Any,
    method: str = "profile",
    rng: Seed = None,
    *,
    start: Start = None,
    fixed: Mapping[str, float] | None = None,
    **settings: Any,
) -> Fit:
    """Estimate a model's parameters by maximum likelihood.

    The log-likelihood is ℓ = Σ ln h(t) over the failures − Σ (H(T) − H(entry)) over all units
    or systems. A failure known only to lie in (a, b] adds ln(S(a) − S(b)) instead.

    Parameters
    ----------
    data : Lifetimes, Events or scipy.stats.CensoredData
        The record. `read_data` makes one from a file or a table.
    model : str, function, CustomModel or continuous SciPy family
        `models.models_for(data)` lists the built-in names. Among them are,
        for lifetimes: "exponential", "weibull", "lognormal", "gamma", "loglogistic", "glfr",
        "wave-1" and "wave-2"; and for events: "poisson", "power-law" and "improved-nhpp".
        A function ``f(t, a, b, ...)`` is a cumulative hazard, or an expected count of
        failures, with positive parameters.
    method : str
        "profile" is the deterministic reference: a scan for every peak where the model and the
        record allow one, and otherwise a wide search. "newton" climbs from `start` to the
        nearest peak. Any method of `minimize` may be named too.
    rng : int or numpy.random.Generator, optional
        For the heuristics.
    start : dict or sequence, optional
        The parameters from which Newton's method starts.
    fixed : dict, optional
        Parameters that are known, and so not estimated.
    **settings
        Passed to `minimize`.

    Returns
    -------
    Fit
        With `params`, `loglik`, `intervals()` and more. For any method but "profile", `gap` is
        how far it fell short of the reference.

    Raises
    ------
    NoMaximumError
        If the likelihood has no maximum on this data. It is a ValueError.

    Examples
    --------
    >>> round(fit(Lifetimes([3, 7, 12, 20, 31]), "weibull").params["shape"], 6)
    1.480098
    """
    methods = ["profile", "newton", *METHODS]
    require(method in methods, f"Unknown method {method!r}. Choose from: {', '.join(methods)}.")
    for name in settings:
        allowed = method in METHODS and name not in ("fun", "bounds", "args", "vectorized")
        require(allowed, f"A fit by {method} takes no setting {name!r}. Leave it out.")
    require(start is None or method == "newton", "start is used only with method='newton'.")
    data = as_record(data)
    family = family_of(model, data).fixing(fixed)
    likelihood = likelihood_of(family, data)
    scan = likelihood.scan()
    reference = Fit(family.name, "profile", None, likelihood, scan, None)
    if method == "profile":
        return reference
    if method == "newton":
        search = _climb(likelihood, start)
    else:
        search = _heuristic(likelihood, method, rng, settings)
    return Fit(family.name, method, search, likelihood, scan, reference)


@quietly
def _heuristic(
    likelihood: Likelihood, method: str, rng: Seed, settings: dict[str, Any]
) -> OptimizeResult:
    complete = likelihood.complete

    def objective(points: Array) -> Array:
        return -(likelihood.evaluate(complete(points)) + likelihood.offset)

    result = minimize(objective, likelihood.box, method, rng=rng, vectorized=True, **settings)
    require(np.isfinite(result.fun), "The search found no valid point. Raise max_evaluations.")
    result.theta = likelihood.to_theta(complete(result.x))
    for state in result.get("states", []):
        points = complete(np.vstack([state["x"], state["points"]]).T)
        params = likelihood.to_params(likelihood.to_theta(points)).T
        state["best_params"], state["params"] = params[0], params[1:]
    return result


@quietly
def _climb(likelihood: Likelihood, start: Start) -> OptimizeResult:
    family, names = likelihood.family, likelihood.family.names
    wanted = f"method='newton' needs start: a value for each of {', '.join(names)}."
    if isinstance(start, Mapping):
        require(set(start) == set(names), wanted)
        start = [start[name] for name in names]
    values = list(start) if np.iterable(start) else []
    require(len(values) == len(names), wanted)
    usable = np.isfinite(family.checked_model(values).loglik(likelihood.data))
    require(usable, "The likelihood is zero at this start. Start nearer to the data.")

    path: list[Array] = []
    theta = family.rescaled(np.array(values, dtype=float), 1 / likelihood.unit)
    end, converged = newton(family, likelihood.sample, theta[None], path.append)
    value = family.loglik(end.T, likelihood.sample)[0] + likelihood.offset
    return OptimizeResult(
        theta=end[0],
        fun=-float(value),
        nit=len(path) - 1,
        path=likelihood.to_params(np.concatenate(path).T).T,
        success=bool(converged[0]),
        message=f"Newton's method {'converged' if converged[0] else 'did not converge'}.",
    )
