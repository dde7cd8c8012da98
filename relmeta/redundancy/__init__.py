"""Redundancy allocation: how many parts to put in each subsystem, and how good each should be.

Where to read:

- `problem.py`: Liu and Qin's model, with the formulas for volume, cost, weight and reliability.
- `parts.py`: the same question, asked of a list of parts.
- `structure.py`: series, parallel and any other network, and the chance that it fails.
- `design.py`: an answer, and what can be asked of it.
- `heuristics.py`: a problem as an optimiser sees it.
- `exact/`: the methods that prove an optimum.
"""

from ._allocate import Proof, allocate, budget_curve, prove
from ._allocate import beside_reference as beside_reference
from ._questions import front
from ._questions import race_optimum as race_optimum
from .design import Design, mpi
from .heuristics import encoding as encoding
from .parts import PartsProblem
from .problem import RedundancyProblem, Subsystem
from .read.parts_list import read_parts
from .read.parts_list import read_parts_with_advice as read_parts_with_advice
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
