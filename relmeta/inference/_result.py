"""The result of a fit, and the questions it can answer."""

import warnings
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.optimize import OptimizeResult

from .._common import Array, Summarised, require
from ..data import Events, Lifetimes
from ..models._likelihood import Likelihood, Scan
from ..models._numerics import quietly
from ._intervals import IntervalWarning, Quantities, estimate_with_limits, why_not_wald
from ._region import Region

if TYPE_CHECKING:
    from matplotlib.figure import Figure

CLOSE_RIVAL = 1.92  # half the 95% point of χ² with one degree of freedom
INDICES = ("intensity", "expected_failures", "instantaneous_mtbf", "cumulative_mtbf")


@dataclass(frozen=True, repr=False)
class Overhaul(Summarised):
    """The overhaul age of least cost rate, with its interval; infinite if overhaul never pays."""

    age: float
    lower: float
    upper: float
    cost_rate: float
    notes: tuple[str, ...]

    @property
    def pays(self) -> bool:
        return bool(np.isfinite(self.age))

    def _summary(self) -> tuple[str, None, tuple[str, ...]]:
        heading = "Overhaul never pays: the fitted intensity does not rise with age"
        if self.pays:
            upper = "never" if np.isinf(self.upper) else f"{self.upper:.5g}"
            heading = f"Overhaul at age {self.age:.5g} (interval {self.lower:.5g} to {upper})"
            heading += f", for a cost of {self.cost_rate:.3g} per unit of time"
        return heading, None, self.notes


@dataclass(frozen=True, eq=False, repr=False)
class Fit(Summarised):
    """A fitted model, as `fit` returns it.

    The methods that give intervals share these arguments. Each returns a DataFrame with
    the columns `estimate`, `lower` and `upper`, and the kind used in ``attrs["kind"]``.

    level : float
    kind : {"wald", "profile", "bootstrap"}
        Where Wald intervals do not apply, a warning says why and profile ones are given.
    rng, resamples
        For the parametric bootstrap.

    Attributes
    ----------
    model, method : str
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
        return self._likelihood.data

    @property
    def reference(self) -> "Fit":
        """The deterministic fit of the same model to the same data."""
        return self._reference or self

    @property
    def params(self) -> dict[str, float]:
        values = self._likelihood.to_params(self._theta).tolist()
        return dict(zip(self._likelihood.family._names(), values, strict=True))

    @property
    def distribution(self) -> Any:
        """The fitted distribution or process, such as ``GLFR(alpha, beta, gamma)``."""
        require(self._representable, "A parameter is beyond a float's range. Use a larger unit.")
        return self._likelihood.family(**self.params)

    @property
    def loglik(self) -> float:
        if self.search is not None:
            return -float(self.search.fun)
        return float(self._scan.peaks.values[0] + self._likelihood.offset)

    @property
    def gap(self) -> float:
        """How far this fit's log-likelihood is below the reference's."""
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
        """The peaks the reference scan found, highest first: parameters and `loglik`."""
        likelihood, peaks = self._likelihood, self._scan.peaks
        params = likelihood.to_params(quietly(likelihood.to_theta)(peaks.points))
        table = pd.DataFrame(params.T, columns=likelihood.family._names())
        return table.assign(loglik=peaks.values + likelihood.offset)

    @cached_property
    def notes(self) -> tuple[str, ...]:
        """What a careful reader should know about this fit, in plain sentences."""
        if self.search is not None:
            about_reference = (f"Reference fit: {note}" for note in self.reference.notes)
            stopped = [] if self.search.success else [self.search.message]
            return (self._verdict(), *stopped, *about_reference)
        likelihood, values = self._likelihood, self._scan.peaks.values
        notes = list(self._scan.notes)
        if edge := likelihood.edge(self._theta):
            notes.append(f"The estimate is on an edge: {edge}. Wald intervals do not apply.")
        elif why_not_wald(likelihood, self._theta):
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
        return (*notes, *likelihood.notes(self._theta, values[0]))

    def intervals(self, level: float = 0.95, kind: str = "wald", **options: Any) -> pd.DataFrame:
        """Return confidence intervals for the parameters.

        Wald intervals are θ · exp(±z · se / θ), as in the papers. On small samples they can
        cover far less often than `level` says: prefer ``kind="profile"``.
        """
        likelihood = self._likelihood
        names = pd.Index(likelihood.family._names(), name="parameter")
        return self._table(
            lambda theta: likelihood.rescale(np.log(theta), likelihood.unit),
            names,
            level,
            kind,
            **options,
        )

    def reliability(
        self, t: ArrayLike, level: float = 0.95, kind: str = "wald", **options: Any
    ) -> pd.DataFrame:
        """Return S(t) = exp(−H(t)). Its interval is found for ln H, so it stays in [0, 1]."""
        self._needs(Lifetimes, "reliability")
        table = self._curve("_cumulative", t, level, kind, **options)
        table[:] = np.exp(-table[["estimate", "upper", "lower"]].to_numpy())
        return table

    def hazard(
        self, t: ArrayLike, level: float = 0.95, kind: str = "wald", **options: Any
    ) -> pd.DataFrame:
        """Return the hazard h(t), or for repairable systems the intensity."""
        return self._curve("_hazard", t, level, kind, **options)

    def b_life(
        self, percent: ArrayLike = 10, level: float = 0.95, kind: str = "wald", **options: Any
    ) -> pd.DataFrame:
        """Return the age by which `percent` per cent of units have failed: B10 for 10."""
        self._needs(Lifetimes, "b_life")
        shares = np.ravel(np.asarray(percent, dtype=float))
        require(np.all((shares > 0) & (shares < 100)), "percent must lie between 0 and 100.")
        likelihood, hazards = self._likelihood, -np.log1p(-shares / 100)

        def ages(theta: Array) -> Array:
            return np.log(likelihood.model(theta)._age_at(hazards) * likelihood.unit).T

        return self._table(ages, pd.Index(shares, name="percent"), level, kind, **options)

    def indices(
        self, t: ArrayLike, level: float = 0.95, kind: str = "wald", **options: Any
    ) -> pd.DataFrame:
        """Return λ(t), M(t), the instantaneous MTBF 1/λ(t) and the cumulative MTBF t/M(t).

        For one age the rows are the four indices; for several, (time, index).
        """
        self._needs(Events, "indices")
        ages = _ages(t)
        require(np.all(ages > 0), "The indices need ages above zero.")

        def logs(theta: Array) -> Array:
            both = [self._predict(formula, ages, theta).T for formula in ("_hazard", "_cumulative")]
            return np.log(np.vstack(both))

        found = self._table(logs, pd.RangeIndex(2 * len(ages)), level, kind, **options)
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

        An overhaul is taken to make the system as good as new. For β > 1 the least cost
        rate is where λ₁ (β − 1) T^β = overhaul_cost / repair_cost.
        """
        self._needs(Events, "overhaul")
        costs = np.array([repair_cost, overhaul_cost], dtype=float)
        require(np.all(np.isfinite(costs) & (costs > 0)), "Both costs must be positive numbers.")
        likelihood = self._likelihood

        def log_age(theta: Array) -> Array:
            if len(theta) == 1:
                return np.full_like(theta, np.inf)
            lambda1, beta = theta[-2:]
            age = np.log(overhaul_cost / (repair_cost * lambda1 * (beta - 1))) / beta
            return np.where(beta > 1, age + np.log(likelihood.unit), np.inf)[None]

        table = self._table(log_age, pd.Index(["age"]), level, kind, **options)
        age, lower, upper = table.iloc[0].tolist()
        notes = []
        if np.isinf(age):
            # Left alone for ever, only the constant part of the intensity remains.
            params = self.reference.params
            rate = params.get("rate", params.get("lambda0", 0.0))
            if np.isfinite(lower):
                notes.append(f"The data do not rule out that it pays, from age {lower:.5g} on.")
        else:
            rate = self.reference._predict("_hazard", np.array([age]))[0]
            if np.isinf(upper):
                notes.append("The data do not rule out that overhaul never pays.")
            if age > likelihood.unit:
                notes.append("That age is beyond the longest record, so it is an extrapolation.")
        return Overhaul(age, lower, upper, float(repair_cost * rate), tuple(notes))

    def plot(self) -> "Figure":
        """Return a figure for a report: the fit over the data with 95% bands, and a check."""
        from ..plots import fit_figure

        return fit_figure(self)

    @cached_property
    def _theta(self) -> Array:
        if self.search is not None:
            return np.array(self.search.theta)
        return quietly(self._likelihood.to_theta)(self._scan.peaks.points[:, 0])

    @property
    def _size(self) -> int:
        return len(self.data.times)

    @property
    def _representable(self) -> bool:
        params = self._likelihood.to_params(self._theta)
        return bool(np.all(np.isfinite(params) & ((params > 0) == (self._theta > 0))))

    def _needs(self, kind: type, name: str) -> None:
        require(isinstance(self.data, kind), f"{name} needs a model fitted to rm.{kind.__name__}.")

    @quietly
    def _predict(self, formula: str, t: Array, theta: Array | None = None) -> Array:
        """Evaluate `_hazard` or `_cumulative` on our own time scale, where nothing overflows."""
        likelihood = self._likelihood
        model = likelihood.model(self._theta if theta is None else theta)
        values: Array = getattr(model, formula)(t / likelihood.unit)
        return values / likelihood.unit if formula == "_hazard" else values

    def _band(self, formula: str, t: Array) -> Array:
        """Return pointwise 95% profile limits for a curve, accurate enough for a picture."""
        if self._likelihood.size > 20_000 and not why_not_wald(
            self._likelihood, self.reference._theta
        ):
            # On this much data the Wald band is the same to the eye, and far quicker.
            def logs(theta: Array) -> Array:
                return np.log(self._predict(formula, t, theta)).T

            return estimate_with_limits(self._likelihood, self._scan, logs, 0.95, "wald")[0][1:]
        to_theta = self._likelihood.to_theta
        return self._region.extremes(
            lambda z: self._predict(formula, t, to_theta(z)).T, polish=False
        )

    @cached_property
    def _region(self) -> Region:
        return Region(self._likelihood, self._scan, CLOSE_RIVAL)

    def _curve(
        self, formula: str, t: ArrayLike, level: float, kind: str, **options: Any
    ) -> pd.DataFrame:
        ages = _ages(t)
        return self._table(
            lambda theta: np.log(self._predict(formula, ages, theta)).T,
            pd.Index(ages, name="time"),
            level,
            kind,
            **options,
        )

    def _table(
        self, quantities: Quantities, index: pd.Index, level: float, kind: str, **options: Any
    ) -> pd.DataFrame:
        values, kind, notes = estimate_with_limits(
            self._likelihood, self._scan, quantities, level, kind, **options
        )
        if abs(self.gap) > 1e-3:
            notes.append(f"{self._verdict()} These figures are for the reference fit.")
        for note in notes:
            warnings.warn(note, IntervalWarning, stacklevel=3)
        table = pd.DataFrame(values.T, index, ["estimate", "lower", "upper"])
        table.attrs = {"kind": kind, "notes": tuple(notes)}
        return table

    def _verdict(self) -> str:
        if abs(self.gap) < 1e-3:
            return f"The {self.method} search came within 0.001 of the reference log-likelihood."
        if self.gap > 0:
            return f"The {self.method} search ended {self.gap:.3g} below the reference in ℓ."
        return (
            f"The {self.method} search ended {-self.gap:.3g} above the reference in ℓ, outside "
            "the peaks that the reference scan covers."
        )

    def _summary(self) -> tuple[str, pd.DataFrame, tuple[str, ...]]:
        columns = {"estimate": self.params}
        if self.search is not None:
            columns = {self.method: self.params, "reference": self.reference.params}
        heading = (
            f"{self.model} on {self.data}.\nLog-likelihood {self.loglik:.3f}, AIC {self.aic:.2f}"
        )
        return heading, pd.DataFrame(columns), self.notes


def _ages(t: ArrayLike) -> Array:
    ages = np.ravel(np.asarray(t, dtype=float))
    valid = ages.size and np.all(np.isfinite(ages) & (ages >= 0))
    require(valid, "Give one or more ages, each finite and not negative.")
    return ages
