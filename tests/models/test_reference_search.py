"""The default fit against a slow many-start search that shares no code with it."""

import numpy as np
import pytest
from plain_models import SOURCES, field_record, sources_for
from scipy import stats
from scipy.optimize import minimize
from scipy.special import sici

import relmeta as rm

DIP = 0.21723362821122166


def log_one_minus_exp(x):
    return np.where(x < 0.69, np.log(-np.expm1(-x)), np.log1p(-np.exp(-x)))


def lifetime_loglik(model, p, failed, censored):
    everyone = np.concatenate([failed, censored])
    if model == "exponential":
        return len(failed) * np.log(p[0]) - p[0] * everyone.sum()
    if model == "weibull":
        k, s = p
        return np.sum(np.log(k / s) + (k - 1) * np.log(failed / s)) - np.sum((everyone / s) ** k)
    if model == "glfr":
        a, b, g = p
        inner, later = (a * t + b * t * t / 2 for t in (failed, censored))
        density = np.log(g * (a + b * failed)) - inner + (g - 1) * log_one_minus_exp(inner)
        return density.sum() + np.log(-np.expm1(g * log_one_minus_exp(later))).sum()
    a, g = p
    if model == "wave-1":
        total = g * everyone + a * sici(2 * a * everyone)[0] - np.sin(a * everyone) ** 2 / everyone
        return np.log(g + (np.sin(a * failed) / failed) ** 2).sum() - total.sum()
    g = g + DIP * a
    total = g * everyone + sici(a * everyone)[0]
    return np.log(g + np.sin(a * failed) / failed).sum() - total.sum()


def climb(loglik, starts, tries):
    """Yield (ℓ, log-parameters) from the best starts, and from some taken as they come."""

    def loss(logs):
        value = loglik(np.exp(logs))
        return -value if np.isfinite(value) else 1e100

    ranked = sorted(starts, key=loss)
    for point in ranked[:tries] + ranked[tries : len(ranked) // 2 : len(ranked) // (2 * tries)]:
        for size in (0.3, 0.02):
            simplex = point + size * np.vstack([0 * point, np.eye(len(point))])
            options = {"xatol": 1e-7, "fatol": 1e-10, "maxfev": 900, "initial_simplex": simplex}
            point = minimize(loss, point, method="Nelder-Mead", options=options).x
        yield -loss(point), point


def random_lifetimes(model, rng):
    size, scale = round(10 ** rng.uniform(1, 3)), 10 ** rng.uniform(-1, 3)
    a, b, c = 10 ** rng.uniform(-0.7, 0.7, 3)
    sources = {
        "exponential": rm.Exponential(1 / scale),
        "weibull": rm.Weibull(a, scale),
        "glfr": rm.GLFR(a / scale, b / scale**2, c),
        "wave-1": rm.WaveI(a / 5, 1 / scale),
        "wave-2": rm.WaveII(a / scale, DIP * a / scale * (1 + b * (c > 0.5))),
    }
    # One sample in four comes from the wrong model, as real data do.
    source = sources[model if rng.random() < 0.75 else rng.choice(list(sources))]
    times = source.rvs(size, rng)
    share = rng.choice([0, rng.uniform(0, 0.8), 0.8], p=[0.3, 0.6, 0.1])
    spread = rng.exponential(size=size) if rng.random() < 0.5 else np.ones(size)
    stops = spread * np.quantile(times / spread, 1 - share) * (1 + 1e-9)
    return rm.Lifetimes(np.minimum(times, stops), times > stops)


@pytest.mark.seeds(4, 200)
@pytest.mark.parametrize("model", ["exponential", "weibull", "glfr", "wave-1", "wave-2"])
def test_no_search_beats_the_lifetime_fit(model, seed):
    rng = np.random.default_rng([seed, len(model)])
    data = random_lifetimes(model, rng)
    failed, censored = data.times[~data.censored], data.times[data.censored]
    rate = np.log(len(failed) / data.times.sum())
    ranges = {
        "exponential": [(rate - 3, rate + 3)],
        "weibull": [(-2, 3), (-rate - 3, -rate + 3)],
        "glfr": [(rate - 16, rate + 3), (2 * rate - 10, 2 * rate + 5), (-3, 3)],
        "wave-1": [(min(rate, 0) - 4, max(rate, 0) + 1.5), (rate - 1.5, rate + 0.1)],
        "wave-2": [(rate - 4, rate + 3), (rate - 4, rate + 0.1)],
    }[model]
    starts = rng.uniform(*np.transpose(ranges), size=(2000, len(ranges)))
    with np.errstate(all="ignore"):
        found = list(climb(lambda p: lifetime_loglik(model, p, failed, censored), starts, 6))
    fit = rm.fit(data, model)
    assert max(value for value, _ in found) <= fit.loglik + 1e-6

    # The reported ℓ is really attained at the reported parameters.
    params = list(fit.params.values())
    if model == "wave-2":
        params[1] -= DIP * params[0]
    with np.errstate(all="ignore"):
        attained = lifetime_loglik(model, params, failed, censored)
    assert attained == pytest.approx(fit.loglik, abs=1e-7)


def random_events(rng):
    count, systems = 10 ** rng.uniform(1.1, 3), rng.integers(1, 8)
    share, beta = rng.uniform(0.2, 1), np.exp(rng.uniform(-1, 2))
    ends = rng.uniform(0.4, 1, systems)
    process = rm.ImprovedNHPP(
        count * (1 - share) / ends.sum(), count * share / np.sum(ends**beta), beta
    )
    if rng.random() < 0.4:
        return process.simulate(failures=[int(count / systems) + 1] * systems, rng=rng)
    return process.simulate(ends, rng)


@pytest.mark.seeds(4, 200)
@pytest.mark.parametrize("model", ["poisson", "power-law", "improved-nhpp"])
@pytest.mark.parametrize("late", [False, True])
def test_no_search_beats_the_process_fit(model, seed, late):
    rng = np.random.default_rng([seed, len(model)])
    data = random_events(rng)
    begins = data.ends * rng.uniform(0, 0.5, len(data.ends)) * late
    seen = [ages[ages > begin] for ages, begin in zip(data.failures, begins, strict=True)]
    data = rm.Events(seen, data.ends, starts=begins)
    t, ends = data.times, data.ends

    def loglik(p):
        constant, weight, beta = {1: (*p, 0, 1), 2: (0, *p), 3: p}[len(p)]
        if len(p) == 3 and not 0.05 <= beta <= 20:
            return -np.inf
        intensity = constant + weight * beta * t ** (beta - 1)
        return np.log(intensity).sum() - np.sum(
            constant * (ends - begins) + weight * (ends**beta - begins**beta)
        )

    rate = np.log(len(t) / np.sum(ends - begins))
    ranges = [(rate - 4, rate + 1), (rate - 4, rate + 4), (-2.9, 2.9)]
    ranges = {"poisson": ranges[:1], "power-law": ranges[1:]}.get(model, ranges)
    starts = rng.uniform(*np.transpose(ranges), size=(500, len(ranges)))
    with np.errstate(all="ignore"):
        found = list(climb(loglik, starts, 6))
    if model == "improved-nhpp":
        # Only interior peaks count: not the ends of β's range, nor the plateau λ₁ = 0.
        plateau = len(t) * (rate - 1) + 1e-6
        found = [(v, p) for v, p in found if 0.051 < np.exp(p[2]) < 19.5 and v > plateau]
    try:
        fit = rm.fit(data, model)
    except rm.NoMaximumError:
        # After a late start, the power law's ℓ can rise all the way to β = 0.
        assert not found or np.exp(max(found, key=lambda end: end[0])[1][-1]) < 1e-4
        return
    assert all(value <= fit.loglik + 1e-6 for value, _ in found)
    assert loglik(list(fit.params.values())) == pytest.approx(fit.loglik, abs=1e-7)


def field_loglik(model, p, data):
    """ℓ with intervals and late entry, from each family's own survival function."""
    if model == "wave-2":
        p = p[0], p[1] + DIP * p[0]
    a, b, g = [*p, 0, 0][:3]
    family = {
        "exponential": (stats.weibull_min, 1, 1 / a),
        "weibull": (stats.weibull_min, a, b),
        "lognormal": (stats.lognorm, b, a),
        "gamma": (stats.gamma, a, b),
        "loglogistic": (stats.fisk, a, b),
    }.get(model)

    def log_sf(t):
        if family:
            return family[0].logsf(t, family[1], scale=family[2])
        if model == "glfr":
            return log_one_minus_exp(-g * log_one_minus_exp(a * t + b * t * t / 2))
        if model == "wave-2":
            return -b * t - sici(a * t)[0]
        return -b * t - a * sici(2 * a * t)[0] + np.sin(a * t) ** 2 / np.maximum(t, 1e-300)

    inspected = data.after >= 0
    exact = data.times[~inspected & ~data.censored]
    if family:
        value = family[0].logpdf(exact, family[1], scale=family[2]).sum()
    else:
        value = lifetime_loglik(
            model, (a, b - DIP * a) if model == "wave-2" else p, exact, exact[:0]
        )
    at_time, at_after, at_entry = log_sf(np.array([data.times, data.after, data.entry]))
    value += (at_after + log_one_minus_exp(at_after - at_time))[inspected].sum()
    return (
        value + at_time[data.censored].sum() - at_entry.sum() if at_entry.min() > -500 else -np.inf
    )


@pytest.mark.slow
@pytest.mark.seeds(2, 200)
@pytest.mark.parametrize("model", sources_for(rm.Lifetimes([1])))
def test_no_search_beats_the_fit_to_a_field_record(model, seed):
    rng = np.random.default_rng([seed, len(model), 1])
    data = field_record(SOURCES[model], round(10 ** rng.uniform(1.4, 2.3)), rng)
    size = {"exponential": 1, "glfr": 3}.get(model, 2)
    starts = rng.uniform(-4, 3, size=(100 if size < 3 and "wave" not in model else 600, size))
    with np.errstate(all="ignore"):
        found = max(value for value, _ in climb(lambda p: field_loglik(model, p, data), starts, 3))
    assert found <= rm.fit(data, model).loglik + 1e-6
