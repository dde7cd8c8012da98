"""A model is its hazard and its cumulative hazard. The rest follows from those two."""

from collections.abc import Sequence
from dataclasses import dataclass, fields
from numbers import Real
from typing import Any, ClassVar, Self

import numpy as np
from numpy.typing import ArrayLike

from .._common import Array, Seed, require, require_count
from ..data._containers import Events, Lifetimes, Sample
from ._numerics import invert, quietly

# The score (parameters,) and the second derivatives (parameters, parameters) of ℓ.
Derivatives = tuple[Array, Array]


@dataclass(frozen=True)
class Model:
    """Parameters and formulas. Inside the package the parameters may be columns of values."""

    _data_type: ClassVar[type]
    _may_be_zero: ClassVar[tuple[str, ...]] = ()

    def __post_init__(self) -> None:
        for name, value in vars(self).items():
            rule = "zero or more" if name in self._may_be_zero else "positive"
            valid = isinstance(value, Real) and np.isfinite(float(value)) and not value < 0
            require(
                valid and (value != 0 or name in self._may_be_zero),
                f"{type(self).__name__}: {name} must be a finite number, {rule}, not {value!r}.",
            )

    @classmethod
    def _names(cls) -> list[str]:
        return [field.name for field in fields(cls)]

    @classmethod
    def _unchecked(cls, params: Any) -> Self:
        model = object.__new__(cls)
        vars(model).update(zip(cls._names(), params, strict=True))
        return model

    def _hazard(self, t: Array) -> Array:
        raise NotImplementedError

    def _cumulative(self, t: Array) -> Array:
        raise NotImplementedError

    def _derivatives(self, sample: Sample) -> Derivatives:
        raise NotImplementedError

    def _log_hazard(self, t: Array) -> Array:
        return np.log(self._hazard(t))

    def _age_at(self, cumulative: Array) -> Array:
        return invert(self._cumulative, cumulative)

    def _loglik(self, sample: Sample) -> Array:
        return self._log_hazard(sample.failures).sum(-1) - self._cumulative(sample.ends).sum(-1)

    @quietly
    def loglik(self, data: Lifetimes | Events) -> float:
        """Return ℓ = Σ ln h(t) over the failures − Σ H(T) over the ages when watching ended."""
        return float(self._loglik(self._sample_of(data)))

    @quietly
    def score(self, data: Lifetimes | Events) -> Array:
        """Return ∂ℓ/∂θ, in the order of the parameters."""
        return self._derivatives(self._sample_of(data))[0]

    @quietly
    def information(self, data: Lifetimes | Events) -> Array:
        """Return the observed information matrix, −∂²ℓ/∂θ∂θᵀ."""
        return -self._derivatives(self._sample_of(data))[1]

    def _sample_of(self, data: Any) -> Sample:
        kind = self._data_type
        require(isinstance(data, kind), f"{type(self).__name__} needs data as rm.{kind.__name__}.")
        return data._sample()

    @quietly
    def _at(self, formula: Any, t: ArrayLike, at_infinity: float | None = None) -> Array:
        """Evaluate a formula that is zero before time zero."""
        t = np.asarray(t, dtype=float)
        values = np.where(t < 0, 0.0, formula(np.clip(t, 0, 1e300)))
        return (values if at_infinity is None else np.where(t == np.inf, at_infinity, values))[()]


class Distribution(Model):
    """A lifetime distribution, with the methods of `scipy.stats` and the hazard."""

    _data_type = Lifetimes

    def hazard(self, t: ArrayLike) -> Array:
        """Return h(t) = f(t) / S(t)."""
        return self._at(self._hazard, t)

    def cumulative_hazard(self, t: ArrayLike) -> Array:
        """Return H(t) = −ln S(t)."""
        return self._at(self._cumulative, t)

    def sf(self, t: ArrayLike) -> Array:
        """Return the reliability S(t) = exp(−H(t))."""
        return np.exp(-self.cumulative_hazard(t))

    def cdf(self, t: ArrayLike) -> Array:
        """Return F(t) = 1 − exp(−H(t))."""
        return -np.expm1(-self.cumulative_hazard(t))

    def pdf(self, t: ArrayLike) -> Array:
        """Return f(t) = h(t) S(t)."""
        return self._at(lambda t: np.exp(self._log_hazard(t) - self._cumulative(t)), t, 0.0)

    @quietly
    def ppf(self, q: ArrayLike) -> Array:
        """Return the time by which a share q has failed; NaN outside [0, 1], as in SciPy."""
        q = np.asarray(q, dtype=float)
        return np.where((q >= 0) & (q <= 1), self._age_at(-np.log1p(-q)), np.nan)[()]

    def rvs(
        self, size: int | tuple[int, ...] | None = None, rng: Seed = None, random_state: Seed = None
    ) -> Array:
        """Draw lifetimes by inverting the cdf. `random_state` is SciPy's name for `rng`."""
        return self.ppf(np.random.default_rng(random_state if rng is None else rng).random(size))


class Process(Model):
    """A Poisson process for the failures of a system that is repaired to as bad as old."""

    _data_type = Events

    def intensity(self, t: ArrayLike) -> Array:
        """Return λ(t), the failures expected per unit of time at age t."""
        return self._at(self._hazard, t)

    def expected_failures(self, t: ArrayLike) -> Array:
        """Return M(t) = ∫₀ᵗ λ, the failures expected by age t."""
        return self._at(self._cumulative, t)

    @quietly
    def instantaneous_mtbf(self, t: ArrayLike) -> Array:
        """Return 1 / λ(t)."""
        return 1 / self.intensity(t)

    @quietly
    def cumulative_mtbf(self, t: ArrayLike) -> Array:
        """Return t / M(t), which starts at 1 / λ(0)."""
        t = np.asarray(t, dtype=float)
        return np.where(t == 0, self.instantaneous_mtbf(t), t / self.expected_failures(t))[()]

    @quietly
    def simulate(
        self,
        ends: float | Sequence[float] | Array | None = None,
        rng: Seed = None,
        *,
        failures: int | Sequence[int] | Array | None = None,
    ) -> Events:
        """Simulate systems, each watched until a set age or until a set number of failures.

        Parameters
        ----------
        ends : float or sequence of float
            The age at which each system's record ends.
        rng : int or numpy.random.Generator, optional
        failures : int or sequence of int
            Instead of `ends`: the failure at which each system's record ends.
        """
        require((ends is None) != (failures is None), "Give either ends or failures, not both.")
        generator = np.random.default_rng(rng)
        # On the scale of M(t) the process is a Poisson process of rate one.
        if failures is not None:
            for count in np.atleast_1d(failures):
                require_count("failures", count)
            stops = None
            marks = [np.cumsum(generator.exponential(size=n)) for n in np.atleast_1d(failures)]
        else:
            stops = np.atleast_1d(np.asarray(ends, dtype=float))
            require(np.all(np.isfinite(stops) & (stops >= 0)), "ends must be finite, not negative.")
            expected = self._cumulative(stops)
            require(expected.sum() < 1e8, "That would be over 10⁸ failures. Use earlier ends.")
            marks = [generator.uniform(0, m, generator.poisson(m)) for m in expected]
        cuts = np.cumsum([len(system) for system in marks])[:-1]
        return Events(
            np.split(self._age_at(np.concatenate(marks)), cuts), stops, source="simulated"
        )
