"""Races, the Monte Carlo study, and running them in parallel and in pieces."""

import shutil
import subprocess
import sys
from pathlib import Path

import joblib
import numpy as np
import pandas as pd
import pytest
from scipy import stats

import relmeta as rm
from relmeta.studies import glfr_estimates, likelihood_problem, races, summarise_estimates
from relmeta.studies._statistics import holm
from relmeta.studies.jobs import Job, run_jobs
from relmeta.studies.papers.claims import compare_values

METHODS = ["levy-de", "lambda", "differential_evolution", "dual_annealing", "random"]
QUIET = {"progress": False}


def small_race(**running):
    return rm.race(
        METHODS,
        ["sphere-2", "rastrigin-2"],
        seeds=3,
        max_evaluations=600,
        move=True,
        **QUIET,
        **running,
    )


def small_study(**running):
    return glfr_estimates(
        rm.GLFR(2, 1, 2), 500, 120, ["newton", "annealing"], repetitions=1, **QUIET, **running
    )


@pytest.mark.slow
def test_workers_and_dask_give_the_same_numbers():
    from distributed import Client

    def both(workers):
        return small_race(workers=workers).curves, small_study(workers=workers)

    results = [both(1), both(2)]
    for backend in "multiprocessing", "threading":
        with joblib.parallel_config(backend=backend, n_jobs=2):
            results.append(both(None))
    cluster = {
        "n_workers": 2,
        "threads_per_worker": 1,
        "dashboard_address": None,
        "host": "127.0.0.1",
    }
    with Client(**cluster) as client, joblib.parallel_config(backend="dask"):
        results.append(both(-1))
        assert client.run_on_scheduler(lambda dask_scheduler: dask_scheduler.n_tasks) > 0
    for other in results[1:]:
        for first, second in zip(results[0], other, strict=True):
            pd.testing.assert_frame_equal(first, second, check_exact=True)


@pytest.mark.slow
def test_a_killed_run_resumes(tmp_path):
    script = f"""
import os, relmeta as rm
rm.race({METHODS}, ["sphere-2", "rastrigin-2"], seeds=3, max_evaluations=600, move=True,
        checkpoint={str(tmp_path)!r},
        progress=lambda share: share >= 0.4 and os.kill(os.getpid(), 9))
"""
    assert subprocess.run([sys.executable, "-c", script]).returncode != 0
    saved = {path: path.stat().st_mtime_ns for path in tmp_path.iterdir()}
    assert len(saved) == 12
    pd.testing.assert_frame_equal(
        small_race(checkpoint=tmp_path).runs, small_race().runs, check_exact=True
    )
    assert len(list(tmp_path.iterdir())) == 30
    assert saved == {path: path.stat().st_mtime_ns for path in saved}


def test_a_format_1_checkpoint_still_opens(tmp_path, monkeypatch):
    shutil.copytree(Path(__file__).parent / "checkpoint-format-1", tmp_path, dirs_exist_ok=True)
    monkeypatch.setattr(races, "run_once", None)  # nothing may need to run
    result = rm.race(
        ["levy-de"], ["sphere-2"], seeds=1, max_evaluations=500, checkpoint=tmp_path, **QUIET
    )
    assert result.runs["evaluations"].tolist() == [500]


def test_a_checkpoint_is_not_reused_for_other_work(tmp_path):
    def best(level):
        def method(fun, bounds, max_evaluations, rng):
            fun(np.full(2, level))

        return rm.race([method], ["sphere-2"], seeds=1, checkpoint=tmp_path, **QUIET).runs["value"][
            0
        ]

    assert (best(1.0), best(2.0)) == (2, 8)
    jobs = [Job("one", np.ones, (2,))]
    run_jobs(jobs, "", checkpoint=tmp_path / "more", **QUIET)
    next((tmp_path / "more").iterdir()).write_text("junk")
    with pytest.raises(ValueError, match="damaged"):
        run_jobs(jobs, "", checkpoint=tmp_path / "more", **QUIET)


def test_every_entrant_gets_the_same_budget():
    seen = []

    def counted(x):
        seen.append(x @ x)
        return seen[-1]

    def greedy(fun, bounds, max_evaluations, rng):
        while True:
            fun(rng.uniform(*bounds.T, (7, 2)).T)

    problem = rm.functions.Problem("counted", counted, [(-1, 2)] * 2)
    for method in [*METHODS, greedy]:
        seen.clear()
        run = rm.race(
            [method], [problem], seeds=1, max_evaluations=300, tolerance=0.1, **QUIET
        ).runs.iloc[0]
        values = np.array(seen)
        assert (len(values), run.evaluations, run.value) == (300, 300, values.min())
        assert run.run_length == 1 + np.argmax(values <= 0.1)


def test_points_outside_the_box_do_not_count():
    problem = rm.functions.Problem("slope", np.sum, [(0, 1)])
    result = rm.race({"cheat": lambda fun, *_: fun([-5])}, [problem], seeds=2, **QUIET)
    assert not result.runs["success"].any()


def test_race_statistics():
    problems = [
        "sphere-2",
        likelihood_problem(rm.datasets.load("aarset"), "weibull"),
        rm.datasets.load("bridge"),
    ]
    result = rm.race(["levy-de", "random"], problems, seeds=12, max_evaluations=3000, **QUIET)
    assert result.runs["error"].min() > -1e-6
    for row in result.success_rates().itertuples():
        known = stats.binomtest(row.successes, row.runs).proportion_ci(method="wilson")
        assert (row.lower, row.upper) == pytest.approx(known)
    assert (
        result.run_lengths().xs(3000, level="evaluations")["solved"].tolist()
        == result.success_rates()["rate"].tolist()
    )
    bands = result.convergence()
    assert np.all((bands["lower"] <= bands["median"]) & (bands["median"] <= bands["upper"]))
    tests = result.rank_tests()
    assert tests["winner"].tolist() == ["levy-de"] * 3 and tests["superiority"].min() > 0.9
    assert holm(np.array([0.04, 0.01, 0.03])) == pytest.approx([0.06, 0.03, 0.06])
    assert rm.studies.wilson_interval(81, 263) == pytest.approx(
        (0.2553, 0.3662), abs=5e-5
    )  # Newcombe's


def test_batched_newton_equals_one_fit_at_a_time():
    truth = rm.GLFR(1, 2, 0.5)
    estimates = glfr_estimates(truth, 60, 25, ["newton", "annealing", "highest-peak"], **QUIET)
    samples = truth.rvs((25, 60), np.random.default_rng([0, 60, 0]))
    for i, times in enumerate(samples):
        data = rm.Lifetimes(times)
        alone = rm.fit(data, "glfr", "newton", start=vars(truth))
        assert estimates.loc["newton", i].tolist() == pytest.approx(
            [*alone.params.values(), alone.loglik], abs=1e-4
        )
        *params, loglik = estimates.loc["annealing", i]
        assert rm.GLFR(*params).loglik(data) == pytest.approx(loglik)
        assert estimates.xs(i, level="sample")["loglik"].max() <= alone.reference.loglik + 1e-9


@pytest.mark.parametrize(
    ("params", "paper"),
    [((2, 1, 2), (0.3127, 0.4151, 0.2366)), ((1, 2, 0.5), (0.2481, 0.4267, 0.0429))],
)
@pytest.mark.slow
def test_newton_reproduces_the_papers_rmse(params, paper):
    truth = rm.GLFR(*params)
    summary = summarise_estimates(glfr_estimates(truth, 500, 10_000, ["newton"], **QUIET), truth)
    assert summary["rmse"].tolist() == pytest.approx(paper, rel=0.03)
    assert summary["rmse_se"].tolist() == pytest.approx(summary["rmse"] / np.sqrt(20_000), rel=0.3)


def test_verdicts_follow_from_the_numbers():
    verdicts = [compare_values("", 1, ours, 0.1, corrected=2).verdict for ours in (1.05, 2.05, 3)]
    assert verdicts == ["reproduced", "misprint", "differs"]
