"""The playground shows what `minimize` does, and says so truly."""

import asyncio
import html
import inspect
import json
import re
import time
from pathlib import Path

import numpy as np
import pytest
from matplotlib.figure import Figure
from scipy import stats
from swarm import swarm

import relmeta as rm
from relmeta.course import Pointer, draw_move, explore
from relmeta.course.playground.arena import NAMES
from relmeta.optimize import METHODS, settings_of

BOX = [(-2, 2), (-1, 3)]
NOTEBOOKS = Path(__file__).parents[2] / "notebooks"


def valley(point):
    return (1 - point[0]) ** 2 + 10 * (point[1] - point[0] ** 2) ** 2


def said(playground):
    assert playground.error is None, playground.error
    return html.unescape(re.sub("<.*?>", " ", playground.status.value))


def click(playground, axes, x, y):
    for phase in "down", "up":
        playground.image.on_pointer(Pointer(playground.figure.axes[axes], x, y, phase))


def run_code(playground, capsys):
    capsys.readouterr()
    exec(playground.code, names := {"valley": valley, "swarm": swarm})
    return capsys.readouterr().out, names


@pytest.mark.parametrize("method", METHODS)
def test_every_setting_is_described_and_every_value_is_taken(method):
    defaults = list(inspect.signature(METHODS[method]).parameters.values())[2:]
    described = settings_of(method)
    assert {s.name: v for s, v in described.items()} == {
        each.name: each.default for each in defaults if not callable(each.default)
    }
    for setting, default in described.items():
        paper = rm.PAPER_SETTINGS.get(method, {}).get(setting.name, default)
        assert setting.meaning and setting.origin and {default, paper} <= set(setting.values)
        for value in setting.values[0], setting.values[-1]:
            settings = {setting.name: value, "max_evaluations": 100, "rng": 0}
            assert rm.minimize(valley, BOX, method, **settings).success


def test_the_readers_keywords_get_ranges_and_meanings():
    def mine(fun, bounds, budget, rng, n=25, rate=1e-3, bias=-0.5, fast=True, kind="a", x0=None):
        """An optimiser.

        Parameters
        ----------
        rate : float
            How fast it learns.
        """

    n, rate, bias, fast, kind = settings_of(mine)
    assert (n.values[0], n.values[-1], rate.values[0], rate.values[-1]) == (2, 200, 1e-5, 0.1)
    assert (bias.values[0], bias.values[-1], fast.values, kind.values) == (-1, 0, (False, True), ())
    assert rate.meaning == "How fast it learns."


def recorded(method, **settings):
    options = {"rng": 1, "max_evaluations": 600, "record": True}
    run = rm.minimize(valley, BOX, method, **options, **settings)
    return run.states, Figure().subplots(subplot_kw={"xlim": BOX[0], "ylim": BOX[1]})


def test_the_red_arrow_is_f_times_the_green_one():
    states, ax = recorded("levy-de", mutation=0.4)
    state = states[8]  # late enough that no mutant meets a wall
    draw_move(ax, "levy-de", state)
    (b, a), (best, mutant), _ = (np.array(arrow._posA_posB) for arrow in ax.patches)
    assert mutant - best == pytest.approx(0.4 * (a - b))
    assert valley(best) == min(map(valley, state["origins"]))
    expected = np.where(state["taken"][:, None], state["trials"], state["origins"])
    assert np.array_equal(state["points"], expected)


def test_accepted_steps_join_up_and_end_at_the_walker():
    states, ax = recorded("annealing", repetitions=30, walkers=1, start_temperature=1)
    text = draw_move(ax, "annealing", states[2])
    refused, accepted = (np.array(lines.get_segments()) for lines in ax.collections)
    path = np.vstack([states[1]["points"], accepted[:, 1]])
    assert np.array_equal(accepted[:, 0], path[:-1]) and np.array_equal(
        path[-1:], states[2]["points"]
    )
    assert all(start.tolist() in path.tolist() for start in refused[:, 0])
    assert f"{len(accepted)} of 30 moves" in text and len(refused) == 30 - len(accepted) > 0


def test_frozen_digits_name_the_window_and_clones_their_parent():
    states, ax = recorded("lambda", probability=0.5)
    assert states[-1]["frozen"][0] in draw_move(ax, "lambda", states[-1])
    for digits, box, corner in zip(states[-1]["frozen"], BOX, states[-1]["window"][0], strict=True):
        assert rm.strings.decode(digits, [box]) == pytest.approx(corner)
    states, ax = recorded("immune-clone", mutation_rate=0)
    assert "50 were exact copies" in draw_move(ax, "immune-clone", states[3])
    assert all(np.array_equal(*ends) for ends in ax.collections[0].get_segments())


@pytest.mark.slow
@pytest.mark.parametrize("name", NAMES)
def test_every_problem_opens_with_its_reference_at_the_least_value(name, capsys):
    playground = explore.playground(name, max_evaluations=200)
    printed, names = run_code(playground, capsys)
    assert f"ends at {printed.split()[0]}" in said(playground)
    arena = playground._arena
    if name != "michalewicz":
        value = names["problem"].fun(arena.optimum[:, None])
        assert value == pytest.approx(names["problem"].minimum, abs=1e-6)
    assert ("slice" in playground.caption()) == (len(arena.box) > 2)


@pytest.mark.slow
@pytest.mark.parametrize("method", [*METHODS, swarm, "cma-es"])
def test_a_clicked_start_and_the_same_in_python(method, capsys):
    playground = explore.playground(valley, BOX, method, max_evaluations=500, rng=3)
    before = playground.picture()
    click(playground, 0, -1.5, 2.5)
    printed, names = run_code(playground, capsys)
    assert playground.picture() != before and f"ends at {printed.split()[0]}" in said(playground)
    assert np.array_equal(names["result"].records, playground._view.runs["B"].records)
    assert names["result"].records[1, 1] == pytest.approx(valley([-1.5, 2.5]), rel=0.6)


def test_a_change_keeps_the_seed_and_the_place_and_a_pin_keeps_the_run():
    playground = explore.playground(rng=4)
    click(playground, 2, 1000, 1)
    assert "evaluation 983 of" in said(playground)
    first = playground._view.runs["B"].fun
    text = said(playground.pin().set(population=20))
    assert abs(int(re.search(r"evaluation ([\d,]+)", text)[1].replace(",", "")) - 983) <= 11
    problem = rm.functions.problem("rastrigin").moved(rng=0)
    options = {"rng": 4, "max_evaluations": 2000, "vectorized": True, "population": 20}
    second = rm.minimize(problem.fun, problem.bounds, **options).fun
    assert f"A ends at {first:.6g}. B ends at {second:.6g}." in text
    assert all(words in playground.caption() for words in ("rastrigin", "population=20", "seed 4"))


def test_what_differs_and_a_chosen_start_are_said_and_seeds_still_matter():
    playground = explore.playground(x0=(1, 1), max_evaluations=200).pin().set(levy_scale=0.0)
    line = playground._board.pinned_line
    assert "A with levy_scale = 0.0, not 0.01" in line.value
    firsts = [playground.set(rng=seed)._view.runs["B"].states[0]["points"] for seed in (1, 2)]
    assert not np.array_equal(*firsts)
    assert "starts where you clicked" in playground.compare()._board.pinned_line.value


def test_a_close_up_keeps_the_walker_in_view():
    view = explore.playground("rastrigin-5", method="annealing", step=0.01, x0=[-4] * 5)._view
    for state in view.runs["B"].states:
        low, high = view.plane.around(state).T
        assert np.all((low <= state["points"][0, :2]) & (state["points"][0, :2] <= high))


def test_the_presets():
    playground = explore.playground(method="immune-clone", selected=3, max_evaluations=1000)
    playground._board.papers.click()
    for name, value in rm.PAPER_SETTINGS["immune-clone"].items():
        assert name == "usual_budget" or playground.knobs[name].value == value
    assert playground.knobs["selected"].value is None and "of 1,000" in said(playground)
    assert "budget for only" in said(playground) and playground._board.papers.icon == "check"
    playground._board.ours.click()
    assert "immune-clone (defaults)" in playground.caption()


def test_a_comparison_agrees_with_scipy_and_a_method_ties_with_itself(capsys):
    playground = explore.playground("rosenbrock", max_evaluations=500).pin().compare()
    assert "could be luck: B wins 50%" in said(playground)
    text = said(playground.set(mutation=1.5))
    printed, names = run_code(playground, capsys)
    a, b = ([run.fun for run in names["runs"][side]] for side in "AB")
    assert f"A: median {np.median(a):.6g}" in text and f"{np.median(b):.6g}" in printed
    assert f"p = {stats.mannwhitneyu(a, b).pvalue:.2g}" in text and "A is better" in text
    click(playground, 1, 1, max(b))
    assert f"B ends at {max(b):.6g}" in said(playground)


@pytest.mark.slow
def test_a_sweep_and_a_grid_open_the_run_that_is_clicked(capsys):
    playground = explore.playground(valley, BOX, swarm, max_evaluations=200).sweep("inertia")
    printed, _ = run_code(playground, capsys)
    assert re.search(r"median of ([\d.e-]+\d)", said(playground))[1] in printed
    assert len(printed.splitlines()) == 8
    playground = explore.playground(method="immune-clone", max_evaluations=200)
    playground._board.sweep_seeds.value = 3
    assert "× marks" in said(playground.sweep("population", "selected"))  # 30 of 10 cannot be
    ends = sorted(runs[1 * 6 + 2].fun for runs in playground._view.by_seed)
    click(playground, 0, 1.2, 1.8)
    assert f"ends at {ends[1]:.6g}" in said(playground) and playground.knobs["selected"].value == 5


def test_a_bad_setting_or_a_failing_function_loses_nothing():
    broken = False

    def fragile(point):
        if broken:
            raise KeyError("<b>")
        return valley(point)

    playground = explore.playground(fragile, BOX, "immune-clone", max_evaluations=200).pin()
    before = playground.picture()
    assert "must not exceed population" in playground.set(population=10, selected=30).status.value
    broken = True
    assert "Your function failed" in playground.set(selected=2).status.value
    assert "&lt;b&gt;" in playground.status.value and playground.picture() == before
    broken = False
    assert "A ends at" in said(playground.watch()) and "selected=2" in playground.caption()


@pytest.mark.parametrize(
    ("arguments", "settings", "message"),
    [
        (("nowhere",), {}, "Choose from"),
        ((valley,), {}, "Give bounds too"),
        ((valley, [0, 1]), {}, "pair per variable"),
        ((3,), {}, "function of one point"),
        ((), {"method": "nelder"}, "Unknown method"),
        ((), {"swarm": 3}, "no setting"),
        ((), {"mutation": 9}, "between 0 and 2"),
        ((lambda x: np.nan, BOX), {}, "NaN or infinite"),
        ((), {"method": lambda *_: None}, "without evaluating"),
    ],
)
def test_bad_arguments_give_a_message(arguments, settings, message):
    status = explore.playground(*arguments, **settings).status.value
    assert 'role="alert"' in status and message in status


@pytest.mark.parametrize("box", [[(0, 1)], [(1, 1), (0, 2)], [(0, 1)] * 4])
def test_any_number_of_variables(box):
    assert "The run ends at" in said(explore.playground(np.sum, box, max_evaluations=200))


def test_long_work_leaves_the_controls_alive_and_can_be_stopped():
    calls = []

    def slow(point):
        time.sleep(0.005 if slowed else 0)
        calls.append(1)
        return valley(point)

    async def as_in_a_notebook():
        nonlocal slowed
        playground = explore.playground(slow, BOX, max_evaluations=200)
        slowed = True
        playground._board.seeds.value = 100
        playground._board.tabs.value = "Compare"
        while "The test" not in playground.status.value and "Pin as A" not in said(playground):
            await asyncio.sleep(0.02)
        assert 0 < playground._board.progress.value < 1
        thread = playground._task._thread
        playground._board.stop.click()
        thread.join()
        return said(playground)

    slowed = False
    assert "Stopped after" in asyncio.run(as_in_a_notebook()) and len(calls) < 100 * 200


# What the lessons say that the reader will find.


def successes(playground, *settings):
    view = playground.sweep(*settings)._view
    errors = np.array([[run.fun for run in runs] for runs in view.by_seed]).T
    cells = [tuple(cell.values()) if settings[1:] else cell[settings[0]] for cell in view.cells]
    return dict(zip(cells, (errors <= view.arena.tolerance).sum(axis=1), strict=True))


def hits(text):
    return [int(count) for count in re.findall(r"(\d+) of 20 came", text)]


def as_in_lesson(number):
    """Run the lesson's own call."""
    (path,) = NOTEBOOKS.glob(f"{number}_*.ipynb")
    (cell,) = (c for c in json.loads(path.read_text("utf-8"))["cells"] if c["id"] == "knobs-code")
    return eval("".join(cell["source"]))


@pytest.mark.slow
def test_lesson_02s_things_to_try():
    playground = as_in_lesson("02")
    by_share, by_size = successes(playground, "probability"), successes(playground, "population")
    assert by_share[0.3] == 0 and by_share[0.9] > 5
    assert max(by_size, key=by_size.get) == 40 and by_size[4] == by_size[600] == 0
    playground.watch()._board.problem.value = "rosenbrock"
    assert hits(said(playground.set(max_evaluations=10_000).compare()))[0] <= 3


@pytest.mark.slow
def test_lesson_04s_things_to_try():
    playground = as_in_lesson("04")
    found = successes(playground, "step", "step_rule")
    assert min(count for (_, rule), count in found.items() if rule == "adaptive") >= 9
    assert [found[step, "proportional"] for step in (0.003, 0.01, 0.03)] == [0, 0, 0]
    assert found[0.3, "proportional"] >= 9
    assert "step matters where step_rule is proportional (" in said(playground)
    text = said(playground.watch().set(repetitions=10).pin().set(cooling=0.3).compare())
    spent = [int(n.replace(",", "")) for n in re.findall(r"about ([\d,]+)", text)]
    assert "A is better" in text and spent[1] / spent[0] == pytest.approx(0.2, abs=0.02)


@pytest.mark.slow
def test_lesson_05s_things_to_try():
    playground = as_in_lesson("05-1")
    found = successes(playground, "mutation")
    assert [F for F, count in found.items() if count > 5] == [0.3, 0.5, 0.7, 0.9]
    assert found[0.1] == found[1.1] == 0
    best = said(playground).split("tell apart:")[1].split("The least")[0]
    assert "0.5, " in best and "0.9" in best and "1.1" not in best
    playground.watch()._board.problem.value = "bridge"
    assert "could be luck" in said(playground.pin().set(levy_scale=0.0).compare())
    usual, few = hits(said(playground.set(levy_scale=0.01, population=10)))
    assert few <= 1 < usual


@pytest.mark.slow
def test_lesson_06s_things_to_try():
    playground = as_in_lesson("06-1")
    playground._board.problem.value = "glfr"
    text = said(playground.pin().set(gray=True).compare())
    binary, gray = map(float, re.findall(r"median ([\d.e-]+);", text))
    assert "B is better" in text and gray < binary / 10
    playground.watch()._board.problem.value = "improved-nhpp"
    found = successes(playground, "mutation_rate")
    assert [rate for rate, count in found.items() if count == 10] == [0.02, 0.05, 0.1]
