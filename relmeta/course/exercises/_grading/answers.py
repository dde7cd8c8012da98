"""Run a student's notebook, and give each test cell its verdict.

An exercise is first tried where its tests stand, as Run All would. If it loses marks there, its
answer's cell is run again after all the others, with the handout's names put back. So it does not
matter in which order the student ran the cells, or what they did to `np` or `sum` in between.
"""

import re
from dataclasses import dataclass, field
from typing import NamedTuple

from nbformat import NotebookNode

from .. import exercise
from .._assignment import IMPORTS
from .._class_list import NOT_YOURS, are_close
from .cells import (
    Check,
    check_in,
    defines,
    error_output,
    exercise_key,
    is_test,
    is_untouched,
    label,
)
from .folder import CANNOT_RUN, NO_ANSWER, NOT_MARKED, WRONG
from .kernel import Kernel
from .limits import NoReply

TOO_SLOW = "Stopped after"  # how the check's own message begins
# What an answer raises when it needs something that the student's own machine may have had.
LACKS_SOMETHING = re.compile(r"raised (ModuleNotFound|Import|FileNotFound|Name)Error")


class Verdict(NamedTuple):
    """Why a part earns nothing. A part that passes has no verdict."""

    kind: str
    why: str


@dataclass
class Marker:
    """Marks one notebook, by writing its cells' outputs.

    Parameters
    ----------
    cells : list of cells
    kernel : Kernel
    own_numbers : dict
        This student's right numbers for each personal exercise. They never enter the kernel.
    """

    cells: list[NotebookNode]
    kernel: Kernel
    own_numbers: dict[str, list[float]]
    notes: list[str] = field(default_factory=list)  # for the lecturer

    def mark(self) -> None:
        tests: dict[str, list[NotebookNode]] = {}
        for number, cell in enumerate(self.cells, start=1):
            if cell.cell_type != "code":
                continue
            cell.execution_count = number
            if check_in(cell):
                cell.outputs = self._outcome(cell)
                tests.setdefault(exercise_key(cell), []).append(cell)
            elif is_test(cell):
                cell.outputs = self._lecturers_own_test(cell)
            elif not (is_untouched(cell) and label(cell).startswith(("answer-", "work-"))):
                cell.outputs = self.kernel.run(cell.source)  # an empty starter could undo an answer
                self._note_if_stopped(cell, number)
        for key, parts in tests.items():
            self._try_again(key, parts)

    def _note_if_stopped(self, cell: NotebookNode, number: int) -> None:
        reasons = [output.evalue for output in cell.outputs if output.get("ename") == CANNOT_RUN]
        if reasons:
            self.notes.append(f"Cell {number} did not finish. {reasons[0]}")

    def _lecturers_own_test(self, cell: NotebookNode) -> list[NotebookNode]:
        """Run it as nbgrader would, except that a warning is no failure."""
        self.kernel.ask("stop_at_errors", True)
        self.kernel.run(IMPORTS)
        outputs = self.kernel.run(cell.source)
        self.kernel.ask("stop_at_errors", False)
        return [output for output in outputs if output.get("name") != "stderr"]

    def _try_again(self, key: str, parts: list[NotebookNode]) -> None:
        errors = [output for part in parts for output in part.outputs]
        if any(each.ename == NOT_MARKED or each.evalue.startswith(TOO_SLOW) for each in errors):
            return  # it would only take as long again
        versions = self._versions(key, _check(parts[0]).name)
        for source in versions or [""]:
            earlier = [part.outputs for part in parts]
            if not any(earlier):
                return
            self.kernel.ask("tidy_up")
            self.kernel.run(IMPORTS)
            self.kernel.run(source)
            outcomes = [self._outcome(part) for part in parts]
            if _marks(parts, outcomes) <= _marks(parts, earlier):
                continue
            for part, outcome in zip(parts, outcomes, strict=True):
                part.outputs = outcome
            if len(versions) > 1:
                self.notes.append(f"{key} has several answers, and the better was marked.")

    def _versions(self, key: str, name: str) -> list[str]:
        """Return the answer's own cell, and the last other cell that defines its name.

        With more than these, a student could list guesses.
        """
        defining = [cell for cell in self.cells if defines(cell, name) and not is_untouched(cell)]
        proper = [cell.source for cell in defining if label(cell) == f"answer-{key}"]
        others = [cell.source for cell in defining if not label(cell) and cell.source not in proper]
        return proper + others[-1:]

    def _outcome(self, test: NotebookNode) -> list[NotebookNode]:
        check = _check(test)
        verdict: Verdict | None
        try:
            if not self.kernel.ask("has", check.name):
                verdict = self._why_undefined(check.name, exercise_key(test))
            elif check.part is None:
                verdict = self._compare_numbers(check)
            else:
                verdict = self._try_function(check)
        except NoReply as reason:
            verdict = Verdict(NOT_MARKED, str(reason))
        return [error_output(*verdict)] if verdict else []

    def _try_function(self, check: Check) -> Verdict | None:
        found_by = check.found_by
        if found_by.endswith(".md"):  # the student's code may have changed folder
            found_by = str((self.kernel.folder / found_by).resolve())
        try:
            seconds = max(part.seconds for part in exercise(found_by).parts)
        except (OSError, ValueError) as error:
            return Verdict(NOT_MARKED, f"The exercise cannot be read: {error}")
        arguments = found_by, check.name, check.part, check.seed
        fault = self.kernel.ask("fault_in", *arguments, extra_seconds=seconds)
        if fault.startswith(TOO_SLOW) or LACKS_SOMETHING.search(fault):
            return Verdict(CANNOT_RUN, fault)
        return Verdict(WRONG, fault) if fault else None

    def _compare_numbers(self, check: Check) -> Verdict | None:
        if check.found_by not in self.own_numbers:
            advice = "Name the student's folder as it is there, and mark it again."
            return Verdict(NOT_MARKED, f"This student has no numbers in answers.csv. {advice}")
        numbers = self.kernel.ask("numbers", check.name)
        if numbers is None:
            return Verdict(CANNOT_RUN, f"{check.name} is not a list of numbers.")
        if are_close(numbers, self.own_numbers[check.found_by]):
            return None
        return Verdict(WRONG, f"{NOT_YOURS} They are {numbers[:10]}.")

    def _why_undefined(self, name: str, key: str) -> Verdict:
        answers = [cell for cell in self.cells if label(cell) == f"answer-{key}"]
        if all(map(is_untouched, answers)):
            return Verdict(WRONG, NO_ANSWER)
        why = f"The notebook does not define {name}."
        errors = [output for output in answers[0].outputs if output.output_type == "error"]
        if errors and errors[0].ename == CANNOT_RUN:
            return Verdict(NOT_MARKED, f"{why} Its cell did not finish. {errors[0].evalue}")
        if errors:
            why += f" Its cell gave {errors[0].ename}: {errors[0].evalue}"
        return Verdict(CANNOT_RUN, why)


def _check(test: NotebookNode) -> Check:
    check = check_in(test)
    assert check is not None
    return check


def _marks(parts: list[NotebookNode], outcomes: list[list[NotebookNode]]) -> float:
    pairs = zip(parts, outcomes, strict=True)
    return sum(part.metadata.nbgrader.points for part, errors in pairs if not errors)
