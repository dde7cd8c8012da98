"""Intervals, diagnostics and the overhaul decision, against independent calculations."""

import numpy as np
import pytest
from scipy import optimize, stats

import relmeta as rm
from relmeta.inference._bootstrap import resampled

load = rm.datasets.load
DROP = stats.chi2.ppf(0.95, 1) / 2


def limits(table, row):
    return table.loc[row, ["lower", "upper"]].tolist()


def test_halfbeak_wald_intervals():
    fit = rm.fit(load("halfbeak"), "improved-nhpp")
    assert limits(fit.intervals(), "beta") == pytest.approx([3.7437, 8.2796], rel=2e-5)
    assert limits(fit.intervals(), "lambda0") == pytest.approx([3.3779e-4, 1.39213e-3], rel=2e-5)
    indices = fit.indices(25518)
    assert limits(indices, "expected_failures") == pytest.approx([56.265, 89.594], rel=2e-5)
    assert limits(indices, "intensity") == pytest.approx([0.0081914, 0.0186454], rel=2e-5)
    assert limits(indices, "cumulative_mtbf") == pytest.approx(
        [25518 / 89.594, 25518 / 56.265], rel=2e-5
    )
    assert fit.indices([100, 25518]).loc[25518].to_numpy() == pytest.approx(indices.to_numpy())


@pytest.mark.slow
def test_exponential_intervals_against_closed_forms():
    data = load("ball_bearings")
    fit, n = rm.fit(data, "exponential"), 23
    rate = n / data.times.sum()
    wald = rate * np.exp(np.array([-1, 1]) * stats.norm.ppf(0.95) / n**0.5)
    assert limits(fit.intervals(0.9), "rate") == pytest.approx(wald)
    ends = [
        optimize.brentq(lambda r: n * (np.log(r) - r + 1) + DROP, *b) for b in [(0.1, 1), (1, 5)]
    ]
    assert limits(fit.intervals(kind="profile"), "rate") == pytest.approx(
        rate * np.array(ends), rel=1e-5
    )
    exact = rate * n / stats.gamma.ppf([0.975, 0.025], n)
    bootstrap = fit.intervals(kind="bootstrap", rng=0, resamples=3999)
    assert limits(bootstrap, "rate") == pytest.approx(exact, rel=0.03)


def best_with(fit, make, starts):
    """Maximise ℓ over the models that `make` builds from free log-parameters."""

    def loss(logs):
        try:
            return -make(*np.exp(logs)).loglik(fit.data)
        except ValueError:
            return np.inf

    options = {"xatol": 1e-7, "fatol": 1e-9}
    runs = [
        optimize.minimize(loss, np.log(s), method="Nelder-Mead", options=options) for s in starts
    ]
    return -min(run.fun for run in runs)


@pytest.mark.parametrize(
    ("data", "model"),
    [
        (load("aarset"), "glfr"),
        (load("simulated_two_peaks"), "glfr"),
        (load("generator_fans"), "glfr"),
        (load("generator_fans"), "weibull"),
        (load("halfbeak").gaps(), "wave-1"),
        (load("halfbeak"), "power-law"),
        (load("halfbeak"), "improved-nhpp"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_the_profile_falls_by_the_right_amount_at_each_limit(data, model):
    fit = rm.fit(data, model)
    family, table = type(fit.distribution), fit.intervals(kind="profile")
    peaks = fit.peaks.iloc[:, :-1]
    starts = np.vstack([np.where(peaks > 0, peaks, table["upper"] * tiny) for tiny in (1e-2, 1e-9)])
    for i, name in enumerate(fit.params):
        for limit in filter(None, limits(table, name)):  # a limit of 0 is an edge

            def make(*others, i=i, limit=limit):
                return family(*np.insert(others, i, limit))

            top = best_with(fit, make, np.delete(starts, i, axis=1))
            assert fit.loglik - top == pytest.approx(DROP, abs=2e-3), (name, limit)


def test_profile_limits_of_a_b_life():
    fit = rm.fit(load("generator_fans"), "weibull")
    for age in limits(fit.b_life(10, kind="profile"), 10):
        top = best_with(
            fit, lambda k, age=age: rm.Weibull(k, age / (-np.log(0.9)) ** (1 / k)), [[1]]
        )
        assert fit.loglik - top == pytest.approx(DROP, abs=1e-3)


@pytest.mark.parametrize(
    ("name", "model"),
    [("aarset", "wave-2"), ("generator_fans", "glfr"), ("musa_sys1", "improved-nhpp")],
)
def test_on_an_edge_wald_gives_way_to_profile(name, model):
    with pytest.warns(rm.IntervalWarning, match="do not apply"):
        table = rm.fit(load(name), model).intervals()
    assert table.attrs["kind"] == "profile" and table["lower"].min() == 0
    assert np.all((table.lower <= table.estimate) & (table.estimate < table.upper))


def test_the_bootstrap_gives_way_when_many_resamples_have_no_maximum():
    fit = rm.fit(rm.Events([[40]], [100]), "poisson")
    with pytest.warns(rm.IntervalWarning):
        table = fit.intervals(kind="bootstrap", rng=0)
    assert table.attrs["kind"] == "profile" and table["lower"]["rate"] < 0.001


def test_wald_for_type_one_comes_with_a_warning():
    with pytest.warns(rm.IntervalWarning, match="half the time"):
        rm.fit(load("halfbeak").gaps(), "wave-1").intervals()


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::relmeta.IntervalWarning")
@pytest.mark.seeds(12, 150)
def test_small_awkward_samples_never_give_nan(seed):
    rng = np.random.default_rng(seed)
    size = rng.integers(2, 12)
    times = np.ceil(rng.weibull(rng.uniform(0.4, 5), size) * 20) * 10.0 ** rng.integers(-3, 4)
    events = rm.Events([times, times[::3] * 0.9], [None if seed % 2 else times.max() * 1.2, None])
    for data in rm.Lifetimes(times, np.append(False, rng.random(size - 1) < 0.4)), events:
        for model in rm.compare(data).dropna().index:
            fit = rm.fit(data, model)
            for kind in "wald", "profile":
                more = fit.indices(times[0], kind=kind) if data is events else fit.b_life(kind=kind)
                for table in fit.intervals(kind=kind), fit.hazard(times[0], kind=kind), more:
                    low, middle, high = table[["lower", "estimate", "upper"]].to_numpy().T
                    assert np.all((low <= middle * (1 + 1e-9)) & (middle <= high * (1 + 1e-9))), (
                        model
                    )


def test_resamples_are_watched_as_the_data_were(rng):
    fit = rm.fit(load("generator_fans"), "weibull")
    samples = list(resampled(fit._likelihood, fit._theta, 200, rng))
    assert np.mean([np.sum(~sample.censored) for sample in samples]) == pytest.approx(12, abs=1)
    assert set(samples[0].times[samples[0].censored]) <= set(fit.data.times[fit.data.censored])
    fit = rm.fit(rm.Events([[5, 9, 20], [7]], [None, 30]), "power-law")
    for sample in resampled(fit._likelihood, fit._theta, 20, rng):
        assert (sample.counts[0], sample.ends_at_failure[0], sample.ends[1]) == (3, True, 30)


def test_kaplan_meier_against_scipy():
    fans = load("generator_fans")
    curve = rm.diagnostics.kaplan_meier(fans)["reliability"]
    known = stats.ecdf(stats.CensoredData.right_censored(fans.times, fans.censored)).sf
    assert curve.to_numpy() == pytest.approx(known.evaluate(curve.index))


def test_diagnostics_on_cases_small_enough_to_work_out():
    assert rm.diagnostics.ttt(rm.Lifetimes([1, 2, 4]))["time_on_test"].tolist() == pytest.approx(
        [0, 3 / 7, 5 / 7, 1]
    )
    scores = rm.diagnostics.e_scores(
        rm.fit(rm.Lifetimes([1, 2, 3, 4], [0, 1, 0, 0]), "exponential")
    )
    assert scores.to_numpy() == pytest.approx(np.array([[0.3, 0.25], [0.9, 0.75], [1.2, 1.75]]))
    events = rm.Events([[2, 8], [], [4]], [None, 3, 10])
    assert rm.diagnostics.mean_cumulative(events)["mean"].tolist() == pytest.approx(
        [1 / 3, 5 / 6, 4 / 3]
    )
    statistics = rm.diagnostics.trend_tests(events)["statistic"].tolist()
    assert statistics == pytest.approx([-3 / np.sqrt(164 / 12), 2 * np.log(10)])
    fit = rm.fit(events, "poisson")
    assert rm.diagnostics.e_scores(fit)["score"].tolist() == pytest.approx(np.array([2, 4, 6]) / 7)
    counts = np.array([1 / 3, 5 / 6, 4 / 3])
    index = 1 - np.linalg.norm(counts - np.array([2, 4, 8]) / 7) / np.linalg.norm(counts)
    assert rm.diagnostics.fit_index(fit) == pytest.approx(index)


def test_trend_tests_are_calibrated(rng):
    samples = (rm.Poisson(1).simulate(failures=[8, 12], rng=rng) for _ in range(300))
    p_values = np.array([rm.diagnostics.trend_tests(sample)["p_value"] for sample in samples])
    assert stats.kstest(p_values, "uniform").pvalue.min() > 0.001


def test_likelihood_ratio_tests_allow_for_edges():
    test = rm.likelihood_ratio_test(load("halfbeak"), "power-law", "improved-nhpp")
    assert test.p_value == pytest.approx(stats.chi2.sf(2 * (461.9850 - 455.85029), 1) / 2, rel=1e-3)
    assert rm.likelihood_ratio_test(load("musa_sys1"), "power-law", "improved-nhpp").p_value == 1
    options = {"rng": 0, "resamples": 39}
    assert (
        rm.likelihood_ratio_test(load("halfbeak"), "poisson", "improved-nhpp", **options).p_value
        <= 0.05
    )
    assert rm.likelihood_ratio_test(load("aarset"), "exponential", "wave-2", **options).p_value == 1
    with pytest.raises(ValueError, match="not nested"):
        rm.likelihood_ratio_test(load("aarset"), "weibull", "glfr")


@pytest.mark.parametrize("model", ["power-law", "improved-nhpp"])
def test_overhaul_against_a_grid(model):
    fit, ages = rm.fit(load("halfbeak"), model), np.arange(1000, 40_000)
    rates = (3 * fit.distribution.expected_failures(ages) + 60) / ages
    decision = fit.overhaul(3, 60)
    assert decision.age == pytest.approx(ages[rates.argmin()], abs=1)
    assert decision.cost_rate == pytest.approx(rates.min())
    assert 10_000 < decision.lower < decision.age < decision.upper < 25_000


@pytest.mark.filterwarnings("ignore::relmeta.IntervalWarning")
@pytest.mark.parametrize("kind", ["wald", "profile", "bootstrap"])
@pytest.mark.parametrize("model", ["poisson", "power-law", "improved-nhpp"])
def test_overhaul_never_pays_without_wear_out(model, kind):
    decision = rm.fit(load("musa_sys1"), model).overhaul(1, 5, kind=kind, rng=0, resamples=39)
    assert not decision.pays and "never pays" in str(decision) and decision.upper == np.inf
