"""Questions that are answered by solving a problem at one limit after another."""

from collections.abc import Sequence
from dataclasses import replace
from decimal import Decimal
from typing import cast

import numpy as np
import pandas as pd

from .._common import require, require_numbers
from .design import Design
from .exact.clock import Clock, Progress
from .exact.solve import TOLERANCE, Outcome, Problem, finished, solve
from .parts import PartsProblem

ON_TARGET = 1e-13  # the share of unreliability by which rounding may carry a design past a target
AS_GOOD = 1e-12  # the share of unreliability within which two designs on a front are equal
FINEST_SHARE = 1e-6  # of a continuous limit: how closely the least amount is found
FRONT_SHARE = 1 / 30  # of a continuous limit: the distance between a front's samples


def require_problem(problem: object) -> None:
    source = "come from rm.read_parts or rm.read_problem, or be an rm.RedundancyProblem"
    require(isinstance(problem, Problem), f"problem must {source}, not a {type(problem).__name__}.")


def require_resource(problem: Problem, resource: object) -> None:
    known = isinstance(resource, str) and resource in problem.resources
    choices = ", ".join(problem.resources)
    require(known, f"There is no resource {resource!r}. Choose from: {choices}.")


def allowed_unreliability(target: float) -> float:
    """Return 1 − target with all its digits, and room for a design that is exactly on it."""
    require_numbers(target=target)
    require(0 <= target <= 1, f"target must be a reliability, such as 0.98, not {target!r}.")
    return min(float(1 - Decimal(repr(float(target)))) * (1 + ON_TARGET), 1.0)


def solve_or_refuse(problem: Problem, tolerance: float, clock: Clock) -> Outcome:
    """Search for the most reliable design. If there is none, say which limit to raise."""
    outcome = solve(problem, tolerance, clock)
    if outcome.design is not None:
        return outcome
    require(not clock.stopped, f"{clock.stopped} before any design was found to fit the limits.")
    parts = cast(PartsProblem, problem)  # the paper's problems are refused when they are made
    advice = []
    for resource in parts.limits:
        freed = replace(parts, max_count=parts.need).with_limits(**{resource: np.inf})
        if start := solve(freed, TOLERANCE, clock, target=1.0).design:
            cheapest, _ = _cheapest(start, resource, clock, allowed=1.0)
            least = f"the least {resource} that would do is {cheapest.used[resource]:.12g}"
            advice.append(f"With the others as they are, {least}.")
    remedy = " ".join(advice) or "Raise more than one of them."
    raise ValueError(f"No design meets all the limits at once. {remedy}")


def most_reliable(problem: Problem, tolerance: float, clock: Clock) -> Design:
    return finished(solve_or_refuse(problem, tolerance, clock), tolerance, clock)


def race_optimum(problem: Problem, time_limit: float = 60) -> Design:
    """Return `allocate(problem)` in the form that a race's checkpoint key hashes.

    A key tells NumPy's scalars from Python's, so the bound keeps the type that the solver gave it.
    """
    with Clock(time_limit, progress=True) as clock:
        outcome = solve_or_refuse(problem, TOLERANCE, clock)
    design = replace(finished(outcome, TOLERANCE, clock), unreliability_bound=outcome.bound)
    return replace(design, proved=design.gap <= TOLERANCE)


def _cheapest(design: Design, resource: str, clock: Clock, allowed: float) -> tuple[Design, float]:
    """Bisect on the limit, from a design that meets the target. Returns the best, and a bound."""
    problem = design.problem
    step = problem.model.step(resource, FINEST_SHARE)
    too_little = -1  # in steps
    while not clock.stopped and (enough := round(design.used[resource] / step)) > too_little + 1:
        middle = (too_little + enough) // 2
        found = solve(problem, TOLERANCE, clock, {resource: middle * step}, target=allowed).design
        if found and found.unreliability <= allowed:
            design = found
        elif not clock.stopped:
            too_little = middle
    return design, float(min((too_little + 1) * step, design.used[resource]))


def least_for_target(
    problem: Problem, target: float, resource: str, tolerance: float, clock: Clock
) -> Design:
    """Return the design that reaches a reliability with the least of one resource."""
    allowed = allowed_unreliability(target)
    start = solve(problem, tolerance, clock, target=allowed).design
    if start is None or start.unreliability > allowed:
        if clock.stopped:
            raise ValueError(f"{clock.stopped} before any design was found to reach {target}.")
        best = most_reliable(problem, tolerance, clock)
        most = f"The most that the limits allow is {best.reliability:.12g}"
        doubt = "" if best.proved else ", as far as the search got"
        raise ValueError(f"The target {target} is out of reach. {most}{doubt}.")
    design, bound = _cheapest(start, resource, clock, allowed)
    proved = not clock.stopped
    if proved:  # of the designs that use this little, take the most reliable
        rival = solve(problem, tolerance, clock, {resource: design.used[resource]}).design
        design = min(rival or design, design, key=lambda each: each.unreliability)
        note = f"Proved: no design that reaches {target} uses less {resource}."
    else:
        doubt = f"A design that reaches {target} might need as little {resource} as {bound:.6g}."
        note = f"{clock.stopped} before the proof was complete. {doubt}"
    design = replace(design, target=float(target), least=resource, least_bound=bound)
    return replace(design, method="exact", proved=proved, ties=(), notes=(note,))


def table_of(designs: Sequence[Design], index: pd.Index) -> pd.DataFrame:
    """Return a row for each design: how reliable it is, and how sure that is."""
    columns = ["reliability", "unreliability", "upper_bound", "proved"]
    rows = [[getattr(design, name) for name in columns] for design in designs]
    return pd.DataFrame(rows, index, columns)


def front(
    problem: Problem, resource: str = "cost", time_limit: float = 60.0, progress: Progress = True
) -> pd.DataFrame:
    """Return every design that no other beats in both reliability and one resource.

    The paper's problems have a continuous front, which is sampled at steps of a thirtieth of the
    limit.

    Parameters
    ----------
    problem : PartsProblem or RedundancyProblem
        Its limits still hold.
    resource : str
        What to trade against reliability.
    time_limit : float
        Seconds for the whole front. The work goes down from the most reliable design, so if it
        is cut off the cheapest are missing, and ``attrs["complete"]`` is False.
    progress : bool or callable
        As for `allocate`.

    Returns
    -------
    pandas.DataFrame
        Indexed by the amount used, least first: `reliability`, `unreliability`, `upper_bound`,
        `proved` and the `design` itself.
    """
    require_problem(problem)
    require_resource(problem, resource)
    step = problem.model.step(resource, FRONT_SHARE)
    with Clock(time_limit, progress) as clock:
        designs = [most_reliable(problem, TOLERANCE, clock)]
        while not clock.stopped:
            dearer = designs[-1]
            cheaper = solve(problem, TOLERANCE, clock, {resource: dearer.used[resource] - step})
            if cheaper.design is None:
                break
            if cheaper.design.unreliability <= dearer.unreliability * (1 + AS_GOOD):
                designs.pop()
            designs.append(finished(cheaper, TOLERANCE, clock))
    designs.reverse()
    amounts = pd.Index([design.used[resource] for design in designs], name=resource)
    table = table_of(designs, amounts).assign(design=designs)
    table.attrs["complete"] = not clock.stopped
    return table
