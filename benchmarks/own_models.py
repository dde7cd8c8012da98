"""How often the wide search finds the top: built-in models as plain functions, and ten others."""

import sys
import warnings
from pathlib import Path

import numpy as np
from joblib import Parallel, delayed

sys.path.insert(0, str(Path(__file__).parents[1] / "tests" / "support"))
import plain_models as cases  # noqa: E402

import relmeta as rm  # noqa: E402


def covers(seed):
    """Whether the Weibull's profile intervals hold the truth, with inspections and late entry."""
    warnings.simplefilter("ignore", rm.IntervalWarning)
    truth = rm.Weibull(1.8, 100)
    fit = rm.fit(cases.field_record(truth, 60, np.random.default_rng([seed, 1])), "weibull")
    limits = np.vstack([fit.intervals(kind="profile"), fit.b_life(10, kind="profile")])
    true = [truth.shape, truth.scale, truth.ppf(0.1)]
    return (limits[:, 1] <= true) & (true <= limits[:, 2])


def report(name, outcomes):
    """An outcome is how far the fit fell short, or NaN if it reported no maximum."""
    outcomes = np.array(outcomes)
    misses = {int(i): round(outcomes[i], 4) for i in np.flatnonzero(outcomes > 1e-3)}
    print(
        f"{name}: {np.sum(np.abs(outcomes) <= 1e-3)} of {len(outcomes)} within 0.001, "
        f"{np.sum(outcomes < -1e-3)} higher, no maximum in {np.flatnonzero(np.isnan(outcomes))}, "
        f"missed {misses}",
        flush=True,
    )


def main():
    with Parallel(-1) as parallel:
        for name in cases.BUILT_IN:
            report(name, parallel(delayed(cases.behind_the_scan)(name, s) for s in range(100)))
        for name in cases.LITERATURE:
            report(name, parallel(delayed(cases.behind_a_search)(name, s) for s in range(20)))
        hits = parallel(delayed(covers)(seed) for seed in range(500))
    print("Weibull profile coverage of shape, scale and B10:", np.mean(hits, axis=0))
