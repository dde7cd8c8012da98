"""An exercise: its solution is the one source of its starter code, its check and its grading."""

import ast
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from ..._common import require
from ._cases import Comparison, Draw
from ._feedback import Feedback
from ._marking import Answer, Failed, Part, Void, run

KINDS = {
    "write": "Write and run",
    "bug": "Find the bug",
    "derive": "Derive and check",
    "open": "Investigate",
    "build": "Build",
    "personal": "Your own numbers",
}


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
        Such as "3b".
    kind : {"write", "bug", "derive", "open", "build", "personal"}
    title, prompt : str
        The prompt is Markdown.
    hints : sequence of str
    explanation : str
        The worked solution's reasoning.
    lesson : int, str or None
        The lesson that it follows, such as 4 or "03-1".
    points : int
        The automatic marks, unless they come in parts.
    rubric : sequence of (int, str)
        The marks that a person gives, and what for.
    """

    key: str
    kind: str
    title: str
    prompt: str
    hints: Sequence[str]
    explanation: str
    _answer: Answer | None = None
    _cases: Sequence[tuple] = ()  # edge cases, tried beside the drawn ones
    _mistakes: Sequence[Mistake] = ()  # in a "bug" exercise, the first is the one planted
    _drive: Callable[[Answer], str] | None = None  # runs the real algorithm on a right answer
    lesson: int | str | None = None
    points: int = 3
    rubric: Sequence[tuple[int, str]] = ()
    _source: str = ""
    _draw: Draw | None = None
    _own_parts: Sequence[Part] = ()
    _forbidden: tuple[str, ...] = ()
    _make_file: Callable[[np.random.Generator], str] | None = None  # a student's own data
    _hints_given: list[str] = field(default_factory=list, init=False, compare=False)

    @property
    def parts(self) -> Sequence[Part]:
        """What is marked automatically: each part has a `name` and `points`."""
        if self._own_parts or self._answer is None or self.kind == "personal":
            return self._own_parts
        wrong = [(self._compiled(self._with(each)), each.advice) for each in self._mistakes]
        planted = wrong[0][0] if self.kind == "bug" else None
        comparison = Comparison(self._answer, self._cases, self._draw, wrong, planted)
        return [Part("gives the right result", self.points, comparison, seconds=3)]

    def check(self, answer: Answer | None = None, rng: int = 0) -> Feedback:
        """Try an answer and say what is wrong with it, with hints and the solution in folds.

        Parameters
        ----------
        answer : callable, optional
            Your function itself, not a call of it. An investigation has none.
        rng : int
            The seed of the cases. Another draws other cases.

        Returns
        -------
        Feedback
            It is true if the answer passed, and `marks` is what it earned. Show it as a cell's last
            value.
        """
        if answer is None or not (parts := self.parts):
            return Feedback(self, False, "Write down what you expect, then run it and explain.")
        faults, usable = {}, None
        for part in parts:
            try:
                usable = self._run(part, answer, rng)
            except Void as fault:
                return Feedback(self, False, str(fault))
            except Failed as fault:
                faults[part.name] = str(fault)
        marks = sum(part.points for part in parts if part.name not in faults)
        if len(parts) > 1:
            lines = [f"{marks} of {sum(part.points for part in parts)} marks."]
            for part in parts:
                fault_found = faults.get(part.name)
                lines.append(f"✘ {part.name}: {fault_found}" if fault_found else f"✔ {part.name}")
            return Feedback(self, not faults, "\n".join(lines), marks)
        if faults:
            return Feedback(self, False, faults[parts[0].name])
        return Feedback(self, True, f"Correct. {self._driven(usable or answer)}".strip(), marks)

    def grade(
        self, answer: Answer, hidden: bool = False, rng: int | None = None, part: str | None = None
    ) -> None:
        """Raise an AssertionError if an answer is wrong, as nbgrader expects of a test.

        Parameters
        ----------
        answer : callable
            Your function itself, not a call of it.
        hidden : bool
            Without `rng`, draw other cases than those of `check`.
        rng : int, optional
            The seed of the cases.
        part : str, optional
            The name of the one part to try. By default, all are tried.
        """
        if not (parts := self.parts):
            raise AssertionError("This investigation is open: it has no automatic check.")
        names = [each.name for each in parts]
        require(part in [None, *names], f"There is no part {part!r}. The parts are: {names}.")
        for each in parts:
            try:
                if part in (None, each.name):
                    self._run(each, answer, int(hidden) if rng is None else rng)
            except Failed as fault:
                raise AssertionError(str(fault)) from None

    def or_solution(self, answer: Answer) -> Answer:
        """Return your function, or the worked solution's while yours is still the empty starter."""
        require(self._answer and callable(answer), "Pass your function itself, without calling it.")
        steps = getattr(getattr(answer, "__code__", None), "co_code", None)
        if self._answer and steps == self._compiled(self._starter).__code__.co_code:
            print(f"{self._name} is still empty, so the worked solution stands in for it.")
            return self._answer
        return answer

    def hint(self) -> None:
        """Print the next hint."""
        print(self._next_hint(self._hints_given))

    def solution(self) -> None:
        """Print the worked solution."""
        print(self._worked)

    def _run(self, part: Part, answer: Answer, seed: int) -> Any:
        if not callable(answer):
            raise Void(f"Pass the function itself, {self._name}, without calling it.")
        rng = np.random.default_rng([seed, *part.name.encode()])
        return run(part, answer, rng, self._forbidden)

    def _driven(self, answer: Answer) -> str:
        if (drive := self._drive) is None:
            return ""
        real_run = Part("drives the algorithm", 0, lambda *_: drive(answer), seconds=30)
        try:
            return str(self._run(real_run, answer, 0))
        except Failed as fault:
            return f"Inside the real algorithm, though, it met a case that it cannot take. {fault}"

    @property
    def _name(self) -> str:
        return self._answer.__name__ if self._answer else ""

    @property
    def _worked(self) -> str:
        return f"{self.explanation}\n\n{self._source}".strip()

    @property
    def _statement(self) -> str:
        return f"### Exercise {self.key}. {self.title}\n\n*{KINDS[self.kind]}.* {self.prompt}"

    def _split(self) -> tuple[str, str]:
        """Return the solution's signature with its docstring, and its body."""
        function = ast.parse(self._source).body[0]
        assert isinstance(function, ast.FunctionDef)
        lines = self._source.splitlines(keepends=True)
        end = function.body[0].end_lineno
        return "".join(lines[:end]), "".join(lines[end:])

    @property
    def _starter(self) -> str:
        if self.kind == "bug":
            return self._with(self._mistakes[0])
        return self._split()[0] + "    # Your code here."

    @property
    def _cell(self) -> str:
        """The code cell that follows the statement in a lesson."""
        start = f"{self._starter}\n\n\n" if self._answer else "# Your investigation here.\n\n"
        return f'{start}exercise("{self.key}").check({self._name})'

    def _with(self, mistake: Mistake) -> str:
        head, body = self._split()
        return head + body.replace(mistake.right, mistake.wrong)

    def _compiled(self, source: str) -> Answer:
        import relmeta as rm

        namespace: dict[str, Any] = {"np": np, "rm": rm}
        exec(source, namespace)  # the exercise's own solution, with one of its own edits
        return namespace[self._name]

    def _next_hint(self, given: list[str]) -> str:
        if len(given) == len(self.hints):
            return "There are no more hints. The worked solution is next."
        given.append(self.hints[len(given)])
        return f"Hint {len(given)} of {len(self.hints)}: {given[-1]}"
