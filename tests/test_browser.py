"""The course in JupyterLab, in a real browser."""

import os
import sys

import pytest
from lab_session import CHROMIUM, drag, opened, panel, run_all, serving
from playwright.sync_api import expect

import relmeta as rm

pytestmark = pytest.mark.skipif(
    not CHROMIUM and not os.environ.get("CI"),
    reason="needs Chromium on PATH, or its path in CHROMIUM",
)
expect.set_options(timeout=60_000)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("lab")


@pytest.fixture(scope="module")
def server(folder):
    with serving([sys.executable, "-m", "relmeta", "lab", "my course"], folder) as found:
        yield found


def test_lesson_00_opens_runs_and_responds(server, folder):
    with opened(*server) as page:
        expect(page.locator("h1").first).to_contain_text("Start here")
        expect(page.locator(".jp-OutputArea-output img").first).to_be_attached()
        assert "model not found" not in page.content()
        run_all(page)
        by_hand = panel(page, "Will the best shape")
        start = by_hand.get_by_text("Your log-likelihood").inner_text()
        drag(page, by_hand)
        expect(by_hand).not_to_contain_text(start)
        by_hand.get_by_role("button", name="Reset").click()
        expect(by_hand).to_contain_text(start)

        searches = panel(page, "leads early")
        searches.get_by_role("button", name="Step on").click()
        expect(searches).to_contain_text("after about 133 evaluations")
        searches.locator(".widget-play button").first.click()
        expect(searches).to_contain_text("after about 6000 evaluations")

        # The student's own saved copy must open with pictures too.
        with page.expect_response(
            lambda response: response.request.method == "PUT" and ".ipynb" in response.url
        ):
            page.keyboard.press("Control+s")
        saved = (folder / "my course" / "00_start_here.ipynb").read_text("utf-8")
        assert "widget-view" not in saved and "Run this cell to use the controls" in saved


def b10_of(path, **options):
    life = rm.fit(rm.read_data(path, **options), "weibull").distribution.ppf(0.1)
    return f"has failed: {life:.3g} hours"


def upload_to(page, box, path):
    with page.expect_file_chooser() as chooser:
        box.get_by_role("button", name="Upload").click()
    chooser.value.set_files(path)


def test_an_upload_gives_a_report_and_a_bad_file_a_message(server, tmp_path):
    rows = "Durée de vie, pompes\r\nHours;Status\r\n1.204,5;F\r\n860;F\r\n2.000;S\r\n415,5;F\r\n"
    (good := tmp_path / "données.csv").write_bytes(rows.encode("cp1252"))
    (bad := tmp_path / "bad.csv").write_text("time\n4\n<i>$x$</i>\n")
    with opened(*server, "08_your_own_data.ipynb") as page:
        run_all(page)
        box = panel(page, "How many of your units")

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
        box.locator(".widget-dropdown select").first.select_option("after")
        expect(box).to_contain_text("10 found at an inspection")
        expect(box).to_contain_text(b10_of(checks, after=1))

        upload(good)
        expect(box).to_contain_text("Showing données.csv")
        expect(box).to_contain_text("4 units: 3 failed, 1 censored")
        with page.expect_download() as download:
            box.get_by_text("Download the report").click()
        report = download.value.path().read_text("utf-8")
        assert f"{3 / 4480:.6g}" in report and "data:image/png" in report
        (large := tmp_path / "large.csv").write_text("1234\n" * 2_500_000)
        upload(large)
        expect(box.get_by_role("alert")).to_contain_text("over the limit of 2,000,000 rows")
        upload(bad)
        expect(box.get_by_role("alert")).to_contain_text("Row 3, column 'time': '<i>$x$</i>'")
        expect(box.get_by_text("Download the report")).to_have_count(0)
