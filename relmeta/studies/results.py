"""What a race found: its runs, and the tables and tests that a paper would print."""

import pickle
import warnings
from dataclasses import dataclass, field
from itertools import combinations
from typing import Any

import numpy as np
import pandas as pd
from joblib import wrap_non_picklable_objects
from scipy import stats
from scipy.optimize import OptimizeResult

from .._common import Array, Summarised, plural, require, require_numbers
from ._statistics import critical_difference, friedman_p_value, holm, wilson_interval
from ._table import Table
from ._terms import Terms
from .jobs import Job

ENOUGH_PROBLEMS = 10  # below this, the χ² behind Friedman's p-value is a poor approximation


@dataclass(frozen=True, eq=False, repr=False)
class Race(Summarised):
    """The results of `race`. Start with `table`, `best` and `friedman`.

    Attributes
    ----------
    runs : pandas.DataFrame
        One row per run: `problem`, `method`, `seed`, `value`, `error` (the value less the
        problem's minimum), `success`, `evaluations`, and `run_length` (evaluations until
        success; infinite if it never came). Where the minimum is not known, `error`, `success`
        and `run_length` are missing. If a method failed, `failed` says in which runs.
    curves : pandas.DataFrame
        Each run's error so far, with one column for each of several evaluation counts. Where the
        minimum is not known, it is measured from the best value that any run found.
    tolerance : float
    groups : dict
        Each problem's group, by its name.
    points : tuple of arrays
        Each run's best point, in the order of `runs`. It is None for a run from a checkpoint
        that did not keep it.
    notes : tuple of str
        What went wrong, if anything: a method that failed, or a minimum that was passed.
    """

    runs: pd.DataFrame
    curves: pd.DataFrame
    tolerance: float
    groups: dict[str, str] = field(default_factory=dict)
    points: tuple[Array | None, ...] = ()
    notes: tuple[str, ...] = ()
    _terms: dict[str, Terms] | None = None  # by problem
    _jobs: dict[int, Job] | None = None  # to run again, for the runs that lack a point
    _aliases: dict[str, str] | None = None  # the tables' names, by those that race was given

    def table(self) -> pd.DataFrame:
        """Return the table that a paper prints: how each method's runs ended on each problem.

        Returns
        -------
        pandas.DataFrame
            Indexed by problem and method: the `best`, `mean`, `worst` and `sd` (with n − 1) of
            the runs, and the `reference`, if any is known. All are in the problem's own terms:
            a reliability, a log-likelihood, or a function's value. Runs that found no feasible
            point are left out, and a column `feasible` then counts the others; `failed` counts
            the runs in which a method raised an error, if there were any. Its
            ``to_latex()`` has the digits that tell the results apart.
        """
        rows, every_result = {}, self.results()
        for (problem, method), results in every_result.groupby(["problem", "method"], sort=False):
            terms = self._terms_of(problem)
            worst, best = results.min(), results.max()
            if not terms.more_is_better:
                best, worst = worst, best
            summary = best, results.mean(), worst, results.std()
            rows[problem, method] = *summary, terms.of_reference, results.count()
        index = pd.MultiIndex.from_tuples(rows, names=["problem", "method"])
        table = Table(
            list(rows.values()), index, ["best", "mean", "worst", "sd", "reference", "feasible"]
        )
        notes = [*self._on_measures(), *self.notes]
        if table["feasible"].sum() == len(self.runs):
            del table["feasible"]
        else:
            notes.append("Only the runs counted as feasible found a point, and are in the figures.")
        if "failed" in self.runs:
            table["failed"] = self.runs.groupby(["problem", "method"])["failed"].sum()
        if table["reference"].isna().all():
            del table["reference"]
        table.attrs.update(every_result.attrs, notes=tuple(notes))
        return table

    def results(self) -> pd.Series:
        """Return how each run ended, in its problem's own terms, by problem, method and seed.

        It is NaN for a run that found no feasible point. ``attrs["measures"]`` names the terms.
        """
        runs = zip(self.runs["problem"], self.runs["value"], self._points, strict=True)
        results = [self._terms_of(problem).of(value, point) for problem, value, point in runs]
        series = pd.Series(results, self.curves.index, dtype=float, name="result")
        series.attrs["measures"] = {name: self._terms_of(name).measure for name in self._problems}
        return series

    def best(self, method: Any = None, problem: str | None = None) -> Any:
        """Return the result of the best run.

        Parameters
        ----------
        method : str or function, optional
            Whose best run. By default, anyone's.
        problem : str, optional
            Its name, if the race had several.

        Returns
        -------
        Design, Fit or scipy.optimize.OptimizeResult
            A `Design` for an allocation problem and a `Fit` for a likelihood, each beside its
            reference. Otherwise `x`, `fun`, `nfev`, and the run's `method` and `seed`.
        """
        runs = self.runs[self.runs["problem"] == self.problem_named(problem)]
        if method is not None:
            label, labels = getattr(method, "__name__", method), list(runs["method"].unique())
            label = label if label in labels else (self._aliases or {}).get(label)
            require(label in labels, f"Choose method= from: {', '.join(labels)}.")
            runs = runs[runs["method"] == label]
        position = runs["value"].idxmin()
        run = self.runs.loc[position]
        terms, point = self._terms_of(run["problem"]), self._point_of(position)
        require(
            not np.isnan(terms.of(run["value"], point)),
            f"No such run found a feasible point on {run['problem']}. Raise max_evaluations.",
        )
        search = OptimizeResult(
            x=point.copy(), fun=float(run["value"]), nfev=int(run["evaluations"])
        )
        search.update(method=run["method"], seed=int(run["seed"]), success=True)
        search.message = f"The best of {plural(len(runs), 'run')} in a race."
        return terms.result(search, run["method"])

    def friedman(self, level: float = 0.05) -> pd.DataFrame:
        """Rank the methods on each problem by median error, and test whether their ranks differ.

        Only the order of the medians counts, so a minimum need not be known, and 10⁻²⁰ beats
        10⁻¹⁸. With fewer than ten problems the p-value is rough, and a warning says so.

        Parameters
        ----------
        level : float
            The chance of a false discovery, for the critical difference.

        Returns
        -------
        pandas.DataFrame
            Indexed by method: `mean_rank`, in which 1 is the best. ``attrs["p_value"]`` is
            Friedman's. Two methods differ, by Nemenyi's test, if their mean ranks are further
            apart than ``attrs["critical_difference"]``.
        """
        require_numbers(level=level)
        require(0 < level < 1, "level must lie between 0 and 1, such as 0.05.")
        medians = self._errors.groupby([self.runs["problem"], self.runs["method"]]).median()
        ranks = medians.unstack("method")[self.runs["method"].unique()].rank(axis=1)
        problems, methods = ranks.shape
        require(methods > 1, "Friedman's test needs two or more methods.")
        p_value = friedman_p_value(ranks)
        notes = [f"Friedman's test over {plural(problems, 'problem')}: p = {p_value:.2g}."]
        if problems < ENOUGH_PROBLEMS:
            notes.append(
                f"There are too few problems for Friedman's test: {problems}, where it needs "
                f"{ENOUGH_PROBLEMS} or so. Add problems, or use rank_tests() on each."
            )
            warnings.warn(notes[-1], stacklevel=2)
        table = Table({"mean_rank": ranks.mean()})
        table.attrs.update(p_value=p_value, notes=tuple(notes))
        table.attrs["critical_difference"] = critical_difference(problems, methods, level)
        return table

    def targets_reached(self, by_group: bool = False) -> pd.DataFrame:
        """Return the share of 51 targets, errors from 10² to 10⁻⁸, met by each evaluation count.

        It is averaged over all problems and seeds, with one row for each method; `by_group`,
        for each group of problems and method.
        """
        targets = np.logspace(-8, 2, 51)
        shares = self.curves[self._scored("targets_reached")].copy()
        shares[:] = 1 - np.searchsorted(targets, shares.to_numpy()) / len(targets)
        groups = shares.index.get_level_values("problem").map(self.groups).rename("group")
        return shares.groupby([groups, "method"] if by_group else "method", sort=False).mean()

    def success_rates(self, level: float = 0.95) -> pd.DataFrame:
        """Return the share of runs within the tolerance, with Wilson intervals at `level`."""
        runs = self.runs[self._scored("success_rates")].astype({"success": bool})
        table = runs.groupby(["problem", "method"], sort=False).agg(
            successes=("success", "sum"), runs=("success", "size"), rate=("success", "mean")
        )
        counts = zip(table["successes"], table["runs"], strict=True)
        table[["lower", "upper"]] = [wilson_interval(*pair, level) for pair in counts]
        return Table(table)

    def run_lengths(self) -> pd.DataFrame:
        """Return the run-length distribution: the share of runs solved by each evaluation count."""
        solved = self.curves[self._scored("run_lengths")] <= self.tolerance
        return solved.groupby(["problem", "method"], sort=False).mean().stack().to_frame("solved")

    def convergence(self) -> pd.DataFrame:
        """Return the quartiles of the error over the seeds, at each evaluation count."""
        errors = self.curves.stack().groupby(["problem", "method", "evaluations"], sort=False)
        shares = {"lower": 0.25, "median": 0.5, "upper": 0.75}
        return pd.DataFrame({name: errors.quantile(q, "nearest") for name, q in shares.items()})

    def rank_tests(self, level: float = 0.05) -> pd.DataFrame:
        """Compare every two methods on each problem, by Mann-Whitney tests with Holm's correction.

        Runs are ranked by final error, and successful runs by how soon they succeeded. Where
        the minimum is not known, or was passed, they are ranked by value.
        `superiority` is the chance that a run of `first` beats a run of `second`, and a
        `winner` is named if `p_adjusted` is below `level`.
        """
        rows = []
        for name, runs in self.runs.groupby("problem", sort=False):
            keys = [runs["error"].clip(lower=self.tolerance), runs["run_length"]]
            if self._terms and self._terms[name].reference is None:  # success means nothing
                keys = [runs["value"]]
            ranks = runs.groupby(keys).ngroup().groupby(runs["method"], sort=False)
            for (first, a), (second, b) in combinations(ranks, 2):
                test = stats.mannwhitneyu(b, a)
                p_value = np.nan_to_num(test.pvalue, nan=1.0)
                rows.append((name, first, second, test.statistic / (len(a) * len(b)), p_value))
        require(rows, "Rank tests need two or more methods.")
        table = pd.DataFrame(rows, columns=["problem", "first", "second", "superiority", "p_value"])
        table["p_adjusted"] = holm(table["p_value"].to_numpy())
        ahead = table["first"].where(table["superiority"] > 0.5, table["second"])
        return Table(table.assign(winner=ahead.where(table["p_adjusted"] < level, "undecided")))

    def problem_named(self, problem: Any = None) -> str:
        """Return a problem's name in the tables, given that, itself, or what `race` was given."""
        names, name = self._problems, getattr(problem, "name", problem)
        if problem is None and len(names) == 1:
            return names[0]
        name = name if name in names else (self._aliases or {}).get(name)
        require(name in names, f"Choose a problem= from: {', '.join(map(repr, names))}.")
        return str(name)

    @property
    def _problems(self) -> list[str]:
        return list(self.runs["problem"].unique())

    @property
    def _points(self) -> tuple[Array | None, ...]:
        return self.points or (None,) * len(self.runs)

    @property
    def _errors(self) -> pd.Series:
        """Each run's error, or its value where the minimum is not known."""
        return self.runs["error"].fillna(self.runs["value"])

    def _terms_of(self, problem: str) -> Terms:
        return (self._terms or {}).get(problem, Terms(None))

    def _point_of(self, position: int) -> Array:
        """Return a run's best point. One that an older checkpoint lacks is found again."""
        if (point := self._points[position]) is not None:
            return point
        require(position in (self._jobs or {}), "This race did not keep its points. Run it again.")
        job = (self._jobs or {})[position]
        return job.function(*job.arguments)["point"]

    def _scored(self, what: str) -> np.ndarray:
        """Return which runs have a known minimum, and say if `what` must do without some."""
        known = self.runs["error"].notna().to_numpy()
        unknown = ", ".join(self.runs["problem"][~known].unique())
        message = f"{what} needs a problem's minimum, which is not known for {unknown}."
        require(known.any(), f"{message} Use table(), rank_tests() or friedman().")
        if unknown:
            warnings.warn(f"{message} It covers the other problems.", stacklevel=3)
        return known

    def _on_measures(self) -> list[str]:
        by_measure: dict[str, list[str]] = {}
        for problem in self._problems:
            if (terms := self._terms_of(problem)).more_is_better:
                by_measure.setdefault(terms.measure, []).append(problem)
        return [
            f"{', '.join(problems)}: {measure}, so higher is better."
            for measure, problems in by_measure.items()
        ]

    def _summary(self) -> tuple[str, pd.DataFrame, tuple[str, ...]]:
        seeds, budget = self.runs["seed"].nunique(), self.curves.columns[-1]
        if self.runs["error"].isna().any():
            table = self.table()
            heading = f"{plural(seeds, 'run')} of each method, of {budget:,} evaluations"
            unknown = "Successes are not counted, since a minimum is not known."
            return heading, table.as_text(), (*table.attrs["notes"], unknown)
        heading = (
            f"Runs of {seeds} that came within {self.tolerance:g} of the minimum "
            f"in {budget:,} evaluations"
        )
        table = self.success_rates()["successes"].unstack("problem")
        return heading, table.loc[self.runs["method"].unique(), self._problems], self.notes

    def __getstate__(self) -> dict[str, Any]:
        """Pickle the problems by value, since they may hold a notebook's own functions."""
        state = vars(self).copy()
        for name in "_terms", "_jobs":
            state[name] = _by_value(state.get(name))
        return state


def _by_value(value: Any) -> Any:
    wrapped = wrap_non_picklable_objects(value, keep_wrapper=False)
    try:
        pickle.dumps(wrapped)
    except Exception:  # such as a lock; the runs matter more than the means to repeat one
        return None
    return wrapped
