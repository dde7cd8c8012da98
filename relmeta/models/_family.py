"""A family: a model whose parameters are still to be chosen, each within a range."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from numbers import Real
from typing import Any

import numpy as np
from scipy.special import expit, logit

from .._common import Array, quietly, require, require_numbers
from ..data import Sample
from .base import Model


@dataclass(frozen=True, eq=False)
class Family:
    """What `fit` needs to know of a model.

    Attributes
    ----------
    name : str
        What `fit` and `compare` call it.
    example : Model
        Any member of the family.
    ranges : dict
        The (low, high) of each parameter that is to be estimated.
    time_powers : tuple, optional
        For each parameter, the power of time in its unit: 1 for a scale, -1 for a rate, 0 for a
        shape. A parameter's name stands for minus its value: "beta" for λ₁ in λ₁ t^β. For a
        parameter of any sign, such as the lognormal's mu, give the power of its exponential.
        Times are then divided by the longest before a search, so that their unit cannot matter.
        With no powers, times are used as they are.
    scanner : subclass of RidgeLikelihood, optional
        The model's own scan for every peak. With none, the reference is the wide search.
    one_peak : bool, optional
        True if ℓ is known to have a single peak. The wide search then starts from 128 points,
        and not from 4,096 or more.
    slant : float, optional
        The second parameter must be at least this times the first.
    note : str, optional
        Shown with every fit.
    fixed : dict, optional
        The parameters that are not estimated, with their values.
    """

    # Checkpoint keys hash these fields, in this order.
    name: str
    example: Model
    ranges: dict[str, tuple[float, float]]
    time_powers: tuple[int | str, ...] = ()
    scanner: Any = None
    one_peak: bool = False
    slant: float = 0.0
    note: str = ""
    fixed: dict[str, float] = field(default_factory=dict)

    @cached_property
    def names(self) -> list[str]:
        return list(self.ranges)

    @property
    def data_type(self) -> type:
        return self.example._data_type

    @property
    def positive(self) -> Array:
        return np.array([low == 0 for low, _ in self.ranges.values()])

    def all_params(self, theta: Any) -> dict[str, Any]:
        """Name the parameters, with the fixed ones in their places."""
        return self.example._params | dict(zip(self.names, theta, strict=True)) | self.fixed

    def model(self, theta: Any) -> Any:
        return self.example._with(self.all_params(theta).values())

    def checked_model(self, theta: Any) -> Any:
        model = self.model(theta)
        model.__post_init__()
        for value, (name, (low, high)) in zip(theta, self.ranges.items(), strict=True):
            require_numbers(**{name: value})
            require(low <= value <= high, f"{name} must lie between {low:g} and {high:g}.")
        return model

    def loglik(self, theta: Array, sample: Sample) -> Array:
        """Return ℓ for each column of parameters."""
        return self.model(theta[..., None])._loglik(sample)

    def fixing(self, fixed: Mapping[str, float] | None) -> "Family":
        """Return the smaller family in which some parameters have set values."""
        if fixed is None or (isinstance(fixed, Mapping) and not fixed):
            return self
        require(isinstance(fixed, Mapping), "fixed must be a dict, such as {'shape': 2}.")
        for name, value in fixed.items():
            known = ", ".join(self.names)
            require(name in self.ranges, f"{self.name} has no parameter {name!r}. It has: {known}.")
            low, high = self.ranges[name]
            valid = isinstance(value, Real) and np.isfinite(float(value)) and low <= value <= high
            require(valid, f"{name} must be fixed between {low:g} and {high:g}, not at {value!r}.")
        ranges = {name: span for name, span in self.ranges.items() if name not in fixed}
        require(ranges, "Every parameter is fixed, so there is nothing to fit. Leave one free.")
        if self.slant:
            first, second = self.names
            above = self.slant * fixed.get(first, 0), fixed.get(second, np.inf) / self.slant
            ranges = {second: (above[0], np.inf)} if first in fixed else {first: (0, above[1])}
        values = {name: float(value) for name, value in fixed.items()}
        return replace(self, ranges=ranges, time_powers=(), scanner=None, slant=0, fixed=values)

    @cached_property
    def cone(self) -> Array:
        """The matrix that maps parameters within their ranges onto the valid ones."""
        return np.eye(len(self.names)) + self.slant * np.eye(len(self.names), k=-1)

    @quietly
    def to_free(self, theta: Array) -> Array:
        """Stretch each parameter's range over the whole line: for a positive one, take its log."""
        rows = []
        for value, (low, high) in zip(theta, self.ranges.values(), strict=True):
            if np.isfinite(low) and np.isfinite(high):
                rows.append(logit((value - low) / (high - low)))
            elif np.isfinite(low):
                rows.append(np.log(value - low))
            else:
                rows.append(-np.log(high - value) if np.isfinite(high) else value)
        return np.array(rows)

    @quietly
    def from_free(self, free: Array) -> Array:
        rows = []
        for value, (low, high) in zip(free, self.ranges.values(), strict=True):
            if np.isfinite(low) and np.isfinite(high):
                rows.append(low * expit(-value) + high * expit(value))
            elif np.isfinite(low):
                rows.append(low + np.exp(value))
            else:
                rows.append(high - np.exp(-value) if np.isfinite(high) else value)
        return np.array(rows)

    def free_in_unit(self, theta: Array, unit: float) -> Array:
        """Return the free values for times multiplied by `unit`. They cannot overflow."""
        free = self.to_free(theta)
        for row, power in enumerate(self.time_powers):
            exponent = -theta[self.names.index(power)] if isinstance(power, str) else power
            free[row] += exponent * np.log(unit)
        return free

    def rescaled(self, theta: Array, unit: float) -> Array:
        return self.from_free(self.free_in_unit(theta, unit)) if self.time_powers else theta
