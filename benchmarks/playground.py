"""The playground in a browser: how long a reader waits, for each of the four methods."""

import tempfile
import time
from functools import partial
from pathlib import Path

import numpy as np
import psutil
from redrawing import WATCH, along_slider, drain, timed

from relmeta import PAPER_SETTINGS
from relmeta.optimize import settings_of

# isort: split
from lab_session import jupyter, knob, opened, run_all, serving, write_notebook

CELL = """import ipywidgets as widgets
echo = widgets.Button(description="0").add_class("echo")
echo.on_click(lambda _: setattr(echo, "description", str(int(echo.description) + 1)))
display(explore.playground(), explore.lambda_run(), echo)"""


def seconds_until(page, action, done):
    """Return the seconds to the first new picture and to the end, and the pictures on the way."""
    page.evaluate("seen.pictures = []")
    started = page.evaluate("performance.now()")
    action()
    done()
    drain(page)
    pictures = (np.array(page.evaluate("seen.pictures")) - started) / 1000
    return pictures[0], pictures[-1], len(pictures)


def measure(page, playground, method):
    def press(name):
        playground.get_by_role("button", name=name).click()

    def new_picture():
        page.wait_for_function("seen.pictures.length > 0")

    def verdict(test):
        return lambda: playground.get_by_text(test).wait_for()

    seconds_until(
        page, lambda: playground.get_by_label("method").select_option(method), new_picture
    )
    scrubber = playground.locator(".widget-slider", has_text="frame")
    scrubbing = np.median([timed(page, along_slider(scrubber))[0] for _ in range(5)])
    press("Pin as A")
    time.sleep(1)
    first = knob(playground, next(iter(settings_of(method))).name)
    changes = [
        seconds_until(page, partial(first.press, key), new_picture)[1]
        for key in ("End", "Home", "End")
    ]
    comparing = seconds_until(page, lambda: press("Compare"), verdict("Mann-Whitney"))
    sweeping = seconds_until(page, lambda: press("Sweep"), verdict("Kruskal-Wallis"))
    press("Unpin A")
    seconds_until(page, lambda: press("Watch"), verdict("This is evaluation"))
    studies = (
        f"{end:.1f} (first at {start:.1f}; {n} pictures)" for start, end, n in (comparing, sweeping)
    )
    print(
        f"| `{method}` | {scrubbing:.0f} | {np.median(changes):.2f} | {' | '.join(studies)} |",
        flush=True,
    )


def main():
    print(f"Load before: {psutil.getloadavg()[0]:.1f}, on {psutil.cpu_count()} cores")
    with tempfile.TemporaryDirectory() as folder:
        write_notebook(Path(folder, "timing.ipynb"), CELL)
        with (
            serving(jupyter("jupyterlab"), folder) as server,
            opened(*server, "timing.ipynb", height=1800) as page,
        ):
            run_all(page)
            page.evaluate(WATCH)
            explorer = page.locator(".jp-OutputArea-output", has_text="Predict first")
            explorer.locator("button.mod-info").first.click()
            drain(page)
            scrubbing = np.median([timed(page, along_slider(explorer))[0] for _ in range(5)])
            print(f"Scrubbing lambda_run, for comparison: {scrubbing:.0f} ms")
            print("| Method | Scrub (ms) | New run (s) | Compare (s) | Sweep (s) |")
            for method in PAPER_SETTINGS:
                measure(page, page.locator(".relmeta-playground"), method)


if __name__ == "__main__":
    main()
