"""Models of your own: a plain function, or one of SciPy's families."""

import inspect
from collections.abc import Callable, Mapping
from dataclasses import KW_ONLY, dataclass, field, replace
from typing import Any, Self

import numpy as np

from .._common import Array, quietly, require
from ..data import Events, Lifetimes
from ._checks import as_numbers
from ._family import Family
from .base import Distribution, Model, Process
from .reference.wide_likelihood import WideLikelihood, typical_age

Formula = Callable[..., Any]


@dataclass(frozen=True, eq=False)
class CustomModel:
    """A model given by its cumulative hazard H(t), or for repairable systems its expected count.

    Parameters
    ----------
    function : callable
        ``function(t, a, b, ...)`` in plain NumPy. It must be 0 at t = 0 and never fall.
    bounds : dict, optional
        A (low, high) pair for each parameter that is not simply positive. None is no limit.
    name : str, optional
        By default, the function's.
    hazard : callable, optional
        The exact derivative of `function` by t. Without it, differences are used.
    parameters : list of str, optional
        The parameters' names. By default, those of the arguments of `function` after the first.

    Examples
    --------
    >>> def cured(t, share, rate):
    ...     return -np.log1p(share * np.expm1(-rate * t))
    >>> CustomModel(cured, bounds={"share": (0, 1)}).parameters
    ['share', 'rate']
    """

    function: Formula
    bounds: Mapping[str, tuple[float | None, float | None]] | None = None
    _: KW_ONLY
    name: str = ""
    hazard: Formula | None = None
    parameters: list[str] = field(default_factory=list)

    def __post_init__(self) -> None:
        require(callable(self.function), "A model must be a name, a function or a SciPy family.")
        require(self.hazard is None or callable(self.hazard), "hazard must be a function, or None.")
        require(isinstance(self.name or "", str), f"name must be text, not {self.name!r}.")
        bounds = self.bounds or {}
        require(isinstance(bounds, Mapping), "bounds must be a dict, such as {'share': (0, 1)}.")
        name = self.name or getattr(self.function, "__name__", "custom").strip("<>")
        parameters = self.parameters or _positional_arguments(self.function)[1:]
        require(parameters, f"{name} must take the age, then each parameter by name: f(t, a, b).")
        named = np.iterable(parameters) and all(isinstance(each, str) for each in parameters)
        require(named, "parameters must be a list of names.")
        # This is how a frozen dataclass fills in a default.
        object.__setattr__(self, "name", name)
        object.__setattr__(self, "parameters", parameters)
        for key in bounds:
            known = ", ".join(parameters)
            require(key in parameters, f"{name} has no parameter {key!r}. It has: {known}.")
            self._range(key)

    def __reduce_ex__(self, protocol: Any) -> Any:
        """Pickle cannot store our local functions, so it stores the call that made them."""
        return getattr(self, "_made_by", None) or super().__reduce_ex__(protocol)

    def _remade_by(self, maker: Callable[..., "CustomModel"], *arguments: Any) -> Self:
        object.__setattr__(self, "_made_by", (maker, arguments))
        return self

    def _range(self, name: str) -> tuple[float, float]:
        pair = (self.bounds or {}).get(name, (0, None))
        advice = f"The bounds of {name} must be a pair (low, high), with low below high."
        require(np.asarray(pair, dtype=object).shape == (2,), advice)
        ends = -np.inf if pair[0] is None else pair[0], np.inf if pair[1] is None else pair[1]
        low, high = as_numbers(f"Each bound of {name}", ends).tolist()
        require(low < high, advice)
        return low, high


def _positional_arguments(function: Formula) -> list[str]:
    arguments = inspect.signature(function).parameters.values()
    return [a.name for a in arguments if a.kind in (a.POSITIONAL_ONLY, a.POSITIONAL_OR_KEYWORD)]


def from_scipy(family: Any) -> CustomModel:
    """Wrap a continuous SciPy family, with `loc` at 0."""

    def cumulative(t: Array, *params: Array) -> Array:
        return -family.logsf(t, *params[:-1], scale=params[-1])

    def hazard(t: Array, *params: Array) -> Array:
        return np.exp(family.logpdf(t, *params[:-1], scale=params[-1]) + cumulative(t, *params))

    shapes = (family.shapes or "").replace(",", " ").split()
    # SciPy's own families list their ranges, though only privately.
    bounds = {s.name: tuple(s.endpoints) for s in getattr(family, "_shape_info", list)()}
    name = family.name or "custom"
    model = CustomModel(cumulative, bounds, name=name, hazard=hazard, parameters=[*shapes, "scale"])
    return model._remade_by(from_scipy, family)


@dataclass(frozen=True, eq=False, repr=False)
class _Custom(Model):
    definition: CustomModel
    values: dict[str, Any]
    _typical_age: float = 0.0

    def __post_init__(self) -> None:
        """The ranges have been checked by whoever chose the values."""

    def __getattr__(self, name: str) -> Any:
        if name in vars(self).get("values", {}):
            return self.values[name]
        raise AttributeError(f"This model has no attribute {name!r}")

    def __repr__(self) -> str:
        values = ", ".join(f"{name}={value!r}" for name, value in self.values.items())
        return f"{self.definition.name}({values})"

    @property
    def _params(self) -> dict[str, Any]:
        return self.values

    def _with(self, params: Any) -> Self:
        return type(self)(
            self.definition, dict(zip(self.values, params, strict=True)), self._typical_age
        )

    def _cumulative(self, t: Array) -> Array:
        return np.where(t == 0, 0.0, self._call(self.definition.function, t))

    def _hazard(self, t: Array) -> Array:
        exact = self.definition.hazard
        return self._call(exact, t) if exact else super()._hazard(t)

    def _step(self, t: Array) -> Array:
        # Far below the typical age H is tiny and often badly rounded, so the step is wider there.
        return np.clip(1e-4 * np.sqrt(self._typical_age / t), 1e-4, 0.03)

    def _call(self, formula: Formula, t: Array) -> Array:
        # The copy is for a formula that works in place.
        return formula(np.array(t, dtype=float), *map(np.array, self.values.values()))


class CustomDistribution(_Custom, Distribution):
    """A lifetime distribution made from a function of your own."""


class CustomProcess(_Custom, Process):
    """A failure process made from a function of your own."""


@quietly
def custom_family(definition: CustomModel, data: Lifetimes | Events) -> Family:
    """Check a user's model at many values of its parameters, and make it a family."""
    kind = CustomProcess if isinstance(data, Events) else CustomDistribution
    ranges = {name: definition._range(name) for name in definition.parameters}
    family = Family(definition.name, kind(definition, dict.fromkeys(ranges, 1.0)), ranges)
    likelihood = WideLikelihood(family, data)
    trials = likelihood.to_theta(likelihood.scattered(256).T)
    ages = np.quantile(likelihood.grid, np.linspace(0, 1, 12) ** 3)
    definition = _vectorized(definition, ages, trials)
    example = kind(definition, family.example._params, typical_age(data.sample))
    _check_shape(example._with(trials[..., None]), ages)
    return replace(family, example=example)


@quietly
def _vectorized(definition: CustomModel, ages: Array, trials: Array) -> CustomModel:
    """Return a definition whose formulas take arrays: the same one, if they already do."""
    function = _on_arrays(definition.function, definition.name, ages, trials)
    hazard = definition.hazard and _on_arrays(definition.hazard, "hazard", ages, trials)
    if function is definition.function and hazard is definition.hazard:
        return definition
    wrapped = replace(definition, function=function, hazard=hazard)
    return wrapped._remade_by(_vectorized, definition, ages, trials)


def _on_arrays(formula: Formula, name: str, ages: Array, trials: Array) -> Formula:
    """Return the quickest form of a formula that takes many ages and many parameters at once."""

    def one_number(*arguments: float) -> float:
        try:
            value = formula(*map(float, arguments))
        except (ArithmeticError, ValueError):  # where NumPy would give NaN, `math` raises
            return np.nan
        return np.nan if isinstance(value, complex) else value

    def one_model_at_a_time(t: Array, *params: Array) -> Array:
        t, *columns = np.broadcast_arrays(t, *params)
        if all(np.size(each) == 1 for each in params):
            return np.reshape(formula(t.flatten(), *(each.flat[0] for each in params)), t.shape)
        rows = zip(
            t.reshape(-1, t.shape[-1]), *(each[..., 0].flat for each in columns), strict=True
        )
        return np.reshape([formula(row.copy(), *rest) for row, *rest in rows], t.shape)

    trials = trials[:, :32]
    problem, shape = None, ages.shape
    for form in formula, one_model_at_a_time, np.vectorize(one_number, otypes=[float]):
        try:
            singly = [form(ages.copy(), *trial) for trial in trials.T]
            shape = np.shape(singly)[1:]
            if shape != ages.shape:
                break  # no other form would mend that
            together = form(ages.copy(), *trials[..., None].copy())
            same = np.shape(together) == np.shape(singly)
            if same and np.allclose(together, singly, equal_nan=True):
                return form
        except Exception as error:
            problem = problem or error
    require(
        shape == ages.shape,
        f"{name} returned shape {shape} for {len(ages)} ages. Return one number an age.",
    )
    raise ValueError(f"{name} could not be called: {problem!r}. Correct it.") from problem


def _check_shape(model: _Custom, ages: Array) -> None:
    """Refuse a function that is no cumulative hazard at any of the trial parameters."""
    name, function = model.definition.name, model.definition.function
    values = model._call(function, ages)
    require(not np.iscomplexobj(values), f"{name} returns complex numbers. Check its formula.")
    finite = np.isfinite(values).all(1)
    require(finite.any(), f"{name} returns NaN or infinity at the data's ages. Check its formula.")
    rising = finite & (np.diff(values) >= 0).all(1) & (values[:, -1] > values[:, 0])
    require(
        rising.any(),
        f"{name} falls with age, or stays level. Give the cumulative hazard, −ln S(t), which "
        "rises: not the reliability, the density or the hazard.",
    )
    at_zero, near_zero = model._call(function, np.array([0, 1e-150])).T
    start = np.where(np.isnan(at_zero), near_zero, at_zero)  # sin(t)/t is NaN at 0, and harmless
    off = np.abs(start) > 1e-9 * np.maximum(np.abs(values[:, -1]), 1e-3)
    require(
        off[rising].mean() < 0.25,
        f"{name} is not 0 at age 0, as a cumulative hazard must be. Subtract its value there; a "
        "SciPy family must lie on t > 0.",
    )
    if model.definition.hazard:
        ratios = (model._hazard(ages) / Model._hazard(model, ages))[rising]
        agrees = not np.nanmedian(np.abs(ratios - 1)) > 1e-2
        require(agrees, f"hazard is not the derivative of {name}. Correct it, or leave it out.")
