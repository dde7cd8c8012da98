"""Time and memory to read 100,000 rows and a million."""

import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd
from measure import run_watched

import relmeta as rm


def write(path, size):
    rng = np.random.default_rng(0)
    table = pd.DataFrame({"time": rng.uniform(1, 5000, size).round(2)})
    if path.stem == "events":
        table = table.assign(system=rng.integers(size // 20, size=size), event="failure")
    else:
        table = table.assign(status=rng.choice(["failed", "censored"], size), remark="checked")
    if path.suffix == ".xlsx":
        table.to_excel(path, index=False)
    else:
        table.to_csv(path, index=False, sep=";", decimal=",")


def main():
    with tempfile.TemporaryDirectory() as folder:
        for name in "lifetimes.csv", "events.csv", "lifetimes.xlsx":
            path, seconds = Path(folder, name), []
            for size in 100_000, 1_000_000:
                write(path, size)
                output, _, megabytes = run_watched([sys.executable, __file__, path])
                seconds.append(float(output))
            small, big = seconds
            print(
                f"{name}: {big:.1f} s for a million rows, {big / small:.1f} × 100,000; "
                f"{megabytes:.0f} MB"
            )


if __name__ == "__main__":
    read, started = rm.read_data, time.perf_counter()
    read(sys.argv[1])
    print(time.perf_counter() - started)
