"""A model bound to data, and the scan that finds the peaks of its likelihood."""

from typing import ClassVar, NamedTuple

import numpy as np
from scipy.optimize import brentq

from .._common import Array
from ..data import Events, Lifetimes
from ._base import Model
from ._numerics import in_blocks, quietly

RIVAL_MARGIN = 5.0  # a scan resolves everything within this much log-likelihood of the top
MOST_PEAKS = 50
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
    ridge: Ridge
    peaks: Ridge  # highest first
    notes: tuple[str, ...] = ()


class Likelihood:
    """A model's log-likelihood on one data set.

    Times are divided by `unit`, and `theta` means parameters on that scale. Searches use
    *coordinates*: scale-free numbers in a box, chosen so that once the first is fixed the
    likelihood has a single peak in the others.
    """

    family: ClassVar[type[Model]]
    time_powers: ClassVar[tuple[int, ...]]  # each parameter is in units of time to this power
    scale_free: ClassVar[bool] = True
    cut_off: ClassVar[str] = ""  # what to say when an interval reaches the end of the scan
    box: Array  # where heuristics search, one (low, high) per coordinate; any others stay 0
    limits: Array  # how far intervals may reach

    def __init__(self, data: Lifetimes | Events) -> None:
        raw = data._sample()
        if len(raw.failures) == 0:
            raise NoMaximumError(
                "There are no failures, so the likelihood has no maximum: it keeps rising as the "
                "failure rate falls to zero. Check the status column, or wait for a failure."
            )
        self.data = data
        self.unit = float(raw.ends.max()) if self.scale_free else 1.0
        self.sample = data._sample(self.unit)
        self.count = len(raw.failures)
        self.size = len(raw.failures) + len(raw.ends)
        self.offset = -self.count * np.log(self.unit)  # ℓ in the user's unit, less ℓ in ours

    def to_theta(self, points: Array) -> Array:
        raise NotImplementedError

    def _ridge(self, first: Array) -> Array:
        """Return rows: the best other coordinates, ℓ there, and its slope along the first."""
        raise NotImplementedError

    def scan(self, margin: float = RIVAL_MARGIN) -> Scan:
        raise NotImplementedError

    def edge(self, theta: Array) -> str | None:
        """Say which edge of the parameter space `theta` is on, if any."""
        return None

    def notes(self, theta: Array, value: float) -> list[str]:
        """Say what else a user should know about this estimate."""
        return []

    def wald_doubt(self) -> list[str]:
        """Warn where Wald intervals covered under 90% in benchmarks/interval_coverage.py."""
        return []

    def cone(self) -> Array:
        """Return the matrix that maps the positive orthant onto the valid parameters."""
        return np.eye(len(self.time_powers))

    def rescale(self, log_theta: Array, unit: float) -> Array:
        """Return the log-parameters for times multiplied by `unit`."""
        return (log_theta.T + np.array(self.time_powers) * np.log(unit)).T

    @quietly
    def to_params(self, theta: Array) -> Array:
        """Return the parameters in the user's unit of time."""
        return np.exp(self.rescale(np.log(theta), self.unit))

    def complete(self, points: Array) -> Array:
        """Add the coordinates that a search of `box` leaves at zero."""
        unsearched = np.zeros((len(self.limits) - len(self.box), *points.shape[1:]))
        return np.concatenate([points, unsearched])

    def model(self, theta: Array) -> Model:
        """Return the model for columns of parameters, ready to broadcast against times."""
        return self.family._unchecked(theta[..., None])

    @quietly
    def evaluate(self, points: Array) -> Array:
        """Return ℓ at each column of coordinates; −∞ where it is undefined."""

        def block(columns: Array) -> Array:
            return self.model(self.to_theta(columns))._loglik(self.sample)

        return np.fmax(in_blocks(block, points, self.size), -np.inf)

    @quietly
    def ridge(self, first: Array) -> Ridge:
        rows = in_blocks(self._ridge, first, self.size)
        return Ridge(np.vstack([first, rows[:-2]]), rows[-2], rows[-1])

    def refuse_if_failures_are_last(self) -> None:
        """A model that can put all its mass at one age has no maximum on such data."""
        failures, ends, _ = self.sample
        if failures.min() < ends.max() * (1 - 1e-12):
            return
        several = len(failures) > 1
        cause = "every failure is at" if several else "the only failure is"
        cause = (
            "all times are equal" if several and np.ptp(ends) == 0 else f"{cause} the longest time"
        )
        simpler = "exponential" if isinstance(self.data, Lifetimes) else "poisson"
        raise NoMaximumError(
            f"No maximum exists, because {cause}: the likelihood grows without limit as the model "
            f"narrows onto that age. Fit the {simpler} model, or collect more failures."
        )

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
