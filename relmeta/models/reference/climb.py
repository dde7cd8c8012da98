"""Newton's method by differences, for many starts at once. It needs no derivatives."""

from collections.abc import Callable
from itertools import combinations
from typing import Any

import numpy as np

from ..._common import Array, quietly

Function = Callable[[Array], Array]  # from points (coordinates, many) to values (many,)
SHORTEST, LONGEST = 1e-11, 0.05  # of the steps by which differences are taken
REACHES = np.array([4, 1, 1 / 4, 1 / 32])  # the strides tried, as multiples of the last one


class Climbers:
    """Points that go uphill, one a row.

    Each takes its differences along its own axes, those of its last curvature, with a short
    step across a ridge and a long one along it. That keeps narrow ridges accurate.

    Parameters
    ----------
    pinned : array of bool, optional
        Coordinates that must not move.
    drop : float
        How far the function should fall over one step of a difference.
    """

    def __init__(
        self, function: Function, points: Array, pinned: Any = False, drop: float = 1e-3
    ) -> None:
        self.function, self.drop = function, drop
        self.points = np.array(points, dtype=float)
        count, size = self.points.shape
        self.free = ~np.broadcast_to(pinned, self.points.shape)
        self.values = function(self.points.T)
        self.axes = np.tile(np.eye(size), (count, 1, 1))  # in columns
        self.steps = np.full((count, size), 1e-3)
        self.slopes, self.curvatures = np.zeros((2, count, size))  # along the axes
        self.strides = np.ones(count)
        self.promise = np.full(count, np.inf)  # the rise that Newton's parabola foresees
        self.active = np.isfinite(self.values)

    @quietly
    def climb(self, iterations: int, tolerance: float = 1e-9) -> "Climbers":
        for _ in range(iterations):
            if not self.active.any():
                break
            rows = np.flatnonzero(self.active)
            self._move(rows[self.measure(rows)], tolerance)
        return self

    @quietly
    def measure(self, rows: Array) -> Array:
        """Find the slopes and curvatures at these points, and say where that succeeded."""
        axes, steps, free = self.axes[rows], self.steps[rows], self.free[rows]
        frames = axes * steps[:, None, :] * free[:, :, None]
        first, second = self._differences(self.points[rows], self.values[rows], frames)
        gradient = np.einsum("nij,nj->ni", axes, first / steps)
        bending = axes @ (second / steps[:, :, None] / steps[:, None, :]) @ axes.mT
        measured = np.isfinite(bending).all((1, 2))

        # A step that left the function's domain is shortened for the next try.
        failed = rows[~measured]
        self.steps[failed] /= 20
        self.promise[failed] = np.inf
        self.active[failed] = self.steps[failed].max(1) > SHORTEST

        rows = rows[measured]
        held = np.eye(free.shape[1]) * ~free[measured, None, :]  # keeps pinned axes apart
        self.curvatures[rows], self.axes[rows] = np.linalg.eigh(np.pi * held - bending[measured])
        self.slopes[rows] = np.einsum("nij,ni->nj", self.axes[rows], gradient[measured])
        sharpness = np.abs(self.curvatures[rows]) + 1e-300
        self.steps[rows] = np.clip(np.sqrt(self.drop / sharpness), SHORTEST, LONGEST)
        self.promise[rows] = np.sum(self.slopes[rows] ** 2 / np.maximum(sharpness, 1e-4), axis=1)
        return measured

    def _differences(self, points: Array, values: Array, frames: Array) -> tuple[Array, Array]:
        """Return the first and second central differences along the columns of each frame."""
        count, size = points.shape
        i, j = np.array(list(combinations(range(size), 2)), dtype=int).reshape(-1, 2).T
        moves = np.concatenate([frames, frames[:, :, i] + frames[:, :, j]], axis=2)
        around = points[:, :, None] + np.concatenate([moves, -moves], axis=2)
        heights = self.function(np.moveaxis(around, 1, 0).reshape(size, -1))
        ahead, behind = np.split(heights.reshape(count, -1), 2, axis=1)
        bends = ahead + behind - 2 * values[:, None]
        second = np.eye(size) * bends[:, None, :size]
        second[:, i, j] = second[:, j, i] = (bends[:, size:] - bends[:, i] - bends[:, j]) / 2
        return (ahead - behind)[:, :size] / 2, second

    def _move(self, rows: Array, tolerance: float) -> None:
        """Try Newton's step, cut to several strides along each axis, and keep the best."""
        if not rows.size:
            return
        # Where the function curves upward, the absolute value turns the step round.
        newton = self.slopes[rows] / (np.abs(self.curvatures[rows]) + 1e-300)
        limits = np.outer(REACHES, self.strides[rows])[:, :, None]
        along = np.clip(newton, -limits, limits)
        along[0] = np.where(np.abs(newton) > 0.3, 3 * along[0], along[0])  # a leap over flat ground
        moves = np.einsum("nij,tnj->tni", self.axes[rows], along) * self.free[rows]
        trials = self.points[rows] + moves
        heights = self.function(trials.reshape(-1, trials.shape[2]).T).reshape(len(REACHES), -1)

        best = heights.argmax(0), np.arange(len(rows))
        gain = heights[best] - self.values[rows]
        rose = gain > 0
        self.points[rows[rose]], self.values[rows[rose]] = trials[best][rose], heights[best][rose]
        lengths = np.abs(along).max(2)
        self.strides[rows] = np.minimum(np.where(rose, lengths[best], lengths[-1] / 16), 1)
        arrived = (self.promise[rows] < 100 * tolerance) | (self.strides[rows] < SHORTEST)
        self.active[rows] = (gain > tolerance) | ~(arrived | rose)


def measured_at(function: Function, point: Array, drop: float, pinned: Any = False) -> Climbers:
    """Measure a function's shape at one point, until the axes have settled."""
    climber = Climbers(function, point[None], pinned, drop)
    for _ in range(4):
        climber.measure(np.arange(1))
    return climber


@quietly
def is_rounded(function: Function, point: Array, pinned: Array) -> bool:
    """Whether the point tops a parabola, and not a cliff, a slope or a grain of rounding noise."""
    for drop in 1e-4, 1e-2:  # the second is for a formula that is noisy at the first
        top = measured_at(function, point, drop, pinned)
        moves = (top.axes[0] * top.steps[0] * ~pinned[:, None]).T
        moves = moves[(top.steps[0] < LONGEST) & (np.abs(moves).max(1) > SHORTEST / 10)]
        around = point + np.multiply.outer([1, 2, 4, -1, -2, -4], moves)
        heights = function(around.reshape(-1, len(point)).T).reshape(2, 3, -1)
        falls = 2 * top.values[0] - heights.sum(0)
        growth = falls[1:] / falls[:-1]  # twice as far out, a parabola has fallen four times as far
        parabolic = np.all((falls > drop / 20) & (falls < 1e3 * drop)) and np.all(growth > 3)
        if parabolic and top.promise[0] < 1e-3 + drop / 10:
            return True
    return False


def derivatives_at(function: Function, point: Array) -> tuple[Array, Array]:
    """Return the gradient and the matrix of second derivatives; NaN if they cannot be had."""
    found = measured_at(function, point, drop=1e-6)
    axes, known = found.axes[0], 1.0 if np.isfinite(found.promise[0]) else np.nan
    return known * axes @ found.slopes[0], -known * (axes * found.curvatures[0]) @ axes.T


@quietly
def follow_profiles(
    function: Function, starts: Array, pinned: Array, directions: Array, floor: float, reach: float
) -> list[tuple[Array, Array]]:
    """Push one coordinate of each start steadily, keeping the others at their best.

    Each walk ends once the function is below `floor`, or after `reach`. Returns each walk's
    points, one a row, and their values.
    """
    pushed = directions != 0
    walkers = Climbers(function, starts, pinned | pushed)
    walks = [([point], [value]) for point, value in zip(starts, walkers.values, strict=True)]
    here, heights = walkers.points.copy(), walkers.values.copy()
    depth = heights.max() - floor
    headings, strides = directions.astype(float), np.full(len(starts), 1e-3)
    walking = np.isfinite(heights)
    for _ in range(80):
        rows = np.flatnonzero(walking)
        if not rows.size:
            break
        walkers.points[rows] = here[rows] + strides[rows, None] * headings[rows]
        walkers.values[rows], walkers.strides[rows] = function(walkers.points[rows].T), 1
        walkers.active = walking & np.isfinite(walkers.values) & walkers.free.any(1)
        walkers.climb(6, tolerance=1e-5 * depth)
        for row in rows:
            fall = heights[row] - walkers.values[row]
            if fall > depth / 2 and strides[row] > 1e-7:
                strides[row] /= 4  # too bold: the ridge may have been lost
                continue
            headings[row] = (walkers.points[row] - here[row]) / strides[row]
            here[row], heights[row] = walkers.points[row], walkers.values[row]
            walks[row][0].append(here[row].copy())
            walks[row][1].append(heights[row])
            strides[row] *= np.clip(np.sqrt(depth / 4 / (abs(fall) + 1e-300)), 1, 5)
            gone = (here[row] - starts[row]) @ directions[row]
            strides[row] = min(strides[row], 0.3 + gone)  # so as not to leap over a valley
            walking[row] = heights[row] >= floor and gone < reach
    return [(np.array(points), np.array(values)) for points, values in walks]
