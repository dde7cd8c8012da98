"""Metaheuristics behind one function, `minimize`. Nothing here knows about reliability."""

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
