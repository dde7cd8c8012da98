"""What a cell of the coursework is for. `_assignment.py` writes what is read here."""

import ast
import json
import re
from typing import NamedTuple

from nbformat import NotebookNode, from_dict
from nbformat.v4 import new_output
from nbgrader.utils import compute_checksum, is_grade, is_solution

# What a test cell shows the student, and then its hidden line. Earlier releases have no import.
OUR_TEST = re.compile(
    r"""(from\ relmeta\.course\ import\ exercise\n)?
    (assert\ callable\(\w+\) | assert\ my_numbers\ is\ not\ None | exercise\(.*\)\.grade\(.*\))\n
    \#\#\#\ BEGIN\ HIDDEN\ TESTS\n
    ( exercise\("(?P<found_by>.+)"\)\.grade\((?P<name>\w+),\ part=(?P<part>.+),\ rng=(?P<seed>\d+)\)
    | grade_personal\("(?P<personal>\w+)",\ my_numbers\) )\n
    \#\#\#\ END\ HIDDEN\ TESTS""",
    re.VERBOSE,
)


class Check(NamedTuple):
    """What a test cell asks. A personal exercise has no part and no seed."""

    found_by: str  # an exercise's key, or the path of the lecturer's file
    name: str  # of the function or the numbers that the student must define
    part: str | None = None
    seed: int | None = None


def check_in(cell: NotebookNode) -> Check | None:
    """Return what a test cell asks, or None if it is not one of ours as we wrote it."""
    found = OUR_TEST.fullmatch(cell.source.strip())
    if not (found and is_test(cell)):
        return None
    if found["personal"]:
        return Check(found["personal"], "my_numbers")
    part = ast.literal_eval(found["part"])
    return Check(found["found_by"], found["name"], part, int(found["seed"]))


def label(cell: NotebookNode) -> str:
    """Return nbgrader's name for a cell, such as "answer-3a". A student's own cell has none."""
    return cell.metadata.get("nbgrader", {}).get("grade_id", "")


def exercise_key(cell: NotebookNode) -> str:
    """Return "3e" for the cells "prompt-3e", "answer-3e" and "tests-3e-2"."""
    return label(cell).partition("-")[2].partition("-")[0]


def is_test(cell: NotebookNode) -> bool:
    return is_grade(cell) and not is_solution(cell)


def is_written(cell: NotebookNode) -> bool:
    """Tell whether a person marks this cell."""
    return is_grade(cell) and is_solution(cell)


def is_untouched(cell: NotebookNode) -> bool:
    """Tell whether a cell for an answer is still as it was handed out."""
    return is_solution(cell) and cell.metadata.nbgrader.get("checksum") == compute_checksum(cell)


def defines(cell: NotebookNode, name: str) -> bool:
    """Tell whether a cell looks as if it gives `name` a value."""
    definition = rf"^\s*(def {name}\b|{name}\s*(:.*)?=[^=])"
    return cell.cell_type == "code" and bool(re.search(definition, cell.source, re.MULTILINE))


def writable(notebook: NotebookNode) -> NotebookNode:
    """Return a copy without half characters, which JSON allows but no file can hold."""
    text = json.dumps(notebook, ensure_ascii=False).encode("utf-8", "replace")
    return from_dict(json.loads(text))


def error_output(kind: str, why: str) -> NotebookNode:
    return new_output("error", ename=kind, evalue=why, traceback=[f"{kind}: {why}"])
