"""What `relmeta fit` concludes, and in what order."""

import json
import pickle
from pathlib import Path

import numpy as np
import pytest

import relmeta as rm
from relmeta.cli import main
from relmeta.report import Report

RECORDS = Path(__file__).parent / "inference" / "records"
DATA = Path(__file__).parents[1] / "data"


@pytest.fixture
def concluded(capsys):
    """Run `relmeta fit --json`; add the conclusion as one text, under "said"."""

    def run(path, *flags):
        assert main(["fit", str(path), "--json", *map(str, flags)]) == 0
        record = json.loads(capsys.readouterr().out, parse_constant=pytest.fail)
        return record | {"said": " ".join(sum(record["conclusion"].values(), []))}

    return run


def said(report):
    return " ".join(sum(report.conclusion.values(), []))


@pytest.mark.slow
def test_the_interval_allows_for_a_tied_weibull(concluded):
    record = concluded(RECORDS / "narrow.csv")
    assert record["b10"]["estimate"] == pytest.approx(10_606, abs=1) and record["fits"]
    assert record["b10"]["lower"] < 3163 and "not checked" in record["said"]


def test_with_a_model_the_interval_is_that_models(concluded):
    record = concluded(RECORDS / "narrow.csv", "--model", "exponential")
    assert list(record["b10"].values()) == pytest.approx([10_606.4, 4565.67, 34_164.5], rel=1e-5)
    assert "that model's alone" in record["said"] and "mtbf" not in record


def test_two_kinds_of_unit_are_answered_from_the_record(concluded):
    record = concluded(RECORDS / "two-groups.csv", "--at", 500)
    assert record["fits"] is False and record["said"].startswith("No model describes")
    assert "30% had failed by 20 hours, and no more until 900." in record["said"]
    assert record["median"] == {"estimate": 900, "lower": 900, "upper": 1000}
    assert record["reliability"]["estimate"] == pytest.approx(0.7)
    assert "fits best" not in record["said"]


def test_unlike_machines_are_named_and_are_no_trend(concluded):
    record = concluded(RECORDS / "unlike-machines.csv")
    assert "Machine A fails 20 times as often as machine B" in record["said"]
    assert "Each machine is steady" in record["said"] and "power" not in record["said"]
    assert record["mtbf"]["estimate"] == pytest.approx(5250 / 8) and record["fits"] is False


def test_reversed_flags_are_questioned_first(concluded):
    path = RECORDS / "reversed-flags.csv"
    assert concluded(path, "--model", "exponential")["said"].startswith("Is the status reversed?")
    record = concluded(path, "--model", "weibull", "--censored-value", 0)
    assert list(record["params"].values()) == pytest.approx([1.91086, 1336.84], rel=1e-5)
    assert "reversed" not in record["said"]


@pytest.mark.parametrize("flags", [(), ("--model", "weibull")])
def test_no_failures_give_a_bound(concluded, flags):
    record = concluded(RECORDS / "no-failures.csv", "--at", 500, *flags)
    assert record["mtbf"] == {
        "estimate": None,
        "lower": pytest.approx(2002.85, abs=0.005),
        "upper": None,
    }
    assert "at least 2,002.85 hours" in record["said"] and record["params"] is None
    assert record["reliability"]["lower"] == pytest.approx(0.05 ** (1 / 12))  # the success run


def test_a_repairable_record_that_no_model_fits_gets_its_recent_rate(concluded):
    record = concluded(DATA / "halfbeak.csv", "--given", 25_518, "--at", 25_618)
    ages = rm.datasets.load("halfbeak").times
    recent = (ages[-1] - ages[-16]) / 15
    assert record["fits"] is False and "strays most between" in record["said"]
    assert record["mtbf"]["estimate"] == pytest.approx(recent)
    assert record["reliability"]["estimate"] == pytest.approx(np.exp(-100 / recent))


def test_a_model_that_was_asked_for_keeps_its_figures_under_a_warning():
    fit = rm.fit(rm.datasets.load("aarset"), "weibull")
    report = Report.of_fit(fit)
    assert not report.fits and said(report).startswith("The weibull model does not describe")
    assert report.figures.loc["median", "estimate"] == pytest.approx(fit.distribution.median())
    assert "From the record alone" in said(report)


@pytest.mark.parametrize(
    ("flags", "advice"),
    [
        ("--given 5", "needs at"),
        ("--at 0", "above zero"),
        ("--at nan", "above zero"),
        ("--at 5 --given 5", "below at"),
        ("--model weibul", "Unknown model"),
    ],
)
def test_wrong_flags(flags, advice, capsys):
    assert main(["fit", str(RECORDS / "no-failures.csv"), *flags.split()]) == 1
    assert advice in capsys.readouterr().err


def quantiles(model, size):
    return model.ppf((np.arange(size) + 0.5) / size)


@pytest.mark.parametrize(
    ("times", "words"),
    [
        (quantiles(rm.Weibull(3, 100), 30), "Wear-out"),
        (quantiles(rm.Weibull(0.5, 100), 30), "Early failures"),
        (quantiles(rm.Exponential(0.01), 30), "Neither"),
        ([*[0.1] * 10, *quantiles(rm.Weibull(3, 100), 60)], "Both early failures"),
        (quantiles(rm.Lognormal(3, 0.8), 3000), "The failure rate rises with age, and then falls"),
    ],
)
def test_wear_out_or_early_failures(times, words):
    report = Report.of_record(rm.Lifetimes(times), "exponential")
    assert report.conclusion["The answer"][0].startswith(words)


def test_opposite_trends_do_not_cancel():
    early = 100 * np.linspace(0.05, 0.95, 30) ** 3
    report = Report.of_record(rm.Events([early, 100 - early], [100, 100], "AB"), "poisson")
    assert "machine A fails less often with age and machine B fails more often" in said(report)


def test_survivors_that_are_not_marked_are_questioned():
    ages = quantiles(rm.Weibull(2, 100), 30)
    for censored, question in (None, "Were some units still working?"), (ages > 90, ""):
        report = Report.of_record(rm.Lifetimes(ages.clip(max=90), censored), "exponential")
        assert " ".join(report.notes).partition(" 1")[0] == question


def test_doubts_on_the_reading_come_first_and_notes_on_the_search_last():
    data = rm.Lifetimes(quantiles(rm.Lognormal(3, 1), 20), notes=["A column was not used."])
    report = Report.of_fit(rm.fit(data, "lognormal"), rm.compare(data, ["lognormal", "weibull"]))
    (search,) = rm.fit(rm.Lifetimes(data.times), "lognormal").notes
    assert report.notes == ["A column was not used."] and report.remarks == [search]
    places = "A column was", "What was read", "B10", "Models, best", search[:30]
    for text in report.text(), report.conclusion_html() + report.tables_html():
        assert sorted(places, key=text.index) == list(places)


@pytest.mark.slow
def test_every_kind_of_report_has_a_figure_and_keeps_text_as_text():
    name = r"<script>$\x{$"
    for data in [
        rm.Events([np.arange(1, 40), [20]], [40, 40], [name, "B"], name),
        rm.Events([[*range(1, 30), 90]], [100], unit=name),
        rm.Lifetimes([500], [True], name),
    ]:
        model = "poisson" if isinstance(data, rm.Events) else None
        page = pickle.loads(pickle.dumps(Report.of_record(data, model))).page()
        assert "data:image/png" in page and "&lt;script&gt;" in page and "<script" not in page
