"""The exact method beside repyability, and the sizes that it can prove."""

import math
import sys
import time
from dataclasses import replace

import numpy as np
from measure import run_watched, side_by_side

import relmeta as rm
from relmeta.redundancy import parallel, series


def with_repyability(problem):
    from repyability import NonRepairableRBD
    from surpyval import FixedEventProbability

    # For these four structures, the edges along the paths give the same system.
    edges = {e for path in problem.paths for e in zip(["s", *path], [*path, "t"], strict=True)}
    nodes = {name: FixedEventProbability.from_params(0.1) for name in problem.names}
    diagram = NonRepairableRBD(sorted(edges), nodes)

    def uses(s):
        return lambda r, n: {
            "cost": s.alpha * (-1000 / math.log(r)) ** s.beta * (n + math.exp(n / 4)),
            "volume": s.volume * n**2,
            "weight": s.weight * n * math.exp(n / 4),
        }

    return diagram.allocate_reliability_redundancy(
        {s.name: uses(s) for s in problem.subsystems},
        budget=problem.limits,
        bounds=(0.5, 1 - 1e-6),
        max_units=10,
    )


def large(kind, size):
    """Return a series of random subsystems, or bridges in series with the rest in parallel."""
    bridge, rng, names = (
        rm.datasets.load("bridge"),
        np.random.default_rng(0),
        list(map(str, range(size))),
    )
    parts = [replace(bridge.subsystems[i % 5], name=name) for i, name in enumerate(names)]
    if kind == "series":
        draws = rng.uniform([0.5e-5, 1, 6], [8e-5, 4, 9], (size, 3))
        parts = [
            rm.Subsystem(name, a, 1.5, v, w) for name, (a, v, w) in zip(names, draws, strict=True)
        ]
        return rm.RedundancyProblem(parts, series(*names), 60 * size, 100 * size, 100 * size)
    whole = size - size % 5
    blocks = [
        [[str("ABCDE".index(n) + k) for n in path] for path in bridge.paths]
        for k in range(0, whole, 5)
    ]
    paths = series(*blocks, *([parallel(*names[whole:])] if size > whole else []))
    return rm.RedundancyProblem(parts, paths, 22 * size, 35 * size, 40 * size)


def main():
    for name in "series", "series-parallel", "bridge", "overspeed":
        problem = rm.datasets.load(name)
        ours, theirs = side_by_side(
            lambda p=problem: rm.allocate(p), lambda p=problem: with_repyability(p), repeats=3
        )
        difference = rm.allocate(problem).reliability - with_repyability(problem).reliability
        print(
            f"{name}: {ours * 1e3:.0f} ms; repyability {theirs / ours:.0f} ×, and lower by "
            f"{difference:.0e}"
        )
    for kind, sizes in ("series", (50, 200)), ("network", (8, 10, 12, 15, 20)):
        for size in sizes:
            output, _, megabytes = run_watched([sys.executable, __file__, kind, str(size)])
            print(f"{kind} of {size}: {output}; {megabytes:.0f} MB")


if __name__ == "__main__":
    problem, started = large(sys.argv[1], int(sys.argv[2])), time.perf_counter()
    design = rm.allocate(problem)
    print(f"{time.perf_counter() - started:.1f} s, gap {design.gap:.2g}, proved {design.proved}")
