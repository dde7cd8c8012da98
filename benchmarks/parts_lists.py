"""Designs from a list of parts: Fyffe's problems, ladders, long series, and published networks."""

import json
import sys
import time
from pathlib import Path

import numpy as np
import pandas as pd
from measure import run_watched, side_by_side

import relmeta as rm

ROOT = Path(__file__).parents[1]


def with_repyability(problem):
    from repyability import NonRepairableRBD
    from repyability.rbd.redundancy_allocation import ComponentOption
    from surpyval import FixedEventProbability

    names, fixed = problem.names, FixedEventProbability.from_params
    edges = list(zip(["s", *names], [*names, "t"], strict=True))
    choices = {name: [] for name in names}
    for row in problem.to_frame().itertuples():
        uses = {"cost": row.cost, "weight": row.weight}
        choices[row.subsystem].append(ComponentOption(row.part, row.reliability, uses))
    diagram = NonRepairableRBD(edges, dict.fromkeys(names, fixed(0.1)))
    return diagram.allocate_redundancy(
        choices, budget=problem.limits, max_units=8, mixing=problem.mixing
    )


def fyffe():
    seconds = np.zeros(2)
    for row in pd.read_csv(ROOT / "tests" / "redundancy" / "fyffe_optima.csv").itertuples():
        for mixing, optimum in (False, row.one_type), (True, row.mixed):
            limits = {"cost": 130, "weight": row.weight_limit}

            def read(limits=limits, mixing=mixing):
                return rm.read_parts(ROOT / "data" / "fyffe.csv", limits, mixing=mixing)

            problem = read()
            seconds += side_by_side(
                lambda: rm.allocate(read()), lambda p=problem: with_repyability(p), repeats=1
            )
            design = rm.allocate(problem)
            assert design.proved and abs(design.reliability - optimum) < 1e-9
    print(
        f"Fyffe's 66: {seconds[0]:.2f} s with reading; repyability {seconds[1] / seconds[0]:.0f} ×"
    )


def networks(path):
    seconds, proved = 0.0, 0
    cases = [json.loads(line) for line in Path(path).read_text().splitlines()]
    for case in cases:
        rows = [
            {
                "subsystem": i + 1,
                "part": j,
                "reliability": r,
                "a": case["use"][0][i][j],
                "b": case["use"][1][i][j],
            }
            for i, types in enumerate(case["reliability"])
            for j, r in enumerate(types)
        ]
        started = time.process_time()
        limits = dict(zip("ab", case["limits"], strict=True))
        design = rm.allocate(rm.read_parts(rows, limits, case["paths"], max_count=100))
        seconds += time.process_time() - started
        proved += design.proved and abs(design.reliability - case["optimum"]) < 1e-6
    print(
        f"Published networks: {proved} of {len(cases)} optima proved, in {seconds:.1f} CPU seconds"
    )


def ladder_paths(rungs):
    """Two rails of rungs + 1 subsystems each, with a rung between neighbours: 3 · rungs + 2."""
    paths = []
    for rails in np.ndindex(*[2] * (rungs + 1)):
        crossings = [3 * i + 2 for i in range(rungs) if rails[i] != rails[i + 1]]
        paths.append([3 * i + rail for i, rail in enumerate(rails)] + crossings)
    return paths


def large(kind, size, seed):
    """Four types of part a subsystem, with two resources in hundredths."""
    rng = np.random.default_rng(seed)
    low, high = (0.6, 0.8) if kind == "ladder" else (0.85, 0.98)
    table = pd.DataFrame({"subsystem": np.repeat(range(size), 4), "part": np.tile(range(4), size)})
    table["reliability"] = rng.uniform(low, high, 4 * size).round(2)
    table[["cost", "weight"]] = rng.uniform(1.5, 4.5, (4 * size, 2)).round(2)
    each = 3.3 if kind == "ladder" else 8
    paths = ladder_paths(size // 3) if kind == "ladder" else None
    return rm.read_parts(table, {"cost": each * size, "weight": each * size}, paths)


def main(networks_file=None):
    fyffe()
    if networks_file:
        networks(networks_file)
    for kind, sizes in ("series", (200,)), ("ladder", (14, 17, 20, 23)):
        for size in sizes:
            for seed in range(3):
                output, _, megabytes = run_watched(
                    [sys.executable, __file__, kind, str(size), str(seed)]
                )
                print(f"{kind} of {size}, seed {seed}: {output}; {megabytes:.0f} MB", flush=True)


if __name__ == "__main__":
    started = time.perf_counter()
    design = rm.allocate(large(sys.argv[1], *map(int, sys.argv[2:])), progress=False)
    print(f"{time.perf_counter() - started:.1f} s, gap {design.gap:.2g}, proved {design.proved}")
