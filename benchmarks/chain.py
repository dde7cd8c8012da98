"""A strong rival that takes no skill: standard tools, one after another, with nothing tuned."""

import cma
import numpy as np
from scipy.optimize import minimize, minimize_scalar


def chain(fun, bounds, budget, rng, scan=True):
    """Scan each variable in turn, climb with SLSQP, and spend the rest on BIPOP-CMA-ES."""
    point = rng.uniform(*bounds.T)
    if scan:
        point = coordinate_scan(fun, bounds, point)
    minimize(fun, point, method="SLSQP", bounds=bounds, options={"ftol": 1e-12})
    bipop(fun, bounds, rng)


def coordinate_scan(fun, bounds, point, places=200, dips=3):
    """Along each variable, try an even grid, and refine its lowest dips by Brent's method."""
    for variable, (low, high) in enumerate(bounds):

        def along(value, variable=variable):
            point[variable] = value
            return fun(point)

        grid, spacing = np.linspace(low, high, places, retstep=True)
        values = np.array([np.inf, *map(along, grid), np.inf])
        is_dip = (values[1:-1] <= values[:-2]) & (values[1:-1] <= values[2:])
        lowest = grid[is_dip][np.argsort(values[1:-1][is_dip])[:dips]]
        brackets = np.clip(np.column_stack([lowest - spacing, lowest + spacing]), low, high)
        found = [minimize_scalar(along, bounds=each, options={"xatol": 1e-9}) for each in brackets]
        point[variable] = min(found, key=lambda each: each.fun).x
    return point


def bipop(fun, bounds, rng):
    """Restart CMA-ES, sharing the evaluations between growing populations and small ones.

    After Hansen, "Benchmarking a BI-population CMA-ES on the BBOB-2009 function testbed".
    """
    usual = largest = 4 + int(3 * np.log(len(bounds)))
    cma_run(fun, bounds, rng, usual, step=0.2)
    spent_large = spent_small = 0
    while True:
        if spent_small < spent_large:
            size = int(usual * (largest / usual / 2) ** (rng.random() ** 2))
            step = 0.2 * 100 ** -rng.random()
            spent_small += cma_run(fun, bounds, rng, size, step, most=spent_large / 2)
        else:
            largest *= 2
            spent_large += cma_run(fun, bounds, rng, largest, step=0.2)


def cma_run(fun, bounds, rng, size, step, most=np.inf):
    """Run CMA-ES in the unit cube until it stops, and return the evaluations that it spent."""
    low, width = bounds[:, 0], np.ptp(bounds, axis=1)
    options = {"bounds": [0, 1], "popsize": size, "maxfevals": most, "verbose": -9, "seed": np.nan}
    options["randn"] = lambda *shape: rng.standard_normal(shape)
    strategy = cma.CMAEvolutionStrategy(rng.uniform(0.1, 0.9, len(low)), step, options)
    while not strategy.stop():
        points = strategy.ask()
        strategy.tell(points, fun((low + width * np.array(points)).T).tolist())
    return strategy.countevals
