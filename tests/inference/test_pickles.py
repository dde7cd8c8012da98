"""Every kind of fit can be stored, and gives the same answers afterwards."""

import math
import pickle

import numpy as np
import pytest
from scipy import stats

import relmeta as rm

LIVES = rm.Lifetimes([3, 7, 12, 20, 31, 35], [0, 0, 0, 0, 0, 1])
EVENTS = rm.Events([[40, 95, 130], [60, 170, 260]], [150, 300])


def with_numpy(t, rate):
    return np.square(rate * t)


def with_math(t, rate):
    return math.pow(rate * t, 2)


def hazard_with_math(t, rate):
    return 2 * math.pow(rate, 2) * t


def for_one_model(t, rate):
    return (rate * t) ** 2 if rate > 0 else 0 * t


FITS = {
    "built in": lambda: rm.fit(LIVES, "weibull"),
    "built in, fixed": lambda: rm.fit(LIVES, "gamma", fixed={"shape": 2}),
    "SciPy": lambda: rm.fit(LIVES, stats.rayleigh),
    "SciPy, fixed": lambda: rm.fit(LIVES, stats.fisk, fixed={"c": 2}),
    "NumPy": lambda: rm.fit(LIVES, with_numpy),
    "math": lambda: rm.fit(LIVES, with_math),
    "math hazard": lambda: rm.fit(LIVES, rm.CustomModel(with_numpy, hazard=hazard_with_math)),
    "one model at a time": lambda: rm.fit(EVENTS, for_one_model),
    "heuristic": lambda: rm.fit(LIVES, with_math, "levy-de", 0, max_evaluations=900, record=True),
    "newton": lambda: rm.fit(LIVES, stats.rayleigh, "newton", start=[15]),
}


def restored(value):
    return pickle.loads(pickle.dumps(value))


@pytest.mark.filterwarnings("ignore::relmeta.IntervalWarning")
@pytest.mark.parametrize("name", FITS)
def test_a_fit_survives_pickling(name):
    fit = FITS[name]()
    fresh = restored(fit)
    limits = fit.intervals(kind="profile")
    # The second goes round twice, with what the intervals have cached.
    for copy in fresh, restored(restored(fit)):
        assert repr(copy) == repr(fit)
        assert copy.intervals(kind="profile").equals(limits)
    assert restored(fit.distribution).loglik(fit.data) == pytest.approx(fit.loglik)
