"""The lessons of every release run on today's package.

nbval runs today's lessons, so a released cell is run here only if it has since changed, or if
such a cell needs it. Its numbers are not judged, so long searches and studies are cut short.
"""

import ast
import difflib
import functools
import inspect
import json
import os
import subprocess
import symtable
import sys
from pathlib import Path

import matplotlib.pyplot as plt
import pin
import pytest

import relmeta as rm
from relmeta import course
from relmeta.studies import glfr_estimates, jobs

ROOT = Path(__file__).parents[2]
RELEASES = sorted(path.parent.name for path in pin.HERE.glob("*/promises.json"))
CEILINGS = {
    rm.minimize: {"max_evaluations": 600},
    rm.race: {"seeds": 3, "max_evaluations": 600},
    glfr_estimates: {"samples": 3},  # they are annealed together, so this must divide 600
    jobs.run_jobs: {"workers": 1},  # another process would not know of these ceilings
}

pytestmark = pytest.mark.slow


def git(*arguments):
    return subprocess.check_output(["git", *arguments], cwd=ROOT, encoding="utf-8")


def code_of(notebook):
    cells = json.loads(notebook)["cells"]
    return ["".join(cell["source"]) for cell in cells if cell["cell_type"] == "code"]


TODAY = [code_of(path.read_text("utf-8")) for path in (ROOT / "notebooks").glob("*.ipynb")]


def unchanged(cells):
    """Return the positions of the cells that stand, in order, in the nearest of today's lessons."""

    def shared_with(lesson):
        blocks = difflib.SequenceMatcher(None, cells, lesson).get_matching_blocks()
        return {start + offset for start, _, size in blocks for offset in range(size)}

    return max(map(shared_with, TODAY), key=len)


def read_by(statement):
    variables = (node for node in ast.walk(statement) if isinstance(node, ast.Name))
    return {variable.id for variable in variables if isinstance(variable.ctx, ast.Load)}


def defined_by(cell):
    scope = symtable.symtable(cell, "<lesson>", "exec")
    return {symbol.get_name() for symbol in scope.get_symbols() if symbol.is_local()}


def cells_to_run(cells):
    """Return the changed cells, and the earlier ones that define what those use."""
    covered, needed, kept = unchanged(cells), set(), []
    for position, cell in reversed(list(enumerate(cells))):
        if position in covered and not defined_by(cell) & needed:
            continue
        kept.insert(0, cell)
        for statement in reversed(ast.parse(cell).body):
            if isinstance(statement, ast.Assign):
                needed -= defined_by(ast.unparse(statement))
            needed |= read_by(statement)
    return kept


def changed_lessons():
    for release in RELEASES:
        try:
            paths = git("ls-tree", "--name-only", release, "notebooks/").splitlines()
        except (subprocess.CalledProcessError, OSError):
            if os.environ.get("CI"):
                raise
            no_history = pytest.mark.skip(reason="needs the git history")
            yield pytest.param(release, [], id=release, marks=no_history)
            continue
        for path in paths:
            if cells := cells_to_run(code_of(git("show", f"{release}:{path}"))):
                yield pytest.param(release, cells, id=f"{release}-{Path(path).stem}")


def with_ceilings(function, ceilings):
    @functools.wraps(function)
    def cut_short(*arguments, **options):
        call = inspect.signature(function).bind(*arguments, **options)
        for name, ceiling in ceilings.items():
            call.arguments[name] = min(call.arguments.get(name) or ceiling, ceiling)
        return function(*call.args, **call.kwargs)

    return cut_short


@pytest.fixture
def short_studies(monkeypatch):
    pin.public_objects()  # imports every module, so that none keeps a stand-in afterwards
    modules = [module for name, module in sys.modules.items() if name.startswith("relmeta.")]
    for function, ceilings in CEILINGS.items():
        for module in modules:
            for name in [name for name, value in vars(module).items() if value is function]:
                monkeypatch.setattr(module, name, with_ceilings(function, ceilings))


@pytest.fixture(scope="module")
def unpacked(tmp_path_factory):
    @functools.cache
    def folder_of(release):
        folder = tmp_path_factory.mktemp(release)
        pin.unpack(release, folder)
        return folder

    return folder_of


def run(cell, names):
    """Run a cell, and show the value of its last line as Jupyter would."""
    tree = ast.parse(cell)
    ends_in_a_value = tree.body and isinstance(tree.body[-1], ast.Expr)
    last_line = ast.unparse(tree.body.pop()) if ends_in_a_value else "None"
    exec(compile(tree, "<lesson>", "exec"), names)
    shown = eval(last_line, names)
    repr(shown)
    if hasattr(shown, "_repr_html_"):
        shown._repr_html_()
    plt.close("all")
    return shown


@pytest.mark.filterwarnings("ignore::relmeta.IntervalWarning", "ignore:FigureCanvasAgg")
@pytest.mark.parametrize(("release", "cells"), list(changed_lessons()))
def test_a_released_lesson_runs(release, cells, unpacked, short_studies, monkeypatch):
    monkeypatch.chdir(unpacked(release) / "notebooks")
    monkeypatch.setattr(course, "setup", lambda: None)  # it would restyle other tests' output
    names = {"__name__": "lesson"}
    for cell in cells:
        shown = run(cell, names)
        # An explorer shows an error, rather than raise it.
        assert not isinstance(shown, course.Explorer) or shown.error is None, cell
