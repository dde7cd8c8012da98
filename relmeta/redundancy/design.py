"""A design, and what an engineer asks of it."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
from scipy.optimize import OptimizeResult

from .._common import Array, Summarised, require

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from .exact.solve import Problem


def mpi(reliability: float, other: float) -> float:
    """Return the maximum possible improvement (f − f_other) / (1 − f_other), as a fraction.

    It is the share of the other design's unreliability that this one removes.
    """
    require(0 <= other < 1 and 0 <= reliability <= 1, "Reliabilities must be from 0 to below 1.")
    return (reliability - other) / (1 - other)


@dataclass(frozen=True, repr=False)
class Design(Summarised):
    """The parts in each subsystem, in the problem's order of subsystems.

    Attributes
    ----------
    counts : tuple
    reliabilities : tuple
        In the paper's problems, the reliability chosen for each subsystem's parts.
    mixes : tuple of tuples
        From a catalogue, how many of each type of part each subsystem has.
    target, least, least_bound
        If the question was the least of a resource that reaches a target: that reliability,
        that resource, and an amount of it below which no design does.
    method : str
    unreliability_bound : float
        No design within the limits fails less often than this. Zero if nothing is known.
    proved : bool
        Whether this design is within the tolerance of that bound.
    ties : tuple of Design
        Designs with other counts that are as good, to the tolerance.
    notes : tuple of str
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
        return float(self.problem.unreliability(self._failures))

    @property
    def reliability(self) -> float:
        return 1 - self.unreliability

    @property
    def upper_bound(self) -> float:
        """A reliability that no design within the limits can pass."""
        return float(np.nextafter(1 - self.unreliability_bound, 1))

    @property
    def gap(self) -> float:
        """The largest share of this design's unreliability that any design could remove.

        With a `target`, it is the share of the resource that any design could save.
        """
        if self.least:
            return 1 - self.least_bound / self.used[self.least] if self.used[self.least] else 0.0
        return 1 - self.unreliability_bound / self.unreliability if self.unreliability else 0.0

    @property
    def mpi(self) -> float:
        """The reference design's improvement on this one; zero if there is no reference."""
        best = self.reference or self
        return 1 - best.unreliability / self.unreliability if self.unreliability else 0.0

    @property
    def used(self) -> dict[str, float]:
        """How much of each resource the design takes."""
        return self.problem._used_by(self)

    @property
    def slack(self) -> dict[str, float]:
        """Each limit less what is used of it."""
        used = self.used
        return {key: limit - used[key] for key, limit in self.problem.limits.items()}

    @property
    def feasible(self) -> bool:
        """Whether every limit and range is met, with no tolerance."""
        return self.problem._allows(self)

    @property
    def importance(self) -> dict[str, float]:
        """Each subsystem's Birnbaum importance, ∂R/∂Rᵢ."""
        slopes = self.problem._structure.importance(self._failures)
        return dict(zip(self.problem.names, map(float, slopes), strict=True))

    @property
    def parts(self) -> pd.DataFrame:
        """The bill of materials: one row for each type of part, with what those parts use."""
        resources = [f"{key} used" if key == "count" else key for key in self.problem.resources]
        columns = ["subsystem", "part", "count", "reliability", *resources]
        return pd.DataFrame(self.problem._bill(self), columns=columns)

    def to_frame(self) -> pd.DataFrame:
        """Return one row per subsystem.

        From a catalogue it has `criticality`: the share of the system's unreliability that
        would go if that subsystem were perfect.
        """
        table = pd.DataFrame(
            {"count": self.counts, "unreliability": self._failures}, self.problem.names
        )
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
        """Draw the block diagram."""
        from ..plots import block_diagram

        return block_diagram(self, ax)

    @cached_property
    def _failures(self) -> Array:
        return self.problem._failures_of(self)

    @property
    def _arrays(self) -> tuple[Array, Array]:
        return np.array(self.counts, dtype=float), np.array(self.reliabilities)

    def _summary(self) -> tuple[str, pd.DataFrame, tuple[str, ...]]:
        # Rounded, so that a slack of 10⁻¹¹ reads as 0.
        slack = ", ".join(f"{key} {round(left, 6):.4g}" for key, left in self.slack.items())
        heading = (
            f"{self.problem.name}, {self.method} design: reliability {self.reliability:.10f}, "
            f"unreliability {self.unreliability:.4e}.\nSlack: {slack or 'no limits'}"
        )
        heading += f". It uses {self.used[self.least]:.12g} of {self.least}" if self.least else ""
        broken = () if self.feasible else ("This design breaks a limit or a range.",)
        return heading, self.parts if self.mixes else self.to_frame(), (*broken, *self.notes)
