"""Profile-likelihood limits, from the region where ℓ is within χ²/2 of its top.

The profile interval for any quantity runs from its least to its greatest value over that
region. The region may be in several pieces, one around each close peak, so we trace its
surface first and only then polish the extremes with a local solver.
"""

import warnings
from collections.abc import Callable

import numpy as np
from scipy.optimize import minimize

from .._common import Array
from ..models._likelihood import Likelihood, Ridge, Scan
from ..models._numerics import quietly


class Region:
    """Points, in a likelihood's coordinates, that outline {ℓ ≥ top − drop}."""

    @quietly
    def __init__(self, likelihood: Likelihood, scan: Scan, drop: float) -> None:
        self.likelihood = likelihood
        self.floor = scan.peaks.values[0] - drop
        # With much data the region is nearly an ellipsoid, and a coarse outline is enough.
        self.fine = likelihood.size < 5000
        spine = self._spine(scan)
        self.cut_off = bool(np.isin(spine[0], likelihood.limits[0]).any())
        self.points = np.hstack([spine, self._surface(spine)])

    def _spine(self, scan: Scan) -> Array:
        """Return ridge points spread over each stretch of the first coordinate that is inside."""
        likelihood, (least, most) = self.likelihood, self.likelihood.limits[0]
        top = scan.peaks.points[0, 0]
        ladder = np.clip(top + np.outer([-1, 1], np.geomspace(1e-3, 100, 11)).ravel(), least, most)
        ridge: Ridge = scan.ridge.joined(scan.peaks, likelihood.ridge(np.unique(ladder)))
        first, inside = ridge.points[0], ridge.values >= self.floor
        starts, stops = (
            np.flatnonzero(np.diff(inside, prepend=False, append=False)).reshape(-1, 2).T
        )
        good = first[np.concatenate([starts, stops - 1])]
        bad = first[np.clip(np.concatenate([starts - 1, stops]), 0, len(first) - 1)]
        for _ in range(30 if self.fine else 14):
            middle = (good + bad) / 2
            within = likelihood.ridge(middle).values >= self.floor
            good, bad = np.where(within, middle, good), np.where(within, bad, middle)
        low, high = good.reshape(2, -1, 1)
        shares = (
            1 - np.cos(np.linspace(0, np.pi, max(3, min(25 if self.fine else 7, 500 // len(low)))))
        ) / 2
        spine = likelihood.ridge((low * (1 - shares) + high * shares).ravel())
        known = np.flatnonzero(inside & self.fine)
        spine = spine.joined(ridge.take(known[:: 1 + len(known) // 100]), scan.peaks)
        return spine.points[:, spine.values >= self.floor]

    def _surface(self, spine: Array) -> Array:
        """From each spine point, follow rays in the other coordinates out to the surface."""
        others = len(spine) - 1
        if others == 0:
            return spine
        angles = np.linspace(0, 2 * np.pi, 2 if others == 1 else 12 if self.fine else 4, False)
        rays = np.array([0 * angles, np.cos(angles), np.sin(angles)])[: others + 1].round(12)
        origins, rays = np.repeat(spine, len(angles), axis=1), np.tile(rays, spine.shape[1])
        least, most = self.likelihood.limits.T[:, :, None]
        near, far = np.full(rays.shape[1], -14.0), np.full(rays.shape[1], 5.0)
        surface = origins
        for _ in range(14):
            middle = (near + far) / 2
            trial = np.clip(origins + np.exp(middle) * rays, least, most)
            within = self.likelihood.evaluate(trial) >= self.floor
            near, far = np.where(within, middle, near), np.where(within, far, middle)
            surface = np.where(within, trial, surface)
        return surface

    @quietly
    def extremes(self, quantities: Callable[[Array], Array], polish: bool = True) -> Array:
        """Return the least and the greatest value of each quantity over the region."""
        values = quantities(self.points)
        limits = np.empty((2, len(values)))
        for side, sign in enumerate((1, -1)):
            for row, series in enumerate(np.fmin(sign * values, np.inf)):
                best = series.min()
                if polish and np.isfinite(best):
                    start = self.points[:, series.argmin()]
                    best = min(best, self._polish(quantities, row, sign, start))
                limits[side, row] = sign * best
        return limits

    def _polish(
        self, quantities: Callable[[Array], Array], row: int, sign: int, start: Array
    ) -> float:
        """Minimise one quantity over the region from `start`; infinite if that fails."""
        scale = np.maximum(np.ptp(self.points, axis=1), 1e-9)[:, None] / 10
        least, most = (self.likelihood.limits.T - start) / scale.T
        probes = 1e-6 * np.hstack([np.zeros((len(start), 1)), np.eye(len(start))])
        memory: dict[bytes, Array] = {}

        def measure(x: Array) -> Array:
            """Return [value, gradient] for the quantity and for the room left in ℓ."""
            if x.tobytes() not in memory:
                inward = np.where(x + 1e-6 > most, -1.0, 1.0)
                moved = start[:, None] + scale * (x[:, None] + inward[:, None] * probes)
                points = np.clip(moved, *self.likelihood.limits.T[:, :, None])
                both = sign * quantities(points)[row], self.likelihood.evaluate(points) - self.floor
                rows = np.array(both)
                rows[:, 1:] = (rows[:, 1:] - rows[:, :1]) * inward / 1e-6
                memory[x.tobytes()] = rows
            return memory[x.tobytes()]

        room = {
            "type": "ineq",
            "fun": lambda x: measure(x)[1, 0],
            "jac": lambda x: measure(x)[1, 1:],
        }
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", RuntimeWarning)  # SLSQP reports clipping to the bounds
            minimize(
                lambda x: (measure(x)[0, 0], measure(x)[0, 1:].copy()),
                np.zeros(len(start)),
                jac=True,
                method="SLSQP",
                bounds=list(zip(least, most, strict=True)),
                constraints=room,
                options={"ftol": 1e-9, "maxiter": 40},
            )
        inside = [seen[0, 0] for seen in memory.values() if seen[1, 0] > -1e-5]
        return float(np.fmin.reduce(inside, initial=np.inf))
