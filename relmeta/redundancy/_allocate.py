"""`allocate`: one entry point for the exact method and the heuristics."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from .._common import Seed, Summarised, require
from ..optimize import METHODS
from ._continuous import failure_and_gain
from ._questions import least_for_target, most_reliable
from .design import Design
from .exact.clock import Clock, Progress
from .exact.solve import Problem
from .heuristics import search_design
from .parts import PartsProblem


def allocate(
    problem: Problem,
    method: str = "exact",
    rng: Seed = None,
    *,
    tolerance: float = 1e-6,
    time_limit: float = 60.0,
    reference: Design | None = None,
    target: float | None = None,
    least: str | None = None,
    progress: Progress = True,
    **settings: Any,
) -> Design:
    """Find the most reliable design within the limits, or the cheapest that reaches a target.

    Parameters
    ----------
    problem : PartsProblem or RedundancyProblem
        From `read_parts` or `read_problem`.
    method : str
        "exact" gives a design and a bound that no design can pass. Any method of `minimize`
        returns the best design within the limits that it met.
    rng : int or numpy.random.Generator, optional
        For the heuristics.
    tolerance : float
        The exact method stops when no design could be better by this share of unreliability.
    time_limit : float
        Seconds for the exact method. When they run out, or on Ctrl-C, it returns the best
        design and the bound so far.
    reference : Design, optional
        An exact design to judge a heuristic's against, to save solving the problem again.
    target : float, optional
        A reliability to reach with as little as possible of one resource.
    least : str, optional
        That resource: by default, cost.
    progress : bool or callable
        Show a bar once the exact method has run for a few seconds, or report the share of the
        time limit that is spent to a function.
    **settings
        For the heuristics: `penalty`, the paper's coefficient, and anything `minimize` takes.

    Returns
    -------
    Design
        Always within the limits.
    """
    require(
        isinstance(problem, Problem), "problem must come from rm.read_parts or rm.read_problem."
    )
    methods = ["exact", *METHODS]
    require(method in methods, f"Unknown method {method!r}. Choose from: {', '.join(methods)}.")
    require(1e-9 <= tolerance < 1, "tolerance must be at least 1e-9, and below 1.")
    require(time_limit > 0, "time_limit must be a positive number of seconds.")
    require(least is None or target is not None, "least needs a target: the reliability to reach.")
    require(
        method != "exact" or not settings,
        f"The exact method takes no settings: {', '.join(settings)}.",
    )
    same_question = reference is None or (reference.problem, reference.target) == (problem, target)
    require(same_question, "reference is for another problem.")
    least = least or "cost"
    if method == "exact" or reference is None:
        with Clock(time_limit, progress) as clock:
            if target is None:
                reference = most_reliable(problem, tolerance, clock)
            else:
                reference = least_for_target(problem, target, least, tolerance, clock)
    if method == "exact":
        return reference

    design = search_design(problem, method, rng, target, least, **settings)
    bounds = "unreliability_bound", "target", "least", "least_bound"
    design = replace(
        design, reference=reference, **{name: getattr(reference, name) for name in bounds}
    )
    rival = "The optimum" if reference.proved else "The exact method's best design (not proved)"
    note = f"{rival} improves on this design by an MPI of {100 * design.mpi:z.4f}%."
    if target is not None:
        note = f"{rival} uses {reference.used[least]:.12g} of {least}."
    return replace(design, proved=design.gap <= tolerance, notes=(note,))


def shadow_prices(design: Design, extra: float, time_limit: float) -> pd.DataFrame:
    require(extra > 0, "extra must be positive, such as 0.1 for 10% more.")
    problem, limits = design.problem, design.problem.limits
    is_optimum = design.method == "exact" and design.target is None
    solved = [design if is_optimum else allocate(problem, time_limit=time_limit)]

    def gain(resource: str, limit: float) -> float:
        solved.append(allocate(problem.with_limits(**{resource: limit}), time_limit=time_limit))
        saved = solved[0].unreliability - solved[-1].unreliability
        return saved if saved > 1e-6 * solved[0].unreliability else 0.0

    rows = {}
    for resource, limit in limits.items():
        del solved[1:]
        if isinstance(problem, PartsProblem):
            price = gain(resource, limit + 1)
        else:
            n, r = design._arrays
            slopes = failure_and_gain(problem, n, problem._costs(n, -np.log(r)))[1]
            can_improve = 1 - r > (1 - problem._column("max_reliability")) * (1 + 1e-6)
            price = np.max(slopes * list(design.importance.values()) * can_improve) * (
                resource == "cost"
            )
        step = gain(resource, limit * (1 + extra))
        rows[resource] = limit, design.slack[resource], price, step, all(d.proved for d in solved)
    columns = ["limit", "slack", "shadow_price", "gain_from_extra", "proved"]
    return pd.DataFrame.from_dict(rows, "index", columns=columns)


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
    problem: Problem, budgets: Iterable[float], resource: str = "cost", **options: Any
) -> pd.DataFrame:
    """Solve the problem at each of several limits on one resource. `options` go to `allocate`.

    Returns `reliability`, `unreliability`, `upper_bound`, `proved` and `counts`, by budget.
    """
    designs = {b: allocate(problem.with_limits(**{resource: b}), **options) for b in budgets}
    columns = ["reliability", "unreliability", "upper_bound", "proved", "counts"]
    rows = [[getattr(design, column) for column in columns] for design in designs.values()]
    return pd.DataFrame(rows, pd.Index(list(designs), name=resource), columns)
