"""Lifetimes of units that are not repaired."""

import sys
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from .._common import Array, Summarised, plural, read_only, require
from ._arguments import checked
from ._checks import first_bad_time, first_row, flat_numbers
from .sample import NOTHING, Sample, Tally, tally


class Rows(NamedTuple):
    """The record as it was given: each row stands for `counts` units."""

    times: Array
    censored: Array
    after: Array
    entry: Array
    counts: Array

    def first_fault(self) -> tuple[int, str] | None:
        """Return the position of the first impossible row, and what is wrong with it."""
        times, censored, after, entry, counts = self
        if fault := first_bad_time(times, ~censored):
            return fault
        if (i := first_row(~(entry >= 0))) is not None:
            what = f"the entry ({entry[i]:g}) is missing or negative."
            return i, f"{what} Give 0 for a unit watched from new."
        if (i := first_row(entry > times)) is not None:
            what = f"the entry ({entry[i]:g}) is after the time ({times[i]:g})."
            return i, f"{what} Both must be ages, counted from new."
        if (i := first_row(after < 0)) is not None:
            what = f"the interval starts at a negative age ({after[i]:g})."
            return i, f"{what} Give 0 if it starts from new."
        if (i := first_row((after >= times) | ((after >= 0) & (entry == times)))) is not None:
            what = f"the interval from {max(after[i], entry[i]):g} to {times[i]:g} is empty."
            return i, f"{what} Correct it; for a failure seen exactly, give no lower bound."
        if (i := first_row((after >= 0) & censored)) is not None:
            what = "a censored unit has not failed, so it has no interval."
            return i, f"{what} Give after=NaN for it."
        fractional = counts != np.floor(counts) if counts.dtype == float else False
        if (i := first_row((counts < 0) | fractional)) is not None:
            return i, "a count must be a whole number, 0 or more."
        return None


@dataclass(frozen=True, init=False, eq=False, repr=False)
class Lifetimes(Summarised):
    """Times to failure of units that are not repaired.

    Parameters
    ----------
    times : array, or scipy.stats.CensoredData
        Each unit's age at failure, or when it was last seen working.
    censored : array of bool, optional
        True where the unit was still working at its time. By default all failed.
    unit : str
        The unit of time, for labels.
    source : str
        Where the data came from, shown with it.
    after : array, optional
        The failure lies in (after, time]. 0 is left censoring. NaN where the failure was seen
        exactly, or the unit is censored.
    entry : array, optional
        The age at which the unit came under watch.
    counts : array, optional
        How many units each row stands for.
    notes : sequence of str
        Doubts about the record. Every fit repeats them.

    Attributes
    ----------
    times, censored, after, entry : array
        One value for each unit.
    rows : named tuple of arrays
        The same four and `counts`, with one value for each row.

    Examples
    --------
    >>> Lifetimes([3, 7, 12], censored=[False, False, True])
    3 units: 2 failed, 1 censored
    """

    times: Array
    censored: Array
    unit: str
    source: str
    after: Array
    entry: Array
    notes: tuple[str, ...]

    @checked
    def __init__(
        self,
        times: ArrayLike,
        censored: ArrayLike | None = None,
        unit: str | None = "",
        source: object = "",
        *,
        after: ArrayLike | None = None,
        entry: ArrayLike | None = None,
        counts: ArrayLike | None = None,
        notes: Iterable[str] = (),
    ) -> None:
        if _is_censored_data(times):
            alone = all(column is None for column in (censored, after, entry, counts))
            require(alone, "CensoredData holds the whole record. Give it without other columns.")
            times, censored, after = _columns_of(times)
        ages = flat_numbers(times, "times")
        require(len(ages) > 0, "There are no times. Give at least one.")

        def column(values: Any, name: str, default: float) -> Array:
            if values is None:
                return np.broadcast_to(default, ages.shape)
            numbers = flat_numbers(_paired(values, times, name), name)
            require(numbers.shape == ages.shape, f"{name} needs one value for each time.")
            return numbers

        flags = np.zeros(len(ages), bool) if censored is None else censored
        flags = np.asarray(_paired(flags, times, "censored"))
        require(flags.shape == ages.shape, "censored needs one flag for each time.")
        require(
            flags.dtype == bool or pd.Series(flags).isin([0, 1]).all(),
            "censored must hold True or False. Say which code means censored: censored=flags == 2.",
        )
        rows = Rows(
            ages,
            read_only(flags, bool),
            column(after, "after", np.nan),
            column(entry, "entry", 0.0),
            column(counts, "counts", 1),
        )
        basic = after is None and entry is None and counts is None
        if fault := first_bad_time(ages, ~rows.censored) if basic else rows.first_fault():
            raise ValueError(f"Row {fault[0] + 1}: {fault[1]}")
        require(0 < rows.counts.sum() < 1e15, "The counts must add up to between 1 and 10¹⁵.")
        vars(self).update(rows=rows, unit=unit, source=str(source or ""), notes=tuple(notes))

    def __getattr__(self, name: str) -> Any:
        # A million units in four rows are written out only if someone asks for them.
        if name not in ("times", "censored", "after", "entry"):
            raise AttributeError(f"Lifetimes has no attribute {name!r}")
        column = getattr(self.rows, name)
        vars(self)[name] = read_only(np.repeat(column, self.rows.counts.astype(int)), column.dtype)
        return vars(self)[name]

    def __len__(self) -> int:
        return int(self.rows.counts.sum())

    def __str__(self) -> str:
        _, censored, after, entry, counts = self.rows
        text = f"{plural(len(self), 'unit')}: {counts[~censored].sum():.0f} failed"
        if inspected := counts[after >= 0].sum():
            text += f" ({inspected:.0f} found at an inspection)"
        text += f", {counts[censored].sum():.0f} censored"
        if late := counts[entry > 0].sum():
            text += f", {late:.0f} with late entry"
        return text + (f", {self.source}" if self.source else "")

    def to_frame(self) -> pd.DataFrame:
        """Return one row a unit: `time`, `status`, and `after` and `entry` if there are any."""
        status = np.where(self.censored, "censored", "failed")
        table = pd.DataFrame({"time": self.times, "status": status})
        if np.any(self.after >= 0):
            table["after"] = self.after
        if self.entry.any():
            table["entry"] = self.entry
        return table

    @cached_property
    def sample(self) -> Sample:
        """The terms of the likelihood. Equal rows are one term."""
        times, censored, after, entry, counts = self.rows

        def of(ages: Array, chosen: Array) -> Tally:
            rows = np.flatnonzero(chosen & (counts > 0))
            return tally(ages[..., rows], counts[rows])

        if counts.dtype != float and _hardly_tied(times) and self._is_plain():
            # Sorting so long a list would take longer than a Weibull fit, and merge nothing.
            ages = times.take(np.append(np.flatnonzero(~censored), np.flatnonzero(censored)))
            failed = len(ages) - int(np.count_nonzero(censored))
            return Sample.of_lives(Tally(ages, np.ones(len(ages))), failed, NOTHING, NOTHING)
        inspected = after >= 0
        last_working, intervals = times, NOTHING
        if inspected.any():
            last_working = np.where(inspected, np.maximum(after, entry), times)
            intervals = of(np.array([last_working, times]), inspected)
        # A unit that was watched for no time adds nothing.
        survived = (censored | inspected) & (last_working > entry)
        exact = ~(censored | inspected)
        failures, survivals = of(times, exact), of(last_working, survived)
        entries = of(entry, (exact | survived) & (entry > 0))
        return Sample.of_lives(failures.joined(survivals), len(failures.ages), entries, intervals)

    def _is_plain(self) -> bool:
        rows = self.rows
        return rows.times.min() > 0 and not (rows.entry.any() or np.any(rows.after >= 0))

    def _summary(self) -> tuple[str, None, tuple[str, ...]]:
        return str(self), None, self.notes


def _hardly_tied(times: Array) -> bool:
    """Whether the list is long, with no ties among its first times or a spread of the others."""
    probe = np.append(times[:300], times[300 :: 1 + len(times) // 700])
    return len(times) > 4000 and len(np.unique(probe)) == len(probe)


def as_record(data: Any) -> Any:
    """Turn SciPy's CensoredData into Lifetimes, and leave anything else as it is."""
    return Lifetimes(data) if _is_censored_data(data) else data


def _is_censored_data(data: object) -> bool:
    stats = sys.modules.get("scipy.stats")  # slow to import, and loaded if the user has such data
    return stats is not None and isinstance(data, stats.CensoredData)


def _columns_of(data: Any) -> tuple[Array, Array, Array]:
    """Return the times, flags and lower bounds in CensoredData, which has no public fields."""
    exact, left, right, (lower, upper) = data._uncensored, data._left, data._right, data._interval.T
    times = np.concatenate([right, exact, left, upper])
    after = np.concatenate([np.full(len(right) + len(exact), np.nan), 0 * left, lower])
    return times, np.arange(len(times)) < len(right), after


def _paired(values: Any, times: Any, name: str) -> Any:
    """Pair two Series by their labels, as pandas would, where those are in another order."""
    if not (isinstance(values, pd.Series) and isinstance(times, pd.Series)):
        return values
    if values.index.equals(times.index) or not values.index.sort_values().equals(
        times.index.sort_values()
    ):
        return values
    require(
        times.index.is_unique,
        f"times and {name} have repeated labels, in different orders. Take both from one table.",
    )
    return values.reindex(times.index)
