"""The exact method against published optima, exact arithmetic and an independent search."""

from dataclasses import replace
from fractions import Fraction
from functools import cache
from itertools import product
from math import prod

import numpy as np
import pytest
from scipy.optimize import minimize

import relmeta as rm
from relmeta.optimize import METHODS
from relmeta.redundancy import (
    budget_curve,
    k_out_of_n,
    parallel,
    prove,
    series,
)
from relmeta.redundancy.exact import branch_and_bound, priced_bound, solve
from relmeta.redundancy.exact.clock import Clock
from relmeta.redundancy.exact.counts_incumbent import CountsIncumbent
from relmeta.redundancy.structure import minimal

load = rm.datasets.load
OPTIMA = {
    "series-parallel": (0.9999766490662, [(2, 2, 2, 2, 4)]),
    "bridge": (0.9998896375502, [(3, 3, 2, 4, 1)]),
    "overspeed": (0.9999546746768, [(5, 5, 4, 6), (5, 6, 4, 5)]),
    "series": (0.9316823879071, [(3, 2, 2, 3, 3)]),
}


@cache
def optimum_of(name):
    return rm.allocate(load(name))


@cache
def constants_of(problem):
    return np.array([(s.alpha, s.beta, s.volume, s.weight) for s in problem.subsystems]).T


def failing_states(problem):
    states = product([False, True], repeat=len(problem.names))
    paths = [[problem.names.index(name) for name in path] for path in problem.paths]
    return [up for up in states if not any(all(up[i] for i in path) for path in paths)]


def used(problem, n, r):
    """Volume, cost and weight, straight from the paper's formulas."""
    alpha, beta, v, w = constants_of(problem)
    n, grow = np.asarray(n), np.exp(np.asarray(n) / 4)
    cost = alpha * (-problem.mission_time / np.log(r)) ** beta * (n + grow)
    return np.stack(np.broadcast_arrays(n**2 @ v, cost.sum(-1), n * grow @ w), axis=-1)


def assert_strictly_feasible(design):
    problem = design.problem
    assert np.all(
        used(problem, design.counts, design.reliabilities) <= list(problem.limits.values())
    )
    for s, n, r in zip(problem.subsystems, design.counts, design.reliabilities, strict=True):
        assert 1 <= n <= s.max_count and s.min_reliability <= r <= s.max_reliability


@pytest.mark.parametrize("name", OPTIMA)
def test_the_benchmarks_are_proved(name):
    design, (reliability, counts) = optimum_of(name), OPTIMA[name]
    assert design.reliability == pytest.approx(reliability, abs=1e-12)
    assert sorted(each.counts for each in (design, *design.ties)) == counts
    assert design.proved and 0 <= design.upper_bound - reliability <= 1e-6 * (1 - reliability)
    assert_strictly_feasible(design)


@pytest.mark.slow
@pytest.mark.parametrize("name", OPTIMA)
def test_the_best_of_50_levy_de_runs_is_the_optimum(name):
    optimum = optimum_of(name)
    for seed in range(50):
        design = rm.allocate(
            optimum.problem, "levy-de", seed, reference=optimum, **rm.PAPER_SETTINGS["levy-de"]
        )
        assert_strictly_feasible(design)
        if round(design.reliability, 8) == round(OPTIMA[name][0], 8):
            return
    pytest.fail("No run reached the optimum.")


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("budget", [1, 5000])
def test_heuristics_report_only_feasible_designs(method, budget):
    reference = optimum_of("bridge") if budget > 1 else None
    design = rm.allocate(load("bridge"), method, 0, reference=reference, max_evaluations=budget)
    assert_strictly_feasible(design)
    assert design.mpi == pytest.approx(
        (0.9998896375502 - design.reliability) / (1 - design.reliability), abs=1e-8
    )
    assert "MPI" in str(design)


def random_problem(rng, size=None):
    size = size or rng.integers(2, 7)
    names = list("ABCDEFGHIJ"[:size])
    paths = []
    while set().union(*paths) != set(names):
        draws = (
            rng.choice(names, rng.integers(1, size + 1), False) for _ in range(rng.integers(1, 6))
        )
        paths = [sorted(path) for path in minimal(frozenset(draw.tolist()) for draw in draws)]
    subsystems = []
    for name in names:
        beta, low = rng.uniform(0.4, 2.5), rng.choice([0.02, 0.2, 0.5, 0.8])
        high = 1 - (1 - low) * 10 ** rng.uniform(-6, -0.2)
        alpha = rng.uniform(0.3, 4) / 5000**beta
        subsystems.append(
            rm.Subsystem(name, alpha, beta, *rng.uniform(1, 8, 2), low, high, rng.integers(1, 8))
        )
    loose = rm.RedundancyProblem(subsystems, sorted(paths), np.inf, 1e9, np.inf)
    least = used(loose, np.ones(size), [s.min_reliability for s in subsystems])
    limits = least * rng.uniform([2, 1.2, 1.5], [14, 5, 6]) + [0, rng.uniform(0, 30 * size), 0]
    return loose.with_limits(**dict(zip(loose.limits, limits, strict=True)))


def independent_search(problem, rng):
    """Try random designs for every count vector, then polish the most promising ones."""
    states = np.array(failing_states(problem))
    alpha, beta, _, _ = constants_of(problem)
    low, high = np.log(
        -np.log([(s.max_reliability, s.min_reliability) for s in problem.subsystems])
    ).T

    def failure(n, z):
        q = ((-np.expm1(-np.exp(z))) ** n)[..., None, :]
        return np.where(states, 1 - q, q).prod(-1).sum(-1)

    def room(z, n):
        cost = alpha * (problem.mission_time / np.exp(z)) ** beta * (n + np.exp(n / 4))
        return 1 - cost.sum(-1) / problem.cost

    def affordable(n, z):
        """Slide along the diagonal until the money is just spent."""
        near, far = np.full((len(z), 1), -20.0), np.full((len(z), 1), 20.0)
        for _ in range(45):
            middle = (near + far) / 2
            fits = room(np.clip(z + middle, low, high), n)[:, None] > 0
            near, far = np.where(fits, near, middle), np.where(fits, middle, far)
        return np.clip(z + far, low, high)

    counts = np.array(list(product(*(range(1, s.max_count + 1) for s in problem.subsystems))))
    counts = counts[
        np.all(used(problem, counts, np.exp(-np.exp(high))) <= list(problem.limits.values()), 1)
    ]
    rows = np.repeat(counts, 30, axis=0)
    points = affordable(rows, rng.uniform(np.maximum(low, high - 4), high, rows.shape))
    starts = list(zip(failure(rows, points), rows, points, strict=True))
    starts.sort(key=lambda start: start[0])
    best_of_each = list({tuple(n): (v, n, z) for v, n, z in starts[::-1]}.values())
    polished = []
    for _, n, z in starts[:10] + sorted(best_of_each, key=lambda start: start[0])[:40]:
        limit = {"type": "ineq", "fun": room, "args": (n,)}
        options = {"bounds": np.transpose([low, high]), "constraints": limit, "tol": 1e-12}
        found = minimize(lambda z, n=n: np.log(failure(n, z)), z, method="SLSQP", **options)
        polished.append((n, found.x))
    n, z = np.swapaxes(polished, 0, 1)
    return failure(n, affordable(n, z)).min()


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:Values in x were outside bounds")
@pytest.mark.seeds(12, 100)
def test_no_search_beats_the_bound(seed):
    rng = np.random.default_rng(seed)
    problem = random_problem(rng)
    design, found = rm.allocate(problem), independent_search(problem, rng)
    assert_strictly_feasible(design)
    assert design.proved
    assert found >= design.unreliability_bound * (1 - 1e-9)  # the search's own rounding
    assert design.unreliability <= found * (1 + 1.001e-6)


def assert_both_sides_of_a_threshold_agree(problem, monkeypatch, module, name):
    designs = []
    for threshold in 1, 99:
        monkeypatch.setattr(module, name, threshold)
        designs.append(rm.allocate(problem))
    assert all(design.proved for design in designs)
    assert max(d.unreliability_bound for d in designs) <= min(d.unreliability for d in designs)


@pytest.mark.seeds(6, 60)
def test_the_two_exact_methods_agree_on_series_systems(seed, monkeypatch):
    problem = random_problem(np.random.default_rng(seed))
    problem = replace(problem, paths=series(*problem.names))
    assert_both_sides_of_a_threshold_agree(problem, monkeypatch, solve, "LONG_SERIES")


@pytest.mark.slow
@pytest.mark.seeds(8, 100)
def test_the_priced_bound_does_not_change_the_optimum(seed, monkeypatch):
    problem = random_problem(np.random.default_rng(seed))
    monkeypatch.setattr(solve, "LONG_SERIES", 99)
    assert_both_sides_of_a_threshold_agree(problem, monkeypatch, branch_and_bound, "LARGE_NETWORK")


@pytest.mark.seeds(10, 100)
def test_the_priced_bound_is_below_a_design_in_its_box(seed):
    rng = np.random.default_rng(seed)
    problem = random_problem(rng, size=8)
    ranges = [(s.min_reliability, s.max_reliability) for s in problem.subsystems]
    design = problem.design(rng.integers(1, 4, 8), rng.uniform(*np.transpose(ranges)))
    n, r = np.array(design.counts, float), np.array(design.reliabilities)
    problem = problem.with_limits(volume=np.inf, cost=used(problem, n, r)[1], weight=np.inf)
    cost, reach = problem.model.cost(n, r), np.geomspace(1e-6, 3, 40)[None, :, None]
    low, high = (cost * np.exp(sign * reach * rng.random((40, 8))) for sign in (-1, 1))
    guesses = np.hstack(
        [rng.exponential(1, (40, 3)) * [0, 1, 0], np.tile(n * np.log1p(-r), (40, 1))]
    )
    incumbent = CountsIncumbent(problem, 1e-6, Clock(60))
    options = priced_bound.list_open_counts(problem.model, n + 0 * low, low, high)
    bounds = priced_bound.priced_bound(incumbent, options, guesses, 20)[0]
    assert np.all(bounds <= design.unreliability * (1 + 1e-12))
    assert bounds[0] == pytest.approx(design.unreliability, rel=1e-4)  # the narrowest box


def test_the_proof_fails_on_a_design_that_is_not_optimal():
    best = optimum_of("bridge")
    assert prove(best)
    coelho = best.problem.design(
        [3, 3, 2, 4, 1], [0.826678, 0.857172, 0.914629, 0.648918, 0.715290]
    )
    verdict = prove(coelho)
    assert not verdict and verdict.better.reliability > coelho.reliability
    assert not prove(best.problem.design([10] * 5, [0.99] * 5))


def copies_of_bridge(count, paths):
    parts = [
        replace(s, name=f"{s.name}{i}") for i in range(count) for s in load("bridge").subsystems
    ]
    return rm.RedundancyProblem(
        parts, paths or series(*(s.name for s in parts)), 110 * count, 175 * count, 200 * count
    )


def test_fifty_subsystems_in_series():
    design = rm.allocate(copies_of_bridge(10, None))
    assert design.proved and design.reliability >= OPTIMA["series"][0] ** 10
    assert_strictly_feasible(design)


def bridges_in_series(count):
    paths = load("bridge").paths
    bridges = [[[f"{name}{i}" for name in path] for path in paths] for i in range(count)]
    return copies_of_bridge(count, series(*bridges))


def test_a_network_of_ten_is_proved():
    design = rm.allocate(bridges_in_series(2))
    assert_strictly_feasible(design)
    assert design.proved and design.reliability >= OPTIMA["bridge"][0] ** 2
    assert design.ties[0].counts == design.counts[5:] + design.counts[:5]
    rival = rm.allocate(design.problem, "levy-de", 0, reference=design)
    assert rival.reliability <= design.upper_bound


@pytest.mark.parametrize("interrupted", [False, True])
def test_a_search_cut_short_keeps_its_design_and_an_honest_bound(interrupted, monkeypatch):
    problem, clock = bridges_in_series(4), iter(range(200))

    def interrupt(incumbent):
        if next(clock, None) is None:
            raise KeyboardInterrupt

    if interrupted:
        monkeypatch.setattr(CountsIncumbent, "check_clock", interrupt)
    design = rm.allocate(problem, time_limit=1)
    assert_strictly_feasible(design)
    assert not design.proved and ("interrupted" if interrupted else "time limit") in design.notes[0]
    assert OPTIMA["bridge"][0] ** 4 <= design.upper_bound < 1


def test_the_first_design_of_a_long_network_is_not_left_at_almost_certain_failure():
    problem = copies_of_bridge(12, None)
    incumbent = CountsIncumbent(
        replace(problem, paths=series(parallel(*problem.names[:2]), *problem.names[2:])),
        1e-6,
        Clock(600),
    )
    incumbent.improve_counts()
    assert incumbent.best.reliability > OPTIMA["series"][0] ** 12 / 2


def test_tiny_unreliabilities_keep_their_digits():
    design = load("bridge").design([3, 2, 4, 2, 1], [0.9999, 0.99999, 0.999, 0.999999, 0.9])
    q = [(1 - Fraction(r)) ** n for n, r in zip(design.counts, design.reliabilities, strict=True)]

    def exact(q):
        states = failing_states(design.problem)
        return sum(prod(1 - x if up else x for x, up in zip(q, s, strict=True)) for s in states)

    assert design.unreliability == pytest.approx(float(exact(q)), rel=1e-13, abs=0)
    for i, importance in enumerate(design.importance.values()):
        change = exact([*q[:i], 1, *q[i + 1 :]]) - exact([*q[:i], 0, *q[i + 1 :]])
        assert importance == pytest.approx(float(change), rel=1e-9, abs=0)


def test_structure_helpers():
    parts = [rm.Subsystem(name, 1e-5, 1.5, 1, 1) for name in "ABCDE"]
    paths = series(parallel("A", "B"), k_out_of_n(2, "C", "D", "E"))
    design = rm.RedundancyProblem(parts, paths, 99, 99, 99).design([1] * 5, [0.9] * 5)
    assert design.reliability == pytest.approx(0.99 * (3 * 0.81 - 2 * 0.729))
    with pytest.raises(ValueError, match="too large"):
        k_out_of_n(15, *map(str, range(30)))


def test_shadow_prices_match_the_budget_curve():
    design = optimum_of("bridge")
    prices, curve = design.shadow_prices(), budget_curve(design.problem, [174.9, 175.1, 192.5])
    reliability = curve["reliability"].tolist()
    assert prices.loc["cost", "shadow_price"] == pytest.approx(
        (reliability[1] - reliability[0]) / 0.2, rel=1e-3
    )
    assert prices.loc["cost", "gain_from_extra"] == pytest.approx(
        reliability[2] - design.reliability
    )
    assert list(design.slack.values()) == pytest.approx([5, 0, 1.560466], abs=1e-6)


def test_extreme_budgets():
    rich = rm.allocate(load("overspeed").with_limits(cost=1e15, volume=np.inf, weight=np.inf))
    assert (
        rich.proved
        and rich.counts == (10,) * 4
        and rich.reliabilities == pytest.approx([0.999999] * 4)
    )
    poor = rm.allocate(load("bridge").with_limits(volume=12))
    assert poor.proved and poor.counts == (1,) * 5
