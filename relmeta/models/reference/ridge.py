"""Scans. They suit a likelihood that has one peak once its first coordinate is fixed."""

import numpy as np
from scipy.optimize import brentq

from ..._common import Array, bisect, quietly
from ...data import Sample
from .._numerics import in_blocks
from .likelihood import FLAT, Likelihood, Ridge, Scan

MOST_PEAKS = 50


class RidgeLikelihood(Likelihood):
    """A likelihood that can give its best point for any value of the first coordinate."""

    scanned = ""  # the parameter that the first coordinate stands for; by default the first

    @staticmethod
    def suits(sample: Sample) -> bool:
        """Whether the scan's argument holds. Intervals and late entry can break concavity."""
        return sample.is_plain

    def _ridge(self, first: Array) -> Array:
        """Return rows: the best other coordinates, ℓ there, and its slope along the first."""
        raise NotImplementedError

    @quietly
    def ridge(self, first: Array) -> Ridge:
        rows = in_blocks(self._ridge, first, self.size)
        return Ridge(np.vstack([first, rows[:-2]]), rows[-2], rows[-1])

    def profile(self, scan: Scan, depth: float) -> tuple[str, Ridge]:
        first = np.linspace(self.box[0, 0], self.box[0, 1], 1500 if self.size < 2000 else 100)
        return self.scanned or self.family.names[0], self.ridge(first).joined(scan.ridge)

    def profile_points(self, scan: Scan, floor: float) -> Array:
        top = scan.peaks.points[0, 0]
        distances = np.geomspace(1e-3, 100, 11)
        ladder = np.clip([top - distances, top + distances], *self.limits[0])
        ridge = scan.ridge.joined(scan.peaks, self.ridge(np.unique(ladder)))
        lows, highs = self._stretches_above(ridge, floor)

        # Fill each stretch with points, closer together towards its ends.
        count = np.clip(500 // len(lows), 3, 7 if self.is_long else 25)
        shares = (1 - np.cos(np.linspace(0, np.pi, count))) / 2
        filled = self.ridge((np.outer(lows, 1 - shares) + np.outer(highs, shares)).ravel())
        known = np.flatnonzero((ridge.values >= floor) & (not self.is_long))
        filled = filled.joined(ridge.take(known[:: 1 + len(known) // 100]), scan.peaks)
        return filled.points[:, filled.values >= floor]

    def _stretches_above(self, ridge: Ridge, floor: float) -> Array:
        """Return the first coordinate where the ridge rises above a floor, and where it falls."""
        first = ridge.points[0]
        crossings = np.flatnonzero(np.diff(ridge.values >= floor, prepend=False, append=False))
        starts, stops = crossings[::2], crossings[1::2]
        inside = first[np.append(starts, stops - 1)]
        outside = first.take(np.append(starts - 1, stops), mode="clip")
        steps = 14 if self.is_long else 30
        inside, _ = bisect(lambda x: self.ridge(x).values >= floor, inside, outside, steps)
        return inside.reshape(2, -1)

    @quietly
    def scan_grid(self, grid: Array) -> Ridge:
        """Follow the ridge over a grid, and look closer wherever a bump could hide."""
        ridge = self.ridge(grid)
        for _ in range(3):
            first, values, slopes = ridge.points[0], ridge.values, ridge.slopes
            rise = np.diff(values)
            promised = np.diff(first) * (slopes[:-1] + slopes[1:]) / 2
            suspect = (slopes[:-1] * slopes[1:] > 0) & (rise / promised < 0.6) & (abs(rise) > FLAT)
            if not suspect.any():
                break
            ridge = ridge.joined(self.ridge((first[:-1] + first[1:])[suspect] / 2))
        return ridge

    def find_peaks(self, ridge: Ridge, floor: float = -np.inf, ends: bool = True) -> Scan:
        """Refine every turn of the ridge above `floor`, and keep those that are true peaks."""
        first, values, slopes = ridge.points[0], ridge.values, ridge.slopes
        heights = np.maximum(values[:-1], values[1:])
        turns = np.flatnonzero((slopes[:-1] > 0) & (slopes[1:] <= 0) & (heights > floor))

        def slope_at(x: float, i: int) -> float:
            known = {first[i]: slopes[i], first[i + 1]: slopes[i + 1]}
            return known[x] if x in known else self.ridge(np.array([x])).slopes[0]

        highest = turns[np.argsort(-heights[turns])[:MOST_PEAKS]]
        tops = [brentq(slope_at, first[i], first[i + 1], (i,), 1e-11, disp=False) for i in highest]
        if tops:
            ridge = ridge.joined(self.ridge(np.array(tops)))
        found = _prominent(ridge.values, preferred=np.isin(ridge.points[0], tops))
        last = len(ridge.values) - 1
        found = [i for i in found if ridge.values[i] > floor and (ends or 0 < i < last)]
        found.sort(key=lambda i: -ridge.values[i])
        return Scan(ridge, ridge.take(found[:MOST_PEAKS]))


def _prominent(values: Array, preferred: Array) -> list[int]:
    """Find the local maxima that rise above rounding noise.

    On a top that is flat to rounding, an end of the range is taken first, since it is a
    simpler model, and then a `preferred` point, since its slope is zero.
    """
    noise = FLAT + 1e-14 * np.abs(values[np.isfinite(values)]).max()
    score = values + noise / 4 * preferred
    score[[0, -1]] += noise / 2
    peaks, rising, extreme = [], True, 0
    for i, value in enumerate(score):
        change = (value - score[extreme]) * (1 if rising else -1)
        if change > 0:
            extreme = i
        elif change < -noise:
            if rising:
                peaks.append(extreme)
            rising, extreme = not rising, i
    return [*peaks, extreme] if rising else peaks
