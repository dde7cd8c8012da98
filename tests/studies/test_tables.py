"""A race's tables, against pandas and SciPy working on its runs."""

import pickle
import re
import shutil
import threading
import warnings

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pin
import pytest
from scipy import stats
from swarm import swarm

import relmeta as rm
from relmeta.optimize.functions import Problem
from relmeta.studies import jobs, likelihood_problem, simulated_estimates, summarise_estimates

QUICK = {"seeds": 4, "max_evaluations": 400, "progress": False}
OPTIMUM, PEAK = 0.9999546746768, -233.14474  # of the overspeed system, and of the GLFR on aarset


def deep(x):
    return x @ x - 70


@pytest.fixture(scope="module")
def race():
    problems = [
        "rosenbrock-2",
        "overspeed",
        likelihood_problem(rm.datasets.load("aarset"), "glfr"),
        Problem("deep & wide_1", deep, [(-1, 2)] * 2, minimum=None),
    ]
    return rm.race([swarm, "levy-de", "differential_evolution"], problems, **QUICK)


def test_the_table_is_in_each_problems_own_terms(race):
    table = race.table()
    assert list(table) == ["best", "mean", "worst", "sd", "reference"]
    system = rm.datasets.load("overspeed").name
    for (problem, method), runs in race.runs.groupby(["problem", "method"]):
        values, reference = runs["value"], {"rosenbrock-2": 0}.get(problem, np.nan)
        best, worst = values.min(), values.max()
        if problem == "glfr":
            values, reference = PEAK - values, PEAK
        elif problem == system:
            values, reference = 1 - (1 - OPTIMUM) / (1 - values), OPTIMUM
        if problem in ("glfr", system):
            best, worst = values.max(), values.min()
        expected = [best, values.mean(), worst, reference]
        row = table.loc[problem, method]
        assert row.drop("sd").tolist() == pytest.approx(expected, rel=3e-8, nan_ok=True)
        assert row["sd"] == pytest.approx(values.std(), rel=1e-4)


def test_the_best_run_comes_back_as_a_design_a_fit_or_a_point(race):
    table = race.table()
    design = race.best(method="swarm", problem="overspeed")
    assert design.method == "swarm" and design.feasible and design.reference.proved
    assert design.reliability == table.loc[(design.problem.name, "swarm"), "best"]
    assert design.mpi == pytest.approx(rm.redundancy.mpi(OPTIMUM, design.reliability))
    fit = race.best(problem="glfr")
    assert fit.distribution.loglik(fit.data) == pytest.approx(table.loc["glfr", "best"].max())
    assert fit.gap == pytest.approx(race.runs.query("problem == 'glfr'")["value"].min(), abs=1e-9)
    found = race.best(swarm, "deep & wide_1")
    assert deep(found.x) == found.fun == table.loc[("deep & wide_1", "swarm"), "best"]
    for wrong, message in ({}, "problem="), ({"problem": "glfr", "method": "lambda"}, "method="):
        with pytest.raises(ValueError, match=message):
            race.best(**wrong)
    again = pickle.loads(pickle.dumps(race))
    assert again.best(problem="glfr").params == fit.params and again.table().equals(table)


def test_latex_tells_the_results_apart_and_keeps_text_as_text(race):
    table = race.table()
    latex = table.to_latex(caption="Results")
    assert r"deep \& wide\_1" in latex and r"differential\_evolution" in latex
    assert r"\caption{Results}" in latex and "NaN" not in latex and "multirow" not in latex
    rows = [line for line in latex.splitlines() if line.count(" & ") == 6][1:]
    printed = [[cell.strip(" $") for cell in row.split(" & ")[2:5]] for row in rows]
    numbers = [[float(re.sub(r" \\times 10\^\{(.*)\}", r"e\1", c)) for c in row] for row in printed]
    exact = table[["best", "mean", "worst"]].to_numpy()
    assert numbers == pytest.approx(exact, rel=1e-3)
    for rows in slice(3, 6), slice(6, 9):  # the reliabilities and the log-likelihoods
        assert len(np.unique(numbers[rows])) == len(np.unique(exact[rows]))
    assert "&amp;" in table._repr_html_() and "reliability" in repr(table.iloc[3:6, :2])


def test_a_table_keeps_its_digits_when_it_is_rearranged(race):
    table = race.table()
    optimum = table.as_text().iloc[3, -1]
    assert optimum.startswith("0.99995")
    for other in table.T, table.rename(columns=str.title), table.iloc[3:6].droplevel(0).T:
        assert f"${optimum}$" in other.to_latex() and "('" not in other.to_latex()
    assert "$0.99995$" in table.round(5).to_latex()  # and no invented zeros
    assert r"p\_adjusted" in race.rank_tests().to_latex()
    assert "multirow" not in table.to_latex(float_format="%.3f")
    assert repr(table.iloc[:0])


def test_friedmans_test(race):
    with pytest.warns(UserWarning, match="too few problems"):
        assert "too few" in repr(race.friedman())
        rm.plots.rank_plot(race)
    problems = [f"{name}-{n}" for name in ("sphere", "ackley", "levy", "sin20") for n in (1, 2, 5)]
    methods = ["random", "levy-de", "immune-clone"]
    larger = rm.race(methods, problems, seeds=3, max_evaluations=200, progress=False)
    with warnings.catch_warnings(action="error"):
        ranks = larger.friedman()
    medians = larger.runs.pivot_table("error", "problem", "method", "median")[methods]
    assert ranks["mean_rank"].tolist() == pytest.approx(stats.rankdata(medians, axis=1).mean(0))
    assert ranks.attrs["p_value"] == pytest.approx(
        stats.friedmanchisquare(*medians.T.values).pvalue
    )
    # Demšar, "Statistical comparisons of classifiers over multiple data sets": q = 2.343.
    assert ranks.attrs["critical_difference"] == pytest.approx(2.343 / np.sqrt(6), rel=1e-3)


def test_friedmans_test_with_ties(rng):
    from relmeta.studies._statistics import friedman_p_value

    scores = pd.DataFrame(rng.integers(3, size=(12, 4)))
    expected = stats.friedmanchisquare(*scores.T.values).pvalue
    assert friedman_p_value(scores.rank(axis=1)) == pytest.approx(expected)
    assert friedman_p_value(pd.DataFrame(np.full((3, 2), 1.5))) == 1


def test_what_needs_an_unknown_minimum_says_so(race):
    for name in "success_rates", "run_lengths", "targets_reached":
        with pytest.warns(UserWarning, match="not known for deep"):
            getattr(race, name)()
    assert len(race.rank_tests()) == 12 and "not known" in repr(race)
    alone = rm.race("random", unknown := Problem("p", deep, [(-1, 2)], minimum=None), **QUICK)
    assert alone.runs[["error", "success", "run_length"]].isna().all(axis=None)
    assert "reference" not in alone.table() and alone.best().fun < -69.9
    assert "best value found" in rm.plots.convergence_plot(alone).get_ylabel()
    with pytest.raises(ValueError, match="minimum"):
        alone.success_rates()
    with pytest.raises(ValueError, match="minimum"):
        rm.race("random", unknown, stop_early=True)


def test_a_value_below_the_stated_minimum_is_warned_of():
    with pytest.warns(UserWarning, match="reached -70.*minimum=None"):
        result = rm.race(["levy-de", "random"], Problem("p", deep, [(-1, 2)]), **QUICK)
    assert "minimum=None" in repr(result) and "reference" not in result.table()
    ours, chance = result.runs["value"].to_numpy().reshape(2, -1)
    assert result.rank_tests()["superiority"].tolist() == [np.mean(ours[:, None] < chance)]
    with warnings.catch_warnings(action="error"):
        rm.race("levy-de", Problem("p", deep, [(-1, 2)], minimum=-69.99999), **QUICK)


def test_box_plots(race):
    for problem, measure in race.results().attrs["measures"].items():
        assert rm.plots.box_plot(race, problem).get_xlabel() == measure
    assert rm.plots.box_plot(race, "overspeed").get_xlabel() == "reliability"
    plt.close("all")


def test_infeasible_runs_are_counted_and_not_averaged():
    def greedy(fun, bounds, budget, rng):
        fun(bounds[:, rng.integers(2)])  # the least of everything, or the most

    result = rm.race(greedy, "overspeed", seeds=8, progress=False)
    row = result.table().iloc[0]
    assert 0 < row["feasible"] == np.sum(result.runs["value"] <= 1) < 8
    assert row["best"] == row["worst"] == 0.5**4


def flaky(fun, bounds, budget, rng):
    fun(rng.uniform(*bounds.T))
    if rng.random() < 0.5:
        raise RuntimeError("out of luck")


def test_finished_runs_are_not_lost(tmp_path):
    options = {"seeds": 8, "max_evaluations": 50, "checkpoint": tmp_path, "progress": False}
    with pytest.warns(UserWarning, match=r"\d of the 8 runs of flaky failed.*out of luck") as said:
        result = rm.race([flaky, "random"], "sphere-2", **options)
    assert np.isfinite(result.runs["value"]).all() and "flaky" in repr(result)
    failed = int(str(said[0].message)[0])
    assert result.table()["failed"].tolist() == [failed, 0]
    assert len(list(tmp_path.iterdir())) == 16 - failed
    with pytest.raises(ValueError, match="Every run failed.*<lambda> ended without"):
        rm.race(lambda *_: None, "sphere-2", **QUICK)


@pytest.mark.slow
def test_two_workers_and_a_checkpoint_keep_the_best_point(tmp_path, monkeypatch):
    alone = rm.race(swarm, "overspeed", **QUICK)
    rm.race(swarm, "overspeed", workers=2, checkpoint=tmp_path, **QUICK)
    monkeypatch.setattr(jobs, "_run", None)  # nothing may need to run
    resumed = rm.race(swarm, "overspeed", checkpoint=tmp_path, **QUICK)
    assert resumed.best().reliabilities == alone.best().reliabilities


def test_only_the_best_run_of_a_released_checkpoint_is_run_again(tmp_path, monkeypatch):
    shutil.copytree(pin.HERE / "0a325ae" / "checkpoint", tmp_path, dirs_exist_ok=True)
    calls, minimize = [], rm.minimize
    counting = lambda *a, **k: calls.append(a[2]) or minimize(*a, **k)  # noqa: E731
    monkeypatch.setattr("relmeta.studies._runner.minimize", counting)
    options = {"seeds": 1, "max_evaluations": 900, "checkpoint": tmp_path, "progress": False}
    result = rm.race(["levy-de", "annealing", "random"], "bridge", **options)
    best = result.table()["best"].max()
    assert not calls
    assert result.best().reliability == pytest.approx(best, abs=1e-9) and len(calls) == 1


def test_a_race_pickles_whatever_its_problems_hold():
    lock = threading.Lock()

    def cumulative(t, rate):
        with lock:
            return rate * t

    problem = likelihood_problem(rm.Lifetimes([1, 2, 4]), cumulative)
    result = rm.race("random", problem, **QUICK)
    assert pickle.loads(pickle.dumps(result)).runs.equals(result.runs)


def test_runs_of_ones_own_are_scored_as_a_race():
    problem = rm.functions.problem("sphere")
    runs = [rm.minimize(problem.fun, problem.bounds, rng=i, max_evaluations=900) for i in range(5)]
    result = rm.studies.race_of({"mine": runs}, problem, 900, tolerance=1e-5)
    assert result.runs["value"].tolist() == [run.fun for run in runs]
    assert result.runs["success"].tolist() == [run.fun <= 1e-5 for run in runs]
    with pytest.raises(ValueError, match="same budget"):
        rm.studies.race_of({"mine": runs}, problem, 800)


def test_bias_and_rmse_agree_with_theory():
    """The estimate of a rate from n lives has the mean n/(n − 1) times the truth."""
    n = 10
    rmse = 2 * np.sqrt((n + 2) / ((n - 1) * (n - 2)))
    for truth in rm.Exponential(2), rm.Poisson(2):
        found = simulated_estimates(truth, n, 600, "highest-peak", progress=False)
        row = summarise_estimates(found, truth).iloc[0]
        assert abs(row["bias"] - 2 / (n - 1)) < 3 * row["mean_se"] < 0.11
        assert abs(row["rmse"] - rmse) < 3 * row["rmse_se"]


def plain_weibull(t, shape, scale):
    return (t / scale) ** shape


def test_a_study_of_ones_own_model_and_method(tmp_path, capsys):
    estimators, true = ["highest-peak", "newton", swarm], {"shape": 2.0, "scale": 50.0}
    options = {"max_evaluations": 1000, "progress": False}
    built_in = simulated_estimates(rm.Weibull(**true), 30, 2, "highest-peak", **options)
    options |= {"model": plain_weibull, "checkpoint": tmp_path}
    own = simulated_estimates(true, 30, 2, estimators, **options)
    for label in "highest-peak", "newton", "swarm":
        assert own.loc[label].to_numpy() == pytest.approx(built_in.to_numpy(), rel=0.02)
    assert summarise_estimates(own, true).index[-1] == ("swarm", "scale")
    assert simulated_estimates(true, 30, 2, estimators, **options).equals(own)
    assert "reusing 3 of 3" in capsys.readouterr().err
    glfr = rm.studies.glfr_estimates(
        rm.GLFR(2, 1, 2), 40, 2, ["highest-peak", swarm], max_evaluations=1000, progress=False
    )
    assert (
        (glfr.loc["highest-peak", "loglik"] - glfr.loc["swarm", "loglik"]).between(-1e-9, 5).all()
    )


def test_samples_with_no_maximum_are_counted():
    truth = rm.ImprovedNHPP(1, 0.01, 1.2)
    found = simulated_estimates(truth, 4, 20, "highest-peak", progress=False)
    missing = found["loglik"].isna().sum()
    assert missing > 0 and summarise_estimates(found, truth)["left_out"].tolist() == [missing] * 3
