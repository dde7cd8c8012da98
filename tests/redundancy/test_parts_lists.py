"""Parts lists that give MTBFs or failure rates, and bills of materials."""

import json
import math
import re
from pathlib import Path

import pytest
from tables import commands_in, offered

import relmeta as rm
from relmeta.cli import main

RECORDS = Path(__file__).parents[1] / "data" / "records"
BILL, MTBFS = RECORDS / "bill-of-materials.csv", RECORDS / "parts-mtbf.csv"


def refusal(*arguments, **options):
    with pytest.raises(ValueError) as raised:
        rm.read_parts(*arguments, **options)
    return str(raised.value)


def test_mtbfs_need_a_mission_time():
    expected = [math.exp(-8760 / mtbf) for mtbf in (20000, 60000, 45000)]
    (problem,) = offered(refusal(MTBFS, {"cost": 9}))
    assert problem == rm.read_parts(MTBFS, {"cost": 9}, mission_time=8760)
    assert problem.to_frame()["reliability"].tolist() == pytest.approx(expected)
    assert problem.resources == ("cost",)


@pytest.mark.parametrize(
    ("header", "value"),
    [
        ("MTTF", 50_000),
        ("Mean time between failures (hours)", 50_000),
        ("MTBF (1000 h)", 50),
        ("Failure rate", 2e-5),
        ("λ (1/h)", 2e-5),
        ("Failure rate (per million hours)", 20),
        ("failure_rate [1e-6/h]", 20),
        ("Failures per 10⁶ h", 20),
        ("FPMH", 20),
        ("Failure rate (%/1000 h)", 2),
        ("FIT", 20_000),
        ("Failure rate (FIT)", 20_000),
    ],
)
def test_one_part_in_every_measure(header, value):
    table = f"Made-up parts\nsubsystem,part,{header},cost\npump,basic,{value},2"
    problem = rm.read_parts(table, mission_time=1000)
    assert problem.to_frame()["reliability"].item() == pytest.approx(math.exp(-0.02))


def test_a_tiny_rate_keeps_its_digits():
    problem = rm.read_parts("subsystem,part,FIT\nchip,a,0.001", mission_time=1)
    assert problem.catalogue[0].unreliability == pytest.approx(1e-12, rel=1e-9, abs=0)


@pytest.mark.parametrize(
    ("header", "value", "time", "message"),
    [
        ("MTBF", 0, 10, "Row 2.*above zero"),
        ("FIT", -1, 10, "Row 2.*negative"),
        ("MTBF", 5, -1, "mission_time"),
        ("MTBF", 5, "a year", "mission_time"),
        ("Failure rate (per 500 h)", 5, 10, "unit.*not known"),
        ("reliability", 0.9, 10, "Leave out mission_time="),
    ],
)
def test_bad_rates_are_named(header, value, time, message):
    assert re.search(message, refusal(f"subsystem,part,{header}\na,x,{value}", mission_time=time))


def test_a_bill_of_materials_is_not_a_list_of_alternatives():
    one_of_each = 0.5 + 6 + 4 * 0.6 + 20
    message = refusal(BILL, {"cost": one_of_each})
    assert "all needed" in message
    needed, alternatives = offered(message)
    design = rm.allocate(needed)
    assert design.counts == (1, 1, 4, 1) and needed.resources == ("cost",)
    assert design.reliability == pytest.approx(0.999 * 0.98 * 0.9995**4 * 0.97)
    assert alternatives.names == ("supply", "control")


def test_a_bills_paths_name_its_functions():
    paths = [["supply"], ["control"]]
    design = rm.allocate(rm.read_parts(BILL, paths=paths, max_count=1, parts_are="needed"))
    assert design.unreliability == pytest.approx((1 - 0.999 * 0.98) * (1 - 0.9995**4 * 0.97))


def test_two_questions_take_one_command(tmp_path, capsys):
    (path := tmp_path / "board.csv").write_text("Part,Qty,FIT,Cost\nR,20,5,0.1\nIC,1,900,4\n")
    assert main(["allocate", str(path), "--limit", "cost=6", "--json"]) == 1
    (words,) = commands_in(capsys.readouterr().err)
    assert main(words) == 0
    reliability = json.loads(capsys.readouterr().out)["reliability"]
    assert reliability == pytest.approx(math.exp(-8760 * 1000e-9))


def test_a_toml_file_is_told_which_key_to_add(tmp_path):
    (toml := tmp_path / "p.toml").write_text(text := f"parts = {json.dumps(str(MTBFS))}\n")
    with pytest.raises(ValueError, match="mission_time = 8760") as raised:
        rm.read_problem(toml)
    toml.write_text(str(raised.value).rpartition(":\n")[2] + "\n" + text)
    assert rm.read_problem(toml) == rm.read_parts(MTBFS, mission_time=8760)
