"""Redundancy allocation: how many parts to put in each subsystem, and how good each should be."""

from ._allocate import Proof, allocate, budget_curve, prove
from ._design import Design, mpi
from ._problem import RedundancyProblem, Subsystem
from ._reader import read_problem
from ._structure import k_out_of_n, parallel, series

__all__ = [
    "Design",
    "Proof",
    "RedundancyProblem",
    "Subsystem",
    "allocate",
    "budget_curve",
    "k_out_of_n",
    "mpi",
    "parallel",
    "prove",
    "read_problem",
    "series",
]
