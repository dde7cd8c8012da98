"""Choosing among models: information criteria and likelihood-ratio tests."""

import contextlib
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.special import chdtrc

from .._common import Seed, Summarised, require, require_count
from ..data import Events, Lifetimes
from ..models import NoMaximumError
from ._bootstrap import resampled
from ._fit import fit, likelihood_of, models_for

# The null distribution of 2Δℓ, as degrees of freedom mixed equally. A parameter that the
# simpler model puts on an edge counts only half the time. None: the larger model has a
# parameter that vanishes from the simpler one, or a flat start, so no χ² applies.
NESTED: dict[tuple[str, str], tuple[int, ...] | None] = {
    ("exponential", "weibull"): (1,),
    ("exponential", "glfr"): (1, 2),
    ("exponential", "wave-1"): None,
    ("exponential", "wave-2"): None,
    ("poisson", "power-law"): (1,),
    ("poisson", "improved-nhpp"): None,
    ("power-law", "improved-nhpp"): (0, 1),
}


def compare(
    data: Lifetimes | Events, models: Iterable[str] | None = None, by: str = "aic"
) -> pd.DataFrame:
    """Fit several models and rank them, best first.

    Parameters
    ----------
    data : Lifetimes or Events
    models : sequence of str, optional
        By default, all that suit the data.
    by : {"aic", "aicc", "bic"}

    Returns
    -------
    pandas.DataFrame
        Indexed by model: `parameters` (how many), `loglik`, `aic`, `aicc`, `bic`, `delta`
        (the distance from the best) and `notes`. A model with no maximum comes last, with
        the reason in `notes`.
    """
    require(by in ("aic", "aicc", "bic"), "by must be 'aic', 'aicc' or 'bic'.")
    names = models_for(data) if models is None else [models] if isinstance(models, str) else models
    rows: dict[str, list] = {}
    for name in names:
        try:
            result = fit(data, name)
            figures = [len(result.params), result.loglik, result.aic, result.aicc, result.bic]
            rows[name] = [*figures, " ".join(result.notes)]
        except NoMaximumError as error:
            rows[name] = [*[np.nan] * 5, str(error)]
    require(rows, "models is empty. Name at least one.")
    columns = ["parameters", "loglik", "aic", "aicc", "bic", "notes"]
    table = pd.DataFrame.from_dict(rows, orient="index", columns=columns).rename_axis("model")
    if table["loglik"].isna().all():
        raise NoMaximumError(table["notes"].iloc[0])
    require(np.isfinite(table[by]).any(), "There are too few data for AICc. Use by='aic'.")
    table.insert(5, "delta", table[by] - table[by].min())
    return table.sort_values(by, kind="stable")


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
    simpler: str,
    larger: str,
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
    simpler, larger : str
    bootstrap : bool
        Simulate the null distribution in any case. Wise on small samples, and for the power
        law against the improved NHPP, whose mixture fails near β = 1 and below β = 1/2.
    resamples, rng
        For the simulation.
    """
    pairs = "; ".join(f"{small} in {large}" for small, large in NESTED)
    require((simpler, larger) in NESTED, f"{simpler} is not nested in {larger}. Nested: {pairs}.")
    null = fit(data, simpler)
    statistic = max(0.0, 2 * (fit(data, larger).loglik - null.loglik))
    statistic *= statistic > 1e-8
    freedoms = NESTED[simpler, larger]
    if freedoms and not bootstrap:
        tails = [chdtrc(k, statistic) if k else float(statistic == 0) for k in freedoms]
        name = " + ".join(f"{'½' * (len(freedoms) - 1)}χ²({k})" for k in freedoms)
        return LikelihoodRatioTest(statistic, float(np.mean(tails)), name)

    require_count("resamples", resamples, least=19)
    simulated = []
    for again in resampled(null._likelihood, null._theta, resamples, np.random.default_rng(rng)):
        with contextlib.suppress(NoMaximumError):
            low, high = (likelihood_of(again, name) for name in (simpler, larger))
            tops = [each.scan(margin=0).peaks.values[0] + each.offset for each in (low, high)]
            simulated.append(max(0.0, 2 * (tops[1] - tops[0])))
    p_value = (1 + np.sum(np.array(simulated) >= statistic)) / (1 + len(simulated))
    name = f"{len(simulated)} simulated samples"
    if lost := resamples - len(simulated):
        name += f" ({lost} more had no maximum)"
    return LikelihoodRatioTest(statistic, float(p_value), name)
