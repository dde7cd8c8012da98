"""The exercises, one file per lesson. Notebooks and assignments are both made from these."""

from ..._common import require
from .._exercise import Exercise
from . import _lesson1, _lesson2, _lesson3, _lesson4, _lesson5, _lesson6, _lesson7

_LESSONS = _lesson1, _lesson2, _lesson3, _lesson4, _lesson5, _lesson6, _lesson7
EXERCISES = {each.key: each for lesson in _LESSONS for each in lesson.EXERCISES}


def exercise(key: str) -> Exercise:
    """Return an exercise by its key, such as "3b"."""
    require(
        key in EXERCISES, f"There is no exercise {key!r}. The keys are: {', '.join(EXERCISES)}."
    )
    return EXERCISES[key]
