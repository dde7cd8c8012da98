"""A date means the same day, however it is written."""

import datetime

import numpy as np
import pytest

import relmeta as rm

pytestmark = pytest.mark.filterwarnings("error")

# Each style, and whether it puts the day first. None is for those that cannot be mistaken.
STYLES = {
    "%Y-%m-%d": None,
    "%Y/%m/%d %H:%M": None,
    "%Y-%m-%d %H:%M:%S UTC": None,
    "%Y-%m-%d %H:%M:%S GMT": None,
    "%Y-%m-%dT%H:%M:%SZ": None,
    "%Y-%m-%d %I:%M %p": None,
    "%Y-%b-%d": None,
    "%d-%b-%Y": None,
    "%d-%b-%y": None,
    "%d%b%Y:%H:%M:%S": None,
    "%d %B %Y": None,
    "%B %d, %Y": None,
    "%b %d, %y %I:%M %p": None,
    "%a, %d %b %Y %H:%M:%S GMT": None,
    "%a %b %d %H:%M:%S %Y": None,
    "%d.%m.%Y": True,
    "%d/%m/%y %H:%M": True,
    "%d/%m/%Y %H:%M:%S UTC": True,
    "%m/%d/%Y %I:%M:%S %p": False,
    "%a %m/%d/%y": False,
}


def life(installed, removed, /, **options):
    table = f'Unit,Installed,Failure date\nP1,"{installed}","{removed}"\n'
    return rm.read_data(table, **options).times.item()


@pytest.mark.parametrize("style", STYLES)
@pytest.mark.seeds(3, 100)
def test_the_days_between_two_dates_are_the_calendars(style, seed):
    rng = np.random.default_rng(seed)
    # Days up to 12 could pass for months.
    first = datetime.datetime(*rng.integers([1969, 1, 1, 0], [2030, 13, 13, 24]).tolist())
    second = first + datetime.timedelta(hours=int(rng.integers(48, 200_000)))
    texts = first.strftime(style), second.strftime(style)
    start, end = (datetime.datetime.strptime(text, style) for text in texts)
    expected = (end - start) / datetime.timedelta(days=1)
    assert life(*texts, dayfirst=STYLES[style]) == pytest.approx(expected, abs=1e-6)


@pytest.mark.parametrize(
    ("installed", "removed", "options", "days"),
    [
        ("2024-01-02 00:00:00 UTC", "2024-02-03 00:00:00 UTC", {}, 32),
        ("2024-01-02 00:00:00 GMT", "2024-02-03 00:00:00 GMT", {"dayfirst": True}, 32),
        ("2-Jan-2024", "4-Mar-2024", {}, 62),
        ("2nd January 2024", "March 4th, 2024", {}, 62),
        ("1/2/2024 1:00:00 PM", "1/13/2024 1:00:00 AM", {}, 10.5),
        ("2-Jan-72", "03/01/72", {"dayfirst": True}, 1),
        ("2024-01-02T00:00+06:00", "2024-01-03T00:00Z", {}, 1.25),
    ],
)
def test_dates_of_mixed_styles(installed, removed, options, days):
    assert life(installed, removed, **options) == pytest.approx(days)


@pytest.mark.parametrize(
    "text", ["2024-13-01", "2024-13-01 10:00 UTC", "30 Feb 2024", "Jan Feb 2024", "4 March", "soon"]
)
def test_what_is_no_date_is_refused(text):
    with pytest.raises(ValueError, match="Row 2.*not a date"):
        life("2020-01-01", text, installed=2, removed=3)


def test_a_clock_does_not_settle_the_day():
    with pytest.raises(ValueError, match="dayfirst=True"):
        life("1/2/2024 1:00:00 PM", "3/4/2024 1:00:00 PM")
