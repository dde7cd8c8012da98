"""Choosing among models: information criteria and likelihood-ratio tests."""

import contextlib
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import chdtrc

from .._common import Seed, Summarised, require, require_count
from ..data import Events, Lifetimes, as_record, require_kind
from ..models import (
    FAMILIES,
    NoMaximumError,
    as_generator,
    definition_of,
    model_and_parameters,
    models_for,
)
from ._bootstrap import refit, resampled
from ._fit import fit
from ._result import Fit

# The null distribution of 2Δℓ, as degrees of freedom mixed equally. A parameter that the
# simpler model puts on an edge counts only half the time. None: the larger model has a
# parameter that vanishes from the simpler one, or a flat start, so no χ² applies.
NESTED: dict[tuple[str, str], tuple[int, ...] | None] = {
    ("exponential", "weibull"): (1,),
    ("exponential", "gamma"): (1,),
    ("exponential", "glfr"): (1, 2),
    ("exponential", "wave-1"): None,
    ("exponential", "wave-2"): None,
    ("poisson", "power-law"): (1,),
    ("poisson", "improved-nhpp"): None,
    ("power-law", "improved-nhpp"): (0, 1),
}


def compare(
    data: Lifetimes | Events,
    models: Iterable[Any] | None = None,
    by: str = "aic",
    *,
    check: bool = False,
) -> pd.DataFrame:
    """Fit several models and rank them, best first.

    Parameters
    ----------
    data : Lifetimes or Events
        The record to which each model is fitted.
    models : sequence, optional
        Anything that `fit` takes as a model. By default, all the built-in ones that suit the
        data; wave-1 is then listed but not ranked, since its rank depends on the unit of time.
    by : {"aic", "aicc", "bic"}
        The information criterion by which to rank. Less is better; `Fit` gives the formulas.
    check : bool
        Add the column `p_value`, from `Fit.check`. Below 0.05 a model does not describe the
        record, even if it ranks first.

    Returns
    -------
    pandas.DataFrame
        Indexed by model: `parameters` (how many), `loglik`, `aic`, `aicc`, `bic`, `delta`
        (the distance from the best) and `notes`. A model that cannot be ranked comes last, with no
        `delta` and the reason in `notes`.
    """
    require(by in ("aic", "aicc", "bic"), "by must be 'aic', 'aicc' or 'bic'.")
    require_kind("check", check, bool)
    data = as_record(data)
    given = models_for(data) if models is None else models
    listed = given if isinstance(given, Iterable) and not isinstance(given, str) else [given]
    rows: dict[str, list] = {}
    fits: dict[str, Fit] = {}
    unranked = {"wave-1": " So it is not ranked, unless you name it."} if models is None else {}
    for model in dict.fromkeys(map(definition_of, listed)):
        name = model if isinstance(model, str) else model.name
        if name in rows:
            name += f" ({len(rows) + 1})"
        try:
            result = fits[name] = fit(data, model)
            figures = [len(result.params), result.loglik, result.aic, result.aicc, result.bic]
            rows[name] = [*figures, " ".join(result.notes)]
            if not result._scan.found_peak:
                unranked[name] = " With no peak, it is not ranked."
        except NoMaximumError as error:
            rows[name] = [*[np.nan] * 5, str(error)]
    require(rows, "models is empty. Name at least one.")
    columns = ["parameters", "loglik", "aic", "aicc", "bic", "notes"]
    table = pd.DataFrame.from_dict(rows, orient="index", columns=columns).rename_axis("model")
    scores = table[by].copy()
    for name in unranked.keys() & set(scores.dropna().index):
        scores[name] = np.nan
        table.loc[name, "notes"] += unranked[name]
    if table["loglik"].isna().all():
        raise NoMaximumError(table["notes"].iloc[0])
    scores = table[by] if scores.isna().all() else scores
    require(np.isfinite(scores).any(), "There are too few data for AICc. Use by='aic'.")
    table.insert(5, "delta", scores - scores.min())
    if check:
        table.insert(6, "p_value", pd.Series({name: fits[name].check().p_value for name in fits}))
    # Rounding must not settle a tie: the model listed first wins it.
    table = table.iloc[np.lexsort([table["loglik"].isna(), table["delta"].round(5)])]
    # Not in `attrs`, which pandas would copy at each step, and store with the table.
    vars(table)["_fits"] = fits
    return table


def best_fit(comparison: pd.DataFrame, data: Lifetimes | Events) -> Fit:
    """Return the fit that came first in `compare`'s table of the built-in models."""
    return compared_fit(comparison, comparison.index[0], data) or fit(data, comparison.index[0])


def compared_fit(comparison: pd.DataFrame, name: str, data: Lifetimes | Events) -> Fit | None:
    """Return the fit behind a row of `compare`'s table.

    A copy of the table has lost its fits. A built-in model is then fitted again, and for a model
    of your own the answer is None.
    """
    kept = vars(comparison).get("_fits", {}).get(name)
    if kept is not None and kept.data is data:
        return kept
    if kept is not None:
        return fit(data, model_and_parameters(kept.distribution)[0])
    return fit(data, name) if name in FAMILIES else None


@dataclass(frozen=True, repr=False)
class LikelihoodRatioTest(Summarised):
    """What `likelihood_ratio_test` returns.

    Attributes
    ----------
    statistic : float
        2Δℓ: twice the larger model's gain in log-likelihood.
    p_value : float
        The chance of so large a gain if the simpler model is true.
    null_distribution : str
        Where that chance came from: a χ², a mixture of two, or a simulation.
    """

    statistic: float
    p_value: float
    null_distribution: str

    def _summary(self) -> tuple[str, None, tuple[str, ...]]:
        text = f"2Δℓ = {self.statistic:.2f}, p = {self.p_value:.2g}, from {self.null_distribution}"
        return text, None, ()


def likelihood_ratio_test(
    data: Lifetimes | Events,
    simpler: Any,
    larger: Any,
    *,
    bootstrap: bool = False,
    resamples: int = 199,
    rng: Seed = None,
) -> LikelihoodRatioTest:
    """Test whether the larger of two nested models fits better than chance would allow.

    The statistic is 2(ℓ_larger − ℓ_simpler). Its null distribution is χ², a mixture of two
    χ² when the simpler model is on an edge, or simulated when neither applies.

    Parameters
    ----------
    data : Lifetimes or Events
        The record to which each model is fitted.
    simpler, larger
        Models, as for `fit`. If one is your own, the null distribution is simulated.
    bootstrap : bool
        Simulate the null distribution in any case. Wise on small samples, and for the power
        law against the improved NHPP, whose mixture holds only for β between 1/2 and 2,
        and not near 1.
    resamples : int
        How many records to simulate: 19 or more.
    rng : int or numpy.random.Generator, optional
        The seed or source of the simulation's random numbers.

    Returns
    -------
    LikelihoodRatioTest
        With `statistic`, `p_value` and `null_distribution`.
    """
    pair = definition_of(simpler), definition_of(larger)
    pairs = "; ".join(f"{small} in {large}" for small, large in NESTED)
    nested = pair in NESTED or not all(isinstance(model, str) for model in pair)
    require(nested, f"{simpler} is not nested in {larger}. Nested: {pairs}.")
    null, full = fit(data, simpler), fit(data, larger)
    gain = 2 * (full.loglik - null.loglik)
    statistic = gain if gain > 1e-8 else 0.0  # anything less is rounding
    freedoms = NESTED.get(pair)
    if freedoms and not bootstrap:
        tails = [chdtrc(k, statistic) if k else float(statistic == 0) for k in freedoms]
        weight = "½" if len(freedoms) == 2 else ""
        name = " + ".join(f"{weight}χ²({k})" for k in freedoms)
        return LikelihoodRatioTest(statistic, float(np.mean(tails)), name)

    require_count("resamples", resamples, least=19)
    require(
        not null.data.sample.intervals.counts.size,
        "This test simulates records, which needs every unit's inspection ages. The record has "
        "only those around each failure. Use compare instead.",
    )
    simulated = []
    for again in resampled(null._likelihood, null._theta, resamples, as_generator(rng)):
        with contextlib.suppress(NoMaximumError):
            low, high = (refit(each._likelihood, each._scan, again)[1] for each in (null, full))
            simulated.append(max(0.0, 2 * (high - low)))
    p_value = (1 + np.sum(np.array(simulated) >= statistic)) / (1 + len(simulated))
    name = f"{len(simulated)} simulated samples"
    if lost := resamples - len(simulated):
        name += f" ({lost} more had no maximum)"
    return LikelihoodRatioTest(statistic, float(p_value), name)
