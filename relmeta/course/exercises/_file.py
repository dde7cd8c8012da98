"""Read an exercise from its Markdown file. The teaching guide gives the form."""

import ast
import re
import traceback
from pathlib import Path
from typing import Any, NoReturn

import numpy as np

from . import checks
from ._exercise import KINDS, Exercise, Mistake
from ._marking import SOLUTIONS

SECTIONS = ["Prompt", "Hints", "Explanation", "Solution", "Mistakes", "Rubric", "Check"]
Lines = list[tuple[int, str]]  # each with its number in the file


class ExerciseFile:
    """One file, split into its sections."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.sections: dict[str, Lines] = {"": []}
        self.starts = {"": 1}
        text = path.read_bytes().decode("utf-8-sig", errors="replace")
        current, in_code = "", False
        for number, line in enumerate(text.splitlines(), start=1):
            if "\ufffd" in line:
                self.refuse(number, "this is not UTF-8. Save the file as UTF-8.")
            in_code ^= line.startswith("```")
            if in_code or not line.startswith("## "):
                self.sections[current].append((number, line))
                continue
            current = line[3:].strip().capitalize()
            if current not in SECTIONS or current in self.sections:
                self.refuse(number, f"use each of these headings at most once: {SECTIONS}.")
            self.sections[current], self.starts[current] = [], number
        if in_code:
            self.refuse(self.starts[current], "a code block here is never closed. End it with ```.")

    def refuse(self, number: int, reason: str) -> NoReturn:
        raise ValueError(f"{self.path}, line {number}: {reason}") from None

    def prose(self, section: str) -> str:
        return "\n".join(line for _, line in self.sections.get(section, [])).strip()

    def items(self, section: str, pattern: str, example: str) -> list[tuple[int, tuple[str, ...]]]:
        """Match each item of a list. An indented line carries on the item above it."""
        joined: Lines = []
        for number, line in self.sections.get(section, []):
            if line.startswith("  ") and joined:
                joined[-1] = joined[-1][0], f"{joined[-1][1]} {line.strip()}"
            elif line.strip():
                joined.append((number, line.strip()))
        found = []
        for number, line in joined:
            if not (match := re.fullmatch(pattern, line)):
                self.refuse(number, f"write this line as: {example}")
            found.append((number, match.groups()))
        return found

    def code(self, section: str) -> str:
        """Return a section's code, with other lines blank so that line numbers are the file's."""
        lines, in_code = [""] * self.starts.get(section, 0), False
        for _, line in self.sections.get(section, []):
            in_code ^= line.startswith("```")
            lines.append(line if in_code and not line.startswith("```") else "")
        try:
            ast.parse(code := "\n".join(lines))
        except SyntaxError as error:
            self.refuse(error.lineno or 1, f"{error.msg}. Correct the Python here.")
        return code

    def run(self, section: str, module: str, names: dict[str, Any]) -> dict[str, Any]:
        namespace = names | {"__name__": module}
        code = compile(self.code(section), self.path, "exec")
        try:
            exec(code, namespace)
        except Exception as error:
            self.blame(error)
        return namespace

    def blame(self, error: Exception) -> NoReturn:
        steps = traceback.extract_tb(error.__traceback__)
        own = [step.lineno or 1 for step in steps if step.filename == str(self.path)]
        number = own[-1] if own else self.starts.get("Check", 1)
        self.refuse(number, f"{type(error).__name__}: {error}. Correct the code here.")

    def header(self) -> dict[str, Any]:
        example = "'# Title' first, then '- kind: write', '- lesson: 3' or '- points: 2'"
        pattern = rf"# (.+)|- kind: ({'|'.join(KINDS)})|- lesson: (\d+(?:-\d)?)|- points: (\d+)"
        header: dict[str, Any] = {}
        for _, groups in self.items("", pattern, f"{example}. The kinds are {list(KINDS)}."):
            for name, value in zip(["title", "kind", "lesson", "points"], groups, strict=True):
                if value is None:
                    continue
                if name == "lesson" and "-" in value:
                    header[name] = value.zfill(4)  # 3-1 is 03-1
                else:
                    header[name] = int(value) if name in ("lesson", "points") else value
        if not {"title", "kind"} <= set(header) or not self.prose("Prompt"):
            self.refuse(1, "an exercise needs '# Title', '- kind: ...' and a '## Prompt' section.")
        return header

    def function_name(self) -> str:
        statements = ast.parse(self.code("Solution")).body
        first = statements[0] if len(statements) == 1 else None
        if not (isinstance(first, ast.FunctionDef) and ast.get_docstring(first)):
            reason = "'## Solution' must be one function with a docstring. Put imports inside it."
            self.refuse(self.starts.get("Solution", 1), reason)
        return first.name

    def marking(self, kind: str) -> dict[str, Any]:
        """Run the solution's and the check's code, and return what they define."""
        import relmeta as rm

        name, given = self.function_name(), {"np": np, "rm": rm}
        solution = self.run("Solution", SOLUTIONS, given)[name]
        check = self.run("Check", "check", given | {"checks": checks, name: solution})
        needed = ["make_file"] if kind == "personal" else ["draw", "PARTS"]
        if not any(each in check for each in needed):
            self.refuse(self.starts.get("Check", 1), f"'## Check' must define one of {needed}.")
        return {
            "_answer": solution,
            "_cases": check.get("EDGES", ()),
            "_draw": check.get("draw"),
            "_drive": check.get("drive"),
            "_own_parts": check.get("PARTS", ()),
            "_forbidden": tuple(check.get("FORBIDDEN", ())),
            "_make_file": check.get("make_file"),
        }

    def read(self) -> Exercise:
        if not re.fullmatch(r"[A-Za-z0-9_]+", self.path.stem):
            self.refuse(1, "the file's name is the key: use only letters, digits and _ in it.")
        header = self.header()
        mistakes = self.items("Mistakes", r"- `(.+?)` (?:→|->) `(.*?)`: (.+)", "- `a` -> `b`: why")
        rubric = self.items("Rubric", r"- (\d+): (.+)", "- 2: what earns two marks")
        if header["kind"] == "bug" and not mistakes:
            self.refuse(1, "a bug exercise needs '## Mistakes'. The first is the one planted.")
        exercise = Exercise(
            key=self.path.stem,
            prompt=self.prose("Prompt"),
            hints=[hint for _, (hint,) in self.items("Hints", r"- (.+)", "- a hint")],
            explanation=self.prose("Explanation"),
            rubric=[(int(points), text) for _, (points, text) in rubric],
            _source=self.code("Solution").strip(),
            _mistakes=[Mistake(*groups) for _, groups in mistakes],
            **header,
            **({} if header["kind"] == "open" else self.marking(header["kind"])),
        )
        for (number, _), mistake in zip(mistakes, exercise._mistakes, strict=True):
            if exercise._answer is None or mistake.right not in exercise._split()[1]:
                self.refuse(number, f"the solution's body has no `{mistake.right}` to replace.")
            try:
                ast.parse(exercise._with(mistake))
            except SyntaxError:
                self.refuse(number, "with this edit the solution is not Python. Correct the edit.")
        return exercise

    def read_and_try(self) -> Exercise:
        """Read it, and see that its own solution passes before any student meets it."""
        exercise, rng = self.read(), np.random.default_rng(0)
        if exercise._answer is None:
            return exercise
        try:
            if exercise._make_file:
                exercise._make_file(rng)
            elif exercise._draw:
                exercise._answer(*exercise._draw(rng, 1))
        except Exception as error:
            self.blame(error)
        try:
            if exercise.parts:
                exercise.grade(exercise._compiled(exercise._source))
        except AssertionError as error:
            self.refuse(self.starts["Solution"], f"the solution fails its own check. {error}")
        return exercise
