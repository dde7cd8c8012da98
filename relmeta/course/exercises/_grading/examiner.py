"""Our side inside a student's kernel. It is set up before any of the student's code runs."""

import ast
import builtins
import json
import math
import os
import sys
from collections.abc import Mapping
from typing import Any

import numpy as np
from IPython.core.interactiveshell import InteractiveShell

from .. import EXERCISES, _marking, exercise

RELIED_ON = ("builtins", "json", "math", "numpy", "scipy", "relmeta")  # by a check, or by an answer


class Examiner:
    """Tries the student's answers. The marker calls its methods, and gets plain values back."""

    def __init__(self, shell: InteractiveShell) -> None:
        self.shell, self.folder = shell, os.getcwd()
        self.carry_on = CarryOn()
        shell.ast_transformers.append(self.carry_on)
        shell.ask_exit = sys.exit  # type: ignore[attr-defined]  # exit() must not end the kernel
        _marking.PATIENCE = math.inf  # the marker can tell a sleeper from a busy machine
        self.tables, self.classes = _as_imported()

    def reply(self, method: str, arguments: tuple) -> str:
        """Call a method for the marker, and return its result as JSON."""
        self._restore_libraries()
        return json.dumps(getattr(self, method)(*arguments))

    def stop_at_errors(self, stop: bool) -> None:
        self.carry_on.enabled = not stop

    def _restore_libraries(self) -> None:
        """Undo assignments such as `np.log = np.log10`, whether they would help or harm."""
        for table, saved in self.tables:
            table.update(saved)
        for kind, saved in self.classes:
            for name, value in saved.items():
                if vars(kind).get(name) is not value:
                    setattr(kind, name, value)

    def tidy_up(self) -> None:
        """Undo a change of folder, and assignments such as `sum = 0`."""
        os.chdir(self.folder)
        for name in vars(builtins):
            if not name.startswith("_"):
                self.shell.user_ns.pop(name, None)

    def has(self, name: str) -> bool:
        return self.shell.user_ns.get(name) is not None

    def fault_in(self, found_by: str, name: str, part: str, seed: int) -> str:
        """Return what is wrong with the student's function, or "" if it passes this part."""
        try:
            exercise(found_by).grade(self.shell.user_ns[name], rng=seed, part=part)
        except AssertionError as fault:
            return str(fault) or "It fails the check."
        return ""

    def numbers(self, name: str) -> list[float] | None:
        """Return the student's numbers however they are packed, or None if they are no numbers."""
        try:
            return _flattened(self.shell.user_ns[name])
        except Exception:
            return None


class CarryOn(ast.NodeTransformer):
    """Make a cell go on after a statement that fails.

    An import or a file that only the student's own machine has must not cost the lines below it.
    """

    enabled = True

    def visit_Module(self, cell: ast.Module) -> ast.Module:
        if self.enabled:
            # The last statement stays bare, so that its value is shown.
            cell.body[:-1] = map(self.guarded, cell.body[:-1])
        return cell

    def guarded(self, statement: ast.stmt) -> ast.stmt:
        if isinstance(statement, ast.ImportFrom) and statement.module == "__future__":
            return statement  # Python allows it nowhere else
        guard = ast.parse("try: pass\nexcept: get_ipython().showtraceback()").body[0]
        assert isinstance(guard, ast.Try)
        guard.body = [statement]
        return guard


def _as_imported() -> tuple[list[tuple[dict, dict]], list[tuple[type, dict]]]:
    """Pair the libraries' tables of names, and our own classes, with copies of them."""
    tables: list[dict] = [EXERCISES]
    classes = set()
    for name, module in list(sys.modules.items()):
        if name.partition(".")[0] in RELIED_ON:
            tables.append(vars(module))
        if name.startswith("relmeta."):
            kinds = [each for each in vars(module).values() if isinstance(each, type)]
            classes |= {kind for kind in kinds if kind.__module__ == name}
    copied_tables = [(table, dict(table)) for table in tables]
    return copied_tables, [(kind, dict(vars(kind))) for kind in classes]


def _flattened(value: Any) -> list[float]:
    if isinstance(value, Mapping):
        value = list(value.values())
    if isinstance(value, list | tuple):
        return [number for item in value for number in _flattened(item)]
    return np.asarray(value, dtype=float).ravel().tolist()
