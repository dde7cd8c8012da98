"""Questions that are answered by solving a problem at one limit after another."""

from dataclasses import replace
from decimal import Decimal

import numpy as np
import pandas as pd

from .._common import require
from .design import Design
from .exact.clock import Clock, Progress
from .exact.solve import Problem, finished, solve
from .parts import PartsProblem


def allowed_unreliability(target: float) -> float:
    """Return 1 − target with all its digits, and room for a design that is exactly on it."""
    require(0 <= target <= 1, f"target must be a reliability, such as 0.98, not {target!r}.")
    return min(float(1 - Decimal(repr(float(target)))) * (1 + 1e-13), 1.0)


def most_reliable(problem: Problem, tolerance: float, clock: Clock) -> Design:
    design, bound = solve(problem, tolerance, clock)
    if design is None:
        require(
            not clock.stopped, f"{clock.stopped} before any design was found to fit the limits."
        )
        raise ValueError(f"No design meets all the limits at once.{_what_would_do(problem, clock)}")
    return finished(design, bound, tolerance, clock)


def _what_would_do(problem: Problem, clock: Clock) -> str:
    if not isinstance(problem, PartsProblem):
        return " Raise more than one of them."
    advice = ""
    for resource in problem.limits:
        freed = replace(problem, max_count=problem.need).with_limits(**{resource: np.inf})
        if start := solve(freed, 1e-6, clock, target=1.0).design:
            least = _cheapest(start, 1.0, resource, clock)[0].used[resource]
            advice += (
                f" With the others as they are, the least {resource} that would do is {least:.12g}."
            )
    return advice or " Raise more than one of them."


def _step(problem: Problem, resource: str, share: float) -> float:
    """Return the least difference in a resource that counts."""
    known = ", ".join(problem.resources)
    require(
        resource in problem.resources, f"There is no resource {resource!r}. Choose from: {known}."
    )
    if isinstance(problem, PartsProblem):
        return 1 / problem._scales[problem.resources.index(resource)]
    return share * min(problem.limits[resource], 1e4)


def _cheapest(design: Design, allowed: float, resource: str, clock: Clock) -> tuple[Design, float]:
    """Bisect on the limit, from a design that meets the target. Returns the best, and a bound."""
    step = _step(design.problem, resource, share=1e-6)
    too_little = -1  # in steps
    while not clock.stopped and (enough := round(design.used[resource] / step)) > too_little + 1:
        middle = (too_little + enough) // 2
        found = solve(design.problem, 1e-6, clock, {resource: middle * step}, allowed).design
        if found and found.unreliability <= allowed:
            design = found
        elif not clock.stopped:
            too_little = middle
    return design, min((too_little + 1) * step, design.used[resource])


def least_for_target(
    problem: Problem, target: float, resource: str, tolerance: float, clock: Clock
) -> Design:
    allowed = allowed_unreliability(target)
    _step(problem, resource, share=0)
    start = solve(problem, tolerance, clock, target=allowed).design
    if start is None or start.unreliability > allowed:
        require(
            not clock.stopped, f"{clock.stopped} before any design was found to reach {target}."
        )
        best = most_reliable(problem, tolerance, clock)
        most = f"{best.reliability:.12g}" + ("" if best.proved else ", as far as the search got")
        raise ValueError(
            f"The target {target} is out of reach. The most that the limits allow is {most}."
        )
    design, bound = _cheapest(start, allowed, resource, clock)
    stopped = clock.stopped
    if not stopped:  # of the designs that use this little, take the most reliable
        rival = solve(problem, tolerance, clock, {resource: design.used[resource]}).design
        design = min(rival or design, design, key=lambda each: each.unreliability)
    note = f"Proved: no design that reaches {target} uses less {resource}."
    if stopped:
        note = (
            f"{stopped} before the proof was complete. A design that reaches {target} might need "
            f"as little {resource} as {bound:.6g}."
        )
    question = {"target": target, "least": resource, "least_bound": bound}
    return replace(design, method="exact", proved=not stopped, ties=(), notes=(note,), **question)  # type: ignore[arg-type]


def front(
    problem: Problem, resource: str = "cost", time_limit: float = 60.0, progress: Progress = True
) -> pd.DataFrame:
    """Return every design that no other beats in both reliability and one resource.

    The problem's limits still hold. The work goes down from the most reliable design, so if it
    is cut off the cheapest are missing, and ``attrs["complete"]`` is False. The paper's problems
    have a continuous front, which is sampled at steps of a thirtieth of the limit.

    Returns
    -------
    pandas.DataFrame
        Indexed by the amount used, least first: `reliability`, `unreliability`, `upper_bound`,
        `proved` and the `design` itself.
    """
    step = _step(problem, resource, share=1 / 30)
    with Clock(time_limit, progress) as clock:
        designs = [most_reliable(problem, 1e-6, clock)]
        while not clock.stopped:
            design, bound = solve(
                problem, 1e-6, clock, {resource: designs[-1].used[resource] - step}
            )
            if design is None:
                break
            # A cheaper design that is as good takes the dearer one's place.
            if design.unreliability <= designs[-1].unreliability * (1 + 1e-12):
                designs.pop()
            designs.append(finished(design, bound, 1e-6, clock))
    designs.reverse()
    columns = ["reliability", "unreliability", "upper_bound", "proved"]
    rows = [[*(getattr(design, name) for name in columns), design] for design in designs]
    amounts = pd.Index([design.used[resource] for design in designs], name=resource)
    table = pd.DataFrame(rows, amounts, [*columns, "design"])
    table.attrs["complete"] = not clock.stopped
    return table
