"""Make up students' submissions, and mark them with the real nbgrader."""

import contextlib
import copy
import csv
import re
import sys
from pathlib import Path
from unittest import mock

import nbformat
from nbformat.v4 import new_code_cell

from relmeta.course.exercises import EXERCISES

GUIDE = (Path(__file__).parents[2] / "docs" / "teaching.md").read_text("utf-8")
OWN_EXERCISE = re.search(r"````markdown\n(.*?)````", GUIDE, re.DOTALL)[1]


def rows_of(path):
    return list(csv.DictReader(path.read_text("utf-8-sig").splitlines()))


def nbgrader(course, command, *arguments):
    """Run one of nbgrader's commands in this process, which saves seconds of imports each time."""
    from nbgrader.apps import AutogradeApp, GenerateAssignmentApp  # not for the quick tests

    app = {"generate_assignment": GenerateAssignmentApp, "autograde": AutogradeApp}[command]()
    with contextlib.chdir(course), mock.patch("sys.path", list(sys.path)):
        app.initialize(list(arguments))
        app.start()


def solution(key, first_line=""):
    """Return the text of a right answer, whose function may do something else first."""
    exercise = EXERCISES[key]
    head, body = exercise._split()
    source = f"{head}    {first_line}\n{body}"
    if exercise.kind == "personal":
        source += f"\nmy_numbers = {exercise._name}('{key}.csv')"
    return source


class Draft:
    """One student's copy of a handout. Cells are named as nbgrader names them."""

    def __init__(self, course, student, lesson="lesson03"):
        self.folder, self.lesson = course / "submitted" / student / lesson, lesson
        self.notebook = nbformat.read(course / "release" / lesson / f"{lesson}.ipynb", 4)
        self.cells = self.notebook.cells

    def place(self, label):
        labels = [cell.metadata.get("nbgrader", {}).get("grade_id") for cell in self.cells]
        return labels.index(label)

    def __getitem__(self, label):
        return self.cells[self.place(label)]

    def solve(self, *keys):
        for key in keys:
            self[f"answer-{key}"].source = solution(key)

    def add_after(self, label, source, new_cell=new_code_cell):
        self.cells.insert(self.place(label) + 1, new_cell(source))

    def copy_cell(self, label, source):
        twin = copy.deepcopy(self[label])
        twin.source = source
        self.cells.insert(self.place(label) + 1, twin)

    def delete(self, label):
        del self.cells[self.place(label)]

    def hand_in(self, name=None, encoding="utf-8"):
        path = self.folder / (name or f"{self.lesson}.ipynb")
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(nbformat.v4.writes(self.notebook), encoding)  # valid or not
        return path
