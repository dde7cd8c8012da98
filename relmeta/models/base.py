"""A model is its cumulative hazard. Everything else follows, and may be given a quicker form."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, fields
from numbers import Real
from typing import Any, ClassVar, Self

import numpy as np
from numpy.typing import ArrayLike

from .._common import Array, Seed, quietly, require, require_count
from ..data import Events, Lifetimes, Sample
from ._checks import as_generator, as_numbers, as_record_of
from ._numerics import invert, log1mexp
from .reference.climb import derivatives_at

# The score (parameters,) and the second derivatives (parameters, parameters) of ℓ.
Derivatives = tuple[Array, Array]


@dataclass(frozen=True)
class Model:
    """Parameters and formulas. Inside the package the parameters may be columns of values.

    A model must define `_cumulative`. Any other formula is an optional speed-up. Parameters are
    positive, except those named in `_may_be_zero` or `_any_sign`.
    """

    _data_type: ClassVar[type]
    _may_be_zero: ClassVar[tuple[str, ...]] = ()
    _any_sign: ClassVar[tuple[str, ...]] = ()

    def __post_init__(self) -> None:
        for name, value in self._params.items():
            where = f"{type(self).__name__}: {name} must be a finite number"
            finite = isinstance(value, Real) and np.isfinite(float(value))
            require(finite, f"{where}, not {value!r}.")
            if name in self._may_be_zero:
                require(value >= 0, f"{where}, zero or more, not {value!r}.")
            elif name not in self._any_sign:
                require(value > 0, f"{where}, positive, not {value!r}.")

    @classmethod
    def _unchecked(cls, params: Any) -> Self:
        """Make a model with no checks, so that a search may give it whole arrays of values."""
        model = object.__new__(cls)
        vars(model).update(zip([field.name for field in fields(cls)], params, strict=True))
        return model

    @property
    def _params(self) -> dict[str, Any]:
        return vars(self)

    def _with(self, params: Any) -> Self:
        return self._unchecked(params)

    def _cumulative(self, t: Array) -> Array:
        """Return the cumulative hazard H(t), or for a process the expected count M(t)."""
        raise NotImplementedError

    def _hazard(self, t: Array) -> Array:
        """Return h = (H / t) · d ln H / d ln t, by differences. For a power law that is exact."""
        t = np.maximum(t, 1e-150)
        step = self._step(t)
        below, above = self._cumulative(t * np.exp(-step)), self._cumulative(t * np.exp(step))
        slope = np.log(above / below) / (2 * step)
        return np.where(above == below, 0.0, self._cumulative(t) / t * slope)

    def _step(self, t: Array) -> Array | float:
        return 1e-4

    def _log_hazard(self, t: Array) -> Array:
        return np.log(self._hazard(t))

    def _failure_term(self, t: Array) -> Array:
        """Return what a failure at t adds to ℓ."""
        raise NotImplementedError

    def _age_at(self, cumulative: Array) -> Array:
        """Return the age at which H(t) reaches each value."""
        return invert(self._cumulative, cumulative)

    def _loglik(self, sample: Sample) -> Array:
        """The one likelihood, of every model on every kind of record."""
        failures, survivals, _, entries, intervals = sample
        value: Any = 0.0
        if failures.counts.size:
            value = failures.total(self._failure_term(failures.ages))
        if survivals.counts.size:
            value = value - survivals.total(self._cumulative(survivals.ages))
        if intervals.counts.size:
            lower, upper = intervals.ages
            before = np.where(lower > 0, self._cumulative(lower), 0.0)
            value = value + intervals.total(log1mexp(self._cumulative(upper) - before))
        if entries.counts.size:
            unwatched = entries.total(self._cumulative(entries.ages))
            # This cancels against the other terms, so past a point only rounding is left.
            value = np.where(unwatched < 1e6 * entries.counts.sum(), value + unwatched, np.nan)
        return value

    def _exact_derivatives(self, sample: Sample) -> Derivatives | None:
        """Return the derivatives of ℓ on a plain sample, if they have been worked out."""
        return None

    def _derivatives(self, sample: Sample) -> Derivatives:
        if sample.is_plain and (exact := self._exact_derivatives(sample)):
            return exact
        params = np.array(list(self._params.values()), dtype=float)
        sizes = np.where(params == 0, 1 / sample.longest, np.abs(params))

        def loglik(shifts: Array) -> Array:
            return self._with((params + sizes * shifts.T).T[..., None])._loglik(sample)

        score, second = derivatives_at(loglik, np.zeros(len(params)))
        return score / sizes, second / np.outer(sizes, sizes)

    @quietly
    def loglik(self, data: Lifetimes | Events) -> float:
        """Return the log-likelihood ℓ of `data`: Lifetimes, or for a process Events.

        A failure at t adds ln h(t), and a stretch watched from e to t takes H(t) − H(e).
        A failure somewhere in (a, b] is watched to a, and adds ln(1 − exp(−(H(b) − H(a)))).
        """
        return float(self._loglik(self._sample_of(data)))

    @quietly
    def score(self, data: Lifetimes | Events) -> Array:
        """Return ∂ℓ/∂θ on `data`, in the order of the parameters."""
        return self._derivatives(self._sample_of(data))[0]

    @quietly
    def information(self, data: Lifetimes | Events) -> Array:
        """Return the observed information matrix of `data`, −∂²ℓ/∂θ∂θᵀ."""
        return -self._derivatives(self._sample_of(data))[1]

    def _sample_of(self, data: Any) -> Sample:
        return as_record_of(self._data_type, data, type(self).__name__).sample

    @quietly
    def _at(self, formula: Any, t: ArrayLike, at_infinity: float | None = None) -> Array:
        """Evaluate a formula that is zero before time zero."""
        t = as_numbers("t", t)
        values = np.where(t < 0, 0.0, formula(np.clip(t, 0, 1e300)))
        return (values if at_infinity is None else np.where(t == np.inf, at_infinity, values))[()]


class Distribution(Model):
    """A lifetime distribution, with the methods of `scipy.stats` and the hazard."""

    _data_type = Lifetimes

    def _failure_term(self, t: Array) -> Array:
        """Return the log of the density."""
        return self._log_hazard(t) - self._cumulative(t)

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
        return np.exp(self.logpdf(t))

    @quietly
    def logpdf(self, t: ArrayLike) -> Array:
        """Return ln f(t) = ln h(t) − H(t)."""
        t = as_numbers("t", t)
        cumulative = self.cumulative_hazard(t)
        impossible = (t < 0) | (t == np.inf) | (cumulative == np.inf)
        return np.where(impossible, -np.inf, self._at(self._log_hazard, t) - cumulative)[()]

    @quietly
    def ppf(self, q: ArrayLike) -> Array:
        """Return the time by which a share q has failed; NaN outside [0, 1], as in SciPy."""
        q = as_numbers("q", q)
        return np.where((q >= 0) & (q <= 1), self._age_at(-np.log1p(-q)), np.nan)[()]

    @quietly
    def isf(self, q: ArrayLike) -> Array:
        """Return the time that a share q outlives."""
        q = as_numbers("q", q)
        return np.where((q >= 0) & (q <= 1), self._age_at(np.abs(np.log(q))), np.nan)[()]

    def median(self) -> float:
        """Return the age by which half have failed."""
        return float(self.ppf(0.5))

    def mean(self) -> float:
        """Return the mean life, ∫ S(t) dt. It is infinite if the tail is too heavy."""
        return self._expectation(lambda t: t)

    def var(self) -> float:
        """Return the variance of the life, E(T − mean)²."""
        mean = self.mean()
        return self._expectation(lambda t: (t - mean) ** 2) if mean < np.inf else np.inf

    @quietly
    def _expectation(self, function: Callable[[Array], Array]) -> float:
        """Average over H(T), which is a unit exponential whatever the model and its scale."""
        log_levels, step = np.linspace(-40, np.log(600), 20_000, retstep=True)
        levels = np.exp(log_levels)
        terms = function(self._age_at(levels)) * np.exp(log_levels - levels) * step
        # A formula may overflow far out. What matters is whether the terms had died away by then.
        terms = terms[np.isfinite(terms)]
        cut_short = np.exp(-levels[len(terms) - 1]) > 1e-12
        return np.inf if cut_short or terms[-1] > 1e-9 * terms.sum() else float(terms.sum())

    def rvs(
        self, size: int | tuple[int, ...] | None = None, rng: Seed = None, random_state: Seed = None
    ) -> Array:
        """Draw lifetimes, by inverting the cdf.

        Parameters
        ----------
        size : int or tuple of int, optional
            How many, or the shape of the array. By default one.
        rng : int or numpy.random.Generator, optional
            The seed or source of the random numbers.
        random_state : optional
            SciPy's name for `rng`.

        Returns
        -------
        array or float
        """
        if size is not None:
            for length in np.ravel(size).tolist():
                require_count("size", length, least=0)
        return self.ppf(as_generator(random_state if rng is None else rng).random(size))


class Process(Model):
    """A Poisson process for the failures of a system that is repaired to as bad as old."""

    _data_type = Events

    def _failure_term(self, t: Array) -> Array:
        return self._log_hazard(t)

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
        t = as_numbers("t", t)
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
            The seed or source of the random numbers.
        failures : int or sequence of int
            Instead of `ends`: the failure at which each system's record ends.

        Returns
        -------
        Events
            One system for each end, or for each number of failures.
        """
        require((ends is None) != (failures is None), "Give either ends or failures, not both.")
        generator = as_generator(rng)
        # On the scale of M(t) the process is a Poisson process of rate one.
        if failures is not None:
            for count in np.atleast_1d(failures):
                require_count("failures", count)
            stops = None
            marks = [np.cumsum(generator.exponential(size=n)) for n in np.atleast_1d(failures)]
        else:
            stops = np.ravel(as_numbers("ends", ends))
            require(np.all(np.isfinite(stops) & (stops >= 0)), "ends must be finite, not negative.")
            expected = self._cumulative(stops)
            require(expected.sum() < 1e8, "That would be over 10⁸ failures. Use earlier ends.")
            marks = [generator.uniform(0, m, generator.poisson(m)) for m in expected]
        require(marks, "There is no system to simulate. Give an end or a count for at least one.")
        cuts = np.cumsum([len(system) for system in marks])[:-1]
        return Events(
            np.split(self._age_at(np.concatenate(marks)), cuts), stops, source="simulated"
        )
