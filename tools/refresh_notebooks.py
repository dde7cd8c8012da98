"""Rewrite the lessons' exercise cells from their source, run the lessons, and store them.

python tools/refresh_notebooks.py [NOTEBOOK ...]

Widget views are stripped, since a saved one opens as "model not found"; each explorer's
picture stays. Pictures are reduced to a palette, to keep the files small.
"""

import base64
import io
import sys
import time
from pathlib import Path

import nbformat
from nbclient import NotebookClient
from PIL import Image

from relmeta._stills import keep_only_stills
from relmeta.course.exercises import EXERCISES


def with_exercises(cells, lesson):
    """Put the lesson's exercises after its "## Exercises" cell, in place of the old ones."""
    cells = [cell for cell in cells if not cell.id.startswith("exercise-")]
    fresh = []
    for key, exercise in EXERCISES.items():
        if exercise.lesson == lesson and exercise.kind != "personal":
            fresh.append(nbformat.v4.new_markdown_cell(exercise._statement, id=f"exercise-{key}"))
            fresh.append(nbformat.v4.new_code_cell(exercise._cell, id=f"exercise-{key}-answer"))
    for position, cell in enumerate(cells, start=1):
        if cell.source.startswith("## Exercises"):
            return cells[:position] + fresh + cells[position:]
    return cells


def smaller(encoded):
    picture = Image.open(io.BytesIO(base64.b64decode(encoded))).convert("RGB")
    reduced = picture.quantize(128, Image.Quantize.MAXCOVERAGE, dither=Image.Dither.NONE)
    reduced.save(stream := io.BytesIO(), "png", optimize=True)
    return base64.b64encode(stream.getvalue()).decode()


def refresh(path):
    notebook = nbformat.read(path, 4)
    if path.name[:2].isdigit():
        notebook.cells = with_exercises(notebook.cells, int(path.name[:2]))
    started = time.perf_counter()
    NotebookClient(notebook, store_widget_state=False, record_timing=False).execute()
    seconds = time.perf_counter() - started
    keep_only_stills(notebook)
    for output in (output for cell in notebook.cells for output in cell.get("outputs", [])):
        data = output.get("data", {})
        if "image/png" in data:
            data["image/png"] = smaller(data["image/png"])
    nbformat.write(notebook, path)
    print(f"{path.name}: {seconds:.0f} s, {path.stat().st_size / 1000:.0f} kB")


if __name__ == "__main__":
    lessons = sorted((Path(__file__).parents[1] / "notebooks").glob("*.ipynb"))
    for path in map(Path, sys.argv[1:] or lessons):
        refresh(path)
