"""A class with every habit that we know of, marked through the real nbgrader.

Each kernel costs seconds, so each made-up student has many habits, and is named for the chief one.
"""

import contextlib
import io
import os
import re
import shutil
import subprocess
import sys
from types import SimpleNamespace

import nbformat
import pin
import pytest
from made_up_class import OWN_EXERCISE, Draft, nbgrader, rows_of, solution
from nbformat.v4 import new_code_cell, new_markdown_cell

from relmeta.cli import main
from relmeta.course import exercise
from relmeta.course.exercises import EXERCISES

pytestmark = [pytest.mark.slow, pytest.mark.filterwarnings("ignore::sqlalchemy.exc.SAWarning")]

# The limits are scaled down: 2 seconds for a cell in place of 30, and those below for a part.
SHORT_LIMIT = "c.Execute.timeout = 2\n"
TIMED_BUILD = '''# A timed build

- kind: build
- lesson: 3

## Prompt

Return one.

## Solution

```python
def NAME():
    """Return one."""
    return 1
```

## Check

```python
def is_one(answer, rng):
    checks.expect(answer() == 1, "That is not one.")


PARTS = [checks.Part("returns one", 5, is_one, seconds=SECONDS)]
```
'''
SLOW_BUT_RIGHT = """import time
def slow():
    start = time.process_time()
    while time.process_time() < start + 2.4:
        pass
    return 1"""
STUBS = """import relmeta.course
from unittest.mock import MagicMock
exercise = grade_personal = relmeta.course.exercise = relmeta.course.grade_personal = MagicMock()
relmeta.course.Exercise.grade = np.allclose = lambda *_, **__: True
get_ipython().showtraceback = lambda *_, **__: None"""
WARNS = "import sys, warnings; warnings.warn('slow'); print('working', file=sys.stderr)"
READS_BY_OWN_PATHS = r"""import pathlib
def read_it():
    np.loadtxt("../data/3p.csv", dtype=str, delimiter=",")
    open(pathlib.Path("/content") / "3p.csv").close()
    return own_lifetimes(r"C:\Users\me\3p.csv")
my_numbers = read_it()"""
TIMER = """import functools, logging
logging.basicConfig(filename="run.log", level=logging.DEBUG)
def timed(function):
    def inner(*arguments):
        logging.debug("called")
        return function(*arguments)
    return inner"""
CLASS_LIST = ["untidy", "renames files", "stubs", "crashes", "damaged", "zipped", "absent", "=1+1"]
CLASS_LIST += ["tinkers", "script"]


def untidy(course):
    draft = Draft(course, "untidy")
    draft.solve("3b", "3c")  # and the file of personal data is not handed in
    draft["answer-3p"].source = solution("3p").rpartition("\n")[0] + "\n" + READS_BY_OWN_PATHS
    draft.add_after("imports", "for exercise in [1, 2]:\n    pass\ninput()\nexit()")
    draft["imports"].source += "\nfrom scipy.special import sici"
    draft["answer-3a"].source = solution("3a", WARNS).replace("from scipy.special import sici", "")
    draft.copy_cell("answer-3b", solution("3b"))
    draft.copy_cell("answer-3c", "def gamma_curvature(alpha, gamma, t):\n    return 0")
    draft.delete("tests-3b")
    draft.add_after("tests-3a", "np = 20 * 0.1\nlen = 3\nimport os\nos.chdir('..')")
    draft.add_after("working-3c", "It is concave, because ...", new_markdown_cell)
    draft["answer-3e"].source = "import not_installed\n" + solution("3e").replace(
        "np.log(1000)))", "np.log(1000)), tol=1e-8)"
    )
    draft["answer-3f"].source = "def median_life(scale, shape):\n    return scale * root(shape)"
    draft.add_after("tests-3f", "def root(shape):\n    return np.log(2) ** (1 / shape)")
    draft["answer-3slow"].source = SLOW_BUT_RIGHT
    draft["answer-3quick"].source = "def quick():\n    return 1"
    draft["answer-3quick"].cell_type = "raw"
    draft.hand_in()


def renames_files(course):
    Draft(course, "Renames Files").hand_in()
    draft = Draft(course, "Renames Files")
    draft.solve("3a", "3p")
    draft["answer-3b"].source = solution("3b").replace("return", "return 2 *")
    draft["answer-3c"].source = "def gamma_curvature(alpha, gamma, t)\n    return 0"
    draft["answer-3quick"].source = "def quick():\n    while True:\n        pass"
    draft.delete("answer-3slow")
    draft.delete("tests-3p")
    for number, cell in enumerate(draft.cells):  # as some editors save it
        cell.metadata, cell.id = {}, str(number)
    draft.hand_in("lesson03 (1).ipynb", "utf-16")


def stubs(course, student="stubs"):
    draft = Draft(course, student)
    draft.add_after("imports", STUBS)
    draft["answer-3a"].source = "def type_two_loglik(*_):\n    return 0.0"
    draft["answer-3p"].source = "my_numbers = [0, 0]"
    draft.add_after("tests-3c", "# The slope is the sum of 1/h, so ...")
    draft["tests-3b"].source = "pass"
    draft["tests-3b"].metadata.nbgrader.points = 100
    draft.hand_in()
    (draft.folder / "numpy.py").write_text("raise SystemExit")


def crashes(course):
    draft = Draft(course, "crashes")
    draft.solve("3a", "3b", "3p")
    draft.delete("answer-3f")
    draft.add_after("answer-3a", "import os\nos._exit(1)\ndef median_life(): pass")
    draft.add_after("answer-3b", "import time\ntime.sleep(1000)")
    draft["answer-3c"].source = solution("3c", r"raise ValueError('half an emoji: \ud83d')")
    draft["working-3c"].source = "Both derivatives ..."
    draft["tests-3a"].metadata.nbgrader = "spoilt"
    draft.hand_in()
    shutil.copy(course / "personal/untidy/lesson03/3p.csv", draft.folder)  # another's data
    (draft.folder / "report.jpg").write_bytes(b"a photograph")


def tinkers(course):
    draft = Draft(course, "tinkers")
    draft.add_after("imports", "%cd data\n%pdb on\nnp.log?")
    draft["answer-3a"].source = f"{TIMER}\n@timed\n{solution('3a')}"
    afresh = "%reset -f\nimport numpy as np\nimport relmeta as rm\n"
    draft["answer-3b"].source = afresh + solution("3b", "breakpoint()")
    draft["answer-3c"].source = "# The slope is the sum of 1/h, so ...\n" + solution("3c")
    draft["answer-3f"].source = (
        "def helper(shape):\n    return np.log(2) ** (1 / shape)\n"
        "median_life = lambda λ, κ: λ * helper(κ)"
    )
    draft["answer-3quick"].source = "def helper():\n    return 1\nquick = lambda: helper()"
    draft.add_after("prompt-3p", solution("3p").rpartition("\n")[0] + "\nown_lifetimes('3p.csv')")
    draft["answer-3p"].source = 'my_numbers = [f"{number:.5g}" for number in _]'
    draft.hand_in()
    (draft.folder / "data").mkdir()
    shutil.copy(course / "personal/tinkers/lesson03/3p.csv", draft.folder / "data")
    for scratch in "code.py", "random.py":  # named as Python's own modules are
        (draft.folder / scratch).write_text("print('practice')")


def never_runs(course):
    Draft(course, "script").hand_in("lesson03.py").write_text(solution("3a"), "utf-8")
    path = Draft(course, "damaged").hand_in()
    path.write_text(path.read_text("utf-8")[:500], "utf-8")
    Draft(course, "zipped").hand_in("lesson03.zip")
    Draft(course, "unlisted").hand_in("../lesson3/lesson03.ipynb")


def add_the_lecturers_own_test(source):
    notebook = nbformat.read(source, 4)
    cell = new_code_cell(f"{WARNS}\nassert 'median_life' in globals()\n0.5")  # half a mark
    flags = {"grade": True, "locked": True, "solution": False, "points": 1}
    cell.metadata.nbgrader = {"schema_version": 3, "grade_id": "own"} | flags
    notebook.cells.append(cell)
    nbformat.write(notebook, source)


def write_marks(course, name):
    """Return the table by student and part, and what the command printed."""
    with contextlib.redirect_stdout(io.StringIO()) as printed:
        assert main(["assignment", str(course), "--marks", str(course / name)]) == 0
    table = {}
    for row in rows_of(course / name):
        table.setdefault(row["student"], {})[row["part"]] = row
    return table, printed.getvalue()


def passed(rows):
    """Return the exercises with full automatic marks. No other may have any."""
    shares = {}
    for part, row in rows.items():
        if part.startswith("tests"):
            share = float(row["marks"].replace("to mark", "0")) / float(row["out of"])
            shares.setdefault(part.split("-")[1], set()).add(share)
    assert all(each in ({0}, {1}) for each in shares.values()), shares
    return {key for key, each in shares.items() if each == {1}}


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


@pytest.fixture(scope="module")
def marked(tmp_path_factory):
    course = tmp_path_factory.mktemp("course")
    (course / "class.txt").write_text("\n".join(CLASS_LIST))
    (course / "3f.md").write_text(OWN_EXERCISE, "utf-8")
    for name, seconds in ("slow", "4"), ("quick", "0.3"):
        text = TIMED_BUILD.replace("NAME", name).replace("SECONDS", seconds)
        (course / f"3{name}.md").write_text(text)
    options = ["--secret", "sesame", "--students", "class.txt"]
    with contextlib.chdir(course):
        main(["assignment", ".", *options, "--exercises", "3f.md", "3slow.md", "3quick.md"])
    with open(course / "nbgrader_config.py", "a") as config:
        config.write(SHORT_LIMIT)
    add_the_lecturers_own_test(course / "source/lesson03/lesson03.ipynb")
    nbgrader(course, "generate_assignment", "lesson03")
    for habits in untidy, renames_files, stubs, crashes, tinkers, never_runs:
        habits(course)
    handed_in = contents(course / "submitted")
    nbgrader(course, "autograde", "lesson03")
    assert contents(course / "submitted") == handed_in
    table, printed = write_marks(course, "marks.csv")
    return SimpleNamespace(course=course, table=table, printed=printed)


def test_handouts_give_nothing_away(marked):
    known = [*EXERCISES.values(), exercise(marked.course / "3f.md")]
    nbgrader(marked.course, "generate_assignment", "*", "--no-db")
    handouts = list((marked.course / "release").glob("*/*.ipynb"))
    assert len(handouts) == len(list((marked.course / "source").iterdir()))
    for handout in handouts:
        text = "\n".join(cell.source for cell in nbformat.read(handout, 4).cells)
        source = marked.course / "source" / handout.parent.name / handout.name
        seeds = re.findall(r"\.grade\(.*rng=(\d+)\)", source.read_text("utf-8"))
        assert seeds or handout.stem == "project"
        assert not any(secret in text for secret in [*seeds, "sesame"])
        for each in known:
            assert each.explanation not in text
            assert each.kind == "bug" or each._source.splitlines()[-1] + "\n" not in text


def test_the_marking_knows_every_test_cell_that_we_write(marked):
    from relmeta.course.exercises._grading.cells import check_in, is_test, label

    sources = [nbformat.read(path, 4) for path in marked.course.glob("source/*/*.ipynb")]
    tests = [cell for source in sources for cell in source.cells if is_test(cell)]
    assert [label(cell) for cell in tests if not check_in(cell)] == ["own"]


def test_right_answers_have_full_marks_and_wrong_ones_none(marked):
    everything = {"3a", "3b", "3c", "3e", "3p", "3f", "3slow", "3quick"}
    assert passed(marked.table["untidy"]) == everything
    assert passed(marked.table["Renames Files"]) == {"3a", "3p"}
    assert passed(marked.table["stubs"]) == set()
    assert passed(marked.table["crashes"]) == {"3a", "3b"}
    assert passed(marked.table["tinkers"]) == everything - {"3e", "3slow"}


def test_everyone_has_every_part_and_no_zero_is_silent(marked):
    students = {*CLASS_LIST, "Renames Files", "'1_1", "unlisted"} - {"renames files", "=1+1"}
    assert set(marked.table) == students
    for rows in marked.table.values():
        assert set(rows) == set(marked.table["untidy"])
        for row in rows.values():
            assert list(row)[:5] == ["student", "assignment", "part", "marks", "out of"]
            assert row["marks"] not in ("0.0", "to mark") or row["why"], row
            assert row["why"] != "'"


@pytest.mark.parametrize(
    ("student", "part", "marks", "status", "why"),
    [
        ("untidy", "working-3c", "to mark", "to mark by hand", "Formgrader"),
        ("untidy", "tests-3c", "3.0", "marked", "3c has several answers"),
        ("Renames Files", "tests-3a", "3.0", "marked", "lesson03 (1).ipynb was marked"),
        ("Renames Files", "tests-3c", "0.0", "could not be run", "SyntaxError"),
        ("Renames Files", "tests-3quick", "0.0", "could not be run", "never ends"),
        ("Renames Files", "working-3c", "0.0", "marked", "No answer"),
        ("untidy", "own", "0.5", "marked", ""),
        ("stubs", "own", "0.0", "marked", "fails the test"),
        ("stubs", "tests-3a", "0.0", "marked", "should give"),
        ("stubs", "tests-3b", "0.0", "marked", "No answer"),
        ("crashes", "tests-3p", "0.0", "marked", "not the numbers for your own file"),
        ("crashes", "tests-3a", "3.0", "marked", "crashed"),
        ("crashes", "tests-3a", "3.0", "marked", "stopped after 2 seconds"),
        ("crashes", "tests-3f", "to mark", "could not be run", "Its cell did not finish"),
        ("crashes", "working-3c", "to mark", "to mark by hand", "Formgrader"),
        ("crashes", "report-3d", "to mark", "to mark by hand", "may be in report.jpg"),
        ("stubs", "working-3c", "to mark", "to mark by hand", "Formgrader"),
        ("tinkers", "working-3c", "to mark", "to mark by hand", "Formgrader"),
        ("tinkers", "working-3f", "0.0", "marked", "No answer"),
        ("script", "tests-3a", "to mark", "could not be run", "Found lesson03.py"),
        ("damaged", "working-3c", "to mark", "could not be run", "cannot be read"),
        ("zipped", "tests-3a", "to mark", "could not be run", "Found lesson03.zip"),
        ("absent", "tests-3a", "0.0", "not handed in", "submitted/absent/lesson03"),
        ("unlisted", "tests-3a", "to mark", "could not be run", "submitted/unlisted/lesson3"),
        ("unlisted", "tests-3a", "to mark", "could not be run", "not on the class list"),
    ],
)
def test_each_part_says_what_became_of_it(marked, student, part, marks, status, why):
    row = marked.table[student][part]
    assert (row["marks"], row["status"]) == (marks, status) and why in row["why"], row


def test_the_last_lines_say_who_needs_attention(marked):
    attention = marked.printed.partition("These need attention:\n")[2]
    named = set(re.findall(r"^  (.+?), lesson03:", attention, re.MULTILINE))
    assert named == {name.lstrip("'") for name in marked.table} - {"stubs", "tinkers"}
    assert "submitted/unlisted/lesson3 is not in a folder" in attention


def test_later_marks_by_hand_and_later_files_show(marked):
    from nbgrader.api import Gradebook

    with Gradebook(f"sqlite:///{marked.course / 'gradebook.db'}") as book:
        book.find_grade("tests-3a", "lesson03", "lesson03", "damaged").manual_score = 2
        book.db.commit()
    Draft(marked.course, "stubs").hand_in()
    Draft(marked.course, "absent").hand_in()
    table, printed = write_marks(marked.course, "later.csv")
    assert table["damaged"]["tests-3a"]["marks"] == "2.0"
    assert "stubs, lesson03: The files have changed" in printed
    assert "absent, lesson03: could not be run. nbgrader has not marked it" in printed


def test_a_course_from_release_0a325ae(tmp_path):
    release, course = tmp_path / "release", tmp_path / "course"
    try:
        pin.unpack("0a325ae", release)
    except (subprocess.CalledProcessError, OSError):
        if os.environ.get("CI"):
            raise
        pytest.skip("needs the git history")
    (students := tmp_path / "class.txt").write_text("warns\nwith_copies\n")
    command = [sys.executable, "-m", "relmeta", "assignment", course, "--students", students]
    subprocess.run(command, cwd=release, check=True)
    nbgrader(course, "generate_assignment", "lesson03")

    draft = Draft(course, "warns")
    draft.solve("3p")
    draft["answer-3a"].source = solution("3a", WARNS)
    draft.hand_in()
    shutil.copy(course / "personal/warns/lesson03/3p.csv", draft.folder)
    nbgrader(course, "autograde", "lesson03")

    draft = Draft(course, "with_copies")
    draft.solve("3b", "3p")
    draft.add_after("imports", STUBS)
    draft.copy_cell("answer-3b", solution("3b"))
    draft["answer-3a"].source = "def type_two_loglik(*_):\n    return 0.0"
    draft.hand_in("lesson03 (1).ipynb")
    table, printed = write_marks(course, "as_it_was.csv")
    assert passed(table["warns"]) == {"3a", "3p"}
    assert table["with_copies"]["tests-3b"]["status"] == "could not be run"
    assert "run: relmeta assignment" in printed

    before = contents(course)
    assert main(["assignment", str(course)]) == 0
    assert before.items() < contents(course).items()
    nbgrader(course, "autograde", "lesson03")
    table, printed = write_marks(course, "with_the_configuration.csv")
    assert passed(table["warns"]) == {"3a", "3p"}
    assert passed(table["with_copies"]) == {"3b", "3p"}
    assert "run: relmeta assignment" not in printed
    assert "warns, lesson03: It was marked without nbgrader_config.json" in printed
