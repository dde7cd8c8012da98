"""Rewrite the cells that are derived: exercises, contents, links and slides."""

from nbformat import NotebookNode
from nbformat.v4 import new_code_cell, new_markdown_cell

from relmeta.course.exercises import EXERCISES

from . import contents
from .glossary import link_terms
from .slides import mark_slides

NOT_LINKED = ("exercise-", "navigation", "contents", "tracks", "reading")


def with_exercises(cells: list[NotebookNode]) -> list[NotebookNode]:
    """After the cell whose metadata lists some exercises, put those, in place of the old ones."""
    old = {cell.id: cell for cell in cells if cell.id.startswith("exercise-")}
    result = []
    for cell in cells:
        if cell.id not in old:
            result.append(cell)
        for key in cell.metadata.get("exercises", []):
            exercise, name = EXERCISES[key], f"exercise-{key}"
            answer = old.get(f"{name}-answer") or new_code_cell(id=f"{name}-answer")
            answer.source = exercise._cell
            result += [new_markdown_cell(exercise._statement, id=name), answer]
    return result


def rewrite(notebook: NotebookNode, file: str, course: list[contents.Lesson]) -> None:
    cells = [
        cell for cell in with_exercises(notebook.cells) if not cell.id.startswith("navigation")
    ]
    links = contents.navigation(course, file)
    top, foot = (new_markdown_cell(links, id=f"navigation-{end}") for end in ("top", "foot"))
    notebook.cells = [top, *cells, foot]
    for cell in cells:
        if cell.id == "contents":
            cell.source = f"## Contents\n\n{contents.table(course)}"
    if file in [lesson.file for lesson in course]:
        prose = [cell for cell in cells if cell.cell_type == "markdown"]
        link_terms(cell for cell in prose if not cell.id.startswith(NOT_LINKED))
        mark_slides(notebook.cells)
