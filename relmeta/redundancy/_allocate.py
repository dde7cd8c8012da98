"""`allocate`: one entry point for the exact method and the heuristics."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from .._common import Array, Seed, Summarised, require
from ..optimize import METHODS, minimize
from ._branch_and_bound import branch_and_bound
from ._continuous import MARGIN
from ._design import Design
from ._ledger import Ledger, OutOfRoom, OutOfTime
from ._problem import RedundancyProblem
from ._series import solve_series

LONG_SERIES = 6  # subsystems, from which the separable method is the quicker
STOPS = {
    OutOfTime: "The time limit was reached",
    OutOfRoom: "The memory limit was reached",
    KeyboardInterrupt: "The search was interrupted",
}


def allocate(
    problem: RedundancyProblem,
    method: str = "exact",
    rng: Seed = None,
    *,
    tolerance: float = 1e-6,
    time_limit: float = 60.0,
    reference: Design | None = None,
    **settings: Any,
) -> Design:
    """Choose each subsystem's count and part reliability, for the most reliable system.

    Parameters
    ----------
    problem : RedundancyProblem
    method : str
        "exact" gives a design and a bound that no design can pass. Any method of `minimize`
        searches the paper's penalised objective, and returns the best feasible design it saw.
    rng : int or numpy.random.Generator, optional
        For the heuristics.
    tolerance : float
        The exact method stops when no design could be better by this share of unreliability.
    time_limit : float
        Seconds for the exact method. When they run out, or on Ctrl-C, it returns the best
        design and the bound so far.
    reference : Design, optional
        An exact design to judge a heuristic's against, to save solving the problem again.
    **settings
        For the heuristics: `penalty`, the paper's coefficient, and anything `minimize` takes.

    Returns
    -------
    Design
        Always within the limits.
    """
    is_problem = isinstance(problem, RedundancyProblem)
    require(is_problem, "problem must be a RedundancyProblem: see rm.read_problem.")
    methods = ["exact", *METHODS]
    require(method in methods, f"Unknown method {method!r}. Choose from: {', '.join(methods)}.")
    require(1e-9 <= tolerance < 1, "tolerance must be at least 1e-9, and below 1.")
    require(time_limit > 0, "time_limit must be a positive number of seconds.")
    if method == "exact":
        require(not settings, f"The exact method takes no settings: {', '.join(settings)}.")
        return _exact(Ledger(problem, tolerance, time_limit))
    require(reference is None or reference.problem == problem, "reference is for another problem.")
    design = _heuristic(problem, method, rng, **settings)
    reference = reference or _exact(Ledger(problem, tolerance, time_limit))
    design = replace(design, reference=reference, unreliability_bound=reference.unreliability_bound)
    rival = "The optimum" if reference.proved else "The exact method's best design (not proved)"
    note = f"{rival} improves on this design by an MPI of {100 * design.mpi:.4f}%."
    return replace(design, proved=design.gap <= tolerance, notes=(note,))


@np.errstate(over="ignore", under="ignore")
def _exact(ledger: Ledger) -> Design:
    problem = ledger.problem
    long_series = len(problem._structure.paths) == 1 and len(problem.names) >= LONG_SERIES
    stop = "Rounding stopped the search"
    try:
        (solve_series if long_series else branch_and_bound)(ledger)
    except (OutOfTime, OutOfRoom, KeyboardInterrupt) as reason:
        stop = STOPS[type(reason)]
    ledger.record_bound(ledger.bound)

    def finished(design: Design) -> Design:
        design = replace(design, method="exact", unreliability_bound=ledger.bound)
        return replace(design, proved=design.gap <= ledger.tolerance)

    best, ties = finished(ledger.best), tuple(map(finished, ledger.ties()))
    notes = [
        f"Proved: no design's unreliability is lower by more than a share of {ledger.tolerance:g}."
    ]
    if not best.proved:
        notes = [
            f"{stop} before the proof was complete. This is the best design found; another "
            f"could have up to {100 * best.gap:.3g}% less unreliability."
        ]
    if ties:
        notes.append("Tied with the counts " + " and ".join(str(tie.counts) for tie in ties) + ".")
    progress = pd.DataFrame(ledger.progress, columns=["best", "bound"])
    return replace(best, ties=ties, notes=tuple(notes), progress=progress)


def _heuristic(
    problem: RedundancyProblem, method: str, rng: Seed, penalty: float = 1e3, **settings: Any
) -> Design:
    """Minimise Q + penalty · Σ excess², which is the paper's objective plus one."""
    require(penalty > 0, "penalty must be positive.")
    size, column = len(problem.names), problem._column
    allowed = problem._limits * [1, 1 - MARGIN, 1]
    # A penalty's own minimum is slightly over the limits, so keep the best feasible point seen.
    kept = np.concatenate([np.ones(size), column("min_reliability")])
    kept_value = problem._unreliability(kept[:size], kept[size:])

    def objective(points: Array) -> Array:
        nonlocal kept, kept_value
        n, r = points[:size].T, points[size:].T
        excess = np.square(np.maximum(problem._used(n, r) - allowed, 0)).sum(-1)
        values = problem._unreliability(n, r)
        feasible = np.where(excess == 0, values, np.inf)
        if feasible.min() < kept_value:
            kept, kept_value = points[:, feasible.argmin()].copy(), feasible.min()
        return values + penalty * excess

    bounds = [(1, most) for most in column("max_count")]
    bounds += zip(column("min_reliability"), column("max_reliability"), strict=True)
    integrality = [True] * size + [False] * size
    search = minimize(
        objective, bounds, method, rng=rng, vectorized=True, integrality=integrality, **settings
    )
    return replace(problem.design(kept[:size], kept[size:]), method=method, search=search)


@dataclass(frozen=True, repr=False)
class Proof(Summarised):
    """Whether a design is optimal: `holds`, the `reason`, and a `better` design if one exists."""

    holds: bool
    reason: str
    better: Design | None = None

    def __bool__(self) -> bool:
        return self.holds

    def _summary(self) -> tuple[str, None, tuple[str, ...]]:
        return self.reason, None, ()


def prove(design: Design, tolerance: float = 1e-6, time_limit: float = 60.0) -> Proof:
    """Try to prove that no design has less unreliability than (1 − tolerance) times this one's."""
    if not design.feasible:
        return Proof(False, "Not proved: the design breaks a limit or a range.")
    best = allocate(design.problem, tolerance=max(tolerance / 10, 1e-9), time_limit=time_limit)
    level = design.unreliability * (1 - tolerance)
    if best.unreliability_bound >= level:
        return Proof(True, f"Proved: no design is better by more than a share of {tolerance:g}.")
    if best.unreliability < level:
        share = 1 - best.unreliability / design.unreliability
        return Proof(False, f"Disproved: another design fails {100 * share:.3g}% less often.", best)
    return Proof(
        False, "Not proved: no better design was found, but the bound leaves room for one."
    )


def budget_curve(
    problem: RedundancyProblem, budgets: Iterable[float], resource: str = "cost", **options: Any
) -> pd.DataFrame:
    """Solve the problem at each of several limits on one resource. `options` go to `allocate`.

    Returns `reliability`, `unreliability`, `upper_bound`, `proved` and `counts`, by budget.
    """
    designs = {b: allocate(problem.with_limits(**{resource: b}), **options) for b in budgets}
    columns = ["reliability", "unreliability", "upper_bound", "proved", "counts"]
    rows = [[getattr(design, column) for column in columns] for design in designs.values()]
    return pd.DataFrame(rows, pd.Index(list(designs), name=resource), columns)
