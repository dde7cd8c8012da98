"""The explorers."""

import ast
import io
from pathlib import Path

import ipywidgets as widgets
import numpy as np
import pytest
from PIL import Image
from swarm import swarm

import relmeta as rm
from relmeta import course
from relmeta.course import Explorer, Held, Pointer, Scene, explore, slider
from relmeta.optimize import _minimize as driver

PANELS = ("source", "playground", "your_data", "your_system")
EXPLORERS = [name for name in explore.__all__ if name not in PANELS]
ARGUMENTS = {"bounding": (np.sin, lambda a, b: np.sin((a + b) / 2) + (b - a) / 2, (0, 6))}
SQUARE = [(-1, 1), (-1, 1)]
# The size of a study. It goes to both its ends, but stays low while the other settings move.
SIZE_OF = {"ablation": "runs", "head_to_head": "budget", "monte_carlo": "size"}


def ends_of(control):
    if isinstance(control, Held):
        return (control.value,)
    if isinstance(control, widgets.Dropdown):
        return control._options_values[::-1]
    if isinstance(control, widgets.Checkbox):
        return True, False
    return (control.min, control.max) if hasattr(control, "max") else ("",)


def pasted(name, capsys):
    """Make an explorer as a reader would, who pastes its source into an empty notebook."""
    explore.source(getattr(explore, name))
    definitions, last_line = capsys.readouterr().out.rstrip().rsplit("\n", 1)
    exec(definitions, namespace := {})
    return namespace[name](*ARGUMENTS[name]) if name in ARGUMENTS else eval(last_line, namespace)


@pytest.mark.slow
@pytest.mark.parametrize("name", EXPLORERS)
def test_a_pasted_explorers_every_control_moves_to_its_ends(name, capsys):
    explorer = pasted(name, capsys)
    assert explorer.waiting and not explorer.image.active
    assert explorer.prediction.result not in explorer.caption()
    explorer.commit(explorer.prediction.choices[0])
    assert explorer.error is None
    first = explorer.picture()
    assert Image.open(io.BytesIO(first)).width > 800 and "Predict" in explorer.question.value

    def sweep(controls, look, opening=()):
        for control in (each for each in controls.values() if not isinstance(each, Held)):
            start, pictures = control.value, set(opening)
            for value in ends_of(control):
                control.value = value
                pictures.add(look())
                assert explorer.error is None, (control.description, value, explorer.error)
            assert control.description and len(pictures) > 1
            control.value = start

    last_pictures = {}  # many a setting starts at one of its ends, so that scene recurs

    def run_and_sweep():
        settings = repr([control.value for control in explorer.settings.values()])
        if settings not in last_pictures:
            if explorer.slow:
                explorer.run()
            assert explorer.error is None, (settings, explorer.error)
            sweep(explorer.live, explorer.picture, opening=[first])
            explorer.step(explorer.scene.frames)  # a setting may not show at the start of a run
            last_pictures[settings] = explorer.picture()
        return last_pictures[settings]

    sweep(explorer.live, explorer.picture, opening=[first])
    if name in SIZE_OF:
        size = explorer.settings[SIZE_OF[name]]
        size.value = size.min
    sweep(explorer.settings, run_and_sweep)
    for side in 0, -1:  # the corners too
        for control in explorer.live.values():
            control.value = ends_of(control)[side]
            assert explorer.error is None
    explorer.reset()
    assert explorer.picture() == first

    if explorer.scene.grab:
        pictures = set()
        for axes in range(len(explorer.figure.axes)):
            for place in (0.49, 0.49), (0, 0), (1, 1):
                press(explorer, axes, place)
                assert explorer.error is None, (axes, place, explorer.error)
                pictures.add(explorer.picture())
        assert pictures - {first}
        explorer.reset()
        assert explorer.picture() == first


def press(explorer, axes, shares):
    for phase in "down", "move", "up":
        ax = explorer.figure.axes[axes]
        x, y = ax.transData.inverted().transform(ax.transAxes.transform(shares))
        explorer.image.on_pointer(Pointer(ax, float(x), float(y), phase))


@pytest.mark.parametrize("name", EXPLORERS)
def test_an_explorers_source_uses_only_public_names(name, capsys):
    explore.source(getattr(explore, name))
    code = capsys.readouterr().out
    for node in ast.walk(ast.parse(code)):
        if isinstance(node, ast.Attribute):
            assert not node.attr.startswith("_"), node.attr
        if isinstance(node, ast.ImportFrom):
            names = {each.name for each in node.names}
            assert node.level == 0 and "._" not in node.module
            assert not any(each.startswith("_") for each in names)
            assert node.module != "relmeta.course" or names <= set(course.__all__)


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: explore.lambda_run(lambda x: 1 / 0, SQUARE), "Your function failed at the point"),
        (lambda: explore.luck(lambda x, y: x + y, SQUARE), "which it gets as one array"),
        (lambda: explore.annealing_walk(lambda x: None, SQUARE), "return statement missing"),
        (lambda: explore.head_to_head(lambda x: np.nan, SQUARE), "NaN or infinite at every point"),
        (lambda: explore.lambda_run(sum), "Give bounds too"),
        (lambda: explore.lambda_run(sum, [(0, 1)] * 3), "functions of 2 variables"),
        (lambda: explore.lambda_run("sphere", SQUARE), "function must be a Python function"),
        (lambda: explore.fit_by_hand(np.array([3.0, 7.0])), "data must be rm.Lifetimes(times)"),
        (lambda: explore.fit_by_hand([]), "data must be rm.Lifetimes(times)"),
        (lambda: explore.fit_by_hand(rm.datasets.load("halfbeak")), "does not suit this data"),
        (lambda: explore.deciding(rm.datasets.load("halfbeak")), "needs lifetimes"),
        (lambda: explore.newton_start(rm.datasets.load("ball_bearings")), "Give values="),
        (lambda: explore.proof(rm.datasets.load("fyffe")), "needs a RedundancyProblem"),
        (lambda: explore.parts_by_hand(rm.datasets.load("bridge")), "needs a list of parts"),
        (lambda: explore.along_the_front("parts.csv"), "system must be rm.read_problem(file)"),
        (lambda: explore.monte_carlo((1, 2, 3)), "truth must be a GLFR"),
    ],
)
def test_a_bad_function_or_bad_data_gives_a_message_in_the_widget(make, message):
    explorer = make()
    assert explorer.status in explorer.widget.children
    assert 'role="alert"' in explorer.status.value and message in explorer.status.value


def test_the_settings_stay_when_the_readers_function_fails():
    broken = False

    def bowl(point):
        if broken:
            raise KeyError("depth")
        return point @ point

    explorer = explore.annealing_walk(bowl, SQUARE)
    before = explorer.picture()
    explorer.settings["seed"].value = 7
    explorer.settings["cooling"].value = 0.5
    broken = True
    explorer.run()
    assert "Your function failed" in explorer.status.value and "depth" in explorer.status.value
    assert "cooling ρ: 0.5" in explorer.caption() and "seed: 7" in explorer.caption()
    assert explorer.picture() == before

    broken = False
    explorer.run()
    assert explorer.error is None and explorer.settings["seed"].value == 7
    assert "12 walkers" in explorer.status.value


@pytest.mark.slow
def test_the_settings_stay_when_pasted_data_are_bad():
    panel = explore.your_data()
    panel.pasted.value = "hours\n5\n9\nsoon\n21\n"
    panel.controls["model"].value = "weibull"
    assert "Row 4" in panel.status.value and 'role="alert"' in panel.status.value
    panel.pasted.value = panel.pasted.value.replace("soon", "14")
    panel.run()
    assert panel.error is None and "rm.fit(data, 'weibull')" in panel.code


def test_a_sliders_rounding_is_not_taken_for_the_readers_answer():
    explorer = explore.wave_shapes()
    explorer.live["alpha"].value = 1.2000000000000002
    assert explorer.waiting
    assert slider("x", 0.08, 0.0042, 0.3, 0.001).value == 0.0802


def test_an_error_in_a_callback_shows_in_the_widget():
    def scene(figure):
        ax = figure.subplots()
        return Scene(lambda x, frame: str(ax.plot(frame, 1 / x, "o")), frames=3)

    explorer = Explorer("?", scene, {"x": slider("x", 1, 0, 2)})
    explorer.live["x"].value = 0
    assert "ZeroDivisionError" in explorer.status.value
    explorer.live["x"].value = 2
    for _ in range(5):
        explorer.step()
    assert explorer.error is None and explorer.live["frame"].value == 2
    assert not explorer.figure.axes[0].lines


@pytest.mark.slow
@pytest.mark.parametrize("make", [explore.your_data, explore.your_system])
def test_the_upload_panels_controls_give_a_result_or_a_message(make):
    panel = make()
    assert panel.error is None and panel.report
    for control in panel.controls.values():
        start = control.value
        others = [value for value in ends_of(control) if value != start]
        for value in others:
            with panel.holding():
                control.value = value
            panel.run()
            assert isinstance(panel.error, ValueError) != bool(panel.report)
        if others:
            panel.reset()
            assert panel.error is None and control.value == start


@pytest.mark.slow
def test_the_panel_takes_a_correction_and_its_code_repeats_the_analysis(tmp_path, monkeypatch):
    panel, text = explore.your_data(), "hours,<b>status</b>\n5,1\n9,1\n14,0\n21,1\n"
    panel.pasted.value = text
    panel.run()
    assert "could mean failed or not" in panel.status.value and not panel.download.value
    assert "<b>status" not in panel.status.value
    panel.controls["censored_value"].value = "0"
    panel.run()
    assert "3 failed, 1 censored" in panel.result.value and "<b>status" not in panel.result.value
    monkeypatch.chdir(tmp_path)
    Path("pasted.csv").write_text(text)
    exec(panel.code, namespace := {})
    assert f"{namespace['fit'].loglik:.5f}" in panel.report


def valley(point):
    return (1 - point[0]) ** 2 + 10 * (point[1] - point[0] ** 2) ** 2


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "arguments", "settings"),
    [
        ("lambda_run", (), {"population": 20, "digits": 2, "max_evaluations": 3000}),
        ("annealing_walk", (valley, SQUARE), {"walkers": 3, "step": 0.2, "repetitions": 4}),
        ("antibodies", (valley, SQUARE), {"bits": 6, "clones": 4, "gray": True}),
        ("evolution", (), {"population": 12, "generations": 30}),
        ("evolution", (None, swarm), {"size": 12, "max_evaluations": 200}),
        ("probability_control", (), {"population": 10, "max_evaluations": 300}),
        ("ablation", (), {"population": 8, "generations": 5}),
        ("head_to_head", (), {"methods": [swarm, "random"], "size": 10}),
        ("luck", (), {"methods": {"mine": (swarm, {"size": 9})}}),
        ("four_searches", (), {"methods": [swarm, "cma-es"]}),
    ],
)
def test_an_explorer_takes_settings_and_the_readers_method(name, arguments, settings, monkeypatch):
    """The settings reach `minimize`, and a question about our own run is not asked of theirs."""
    seen = []

    def noting(method, search, *rest):
        seen.append(method.settings | {"method": method.function, "max_evaluations": search.budget})
        return run(method, search, *rest)

    run = driver._run
    monkeypatch.setattr(driver, "_run", noting)
    explorer = getattr(explore, name)(*arguments, **settings)
    explorer.commit()
    explorer.step(3)
    assert explorer.error is None and explorer.picture()
    assert name in ("ablation", "luck") or "Predict" not in explorer.question.value
    wanted = {key: value for key, value in settings.items() if key != "methods"}
    if "methods" in settings or swarm in arguments:
        wanted["method"] = swarm
    assert any(wanted.items() <= each.items() for each in seen)


@pytest.mark.slow
def test_a_method_can_race_itself():
    explorer = explore.head_to_head()
    explorer.settings["second"].value = "levy-de"
    explorer.run()
    assert "levy-de against levy-de again" in explorer.status.value
