"""Failure models: their formulas, and how each finds the peaks of its own likelihood."""

from ._baselines import (
    Exponential,
    ExponentialLikelihood,
    Poisson,
    PoissonLikelihood,
    PowerLaw,
    PowerLawLikelihood,
    Weibull,
    WeibullLikelihood,
)
from ._glfr import GLFR
from ._glfr_likelihood import GLFRLikelihood
from ._likelihood import Likelihood, NoMaximumError
from ._nhpp import ImprovedNHPP, ImprovedNHPPLikelihood
from ._wave import WaveI, WaveII
from ._wave_likelihood import WaveIILikelihood, WaveILikelihood

_MODELS: dict[str, type[Likelihood]] = {
    "exponential": ExponentialLikelihood,
    "weibull": WeibullLikelihood,
    "glfr": GLFRLikelihood,
    "wave-1": WaveILikelihood,
    "wave-2": WaveIILikelihood,
    "poisson": PoissonLikelihood,
    "power-law": PowerLawLikelihood,
    "improved-nhpp": ImprovedNHPPLikelihood,
}

__all__ = [
    "GLFR",
    "Exponential",
    "ImprovedNHPP",
    "NoMaximumError",
    "Poisson",
    "PowerLaw",
    "WaveI",
    "WaveII",
    "Weibull",
]
