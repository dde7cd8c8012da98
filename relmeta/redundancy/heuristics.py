"""An allocation problem as a box, an objective and constraints, for any method of `minimize`."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from scipy.optimize import NonlinearConstraint

from .._common import Array, Seed, require
from ..optimize import minimize
from ._continuous import MARGIN
from ._questions import allowed_unreliability
from .design import Design
from .exact.solve import Problem
from .parts import PartsProblem
from .problem import RedundancyProblem


class Encoding(NamedTuple):
    """Each function takes an array (variables, points), but `design` a single point."""

    bounds: Array
    integrality: Array
    unreliability: Callable[[Array], Array]
    used: Callable[[Array], Array]  # (resources, points)
    limits: Array
    design: Callable[[Array], Design]


def encoding(problem: Problem) -> Encoding:
    """Return a problem in the form that a search needs."""
    return _of_parts(problem) if isinstance(problem, PartsProblem) else _of_counts(problem)


def _of_counts(problem: RedundancyProblem) -> Encoding:
    """The variables are the counts, then the reliabilities."""
    size, column = len(problem.names), problem._column
    low = np.append(np.ones(size), column("min_reliability"))
    high = np.append(column("max_count"), column("max_reliability"))
    return Encoding(
        np.column_stack([low, high]),
        np.arange(2 * size) < size,
        lambda x: problem._unreliability(x[:size].T, x[size:].T),
        lambda x: problem._used(x[:size].T, x[size:].T).T,
        problem._limits * [1, 1 - MARGIN, 1],
        lambda x: problem.design(x[:size], x[size:]),
    )


def _of_parts(problem: PartsProblem) -> Encoding:
    """Each variable picks from a subsystem's options, in order of their reliability."""
    options = problem._options(np.ones(len(problem.resources), bool))

    def picked(field: str, x: Array) -> list[Array]:
        return [getattr(each, field)[i] for each, i in zip(options, x.astype(int), strict=True)]

    return Encoding(
        np.array([(0, len(each.failures) - 1) for each in options]),
        np.ones(len(options), bool),
        lambda x: problem._structure.unreliability(picked("failures", x)),
        lambda x: (np.sum(picked("uses", x), axis=0) / problem._scales).T,
        problem._limits / problem._scales,
        lambda x: problem._design(picked("mixes", x)),
    )


def search_design(
    problem: Problem, method: str, rng: Seed, target: float | None, least: str, **settings: Any
) -> Design:
    """Return the best design within the limits that the search met."""
    code = encoding(problem)
    objective, constraints = (
        code.unreliability,
        [NonlinearConstraint(code.used, -np.inf, code.limits)],
    )
    if target is not None:
        constraints.append(
            NonlinearConstraint(code.unreliability, -np.inf, allowed_unreliability(target))
        )
        objective = lambda x: code.used(x)[problem.resources.index(least)]  # noqa: E731
    elif isinstance(problem, RedundancyProblem):
        settings.setdefault("penalty", 1e3)  # the paper's objective, plus one
    search = minimize(
        objective,
        code.bounds,
        method,
        rng=rng,
        vectorized=True,
        integrality=code.integrality,
        constraints=constraints,
        **settings,
    )
    design = code.design(search.x if search.feasible else code.bounds[:, 0])
    require(
        search.feasible or (design.feasible and target is None),
        f"{method} met no design within the limits. Raise max_evaluations, or use the exact "
        "method.",
    )
    return replace(design, method=method, search=search)
