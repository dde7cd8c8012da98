"""The table of marks, and who needs attention."""

import textwrap
from pathlib import Path
from typing import Any

from ...._common import require
from .._class_list import listed_as, read_answers, read_students, table_text
from .folder import CONFIG, HIDDEN, files_in, lacks_config
from .results import BY_HAND, NOT_HANDED_IN, NOT_RUN, Row, Script, some_of

HEADING = ["student", "assignment", "part", "marks", "out of", "status", "why"]
LONGEST_REASON = 400  # characters


def write_marks(folder: Path, path: Path, students: str | Path | None = None) -> int:
    """Write the marks as CSV, one row for each student and part, and print who needs attention.

    Everyone on the class list or in submitted/ has rows, for each assignment that anyone handed in.

    Parameters
    ----------
    folder : Path
        The course's folder, in which nbgrader autograde has been run.
    path : Path
        The file to write. It must not exist yet.
    students : path, optional
        A class list, for anyone who is not in the course's answers.csv.

    Returns
    -------
    int
        The number of students.
    """
    folder, path = Path(folder), Path(path)
    book_path = folder / "gradebook.db"
    require(book_path.exists(), f"{folder} has no gradebook. Run nbgrader autograde there first.")
    require(not path.exists(), f"{path} exists, and will not be overwritten. Use a new name.")
    try:
        from nbgrader.api import Gradebook
    except ImportError:
        raise ValueError("This needs nbgrader. Install it with: pip install nbgrader") from None

    listed = {*read_answers(folder), *(read_students(Path(students)) if students else ())}
    with Gradebook(f"sqlite:///{book_path}", "relmeta") as book:
        misplaced = _misplaced(folder, {assignment.name for assignment in book.assignments})
        rows = _rows(folder, book, listed, misplaced)
    path.write_text(table_text([HEADING, *map(_as_cells, rows)]), "utf-8")

    count = len({row.student for row in rows})
    print(f"Wrote the marks to {path}. Students: {count}.")
    print("\n".join(_summary(folder, rows, misplaced)))
    return count


def _rows(course: Path, book: Any, listed: set[str], misplaced: list[str]) -> list[Row]:
    in_use = [
        assignment
        for assignment in book.assignments
        if assignment.submissions or any(course.glob(f"submitted/*/{assignment.name}"))
    ]
    rows = []
    for student in _everyone(course, book, listed):
        is_unknown = listed and listed_as(student, listed) not in listed
        notes = ["This name is not on the class list."] if is_unknown else []
        strays = [place for place in misplaced if place.startswith(f"submitted/{student}/")]
        for assignment in in_use or book.assignments:
            for notebook in assignment.notebooks:
                rows += Script(course, student, notebook, strays).rows(notes)
    return sorted(rows, key=lambda row: (row.student, row.assignment, row.part))


def _everyone(course: Path, book: Any, listed: set[str]) -> set[str]:
    """Return each student once: by their folder's name, else the gradebook's, else the list's."""
    folders = [path.name for path in course.glob("submitted/*") if path.is_dir()]
    everyone = {name for name in folders if not name.startswith(HIDDEN)}
    for others in {student.id for student in book.students}, listed:
        known = {listed_as(student, listed) for student in everyone}
        everyone |= {student for student in others if listed_as(student, listed) not in known}
    return everyone


def _misplaced(course: Path, assignments: set[str]) -> list[str]:
    """Return what lies in submitted/ where nbgrader does not look."""
    places = set()
    for path in files_in(course / "submitted"):
        steps = path.relative_to(course).parts
        if len(steps) < 4 or steps[2] not in assignments:
            places.add("/".join(steps[:3]))
    return sorted(places)


def _as_cells(row: Row) -> list[float | str]:
    marks, status, why = row.result
    why = " ".join(map(_one_line, [why, *row.notes])).strip()
    return [row.student, row.assignment, row.part, marks, row.out_of, status, why]


def _one_line(text: str) -> str:
    """Make a student's text fit to print. Some spreadsheets would start a new cell at a ";"."""
    printable = "".join(each if each.isprintable() else " " for each in text.replace(";", ","))
    return textwrap.shorten(printable, LONGEST_REASON, placeholder=" ...")


def _summary(course: Path, rows: list[Row], misplaced: list[str]) -> list[str]:
    lines = []
    if by_hand := [row for row in rows if row.result.status == BY_HAND]:
        lines.append(f"Parts to mark by hand, in Formgrader: {len(by_hand)}.")
    if lacks_config(course):
        lines.append(
            f"This course has no {CONFIG}, so a right answer can lose its marks, and a trick can "
            f'earn them. To mend that, run: relmeta assignment "{course}". Then run nbgrader '
            "autograde again, with --force."
        )
    notebooks: dict[tuple[str, str], list[Row]] = {}
    for row in rows:
        notebooks.setdefault((row.student, row.assignment), []).append(row)
    attention = []
    for (student, assignment), parts in notebooks.items():
        attention += [f"{student}, {assignment}: {each}" for each in _troubles(parts)]
    for place in misplaced:
        attention.append(f"{place} is not in a folder submitted/STUDENT/ASSIGNMENT. Move it.")
    lines.append("These need attention:" if attention else "Nobody needs attention.")
    return lines + [f"  {line}" for line in attention]


def _troubles(rows: list[Row]) -> list[str]:
    """Return what is amiss with one student's notebook, naming each cause once."""
    parts_of: dict[tuple[str, str], list[str]] = {}
    for row in rows:
        if row.result.status in (NOT_HANDED_IN, NOT_RUN):
            parts_of.setdefault((row.result.status, row.result.why), []).append(row.part)
    troubles = list(rows[0].notes)
    for (status, why), parts in parts_of.items():
        which = "" if len(parts) == len(rows) else f"{some_of(parts)} "
        troubles.append(f"{which}{status}. {why}")
    return [_one_line(each) for each in troubles]
