"""Tell whether two pieces of work are the same: by their code, their values and their files."""

import contextlib
import dataclasses
import dis
import hashlib
import importlib.util
import os
import site
import sys
import sysconfig
import threading
from collections.abc import Iterator
from functools import cache
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any

import numpy as np
import pandas as pd

from .._moved import RELEASED_DEFAULTS, released_name

_paths = sysconfig.get_paths()
LIBRARIES = tuple(
    os.path.realpath(folder) + os.sep
    for folder in (
        _paths["stdlib"],
        _paths["purelib"],
        _paths["platlib"],
        site.getusersitepackages(),
        Path(__file__).parents[1],
        "/proc",
        "/sys",
        "/dev",
    )
)
_watch = threading.local()


class Opaque(Exception):
    """Something that the work depends on cannot be looked into."""


def fingerprint(value: Any) -> str:
    """Hash a value with all that it reaches: closures, globals, helpers, arrays and named files."""
    digest = hashlib.sha256()
    try:
        for piece in _pieces(value, {}):
            digest.update(
                hashlib.sha256(piece if isinstance(piece, bytes) else piece.encode()).digest()
            )
    except RecursionError:
        raise Opaque("its values are nested too deeply") from None
    return digest.hexdigest()


def file_hash(path: str) -> str:
    try:
        with open(path, "rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()
    except (OSError, ValueError):
        return "missing"


def _is_library(module_name: str | None) -> bool:
    """Installed packages are known by their name and version. Anything else is looked into."""
    path = getattr(sys.modules.get(module_name or ""), "__file__", None)
    if module_name == "__main__" or path is None:
        return module_name in sys.builtin_module_names
    return os.path.realpath(path).startswith(LIBRARIES)


def _named(module_name: str, name: str) -> str:
    package = sys.modules.get(module_name.partition(".")[0])
    return f"{released_name(f'{module_name}.{name}')} {getattr(package, '__version__', '')}"


def _kind(value: Any) -> str:
    """Return the name of a value's class. One of ours goes by its released name."""
    module, name = type(value).__module__, type(value).__qualname__
    return released_name(f"{module}.{name}").split(".")[-1] if "." not in name else name


def _pieces(value: Any, seen: dict[int, tuple[int, Any]]) -> Iterator[str | bytes]:
    yield _kind(value)
    if isinstance(value, str | os.PathLike):
        yield ascii(value)
        yield file_hash(str(value)) if len(str(value)) < 1000 and os.path.isfile(value) else ""
    elif (
        value is None
        or value is ...
        or isinstance(value, int | float | complex | bytes | np.generic)
    ):
        yield repr(value)
    elif isinstance(value, np.ndarray) and value.dtype != object:
        yield from (f"{value.dtype} {value.shape}", value.tobytes())
    elif isinstance(value, set | frozenset):
        yield from sorted(map(fingerprint, value))
    elif id(value) in seen and not isinstance(value, tuple):
        yield f"again {seen[id(value)][0]}"
    else:
        seen.setdefault(id(value), (len(seen), value))  # kept alive, so that its id is not reused
        for part in (parts := list(_parts(value))):
            yield from _pieces(part, seen)
        yield str(len(parts))


def _parts(value: Any) -> Iterator[Any]:
    """Yield what a compound value is made of."""
    if isinstance(value, dict):
        yield from value.items()
    elif isinstance(value, list | tuple):
        yield from value
    elif isinstance(value, CodeType):
        yield from (value.co_code, value.co_names, value.co_varnames, value.co_consts)
    elif isinstance(value, FunctionType):
        yield from _function_parts(value)
    elif isinstance(value, ModuleType | type):
        module = value.__name__ if isinstance(value, ModuleType) else value.__module__
        if _is_library(module):
            yield _named(module, value.__name__)
        else:
            yield getattr(value, "__bases__", ())
            yield {
                k: v
                for k, v in vars(value).items()
                if callable(v) or not k.startswith(("__", "_abc"))
            }
    elif isinstance(value, property | staticmethod | classmethod):
        yield value.fget if isinstance(value, property) else value.__func__
    elif hasattr(value, "cache_info"):  # made by functools.cache
        yield value.__wrapped__
    elif isinstance(value, pd.DataFrame | pd.Series):
        yield from (value.index.tolist(), list(getattr(value, "columns", ())), value.to_numpy())
    elif dataclasses.is_dataclass(value) and _is_library(type(value).__module__):
        fields = dataclasses.fields(value)  # and not its caches
        yield [
            getattr(value, each.name) for each in fields if "changes_no_run" not in each.metadata
        ]
    else:
        try:
            recipe = value.__reduce_ex__(4)
        except Exception:
            raise Opaque(f"it uses a {type(value).__name__}, which cannot be looked into") from None
        yield [list(part) if isinstance(part, Iterator) else part for part in recipe]
        yield getattr(value, "__func__", None)  # of a bound method


def _function_parts(function: FunctionType) -> Iterator[Any]:
    for cell in function.__closure__ or ():
        with contextlib.suppress(ValueError):  # a cell that is still empty
            yield cell.cell_contents
    yield from (function.__defaults__, _keyword_defaults(function), vars(function))
    if _is_library(function.__globals__.get("__name__")):
        yield _named(function.__globals__["__name__"], function.__code__.co_qualname)
        return
    yield function.__code__
    for step in _instructions(function.__code__):
        if step.opname in ("LOAD_GLOBAL", "LOAD_NAME") and step.argval in function.__globals__:
            yield function.__globals__[step.argval]
        elif step.opname == "IMPORT_NAME":
            try:
                yield importlib.import_module(step.argval)
            except (ImportError, ValueError):
                raise Opaque(f"it imports {step.argval!r}, which cannot be looked into") from None


def _keyword_defaults(function: FunctionType) -> dict[str, Any] | None:
    """Return a function's keyword defaults. One of ours goes by those that it was released with."""
    name = released_name(f"{function.__module__}.{function.__qualname__}")
    if name not in RELEASED_DEFAULTS:
        return function.__kwdefaults__
    released = (function.__kwdefaults__ or {}) | RELEASED_DEFAULTS[name]
    return {key: default for key, default in released.items() if default is not ...} or None


def _instructions(code: CodeType) -> Iterator[dis.Instruction]:
    yield from dis.get_instructions(code)
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _instructions(constant)


@contextlib.contextmanager
def watching_files() -> Iterator[dict[str, str]]:
    """Collect the files that are opened for reading, each with a hash of what it held then."""
    _install_hook()
    _watch.files = files = dict[str, str]()
    try:
        yield files
    finally:
        _watch.files = None


@cache
def _install_hook() -> None:
    def hook(event: str, details: tuple) -> None:
        if event != "open" or (files := getattr(_watch, "files", None)) is None:
            return
        name, _, flags = details
        if isinstance(name, int) or flags & os.O_WRONLY:
            return
        path = os.path.realpath(os.fsdecode(name))
        if path not in files and not path.startswith(LIBRARIES) and not path.endswith(".pyc"):
            files[path] = ""  # first, since hashing opens the file again
            files[path] = file_hash(path) if os.path.isfile(path) else "missing"

    sys.addaudithook(hook)
