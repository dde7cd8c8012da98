"""Compare an answer with the solution on drawn cases, in whatever style it is written."""

import copy
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from ._marking import Answer, Failed, Void, describe, expect

Draw = Callable[[np.random.Generator, int], tuple]
SIZES, CASES_OF_A_SIZE = range(1, 9), 10


def uneven(rng: np.random.Generator, low: float, high: float, size: Any = None) -> Any:
    """Draw numbers that are not round, yet short enough to read: four significant digits.

    Parameters
    ----------
    rng : numpy.random.Generator
    low, high : float
        The range, over which they are uniform.
    size : int or tuple, optional
        The shape of the array to return. Without it, one float is returned.
    """
    shorten = np.vectorize(lambda number: float(f"{number:.4g}"), otypes=[float])
    numbers = shorten(rng.uniform(low, high, size))
    return float(numbers) if size is None else numbers


def _as_given(answer: Answer, *case: Any) -> Any:
    arguments = copy.deepcopy(case)
    result = answer(*arguments)
    if result is not None:
        return result
    changed = [new for new, old in zip(arguments, case, strict=True) if not _unchanged(new, old)]
    return (changed or arguments)[0]  # it worked in place


def _with_lists(answer: Answer, *case: Any) -> Any:
    plain = [each.tolist() if isinstance(each, np.ndarray | np.generic) else each for each in case]
    return _as_given(answer, *plain)


def _piece_by_piece(axes: int, answer: Answer, *case: Any) -> Any:
    """Call the answer on each number of the arrays if `axes` is 0, or on each row if it is 1."""
    shape = np.broadcast_shapes(*(each.shape for each in case if isinstance(each, np.ndarray)))
    results = []
    for index in np.ndindex(shape[: len(shape) - axes]):
        piece = [
            np.broadcast_to(each, shape)[index].copy() if isinstance(each, np.ndarray) else each
            for each in case
        ]
        results.append((_as_given if axes else _with_lists)(answer, *piece))
    return np.reshape(results, shape)


class _Miss(NamedTuple):
    case: tuple
    got: Any
    expected: Any


@dataclass(frozen=True)
class Comparison:
    """The test of a short exercise. `mistakes` pairs wrong functions with advice."""

    solution: Answer
    edges: Sequence[tuple]
    draw: Draw | None
    mistakes: Sequence[tuple[Answer, str]]
    planted: Answer | None = None

    def cases(self, rng: np.random.Generator) -> list[tuple]:
        """Return the edge cases and the drawn ones."""
        if self.draw is None:
            return list(self.edges)
        drawn = [self.draw(rng, size) for size in SIZES for _ in range(CASES_OF_A_SIZE)]
        return [*self.edges, *drawn]

    def __call__(self, answer: Answer, rng: np.random.Generator) -> Answer:
        """Return a right answer in a form that the package can call, or raise Failed."""
        cases = self.cases(rng)
        wanted = [_as_given(self.solution, *case) for case in cases]
        styles: list[Answer] = [_as_given, _with_lists]
        tried = []
        for style in styles:
            results = [_try(partial(style, answer), case) for case in cases]
            misses = [_Miss(*row) for row in zip(cases, results, wanted, strict=True)]
            misses = [miss for miss in misses if not _same(miss.got, miss.expected)]
            if not misses:
                return partial(_for_the_package, partial(style, answer), wanted[0])
            errors = sum(isinstance(result, Exception) for result in results)
            tried.append((errors, results, misses))
            # Only an answer that cannot take whole arrays is fed piece by piece. Otherwise a
            # forgotten axis= would be put right for it.
            if style is _as_given and errors:
                styles += [partial(_piece_by_piece, 1), partial(_piece_by_piece, 0)]
        _, results, misses = min(tried, key=lambda each: each[0])
        self._refuse_if_untouched(answer, cases, results)
        smallest = min(misses, key=lambda miss: len(_brief(miss.case)))
        raise Failed(self._advice(cases, results) + self._show(smallest, answer))

    def _refuse_if_untouched(self, answer: Answer, cases: list[tuple], results: list) -> None:
        """Run All must give nothing away: no advice, and no expected value."""
        if self.planted and _agree(self.planted, cases, results):
            raise Void("Not repaired yet: it still does what the faulty version does.")
        blank = all(map(_unchanged, results, (case[0] for case in cases)))
        if blank and _try(answer, cases[0]) is None:
            raise Void(f"Not attempted yet: {self.solution.__name__} returns nothing.")

    def _advice(self, cases: list[tuple], results: list) -> str:
        matches = (advice for wrong, advice in self.mistakes if _agree(wrong, cases, results))
        return f"Not yet. {next(matches, '')}".strip() + " "

    def _show(self, miss: _Miss, answer: Answer) -> str:
        call = f"{self.solution.__name__}({_brief(miss.case, 15)[1:-1]})"
        if isinstance(miss.got, Exception):
            return f"{call} raised {describe(miss.got, answer)}"
        digits = 6
        while digits < 17 and _brief(miss.got, digits) == _brief(miss.expected, digits):
            digits += 1
        got, expected = _brief(miss.got, digits), _brief(miss.expected, digits)
        return f"{call} gave {got}, but should give {expected}.{_difference(miss)}"


def _for_the_package(call: Answer, example: Any, *case: Any) -> Any:
    kind = np.asarray(example).dtype
    if isinstance(example, np.ndarray) and np.ndim(case[0]) == 0:  # one number, for a loop
        return np.asarray(call(np.array([case[0]]), *case[1:]), kind)[0]
    return np.asarray(call(*case), kind)[()]


def _try(function: Answer, case: tuple) -> Any:
    try:
        return function(*copy.deepcopy(case))
    except Exception as error:
        return error


def _agree(function: Answer, cases: list[tuple], results: list) -> bool:
    theirs = (_try(partial(_as_given, function), case) for case in cases)
    return all(map(_same, results, theirs))


def _numbers(value: Any) -> np.ndarray | None:
    try:
        return None if isinstance(value, str) else np.asarray(value, dtype=float)
    except (TypeError, ValueError, OverflowError):
        return None


def _unchanged(new: Any, old: Any) -> bool:
    return _brief(new, 17) == _brief(old, 17)


def _same(got: Any, expected: Any, tolerance: float = 1e-7) -> bool:
    got, expected = _numbers(got), _numbers(expected)
    if got is None or expected is None or got.shape != expected.shape:
        return False
    return np.allclose(got, expected, tolerance, 1e-12, equal_nan=True)


def _difference(miss: _Miss) -> str:
    got, shape = _numbers(miss.got), np.shape(miss.expected)
    if got is None or got.shape != shape:
        return f" The result should be numbers of shape {shape}."
    if np.isnan(got).any():
        return " NaN usually comes from 0/0, or from the log of a negative number."
    if _same(got, miss.expected, 2e-3):
        return " That is close: look for a rounded constant, an approximation, or a slip by one."
    return " The sign is the wrong way round." if _same(-got, miss.expected) else ""


def _brief(value: Any, digits: int = 6) -> str:
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, list | tuple):
        return f"[{', '.join(_brief(each, digits) for each in value)}]"
    return f"{value:.{digits}g}" if isinstance(value, float) else repr(value)


def numbers(result: Any, shape: tuple[int, ...], what: str) -> np.ndarray:
    """Return what an answer gave as an array of floats, or fail the part.

    Parameters
    ----------
    result : object
        What the answer returned.
    shape : tuple of int
        The shape that it must have.
    what : str
        What it should have been, in words that follow "Return".
    """
    if result is None:
        raise Void("Not attempted yet: it returns nothing.")
    array = _numbers(result)
    expect(array is not None and array.shape == shape, f"Return {what}, not {result!r:.80}.")
    return np.asarray(array)
