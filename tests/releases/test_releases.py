"""Today's package keeps the promises of every release in tests/releases."""

import json
import os
import pickle
import re
import shutil
import subprocess
from pathlib import Path

import griffe
import pin
import pytest
import user_work

from relmeta.studies import jobs

ROOT = Path(__file__).parents[2]
RELEASES = sorted(path.parent.name for path in pin.HERE.glob("*/promises.json"))
# A constant may get a new value, and a class another private base.
HARMLESS = {griffe.BreakageKind.ATTRIBUTE_CHANGED_VALUE, griffe.BreakageKind.CLASS_REMOVED_BASE}
# None stands for the released 50,000, which test_minimize.py checks.
SAME_MEANING = r"minimize\(.*max_evaluations.*default was changed.*50000.*None"

pytestmark = pytest.mark.parametrize("release", RELEASES)


def promised(release, subject):
    promises = json.loads((pin.HERE / release / "promises.json").read_text())
    if subject not in promises:
        pytest.skip(f"{release} has no {subject}")
    return promises[subject]


@pytest.fixture
def files(release, tmp_path):
    try:
        pin.unpack(release, tmp_path)
    except (subprocess.CalledProcessError, OSError):
        if os.environ.get("CI"):
            raise
        pytest.skip("needs the git history")
    return tmp_path


def interface(folder):
    return griffe.load("relmeta", search_paths=[folder], try_relative_path=False)


def test_public_names_and_arguments(release, files):
    old, new = interface(files), interface(ROOT)
    modules = [name for name in old.modules if not name.startswith("_")]
    breaks = [
        each for name in modules for each in griffe.find_breaking_changes(old[name], new[name])
    ]
    explained = [each.explain() for each in breaks if each.kind not in HARMLESS]
    assert [each for each in explained if not re.search(SAME_MEANING, each)] == []

    # griffe cannot follow names that load lazily, and lets a function with **settings lose an
    # argument, since the call still binds.
    today = pin.names()
    for name, arguments in promised(release, "names").items():
        assert set(arguments.split()) <= set(today[name].split()), name


def test_command_line_flags(release):
    assert promised(release, "flags").items() <= pin.flags().items()


def test_a_checkpoint_resumes_unaltered(release, tmp_path, monkeypatch):
    shutil.copytree(pin.HERE / release / "checkpoint", tmp_path, dirs_exist_ok=True)
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    monkeypatch.setattr(jobs, "_run", None)  # nothing may need to run
    assert pin.studies(tmp_path) == promised(release, "studies")
    assert before == {path: path.read_bytes() for path in tmp_path.iterdir()}


def test_a_seed_gives_the_same_run(release):
    assert pin.studies(None) == pytest.approx(promised(release, "studies"), rel=1e-6)


def test_a_seed_gives_the_same_search(release):
    released, today = promised(release, "searches"), pin.searches()
    for name, numbers in released.items():
        assert today[name] == pytest.approx(numbers, rel=1e-4, abs=1e-6), name


def test_a_format_2_checkpoint_resumes_until_its_file_changes(
    release, tmp_path, monkeypatch, capsys
):
    value = promised(release, "format 2")
    shutil.copytree(pin.HERE / release / "checkpoint-format-2", tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)
    assert pin.after_reading_a_file(".") == value
    assert "reusing 1 of 1" in capsys.readouterr().err
    Path("start.txt").write_text("3 4")
    pin.after_reading_a_file(".")
    assert "reusing" not in capsys.readouterr().err


@pytest.mark.slow
def test_a_users_own_checkpoint_and_pickles_open(release, files, monkeypatch):
    """These depend on the processor and on Python, so the release writes them here and now."""
    promised(release, "format 2")  # before it, a user's own work had no fingerprint
    pin.run_with(files, "import user_work; user_work.store('stored')")
    stored = pickle.loads((files / "stored" / "results.pickle").read_bytes())
    for name, ask in user_work.QUESTIONS.items():
        result, answer = stored[name]
        assert ask(result) == pytest.approx(answer, rel=1e-6), name
        assert repr(result)
    monkeypatch.setattr(jobs, "_run", None)  # nothing may need to run
    assert user_work.race(files / "stored").runs["value"].tolist() == stored["race"][1]
