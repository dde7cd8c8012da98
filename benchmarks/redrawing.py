"""Each explorer in a browser, beside the same figure under `interact`.

The time runs from the last move of a quick drag, or from a click, to the frame that shows the
last picture. The rival keeps the explorer's finished figure, so it repeats no search and builds
no axes: it adds the moving parts, and renders the figure as a notebook would.

python benchmarks/redrawing.py [--dense] [EXPLORER ...]
"""

import argparse
import json
import sys
import tempfile
from pathlib import Path

import ipywidgets as widgets
import numpy as np
import psutil
from IPython.core.pylabtools import print_figure
from IPython.display import Image, display

from relmeta.course import Pointer, explore

HERE = Path(__file__).resolve().parent
sys.path.append(str(HERE.parent / "tests" / "support"))

from lab_session import jupyter, opened, run_all, serving, spot, write_notebook  # noqa: E402

REPEATS, RIVAL_REPEATS, MOVES = 5, 3, 15
# These only compute, on a press of Run or on an upload. Nothing in them follows the pointer.
NOT_LIVE = {"ablation", "head_to_head", "monte_carlo", "your_data", "your_system", "source"}
NOT_LIVE.add("playground")  # it has a benchmark of its own
ARGUMENTS = {"bounding": (np.sin, lambda a, b: np.sin((a + b) / 2) + (b - a) / 2, (0, 6))}
WATCH = """() => {
  window.seen = { moved: 0, pictures: [] };
  const moved = (event) => event.buttons && (seen.moved = event.timeStamp);
  const shown = () => requestAnimationFrame(() => seen.pictures.push(performance.now()));
  document.addEventListener("pointerdown", moved, true);
  document.addEventListener("pointermove", moved, true);
  document.addEventListener("load", (event) => event.target.tagName === "IMG" && shown(), true);
}"""


# In the kernel


def gesture_for(explorer):
    """Say how to work an explorer: drag in a panel if it allows, else click, else use a slider."""
    for gesture, phase in ("drag", "move"), ("click", "down"):
        for ax in explorer.figure.axes if explorer.scene.grab else ():
            x, y = ax.transData.inverted().transform(ax.transAxes.transform((0.49, 0.49)))
            if explorer.scene.grab(Pointer(ax, x, y, phase)):
                return {"gesture": gesture, "panel": ax.get_position().bounds}
    return {"gesture": "slider"}


def rival_of(explorer):
    def redraw(x):
        axes = explorer.figure.axes
        before = {artist for ax in axes for artist in ax.get_children()}
        explorer.scene.draw(**{name: each.value for name, each in explorer.live.items()})
        picture = print_figure(explorer.figure)
        for artist in {artist for ax in axes for artist in ax.get_children()} - before:
            artist.remove()
        display(Image(picture, width=820))

    return widgets.interactive(redraw, x=(0, 100)).add_class("rival")


def show(name):
    explorer = getattr(explore, name)(*ARGUMENTS.get(name, ()))
    explorer.commit()
    echo = widgets.Button(description="0").add_class("echo")
    echo.on_click(lambda _: setattr(echo, "description", str(int(echo.description) + 1)))
    display(explorer, rival_of(explorer), echo)
    print(json.dumps({"name": name} | gesture_for(explorer)))


# In the browser


def drain(page):
    """Wait for all work to end. The kernel answers in order, and a widget holds back one value."""
    page.wait_for_timeout(200)
    echo = page.locator(".echo")
    for _ in range(2):
        count = int(echo.inner_text())
        echo.dispatch_event("click")
        page.locator(".echo", has_text=str(count + 1)).wait_for()
    page.wait_for_function("!document.querySelector('.relmeta-picture[data-busy=true]')")
    page.wait_for_timeout(150)


def timed(page, path):
    """Press, follow a path and let go. Return the milliseconds, and the pictures that came late."""
    page.mouse.move(*path[0])
    page.mouse.down()
    for place in path[1:]:
        page.mouse.move(*place)
    page.mouse.up()
    drain(page)
    seen = page.evaluate("seen")
    late = [time - seen["moved"] for time in seen["pictures"] if time > seen["moved"]]
    assert late, "The gesture did not change the picture."
    return max(late), len(late)


def sweep(place_at):
    """Sweep across, and end with a jump back, so that the last move always needs a new picture."""
    return [place_at(share) for share in [*np.linspace(0.2, 0.85, MOVES), 0.4]]


def along_slider(output):
    track = output.locator(".noUi-base:visible").first.bounding_box()
    grip = output.locator(".noUi-handle:visible").first.bounding_box()
    y = grip["y"] + grip["height"] / 2
    start = grip["x"] + grip["width"] / 2, y
    return [start, *sweep(lambda share: (track["x"] + share * track["width"], y))[1:]]


def path_for(output, plan):
    if plan["gesture"] == "slider":
        return along_slider(output)
    left, bottom, width, height = plan["panel"]

    def place_at(share):
        return spot(output, left + share * width, 1 - bottom - 0.49 * height)

    return sweep(place_at) if plan["gesture"] == "drag" else [place_at(0.49)]


def measure(page, name):
    printed = page.locator(".jp-OutputArea-output", has_text=f'"name": "{name}"')
    plan = json.loads(printed.inner_text())
    ours, rival = page.locator(".jp-OutputArea-output").first, page.locator(".rival")
    drain(page)
    psutil.cpu_percent()
    our_times, our_late = np.transpose([timed(page, path_for(ours, plan)) for _ in range(REPEATS)])
    busy = psutil.cpu_percent()
    their_times = [timed(page, along_slider(rival))[0] for _ in range(RIVAL_REPEATS)]
    medians = f"{np.median(our_times):.0f} | {np.median(their_times):.0f}"
    row = f"| `{name}` | {plan['gesture']} | {medians} | {our_late.max():.0f} | {busy:.0f}% |"
    print(row, flush=True)


def main(names=(), dense=False):
    names = list(names) or [name for name in explore.__all__ if name not in NOT_LIVE]
    setup = f"import sys\nsys.path.append({str(HERE)!r})\nimport redrawing\nnames = iter({names})"
    screen = {"height": 1800, "device_scale_factor": 2 if dense else 1}
    print(f"Load before: {psutil.getloadavg()[0]:.1f}, on {psutil.cpu_count()} cores")
    print("| Explorer | Gesture | Ours (ms) | `interact` (ms) | Late pictures | CPU in use |")
    with tempfile.TemporaryDirectory() as folder:
        write_notebook(Path(folder, "timing.ipynb"), setup, "redrawing.show(next(names))")
        with (
            serving(jupyter("jupyterlab"), folder) as server,
            opened(*server, "timing.ipynb", **screen) as page,
        ):
            run_all(page)
            page.evaluate(WATCH)
            for position, name in enumerate(names):
                if position:
                    page.locator(".jp-InputPrompt").nth(2).click()
                    page.keyboard.press("Control+Enter")
                measure(page, name)
    print(f"Load after: {psutil.getloadavg()[0]:.1f}")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", metavar="EXPLORER")
    parser.add_argument("--dense", action="store_true", help="two pixels to a point")
    main(**vars(parser.parse_args()))
