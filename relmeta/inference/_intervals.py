"""Confidence limits for quantities that depend on a model's parameters."""

from collections.abc import Callable
from functools import cached_property

import numpy as np
from scipy.special import ndtri

from .._common import Array, Seed, quietly, require, require_count, require_numbers
from ..models import CLOSE_RIVAL, RIVAL_MARGIN, Likelihood, Scan, as_generator, measured_at
from ._bootstrap import refits
from ._region import Region

# Maps parameters (parameters, points) to quantities (quantities, points), on a scale where they
# may take any value: for a positive quantity, its logarithm.
Quantities = Callable[[Array], Array]
KINDS = ("wald", "profile", "bootstrap")


class IntervalWarning(UserWarning):
    """An interval is not quite the one asked for; the message says how and why."""


class Intervals:
    """The three kinds of interval around a likelihood's highest peak."""

    @quietly
    def __init__(self, likelihood: Likelihood, scan: Scan) -> None:
        self.likelihood, self.scan = likelihood, scan
        self.top = scan.peaks.points[:, :1]
        self.theta = likelihood.to_theta(self.top[:, 0])
        self._regions: dict[float, Region] = {}

    @quietly
    def limits(
        self,
        quantities: Quantities,
        level: float,
        kind: str,
        rng: Seed = None,
        resamples: int = 499,
    ) -> tuple[Array, str, list[str]]:
        """Return the rows estimate, lower and upper; the kind really used; and notes on it."""
        require_numbers(level=level)
        require(0 < level < 1, f"level must lie between 0 and 1, such as 0.95, not {level}.")
        require(kind in KINDS, f"Unknown kind {kind!r}. Choose from: {', '.join(KINDS)}.")
        estimate = quantities(self.theta[:, None])[:, 0]
        z = ndtri((1 + level) / 2)
        limits, notes = None, list[str]()
        if kind == "wald":
            limits, notes = self._wald(quantities, estimate, z)
        if kind == "bootstrap":
            limits, notes = self._bootstrap(quantities, level, rng, resamples)
        if limits is None:
            region, kind = self._region(drop=z**2 / 2), "profile"
            limits = region.extremes(lambda points: quantities(self.likelihood.to_theta(points)))
            if region.cut_off and self.likelihood.cut_off:
                notes.append(self.likelihood.cut_off)
        return np.array([estimate, *limits]), kind, notes

    @quietly
    def band(self, quantities: Quantities) -> Array:
        """Return rough 95% profile limits for many quantities at once."""
        if self.likelihood.size > 20_000 and not self.why_not_wald:
            # On this much data the Wald band is the same to the eye, and far quicker.
            return self.limits(quantities, 0.95, "wald")[0][1:]
        region = self._region(CLOSE_RIVAL)
        points = region.points
        if not self.why_not_wald:
            # Also look in the direction in which Wald's approximation moves each quantity most.
            rays = self._deviations @ np.nan_to_num(self._changes(quantities)).T
            rays = np.hstack([rays, -rays]) / np.tile(np.linalg.norm(rays, axis=0) + 1e-300, 2)
            points = np.hstack([points, region.surface(self.top + 0 * rays, rays)])
        values = quantities(self.likelihood.to_theta(points))
        return np.array([np.fmin.reduce(values, axis=1), np.fmax.reduce(values, axis=1)])

    @cached_property
    def why_not_wald(self) -> str | None:
        if edge := self.likelihood.edge(self.theta):
            return f"the estimate is on an edge ({edge})"
        if not np.all(np.abs(self._deviations) < 1e4):
            return "the parameters cannot be told apart"
        return None

    @cached_property
    @quietly
    def _deviations(self) -> Array:
        """One standard error along each axis of the peak, in columns: I⁻¹ = D Dᵀ."""
        peak = measured_at(self.likelihood.evaluate, self.top[:, 0], self.likelihood.safe_drop)
        return peak.axes[0] / np.sqrt(peak.curvatures[0])

    def _changes(self, quantities: Quantities) -> Array:
        """Return how far each quantity moves for one standard error along each axis."""
        shares = 1e-4 / np.maximum(np.linalg.norm(self._deviations, axis=0), 1)
        up = quantities(self.likelihood.to_theta(self.top + shares * self._deviations))
        down = quantities(self.likelihood.to_theta(self.top - shares * self._deviations))
        # A quantity that the parameters cannot move, such as H(0) = 0, has no error.
        return np.where((up == down) & (up == -np.inf), 0.0, (up - down) / (2 * shares))

    def _wald(
        self, quantities: Quantities, estimate: Array, z: float
    ) -> tuple[Array | None, list[str]]:
        """The delta method: the variance is gᵀ I⁻¹ g, with g the quantity's gradient."""
        obstacle = self.why_not_wald
        if not obstacle:
            spread = z * np.linalg.norm(self._changes(quantities), axis=1)
            limits = np.array([estimate - spread, estimate + spread])
            if not np.isnan(limits).any():
                return limits, self.likelihood.wald_doubt()
            obstacle = "a quantity is zero or infinite"
        return None, [f"Wald intervals do not apply, since {obstacle}. These are profile ones."]

    def _bootstrap(
        self, quantities: Quantities, level: float, rng: Seed, resamples: int
    ) -> tuple[Array | None, list[str]]:
        tail = (1 - level) / 2
        require_count("resamples", resamples, least=int(np.ceil(1 / tail - 1 - 1e-9)))
        thetas = refits(self.likelihood, self.scan, resamples, as_generator(rng))
        lost = resamples - len(thetas)
        notes = []
        if lost:
            notes.append(f"{lost} of {resamples} resamples had no maximum and were left out.")
        # Those are the extreme samples, so too many of them would bias the limits.
        if lost > tail * resamples:
            notes.append("That is too many for the bootstrap. These are profile intervals.")
            return None, notes
        values = quantities(np.transpose(thetas))
        lower = np.quantile(values, tail, axis=1, method="lower")
        upper = np.quantile(values, 1 - tail, axis=1, method="higher")
        return np.array([lower, upper]), notes

    def _region(self, drop: float) -> Region:
        if drop not in self._regions:
            scan = self.scan if drop < RIVAL_MARGIN else self.likelihood.scan(drop + 1)
            self._regions[drop] = Region(self.likelihood, scan, drop)
        return self._regions[drop]
