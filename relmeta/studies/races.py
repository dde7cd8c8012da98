"""A fair race: the same problems, the same number of evaluations, many seeds."""

import hashlib
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from itertools import combinations, product
from typing import Any, Unpack

import numpy as np
import pandas as pd
from scipy import stats

from .. import datasets
from .._common import Array, Seed, Summarised, require, require_count, require_numbers
from ..optimize import METHODS
from ..optimize.functions import Problem
from ..optimize.functions import problem as test_function
from ..redundancy import PartsProblem, RedundancyProblem
from ._bbob import bbob
from ._fingerprint import watching_files
from ._keys import entrant_key, problem_key
from ._problems import allocation_problem
from ._runner import BASELINES, check_baseline, run_once
from .jobs import Job, Running, root_seed, run_jobs


def wilson_interval(successes: int, runs: int, level: float = 0.95) -> tuple[float, float]:
    """Return Wilson's interval for a success rate, as (lower, upper).

    For k `successes` in n `runs` it is (k + z²/2 ± z √(k(n − k)/n + z²/4)) / (n + z²), where z is
    the normal quantile for the confidence `level`.
    """
    require_numbers(successes=successes, runs=runs, level=level)
    require(0 < level < 1, f"level must lie between 0 and 1, such as 0.95, not {level}.")
    whole = successes % 1 == runs % 1 == 0
    require(whole and 0 <= successes <= runs, "Give whole numbers, with successes at most runs.")
    lower, upper = stats.binomtest(int(successes), int(runs)).proportion_ci(level, "wilson")
    return lower, upper


def holm(p_values: Array) -> Array:
    """Adjust p-values so that the chance of any false discovery stays at the nominal level."""
    order = np.argsort(p_values)
    adjusted = np.empty(len(order))
    adjusted[order] = np.maximum.accumulate(p_values[order] * np.arange(len(order), 0, -1))
    return np.minimum(adjusted, 1)


@dataclass(frozen=True, eq=False, repr=False)
class Race(Summarised):
    """The results of `race`.

    Attributes
    ----------
    runs : pandas.DataFrame
        One row per run: `problem`, `method`, `seed`, `value`, `error` (the value less the
        problem's minimum), `success`, `evaluations`, and `run_length` (evaluations until
        success; infinite if it never came).
    curves : pandas.DataFrame
        Each run's error so far, with one column for each of several evaluation counts.
    tolerance : float
    groups : dict
        Each problem's group, by its name.
    """

    runs: pd.DataFrame
    curves: pd.DataFrame
    tolerance: float
    groups: dict[str, str] = field(default_factory=dict)

    def targets_reached(self, by_group: bool = False) -> pd.DataFrame:
        """Return the share of 51 targets, errors from 10² to 10⁻⁸, met by each evaluation count.

        It is averaged over all problems and seeds, with one row for each method.
        """
        targets = np.logspace(-8, 2, 51)
        shares = self.curves.copy()
        shares[:] = 1 - np.searchsorted(targets, self.curves.to_numpy()) / len(targets)
        groups = shares.index.get_level_values("problem").map(self.groups).rename("group")
        return shares.groupby([groups, "method"] if by_group else "method", sort=False).mean()

    def success_rates(self, level: float = 0.95) -> pd.DataFrame:
        """Return the share of runs within the tolerance, with Wilson intervals."""
        table = self.runs.groupby(["problem", "method"], sort=False).agg(
            successes=("success", "sum"), runs=("success", "size"), rate=("success", "mean")
        )
        counts = zip(table["successes"], table["runs"], strict=True)
        table[["lower", "upper"]] = [wilson_interval(*pair, level) for pair in counts]
        return table

    def run_lengths(self) -> pd.DataFrame:
        """Return the run-length distribution: the share of runs solved by each evaluation count."""
        solved = self.curves <= self.tolerance
        return solved.groupby(["problem", "method"], sort=False).mean().stack().to_frame("solved")

    def convergence(self) -> pd.DataFrame:
        """Return the quartiles of the error over the seeds, at each evaluation count."""
        errors = self.curves.stack().groupby(["problem", "method", "evaluations"], sort=False)
        shares = {"lower": 0.25, "median": 0.5, "upper": 0.75}
        return pd.DataFrame({name: errors.quantile(q, "nearest") for name, q in shares.items()})

    def rank_tests(self, level: float = 0.05) -> pd.DataFrame:
        """Compare every two methods on each problem, by Mann-Whitney tests with Holm's correction.

        Runs are ranked by final error, and successful runs by how soon they succeeded.
        `superiority` is the chance that a run of `first` beats a run of `second`.
        """
        rows = []
        for name, runs in self.runs.groupby("problem", sort=False):
            keys = [runs["error"].clip(lower=self.tolerance), runs["run_length"]]
            ranks = runs.groupby(keys).ngroup().groupby(runs["method"], sort=False)
            for (first, a), (second, b) in combinations(ranks, 2):
                test = stats.mannwhitneyu(b, a)
                p_value = np.nan_to_num(test.pvalue, nan=1.0)
                rows.append((name, first, second, test.statistic / (len(a) * len(b)), p_value))
        require(rows, "Rank tests need two or more methods.")
        table = pd.DataFrame(rows, columns=["problem", "first", "second", "superiority", "p_value"])
        table["p_adjusted"] = holm(table["p_value"].to_numpy())
        ahead = table["first"].where(table["superiority"] > 0.5, table["second"])
        return table.assign(winner=ahead.where(table["p_adjusted"] < level, "undecided"))

    def _summary(self) -> tuple[str, pd.DataFrame, tuple[str, ...]]:
        rates = self.success_rates()
        heading = (
            f"Runs of {rates['runs'].iloc[0]} that came within {self.tolerance:g} of the minimum "
            f"in {self.curves.columns[-1]:,} evaluations"
        )
        table = rates["successes"].unstack("problem")
        return heading, table.loc[self.runs["method"].unique(), self.runs["problem"].unique()], ()


def race(
    methods: Iterable[Any] | Mapping[str, Any],
    problems: Iterable[Problem | RedundancyProblem | PartsProblem | str],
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
    methods : sequence, or dict by label
        Each is a name (a method of `minimize`, "random", "differential_evolution",
        "dual_annealing" or "cma-es"), a pair (name, settings), or your own function
        ``method(fun, bounds, max_evaluations, rng)``. Its `fun` takes a point or an array
        (variables, points), scores points outside the box as infinite, and ends the run
        when the budget is spent.
    problems : sequence
        Each is a `functions.Problem`, a `RedundancyProblem`, or a name such as "ackley-10"
        or "bridge". "bbob-5" is the BBOB suite in five variables. That and "cma-es" need the
        `bench` extra.
        For a fit, see `likelihood_problem`.
    seeds : int
        Runs of each method on each problem.
    max_evaluations : int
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
    """
    require_count("seeds", seeds)
    require_count("max_evaluations", max_evaluations)
    require(tolerance >= 0, "tolerance must not be negative.")
    entrants = _entrants(methods)
    given = [problems] if isinstance(problems, str | Problem) else list(problems)
    bundled = (
        [datasets.load(name) for name in _allocation_names()] if running.get("checkpoint") else []
    )
    tasks = {
        task: isinstance(entry, str) or entry in bundled
        for entry in given
        for task in _problems(entry)
    }
    if constraints:
        require(
            not any(task.constraints for task in tasks),
            "Give constraints to race or to a Problem, not both.",
        )
        tasks = {replace(task, constraints=constraints): False for task in tasks}
    names = {task.name for task in tasks}
    require(0 < len(names) == len(tasks) >= len(given), "Give problems, each with its own name.")
    for task in tasks:
        widths = np.ptp(np.asarray(task.bounds, dtype=float) / 2, axis=-1)
        require(
            np.all(widths < 1e307), f"The box of {task.name} is too wide for a race. Narrow it."
        )
    marks, root = (
        np.unique(np.geomspace(1, max_evaluations, 80).round().astype(int)),
        root_seed(rng),
    )
    entrant_keys, problem_keys = dict[str, str](), dict[Problem, str]()
    read = dict[str, str]()
    if running.get("checkpoint"):
        entrant_keys = {label: entrant_key(*entry) for label, entry in entrants.items()}
        with watching_files() as read:  # a problem's key calls it for the first time
            problem_keys = {task: problem_key(task, is_ours) for task, is_ours in tasks.items()}

    jobs, index = [], []
    for task, (label, (method, settings)), seed in product(tasks, entrants.items(), range(seeds)):
        terms = tolerance, move, stop_early, [root, seed, _number(task.name), _number(label)]
        key = f"race {entrant_keys.get(label)} {problem_keys.get(task)} {max_evaluations} {terms}"
        jobs.append(Job(key, run_once, (method, settings, task, marks, *terms)))
        index.append((task.name, label, seed, task.minimum))
    results = np.array(run_jobs(jobs, "race", read_before=read, **running))

    runs = pd.DataFrame(index, columns=["problem", "method", "seed", "minimum"])
    errors = results[:, 2:] - runs.pop("minimum").to_numpy()[:, None]
    curves = pd.DataFrame(
        errors, pd.MultiIndex.from_frame(runs), pd.Index(marks, name="evaluations")
    )
    runs = runs.assign(
        value=results[:, -1], error=errors[:, -1], success=np.isfinite(results[:, 1])
    )
    runs = runs.assign(evaluations=results[:, 0].astype(int), run_length=results[:, 1])
    return Race(runs, curves, tolerance, {task.name: task.group for task in tasks})


def _entrants(methods: Any) -> dict[str, tuple[Any, dict[str, Any]]]:
    methods = [methods] if isinstance(methods, str) else methods
    labelled = methods.items() if isinstance(methods, Mapping) else [(None, m) for m in methods]
    entrants, known = {}, [*METHODS, *BASELINES]
    for label, entry in labelled:
        method, settings = entry if isinstance(entry, tuple) else (entry, {})
        require(
            callable(method) or method in known,
            f"Unknown method {method!r}. Give a function, or one of: {', '.join(known)}.",
        )
        if not callable(method) and method in BASELINES:
            check_baseline(method, settings)
        label = str(label or getattr(method, "__name__", method))
        require(label not in entrants, f"{label} is entered twice. Use a dict to label them apart.")
        entrants[label] = method, settings
    require(entrants, "Give at least one method.")
    return entrants


def _allocation_names() -> pd.Index:
    return datasets.catalogue().query("kind in ['problem', 'parts']").index


def _problems(entry: Problem | RedundancyProblem | PartsProblem | str) -> list[Problem]:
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
