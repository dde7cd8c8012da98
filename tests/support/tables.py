"""Make workbooks, and compare what is read from tables."""

import io

import openpyxl
import pandas as pd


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
