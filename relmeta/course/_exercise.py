"""An exercise: its solution is the one source of its starter code, its check and its grading."""

import contextlib
import copy
import inspect
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from html import escape
from typing import Any, NamedTuple

import ipywidgets as widgets
import numpy as np

from .._common import html_block
from .._stills import Bundle, with_still
from ._controls import button, row

KINDS = {
    "write": "Write and run",
    "bug": "Find the bug",
    "derive": "Derive and check",
    "open": "Investigate",
}
Answer = Callable[..., Any]


class Mistake(NamedTuple):
    """A plausible error, as an edit of the solution, and what to tell whoever makes it."""

    right: str
    wrong: str
    advice: str


@dataclass(frozen=True)
class Exercise:
    """One exercise. In a notebook, use `check`, `hint` and `solution`.

    Attributes
    ----------
    key : str
        The lesson's number and a letter, such as "3b".
    kind : {"write", "bug", "derive", "open"}
    title, prompt : str
        The prompt is Markdown.
    hints : sequence of str
    explanation : str
        The worked solution's reasoning.
    """

    key: str
    kind: str
    title: str
    prompt: str
    hints: Sequence[str]
    explanation: str
    _answer: Answer | None = None
    _cases: Sequence[tuple] = ()  # arguments to try; a graded copy shows students only the first
    _mistakes: Sequence[Mistake] = ()  # in a "bug" exercise, the first is the one planted
    _drive: Callable[[Answer], str] | None = None  # runs the real algorithm on a right answer
    _hints_given: list[str] = field(default_factory=list, init=False, compare=False)

    def check(self, answer: Answer | None = None) -> "Feedback":
        """Try an answer and say what is wrong with it, with buttons for hints and the solution."""
        if self._answer is None or answer is None:
            return Feedback(self, False, "Write down what you expect, then run it and explain.")
        fault = self._fault(answer, self._cases)
        if fault:
            return Feedback(self, False, fault)
        return Feedback(self, True, "Correct." + (f" {self._drive(answer)}" if self._drive else ""))

    def grade(self, answer: Answer, hidden: bool = False) -> None:
        """Raise an AssertionError if the answer fails the first case, or any if `hidden`."""
        if fault := self._fault(answer, self._cases if hidden else self._cases[:1]):
            raise AssertionError(fault)

    def hint(self) -> None:
        """Print the next hint."""
        print(self._next_hint(self._hints_given))

    def solution(self) -> None:
        """Print the worked solution."""
        print(self._worked)

    @property
    def _source(self) -> str:
        return inspect.getsource(self._answer).strip() if self._answer else ""

    @property
    def _name(self) -> str:
        return self._answer.__name__ if self._answer else ""

    @property
    def _worked(self) -> str:
        return f"{self.explanation}\n\n{self._source}".strip()

    @property
    def _statement(self) -> str:
        return f"### Exercise {self.key}. {self.title}\n\n*{KINDS[self.kind]}.* {self.prompt}"

    def _split(self, source: str) -> tuple[str, str]:
        """Return a function's signature with its docstring, and its body."""
        head, quotes, body = source.rpartition('"""\n')
        return head + quotes, body

    @property
    def _starter(self) -> str:
        if self.kind == "bug":
            return self._with(self._mistakes[0])
        return self._split(self._source)[0] + "    # Your code here."

    @property
    def _cell(self) -> str:
        """The code cell that follows the statement in a lesson."""
        start = f"{self._starter}\n\n\n" if self._answer else "# Your investigation here.\n\n"
        return f'{start}exercise("{self.key}").check({self._name})'

    def _with(self, mistake: Mistake) -> str:
        head, body = self._split(self._source)
        return head + body.replace(mistake.right, mistake.wrong)

    def _compiled(self, source: str) -> Answer:
        namespace: dict[str, Any] = {"np": np}
        exec(source, namespace)  # only ever our own solution, with one of our own edits
        return namespace[self._name]

    def _next_hint(self, given: list[str]) -> str:
        if len(given) == len(self.hints):
            return "There are no more hints. The worked solution is next."
        given.append(self.hints[len(given)])
        return f"Hint {len(given)} of {len(self.hints)}: {given[-1]}"

    def _fault(self, answer: Answer, cases: Sequence[tuple]) -> str | None:
        if self._answer is None:
            return "This investigation is open: it has no automatic check."
        if not callable(answer):
            return f"Pass the function itself, {self._name}, without calling it."
        for case in cases:
            call = f"{self._name}({', '.join(map(_brief, case))})"
            arguments = copy.deepcopy(case)
            try:
                with np.errstate(all="ignore"):
                    got = answer(*arguments)
            except Exception as error:
                return f"{call} raised {type(error).__name__}: {error}"
            expected = _call(self._answer, case)
            if got is None:
                return f"Not attempted yet: {self._name} returns nothing."
            if _same(got, expected):
                if repr(arguments) != repr(case):
                    return f"{call} changed its input. Work on a copy, and return that."
                continue
            shown = f"{call} gave {_brief(got)}, but should give {_brief(expected)}."
            for mistake in self._mistakes:
                mistaken = self._compiled(self._with(mistake))
                if all(_same(_call(answer, each), _call(mistaken, each)) for each in cases):
                    return f"Not yet. {mistake.advice} {shown}"
            return f"Not yet. {shown}{_describe_difference(got, expected)}"
        return None


def _call(function: Answer, case: tuple) -> Any:
    """Return the function's result, or None if it fails."""
    with np.errstate(all="ignore"), contextlib.suppress(Exception):
        return function(*copy.deepcopy(case))
    return None


def _numbers(value: Any) -> np.ndarray:
    try:
        return np.asarray(value, dtype=float)
    except (TypeError, ValueError):
        return np.empty(0)


def _same(got: Any, expected: Any) -> bool:
    got, expected = _numbers(got), _numbers(expected)
    return got.shape == expected.shape and np.allclose(got, expected, 1e-7, 1e-12, equal_nan=True)


def _describe_difference(got: Any, expected: Any) -> str:
    got, expected = _numbers(got), _numbers(expected)
    if got.shape != expected.shape:
        return f" The result should be numbers of shape {expected.shape}, not {got.shape}."
    if np.isnan(got).any():
        return " NaN usually comes from 0/0, or from the log of a negative number."
    return " The sign is the wrong way round." if _same(-got, expected) else ""


def _brief(value: Any) -> str:
    if isinstance(value, np.ndarray):
        value = value.tolist()
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(_brief, value))}]"
    return f"{value:.6g}" if isinstance(value, float) else str(value)


class Feedback:
    """The verdict on an answer. It is true if the answer passed."""

    def __init__(self, exercise: Exercise, passed: bool, message: str) -> None:
        self.exercise, self.passed, self.message = exercise, passed, message

    def __bool__(self) -> bool:
        return self.passed

    def __repr__(self) -> str:
        return self.message

    def _repr_mimebundle_(self, **options: Any) -> Bundle:
        revealed, given = widgets.HTML(), list[str]()

        def reveal(text: str, source: widgets.Button, last: bool) -> None:
            style = "white-space: pre-wrap; word-break: normal; line-height: 1.4; margin: 0.6em 0"
            revealed.value += html_block(f'<pre style="{style}">{escape(text)}</pre>')
            source.disabled = last

        def give_hint() -> None:
            text = self.exercise._next_hint(given)
            reveal(text, hint, last=len(given) == len(self.exercise.hints))

        hint = button("Hint", give_hint)
        solution = button(
            "Show the solution", lambda: reveal(self.exercise._worked, solution, True)
        )
        verdict = widgets.HTML(html_block(("✔ " if self.passed else "") + escape(self.message)))
        box = widgets.VBox([verdict, row(hint, solution), revealed])
        return with_still(box, {"text/plain": self.message})
