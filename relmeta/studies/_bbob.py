"""The BBOB suite: 24 test functions that we did not choose, from the package ioh."""

from collections.abc import Iterable
from functools import cache, partial
from typing import Any

import numpy as np

from .._common import NEEDS_EXTRA, Array, require_count
from ..optimize.functions import Problem

GROUPS = {
    "separable": range(1, 6),
    "moderate conditioning": range(6, 10),
    "high conditioning": range(10, 15),
    "many peaks, with structure": range(15, 20),
    "many peaks, little structure": range(20, 25),
}


def bbob(variables: int = 5, instances: Iterable[int] = (1,)) -> list[Problem]:
    """Return the suite's problems, for `race`. It needs the `bench` extra.

    Parameters
    ----------
    variables : int
        Two or more.
    instances : sequence of int
        Which copies of the 24 functions. Each instance is shifted and turned anew.
    """
    require_count("variables", variables, least=2)
    box, problems = np.tile([-5.0, 5.0], (variables, 1)), []
    for instance in instances if isinstance(instances, Iterable) else [instances]:
        require_count("instance", instance)
        for group, numbers in GROUPS.items():
            for number in numbers:
                identity = number, int(instance), int(variables)
                minimum = _problem(*identity).optimum.y
                name = f"bbob f{number} i{instance} d{variables}"
                problems.append(
                    Problem(name, partial(_values, identity), box, minimum, None, True, group)
                )
    return problems


@cache
def _problem(number: int, instance: int, variables: int) -> Any:
    try:
        import ioh
    except ImportError:
        raise ValueError(NEEDS_EXTRA.format("ioh")) from None
    return ioh.get_problem(number, instance, variables)


def _values(identity: tuple[int, int, int], points: Array) -> Array:
    return np.asarray(_problem(*identity)(np.transpose(points)))
