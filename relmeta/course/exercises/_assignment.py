"""Write the exercises as nbgrader sources."""

import secrets
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from ..._common import require
from . import EXERCISES
from ._class_list import ANSWERS, personal_task, read_students, seed_from, table_text
from ._exercise import Exercise
from ._file import ExerciseFile
from ._grading.folder import CONFIG, CONFIG_TEXT, PLUGINS

IMPORTS = """import numpy as np

import relmeta as rm
from relmeta.course import exercise, grade_personal"""
OWN_IMPORT = "from relmeta.course import exercise"  # students use that name for other things
OWN_CONFIG = 'c = get_config()  # noqa: F821\nc.CourseDirectory.course_id = "relmeta"\n'
KERNEL = {"name": "python3", "display_name": "Python 3", "language": "python"}


def write_assignment(
    folder: Path,
    secret: str | None = None,
    students: str | Path | None = None,
    exercises: Iterable[str | Path] = (),
) -> list[Path]:
    """Write an nbgrader source for each lesson and for the project. Nothing is overwritten.

    Parameters
    ----------
    folder : path
    secret : str, optional
        Hidden cases and personal data come from it. Without one, a fresh one is drawn and not kept.
    students : path, optional
        One name or id a line. Each gets files of their own, and you get answers.csv.
    exercises : paths
        Exercise files to add. One named as a built-in exercise replaces it.

    Returns
    -------
    list of Path
        The notebooks.
    """
    folder, secret = Path(folder), secret or secrets.token_hex()
    names = read_students(Path(students)) if students else {}
    chosen, files = dict(EXERCISES), {}
    for path in map(Path, exercises):
        kept = folder / "exercises" / f"{path.stem}.md"
        require(kept not in files, f"Two exercise files are named {path.stem}. Rename one.")
        chosen[path.stem] = ExerciseFile(path).read_and_try()
        files[kept] = path.read_text("utf-8")
    outside = {path.stem for path in files}
    # A lecturer's file may already be where the marking will look for it.
    files = {p: text for p, text in files.items() if not p.exists() or p.read_text("utf-8") != text}

    cells: dict[str, list[Any]] = {}
    answers: list[list[Any]] = [["student", "name", "exercise", "answers"]]
    for key, exercise in chosen.items():
        if exercise.kind == "personal" and not names:
            continue
        name = key if exercise.lesson is None else f"lesson{exercise.lesson:0>2}"
        found_by = f"../../../exercises/{key}.md" if key in outside else key
        cells.setdefault(name, []).extend(_cells(exercise, found_by, seed_from(secret, key)))
        for student in names if exercise.kind == "personal" else ():
            text, numbers = personal_task(exercise, secret, student)
            files[folder / "personal" / student / name / f"{key}.csv"] = text
            answers.append([student, names[student], key, *numbers])
    if len(answers) == 1:  # with no personal exercise, the file must still list the class
        answers += [[student, name, None] for student, name in names.items()]
    notebooks = {folder / "source" / n / f"{n}.ipynb": _notebook(n, cells[n]) for n in cells}
    files |= notebooks | ({folder / ANSWERS: table_text(answers)} if names else {})

    for path in files:
        require(not path.exists(), f"{path} exists, and will not be overwritten. Use a new folder.")
    if not (config := folder / "nbgrader_config.py").exists():
        files[config] = OWN_CONFIG
    if (config := folder / CONFIG).exists():
        is_ours = PLUGINS.encode() in config.read_bytes()
        require(is_ours, f"{config} exists, and will not be overwritten. Use a new folder.")
    else:
        files[config] = CONFIG_TEXT
    for path, text in files.items():
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(text, "utf-8")
    return list(notebooks)


def _notebook(name: str, cells: list[Any]) -> str:
    # nbformat takes seconds to import, which every lesson's first cell would wait for.
    import nbformat
    from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook

    title = new_markdown_cell(f"# Coursework: {name.replace('lesson', 'lesson ')}")
    imports = _graded(new_code_cell(IMPORTS), "imports", locked=True)
    notebook = new_notebook(cells=[title, imports, *cells], metadata={"kernelspec": KERNEL})
    return str(nbformat.writes(notebook))


def _graded(cell: Any, name: str, **flags: Any) -> Any:
    unset = dict.fromkeys(["solution", "grade", "locked", "task"], False)
    cell.metadata["nbgrader"] = {"schema_version": 3, "grade_id": name} | unset | flags
    return cell


def _statement(exercise: Exercise) -> str:
    paragraphs = [exercise._statement]
    if exercise.kind == "bug":
        paragraphs += ["Write the corrected body below.", f"```python\n{exercise._starter}\n```"]
    if exercise.kind in ("open", "build", "personal") and exercise.hints:
        paragraphs += ["**Hints**", "\n".join(f"- {hint}" for hint in exercise.hints)]
    marks = [(part.points, f"It {part.name}.") for part in exercise.parts]
    if exercise.kind == "personal":
        marks.append((exercise.points, "The numbers are right for your own file."))
    rows = [f"| {points} | {text} |" for points, text in [*marks, *exercise.rubric]]
    return "\n\n".join([*paragraphs, "\n".join(["| Marks | For |", "|---|---|", *rows])])


def _cells(exercise: Exercise, found_by: str, seed: int) -> list[Any]:
    from nbformat.v4 import new_code_cell, new_markdown_cell

    key = exercise.key
    cells = [_graded(new_markdown_cell(_statement(exercise)), f"prompt-{key}", locked=True)]

    def add_answer(label: str, code: str) -> None:
        cells.append(_graded(new_code_cell(code), f"{label}-{key}", solution=True))

    # The marking knows our tests by their text: keep `_grading.cells.OUR_TEST` in step.
    def add_test(name: str, points: int, shown: str, hidden: str) -> None:
        cell = new_code_cell(f"{shown}\n### BEGIN HIDDEN TESTS\n{hidden}\n### END HIDDEN TESTS")
        cells.append(_graded(cell, name, grade=True, locked=True, points=points))

    if exercise.kind == "open":
        add_answer("work", f"### BEGIN SOLUTION\n{exercise._source}\n### END SOLUTION")
    elif exercise.kind == "personal":
        worked = f'{exercise._source}\n\n\n# my_numbers = {exercise._name}("{key}.csv")'
        add_answer("answer", f"my_numbers = None\n### BEGIN SOLUTION\n{worked}\n### END SOLUTION")
        hidden = f'grade_personal("{key}", my_numbers)'
        add_test(f"tests-{key}", exercise.points, "assert my_numbers is not None", hidden)
    else:
        head, body = exercise._split()
        add_answer("answer", f"{head}    ### BEGIN SOLUTION\n{body}\n    ### END SOLUTION")
    for number, part in enumerate(exercise.parts, start=1):
        call = f'exercise("{found_by}").grade({exercise._name}, part={part.name!r}'
        if found_by == key:
            shown = f"{OWN_IMPORT}\n{call})"
        else:  # students do not get a lecturer's own file, which holds its solution
            shown = f"assert callable({exercise._name})"
        name = f"tests-{key}" + (f"-{number}" if len(exercise.parts) > 1 else "")
        add_test(name, part.points, shown, f"{call}, rng={seed})")
    if exercise.rubric or exercise.kind == "open":
        label = "report" if exercise.kind == "open" else "working"
        points = sum(points for points, _ in exercise.rubric)
        heading = (
            f"**Your {label}**\n\n### BEGIN SOLUTION\n{exercise.explanation}\n### END SOLUTION"
        )
        cell = new_markdown_cell(heading)
        cells.append(_graded(cell, f"{label}-{key}", solution=True, grade=True, points=points))
    return cells
