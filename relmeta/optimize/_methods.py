"""One kind of method: a name, a pair (name, settings), or a plain function."""

import inspect
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any, NamedTuple

from ._search import States
from .annealing import annealing
from .immune_clone import immune_clone
from .lambda_algorithm import lambda_algorithm
from .lambda_refined import lambda_refined
from .levy_de import levy_de
from .rivals import RIVALS, check_rival

FORM = "method(fun, bounds, budget, rng)"
METHODS: dict[str, Callable[..., States]] = {
    "lambda": lambda_algorithm,
    "lambda-refined": lambda_refined,
    "annealing": annealing,
    "levy-de": levy_de,
    "immune-clone": immune_clone,
}

# What each paper states, with our own additions switched off.
PAPER_SETTINGS: dict[str, dict[str, Any]] = {
    "lambda": {"digits": 4, "restarts": False},
    "annealing": {
        "start_temperature": 1.0,
        "final_temperature": 1e-8,
        "cooling": 0.8,
        "step_rule": "proportional",
    },
    "levy-de": {
        "population": 40,
        "mutation": 0.7,
        "recombination": 0.8,
        "levy_scale": 0.01,
        "levy_beta": 2.0,
        "generations": 800,
        "restarts": False,
    },
    "immune-clone": {
        "bits": 30,
        "population": 200,
        "clones": 20,
        "mutation_rate": 0.005,
        "gray": False,
        "generations": 500,
        "usual_budget": 1_000_000,  # so that all 500 run, unless max_evaluations is given
    },
}


class Method(NamedTuple):
    """A method as it was given, taken apart."""

    name: str
    function: Callable[..., Any]
    settings: dict[str, Any]
    is_plain: bool  # or else it is a generator from METHODS

    @property
    def defaults(self) -> dict[str, Any]:
        """The function's own settings, with their defaults."""
        parameters = list(inspect.signature(self.function).parameters.values())
        given = 4 if self.is_plain else 2  # fun, bounds, budget and rng; or search and rng
        return {
            each.name: each.default
            for position, each in enumerate(parameters)
            if each.kind == each.KEYWORD_ONLY
            or (each.kind == each.POSITIONAL_OR_KEYWORD and position >= given)
        }


def is_pair(method: Any) -> bool:
    return isinstance(method, tuple | list) and len(method) == 2 and isinstance(method[1], Mapping)


def as_method(method: Any, others: Sequence[str] = ()) -> Method:
    """Take a method apart, or say what it could be. `others` are the caller's own names."""
    method, settings = method if is_pair(method) else (method, {})
    if callable(method):
        return Method(_name_of(method), method, dict(settings), is_plain=True)
    known = METHODS | RIVALS
    if not isinstance(method, str) or method not in known:
        raise ValueError(
            f"Unknown method {method!r}. Choose from: {', '.join([*others, *known])}. Or give a "
            f"pair (name, settings), or your own function {FORM}."
        )
    return Method(method, known[method], dict(settings), is_plain=method in RIVALS)


def _name_of(function: Callable[..., Any]) -> str:
    if hasattr(function, "__name__"):
        return str(function.__name__)
    if isinstance(function, partial):
        settings = ", ".join(f"{name}={value}" for name, value in function.keywords.items())
        return f"{_name_of(function.func)}({settings})"
    return type(function).__name__ if " at 0x" in str(function) else str(function)


def check_plain(method: Method) -> None:
    """Refuse a function that could not be called with its settings."""
    if method.function in RIVALS.values():
        check_rival(method.name, method.settings)
    signature = inspect.signature(method.function)
    try:
        signature.bind("fun", "bounds", "budget", "rng", **method.settings)
    except TypeError as error:
        if "unexpected keyword" in str(error):
            unknown = next(name for name in method.settings if name not in method.defaults)
            own = ", ".join(method.defaults) or "none"
            raise ValueError(f"{method.name} has no setting {unknown!r}. It has: {own}.") from None
        raise ValueError(f"{method.name} cannot be called as {FORM}: {error}.") from None
