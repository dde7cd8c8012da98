"""Fitting, with intervals, diagnostics and the comparison of models."""

from . import diagnostics
from ._compare import LikelihoodRatioTest, compare, likelihood_ratio_test
from ._fit import fit
from ._fit import fit_from_search as fit_from_search
from ._fit import search_space as search_space
from ._intervals import IntervalWarning
from ._overhaul import Overhaul
from ._result import Fit

__all__ = [
    "Fit",
    "IntervalWarning",
    "LikelihoodRatioTest",
    "Overhaul",
    "compare",
    "diagnostics",
    "fit",
    "likelihood_ratio_test",
]
