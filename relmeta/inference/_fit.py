"""`fit`: one entry point for the reference, Newton's method and the heuristics."""

import inspect
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from scipy.optimize import OptimizeResult

from .._common import Array, Seed, quietly, require
from ..data import Events, Lifetimes, as_record
from ..models import Likelihood, family_of, likelihood_of, newton
from ..optimize import as_method, minimize
from ._result import Fit

Start = Mapping[str, float] | Sequence[float] | None


def fit(
    data: Lifetimes | Events,
    model: Any,
    method: Any = "profile",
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
    method : str, (str, dict) or function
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
    is_search = method not in ("profile", "newton")
    name = as_method(method, others=("profile", "newton")).name if is_search else method
    for setting in settings:
        allowed = is_search and setting not in ("fun", "bounds", "args", "vectorized")
        require(allowed, f"A fit by {name} takes no setting {setting!r}. Leave it out.")
    require(start is None or method == "newton", "start is used only with method='newton'.")
    if inspect.isfunction(model) and {"bounds", "rng"} <= set(inspect.signature(model).parameters):
        raise ValueError(f"An optimiser comes third: fit(data, 'weibull', {model.__name__}).")
    data = as_record(data)
    family = family_of(model, data).fixing(fixed)
    likelihood = likelihood_of(family, data)
    scan = likelihood.scan()
    reference = Fit(family.name, "profile", None, likelihood, scan, None)
    if method == "profile":
        return reference
    if method == "newton":
        return Fit(family.name, name, _climb(likelihood, start), likelihood, scan, reference)
    return fit_from_search(reference, _heuristic(likelihood, method, rng, settings), name)


@quietly
def fit_from_search(reference: Fit, search: OptimizeResult, method: str) -> Fit:
    """Set the end of a search of −ℓ beside the reference, in whose coordinates it was made."""
    likelihood = reference._likelihood
    search.theta = likelihood.to_theta(likelihood.complete(search.x))
    return replace(reference, method=method, search=search, _reference=reference)


def search_space(reference: Fit) -> dict[str, float]:
    """Return the coordinates in which heuristics search, each with the reference's value."""
    likelihood = reference._likelihood
    names = likelihood.coordinates or [f"{name}, stretched" for name in likelihood.family.names]
    return dict(zip(names, reference._scan.peaks.points[:, 0].tolist(), strict=False))


@quietly
def _heuristic(
    likelihood: Likelihood, method: Any, rng: Seed, settings: dict[str, Any]
) -> OptimizeResult:
    complete = likelihood.complete

    def objective(points: Array) -> Array:
        return -(likelihood.evaluate(complete(points)) + likelihood.offset)

    result = minimize(objective, likelihood.box, method, rng=rng, vectorized=True, **settings)
    require(np.isfinite(result.fun), "The search found no valid point. Raise max_evaluations.")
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
