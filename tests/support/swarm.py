"""An optimiser as a reader would write one."""

import numpy as np


def swarm(fun, bounds, budget, rng, size=25, inertia=0.7, pull=1.5):
    """Particle swarm optimisation.

    Parameters
    ----------
    inertia : float
        The share of its velocity that a particle keeps.
    """
    low, high = bounds.T
    points = rng.uniform(low, high, (size, len(low)))
    velocities = np.zeros_like(points)
    own_bests, own_values = points.copy(), np.array([fun(point) for point in points])
    while True:
        towards_own = rng.random(points.shape) * (own_bests - points)
        towards_best = rng.random(points.shape) * (own_bests[own_values.argmin()] - points)
        velocities = inertia * velocities + pull * (towards_own + towards_best)
        points = np.clip(points + velocities, low, high)
        values = np.array([fun(point) for point in points])
        better = values < own_values
        own_bests[better], own_values[better] = points[better], values[better]
