"""The web edition builds with no warning, and can be read with no network."""

import os
import re
import subprocess
import sys
from pathlib import Path

import pin
import pytest
from lab_session import CHROMIUM, browsing
from playwright.sync_api import expect

ROOT = Path(__file__).parents[1]
pytestmark = pytest.mark.slow
needs_chromium = pytest.mark.skipif(
    not CHROMIUM and not os.environ.get("CI"), reason="needs Chromium on PATH, or in CHROMIUM"
)


def build(folder):
    command = [sys.executable, "-m", "tools.book", str(folder)]
    return subprocess.run(command, cwd=ROOT, capture_output=True, text=True)


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    done = build(folder := tmp_path_factory.mktemp("site"))
    assert done.returncode == 0, done.stderr
    return folder


def test_a_folder_of_other_files_is_not_written_to(tmp_path):
    (tmp_path / "index.html").write_text("mine")
    assert "holds other files" in build(tmp_path).stderr
    assert (tmp_path / "index.html").read_text() == "mine"


def test_every_public_name_has_an_entry(site):
    pages = " ".join(page.read_text("utf-8") for page in site.glob("reference/*.html"))
    entries = set(re.findall(r'id="(?:module-)?(relmeta[\w.]*)"', pages))
    names = [name for name in pin.public_objects() if name.rpartition(".")[0] in sys.modules]
    assert len(names) > 200 and not set(names) - entries


def test_no_page_loads_anything_from_elsewhere(site):
    for page in site.rglob("*.html"):
        assert not re.search(r'<(script|link|img)[^>]+"(https?:)?//', page.read_text("utf-8")), page


@pytest.mark.browser
@needs_chromium
def test_a_reader_with_no_network(site):
    with browsing() as browser:
        page, outside = browser.new_page(viewport={"width": 1366, "height": 768}), []

        def refuse(route):
            outside.append(route.request.url)
            route.abort()

        page.route(re.compile("^https?:"), refuse)
        page.goto((site / "index.html").as_uri())
        page.get_by_role("button", name="Search").first.click()
        page.keyboard.type("Gray code")
        page.keyboard.press("Enter")
        page.wait_for_url(re.compile(r"search\.html"))
        page.locator("#search-results").get_by_role("link", name="A · Glossary > Gray code").click()
        entry = page.locator("#gray-code")
        expect(entry).to_be_in_viewport()
        entry.get_by_role("link", name="Lesson 06-1").click()

        expect(page.locator(".katex-display .katex-html").first).to_be_visible()
        assert page.evaluate(
            "async () => (await document.fonts.load('italic 1em KaTeX_Math')).length"
        )
        assert page.locator(".katex-error").count() == 0

        exercise = page.locator("section[id^=exercise-6b]")
        expect(exercise.get_by_text("Its output")).to_be_hidden()
        exercise.get_by_text("Show the solution").click()
        expect(exercise.locator("details[open]")).to_contain_text("time_at_risk = sum(ends)")
        expect(exercise.get_by_text("Correct.")).to_be_visible()

        page.set_viewport_size({"width": 375, "height": 667})
        assert page.evaluate("document.documentElement.scrollWidth") <= 375

        page.goto((site / "reference" / "relmeta.models.html").as_uri())
        page.locator('[id="relmeta.models.GLFR"]').get_by_role("link", name="source").click()
        expect(page.locator("#GLFR")).to_contain_text("class GLFR")
        assert outside == []
