"""The check of fit, against SciPy, brute force and a parametric bootstrap."""

import pickle

import numpy as np
import pytest
from scipy import stats

import relmeta as rm
from relmeta.inference._rounding import rounding_of

load = rm.datasets.load


@pytest.mark.parametrize(
    ("name", "model", "statistic", "p_value"),
    [
        ("ball_bearings", "weibull", 0.65443, 0.25),
        ("generator_fans", "weibull", 0.44619, 0.50),
        ("aarset", "glfr", 9.1248, 0),
        ("halfbeak", "improved-nhpp", 1.9281, 0.0005),
    ],
)
def test_the_bundled_records(name, model, statistic, p_value):
    check = rm.fit(load(name), model).check()
    assert check.statistic == pytest.approx(statistic, rel=1e-4)
    assert check.p_value == pytest.approx(p_value, rel=0.1, abs=1e-6)
    assert check.passed is (p_value > 0.05)
    assert ("strays most" in repr(check)) is not check.passed
    assert pickle.loads(pickle.dumps(check)) == check


@pytest.mark.parametrize(
    ("name", "model"),
    [("ball_bearings", "weibull"), ("aarset", "glfr"), ("air_conditioning", "exponential")],
)
def test_the_textbook_statistics_are_scipys(name, model):
    fit = rm.fit(load(name), model)
    shares, ours = fit.distribution.cdf(fit.data.times), fit.check().tests["statistic"]
    known = {"loc": 0, "scale": 1}
    for test, code in ("Kolmogorov-Smirnov", "ks"), ("Anderson-Darling", "ad"):
        theirs = stats.goodness_of_fit(
            stats.uniform, shares, known_params=known, statistic=code, n_mc_samples=1, rng=0
        )
        assert ours[test] == pytest.approx(theirs.statistic, rel=1e-9)
    theirs = stats.cramervonmises(shares, "uniform")
    assert ours["Cramér-von Mises"] == pytest.approx(theirs.statistic, rel=1e-9)


@pytest.mark.parametrize("seed", [0, 1])
def test_the_textbook_p_values_allow_for_the_estimation(seed):
    times = np.random.default_rng(seed).gamma(1.3, size=50)
    ours = rm.fit(rm.Lifetimes(times), "exponential").check().tests["p_value"].iloc[1:]
    for p_value, code in zip(ours, ["ks", "ad", "cvm"], strict=True):
        theirs = stats.goodness_of_fit(
            stats.expon, times, known_params={"loc": 0}, statistic=code, n_mc_samples=2999, rng=0
        )
        assert p_value == pytest.approx(theirs.pvalue, abs=0.04)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "model"),
    [("ball_bearings", "weibull"), ("generator_fans", "weibull"), ("valve_seats", "power-law")],
)
def test_the_p_values_agree_with_a_parametric_bootstrap(name, model):
    fit = rm.fit(load(name), model)
    quick, simulated = (each.tests["p_value"] for each in (fit.check(), fit.check(399, rng=0)))
    # Three standard errors, and the 0.06 that docs/methods.md owns to for so few failures.
    assert np.all(abs(quick - simulated) < 0.06 + 3 * np.sqrt(simulated * (1 - simulated) / 400))


@pytest.mark.parametrize("seed", range(3))
def test_censoring_and_late_entry_against_a_sum_over_units(seed):
    rng = np.random.default_rng(seed)
    entry = rng.uniform(0, 5, 30) * (rng.random(30) < 0.5)
    times, censored = entry + rng.exponential(4, 30), rng.random(30) < 0.3
    fit = rm.fit(rm.Lifetimes(times, censored, entry=entry), "weibull")

    def exposure(age):
        return np.maximum(fit.predict(np.minimum(age, times)) - fit.predict(entry), 0).sum()

    expected = np.array([exposure(age) for age in np.sort(times[~censored])])
    u = expected[expected < exposure(times.max())] / exposure(times.max())
    odd = 2 * np.arange(len(u)) + 1
    by_hand = -len(u) - np.mean(odd * (np.log(u) + np.log(1 - u[::-1])))
    assert fit.check().statistic == pytest.approx(by_hand)
    assert list(fit.check().tests.index) == ["exposure A²"]
    table = rm.diagnostics.excess_failures(fit)
    assert table["expected"].iloc[: len(expected)].to_numpy() == pytest.approx(expected)


def test_counts_and_the_unit_of_time_change_nothing():
    times, counts = np.array([100, 200, 300, 400, 500, 700]), [3, 9, 14, 8, 4, 1]
    tallied = rm.fit(rm.Lifetimes(times, counts=counts), "weibull").check()
    listed = rm.fit(rm.Lifetimes(np.repeat(times, counts) / 24), "weibull").check()
    assert listed.tests.to_numpy() == pytest.approx(tallied.tests.to_numpy(), rel=1e-3)
    assert (tallied.rounding, listed.rounding) == pytest.approx((100, 100 / 24))


WAYS = {
    "nearest": lambda ages: 100 * np.maximum(np.round(ages / 100), 1),
    "up": lambda ages: 100 * np.ceil(ages / 100),
    "down": lambda ages: np.maximum(100 * np.floor(ages / 100), 1),
}


@pytest.mark.slow
def test_rounded_times_raise_few_false_alarms(rng):
    checks = []
    for way in 30 * list(WAYS.values()):
        ages = way(rm.Weibull(1.5, 1000).rvs(300, rng))
        checks.append(rm.fit(rm.Lifetimes(ages.clip(max=1500), ages > 1500), "weibull").check())
    assert np.mean([not check.passed for check in checks]) <= 0.1
    # Without the grouping, they would raise many.
    assert np.mean([check.tests["p_value"].iloc[0] < 0.05 for check in checks]) > 0.3


@pytest.mark.parametrize("way", WAYS)
def test_rounding_hides_no_real_misfit(way, rng):
    ages = np.append(rm.Weibull(2, 300).rvs(80, rng), rm.Weibull(6, 1500).rvs(120, rng))
    check = rm.fit(rm.Lifetimes(WAYS[way](ages)), "weibull").check()
    assert check.rounding and check.p_value < 0.001


def test_units_that_fail_together_are_not_taken_for_rounding(rng):
    data = rm.Lifetimes([*[1] * 10, *rm.Weibull(3, 1000).rvs(50, rng)])
    assert rounding_of(data.sample.failures) is None
    assert rm.fit(data, "weibull").check().passed is False


def test_the_stretch_in_which_a_model_strays_holds_the_burst(rng):
    ages = np.append(rng.uniform(0, 1000, 60), rng.uniform(600, 650, 30))
    start, end, observed, expected = rm.fit(rm.Events([ages], [1000]), "poisson").check().strays
    assert 550 < start < 620 and 630 < end < 700
    assert observed == np.sum((ages > start) & (ages <= end))
    assert expected == pytest.approx(90 * (end - start) / 1000)


@pytest.mark.parametrize(
    ("data", "why"),
    [
        (rm.Lifetimes([3, 7, 12, 20]), "needs 5 failures"),
        (rm.Lifetimes([5, 9, 14], after=[0, 5, 9], counts=[9, 9, 9]), "inspections"),
        (rm.Lifetimes([5, 10], counts=[20, 30]), "too few different ages"),
    ],
)
def test_a_check_that_cannot_be_made_says_why(data, why):
    check = rm.fit(data, "weibull").check()
    assert check.passed is None and np.isnan(check.p_value) and why in repr(check)


def test_compare_shows_the_check_if_asked():
    data, names = load("halfbeak"), ["poisson", "power-law"]
    table = rm.compare(data, names, check=True)
    assert dict(table["p_value"]) == {name: rm.fit(data, name).check().p_value for name in names}
    assert table.drop(columns="p_value").equals(rm.compare(data, names))


def test_wrong_arguments():
    fit = rm.fit(load("generator_fans"), "weibull")
    for call, message in [
        (lambda: fit.check(5), "at least 19"),
        (lambda: fit.check(99, "seed"), "rng must be"),
        (lambda: fit.reliability(5, given=6), "between 0 and t"),
        (lambda: fit.reliability(5, given="3"), "must be a number"),
        (lambda: rm.compare(fit.data, check="yes"), "True or False"),
        (lambda: rm.zero_failure_bound(fit.data), "has failures"),
        (lambda: rm.zero_failure_bound([500]), "rm.Lifetimes"),
        (lambda: rm.zero_failure_bound(rm.Lifetimes([5], [1]), shape=0), "above zero"),
        (lambda: rm.zero_failure_bound(rm.Lifetimes([5], [1]), level=95), "between 0 and 1"),
        (lambda: rm.zero_failure_bound(rm.Lifetimes([0], [1])), "Nothing was watched"),
    ]:
        with pytest.raises(ValueError, match=message):
            call()
