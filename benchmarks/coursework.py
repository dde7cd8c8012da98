"""The checks: their time, the mutants that they catch, and how often sound builds pass."""

import sys
import time
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[1] / "tests" / "support"))

import mutants
from other_answers import RIGHT

from relmeta.course.exercises import EXERCISES


def passes(exercise, answer, seed):
    try:
        exercise.grade(answer, rng=seed)
    except AssertionError:
        return False
    return True


def main():
    checked = [each for each in EXERCISES.values() if each.parts]
    for exercise in checked:
        solution = exercise._compiled(exercise._source)
        started = time.process_time()
        assert exercise.check(solution)
        print(f"{exercise.key}: checked in {time.process_time() - started:.2f} s")
    all_changed = all_passed = 0
    for exercise in checked:
        changed, passed = mutants.survivors(exercise)
        print(f"{exercise.key}: {changed - len(passed)} of {changed} mutants caught", flush=True)
        all_changed, all_passed = all_changed + changed, all_passed + len(passed)
    print(f"In all: {all_changed - all_passed} of {all_changed} mutants caught")
    for exercise in (each for each in checked if each.kind == "build"):
        solution = exercise._compiled(exercise._source)
        counts = [
            sum(passes(exercise, answer, seed) for seed in range(1000, 1100))
            for answer in [solution, *RIGHT[exercise.key]]
        ]
        print(
            f"{exercise.key}: the solution and two others pass with {counts} of 100 seeds",
            flush=True,
        )
