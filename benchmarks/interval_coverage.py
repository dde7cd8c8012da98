"""How often each kind of 95% interval holds the true value, on simulated data."""

import warnings

import numpy as np
import pandas as pd

import relmeta as rm
from relmeta.studies.jobs import Job, run_jobs

SAMPLES, RESAMPLES, SIZES = 200, 99, (30, 200)
KINDS = ("wald", "profile", "bootstrap")


def truth(model, size):
    if model == "improved-nhpp":  # one system watched to age 1, expecting `size` failures
        return rm.ImprovedNHPP(0.3 * size, 0.7 * size, 4)
    return rm.GLFR(2, 1, 2) if model == "glfr" else rm.WaveI(0.12, 0.0023)


def one_sample(model, size, seed):
    """Return hits (kinds, quantities), with a last column for whether Wald fell back."""
    warnings.simplefilter("ignore", rm.IntervalWarning)
    rng, source = np.random.default_rng([seed, size]), truth(model, size)
    repairable = model == "improved-nhpp"
    data = source.simulate(1.0, rng) if repairable else rm.Lifetimes(source.rvs(size, rng))
    true = [*vars(source).values(), source.intensity(1.0) if repairable else source.ppf(0.1)]
    fit, rows = rm.fit(data, model), []
    likelihood = fit._likelihood

    def quantities(theta):  # the parameters and one prediction, from one set of resamples
        if repairable:
            extra = likelihood.predict("hazard", np.ones(1), theta)
        else:
            extra = likelihood.age_at(-np.log([0.9]), theta)
        return np.vstack([likelihood.family.free_in_unit(theta, likelihood.unit), np.log(extra.T)])

    for kind in KINDS:
        table = fit._table(
            quantities, pd.RangeIndex(len(true)), 0.95, kind, rng=rng, resamples=RESAMPLES
        )
        rows.append([*((table.lower <= true) & (true <= table.upper)), table.attrs["kind"] != kind])
    return np.array(rows)


def main():
    rows = {}
    for model in "glfr", "wave-1", "improved-nhpp":
        for size in SIZES:
            jobs = [Job("", one_sample, (model, size, seed)) for seed in range(SAMPLES)]
            shares = 100 * np.mean(run_jobs(jobs, f"{model} {size}", workers=-1), axis=0)
            names = [*vars(truth(model, size)), "intensity" if "nhpp" in model else "B10"]
            for i, name in enumerate(names):
                rows[model, size, name] = shares[:, i]
            print(
                f"{model}, n = {size}: Wald fell back to profile in {shares[0, -1]:.1f}%",
                flush=True,
            )
    print(pd.DataFrame(rows, index=KINDS).T.round(1).to_string())


if __name__ == "__main__":
    main()
