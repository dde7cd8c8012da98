import inspect

import numpy as np
import pytest
from scipy import optimize, stats

import relmeta as rm
from relmeta import functions
from relmeta.optimize import METHODS, levy_steps, mantegna_sigma

every_method = pytest.mark.parametrize("method", METHODS)


@every_method
def test_finds_an_off_centre_minimum(method):
    bounds = optimize.Bounds([-5, 0, 2], [5, 100, 2])
    result = rm.minimize(
        lambda x, c: np.sum((x - c) ** 2), bounds, method, rng=0, args=([1.7, 33, 2],)
    )
    assert result.success and 49_000 < result.nfev <= 50_000
    assert result.x == pytest.approx([1.7, 33, 2], abs=1e-3)


@every_method
@pytest.mark.parametrize("budget", [1, 7, 333, 2000])
def test_budget_bounds_and_history(method, budget):
    seen = []

    def fun(x):
        assert x.shape == (2,) and np.all(np.abs(x) <= 3)
        seen.append(functions.rastrigin(x - 1))
        x[:] = 99  # an objective may spoil its argument
        return seen[-1]

    result = rm.minimize(fun, [(-3, 3)] * 2, method, rng=1, max_evaluations=budget)
    assert result.nfev == len(seen) <= budget
    assert result.fun == min(seen) == functions.rastrigin(result.x - 1)
    assert len(result.history) == result.nit
    assert result.history["fun"].tolist() == [min(seen[:n]) for n in result.history["nfev"]]


@every_method
def test_nan_never_wins(method):
    def fun(x):
        return np.where(x[0] < 0, np.nan, (x[0] - 1) ** 2)

    assert rm.minimize(fun, [(-5, 4)], method, rng=0, vectorized=True).x == pytest.approx(
        [1], abs=1e-4
    )
    hopeless = rm.minimize(lambda x: np.nan, [(0, 1)], method, rng=0, max_evaluations=3000)
    assert not hopeless.success and "NaN" in hopeless.message


@every_method
def test_integrality(method):
    def fun(x):
        assert x[0] == round(x[0]) and 0 <= x[0] <= 9
        return (x[0] - 2.4) ** 2 + x[1] ** 2

    options = {"integrality": [True, False], "rng": 0, "max_evaluations": 2000}
    assert rm.minimize(fun, [(-0.5, 9.5), (0, 1)], method, **options).x[0] == 2


@every_method
def test_a_seed_repeats_the_run_whether_or_not_it_is_vectorized(method):
    def fun(x):
        return x[0] * x[0] + abs(x[1] - 0.3)

    first, second, third = (
        rm.minimize(fun, [(-1, 1)] * 2, method, rng=seed, vectorized=v, max_evaluations=900)
        for seed, v in [(0, False), (0, True), (1, True)]
    )
    assert first.history.equals(second.history) and first.x.tolist() == second.x.tolist()
    assert not first.history.equals(third.history)


@every_method
def test_callbacks_start_points_and_records(method):
    def stop_third(intermediate_result):
        if intermediate_result.nit == 3:
            raise StopIteration

    options = {"rng": 0, "vectorized": True, "record": True}
    result = rm.minimize(functions.sphere, [(-1, 4)] * 3, method, callback=stop_third, **options)
    assert (result.nit, result.success, len(result.states)) == (3, False, 3)
    for state in result.states:
        assert functions.sphere(state["points"].T) == pytest.approx(state["values"])
    options |= {"x0": [0, 0, 0], "callback": lambda x, convergence: True}
    started = rm.minimize(functions.sphere, [(-1, 4)] * 3, method, **options)
    assert started.nit == 1 and started.fun < 1e-12


@pytest.mark.parametrize("method", rm.PAPER_SETTINGS)
def test_the_papers_settings_run(method):
    settings = rm.PAPER_SETTINGS[method] | {"max_evaluations": 10_000}
    result = rm.minimize(
        functions.sphere, [(-1, 2)] * 2, method, rng=0, vectorized=True, **settings
    )
    assert result.fun < 1e-4


@pytest.mark.parametrize("method", rm.PAPER_SETTINGS)
def test_the_papers_settings_take_a_budget_and_enter_a_race(method):
    settings = rm.PAPER_SETTINGS[method]
    assert rm.minimize(sum, [(0, 1)], method, max_evaluations=70, **settings).nfev == 70
    entrants = {"whole": (method, settings), "short": (method, settings | {"max_evaluations": 50})}
    race = rm.race(entrants, ["sphere-2"], seeds=1, max_evaluations=70, progress=False)
    assert race.runs["evaluations"].tolist() == [70, 50]


def test_immune_cloning_runs_all_of_the_papers_generations():
    settings = rm.PAPER_SETTINGS["immune-clone"]
    result = rm.minimize(functions.sphere, [(0, 1)], "immune-clone", vectorized=True, **settings)
    assert (result.nit, result.nfev) == (500, 200 + 500 * (20 * 20 + 20))


def test_a_test_function_takes_a_list_and_whole_numbers():
    for arguments, _, _ in functions.PAPER_PROBLEMS:
        fun = functions.problem(arguments[0]).fun
        assert fun([1, 2]) == fun((1, 2)) == fun(np.array([1.0, 2.0]))
        with pytest.raises(ValueError, match="must be a point"):
            fun("here")


@every_method
def test_text_in_place_of_a_setting_is_named(method):
    for name in list(inspect.signature(METHODS[method]).parameters)[2:]:
        with pytest.raises(ValueError, match=name):
            rm.minimize(sum, [(0, 1)], method, max_evaluations=500, **{name: "0.5"})


def test_annealing_cools_geometrically_from_an_automatic_start():
    options = {"rng": 0, "vectorized": True, "record": True, "cooling": 0.5}
    states = rm.minimize(functions.sphere, [(-9, 9)] * 2, "annealing", **options).states
    assert np.diff(np.log2([state["temperature"] for state in states])) == pytest.approx(-1)
    assert states[0]["accepted"] > 0.8 > states[-1]["accepted"]


def test_levy_steps_have_the_tail_of_a_stable_law():
    assert mantegna_sigma(1.5) == pytest.approx(0.696575, abs=1e-6)
    far = np.mean(levy_steps(1.5, 2_000_000, 0) > 20)
    assert far == pytest.approx(stats.levy_stable.sf(20, 1.5, 0), rel=0.06)
    assert not levy_steps(2, 100, 0).any()


@pytest.mark.parametrize("arguments", [entry[0] for entry in functions.PAPER_PROBLEMS], ids=str)
def test_no_point_is_below_a_test_functions_minimum(arguments, rng):
    problem = functions.problem(*arguments)
    if problem.location is None:
        assert problem.minimum == pytest.approx(-9.66015, abs=1e-5)
        return
    assert problem.minimum == (-100 if "sin20" in problem.name else 0)
    moved = problem.moved(rng)
    assert moved.fun(moved.location) == pytest.approx(problem.minimum, abs=1e-12)
    nearby = moved.location[:, None] + rng.normal(0, 0.1, (len(moved.location), 50))
    assert moved.fun(nearby) == pytest.approx([moved.fun(x) for x in nearby.T])
    assert moved.fun(nearby).min() > problem.minimum


def test_rosenbrock_agrees_with_scipy(rng):
    x = rng.normal(size=(6, 4))
    assert functions.rosenbrock(x) == pytest.approx(optimize.rosen(x))


@pytest.mark.parametrize(("arguments", "paper", "_"), functions.PAPER_PROBLEMS, ids=str)
@pytest.mark.slow
def test_lambda_refined_matches_the_papers_record(arguments, paper, _):
    problem = functions.problem(*arguments)
    options = {"seeds": 1, "max_evaluations": 2_000_000, "stop_early": True, "progress": False}
    enough = max(paper - problem.minimum, 1e-12)
    move = problem.location is not None
    assert rm.race(
        ["lambda-refined"], [problem], tolerance=enough, move=move, **options
    ).runs.success.all()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"method": "nelder"}, "Choose from"),
        ({"swarm": 3}, "no setting 'swarm'"),
        ({"bounds": [(1, 0)]}, "low bound"),
        ({"bounds": [(0, np.inf)]}, "finite"),
        ({"bounds": [0, 1]}, "pair per variable"),
        ({"bounds": [(0.2, 0.8)], "integrality": [True]}, "no integer"),
        ({"max_evaluations": 0}, "max_evaluations"),
        ({"x0": [5]}, "within its bounds"),
        ({"vectorized": True}, "one number per point"),
        ({"method": "annealing", "cooling": 1}, "cooling"),
        ({"method": "lambda", "probability": 0}, "probability"),
        ({"method": "immune-clone", "selected": 99}, "population"),
    ],
)
def test_bad_arguments_are_named(options, message):
    with pytest.raises(ValueError, match=message):
        rm.minimize(**{"fun": np.sum, "bounds": [(0, 1)]} | options)
