"""The verdict on an answer, with buttons for hints and the solution."""

from html import escape
from typing import TYPE_CHECKING, Any

import ipywidgets as widgets

from ..._common import html_block
from ..._stills import Bundle, with_still
from .._controls import button, row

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

    def _repr_mimebundle_(self, **options: Any) -> Bundle:
        revealed, given = widgets.HTML(), list[str]()

        def reveal(text: str, source: widgets.Button, last: bool) -> None:
            revealed.value += html_block(f'<pre style="{WRAPPED}">{escape(text)}</pre>')
            source.disabled = last

        def give_hint() -> None:
            text = self.exercise._next_hint(given)
            reveal(text, hint, last=len(given) == len(self.exercise.hints))

        hint = button("Hint", give_hint)
        solution = button(
            "Show the solution", lambda: reveal(self.exercise._worked, solution, True)
        )
        words = ("✔ " if self.passed else "") + escape(self.message)
        verdict = widgets.HTML(html_block(f'<div style="{WRAPPED}">{words}</div>'))
        box = widgets.VBox([verdict, row(hint, solution), revealed])
        return with_still(box, {"text/plain": self.message})
