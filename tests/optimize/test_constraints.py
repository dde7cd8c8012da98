"""Constraints, on problems g04, g06, g08, g09 and g11 of the CEC 2006 set."""

import numpy as np
import pytest
from scipy.optimize import Bounds, LinearConstraint, NonlinearConstraint

import relmeta as rm


def g04_limits(x):
    a, b, c, d, e = x
    return [
        85.334407 + 0.0056858 * b * e + 0.0006262 * a * d - 0.0022053 * c * e,
        80.51249 + 0.0071317 * b * e + 0.0029955 * a * b + 0.0021813 * c**2,
        9.300961 + 0.0047026 * c * e + 0.0012547 * a * c + 0.0019085 * c * d,
    ]


def g09(x):
    a, b, c, d, e, f, g = x
    first = (a - 10) ** 2 + 5 * (b - 12) ** 2 + c**4 + 3 * (d - 11) ** 2 + 10 * e**6
    return first + 7 * f**2 + g**4 - 4 * f * g - 10 * f - 8 * g


def g09_limits(x):
    a, b, c, d, e, f, g = x
    return [
        2 * a**2 + 3 * b**4 + c + 4 * d**2 + 5 * e - 127,
        7 * a + 3 * b + 10 * c**2 + d - e - 282,
        23 * a + b**2 + 6 * f**2 - 8 * g - 196,
        4 * a**2 + b**2 - 3 * a * b + 2 * c**2 + 5 * f - 11 * g,
    ]


def below_zero(function):
    return NonlinearConstraint(function, -np.inf, 0)


# The objective, its box, its constraint and its best known value.
PROBLEMS = {
    "g04": (
        lambda x: 5.3578547 * x[2] ** 2 + 0.8356891 * x[0] * x[4] + 37.293239 * x[0] - 40792.141,
        [(78, 102), (33, 45), (27, 45), (27, 45), (27, 45)],
        NonlinearConstraint(g04_limits, [0, 90, 20], [92, 110, 25]),
        -30665.539,
    ),
    "g06": (
        lambda x: (x[0] - 10) ** 3 + (x[1] - 20) ** 3,
        [(13, 100), (0, 100)],
        below_zero(
            lambda x: [
                100 - (x[0] - 5) ** 2 - (x[1] - 5) ** 2,
                (x[0] - 6) ** 2 + (x[1] - 5) ** 2 - 82.81,
            ]
        ),
        -6961.81388,
    ),
    "g08": (
        lambda x: (
            -(np.sin(2 * np.pi * x[0]) ** 3)
            * np.sin(2 * np.pi * x[1])
            / (x[0] ** 3 * (x[0] + x[1]))
        ),
        [(1e-6, 10), (0, 10)],
        below_zero(lambda x: [x[0] ** 2 - x[1] + 1, 1 - x[0] + (x[1] - 4) ** 2]),
        -0.095825,
    ),
    "g09": (g09, [(-10, 10)] * 7, below_zero(g09_limits), 680.630057),
    "g11": (
        lambda x: x[0] ** 2 + (x[1] - 1) ** 2,
        [(-1, 1)] * 2,
        NonlinearConstraint(lambda x: x[1] - x[0] ** 2, 0, 0),
        0.7499,
    ),
}


@pytest.mark.seeds(1, 20)
@pytest.mark.parametrize("method", rm.optimize.METHODS)
@pytest.mark.parametrize("name", PROBLEMS)
@pytest.mark.slow
def test_published_problems(name, method, seed):
    fun, bounds, constraint, best = PROBLEMS[name]
    result = rm.minimize(fun, bounds, method, rng=seed, vectorized=True, constraints=constraint)
    values, room = (
        np.asarray(constraint.fun(result.x)),
        1e-4 * np.equal(constraint.lb, constraint.ub),
    )
    assert result.success and result.feasible and result.fun == pytest.approx(fun(result.x))
    assert np.all(
        (values >= constraint.lb - room - 1e-12) & (values <= constraint.ub + room + 1e-12)
    )
    assert -1e-5 < (result.fun - best) / abs(best) < (1e-3 if method == "levy-de" else np.inf)


def test_linear_constraints_and_impossible_ones():
    above = [LinearConstraint([[1, 1]], 1, np.inf), Bounds([-1, 0.7], [1, 1])]
    result = rm.minimize(
        lambda x: x @ x, [(-2, 2)] * 2, rng=0, constraints=above, max_evaluations=5000
    )
    assert result.x == pytest.approx([0.3, 0.7], abs=1e-4)
    result = rm.minimize(sum, [(0, 0.25)] * 2, rng=0, constraints=above[0], max_evaluations=3000)
    assert (
        not result.success and not result.feasible and result.maxcv == pytest.approx(0.5, abs=1e-4)
    )
    assert "breaks a constraint by 0.5" in result.message
    for bad in (
        {"type": "ineq"},
        LinearConstraint([[1, 1, 1]]),
        NonlinearConstraint(lambda x: x, [0] * 3, 1),
    ):
        with pytest.raises(ValueError, match="onstraint"):
            rm.minimize(sum, [(0, 1)] * 2, constraints=bad)


def test_a_race_counts_only_feasible_points():
    fun, bounds, constraint, best = PROBLEMS["g04"]
    problem = rm.functions.Problem(
        "g04", fun, bounds, best, vectorized=True, constraints=constraint
    )
    methods = [*rm.optimize.METHODS, "random", "differential_evolution", "cma-es"]
    options = {"seeds": 1, "max_evaluations": 6000, "tolerance": 30, "progress": False}
    runs = rm.race(methods, [problem], **options).runs.set_index("method")
    assert runs["error"].between(-1e-3, 2000).all() and runs.loc["levy-de", "success"]
    plain = rm.functions.Problem("g04", fun, bounds, best, vectorized=True)
    again = rm.race(methods, [plain], constraints=constraint, **options).runs
    assert again["error"].tolist() == runs["error"].tolist()


def test_keep_feasible_is_not_ignored_in_silence():
    kept = LinearConstraint([[1, 1]], 1, keep_feasible=True)
    with pytest.warns(UserWarning, match="keep_feasible"):
        rm.minimize(sum, [(0, 1)] * 2, constraints=kept, max_evaluations=100)
