"""Where a lesson draws a conclusion from a run, run the lesson's own code and check it.

A conclusion should not hang on its seed. To shift every seed in the lessons:

    RELMETA_SALT=1 pytest tests/course/test_lesson_claims.py
"""

import ast
import contextlib
import functools
import io
import os
import re
import warnings
from pathlib import Path
from types import SimpleNamespace

import matplotlib.pyplot as plt
import nbformat
import numpy as np
import pytest
from pytest import approx

import relmeta as rm

NOTEBOOKS = Path(__file__).parents[2] / "notebooks"
SALT = 1000 * int(os.environ.get("RELMETA_SALT", "0"))
SEEDED_BY_DEFAULT = {"rm.race", "rm.reproduce", "glfr_estimates"}

pytestmark = pytest.mark.slow


def salted(seed):
    return seed + SALT if isinstance(seed, int) else seed


class Salter(ast.NodeTransformer):
    """Pass each seed through `salted`, but for those that place a test function's minimum."""

    @staticmethod
    def wrap(seed):
        return ast.Call(ast.Name("salted", ast.Load()), [seed], [])

    def visit_Call(self, call):
        self.generic_visit(call)
        name = ast.unparse(call.func)
        if name.endswith("default_rng"):
            call.args = [self.wrap(call.args[0])]
        if name in SEEDED_BY_DEFAULT and all(word.arg != "rng" for word in call.keywords):
            call.keywords.append(ast.keyword("rng", ast.Constant(0)))
        for word in call.keywords:
            if word.arg == "rng" and not name.endswith(".moved"):
                word.value = self.wrap(word.value)
        return call

    def visit_Dict(self, literal):
        self.generic_visit(literal)
        for position, key in enumerate(literal.keys):
            if getattr(key, "value", None) == "rng":
                literal.values[position] = self.wrap(literal.values[position])
        return literal


class Lesson:
    """A lesson's code, run only as far as it is asked for, without explorers or exercises."""

    def __init__(self, number):
        (path,) = NOTEBOOKS.glob(f"{number}_*.ipynb")
        self.cells = [
            cell.source
            for cell in nbformat.read(path, 4).cells
            if cell.cell_type == "code"
            and not cell.id.startswith("exercise-")
            and not cell.source.startswith("explore.")
        ]
        self.names, self.history = {"salted": salted, "__name__": "lesson"}, []

    def after(self, text):
        """Return the variables after the first cell that holds `text`.

        Among them, `shown` is that cell's result and `printed` is what it printed.
        """
        wanted = [text in source for source in self.cells].index(True)
        while len(self.history) <= wanted:
            self.run(self.cells[len(self.history)])
            self.history.append(SimpleNamespace(**self.names))
        return self.history[wanted]

    def run(self, source):
        tree = Salter().visit(ast.parse(source.replace("\nsetup()", "\n")))
        if isinstance(tree.body[-1], ast.Expr):
            tree.body[-1] = ast.Assign([ast.Name("shown", ast.Store())], tree.body[-1].value)
        with warnings.catch_warnings(), contextlib.redirect_stdout(io.StringIO()) as printed:
            warnings.simplefilter("ignore", rm.IntervalWarning)  # lesson 03-2 means to use Wald
            exec(compile(ast.fix_missing_locations(tree), "<lesson>", "exec"), self.names)
        self.names["printed"] = printed.getvalue()
        plt.close("all")


lesson = functools.cache(Lesson)


def after(number, text):
    return lesson(number).after(text)


def test_00_the_promise_and_its_interval():
    assert after("00", "fit.b_life").shown.iloc[0].round().tolist() == [28, 16, 41]


def test_00_the_hill_climber_reaches_the_top():
    run = after("00", "path = [point]")
    assert run.loglik(*run.point) == approx(run.fit.loglik, abs=0.01)


def test_00_the_hasty_search_stops_short_by_less_than_the_uncertainty():
    assert 0.001 < after("00", "hasty =").hasty.gap < 2


def test_01_comparison_gets_out_of_the_cycle():
    evolve = after("01", "def evolve").evolve
    alone, compared = evolve(False), evolve(True)
    assert alone[-1] == alone[0] > compared[-1]
    assert compared[-1] < 2 * 0.008**2  # within one step of the grid, in both variables


def test_01_the_chances_of_the_three_shifts():
    assert after("01", "shifts =").shares == approx([0.64, 0.32, 0.04], abs=0.01)


def test_02_the_stated_loop_finds_the_right_dimple_and_stops():
    assert 0.01 < after("02", "population, stated =").stated[-1] < 1
    assert after("02", "agreement =").agreement[0] == 1


def test_02_freezing_buys_decimals():
    assert min(after("02", "population, frozen =").frozen) < 1e-10


def test_02_the_refined_method_follows_the_valley():
    runs = after("02", "harder =").runs
    assert runs["lambda-refined"].fun < 1e-8 and runs["lambda"].fun > 1


def test_02_the_small_budget_is_hard_on_the_plain_method():
    table = after("02", "findings =").table
    assert np.sum(table["plain"] > table["paper"]) >= 7
    assert np.sum(table["plain"] > table["refined"]) >= 8


def test_03_1_leaving_out_survivors_doubles_the_rate():
    run = after("03-1", "watched =")
    rates = {name: failures / hours for name, (failures, hours) in run.estimates.items()}
    assert rates["survivors left out"] / rates["nothing censored"] == approx(2, abs=0.2)


def test_03_1_newton_converges_from_near_and_overshoots_from_far():
    run = after("03-1", "def slope")
    assert run.rate == approx(run.best)
    near, far = (rate - run.slope(rate) / run.curvature(rate) for rate in (0.0184, 0.0186))
    assert near > 0 > far


def test_03_1_only_the_bootstrap_is_a_few_points_short():
    coverage = after("03-1", "coverage =").coverage
    assert [coverage["Wald"], coverage["likelihood ratio"]] == approx([0.95, 0.95], abs=0.012)
    assert 0.9 < coverage["bootstrap"] < 0.935


def test_03_3_the_longest_gap_is_too_long():
    assert after("03-3", "still_working =").scores[-1] > 7


def test_03_3_the_wave_gains_more_than_luck_which_often_gains_nothing():
    run = after("03-3", "lucky_gains")
    assert max(run.lucky_gains) < 8 and 11.5 < run.gain(run.gaps) < 12
    assert np.mean(np.array(run.lucky_gains) < 1e-6) > 0.2
    assert np.mean(np.array(run.lucky_gains) > 2) < 0.08


def test_03_3_the_mining_machines_wave_is_too_close_to_call():
    gaps = rm.datasets.load("lhd_hydraulics").gaps()
    assert after("03-3", "lucky_gains").gain(gaps) == approx(1.2, abs=0.05)
    assert rm.compare(gaps, ["exponential", "wave-1"])["delta"].max() < 1
    test = rm.likelihood_ratio_test(
        gaps, "exponential", "wave-1", bootstrap=True, resamples=299, rng=SALT
    )
    assert test.p_value == approx(1 / 15, abs=0.045)


def test_03_3_three_textbook_models_beat_the_wave():
    assert after("03-3", "ranking =").ranking.index[3] == "wave-1"


def test_03_3_only_the_winners_interval_is_too_narrow():
    known, winner, tied = after("03-3", "held =").held.values()
    assert min(known, tied) >= 89 and 55 <= winner <= 78


@pytest.mark.parametrize("number", ["03-3", "04", "06-1"])
def test_the_papers_models_fail_the_check_on_their_records(number):
    assert not after(number, ".check()").shown.passed


def test_03_3_the_long_gaps_came_early():
    run = after("03-3", "early, late =")
    assert run.early > 10 * run.late


def test_03_2_the_lambda_algorithm_reaches_the_summit():
    assert after("03-2", "found = rm.fit").found.gap < 0.01


def test_03_2_the_ceiling_is_never_below_the_profile():
    run = after("03-2", "def ceiling")
    for a, b in (0.001, 0.3), (0.08, 0.09), (0.12, 0.122), (0.25, 0.3):
        assert run.ceiling(a, b) >= max(map(run.profile, np.linspace(a, b, 40)))


def test_03_2_wald_leaves_out_the_shoulder():
    run = after("03-2", "limits = {}")
    peaks = run.fit.peaks
    assert (peaks["loglik"].max() - peaks["loglik"]).tolist() == approx([0, 0, 1.6], abs=0.05)
    assert run.limits["profile"]["lower"] < peaks["alpha"].iloc[2] < run.limits["wald"]["lower"]


def test_03_2_only_the_profile_interval_keeps_its_promise():
    held = after("03-2", "held =").held
    assert held["profile"] >= 52 and held["wald"] <= 47


def test_03_2_newton_misses_the_top_in_some_runs():
    assert after("03-2", "hits =").hits["Newton"] < 14


def test_04_heat_helps_and_guarantees_nothing():
    cold, hot = after("04", "arrived").arrived.values()
    assert cold < hot < 20


def test_04_the_highest_peak_is_the_worst_estimator():
    rmse = after("04", "summary, rmse =").rmse
    assert [rmse["newton"], rmse["annealing"]] == approx([0.533, 0.501], abs=0.06)
    assert rmse["highest-peak"] > 1.2 * max(rmse["newton"], rmse["annealing"])


def test_04_annealing_misses_as_often_as_newton_at_margins_that_matter():
    missed = after("04", "top, missed =").missed
    assert missed[0.001][1] > missed[0.001][0] + 0.3
    for newton, annealing in missed[0.1], missed[0.5]:
        assert -0.03 < annealing - newton < 0.1


def test_04_only_the_highest_peak_often_ends_at_zero():
    estimates = after("04", "summary, rmse =").estimates
    at_zero = (estimates["alpha"] < 0.02).groupby("estimator").mean()
    assert max(at_zero["newton"], at_zero["annealing"]) < 0.07 < 0.2 < at_zero["highest-peak"]


def test_04_the_advantage_comes_from_the_wall():
    run = after("04", "variants =")
    near, far, still = (np.mean(errors**2 - run.newton**2) for errors in run.variants.values())
    assert still < near < min(far, 0) and abs(far) < 0.025


def test_04_rival_peaks_give_nearly_the_same_curve():
    run = after("04", "fit.peaks.to_numpy()")
    curves = [rm.GLFR(*peak[:3]).sf(run.t) for peak in run.fit.peaks.to_numpy()]
    assert len(curves) == 3 and np.ptp(curves, axis=0).max() < 0.05


def test_05_1_runs_of_differential_evolution_disagree():
    counts = re.findall(r"counts (\[.*\])", after("05-1", "def evolve").printed)
    assert len(counts) == 4 and len(set(counts)) > 1


def test_05_2_one_range_is_dropped_and_the_other_kept():
    failures = after("05-2", "def failures_per_million").failures_per_million
    assert failures(50, 135) < failures(45, 130) < failures(120, 75)


def test_05_2_the_proof_refuses_chens_design():
    assert "Disproved" in str(after("05-2", "chen =").shown)


def test_05_2_only_money_has_a_shadow_price():
    prices = after("05-2", "shadow_prices").shown["shadow_price"]
    assert prices["cost"] > 0 and prices["volume"] == prices["weight"] == 0


def test_05_3_greed_falls_short_of_the_proved_best():
    run = after("05-3", "best = rm.allocate")
    assert run.spare.tolist() == [9, 0]
    assert run.greedy + 0.04 < run.proved == approx(run.best.reliability)
    assert len(run.visited) < run.combinations / 100


def test_05_3_the_heuristic_is_respectable_but_not_the_best():
    run = after("05-3", "heuristics =")
    for found in run.heuristics:
        assert 1.001 < found.unreliability / run.optimum.unreliability < 1.5


def test_05_3_the_last_of_the_reliability_costs_20():
    run = after("05-3", "cheapest =")
    assert run.network.to_frame()["criticality"].sum() > 1
    assert run.optimum.used["cost"] - run.cheapest.used["cost"] == 20
    assert run.optimum.reliability - 0.98 == approx(0.007, abs=0.0005)


def test_06_1_every_run_ends_close_and_some_stall():
    ends = [shortfall[-1] for shortfall in after("06-1", "shortfalls =").shortfalls]
    assert min(ends) > -1e-6 and np.median(ends) < 0.1 and 1e-5 < max(ends) < 2


def test_06_1_the_best_fit_rounds_off_the_corner():
    run = after("06-1", "shortfalls =")
    assert round(float(run.fit.distribution.expected_failures(19_000))) == 23
    assert np.sum(run.ages < 19_000) == 17


def test_06_1_the_papers_settings_find_the_peak():
    assert after("06-1", "PAPER_SETTINGS").found.gap < 0.05


def test_06_1_the_likelihood_passes_its_peak():
    run = after("06-1", "betas =")
    assert run.loglik(run.betas[-1], 1 / run.n) > run.fit.loglik + 10


def test_06_2_the_trend_is_real():
    run = after("06-2", "laplace =")
    assert 7 < run.laplace == approx(run.shown["statistic"].item())


def test_06_2_the_constant_term_earns_its_place():
    assert after("06-2", "likelihood_ratio_test").test.p_value <= 0.02


def test_06_2_the_model_expects_too_many_of_the_last_failures():
    run = after("06-2", "indices =")
    now, lifetime = run.indices.loc["instantaneous_mtbf"], run.indices.loc["cumulative_mtbf"]
    assert (round(now.estimate), round(lifetime.estimate)) == (81, 359)
    run = after("06-2", "so_few =")
    assert 17 < run.expected < 20 and run.so_few < 0.05


def test_07_either_method_can_win_on_a_chosen_seed():
    de, clone = after("07", "errors =").errors.values()
    assert any(de < 0.5 * clone) and any(clone < 0.9 * de)
    assert any(de < 1e-4) and any(de > 0.9)


def test_07_homing_is_perfect_until_the_minimum_moves():
    for cell, rate in ("def homing", 1), ("move=True", 0):
        runs = after("07", cell).shown.runs
        assert runs.loc[runs["method"] == "homing", "success"].mean() == rate


def test_07_identical_methods_often_have_a_winner_until_holm():
    as_they_stand, corrected = after("07", "fooled =").fooled.values()
    assert 13 <= as_they_stand <= 28 and corrected <= 5


def test_07_where_our_methods_lose():
    run, four = after("07", "wins ="), ["lambda", "annealing", "levy-de", "immune-clone"]
    assert (run.wins.idxmax(), run.wins[four].idxmin()) == ("dual_annealing", "lambda")
    rates = run.result.runs.groupby(["problem", "method"])["success"].mean()
    bowl, dimples, valley = (rates[problem.name] for problem in run.problems[:3])
    assert bowl["levy-de"] == 1 and dimples["levy-de"] < 0.5
    assert dimples["lambda-refined"] > dimples[four].max()
    assert valley[four].drop("levy-de").max() <= 0.2 < valley["levy-de"] < 1


def test_07_the_papers_settings_do_worse_than_ours_for_two_of_the_four():
    run = after("07", "as_printed =")
    ours, papers = (
        r.runs.groupby(["method", "problem"])["success"].sum() for r in (run.result, run.papers)
    )
    assert papers["immune-clone"].sum() == 0 and ours["immune-clone"].sum() > 30
    assert papers["annealing", "sphere-4, moved"] < 18 < ours["annealing", "sphere-4, moved"]
    assert abs(papers["levy-de"].sum() - ours["levy-de"].sum()) <= 10
    assert max(papers["lambda"].sum(), ours["lambda"].sum()) <= 4


def test_07_the_swarms_honest_conclusion():
    final = after("07", "final =").final
    dimples, _, bridge = final.runs["problem"].unique()
    winners = (
        final.rank_tests().query("first == 'swarm'").set_index(["second", "problem"])["winner"]
    )
    assert winners["random"][[dimples, bridge]].tolist() == ["swarm"] * 2
    assert winners["random", "glfr"] != "random"
    assert "swarm" not in winners["levy-de"].tolist() and winners["levy-de", bridge] == "levy-de"
    best = final.table()["best"].unstack()
    assert best["swarm"].tolist() == approx(best["levy-de"].tolist(), abs=1e-4)


def test_07_the_stored_race_on_bbob():
    shares = rm.datasets.bbob_results()[10_000]
    overall, separable, valleys = (shares[g] for g in ("all", "separable", "high conditioning"))
    assert overall[["lambda-refined", "cma-es"]].tolist() == approx([0.83, 0.72], abs=0.0055)
    chain, early = "scan, SLSQP, BIPOP", rm.datasets.bbob_results()[483]["all"]
    assert round(overall[chain], 2) == 0.78 and separable[chain] > separable["lambda-refined"]
    assert early[["SLSQP, BIPOP", "lambda-refined"]].round(2).tolist() == [0.38, 0.22]
    assert 0 < overall["lambda"] - overall["random"] < 0.05
    assert separable["annealing"] == approx(separable["cma-es"], abs=0.05)
    assert valleys[["annealing", "immune-clone"]].max() < 0.25 and valleys["levy-de"] > 0.8


def test_08_wrong_readings_promise_more_and_look_surer():
    *wrong, right = (
        rm.fit(data, "weibull").b_life(5, kind="profile").iloc[0]
        for data in after("08", "readings =").readings.values()
    )
    for b5 in wrong:
        assert b5.estimate > right.estimate and b5.upper - b5.lower < right.upper - right.lower


def test_08_tied_models_agree_on_b5_and_not_on_the_tail():
    b_lives = after("08", "b_lives =").b_lives.values()
    usual, rare = ([table.loc[percent, "estimate"] for table in b_lives] for percent in (5, 0.1))
    assert len(usual) == 4 and max(usual) < 1.1 * min(usual) and max(rare) > 2 * min(rare)
    assert all(table.loc[5, "lower"] > 800 for table in b_lives)


def test_09_the_local_search_stops_30_below_the_top():
    run = after("09", "fit = rm.fit(aarset, two_causes)")
    assert run.local.params["shape"] < 1
    assert run.fit.loglik - run.local.loglik == approx(30, abs=1)


def test_09_two_causes_beat_the_glfr_by_48():
    assert round(after("09", "ranking =").ranking.loc["glfr", "delta"]) == 48


def test_09_pretending_gives_a_later_and_narrower_interval():
    run = after("09", "pretended =")
    true, false = rm.fit(run.wheels, "weibull").b_life(10, kind="profile").iloc[0], run.b10
    assert false.lower > true.upper and false.upper - false.lower < true.upper - true.lower


def test_09_the_wheels_show_no_accidents():
    assert after("09", "own =").shown.index[0] == "weibull"
