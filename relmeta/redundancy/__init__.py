"""Redundancy allocation: how many parts to put in each subsystem, and how good each should be."""

from ._allocate import Proof, allocate, budget_curve, prove
from ._questions import front
from .design import Design, mpi
from .heuristics import encoding as encoding
from .parts import PartsProblem
from .problem import RedundancyProblem, Subsystem
from .read.parts_list import read_parts
from .read.toml_problem import read_problem
from .structure import k_out_of_n, parallel, series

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
