"""Make workbooks, and compare what is read from tables."""

import io
import re
import shlex
import warnings

import openpyxl
import pandas as pd

import relmeta as rm


def workbook(*sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for rows in sheets:
        sheet = book.create_sheet()
        for row in rows:
            sheet.append(row)
    book.save(stream := io.BytesIO())
    return stream.getvalue()


def same(first, second):
    assert type(first) is type(second)
    pd.testing.assert_frame_equal(first.to_frame(), second.to_frame(), rtol=1e-9)


def rows_of(record):
    """Return what a record holds, in an order that does not depend on the table's."""
    frame = record.to_frame().round(6).fillna(-1).drop(columns="system", errors="ignore")
    return type(record).__name__, sorted(map(tuple, frame.to_numpy().tolist()))


def ask(source, **options):
    """Read a table. Return the record or None, and the warning or refusal or ""."""
    with warnings.catch_warnings(record=True) as raised:
        warnings.simplefilter("always")
        try:
            record = rm.read_data(source, **options)
        except ValueError as error:
            return None, str(error)
    assert [str(each.message) for each in raised] == list(record.notes)
    return record, "".join(record.notes)


def calls_in(message):
    return re.findall(r"^ +(rm\..*)$", message, re.MULTILINE)


def commands_in(message):
    """Return the arguments of each command that a message offers, as a shell would split them."""
    return [shlex.split(line) for line in re.findall(r"^ +relmeta (.*)$", message, re.MULTILINE)]


def offered(message, source=None):
    """Run each call that a message offers. None may warn, or be refused."""
    with warnings.catch_warnings(action="error"):
        return [eval(call, {"rm": rm, "source": source}) for call in calls_in(message)]
