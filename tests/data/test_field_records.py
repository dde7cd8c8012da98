"""Records from the field are read right, refused, or warned of. None is wrong in silence."""

import datetime
import io
import zipfile
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pytest
import xlwt
from tables import same, workbook

import relmeta as rm
from relmeta.data.read import workbook as _workbook

RECORDS = Path(__file__).parent / "records"
NAN = np.nan
pytestmark = pytest.mark.filterwarnings("error::relmeta.ColumnWarning")


def read(name, **options):
    return rm.read_data(RECORDS / name if "\n" not in str(name) else name, **options)


@pytest.mark.parametrize(
    ("name", "options", "shape", "scale"),
    [
        ("late-entry.csv", {}, 1.307446, 16.21596),
        ("weights.csv", {"count": "weight"}, 0.854956, 462.3248),
        ("last-inspected.csv", {}, 1.570120, 374.4127),
        ("intervals.csv", {}, 1.570120, 374.4127),
        ("age-and-survival.csv", {"time": "survival", "ignore": "age"}, 1.804248, 20.13588),
        ("modes.csv", {"mode": "Mode"}, 1.174519, 224.3697),
        ("modes.csv", {"failure_mode": "Wear"}, 2.562888, 271.9151),
        ("dates.csv", {}, 2.106313, 625.5468),
    ],
)
def test_reference_fits(name, options, shape, scale):
    params = rm.fit(read(name, **options), "weibull").params
    assert params == pytest.approx({"shape": shape, "scale": scale}, rel=2e-5)


@pytest.mark.parametrize(
    ("name", "options", "expected"),
    [
        ("late-start.csv", {}, rm.Events([[150, 190], [80]], [200, 120], "AB", starts=[100, 0])),
        ("start-rows.csv", {}, rm.Events([[40, 75]], [90])),
        (
            "end-rows.csv",
            {"mode": "Code", "kind": "events"},
            rm.Events([[30], [15], []], [90, 80, 85], ["V1", "V2", "V3"]),
        ),
        ("end-count-zero.csv", {}, rm.Events([[40, 40], [55]], [90, 80], "AB")),
        ("dates.csv", {}, rm.Lifetimes([505, 292, 715, 801, 257], [0, 0, 0, 1, 0])),
        ("aligned-tabs.txt", {}, rm.Lifetimes([10, 20, 35], [0, 1, 0])),
        ("dash-units.csv", {}, rm.Lifetimes([5, 9])),
        ("cp1251.csv", {"ignore": 3}, rm.Lifetimes([1200, 2450, 3100, 950], [0, 0, 1, 0])),
        ("hidden-sheet.xlsx", {}, rm.Lifetimes([1000, 2000, 3000], [0, 0, 1])),
        ("hidden-sheet.xlsx", {"sheet": "Old"}, rm.Lifetimes([10, 20, 35, 50], [0, 0, 1, 0])),
        ("merged.xlsx", {}, rm.Lifetimes([10, 20, 20, 20, 50])),
        (
            "two-stresses.csv",
            {"group": "temperature", "group_value": 220},
            rm.Lifetimes([210, 290, 340, 410, 470, 560]),
        ),
        (
            "time\n5\n<3\n3-8\n9+",
            {},
            rm.Lifetimes([5, 3, 8, 9], [0, 0, 0, 1], after=[NAN, 0, 3, NAN]),
        ),
        (
            "time,status,after\n5,F,\n8,F,*\n>9,,",
            {},
            rm.Lifetimes([5, 8, 9], [0, 0, 1], after=[NAN, 0, NAN]),
        ),
        ("Hours,Qty,Cause\n5,2,leak\n8,1,none", {}, rm.Lifetimes([5, 5, 8], [0, 0, 1])),
        ("Installed,Failure date\n2020-01-01,2020-01-03\n", {}, rm.Lifetimes([2])),
        ("left,right\n1,2\n", {}, rm.Lifetimes([2], after=[1])),
        ("time,status\n5,F\n8,left", {}, rm.Lifetimes([5, 8], after=[NAN, 0])),
        ("L,U\n,5\n3,3\n4,inf", {}, rm.Lifetimes([5, 3, 4], [0, 0, 1], after=[0, NAN, NAN])),
        ("tstart,tstop,event\n2,5,1\n0,7,0", {}, rm.Lifetimes([5, 7], [0, 1], entry=[2, 0])),
        ("id,start,stop,event\n1,2,5,1\n1,5,6,0\n1,6,9,0", {}, rm.Events([[5]], [9], starts=[2])),
        ("system,time,count\nA,5,2\nA,9,0", {}, rm.Events([[5, 5]], [9], "A")),
        (
            "system,time,event\nA,3,start\nA,5,F\nA,9,end",
            {},
            rm.Events([[5]], [9], "A", starts=[3]),
        ),
        (
            ("Installed,Failed\n2020-01-01,2020-01-11\n3 Jan 2020,"),
            {"until": "2020-02-03"},
            rm.Lifetimes([10, 31], [0, 1]),
        ),
        ("Installed,Removed\n01/02/2020,01/03/2020\n", {"dayfirst": False}, rm.Lifetimes([1])),
        (
            "h,tested,bad\n5,3,1\n",
            {"count": "bad", "total": "tested", "times_are": "inspections"},
            rm.Lifetimes([5] * 3, [0, 1, 1], after=[0, NAN, NAN]),
        ),
        (
            "Hours,Failures,Suspensions\n5,1,2\n",
            {"count": 2, "survivors": 3},
            rm.Lifetimes([5] * 3, [0, 1, 1]),
        ),
        (
            "FN,IF,FT\n1,3,3\n2,30,33\n3,13,46",
            {"time": "FT", "times_are": "ages", "ignore": "IF"},
            rm.Events([[3, 33, 46]]),
        ),
        ("| time | status |\n|---:|:--|\n| 5 | F |\n| 8 | S |", {}, rm.Lifetimes([5, 8], [0, 1])),
        ('time,note\n5,"leak\n2021-03-04, fixed"\n8,', {}, rm.Lifetimes([5, 8])),
        (
            "system,time\n=SUM(A1:A3),5\n=SUM(A1:A3),8",
            {},
            rm.Events([[5, 8]], names=["=SUM(A1:A3)"]),
        ),
    ],
    ids=lambda value: repr(value)[:30],
)
def test_records_are_read(name, options, expected):
    same(read(name, **options), expected)


def test_a_tally_may_be_of_inspections():
    tally = "hours,Inspected,Failed\n400,39,0\n1000,53,4\n1400,33,3\n"
    with pytest.raises(ValueError, match="total="):
        rm.read_data(tally)
    with pytest.warns(rm.ColumnWarning, match="times_are='inspections'"):
        rm.read_data(tally, count=3, total=2)
    for meaning in {"times_are": "inspections"}, {"kind": "lifetimes"}:
        assert not rm.read_data(tally, count=3, total=2, **meaning).notes


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("weights.csv", "'weight'.*count="),
        ("age-and-survival.csv", "'survival'.*time="),
        ("end-rows.csv", "'Code'.*status="),
        ("counts-per-period.csv", "counted per period cannot be fitted"),
        ("right-truncated.csv", "right truncation.*cannot be fitted"),
        ("uncalculated.xlsx", "never calculated"),
        ("two-sheets.xlsx", "sheet="),
        ("FN,IF,FT\n1,3,3\n2,30,33\n3,13,46", "time='FT', times_are='ages'"),
        ("Installed,Removed\n01/02/2020,01/03/2020\n", "dayfirst="),
        ("Installed,Removed\n2020-01-01,2020-03-01\n2020-01-01,", "Row 3.*until="),
        ("Installed,Removed\n2020-03-01,2020-01-01\n", "Row 2.*before the unit was installed"),
        ("time,entry\n5,1\n8,9", "Row 3.*entry .9. is after the time"),
        ("system,time,event\nA,3-5,F\nA,9,end", "Intervals cannot be fitted for repairable"),
        ("start,end\n1,5\n3,8", "entry=.*after="),
        ("id,start,stop,event\n1,0,5,1\n1,7,9,0", "Row 3.*gap in the record"),
        ("system,time,count\nA,5,2\nA,9,0.5", "Row 3.*whole number"),
    ],
)
def test_questions_name_the_cause_and_the_option(name, message):
    with pytest.raises(ValueError, match=f"(?s){message}"):
        read(name)


@pytest.mark.parametrize(
    ("name", "column", "option"),
    [
        ("two-stresses.csv", "temperature", "group_value="),
        ("time,zq\n12,10\n25,20.5\n31,0", "zq", "entry="),
        ("time,zq\n120,4\n250,1\n310,9", "zq", "count="),
        ("time,zq\n12,15\n25,40\n31,33", "zq", "right truncation"),
        ("time,zq\n12,roto\n25,vivo\n31,roto", "zq", "status="),
        ("who,days\na,3\na,9\nb,2\nb,8\nc,7", "who", "system="),
    ],
)
def test_a_hint_in_the_values_is_a_warning_that_reaches_the_fit(name, column, option):
    with pytest.warns(rm.ColumnWarning, match=f"(?s)'{column}'.*{option}"):
        data = read(name)
    assert any(column in note for note in rm.fit(data, "exponential").notes)
    assert not read(name, ignore=[column]).notes


def test_sources_of_other_shapes():
    expected = rm.Lifetimes([5, 8], [0, 1])
    same(rm.read_data([{"time": 5, "status": "F"}, {"time": 8, "status": "S"}]), expected)
    same(
        rm.read_data(np.array([(5, b"F"), (8, b"S")], [("time", "f8"), ("status", "S1")])), expected
    )
    times, flags = pd.Series([5, 8], ["a", "b"]), pd.Series([True, False], ["b", "a"])
    same(rm.Lifetimes(times, flags), expected)

    pd.DataFrame(expected.to_frame()).to_excel(ods := io.BytesIO(), engine="odf", index=False)
    same(rm.read_data(ods.getvalue()), expected)
    book = xlwt.Workbook()
    sheet = book.add_sheet("lives")
    for row, cells in enumerate([["time", "status"], [5, "F"], [8, "S"]]):
        for column, cell in enumerate(cells):
            sheet.write(row + 2, column + 1, cell)
    book.save(xls := io.BytesIO())
    same(rm.read_data(xls.getvalue()), expected)
    strict = edited(
        workbook([["time", "status"], [5, "F"], [8, "S"]]),
        (
            b"schemas.openxmlformats.org/spreadsheetml/2006/main",
            b"purl.oclc.org/ooxml/spreadsheetml/main",
        ),
        (
            b"schemas.openxmlformats.org/officeDocument/2006/relationships",
            b"purl.oclc.org/ooxml/officeDocument/relationships",
        ),
    )
    same(rm.read_data(strict), expected)
    days = [
        ["Installed", "Removed"],
        [datetime.date(2020, 1, 2), datetime.datetime(2020, 2, 1, 12)],
    ]
    same(rm.read_data(workbook(days)), rm.Lifetimes([30.5]))


def edited(content, *changes):
    with (
        zipfile.ZipFile(io.BytesIO(content)) as old,
        zipfile.ZipFile(stream := io.BytesIO(), "w") as new,
    ):
        for name in old.namelist():
            part = old.read(name)
            for before, after in changes:
                part = part.replace(before, after)
            new.writestr(name, part)
    return stream.getvalue()


def test_formulas_merges_and_errors_away_from_the_corner():
    content = workbook([["time"], [5], ["=A2+5"]])
    for formula in b'<f t="array" ref="A3">A2+5</f>', b'<f t="shared" si="0"/>':
        with pytest.raises(ValueError, match="never calculated"):
            rm.read_data(edited(content, (b"<f>A2+5</f>", formula)))
    calculated = edited(content, (b"<v />", b"<v>10</v>"), (b"<v></v>", b"<v>10</v>"))
    assert rm.read_data(calculated).times.tolist() == [5, 10]

    book = openpyxl.Workbook()
    book.active["C3"], book.active["C4"], book.active["C5"] = "time", 7, 9
    book.active.merge_cells("C5:C7")
    book.save(stream := io.BytesIO())
    assert rm.read_data(stream.getvalue()).times.tolist() == [7, 9, 9, 9]
    book.active["C4"] = "#N/A"
    book.save(stream := io.BytesIO())
    with pytest.raises(ValueError, match="Row 4.*#ERROR"):
        rm.read_data(stream.getvalue())


def test_an_ods_with_merged_rows_is_refused():
    pd.DataFrame({"time": [5, 8]}).to_excel(ods := io.BytesIO(), engine="odf", index=False)
    cell = b'<table:table-cell office:value-type="float"'
    for more, message in (
        (b' table:number-rows-spanned="2"', "merged"),
        (b'/><table:table-cell table:formula="of:=1"/><table:table-cell', "never calculated"),
    ):
        with pytest.raises(ValueError, match=message):
            rm.read_data(edited(ods.getvalue(), (cell, b"<table:table-cell" + more + cell[17:])))


def test_input_past_a_limit_is_refused(monkeypatch):
    with pytest.raises(ValueError, match="bytes on a line"):
        rm.read_data(b"1," * 5_100_000)
    with pytest.raises(ValueError, match="100,000 bytes on a line"):
        rm.read_data(b"time\n" + b"1," * 60_000)
    with pytest.raises(ValueError, match="2,000 columns"):
        rm.read_data((b"1," * 2100 + b"\n") * 3)
    with pytest.raises(ValueError, match="20,000,000 cells"):
        rm.read_data(
            edited(
                workbook([["time"], [5]]), (b'r="A2"', b'r="XFD999999"'), (b'r="2"', b'r="999999"')
            )
        )
    monkeypatch.setattr(_workbook, "MOST_ROWS", 100)
    with pytest.raises(ValueError, match="over the limit of .* rows"):
        rm.read_data(workbook([[1]] * 300))
