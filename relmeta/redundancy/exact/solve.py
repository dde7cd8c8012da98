"""The most reliable design within limits, by whichever exact method suits the problem."""

from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..design import Design
from ..parts import PartsProblem, design_of
from ..problem import RedundancyProblem
from .branch_and_bound import branch_and_bound
from .clock import Clock
from .counts_incumbent import CountsIncumbent
from .long_series import solve_long_series
from .parts_incumbent import OptionTable, PartsIncumbent
from .parts_network import solve_parts_network
from .parts_series import solve_parts_series

Problem = RedundancyProblem | PartsProblem
TOLERANCE = 1e-6  # the share of unreliability to which an optimum is proved, by default
LONG_SERIES = 6  # subsystems, from which the separable method is the quicker
EXACTLY = 1e-12  # a tolerance that leaves room only for rounding
PARTS_ROUNDING = 1e-13  # the share of the final bound that is given up for rounding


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
    if isinstance(problem, RedundancyProblem):
        return _solve_counts(problem, tolerance, clock, tighter or {})
    steps = problem.model.in_steps({**problem.limits, **(tighter or {})})
    return _solve_parts(problem, tolerance, clock, steps, target)


def _solve_counts(
    problem: RedundancyProblem, tolerance: float, clock: Clock, tighter: Mapping[str, float]
) -> Outcome:
    try:
        narrowed = problem.with_limits(**tighter) if tighter else problem
    except ValueError:  # not even the cheapest design fits
        return Outcome(None, np.inf)
    incumbent = CountsIncumbent(narrowed, tolerance, clock)
    is_long_series = problem.model.structure.in_series and problem.model.size >= LONG_SERIES
    with np.errstate(over="ignore", under="ignore"):
        incumbent.improve_with(solve_long_series if is_long_series else branch_and_bound)
    incumbent.record_bound(incumbent.bound)  # so that the progress ends at the best design
    ties, progress = incumbent.ties(), incumbent.progress()
    design = replace(incumbent.best, problem=problem, ties=ties, progress=progress)
    return Outcome(design, float(incumbent.bound))


def _solve_parts(
    problem: PartsProblem, tolerance: float, clock: Clock, steps: np.ndarray, target: float | None
) -> Outcome:
    limited = np.isfinite(steps)
    options = problem.model.options(limited)
    if not all(len(each.failures) for each in options) or np.any(steps < 0):
        return Outcome(None, np.inf)
    table = OptionTable(options, steps[limited], problem.model.structure)
    # There are only so many designs, so unless a rough answer is wanted the best is found exactly.
    margin = tolerance / 2 if tolerance > TOLERANCE else EXACTLY
    incumbent = PartsIncumbent(table, margin, clock, target)
    incumbent.improve_with(_search_parts)
    if incumbent.picks is None:
        return Outcome(None, incumbent.bound)
    design = design_of(problem, table.mixes(incumbent.picks))
    bound = incumbent.bound * (1 - PARTS_ROUNDING)
    return Outcome(replace(design, progress=incumbent.progress()), bound)


def _search_parts(incumbent: PartsIncumbent) -> None:
    table = incumbent.table
    incumbent.offer(table.greedy_picks())
    if not len(table.limits):  # every subsystem can have its most reliable option
        incumbent.offer(table.lasts)
        incumbent.record_bound(incumbent.unreliability)
    elif table.structure.in_series:
        solve_parts_series(incumbent)
    else:
        solve_parts_network(incumbent)


def finished(outcome: Outcome, tolerance: float, clock: Clock) -> Design:
    """Label the most reliable design found: proved, or how far from it."""

    def labelled(each: Design) -> Design:
        each = replace(each, method="exact", unreliability_bound=float(outcome.bound))
        return replace(each, proved=each.gap <= tolerance)

    assert outcome.design is not None
    best, ties = labelled(outcome.design), tuple(map(labelled, outcome.design.ties))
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
