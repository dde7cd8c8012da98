"""What nbgrader calls, as `folder.SETTINGS` tells it. Other assignments it marks in its own way."""

import math
import shutil
import warnings
from pathlib import Path
from typing import Any

import nbformat
from nbconvert.exporters import NotebookExporter
from nbformat import NotebookNode
from nbgrader.api import Gradebook
from nbgrader.preprocessors import Execute

from .._class_list import listed_as, read_answers
from .answers import Marker
from .cells import error_output, is_test, label, writable
from .folder import NOT_MARKED, files_in, is_coursework
from .kernel import Kernel
from .submission import read_submission

# nbgrader's gradebook raises this for every class. It is harmless, but reads as if marks were lost.
warnings.filterwarnings("ignore", "Object of type <Submitted.* not in session", module="nbgrader")


def expect_the_notebook(notebooks: list[str], **_: str) -> None:
    """Have nbgrader ask for the notebook by its proper name, whatever the student called it."""
    folder = Path(notebooks[0]).parent
    expected = folder / f"{folder.name}.ipynb"
    # nbgrader runs its hooks in the course's folder.
    if is_coursework(Path("source", folder.name, expected.name)) and str(expected) not in notebooks:
        notebooks.append(str(expected))


class ReadSubmission(NotebookExporter):
    """Hands nbgrader a sound notebook in place of the one that the student handed in."""

    def from_filename(self, filename: str, resources: Any = None, **options: Any) -> Any:
        assert self.parent is not None  # nbgrader's Autograde
        path, job, course = Path(filename), resources["nbgrader"], self.parent.coursedir
        student, assignment = job["student"], job["assignment"]
        submitted = course.format_path(course.submitted_directory, student, assignment)
        source = Path(course.format_path(course.source_directory, ".", assignment), path.name)
        # nbgrader also comes here to read its own copy, which it then runs.
        if path.parent != Path(submitted) or not is_coursework(source):
            return super().from_filename(filename, resources, **options)
        notebook = read_submission(path.parent, path.name, _handout(source, job))
        return self.from_notebook_node(notebook, resources, **options)


def _handout(source: Path, job: dict[str, str]) -> list[NotebookNode]:
    """Return the source's cells as the gradebook has them: with hidden tests, without solutions."""
    with Gradebook(job["db_url"]) as book:
        notebook = book.find_notebook(job["notebook"], job["assignment"])
        recorded = {cell.name: (cell.source, cell.checksum) for cell in notebook.source_cells}
    cells = []
    for cell in nbformat.read(source, 4).cells:
        if label(cell) in recorded:
            cell.source, cell.metadata.nbgrader.checksum = recorded[label(cell)]
        elif label(cell):
            continue  # added since the assignment was generated
        cells.append(cell)
    return cells


class MarkAnswers(Execute):
    """Runs the notebook in place of nbgrader's Execute, whose `timeout` it takes for one cell."""

    def preprocess(self, nb: NotebookNode, resources: Any = None, km: Any = None) -> Any:
        record = nb.metadata.get("relmeta", {})
        if "fingerprint" not in record:
            return super().preprocess(nb, resources, km)
        job, folder = resources["nbgrader"], Path(resources["metadata"]["path"])
        course = Path.cwd()
        answers = read_answers(course)
        student = listed_as(job["student"], answers)
        _supply_missing_files(course / "personal" / student / job["assignment"], folder)

        seconds = self.timeout if self.timeout and self.timeout > 0 else math.inf
        kernel = Kernel(self.kernel_name or nb.metadata.kernelspec.name, folder, seconds)
        marker = Marker(nb.cells, kernel, answers.get(student, {}), record["notes"])
        for test in filter(is_test, nb.cells):
            test.outputs = [error_output(NOT_MARKED, "The notebook was not run this far.")]
        try:
            if record["readable"]:
                marker.mark()
        except Exception as error:  # whatever happens, the class goes on and the lecturer is told
            self.log.exception("The marking of %s broke off", job["student"])
            record["notes"].append(f"The marking broke off: {type(error).__name__}: {error}")
        finally:
            kernel.close()
        return writable(nb), resources


def _supply_missing_files(personal: Path, folder: Path) -> None:
    """Students forget to hand in their own data, of which the course has a copy."""
    for path in files_in(personal):
        if not (folder / path.name).exists():
            shutil.copy(path, folder)
