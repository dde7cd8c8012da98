"""The built-in models, and the way from any model and record to their likelihood.

To build in another model:

1. Write its class, as in textbook.py. It needs only its parameters and `_cumulative`.
2. Add an entry to `_BUILT_IN`, below. `Family` explains the keywords.
3. Import the class in models/__init__.py, and list it in `__all__`.
"""

from collections.abc import Mapping
from dataclasses import fields
from typing import Any

import numpy as np

from .._common import quietly, require
from ..data import Events, Lifetimes
from . import glfr, nhpp, textbook, wave
from ._family import Family
from .base import Model
from .custom import CustomModel, custom_family, from_scipy
from .reference.glfr_scan import GLFRLikelihood
from .reference.likelihood import Likelihood
from .reference.nhpp_scan import ImprovedNHPPLikelihood
from .reference.textbook_scan import ExponentialLikelihood, PowerLawLikelihood, WeibullLikelihood
from .reference.wave_scan import WaveIILikelihood, WaveILikelihood
from .reference.wide_likelihood import WideLikelihood


def _family(name: str, model: type[Model], **keywords: Any) -> Family:
    """Make a model's family. The keywords are the optional fields of `Family`."""
    names = [field.name for field in fields(model)]
    ranges = {key: (-np.inf if key in model._any_sign else 0.0, np.inf) for key in names}
    return Family(name, model._unchecked([1.0] * len(names)), ranges, **keywords)


UNIT_NOTE = (
    "Type I depends on the unit of time: the same failures in hours and in days give different "
    "models. Report the unit with the estimate."
)
_BUILT_IN = (
    _family(
        "exponential",
        textbook.Exponential,
        time_powers=(-1,),
        scanner=ExponentialLikelihood,
        one_peak=True,
    ),
    _family(
        "weibull", textbook.Weibull, time_powers=(0, 1), scanner=WeibullLikelihood, one_peak=True
    ),
    _family("lognormal", textbook.Lognormal, time_powers=(1, 0), one_peak=True),
    _family("gamma", textbook.Gamma, time_powers=(0, 1), one_peak=True),
    _family("loglogistic", textbook.Loglogistic, time_powers=(0, 1), one_peak=True),
    _family("glfr", glfr.GLFR, time_powers=(-1, -2, 0), scanner=GLFRLikelihood),
    _family("wave-1", wave.WaveI, scanner=WaveILikelihood, note=UNIT_NOTE),
    _family(
        "wave-2",
        wave.WaveII,
        time_powers=(-1, -1),
        scanner=WaveIILikelihood,
        slant=wave.DEEPEST_DIP,
    ),
    _family(
        "poisson", textbook.Poisson, time_powers=(-1,), scanner=ExponentialLikelihood, one_peak=True
    ),
    _family(
        "power-law",
        textbook.PowerLaw,
        time_powers=("beta", 0),
        scanner=PowerLawLikelihood,
        one_peak=True,
    ),
    _family(
        "improved-nhpp",
        nhpp.ImprovedNHPP,
        time_powers=(-1, "beta", 0),
        scanner=ImprovedNHPPLikelihood,
    ),
)
FAMILIES = {family.name: family for family in _BUILT_IN}


def models_for(data: object) -> list[str]:
    """Return the names of the built-in models that suit `data`, which is Lifetimes or Events."""
    names = [name for name, family in FAMILIES.items() if isinstance(data, family.data_type)]
    require(
        names,
        "data must be rm.Lifetimes(times) or rm.Events(ages for each system). To read a file or "
        "a table, use rm.read_data.",
    )
    return names


def definition_of(model: Any) -> Any:
    """Return a model's name if it is built in, and otherwise a CustomModel."""
    if isinstance(model, str | CustomModel):
        return model
    for name, family in FAMILIES.items():
        if model is type(family.example):
            return name
    if isinstance(model, type) and issubclass(model, Model):
        raise ValueError(f"{model.__name__} is not built in. Add it to models/catalogue.py.")
    if hasattr(model, "logsf"):
        is_family = hasattr(model, "logpdf") and hasattr(model, "shapes")
        require(is_family, "Give a continuous SciPy family itself, such as scipy.stats.fisk.")
        return from_scipy(model)
    return CustomModel(model)


def member_of(model: Any, parameters: Any) -> Model:
    """Return the distribution that a model is at these values, given as a dict."""
    definition = definition_of(model)
    if isinstance(definition, str):
        require(
            definition in FAMILIES, f"Unknown model {model!r}. Choose from: {', '.join(FAMILIES)}."
        )
        family = FAMILIES[definition]
    else:  # a function is checked at the ages of some record
        family = custom_family(definition, Lifetimes([1, 2, 3]))
    named = isinstance(parameters, Mapping) and set(parameters) == set(family.names)
    require(named, f"With model=, truth must be a dict of: {', '.join(family.names)}.")
    return family.checked_model([parameters[name] for name in family.names])


def model_and_parameters(member: Any) -> tuple[Any, dict[str, float]]:
    """Take a distribution or process apart: what `fit` takes as its model, and its parameters."""
    require(
        isinstance(member, Model),
        "truth must be a distribution or process, such as rm.Weibull(2, 100). For a function of "
        "your own, give it as model=, with its parameters as a dict.",
    )
    definition = getattr(member, "definition", None) or definition_of(type(member))
    return definition, {name: float(value) for name, value in member._params.items()}


def family_of(model: Any, data: Lifetimes | Events) -> Family:
    """Return the family of anything that `fit` takes as a model, if it suits the data."""
    suitable, model = models_for(data), definition_of(model)
    if isinstance(model, CustomModel):
        return custom_family(model, data)
    if model in suitable:
        return FAMILIES[model]
    fault = f"Unknown model {model!r}"
    if model in FAMILIES:
        fault = f"{model!r} does not suit this data"
    advice = f"Choose from: {', '.join(suitable)}."
    if isinstance(data, Events):
        advice += " To fit the times between failures, use events.gaps()."
    raise ValueError(f"{fault}. {advice}")


@quietly
def likelihood_of(family: Family, data: Lifetimes | Events) -> Likelihood:
    """Use the family's scan where its argument holds, and otherwise the wide search."""
    scannable = family.scanner and family.scanner.suits(data.sample)
    return (family.scanner if scannable else WideLikelihood)(family, data)
