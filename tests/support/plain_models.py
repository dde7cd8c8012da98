"""Models as a user would write them, and simulated records to try them on."""

import numpy as np
from scipy.optimize import minimize
from scipy.special import gammaincc, log_ndtr, sici

import relmeta as rm

DIP = 0.21723362821122166
SHARE = {"p": (0, 1)}


def glfr(t, a, b, g):
    return -np.log(1 - (1 - np.exp(-(a * t + b * t**2 / 2))) ** g)  # careless, on purpose


BUILT_IN = {
    "exponential": lambda t, rate: rate * t,
    "weibull": lambda t, k, s: (t / s) ** k,
    "lognormal": rm.CustomModel(
        lambda t, m, s: -log_ndtr((m - np.log(t)) / s), {"m": (None, None)}
    ),
    "gamma": lambda t, k, s: -np.log(gammaincc(k, t / s)),
    "loglogistic": lambda t, k, s: np.log(1 + (t / s) ** k),
    "glfr": glfr,
    "wave-1": lambda t, a, g: g * t + a * sici(2 * a * t)[0] - np.sin(a * t) ** 2 / t,
    "wave-2": lambda t, a, g: (g + DIP * a) * t + sici(a * t)[0],
    "poisson": lambda t, rate: rate * t,
    "power-law": lambda t, a, b: a * t**b,
    "improved-nhpp": lambda t, a, b, c: a * t + b * t**c,
}
SOURCES = {
    "exponential": rm.Exponential(1),
    "weibull": rm.Weibull(1.7, 1),
    "lognormal": rm.Lognormal(0, 0.8),
    "gamma": rm.Gamma(2.5, 1),
    "loglogistic": rm.Loglogistic(2.5, 1),
    "glfr": rm.GLFR(1, 2, 0.5),
    "wave-1": rm.WaveI(1.2, 0.3),
    "wave-2": rm.WaveII(2, 0.6),
    "poisson": rm.Poisson(30),
    "power-law": rm.PowerLaw(30, 1.8),
    "improved-nhpp": rm.ImprovedNHPP(10, 25, 4),
}


def sources_for(data):
    """Name the models in SOURCES that suit the data. Add a model there to have it tried widely."""
    return [name for name in rm.models.models_for(data) if name in SOURCES]


def weibull_mixture(t, p, k, s, m, u):
    return -np.log(p * np.exp(-((t / s) ** k)) + (1 - p) * np.exp(-((t / u) ** m)))


# The function, its true parameters, and whether it is for repairable systems.
LITERATURE = {
    "Gompertz-Makeham": (lambda t, a, b, c: a * t + b / c * np.expm1(c * t), (0.3, 0.05, 3), False),
    "Hjorth": (lambda t, d, a, b: d * t**2 / 2 + a / b * np.log1p(b * t), (1, 3, 8), False),
    "Chen": (lambda t, a, b: a * np.expm1(t**b), (0.5, 0.6), False),
    "Burr XII": (lambda t, c, k, s: k * np.log1p((t / s) ** c), (3, 0.7, 1), False),
    "competing causes": (lambda t, r, k, s: r * t + (t / s) ** k, (0.4, 5, 1.5), False),
    "two exponentials": (
        lambda t, p, a, b: weibull_mixture(t, p, 1, a, 1, b),
        (0.4, 0.1, 2),
        False,
    ),
    "two Weibulls": (weibull_mixture, (0.35, 1.5, 0.3, 4, 2), False),
    "delayed S": (lambda t, a, b: a * (1 - (1 + b * t) * np.exp(-b * t)), (40, 5), True),
    "inflection S": (
        lambda t, a, b, c: -a * np.expm1(-b * t) / (1 + c * np.exp(-b * t)),
        (40, 8, 15),
        True,
    ),
    "Musa-Okumoto": (lambda t, a, b: np.log1p(a * b * t) / b, (300, 0.08), True),
}


def stretched(data, factor):
    if isinstance(data, rm.Events):
        return rm.Events([ages * factor for ages in data.failures], data.ends * factor)
    return rm.Lifetimes(data.times * factor, data.censored)


def behind_the_scan(name, seed):
    """How far a built-in model, as a plain function, falls short of the built-in fit."""
    rng, source = np.random.default_rng([seed, 7]), SOURCES[name]
    if hasattr(source, "simulate"):
        data = source.simulate(rng.uniform(0.7, 1, 3), rng)
    else:
        lives, stop = source.rvs(100, rng), source.ppf(rng.choice([0.7, 1]))
        data = rm.Lifetimes(np.minimum(lives, stop), lives > stop)
    data = stretched(data, 10 ** rng.uniform(-2, 4))
    try:
        return rm.fit(data, name).loglik - rm.fit(data, BUILT_IN[name]).loglik
    except rm.NoMaximumError:
        return np.nan


@np.errstate(all="ignore")
def behind_a_search(name, seed):
    """How far `fit` falls short of Nelder-Mead from in and around the truth, in the true unit."""
    function, truth, repairable = LITERATURE[name]
    rng = np.random.default_rng([seed, 8])
    factor = 10 ** rng.uniform(-2, 4) if name != "Chen" else 1  # Chen's model has no scale
    grid = np.append(0, np.geomspace(1e-9, 1 if repairable else 1e3, 20_000))
    levels = function(grid, *truth)
    if repairable:
        t = np.interp(rng.uniform(0, levels[-1], rng.poisson(3 * levels[-1])), levels, grid)
        data, ends = rm.Events(np.array_split(t, 3), [1, 1, 1]), np.ones(3)
    else:
        t = ends = np.interp(rng.exponential(size=150), levels, grid)
        data = rm.Lifetimes(t)

    def loss(logs):
        p = np.exp(logs)
        hazard = function(t + 1e-30j, *p).imag * 1e30  # the complex step, which is exact
        value = np.log(hazard).sum() - function(ends, *p).sum()
        return -value if np.isfinite(value) and not (mixed and p[0] > 1) else 1e9

    mixed = name.startswith("two")
    starts = np.log(truth) + rng.normal(0, 0.5, (5, len(truth))) * np.arange(5)[:, None] / 2
    options = {"xatol": 1e-6, "fatol": 1e-9, "maxfev": 2500}
    best = -min(minimize(loss, s, method="Nelder-Mead", options=options).fun for s in starts)
    try:
        fit = rm.fit(stretched(data, factor), rm.CustomModel(function, SHARE if mixed else None))
    except rm.NoMaximumError:
        return np.nan
    return best - len(t) * np.log(factor) - fit.loglik


def field_record(source, size, rng):
    """Simulate units of which some come under watch late, and some are only inspected."""
    median = source.median()
    entry = median * rng.random(size) * (rng.random(size) < rng.uniform(0.1, 0.7))
    lives = source.isf(source.sf(entry) * rng.random(size))
    period = median * rng.uniform(0.1, 0.8, size)
    stops = entry + period * rng.integers(2, 12, size)
    censored = lives > stops
    inspected = (rng.random(size) < rng.uniform(0.2, 1)) & ~censored
    after = entry + np.floor((lives - entry) / period) * period
    times = np.where(censored, stops, np.where(inspected, after + period, lives))
    return rm.Lifetimes(times, censored, after=np.where(inspected, after, np.nan), entry=entry)
