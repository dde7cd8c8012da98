"""Refuse an argument of the wrong kind, going by its annotation, and say what to pass."""

import functools
import inspect
from collections.abc import Callable
from numbers import Integral, Real
from types import UnionType
from typing import Any, Union, cast, get_args, get_origin

import numpy as np

from .._common import Function

# How to ask for each kind, by the name of its class. Other kinds are left to the function.
WANTED = {
    "NoneType": "None",
    "bool": "True or False",
    "int": "a whole number",
    "float": "a number",
    "str": "text",
    "list": "a list",
    "Iterable": "a list",
    "dict": "a dict",
    "Mapping": "a dict",
    "Hashable": "one name or number",
    "Callable": "a Python function",
    "DataFrame": "a DataFrame",
    "Axes": "a matplotlib Axes",
    "Figure": "a matplotlib Figure",
    "Lifetimes": "rm.Lifetimes(times) or rm.read_lifetimes(file)",
    "Events": "rm.Events(ages) or rm.read_events(file)",
    "Fit": "what rm.fit returns",
    "Design": "what rm.allocate returns",
    "Race": "what rm.race returns",
    "RedundancyProblem": "rm.read_problem(file)",
    "PartsProblem": "rm.read_parts(file)",
}
STAND_INS: dict[Any, Any] = {bool: Integral | np.bool_, int: Integral, float: Real}


def require_kind(name: str, value: object, annotation: Any) -> None:
    """Refuse a value that is of none of the kinds in an annotation, such as ``Fit | None``."""
    is_union = get_origin(annotation) in (Union, UnionType)
    alternatives = get_args(annotation) if is_union else [annotation]
    wanted = []
    for alternative in alternatives:
        kind = get_origin(alternative) or alternative  # list[str] is checked as a list
        kind_name = getattr(kind, "__name__", kind)  # an annotation in quotes is a name already
        if kind_name not in WANTED or type(value).__name__ == kind_name:
            return
        if isinstance(kind, type) and isinstance(value, STAND_INS.get(kind, kind)):
            return
        wanted.append(WANTED[kind_name])
    raise ValueError(
        f"{name} must be {', or '.join(wanted)}, and not of type {type(value).__name__}."
    )


def require_arguments(function: Callable[..., Any], arguments: dict[str, Any]) -> None:
    """Refuse an argument that the function does not have, or one of the wrong kind."""
    annotations = function.__annotations__
    for name, value in arguments.items():
        if name not in annotations and name not in ("self", "cls"):
            known = ", ".join(each for each in annotations if each not in ("return", "unknown"))
            raise ValueError(f"There is no option {name!r}. Choose from: {known}.")
        require_kind(name, value, annotations.get(name, Any))


def checked(function: Function) -> Function:
    """Make a function check its arguments before it runs."""
    names = list(inspect.signature(function).parameters)

    @functools.wraps(function)
    def checking(*arguments: Any, **options: Any) -> Any:
        require_arguments(function, dict(zip(names, arguments, strict=False)) | options)
        return function(*arguments, **options)

    return cast(Function, checking)
