"""The built-in models, and the way from any model and record to their likelihood."""

from dataclasses import fields
from typing import Any

import numpy as np

from .._common import quietly, require
from ..data import Events, Lifetimes
from ._family import Family
from .custom import CustomModel, custom_family, from_scipy
from .glfr import GLFR
from .nhpp import ImprovedNHPP
from .reference.glfr_scan import GLFRLikelihood
from .reference.likelihood import Likelihood
from .reference.nhpp_scan import ImprovedNHPPLikelihood
from .reference.textbook_scan import ExponentialLikelihood, PowerLawLikelihood, WeibullLikelihood
from .reference.wave_scan import WaveIILikelihood, WaveILikelihood
from .reference.wide_likelihood import WideLikelihood
from .textbook import Exponential, Gamma, Loglogistic, Lognormal, Poisson, PowerLaw, Weibull
from .wave import DEEPEST_DIP, WaveI, WaveII


def _family(name: str, model: Any, *details: Any, **more: Any) -> Family:
    names = [field.name for field in fields(model)]
    ranges = {key: (-np.inf if key in model._any_sign else 0.0, np.inf) for key in names}
    return Family(name, model._unchecked([1.0] * len(names)), ranges, *details, **more)


UNIT_NOTE = (
    "Type I depends on the unit of time: the same failures in hours and in days give different "
    "models. Report the unit with the estimate."
)
# A name, the model, its parameters' powers of time, and its scan if it has one.
_BUILT_IN = (
    _family("exponential", Exponential, (-1,), ExponentialLikelihood, True),
    _family("weibull", Weibull, (0, 1), WeibullLikelihood, one_peak=True),
    _family("lognormal", Lognormal, (1, 0), one_peak=True),
    _family("gamma", Gamma, (0, 1), one_peak=True),
    _family("loglogistic", Loglogistic, (0, 1), one_peak=True),
    _family("glfr", GLFR, (-1, -2, 0), GLFRLikelihood),
    _family("wave-1", WaveI, (), WaveILikelihood, note=UNIT_NOTE),
    _family("wave-2", WaveII, (-1, -1), WaveIILikelihood, slant=DEEPEST_DIP),
    _family("poisson", Poisson, (-1,), ExponentialLikelihood, one_peak=True),
    _family("power-law", PowerLaw, ("beta", 0), PowerLawLikelihood, True),
    _family("improved-nhpp", ImprovedNHPP, (-1, "beta", 0), ImprovedNHPPLikelihood),
)
FAMILIES = {family.name: family for family in _BUILT_IN}


def models_for(data: object) -> list[str]:
    """Return the names of the built-in models that suit this kind of data."""
    names = [name for name, family in FAMILIES.items() if isinstance(data, family.data_type)]
    require(names, "data must be rm.Lifetimes(times) or rm.Events(ages for each system).")
    return names


def definition_of(model: Any) -> Any:
    """Return a model's name if it is built in, and otherwise a CustomModel."""
    if isinstance(model, str | CustomModel):
        return model
    for name, family in FAMILIES.items():
        if model is type(family.example):
            return name
    if hasattr(model, "logsf"):
        is_family = hasattr(model, "logpdf") and hasattr(model, "shapes")
        require(is_family, "Give a continuous SciPy family itself, such as scipy.stats.fisk.")
        return from_scipy(model)
    return CustomModel(model)


def family_of(model: Any, data: Lifetimes | Events) -> Family:
    suitable, model = models_for(data), definition_of(model)
    if isinstance(model, CustomModel):
        return custom_family(model, data)
    fault = (
        f"{model!r} does not suit this data" if model in FAMILIES else f"Unknown model {model!r}"
    )
    hint = " To fit the times between failures, use events.gaps()." * isinstance(data, Events)
    require(model in suitable, f"{fault}. Choose from: {', '.join(suitable)}.{hint}")
    return FAMILIES[model]


@quietly
def likelihood_of(family: Family, data: Lifetimes | Events) -> Likelihood:
    """Use the family's scan where its argument holds, and otherwise the wide search."""
    scannable = family.scanner and family.scanner.suits(data.sample)
    return (family.scanner if scannable else WideLikelihood)(family, data)
