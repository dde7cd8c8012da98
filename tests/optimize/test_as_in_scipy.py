"""`minimize`, `race` and `lab` beside what SciPy and Jupyter document."""

import sys

import numpy as np
import pytest

import relmeta as rm
from relmeta.cli import main
from relmeta.optimize.functions import Problem, sphere
from relmeta.studies import _bbob

BOX = [(-5, 5)] * 2
QUICK = {"seeds": 1, "max_evaluations": 300, "progress": False}


def test_scipys_arguments_are_taken_or_named():
    def run(**arguments):
        return rm.minimize(sphere, BOX, max_evaluations=3000, **arguments)

    assert run(seed=3, args=None, workers=1, polish=False).fun == run(rng=3).fun
    assert run(rng=3).fun != run(rng=3, mutation=(0.5, 1)).fun < 1e-6
    result = run(rng=3, popsize=7, maxiter=5)
    assert result.population.shape == (14, 2) and result.nit == 6
    assert result.population_energies == pytest.approx(sphere(result.population.T))
    for name, value, advice in (
        ("workers", 2, "vectorized=True"),
        ("tol", 0.1, "callback"),
        ("init", "sobol", "x0="),
    ):
        with pytest.raises(ValueError, match=advice):
            run(**{name: value})


def test_every_form_of_callback():
    seen = []
    for callback in (
        lambda intermediate_result: seen.append(
            (intermediate_result.x, intermediate_result.convergence)
        ),
        lambda x, convergence: seen.append((x, convergence)),
        lambda *args: seen.append(args),
        lambda *args: seen.append((args[0].x, args[0].nfev / 40)),
        lambda result: seen.append((result.x, result.nfev / 40)),
    ):
        rm.minimize(sphere, BOX, rng=0, max_evaluations=40, callback=callback)
    assert len(seen) == 5 and all(np.array_equal(x, seen[0][0]) and share == 1 for x, share in seen)


@pytest.mark.parametrize("method", rm.optimize.METHODS)
def test_extreme_bounds_and_values(method):
    options = {"method": method, "rng": 0, "max_evaluations": 4000}
    result = rm.minimize(
        lambda x: abs(x[0] / 1e308 - 0.5), [(-1e308, 1e308)], x0=[9e307], **options
    )
    assert result.x[0] == pytest.approx(5e307, rel=0.02)
    with pytest.raises(ValueError, match="returned None"):
        rm.minimize(lambda x: None, BOX, **options)
    result = rm.minimize(lambda x: -np.inf if x[0] > 0 else -x[0], BOX, **options)
    assert not result.success and "no minimum" in result.message


def test_a_numpy_seed_is_the_same_seed():
    first, second = (
        rm.race(["random"], ["sphere-2"], rng=rng, **QUICK) for rng in (3, np.int64(3))
    )
    assert first.runs.equals(second.runs)


@pytest.mark.parametrize(
    "entrant",
    [
        ("dual_annealing", {"maxiter": 0}),
        ("differential_evolution", {"workers": 2}),
        ("random", {"size": 3}),
    ],
)
def test_settings_that_would_hang_a_race_are_refused(entrant):
    with pytest.raises(ValueError, match=next(iter(entrant[1]))):
        rm.race([entrant], ["sphere-2"], **QUICK)


@pytest.mark.parametrize("box", [[(1, 1), (2, 2)], [(1, 1), (2, 3), (0, 1)]])
def test_fixed_variables(box):
    methods = [*rm.optimize.METHODS, "dual_annealing", "differential_evolution", "cma-es", "random"]
    errors = rm.race(methods, [Problem("fixed", sphere, box, 5)], **QUICK).runs["error"]
    assert errors.between(0, 0.5).all()


def test_jupyters_options_are_not_folders(tmp_path, monkeypatch):
    calls = []
    monkeypatch.setattr(
        "relmeta.course.serve", lambda folder, _, options: calls.append((folder.name, options))
    )
    monkeypatch.chdir(tmp_path)
    main(["lab", "--port", "8912"])
    main(["lab", "--no-browser", "mine", "--ServerApp.token", "abc"])
    assert calls == [
        ("relmeta-course", ["--port=8912"]),
        ("mine", ["--no-browser", "--ServerApp.token=abc"]),
    ]


def test_the_bbob_suite_and_its_targets(monkeypatch):
    result = rm.race(["cma-es", "random"], ["bbob-2"], **QUICK)
    shares = result.targets_reached().iloc[:, -1]
    errors = result.runs.query("method == 'random'")["error"].to_numpy()
    assert shares["random"] == pytest.approx(np.mean(errors[:, None] <= np.logspace(2, -8, 51)))
    assert shares["cma-es"] > shares["random"] and len(result.targets_reached(by_group=True)) == 10
    assert rm.plots.targets_plot(result, "separable").lines
    monkeypatch.setitem(sys.modules, "ioh", None)
    _bbob._problem.cache_clear()
    with pytest.raises(ValueError, match="bench"):
        rm.race(["random"], ["bbob-2"])


def test_cma_es_in_one_variable():
    result = rm.race(["cma-es"], ["sphere-1"], seeds=3, max_evaluations=500, progress=False)
    assert result.runs["success"].all()
