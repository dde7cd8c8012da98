"""Ages from pairs of dates."""

import re

import numpy as np
import pandas as pd

from ..._common import Array, require
from .._checks import first_row
from .cells import OPEN_ENDS, Column
from .vocabulary import plain

DAY_AND_MONTH = re.compile(r"(\d{1,2})[-/.](\d{1,2})[-/.](\d{4}|\d\d)(?!\d)(.*)")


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
    matches = [DAY_AND_MONTH.match(str(cell)) for column in columns for cell in set(column.cells)]
    dates = sorted(filter(None, matches), key=lambda date: date[0])
    day_first = any(int(date[1]) > 12 for date in dates)
    month_first = any(int(date[2]) > 12 for date in dates)
    # With a two-digit year, even the place of the year is a guess.
    settled = day_first != month_first and all(len(date[3]) == 4 for date in dates)
    require(
        settled or not dates,
        f"In a date such as {dates[0][0] if dates else ''!r}, the day and the month could be "
        "swapped. Set dayfirst=True or dayfirst=False.",
    )
    return day_first


def _days(column: Column, dayfirst: bool) -> Array:
    """Return each date as a number of days; NaN where there is none."""
    owners, cells = pd.factorize(np.array(column.cells, dtype=object))
    texts = pd.Series([_year_first(str(cell), dayfirst) for cell in cells], dtype=object)
    empty = np.array([plain(cell) in OPEN_ENDS for cell in cells], dtype=bool)
    dates = pd.to_datetime(texts, format="ISO8601", errors="coerce", utc=True)
    spelt = dates.isna() & texts.str.contains(r"[A-Za-z]{3}") & texts.str.contains(r"\d.*\D\d")
    dates[spelt] = pd.to_datetime(
        texts[spelt], format="mixed", errors="coerce", utc=True, dayfirst=True
    )
    if (i := first_row((dates.isna().to_numpy() & ~empty)[owners])) is not None:
        column.refuse(i, f"{str(column.cells[i])[:80]!r} is not a date. Write it as 2024-01-31.")
    days = (dates - pd.Timestamp(0, tz="UTC")) / pd.Timedelta(days=1)
    return days.to_numpy(dtype=float)[owners]


def _year_first(text: str, dayfirst: bool) -> str:
    if not (date := DAY_AND_MONTH.match(text)):
        return text
    first, second, year = map(int, date.groups()[:3])
    year += 0 if year > 99 else 2000 if year < 69 else 1900
    day, month = (first, second) if dayfirst else (second, first)
    return f"{year}-{month:02}-{day:02}{date[4]}"
