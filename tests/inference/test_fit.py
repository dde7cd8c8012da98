"""Reference fits against independently computed values, and the heuristics against those."""

import dataclasses
import pickle
from functools import cache

import numpy as np
import pytest
from plain_models import SOURCES, sources_for
from scipy import stats

import relmeta as rm
from relmeta.models.reference import wave_scan
from relmeta.optimize import METHODS


@cache
def load(name):
    data = rm.datasets.load(name.removesuffix(" gaps"))
    return data.gaps() if name.endswith("gaps") else data


@cache
def fitted(name, model):
    """A fit is immutable, so tests can share it."""
    return rm.fit(load(name), model)


@pytest.mark.parametrize(
    ("name", "model", "loglik", "params"),
    [
        ("halfbeak gaps", "exponential", -488.7966, None),
        ("halfbeak gaps", "wave-1", -477.14227, (0.121378, 0.00227849)),
        ("halfbeak gaps", "wave-2", -481.12535, (0.00556536, 0.00146191)),
        ("lhd_hydraulics gaps", "exponential", -895.3406, None),
        ("lhd_hydraulics gaps", "wave-1", -894.11796, (0.0468004, 0.00705139)),
        ("lhd_hydraulics gaps", "wave-2", -895.21623, (0.00284758, 0.0048131)),
        ("generator_fans", "exponential", -135.1772, None),
        ("generator_fans", "wave-1", -135.17243, (5.860e-4, 3.46744e-5)),
        ("generator_fans", "wave-2", -135.17445, (2.869e-5, 6.232e-6)),
        ("generator_fans", "glfr", -135.13121, (4.13078e-5, 0, 1.09746)),
        ("generator_fans", "weibull", -135.1527, (1.0584, 26296.8)),
        ("aarset", "exponential", -241.0896, None),
        ("aarset", "wave-1", -241.0896, (0, 0.0218885)),
        ("aarset", "wave-2", -241.0896, (0, 0.0218885)),
        ("aarset", "glfr", -233.14474, (0.00382076, 0.00030743, 0.532728)),
        ("aarset", "weibull", -241.0018, None),
        ("ball_bearings", "glfr", -112.96810, (0.0300982, 2.847e-5, 4.8991)),
        ("ball_bearings", "weibull", -113.6920, None),
        ("simulated_two_peaks", "glfr", 14.79369, (0.02683, 2.7602, 0.27489)),
        ("halfbeak", "improved-nhpp", -455.85029, (6.85743e-4, 1.5617e-23, 5.56742)),
        ("halfbeak", "power-law", -461.9850, None),
        ("valve_seats", "improved-nhpp", -345.82117, (1.54446e-3, 4.536e-26, 8.80066)),
        ("valve_seats", "power-law", -346.4903, None),
        ("lhd_hydraulics", "improved-nhpp", -888.46225, (0, 4.04231e-4, 1.35864)),
        ("musa_sys1", "improved-nhpp", -971.85392, (0, 0.603362, 0.474384)),
    ],
)
def test_reference_values(name, model, loglik, params):
    fit = fitted(name, model)
    assert fit.loglik == pytest.approx(loglik, abs=1e-4)
    assert fit.distribution.loglik(fit.data) == pytest.approx(fit.loglik, abs=1e-8)
    if params:
        assert list(fit.params.values()) == pytest.approx(params, rel=2e-4, abs=0)
        touches_zero = model == "wave-2" and params[1] < 0.21724 * params[0]
        assert any("on an edge" in note for note in fit.notes) == (0 in params or touches_zero)


def test_rival_peaks():
    fit = fitted("simulated_two_peaks", "glfr")
    assert fit.peaks.iloc[1].tolist() == pytest.approx([0.568, 2.379, 0.399, 14.38222], abs=5e-4)
    assert "rival peak" in fit.notes[0]
    rival = fitted("valve_seats", "improved-nhpp").peaks.iloc[1]
    assert rival[["lambda0", "beta", "loglik"]].tolist() == pytest.approx(
        [0, 1.39958, -346.4903], abs=1e-4
    )


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "model", "method"),
    [
        ("halfbeak gaps", "wave-1", "lambda"),
        ("aarset", "glfr", "annealing"),
        ("halfbeak", "improved-nhpp", "immune-clone"),
    ],
)
def test_each_papers_method_reaches_the_reference(name, model, method):
    gaps = np.array([rm.fit(load(name), model, method, seed).gap for seed in range(10)])
    assert np.sum(abs(gaps) < 1e-3) >= 9


@pytest.mark.parametrize(
    "method", [pytest.param(m, marks=pytest.mark.slow) if m == "annealing" else m for m in METHODS]
)
@pytest.mark.parametrize("name", ["generator_fans", "lhd_hydraulics"])
def test_every_method_fits_every_model(name, method):
    for model in sources_for(load(name)):
        fit = rm.fit(
            load(name), model, method, 0, max_evaluations=20_000 if method == "lambda" else 3000
        )
        assert -1e-6 < fit.gap < 0.3
        assert fit.distribution.loglik(fit.data) == pytest.approx(fit.loglik, abs=1e-7)


@pytest.mark.parametrize("factor", [1e-9, 1e12])
@pytest.mark.parametrize(
    "name", ["aarset", "generator_fans", "halfbeak gaps", "halfbeak", "valve_seats"]
)
def test_the_unit_of_time_does_not_matter(name, factor):
    data = load(name)
    if isinstance(data, rm.Events):
        scaled, count = (
            rm.Events([f * factor for f in data.failures], data.ends * factor),
            data.counts.sum(),
        )
    else:
        scaled, count = rm.Lifetimes(data.times * factor, data.censored), np.sum(~data.censored)
    for model in sources_for(data):
        if model == "wave-1":  # it does depend on the unit
            continue
        first, second = fitted(name, model), rm.fit(scaled, model)
        assert second.loglik + count * np.log(factor) == pytest.approx(first.loglik, abs=1e-8)
        expected = first.predict(data.times[:3], "hazard")
        found = second.hazard(data.times[:3] * factor, kind="profile")["estimate"].to_numpy()
        assert found * factor == pytest.approx(expected, rel=1e-6)


@pytest.mark.parametrize("name", rm.models.FAMILIES)
def test_the_time_powers_in_the_catalogue_are_right(name, rng):
    """A fit works on rescaled times. With a wrong power, the parameters it reports lose that ℓ."""
    example = rm.models.FAMILIES[name].example
    if hasattr(example, "simulate"):
        data = example.simulate([30, 40], rng)
    else:
        data = rm.Lifetimes(7 * example.rvs(100, rng))
    fit = rm.fit(data, name)
    assert fit.distribution.loglik(data) == pytest.approx(fit.loglik, abs=1e-7)


@pytest.mark.parametrize("factor", [1e-9, 1, 1e12])
def test_five_failures_in_any_unit(factor):
    fit = rm.fit(rm.Lifetimes(np.array([3, 7, 12, 20, 31]) * factor), "weibull")
    assert fit.params["shape"] == pytest.approx(1.480098, abs=1e-6)


@pytest.mark.filterwarnings("ignore::relmeta.IntervalWarning")
def test_heavy_censoring():
    fit = rm.fit(rm.read_lifetimes([2, 5, 9] + ["10+"] * 500), "weibull")
    assert (fit.params["shape"], fit.loglik) == pytest.approx((1.247736, -25.196866), abs=1e-6)
    for kind in "wald", "profile", "bootstrap":
        band = fit.reliability([0, 0.1, 10, 1e4], kind=kind, rng=0, resamples=39)
        assert np.all((band.lower >= 0) & (band.lower <= band.upper) & (band.upper <= 1))
    ties = rm.read_lifetimes([1] + [6] * 7 + [7] * 4 + [15] * 8 + ["15+"] * 60)
    assert rm.fit(ties, "weibull").params["shape"] == pytest.approx(1.730173, abs=1e-6)
    assert rm.compare(ties)["aic"].drop("wave-1").is_monotonic_increasing


def test_weibull_against_scipy():
    fans = load("generator_fans")
    shape, _, scale = stats.weibull_min.fit(
        stats.CensoredData.right_censored(fans.times, fans.censored), floc=0
    )
    assert list(rm.fit(fans, "weibull").params.values()) == pytest.approx([shape, scale], rel=1e-5)


def test_two_systems_with_set_ends():
    fit = rm.fit(rm.Events([[40, 95, 130], [60, 170, 260]], [150, 300]), "power-law")
    assert (fit.params["beta"], fit.loglik) == pytest.approx((1.187488, -31.810286), abs=1e-6)


@pytest.mark.parametrize("model", ["weibull", "glfr"])
@pytest.mark.parametrize(
    ("times", "message"),
    [
        ("410+, 650+, 720+, 900", "only failure is the longest time"),
        ("6, 6, 6, 6", "all times are equal"),
        ("50+, 80+, 120+", "no failures"),
    ],
)
def test_data_with_no_maximum_is_refused(times, message, model):
    with pytest.raises(rm.NoMaximumError, match=message):
        rm.fit(rm.read_lifetimes(times), model)


def test_compare_ranks_the_rest_and_says_why():
    table = rm.compare(rm.Lifetimes([6, 6, 6, 6]))
    assert table.index[0] == "exponential"
    assert table.loc["exponential", "aic"] == pytest.approx(2 + 8 * (np.log(6) + 1))
    order = [model for model in table.index if model in SOURCES]
    assert set(order[-5:]) == {"weibull", "lognormal", "gamma", "loglogistic", "glfr"}
    assert "all times are equal" in table.loc["glfr", "notes"]
    row = rm.compare(load("aarset"), by="bic").loc["glfr"]
    assert [row.aicc, row.bic] == pytest.approx([472.28948 + 24 / 46, 466.28948 + 3 * np.log(50)])


def test_notes():
    assert "unbounded" in " ".join(fitted("halfbeak", "improved-nhpp").notes)
    assert "unit of time" in " ".join(fitted("aarset", "wave-1").notes)
    steady = rm.Events([np.arange(0.5, 40)], [40])
    assert "cannot be told apart" in " ".join(rm.fit(steady, "improved-nhpp").notes)
    with pytest.raises(rm.NoMaximumError, match="without limit"):
        rm.fit(rm.Events([[10, 30, 50, 99, 99.5, 100]]), "improved-nhpp")
    late = rm.Events([[10, 30, 50, 99, 99.5, 100]], [100.1])
    assert "cut short" in rm.fit(late, "improved-nhpp").notes[0]


def test_a_wave_scan_that_runs_out_of_work_says_so(monkeypatch):
    monkeypatch.setattr(wave_scan, "LEAST_STRETCHES", 30)
    monkeypatch.setattr(wave_scan, "WORK_LIMIT", 0)
    assert "cut short" in rm.fit(load("halfbeak gaps"), "wave-1").notes[0]


@pytest.mark.parametrize("model", ["wave-1", "wave-2"])
@pytest.mark.parametrize("name", ["halfbeak gaps", "generator_fans", "simulated_two_peaks"])
def test_the_wave_bound_holds_inside_each_stretch(name, model, rng):
    likelihood = fitted(name, model)._likelihood
    low = likelihood.alpha0 * np.sinh(rng.uniform(0.01, likelihood.box[0, 1], 60))
    high = low * (1 + 10 ** rng.uniform(-3, 0, 60))
    with np.errstate(all="ignore"):
        bounds = likelihood._examine(np.array([low, high]))[3]
    inside = np.arcsinh(np.linspace(low, high, 25) / likelihood.alpha0)
    assert np.all(likelihood.ridge(inside.ravel()).values.reshape(25, -1) <= bounds + 1e-9)


def test_newton_stops_on_the_nearest_peak():
    data = load("simulated_two_peaks")
    fit = rm.fit(data, "glfr", "newton", start={"alpha": 1, "beta": 2, "gamma": 0.5})
    assert fit.loglik == pytest.approx(14.38222, abs=1e-5)
    assert fit.gap == pytest.approx(14.79369 - 14.38222, abs=1e-4)
    with pytest.warns(rm.IntervalWarning, match="for the reference fit"):
        fit.intervals()
    edge = rm.fit(load("lhd_hydraulics"), "improved-nhpp", "newton", start=[1e-3, 4e-4, 1.3])
    assert edge.params["lambda0"] == 0 and edge.search.success and abs(edge.gap) < 1e-8


def test_results_are_immutable_and_can_be_pickled():
    fit = rm.fit(load("aarset"), "glfr")
    fit.params["alpha"] = 7
    assert pickle.loads(pickle.dumps(fit)).params["alpha"] == pytest.approx(0.00382076)
    with pytest.raises(dataclasses.FrozenInstanceError):
        fit.model = "weibull"
    with pytest.raises(ValueError, match="read-only"):
        fit.data.times[0] = 1


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (([1, 2], "weibull"), "rm.Lifetimes"),
        ((rm.Lifetimes([1, 2]), "weibul"), "Unknown model"),
        ((rm.Events([[1, 2]]), "weibull"), "gaps"),
        ((rm.Lifetimes([1, 2]), "weibull", "bfgs"), "Unknown method"),
        ((rm.Lifetimes([1, 2]), "weibull", "newton"), "needs start"),
    ],
)
def test_bad_arguments_are_named(arguments, message):
    with pytest.raises(ValueError, match=message):
        rm.fit(*arguments)
