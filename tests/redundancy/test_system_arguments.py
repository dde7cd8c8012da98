"""A wrong argument is refused by name, a refusal gives its limit, and results hold plain values."""

import pickle
from dataclasses import fields

import numpy as np
import pytest

import relmeta as rm
from relmeta import redundancy
from relmeta.redundancy import catalogue, parallel, series

TABLE = "subsystem,part,reliability,cost\nA,x,0.9,1\nA,y,0.95,2\nB,z,0.8,1"
PARTS = rm.read_parts(TABLE, {"cost": 6})
SUBSYSTEM = {"name": "A", "alpha": 2e-5, "beta": 1.5, "volume": 2, "weight": 6}
SUBSYSTEMS = [rm.Subsystem(**SUBSYSTEM | {"name": name}) for name in "AB"]
LIMITS = {"volume": 9, "cost": 30, "weight": 60}
PAPERS = rm.RedundancyProblem(SUBSYSTEMS, [["A", "B"]], **LIMITS)
DESIGN = rm.allocate(PARTS)
RULES = {"paths": [["A", "B"]], "max_count": 3, "mixing": True, "need": 1, "standby": 0.9}

# Each callable, with arguments that it accepts.
CALLS = [
    (rm.allocate, {"problem": PARTS, "method": "exact", "tolerance": 0.1, "time_limit": 9}),
    (rm.allocate, {"problem": PARTS, "target": 0.5, "least": "cost", "reference": None}),
    (rm.front, {"problem": PARTS, "resource": "cost", "time_limit": 9}),
    (redundancy.budget_curve, {"problem": PARTS, "budgets": [5], "resource": "cost"}),
    (redundancy.prove, {"design": DESIGN, "tolerance": 0.1, "time_limit": 9}),
    (redundancy.mpi, {"reliability": 0.9, "other": 0.8}),
    (lambda k, part: redundancy.k_out_of_n(k, part), {"k": 1, "part": [["A"]]}),
    (rm.read_parts, {"table": TABLE, "limits": {"cost": 6}, "name": "mine", **RULES}),
    (rm.read_problem, {"source": rm._common.bundled("data") / "bridge.toml"}),
    (rm.Subsystem, SUBSYSTEM | {"min_reliability": 0.5, "max_reliability": 0.9, "max_count": 3}),
    (rm.RedundancyProblem, {"subsystems": SUBSYSTEMS, "paths": [["A", "B"]], **LIMITS}),
    (rm.PartsProblem, {"catalogue": PARTS.catalogue, "resources": ("cost",), "limits": {}}),
    (PAPERS.design, {"counts": [1, 1], "reliabilities": [0.6, 0.6]}),
    (PAPERS.reliabilities_for, {"counts": [1, 1], "costs": [9, 9]}),
    (PAPERS.unreliability, {"failures": [0.1, 0.2]}),
    (PAPERS.with_limits, {"cost": 40}),
    (PARTS.with_limits, {"cost": 7}),
    (PARTS.design, {"parts": {"A": {"x": 1}, "B": {"z": 1}}}),
    (DESIGN.shadow_prices, {"extra": 0.1, "time_limit": 9}),
]
WRONG = ["data/fyffe.toml", "95%", None, DESIGN, PARTS, [None, "x"], {"x": None}, {1: 2}, -1]
# Where one of those is no mistake.
ALLOWED = {
    "name": str,
    "part": str,
    "problem": rm.PartsProblem,
    "design": rm.Design,
    **dict.fromkeys(["reference", "least", "limits", "paths", "standby"], type(None)),
    "reliabilities": type(None),
}


@pytest.mark.parametrize(("function", "arguments"), CALLS)
def test_a_wrong_kind_of_argument_is_a_value_error(function, arguments):
    function(**arguments)
    for name in arguments:
        for value in WRONG:
            if not isinstance(value, ALLOWED.get(name, ())):
                with pytest.raises(ValueError):
                    function(**arguments | {name: value})
                    pytest.fail(f"{name}={value!r} was accepted")


def test_a_list_of_names_is_not_taken_for_paths_of_letters():
    with pytest.raises(ValueError, match="name in quotes"):
        series(["pump", "valve"])


def test_a_refusal_names_its_limit(monkeypatch):
    with pytest.raises(ValueError, match="limit is 2,000 paths"):
        series(*(parallel(f"a{i}", f"b{i}") for i in range(11)))
    with pytest.raises(ValueError, match="at most 100"):
        rm.read_parts(TABLE, max_count=101)
    with pytest.raises(ValueError, match="most subsystems allowed is 500"):
        rm.read_parts([{"subsystem": i, "part": "x", "reliability": 0.9} for i in range(501)])
    monkeypatch.setattr(catalogue, "MOST_COUNTS", 10)
    with pytest.raises(ValueError, match="limit is 10 mixes × types"):
        rm.read_parts(TABLE)
    monkeypatch.setattr(redundancy.structure, "MOST_NODES", 1)
    with pytest.raises(ValueError, match="limit is 1 nodes"):
        rm.read_parts(TABLE)


def test_results_hold_plain_bools_and_floats():
    fyffe = rm.datasets.load("fyffe")
    designs = [rm.allocate(fyffe.with_limits(weight=np.float64(w))) for w in (159, 161, 170)]
    designs += rm.front(PARTS)["design"].tolist()
    for problem in PARTS, PAPERS:
        for question in {}, {"target": np.float64(0.3)}:
            exact = rm.allocate(problem, tolerance=np.float64(1e-4), **question)
            options = {"reference": exact, "max_evaluations": 300}
            designs += [exact, rm.allocate(problem, "levy-de", 0, **options, **question)]
    properties = ["reliability", "unreliability", "upper_bound", "gap", "mpi", "feasible"]
    for design in designs:
        values = [getattr(design, name) for name in properties + [f.name for f in fields(design)]]
        values += [*design.counts, *design.reliabilities, *design.used.values()]
        values += [*design.slack.values(), *design.importance.values()]
        assert [value for value in values if isinstance(value, np.generic)] == []


def test_the_optimum_of_a_race_is_the_design_that_allocate_gives():
    for problem in PARTS, PAPERS:
        assert redundancy.race_optimum(problem, time_limit=60) == rm.allocate(problem)


def test_a_problem_survives_pickling():
    for problem in PARTS, PAPERS:
        assert rm.allocate(pickle.loads(pickle.dumps(problem))) == rm.allocate(problem)
