"""What an evaluation costs: in each method, beside the last release; and for a plain function."""

import json
import os
import subprocess
import sys
import time

import numpy as np
from measure import last_release, side_by_side
from scipy.optimize import differential_evolution

import relmeta as rm

BOUNDS, BUDGET = [(-5, 5)] * 10, 20_000


def sphere(x):
    """The same objective for today's code and the last release's."""
    return np.square(x).sum(axis=0)


def microseconds():
    """Return each method's processor time an evaluation, as the least of five runs."""
    costs = {}
    for method in rm.optimize.METHODS:
        for _ in range(5):
            started = time.process_time()
            run = rm.minimize(
                sphere, BOUNDS, method, rng=0, vectorized=True, max_evaluations=BUDGET
            )
            cost = 1e6 * (time.process_time() - started) / run.nfev
            costs[method] = min(cost, costs.get(method, np.inf))
    return costs


def beside_the_last_release():
    def in_a_process(**variables):
        output = subprocess.check_output([sys.executable, __file__], env=os.environ | variables)
        return json.loads(output)

    with last_release() as release:
        turns = [(in_a_process(), in_a_process(PYTHONPATH=release)) for _ in range(3)]
    for method in rm.optimize.METHODS:
        today, released = np.min([[each[method] for each in turn] for turn in turns], axis=0)
        print(f"{method}: {today:.2f} µs an evaluation, {today / released:.2f} × the last release")


def beside_scipy():
    def ours():
        rm.minimize(sphere, BOUNDS, "levy-de", rng=0, vectorized=True, max_evaluations=BUDGET)

    def scipys():
        options = {"popsize": 4, "maxiter": BUDGET // 40 - 1, "atol": -1, "polish": False}
        differential_evolution(
            sphere, BOUNDS, rng=0, vectorized=True, updating="deferred", **options
        )

    mine, theirs = side_by_side(ours, scipys, repeats=15)
    print(f"SciPy's differential_evolution costs {theirs / mine:.1f} × levy-de")


def the_driver():
    """Time a plain function through `minimize`, less the same function on the bare objective."""
    points = list(np.random.default_rng(0).uniform(-5, 5, (BUDGET, len(BOUNDS))))

    def objective(x):
        return x @ x

    def one_at_a_time(fun, bounds=None, budget=None, rng=None):
        for point in points:
            fun(point)

    driven, bare = side_by_side(
        lambda: rm.minimize(objective, BOUNDS, one_at_a_time, max_evaluations=BUDGET),
        lambda: one_at_a_time(objective),
        repeats=15,
    )
    print(f"A plain function pays {1e6 * (driven - bare) / BUDGET:.1f} µs an evaluation")


def main():
    beside_the_last_release()
    beside_scipy()
    the_driver()


if __name__ == "__main__":
    print(json.dumps(microseconds()))
