"""Designs from a list of parts, against published optima and enumeration in exact fractions."""

import json
import math
from fractions import Fraction
from itertools import product
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import relmeta as rm
from relmeta.cli import main
from relmeta.redundancy.exact import parts_network
from relmeta.redundancy.structure import minimal

FYFFE = Path(__file__).parents[2] / "data" / "fyffe.csv"
HEADER = "subsystem,part,reliability,cost\n"
BRIDGE = [[1, 2], [3, 4], [1, 5, 4], [3, 5, 2]]


@pytest.mark.slow
def test_fyffes_66_optima_are_proved():
    for row in pd.read_csv(Path(__file__).parent / "fyffe_optima.csv").itertuples():
        for mixing, optimum in (False, row.one_type), (True, row.mixed):
            problem = rm.read_parts(FYFFE, {"cost": 130, "weight": row.weight_limit}, mixing=mixing)
            design = rm.allocate(problem)
            assert design.proved and design.feasible
            assert design.reliability == pytest.approx(optimum, abs=1e-10)
            assert design.parts["weight"].sum() == row.weight_limit - design.slack["weight"]


def random_problem(rng):
    """Return a table and read_parts's other arguments. Ties, perfect and free parts are common."""
    size, resources = rng.integers(1, 5), ["cost", "weight", "volume"][: rng.integers(1, 4)]
    rows = [
        {
            "subsystem": i,
            "part": j,
            "reliability": rng.choice([0, 0.5, 0.7, 0.7, 0.85, 0.9, 0.99, 1]),
        }
        | {key: rng.choice([0, 0.1, 0.2, 0.3, 0.7, 1.1]) for key in resources}
        for i in range(size)
        for j in range(rng.integers(1, 4 if size < 4 else 3))
    ]
    paths = [list(range(size))]
    while size > 1 and rng.random() < 0.9:
        drawn = minimal(
            frozenset(rng.choice(size, rng.integers(1, size + 1)).tolist()) for _ in range(3)
        )
        if len(frozenset().union(*drawn)) == size:
            paths = list(map(list, drawn))
            break
    return rows, {
        "limits": {
            key: round(size * rng.uniform(0.3, 1.4), 1) for key in resources if rng.random() < 0.9
        },
        "paths": paths,
        "max_count": 3,
        "mixing": {i: rng.random() < 0.7 for i in range(size)},
        "need": {i: 2 for i in range(size) if rng.random() < 0.2},
        "standby": {i: rng.choice([1, 0.9]) for i in range(size) if rng.random() < 0.2},
    }


def every_design(rows, limits, paths, max_count, mixing, need, standby):
    """Yield each feasible design's reliability and cost."""
    resources, lists = list(rows[0])[3:], []
    for i in mixing:
        types, k, options = [row for row in rows if row["subsystem"] == i], need.get(i, 1), []
        for mix in product(range(max_count + 1), repeat=len(types)):
            parts = [row for row, count in zip(types, mix, strict=True) for _ in range(count)]
            if not k <= len(parts) <= max_count or (
                np.count_nonzero(mix) > 1 and (i in standby or not mixing[i])
            ):
                continue
            rs = [part["reliability"] for part in parts]
            works = sum(chance(rs, up) for up in product([0, 1], repeat=len(rs)) if sum(up) >= k)
            if i in standby and rs[0]:
                terms = (
                    (-k * math.log(rs[0])) ** x / math.factorial(x)
                    for x in range(1, len(rs) - k + 1)
                )
                works = rs[0] ** k * (1 + standby[i] * sum(terms))
            options.append(
                (works, [sum(round(10 * part[key]) for part in parts) for key in resources])
            )
        lists.append(options)
    states = [
        up for up in product([0, 1], repeat=len(lists)) if any(all(up[i] for i in p) for p in paths)
    ]
    for design in product(*lists):
        tenths = dict(
            zip(resources, map(sum, zip(*(use for _, use in design), strict=True)), strict=True)
        )
        if all(Fraction(tenths[key], 10) <= Fraction(str(limit)) for key, limit in limits.items()):
            yield sum(chance([r for r, _ in design], up) for up in states), tenths["cost"] / 10


def chance(reliabilities, up):
    return math.prod(r if works else 1 - r for r, works in zip(reliabilities, up, strict=True))


@pytest.mark.seeds(200, 2000)
def test_every_answer_equals_enumeration(seed):
    rng = np.random.default_rng([seed, 12])
    rows, rules = random_problem(rng)
    designs = list(every_design(rows, **rules))
    if not designs:
        with pytest.raises(ValueError, match="No design meets"):
            rm.allocate(rm.read_parts(rows, **rules))
        return
    problem, best = rm.read_parts(rows, **rules), max(designs)[0]
    design = rm.allocate(problem)
    assert (
        design.proved and design.feasible and design.reliability == pytest.approx(best, abs=1e-11)
    )

    target = round(designs[rng.integers(len(designs))][0], 14)  # some design is exactly on it
    target = target if len(str(target)) < 9 else math.floor(target * 1e6) / 1e6
    cheapest = rm.allocate(problem, target=min(target, 1))
    assert cheapest.proved and cheapest.feasible and cheapest.reliability >= target - 1e-12
    assert cheapest.used["cost"] == min(cost for r, cost in designs if r >= target - 1e-13)

    expected = {}
    for r, cost in sorted(designs, key=lambda each: (each[1], -each[0])):
        if r > max(expected.values(), default=-1) + 1e-14:
            expected[cost] = r
    assert rm.front(problem)["reliability"].to_dict() == pytest.approx(expected, abs=1e-11)


@pytest.mark.slow
@pytest.mark.seeds(40, 400)
@pytest.mark.parametrize(("turn", "method"), list(enumerate(rm.optimize.METHODS)))
def test_no_heuristic_beats_the_bound(turn, method, seed):
    """The methods take turns at the problems that are checked by enumeration."""
    seed = 5 * seed + turn
    rows, rules = random_problem(np.random.default_rng([seed, 12]))
    while next(every_design(rows, **rules), None) is None:
        rules["limits"].popitem()  # until some design fits
    design = rm.allocate(rm.read_parts(rows, **rules))
    found = rm.allocate(design.problem, method, seed, reference=design, max_evaluations=1500)
    assert found.feasible and found.reliability <= design.upper_bound + 1e-15


def bridge():
    return rm.read_parts(
        pd.read_csv(FYFFE).query("subsystem <= 5"), {"cost": 30, "weight": 50}, BRIDGE
    )


def test_a_search_that_is_cut_off_gives_its_best_design_and_a_true_bound(monkeypatch):
    optimum = rm.allocate(bridge())
    hurried = rm.allocate(bridge(), time_limit=1e-9)
    halves, calls = parts_network._halves, iter(range(3))
    monkeypatch.setattr(
        parts_network,
        "_halves",
        lambda *a: halves(*a) if next(calls, None) is not None else interrupt(),
    )
    for design, reason in (hurried, "time limit"), (rm.allocate(bridge()), "interrupted"):
        assert design.feasible and not design.proved and reason in design.notes[0]
        assert design.reliability <= optimum.reliability <= design.upper_bound and design.gap > 0
    cheapest = rm.allocate(rm.datasets.load("fyffe"), target=0.9, time_limit=1e-9)
    assert not cheapest.proved and cheapest.reliability >= 0.9 and 0 < cheapest.gap <= 1
    assert not rm.front(rm.datasets.load("fyffe"), time_limit=1e-9).attrs["complete"]


def interrupt():
    raise KeyboardInterrupt


def test_digits_decimals_and_percentages():
    design = rm.allocate(
        rm.read_parts(HEADER + "a,x,0.999999999999,0.1\nb,x,100%,0.2", {"cost": 0.3})
    )
    assert (design.unreliability, design.slack, design.proved) == (1e-12, {"cost": 0}, True)
    design = rm.allocate(
        rm.read_parts("Subsystem;Part;Reliability (%);Cost (€)\na;x;99,5;1,5", {"cost": 3})
    )
    assert design.unreliability == pytest.approx(0.005**2)


def test_importance_and_prices():
    problem = rm.datasets.load("fyffe").with_limits(weight=190)
    design = rm.allocate(problem)
    assert design.shadow_prices().loc["weight", "shadow_price"] == pytest.approx(
        0.9868110159 - 0.9864160743, abs=1e-9
    )
    table = design.to_frame()
    assert np.allclose(table["importance"], design.reliability / (1 - table["unreliability"]))


@pytest.mark.slow
def test_heuristics_take_a_target_and_run_in_a_race():
    problem = rm.datasets.load("fyffe").with_limits(weight=190)
    found = rm.allocate(problem, "levy-de", 0, target=0.95, least="weight")
    assert found.reliability >= 0.95 and found.used["weight"] >= found.reference.used["weight"]
    assert rm.race(["random"], [bridge()], seeds=1, progress=False).runs["error"].min() >= 0


@pytest.mark.slow
def test_the_papers_problems_answer_the_same_questions():
    problem = rm.datasets.load("bridge")
    assert rm.allocate(problem, tolerance=1e-9).proved
    target = rm.allocate(problem.with_limits(cost=120)).reliability
    assert rm.allocate(problem, target=target).used["cost"] == pytest.approx(120, rel=1e-4)
    assert rm.allocate(problem).parts["count"].tolist() == [3, 3, 2, 4, 1]


@pytest.mark.parametrize(
    ("rows", "arguments", "message"),
    [
        ("a,x,95,1", {}, "Row 2.*outside 0 to 1"),
        ("a,x,-0.1,1", {}, "Row 2.*negative"),
        ("a,x,0.9,1\na,y,0.9,-1", {}, "Row 3, column 'cost'.*negative"),
        ("a,x,0.9,1\na,y,0.9,", {}, "Row 3, column 'cost'.*empty"),
        ("a,x,0.9,1\na,x,0.8,2", {}, "Row 3.*'x' twice"),
        ("a,x,0.9,1\nA,y,0.8,2", {}, "Row 3.*may be one subsystem"),
        ("a,x,0.9,1", {"limits": {"mass": 3}}, "'mass' has no column"),
        ("a,x,0.9,1", {"paths": [["a", "z"]]}, "unknown subsystem, 'z'"),
        ("a,x,0.9,1\nb,x,0.9,1", {"paths": [["a"]]}, "b is on no minimal path"),
        ("a,x,0.9,1", {"need": {"z": 2}}, "need names an unknown subsystem"),
        ("a,x,0.9,1", {"need": 9}, "max_count for a"),
        ("a,x,0.9,1.5\nb,x,0.9,1", {"limits": {"cost": 2}}, "least that would do is 2.5"),
        ("\n".join(f"a,p{i},0.9,1" for i in range(40)), {"max_count": 50}, "mixes.*200,000"),
        ("a,x,0.9,1", {"paths": [["a"]] * 5000}, "too large.*2,000 paths"),
    ],
)
def test_bad_input_is_named(rows, arguments, message):
    with pytest.raises(ValueError, match=message):
        rm.read_parts(HEADER + rows, **arguments)


def test_what_is_out_of_reach_is_told_what_is_not():
    with pytest.raises(ValueError, match="most that the limits allow is 0.99.$"):
        rm.allocate(rm.read_parts(HEADER + "a,x,0.9,1", {"cost": 2}), target=0.999)
    table = "subsystem,part,reliability,cost,weight\na,x,0.9,1,5\na,y,0.9,4,1"
    with pytest.raises(
        ValueError, match="least cost that would do is 4.*least weight that would do is 5"
    ):
        rm.allocate(rm.read_parts(table, {"cost": 2, "weight": 2}))


def test_the_command_line_and_toml(tmp_path, capsys):
    limits = ["--limit", "cost=130", "--limit", "weight=191"]
    assert main(["allocate", str(FYFFE), *limits, "--report", str(tmp_path / "r.html")]) == 0
    out = capsys.readouterr().out
    assert (
        out.index("0.9868110159")
        < out.index("One more unit of weight")
        < out.index("Bill of materials")
    )
    (tmp_path / "parts.csv").write_text(HEADER + "<b>a,$x^$,0.9,1\nb,y,0.8,1")
    (toml := tmp_path / "p.toml").write_text(
        'parts = "parts.csv"\npaths = [["<b>a"], ["b"]]\nlimits.cost = 4\nneed.b = 2'
    )
    main(
        [
            "allocate",
            str(toml),
            "--json",
            "--front",
            "cost",
            "--report",
            str(page := tmp_path / "s.html"),
        ]
    )
    record = json.loads(capsys.readouterr().out)
    assert record["unreliability"] == pytest.approx(0.01 * 0.36) and len(record["front"]) == 2
    assert "<b>a" not in page.read_text("utf-8")


def test_a_resource_named_count_keeps_its_own_column():
    problem = rm.read_parts("subsystem,part,reliability,count\npump,twin,0.9,2\n", {"count": 6})
    assert rm.allocate(problem).parts[["count", "count used"]].to_numpy().tolist() == [[3, 6]]


def test_fractions_under_a_header_in_per_cent_are_refused():
    table = "subsystem,part,Reliability (%),cost\npump,basic,{},2\n"
    assert rm.read_parts(table.format(95)).to_frame()["reliability"][0] == 0.95
    with pytest.raises(ValueError, match="per cent, but no value is above 1"):
        rm.read_parts(table.format(0.95))


def test_a_row_of_units():
    table = "subsystem,part,reliability,cost,weight\n-,-,%,$,kg\npump,basic,95,2,3\n"
    problem = rm.read_parts(table, {"cost": 5, "weight": 9})
    assert problem.to_frame().to_numpy().tolist() == [["pump", "basic", 0.95, 2, 3]]
