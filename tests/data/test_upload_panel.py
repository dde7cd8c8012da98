"""In the upload panel a doubt speaks of controls, and each reading is one click."""

from pathlib import Path

import pytest

from relmeta.course import explore

RECORDS = Path(__file__).parent / "records"
pytestmark = pytest.mark.slow


def click(panel, words):
    lines = [line.children for line in panel.readings.children]
    next(button for button, label in lines if words in label.value).click()


def test_a_click_takes_a_reading_and_its_code_repeats_the_analysis(tmp_path, monkeypatch):
    text = "hours,<b>status</b>\n5,1\n9,1\n14,0\n21,1\n"
    panel = explore.your_data(text)
    assert "Read it so" in panel.status.value and not panel.download.value
    assert "<b>status" not in panel.status.value and "codes=" not in panel.status.value
    click(panel, "3 failed, 1 censored")
    assert "3 failed, 1 censored" in panel.result.value and "<b>status" not in panel.result.value
    monkeypatch.chdir(tmp_path)
    Path("my_table").write_text(text)
    exec(panel.code, namespace := {})
    assert f"{namespace['fit'].loglik:.5f}" in panel.report
    assert [menu.value for menu in panel.codes.children] == ["failed", "censored"]
    assert len(panel.readings.children) == 3  # the others are still one click away


def test_a_logs_dates_go_into_boxes_to_be_corrected():
    panel = explore.your_data(RECORDS / "dated-log.csv")
    click(panel, "2023-01-01")
    until = panel.controls["until"]
    assert until.value == "2024-01-01" and until.layout.display is None
    assert "2 systems: 5 failures" in panel.result.value
    until.value = "2023-06-01"
    assert "is after “until”" in panel.status.value


def test_a_parts_list_asks_for_the_mission_time():
    panel = explore.your_system()
    panel.pasted.value = (RECORDS / "parts-mtbf.csv").read_text()
    panel.controls["limits"].value = "cost=9"
    click(panel, "8760")
    assert panel.error is None and "mission_time=8760" in panel.code
