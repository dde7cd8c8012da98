"""The most reliable design within limits, by whichever exact method suits the problem."""

from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from ..design import Design
from ..parts import PartsProblem
from ..problem import RedundancyProblem
from .branch_and_bound import branch_and_bound
from .choice import Choice, GoodEnough
from .clock import STOPS, Clock, OutOfRoom, OutOfTime
from .incumbent import Ledger
from .long_series import solve_series
from .parts_network import solve_parts_network
from .parts_series import solve_parts_series

Problem = RedundancyProblem | PartsProblem
LONG_SERIES = 6  # subsystems, from which the separable method is the quicker
CUT_OFF = (OutOfTime, OutOfRoom, KeyboardInterrupt)


class Outcome(NamedTuple):
    design: Design | None  # the best found within the limits, if any
    bound: float  # no design within them has less unreliability; infinite if there is none


def solve(
    problem: Problem,
    tolerance: float,
    clock: Clock,
    tighter: Mapping[str, float] | None = None,
    target: float | None = None,
) -> Outcome:
    """Search within the problem's limits, or tighter ones. Meeting a `target` Q is enough."""
    if isinstance(problem, PartsProblem):
        return _solve_parts(
            problem, tolerance, clock, {**problem.limits, **(tighter or {})}, target
        )
    try:
        narrowed = problem.with_limits(**tighter) if tighter else problem
    except ValueError:  # not even the cheapest design fits
        return Outcome(None, np.inf)
    ledger = Ledger(narrowed, tolerance, clock)
    long_series = len(problem.path_sets) == 1 and len(problem.names) >= LONG_SERIES
    try:
        with np.errstate(over="ignore", under="ignore"):
            (solve_series if long_series else branch_and_bound)(ledger)
    except CUT_OFF as reason:
        clock.stopped = STOPS[type(reason)]
    ledger.record_bound(ledger.bound)
    design = replace(
        ledger.best, problem=problem, ties=ledger.ties(), progress=_table(ledger.progress)
    )
    return Outcome(design, ledger.bound)


def _solve_parts(
    problem: PartsProblem,
    tolerance: float,
    clock: Clock,
    limits: Mapping[str, float],
    target: float | None,
) -> Outcome:
    steps = problem._in_steps(limits)
    limited = np.isfinite(steps)
    options = problem._options(limited)
    if not all(len(each.failures) for each in options) or np.any(steps < 0):
        return Outcome(None, np.inf)
    # There are only so many designs, so unless a rough answer is wanted the best is found exactly.
    margin = tolerance / 2 if tolerance > 1e-6 else 1e-12
    choice = Choice(options, steps[limited], problem._structure, clock, margin, target)
    try:
        choice.be_greedy()
        if not limited.any():
            choice.offer(choice.lasts)
            choice.record(choice.best)
        else:
            (solve_parts_series if choice.in_series else solve_parts_network)(choice)
    except GoodEnough:
        pass
    except CUT_OFF as reason:
        clock.stopped = STOPS[type(reason)]
    if choice.picks is None:
        return Outcome(None, choice.bound)
    design = replace(problem._design(choice.mixes()), progress=_table(choice.progress))
    return Outcome(design, choice.bound * (1 - 1e-13))


def _table(progress: list[tuple[float, float]]) -> pd.DataFrame:
    return pd.DataFrame(progress, columns=["best", "bound"])


def finished(design: Design, bound: float, tolerance: float, clock: Clock) -> Design:
    """Label the most reliable design found: proved, or how far from it."""

    def labelled(each: Design) -> Design:
        each = replace(each, method="exact", unreliability_bound=bound)
        return replace(each, proved=each.gap <= tolerance)

    best, ties = labelled(design), tuple(map(labelled, design.ties))
    notes = [f"Proved: no design's unreliability is lower by more than a share of {tolerance:g}."]
    if not best.proved:
        notes = [
            f"{clock.stopped or 'Rounding stopped the search'} before the proof was complete. This "
            f"is the best design found; another could have up to {100 * best.gap:.3g}% less "
            "unreliability."
        ]
    if ties:
        notes.append("Tied with the counts " + " and ".join(str(tie.counts) for tie in ties) + ".")
    return replace(best, ties=ties, notes=tuple(notes))
