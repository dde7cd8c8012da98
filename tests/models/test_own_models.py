"""Any model on any record."""

import math

import numpy as np
import plain_models as plain
import pytest
from scipy import integrate, stats

import relmeta as rm
from relmeta.datasets import load
from relmeta.report import fit_report

pytestmark = pytest.mark.filterwarnings("ignore::relmeta.IntervalWarning")
USUAL = ["weibull", "lognormal", "gamma", "loglogistic"]


def modified_weibull(t, a, b, c):
    return a * t**b * np.exp(c * t)


def weibull(t, shape, scale):
    return (t / scale) ** shape


@pytest.mark.parametrize(
    ("name", "logliks"),
    [
        ("ball_bearings", [-113.6920, -113.12855, -113.02982, -113.37301]),
        ("generator_fans", [-135.1527, -134.54965, -135.13265, -135.00837]),
        ("turbine_wheels", [-189.28719, -190.73155, -189.73038, -189.72826]),
        ("circuit_breakers", [-1244.86099, -1254.61597, -1249.75080, -1246.90319]),
    ],
)
def test_reference_values(name, logliks):
    assert rm.compare(load(name), USUAL).loc[USUAL, "loglik"].tolist() == pytest.approx(
        logliks, abs=1e-4
    )


def test_reference_estimates_and_ranks():
    wheels, breakers = (
        rm.fit(load(name), "weibull") for name in ("turbine_wheels", "circuit_breakers")
    )
    assert [*wheels.params.values()] == pytest.approx([2.17578, 4677.72], rel=1e-5)
    assert [*breakers.params.values()] == pytest.approx([3.726746, 81.1473], rel=1e-5)
    ranks = list(rm.compare(load("ball_bearings")).index)
    assert ranks.index("gamma") < ranks.index("weibull")


@pytest.mark.parametrize(
    ("ours", "theirs"),
    [
        (rm.Lognormal(-1, 1.5), stats.lognorm(1.5, scale=np.exp(-1))),
        (rm.Gamma(0.4, 3), stats.gamma(0.4, scale=3)),
        (rm.Gamma(60, 1e-9), stats.gamma(60, scale=1e-9)),
        (rm.Loglogistic(2.5, 7), stats.fisk(2.5, scale=7)),
        (rm.Weibull(0.3, 1e9), stats.weibull_min(0.3, scale=1e9)),
        (rm.Exponential(2), stats.expon(scale=0.5)),
        (rm.GLFR(2, 0, 3), stats.exponweib(3, 1, scale=0.5)),
    ],
)
def test_distributions_agree_with_scipy(ours, theirs):
    q = np.array([1e-9, 0.01, 0.5, 0.9])
    t = np.append(theirs.ppf(q), -1)
    for name, at in {"logpdf": t, "pdf": t, "sf": t, "cdf": t, "isf": q, "ppf": q}.items():
        assert getattr(ours, name)(at) == pytest.approx(getattr(theirs, name)(at), rel=1e-6, abs=0)
    for name in "mean", "median", "var":
        assert getattr(ours, name)() == pytest.approx(getattr(theirs, name)(), rel=1e-6, abs=0)


def test_moments_of_awkward_tails():
    assert rm.WaveI(1, 0).mean() == rm.Loglogistic(0.9, 1).mean() == np.inf
    wave = rm.WaveII(1, 0.4)
    assert wave.mean() == pytest.approx(integrate.quad(wave.sf, 0, 200, limit=500)[0], rel=1e-6)
    assert rm.Gamma(3, 1).cumulative_hazard(2000) == pytest.approx(2000 - np.log(2001 + 2e6))


@pytest.mark.seeds(2, 100)
@pytest.mark.parametrize("name", plain.BUILT_IN)
def test_a_plain_function_reaches_the_built_in_fit(name, seed):
    assert plain.behind_the_scan(name, seed) < 1e-3


@pytest.mark.slow
@pytest.mark.parametrize("data", ["generator_fans", "turbine_wheels", "circuit_breakers"])
def test_a_function_offers_all_that_a_built_in_model_does(data):
    data = load(data)
    own, built_in = rm.fit(data, weibull), rm.fit(data, "weibull")
    assert "wide search" in " ".join(own.notes) and own.aic == pytest.approx(built_in.aic)
    for kind in "wald", "profile":
        for ask in (
            lambda fit, kind=kind: fit.intervals(kind=kind),
            lambda fit, kind=kind: fit.b_life([1, 50], kind=kind),
            lambda fit, kind=kind: fit.hazard(40, kind=kind),
        ):
            assert ask(own).to_numpy() == pytest.approx(ask(built_in).to_numpy(), rel=2e-3)
    limits = [fit.intervals(kind="bootstrap", rng=0, resamples=39) for fit in (own, built_in)]
    assert limits[0].to_numpy() == pytest.approx(limits[1].to_numpy(), rel=1e-2)
    ours, theirs = own.distribution, built_in.distribution
    assert ours.rvs(5, rng=0) == pytest.approx(theirs.rvs(5, rng=0), rel=1e-4)
    assert ours.information(data) == pytest.approx(theirs.information(data), rel=1e-2)
    start = {name: 1.2 * value for name, value in own.params.items()}
    assert abs(rm.fit(data, weibull, "newton", start=start).gap) < 1e-4
    assert "image/png" in fit_report(own) and rm.plots.profile_plot(own).lines


@pytest.mark.parametrize("method", rm.optimize.METHODS)
def test_every_search_runs_beside_the_wide_reference(method):
    fit = rm.fit(load("aarset"), modified_weibull, method, rng=0, max_evaluations=20_000)
    assert -1e-6 < fit.gap < 0.5 and fit.reference.loglik == pytest.approx(-227.155, abs=1e-3)


def test_profile_limits_with_entry_match_brute_force():
    data = load("circuit_breakers")
    fit, scales = rm.fit(data, "weibull"), np.linspace(70, 95, 2001)
    for shape in fit.intervals(kind="profile").loc["shape", ["lower", "upper"]]:
        best = max(rm.Weibull(shape, scale).loglik(data) for scale in scales)
        assert fit.loglik - best == pytest.approx(1.92073, abs=1e-3)


@pytest.mark.slow
def test_rival_peaks_and_edges():
    shallow = rm.fit(load("simulated_two_peaks"), plain.glfr).peaks["loglik"]
    assert shallow[:2].tolist() == pytest.approx([14.79369, 14.38222], abs=1e-4)
    for name in "aarset", "generator_fans":
        own, scanned = rm.fit(load(name), plain.glfr), rm.fit(load(name), "glfr")
        assert own.peaks.to_numpy() == pytest.approx(scanned.peaks.to_numpy(), rel=1e-3)
        limits = [fit.intervals(kind="profile").to_numpy() for fit in (own, scanned)]
        assert limits[0] == pytest.approx(limits[1], rel=5e-3)
    assert own.params["b"] == 0 and "on an edge" in " ".join(own.notes)


def test_a_function_for_repairable_systems():
    data = load("halfbeak")
    own, scanned = rm.fit(data, plain.BUILT_IN["improved-nhpp"]), rm.fit(data, "improved-nhpp")
    assert own.indices(2e4).to_numpy() == pytest.approx(scanned.indices(2e4).to_numpy(), rel=1e-3)
    assert own.overhaul(1, 20).age == pytest.approx(scanned.overhaul(1, 20).age, rel=1e-4)
    assert len(own.distribution.simulate(25_518, rng=0).times) > 40


def test_scipy_families_and_censored_data():
    censored = stats.CensoredData(
        [3, 7, 12], left=[2, 5], right=[9, 20], interval=[[4, 8], [9, 15]]
    )
    shape, _, scale = stats.fisk.fit(censored, floc=0)
    assert rm.fit(censored, stats.fisk).params == pytest.approx(
        {"c": shape, "scale": scale}, rel=1e-3
    )
    table = rm.compare(censored, ["loglogistic", stats.fisk, weibull])
    assert table.loc["fisk", "loglik"] == pytest.approx(table.loc["loglogistic", "loglik"])


def test_fixed_parameters_and_other_ranges():
    data = load("ball_bearings")
    fit = rm.fit(data, "weibull", fixed={"shape": 2})
    assert fit.params == pytest.approx({"shape": 2, "scale": np.mean(data.times**2) ** 0.5})
    assert fit.aic == 2 - 2 * fit.loglik and list(fit.intervals().index) == ["scale"]
    capped = rm.CustomModel(
        weibull, {"shape": (1, 2)}, hazard=lambda t, k, s: k / s * (t / s) ** (k - 1)
    )
    assert rm.fit(data, capped).params == pytest.approx(fit.params)
    logs = np.log(data.times / 1e3)
    limits = rm.fit(rm.Lifetimes(data.times / 1e3), "lognormal").intervals().loc["mu"]
    spread = 1.959964 * logs.std() / len(logs) ** 0.5
    assert limits.tolist() == pytest.approx(logs.mean() + np.array([0, -spread, spread]), rel=1e-5)


def test_functions_of_single_numbers_work():
    def for_one_age(t, shape, scale):
        return math.pow(t / scale, shape)

    def for_one_model(t, shape, scale):
        t /= scale
        return t**shape if shape > 0 else 0 * t

    for function in for_one_age, for_one_model:
        fit = rm.fit(rm.Lifetimes([3, 7, 12, 20, 31]), function)
        assert fit.params["shape"] == pytest.approx(1.480098, abs=1e-4)
        assert fit.distribution.sf(fit.params["scale"]) == pytest.approx(np.exp(-1))


@pytest.mark.parametrize(
    ("model", "message"),
    [
        (lambda t, a: np.exp(-a * t), "falls with age"),
        (lambda t, a, b: a * t + b, "not 0 at age 0"),
        (stats.norm, "not 0 at age 0"),
        (lambda t, a: np.log(-a * t), "returns NaN"),
        (lambda t, a: np.sum(a * t), r"returned shape \(\)"),
        (lambda t: t, "each parameter by name"),
        (lambda t, a: a * t.nothing, "could not be called"),
        (stats.fisk(2), "family itself"),
        (rm.CustomModel(weibull, hazard=weibull), "not the derivative"),
        (lambda t, a, b: a * b * t, "cannot be told apart"),
        (lambda t, a, b: (a + b) * t, "cannot be told apart"),
        (lambda t, a, b: a * np.log1p(t / b), "runs off"),
        (lambda t, a, b: a * np.log(1 + t / b), "runs off"),
        (lambda t, k, s, g: (np.maximum(t - g, 0) / s) ** k, "threshold reaches"),
        (stats.pareto, "threshold reaches"),
    ],
)
def test_a_bad_model_or_a_missing_maximum_is_named(model, message):
    with pytest.raises(ValueError, match=message):
        rm.fit(load("aarset"), model)


@pytest.mark.slow
def test_a_mixture_that_narrows_onto_a_point_is_no_estimate():
    fit = rm.fit(load("ball_bearings"), rm.CustomModel(plain.weibull_mixture, plain.SHARE))
    assert "has no maximum" in " ".join(fit.notes) and max(fit.params["k"], fit.params["m"]) < 100


@pytest.mark.parametrize(
    ("columns", "message"),
    [
        ({"entry": [0, 9]}, "Row 2: the entry .9. is after the time"),
        ({"after": [5, np.nan]}, "Row 1: the interval from 5 to 5 is empty"),
        ({"after": [1, 1], "censored": [0, 1]}, "Row 2: a censored unit"),
        ({"counts": [1, 0.5]}, "whole number"),
        ({"entry": [1]}, "one value for each time"),
    ],
)
def test_a_bad_record_is_named(columns, message):
    with pytest.raises(ValueError, match=message):
        rm.Lifetimes([5, 8], **columns)


@pytest.mark.parametrize("model", plain.sources_for(rm.Lifetimes([1])))
def test_a_count_is_the_same_as_rows_that_differ_by_a_hair(model, rng):
    times, counts = load("halfbeak").gaps().times[:20], rng.integers(1, 5, 20)
    counted = rm.Lifetimes(times, times > 900, counts=counts)
    apart = rm.Lifetimes(counted.times * (1 + 1e-13 * np.arange(len(counted))), counted.censored)
    assert counted.sample.terms < apart.sample.terms
    assert rm.fit(counted, model).loglik == pytest.approx(rm.fit(apart, model).loglik, abs=1e-6)


def test_the_default_choice_is_the_same_in_any_unit():
    days = np.append(np.ones(24), np.geomspace(20, 1500, 30))
    ranks = [list(rm.compare(rm.Lifetimes(days / unit)).index) for unit in (1, 7, 1e-9, 1e12)]
    assert all(each == ranks[0] for each in ranks)


def test_a_late_start():
    data = rm.Events([[150, 190], [80]], [200, 120], starts=[100, 0])
    assert rm.fit(data, "poisson").params["rate"] == pytest.approx(3 / 220)
    assert rm.diagnostics.mean_cumulative(data)["mean"].tolist() == [1, 2, 3]
    assert data.gaps().times.tolist() == [40, 10, 80, 40]
    with pytest.raises(ValueError, match="System 1 starts at 160"):
        rm.Events([[150]], [200], starts=[160])


def test_the_estimate_of_reliability_suits_the_record():
    from scipy.optimize import isotonic_regression

    late = rm.Lifetimes([2, 4, 6, 8], [0, 0, 1, 0], entry=[0, 0, 3, 5])
    expected = [1 / 2, 1 / 4, 0]
    assert rm.diagnostics.kaplan_meier(late)["reliability"].tolist() == pytest.approx(expected)
    assert rm.diagnostics.turnbull(late)["reliability"].tolist() == pytest.approx(expected)

    # With one inspection a unit, the likeliest curve is the isotonic regression.
    wheels = load("turbine_wheels")
    groups = wheels.to_frame().assign(failed=~wheels.censored).groupby("time")["failed"]
    failed = isotonic_regression(groups.mean(), weights=groups.size()).x
    curve = rm.diagnostics.turnbull(wheels)["reliability"]
    found = curve.reindex(groups.size().index, method="ffill").fillna(1)
    assert found.to_numpy() == pytest.approx(1 - failed, abs=1e-5)
    fit = rm.fit(wheels, "weibull")
    for diagnostic, subject in ("kaplan_meier", wheels), ("ttt", wheels), ("e_scores", fit):
        with pytest.raises(ValueError, match="does not apply"):
            getattr(rm.diagnostics, diagnostic)(subject)
