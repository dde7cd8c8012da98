"""The figures of a conclusion, against exact formulas and simulation."""

import pickle

import numpy as np
import pytest
from scipy import stats

import relmeta as rm
from relmeta.inference import Fleet, Mission, OwnLevels, answers_from
from relmeta.inference._record_alone import BetaProduct, failures_per_system


def answers(data, models=None, mission=None):
    comparison = rm.compare(data, models)
    return answers_from(rm.fit(data, comparison.index[0]), comparison, mission)


def square(t, rate):
    return (rate * t) ** 2


@pytest.mark.parametrize("size", [8, 30, 61, 400])
@pytest.mark.parametrize("share", [0.1, 0.5])
def test_a_complete_sample_gets_the_order_statistic_interval(size, share, rng):
    times = rng.exponential(size=size)
    _, *limits = BetaProduct(rm.Lifetimes(times).sample).life(share)
    theirs = stats.quantile_test(times, p=share).confidence_interval()
    assert limits == [np.nan_to_num(theirs.low), np.nan_to_num(theirs.high, nan=np.inf)]


@pytest.mark.parametrize(("given", "age"), [(0, 0.5), (0, 7.5), (0, 25), (4.5, 12.5)])
def test_a_complete_sample_gets_clopper_and_pearsons_interval(given, age):
    times = np.arange(1, 21)
    theirs = stats.binomtest(np.sum(times > age), np.sum(times > given))
    ours = BetaProduct(rm.Lifetimes(times).sample, given).reliability(age)
    assert ours == pytest.approx([theirs.statistic, *theirs.proportion_ci()])


def test_the_records_own_interval_covers_with_censoring_and_late_entry(rng):
    truth, held = rm.Weibull(2, 10), []
    for _ in range(200):
        entry = rng.uniform(0, 6, 40) * (rng.random(40) < 0.5)
        ages, stops = truth.isf(truth.sf(entry) * rng.random(40)), entry + rng.uniform(0, 20, 40)
        data = rm.Lifetimes(np.minimum(ages, stops), ages > stops, entry=entry)
        _, lower, upper = BetaProduct(data.sample).life(0.5)
        held.append(lower <= truth.median() <= upper < np.inf)
    assert np.mean(held) > 0.9


def test_a_fleet_watched_throughout_gets_the_poisson_interval():
    sample = rm.Events([[1, 4, 6], [5, 9], []], [10, 10, 10]).sample
    exact = [3, stats.chi2.ppf(0.025, 6) / 2, stats.chi2.ppf(0.975, 8) / 2]
    assert failures_per_system(sample, 2, 8) == pytest.approx(np.divide(exact, 3))
    assert np.isnan(failures_per_system(sample, 2, 11)[0])


def test_the_interval_covers_those_of_the_tied_models():
    fans, names = rm.datasets.load("generator_fans"), ["exponential", "weibull", "lognormal"]
    each = np.array([rm.fit(fans, name).b_life(10, kind="profile").iloc[0] for name in names])
    expected = [each[0, 0], each[:, 1].min(), each[:, 2].max()]
    assert list(answers(fans, names).figures.loc["b10"]) == pytest.approx(expected, rel=1e-4)


def test_the_interval_does_not_jump_as_a_rival_falls_behind():
    fans = rm.datasets.load("generator_fans")
    table, best = rm.compare(fans, ["exponential", "weibull"]), rm.fit(fans, "exponential")
    uppers = []
    for gap in 1, 1.999, 2.001, 3, 3.999, 4.001:
        table.loc["weibull", ["aic", "delta"]] = best.aic + gap, gap
        uppers.append(answers_from(best, table, None).figures.loc["median", "upper"])
    assert uppers[1:3] == pytest.approx([uppers[0]] * 2, rel=0.01)
    assert uppers[4:] == pytest.approx([best.b_life(50, kind="profile")["upper"].iloc[0]] * 2)
    assert uppers[0] > 1.5 * uppers[-1]


@pytest.mark.slow
def test_a_rival_of_your_own_counts_and_the_comparison_still_pickles():
    data = rm.datasets.load("ball_bearings")
    table = rm.compare(data, [square, "lognormal", rm.CustomModel(lambda t, a: a * t, name="flat")])
    again = rm.fit(rm.datasets.load("ball_bearings"), "lognormal")
    table.loc["lognormal", "delta"] = 0
    assert answers_from(again, table, None).rivals == ("square",)
    assert answers_from(again, pickle.loads(pickle.dumps(table)), None).lost_rivals == ("square",)


def test_reliability_given_survival():
    fit = rm.fit(rm.datasets.load("generator_fans"), "weibull")
    table = fit.reliability(9000, kind="profile", given=5000)
    assert table["estimate"].iloc[0] == pytest.approx(np.divide(*fit.distribution.sf([9000, 5000])))
    figures = answers_from(fit, None, Mission(5000, 9000)).figures
    assert list(figures.loc["reliability"]) == pytest.approx(list(table.iloc[0]))
    forgetful = rm.fit(fit.data, "exponential")
    new, used = forgetful.reliability(4000), forgetful.reliability(9000, given=5000)
    assert used.to_numpy() == pytest.approx(new.to_numpy())


def test_the_test_of_like_machines_is_pearsons_on_large_counts():
    counts, ends = [520, 950, 1560], np.array([1.0, 2, 3])
    data = rm.Events([np.full(count, 0.5) for count in counts], ends)
    theirs = stats.chisquare(counts, sum(counts) * ends / 6)
    assert Fleet(data, ends).p_value == pytest.approx(theirs.pvalue, rel=0.01)


@pytest.mark.parametrize("stops", [{"ends": np.geomspace(0.05, 2, 20)}, {"failures": [3] * 8}])
def test_like_machines_with_few_failures_raise_few_alarms(stops, rng):
    fleets = [rm.Poisson(1).simulate(rng=rng, **stops) for _ in range(300)]
    assert 0.005 < np.mean([Fleet(data, data.ends).p_value < 0.05 for data in fleets]) < 0.09


def test_the_shape_within_machines_is_crows(rng):
    ends = np.array([10, 30, 90])
    ages = [end * rng.random(count) ** 0.5 for end, count in zip(ends, [40, 9, 5], strict=True)]
    crow = 54 / sum(np.log(end / each).sum() for end, each in zip(ends, ages, strict=True))
    reach = np.exp(1.96 / np.sqrt(54) * np.array([0, -1, 1]))
    assert OwnLevels(rm.Events(ages, ends)).shape == pytest.approx(crow * reach, rel=1e-3)


def test_unlike_machines_get_about_students_interval(rng):
    counts = rng.poisson(400 * rng.uniform(0.7, 1.3, 12))
    data = rm.Events([np.linspace(1, 99, count) for count in counts], [100] * 12)
    found = answers_from(rm.fit(data, "poisson"), None, None)
    half = stats.t.ppf(0.975, 11) * stats.sem(counts) / counts.mean()
    expected = 100 / counts.mean() * np.exp([0, -half, half])
    assert not found.fits and list(found.figures.loc["mtbf"]) == pytest.approx(expected, rel=1e-3)


def test_the_bound_with_no_failures_leaves_them_a_chance_of_one_in_twenty():
    ends, entry = np.array([300, 500, 900]), np.array([0, 100, 400])
    data = rm.Lifetimes(ends, [1, 1, 1], entry=entry)
    for shape in 0.5, 1, 3:
        weakest = stats.weibull_min(shape, scale=rm.zero_failure_bound(data, shape))
        assert np.prod(weakest.sf(ends) / weakest.sf(entry)) == pytest.approx(0.05)
    fleet = rm.Events([[], []], [100, 200])
    assert rm.zero_failure_bound(fleet, level=0.9) == pytest.approx(600 / stats.chi2.ppf(0.9, 2))


def test_a_rival_on_an_edge_is_left_out_only_on_a_very_long_record(monkeypatch):
    data, names = (
        rm.Lifetimes([300, 620, 1000], [0, 0, 1], counts=[1, 1, 90]),
        ["exponential", "wave-2"],
    )
    assert answers(data, names).rivals == ("wave-2",)
    monkeypatch.setattr("relmeta.inference.answers.interval_kind", lambda data: "wald")
    assert answers(data, names).rivals == ()
