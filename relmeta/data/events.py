"""Histories of repairable systems."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from .._common import Array, Summarised, plural, read_only, require
from ._arguments import checked
from ._checks import first_bad_time, first_row, flat_numbers
from .lifetimes import Lifetimes
from .sample import NOTHING, Sample, tally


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
        One for each system. By default "1", "2" and so on.
    unit, source, notes
        As for `Lifetimes`.
    starts : sequence of float, optional
        The age at which watching each system began. By default, zero.

    Attributes
    ----------
    times : array
        All failure ages, system by system.
    counts : array
        How many failures each system had.
    starts, ends : array
        The ages between which each system was watched.
    ends_at_failure : array of bool
        True where a system's record ends at its last failure.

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
    starts: Array
    notes: tuple[str, ...]

    @checked
    def __init__(
        self,
        failures: Iterable[ArrayLike],
        ends: Sequence[float | None] | Array | None = None,
        names: Iterable[object] | None = None,
        unit: str | None = "",
        source: object = "",
        *,
        starts: ArrayLike | None = None,
        notes: Iterable[str] = (),
    ) -> None:
        label = "Each system's failures, as in Events([[40, 95], [60]]),"
        histories = [np.sort(flat_numbers(ages, label)) for ages in failures]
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
        stops = flat_numbers(
            [a if b is None else b for a, b in zip(last, given, strict=True)], "ends"
        )
        if (i := first_row(~np.isfinite(stops) | (stops < 0) | (stops < last))) is not None:
            require(
                not 0 <= stops[i] < last[i],
                f"System {labels[i]} fails at {last[i]:g}, after its end at {stops[i]:g}. "
                "Correct one of the two.",
            )
            raise ValueError(f"System {labels[i]} needs an end: the age when watching it stopped.")
        vars(self).update(times=times, counts=counts, ends=stops, names=labels)
        vars(self).update(ends_at_failure=read_only(stops == last, bool), notes=tuple(notes))
        vars(self).update(starts=self._checked_starts(starts), unit=unit, source=str(source or ""))

    def _checked_starts(self, given: ArrayLike | None) -> Array:
        starts = flat_numbers(np.zeros(len(self.ends)) if given is None else given, "starts")
        require(starts.shape == self.ends.shape, "starts needs one age for each system.")
        first = self.ends.copy()
        first[self.counts > 0] = self.times[(self.counts.cumsum() - self.counts)[self.counts > 0]]
        if (i := first_row(~((starts >= 0) & (starts <= first)))) is not None:
            what = "first failure" if self.counts[i] else "end"
            raise ValueError(
                f"System {self.names[i]} starts at {starts[i]:g}. A start must lie between 0 and "
                f"its {what}, at {first[i]:g}. Correct one of the two."
            )
        return starts

    @cached_property
    def failures(self) -> tuple[Array, ...]:
        """Each system's failure ages, sorted."""
        return tuple(np.split(self.times, self.counts.cumsum()[:-1]))

    @checked
    def gaps(self, merge_ties: bool = False) -> Lifetimes:
        """Return the times between failures; the stretch after a last failure is censored.

        Gaps are a sample of lifetimes only if the systems show no trend. After a late start the gap
        before the first failure has no known beginning, and is left out.

        Parameters
        ----------
        merge_ties : bool
            Count tied failures as one. Otherwise they are refused, since they make a gap of zero.

        Returns
        -------
        Lifetimes
        """
        lengths, censored, merged = [], [], 0
        records = zip(self.names, self.failures, self.starts, self.ends, strict=True)
        for name, ages, start, end in records:
            if start > 0:
                start, ages = (ages[0], ages[1:]) if len(ages) else (end, ages)
            steps = np.diff(ages, prepend=start, append=end)
            ties = int(np.sum(steps[:-1] == 0))
            require(
                merge_ties or not ties,
                f"System {name} has tied failures, which give a gap of zero. "
                "Use gaps(merge_ties=True) to count each tie as one failure.",
            )
            merged += ties
            lengths.append(steps[steps > 0])
            censored.append((np.arange(len(steps)) == len(ages))[steps > 0])
        source = "gaps between failures" + (f" ({plural(merged, 'tie')} merged)" if merged else "")
        source += ", simulated" if "simulated" in self.source else ""
        source += ", from the first failure seen after a late start" if self.starts.any() else ""
        times, flags = np.concatenate(lengths), np.concatenate(censored)
        return Lifetimes(times, flags, self.unit, source, notes=self.notes)

    def to_frame(self) -> pd.DataFrame:
        """Return the columns `system`, `time` and `event`."""
        systems = np.arange(len(self.names))
        late = np.flatnonzero(self.starts)
        owner = np.concatenate([late, np.repeat(systems, self.counts), systems])
        sizes = len(late), len(self.times), len(systems)
        columns = {
            "system": np.array(self.names, dtype=object)[owner],
            "time": np.concatenate([self.starts[late], self.times, self.ends]),
            "event": np.repeat(["start", "failure", "end"], sizes),
        }
        return pd.DataFrame(columns).iloc[np.argsort(owner, kind="stable")].reset_index(drop=True)

    def __str__(self) -> str:
        text = f"{plural(len(self.ends), 'system')}: {plural(len(self.times), 'failure')}"
        if stopped := int(self.ends_at_failure.sum()):
            verb = "ends at its" if stopped == 1 else "end at their"
            text += f" ({plural(stopped, 'system')} {verb} last failure)"
        if late := np.count_nonzero(self.starts):
            text += f", {late} watched from a late start"
        return text + (f", {self.source}" if self.source else "")

    @cached_property
    def sample(self) -> Sample:
        """The terms of the likelihood."""
        watched = self.ends > self.starts
        ends = tally(self.ends[watched])
        entries = tally(self.starts[watched & (self.starts > 0)])
        return Sample(tally(self.times), ends, ends, entries, NOTHING)

    def _summary(self) -> tuple[str, None, tuple[str, ...]]:
        return str(self), None, self.notes
