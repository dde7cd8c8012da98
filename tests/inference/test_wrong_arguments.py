"""The wrong kind of argument gives a ValueError that names the cause."""

from pathlib import Path

import pandas as pd
import pytest

import relmeta as rm

LIVES = rm.Lifetimes([3, 7, 12, 20, 31])
EVENTS = rm.Events([[40, 95, 130], [60, 170, 260]], [150, 300])
LIFE, SYSTEM = rm.GLFR(1, 2, 0.5), rm.PowerLaw(1, 2)
FIT, PROCESS_FIT = rm.fit(LIVES, "weibull"), rm.fit(EVENTS, "power-law")
TABLE = pd.DataFrame({"time": [3, 7], "status": ["failed", "working"]})

NOT_NUMBERS = ["95%", None, {"t": 1}, ["a", "b"], FIT]
NOT_DATA = ["lives.csv", Path("lives.csv"), TABLE, None, [3, 7, 12], FIT]
NOT_NAMES = [["wald"], 3, None, {"a": 1}]
NOT_SEEDS = ["seed", 1.5, -1, {}]


def square(t, rate):
    return (rate * t) ** 2


def with_each(wrong_values, message, *calls):
    return [(call, wrong_values, message) for call in calls]


def simulated_test(**options):
    return rm.likelihood_ratio_test(LIVES, "exponential", "weibull", bootstrap=True, **options)


INTERVALS = [
    FIT.intervals,
    FIT.b_life,
    lambda **options: FIT.reliability(5, **options),
    lambda **options: FIT.hazard(5, **options),
    lambda **options: PROCESS_FIT.indices(5, **options),
    lambda **options: PROCESS_FIT.overhaul(1, 5, **options),
]
CASES = [
    *with_each(
        NOT_DATA,
        r"rm\.read_",
        lambda data: rm.fit(data, "weibull"),
        lambda data: rm.fit(data, square),
        lambda data: rm.compare(data, ["weibull"]),
        lambda data: rm.likelihood_ratio_test(data, "exponential", "weibull"),
        *(rm.compare, rm.models.models_for, LIFE.loglik, LIFE.score, SYSTEM.information),
        *(rm.diagnostics.kaplan_meier, rm.diagnostics.turnbull, rm.diagnostics.ttt),
        *(rm.diagnostics.mean_cumulative, rm.diagnostics.trend_tests),
    ),
    *with_each(
        [LIVES, "weibull", None], "needs a fit", rm.diagnostics.e_scores, rm.diagnostics.fit_index
    ),
    *with_each([FIT], "rm.Events", rm.diagnostics.fit_index),
    *with_each(
        NOT_NUMBERS,
        "must be a (finite )?number",
        *(LIFE.hazard, LIFE.cumulative_hazard, LIFE.reversed_hazard, LIFE.sf, LIFE.cdf),
        *(LIFE.pdf, LIFE.logpdf, LIFE.ppf, LIFE.isf, SYSTEM.intensity, SYSTEM.expected_failures),
        *(SYSTEM.instantaneous_mtbf, SYSTEM.cumulative_mtbf, rm.Exponential, PROCESS_FIT.indices),
        *(FIT.reliability, FIT.hazard, FIT.b_life, FIT.predict, FIT.band, FIT.profile),
        lambda cost: PROCESS_FIT.overhaul(cost, 5),
        lambda cost: PROCESS_FIT.overhaul(1, cost),
        lambda shape: FIT.model_with(shape=shape),
        lambda rate: rm.fit(LIVES, square, "newton", start=[rate]),
    ),
    *with_each(
        [*NOT_NAMES, "weibul", LIFE],
        "[Mm]odel|nested",
        lambda model: rm.fit(LIVES, model),
        lambda model: rm.compare(LIVES, [model]),
        lambda model: rm.likelihood_ratio_test(LIVES, "exponential", model),
    ),
    *with_each([rm.models.base.Distribution], "not built in", lambda model: rm.fit(LIVES, model)),
    *with_each(NOT_NAMES, "Unknown method", lambda method: rm.fit(LIVES, "weibull", method)),
    *with_each(NOT_NAMES, "by must be", lambda by: rm.compare(LIVES, by=by)),
    *with_each(NOT_NAMES, "curve must be", lambda curve: FIT.predict(5, curve)),
    *with_each(
        [5, "abc", [1], {"k": 1}],
        "needs start",
        lambda start: rm.fit(LIVES, "weibull", "newton", start=start),
    ),
    *with_each(
        ["shape", [2], TABLE, {"shape": "2"}],
        "fixed",
        lambda fixed: rm.fit(LIVES, "weibull", fixed=fixed),
    ),
    *with_each(
        ["bounds", "vectorized", "args"],
        "takes no setting",
        lambda name: rm.fit(LIVES, "weibull", "levy-de", **{name: 1}),
        lambda name: rm.fit(LIVES, "weibull", **{name: 1}),
    ),
    *with_each(
        NOT_SEEDS,
        "rng must be",
        lambda rng: LIFE.rvs(3, rng),
        lambda rng: SYSTEM.simulate(3, rng),
        lambda rng: FIT.intervals(kind="bootstrap", rng=rng),
        lambda rng: simulated_test(rng=rng),
    ),
    *with_each(
        ["10", 2.5, -1, [2, None]],
        "whole number",
        LIFE.rvs,
        lambda count: SYSTEM.simulate(failures=count),
        lambda count: FIT.intervals(kind="bootstrap", resamples=count),
        lambda count: simulated_test(resamples=count),
    ),
    *with_each(["long", {"a": 1}, []], "ends must|no system", SYSTEM.simulate),
    *with_each(
        [[(0, 1)], "rate", {"rate": 1}, {"rate": ("low", 1)}, {"rate": (0, [1])}],
        "bound",
        lambda bounds: rm.CustomModel(square, bounds),
    ),
    *with_each(
        [3, [4]],
        "must be",
        lambda value: rm.CustomModel(square, hazard=value),
        lambda value: rm.CustomModel(square, name=value),
        lambda value: rm.CustomModel(square, parameters=value),
    ),
]


@pytest.mark.parametrize(("call", "wrong_values", "message"), CASES)
def test_the_wrong_kind_of_argument(call, wrong_values, message):
    for value in wrong_values:
        with pytest.raises(ValueError, match=message):
            call(value)


@pytest.mark.parametrize("ask", INTERVALS)
def test_wrong_options_for_an_interval(ask):
    for level in [*NOT_NUMBERS, 95, [0.9, 0.95]]:
        with pytest.raises(ValueError, match="level must"):
            ask(level=level)
    for kind in NOT_NAMES:
        with pytest.raises(ValueError, match="Unknown kind"):
            ask(kind=kind)
    for name in "confidence", "restore", "index", "curve":
        with pytest.raises(ValueError, match=f"Unknown argument '{name}'"):
            ask(**{name: 0.9})
