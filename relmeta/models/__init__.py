"""Failure models: their formulas, and how the peaks of their likelihoods are found."""

from ._catalogue import FAMILIES as FAMILIES
from ._catalogue import definition_of as definition_of
from ._catalogue import family_of as family_of
from ._catalogue import likelihood_of as likelihood_of
from ._catalogue import models_for
from .custom import CustomModel
from .glfr import GLFR
from .nhpp import ImprovedNHPP
from .reference.climb import measured_at as measured_at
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
