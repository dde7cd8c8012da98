"""The command line, the reports, and text from users' files."""

import json
import subprocess
import sys
from pathlib import Path

import matplotlib.pyplot as plt
import pytest

import relmeta as rm
from relmeta.cli import main
from relmeta.plots._diagram import arrange
from relmeta.redundancy import k_out_of_n, parallel, series

DATA = Path(__file__).parents[1] / "data"
NASTY = r"<script>$\x{$"


@pytest.fixture
def run(capsys):
    def call(*arguments):
        code = main(list(map(str, arguments)))
        return code, *capsys.readouterr()

    return call


def test_fit_tells_the_kind_of_data(run):
    _, out, _ = run("fit", DATA / "aarset.csv", "--json")
    record = json.loads(out)
    assert (record["model"], len(record["comparison"])) == ("glfr", 8)
    assert record["loglik"] == pytest.approx(-233.14474, abs=1e-5)
    code, out, _ = run("fit", DATA / "halfbeak.csv")
    assert code == 0 and "Model improved-nhpp" in out and "-455.85029" in out and "unbounded" in out


def test_the_conclusion_comes_first_and_carries_every_doubt(run, tmp_path):
    path, report = DATA.parent / "tests/data/records/two-stresses.csv", tmp_path / "report.html"
    _, out, error = run("fit", path, "--report", report)
    for text in out, report.read_text("utf-8"):
        places = [
            text.index(words) for words in ("was not used", "What was read", "B10", "Models, best")
        ]
        assert places == sorted(places) and not error
    assert "--group temperature --group-value 150\n" in out
    assert "not used" not in run("fit", path, "--group", "temperature", "--group-value", 150)[1]
    assert "not used" not in run("fit", path, "--ignore", "temperature")[1]


def test_a_figure_far_beyond_the_data_says_so(run, tmp_path):
    (path := tmp_path / "few.csv").write_text("time,status,count\n2,F,1\n30,F,1\n1500,S,400\n")
    assert "B10 is far beyond the data" in run("fit", path)[1]


def test_the_choice_of_model_agrees_with_its_notes():
    ages = rm.datasets.load("halfbeak").times
    for end in 18_000, 20_000, 21_000, 23_000:
        table = rm.compare(rm.Events([ages[ages <= end]], [end]))
        assert "Use the power law" not in table["notes"].iloc[0]
        assert end != 20_000 or "not ranked" in table.loc["improved-nhpp", "notes"]


def test_methods_and_seeds(run):
    fit = "fit", DATA / "aarset.csv", "--model", "weibull", "--json", "--method"
    assert run(*fit, "levy-de", "--seed", 3) == run(*fit, "levy-de", "--seed", 3)
    assert json.loads(run(*fit, "newton", "--start", 1, 40)[1])["gap"] == pytest.approx(0, abs=1e-8)
    record = json.loads(run("allocate", DATA / "bridge.toml", "--json")[1])
    assert record["counts"] == [3, 3, 2, 4, 1] and record["reliability"] <= record["upper_bound"]
    assert "MPI" in run("allocate", DATA / "bridge.toml", "--method", "lambda", "--seed", 0)[1]


def as_json(run, *arguments):
    """Return a command's output, which must be strict JSON: no NaN, and no Infinity."""
    code, out, error = run(*arguments, "--json")
    assert code == 0, error
    return json.loads(out, parse_constant=pytest.fail)


@pytest.mark.parametrize("weight", [159, 161, 175])
def test_json_for_fyffes_system(run, weight):
    limits = "--limit", "cost=130", "--limit", f"weight={weight}"
    record = as_json(run, "allocate", DATA / "fyffe.csv", *limits)
    assert record["proved"] is True and record["used"]["weight"] <= weight


@pytest.mark.parametrize(
    "flags",
    [
        "",
        "--limit cost=9",
        "--limit cost=inf",
        "--limit cost=12 --path A,B --path C",
        "--limit cost=15 --need A=2 --standby B=0.99 --no-mixing",
        "--limit cost=12 --front cost",
        "--target 0.9",
        "--limit cost=12 --method levy-de --seed 0",
        "--target 0.9 --method immune-clone --seed 0",
    ],
)
def test_json_for_any_question_on_a_parts_list(run, flags, tmp_path, rng):
    rows = [f"{s},{p},{rng.uniform(0.7, 1):.2f},{rng.integers(1, 4)}" for s in "ABC" for p in "xy"]
    (path := tmp_path / "parts.csv").write_text(
        "subsystem,part,reliability,cost\n" + "\n".join(rows)
    )
    record = as_json(run, "allocate", path, *flags.split())
    assert sum(part["count"] for part in record["parts"]) == sum(record["counts"])
    assert isinstance(record["proved"], bool)


@pytest.mark.parametrize("flags", ["", "--limit cost=300", "--target 0.9999 --least volume"])
def test_json_for_the_papers_kind_of_problem(run, flags):
    assert (
        as_json(run, "allocate", DATA / "overspeed.toml", *flags.split())["reliability"] >= 0.9998
    )


@pytest.mark.parametrize(
    ("name", "model"),
    [
        ("generator_fans", "glfr"),  # on an edge, with an infinite limit
        ("turbine_wheels", "weibull"),
        ("circuit_breakers", "exponential"),
        ("simulated_two_peaks", "glfr"),
        ("valve_seats", "improved-nhpp"),
        ("musa_sys1", "poisson"),
    ],
)
def test_json_for_any_kind_of_record(run, name, model):
    record = as_json(run, "fit", DATA / f"{name}.csv", "--model", model)
    assert record["params"] == pytest.approx(rm.fit(rm.datasets.load(name), model).params)


def test_errors_are_one_line_and_name_the_flag(run, tmp_path):
    (path := tmp_path / "coded.csv").write_text("time,status\n1,2\n2,1\n3,2\n4,1\n")
    for arguments, advice in [
        (("fit", path, "--count", 9), "--count '9' matches 0"),
        (("fit", tmp_path / "missing.csv"), "Cannot open"),
        (("fit", DATA / "aarset.csv", "--model", "power-law"), "does not suit"),
        (("fit", DATA / "aarset.csv", "--report", path), "will not be overwritten"),
        (("allocate", path), "needs the columns"),
        (("allocate", path), "relmeta fit"),
        (("allocate", DATA / "README.md"), "not valid TOML"),
        (("fit", DATA / "bridge.toml"), "relmeta allocate"),
    ]:
        code, out, error = run(*arguments)
        assert (code, out, error.count("\n")) == (1, "", 1) and advice in error
    assert "2 failed, 2 censored" in run("fit", path, "--censored-value", 2)[1]


def test_users_text_stays_text(run, tmp_path):
    (tmp_path / "a.csv").write_text(f"{NASTY} time,{NASTY}\n3,a\n7,b\n12,c\n")
    toml = (DATA / "bridge.toml").read_text().replace('"A"', f"'{NASTY}'")
    (tmp_path / "b.toml").write_text(toml.replace('"Bridge system"', f"'{NASTY}'"))
    for command, name in ("fit", "a.csv"), ("allocate", "b.toml"):
        assert (
            run(command, tmp_path / name, "--report", report := tmp_path / f"{name}.html")[0] == 0
        )
        page = report.read_text("utf-8")
        assert "<script" not in page and "&lt;script&gt;" in page
        assert "data:image/png" in page and "http" not in page.split("base64")[0]
    assert "<script" not in rm.read_problem(tmp_path / "b.toml")._repr_html_()
    figure = rm.fit(rm.Lifetimes([3, 7, 12], unit=NASTY), "weibull").plot()
    figure.canvas.draw()  # raises if the label is read as mathematics
    plt.close(figure)


def test_lab_never_overwrites_a_students_work(run, tmp_path):
    lessons = len(list(DATA.parent.glob("notebooks/*.ipynb")))
    assert f"{lessons} lessons copied" in run("lab", tmp_path, "--copy-only")[1]
    first, second, *_ = sorted(tmp_path.iterdir())
    first.write_text("my work")
    second.unlink()
    assert f"1 lessons copied, {lessons - 1} kept" in run("lab", tmp_path, "--copy-only")[1]
    assert first.read_text() == "my work"
    assert run("assignment", tmp_path)[0] == 0
    assert "will not be overwritten" in run("assignment", tmp_path)[2]


def test_reproduce(run):
    code, out, _ = run("reproduce", "--only", "strings")
    assert code == 0 and "15 reproduced, 3 misprint" in out
    assert "| 4 | 5 | misprint |" in run("reproduce", "--only", "strings", "--markdown")[1]


def test_every_public_module_is_there_after_import_relmeta():
    names = ["course", "data", "datasets", "models", "optimize", "plots", "report", "studies"]
    for name in names:  # past the attributes that earlier imports have left
        assert rm.__getattr__(name).__name__ == f"relmeta.{name}"


@pytest.mark.parametrize(
    ("code", "absent"),
    [
        ("from relmeta import *", {"matplotlib", "ipywidgets"}),
        ("import relmeta.cli", {"numpy", "pandas", "scipy"}),
        ("import relmeta.optimize", {"relmeta.models", "relmeta.data"}),
    ],
)
def test_imports_stay_light(code, absent):
    loaded = subprocess.check_output(
        [sys.executable, "-c", f"{code}; import sys; print(*sys.modules)"], text=True
    )
    assert not absent & set(loaded.split())


def test_diagrams_recognise_structures():
    def outline(part):
        return part.subsystem if part.kind == "block" else (part.kind, *map(outline, part.parts))

    def drawn(paths):
        return outline(arrange(frozenset(frozenset(map(int, path)) for path in paths)))

    nested = series("0", parallel(series("1", "2"), "3"), k_out_of_n(2, "4", "5", "6"))
    assert drawn(nested) == ("series", 0, ("parallel", ("series", 1, 2), 3), ("2 of 3", 4, 5, 6))
    assert drawn(["01", "34", "024", "321"]) == ("bridge", 0, 1, 3, 4, 2)
    assert drawn(["01", "12", "23"]) == (
        "parallel",
        ("series", 0, 1),
        ("series", 1, 2),
        ("series", 2, 3),
    )
