"""Run a lesson, and keep what a reader with no kernel needs: stills, and the solutions' output."""

import base64
import contextlib
import io
import warnings

import numpy as np
from nbclient import NotebookClient
from nbformat import NotebookNode
from nbformat.v4 import new_code_cell
from PIL import Image

import relmeta as rm
from relmeta._stills import keep_only_stills
from relmeta.course.exercises import EXERCISES
from relmeta.course.exercises._feedback import Feedback

# An explorer opens with its picture veiled. For the still, skip its question and set its controls.
POSE = """
explorer = Out[max(Out)]
if hasattr(explorer, "commit"):
    explorer.commit()
    for controls in explorer.settings, explorer.live:
        for control_name in controls.keys() & {still!r}.keys():
            controls[control_name].value = {still!r}[control_name]
        if explorer.slow and controls is explorer.settings and controls.keys() & {still!r}.keys():
            explorer.run()
"""


def run(notebook: NotebookNode) -> None:
    own_cells, notebook.cells = notebook.cells, []
    for cell in own_cells:
        notebook.cells.append(cell)
        if cell.cell_type == "code" and cell.source.startswith("explore."):
            notebook.cells.append(new_code_cell(POSE.format(still=cell.metadata.get("still", {}))))
    NotebookClient(notebook, store_widget_state=False, record_timing=False).execute()
    notebook.cells = own_cells
    keep_only_stills(notebook)
    code = [cell for cell in own_cells if cell.cell_type == "code"]
    for count, cell in enumerate(code, start=1):
        cell.execution_count = count
        for output in cell.outputs:
            if "execution_count" in output:
                output.execution_count = count
            if "image/png" in output.get("data", {}):
                output.data["image/png"] = with_fewer_colours(output.data["image/png"])
        if cell.id.startswith("exercise-"):
            add_solutions_output(cell)


def add_solutions_output(cell: NotebookNode) -> None:
    exercise = EXERCISES[cell.id.split("-")[1]]
    with contextlib.redirect_stdout(io.StringIO()) as printed, warnings.catch_warnings():
        warnings.simplefilter("ignore", rm.IntervalWarning)
        if exercise.kind == "open":
            exec(exercise._source, {"np": np, "rm": rm})
        else:
            print(exercise.check(exercise._compiled(exercise._source)))
    verdict = cell.outputs[-1].data
    unanswered = Feedback(exercise, False, verdict["text/plain"])
    verdict["text/html"] = unanswered._html(printed.getvalue().strip())


def with_fewer_colours(encoded: str) -> str:
    """A palette keeps the file small."""
    picture = Image.open(io.BytesIO(base64.b64decode(encoded))).convert("RGB")
    reduced = picture.quantize(128, Image.Quantize.MAXCOVERAGE, dither=Image.Dither.NONE)
    reduced.save(stream := io.BytesIO(), "png", optimize=True)
    return base64.b64encode(stream.getvalue()).decode()
