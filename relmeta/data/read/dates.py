"""Ages from pairs of dates."""

import re

import numpy as np
import pandas as pd

from ..._common import Array, require
from .cells import DATE, MONTHS, OPEN_ENDS, YEAR_LAST, Column
from .vocabulary import plain

LAST_CENTURY_FROM = 69  # as in POSIX: 69 is 1969, and 68 is 2068


def days_in_service(
    installed: Column, removed: Column, dayfirst: bool | None, until: object
) -> tuple[Array, Array]:
    """Return the days between two dates, and where there was no date of removal."""
    last_seen = Column("until=", [] if until is None else [str(until)], [1])
    if dayfirst is None:
        dayfirst = _day_comes_first([installed, removed, last_seen])
    start, end = _days(installed, dayfirst), _days(removed, dayfirst)
    installed.refuse_any(np.isnan(start), "the cell is empty. Fill it in, or remove the row.")
    running = np.isnan(end)
    if until is None:
        advice = "If such units still work, give the day the record ends as until=."
        removed.refuse_any(running, f"there is no date. {advice}")
    if running.any():
        end[running] = _days(last_seen, dayfirst)[0]
    fault = "this is before the unit was installed. Correct one, or check dayfirst=."
    removed.refuse_any(end < start, fault)
    return end - start, running


def _day_comes_first(columns: list[Column]) -> bool:
    matches = [YEAR_LAST.match(str(cell)) for column in columns for cell in set(column.cells)]
    dates = [date for date in matches if date and (date[1] + date[2]).isdigit()]
    day_first = any(int(date[1]) > 12 for date in dates)
    month_first = any(int(date[2]) > 12 for date in dates)
    # With a two-digit year, even the place of the year is a guess.
    settled = day_first != month_first and all(len(date[3]) == 4 for date in dates)
    require(
        settled or not dates,
        f"In a date such as {min((date[0] for date in dates), default='')!r}, the day and the "
        "month could be swapped. Set dayfirst=True or dayfirst=False.",
    )
    return day_first


def _days(column: Column, dayfirst: bool) -> Array:
    """Return each date as a number of days; NaN where there is none."""
    owners, cells = pd.factorize(np.array(column.cells, dtype=object))
    texts = pd.Series([_year_first(str(cell), dayfirst) for cell in cells], dtype=object)
    dates = pd.to_datetime(texts, format="ISO8601", errors="coerce", utc=True)
    # What is left has a name in it, such as PM or UTC, which pandas reads more slowly.
    named = [i for i in np.flatnonzero(dates.isna()) if _has_one_meaning(texts[i])]
    dates[named] = pd.to_datetime(texts[named], format="mixed", errors="coerce", utc=True)
    for cell in cells[dates.isna()]:
        if plain(cell) not in OPEN_ENDS:
            fault = f"{str(cell)[:80]!r} is not a date. Write it as 2024-01-31."
            column.refuse(column.cells.index(cell), fault)
    days = (dates - pd.Timestamp(0, tz="UTC")) / pd.Timedelta(days=1)
    return days.to_numpy(dtype=float)[owners]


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
