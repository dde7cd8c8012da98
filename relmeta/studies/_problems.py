"""Reliability problems in the form that a race needs, each with its reference answer as zero."""

from typing import Any

import numpy as np

from .._common import Array
from ..data import Events, Lifetimes
from ..inference import fit
from ..optimize.functions import Problem
from ..redundancy import PartsProblem, RedundancyProblem, encoding, race_optimum
from ._terms import AllocationTerms, FitTerms


def likelihood_problem(data: Lifetimes | Events, model: Any, name: str | None = None) -> Problem:
    """Return the problem of fitting a model, for `race`.

    Its value is the gap in ℓ to the reference fit. The race's table gives ℓ itself.

    Parameters
    ----------
    data, model
        As for `fit`.
    name : str, optional
        By default, the model's.
    """
    reference = fit(data, model)
    shortfall, box = reference.search_problem()
    return Problem(
        name or reference.model, shortfall, box, vectorized=True, terms=FitTerms(reference)
    )


def allocation_problem(
    problem: RedundancyProblem | PartsProblem, name: str | None = None, *, time_limit: float = 60.0
) -> Problem:
    """Return an allocation problem, for `race`. Its value is the optimum's MPI over a design.

    Whole-number variables are rounded down. A design over the limits scores 1 plus its relative
    excess, so that any feasible design beats it. The race's table gives the reliability itself.

    Parameters
    ----------
    problem : RedundancyProblem or PartsProblem
    name : str, optional
        By default, the problem's.
    time_limit : float
        Seconds for the exact method. If it proves nothing in that time, values are measured from
        its best design, and the problem's minimum is unknown.
    """
    optimum, code = race_optimum(problem, time_limit), encoding(problem)
    low, high = code.bounds.T

    def shortfall(points: Array) -> Array:
        x = np.where(code.integrality, np.clip(np.floor(points.T), low, high), points.T).T
        excess = np.maximum(code.used(x).T / (limits + 1e-300) - 1, 0).sum(-1)
        unreliability = code.unreliability(x)
        mpi = 1 - (optimum.unreliability + 1e-300) / (unreliability + 1e-300)
        return np.where(excess > 0, 1 + excess, mpi)

    limits = np.array([problem.limits.get(key, np.inf) for key in problem.resources])
    box = np.column_stack([low, high + code.integrality])
    minimum, terms = 0.0 if optimum.proved else None, AllocationTerms(optimum)
    return Problem(name or problem.name, shortfall, box, minimum, vectorized=True, terms=terms)
