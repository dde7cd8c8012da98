"""How often the interval in a conclusion holds the truth, on simulated records; and its cost."""

import os
import resource
import subprocess
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd
from measure import last_release
from scipy.optimize import brentq

import relmeta as rm
from relmeta.inference import answers_from, best_fit
from relmeta.studies.jobs import Job, run_jobs

SAMPLES, SEED = 300, 1
ROOT = Path(__file__).parents[1]


class Truth(NamedTuple):
    """A way to simulate a record, the figure that is asked of it, and that figure's true value."""

    simulate: Callable
    figure: str
    value: float


def lives(model, size, watched=None, step=0):
    """Each unit is watched for a uniform time up to `watched`, and times are rounded to `step`."""

    def simulate(rng):
        ages = model.rvs(size, rng)
        stops = rng.uniform(0, watched, size) if watched else np.inf
        return rm.Lifetimes(rounded(np.minimum(ages, stops), step), ages > stops)

    return Truth(simulate, "b10", model.ppf(0.1))


def rounded(ages, step, way=np.round):
    return step * np.maximum(way(ages / step), 1) if step else ages


def mixed(weak, strong, share, size, figure):
    def simulate(rng):
        is_weak = rng.random(size) < share
        return rm.Lifetimes(np.where(is_weak, weak.rvs(size, rng), strong.rvs(size, rng)))

    failed = {"b10": 0.1, "median": 0.5}[figure]
    value = brentq(lambda t: share * weak.cdf(t) + (1 - share) * strong.cdf(t) - failed, 0, 1e5)
    return Truth(simulate, figure, value)


def fleet(ends, failures, shape=1.0, scatter=0.0):
    """An average machine has `failures` by the longest end. Rates vary, with variance `scatter`."""
    average = rm.PowerLaw(failures / max(ends) ** shape, shape)

    def simulate(rng):
        levels = rng.gamma(1 / scatter, scatter, len(ends)) if scatter else np.ones(len(ends))
        machines = [rm.PowerLaw(level * average.lambda1, shape) for level in levels]
        ages = [each.simulate(end, rng).times for each, end in zip(machines, ends, strict=True)]
        return rm.Events(ages, ends)

    return Truth(simulate, "mtbf", average.instantaneous_mtbf(max(ends)))


def late_entry(model, size):
    """Units come under watch at a uniform age up to 1,000, and are watched for 500 more."""

    def simulate(rng):
        entry = rng.uniform(0, 1000, size)
        ages = model.isf(model.sf(entry) * rng.random(size))
        return rm.Lifetimes(np.minimum(ages, entry + 500), ages > entry + 500, entry=entry)

    return Truth(simulate, "b10", model.ppf(0.1))


TRUTHS = {
    "Weibull, 25 lives": lives(rm.Weibull(1.5, 1000), 25),
    "gamma, censored": lives(rm.Gamma(2, 500), 60, watched=3000),
    "lognormal, censored": lives(rm.Lognormal(np.log(1000), 1), 60, watched=4000),
    "two kinds of unit": mixed(rm.Weibull(1.5, 15), rm.Weibull(4, 1000), 0.3, 100, "median"),
    "12% weak among 60": mixed(rm.Exponential(1 / 30), rm.Weibull(3, 1000), 0.12, 60, "b10"),
    "15 like machines": fleet([1000] * 15, 7),
    "15 unlike machines": fleet([1000] * 15, 7, scatter=0.5),
    "8 unlike that wear": fleet(np.linspace(300, 1000, 8), 15, shape=2, scatter=0.5),
    "200 rounded lives": lives(rm.Weibull(2, 1000), 200, step=100),
    "late entry": late_entry(rm.Loglogistic(3, 1000), 80),
    "40 like machines, few failures": fleet(np.linspace(400, 1000, 40), 2, shape=1.5),
}


def one_record(name, seed):
    """Return whether each interval held, and its width; and whether the alarm was raised."""
    truth = TRUTHS[name]
    data = truth.simulate(np.random.default_rng([SEED, list(TRUTHS).index(name), seed]))
    comparison = rm.compare(data)
    best = best_fit(comparison, data)
    if truth.figure == "mtbf":
        own = best.indices(data.ends.max(), kind="profile").loc["instantaneous_mtbf"]
    else:
        own = best.b_life(10 if truth.figure == "b10" else 50, kind="profile").iloc[0]
    answers = answers_from(best, comparison, None)
    row = {"alarm": not answers.fits}
    for kind, (_, lower, upper) in ("own", own), ("ours", answers.figures.loc[truth.figure]):
        row[f"{kind} holds"] = lower <= truth.value <= upper
        row[f"{kind} ratio"] = upper / lower if lower else np.inf
    return row


def coverage():
    rows = {}
    for name, truth in TRUTHS.items():
        jobs = [Job("", one_record, (name, seed)) for seed in range(SAMPLES)]
        runs = pd.DataFrame(run_jobs(jobs, name, workers=-1))
        rows[f"{name}: {truth.figure}"] = {
            column: runs[column].median() if "ratio" in column else runs[column].mean()
            for column in runs
        }
    return pd.DataFrame(rows).T.round(3)


def false_alarms():
    """The share of true Weibull samples, of scale 1,000, whose fit fails the check."""
    ways = {
        "exact": lambda ages: ages,
        "nearest 100": lambda ages: rounded(ages, 100),
        "up to 100": lambda ages: rounded(ages, 100, np.ceil),
        "down to 100": lambda ages: rounded(ages, 100, np.floor),
        "two digits": lambda ages: np.array([float(f"{age:.2g}") for age in ages]),
    }
    rng, rows = np.random.default_rng(SEED), {}
    for shape, size in (0.7, 25), (0.7, 200), (0.7, 2000), (2, 25), (2, 200), (2, 2000):
        samples = rm.Weibull(shape, 1000).rvs((SAMPLES, size), rng)
        rows[shape, size] = {
            name: np.mean([fails(rm.Lifetimes(way(ages))) for ages in samples])
            for name, way in ways.items()
        }
    return pd.DataFrame(rows).T.round(3)


def fails(data):
    return rm.fit(data, "weibull").check().passed is False


def cpu_seconds(folder, path):
    """Of `relmeta fit`, as the package in this folder does it."""

    def so_far():
        usage = resource.getrusage(resource.RUSAGE_CHILDREN)
        return usage.ru_utime + usage.ru_stime

    started = so_far()
    environment = os.environ | {"PYTHONPATH": str(folder), "OPENBLAS_NUM_THREADS": "1"}
    command = [sys.executable, "-m", "relmeta", "fit", path]
    subprocess.run(command, cwd=folder, env=environment, check=True, capture_output=True)
    return so_far() - started


def cost():
    """The lesser of two runs, turn about with the last release."""
    catalogue, rng = rm.datasets.catalogue(), np.random.default_rng(SEED)
    records = catalogue.index[catalogue["kind"].isin(["lifetimes", "events"])]
    paths = [ROOT / "data" / f"{name}.csv" for name in records]
    long_records = {
        "100,000 Weibull lives": lives(rm.Weibull(2, 1000), 100_000, watched=3000),
        "100,000 exponential lives": lives(rm.Exponential(0.001), 100_000),  # five models tie
        "100,000 of two kinds": mixed(rm.Weibull(1.5, 15), rm.Weibull(4, 1e3), 0.3, 100_000, "b10"),
        "100,000 repairs": fleet(np.linspace(500, 1000, 1000), 170, shape=2, scatter=0.5),
    }
    rows = {}
    with last_release() as released, tempfile.TemporaryDirectory() as folder:
        for name, truth in long_records.items():
            paths.append(Path(folder) / f"{name}.csv")
            truth.simulate(rng).to_frame().to_csv(paths[-1], index=False)
        for path in paths:
            runs = [[cpu_seconds(each, path) for each in (released, ROOT)] for _ in range(2)]
            before, now = np.min(runs, axis=0)
            rows[path.stem] = {"released": before, "extra": now - before, "ratio": now / before}
    return pd.DataFrame(rows).T.round(2)


def main():
    for table in coverage, false_alarms, cost:
        print(f"\n{table.__name__}\n{table().to_string()}", flush=True)


if __name__ == "__main__":
    main()
