"""A design, and what an engineer asks of it."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
from scipy.optimize import OptimizeResult

from .._common import Array, Summarised, require, require_numbers

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from .exact.solve import Problem


def mpi(reliability: float, other: float) -> float:
    """Return the maximum possible improvement (f − f_other) / (1 − f_other), as a fraction.

    It is the share of the other design's unreliability that this one removes: 0 if they are as
    good as each other, 1 if this one never fails, and negative if it is the worse.

    Parameters
    ----------
    reliability : float
        f, the reliability of the design that is being judged.
    other : float
        f_other, that of the design it is compared with. It must be below 1.

    Examples
    --------
    >>> round(mpi(0.99, other=0.96), 6)
    0.75
    """
    require_numbers(reliability=reliability, other=other)
    require(0 <= other < 1 and 0 <= reliability <= 1, "Reliabilities must be from 0 to below 1.")
    return (reliability - other) / (1 - other)


@dataclass(frozen=True, repr=False)
class Design(Summarised):
    """The parts in each subsystem, in the problem's order of subsystems.

    It comes from `allocate`, or from a problem's `design` method.

    Attributes
    ----------
    problem : RedundancyProblem or PartsProblem
        What this is a design for.
    counts : tuple of int
        The number of parts in each subsystem.
    reliabilities : tuple of float
        In the paper's problems, the reliability chosen for each subsystem's parts.
    mixes : tuple of tuples
        From a catalogue, how many of each type of part each subsystem has.
    target, least, least_bound
        If the question was the least of a resource that reaches a target: that reliability,
        that resource, and an amount of it below which no design does.
    method : str
        "exact", the heuristic's name, or "given" for a design of your own.
    unreliability_bound : float
        No design within the limits fails less often than this. Zero if nothing is known.
    proved : bool
        Whether this design's `gap` is within the tolerance.
    ties : tuple of Design
        Designs with other counts that are as good, to the tolerance.
    notes : tuple of str
        What was proved, or why the search stopped.
    reference : Design or None
        For a heuristic's design, what the exact method found.
    search : scipy.optimize.OptimizeResult or None
        The heuristic's own result.
    progress : pandas.DataFrame or None
        The exact method's `best` unreliability and its `bound`, round by round.
    """

    problem: "Problem"
    counts: tuple[int, ...]
    reliabilities: tuple[float, ...]
    method: str = "given"
    unreliability_bound: float = 0.0
    proved: bool = False
    ties: tuple["Design", ...] = ()
    notes: tuple[str, ...] = ()
    reference: "Design | None" = None
    search: OptimizeResult | None = field(default=None, compare=False)
    progress: pd.DataFrame | None = field(default=None, compare=False)
    mixes: tuple[tuple[int, ...], ...] = ()
    target: float | None = None
    least: str | None = None
    least_bound: float = 0.0

    @cached_property
    def unreliability(self) -> float:
        """The chance of failing the mission, computed directly and not as 1 − R."""
        return float(self.problem.model.structure.unreliability(self._failures))

    @property
    def reliability(self) -> float:
        """The chance R that the system works for the whole mission."""
        return 1 - self.unreliability

    @property
    def upper_bound(self) -> float:
        """A reliability that no design within the limits can pass."""
        return float(np.nextafter(1 - self.unreliability_bound, 1))

    @property
    def gap(self) -> float:
        """How far from optimal this design could still be, from 0 to 1.

        It is 1 − `unreliability_bound` / `unreliability`: the largest share of this design's
        unreliability that any design within the limits could remove. So 0 is optimal, and 1 means
        that no bound is known. With a `target` it is 1 − `least_bound` / the amount used: the
        largest share of that resource which any design could save.
        """
        if self.least:
            return 1 - self.least_bound / self.used[self.least] if self.used[self.least] else 0.0
        return 1 - self.unreliability_bound / self.unreliability if self.unreliability else 0.0

    @property
    def mpi(self) -> float:
        """The maximum possible improvement of the `reference` design on this one, as a fraction.

        It is (R_reference − R) / (1 − R): the share of this design's unreliability that the exact
        method's design removes. So 0.25 means that the reference fails a quarter less often. It
        is 0 if there is no reference, and negative if this design is the more reliable. `gap`
        compares with a bound, and this with a design that exists.
        """
        best = self.reference or self
        return 1 - best.unreliability / self.unreliability if self.unreliability else 0.0

    @property
    def used(self) -> dict[str, float]:
        """How much of each resource the design takes."""
        amounts = self.problem.model.used_by(self).tolist()
        return dict(zip(self.problem.resources, amounts, strict=True))

    @property
    def slack(self) -> dict[str, float]:
        """Each limit less what is used of it."""
        used = self.used
        return {key: float(limit - used[key]) for key, limit in self.problem.limits.items()}

    @property
    def feasible(self) -> bool:
        """Whether every limit and range is met, with no tolerance."""
        return self.problem.model.allows(self)

    @property
    def importance(self) -> dict[str, float]:
        """Each subsystem's Birnbaum importance, ∂R/∂Rᵢ."""
        slopes = self.problem.model.structure.importance(self._failures)
        return dict(zip(self.problem.names, map(float, slopes), strict=True))

    @property
    def parts(self) -> pd.DataFrame:
        """The bill of materials: one row for each type of part, with what those parts use."""
        resources = [f"{key} used" if key == "count" else key for key in self.problem.resources]
        columns = ["subsystem", "part", "count", "reliability", *resources]
        return pd.DataFrame(self.problem.model.bill(self), columns=columns)

    def to_frame(self) -> pd.DataFrame:
        """Return one row per subsystem, with its `count`, `unreliability` and `importance`.

        In the paper's problems it also has `part_reliability` and `cost`.
        From a catalogue it has `criticality`: the share of the system's unreliability that
        would go if that subsystem were perfect.
        """
        columns = {"count": self.counts, "unreliability": self._failures}
        table = pd.DataFrame(columns, index=self.problem.names)
        importance = np.array(list(self.importance.values()))
        if self.mixes:
            shares = importance * self._failures / (self.unreliability or 1)
            return table.assign(importance=importance, criticality=shares)
        table.insert(1, "part_reliability", self.reliabilities)
        return table.assign(cost=self.parts["cost"].to_numpy(), importance=importance)

    def shadow_prices(self, extra: float = 0.1, time_limit: float = 10.0) -> pd.DataFrame:
        """Return what each limit costs in reliability.

        Parameters
        ----------
        extra : float
            The share by which each limit in turn is raised, and the problem solved again.
        time_limit : float
            Seconds for each of those solves.

        Returns
        -------
        pandas.DataFrame
            `shadow_price` is the reliability gained per unit. From a catalogue, that is what
            one more unit buys. In the paper's problems it is for a small increase, and so is zero
            for volume and weight, which buy nothing until a whole part fits. `gain_from_extra`
            is what the optimum gains from the larger step, and `proved` whether all were.
        """
        from ._allocate import shadow_prices

        return shadow_prices(self, extra, time_limit)

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the block diagram, on `ax` or in a new figure, and return the axes."""
        from ..plots import block_diagram

        return block_diagram(self, ax)

    @cached_property
    def _failures(self) -> Array:
        return self.problem.model.failures(self)

    def _summary(self) -> tuple[str, pd.DataFrame, tuple[str, ...]]:
        # Rounded, so that a slack of 10⁻¹¹ reads as 0.
        slack = ", ".join(f"{key} {round(left, 6):.4g}" for key, left in self.slack.items())
        heading = (
            f"{self.problem.name}, {self.method} design: reliability {self.reliability:.10f}, "
            f"unreliability {self.unreliability:.4e}.\nSlack: {slack or 'no limits'}"
        )
        if self.least:
            heading += f". It uses {self.used[self.least]:.12g} of {self.least}"
        broken = () if self.feasible else ("This design breaks a limit or a range.",)
        return heading, self.parts if self.mixes else self.to_frame(), (*broken, *self.notes)
