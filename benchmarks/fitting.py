"""Fits beside SciPy and surpyval, and how they grow with the data."""

import contextlib
import functools
import sys
import warnings

import numpy as np
from measure import run_watched, side_by_side
from scipy import stats

import relmeta as rm


class Density(stats.rv_continuous):
    """The GLFR as a SciPy user would define it."""

    def _pdf(self, t, alpha, beta, gamma):
        inner = alpha * t + beta * t * t / 2
        return gamma * (alpha + beta * t) * (-np.expm1(-inner)) ** (gamma - 1) * np.exp(-inner)


class WithQuantile(Density):
    def _ppf(self, q, alpha, beta, gamma):
        inner = -np.log1p(-(q ** (1 / gamma)))
        return 2 * inner / (alpha + np.sqrt(alpha**2 + 2 * beta * inner))


def data_for(model, size):
    rng = np.random.default_rng(0)
    if model in ("poisson", "power-law", "improved-nhpp"):
        return rm.ImprovedNHPP(0.03 * size, 0.07 * size, 3).simulate(np.ones(10), rng)
    sources = {
        "glfr": rm.GLFR(2, 1, 2),
        "plain glfr": rm.GLFR(2, 1, 2),
        "wave-1": rm.WaveI(0.12, 0.0023),
        "wave-2": rm.WaveII(1, 0.4),
    }
    times = sources.get(model, rm.Weibull(1.5, 100)).rvs(size, rng)
    spread = rng.exponential(size=size)
    stops = spread * np.quantile(times / spread, 0.7)
    return rm.Lifetimes(np.minimum(times, stops), times > stops)


def glfr(t, alpha, beta, gamma, np=np):
    return -np.log1p(-((-np.expm1(-(alpha * t + beta * t**2 / 2))) ** gamma))


def plain_glfr(t, alpha, beta, gamma):
    return glfr(t, alpha, beta, gamma)


def fit(data, model):
    return rm.fit(data, plain_glfr if model == "plain glfr" else model)


def own_model_rivals(times):
    """The same function in lifelines and in surpyval. A fit that raises still counts as done."""
    import autograd.numpy as anp
    import surpyval
    from lifelines.fitters import ParametricUnivariateFitter

    class Fitter(ParametricUnivariateFitter):
        _fitted_parameter_names = ["alpha_", "beta_", "gamma_"]

        def _cumulative_hazard(self, params, t):
            return glfr(t, *params, np=anp)

    def with_lifelines():
        with contextlib.suppress(Exception):
            Fitter().fit(times)

    def with_surpyval():
        names, positive = ["alpha", "beta", "g"], [(0, None)] * 3
        model = surpyval.CustomDistribution(
            "GLFR", lambda t, *params: glfr(t, *params, np=anp), names, positive, (0, np.inf)
        )
        model.fit(times)

    return with_lifelines, with_surpyval


def own_models():
    seconds = []
    for seed, factor in enumerate([1, 100, 10_000] * 2):
        times = factor * rm.GLFR(1, 2, 0.5).rvs(100, seed)
        ours = functools.partial(rm.fit, rm.Lifetimes(times), plain_glfr)
        seconds.append(side_by_side(ours, *own_model_rivals(times), repeats=1))
    ours, lifelines, surpyval = np.median(seconds, axis=0)
    print(
        f"Plain-function GLFR, n = 100: {ours:.2f} s; lifelines {lifelines / ours:.1f} ×, "
        f"surpyval {surpyval / ours:.0f} ×"
    )
    four, million = side_by_side(
        *(
            lambda k=k: rm.compare(rm.Lifetimes([5, 9, 12, 20], [0, 0, 0, 1], counts=[k] * 4))
            for k in (1, 250_000)
        )
    )
    print(f"compare on a million units in four rows: {million / four:.1f} × four units")


def main():
    import surpyval

    warnings.simplefilter("ignore")
    times, fixed = rm.GLFR(2, 1, 2).rvs(100, 0), {"floc": 0, "fscale": 1}
    rivals = {
        "given the density": lambda: Density(a=0).fit(times, **fixed),
        "given the quantile too": lambda: WithQuantile(a=0).fit(times, **fixed),
        "given a full start": lambda: Density(a=0).fit(times, 1, 1, 1, loc=0, scale=1, **fixed),
    }
    ours, batch, *theirs = side_by_side(
        lambda: rm.fit(rm.Lifetimes(times), "glfr"),
        lambda: rm.studies.glfr_estimates(
            rm.GLFR(2, 1, 2), 100, 10_000, ["newton"], progress=False
        ),
        *rivals.values(),
    )
    print(f"GLFR, n = 100: {ours * 1e3:.1f} ms; batched Newton {batch * 100:.0f} µs a sample")
    for name, seconds in zip(rivals, theirs, strict=True):
        print(
            f"  SciPy {name}: {seconds / ours:.1f} × the fit, {seconds / batch * 1e4:.0f} × "
            "batched Newton"
        )

    own_models()
    data = data_for("weibull", 100_000)
    ours, theirs = side_by_side(
        lambda: rm.fit(rm.Lifetimes(data.times, data.censored), "weibull"),
        lambda: surpyval.Weibull.fit(x=data.times, c=data.censored.astype(int)),
    )
    print(
        f"Weibull, n = 100,000, 30% censored: {ours * 1e3:.1f} ms; surpyval {theirs / ours:.0f} ×"
    )

    for model in [*rm.models.FAMILIES, "plain glfr"]:
        samples = [data_for(model, size) for size in (10_000, 100_000)]
        small, large = side_by_side(*(lambda d=d, m=model: fit(d, m) for d in samples))
        megabytes = run_watched([sys.executable, __file__, model])[2]
        print(
            f"{model}: {large:.4f} s at n = 100,000, {large / small:.1f} × n = 10,000; "
            f"{megabytes:.0f} MB"
        )


if __name__ == "__main__":
    fit(data_for(sys.argv[1], 100_000), sys.argv[1])
