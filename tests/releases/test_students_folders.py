"""`relmeta lab` on a folder that holds a release's lessons, with a student's notes in them."""

import json
import re
import shutil
import subprocess
from pathlib import Path

import pin
import pytest

from relmeta import course
from relmeta.cli import main

NOTEBOOKS = Path(__file__).parents[2] / "notebooks"
RELEASES = sorted(path.parent.name for path in pin.HERE.glob("*/promises.json"))
TODAY = sorted(path.name for path in NOTEBOOKS.glob("*.ipynb"))


@pytest.fixture(params=RELEASES)
def folder(request, tmp_path):
    try:
        pin.unpack(request.param, tmp_path)
    except (subprocess.CalledProcessError, OSError):
        pytest.skip("needs the git history")
    folder = (tmp_path / "notebooks").rename(tmp_path / "my course")
    for path in folder.glob("*.ipynb"):
        notebook = json.loads(path.read_bytes())
        notebook["cells"][0]["source"].append("\nMy own notes.")
        path.write_text(json.dumps(notebook))
    return folder


def bytes_in(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def dead_links(folder):
    text = " ".join(path.read_text("utf-8") for path in folder.glob("*.ipynb"))
    links = set(re.findall(r"\]\(([\w-]+\.ipynb)", text))
    assert len(links) > 5
    return [link for link in links if not (folder / link).exists()]


def test_the_folder_is_untouched_and_the_new_lessons_go_beside_it(folder, monkeypatch, capsys):
    served, before = [], bytes_in(folder)
    monkeypatch.setattr(course, "serve", lambda root, first, _: served.append((root, first)))
    assert main(["lab", str(folder)]) == 0
    (beside,) = folder.parent.glob("my course-*")
    assert bytes_in(folder) == before and sorted(bytes_in(beside)) == TODAY
    assert dead_links(folder) == dead_links(beside) == []
    assert served == [(folder.parent, f"{beside.name}/00_start_here.ipynb")]
    said = capsys.readouterr().out
    assert "left as it is" in said and str(beside) in said

    (beside / TODAY[1]).write_text("more notes")
    for either in folder, beside:
        assert main(["lab", str(either), "--copy-only"]) == 0
        assert "0 lessons copied" in capsys.readouterr().out
    assert bytes_in(folder) == before and (beside / TODAY[1]).read_text() == "more notes"


def test_one_old_lesson_is_enough_to_keep_a_folder_as_it_is(folder):
    for path in folder.iterdir():
        if not path.name.startswith("02"):  # whose name is the same today
            path.unlink()
    assert main(["lab", str(folder), "--copy-only"]) == 0
    assert len(bytes_in(folder)) == 1


def test_an_old_lesson_may_be_brought_into_the_new_folder(folder, tmp_path):
    assert main(["lab", str(tmp_path / "new"), "--copy-only"]) == 0
    shutil.copy(next(folder.glob("03*")), tmp_path / "new")
    assert main(["lab", str(tmp_path / "new"), "--copy-only"]) == 0
    assert not list(tmp_path.glob("new-*"))
