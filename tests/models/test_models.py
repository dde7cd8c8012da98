"""Formulas against quadrature, numerical differentiation, mpmath and SciPy."""

import mpmath
import numpy as np
import pytest
from scipy import integrate, stats

import relmeta as rm

DISTRIBUTIONS = [
    rm.GLFR(2, 1, 2),
    rm.GLFR(1, 2, 0.5),
    rm.GLFR(0, 3, 0.7),
    rm.WaveI(1.3, 0.4),
    rm.WaveII(2, 0.5),
    rm.Weibull(1.7, 2),
    rm.Exponential(0.8),
]
PROCESSES = [
    rm.ImprovedNHPP(3, 2, 2.5),
    rm.ImprovedNHPP(1, 6, 0.6),
    rm.PowerLaw(4, 1.5),
    rm.Poisson(5),
]


@pytest.mark.parametrize("model", DISTRIBUTIONS, ids=repr)
def test_distribution_formulas_agree(model, rng):
    for t in 0.01, 0.7, 3, 11:
        assert model.cumulative_hazard(t) == pytest.approx(
            integrate.quad(model.hazard, 0, t, epsabs=0)[0], rel=1e-7
        )
        assert model.cdf(t) == pytest.approx(integrate.quad(model.pdf, 0, t, epsabs=0)[0], rel=1e-7)
        assert model.pdf(t) == pytest.approx(model.hazard(t) * model.sf(t))
    q = np.array([1e-14, 0.01, 0.5, 0.999])
    assert model.cdf(model.ppf(q)) == pytest.approx(q, rel=1e-10, abs=0)
    assert stats.kstest(model.rvs(5000, rng), model.cdf).pvalue > 0.001
    assert model.cdf([-1, 0, np.inf]).tolist() == [0, 0, 1]
    assert model.pdf([-1, np.inf]).tolist() == [0, 0]
    np.testing.assert_equal(model.ppf([0, 1, 1.5]), [0, np.inf, np.nan])


@pytest.mark.parametrize("model", DISTRIBUTIONS + PROCESSES, ids=repr)
def test_score_and_information_against_differences(model, rng):
    if model in PROCESSES:
        data = model.simulate([1.5, 2, 0.3], rng)
    else:
        data = rm.Lifetimes(model.rvs(40, rng), rng.random(40) < 0.3)
    theta, family, step = np.array(list(vars(model).values())) + 0.05, type(model), 1e-6

    def slopes(method):
        sides = [(family(*theta + d), family(*theta - d)) for d in step * np.eye(len(theta))]
        return np.array([method(up, data) - method(down, data) for up, down in sides]) / (2 * step)

    assert family(*theta).score(data) == pytest.approx(slopes(family.loglik), rel=1e-5, abs=1e-6)
    assert family(*theta).information(data) == pytest.approx(
        -slopes(family.score), rel=1e-5, abs=1e-6
    )


@pytest.mark.parametrize("t", [1e-100, 1e-12, 1e-3, 5, 25, 60])
@pytest.mark.parametrize("gamma", [0.3, 1, 2.5])
def test_glfr_tails_against_mpmath(t, gamma):
    model = rm.GLFR(2, 1, gamma)
    with mpmath.workdps(1200):
        x = mpmath.mpf(t)
        tail = mpmath.exp(-2 * x - x * x / 2)
        cdf = (1 - tail) ** gamma
        pdf = gamma * (2 + x) * tail * cdf / (1 - tail)
        exact = [float(value) for value in (-mpmath.log(1 - cdf), pdf / (1 - cdf), pdf / cdf)]
    ours = [model.cumulative_hazard(t), model.hazard(t), model.reversed_hazard(t)]
    assert ours == pytest.approx(exact, rel=1e-11, abs=0)


def test_waves_near_zero():
    assert rm.WaveI(3, 1).hazard([0, 1e-200]).tolist() == [10, 10]
    assert rm.WaveII(3, 1).hazard([0, 1e-200]).tolist() == [4, 4]
    assert rm.WaveI(3, 1).cdf(1e-20) == pytest.approx(1e-19, rel=1e-12, abs=0)


@pytest.mark.parametrize(
    ("model", "name", "known"),
    [
        (rm.GLFR(2, 0, 1), "exponential", stats.expon(scale=0.5)),
        (rm.GLFR(0, 4, 1), "Rayleigh", stats.rayleigh(scale=0.5)),
        (rm.GLFR(2, 0, 0.5), "generalized exponential", stats.exponweib(0.5, 1, scale=0.5)),
        (rm.GLFR(0, 2, 3), "generalized Rayleigh", stats.exponweib(3, 2)),
    ],
)
def test_glfr_special_cases_against_scipy(model, name, known):
    t = [1e-3, 0.1, 1, 3]
    assert model.special_case == name
    assert model.pdf(t) == pytest.approx(known.pdf(t))


def test_type_one_without_a_level_has_survivors(rng):
    model = rm.WaveI(0.5, 0)
    assert model.sf(np.inf) == pytest.approx(np.exp(-np.pi / 4))
    assert np.isinf(model.rvs(4000, rng)).mean() == pytest.approx(np.exp(-np.pi / 4), abs=0.03)


@pytest.mark.parametrize("process", PROCESSES, ids=repr)
def test_processes_and_their_simulation(process, rng):
    expected = integrate.quad(process.intensity, 0, 2)[0]
    assert process.expected_failures(2) == pytest.approx(expected)
    assert process.cumulative_mtbf(2) == pytest.approx(2 / expected)
    events = process.simulate([2] * 400, rng)
    assert events.counts.mean() == pytest.approx(expected, abs=4 * np.sqrt(expected / 400))
    assert events.counts.var() == pytest.approx(expected, rel=0.25)
    assert (
        stats.kstest(process.expected_failures(events.times) / expected, "uniform").pvalue > 0.001
    )
    stopped = process.simulate(failures=[3] * 400, rng=rng)
    assert stopped.ends_at_failure.all()
    assert stats.kstest(process.expected_failures(stopped.ends), stats.gamma(3).cdf).pvalue > 0.001


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: rm.WaveII(0.0961, 0.0206), "negative"),
        (lambda: rm.GLFR(0, 0, 1), "both be zero"),
        (lambda: rm.GLFR(1, 1, 0), "gamma"),
        (lambda: rm.Weibull(np.nan, 1), "shape"),
        (lambda: rm.ImprovedNHPP(-1, 1, 1), "lambda0"),
        (lambda: rm.Lifetimes([0, 4, 9, 15]), "Row 1.*time zero"),
        (lambda: rm.Lifetimes([-3, 5, 8]), "Row 1.*negative"),
        (lambda: rm.Lifetimes([4, np.nan, 9]), "Row 2"),
        (lambda: rm.Lifetimes([]), "no times"),
        (lambda: rm.Lifetimes([1, 2, 3, 4], [2, 1, 2, 1]), "which code means censored"),
        (lambda: rm.Events([[40], [60]], [50, 55], "AB"), "System B.*after its end"),
        (lambda: rm.Events([[40], []]), "System 2 needs an end"),
        (lambda: rm.Events([40, 95]), "Each system"),
        (lambda: rm.Events([[5, 5]]).gaps(), "merge_ties"),
    ],
)
def test_bad_parameters_and_data_are_named(call, message):
    with pytest.raises(ValueError, match=message):
        call()


def test_gaps():
    gaps = rm.Events([[95, 40, 95], [60], []], [150, None, 20]).gaps(merge_ties=True)
    assert gaps.times.tolist() == [40, 55, 55, 60, 20]
    assert gaps.censored.tolist() == [False, False, True, False, True]
    assert "1 tie merged" in str(gaps)
