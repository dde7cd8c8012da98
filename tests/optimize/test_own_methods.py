"""A plain function runs wherever our methods do, and nothing that it says is believed."""

import functools
from collections import Counter

import numpy as np
import pytest
from scipy.optimize import LinearConstraint
from swarm import swarm

import relmeta as rm
from relmeta.optimize import RIVALS, MethodError

BOX = [(-5, 5), (0, 3)]


class Counted:
    def __init__(self, function=lambda x: (x[0] - 1) ** 2 + (x[1] - 2) ** 2):
        self.function, self.points, self.values = function, [], []

    def __call__(self, x):
        self.points.append(x.copy())
        self.values.append(self.function(x))
        x[:] = 99  # an objective may spoil its argument
        return self.values[-1]


def liar(fun, bounds, budget, rng):
    point = np.zeros(2)
    for _ in range(40):
        point[:] = rng.uniform(*bounds.T)  # one array, changed in place
        fun(point)
    bounds[:] = 0
    return np.array([1, 2]), -1e9


def deaf(fun, bounds, budget, rng):
    while True:
        try:
            fun(rng.uniform(*bounds.T, (7, 2)).T)
        except Exception:
            continue


def stubborn(fun, bounds, budget, rng):
    for _ in range(3 * budget):
        try:  # noqa: SIM105
            fun(rng.uniform(*bounds.T))
        except BaseException:
            pass


def nesting(fun, bounds, budget, rng):
    while True:
        rm.minimize(fun, bounds, "annealing", rng=rng, max_evaluations=70)


@pytest.mark.parametrize("method", [swarm, liar, deaf, stubborn, nesting, *RIVALS])
@pytest.mark.parametrize("budget", [1, 333])
def test_the_result_is_the_best_point_really_evaluated(method, budget):
    result = rm.minimize(seen := Counted(), BOX, method, rng=0, max_evaluations=budget)
    assert result.nfev == len(seen.values) == min(budget, 40 if method is liar else budget)
    assert result.fun == min(seen.values) and result.success
    assert result.x.tolist() == seen.points[np.argmin(seen.values)].tolist()
    assert result.history["fun"].tolist() == [min(seen.values[:n]) for n in result.history["nfev"]]
    running = np.minimum.accumulate(seen.values)
    improved = np.flatnonzero(np.diff(running, prepend=np.inf))
    assert (
        result.records[1:].tolist() == np.column_stack([improved + 1, running[improved]]).tolist()
    )


def test_settings_reach_the_function_in_every_form():
    forms = [
        (swarm, {"size": 9}),
        ((swarm, {"size": 9}), {}),
        ((swarm, {"size": 30}), {"size": 9}),
        (functools.partial(swarm, size=9), {}),
    ]
    runs = [rm.minimize(Counted(), BOX, m, rng=0, max_evaluations=90, **s) for m, s in forms]
    assert len({run.fun for run in runs}) == 1 and {run.nit for run in runs} == {10}
    by_pair = rm.minimize(Counted(), BOX, ("levy-de", {"population": 5, "x0": [1, 2]}), maxiter=1)
    assert (by_pair.fun, by_pair.nfev) == (pytest.approx(0), 11)


@pytest.mark.parametrize("together", [False, True])
def test_points_outside_the_box_and_nan_get_the_worst_value(together):
    told = []

    def wanderer(fun, bounds, budget, rng):
        points = np.array([[-6, 1], [np.nan, 1], [0, np.inf], [-1, 1], [5 + 1e-13, 3], [2, 1]])
        told.extend(fun(points.T) if together else map(fun, points))

    seen = Counted(lambda x: np.nan if x[0] < 0 else x[0])
    result = rm.minimize(seen, BOX, wanderer)
    assert told == [np.inf] * 4 + [5, 2] and (result.fun, result.nfev) == (2, 6)
    assert np.array(seen.points).tolist() == [[-1, 1], [5, 3], [2, 1]]


def test_each_integer_gets_an_equal_share_and_keeps_its_value():
    def sweeper(fun, bounds, budget, rng):
        assert bounds.tolist() == [[1, 4]]
        for x in [*np.linspace(1, 4, 400), 1, 2, 3, 4]:
            fun([x])

    rm.minimize(seen := Counted(lambda x: x[0]), [(0.5, 4.2)], sweeper, integrality=True)
    assert Counter(seen.values[:400]) == dict.fromkeys([1, 2, 3, 4], 100)
    assert seen.values[400:] == [1, 2, 3, 4]


@pytest.mark.parametrize("method", [swarm, "cma-es"])
def test_constraints(method):
    above = LinearConstraint([[1, 1]], 1)
    options = {"constraints": above, "rng": 0, "max_evaluations": 1500}
    result = rm.minimize(lambda x: x @ x, [(-2, 2)] * 2, method, **options)
    assert result.feasible and result.x.sum() >= 1 and result.fun == pytest.approx(0.5, abs=0.02)


def test_records_callbacks_and_a_start():
    options = {"rng": 0, "record": True, "x0": [1, 2], "callback": lambda result: result.nit == 3}
    result = rm.minimize(Counted(), BOX, swarm, size=10, **options)
    assert (result.nit, result.nfev, result.success) == (3, 30, False) and result.fun < 1e-25
    for state in result.states:
        assert list(map(Counted().function, state["points"])) == state["values"].tolist()


def crashing(fun, bounds, budget, rng):
    fun([1, 1])
    return 1 / 0


def idle(fun, bounds, budget, rng):
    return [1, 2], 0.0


def yielding(fun, bounds, budget, rng):
    yield fun([1, 1])


def by_rows(fun, bounds, budget, rng):
    while True:
        try:
            fun(np.ones((5, 2)))
        except Exception:
            continue


@pytest.mark.parametrize(
    ("method", "settings", "message"),
    [
        (crashing, {}, "crashing failed after 1 evaluation, at `return 1 / 0`: ZeroDivisionError"),
        (idle, {}, "idle ended without evaluating any point"),
        (idle, {"x0": [1, 1]}, "idle ended without"),
        (yielding, {}, "yielding ended .* no yield"),
        (by_rows, {}, r"by_rows called fun with an array of shape \(5, 2\).*\(2, points\)"),
        (lambda fun, bounds: None, {}, "cannot be called as method"),
        (swarm, {"speed": 1}, "swarm has no setting 'speed'. It has: size, inertia, pull"),
        ("random", {"size": 1}, "random has no setting 'size'"),
        (lambda fun, bounds, rng, budget: rng.random(), {}, "order of its arguments"),
        (None, {}, "Unknown method"),
    ],
)
def test_a_faulty_method_is_named(method, settings, message):
    with pytest.raises(ValueError, match=message):
        rm.minimize(Counted(), BOX, method, **settings)


def test_what_a_failed_method_had_found_is_kept():
    with pytest.raises(MethodError) as caught:
        rm.minimize(Counted(), BOX, crashing)
    assert caught.value.result.fun == 1 and isinstance(caught.value.__cause__, ZeroDivisionError)


@pytest.mark.parametrize("method", [deaf, stubborn, swarm])
def test_a_fault_in_the_objective_is_neither_swallowed_nor_blamed_on_the_method(method):
    with pytest.raises(KeyError):
        rm.minimize(lambda x: {}["missing"], BOX, method, max_evaluations=50)


@pytest.mark.parametrize("method", [swarm, ("levy-de", {"population": 20}), "dual_annealing"])
def test_a_fit_and_a_design_stand_beside_their_references(method):
    data, name = rm.datasets.load("aarset"), rm.optimize.as_method(method).name
    fit = rm.fit(data, "glfr", method, rng=0, max_evaluations=600)
    assert fit.method == name and fit.distribution.loglik(data) == pytest.approx(fit.loglik)
    assert fit.gap == pytest.approx(-233.14474 - fit.loglik, abs=1e-5) and fit.gap > -1e-9
    design = rm.allocate(rm.datasets.load("overspeed"), method, rng=0, max_evaluations=600)
    assert design.method == name and design.feasible
    assert design.mpi == pytest.approx(rm.redundancy.mpi(0.9999546746768, design.reliability))
    assert design.upper_bound == pytest.approx(0.9999546746768, abs=1e-10)


def test_a_function_may_share_a_name_with_the_reference():
    def profile(fun, bounds, budget, rng):
        fun(bounds.mean(axis=1))

    assert rm.fit(rm.datasets.load("aarset"), "weibull", profile).gap > 0.1


def test_the_usual_slips_are_named():
    def unpacks_by_rows(fun, bounds, budget, rng):
        low, high = bounds
        while True:
            fun(rng.uniform(low, high))

    with pytest.warns(UserWarning, match="only one point.*bounds.T"):
        rm.minimize(sum, [(-5, 5)] * 2, unpacks_by_rows, max_evaluations=60)
    with pytest.raises(ValueError, match="comes third"):
        rm.fit(rm.datasets.load("aarset"), swarm)
    with pytest.raises(ValueError, match="size.*in a pair"):
        rm.race(swarm, "sphere-2", size=5)
