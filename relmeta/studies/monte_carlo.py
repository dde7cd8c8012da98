"""Monte Carlo studies: simulate from a known truth, and see how near each estimator comes."""

import contextlib
from collections.abc import Mapping
from typing import Any, Unpack

import numpy as np
import pandas as pd

from .._common import Array, Seed, quietly, require, require_count, require_numbers
from ..data import Lifetimes, Sample
from ..inference import fit
from ..models import FAMILIES, GLFR, NoMaximumError, member_of, model_and_parameters, newton
from ..optimize import PAPER_SETTINGS, minimize
from ._keys import entrant_key, sure_identity
from ._table import Table
from .jobs import Job, Running, labelled, root_seed, run_jobs

# The estimators of Sarhan and Karawia's study of the GLFR.
ESTIMATORS = ("newton", "annealing", "annealing-from-truth", "highest-peak")
BATCH_NUMBERS = 25_000  # a batch this size stays in the processor's cache


def simulated_estimates(
    truth: Any,
    size: int,
    samples: int = 1000,
    estimators: Any = ("newton", "highest-peak"),
    *,
    model: Any = None,
    max_evaluations: int = 5000,
    repetitions: int = 20,
    box: float = 2.0,
    rng: Seed = 0,
    **running: Unpack[Running],
) -> pd.DataFrame:
    """Fit many simulated samples, each with several estimators. All get the same samples.

    `glfr_estimates` is another name for this. `summarise_estimates` makes the table.

    Parameters
    ----------
    truth : model, or dict
        What to simulate from: ``rm.Weibull(2, 100)``, say, or a fit's `distribution`. With
        `model`, a dict of its parameters.
    size, samples : int
        Lifetimes in each sample (for a process, failures of one system), and how many samples.
    estimators : one, a sequence, or a dict by label
        "highest-peak" is `fit`'s reference, and "newton" starts from the truth. Any other method
        of `fit` may be given too, your own function included. For the GLFR, "annealing" is the
        paper's, from a random start, and "annealing-from-truth" starts from the truth; give
        ``("annealing", {})`` for `fit`'s.
    model : function, CustomModel or SciPy family, optional
        A lifetime model of your own, as for `fit`.
    max_evaluations : int
        The budget of each fit by a method of `minimize`.
    repetitions, box
        What the paper leaves out of its annealing: the moves at each temperature, and the box,
        which runs from zero to `box` times each true parameter.
    rng, workers, checkpoint, progress
        As for `race`. The last three are the keywords in `running`.

    Returns
    -------
    pandas.DataFrame
        Each parameter and `loglik`, indexed by estimator and sample. They are NaN for a sample
        whose likelihood has no maximum.
    """
    require_count("size", size, least=3)
    require_count("samples", samples)
    require_numbers(box=box)
    require(box > 1, "box must be above 1, so that it holds the truth.")
    if model is not None:
        truth = member_of(model, truth)
    definition, true = model_and_parameters(truth)
    by_label = labelled(estimators, others=(*ESTIMATORS, "profile"))
    is_glfr = isinstance(truth, GLFR)
    require(
        is_glfr or "annealing-from-truth" not in by_label.values(),
        "annealing-from-truth is the GLFR paper's. For another model, use newton.",
    )
    batch, root = max(1, BATCH_NUMBERS // size), root_seed(rng)
    saving = bool(running.get("checkpoint"))
    jobs = []
    for estimator in by_label.values():
        for start in range(0, samples, batch):
            shape, seed = (min(batch, samples - start), size), [root, size, start]
            if is_glfr and estimator in ESTIMATORS:
                terms = estimator, tuple(true.values()), shape, repetitions, box, seed
                jobs.append(Job(f"glfr {terms}", _as_in_the_paper, terms))
                continue
            work = f"{sure_identity(truth)} {entrant_key(estimator)}" if saving else ""
            key = f"estimates {work} {shape, max_evaluations, seed}"
            jobs.append(Job(key, _fit_each, (estimator, truth, shape, max_evaluations, seed)))
    name = getattr(definition, "name", definition)
    table = np.concatenate(run_jobs(jobs, f"{name}, n = {size}", **running))
    index = pd.MultiIndex.from_product([by_label, range(samples)], names=["estimator", "sample"])
    return pd.DataFrame(table, index, [*true, "loglik"])


def summarise_estimates(estimates: pd.DataFrame, truth: Any) -> pd.DataFrame:
    """Return each estimator's mean, bias and RMSE by parameter, with Monte Carlo standard errors.

    RMSE = √mean(e²) for the errors e, and its standard error is se(mean(e²)) / (2 RMSE).

    Parameters
    ----------
    estimates : pandas.DataFrame
        From `simulated_estimates`.
    truth : model, or dict
        The one that they were simulated from.

    Returns
    -------
    pandas.DataFrame
        Indexed by estimator and parameter: `mean`, `mean_se`, `rmse`, `rmse_se` and `bias`, whose
        standard error is `mean_se`. If some samples had no maximum, `left_out` counts them.
    """
    true = pd.Series(truth if isinstance(truth, Mapping) else model_and_parameters(truth)[1])
    known = isinstance(estimates, pd.DataFrame) and set(true.index) <= set(estimates.columns)
    require(known, "estimates must come from simulated_estimates, with this truth.")
    values = estimates[true.index]
    groups = values.groupby("estimator", sort=False)
    squares = ((values - true) ** 2).groupby("estimator", sort=False)
    rmse = np.sqrt(squares.mean())
    columns = {"mean": groups.mean(), "mean_se": groups.sem(), "rmse": rmse}
    columns.update(rmse_se=squares.sem() / (2 * rmse), bias=groups.mean() - true)
    if values.isna().any(axis=None):
        columns["left_out"] = values.isna().groupby("estimator", sort=False).sum()
    table = Table({name: column.stack(future_stack=True) for name, column in columns.items()})
    return table.rename_axis(["estimator", "parameter"])


@quietly
def _fit_each(
    estimator: Any, truth: Any, shape: tuple[int, int], budget: int, seed: list[int]
) -> Array:
    """Simulate a batch of samples, and fit them one at a time."""
    rng = np.random.default_rng(seed)
    definition, true = model_and_parameters(truth)
    if hasattr(truth, "simulate"):
        records = [truth.simulate(rng=rng, failures=shape[1]) for _ in range(shape[0])]
    else:
        records = [Lifetimes(times, source="simulated") for times in truth.rvs(shape, rng)]
    options: dict[str, Any] = {"method": estimator, "rng": rng, "max_evaluations": budget}
    if estimator in ("highest-peak", "profile"):
        options = {}
    elif estimator == "newton":
        options = {"method": "newton", "start": true}
    rows = np.full((len(records), len(true) + 1), np.nan)
    for row, record in zip(rows, records, strict=True):
        with contextlib.suppress(NoMaximumError):
            found = fit(record, definition, **options)
            row[:] = *found.params.values(), found.loglik
    return rows


@quietly
def _as_in_the_paper(
    estimator: str,
    truth: tuple[float, ...],
    shape: tuple[int, int],
    repetitions: int,
    box: float,
    seed: list[int],
) -> Array:
    """Fit a whole batch of GLFR samples at once, which is what makes 10,000 of them quick."""
    if estimator == "highest-peak":
        return _fit_each(estimator, GLFR(*truth), shape, budget=0, seed=seed)
    rng = np.random.default_rng(seed)
    times = GLFR(*truth).rvs(shape, rng)
    sample = Sample.uncensored(times)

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
