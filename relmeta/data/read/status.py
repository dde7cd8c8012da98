"""Which rows are failures: from a column of statuses, or of failure modes."""

import re

import numpy as np

from ..._common import Array, require
from .._checks import first_row
from . import vocabulary as words
from .cells import Column
from .vocabulary import plain


def censored_flags(column: Column, marked: Array, censored_value: object, events: bool) -> Array:
    """Return True where a row is censored, or is the end of a system's record."""
    codes = column.codes
    understood = words.START if events else words.LEFT | words.INTERVAL
    distinct = set(codes) - understood
    listed = ", ".join(repr(code) for code in sorted(distinct)[:6])
    ask = f"Say which value means {'end of record' if events else 'censored'} with censored_value=."

    if len(distinct) > 3 and column.is_numeric:
        ask = (
            "If these count failures, name the column with count=. Counts per period cannot be "
            "fitted."
        )

    # A header's legend, as in "censored (0 = yes)", can reverse its name.
    legend = re.search(r"[01]", re.sub(r"(?i)1\W*(yes|true)|0\W*(no|false)", "", column.header))
    name = "" if legend else plain(column.header)
    if censored_value is not None:
        censored = {plain(censored_value)}
        failed = distinct - censored
        require(
            failed <= words.FAILED or (len(failed) == 1 and not failed & words.CENSORED),
            f"Column {column.header!r} holds {listed}. With censored_value={censored_value!r} "
            "it may hold just one other value, for failed. Check the value; if the others are "
            "failure modes, name the column with mode=.",
        )
        # A blank beside a real code is more likely forgotten than a failure.
        failed -= {""} if censored <= words.CENSORED | words.FALSE else set()
    elif name in words.ONE_IS_CENSORED | words.ONE_IS_FAILED and (
        distinct & (words.TRUE | words.FALSE) - {"f"}
    ):
        pair = set(words.TRUE), set(words.FALSE)
        censored, failed = pair if name in words.ONE_IS_CENSORED else pair[::-1]
    else:
        censored = set(words.CENSORED | words.END if events else words.CENSORED)
        failed = set(words.FAILED)

    flags = column.holds(censored)
    settled = flags | np.where(marked, column.holds([""]), column.holds(failed | understood))
    if (i := first_row(~settled)) is not None:
        code = codes[i]
        if code in failed:
            column.refuse(i, "the time is marked as censored, but this says failed. Correct one.")
        if not code:
            column.refuse(
                i, "the cell is empty. Fill it in, or name the mark with censored_value=."
            )
        if code in words.END | words.START:
            column.refuse(i, f"{code!r} marks a repairable system's record. Read it as events.")
        column.refuse(
            i, f"{code[:80]!r} could mean failed or not; the column holds {listed}. {ask}"
        )
    return flags | marked


def censored_by_mode(column: Column, censored_value: object) -> tuple[Array, str]:
    """Return True where a failure mode says that nothing failed, and a note on the others."""
    unfailed = words.CENSORED - {"c", "s", "right"} | words.NO_FAULT | words.END - {"e"}
    if censored_value is not None:
        unfailed = frozenset([plain(censored_value)])
        require(
            unfailed & set(column.codes),
            f"Column {column.header!r} never holds censored_value={censored_value!r}. Check it.",
        )
    for code in sorted(set(column.codes) - unfailed if censored_value is None else ()):
        phrase = any(f" {hint} " in f" {code} " for hint in words.SURVIVAL)
        if phrase or code in ("", "0", "s", "c", "-", "na", "n a"):
            column.refuse(
                column.codes.index(code),
                f"{code!r} may say which units are censored. If so, give it as censored_value=. "
                "If another column does, name that with status=. If all failed, set status=False.",
            )
    censored = column.holds(unfailed)
    modes = ", ".join(sorted(column.distinct - unfailed)[:12])
    note = f"Every one of these counts as a failure: {modes}. To fit one alone, give failure_mode=."
    return censored, note if len(column.distinct - unfailed) > 1 else ""
