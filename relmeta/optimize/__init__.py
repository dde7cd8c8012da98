"""Metaheuristics behind one function, `minimize`. Nothing here knows about reliability.

Each paper's loop is the first function of its file: `lambda_algorithm.py` (with `strings.py`),
`annealing.py`, `levy_de.py` and `immune_clone.py`. `lambda_refined.py` is our own. All search
the unit cube; `_search.py` maps it to your box, counts evaluations and keeps the best point.
`rivals.py` holds methods from elsewhere, as plain functions like one of your own.
"""

from . import functions, strings
from ._methods import METHODS, PAPER_SETTINGS
from ._methods import Method as Method
from ._methods import as_method as as_method
from ._methods import is_pair as is_pair
from ._minimize import minimize
from ._plain_method import MethodError
from ._search import read_bounds as read_bounds
from ._settings import Setting, settings_of, settings_table
from .levy_de import levy_steps, mantegna_sigma
from .rivals import RIVALS

__all__ = [
    "METHODS",
    "PAPER_SETTINGS",
    "RIVALS",
    "MethodError",
    "Setting",
    "functions",
    "levy_steps",
    "mantegna_sigma",
    "minimize",
    "settings_of",
    "settings_table",
    "strings",
]
