"""Files as people save them give the clean file's answer, or a message that names the cause."""

import io
import zipfile
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from tables import same, workbook

import relmeta as rm
from relmeta.data.read import grid as _grid
from relmeta.data.read import workbook as _workbook

DATA = Path(__file__).parents[2] / "data"
HEADERS = {
    "time": "Time to failure (h)",
    "status": " STATE",
    "system": "Machine",
    "event": "Event ",
}
WORDS = {"failed": "F", "censored": "Suspended", "failure": "FAILURE", "end": " End"}


def saved(frame, delimiter=",", decimal=".", thousands="", encoding="utf-8", newline="\n", **more):
    """Write a table the way some program or person would."""

    def number(value):
        text = f"{value:,.10f}".rstrip("0")
        whole, fraction = text.split(".")
        # Three decimals alone would be ambiguous, which is tested apart.
        fraction += "0" * (len(fraction) == 3 or (bool(thousands) and not fraction))
        return whole.replace(",", thousands) + (decimal + fraction if fraction else "")

    ages = frame.filter(["time", "after", "entry"]).map(number, na_action="ignore")
    frame = frame.assign(**ages.fillna("" if delimiter.strip() else "NA"))
    if more.get("plus") and "status" in frame and "after" not in frame:
        frame["time"] += np.where(frame.pop("status") == "censored", "+", "")
    if more.get("extra"):
        frame.insert(0, "Remarque", "vérifié")
        frame["Inspector"] = "n°7"
    if more.get("synonyms") and delimiter != " ":
        frame = frame.replace(WORDS).rename(columns=HEADERS)
    rows = [list(frame.columns), *frame.astype(str).to_numpy().tolist()]
    lines = [delimiter.join(f'"{c}"' if delimiter in c else c for c in row) for row in rows]
    if more.get("blanks"):
        lines[2:2] = ["", delimiter * (frame.shape[1] - 1)]
        lines += ["", ""]
    if more.get("title"):
        lines[:0] = ["Failure times, résumé of 2024", ""]
    return newline.join(lines).encode(encoding)


FORMS = [
    *(
        {"encoding": e, "extra": True}
        for e in ["utf-8-sig", "utf-16", "utf-16-le", "cp1252", "cp850"]
    ),
    *({"delimiter": d} for d in [";", "\t", " ", "   "]),
    *({"newline": n} for n in ["\r\n", "\r"]),
    {"delimiter": ";", "decimal": ","},
    {"delimiter": ";", "decimal": ",", "thousands": "."},
    {"delimiter": "\t", "decimal": ",", "thousands": "\u00a0"},
    {"decimal": ","},
    {"thousands": ","},
    *({key: True} for key in ["title", "blanks", "extra", "synonyms", "plus"]),
]
BUNDLED = rm.datasets.catalogue().query("kind in ['lifetimes', 'events']").index


@pytest.mark.parametrize("name", BUNDLED)
def test_bundled_files_in_every_form_give_the_same_fit(name):
    clean, frame = rm.datasets.load(name), pd.read_csv(DATA / f"{name}.csv")
    model = "power-law" if isinstance(clean, rm.Events) else "weibull"
    rows = [["Title"], [], list(frame.columns), *frame.to_numpy().tolist()]
    sources = [saved(frame, **form) for form in FORMS]
    sources += [workbook([["Notes"]], rows), frame, frame.to_csv(), io.StringIO(frame.to_csv())]
    expected = rm.fit(clean, model).loglik
    for source in sources:
        data = rm.read_data(source)
        same(data, clean)
        assert rm.fit(data, model).loglik == pytest.approx(expected, abs=1e-9)


@pytest.mark.slow
@settings(max_examples=300, derandomize=True, deadline=None, database=None)
@given(
    rows=st.lists(
        st.tuples(st.integers(1, 10**8), st.integers(0, 4), st.booleans()), min_size=2, max_size=20
    ),
    form=st.fixed_dictionaries(
        {
            "delimiter": st.sampled_from([",", ";", "\t", " "]),
            "encoding": st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"]),
            "newline": st.sampled_from(["\n", "\r\n", "\r"]),
        }
        | dict.fromkeys(["title", "blanks", "extra", "synonyms", "plus"], st.booleans())
    ),
    marks=st.sampled_from([(".", ""), (",", ""), (".", ","), (",", "."), (".", "'")]),
    repairable=st.booleans(),
)
def test_random_tables_read_back(rows, form, marks, repairable):
    times = [digits / 10**places for digits, places, _ in rows]
    flags = [flag for *_, flag in rows]
    data = rm.Lifetimes(times, flags)
    if repairable:
        data = rm.Events([np.compress(flags, times), times], [max(times) + 1, None])
    same(rm.read_data(saved(data.to_frame(), decimal=marks[0], thousands=marks[1], **form)), data)


@pytest.mark.parametrize(
    ("source", "options", "times", "censored"),
    [
        ("Time ,Event\n5,1\n8,0", {}, [5, 8], [0, 1]),
        ("time,censored\n5,1\n8,0", {}, [5, 8], [1, 0]),
        ("time,failed\n5,T\n8,F", {}, [5, 8], [0, 1]),
        ("time,observed\n5,1.0\n8,0.0", {}, [5, 8], [0, 1]),
        ("time,status\n5,2\n8,1", {"censored_value": 2}, [5, 8], [1, 0]),
        ("time,mark\n5,x\n8,", {"status": "mark", "censored_value": "x"}, [5, 8], [1, 0]),
        ("time,lot\n5,1\n8,0", {"status": False}, [5, 8], [0, 0]),
        ("time,what happened\n5,failed\n8,running", {}, [5, 8], [0, 1]),
        ("time,status,count\n5,F,2\n8,S,1", {}, [5, 5, 8], [0, 0, 1]),
        ("n,hours\n1,5\n2,8", {}, [5, 8], [0, 0]),
        ("unit,duration\nA,5\nB,8+", {}, [5, 8], [0, 1]),
        ("time\n1,5\n2,25", {}, [1.5, 2.25], [0, 0]),
        ("Time, h\n1,5\n2", {}, [1.5, 2], [0, 0]),
        ("Time, h\n1,5\n2,25", {"delimiter": "none"}, [1.5, 2.25], [0, 0]),
        ("1,5\n3\n2,25", {}, [1.5, 3, 2.25], [0, 0, 0]),
        ("1,5\n2,25", {"decimal": ","}, [1.5, 2.25], [0, 0]),
        ("time\n1,234\n2,5", {}, [1.234, 2.5], [0, 0]),
        ("time\n1,234\n2.5", {}, [1234, 2.5], [0, 0]),
        ("time\n1,234\n567", {"decimal": "."}, [1234, 567], [0, 0]),
        ("time;load\n1,234;0,5\n567;1,5", {}, [1.234, 567], [0, 0]),
        ("time\n1.234\n2.345", {}, [1.234, 2.345], [0, 0]),
        ("time\n1 234\n2 345", {}, [1234, 2345], [0, 0]),
        ("sep=;\ntime;status\n5;F\n8;S", {}, [5, 8], [0, 1]),
        ("Year;2024\ntime;status\nh;\n5;F\n8;S", {}, [5, 8], [0, 1]),
        ("Time to failure  Status\n5  failed\n8  still running", {}, [5, 8], [0, 1]),
        ("Unit,Model year,Odometer\n1,2019,5\n2,2022,8", {}, [5, 8], [0, 0]),
        ("Hours,Status,No. of units\n5,F,2\n8,Operating,1", {}, [5, 5, 8], [0, 0, 1]),
        ("Number,Hours,Units\n101,5,h\n102,8,h", {}, [5, 8], [0, 0]),
        ("5 F\n8 S", {}, [5, 8], [0, 1]),
        ("3, 7, 12+", {}, [3, 7, 12], [0, 0, 1]),
        ("Bearing\n5\n8", {}, [5, 8], [0, 0]),
        ("a,b\n3,5\n4,8", {"time": "b"}, [5, 8], [0, 0]),
        ('time,note\n5,"two\nlines"\n8,', {}, [5, 8], [0, 0]),
        ([5, "8+"], {}, [5, 8], [0, 1]),
        (np.array([[5, 1], [8, 0]]), {"time": 1, "status": 2, "censored_value": 0}, [5, 8], [0, 1]),
        ({"time": [5, 8], "censored": [False, True]}, {}, [5, 8], [0, 1]),
        (workbook([["time"], [1.234], [567]]), {}, [1.234, 567], [0, 0]),
    ],
    ids=lambda value: repr(value)[:30] if not isinstance(value, bytes) else "xlsx",
)
def test_ordinary_tables(source, options, times, censored):
    same(rm.read_lifetimes(source, **options), rm.Lifetimes(times, censored))


@pytest.mark.parametrize(
    ("source", "message"),
    [
        ("time\n0\n4\n9\n15", "Row 2.*time zero.*dead on arrival"),
        ("time\n-3\n5\n8", "Row 2.*negative"),
        ("time\n4\nNaN\n9", "Row 3.*'NaN' is no time"),
        ("NaN\n4\n9", "Row 1.*'NaN' is no time"),
        ("1O5\n4\n9", "Row 1.*not a number"),
        ([4, np.nan, 9], "Row 2.*empty"),
        ("", "empty"),
        ("time,status\n", "empty"),
        ("time,status\n1,2\n2,1\n3,2\n4,1", "Row 2.*codes="),
        ("time,censored\n1,2\n2,1\n3,2\n4,1", "'1': 'failed'"),
        ("time,status\n5,1\n8,0", "codes="),
        ("time,status\n5,1\n8,1", "codes="),
        ("time,censored (0=yes)\n5,1\n8,0", "codes="),
        ("time,zz\n5,1\n8,0", "status="),
        ("time,status\n5,F\n8,", "Row 3.*empty"),
        ("time,status\n5+,F", "Row 2.*marked as censored"),
        ("time,status\n5,F\n,S", "Row 3.*empty"),
        ("time\n1,234\n567", "Row 2.*decimal="),
        ("time;status\n1.234;F\n567;F", "Row 2.*decimal="),
        ("time;status\n1,5;F\n2.5;F", "Row 3.*one style"),
        ("1,5\n2,25", "decimal="),
        ("Time, h\n1,5\n2,25", "delimiter="),
        ("time,load\n1,5,3\n2,5,4", "Row 2 has 3 cells"),
        ("time\n2024-01-05\n2024-02-01", "calendar date|dayfirst="),
        ("time\n05.01.2024\n01.02.2024", "calendar date|dayfirst="),
        ("time\n5\n12:30", "Row 3.*clock"),
        ("time\n5\n8-3", "Row 3.*is empty"),
        ("time,status\n5,F\n8,interval", "Row 3.*after="),
        ("hours,days\n1,5\n3,8", "time="),
        ("time,count\n5,1.5", "Row 2.*whole"),
        ("time,count\n5,1e12", "limit"),
        ("id,time\na,5\nb,8\nTotal,13", "Row 4.*summary"),
        ("time,unit\n5,hours\n8,days", "mixes units"),
        ('time,note\n5,"open\n8,a\n9,b', "Row 2.*quot"),
        ("time\n5\n8\ntime\n9", "Row 4"),
        ("5\n8\ntime\n9", "Row 3"),
        ("system,time,event\nA,5,failure\nA,8,end", "kind='events'"),
        ("no such file.csv", "Cannot open"),
        ("Unit,Hours,Status\nA,120 hours,F\nB,200,F", "Row 2.*not a number"),
        ("Hours,Status\n120 hours,F\n200,F", "Row 2.*not a number"),
        ("~120\n200\n300", "Row 1.*not a number"),
        ("Pump,Wear,Status\nA,TBD,F\nB,200,F\nC,300,S", "time=|Row 2"),
        ("Hours,Event (0-failure 1-suspension)\n100,0\n200,1", "codes="),
        ("Unit,Repair time,Operating hrs\n1,2,1200\n2,5,3400", "time="),
        ("Hours,Failures,Suspensions\n100,3,0\n200,5,2", "count="),
        ("N,Hours\n1,100\n2,200\n4,300", "count="),
        ("Hours,Frequency (Hz)\n100,50\n200,60", "count="),
        ("Failure times,Suspension times\n100,500\n200,600", "in one column"),
        ("Hours,Type\n100,F\n200,S\n300,F\n400,R", "status="),
        ("Hours,Remarks\n100,cracked\n200,did not fail", "status="),
        ("Hours,Failure mode\n100,crack\n200,", "Row 3.*empty.*codes="),
        ("Unit,Hours\nA,100\nB,200\nGrand Total,300", "Row 4.*summary"),
        ("Time,UoM\n100,hours\n20,days", "mixes units"),
        (pd.DataFrame({"time": pd.to_timedelta([5, 8], "h")}), "duration"),
        ("time,note\n5,éèé\n8,à".encode() + b"\xff", "encoding="),
        (workbook([["time"], [5], ["=A2+5"], [8]]), "formulas"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR" + bytes(range(256)), "not a text file"),
        (b"PK\x03\x04 and then nothing", "xlsx"),
        (workbook([["time"], [5], ["#DIV/0!"]]), "Row 3"),
        (workbook([["time"], [pd.Timestamp("2024-01-05")]]), "calendar date"),
        (workbook([["time"], [5]], [["time"], [8]]), "sheet="),
    ],
    ids=lambda value: repr(value)[:30] if not isinstance(value, bytes) else "bytes",
)
def test_refusals_name_the_cause(source, message):
    with pytest.raises(ValueError, match=f"(?s){message}"):
        rm.read_lifetimes(source)


def test_the_user_is_shown_what_was_read():
    text = str(rm.read_lifetimes(DATA / "generator_fans.csv"))
    assert text == "70 units: 12 failed, 58 censored, from columns 'time', 'status'"
    assert "ignored 'lot'" in str(rm.read_lifetimes("time,lot\n5,a\n8,b"))
    assert "ends at its last failure" in str(rm.read_events("system,time\nA,5\nA,8"))


def test_rows_out_of_order_ties_and_a_system_that_never_failed():
    text = "unit,age,event\nB,90,end\nA,40,failure\nA,50,end\nA,10,failure\nA,40,failure"
    same(rm.read_events(text), rm.Events([[10, 40, 40], []], [50, 90], "AB"))


def test_a_lone_column_is_read_once_the_user_says_what_it_is():
    with pytest.raises(ValueError, match="times_are="):
        rm.read_events("time\n5\n8")
    assert rm.read_events("time\n5\n8", times_are="ages").times.tolist() == [5, 8]
    assert rm.read_events("time\n5\n8\n2+", times_are="gaps").ends.tolist() == [15]


@pytest.mark.parametrize(
    ("source", "message"),
    [
        ("system,time,event\nB,50,end\nB,60,failure", "Row 3.*system B.*after its end"),
        ("system,time,event\nA,5,end\nA,6,end", "Row 3.*more than once"),
        ("Pump,Hours,Event\nA,40,F\nA,95,end\nB,60,F", "system="),
        ("System,Time since last failure\nA,40\nA,55", "times_are="),
        ("system,time\nA,5\n,6\nA,9", "Row 3.*empty"),
        ("system,time\nA,5\na,6\nA,9", "may be one system"),
        ("system,time between failures\nA,5\nA,6", "times_are="),
        ("machine,time,status\nA,5,failed\nA,6,failed", "kind="),
    ],
)
def test_refusals_of_repairable_records(source, message):
    with pytest.raises(ValueError, match=message):
        rm.read_data(source)


@pytest.mark.parametrize(
    ("header", "early", "late", "options", "message"),
    [
        ("Remark", "", "still on test, running", {}, "status='Remark'"),
        ("Remark", "", "S", {}, "an empty cell"),
        ("Failure mode", "seal", "", {}, "an empty cell"),
        ("Measure", "hours", "days", {}, "mixes units of time"),
        ("Pump", "north", "south", {"times_are": "ages"}, "may say which system"),
    ],
)
def test_a_column_that_changes_far_down_is_not_ignored(header, early, late, options, message):
    rows = [f"{i};{early if i <= 2000 else late}" for i in range(1, 2011)]
    with pytest.raises(ValueError, match=message):
        rm.read_data("\n".join([f"time;{header}", *rows]), **options)


def test_a_column_that_only_starts_like_row_numbers_may_be_a_count():
    rows = [f"{i if i <= 200 else 3},{i + 0.5}" for i in range(1, 301)]
    with pytest.raises(ValueError, match="count='No'"):
        rm.read_data("\n".join(["No,time", *rows]))


def test_a_long_table_is_read_whole_though_a_sample_judges_it():
    rows = [f"{i},{i + 0.5},site {i // 700}" for i in range(1, 3001)]
    with pytest.warns(rm.ColumnWarning, match="'Site' splits the lives"):
        data = rm.read_data("\n".join(["No,time,Site", *rows]))
    assert data.times.tolist() == [i + 0.5 for i in range(1, 3001)] and not data.censored.any()


def test_limits(tmp_path, monkeypatch):
    with pytest.raises(ValueError, match="2,000,000 rows"):
        rm.read_lifetimes(b"1\n" * 2_000_100)
    monkeypatch.setattr(_grid, "MOST_BYTES", 10_000)
    monkeypatch.setattr(_workbook, "MOST_UNPACKED", 100_000)
    with pytest.raises(ValueError, match="over the limit of 0.01 MB"):
        rm.read_lifetimes(b"1\n" * 6000)
    with zipfile.ZipFile(tmp_path / "big.xlsx", "w", zipfile.ZIP_DEFLATED) as packed:
        packed.writestr("xl/worksheets/sheet1.xml", " " * 200_000)
    with pytest.raises(ValueError, match="unpacks to more"):
        rm.read_lifetimes(tmp_path / "big.xlsx")


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_problem_with_a_bom_and_windows_line_ends(encoding):
    text = (DATA / "bridge.toml").read_text().replace("\n", "\r\n")
    assert rm.read_problem(text.encode(encoding)) == rm.datasets.load("bridge")


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("weight = 200", "weight = 20", "No design meets the weight limit"),
        ("cost = 175", "cost = 1", "No design meets the cost limit"),
        ('["C", "D"]', '["C", "Z"]', "unknown subsystem, 'Z'"),
        ("alpha = 2.33e-5", "alhpa = 2.33e-5", "'alhpa'. Did you mean 'alpha'"),
        ("mission_time", "mision_time", "mision_time"),
        ("alpha = 2.33e-5", "", "lacks 'alpha'"),
        ("alpha = 2.33e-5", "alpha = 2,33", "not valid TOML.*line"),
        ("alpha = 2.33e-5", 'alpha = "high"', "Subsystem A: alpha must be a number"),
        ("alpha = 2.33e-5", "alpha = nan", "Subsystem A: alpha must be a number"),
        ("weight = 7", "weight = 7\nmax_reliability = 1", "below 1"),
        ("weight = 7", "weight = 7\nmax_count = 2.5", "max_count"),
        ('name = "B"', 'name = "A"', "named 'A'"),
        ('["A", "B"], ', '"AB", ', "list of lists"),
        (', ["A", "E", "D"], ["C", "E", "B"]', "", "E is on no minimal path"),
    ],
)
def test_malformed_problems(old, new, message):
    text = (DATA / "bridge.toml").read_text()
    assert old in text
    with pytest.raises(ValueError, match=message):
        rm.read_problem(text.replace(old, new))
