"""Profile-likelihood limits, from the region where ℓ is within χ²/2 of its top.

The profile interval for any quantity runs from its least to its greatest value over that
region. The region may be in several pieces, one around each close peak, so we trace its
surface first and only then polish the extremes with a local solver.
"""

import warnings
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.optimize import minimize

from .._common import Array, bisect, quietly
from ..models import Likelihood, Scan

NUDGE = 1e-6  # the step by which the solver's gradients are taken
NEAREST, FURTHEST = -14.0, 5.0  # the logarithms of the distances searched along a ray


class Region:
    """Points, in a likelihood's coordinates, that outline {ℓ ≥ top − drop}."""

    @quietly
    def __init__(self, likelihood: Likelihood, scan: Scan, drop: float) -> None:
        self.likelihood = likelihood
        self.floor = scan.peaks.values[0] - drop
        profile = likelihood.profile_points(scan, self.floor)
        self.cut_off = bool(np.isin(profile[0], likelihood.limits[0]).any())
        rays = self._rays(len(profile))
        origins = np.repeat(profile, rays.shape[1], axis=1)
        self.points = np.hstack([profile, self.surface(origins, np.tile(rays, profile.shape[1]))])

    def _rays(self, size: int) -> Array:
        """Return the directions in which to leave the profile, one a column."""
        if size != 3 or self.likelihood.is_long:
            return np.hstack([np.eye(size), -np.eye(size)])
        angles = np.linspace(0, 2 * np.pi, 12, endpoint=False)
        return np.array([0 * angles, np.cos(angles), np.sin(angles)]).round(12)

    def surface(self, origins: Array, rays: Array) -> Array:
        """Follow each ray out to the surface, by bisection on the log of the distance."""
        least, most = self.likelihood.limits.T[:, :, None]

        def point_at(log_distance: Array) -> Array:
            return np.clip(origins + np.exp(log_distance) * rays, least, most)

        def is_inside(log_distance: Array) -> Array:
            return self.likelihood.evaluate(point_at(log_distance)) >= self.floor

        near, far = np.full(rays.shape[1], NEAREST), np.full(rays.shape[1], FURTHEST)
        near, _ = bisect(is_inside, near, far, steps=14)
        return np.where(near == NEAREST, origins, point_at(near))

    @quietly
    def extremes(self, quantities: Callable[[Array], Array]) -> Array:
        """Return the least and the greatest value of each quantity over the region."""
        values = quantities(self.points)
        limits = np.empty((2, len(values)))
        for side, row in np.ndindex(limits.shape):
            sign = -1 if side else 1
            signed = np.fmin(sign * values[row], np.inf)
            best = signed.min()
            if np.isfinite(best):
                start = self.points[:, signed.argmin()]
                best = min(best, self._polish(quantities, row, sign, start))
            limits[side, row] = sign * best
        return limits

    def _polish(
        self, quantities: Callable[[Array], Array], row: int, sign: int, start: Array
    ) -> float:
        """Minimise one quantity over the region from `start`; infinite if that fails."""
        # The solver works in tenths of the region's width, counted from the start.
        scale = np.clip(np.ptp(self.points, axis=1), 1e-9, 10) / 10
        least, most = (self.likelihood.limits.T - start) / scale
        seen: dict[bytes, _Probe] = {}

        def probe(x: Array) -> _Probe:
            if x.tobytes() not in seen:
                nudges = np.where(x + NUDGE > most, -NUDGE, NUDGE)
                here_and_nudged = np.vstack([x, x + np.diag(nudges)]).clip(least, most)
                points = np.clip(start + scale * here_and_nudged, *self.likelihood.limits.T).T
                value = sign * quantities(points)[row]
                room = self.likelihood.evaluate(points) - self.floor
                slopes = [(each[1:] - each[0]) / nudges for each in (value, room)]
                seen[x.tobytes()] = _Probe(value[0], room[0], *slopes)
            return seen[x.tobytes()]

        stay_inside = {
            "type": "ineq",
            "fun": lambda x: probe(x).room,
            "jac": lambda x: probe(x).room_slope,
        }
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", RuntimeWarning)  # SLSQP reports clipping to the bounds
            minimize(
                lambda x: probe(x).value,
                np.zeros(len(start)),
                jac=lambda x: probe(x).slope.copy(),
                method="SLSQP",
                bounds=list(zip(least, most, strict=True)),
                constraints=stay_inside,
                options={"ftol": 1e-9, "maxiter": 20 * len(start)},
            )
        inside = [each.value for each in seen.values() if each.room > -1e-5]
        return float(np.fmin.reduce(inside, initial=np.inf))


class _Probe(NamedTuple):
    """A quantity at one point, how far ℓ is above the floor there, and the slopes of both."""

    value: float
    room: float
    slope: Array
    room_slope: Array
