"""`allocate`: one entry point for the exact method and the heuristics."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any

import pandas as pd

from .._common import Seed, Summarised, require, require_numbers
from ..optimize import as_method
from ._questions import least_for_target, most_reliable, require_problem, require_resource, table_of
from .design import Design
from .exact.clock import Clock, Progress, require_time_limit
from .exact.solve import TOLERANCE, Problem
from .heuristics import search_design
from .structure import is_list
from .system import require_number

LEAST_TOLERANCE = 1e-9  # a finer one would be lost in the rounding of the bounds


def allocate(
    problem: Problem,
    method: Any = "exact",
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
        From `read_parts` or `read_problem`, or made in code.
    method : str, (str, dict) or function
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
        Always within the limits. Its `gap` says how far from optimal it could be, and a
        heuristic's `mpi` how far it is from the exact method's design.

    Examples
    --------
    >>> import relmeta as rm
    >>> design = rm.allocate(rm.datasets.load("bridge"))
    >>> design.counts, round(design.reliability, 8), design.proved
    ((3, 3, 2, 4, 1), 0.99988964, True)
    """
    require_problem(problem)
    if method != "exact":
        as_method(method, others=["exact"])  # so that a wrong one is refused before the long part
    require_numbers(tolerance=tolerance)
    tolerance = float(tolerance)
    require(LEAST_TOLERANCE <= tolerance < 1, "tolerance must be at least 1e-9, and below 1.")
    require_time_limit(time_limit)
    require(least is None or target is not None, "least needs a target: the reliability to reach.")
    if method == "exact" and settings:
        raise ValueError(f"The exact method takes no settings: {', '.join(settings)}.")
    if reference is not None:
        require(isinstance(reference, Design), "reference must be a design from rm.allocate.")
        same_question = (reference.problem, reference.target) == (problem, target)
        require(same_question, "reference is for another problem.")
    least = least or "cost"
    if target is not None:
        require_resource(problem, least)
    if method == "exact" or reference is None:
        with Clock(time_limit, progress) as clock:
            if target is None:
                reference = most_reliable(problem, tolerance, clock)
            else:
                reference = least_for_target(problem, target, least, tolerance, clock)
    if method == "exact":
        return reference

    design = search_design(problem, method, rng, target, least, **settings)
    return beside_reference(design, reference, tolerance)


def beside_reference(design: Design, reference: Design, tolerance: float = TOLERANCE) -> Design:
    """Judge a heuristic's design by the exact method's answer to the same question."""
    design = replace(design, reference=reference, unreliability_bound=reference.unreliability_bound)
    rival = "The optimum" if reference.proved else "The exact method's best design (not proved)"
    if reference.least is None:
        note = f"{rival} improves on this design by an MPI of {100 * design.mpi:z.4f}%."
    else:
        design = replace(design, target=reference.target, least=reference.least)
        design = replace(design, least_bound=reference.least_bound)
        note = f"{rival} uses {reference.used[reference.least]:.12g} of {reference.least}."
    return replace(design, proved=design.gap <= tolerance, notes=(note,))


def shadow_prices(design: Design, extra: float, time_limit: float) -> pd.DataFrame:
    """See `Design.shadow_prices`."""
    require_numbers(extra=extra)
    require(extra > 0, "extra must be positive, such as 0.1 for 10% more.")
    problem = design.problem
    is_optimum = design.method == "exact" and design.target is None
    optimum = design if is_optimum else allocate(problem, time_limit=time_limit)

    def gain(resource: str, limit: float) -> tuple[float, bool]:
        """Return what the optimum gains from another limit, and whether that is proved."""
        richer = allocate(problem.with_limits(**{resource: limit}), time_limit=time_limit)
        saved = optimum.unreliability - richer.unreliability
        return saved if saved > TOLERANCE * optimum.unreliability else 0.0, richer.proved

    rows = {}
    for resource, limit in problem.limits.items():
        slope = problem.model.marginal_price(design, resource)
        price, price_proved = gain(resource, limit + 1) if slope is None else (slope, True)
        step, step_proved = gain(resource, limit * (1 + extra))
        proved = optimum.proved and price_proved and step_proved
        rows[resource] = limit, design.slack[resource], price, step, proved
    columns = ["limit", "slack", "shadow_price", "gain_from_extra", "proved"]
    return pd.DataFrame.from_dict(rows, orient="index", columns=columns)


@dataclass(frozen=True, repr=False)
class Proof(Summarised):
    """What `prove` found. It is true, in an `if`, when the proof holds.

    Attributes
    ----------
    holds : bool
        Whether the design is proved optimal.
    reason : str
        The verdict in words.
    better : Design or None
        A design that beats it, if one was found.
    """

    holds: bool
    reason: str
    better: Design | None = None

    def __bool__(self) -> bool:
        return self.holds

    def _summary(self) -> tuple[str, None, tuple[str, ...]]:
        return self.reason, None, ()


def prove(design: Design, tolerance: float = 1e-6, time_limit: float = 60.0) -> Proof:
    """Try to prove that a design is optimal, by solving its problem exactly.

    Parameters
    ----------
    design : Design
        From a heuristic, or from a problem's `design` method.
    tolerance : float
        The claim is that no design has less unreliability than (1 − tolerance) times this one's.
    time_limit : float
        Seconds for the exact method.

    Returns
    -------
    Proof
    """
    require(isinstance(design, Design), "design must come from rm.allocate or problem.design.")
    require_number("tolerance", tolerance, zero=True)
    if not design.feasible:
        return Proof(False, "Not proved: the design breaks a limit or a range.")
    finer = max(tolerance / 10, LEAST_TOLERANCE)  # so that the solver's own gap does not decide
    best = allocate(design.problem, tolerance=finer, time_limit=time_limit)
    level = design.unreliability * (1 - tolerance)
    if best.unreliability_bound >= level:
        return Proof(True, f"Proved: no design is better by more than a share of {tolerance:g}.")
    if best.unreliability < level:
        share = 1 - best.unreliability / design.unreliability
        return Proof(False, f"Disproved: another design fails {100 * share:.3g}% less often.", best)
    reason = "Not proved: no better design was found, but the bound leaves room for one."
    return Proof(False, reason)


def budget_curve(
    problem: Problem, budgets: Iterable[float], resource: str = "cost", **options: Any
) -> pd.DataFrame:
    """Solve the problem at each of several limits on one resource.

    Parameters
    ----------
    problem : PartsProblem or RedundancyProblem
        Its other limits stay as they are.
    budgets : iterable of float
        The limits to try.
    resource : str
        What they are limits on.
    **options
        For `allocate`.

    Returns
    -------
    pandas.DataFrame
        `reliability`, `unreliability`, `upper_bound`, `proved` and `counts`, by budget.
    """
    require_problem(problem)
    require_resource(problem, resource)
    require(is_list(budgets), f"budgets must be a list of limits, not {budgets!r}.")
    problems = [problem.with_limits(**{resource: budget}) for budget in budgets]
    designs = {each.limits[resource]: allocate(each, **options) for each in problems}
    table = table_of(list(designs.values()), pd.Index(list(designs), name=resource))
    return table.assign(counts=[design.counts for design in designs.values()])
