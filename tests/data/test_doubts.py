"""A table that could mean two things is asked about, and the right reading is one call away."""

import re
import shutil
from pathlib import Path

import pytest
from tables import ask, calls_in, commands_in, offered, rows_of, same

import relmeta as rm
from relmeta.cli import main

RECORDS = Path(__file__).parent / "records"
DATA = Path(__file__).parents[2] / "data"
NAN = float("nan")
YEAR = {"since": "2023-01-01", "until": "2024-01-01"}
pytestmark = pytest.mark.filterwarnings("error::relmeta.ColumnWarning")


def weibull(record):
    return list(rm.fit(record, "weibull").params.values())


@pytest.mark.parametrize(
    ("name", "is_read", "offer", "shape", "scale"),
    [
        ("repair-hours.csv", True, 1, 6.58662, 892.127),
        ("oil-age.csv", True, 1, 2.95717, 775.856),
        ("disposition.csv", True, 1, 2.88077, 1171.52),
        ("replaced.csv", True, 1, 3.78667, 703.692),
        ("start-stop-bins.csv", True, 1, 2.67634, 237.587),
        ("split-rows.csv", True, 1, 2.89395, 101.032),
        ("meter-readings.csv", False, 0, 5.62004, 1332.05),
        ("years.csv", False, 0, 4.52681, 18.0449),
    ],
)
def test_the_first_rival_is_the_right_reading(name, is_read, offer, shape, scale):
    record, message = ask(RECORDS / name)
    assert (record is not None) == is_read
    readings = offered(message)
    assert weibull(readings[offer]) == pytest.approx([shape, scale], rel=1e-5)
    assert is_read or len(readings) == 1  # neither column is offered as the time
    assert name != "split-rows.csv" or len(readings[offer]) == 4


@pytest.mark.parametrize(
    ("name", "options", "shape", "scale"),
    [
        ("kilocycles.csv", {}, 3.97630, 321.208),
        ("left-censored.csv", {}, 0.94476, 117.697),
        ("left-censored.csv", {"censored_value": "R-censored"}, 0.94476, 117.697),
    ],
)
def test_plain_files_are_read_in_silence(name, options, shape, scale):
    record = rm.read_data(RECORDS / name, **options)
    assert weibull(record) == pytest.approx([shape, scale], rel=1e-5)


def test_no_bundled_file_carries_a_doubt():
    for name in rm.datasets.catalogue().query("kind in ['lifetimes', 'events']").index:
        assert rm.read_data(DATA / f"{name}.csv").notes == ()


def test_a_growth_test_may_be_one_systems_ages():
    _, message = ask(RECORDS / "growth-test.csv")
    assert "one system" in message
    fit = rm.fit(offered(message)[1], "power-law")
    assert fit.params["beta"] == pytest.approx(0.495536, rel=1e-5)
    assert 1250 / 7 / fit.params["beta"] == pytest.approx(360.36, abs=0.01)


@pytest.mark.parametrize(
    ("name", "options"), [("dated-log.csv", {}), ("downtime-log.csv", {"kind": "events"})]
)
def test_a_dated_log_is_asked_when_watching_began_and_ended(name, options):
    record, message = ask(RECORDS / name, **options)
    assert record is None and "When did watching begin and end?" in message
    record = rm.read_data(RECORDS / name, **options, **YEAR)
    same(record, rm.Events([[44, 210, 324], [92, 342]], [365, 365], ["P1", "P2"]))
    same(offered(message)[0], record)
    assert record.ends.sum() / len(record.times) == 146 and record.unit == "days"
    assert "When did watching end?" in ask(RECORDS / name, since="2023-01-01")[1]


LOG = "Machine,Date,Event\nA,2023-01-11,{0}\nA,2023-01-21,failure\nA,2023-01-31,failure\n"
LOG += "B,2023-01-01,{0}\n"
ONE_LIFE = "Serial,Date,Event\nA,2023-01-01,installed\nA,2023-01-21,failed\nB,2023-01-11,installed"


@pytest.mark.parametrize(
    ("table", "options", "expected"),
    [
        (LOG.format("installed"), {}, rm.Events([[10, 20], []], [30, 40], "AB")),
        (LOG.format("Start"), {}, rm.Events([[10, 20], []], [30, 40], "AB")),
        (
            LOG.format("start"),
            {"since": "2023-01-06"},
            rm.Events([[10, 20], []], [30, 40], "AB", starts=[0, 5]),
        ),
        (
            LOG.format("start") + "A,2023-01-25,PM\nB,2023-01-08,end",
            {"codes": {"PM": "other"}},
            rm.Events([[10, 20], []], [30, 7], "AB"),
        ),
        (
            "Machine,Installed,Failure date\nA,2023-01-01,2023-01-05\nA,2023-01-01,2023-01-09",
            {"kind": "events"},
            rm.Events([[4, 8]], [40], "A"),
        ),
        (ONE_LIFE, {"kind": "lifetimes"}, rm.Lifetimes([20, 30], [0, 1])),
        (
            "Installed,Failure date\n20230101,20230201\n20230131,",
            {},
            rm.Lifetimes([31, 10], [0, 1]),
        ),
    ],
)
def test_records_of_dates(table, options, expected):
    same(rm.read_data(table, until="2023-02-10", **options), expected)


@pytest.mark.parametrize(
    ("table", "options", "truth"),
    [
        # A column that rivals the time
        ("Hours,Km\n5,300\n8,700\n9,650", {"ignore": 1}, rm.Lifetimes([300, 700, 650])),
        ("Age,Crack length (mm)\n9,1.5\n4,2.5\n7,3", {}, rm.Lifetimes([1.5, 2.5, 3])),
        ("Celsius,Hours\n150,900\n150,700\n200,90\n200,60", {}, rm.Lifetimes([90, 60])),
        # Bounds under headers that say little
        (
            "lhours,uhours\n10,25\n30,45\n20,",
            {},
            rm.Lifetimes([25, 45, 20], [0, 0, 1], after=[10, 30, NAN]),
        ),
        ("lhours,uhours\n10,25\n30,45", {"time": "uhours"}, rm.Lifetimes([25, 45], after=[10, 30])),
        # No code is a failure because the other is not
        (
            "time,status\n5,L-cens\n8,R-cens",
            {"censored_value": "R-cens"},
            rm.Lifetimes([5, 8], [0, 1], after=[0, NAN]),
        ),
        ("time,status\n5,Failed (seal)\n8,Failed (induced)", {}, rm.Lifetimes([5, 8], [0, 1])),
        ("time,Reason\n5,Leak\n8,Upgrade\n9,Leak", {}, rm.Lifetimes([5, 8, 9], [0, 1, 0])),
        ("time,status\n5,F\n9,End of test\n9,End of test", {}, rm.Lifetimes([5, 9, 9], [0, 1, 1])),
        ("time,Remarks\n5,leak\n8,test stopped", {}, rm.Lifetimes([5, 8], [0, 1])),
        ("system,time\nA,50\nA,20\nA,40", {}, rm.Events([[50, 70, 110]], names="A")),
        (
            "Install year,Failure year\n2001,2011\n2005,",
            {"until": 2020},
            rm.Lifetimes([10, 15], [0, 1]),
        ),
        # Layouts
        ("System,Event,Time\n1,S,0\n1,F,50\n1,E,200", {}, rm.Events([[50]], [200])),
        (
            "Life test\nTest time;2000\nRig;AB\nNo;Nf;Result\n1;500;F\n2;2000;S\n3;950;F",
            {},
            rm.Lifetimes([500, 2000, 950], [0, 1, 0]),
        ),
        (
            "Hours at inspection,Finding\n500,No crack\n900,Cracked\n1300,No crack",
            {},
            rm.Lifetimes([500, 900, 1300], [1, 0, 1], after=[NAN, 0, NAN]),
        ),
        (
            "Install SMU,Removal SMU,Current SMU\n100,900,2000\n900,,2000\n50,,700",
            {},
            rm.Lifetimes([800, 1100, 650], [0, 1, 1]),
        ),
        (
            "time,Status,Reason\n5,Retired,Failure\n8,Retired,Upgrade\n9,In service,",
            {},
            rm.Lifetimes([5, 8, 9], [0, 1, 1]),
        ),
        (
            "Installed,Failure date,Last seen\n2020-01-01,2020-01-09,\n2020-01-02,,2020-01-05",
            {},
            rm.Lifetimes([8, 3], [0, 1]),
        ),
    ],
)
def test_the_true_reading_is_offered(table, options, truth):
    record, message = ask(table, **options)
    assert rows_of(truth) in map(rows_of, offered(message, table) if message else [record])
    assert message or "ignore" in options or table.startswith("Life test")


def test_a_time_of_day_joins_its_date_but_a_duration_does_not():
    table = "Machine,Date,{}\nA,2023-01-05,06:00\nA,2023-01-09,18:00"
    assert rm.read_data(table.format("Time"), **YEAR).times.tolist() == [4.25, 8.75]
    assert rm.read_data(table.format("Downtime"), **YEAR).times.tolist() == [4, 8]


def test_an_old_register_may_have_lost_its_early_failures():
    table = "In,Out\n1980-01-01,2016-03-01\n1985-01-01,2018-01-01\n1990-05-01,2019-03-01"
    assert "since='2016-02-29'" in ask(table)[1]


def test_a_doubt_that_cannot_matter_is_not_raised():
    assert "last seen" not in ask("Celsius,Hours\n150,900\n150,700\n200,290\n200,260")[1]
    table = "Serial number,Hours,Status,Celsius,Cost,Remarks\n71,5,F,80,2,leak\n35,8,S,80,9,"
    same(rm.read_data(table), rm.Lifetimes([5, 8], [0, 1]))


def test_a_stress_that_differs_for_every_unit_is_named_a_covariate():
    record, message = ask("Stress (MPa),Cycles\n300,9000\n350,4000\n420,700")
    assert "Covariates" in message and len(record) == 3


@pytest.mark.parametrize(
    ("table", "options", "cause"),
    [
        (RECORDS / "running-count.csv", {}, "per period cannot be fitted"),
        (RECORDS / "running-count.csv", {"count": 2}, "per period cannot be fitted"),
        ("Week,Failures\n1,7\n2,4\n3,5", {}, "per period cannot be fitted"),
        ("Month,Failures\n2023-01,7\n2023-02,4\n2023-03,9", {}, "per period cannot be fitted"),
        ("Year,Failures\n2019,7\n2020,4\n2021,9", {}, "per period cannot be fitted"),
        ("Month,Hours run,Failures\n2024-01,700,3\n2024-02,650,5", {}, "per period cannot be"),
        (RECORDS / "right-truncated.csv", {}, "right truncation"),
        (RECORDS / "dated-log.csv", YEAR | {"until": "2023-12-01"}, "Row 6.*after until="),
        (RECORDS / "dated-log.csv", YEAR | {"since": "2023-03-01"}, "Row 2.*before"),
        ("Installed,Removed\n2020-01-01,2021-01-01", {"until": "2020-06-01"}, "after until="),
        ("system,time,event\nA,0,start\nA,5,end\nA,8,start\nA,9,end", {}, "several windows"),
        ("system,time,event\nA1,5,failure\nＡ1,9,end", {}, "may be one system"),
        ("system,time,event\nA,5,failure\nA.,9,end", {}, "may be one system"),
        ("system,time,event\n#N/A,5,failure\nA,9,end", {}, "names no system"),
        ("time,status\n5,F\n8,S", {"codes": {"S": "alive"}}, "must mean one of"),
    ],
)
def test_what_no_option_could_read_is_refused_with_none(table, options, cause):
    record, message = ask(table, **options)
    assert record is None and re.search(cause, message) and not calls_in(message)
    assert not re.search("[Kk]eep one|remove", message)


@pytest.mark.parametrize("cell", ["", "NA", "?"])
def test_a_survivor_with_no_time_is_not_to_be_removed(cell):
    record, message = ask(f"time,status\n5,F\n{cell},S")
    assert record is None and "Row 3" in message and "remove" not in message.lower()


@pytest.mark.parametrize("remark", ["total", "mean", "Total loss"])
def test_a_remark_is_no_summary_unless_its_row_adds_up(remark):
    for table in f"Hours,Remarks\n5,\n8,\n{{}},{remark}", f"Remarks,Hours\n,5\n,8\n{remark},{{}}":
        assert rm.read_data(table.format(20)).times.tolist() == [5, 8, 20]
        assert "Row 4 looks like a summary" in ask(table.format(13))[1]


def test_advice_on_an_open_file_can_be_tried_though_it_is_read_once():
    with open(RECORDS / "replaced.csv") as file:
        assert len(calls_in(ask(file)[1])) == 2


@pytest.mark.slow
@pytest.mark.parametrize("name", ["replaced.csv", "dated-log.csv", "years.csv"])
def test_each_command_runs_as_printed_with_the_users_other_flags(name, tmp_path, capsys):
    path = shutil.copy(RECORDS / name, tmp_path / "it's $(mine).csv")
    model = "poisson" if "log" in name else "exponential"
    main(["fit", str(path), "--model", model, "--report", str(tmp_path / "report.html")])
    message = "".join(capsys.readouterr())
    assert commands_in(message) and "rm.read_data" not in message
    for words in commands_in(message):
        assert main(words) == 0
        out, error = capsys.readouterr()
        assert f"Model {model}" in out and not error and not commands_in(out)


def test_only_the_readers_options_are_spelled_as_flags():
    from relmeta.cli import _with_flags

    message = "Column 'time=5': set count=False, or kind='events'. Use kind='profile'."
    assert _with_flags(message) == (
        "Column 'time=5': set --count none, or --kind 'events'. Use kind='profile'."
    )


@pytest.mark.parametrize(
    "header", ["status", "Failed?", "failures", "Result", "Failure mode", "Ausfall", "Failure date"]
)
def test_an_empty_status_may_mean_that_nothing_failed(header):
    source = f"time,{header}\n31,\n10,\n47,"
    record, message = ask(source)
    as_read, rival = offered(message, source)
    assert rows_of(record) == rows_of(as_read)
    assert set(as_read.to_frame()["status"]) == {"failed"}
    assert set(rival.to_frame()["status"]) == {"censored"}


def test_an_empty_date_of_failure_may_mean_that_nothing_failed():
    source = "Unit,Installed,Failure date\nA,2024-01-02,\nB,2024-01-22,"
    _, message = ask(source, until="2024-02-01")
    readings = map(rows_of, offered(message, source))
    assert ("Lifetimes", [(10, "censored"), (30, "censored")]) in readings


@pytest.mark.parametrize(
    "source",
    [
        "time,censored\n31,\n10,",
        "time,notes\n31,\n10,",
        "time,date\n31,\n10,",
        "time,status\n31+,\n10,",
        "time,status,failure mode\n31,F,\n10,S,",
    ],
)
def test_an_empty_column_that_cannot_matter_raises_no_doubt(source):
    assert ask(source)[1] == ""
