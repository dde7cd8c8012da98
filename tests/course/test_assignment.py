"""From a lecturer's files to a course's folder. test_fair_marks.py goes on to the marks."""

import re

import pytest
from made_up_class import OWN_EXERCISE, rows_of

from relmeta.course import write_assignment
from relmeta.course.exercises._class_list import read_answers, read_students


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


def test_a_lecturers_own_configuration_is_kept(tmp_path):
    (own := tmp_path / "nbgrader_config.py").write_text("# mine")
    write_assignment(tmp_path)
    assert own.read_text() == "# mine" and (tmp_path / "nbgrader_config.json").exists()
    (other := tmp_path / "other").mkdir()
    (other / "nbgrader_config.json").write_text("{}")
    with pytest.raises(ValueError, match="nbgrader_config.json exists"):
        write_assignment(other)
    assert [path.read_text() for path in other.iterdir()] == ["{}"]


def test_a_spoilt_file_of_answers_names_the_line(tmp_path):
    (tmp_path / "answers.csv").write_text("student,name,exercise,answers\na;a;3p;-1,5\n")
    with pytest.raises(ValueError, match="answers.csv, line 2"):
        read_answers(tmp_path)
