"""Give the columns their roles, and make sure that none is ignored that could change the answer."""

import numpy as np

from .._common import require
from . import _vocabulary as words
from ._cells import UNSUPPORTED, codes_of, looks_like_data
from ._layout import HEAD, Choice, Layout
from ._vocabulary import plain, role_of


def choose_columns(layout: Layout, choices: dict[str, Choice]) -> dict[str, int]:
    """Return the position of the time column, and of the status, count and system if present."""
    chosen = {
        role: _position(layout, role, choice)
        for role, choice in choices.items()
        if choice is not None and choice is not False
    }
    headers = layout.headers
    require(
        "time" in chosen or not layout.may_be_one_header,
        f"{_listed(headers)} could be two columns, or one with decimal commas. For two, choose "
        "with time=. For one, set delimiter='none'.",
    )
    if (
        "time" not in chosen
        and len({word for h in headers for word in plain(h).split()} & words.BOUNDS) > 1
    ):
        raise ValueError(f"The columns {_listed(headers)} look like {UNSUPPORTED}")
    for role in (role for role, choice in choices.items() if choice is None):
        free = [i for i in range(len(headers)) if i not in chosen.values()]
        sureness = {i: role_of(headers[i])[1] for i in free if _fits(layout, i, role)}
        best = [i for i, sure in sureness.items() if sure == max(sureness.values())]
        require(
            len(best) < 2,
            f"The columns {_listed([headers[i] for i in best])} could each be the {role}. "
            f"Choose one with {role}=.",
        )
        chosen.update((role, i) for i in best)

    free = [i for i in range(len(headers)) if i not in chosen.values()]
    if "time" not in chosen:
        numeric = [i for i in free if looks_like_data(layout.column(i)[0])]
        advice = "" if layout.named else " If a comma is a decimal mark, set decimal=','."
        require(
            len(numeric) == 1,
            f"No header says which of {_listed(headers)} is the time. Name it with time=.{advice}",
        )
        chosen["time"] = numeric[0]
    for i in (i for i in free if i != chosen["time"]):
        codes = set(codes_of(layout.column(i))) - {""}
        open_roles = {role for role, choice in choices.items() if choice is None} - set(chosen)
        if "status" in open_roles and codes and codes <= words.FAILED | words.CENSORED | words.END:
            chosen["status"] = i
        elif codes:
            _check_ignorable(layout, i, chosen["time"], open_roles)
    return chosen


def _listed(headers: list[str]) -> str:
    return ", ".join(repr(header[:60]) for header in headers[:12])


def _position(layout: Layout, role: str, choice: Choice) -> int:
    headers = layout.headers
    matches = [i for i, header in enumerate(headers) if header == choice]
    matches = matches or [i for i, h in enumerate(headers) if plain(h) == plain(choice)]
    if not matches and str(choice).isdigit() and 1 <= int(str(choice)) <= len(headers):
        return int(str(choice)) - 1
    require(
        len(matches) == 1,
        f"{role}={choice!r} matches {len(matches)} columns. Give one of {_listed(headers)}, "
        "or its position counting from 1.",
    )
    return matches[0]


def _fits(layout: Layout, i: int, role: str) -> bool:
    """Whether the header names this role, and the cells are not units of time."""
    codes = set(codes_of(layout.column(i)))
    in_units = role in ("count", "system") and codes <= words.UNITS - {"d", "h", "s"} | {"h"}
    return role_of(layout.headers[i])[0] == role and not in_units


def _check_ignorable(layout: Layout, i: int, time: int, open_roles: set[str]) -> None:
    """Refuse to pass over a column that may hold units, statuses or counts."""
    header, codes = layout.headers[i], codes_of(layout.column(i))
    name, distinct = set(plain(header).split()), set(codes) - {""}
    require(
        not (len(distinct) > 1 and distinct <= words.UNITS and max(map(len, distinct)) > 1),
        f"Column {header!r} mixes units of time. Convert the times to one unit.",
    )
    whole = all(code.isdigit() and len(code) < 8 for code in codes)
    top = codes[: HEAD - layout.skip]  # any later rows are examples, with gaps between them
    numbering = whole and len(top) > 1 and np.all(np.diff(list(map(int, top))) == 1)
    if name & words.LABELS or (numbering and codes[0] == "1" and name & (words.COUNTING | {"id"})):
        return

    if "status" in open_roles:
        marked = any(str(cell).endswith("+") for cell in layout.column(time))
        coded = [code in words.FAILED | words.CENSORED for code in codes]
        phrases = any(f" {hint} " in f" {code} " for code in distinct for hint in words.SURVIVAL)
        flags = distinct <= words.TRUE | words.FALSE | {"2", "-1", "x", "*"}
        modes = "mode" in name and "" in codes
        require(
            marked
            or not (name & words.SURVIVAL or np.mean(coded) >= 0.4 or phrases or flags or modes),
            f"Column {header!r} may say which units are censored. If it is their status, name it "
            "with status= and give censored_value=. If it holds times or counts, move those into "
            "rows of their own with a status. To ignore it, set status=False.",
        )
    require(
        not ("count" in open_roles and whole and not numbering and name & words.COUNTING),
        f"Column {header!r} may say how many units each row stands for. If so, name it with "
        "count=. If not, set count=False.",
    )


def check_one_system(layout: Layout, positions: dict[str, int]) -> None:
    """Refuse to merge records into one system when an ignored column may tell them apart."""
    for i, header in enumerate(layout.headers):
        labels = layout.column(i)
        require(
            i in positions.values() or "" in labels or not 1 < len(set(labels)) < len(labels),
            f"Column {header!r} may say which system each row is for. If so, name it with system=. "
            "If all rows are for one system, set system=False.",
        )
