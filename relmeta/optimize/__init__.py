"""Metaheuristics behind one function, `minimize`. Nothing here knows about reliability.

Each paper's loop is the first function of its file: `lambda_algorithm.py` (with `strings.py`),
`annealing.py`, `levy_de.py` and `immune_clone.py`. `lambda_refined.py` is our own. All search
the unit cube; `_search.py` maps it to your box, counts evaluations and keeps the best point.
"""

from . import functions, strings
from ._constraints import Constraints as Constraints
from ._minimize import METHODS, PAPER_SETTINGS, minimize
from .levy_de import levy_steps, mantegna_sigma

__all__ = [
    "METHODS",
    "PAPER_SETTINGS",
    "functions",
    "levy_steps",
    "mantegna_sigma",
    "minimize",
    "strings",
]
