"""What became of each part of one student's notebook, and why."""

import json
from pathlib import Path
from typing import Any, NamedTuple

from .folder import (
    CANNOT_RUN,
    CONFIG,
    NO_ANSWER,
    NOT_MARKED,
    WRONG,
    files_in,
    fingerprint,
    is_coursework,
)

MARKED = "marked"
BY_HAND = "to mark by hand"
NOT_HANDED_IN = "not handed in"
NOT_RUN = "could not be run"
TO_MARK = "to mark"  # stands in the column of marks while a person has yet to decide


class Result(NamedTuple):
    marks: float | str
    status: str
    why: str = ""


class Row(NamedTuple):
    """One student's result for one part. `notes` are about the whole notebook."""

    student: str
    assignment: str
    part: str
    out_of: float
    result: Result
    notes: list[str]


class Script:
    """One student's copy of one notebook, as the folders and the gradebook have it.

    Parameters
    ----------
    course : Path
    student : str
    notebook : nbgrader.api.Notebook
    strays : list of str
        What the student has in submitted/ where nbgrader does not look.
    """

    def __init__(self, course: Path, student: str, notebook: Any, strays: list[str]) -> None:
        self.course, self.student, self.notebook, self.strays = course, student, notebook, strays
        self.assignment, self.file_name = notebook.assignment.name, f"{notebook.name}.ipynb"
        self.submitted = course / "submitted" / student / self.assignment
        self.marked_copy = course / "autograded" / student / self.assignment / self.file_name
        self.again = f'Run: nbgrader autograde {self.assignment} --student "{student}" --force'

    def rows(self, notes: list[str]) -> list[Row]:
        """Return a row for each part. `notes` are those that the caller already has."""
        entries = [each for each in self.notebook.submissions if each.student.id == self.student]
        grades = {grade.name: grade for entry in entries for grade in entry.grades}
        outputs, record = self._read_marked_copy()

        of_every_part = None
        if not self.marked_copy.exists() and not any(grade.auto_score for grade in grades.values()):
            of_every_part = self._why_unmarked()
        elif not record.get("readable", True):
            of_every_part = Result(TO_MARK, NOT_RUN, f"Get a sound copy. {self.again}")
        notes = notes + record.get("notes", [])
        if of_every_part is None:
            notes += self._why_out_of_date(record)

        rows = []
        for part in [*self.notebook.grade_cells, *self.notebook.task_cells]:
            grade = grades.get(part.name)
            if grade and grade.manual_score is not None:
                result = Result(grade.score, MARKED, "Marked by hand.")
            else:
                result = of_every_part or _result(grade, outputs.get(part.name))
            name = self.notebook.name
            rows.append(Row(self.student, name, part.name, part.max_score, result, notes))
        return rows

    def _read_marked_copy(self) -> tuple[dict[str, list[dict]], dict[str, Any]]:
        """Return the outputs of each cell that nbgrader knows, and our record of the marking."""
        if not self.marked_copy.exists():
            return {}, {}
        notebook = json.loads(self.marked_copy.read_text("utf-8"))
        outputs = {}
        for cell in notebook["cells"]:
            outputs[cell["metadata"].get("nbgrader", {}).get("grade_id")] = cell.get("outputs", [])
        return outputs, notebook["metadata"].get("relmeta", {})

    def _why_unmarked(self) -> Result:
        place = self.submitted.relative_to(self.course).as_posix()
        names = [path.relative_to(self.submitted).as_posix() for path in files_in(self.submitted)]
        if not (names or self.strays):
            return Result(0.0, NOT_HANDED_IN, f"There is nothing in {place}.")
        if "[" in self.student:
            why = "nbgrader overlooks a folder with [ in its name. Rename it, and mark it again."
        elif any(name.endswith(".ipynb") and "/" not in name for name in names):
            why = f"nbgrader has not marked it, or failed to. {self.again}"
        else:
            found = some_of(names or self.strays)
            why = f"Found {found}. Put the notebook at {place}/{self.file_name}. {self.again}"
        return Result(TO_MARK, NOT_RUN, why)

    def _why_out_of_date(self, record: dict[str, Any]) -> list[str]:
        if not self.marked_copy.exists():
            return [f"Its marked copy is not in autograded/. {self.again}"]
        if "fingerprint" in record:
            changed = self.submitted.exists() and record["fingerprint"] != fingerprint(
                self.submitted
            )
            return (
                [f"The files have changed since they were marked. {self.again}"] if changed else []
            )
        source = self.course / "source" / self.assignment / self.file_name
        if is_coursework(source) and (self.course / CONFIG).exists():
            return [f"It was marked without {CONFIG}. {self.again}"]
        return []


def _result(grade: Any, outputs: list[dict] | None) -> Result:
    """Return the result of one part of a notebook that nbgrader has been through."""
    if grade is None or (grade.auto_score is None and outputs is None):
        return Result(TO_MARK, NOT_RUN, "Its cell is missing from the notebook.")
    if grade.auto_score is None:
        return Result(TO_MARK, BY_HAND, "Mark it in Formgrader.")
    if grade.auto_score > 0 or grade.max_score == 0:
        return Result(grade.score, MARKED)
    if outputs is None:
        return Result(TO_MARK, NOT_RUN, "Nothing says why it has no marks.")
    for output in outputs:
        kind, why = output.get("ename"), output.get("evalue", "")
        if kind == WRONG:
            return Result(grade.score, MARKED, why or "It fails the test.")
        if kind == NOT_MARKED:
            return Result(TO_MARK, NOT_RUN, why)
        if kind:
            return Result(grade.score, NOT_RUN, why if kind == CANNOT_RUN else f"{kind}: {why}")
    if any(output.get("name") == "stderr" for output in outputs):
        return Result(TO_MARK, NOT_RUN, "No test failed, but nbgrader gives 0 for a warning.")
    return Result(grade.score, MARKED, NO_ANSWER)


def some_of(names: list[str]) -> str:
    """List the first few names, and count the rest."""
    shown, rest = ", ".join(names[:4]), len(names) - 4
    return f"{shown} and {rest} more" if rest > 0 else shown
