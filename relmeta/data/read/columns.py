"""Give the columns their roles, and make sure that none is dropped that could change the answer."""

import numpy as np

from ..._common import require
from . import vocabulary as words
from .cells import HEAD, Column, looks_like_data
from .layout import ColumnName
from .roles import ROLES, Known, is_above_times, marks_right_truncation, sureness
from .table import Table
from .vocabulary import plain

PER_PERIOD = "Failures counted per period cannot be fitted: give each failure's own age."


def assign_roles(
    table: Table,
    choices: dict[str, ColumnName],
    ignored: set[int],
    kind: str | None,
    chosen: dict[str, int] | None = None,
) -> tuple[dict[str, int], list[str]]:
    """Return the position of the column in each role, and doubts about the columns left over."""
    columns, chosen = table.sample, {} if chosen is None else chosen
    for role, choice in choices.items():
        if choice is not None and choice is not False:
            chosen[role] = position_of(table.headers, role, choice)
    require(len(set(chosen.values())) == len(chosen), "One column was named for two roles.")
    require(
        "time" in chosen or not table.layout.may_be_one_header,
        f"{_listed(table.headers)} could be two columns, or one with decimal commas. For two, "
        "choose with time=. For one, set delimiter='none'.",
    )

    def free() -> dict[int, Column]:
        taken = {*chosen.values(), *ignored}
        return {i: column for i, column in enumerate(columns) if i not in taken and column.distinct}

    def open_roles() -> list[str]:
        dated = "time" not in chosen and {"installed", "removed"} & set(chosen)
        settled = {*chosen, "time"} if dated else set(chosen)
        return [role for role in ROLES if choices[role] is None and role not in settled]

    def known() -> Known:
        return Known({role: columns[i] for role, i in chosen.items()}, list(free().values()))

    if truncated := next(filter(marks_right_truncation, free().values()), None):
        raise ValueError(
            f"Column {truncated.header!r} marks right truncation: only failures before some age "
            "could be recorded. That cannot be fitted, and ignoring it would make lives look too "
            "short."
        )
    for role in open_roles():
        chosen.update(_by_header(role, free(), columns, chosen))
    if "time" in open_roles() and sum(column.is_dates for column in free().values()) < 2:
        chosen["time"] = _only_numbers(free(), table.layout.named)
    for role in open_roles():
        fitting = [i for i, column in free().items() if ROLES[role].use(column, known())]
        if len(fitting) == 1 or (fitting and role == "status"):
            chosen[role] = fitting[0]
    require(
        ("time" in chosen) != ({"installed", "removed"} <= set(chosen)),
        "Name the column of ages with time=, or two columns of dates with installed= and removed=.",
    )

    doubts, explained = _running_totals(known(), kind, choices)
    ignored = ignored | {i for i, column in free().items() if any(column is c for c in explained)}
    facts = known()
    # A column that was taken for the time or the system may still be the wrong one.
    guessed = [role for role in ("time", "system") if choices[role] is None]
    roles = [role for role in ROLES if role in open_roles() or role in guessed]
    for column in facts.others:
        units = len(column.distinct) > 1 and column.distinct <= words.UNITS
        mixed = units and max(map(len, column.distinct)) > 1
        require(
            not mixed,
            f"Column {column.header!r} mixes units of time. Convert the times to one unit.",
        )
    for column in facts.others:
        if candidates := [role for role in roles if ROLES[role].ask(column, facts)]:
            raise ValueError(_question(column, candidates))
    for column in facts.others:
        if candidates := [role for role in roles if ROLES[role].warn(column, facts)]:
            doubts.append(f"Column {column.header!r} was not used, but {_advice(candidates)}")
        elif "after" in roles and is_above_times(column, facts):
            doubts.append(
                f"Column {column.header!r} was not used, but it is never below the time. If it "
                "ends an interval, name it with time= and the other with after=. If only failures "
                "before it could be recorded, that is right truncation, which cannot be fitted. "
                "Otherwise pass it to ignore=."
            )
    return chosen, doubts


def _advice(roles: list[str]) -> str:
    meanings = " or ".join(f"{ROLES[role].meaning} ({role}=)" for role in roles)
    return f"it may say {meanings}. If so, name it with that option. If not, pass it to ignore=."


def _question(column: Column, roles: list[str]) -> str:
    text = f"Column {column.header!r} cannot be passed over: {_advice(roles)}"
    if "status" in roles:
        text += (
            " For a status, also give censored_value=, the entry that means still working. If all "
            "failed, set status=False."
        )
    return f"{text} {PER_PERIOD}" if "count" in roles and "fail" in plain(column.header) else text


def _listed(headers: list[str]) -> str:
    return ", ".join(repr(header[:60]) for header in headers[:12])


def position_of(headers: list[str], option: str, choice: ColumnName) -> int:
    """Find the column that an option names, by its header or by its position from 1."""
    matches = [i for i, header in enumerate(headers) if header == choice]
    matches = matches or [i for i, h in enumerate(headers) if plain(h) == plain(choice)]
    if not matches and str(choice).isdigit() and 1 <= int(str(choice)) <= len(headers):
        return int(str(choice)) - 1
    require(
        len(matches) == 1,
        f"{option}={choice!r} matches {len(matches)} columns. Give one of {_listed(headers)}, "
        "or its position counting from 1.",
    )
    return matches[0]


def _by_header(
    role: str, free: dict[int, Column], columns: list[Column], chosen: dict[str, int]
) -> dict[str, int]:
    """Return the one column whose header names this role most surely, if there is one."""
    scores = {i: sureness(role, column, columns, set(chosen)) for i, column in free.items()}
    best = [i for i, score in scores.items() if score == max(scores.values()) > 0]
    if role == "mode" and len(best) > 1:
        return {}
    require(
        len(best) < 2,
        f"The columns {_listed([columns[i].header for i in best])} could each be the {role}. "
        f"Choose one with {role}=.",
    )
    return {role: best[0]} if best else {}


def _only_numbers(free: dict[int, Column], named: bool) -> int:
    numeric = [i for i, column in free.items() if looks_like_data(column.cells[0])]
    advice = "" if named else " If a comma is a decimal mark, set decimal=','."
    if pair := _running_total(list(free.values())):
        advice = f" {_one_system(*pair)}"
    headers = _listed([column.header for column in free.values()]) or "the columns"
    require(
        len(numeric) == 1,
        f"No header says which of {headers} is the time. Name it with time=.{advice}",
    )
    return numeric[0]


def _running_total(columns: list[Column]) -> tuple[Column, Column] | None:
    """Find a column of steps, and another that adds them up."""
    numeric = [column for column in columns if column.is_numeric and len(column.cells) > 2]
    rising = [column for column in numeric if np.all(np.diff(column.values[:HEAD]) >= 0)]
    for total, steps in ((total, steps) for total in rising for steps in numeric):
        parts, sums = steps.values[:HEAD], total.values[:HEAD]
        varied = steps is not total and np.ptp(parts[1:]) > 0
        if varied and np.allclose(np.diff(sums), parts[1:], rtol=1e-2, atol=1e-4 * sums[-1]):
            return steps, total
    return None


def _one_system(steps: Column, total: Column) -> str:
    return (
        f"Column {total.header!r} is the running total of {steps.header!r}. Are these one system's "
        f"ages at failure? If so, set time={total.header!r} and times_are='ages'. If each row is a "
        "lifetime of its own, set kind='lifetimes'."
    )


def _running_totals(
    known: Known, kind: str | None, choices: dict[str, ColumnName]
) -> tuple[list[str], tuple[Column, ...]]:
    """Return doubts about a column that adds up another, and the columns thus accounted for."""
    time = known.roles.get("time")
    pair = _running_total([*known.others, *filter(None, [time])])
    if pair is None or time is None:
        return [], ()
    steps, total = pair
    if time is steps or time is total:
        require(kind or time is steps or "system" in known.roles, _one_system(steps, total))
        return [] if kind or "system" in known.roles else [_one_system(steps, total)], pair
    require(
        choices["count"] is not None or "count" in known.roles or np.any(steps.values % 1),
        f"Column {total.header!r} is the running total of {steps.header!r}, so these look like "
        f"counts per period. {PER_PERIOD} If they are units that failed at exactly these times, "
        "name the column with count=.",
    )
    return [], ()
