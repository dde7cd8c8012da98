"""Drive JupyterLab and Notebook 7 with a real browser."""

import contextlib
import os
import re
import shutil
import socket
import subprocess
import sys
import time
from pathlib import Path

import nbformat
import psutil
from playwright.sync_api import expect, sync_playwright

CHROMIUM = os.environ.get("CHROMIUM") or next(
    filter(None, map(shutil.which, ["chromium", "chromium-browser", "google-chrome"])), None
)
OFFLINE = ["--disable-background-networking", "--disable-component-update", "--disable-sync"]
_browsers = []  # the one that is running, if any


def jupyter(application):
    """Return the command for a plain `jupyter lab` or `jupyter notebook`."""
    return [sys.executable, "-m", application, "--ip=127.0.0.1", "--allow-root"]


def write_notebook(path, *cells):
    """Write a notebook that imports the course, and then has these cells."""
    sources = "import relmeta as rm\nfrom relmeta.course import explore", *cells
    notebook = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(s) for s in sources])
    notebook.metadata.kernelspec = {"name": "python3", "display_name": "Python 3"}
    nbformat.write(notebook, path)


@contextlib.contextmanager
def serving(command, folder, theme="Light"):
    """Start a command that serves JupyterLab, and yield its address and token."""
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    settings = Path(folder, "settings", "@jupyterlab", "apputils-extension")
    settings.mkdir(parents=True, exist_ok=True)
    (settings / "themes.jupyterlab-settings").write_text(f'{{"theme": "JupyterLab {theme}"}}')
    (settings / "notification.jupyterlab-settings").write_text(
        '{"fetchNews": "false", "checkForUpdates": false}'
    )
    private = {
        "JUPYTERLAB_SETTINGS_DIR": str(Path(folder, "settings")),
        "JUPYTERLAB_WORKSPACES_DIR": str(Path(folder, "workspaces")),
        "JUPYTER_RUNTIME_DIR": str(Path(folder, "runtime")),
    }
    options = ["--no-browser", f"--port={port}", "--LabApp.extension_manager=readonly"]
    log = Path(folder, "server.log")
    with log.open("w") as output:
        server = psutil.Popen(
            [*command, *options],
            cwd=folder,
            env=os.environ | private,
            stdout=output,
            stderr=output,
            stdin=subprocess.DEVNULL,
        )
    try:
        deadline = time.monotonic() + 600
        while not (
            found := re.search(r"(http://127.0.0.1:\d+)/\S*token=(\w{20,})", log.read_text())
        ):
            assert server.poll() is None and time.monotonic() < deadline, log.read_text()
            time.sleep(0.3)
        yield found[1], found[2]
    finally:
        if server.poll() is None:
            for process in [*server.children(recursive=True), server]:
                with contextlib.suppress(psutil.NoSuchProcess):
                    process.kill()
        server.wait()


@contextlib.contextmanager
def browsing():
    """Start Chromium. Inside another such block, use the one that is running."""
    if _browsers:
        yield _browsers[0]
        return
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=CHROMIUM, args=OFFLINE)
        _browsers.append(browser)
        try:
            yield browser
        finally:
            _browsers.clear()
            browser.close()


@contextlib.contextmanager
def opened(address, token, lesson="", height=900, route="lab/tree", **screen):
    """Open a lesson, or with none the page that the server starts on. Pages share no storage."""
    with browsing() as browser:
        page = browser.new_page(viewport={"width": 1366, "height": height}, **screen)
        try:
            page.set_default_timeout(60_000)
            page.goto(f"{address}/{f'{route}/{lesson}' if lesson else ''}?token={token}&reset")
            page.locator(".jp-Notebook .jp-Cell").first.wait_for()
            yield page
        finally:
            _stop_kernels(page, address, token)
            page.close()


def _stop_kernels(page, address, token):
    headers = {"Authorization": f"token {token}"}
    for session in page.request.get(f"{address}/api/sessions", headers=headers).json():
        page.request.delete(f"{address}/api/sessions/{session['id']}", headers=headers)


def _wait_until_idle(page):
    """The kernel is idle for an instant between cells, so wait until it stays idle."""
    status = page.locator(".jp-Notebook-ExecutionIndicator")
    deadline, idle = time.monotonic() + 240, 0
    while idle < 12:
        assert time.monotonic() < deadline
        idle = idle + 1 if status.get_attribute("data-status") == "idle" else 0
        page.wait_for_timeout(200)


def _scroll_to(page, target):
    """JupyterLab renders only the cells near the screen, so page down until `target` appears."""
    scroller = page.locator(".jp-NotebookPanel:not(.lm-mod-hidden) .jp-WindowedPanel-outer")
    for top in [*range(0, 24_000, 600)] * 2:
        if target.is_visible():
            return True
        scroller.evaluate("(node, top) => node.scrollTo(0, top)", top)
        page.wait_for_timeout(200)
    return False


def run_all(page):
    # On a busy machine, a Run All given while the kernel is still connecting can be lost.
    for _ in range(3):
        _wait_until_idle(page)
        page.get_by_role("menuitem", name="Run", exact=True).click()
        page.locator('.lm-Menu [data-command="runmenu:run-all"]').click()
        _wait_until_idle(page)
        if _scroll_to(page, page.locator(".jupyter-widgets").first):
            return
    raise AssertionError("Running the lesson produced no widgets.")


def panel(page, words):
    """Return the output that holds these words, scrolled into view."""
    output = page.locator(".jp-OutputArea-output", has_text=words).first
    assert _scroll_to(page, output), words
    output.evaluate("node => node.scrollIntoView({block: 'center'})")
    expect(output).to_be_visible(timeout=30_000)
    return output


def answer(output):
    """Commit to the first of an explorer's predictions, which hands over its controls."""
    output.locator("button.mod-info").first.click()
    expect(output).to_contain_text("You said", timeout=60_000)
    expect(output).not_to_contain_text("Choose an answer above", timeout=60_000)


def spot(output, across, down):
    """Return the place on the page that lies at these shares of an explorer's picture."""
    box = output.locator(".relmeta-picture img").bounding_box()
    return box["x"] + across * box["width"], box["y"] + down * box["height"]


def settle(output):
    """Wait until the kernel has answered all that the picture has sent."""
    expect(output.locator(".relmeta-picture")).to_have_attribute("data-busy", "false")


def drag(page, output, pixels=60):
    """Answer an explorer, drag its first slider, and wait for the picture to change."""
    answer(output)
    picture, handle = output.locator("img"), output.locator(".noUi-handle:visible").first
    handle.hover()
    before, box = picture.get_attribute("src"), handle.bounding_box()
    x, y = box["x"] + box["width"] / 2, box["y"] + box["height"] / 2
    drag_between(page, (x, y), (x + pixels, y))
    expect(picture).not_to_have_attribute("src", before, timeout=30_000)


def drag_between(page, start, end, steps=6):
    """Drag with the mouse from one place on the page to another."""
    page.mouse.move(*start)
    page.mouse.down()
    page.mouse.move(*end, steps=steps)
    page.mouse.up()


def save(page):
    with page.expect_response(
        lambda response: response.request.method == "PUT" and ".ipynb" in response.url
    ):
        page.keyboard.press("Control+s")


def knob(playground, name):
    """Return the slider's handle or the menu for one of the playground's settings."""
    label = playground.page.locator(".widget-label", has_text=re.compile(rf"(^|: ){name}$"))
    return playground.locator(".widget-inline-hbox", has=label).locator(".noUi-handle, select")
