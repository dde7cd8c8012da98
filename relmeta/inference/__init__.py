"""Fitting, with intervals, diagnostics and the comparison of models."""

from . import diagnostics
from ._compare import LikelihoodRatioTest, compare, likelihood_ratio_test
from ._compare import best_fit as best_fit
from ._compare import compared_fit as compared_fit
from ._fit import fit
from ._fit import fit_from_search as fit_from_search
from ._fit import search_space as search_space
from ._fleet import Fleet as Fleet
from ._fleet import OwnLevels as OwnLevels
from ._intervals import IntervalWarning
from ._overhaul import Overhaul
from ._record_alone import poisson_mean as poisson_mean
from ._record_alone import recent_stretch as recent_stretch
from ._record_alone import split_time_on_test as split_time_on_test
from ._record_alone import zero_failure_bound
from ._result import FAR_BEYOND as FAR_BEYOND
from ._result import Fit
from .answers import Answers as Answers
from .answers import Mission as Mission
from .answers import answers_from as answers_from
from .answers import interval_kind as interval_kind
from .answers import mission_of as mission_of
from .answers import no_failure_figures as no_failure_figures
from .goodness import ALARM as ALARM
from .goodness import FitCheck
from .goodness import p_is as p_is

__all__ = [
    "Fit",
    "FitCheck",
    "IntervalWarning",
    "LikelihoodRatioTest",
    "Overhaul",
    "compare",
    "diagnostics",
    "fit",
    "likelihood_ratio_test",
    "zero_failure_bound",
]
