"""Each plot draws what it is given, or says what to give it."""

import inspect

import matplotlib.pyplot as plt
import numpy as np
import pytest
from matplotlib.figure import Figure
from scipy.stats import CensoredData
from wrong_arguments import unhelpful_errors

import relmeta as rm
from relmeta import plots

FUNCTIONS = [name for name in plots.__all__ if callable(getattr(plots, name))]
LIVES = rm.Lifetimes([3, 5, 6, 9, 14], unit="hours")
REPAIRS = rm.Events([[4, 9, 11], [7, 12]], ends=[13, 15])


@pytest.fixture(autouse=True)
def closed_figures():
    yield
    plt.close("all")


@pytest.fixture(scope="module")
def sound():
    """A sound value for each argument that has no default, by its name."""
    problem = rm.read_parts("subsystem,part,reliability,cost\nA,a,0.9,1\nB,b,0.8,2", {"cost": 6})
    fit = rm.fit(LIVES, "weibull")
    return {
        "data": LIVES,
        "subject": LIVES,
        "fit": fit,
        "problem": problem,
        "design": rm.allocate(problem, progress=False),
        "front": rm.front(problem, "cost", progress=False),
        "places": [(0, 0.75, -0.5)],
        "race": rm.race(
            ["random", "levy-de"], ["sphere-2"], seeds=2, max_evaluations=50, progress=False
        ),
        "results": {"mine": rm.minimize(np.sum, [(0, 1)], "levy-de", rng=0, max_evaluations=80)},
        "method": "annealing",
        "text": "$5",
    }


@pytest.mark.parametrize("name", FUNCTIONS)
def test_an_argument_of_the_wrong_kind_is_a_value_error(name, sound):
    function = getattr(plots, name)
    subjects = {
        "block_diagram": sound["design"],
        "mean_cumulative_plot": REPAIRS,
        "systems_plot": REPAIRS,
    }
    given = sound | {"subject": subjects.get(name, LIVES), "figure": Figure()}
    arguments = {
        key: given.get(key) if each.default is each.empty else each.default
        for key, each in inspect.signature(function).parameters.items()
    }
    if "ax" in arguments:
        arguments["ax"] = Figure().subplots()
    function(**arguments)
    assert unhelpful_errors(function, arguments) == []


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: plots.hazard_plot(LIVES), "fit must be what rm.fit returns.*type Lifetimes"),
        (lambda: plots.block_diagram("fyffe.csv"), "rm.allocate.*rm.read_parts"),
        (lambda: plots.success_plot(LIVES.to_frame()), "race must be what rm.race returns"),
        (lambda: plots.front_plot(LIVES.to_frame()), "what rm.front returns"),
        (lambda: plots.history_plot({"mine": 3}), "'mine'.*rm.minimize"),
        (lambda: plots.reliability_plot(rm.fit(REPAIRS, "poisson")), "rm.Lifetimes.*type Events"),
        (lambda: plots.mean_cumulative_plot(rm.fit(LIVES, "exponential")), "rm.Events"),
        (lambda: plots.ages_of(LIVES, "many"), "count must be a whole number"),
        (lambda: plots.ttt_plot(LIVES, axes=None), "no option 'axes'. Choose from: data, ax"),
    ],
)
def test_a_refusal_says_what_to_pass(call, message):
    with pytest.raises(ValueError, match=message):
        call()


def test_numpys_numbers_are_numbers():
    assert len(plots.ages_of(LIVES, np.int64(7))) == 7


def test_the_total_time_on_test_is_drawn_from_scipys_data_too():
    drawn = plots.ttt_plot(CensoredData([1, 2, 4])).lines[-1].get_ydata()
    assert drawn[-3:] == pytest.approx(np.array([1 + 1 + 1, 1 + 2 + 2, 1 + 2 + 4]) / 7)
