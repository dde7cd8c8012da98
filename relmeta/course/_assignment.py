"""Write the exercises as nbgrader sources."""

from itertools import groupby
from pathlib import Path
from typing import Any

import nbformat
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook

from .._common import require
from ._exercise import Exercise
from .exercises import EXERCISES

POINTS = {"write": 3, "bug": 2, "derive": 3}
IMPORTS = "import numpy as np\n\nimport relmeta as rm\nfrom relmeta.course import exercise"
CONFIG = 'c = get_config()  # noqa: F821\nc.CourseDirectory.course_id = "relmeta"\n'


def write_assignment(folder: Path) -> list[Path]:
    """Write source/lessonNN/lessonNN.ipynb for each lesson, and a config if there is none."""
    notebooks = {}
    for lesson, exercises in groupby(EXERCISES.values(), key=lambda each: each.key[0]):
        cells = [new_markdown_cell(f"# Exercises for lesson 0{lesson}")]
        cells.append(_graded(new_code_cell(IMPORTS), "imports", locked=True))
        cells += [cell for exercise in exercises for cell in _cells(exercise)]
        kernel = {"name": "python3", "display_name": "Python 3", "language": "python"}
        path = folder / "source" / f"lesson0{lesson}" / f"lesson0{lesson}.ipynb"
        require(not path.exists(), f"{path} exists, and will not be overwritten. Use a new folder.")
        notebooks[path] = new_notebook(cells=cells, metadata={"kernelspec": kernel})
    for path, notebook in notebooks.items():
        path.parent.mkdir(parents=True, exist_ok=True)
        nbformat.write(notebook, path)
    if not (config := folder / "nbgrader_config.py").exists():
        config.write_text(CONFIG)
    return list(notebooks)


def _graded(cell: Any, name: str, **flags: Any) -> Any:
    unset = dict.fromkeys(["solution", "grade", "locked", "task"], False)
    cell.metadata["nbgrader"] = {"schema_version": 3, "grade_id": name} | unset | flags
    return cell


def _cells(exercise: Exercise) -> list[Any]:
    key, statement = exercise.key, exercise._statement
    head, body = exercise._split(exercise._source)
    if exercise.kind == "bug":
        statement += f"\n\nWrite the corrected body below.\n\n```python\n{exercise._starter}\n```"
    prompt = _graded(new_markdown_cell(statement), f"prompt-{key}", locked=True)
    if exercise.kind == "open":
        work = new_code_cell("### BEGIN SOLUTION\n### END SOLUTION")
        report = new_markdown_cell(exercise.explanation)
        return [
            prompt,
            _graded(work, f"work-{key}", solution=True),
            _graded(report, f"report-{key}", solution=True, grade=True, points=0),
        ]
    answer = new_code_cell(f"{head}    ### BEGIN SOLUTION\n{body}\n    ### END SOLUTION")
    call = f'exercise("{key}").grade({exercise._name}'
    tests = new_code_cell(
        f"{call})\n### BEGIN HIDDEN TESTS\n{call}, hidden=True)\n### END HIDDEN TESTS"
    )
    return [
        prompt,
        _graded(answer, f"answer-{key}", solution=True),
        _graded(tests, f"tests-{key}", grade=True, locked=True, points=POINTS[exercise.kind]),
    ]
