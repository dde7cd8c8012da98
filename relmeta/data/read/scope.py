"""Refuse by name what no option could read rightly."""

import re

import numpy as np
import pandas as pd

from ..._common import require
from . import vocabulary as words
from .advice import Options
from .cells import Column, split_intervals
from .rivals import MOST_GROUPS
from .roles import Roles, is_duration, is_label, not_ignored, role_of, time_of
from .vocabulary import plain

CLEAR_TREND = 2.58  # standard errors of a rank correlation: the 1% level
PER_PERIOD = (
    "Column {!r} counts failures per period, or adds them up. Failures counted per period cannot "
    "be fitted: give each failure's own age. For units that are not repaired, give each row's "
    "bounds and count, under lower, upper and count."
)


def refuse_whatever_the_roles(columns: list[Column], options: Options) -> None:
    """Refuse what shows before any role is given, so that no rival reading can get round it."""
    columns = not_ignored(columns, options)
    for column in columns:
        name = plain(column.header)
        codes = column.distinct if len(column.levels) <= MOST_GROUPS else set()
        on_the_right = "trun" in name and ("right" in name or codes & {"right", "r"})
        require(
            not (on_the_right or name == "tr" or "right truncated" in codes),
            f"Column {column.header!r} marks right truncation: only failures before some age "
            "could be recorded. That cannot be fitted, and ignoring it would make lives look too "
            "short.",
        )
    periods = [c for c in columns if c.words and c.words <= words.PERIODS and not c.repeats]
    if all(map(_holds_ages, periods)) or "count" in options:
        return
    others = [column for column in columns if column not in periods]
    tallies = [c for c in others if _is_tally(c) and role_of(c.header)[0] != "time"]
    if not any(is_duration(column) or column.is_dates for column in others):
        # With no age in the table, a number for each period can only be a count.
        tallies += [column for column in others if column.is_whole and not is_label(column)]
    if tallies:
        raise ValueError(PER_PERIOD.format(tallies[0].header))


def refuse_out_of_scope(roles: Roles, unused: list[Column]) -> None:
    """Refuse what shows once the time is known."""
    time = time_of(roles)
    for column in unused:
        are_units = len(column.distinct) > 1 and column.distinct <= words.UNITS
        require(
            not (are_units and max(map(len, column.distinct)) > 1),
            f"Column {column.header!r} mixes units of time. Convert the times to one unit.",
        )
        are_survivals = column.words & words.SUSPENSIONS and role_of(column.header)[0] == "time"
        if are_survivals and "status" not in roles and np.any(column.values + time.values > 0):
            raise ValueError(
                f"Column {column.header!r} lists survivors beside the failures. Put all the times "
                "in one column, with a + after each survivor's."
            )
        require(
            "group" in roles or not _is_covariate(column, time),
            f"The lives change with {column.header!r}, which differs from unit to unit. Covariates "
            "cannot be fitted, and such lives must not be pooled. Use a regression model.",
        )
    tally = _counts_per_period(roles, unused)
    if tally is not None:
        raise ValueError(PER_PERIOD.format(tally.header))


def _is_covariate(column: Column, time: Column) -> bool:
    """Whether the times clearly rise or fall with a stress that has no groups to fit apart."""
    has_groups = len(column.levels) <= min(MOST_GROUPS, len(column.cells) / 2)
    if has_groups or not column.words & words.STRESSES:
        return False
    ranks = pd.DataFrame({"stress": column.values, "time": time.values}).dropna().rank()
    if ranks.nunique().min() < 2:
        return False
    correlation = ranks["stress"].corr(ranks["time"])
    return bool(abs(correlation) * np.sqrt(len(ranks) - 1) > CLEAR_TREND)


def _holds_ages(column: Column) -> bool:
    is_month = re.fullmatch(r"\d{4}-\d\d", str(column.cells[0]))  # and no interval
    return column.is_numeric or bool(split_intervals(column) and not is_month)


def _is_tally(column: Column) -> bool:
    return bool(column.words & words.FAILURES and column.is_whole and column.values.max() > 1)


def _counts_per_period(roles: Roles, unused: list[Column]) -> Column | None:
    """Find a running total of counts, or failures counted over regular periods."""
    count, time = roles.get("count"), time_of(roles)
    candidates = unused if role_of(time.header)[0] == "time" else [*unused, time]
    tallies = [column for column in candidates if column.is_whole and not is_label(column)]
    for total in [count] if count else tallies:
        is_named = total.words & words.CUMULATIVE and (count or total.words & words.FAILURES)
        sums = (np.cumsum(steps.values) for steps in tallies[:20] if steps not in (total, time))
        if is_named or (total is not time and any(np.all(each == total.values) for each in sums)):
            return total
    # Where survivors or both bounds are given too, the rows are of units and not of periods.
    of_units = words.SURVIVAL | words.TESTED | words.OPENING | words.LOWER
    if count or {"status", "after"} & set(roles) or any(c.words & of_units for c in unused):
        return None
    steps = np.diff(np.unique(time.values))
    is_even = len(steps) > 1 and np.ptp(steps) == 0
    if not (is_even or any(c.words and c.words <= words.PERIODS for c in (time, *unused))):
        return None
    return next(filter(_is_tally, tallies), None)
