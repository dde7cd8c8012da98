"""The reference for a model with no scan: a wide, deterministic search. It can miss a peak."""

from functools import cache

import numpy as np

from ..._common import Array
from .climb import Climbers, Function

STAGES = ((5, 32), (8, 16), (12, 10), (150, 10))  # Newton steps, and how many climbs then go on
CONVERGED = 1e-6  # a climb has converged when Newton's step promises less rise than this
TIME_POWERS = np.array([0, 0, -1, -2, 1])  # a shape, a rate, a rate of growth, a scale


@cache
def sobol(size: int, count: int) -> Array:
    """Return `count` points spread evenly over the unit cube, always the same ones."""
    from scipy.stats import qmc

    return qmc.Sobol(size, rng=0).random(count)


def scatter(size: int, count: int, typical_age: float) -> Array:
    """Return logarithms of parameters, near powers of the typical age and far from them."""
    places, choices = np.split(sobol(2 * size, count), 2, axis=1)
    centres = np.log(typical_age) * TIME_POWERS[(choices * len(TIME_POWERS)).astype(int)]
    widths = np.resize([2.0, 4.0, 4.0, 12.0], count)[:, None]
    return centres + widths * (2 * places - 1)


def distinct(values: Array, count: int, apart: float = 1e-4) -> Array:
    """Return the positions of the highest values, taking near-equal ones to be the same peak."""
    order = np.argsort(-values, kind="stable")
    order = order[np.isfinite(values[order])]
    return order[np.diff(values[order], prepend=np.inf) < -apart][:count]


def multistart(function: Function, starts: Array) -> tuple[Array, Array]:
    """Climb from all the starts, and give more steps to the leaders. Returns points and values."""
    climbers = Climbers(function, starts)
    leaders = np.arange(len(starts))
    for steps, kept in STAGES:
        climbers.climb(steps, tolerance=1e-8)
        leaders = leaders[distinct(climbers.values[leaders], kept)]
        climbers.active &= np.isin(np.arange(len(starts)), leaders)
    return climbers.points[leaders], climbers.values[leaders]


def converged_climbs(function: Function, points: Array) -> Array:
    """Climb from the best points dropping none, and return those that converge, highest first."""
    climbers = Climbers(function, points[distinct(function(points.T), 64)]).climb(40, 1e-8)
    converged = (climbers.promise < CONVERGED) & (climbers.curvatures.max(1) < 1e8)
    return climbers.points[distinct(np.where(converged, climbers.values, -np.inf), 16)]


def hops(function: Function, point: Array, middle: Array) -> Array:
    """Return new starts: the bumps on lines through a peak, and the best of a cloud around it."""
    size = len(point)
    offsets = np.sinh(np.linspace(-3.2, 3.2, 601)) / 1.5
    starts = []
    for axis in range(size):
        # A coordinate that has run off is brought back to where the starts were good.
        centre = np.clip(point[axis], middle[axis] - 6, middle[axis] + 6)
        line = np.tile(point, (len(offsets), 1))
        line[:, axis] = centre + offsets
        heights = function(line.T)
        bumps = 1 + np.flatnonzero((heights[1:-1] > heights[:-2]) & (heights[1:-1] >= heights[2:]))
        starts.append(line[bumps[distinct(heights[bumps], 10)]])
    cloud = point + 1.5 * (2 * sobol(size, 512) - 1)
    return np.vstack([*starts, cloud[distinct(function(cloud.T), 2 * size)]])


def wide_search(function: Function, points: Array, climbs: int, rounds: int) -> Array:
    """Return where the best climbs from `points` end, highest first, after rounds of hopping."""
    starts = points[distinct(function(points.T), climbs, apart=1e-9)]
    if not len(starts):
        return starts
    ends, values = multistart(function, starts)
    for _ in range(rounds):
        record = values[0]
        more, more_values = multistart(function, hops(function, ends[0], np.median(starts, axis=0)))
        ends, values = np.vstack([ends, more]), np.append(values, more_values)
        kept = distinct(values, 16, apart=1e-6)
        ends, values = ends[kept], values[kept]
        if values[0] < record + 1e-4:
            break
    return ends
