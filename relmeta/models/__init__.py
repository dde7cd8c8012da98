"""Failure models: their formulas, and how the peaks of their likelihoods are found."""

from ._baselines import Exponential, Poisson, PowerLaw, Weibull
from ._catalogue import FAMILIES as FAMILIES
from ._catalogue import definition_of as definition_of
from ._catalogue import family_of as family_of
from ._catalogue import likelihood_of as likelihood_of
from ._catalogue import models_for
from ._climb import measured_at as measured_at
from ._custom import CustomModel
from ._glfr import GLFR
from ._likelihood import RIVAL_MARGIN as RIVAL_MARGIN
from ._likelihood import Likelihood as Likelihood
from ._likelihood import NoMaximumError
from ._likelihood import Scan as Scan
from ._newton import newton as newton
from ._nhpp import ImprovedNHPP
from ._usual import Gamma, Loglogistic, Lognormal
from ._wave import DEEPEST_DIP, WaveI, WaveII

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
