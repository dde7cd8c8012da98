"""Any model on any record. A wide search finds high points; here each is judged."""

from typing import NamedTuple

import numpy as np

from ..._common import Array, quietly, require
from ...data import Events, Lifetimes, Sample
from .._family import Family
from .climb import Climbers, Function, follow_profiles, is_rounded
from .likelihood import RIVAL_MARGIN, Likelihood, NoMaximumError, Ridge, Scan
from .wide_search import CONVERGED, converged_climbs, distinct, scatter, sobol, wide_search

EDGE = 750.0  # exp(−750) is exactly 0, so this coordinate is the very end of a range
FAR = 40.0  # a parameter that can change by a factor e⁴⁰ is not held at all
GROUPS = 300  # a longer sample is explored through a stand-in of this size
MOST_PEAKS = 8

# Differences in ℓ, least first.
NO_LOSS = 2e-6  # within a climb's own error, so ℓ counts as level
SAME_PEAK = 1e-5  # two climbs that end this close are taken to have found one peak
REAL_GAIN = 1e-4  # too much for a climb's error, so the point it ended on was no peak
NOTICEABLE = 1e-3  # shows in a log-likelihood, which is printed to three decimals
PROBE_DEPTH = 0.002  # a profile that has fallen this far is surely not level

# A curvature c means a standard error of 1/√c in a coordinate, which is mostly a logarithm.
SHARP_CURVATURE = 10  # an error of 0.3: too sharp for a plateau
LEAST_CURVATURE = 0.02  # an error of 7: anything flatter is not known to be a peak
LONG_WAY = 3  # if ℓ stays level over a factor e³ ≈ 20, the data do not hold the parameter

# A function of the user's may fall with age, which no cumulative hazard does.
LEAST_FALL = 1e-6  # in H: anything less may be rounding
FALL_PENALTY = 1e9  # times the square of the fall, so that a fall of 10⁻⁴ costs 10 in ℓ
SPIKE_HEIGHT = 3  # times the hazard's local average; a smooth hazard stays close to 1

NOT_A_SCAN = (
    "The reference is a wide search from {count:,} points, not a scan: it could miss a narrow peak."
)


class Candidate(NamedTuple):
    """Where a climb ended, and why that is no estimate, if it is none."""

    point: Array
    value: float
    fault: str = ""
    unbounded: bool = False


class WideLikelihood(Likelihood):
    """Coordinates: each parameter's range stretched over the whole line."""

    def __init__(self, family: Family, data: Lifetimes | Events) -> None:
        super().__init__(family, data)
        if family.one_peak and len(family.names) > 1 and self.sample.is_plain:
            self.refuse_if_failures_are_last()
        self.bounds = np.array(list(family.ranges.values()))
        self.any_sign = np.isinf(self.bounds).all(1)
        self.limits = np.tile([-EDGE, EDGE], (len(self.bounds), 1))
        self.short = self.sample.grouped(GROUPS)
        self.guarded = False  # whether a hazard that dips below zero is penalised
        self.grid = np.linspace(0, self.sample.longest, 513)[1:]
        self.starts = 128 if family.one_peak else 4096 * (1 + len(self.bounds) // 4)

    def to_theta(self, points: Array) -> Array:
        free = np.array(points)
        if self.any_sign.any():
            free[self.any_sign] = np.sinh(free[self.any_sign])
        theta = self.family.from_free(free)
        return np.tensordot(self.family.cone, theta, 1) if self.family.slant else theta

    def to_points(self, theta: Array) -> Array:
        if self.family.slant:
            theta = np.maximum(np.linalg.solve(self.family.cone, theta), 0)
        points = self.family.to_free(theta)
        points[self.any_sign] = np.arcsinh(points[self.any_sign])
        return np.clip(points, -EDGE, EDGE)

    @quietly
    def evaluate(self, points: Array, sample: Sample | None = None) -> Array:
        values = super().evaluate(points, sample)
        return values - FALL_PENALTY * self._falls(points).sum(-1) ** 2 if self.guarded else values

    def _falls(self, points: Array) -> Array:
        """Return how far H falls in each step of a grid over the data's ages."""
        cumulative = self.predict("cumulative", self.grid * self.unit, self.to_theta(points))
        return np.fmax(-np.diff(cumulative, prepend=0), 0)

    def _roughly(self, points: Array) -> Array:
        return self.evaluate(points, self.short)

    def scattered(self, count: int) -> Array:
        logs = scatter(len(self.bounds), count, typical_age(self.sample))
        draws = sobol(3 * len(self.bounds), count)[:, -len(self.bounds) :]
        points = np.where(np.isinf(self.bounds[:, 0]), -logs, logs)
        points = np.where(self.any_sign, np.arcsinh(np.sign(draws - 0.5) * np.exp(logs)), points)
        # Between two bounds, half of the points are spread evenly.
        evenly = np.isfinite(self.bounds).all(1) & (np.arange(count) % 4 < 2)[:, None]
        return np.where(evenly, np.log(draws / (1 - draws)), points)

    @quietly
    def scan(self, margin: float = RIVAL_MARGIN) -> Scan:
        climbs, rounds = (3, 0) if self.family.one_peak else (24 * len(self.bounds), 4)
        ends = wide_search(self._roughly, self.scattered(self.starts), climbs, rounds)
        require(
            len(ends),
            f"{self.family.name} gives these data no likelihood at any of {self.starts:,} trial "
            "values of its parameters. Check the formula, and the ranges of the parameters.",
        )
        if not self.guarded and self._falls(ends[0]).sum() > LEAST_FALL:
            self.guarded = True
            return self.scan(margin)
        peaks, notes = self._peaks_among(ends, margin)
        points = np.array([peak.point for peak in peaks]).T
        ridge = Ridge(points, np.array([peak.value for peak in peaks]), np.zeros(len(peaks)))
        # Heuristics search around the peaks. Whole numbers keep the best one off the centre.
        lifted = np.array([self._off_the_edge(peak.point) for peak in peaks])
        room = np.where(np.abs(points) == EDGE, 8, 0).max(1) + 2
        self.box = np.array([np.floor(lifted.min(0)) - room, np.ceil(lifted.max(0)) + room]).T
        return Scan(ridge, ridge, (*notes, NOT_A_SCAN.format(count=self.starts)))

    def top_near(self, theta: Array) -> tuple[Array, float]:
        starts = np.array([self._off_the_edge(point) for point in self.to_points(theta).T])
        if not self.family.one_peak:
            others = self.scattered(512)
            starts = np.vstack([starts, others[distinct(self._roughly(others.T), 8)]])
        ends = wide_search(self._roughly, starts, len(starts), rounds=0)
        best = self._peaks_among(ends, margin=0)[0][0]
        return self.to_theta(best.point), best.value + self.offset

    def _peaks_among(self, ends: Array, margin: float) -> tuple[list[Candidate], list[str]]:
        """Keep the true peaks, highest first. Raise NoMaximumError if none can be the estimate."""
        candidates = self._candidates(ends, margin)
        if any(each.unbounded for each in candidates[:2]):
            # Spikes crowd out the other climbs, so look again for those that converge.
            ends = converged_climbs(self._roughly, self.scattered(2048))
            candidates += self._candidates(ends, margin)
        values = np.array([each.value for each in candidates])
        candidates = [candidates[i] for i in distinct(values, len(values), SAME_PEAK)]
        peaks = [each for each in candidates if not each.fault]
        height = peaks[0].value + NOTICEABLE if peaks else -np.inf
        higher = [each for each in candidates if each.value > height]
        # The highest true peak is accepted as the estimate beside a spike, but not a plateau.
        fatal = [each for each in higher if not (peaks and each.unbounded)]
        if fatal or not peaks:
            fault = fatal[0].fault if fatal else "it is zero wherever the search went."
            raise NoMaximumError(
                f"The likelihood of {self.family.name} has no single maximum: {fault}"
            )
        notes = [
            f"The likelihood has no maximum: {each.fault} This is its highest true peak."
            for each in higher[:1]
        ]
        return [peak for peak in peaks if peak.value >= peaks[0].value - margin], notes

    def _candidates(self, ends: Array, margin: float) -> list[Candidate]:
        candidates: list[Candidate] = []
        for end, rough in zip(ends[:MOST_PEAKS], self._roughly(ends.T), strict=False):
            peaks = [each.value for each in candidates if not each.fault]
            if peaks and rough < max(peaks) - margin - self._slack:
                break
            candidates.append(self._judged(end, is_rival=bool(peaks)))
        return candidates

    @property
    def _slack(self) -> float:
        """How far the stand-in's ℓ may be from the whole sample's."""
        return 0.0 if self.short.terms == self.size else 1 + 1e-4 * self.sample.failed

    def _judged(self, end: Array, is_rival: bool) -> Candidate:
        """Finish a climb, move it onto an edge if it was heading there, and look for a fault."""
        point = end
        for _ in range(len(end) + 1):
            if self._is_spike(point):
                break
            pinned = np.abs(point) == EDGE
            top = Climbers(self._roughly, point[None], pinned).climb(30)
            point, value = top.points[0], top.values[0]
            if not is_rounded(self._roughly, point, pinned):
                break
            if top.curvatures[0].min() > SHARP_CURVATURE and not pinned.any():
                return Candidate(*self._polished(point))
            better, fault = self._look_around(point, value)
            # From a shallow rival, a walk can stray onto the slopes of the top.
            if better is None or (
                is_rival and np.abs(better).max() < EDGE and self._has_converged(point, pinned)
            ):
                return Candidate(*self._polished(point), fault)
            point = better
        fault = (
            f"it is still rising at {self._describe(point)}. A part of the model narrows onto a "
            "point, a threshold reaches the first failure, or a parameter runs off. Bound that "
            "parameter with rm.CustomModel, or set it with fixed=."
        )
        return Candidate(point, self.evaluate(point[:, None])[0], fault, unbounded=True)

    def _has_converged(self, point: Array, pinned: Array) -> bool:
        """Measure afresh, since a climb's own figures date from before its last step."""
        top = Climbers(self._roughly, point[None], pinned).climb(30)
        return bool(top.curvatures[0].min() > LEAST_CURVATURE and top.promise[0] < CONVERGED)

    def _polished(self, point: Array) -> tuple[Array, float]:
        top = Climbers(self.evaluate, point[None], np.abs(point) == EDGE, self.safe_drop)
        top.climb(12, tolerance=self.safe_drop * 1e-5)
        return top.points[0], float(top.values[0])

    def _is_spike(self, point: Array) -> bool:
        """Whether the hazard at some failure towers over its average in a narrow window."""
        theta, ages = self.to_theta(point), self.short.failures.ages * self.unit
        # To each side, a tenth of the failures' relative spread, and at most 3% of the age.
        window = ages * np.clip(0.1 * np.std(np.log(ages)) if len(ages) else 0, 1e-6, 0.03)
        below, above = (self.predict("cumulative", ages + w, theta) for w in (-window, window))
        average = (above - below) / (2 * window)
        towers = self.predict("hazard", ages, theta) > SPIKE_HEIGHT * average
        return bool(np.any(towers & (above > 1e-3)))  # a tiny H is too badly rounded to tell

    def _look_around(self, point: Array, value: float) -> tuple[Array | None, str]:
        """Push each parameter both ways. Return a better point, or why this one is no peak."""
        walks = self._walks(self._roughly, point, value - PROBE_DEPTH, reach=FAR)
        level = {}  # how far each parameter can go, each way, with no loss
        for (axis, side), (points, values) in walks.items():
            if values.max() > value + REAL_GAIN:
                return points[values.argmax()], ""
            furthest = points[np.flatnonzero(values > value - NO_LOSS).max(initial=0)].copy()
            level[axis, side] = abs(furthest[axis] - points[0, axis])
            can_reach = np.isfinite(self.bounds[axis, int(side > 0)]) and abs(point[axis]) < EDGE
            if level[axis, side] > LONG_WAY and can_reach:
                furthest[axis] = side * EDGE
                if self._roughly(furthest[:, None])[0] > value - NO_LOSS:
                    return furthest, ""

        loose, running = [], []
        for axis, name in enumerate(self.family.names):
            down, up = level[axis, -1], level[axis, 1]
            if min(down, up) > (LONG_WAY if abs(point[axis]) == EDGE else FAR - 1):
                loose.append(name)
            elif max(down, up) > LONG_WAY and abs(point[axis]) < EDGE:
                running.append(f"{name} {'grows' if up > down else 'shrinks'}")
        if loose:
            return None, (
                "the parameters cannot be told apart, since the data fit equally well whatever "
                f"the value of {' or '.join(loose)}. Set one with fixed=, or use a simpler model."
            )
        if running:
            return None, (
                f"a parameter runs off: ℓ creeps up to {value + self.offset:.3f} as "
                f"{' and '.join(running)} without limit. Fit the simpler model that this tends "
                "to, or set a parameter with fixed=."
            )
        return None, ""

    def _walks(
        self, function: Function, point: Array, floor: float, reach: float
    ) -> dict[tuple[int, int], tuple[Array, Array]]:
        """Follow every parameter's profile, down and up, until ℓ is below the floor."""
        ways = [(axis, side) for axis in range(len(point)) for side in (-1, 1)]
        directions = np.array([side * np.eye(len(point))[axis] for axis, side in ways])
        starts = np.where(directions != 0, self._off_the_edge(point), point)
        pinned = np.abs(starts) == EDGE
        walks = follow_profiles(function, starts, pinned, directions, floor, reach)
        return dict(zip(ways, walks, strict=True))

    def _off_the_edge(self, point: Array) -> Array:
        """Move each coordinate that is on an edge inwards, to where it begins to matter."""
        moved, value = point.copy(), self._roughly(point[:, None])[0]
        for axis in np.flatnonzero(np.abs(point) == EDGE):
            line = np.tile(point, (400, 1))
            line[:, axis] = point[axis] * np.linspace(1, -0.5, 400) ** 3
            matters = np.abs(self._roughly(line.T) - value) > NOTICEABLE
            moved[axis] = line[matters.argmax() - 1, axis] if matters.any() else 0
        return moved

    def profile_points(self, scan: Scan, floor: float) -> Array:
        found = [scan.peaks.points.T[scan.peaks.values >= floor]]
        for peak in found[0]:
            walks = self._walks(self.evaluate, peak, floor, reach=FAR)
            for (axis, side), (points, values) in walks.items():
                found.append(points[values >= floor])
                if values[-1] >= floor:  # the data do not hold this parameter on this side
                    found.append(np.where(np.arange(len(peak)) == axis, side * EDGE, points[-1:]))
        points = np.vstack(found).T
        return points[:, self.evaluate(points) >= floor]

    def profile(self, scan: Scan, depth: float) -> tuple[str, Ridge]:
        top, floor = scan.peaks.points[:, 0], scan.peaks.values[0] - depth
        walks = self._walks(self.evaluate, top, floor, reach=8)
        ridges = [Ridge(points.T, values, 0 * values) for points, values in walks.values()]
        return self.family.names[0], ridges[0].joined(ridges[1])

    def _describe(self, point: Array) -> str:
        values = self.to_params(self.to_theta(point))
        return ", ".join(f"{k} = {v:.4g}" for k, v in zip(self.family.names, values, strict=True))

    def edge(self, theta: Array) -> str | None:
        point = self.to_points(theta)
        values = zip(self.family.names, self.to_params(theta), np.abs(point) == EDGE, strict=True)
        edges = [f"{name} = {value:g}, the end of its range" for name, value, at in values if at]
        if self.guarded and self._falls(point).any():
            edges.append("the hazard just touches zero, and beyond it the function would fall")
        return " and ".join(edges) or None

    def notes(self, theta: Array, value: float) -> list[str]:
        later = self.sample.longest * self.unit * np.geomspace(1, 30, 200)
        cumulative = self.predict("cumulative", later, theta)
        falls = cumulative[1:] < cumulative[:-1] * (1 - 1e-3)  # by more than rounding could
        note = (
            f"Beyond the data the function falls, from age {later[falls.argmax()]:.4g}: do not "
            "use it there."
        )
        return [note] if falls.any() else []


def typical_age(sample: Sample) -> float:
    """Return the median age at which a failure was seen or found."""
    upper = sample.intervals._replace(ages=np.atleast_2d(sample.intervals.ages)[-1])
    return sample.failures.joined(upper).median()
