"""From a lecturer's files to a table of marks, through the real nbgrader."""

import csv
import re
import shutil
import subprocess
import sys
from pathlib import Path

import nbformat
import pytest

from relmeta.course import exercise, write_assignment
from relmeta.course.exercises import EXERCISES
from relmeta.course.exercises._class_list import read_students

GUIDE = (Path(__file__).parents[2] / "docs" / "teaching.md").read_text("utf-8")
OWN_EXERCISE = re.search(r"````markdown\n(.*?)````", GUIDE, re.DOTALL)[1]


def rows_of(path):
    return list(csv.DictReader(path.read_text("utf-8-sig").splitlines()))


@pytest.mark.slow
def test_nbgrader_marks_a_class_of_three(tmp_path):
    def run(*arguments):
        command = [sys.executable, "-m", *arguments]
        done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
        assert done.returncode == 0, done.stderr

    (tmp_path / "class.txt").write_text("solved\nblank\ncopied\n")
    (tmp_path / "3f.md").write_text(OWN_EXERCISE, "utf-8")
    options = ["--secret", "sesame", "--students", "class.txt", "--exercises", "3f.md"]
    run("relmeta", "assignment", ".", *options)
    run("nbgrader", "generate_assignment", "*")
    known = EXERCISES | {"3f": exercise(tmp_path / "3f.md")}
    for handout in (tmp_path / "release").glob("*/*.ipynb"):
        text = "\n".join(cell.source for cell in nbformat.read(handout, 4).cells)
        assert "rng=" not in re.sub(r".*rm\.minimize.*", "", text) and "sesame" not in text
        for each in known.values():
            assert each.explanation not in text
            assert each.kind == "bug" or each._source.splitlines()[-1] + "\n" not in text

    for lesson in "lesson03", "lesson10":
        for student in "solved", "blank", "copied":
            folder = tmp_path / "submitted" / student / lesson
            # The copier hands in the other student's notebook, and their data too.
            shutil.copytree(tmp_path / "personal" / "solved" / lesson, folder)
            notebook = nbformat.read(tmp_path / "release" / lesson / f"{lesson}.ipynb", 4)
            for cell in notebook.cells:
                kind, _, key = cell.metadata.get("nbgrader", {}).get("grade_id", "").partition("-")
                if kind == "answer" and student != "blank":
                    cell.source = known[key]._source
                    if known[key].kind == "personal":
                        cell.source += f"\nmy_numbers = {known[key]._name}('{key}.csv')"
            nbformat.write(notebook, folder / f"{lesson}.ipynb")
    run("nbgrader", "autograde", "lesson*")
    run("relmeta", "assignment", ".", "--marks", "marks.csv")

    automatic = [row for row in rows_of(tmp_path / "marks.csv") if row["part"].startswith("tests")]
    assert len(automatic) == 3 * 13
    for row in automatic:
        earned = row["student"] == "solved" or (
            row["student"] == "copied" and row["part"][-1] != "p"
        )
        assert float(row["marks"]) == earned * float(row["out of"]), row


def test_the_secret_decides_cases_and_data(tmp_path):
    (students := tmp_path / "class.txt").write_text("a\nb\n")

    def made(name, secret):
        first = write_assignment(tmp_path / name, secret, students)[0]
        seeds = re.findall(r"rng=\d+", first.read_text("utf-8"))
        return seeds, [row["answers"] for row in rows_of(tmp_path / name / "answers.csv")]

    one, again, other = made("one", "x"), made("again", "x"), made("other", "y")
    assert one == again and len(set(one[1] + other[1])) == 12
    assert one[0] and not set(one[0]) & set(other[0])


def test_names_stay_text_and_nothing_is_overwritten(tmp_path):
    (students := tmp_path / "class.txt").write_text("name\n../../x\n=1+1\n007\nNul\n", "utf-16")
    (course := tmp_path / "course").mkdir()
    (course / "answers.csv").write_text("mine")
    with pytest.raises(ValueError, match="will not be overwritten"):
        write_assignment(course, "x", students)
    assert [path.read_text() for path in course.iterdir()] == ["mine"]
    write_assignment(course := tmp_path / "new", "x", students)
    assert {path.name for path in (course / "personal").iterdir()} == {"x", "1_1", "007", "Nul_"}
    names = {row["name"] for row in rows_of(course / "answers.csv")}
    assert names == {"'../../x", "'=1+1", "'007", "Nul"}


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (b"a\nb\nA\n", "line 3.*line 1"),
        (b"a\nb,c\n", "line 2.*more than one column"),
        (b"a\n\n...\n", "line 3.*letters or digits"),
        (b"a\nb\xe9\n", "line 2.*UTF-8"),
        (b"name\n", "no students"),
    ],
)
def test_a_bad_class_list_names_the_line(tmp_path, content, words):
    (path := tmp_path / "class.txt").write_bytes(content)
    with pytest.raises(ValueError, match=words):
        read_students(path)


@pytest.mark.parametrize(
    ("right", "wrong"),
    [
        ("- kind: derive", "- kind: essay"),
        ("## Hints", "## Tips"),
        ("    return scale *", "    return return scale *"),
        ("def draw(rng, size):", "def draw(rng, size=missing):"),
        ("    return checks.uneven", "    return checks.unheard_of"),
        ("- `(1 / shape)`", "- `absent`"),
        ("- 2: ", "- two: "),
    ],
)
def test_a_bad_exercise_file_names_the_line(tmp_path, right, wrong):
    line = OWN_EXERCISE[: OWN_EXERCISE.index(right)].count("\n") + 1
    (path := tmp_path / "mine.md").write_text(OWN_EXERCISE.replace(right, wrong), "utf-8")
    with pytest.raises(ValueError, match=f"mine.md, line {line}:"):
        write_assignment(tmp_path / "course", exercises=[path])
    assert not (tmp_path / "course").exists()


def test_a_file_replaces_the_exercise_of_its_name(tmp_path):
    (path := tmp_path / "3c.md").write_text(OWN_EXERCISE, "utf-8")
    write_assignment(tmp_path, exercises=[path])
    text = (tmp_path / "source/lesson03/lesson03.ipynb").read_text("utf-8")
    assert "median_life" in text and "gamma_curvature" not in text
