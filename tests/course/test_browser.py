"""The course in JupyterLab, in a real browser."""

import os
import re
import shutil
import sys
from pathlib import Path

import pytest
from lab_session import (
    CHROMIUM,
    answer,
    browsing,
    drag,
    drag_between,
    jupyter,
    knob,
    opened,
    panel,
    run_all,
    save,
    serving,
    settle,
    spot,
    write_notebook,
)
from playwright.sync_api import expect

import relmeta as rm
from relmeta.course import explore
from relmeta.course.playground.dashboard import BUDGET

pytestmark = [
    pytest.mark.browser,
    pytest.mark.skipif(
        not CHROMIUM and not os.environ.get("CI"),
        reason="needs Chromium on PATH, or its path in CHROMIUM",
    ),
]
expect.set_options(timeout=60_000)


@pytest.fixture(scope="module", autouse=True)
def one_browser():
    """Not for the whole session: Playwright's event loop would get in the way of nbval's."""
    with browsing():
        yield


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("lab")


@pytest.fixture(scope="module")
def server(folder):
    with serving([sys.executable, "-m", "relmeta", "lab", "my course"], folder) as found:
        yield found


def chosen(output, slider):
    """Read the number beside a slider."""
    return float(output.locator(".widget-readout:visible").nth(slider).inner_text())


def likelihood_at(shape, scale):
    loglik = rm.Weibull(shape, scale).loglik(rm.datasets.load("ball_bearings"))
    return f"Your log-likelihood is {loglik:.2f}."


def share_of(explorer, axes, x, y):
    """Return where a point of the data lies, as shares of the picture from its top left."""
    pixel = explorer.figure.axes[axes].transData.transform((x, y))
    across, up = explorer.figure.transFigure.inverted().transform(pixel)
    return across, 1 - up


def test_lesson_00_opens_runs_and_responds(server):
    with opened(*server) as page:
        expect(page.locator("h1").first).to_contain_text("Start here")
        expect(page.locator(".jp-OutputArea-output img").first).to_be_attached()
        assert "model not found" not in page.content()
        run_all(page)
        by_hand = panel(page, "Will the best shape")
        expect(by_hand.get_by_role("button", name="Reset")).to_be_hidden()
        drag(page, by_hand)
        assert chosen(by_hand, 0) > 1
        expect(by_hand).to_contain_text(likelihood_at(chosen(by_hand, 0), 120))

        expect(by_hand.get_by_text("The darkest place")).to_be_hidden()
        by_hand.get_by_text("see what happens").click()
        expect(by_hand.get_by_text("The darkest place")).to_be_visible()

        searches = panel(page, "When will they reach the top")
        answer(searches)
        searches.get_by_role("button", name="Step on").click()
        expect(searches).to_contain_text("after about 133 evaluations")
        searches.locator(".widget-play button").first.click()
        expect(searches).to_contain_text("after about 6000 evaluations")

        run_all(page)  # the question is not asked again
        by_hand = panel(page, "Will the best shape")
        expect(by_hand).to_contain_text(likelihood_at(1, 120))
        expect(by_hand).to_contain_text("You said: below 1.")
        expect(by_hand.get_by_role("button", name="Reset")).to_be_visible()

        page.get_by_role("link", name="evaluation", exact=True).click()
        entry = page.get_by_role("paragraph").filter(has_text="One call of the objective")
        expect(entry).to_be_in_viewport()


def test_the_mouse_drags_and_clicks(server, folder):
    cells = "explore.fit_by_hand()", "explore.digits()", "explore.wave_shapes()"
    write_notebook(folder / "my course" / "mouse.ipynb", *cells)
    twin = explore.fit_by_hand()
    with opened(*server, "mouse.ipynb") as page:
        run_all(page)
        by_hand = panel(page, "Will the best shape")
        answer(by_hand)
        start, end = (spot(by_hand, *share_of(twin, 1, *at)) for at in [(1, 120), (2.5, 70)])
        drag_between(page, start, end, steps=40)
        settle(by_hand)
        expect(by_hand).to_contain_text(likelihood_at(2.5, 70))
        assert (chosen(by_hand, 0), chosen(by_hand, 1)) == (2.5, 70)
        by_hand.get_by_role("button", name="Reset").click()
        expect(by_hand).to_contain_text(likelihood_at(1, 120))

        digits = panel(page, "How many times does digit 3")
        answer(digits)
        for _ in range(2):
            page.mouse.click(*spot(digits, *share_of(explore.digits(), 0, 1, 0)))
        expect(digits).to_contain_text("The string 143 234 is the point (0.384, 0.552)")

        # Its sliders send back rounded values as they appear, which must not count as an answer.
        waves = panel(page, "With the level γ at zero")
        answer(waves)
        expect(waves).to_contain_text("You said: yes.")


def test_the_keyboard_alone_works_an_explorer(server, folder):
    write_notebook(folder / "my course" / "keys.ipynb", "explore.fit_by_hand()")
    twin = explore.fit_by_hand()

    def likelihood_under_ring(rights, ups):
        pixel = twin.figure.transFigure.transform((0.5 + 0.01 * rights, 0.5 + 0.025 * ups))
        shape, scale = twin.figure.axes[1].transData.inverted().transform(pixel)
        return likelihood_at(round(shape * 20) / 20, round(scale))

    with opened(*server, "keys.ipynb") as page:
        run_all(page)
        by_hand = panel(page, "Will the best shape")
        by_hand.get_by_role("button", name="above 1").press("Enter")
        expect(by_hand).to_contain_text("You said: above 1.")
        expect(by_hand).to_contain_text(likelihood_at(1, 120))
        page.keyboard.press("Tab")
        expect(by_hand.locator(".relmeta-picture")).to_be_focused()
        for key in ["ArrowRight"] * 20 + ["Enter"]:
            page.keyboard.press(key)
        expect(by_hand).to_contain_text(likelihood_under_ring(20, 0))
        for _ in range(4):
            page.keyboard.press("Shift+ArrowUp")
        settle(by_hand)
        expect(by_hand).to_contain_text(likelihood_under_ring(20, 4))

        shape, scale = chosen(by_hand, 0), chosen(by_hand, 1)
        page.keyboard.press("Tab")
        page.keyboard.press("ArrowRight")
        expect(by_hand).to_contain_text(likelihood_at(shape + 0.05, scale))


def test_a_finger_drags_on_a_dense_screen(server, folder):
    write_notebook(folder / "my course" / "touch.ipynb", "explore.fit_by_hand()")
    twin = explore.fit_by_hand()
    with opened(*server, "touch.ipynb", has_touch=True, device_scale_factor=2) as page:
        run_all(page)
        by_hand = panel(page, "Will the best shape")
        answer(by_hand)
        expect(by_hand.locator("img")).to_have_js_property("naturalWidth", 1640)
        screen = page.context.new_cdp_session(page)
        for kind, at in ("touchStart", (1, 120)), ("touchMove", (2, 90)), ("touchMove", (3, 60)):
            x, y = spot(by_hand, *share_of(twin, 1, *at))
            touch = {"type": kind, "touchPoints": [{"x": x, "y": y}]}
            screen.send("Input.dispatchTouchEvent", touch)
        screen.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})
        settle(by_hand)
        expect(by_hand).to_contain_text(likelihood_at(3, 60))


@pytest.mark.parametrize(
    ("command", "route"),
    [
        ([sys.executable, "-m", "relmeta", "lab", "."], "lab/tree"),
        (jupyter("jupyterlab"), "lab/tree"),
        (jupyter("notebook"), "notebooks"),
    ],
    ids=["relmeta lab", "jupyter lab", "notebook 7"],
)
def test_a_saved_change_is_there_with_no_kernel(command, route, tmp_path):
    write_notebook(tmp_path / "mine.ipynb", "explore.fit_by_hand()")
    twin = explore.fit_by_hand()
    with serving(command, tmp_path) as server:
        with opened(*server, "mine.ipynb", route=route) as page:
            run_all(page)
            by_hand = panel(page, "Will the best shape")
            answer(by_hand)
            page.mouse.click(*spot(by_hand, *share_of(twin, 1, 2.5, 70)))
            settle(by_hand)
            expect(by_hand).to_contain_text(likelihood_at(2.5, 70))
            left_as = picture_in(by_hand)
            save(page)  # with the picture in focus, which must not swallow Ctrl+S

        # The kernel has been stopped, and nothing is run in the one that opening starts.
        with opened(*server, "mine.ipynb", route=route) as page:
            still = page.locator(".jp-OutputArea", has_text="Will the best shape")
            for words in "You said: below 1.", "shape: 2.5; scale: 70", likelihood_at(2.5, 70):
                expect(still).to_contain_text(words)
            assert picture_in(still) == left_as
            assert "model not found" not in page.content()
    assert "widget-view" not in (tmp_path / "mine.ipynb").read_text("utf-8")


def picture_in(output):
    """Return the bytes of the one picture in an output."""
    read = "async image => [...new Uint8Array(await (await fetch(image.src)).arrayBuffer())]"
    return bytes(output.locator("img").evaluate(read))


def b10_of(path, **options):
    life = rm.fit(rm.read_data(path, **options), "weibull").distribution.ppf(0.1)
    return f"has failed: {life:.3g} hours"


def upload_to(page, box, path):
    with page.expect_file_chooser() as chooser:
        box.get_by_role("button", name="Upload").click()
    chooser.value.set_files(path)


def test_an_upload_gives_a_report_and_a_bad_file_a_message(server, folder, tmp_path):
    rows = "Durée de vie, pompes\r\nHours;Status\r\n1.204,5;F\r\n860;F\r\n2.000;S\r\n415,5;F\r\n"
    (good := tmp_path / "données.csv").write_bytes(rows.encode("cp1252"))
    (bad := tmp_path / "bad.csv").write_text("time\n4\n<i>$x$</i>\n")
    with opened(*server, "08_your_own_data.ipynb") as page:
        run_all(page)
        box = panel(page, "How long do your units last")

        def upload(path):
            upload_to(page, box, path)

        # An inspection record whose first column has a header that says nothing.
        (checks := tmp_path / "checks.csv").write_text(
            "<b>zq</b>,hours,status,count\n0,100,F,2\n100,200,F,5\n200,300,F,3\n300,300,S,10\n"
        )
        upload(checks)
        expect(box).to_contain_text("Column '<b>zq</b>' was not used")
        box.locator(".widget-dropdown select").nth(4).select_option("weibull")
        expect(box).to_contain_text(b10_of(checks, ignore=1))
        box.get_by_title("The role of <b>zq</b>").select_option("after")
        expect(box).to_contain_text("10 found at an inspection")
        expect(box).to_contain_text(b10_of(checks, after=1))

        upload(good)
        expect(box).to_contain_text("Showing données.csv")
        expect(box).to_contain_text("4 units: 3 failed, 1 censored")
        with page.expect_download() as download:
            box.get_by_text("Download the report").click()
        report = download.value.path().read_text("utf-8")
        assert f"{3 / 4480:.6g}" in report and "data:image/png" in report
        save(page)
        saved = (folder / "my course" / "08_your_own_data.ipynb").read_text("utf-8")
        assert "Showing données.csv" in saved and "4 units: 3 failed, 1 censored" in saved
        (large := tmp_path / "large.csv").write_text("1234\n" * 2_500_000)
        upload(large)
        expect(box.get_by_role("alert")).to_contain_text("over the limit of 2,000,000 rows")
        upload(bad)
        expect(box.get_by_role("alert")).to_contain_text("Row 3, column 'time': '<i>$x$</i>'")
        expect(box.get_by_text("Download the report")).to_have_count(0)


def ending(method, budget, **settings):
    """Return a run as the playground would make it, and the words that it would show."""
    problem = rm.functions.problem("rastrigin").moved(rng=0)
    options = {"rng": 0, "max_evaluations": budget, "vectorized": True, "record": True}
    run = rm.minimize(problem.fun, problem.bounds, method, **options, **settings)
    course = [run.records.tolist(), run.nfev, run.nit, run.states[-1]["points"].tolist()]
    return course, f"The run ends at {run.fun:.6g}"


def same_in_python(playground, capsys):
    toggle = playground.get_by_role("button", name="The same in Python")
    toggle.click()
    expect(playground.locator("textarea")).to_be_visible()
    capsys.readouterr()
    exec(playground.locator("textarea").input_value(), {})
    toggle.click()
    return capsys.readouterr().out


def test_every_setting_of_the_playground_changes_the_run(server, folder):
    # The λ algorithm first restarts after more than 5,000 evaluations. Annealing is the slowest.
    budgets = dict.fromkeys(rm.optimize.METHODS, 5000) | {"lambda": 10_000, "annealing": 2000}
    write_notebook(folder / "my course" / "knobs.ipynb", "explore.playground()")
    with opened(*server, "knobs.ipynb", height=768) as page:
        run_all(page)
        playground = panel(page, "The same in Python")
        code = playground.locator("textarea")
        for method, budget in budgets.items():
            playground.get_by_label("method").select_option(method)
            expect(code).to_have_value(re.compile(rf"\n    '{method}',"))
            set_budget(playground, budget)
            usual, usual_words = ending(method, budget)
            for setting, default in rm.optimize.settings_of(method).items():
                expect(playground).to_contain_text(usual_words)
                # With the keyboard, go to an end of the range, or one step from "auto".
                moves = {"Home": setting.values[0], "End": setting.values[-1]}
                if default is None:
                    moves = {"ArrowRight": setting.values[1]} | moves
                for key in moves:
                    course, words = ending(method, budget, **{setting.name: moves[key]})
                    if course != usual:
                        break
                assert course != usual, (method, setting.name)
                before = playground.locator("img").get_attribute("src")
                knob(playground, setting.name).press(key)
                expect(code).to_have_value(re.compile(rf"'{setting.name}': {moves[key]!r}"))
                expect(playground).to_contain_text(words)
                if setting.name not in ("restarts", "patience"):  # these may show only later on
                    expect(playground.locator("img")).not_to_have_attribute("src", before)
                playground.get_by_role("button", name="Ours").click()


def set_budget(playground, budget):
    slider = knob(playground, "evaluations")
    slider.press("Home")
    for _ in range(BUDGET.values.index(budget)):
        slider.press("ArrowRight")
    expect(playground).to_contain_text(f"of {budget:,}.")


@pytest.mark.parametrize(
    ("application", "route"), [("jupyterlab", "lab/tree"), ("notebook", "notebooks")]
)
def test_the_playground_fits_compares_stops_and_saves(application, route, tmp_path, capsys):
    shutil.copy(Path(__file__).parents[2] / "notebooks" / "playground.ipynb", tmp_path)
    with (
        serving(jupyter(application), tmp_path) as server,
        opened(*server, "playground.ipynb", height=768, route=route) as page,
    ):
        run_all(page)
        playground = panel(page, "Step back")

        def press(name):
            playground.get_by_role("button", name=name).click()

        page.mouse.click(*spot(playground, 0.15, 0.2))
        expect(playground.get_by_role("button", name="Random start")).to_be_visible()
        press("Pin as A")
        knob(playground, "mutation").press("Home")
        expect(playground.locator("textarea")).to_have_value(re.compile("'mutation': 0.1"))
        a, b = (line.split()[0] for line in same_in_python(playground, capsys).splitlines())
        expect(playground).to_contain_text(f"A ends at {a}. B ends at {b}.")
        box = playground.bounding_box()
        assert box["height"] < 640 and box["x"] + box["width"] < 1366

        press("Compare")
        expect(playground).to_contain_text("Mann-Whitney")
        medians = re.findall(r"^([AB]) +(\S+)$", same_in_python(playground, capsys), re.MULTILINE)
        for side, median in medians:
            expect(playground).to_contain_text(f"{side}: median {median};")
        assert len(medians) == 2

        knob(playground, "evaluations").press("End")
        press("Sweep")
        expect(playground).to_contain_text("leads so far")  # results appear as they come
        press("Stop")
        expect(playground).to_contain_text("Stopped after")
        settle(playground)
        save(page)
    saved = (tmp_path / "playground.ipynb").read_text("utf-8")
    assert "Stopped after" in saved and "mutation=0.1" in saved and "widget-view" not in saved
