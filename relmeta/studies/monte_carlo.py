"""Sarhan and Karawia's Monte Carlo study of GLFR estimators, a batch of samples at a time."""

from collections.abc import Sequence
from typing import Unpack

import numpy as np
import pandas as pd

from .._common import Array, Seed, quietly, require, require_count
from ..data import Lifetimes, Sample
from ..inference import fit
from ..models import FAMILIES, GLFR, newton
from ..optimize import PAPER_SETTINGS, minimize
from .jobs import Job, Running, root_seed, run_jobs

ESTIMATORS = ("newton", "annealing", "annealing-from-truth", "highest-peak")
BATCH_NUMBERS = 25_000  # a batch this size stays in the processor's cache


def glfr_estimates(
    truth: GLFR,
    size: int,
    samples: int = 1000,
    estimators: Sequence[str] = ("newton", "highest-peak"),
    *,
    repetitions: int = 20,
    box: float = 2.0,
    rng: Seed = 0,
    **running: Unpack[Running],
) -> pd.DataFrame:
    """Fit many simulated samples, each with several estimators.

    Parameters
    ----------
    truth : GLFR
    size, samples : int
        Lifetimes in each sample, and the number of samples.
    estimators : sequence of str
        "newton" starts from the truth. "annealing" has the paper's settings and a random
        start; "annealing-from-truth" starts from the truth. "highest-peak" is `fit`'s default.
    repetitions, box
        What the paper leaves out of annealing: the moves at each temperature, and the box,
        which runs from zero to `box` times each true parameter.
    rng, workers, checkpoint, progress
        As for `race`.

    Returns
    -------
    pandas.DataFrame
        `alpha`, `beta`, `gamma` and `loglik`, indexed by estimator and sample.
    """
    require_count("size", size, least=3)
    require_count("samples", samples)
    known = estimators and set(estimators) <= set(ESTIMATORS)
    require(known, f"Choose estimators from: {', '.join(ESTIMATORS)}.")
    require(box > 1, "box must be above 1, so that it holds the truth.")
    batch, root = max(1, BATCH_NUMBERS // size), root_seed(rng)
    params = tuple(map(float, vars(truth).values()))
    jobs = []
    for name in estimators:
        for start in range(0, samples, batch):
            rows = min(batch, samples - start)
            terms = name, params, (rows, size), repetitions, box, [root, size, start]
            jobs.append(Job(f"glfr {terms}", _fit_batch, terms))
    table = np.concatenate(run_jobs(jobs, f"GLFR, n = {size}", **running))
    index = pd.MultiIndex.from_product([estimators, range(samples)], names=["estimator", "sample"])
    return pd.DataFrame(table, index, ["alpha", "beta", "gamma", "loglik"])


def summarise_estimates(estimates: pd.DataFrame, truth: GLFR) -> pd.DataFrame:
    """Return each estimator's mean and RMSE by parameter, with Monte Carlo standard errors.

    RMSE = √mean(e²) for the errors e, and its standard error is se(mean(e²)) / (2 RMSE).
    """
    true = pd.Series(vars(truth))
    values = estimates[true.index]
    groups, squares = (x.groupby("estimator", sort=False) for x in (values, (values - true) ** 2))
    rmse = np.sqrt(squares.mean())
    columns = {"mean": groups.mean(), "mean_se": groups.sem(), "rmse": rmse}
    columns["rmse_se"] = squares.sem() / (2 * rmse)
    table = pd.DataFrame({name: column.stack() for name, column in columns.items()})
    return table.rename_axis(["estimator", "parameter"])


@quietly
def _fit_batch(
    estimator: str,
    truth: tuple[float, ...],
    shape: tuple[int, int],
    repetitions: int,
    box: float,
    seed: list[int],
) -> Array:
    rng = np.random.default_rng(seed)
    times = GLFR(*truth).rvs(shape, rng)
    sample = Sample.uncensored(times)
    if estimator == "highest-peak":
        fits = (fit(Lifetimes(row), "glfr") for row in times)
        return np.array([[*each.params.values(), each.loglik] for each in fits])

    def loglik(theta: Array) -> Array:
        return FAMILIES["glfr"].loglik(theta, sample)

    best = np.tile(truth, (len(times), 1))
    if estimator == "newton":
        best, _ = newton(FAMILIES["glfr"], sample, best)
        return np.column_stack([best, loglik(best.T)])

    best_values = np.full(len(times), -np.inf)

    def objective(theta: Array) -> Array:
        """Score walker i on sample i, so that one run anneals the whole batch."""
        values = loglik(theta)
        better = values > best_values
        best[better], best_values[better] = theta.T[better], values[better]
        return -values

    minimize(
        objective,
        [(0, box * value) for value in truth],
        "annealing",
        rng=rng,
        vectorized=True,
        max_evaluations=10**12,
        x0=best.copy() if estimator == "annealing-from-truth" else None,
        walkers=len(times),
        repetitions=repetitions,
        **PAPER_SETTINGS["annealing"],
    )
    return np.column_stack([best, best_values])
