"""Redundancy allocation: how many parts to put in each subsystem, and how good each should be."""

from ._allocate import Proof, allocate, budget_curve, prove
from ._design import Design, mpi
from ._heuristics import encoding as encoding
from ._parts import PartsProblem
from ._parts_reader import read_parts
from ._problem import RedundancyProblem, Subsystem
from ._questions import front
from ._reader import read_problem
from ._structure import k_out_of_n, parallel, series

__all__ = [
    "Design",
    "PartsProblem",
    "Proof",
    "RedundancyProblem",
    "Subsystem",
    "allocate",
    "budget_curve",
    "front",
    "k_out_of_n",
    "mpi",
    "parallel",
    "prove",
    "read_parts",
    "read_problem",
    "series",
]
