"""The verdict on an answer, with hints and the solution folded away under it."""

from html import escape
from typing import TYPE_CHECKING

from pygments import highlight
from pygments.formatters import HtmlFormatter
from pygments.lexers import PythonLexer

from ..._common import html_block
from .._panel import fold, paragraph

if TYPE_CHECKING:
    from ._exercise import Exercise

WRAPPED = "white-space: pre-wrap; word-break: normal; line-height: 1.4; margin: 0.6em 0"


class Feedback:
    """The verdict on an answer. It is true if the answer passed; `marks` is what it earned."""

    def __init__(self, exercise: "Exercise", passed: bool, message: str, marks: int = 0) -> None:
        self.exercise, self.passed, self.message, self.marks = exercise, passed, message, marks

    def __bool__(self) -> bool:
        return self.passed

    def __repr__(self) -> str:
        return self.message

    def _html(self, solution_output: str = "") -> str:
        """Return the verdict, with each hint and the solution behind a fold."""
        words = ("✔ " if self.passed else "") + escape(self.message)
        pieces = [f'<div style="{WRAPPED}">{words}</div>']
        for number, hint in enumerate(self.exercise.hints, start=1):
            pieces.append(fold(f"Hint {number}", paragraph(escape(hint))))
        solution = highlight(self.exercise._source, PythonLexer(), HtmlFormatter())
        if solution_output:
            solution += paragraph("<b>Its output</b>") + f"<pre>{escape(solution_output)}</pre>"
        solution += paragraph(escape(self.exercise.explanation))
        return html_block("".join([*pieces, fold("Show the solution", solution)]))

    def _repr_html_(self) -> str:
        return self._html()
