"""The two kinds of failure data: lifetimes of units, and histories of repairable systems."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from .._common import Array, Summarised, read_only, require

ZERO_ADVICE = (
    "a failure at time zero has no likelihood under these models. Enter the real time, however "
    "small, or count the unit apart as dead on arrival and remove it."
)


class Sample(NamedTuple):
    """What a likelihood needs: ages at failure, at the end of watching, and at censoring."""

    failures: Array
    ends: Array
    censored: Array


def first_bad_time(times: Array, failed: Array) -> tuple[int, str] | None:
    """Return the position of the first impossible time, and what is wrong with it."""
    bad = ~np.isfinite(times) | (times < 0) | ((times == 0) & failed)
    if not bad.any():
        return None
    row = int(bad.argmax())
    if times[row] == 0:
        return row, ZERO_ADVICE
    fault = "negative" if times[row] < 0 else "missing or not finite"
    return row, f"the time is {fault} ({times[row]:g}). Correct it, or remove the row."


def _numbers(values: Any, name: str) -> Array:
    message = f"{name} must be a flat list of numbers."
    try:
        kind = np.asarray(values).dtype.kind
        array = read_only(values)
    except (TypeError, ValueError):
        raise ValueError(message) from None
    require(kind not in "mM", f"{name} holds dates or durations. Convert them to plain numbers.")
    require(array.ndim == 1, message)
    return array


def _plural(count: int, noun: str) -> str:
    return f"{count} {noun}{'' if count == 1 else 's'}"


@dataclass(frozen=True, init=False, eq=False, repr=False)
class Lifetimes(Summarised):
    """Times to failure of units that are not repaired, possibly right-censored.

    Parameters
    ----------
    times : array
    censored : array of bool, optional
        True where the unit was still working at its time. By default all failed.
    unit : str
        The unit of time, for labels.
    source : str
        Where the data came from, shown with it.

    Examples
    --------
    >>> Lifetimes([3, 7, 12], censored=[False, False, True])
    3 units: 2 failed, 1 censored
    """

    times: Array
    censored: Array
    unit: str
    source: str

    def __init__(
        self, times: ArrayLike, censored: ArrayLike | None = None, unit: str = "", source: str = ""
    ) -> None:
        times = _numbers(times, "times")
        require(len(times) > 0, "There are no times. Give at least one.")
        flags = np.zeros(len(times), bool) if censored is None else np.asarray(censored)
        require(flags.shape == times.shape, "censored needs one flag for each time.")
        require(
            flags.dtype == bool or pd.Series(flags).isin([0, 1]).all(),
            "censored must hold True or False. Say which code means censored: censored=flags == 2.",
        )
        flags = read_only(flags, bool)
        if fault := first_bad_time(times, ~flags):
            raise ValueError(f"Row {fault[0] + 1}: {fault[1]}")
        vars(self).update(times=times, censored=flags, unit=unit, source=source)

    def __len__(self) -> int:
        return len(self.times)

    def __str__(self) -> str:
        censored = int(self.censored.sum())
        counts = f"{_plural(len(self), 'unit')}: {len(self) - censored} failed, {censored} censored"
        return counts + (f", {self.source}" if self.source else "")

    def to_frame(self) -> pd.DataFrame:
        """Return the columns `time` and `status`."""
        status = np.where(self.censored, "censored", "failed")
        return pd.DataFrame({"time": self.times, "status": status})

    def _sample(self, unit: float = 1.0) -> Sample:
        # A unit censored at age zero adds nothing to any likelihood.
        times, seen = self.times / unit, self.times > 0
        return Sample(times[~self.censored], times[seen], times[self.censored & seen])

    def _summary(self) -> tuple[str, None, tuple[str, ...]]:
        return str(self), None, ()


@dataclass(frozen=True, init=False, eq=False, repr=False)
class Events(Summarised):
    """Failure histories of repairable systems, as ages since each system's start.

    Parameters
    ----------
    failures : sequence of arrays
        One list of ages per system, in any order. It may be empty.
    ends : sequence, optional
        The age at which watching each system stopped. Without one (None), a system ends at
        its last failure.
    names : sequence of str, optional
    unit, source : str
        As for `Lifetimes`.

    Attributes
    ----------
    times : array
        All failure ages, system by system.
    counts : array
        How many failures each system had.

    Examples
    --------
    >>> Events([[40, 95], [60]], ends=[150, 300])
    2 systems: 3 failures
    """

    times: Array
    counts: Array
    ends: Array
    ends_at_failure: Array
    names: tuple[str, ...]
    unit: str
    source: str

    def __init__(
        self,
        failures: Iterable[ArrayLike],
        ends: Sequence[float | None] | Array | None = None,
        names: Iterable[object] | None = None,
        unit: str = "",
        source: str = "",
    ) -> None:
        label = "Each system's failures, as in Events([[40, 95], [60]]),"
        histories = [np.sort(_numbers(ages, label)) for ages in failures]
        require(histories, "There are no systems. Give one list of failure ages for each.")
        labels = tuple(map(str, range(1, len(histories) + 1) if names is None else names))
        require(len(labels) == len(histories), "names needs one name for each system.")
        times = read_only(np.concatenate(histories))
        counts = read_only([len(ages) for ages in histories], int)
        if fault := first_bad_time(times, np.ones(len(times), bool)):
            system = labels[np.searchsorted(counts.cumsum(), fault[0], side="right")]
            raise ValueError(f"System {system}: {fault[1]}")

        last = np.array([ages[-1] if len(ages) else np.nan for ages in histories])
        given = [None] * len(last) if ends is None else np.atleast_1d(np.array(ends, dtype=object))
        require(len(given) == len(last), "ends needs one age for each system.")
        stops = _numbers([a if b is None else b for a, b in zip(last, given, strict=True)], "ends")
        for i in np.flatnonzero(~np.isfinite(stops) | (stops < 0) | (stops < last)):
            require(
                not 0 <= stops[i] < last[i],
                f"System {labels[i]} fails at {last[i]:g}, after its end at {stops[i]:g}. "
                "Correct one of the two.",
            )
            raise ValueError(f"System {labels[i]} needs an end: the age when watching it stopped.")
        vars(self).update(times=times, counts=counts, ends=stops, names=labels)
        vars(self).update(ends_at_failure=read_only(stops == last, bool), unit=unit, source=source)

    @cached_property
    def failures(self) -> tuple[Array, ...]:
        """Each system's failure ages, sorted."""
        return tuple(np.split(self.times, self.counts.cumsum()[:-1]))

    def gaps(self, merge_ties: bool = False) -> Lifetimes:
        """Return the times between failures; the stretch after a last failure is censored.

        Gaps are a sample of lifetimes only if the systems show no trend. Tied failures make
        a gap of zero, which is refused unless `merge_ties` counts them as one failure.
        """
        lengths, censored, merged = [], [], 0
        for name, ages, end in zip(self.names, self.failures, self.ends, strict=True):
            steps = np.diff(ages, prepend=0.0, append=end)
            ties = int(np.sum(steps[:-1] == 0))
            require(
                merge_ties or not ties,
                f"System {name} has tied failures, which give a gap of zero. "
                "Use gaps(merge_ties=True) to count each tie as one failure.",
            )
            merged += ties
            lengths.append(steps[steps > 0])
            censored.append((np.arange(len(steps)) == len(ages))[steps > 0])
        source = "gaps between failures" + (f" ({_plural(merged, 'tie')} merged)" if merged else "")
        source += ", simulated" if "simulated" in self.source else ""
        return Lifetimes(np.concatenate(lengths), np.concatenate(censored), self.unit, source)

    def to_frame(self) -> pd.DataFrame:
        """Return the columns `system`, `time` and `event`."""
        systems = np.arange(len(self.names))
        owner = np.concatenate([np.repeat(systems, self.counts), systems])
        columns = {
            "system": np.array(self.names, dtype=object)[owner],
            "time": np.concatenate([self.times, self.ends]),
            "event": np.repeat(["failure", "end"], [len(self.times), len(systems)]),
        }
        return pd.DataFrame(columns).iloc[np.argsort(owner, kind="stable")].reset_index(drop=True)

    def __str__(self) -> str:
        text = f"{_plural(len(self.ends), 'system')}: {_plural(len(self.times), 'failure')}"
        if stopped := int(self.ends_at_failure.sum()):
            verb = "ends at its" if stopped == 1 else "end at their"
            text += f" ({_plural(stopped, 'system')} {verb} last failure)"
        return text + (f", {self.source}" if self.source else "")

    def _sample(self, unit: float = 1.0) -> Sample:
        return Sample(self.times / unit, self.ends[self.ends > 0] / unit, np.empty(0))

    def _summary(self) -> tuple[str, None, tuple[str, ...]]:
        return str(self), None, ()
