"""An allocation problem as a box, an objective and constraints, for any method of `minimize`."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from scipy.optimize import NonlinearConstraint

from .._common import Array, Seed
from ..optimize import as_method, minimize
from ._continuous import MARGIN
from ._questions import allowed_unreliability
from .design import Design
from .exact.solve import Problem
from .parts import PartsProblem, design_of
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
    """Return a problem in the form that a search needs.

    A race's checkpoint key hashes the names of the two functions below, and the variables that
    their inner functions close over.
    """
    return _of_parts(problem) if isinstance(problem, PartsProblem) else _of_counts(problem)


def _of_counts(problem: RedundancyProblem) -> Encoding:
    """The variables are the counts, then the reliabilities."""
    size = len(problem.names)
    low = np.append(np.ones(size), problem.model.r_min)
    high = np.append(problem.model.n_max, problem.model.r_max)
    return Encoding(
        bounds=np.column_stack([low, high]),
        integrality=np.arange(2 * size) < size,
        unreliability=lambda x: problem.model.unreliability(x[:size].T, x[size:].T),
        used=lambda x: problem.model.used(x[:size].T, x[size:].T).T,
        limits=problem.model.limits * [1, 1 - MARGIN, 1],
        design=lambda x: problem.design(x[:size], x[size:]),
    )


def _of_parts(problem: PartsProblem) -> Encoding:
    """Each variable picks from a subsystem's options, in order of their reliability."""
    options = problem.model.options(np.ones(len(problem.resources), bool))

    def picked(field: str, x: Array) -> list[Array]:
        return [getattr(each, field)[i] for each, i in zip(options, x.astype(int), strict=True)]

    return Encoding(
        bounds=np.array([(0, len(each.failures) - 1) for each in options]),
        integrality=np.ones(len(options), bool),
        unreliability=lambda x: problem.model.structure.unreliability(picked("failures", x)),
        used=lambda x: (np.sum(picked("uses", x), axis=0) / problem.model.scales).T,
        limits=problem.model.limits / problem.model.scales,
        design=lambda x: design_of(problem, picked("mixes", x)),
    )


def search_design(
    problem: Problem, method: Any, rng: Seed, target: float | None, least: str, **settings: Any
) -> Design:
    """Return the best design within the limits that the search met."""
    code, name = encoding(problem), as_method(method).name
    objective = code.unreliability
    constraints = [NonlinearConstraint(code.used, -np.inf, code.limits)]
    if target is None:
        settings = problem.model.search_settings | settings
    else:
        allowed = allowed_unreliability(target)
        constraints.append(NonlinearConstraint(code.unreliability, -np.inf, allowed))
        objective = lambda x: code.used(x)[problem.resources.index(least)]  # noqa: E731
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
    if not search.feasible and not (design.feasible and target is None):
        advice = "Raise max_evaluations, or use the exact method."
        raise ValueError(f"{name} met no design within the limits. {advice}")
    return replace(design, method=name, search=search)
