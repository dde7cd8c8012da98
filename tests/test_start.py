"""When start.py installs, and which tests it runs. CI runs the real thing."""

import importlib.util
import subprocess
from pathlib import Path

import pytest


@pytest.fixture
def start(tmp_path, monkeypatch):
    source = Path(__file__).parents[1] / "start.py"
    (script := tmp_path / "start.py").write_bytes(source.read_bytes())
    (tmp_path / "pyproject.toml").write_text("one")
    spec = importlib.util.spec_from_file_location("start", script)
    spec.loader.exec_module(module := importlib.util.module_from_spec(spec))
    module.calls = []

    def create(folder, **options):
        module.calls.append("create")
        folder.mkdir(exist_ok=True)

    monkeypatch.setattr(module.venv, "create", create)
    monkeypatch.setattr(module, "environment_works", module.ENVIRONMENT.exists)
    monkeypatch.setattr(module, "compile_packages", lambda: None)
    monkeypatch.setattr(subprocess, "run", lambda command, **_: module.calls.append(command[-1]))
    return module


def test_installs_only_when_something_has_changed(start):
    for with_tests in False, False, True, True, False:
        start.install(with_tests)
    assert start.calls == ["create", ".", ".[test]"]
    (start.ROOT / "pyproject.toml").write_text("two")
    start.install(False)
    assert start.calls[3:] == ["."]
    for with_tests in False, False, True, False:
        start.install(with_tests, with_book=True)
    assert start.calls[4:] == [".[book]", ".[test]"]


def test_an_interrupted_install_starts_afresh(start, monkeypatch):
    def interrupt(*arguments, **options):
        raise KeyboardInterrupt

    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(subprocess, "run", interrupt)
        start.install(False)
    start.install(False)
    assert start.calls == ["create", "create", "."]


SAMPLE = """
import pytest

def test_quick(): pass

@pytest.mark.slow
def test_long(): pass

@pytest.mark.browser
def test_in_chromium(): pass
"""


@pytest.mark.parametrize(
    ("arguments", "count"),
    [
        ([], 1),
        (["--all"], 3),
        (["--thorough"], 3),
        (["test_sample.py"], 3),
        (["-k", "not quick"], 2),
        (["-m", "slow or browser"], 2),
    ],
)
def test_slow_tests_run_when_asked_for(arguments, count, pytester, monkeypatch):
    monkeypatch.setenv("PYTEST_DISABLE_PLUGIN_AUTOLOAD", "1")
    pytester.makeconftest((Path(__file__).parents[1] / "conftest.py").read_text("utf-8"))
    pytester.makepyfile(test_sample=SAMPLE)
    result = pytester.runpytest(*arguments)
    assert result.parseoutcomes()["passed"] == count
    assert ("start.py test --all" in result.stdout.str()) == (not arguments)
