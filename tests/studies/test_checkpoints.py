"""A checkpoint never answers for changed work."""

import functools
import importlib
import sys
import threading
from pathlib import Path

import numpy as np
import pytest

import relmeta as rm
from relmeta.optimize.functions import Problem

BOX = [(-5, 5)] * 2
LEVEL = 1.0


@pytest.fixture
def race(tmp_path, capsys):
    """Return a race's value, and whether it says that it was reused."""

    def run(method, problem="sphere-2"):
        options = {"seeds": 1, "max_evaluations": 200, "progress": False}
        result = rm.race({"entrant": method}, [problem], checkpoint=tmp_path / "saved", **options)
        return result.runs["value"][0], "reusing 1 of 1" in capsys.readouterr().err

    return run


def check(race, make, change):
    """The same work is reused. After a change it is run again, and gives another value."""
    first, reused = race(*make())
    assert not reused and race(*make()) == (first, True)
    change()
    second, reused = race(*make())
    assert not reused and second != first


def helper():
    return LEVEL


def visit_helper(fun, *_):
    fun(np.array([helper() for _ in range(2)]))


def test_a_global_that_a_helper_reads(race, monkeypatch):
    check(race, lambda: [visit_helper], lambda: monkeypatch.setitem(globals(), "LEVEL", 2.0))


def test_a_helper(race, monkeypatch):
    check(race, lambda: [visit_helper], lambda: monkeypatch.setitem(globals(), "helper", lambda: 3))


def test_a_closure_an_array_and_an_object(race):
    table = np.ones(100_000)

    def visit(fun, *_, table=None):
        fun(table[50_000:50_002])

    class Visitor:
        def __init__(self):
            self.table = table

        def __call__(self, fun, *_):
            visit(fun, table=self.table)

    def closure(fun, *_):
        visit(fun, table=table)

    def change():
        table[50_000] += 1

    for method in (
        functools.partial(visit, table=table),
        (visit, {"table": table}),
        closure,
        Visitor(),
    ):
        check(race, lambda method=method: [method], change)


def test_a_data_file_whose_name_is_put_together(race, tmp_path):
    (path := tmp_path / "start.txt").write_text("1 1")
    folder = str(tmp_path)

    def method(fun, *_):
        fun(np.loadtxt(Path(folder) / "start.txt"))

    check(race, lambda: [method], lambda: path.write_text("1 2"))


@pytest.mark.parametrize("reader", ["method", "problem"])
def test_a_data_file_that_only_the_first_call_reads(reader, tmp_path):
    folder = str(tmp_path)

    @functools.cache
    def level():
        return float((Path(folder) / "level.txt").read_text())

    def method(fun, *_):
        fun(np.full(2, level()) if reader == "method" else np.zeros(2))

    def dimpled(x):
        return x @ x + (2 * level() ** 2 * (x @ x == 0) if reader == "problem" else 0)

    for written in 1, 2:
        (tmp_path / "level.txt").write_text(str(written))
        level.cache_clear()  # as in a new process
        options = {"seeds": 3, "checkpoint": tmp_path / "saved", "progress": False}
        runs = rm.race([method], [Problem("p", dimpled, BOX)], **options).runs
        assert runs["value"].tolist() == [2 * written**2] * 3


def test_a_module_of_ones_own(race, tmp_path, monkeypatch):
    (tmp_path / "my_settings.py").write_text("LEVEL = 1")
    monkeypatch.syspath_prepend(tmp_path)
    module = importlib.import_module("my_settings")

    def method(fun, *_):
        import my_settings

        fun(np.full(2, my_settings.LEVEL))

    check(race, lambda: [method], lambda: setattr(module, "LEVEL", 2))
    del sys.modules["my_settings"]


def test_a_problem_that_changes_only_near_its_minimum(race):
    depth = [1.0]

    def dimpled(x):
        return x @ x - depth[0] * (x @ x < 0.3)

    check(race, lambda: ["levy-de", Problem("p", dimpled, BOX, None)], lambda: depth.insert(0, 2.0))


def test_a_fit_and_a_registered_method(race, monkeypatch):
    times = [3.0, 7, 12, 20, 31]
    check(
        race,
        lambda: ["random", rm.studies.likelihood_problem(rm.Lifetimes(times), "glfr")],
        lambda: times.append(9),
    )

    def mine(search, rng):
        points = np.full((1, 2), LEVEL / 10)
        yield {"points": points, "values": search.evaluate(points)}

    monkeypatch.setitem(rm.optimize.METHODS, "mine", mine)
    check(race, lambda: ["mine"], lambda: monkeypatch.setitem(globals(), "LEVEL", 2.0))


def test_what_cannot_be_looked_into_is_run_again_and_says_why(race):
    lock = threading.Lock()

    def method(fun, *_):
        with lock:
            fun(np.ones(2))

    for _ in range(2):
        with pytest.warns(UserWarning, match="cannot be resumed.*lock"):
            assert race(method) == (2, False)
