"""The other things that a column could mean, and how likely each is."""

import re

import numpy as np

from . import vocabulary as words
from .advice import Options, Reading
from .cells import Column
from .roles import (
    LIKELY,
    POSSIBLE,
    UNLIKELY,
    Roles,
    difference,
    in_role,
    is_below,
    is_duration,
    is_label,
    is_repeated,
    odds_as_age,
    role_of,
    time_of,
)
from .vocabulary import has_phrase

MOST_GROUPS = 12
MANY_UNITS = 20  # in each row
FEW_CODES = 4  # a column with more kinds of value is a status only if its words say so
LIVES = Reading("each row is a life of its own", {"kind": "lifetimes"})
REPAIRED = Reading("the rows are events in systems that are repaired", {"kind": "events"})
AGES = Reading("the times are ages of systems that are repaired", {"times_are": "ages"})
GAPS = Reading("the times are gaps between a system's failures", {"times_are": "gaps"})
INSPECTED = Reading("failures were found at an inspection", {"times_are": "inspections"})
TAG = re.compile(r"\D+\d+\D?")  # such as P-101B


def hints_at_survivors(column: Column) -> bool:
    return any(has_phrase(code, words.UNFAILED) for code in column.distinct)


def is_measured(column: Column) -> bool:
    """Whether a column holds a stress, or something in a unit that is no unit of time."""
    unit = column.header.partition("(")[2]
    is_other_unit = unit[:1].isalpha() and not is_duration(column)
    return bool(column.words & words.STRESSES or is_other_unit)


def possible_roles(column: Column, roles: Roles, options: Options) -> list[str]:
    """List the open roles that a column's values allow. Trying them will weed out more."""
    time, kinds, is_stress = time_of(roles), len(column.levels), column.words & words.STRESSES
    is_age = column.is_numeric and not column.is_dates and not is_stress and "time" in roles
    is_bound = is_age and not is_measured(column) and not time.is_dates
    is_named_status = role_of(column.header)[0] == "status" or column.words & words.SURVIVAL
    has_codes = kinds <= FEW_CODES or is_named_status or hints_at_survivors(column)
    if column.is_numeric:  # codes are small numbers, or two that come again and again
        has_codes = has_codes and (np.nanmax(column.values) <= 3 or (kinds == 2 and column.repeats))
    # A column of ends fills the gaps among the times, or has one value for each system.
    has_room = "" in time.cells or (is_repeated(roles) and kinds <= len(roles["system"].levels))
    is_meter = "removed" in roles and column.is_numeric and is_below(roles["installed"], column)
    splits_rows = column.repeats and kinds > 1
    allowed = {
        "time": is_age and kinds > 2,
        "survivors": column.is_whole and "count" in roles and "total" not in roles,
        "total": column.is_whole and "count" in roles and "survivors" not in roles,
        "status": has_codes and not column.is_dates and not is_stress,
        "count": column.is_whole and not is_stress,
        "entry": is_bound and is_below(column, time),
        "after": is_bound and is_below(column, time),
        "upper": is_bound and is_below(time, column) and "after" not in roles,
        "until": has_room and (column.is_dates if time.is_dates else is_bound or is_meter),
        "system": splits_rows and not is_stress and not is_repeated(roles),
        "group": splits_rows and kinds <= MOST_GROUPS,
    }
    # A column that was only taken for the time or the system may be the wrong one.
    settled = set(options) | set(roles) - {"time", "system"}
    settled |= {"system"} if options.get("kind") == "lifetimes" else set()
    return [role for role in allowed if allowed[role] and role not in settled]


def odds_against(role: str, column: Column, time: Column) -> int:
    """Judge a possible role by whether the header, or the cells under it, speak for it."""
    if role == "until":
        return LIKELY
    if role == "time":
        return odds_as_age(column)
    if role == "count" and np.median(column.values) > MANY_UNITS:
        return LIKELY if column.words & words.COUNTING else UNLIKELY
    if role == "entry" and "last" in column.words:
        return UNLIKELY
    if role in ("entry", "after", "upper"):
        # It is seldom chance that keeps a column on one side of the times, unless it holds codes.
        is_varied = (len(column.levels) > FEW_CODES or not column.repeats) and not is_label(column)
        sizes = [np.fmax.reduce(each.values) for each in (column, time)]
        is_near = 10 * min(sizes) > max(sizes)
        return LIKELY if is_varied and is_near else POSSIBLE * odds_as_age(column)
    if is_duration(column):
        return UNLIKELY**2
    if len(column.levels) == 1:
        return POSSIBLE
    if role == "status":
        is_named = column.words & (words.STATUS | words.FLAGS | words.KINDS)
        are_flags = column.distinct <= words.TRUE | words.FALSE
        is_likely = hints_at_survivors(column) or is_named or are_flags
    elif role == "system":
        is_likely = column.words & words.SYSTEM or all(map(TAG.fullmatch, column.distinct))
    else:
        is_likely = column.words & words.HINTS.get(role, set())
    if is_likely:
        return LIKELY
    is_otherwise = column.words & words.TRAITS or is_measured(column) or is_label(column)
    if role == "group":
        return POSSIBLE
    return UNLIKELY if is_otherwise or role in ("total", "survivors") else POSSIBLE


def readings_of(column: Column, possible: list[str], roles: Roles) -> list[Reading]:
    """Put each possible role into words and options."""
    time, readings = time_of(roles), []
    if "status" in possible and hints_at_survivors(column):
        possible = ["status"]
    for role in possible:
        if role == "time":
            ways = [in_role("time", column, time)]
        elif role == "upper":
            ways = [in_role("time", column).plus(in_role("after", time))]
        elif role == "system":
            ways = [in_role("system", column).plus(REPAIRED)]
        elif role == "group":
            ways = groups_of(column)
        else:
            ways = [in_role(role, column)]
        readings += [way.less_likely(odds_against(role, column, time)) for way in ways]
    if "entry" in possible and column.words & (words.INSTALLED | words.OPENING):
        readings.append(difference(column, time))
    return readings


def groups_of(column: Column) -> list[Reading]:
    readings = []
    for value in filter(None, column.spellings):
        options = {"group": column.name, "group_value": value}
        readings.append(Reading(f"only {value!r} in {column.header!r} is wanted", options))
    return readings
