"""Reading tables: beside calamine and the last release, as they grow, and past the limits."""

import os
import resource
import subprocess
import sys
import tempfile
import time
import warnings
import zipfile
from pathlib import Path

import numpy as np
import pandas as pd
from measure import last_release, run_watched


def write(path, size):
    rng = np.random.default_rng(0)
    table = pd.DataFrame({"time": rng.uniform(1, 5000, size).round(2)})
    if path.stem in ("events", "shuffled"):
        table = table.assign(system=rng.integers(size // 20, size=size), event="failure")
        # Ages out of order could be gaps, so the reader asks, and tries each reading.
        table = table.sort_values("time") if path.stem == "events" else table
    else:
        table = table.assign(status=rng.choice(["failed", "censored"], size), remark="checked")
    if path.suffix == ".xlsx":
        table.to_excel(path, index=False)
    else:
        table.to_csv(path, index=False, sep=";", decimal=",")


def seconds(path, reader="relmeta", package=""):
    """Time a read in a process of its own."""
    search_path = os.environ | {"PYTHONPATH": package} if package else None
    return float(subprocess.check_output([sys.executable, __file__, path, reader], env=search_path))


def too_large(folder):
    """Write one file past each limit."""
    texts = {
        "one line": b"1," * 49_500_000,
        "bytes": b"1234\n" * 21_000_000,
        "rows": b"1\n" * 2_100_000,
        "columns": (b"12," * 30_000 + b"\n") * 1000,
    }
    for name, content in texts.items():
        (path := Path(folder, f"{name}.csv")).write_bytes(content)
        yield path
    write(small := Path(folder, "small.xlsx"), 1)
    row = b'<row><c t="n"><v>1234.5</v></c></row>'
    for name, rows in {"sheet rows": row * 2_100_000, "unpacked": b" " * 410_000_000}.items():
        path = Path(folder, f"{name}.xlsx")
        with zipfile.ZipFile(small) as old, zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as new:
            for part in old.namelist():
                new.writestr(part, old.read(part).replace(b"</sheetData>", rows + b"</sheetData>"))
        yield path


def main():
    with tempfile.TemporaryDirectory() as folder, last_release() as release:
        for name in "lifetimes.csv", "events.csv", "shuffled.csv", "lifetimes.xlsx":
            write(path := Path(folder, name), 100_000)
            turns = [(seconds(path), seconds(path, package=release)) for _ in range(7)]
            small, before = np.median(turns, axis=0)
            print(
                f"{name}: {small:.2f} s for 100,000 rows, {small / before:.2f} × the last release"
            )
            if path.suffix == ".xlsx":
                alone = np.median([seconds(path, "calamine") for _ in range(3)])
                print(f"  {small / alone:.1f} × calamine alone")
            write(path, 1_000_000)
            big, _, megabytes = run_watched([sys.executable, __file__, path, "relmeta"])
            print(f"  a million rows: {float(big) / small:.1f} × as long; {megabytes:.0f} MB")
        for path in too_large(folder):
            print(f"past the limit on {path.stem}: refused in {seconds(path, 'capped'):.1f} s")


if __name__ == "__main__":
    from python_calamine import load_workbook

    from relmeta import read_data

    warnings.simplefilter("ignore")
    path, reader = sys.argv[1:]
    started = time.perf_counter()
    if reader == "capped":
        resource.setrlimit(resource.RLIMIT_AS, (2 * 10**9, 2 * 10**9))
        try:
            sys.exit(f"{path} was read as {read_data(path)}")
        except ValueError as error:
            assert "limit" in str(error), error
    elif reader == "calamine":
        load_workbook(path).get_sheet_by_index(0).to_python()
    else:
        read_data(path)
    print(time.perf_counter() - started)
