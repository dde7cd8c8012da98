"""Choosing among models: information criteria and likelihood-ratio tests."""

import contextlib
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import chdtrc

from .._common import Seed, Summarised, require, require_count
from ..data import Events, Lifetimes, as_record
from ..models import NoMaximumError, definition_of, models_for
from ._bootstrap import refit, resampled
from ._fit import fit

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
    data: Lifetimes | Events, models: Iterable[Any] | None = None, by: str = "aic"
) -> pd.DataFrame:
    """Fit several models and rank them, best first.

    Parameters
    ----------
    data : Lifetimes or Events
    models : sequence, optional
        Anything that `fit` takes as a model. By default, all the built-in ones that suit the
        data; wave-1 is then listed but not ranked, since its rank depends on the unit of time.
    by : {"aic", "aicc", "bic"}

    Returns
    -------
    pandas.DataFrame
        Indexed by model: `parameters` (how many), `loglik`, `aic`, `aicc`, `bic`, `delta`
        (the distance from the best) and `notes`. A model that cannot be ranked comes last, with no
        `delta` and the reason in `notes`.
    """
    require(by in ("aic", "aicc", "bic"), "by must be 'aic', 'aicc' or 'bic'.")
    data = as_record(data)
    given = models_for(data) if models is None else models
    listed = given if isinstance(given, Iterable) and not isinstance(given, str) else [given]
    rows: dict[str, list] = {}
    unranked = {"wave-1": " So it is not ranked, unless you name it."} if models is None else {}
    for model in dict.fromkeys(map(definition_of, listed)):
        name = model if isinstance(model, str) else model.name
        name += f" ({len(rows) + 1})" if name in rows else ""
        try:
            result = fit(data, model)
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
    # Rounding must not settle a tie: the model listed first wins it.
    return table.iloc[np.lexsort([table["loglik"].isna(), table["delta"].round(5)])]


@dataclass(frozen=True, repr=False)
class LikelihoodRatioTest(Summarised):
    """The statistic 2Δℓ, its p-value, and the null distribution used."""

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
    simpler, larger
        Models, as for `fit`. If one is your own, the null distribution is simulated.
    bootstrap : bool
        Simulate the null distribution in any case. Wise on small samples, and for the power
        law against the improved NHPP, whose mixture holds only for β between 1/2 and 2,
        and not near 1.
    resamples, rng
        For the simulation.
    """
    pair = definition_of(simpler), definition_of(larger)
    pairs = "; ".join(f"{small} in {large}" for small, large in NESTED)
    nested = pair in NESTED or not all(isinstance(model, str) for model in pair)
    require(nested, f"{simpler} is not nested in {larger}. Nested: {pairs}.")
    null, full = fit(data, simpler), fit(data, larger)
    statistic = max(0.0, 2 * (full.loglik - null.loglik))
    statistic *= statistic > 1e-8
    freedoms = NESTED.get(pair)
    if freedoms and not bootstrap:
        tails = [chdtrc(k, statistic) if k else float(statistic == 0) for k in freedoms]
        name = " + ".join(f"{'½' * (len(freedoms) - 1)}χ²({k})" for k in freedoms)
        return LikelihoodRatioTest(statistic, float(np.mean(tails)), name)

    require_count("resamples", resamples, least=19)
    require(
        not null.data.sample.intervals.counts.size,
        "This test simulates records, which needs every unit's inspection ages. The record has "
        "only those around each failure. Use compare instead.",
    )
    simulated = []
    for again in resampled(null._likelihood, null._theta, resamples, np.random.default_rng(rng)):
        with contextlib.suppress(NoMaximumError):
            low, high = (refit(each._likelihood, each._scan, again)[1] for each in (null, full))
            simulated.append(max(0.0, 2 * (high - low)))
    p_value = (1 + np.sum(np.array(simulated) >= statistic)) / (1 + len(simulated))
    name = f"{len(simulated)} simulated samples"
    if lost := resamples - len(simulated):
        name += f" ({lost} more had no maximum)"
    return LikelihoodRatioTest(statistic, float(p_value), name)
