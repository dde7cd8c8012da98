"""A report takes results, and says so when it is given anything else."""

import pytest
from matplotlib.figure import Figure
from wrong_arguments import unhelpful_errors

import relmeta as rm
from relmeta.report import Report, design_report, fit_report


@pytest.fixture(scope="module")
def fit():
    return rm.fit(rm.Lifetimes([3, 5, 6, 9, 14]), "exponential")


@pytest.fixture(scope="module")
def design():
    problem = rm.read_parts("subsystem,part,reliability,cost\nA,a,0.9,1\nB,b,0.8,2", {"cost": 6})
    return rm.allocate(problem, progress=False)


def test_an_argument_of_the_wrong_kind_is_a_value_error(fit, design):
    parts = {"title": "Mine", "conclusion": {}, "details": [], "tables": {}, "draw": Figure}
    for make, arguments in [
        (Report, parts),
        (Report.of_fit, {"fit": fit, "comparison": None}),
        (Report.of_design, {"design": design, "time_limit": 0, "front": None}),
    ]:
        make(**arguments)
        assert unhelpful_errors(make, arguments) == []


def test_a_refusal_says_what_to_pass(fit, design):
    with pytest.raises(ValueError, match="fit must be what rm.fit returns.*type Lifetimes"):
        fit_report(fit.data)
    with pytest.raises(ValueError, match="the table that rm.compare returns"):
        fit_report(fit, fit.data.to_frame())
    with pytest.raises(ValueError, match="design must be what rm.allocate returns"):
        design_report(design.problem)
    with pytest.raises(ValueError, match="time_limit must be a number"):
        design_report(design, "10 s")
    with pytest.raises(ValueError, match="what rm.front returns"):
        Report.of_design(design, 0, design.parts)


def test_a_design_over_its_limit_is_said_to_be(design):
    too_dear = design.problem.design({"A": {"a": 4}, "B": {"b": 4}})
    assert "cost 12 of 6. That breaks a limit" in Report.of_design(too_dear, 0).text()
    assert "breaks" not in Report.of_design(design, 0).text()
