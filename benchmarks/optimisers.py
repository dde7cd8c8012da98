"""Lévy-DE's cost per evaluation beside SciPy's vectorized differential evolution."""

from measure import side_by_side
from scipy.optimize import differential_evolution

import relmeta as rm

BOUNDS, POPULATION, GENERATIONS = [(-5, 5)] * 10, 40, 500


def main():
    sphere, spent = rm.functions.sphere, {}

    def ours():
        options = {"population": POPULATION, "generations": GENERATIONS}
        spent["ours"] = rm.minimize(
            sphere, BOUNDS, "levy-de", rng=0, vectorized=True, **options
        ).nfev

    def scipys():
        options = {"popsize": POPULATION // 10, "maxiter": GENERATIONS, "atol": -1, "polish": False}
        result = differential_evolution(
            sphere, BOUNDS, rng=0, vectorized=True, updating="deferred", **options
        )
        spent["scipy"] = (result.nit + 1) * POPULATION  # its own nfev counts calls, not points

    seconds = side_by_side(ours, scipys, repeats=15)
    mine, theirs = seconds[0] / spent["ours"], seconds[1] / spent["scipy"]
    print(f"{mine * 1e6:.2f} µs an evaluation; SciPy {theirs / mine:.1f} ×")
