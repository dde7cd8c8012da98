"""A class: its list of students, each one's own data and answers, and the table of marks."""

import csv
import hmac
import io
import re
import tempfile
import unicodedata
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from ..._common import require
from ._exercise import Exercise

ANSWERS = "answers.csv"
TOLERANCE = 1e-4  # relative; a personal question asks for five significant digits
DEVICES = r"con|prn|aux|nul|com\d|lpt\d"  # Windows allows no folder of these names


def seed_from(secret: str, *labels: str) -> int:
    """Derive a seed. One that leaks tells nothing of the secret, or of any other seed."""
    digest = hmac.digest(secret.encode(), "\n".join(labels).encode(), "sha256")
    return int.from_bytes(digest[:8])


def read_students(path: Path) -> dict[str, str]:
    """Read one student a line, and return each name under a folder name that is safe."""
    students: dict[str, str] = {}
    line_of: dict[str, int] = {}
    content = path.read_bytes()
    encoding = "utf-16" if content[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig"
    for number, line in enumerate(content.decode(encoding, "replace").splitlines(), start=1):
        where = f"{path}, line {number}:"
        name = unicodedata.normalize("NFC", line.strip())
        if not name or (not students and name.lower() in ("id", "name", "student", "students")):
            continue
        require("\ufffd" not in name, f"{where} this is not UTF-8. Save the list as UTF-8 text.")
        cells = next(csv.reader([name]))
        require(
            len(cells) == 1 and not re.search(r"[;\t]", name),
            f"{where} there is more than one column. Give one name or id a line, and put a name "
            'that has a comma in "quotes".',
        )
        folder = re.sub(r"\W+", "_", cells[0]).strip("_")
        require(0 < len(folder.encode()) <= 100, f"{where} use 1 to 100 letters or digits.")
        folder += "_" if re.fullmatch(DEVICES, folder.lower()) else ""
        earlier = line_of.setdefault(folder.casefold(), number)
        require(
            earlier == number,
            f"{where} {name!r} would share a folder with line {earlier}. Add an id to one of them.",
        )
        students[folder] = cells[0]
    require(students, f"{path}, line 1: there are no students. Give one name or id a line.")
    return students


def personal_task(exercise: Exercise, secret: str, student: str) -> tuple[str, list[float]]:
    """Return the text of one student's file, and the numbers that the solution gets from it."""
    assert exercise._make_file and exercise._answer
    text = exercise._make_file(np.random.default_rng(seed_from(secret, exercise.key, student)))
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / f"{exercise.key}.csv"
        path.write_text(text, "utf-8")
        return text, np.ravel(exercise._answer(path)).tolist()


def table_text(rows: Iterable[Sequence[Any]]) -> str:
    """Write CSV in which a spreadsheet takes no text for a formula, a number or a date."""
    writer = csv.writer(stream := io.StringIO(), lineterminator="\n")
    for row in rows:
        writer.writerow(
            f"'{cell}" if isinstance(cell, str) and not cell[:1].isalpha() else cell for cell in row
        )
    return "\ufeff" + stream.getvalue()  # the mark tells Excel that this is UTF-8


def grade_personal(key: str, answer: Any) -> None:
    """Raise an AssertionError unless these are the numbers of the student being marked.

    nbgrader runs each notebook in autograded/STUDENT/LESSON, which tells us whose it is.

    Parameters
    ----------
    key : str
        The key of a personal exercise.
    answer : number or sequence of numbers
        The student's numbers. Each must be within one part in 10,000 of the solution's.
    """
    student, course = Path.cwd().parent.name, Path.cwd().parents[2]
    with open(course / ANSWERS, encoding="utf-8-sig", newline="") as stream:
        rows = [[cell.removeprefix("'") for cell in row] for row in csv.reader(stream)]
    found = [row[3:] for row in rows if (row[0], row[2]) == (student, key)]
    if not found:
        raise AssertionError(f"{student} is not in {ANSWERS}. Name the folder as it is there.")
    expected = np.array([cell for cell in found[0] if cell], dtype=float)
    given = np.ravel(np.asarray(answer, dtype=float))
    if given.shape != expected.shape or not np.allclose(given, expected, TOLERANCE, 0):
        raise AssertionError("These are not the numbers for your own file.")


def write_marks(folder: Path, path: Path) -> int:
    """Write nbgrader's marks as CSV, one row for each student and part.

    Parameters
    ----------
    folder : Path
        The course's folder, in which nbgrader autograde has been run.
    path : Path
        The file to write. It must not exist yet.

    Returns
    -------
    int
        The number of students.
    """
    book_path = folder / "gradebook.db"
    require(book_path.exists(), f"{folder} has no gradebook. Run nbgrader autograde there first.")
    require(not path.exists(), f"{path} exists, and will not be overwritten. Use a new name.")
    try:
        from nbgrader.api import Gradebook
    except ImportError:
        raise ValueError("This needs nbgrader. Install it with: pip install nbgrader") from None

    rows = []
    with Gradebook(f"sqlite:///{book_path}", "relmeta") as book:
        for student in book.students:
            notebooks = [each for handed_in in student.submissions for each in handed_in.notebooks]
            for notebook in notebooks:
                for grade in notebook.grades:
                    waiting = grade.auto_score is None and grade.manual_score is None
                    marks = "to mark" if waiting else grade.score
                    rows.append([student.id, notebook.name, grade.name, marks, grade.max_score])
    heading = ["student", "assignment", "part", "marks", "out of"]
    path.write_text(table_text([heading, *sorted(rows, key=lambda row: row[:3])]), "utf-8")
    return len({row[0] for row in rows})
