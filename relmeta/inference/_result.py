"""The result of a fit, and the questions it can answer."""

import warnings
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.optimize import OptimizeResult

from .._common import Array, Seed, Summarised, quietly, require, require_numbers
from ..data import Events, Lifetimes
from ..models import CLOSE_RIVAL, Likelihood, Scan, as_numbers
from ._intervals import Intervals, IntervalWarning, Quantities
from ._overhaul import Overhaul, cheapest_ages, overhaul_advice
from .goodness import FitCheck, check_fit

if TYPE_CHECKING:
    from matplotlib.figure import Figure

INDICES = ("intensity", "expected_failures", "instantaneous_mtbf", "cumulative_mtbf")
FAR_BEYOND = 3  # times the longest age in the data


@dataclass(frozen=True, eq=False, repr=False)
class Fit(Summarised):
    """A fitted model, as `fit` returns it.

    `params` holds the estimate, and `distribution` the model with those values. `gap` and
    `peaks` compare it with the reference fit. `intervals`, `reliability`, `hazard`, `b_life`,
    `indices` and `overhaul` give confidence intervals, always those of the reference fit.
    They take the model to be right; `check` tests whether it is.

    Attributes
    ----------
    model : str
        The model's name.
    method : str
        How it was fitted: "profile" for the reference, "newton", or a heuristic's name.
    search : scipy.optimize.OptimizeResult or None
        The heuristic's or Newton's own result, which minimised −ℓ.
    """

    model: str
    method: str
    search: OptimizeResult | None
    _likelihood: Likelihood
    _scan: Scan
    _reference: "Fit | None"

    @property
    def data(self) -> Lifetimes | Events:
        """The record to which the model was fitted."""
        return self._likelihood.data

    @property
    def reference(self) -> "Fit":
        """The deterministic fit of the same model to the same data."""
        return self._reference or self

    @property
    def params(self) -> dict[str, float]:
        """Every parameter's value, the fixed ones included."""
        return self._likelihood.family.all_params(self._likelihood.to_params(self._theta).tolist())

    @property
    def fixed(self) -> dict[str, float]:
        """The parameters that were set with ``fixed=``, and so not estimated."""
        return dict(self._likelihood.family.fixed)

    @property
    def distribution(self) -> Any:
        """The fitted distribution or process, such as ``GLFR(alpha, beta, gamma)``."""
        require(self._representable, "A parameter is beyond a float's range. Use a larger unit.")
        return self.model_with()

    def model_with(self, **params: float) -> Any:
        """Return the fitted distribution or process, with the parameters in `params` changed."""
        family, values = self._likelihood.family, self.params | params
        require(set(params) <= set(family.names), f"Choose from: {', '.join(family.names)}.")
        return family.checked_model([values[name] for name in family.names])

    @property
    def loglik(self) -> float:
        """The log-likelihood ℓ at `params`."""
        if self.search is not None:
            return -float(self.search.fun)
        return float(self._scan.peaks.values[0] + self._likelihood.offset)

    @property
    def gap(self) -> float:
        """How far this fit's log-likelihood is below the reference's: ℓ(reference) − ℓ.

        It is 0 for the reference itself. Under 0.001, a search has as good as reached the
        reference; more means that it stopped short, or on a lower peak. A negative gap means
        that it found a higher point, which the reference missed or does not count as a peak.
        """
        return self.reference.loglik - self.loglik

    @property
    def aic(self) -> float:
        """2k − 2ℓ, for k parameters."""
        return 2 * len(self._theta) - 2 * self.loglik

    @property
    def aicc(self) -> float:
        """AIC + 2k(k + 1) / (n − k − 1), for n units, or n failures of repairable systems."""
        k = len(self._theta)
        return self.aic + 2 * k * (k + 1) / (self._size - k - 1) if self._size > k + 1 else np.inf

    @property
    def bic(self) -> float:
        """k ln n − 2ℓ, with n as for `aicc`."""
        return len(self._theta) * float(np.log(self._size)) - 2 * self.loglik

    @property
    def peaks(self) -> pd.DataFrame:
        """The local maxima of the likelihood that the reference found, highest first.

        There is a row for each, with the estimated parameters and `loglik`. The first is the
        reference's estimate, whichever method made this fit. The rest are rival peaks, on which
        a search can get stuck; the data do not rule out one within 1.92 of the top. A maximum on
        an edge, such as α = 0, counts. One more than 5 below the top may be left out.
        """
        return self._listed(self._scan.peaks.points, self._scan.peaks.values)

    def profile(self, depth: float = 8.0) -> pd.DataFrame:
        """Return the best parameters and `loglik` as one parameter varies: ``attrs["along"]``.

        That is the parameter which the reference scans, or else the first. The table reaches
        at least `depth` below the top, where the likelihood falls that far.
        """
        require_numbers(depth=depth)
        require(depth >= 0, f"depth is a fall in ℓ, such as 8. It cannot be {depth}.")
        along, ridge = self._likelihood.profile(self._scan, depth)
        table = self._listed(ridge.points, ridge.values)
        table.attrs["along"] = along
        return table

    def search_problem(self) -> tuple[Callable[[Array], Array], Array]:
        """Return what the heuristics minimise, and the box that they search.

        The function takes an array (coordinates, ...) and gives ℓ's shortfall from the reference.
        """
        likelihood, top = self._likelihood, self.reference.loglik

        def shortfall(points: Array) -> Array:
            columns = likelihood.complete(np.reshape(points, (len(points), -1)))
            values = likelihood.evaluate(columns) + likelihood.offset
            return (top - values).reshape(np.shape(points)[1:])

        return shortfall, likelihood.box.copy()

    @cached_property
    def notes(self) -> tuple[str, ...]:
        """What a careful reader should know about this fit, in plain sentences."""
        if self.search is not None:
            about_reference = (f"Reference fit: {note}" for note in self.reference.notes)
            stopped = [] if self.search.success else [self.search.message]
            return (self._verdict(), *stopped, *about_reference)
        likelihood, values = self._likelihood, self._scan.peaks.values
        notes = [*self.data.notes, *self._scan.notes]
        if edge := likelihood.edge(self._theta):
            notes.append(f"The estimate is on an edge: {edge}. Wald intervals do not apply.")
        elif self._intervals.why_not_wald:
            notes.append("The parameters cannot be told apart: ℓ is flat along some direction.")
        else:
            notes += likelihood.wald_doubt()
        if len(values) > 1 and values[0] - values[1] < CLOSE_RIVAL:
            rival = ", ".join(f"{k} = {v:.3g}" for k, v in self.peaks.iloc[1, :-1].items())
            notes.append(
                f"A rival peak ({rival}) is only {values[0] - values[1]:.2g} lower in "
                "log-likelihood, so the data do not rule it out. Profile intervals allow for it; "
                "Wald intervals do not."
            )
        if not self._representable:
            notes.append("A parameter is beyond a float's range and shows as 0 or inf.")
        notes += [*likelihood.notes(self._theta, values[0]), likelihood.family.note]
        return tuple(filter(None, notes))

    def intervals(self, level: float = 0.95, kind: str = "wald", **options: Any) -> pd.DataFrame:
        """Return confidence intervals for the estimated parameters.

        For a positive parameter the Wald interval is θ · exp(±z · se / θ), as in the papers. On
        small samples it can cover far less often than `level` says: prefer ``kind="profile"``.

        Parameters
        ----------
        level : float
            The confidence level, between 0 and 1.
        kind : {"wald", "profile", "bootstrap"}
            From the curvature of ℓ at its peak, from the profile likelihood, or from refits to
            simulated records. Where the kind asked for does not apply, an `IntervalWarning`
            says why, and profile intervals are given.
        **options
            For the bootstrap: `rng`, a seed or a Generator; and `resamples`, 499 by default.

        Returns
        -------
        pandas.DataFrame
            `estimate`, `lower` and `upper` for each parameter. ``attrs["kind"]`` is the kind
            used, and ``attrs["notes"]`` holds the warnings.
        """
        family, unit = self._likelihood.family, self._likelihood.unit
        names = pd.Index(family.names, name="parameter")

        def free_values(theta: Array) -> Array:
            return family.free_in_unit(theta, unit)

        return self._table(free_values, names, level, kind, options, restore=family.from_free)

    def reliability(
        self,
        t: ArrayLike,
        level: float = 0.95,
        kind: str = "wald",
        *,
        given: float = 0.0,
        **options: Any,
    ) -> pd.DataFrame:
        """Return S(t) = exp(−H(t)). Its interval is found for ln H, so it stays in [0, 1].

        Parameters
        ----------
        t : float or array
            The ages, in the data's unit of time.
        level : float
            The confidence level, between 0 and 1.
        kind : {"wald", "profile", "bootstrap"}
            How the interval is found: see `intervals`.
        given : float
            An age that the unit is known to have reached. The result is then S(t) / S(given).
        **options
            `rng` and `resamples`, for the bootstrap.

        Returns
        -------
        pandas.DataFrame
            `estimate`, `lower` and `upper` for each age.
        """
        self._needs(Lifetimes, "reliability")
        ages = _ages(t)
        require_numbers(given=given)
        require(0 <= given <= ages.min(), f"given must lie between 0 and t, and is {given}.")
        index = pd.Index(ages, name="time")
        table = self._table(self._log_hazard_borne(given, ages), index, level, kind, options)
        table[:] = np.exp(-table[["estimate", "upper", "lower"]].to_numpy())
        return table

    def hazard(
        self, t: ArrayLike, level: float = 0.95, kind: str = "wald", **options: Any
    ) -> pd.DataFrame:
        """Return the hazard h(t), or for repairable systems the intensity.

        Parameters
        ----------
        t : float or array
            The ages, in the data's unit of time.
        level : float
            The confidence level, between 0 and 1.
        kind : {"wald", "profile", "bootstrap"}
            How the interval is found: see `intervals`.
        **options
            `rng` and `resamples`, for the bootstrap.

        Returns
        -------
        pandas.DataFrame
            `estimate`, `lower` and `upper` for each age.
        """
        index = pd.Index(_ages(t), name="time")
        return self._table(self._log_curve("hazard", _ages(t)), index, level, kind, options)

    def b_life(
        self, percent: ArrayLike = 10, level: float = 0.95, kind: str = "wald", **options: Any
    ) -> pd.DataFrame:
        """Return the age by which `percent` per cent of units have failed: B10 for 10.

        Parameters
        ----------
        percent : float or array
            Between 0 and 100. At 50 the age is the median life.
        level : float
            The confidence level, between 0 and 1.
        kind : {"wald", "profile", "bootstrap"}
            How the interval is found: see `intervals`.
        **options
            `rng` and `resamples`, for the bootstrap.

        Returns
        -------
        pandas.DataFrame
            `estimate`, `lower` and `upper` for each percentage.
        """
        self._needs(Lifetimes, "b_life")
        shares = np.ravel(as_numbers("percent", percent))
        require(np.all((shares > 0) & (shares < 100)), "percent must lie between 0 and 100.")
        index = pd.Index(shares, name="percent")
        table = self._table(self._log_lives(shares), index, level, kind, options)
        longest = self.data.sample.longest
        table.attrs["notes"] += tuple(
            f"B{share:g} is far beyond the data, which end at {longest:.4g}. It rests on the "
            "model's shape alone."
            for share in table.index[table["estimate"] > FAR_BEYOND * longest]
        )
        return table

    def indices(
        self, t: ArrayLike, level: float = 0.95, kind: str = "wald", **options: Any
    ) -> pd.DataFrame:
        """Return λ(t), M(t), the instantaneous MTBF 1/λ(t) and the cumulative MTBF t/M(t).

        Parameters
        ----------
        t : float or array
            The ages, in the data's unit of time.
        level : float
            The confidence level, between 0 and 1.
        kind : {"wald", "profile", "bootstrap"}
            How the interval is found: see `intervals`.
        **options
            `rng` and `resamples`, for the bootstrap.

        Returns
        -------
        pandas.DataFrame
            `estimate`, `lower` and `upper`. For one age the rows are the four indices; for
            several, (time, index).
        """
        self._needs(Events, "indices")
        ages = _ages(t)
        require(np.all(ages > 0), "The indices need ages above zero.")

        def logs(theta: Array) -> Array:
            both = [
                self._likelihood.predict(curve, ages, theta).T for curve in ("hazard", "cumulative")
            ]
            return np.log(np.vstack(both))

        found = self._table(logs, pd.RangeIndex(2 * len(ages)), level, kind, options)
        rate, count = np.split(found.to_numpy(), 2)
        with np.errstate(divide="ignore"):  # a reciprocal swaps the lower and upper limits
            mtbfs = 1 / rate[:, [0, 2, 1]], ages[:, None] / count[:, [0, 2, 1]]
        index = pd.MultiIndex.from_product([ages, INDICES], names=["time", "index"])
        values = np.stack([rate, count, *mtbfs], axis=1).reshape(-1, 3)
        table = pd.DataFrame(values, index if np.ndim(t) else index.droplevel(0), found.columns)
        table.attrs = found.attrs
        return table

    def overhaul(
        self,
        repair_cost: float,
        overhaul_cost: float,
        level: float = 0.95,
        kind: str = "profile",
        **options: Any,
    ) -> Overhaul:
        """Return the overhaul age T that minimises (repair_cost · M(T) + overhaul_cost) / T.

        An overhaul is taken to make the system as good as new. The least cost rate is where
        T λ(T) − M(T) = overhaul_cost / repair_cost.

        Parameters
        ----------
        repair_cost, overhaul_cost : float
            The cost of one repair and of one overhaul, in the same currency.
        level : float
            The confidence level, between 0 and 1.
        kind : {"wald", "profile", "bootstrap"}
            How the interval is found: see `intervals`.
        **options
            `rng` and `resamples`, for the bootstrap.

        Returns
        -------
        Overhaul
            With the best `age`, its `lower` and `upper` limits, and the `cost_rate`.
        """
        self._needs(Events, "overhaul")
        require_numbers(repair_cost=repair_cost, overhaul_cost=overhaul_cost)
        costs = np.array([repair_cost, overhaul_cost], dtype=float)
        require(np.all(np.isfinite(costs) & (costs > 0)), "Both costs must be positive numbers.")

        def log_age(theta: Array) -> Array:
            return np.log(cheapest_ages(self._likelihood, theta, overhaul_cost / repair_cost))[None]

        age, lower, upper = self._table(log_age, pd.Index(["age"]), level, kind, options).iloc[0]
        longest = self.data.sample.longest
        # At the best age, and in the long run too, the cost rate is that of the repairs.
        intensity = self.reference.predict(min(age, 1e100 * longest), "hazard")[0]
        cost_rate = float(repair_cost * intensity)
        return Overhaul(age, lower, upper, cost_rate, overhaul_advice(age, lower, upper, longest))

    def predict(self, t: ArrayLike, curve: str = "cumulative") -> Array:
        """Return the fitted cumulative hazard, or the hazard, with no interval.

        Parameters
        ----------
        t : float or array
            The ages, in the data's unit of time.
        curve : {"cumulative", "hazard"}
            H(t) or h(t); for repairable systems, M(t) or λ(t).

        Returns
        -------
        array
            One value for each age.
        """
        return self._likelihood.predict(_curve_name(curve), _ages(t), self._theta)

    def band(self, t: ArrayLike, curve: str = "cumulative") -> Array:
        """Return pointwise 95% profile limits on `predict`, accurate enough for a picture.

        Parameters
        ----------
        t : float or array
            The ages, in the data's unit of time.
        curve : {"cumulative", "hazard"}
            H(t) or h(t); for repairable systems, M(t) or λ(t).

        Returns
        -------
        array
            Two rows, the lower and the upper limits, with a column for each age.
        """
        return np.exp(self._intervals.band(self._log_curve(_curve_name(curve), _ages(t))))

    def check(self, resamples: int | None = None, rng: Seed = None) -> FitCheck:
        """Test whether the model describes the record. Like the intervals, it is the reference's.

        The exposure V(t) is the count of failures that the model expects by age t, among the
        units that were being watched. If the model is right, V(failure age) / V(∞) is uniform, and
        A² measures how far it is from that. This allows for censoring, late entry and rounded
        times. A complete sample also gets the textbook Kolmogorov-Smirnov, Anderson-Darling and
        Cramér-von Mises tests. Every p-value allows for the parameters having been estimated.

        Parameters
        ----------
        resamples : int, optional
            Take the p-values from this many refits to simulated records, 19 or more. By default
            they come from large-sample theory, which takes milliseconds.
        rng : int or numpy.random.Generator, optional
            The seed or source of those records' random numbers.

        Returns
        -------
        FitCheck
            With `passed`, `p_value`, the table of `tests`, and where the model `strays`.

        Examples
        --------
        >>> import relmeta as rm
        >>> check = rm.fit(rm.datasets.load("ball_bearings"), "weibull").check()
        >>> check.passed, round(check.p_value, 2)
        (True, 0.25)
        """
        return check_fit(self._likelihood, self._scan, resamples, rng)

    def plot(self) -> "Figure":
        """Return a figure for a report: the fit over the data with 95% bands, and a check."""
        from ..plots import fit_figure

        return fit_figure(self)

    @cached_property
    def _theta(self) -> Array:
        if self.search is not None:
            return np.array(self.search.theta)
        return quietly(self._likelihood.to_theta)(self._scan.peaks.points[:, 0])

    @cached_property
    def _intervals(self) -> Intervals:
        return Intervals(self._likelihood, self._scan)

    @property
    def _size(self) -> int:
        return len(self.data) if isinstance(self.data, Lifetimes) else len(self.data.times)

    @property
    def _representable(self) -> bool:
        params = self._likelihood.to_params(self._theta)
        underflowed = (params == 0) & (self._theta > 0) & self._likelihood.family.positive
        return bool(np.isfinite(params).all() and not underflowed.any())

    def _needs(self, kind: type, name: str) -> None:
        require(isinstance(self.data, kind), f"{name} needs a model fitted to rm.{kind.__name__}.")

    @quietly
    def _listed(self, points: Array, values: Array) -> pd.DataFrame:
        likelihood = self._likelihood
        params = likelihood.to_params(likelihood.to_theta(points))
        table = pd.DataFrame(params.T, columns=likelihood.family.names)
        return table.assign(loglik=values + likelihood.offset)

    def _log_curve(self, curve: str, ages: Array) -> Quantities:
        return lambda theta: np.log(self._likelihood.predict(curve, ages, theta)).T

    def _log_hazard_borne(self, given: float, ages: Array) -> Quantities:
        """ln(H(t) − H(given)), from which the chance of no failure between the two follows."""

        def logs(theta: Array) -> Array:
            cumulative = self._likelihood.predict("cumulative", np.append(given, ages), theta).T
            return np.log(cumulative[1:] - cumulative[0])

        return logs

    def _log_lives(self, percent: Array) -> Quantities:
        hazards = -np.log1p(-percent / 100)
        return lambda theta: np.log(self._likelihood.age_at(hazards, theta)).T

    def _table(
        self,
        quantities: Quantities,
        index: pd.Index,
        level: float,
        kind: str,
        options: dict[str, Any],
        restore: Callable[[Array], Array] = np.exp,
    ) -> pd.DataFrame:
        for name in options:
            known = name in ("rng", "resamples")
            require(known, f"Unknown argument {name!r}. Choose from: level, kind, rng, resamples.")
        values, kind, notes = self._intervals.limits(quantities, level, kind, **options)
        if abs(self.gap) > 1e-3:
            notes.append(f"{self._verdict()} These figures are for the reference fit.")
        for note in notes:
            warnings.warn(note, IntervalWarning, stacklevel=3)
        table = pd.DataFrame(quietly(restore)(values.T), index, ["estimate", "lower", "upper"])
        table.attrs = {"kind": kind, "notes": tuple(notes)}
        return table

    def _verdict(self) -> str:
        if abs(self.gap) < 1e-3:
            return f"The {self.method} search came within 0.001 of the reference log-likelihood."
        if self.gap > 0:
            return f"The {self.method} search ended {self.gap:.3g} below the reference in ℓ."
        return (
            f"The {self.method} search ended {-self.gap:.3g} above the reference in ℓ, outside "
            "the peaks that the reference covers."
        )

    def _summary(self) -> tuple[str, pd.DataFrame, tuple[str, ...]]:
        columns = {"estimate": self.params}
        if self.search is not None:
            columns = {self.method: self.params, "reference": self.reference.params}
        heading = (
            f"{self.model} on {self.data}.\nLog-likelihood {self.loglik:.3f}, AIC {self.aic:.2f}"
        )
        fixed = [f"{name} is fixed, not estimated." for name in self.fixed]
        return heading, pd.DataFrame(columns), (*fixed, *self.notes)


def _curve_name(curve: str) -> str:
    require(curve in ("cumulative", "hazard"), "curve must be 'cumulative' or 'hazard'.")
    return curve


def _ages(t: ArrayLike) -> Array:
    ages = np.ravel(as_numbers("t", t))
    valid = ages.size and np.all(np.isfinite(ages) & (ages >= 0))
    require(valid, "Give one or more ages, each finite and not negative.")
    return ages
