"""A fair race: the same problems, the same number of evaluations, many seeds."""

import hashlib
import warnings
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from itertools import product
from typing import Any, Unpack

import numpy as np
import pandas as pd
from scipy.optimize import OptimizeResult

from .. import datasets
from .._common import Seed, require, require_count, require_numbers
from ..optimize import MethodError, as_method
from ..optimize.functions import Problem
from ..optimize.functions import problem as test_function
from ..redundancy import PartsProblem, RedundancyProblem
from ._bbob import bbob
from ._fingerprint import watching_files
from ._keys import entrant_key, problem_key
from ._problems import allocation_problem
from ._runner import Rules, run_once, scored
from ._terms import Terms
from .jobs import Job, Running, labelled, root_seed, run_jobs
from .results import Race

Entry = Problem | RedundancyProblem | PartsProblem | str


def race(
    methods: Any,
    problems: Entry | Iterable[Entry],
    *,
    seeds: int = 20,
    max_evaluations: int = 20_000,
    tolerance: float = 1e-6,
    move: bool = False,
    stop_early: bool = False,
    rng: Seed = 0,
    constraints: Any = (),
    **running: Unpack[Running],
) -> Race:
    """Run every method on every problem, many times, at equal evaluation budgets.

    Parameters
    ----------
    methods : one method, a sequence of them, or a dict by label
        Each is what `minimize` takes: a name, a pair (name, settings), or your own function
        ``method(fun, bounds, budget, rng)``. If yours fails in some runs, those count with what
        they had found, and a warning says so.
    problems : one problem, or a sequence
        Each is a `functions.Problem`, an allocation problem, or a name such as "ackley-10" or
        "bridge". "bbob-5" is the BBOB suite in five variables. That and "cma-es" need the `bench`
        extra. For a fit, see `likelihood_problem`.
    seeds : int
        Runs of each method on each problem.
    max_evaluations : int
        The budget of each run.
    tolerance : float
        A run succeeds when it comes this close to the problem's minimum.
    move : bool
        Move each minimum to a random place, a new one for each seed.
    stop_early : bool
        End a run once it has succeeded, to save time.
    rng : int or numpy.random.Generator
    constraints
        As for `minimize`, for every problem. One problem's own go in its `Problem`. Success is
        still judged against each problem's `minimum`, so that must be the constrained one.
    workers : int, optional
        Parallel processes; −1 uses every core, or an active Dask cluster.
    checkpoint : folder, optional
        Finished runs are saved here, and the same call resumes from them. A run is reused
        only if its method, its problem and the files that they read are unchanged.
    progress : bool or callable
        Show a bar, or report the share done to a function. This, `workers` and `checkpoint` are
        the keywords in `running`, and none changes the numbers.

    Returns
    -------
    Race
    """
    require_count("seeds", seeds)
    require_count("max_evaluations", max_evaluations)
    require_numbers(tolerance=tolerance)
    require(tolerance >= 0, "tolerance must not be negative.")
    entrants = labelled(methods)
    saving = bool(running.get("checkpoint"))
    tasks, aliases = _tasks(problems, constraints, saving)
    for task in tasks:
        _check(task, entrants, stop_early)

    entrant_keys, problem_keys = dict[str, str](), dict[Problem, str]()
    read = dict[str, str]()
    if saving:
        entrant_keys = {label: entrant_key(method) for label, method in entrants.items()}
        with watching_files() as read:  # a problem's key calls it for the first time
            problem_keys = {task: problem_key(task, bundled) for task, bundled in tasks.items()}

    rules, root = Rules(_marks(max_evaluations), tolerance, move, stop_early), root_seed(rng)
    jobs, index = [], []
    for task, label, number in product(tasks, entrants, range(seeds)):
        seed = [root, number, _number(task.name), _number(label)]
        work = f"{entrant_keys.get(label)} {problem_keys.get(task)} {max_evaluations}"
        key = f"race {work} {(tolerance, move, stop_early, seed)}"
        # A worker has no use for the reference answer.
        jobs.append(Job(key, run_once, (entrants[label], replace(task, terms=None), rules, seed)))
        index.append((task.name, label, number))
    outcomes = run_jobs(jobs, "race", read_before=read, **running)
    # A released checkpoint holds the values alone.
    outcomes = [each if isinstance(each, dict) else {"values": each} for each in outcomes]

    result = _gathered(index, outcomes, list(tasks), rules)
    for note in result.notes:
        warnings.warn(note, stacklevel=2)
    lacking = {i: job for i, job in enumerate(jobs) if "point" not in outcomes[i]}
    names = [as_method(method).name for method in entrants.values()]
    aliases |= {
        name: label for name, label in zip(names, entrants, strict=True) if names.count(name) == 1
    }
    return replace(result, _jobs=lacking, _aliases=aliases)


def race_of(
    runs: Mapping[str, Sequence[OptimizeResult]],
    problem: Problem,
    max_evaluations: int,
    tolerance: float = 1e-6,
) -> Race:
    """Score runs that you have made yourself, with seeds and starts of your choice, as a race.

    Parameters
    ----------
    runs : dict
        For each label, a list of results of `minimize`.
    problem : functions.Problem
        The one that they were run on.
    max_evaluations : int
        The budget that they all had.
    tolerance : float
        As for `race`.

    Returns
    -------
    Race
    """
    require(isinstance(problem, Problem), "problem must be a rm.functions.Problem.")
    require_count("max_evaluations", max_evaluations)
    is_listed = isinstance(runs, Mapping) and all(
        isinstance(its, Sequence) for its in runs.values()
    )
    require(is_listed and any(runs.values()), "runs must be a dict of lists of minimize's results.")
    rules = Rules(_marks(max_evaluations), tolerance, move=False, stop_early=False)
    index = [(problem.name, label, i) for label, its in runs.items() for i in range(len(its))]
    results = [run for its in runs.values() for run in its]
    require(all(hasattr(run, "records") for run in results), "Each run must come from minimize.")
    require(
        all(run.nfev <= max_evaluations for run in results),
        f"A run spent more than {max_evaluations:,} evaluations. Give every run the same budget.",
    )
    return _gathered(index, [scored(run, problem, rules) for run in results], [problem], rules)


def _marks(budget: int) -> np.ndarray:
    return np.unique(np.geomspace(1, budget, 80).round().astype(int))


def _gathered(index: list[tuple], outcomes: list[dict], tasks: list[Problem], rules: Rules) -> Race:
    runs, curves = _tables(index, outcomes, tasks, rules.marks)
    if any("fault" in each for each in outcomes):
        runs["failed"] = ["fault" in each for each in outcomes]
    passed = _passed_minima(runs, tasks, rules.tolerance)
    minima = {task.name: None if task.name in passed else task.minimum for task in tasks}
    return Race(
        runs,
        curves,
        rules.tolerance,
        groups={task.name: task.group for task in tasks},
        points=tuple(each.get("point") for each in outcomes),
        notes=(*_on_faults(runs, outcomes), *passed.values()),
        _terms={task.name: task.terms or Terms(minima[task.name]) for task in tasks},
    )


def _tasks(
    problems: Any, constraints: Any, saving: bool
) -> tuple[dict[Problem, bool], dict[str, str]]:
    """Return each problem with whether it is bundled, and their names by those they were given."""
    given = (
        list(problems)
        if isinstance(problems, Iterable) and not isinstance(problems, str)
        else [problems]
    )
    bundled = [datasets.load(name) for name in _allocation_names()] if saving else []
    tasks, aliases = {}, {}
    for entry in given:
        for task in _problems(entry):
            if isinstance(entry, str):
                aliases[entry] = task.name
            if constraints:
                require(not task.constraints, "Give constraints to race or to a Problem, not both.")
                tasks[replace(task, constraints=constraints)] = False
            else:
                tasks[task] = isinstance(entry, str) or entry in bundled
    names = {task.name for task in tasks}
    require(0 < len(names) == len(tasks) >= len(given), "Give problems, each with its own name.")
    return tasks, aliases


def _check(task: Problem, entrants: dict[str, Any], stop_early: bool) -> None:
    widths = np.ptp(np.asarray(task.bounds, dtype=float) / 2, axis=-1)
    require(np.all(widths < 1e307), f"The box of {task.name} is too wide for a race. Narrow it.")
    if task.minimum is None:
        require(not stop_early, f"stop_early needs the minimum of {task.name}, which is not known.")
    else:
        require_numbers(minimum=task.minimum)
    for label, entry in entrants.items():
        method = as_method(entry)
        require(
            method.is_plain or not (task.constraints and "constraints" in method.settings),
            f"{label} has constraints of its own, and so has {task.name}. Give them to one.",
        )


def _tables(
    index: list[tuple], outcomes: list[dict], tasks: Iterable[Problem], marks: np.ndarray
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Return a row for each run, and the curve of its error."""
    runs = pd.DataFrame(index, columns=["problem", "method", "seed"])
    labels = pd.MultiIndex.from_frame(runs)
    rows = np.array([each["values"] for each in outcomes])
    spent, needed, bests = rows[:, 0], rows[:, 1], rows[:, 2:]
    minima = runs["problem"].map({task.name: task.minimum for task in tasks}).astype(float)
    runs["value"] = bests[:, -1]
    runs["error"] = runs["value"] - minima
    runs["success"] = np.isfinite(needed)
    runs["evaluations"] = spent.astype(int)
    runs["run_length"] = needed
    if (unknown := minima.isna()).any():
        runs["success"] = runs["success"].astype("boolean").mask(unknown)
        runs["run_length"] = runs["run_length"].mask(unknown)
        best_found = runs.groupby("problem")["value"].transform("min")
        minima = minima.fillna(best_found.where(np.isfinite(best_found), 0.0))
    errors = bests - minima.to_numpy()[:, None]
    return runs, pd.DataFrame(errors, labels, pd.Index(marks, name="evaluations"))


def _on_faults(runs: pd.DataFrame, outcomes: list[dict]) -> list[str]:
    """Say which methods failed. If no run at all finished, there is nothing to keep."""
    failed = runs.assign(fault=[str(each.get("fault", "")) for each in outcomes]).query(
        "fault != ''"
    )
    notes = []
    for label, its in failed.groupby("method", sort=False):
        first, total = its.iloc[0], np.sum(runs["method"] == label)
        notes.append(
            f"{len(its)} of the {total} runs of {label} failed. Each keeps the best point that it "
            f"had found, if any. The first was seed {first['seed']} on {first['problem']}: "
            f"{first['fault']}"
        )
    if len(failed) == len(runs):
        raise MethodError(
            f"Every run failed. On {failed['problem'].iloc[0]}, {failed['fault'].iloc[0]}"
        )
    return notes


def _passed_minima(
    runs: pd.DataFrame, tasks: Iterable[Problem], tolerance: float
) -> dict[str, str]:
    """Say where a run went clearly below what was given as the minimum."""
    notes, lowest = {}, runs.groupby("problem")["value"].min()
    for task in tasks:
        if task.minimum is None:
            continue
        # A stated minimum is rounded. A reference, or an equality, holds only to a tolerance.
        rounding = 1e-6 * abs(task.minimum) + 1e-9
        if task.terms or task.constraints:
            rounding = 1e-3 * max(1, abs(task.minimum))
        if lowest[task.name] < task.minimum - max(tolerance, rounding):
            notes[task.name] = (
                f"On {task.name} a run reached {lowest[task.name]:.6g}, below the minimum of "
                f"{task.minimum:g} that success is judged by. Give its Problem the true "
                "minimum=, or minimum=None if that is not known."
            )
    return notes


def _allocation_names() -> pd.Index:
    return datasets.catalogue().query("kind in ['problem', 'parts']").index


def _problems(entry: Entry) -> list[Problem]:
    if isinstance(entry, str) and entry in _allocation_names():
        return [allocation_problem(datasets.load(entry))]
    if isinstance(entry, str):
        name, _, variables = entry.rpartition("-")
        size = [int(variables)] if variables.isdigit() else []
        name = name if size else entry
        return bbob(*size) if name == "bbob" else [test_function(name, *size)]  # type: ignore[arg-type]
    if isinstance(entry, RedundancyProblem | PartsProblem):
        return [allocation_problem(entry)]
    require(
        isinstance(entry, Problem), "Wrap your function as rm.functions.Problem(name, f, bounds)."
    )
    return [entry]


def _number(text: str) -> int:
    return int.from_bytes(hashlib.sha256(text.encode()).digest()[:4])
