"""`fit`: one entry point for the reference scan, Newton's method and the heuristics."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from scipy.optimize import OptimizeResult

from .._common import Array, Seed, require
from ..data import Events, Lifetimes
from ..models import _MODELS
from ..models._likelihood import Likelihood
from ..models._numerics import quietly
from ..optimize import METHODS, minimize
from ._newton import newton
from ._result import Fit


def models_for(data: object) -> list[str]:
    """Return the names of the models that suit this kind of data."""
    names = [name for name, model in _MODELS.items() if isinstance(data, model.family._data_type)]
    require(names, "data must be rm.Lifetimes(times) or rm.Events(ages for each system).")
    return names


def likelihood_of(data: Lifetimes | Events, model: str) -> Likelihood:
    suitable = models_for(data)
    fault = f"{model!r} does not suit this data" if model in _MODELS else f"Unknown model {model!r}"
    hint = " To fit the times between failures, use events.gaps()." * isinstance(data, Events)
    require(model in suitable, f"{fault}. Choose from: {', '.join(suitable)}.{hint}")
    return quietly(_MODELS[model])(data)  # type: ignore[no-any-return]


def fit(
    data: Lifetimes | Events,
    model: str,
    method: str = "profile",
    rng: Seed = None,
    *,
    start: Mapping[str, float] | Sequence[float] | None = None,
    **settings: Any,
) -> Fit:
    """Estimate a model's parameters by maximum likelihood.

    The log-likelihood is ℓ = Σ ln h(t) over the failures − Σ H(T) over all units or systems.

    Parameters
    ----------
    data : Lifetimes or Events
    model : str
        For lifetimes: "glfr", "wave-1", "wave-2", "weibull" or "exponential".
        For events: "improved-nhpp", "power-law" or "poisson".
    method : str
        "profile" is the deterministic reference: it scans for every peak. "newton" climbs
        from `start` to the nearest one. Any method of `minimize` may be named too.
    rng : int or numpy.random.Generator, optional
        For the heuristics.
    start : dict or sequence, optional
        The parameters from which Newton's method starts.
    **settings
        Passed to `minimize`.

    Returns
    -------
    Fit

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
    require(
        method in METHODS or not settings, f"{method} takes no settings: {', '.join(settings)}."
    )
    require(start is None or method == "newton", "start is used only with method='newton'.")
    likelihood = likelihood_of(data, model)
    scan = likelihood.scan()
    reference = Fit(model, "profile", None, likelihood, scan, None)
    if method == "profile":
        return reference
    if method == "newton":
        search = _climb(likelihood, start)
    else:
        search = _heuristic(likelihood, method, rng, settings)
    return Fit(model, method, search, likelihood, scan, reference)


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
def _climb(
    likelihood: Likelihood, start: Mapping[str, float] | Sequence[float] | None
) -> OptimizeResult:
    family = likelihood.family
    names = family._names()
    wanted = f"method='newton' needs start: a value for each of {', '.join(names)}."
    if start is None or (isinstance(start, Mapping) and set(start) != set(names)):
        raise ValueError(wanted)
    values = [start[name] for name in names] if isinstance(start, Mapping) else list(start)
    require(len(values) == len(names), wanted)
    usable = np.isfinite(family(*values).loglik(likelihood.data))
    require(usable, "The likelihood is zero at this start. Start nearer to the data.")

    path: list[Array] = []
    theta = np.exp(likelihood.rescale(np.log(values), 1 / likelihood.unit))
    end, converged = newton(family, likelihood.sample, theta[None], likelihood.cone(), path.append)
    value = likelihood.model(end.T)._loglik(likelihood.sample)[0] + likelihood.offset
    return OptimizeResult(
        theta=end[0],
        fun=-float(value),
        nit=len(path) - 1,
        path=likelihood.to_params(np.concatenate(path).T).T,
        success=bool(converged[0]),
        message=f"Newton's method {'converged' if converged[0] else 'did not converge'}.",
    )
