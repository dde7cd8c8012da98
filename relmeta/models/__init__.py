"""Failure models: their formulas, and how the peaks of their likelihoods are found.

The formulas are at the top of the package:

================  ==========================================================================
``glfr.py``       the generalized linear failure rate distribution, of Sarhan and Karawia
``wave.py``       the two wave-like lifetime distributions, of Cui, Guo and Guo
``nhpp.py``       the improved non-homogeneous Poisson process, of Ren, Rui and Lei
``textbook.py``   exponential, Weibull, lognormal, gamma, loglogistic; Poisson and power law
``custom.py``     a function of your own, or a SciPy family, as a model
``base.py``       all that follows from a cumulative hazard: cdf, quantiles, the likelihood
``catalogue.py``  the names by which `fit` knows the models, and how to build in another
================  ==========================================================================

``reference/`` finds the maximum of each likelihood with no heuristic: by a scan where the model
has one, and otherwise by a wide search. You can read the formulas without it.
"""

from ._checks import as_generator as as_generator
from ._checks import as_numbers as as_numbers
from ._checks import as_record_of as as_record_of
from .catalogue import FAMILIES as FAMILIES
from .catalogue import definition_of as definition_of
from .catalogue import family_of as family_of
from .catalogue import likelihood_of as likelihood_of
from .catalogue import member_of as member_of
from .catalogue import model_and_parameters as model_and_parameters
from .catalogue import models_for
from .custom import CustomModel
from .glfr import GLFR
from .nhpp import ImprovedNHPP
from .reference.climb import measured_at as measured_at
from .reference.likelihood import CLOSE_RIVAL as CLOSE_RIVAL
from .reference.likelihood import RIVAL_MARGIN as RIVAL_MARGIN
from .reference.likelihood import Likelihood as Likelihood
from .reference.likelihood import NoMaximumError
from .reference.likelihood import Scan as Scan
from .reference.newton_method import newton as newton
from .textbook import Exponential, Gamma, Loglogistic, Lognormal, Poisson, PowerLaw, Weibull
from .wave import DEEPEST_DIP, WaveI, WaveII

__all__ = [
    "DEEPEST_DIP",
    "GLFR",
    "CustomModel",
    "Exponential",
    "Gamma",
    "ImprovedNHPP",
    "Loglogistic",
    "Lognormal",
    "NoMaximumError",
    "Poisson",
    "PowerLaw",
    "WaveI",
    "WaveII",
    "Weibull",
    "models_for",
]
