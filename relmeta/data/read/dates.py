"""From dates, however they are written, to numbers of days."""

import re
from collections.abc import Iterable

import numpy as np
import pandas as pd

from ..._common import Array
from .advice import Doubt, Reading
from .cells import DATE, MONTHS, OPEN_ENDS, YEAR_LAST, Column
from .vocabulary import plain

LAST_CENTURY_FROM = 69  # as in POSIX: 69 is 1969, and 68 is 2068


def day_comes_first(columns: Iterable[Column]) -> bool:
    """Tell from a day above 12 whether 01/02/2024 is in February, or else ask."""
    matches = [YEAR_LAST.match(str(cell)) for column in columns for cell in column.levels]
    dates = [date for date in matches if date and (date[1] + date[2]).isdigit()]
    day_first = any(int(date[1]) > 12 for date in dates)
    month_first = any(int(date[2]) > 12 for date in dates)
    # With a two-digit year, even the place of the year is a guess.
    if dates and (day_first == month_first or any(len(date[3]) == 2 for date in dates)):
        rivals = [
            Reading("dates are day, month, year", {"dayfirst": True}),
            Reading("dates are month, day, year", {"dayfirst": False}),
        ]
        raise Doubt(f"In a date such as {dates[0][0]!r}, day and month could be swapped.", rivals)
    return day_first


def days(column: Column, dayfirst: bool) -> Array:
    """Return each date as days since 1970; NaN where there is none."""
    texts = pd.Series([_year_first(str(cell), dayfirst) for cell in column.levels], dtype=object)
    dates = pd.to_datetime(texts, format="ISO8601", errors="coerce", utc=True)
    # What is left has a name in it, such as PM or UTC, which pandas reads more slowly.
    named = [i for i in np.flatnonzero(dates.isna()) if _has_one_meaning(texts[i])]
    if named:
        dates[named] = pd.to_datetime(texts[named], format="mixed", errors="coerce", utc=True)
    for cell in column.levels[dates.isna()]:
        if plain(cell) not in OPEN_ENDS:
            fault = f"{str(cell)[:80]!r} is not a date. Write it as 2024-01-31."
            column.refuse(column.cells.index(cell), fault)
    elapsed = (dates - pd.Timestamp(0, tz="UTC")) / pd.Timedelta(days=1)
    return elapsed.to_numpy(dtype=float)[column.level_of_row]


def _year_first(text: str, dayfirst: bool) -> str:
    """Put a date in the one order that has a single meaning: year, month, day."""
    if not (date := YEAR_LAST.match(text)):
        return text.removesuffix(".0")  # a workbook holds 20240131 as a number
    day, month, year, clock = date.groups()
    if day.isalpha() or (month.isdigit() and not dayfirst):
        day, month = month, day
    if month.isalpha():
        month = str(MONTHS.index(month[:3].lower()) + 1)
    if len(year) == 2:
        year = ("19" if int(year) >= LAST_CENTURY_FROM else "20") + year
    return f"{year}-{month:0>2}-{day:0>2} {clock.lstrip(' ,:T')}".strip()


def _has_one_meaning(text: str) -> bool:
    """Whether pandas need guess no century, and cannot read 2024-13-01 as a day in January."""
    return bool(DATE.match(text) and re.search(r"\d{4}(?!\W(1[3-9]|[23]\d))", text))
