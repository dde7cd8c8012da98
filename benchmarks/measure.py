"""Timing and memory helpers for the benchmarks."""

import contextlib
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import psutil


def side_by_side(*calls, repeats=5):
    """Return each call's median seconds, taking turns so that all meet the same conditions."""
    seconds = np.empty((repeats, len(calls)))
    for turn, column in np.ndindex(seconds.shape):
        started = time.perf_counter()
        calls[column]()
        seconds[turn, column] = time.perf_counter() - started
    return np.median(seconds, axis=0)


@contextlib.contextmanager
def last_release():
    """Yield a folder that holds the last release, to put on another process's PYTHONPATH."""
    sys.path.append(str(Path(__file__).parents[1] / "tests" / "releases"))
    from pin import unpack

    with tempfile.TemporaryDirectory() as folder:
        unpack("0a325ae", folder)
        yield folder


def run_watched(command):
    """Run a command; return its output, its seconds, and the peak MB of all its processes."""
    started, peak = time.perf_counter(), 0
    process = psutil.Popen(command, stdout=subprocess.PIPE, text=True)
    while True:
        try:
            family = [process, *process.children(recursive=True)]
            peak = max(peak, sum(member.memory_info().rss for member in family))
        except psutil.NoSuchProcess:
            pass  # one ended while we looked
        try:
            output, _ = process.communicate(timeout=0.05)
        except subprocess.TimeoutExpired:
            continue
        if process.returncode:
            raise subprocess.CalledProcessError(process.returncode, command)
        return output.strip(), time.perf_counter() - started, peak / 1e6
