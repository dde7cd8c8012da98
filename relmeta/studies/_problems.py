"""Reliability problems in the form that a race needs, each with its reference answer as zero."""

from typing import Any

import numpy as np

from .._common import Array, require
from ..data import Events, Lifetimes
from ..inference import fit
from ..optimize.functions import Problem
from ..redundancy import RedundancyProblem, allocate


def likelihood_problem(data: Lifetimes | Events, model: Any, name: str | None = None) -> Problem:
    """Return the problem of fitting `model`. Its value is the gap in ℓ to the reference fit."""
    reference = fit(data, model)
    return Problem(name or reference.model, *reference.search_problem(), vectorized=True)


def allocation_problem(problem: RedundancyProblem, name: str | None = None) -> Problem:
    """Return a redundancy problem whose value is the optimum's MPI over a design.

    The variables are the counts, rounded down, then the reliabilities. A design over the
    limits scores 1 plus its relative excess, so that any feasible design beats it.
    """
    optimum = allocate(problem)
    require(optimum.proved, "A race needs the optimum, and this problem is too large to prove.")
    size, most = len(problem.names), problem._column("max_count")

    def shortfall(points: Array) -> Array:
        n, r = np.minimum(np.floor(points[:size].T), most), points[size:].T
        excess = np.maximum(problem._used(n, r) / (problem._limits + 1e-300) - 1, 0).sum(-1)
        mpi = 1 - optimum.unreliability / problem._unreliability(n, r)
        return np.where(excess > 0, 1 + excess, mpi)

    low = [*np.ones(size), *problem._column("min_reliability")]
    high = [*(most + 1), *problem._column("max_reliability")]
    return Problem(name or problem.name, shortfall, np.column_stack([low, high]), vectorized=True)
