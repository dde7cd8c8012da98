"""A model bound to data: what every way of finding its peaks has in common."""

from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from ..._common import Array, quietly
from ...data import Events, Lifetimes, Sample
from .._numerics import in_blocks

if TYPE_CHECKING:
    from .._family import Family

RIVAL_MARGIN = 5.0  # a scan resolves everything within this much log-likelihood of the top
CLOSE_RIVAL = 1.92  # half the 95% point of χ²(1): the data do not rule out a fall of less
FLAT = 1e-8  # differences in ℓ below this are rounding


class NoMaximumError(ValueError):
    """The likelihood of this model has no maximum on this data."""


class Ridge(NamedTuple):
    """The best points for given values of the first coordinate: the profile likelihood."""

    points: Array  # (coordinates, points)
    values: Array
    slopes: Array

    def take(self, index: Array | list[int]) -> "Ridge":
        return Ridge(*(part[..., index] for part in self))

    def joined(self, *others: "Ridge") -> "Ridge":
        """Merge ridges, in order of the first coordinate."""
        merged = Ridge(*(np.concatenate(p, axis=-1) for p in zip(self, *others, strict=True)))
        return merged.take(np.argsort(merged.points[0], kind="stable"))


class Scan(NamedTuple):
    """What a search for the peaks found."""

    ridge: Ridge
    peaks: Ridge  # highest first
    notes: tuple[str, ...] = ()
    found_peak: bool = True  # or else ℓ was still rising where the scan stopped


class Likelihood:
    """A model's log-likelihood on one data set.

    Times are divided by `unit`, and `theta` means parameters on that scale. Searches use
    *coordinates*: scale-free numbers that stand for the parameters. Arrays of either have
    one column for each point.

    Checkpoint keys hash the instance attributes, with their names and their order.
    """

    coordinates: tuple[str, ...] = ()  # short names for those of `box`
    cut_off = ""  # what to say when an interval reaches the end of the scan
    box: Array  # where heuristics search, one (low, high) per coordinate; any others stay 0
    limits: Array  # how far intervals may reach

    def __init__(self, family: "Family", data: Lifetimes | Events) -> None:
        if not data.sample.failed:
            raise NoMaximumError(
                "There are no failures, so the likelihood has no maximum: it keeps rising as the "
                "failure rate falls to zero. Check the status column. If it is right, "
                "rm.zero_failure_bound(data) gives the least MTBF, or Weibull scale, that is "
                "credible."
            )
        self.family, self.data = family, data
        self.unit = data.sample.longest if family.time_powers else 1.0
        self.sample = data.sample.scaled(self.unit)
        self.count = self.sample.failures.counts.sum()
        self.size = self.sample.terms
        self.is_long = self.size >= 5000  # then ℓ is nearly quadratic, and coarse work is enough
        self.offset = -self.count * np.log(self.unit)  # ℓ in the user's unit, less ℓ in ours

    @property
    def safe_drop(self) -> float:
        """A fall in ℓ by which to take differences: well above the rounding in a long sum."""
        return max(1e-5, 1e-9 * self.sample.failed)

    def to_theta(self, points: Array) -> Array:
        """Return the parameters for which these coordinates stand."""
        raise NotImplementedError

    def scan(self, margin: float = RIVAL_MARGIN) -> Scan:
        """Find the peaks within `margin` of the highest."""
        raise NotImplementedError

    def profile_points(self, scan: Scan, floor: float) -> Array:
        """Return points of the profile likelihood, in every part of the region ℓ ≥ floor."""
        raise NotImplementedError

    def profile(self, scan: Scan, depth: float) -> tuple[str, Ridge]:
        """Return a parameter's name, and its profile likelihood to `depth` below the top."""
        raise NotImplementedError

    def top_near(self, theta: Array) -> tuple[Array, float]:
        """Return the estimate and its ℓ for a resample, given where the original's peaks were."""
        peaks = self.scan(margin=0).peaks
        return self.to_theta(peaks.points[:, 0]), peaks.values[0] + self.offset

    def edge(self, theta: Array) -> str | None:
        """Say which edge of the parameter space `theta` is on, if any."""
        return None

    def notes(self, theta: Array, value: float) -> list[str]:
        """Say what else a user should know about this estimate."""
        return []

    def wald_doubt(self) -> list[str]:
        """Warn where Wald intervals covered under 90% in benchmarks/interval_coverage.py."""
        return []

    def to_params(self, theta: Array) -> Array:
        """Return the parameters in the user's unit of time."""
        return self.family.rescaled(theta, self.unit)

    def complete(self, points: Array) -> Array:
        """Add the coordinates that a search of `box` leaves at zero."""
        unsearched = np.zeros((len(self.limits) - len(self.box), *points.shape[1:]))
        return np.concatenate([points, unsearched])

    @quietly
    def evaluate(self, points: Array, sample: Sample | None = None) -> Array:
        """Return ℓ at each column of coordinates; −∞ where it is undefined."""
        chosen = sample or self.sample

        def block(columns: Array) -> Array:
            return self.family.loglik(self.to_theta(columns), chosen)

        values = in_blocks(block, points, chosen.terms)
        return np.where(np.isfinite(values), values, -np.inf)

    @quietly
    def predict(self, curve: str, t: Array, theta: Array) -> Array:
        """Return the "hazard" or the "cumulative" hazard, at ages in the user's unit."""
        model, ages = self.family.model(theta[..., None]), t / self.unit
        if curve == "hazard":
            return model._hazard(ages) / self.unit
        return np.where(t == 0, 0.0, model._cumulative(ages))

    @quietly
    def age_at(self, cumulative: Array, theta: Array) -> Array:
        """Return the ages, in the user's unit, at which the cumulative hazard has these values."""
        return self.family.model(theta[..., None])._age_at(cumulative) * self.unit

    def refuse_if_failures_are_last(self) -> None:
        """A model that can put all its mass at one age has no maximum on such data."""
        failures, ends = self.sample.failures.ages, self.sample.ends.ages
        if failures.min() < ends.max() * (1 - 1e-12):
            return
        cause = "the only failure is the longest time"
        if self.count > 1:
            cause = (
                "every failure is at the longest time" if np.ptp(ends) else "all times are equal"
            )
        simpler = "exponential" if isinstance(self.data, Lifetimes) else "poisson"
        raise NoMaximumError(
            f"No maximum exists, because {cause}: the likelihood grows without limit as the model "
            f"narrows onto that age. Fit the {simpler} model, or collect more failures."
        )
