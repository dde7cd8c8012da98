"""A class: its list of students, and each one's own data and answers."""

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
NOT_YOURS = "These are not the numbers for your own file."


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
        folder = _folder_name(cells[0])
        require(0 < len(folder.encode()) <= 100, f"{where} use 1 to 100 letters or digits.")
        earlier = line_of.setdefault(folder.casefold(), number)
        require(
            earlier == number,
            f"{where} {name!r} would share a folder with line {earlier}. Add an id to one of them.",
        )
        students[folder] = cells[0]
    require(students, f"{path}, line 1: there are no students. Give one name or id a line.")
    return students


def _folder_name(name: str) -> str:
    folder = re.sub(r"\W+", "_", unicodedata.normalize("NFC", name)).strip("_")
    return f"{folder}_" if re.fullmatch(DEVICES, folder.lower()) else folder


def listed_as(folder: str, listed: Iterable[str]) -> str:
    """Return the listed name that differs only in case, spaces or punctuation, or else `folder`."""
    wanted = _folder_name(folder).casefold()
    return next((name for name in listed if name.casefold() == wanted), folder)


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
        writer.writerow(f"'{cell}" if _could_be_misread(cell) else cell for cell in row)
    return "\ufeff" + stream.getvalue()  # the mark tells Excel that this is UTF-8


def _could_be_misread(cell: Any) -> bool:
    return isinstance(cell, str) and cell != "" and not cell[0].isalpha()


def read_answers(course: Path) -> dict[str, dict[str, list[float]]]:
    """Return each listed student's numbers for each personal exercise."""
    path = course / ANSWERS
    if not path.exists():
        return {}
    answers: dict[str, dict[str, list[float]]] = {}
    rows = csv.reader(path.read_text("utf-8-sig", "replace").splitlines())
    for number, row in enumerate(rows, start=1):
        if number == 1 or not any(row):
            continue
        try:
            student, _, key, *numbers = (cell.removeprefix("'") for cell in row)
            answers.setdefault(student, {})[key] = [float(each) for each in numbers if each]
        except ValueError:
            raise ValueError(
                f"{path}, line {number}: this is not a student, a name, an exercise and its "
                "numbers, with commas between. Put back the file as it was written."
            ) from None
    return answers


def are_close(answer: Any, expected: Sequence[float]) -> bool:
    """Tell whether a student's numbers are the expected ones, to the digits asked for."""
    given = np.ravel(np.asarray(answer, dtype=float))
    return len(given) == len(expected) and np.allclose(given, expected, TOLERANCE, 0)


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
    answers = read_answers(Path.cwd().parents[2])
    student = listed_as(Path.cwd().parent.name, answers)
    if key not in answers.get(student, {}):
        raise AssertionError(f"{student} is not in {ANSWERS}. Name the folder as it is there.")
    if not are_close(answer, answers[student][key]):
        raise AssertionError(NOT_YOURS)
