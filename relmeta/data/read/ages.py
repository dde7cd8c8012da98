"""From numbers, dates or meter readings to ages."""

import numpy as np
import pandas as pd

from ..._common import Array
from .._checks import first_row
from . import vocabulary as words
from .advice import Doubt, Options, Reading
from .cells import Column, numbers, split_intervals
from .dates import day_comes_first, days
from .roles import POSSIBLE, Roles, time_of
from .table import Table
from .vocabulary import plain

YEAR = 365  # days


class Clock:
    """The moments in a table. An age is a moment less an origin, which is 0 for plain ages."""

    def __init__(self, table: Table, columns: Roles, options: Options) -> None:
        stated = [name for name in ("since", "until") if name in options]
        self.columns = {name: Column(name, [str(options[name])], []) for name in stated} | columns
        self.table, self.time = table, time_of(columns)
        self.is_dated = self.time.is_dates or columns.get("installed", self.time).is_dates
        self.is_log = self.is_dated and "installed" not in columns
        self.dayfirst = options.get("dayfirst")
        if self.is_dated and self.dayfirst is None:
            self.dayfirst = day_comes_first(c for c in self.columns.values() if c.is_dates)
        may_hold_bounds = "time" in columns and "after" not in columns and not self.is_dated
        if may_hold_bounds and (bounds := split_intervals(self.time)):
            self.columns["after"], self.time = bounds
        self.moments, marked = self._read(self.time, self.is_dated)
        self.still_working = marked | np.isnan(self.moments)

    def _read(self, column: Column, as_dates: bool) -> tuple[Array, Array]:
        """Return a column's moments, and its marks of censoring. Trials read it only once."""
        key = column if column.rows else column.cells[0], as_dates, self.dayfirst
        if key not in self.table.parsed and as_dates:
            self.table.parsed[key] = days(column, bool(self.dayfirst)), np.array(False)
        elif key not in self.table.parsed:
            self.table.parsed[key] = numbers(column, self.table.mark(column), blank=np.nan)
        return self.table.parsed[key]

    def _moments(self, role: str) -> Array:
        column = self.columns.get(role)
        values = self._read(column, self.is_dated)[0] if column else np.nan
        return np.broadcast_to(values, self.moments.shape)

    def _bound(self, role: str, origin: Array) -> Array:
        """Read a column that holds ages already, unless it holds dates."""
        column = self.columns.get(role)
        if column and not column.is_dates:
            return self._read(column, False)[0].copy()
        return self._moments(role) - origin

    def ages(self, is_start: Array, owners: Array) -> tuple[Array, Array, Array, Array]:
        """Return each row's time, lower bound, entry and age at `until`. NaN is for none."""
        self.origin = origin = self._origin(is_start, owners)
        times, after = self.moments - origin, self._bound("after", origin)
        if lower := self.columns.get("after"):
            # With no lower bound a unit failed at any earlier age. With no upper one, it works.
            is_bound = plain(lower.header) not in words.LAST_SEEN and "status" not in self.columns
            after[np.isnan(after) & ~np.isnan(times) & is_bound] = 0
            after[np.array(lower.cells, dtype=object) == "*"] = 0
            times = np.where(np.isnan(times), after, times)
        until = self._moments("until") - origin
        times = np.where(np.isnan(times), until, times)
        if (i := first_row(np.isnan(times))) is not None:
            cell = repr(self.time.cells[i]) if self.time.cells[i] else "an empty cell"
            advice = "Fill it in: for a unit that still works, with when it was last seen."
            raise Doubt(self.time.at(i, f"{cell} is no time. {advice}"), self.endings())
        # A column of last sightings need not be kept up for units that have failed.
        if "until" in self.columns and not self.columns["until"].rows:
            self.time.refuse_any(times > until, "this is after until=. Give a later one.")
        if self.is_dated or "installed" in self.columns:
            fault = "this is before the unit was installed, or watching began. Correct one."
            self.time.refuse_any(times < 0, fault)
        entry = np.nan_to_num(self._bound("entry", origin))
        since = self._moments("since") - origin
        return times, after, np.where(since > 0, np.maximum(since, entry), entry), until

    def _origin(self, is_start: Array, owners: Array) -> Array:
        if installed := self.columns.get("installed"):
            origin = self._moments("installed")
            installed.refuse_any(np.isnan(origin), "the cell is empty. Fill it in.")
            return origin
        if not self.is_dated:
            return np.zeros(len(owners))
        starts = pd.Series(np.where(is_start, self.moments, np.nan)).groupby(owners)
        origin = np.where(
            starts.transform("count"), starts.transform("min"), self._moments("since")
        )
        if np.isnan(origin).any():
            first = np.datetime64(int(np.nanmin(self.moments)), "D")
            since = str(min(first - np.timedelta64(1, "D"), first.astype("M8[Y]").astype("M8[D]")))
            example = Reading(f"watching began on {since} (correct that)", {"since": since})
            raise Doubt(
                f"Column {self.time.header!r} holds calendar dates. When did watching begin and "
                "end? The table does not say, so the dates below are only examples.",
                [example.plus(ending) for ending in self.endings() or [Reading()]],
            )
        return origin

    def endings(self, after_age: float | None = None) -> list[Reading]:
        """Suggest when watching stopped: at the latest moment, or at a round one after some age."""
        latest = np.fmax.reduce(np.fmax(self.moments, self._moments("installed")))
        if "until" in self.columns or not np.isfinite(latest):
            return []
        until = f"{latest:.15g}"
        if self.is_dated:
            day = np.datetime64(int(np.ceil(latest)), "D")
            next_year = (day.astype("M8[Y]") + np.timedelta64(1, "Y")).astype("M8[D]")
            until = str(next_year if self.is_log or after_age else day)
        elif after_age:
            latest = max(latest, after_age)
            step = 10 ** np.floor(np.log10(latest) - 1)
            until = f"{step * (latest // step + 1):.12g}"
        return [Reading(f"watching ended at {until} (correct that)", {"until": until})]

    def late_beginnings(self) -> list[Reading]:
        """Suggest when watching began, if most units went in a year before any came out."""
        if not self.is_dated or self.is_log or {"since", "entry"} & set(self.columns):
            return []
        first = np.fmin.reduce(self.moments)
        if not np.mean(self._moments("installed") < first - YEAR) > 0.5:
            return []
        since = str(np.datetime64(int(first) - 1, "D"))
        text = f"removals were recorded only from {since} (correct that)"
        return [Reading(text, {"since": since}, POSSIBLE)]
