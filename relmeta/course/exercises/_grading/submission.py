"""Find a student's notebook, and put the handout's cells back in it.

Only the text and the pasted pictures of the student's cells are kept. All metadata comes from the
lecturer's side, so nothing that an editor or a student did to it can reach nbgrader.
"""

import copy
import json
import re
from pathlib import Path
from typing import NamedTuple

import nbformat
from nbformat import NotebookNode
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook, new_raw_cell
from nbgrader.utils import is_solution

from .cells import (
    defines,
    error_output,
    exercise_key,
    is_test,
    is_untouched,
    is_written,
    label,
    writable,
)
from .folder import NOT_MARKED, files_in, fingerprint
from .results import some_of

NEW_CELL = {"code": new_code_cell, "markdown": new_markdown_cell, "raw": new_raw_cell}
LOOK_AROUND = "\n\n*Left empty, but the student has written in other cells. Look at those.*"
LOOK_BESIDE = "\n\n*Left empty, but the student has handed in other files. Look at those.*"
CODE_AND_DATA = (".ipynb", ".py", ".csv")  # any other file may hold written work
REMARK = re.compile(r"#[^\n]*|\"{3}.*?\"{3}|'{3}.*?'{3}", re.DOTALL)  # a comment or a docstring
Cells = list[NotebookNode]


class Attempt(NamedTuple):
    """One notebook in a student's folder."""

    path: Path
    cells: Cells
    filled_in: int  # how many of the handout's own cells hold an answer


def read_submission(folder: Path, expected: str, handout: Cells) -> NotebookNode:
    """Return the notebook to mark. Its metadata has notes for the lecturer, under "relmeta".

    Parameters
    ----------
    folder : Path
        What one student handed in for one assignment.
    expected : str
        The name that the notebook's file should have.
    handout : list of cells
        As the students got them, but with the hidden tests.
    """
    attempts, notes = [], []
    for path in files_in(folder):
        if path.suffix.lower() != ".ipynb":
            continue
        try:
            attempts.append(_attempt(path, handout))
        except Exception as error:  # a damaged file can break the reader in any way
            notes.append(f"{path.name} cannot be read as a notebook ({type(error).__name__}).")

    def promise(attempt: Attempt) -> tuple[int, int, bool, float]:
        named_rightly = attempt.path == folder / expected
        saved = attempt.path.stat().st_mtime
        return attempt.filled_in, _answered(attempt.cells), named_rightly, saved

    if attempts:
        best = max(attempts, key=promise)
        cells, name = best.cells, best.path.relative_to(folder).as_posix()
        if len(attempts) > 1:
            notes.append(f"Of {len(attempts)} notebooks, {name} was marked: none has more answers.")
        elif name != expected:
            notes.append(f"The notebook is named {name}.")
        if not _answered(cells):
            notes.append("No answer was found. Is it the right notebook, and was it saved?")
        notes += _point_to_other_files(cells, folder)
    else:
        cells = _with_missing_cells([], handout)
    for number, cell in enumerate(cells):
        cell.id = f"cell-{number}"  # a copied cell may bring its id along
        if is_test(cell):  # without an output it would pass, should the notebook never be run
            cell.outputs = [error_output(NOT_MARKED, "The notebook was not run.")]
    record = {"notes": notes, "readable": bool(attempts), "fingerprint": fingerprint(folder)}
    return new_notebook(cells=cells, metadata={"relmeta": record})


def _attempt(path: Path, handout: Cells) -> Attempt:
    cells: Cells = []
    for theirs in _read_cells(path):
        cells.extend(_cleaned(theirs, handout))
    cells = _without_repeats(cells)
    filled_in = _answered(cells)
    _adopt_answers(cells, handout)
    cells = _with_missing_cells(cells, handout)
    _point_to_stray_writing(cells, handout)
    return Attempt(path, cells, filled_in)


def _answered(cells: Cells) -> int:
    return sum(is_solution(cell) and not is_untouched(cell) for cell in cells)


def _read_cells(path: Path) -> Cells:
    """Read a notebook in any encoding and version, and without judging its metadata."""
    content = path.read_bytes()
    text = content.decode(json.detect_encoding(content), "replace")
    return writable(nbformat.convert(nbformat.reader.reads(text), 4)).cells


def _original(theirs: NotebookNode, handout: Cells) -> NotebookNode | None:
    """Return the handout's cell that this one came from. Some editors drop metadata and ids."""
    labelled = [cell for cell in handout if label(cell)]
    metadata = theirs.metadata.get("nbgrader")
    their_label = metadata.get("grade_id") if isinstance(metadata, dict) else None
    same_label = [cell for cell in labelled if label(cell) == their_label]
    same_id = [cell for cell in labelled if cell.id == theirs.get("id")]
    same_text = [cell for cell in labelled if _shown(cell) == theirs.source.strip()]
    if len(same_text) > 1:  # the empty cells for working are all alike
        same_text = []
    return next(iter(same_label + same_id + same_text), None)


def _shown(cell: NotebookNode) -> str:
    return cell.source.partition("### BEGIN HIDDEN TESTS")[0].strip()


def _cleaned(theirs: NotebookNode, handout: Cells) -> Cells:
    """Return the cells that stand for one of the student's."""
    original = _original(theirs, handout)
    if original is None:
        return [_own_cell(theirs, theirs.cell_type, theirs.source)]
    if is_solution(original):
        untouched = theirs.source.split() == original.source.split()
        answer = _own_cell(
            theirs, original.cell_type, original.source if untouched else theirs.source
        )
        answer.metadata = copy.deepcopy(original.metadata)
        return [answer]
    # Not every editor honours a lock. What was added, such as an import, may be needed.
    given = original.source.splitlines()
    added = "\n".join(line for line in theirs.source.splitlines() if line not in given)
    locked = copy.deepcopy(original)
    if not added.strip():
        return [locked]
    addition = _own_cell(theirs, theirs.cell_type, added)
    return [addition, locked] if is_test(locked) else [locked, addition]


def _own_cell(theirs: NotebookNode, kind: str, source: str) -> NotebookNode:
    cell = NEW_CELL.get(kind, new_raw_cell)(source)
    if kind == "markdown" and theirs.get("attachments"):
        cell.attachments = theirs.attachments  # such as a photograph of the working
    return cell


def _without_repeats(cells: Cells) -> Cells:
    """Leave each label on one cell. A further copy with work in it becomes the student's own."""
    filled = {label(cell) for cell in cells if is_solution(cell) and not is_untouched(cell)}
    kept, seen = [], set()
    for cell in cells:
        if is_untouched(cell) and label(cell) in filled:
            continue
        if label(cell) and label(cell) in seen:
            if not is_solution(cell) or is_untouched(cell):
                continue
            cell.metadata = NotebookNode()
        seen.add(label(cell))
        kept.append(cell)
    return kept


def _adopt_answers(cells: Cells, handout: Cells) -> None:
    """Where an answer's cell is empty or gone, take the last that defines its name instead."""
    for original in handout:
        asked_for = re.match(r"(?:def )?(\w+)(\(| = None)", original.source)
        if not (label(original).startswith("answer-") and asked_for):
            continue
        given = [cell for cell in cells if label(cell) == label(original)]
        own = [cell for cell in cells if not label(cell) and defines(cell, asked_for[1])]
        if own and all(map(is_untouched, given)):
            cells[:] = [cell for cell in cells if label(cell) != label(original)]
            own[-1].metadata = copy.deepcopy(original.metadata)


def _with_missing_cells(cells: Cells, handout: Cells) -> Cells:
    """Put each missing cell after the one that it follows in the handout."""
    cells, place = list(cells), 0
    for original in filter(label, handout):
        labels = [label(cell) for cell in cells]
        if label(original) in labels:
            place = labels.index(label(original))
        else:
            cells.insert(place, copy.deepcopy(original))
        place += 1
    return cells


def _point_to_stray_writing(cells: Cells, handout: Cells) -> None:
    """nbgrader gives an untouched written cell 0. Have a person look, if work may be elsewhere."""
    given = {cell.source.strip() for cell in handout} | {""}
    for written in filter(is_written, cells):
        if not is_untouched(written):
            continue
        key = exercise_key(written)
        start = [exercise_key(cell) for cell in cells].index(key)
        is_investigation = label(written).startswith("report-")
        in_exercise = True
        for cell in cells[start:]:
            if label(cell):
                in_exercise = exercise_key(cell) == key
            # A derivation in SymPy, or in comments, is code beside the exercise's own cells.
            may_be_the_work = is_investigation or in_exercise or cell.cell_type != "code"
            is_theirs = label(cell) in ("", f"work-{key}") and cell.source.strip() not in given
            is_annotated = label(cell) == f"answer-{key}" and _has_own_remarks(cell, handout)
            if (is_theirs and may_be_the_work) or is_annotated:
                written.source += LOOK_AROUND
                break


def _has_own_remarks(answer: NotebookNode, handout: Cells) -> bool:
    """Tell whether the student added a comment or a docstring, which may be their working."""
    given = next(cell.source for cell in handout if label(cell) == label(answer))
    return any(remark.strip() not in given for remark in REMARK.findall(answer.source))


def _point_to_other_files(cells: Cells, folder: Path) -> list[str]:
    """Have a person look at a photograph or a document, if a written part is empty."""
    empty = [cell for cell in cells if is_written(cell) and _is_left_empty(cell)]
    names = [path.name for path in files_in(folder) if path.suffix.lower() not in CODE_AND_DATA]
    names = [name for name in names if name != "timestamp.txt"]  # nbgrader collect adds it
    if not (empty and names):
        return []
    for cell in empty:
        cell.source += LOOK_BESIDE
    return [f"Written work may be in {some_of(names)}, which Formgrader does not show."]


def _is_left_empty(cell: NotebookNode) -> bool:
    return is_untouched(cell) or cell.source.endswith(LOOK_AROUND)
