"""Our side inside a student's kernel. It is set up before any of the student's code runs."""

import ast
import builtins
import functools
import io
import json
import math
import os
import sys
from collections.abc import Callable, Mapping
from pathlib import Path, PureWindowsPath
from typing import Any

import numpy as np
from IPython.core.interactiveshell import InteractiveShell

from .. import EXERCISES, _marking, exercise
from .folder import files_in

RELIED_ON = ("builtins", "json", "math", "numpy", "scipy", "relmeta")  # by a check, or by an answer
NUMPY_FILES = "numpy.lib._datasource"


class Examiner:
    """Tries the student's answers. The marker calls its methods, and gets plain values back."""

    def __init__(self, shell: InteractiveShell) -> None:
        self.shell, self.folder = shell, os.getcwd()
        self.carry_on = CarryOn()
        shell.ast_transformers.append(self.carry_on)
        shell.ask_exit = sys.exit  # type: ignore[attr-defined]  # exit() must not end the kernel
        _marking.PATIENCE = math.inf  # the marker can tell a sleeper from a busy machine
        _find_files_by_name(shell, Path(self.folder))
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
        finally:
            if "matplotlib.pyplot" in sys.modules:  # or the next cell would draw a plot per case
                sys.modules["matplotlib.pyplot"].close("all")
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


def _find_files_by_name(shell: InteractiveShell, folder: Path) -> None:
    """Where a path to be read leads nowhere, open the student's file of that name instead.

    A path such as "/content/drive/3p.csv" was right on the student's own machine.
    """
    handed_in = {path.name: str(path) for path in files_in(folder)}

    def forgiving(opener: Callable) -> Callable:
        @functools.wraps(opener)
        def open_it(file: Any, mode: str = "r", *others: Any, **options: Any) -> Any:
            try:
                return opener(file, mode, *others, **options)
            except FileNotFoundError:
                name = PureWindowsPath(os.fsdecode(file)).name  # it takes both kinds of slash
                if "r" not in mode or name not in handed_in:
                    raise
            return opener(handed_in[name], mode, *others, **options)

        return open_it

    # pandas, pathlib, a cell and np.loadtxt each reach `open` by a name of their own.
    for table in vars(builtins), vars(io), shell.user_ns, vars(sys.modules[NUMPY_FILES]):
        table["open"] = forgiving(table.get("open", io.open))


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
