"""Reliability problems in the form that a race needs, each with its reference answer as zero."""

from typing import Any

import numpy as np

from .._common import Array, require
from ..data import Events, Lifetimes
from ..inference import fit
from ..optimize.functions import Problem
from ..redundancy import PartsProblem, RedundancyProblem, allocate, encoding


def likelihood_problem(data: Lifetimes | Events, model: Any, name: str | None = None) -> Problem:
    """Return the problem of fitting `model`. Its value is the gap in ℓ to the reference fit."""
    reference = fit(data, model)
    return Problem(name or reference.model, *reference.search_problem(), vectorized=True)


def allocation_problem(
    problem: RedundancyProblem | PartsProblem, name: str | None = None
) -> Problem:
    """Return an allocation problem whose value is the optimum's MPI over a design.

    Whole-number variables are rounded down. A design over the limits scores 1 plus its relative
    excess, so that any feasible design beats it.
    """
    optimum, code = allocate(problem), encoding(problem)
    require(optimum.proved, "A race needs the optimum, and this problem is too large to prove.")
    low, high = code.bounds.T

    def shortfall(points: Array) -> Array:
        x = np.where(code.integrality, np.clip(np.floor(points.T), low, high), points.T).T
        excess = np.maximum(code.used(x).T / (limits + 1e-300) - 1, 0).sum(-1)
        unreliability = code.unreliability(x)
        mpi = 1 - (optimum.unreliability + 1e-300) / (unreliability + 1e-300)
        return np.where(excess > 0, 1 + excess, mpi)

    limits = np.array([problem.limits.get(key, np.inf) for key in problem.resources])
    box = np.column_stack([low, high + code.integrality])
    return Problem(name or problem.name, shortfall, box, vectorized=True)
