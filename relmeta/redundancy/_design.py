"""A design, and what an engineer asks of it."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
from scipy.optimize import OptimizeResult

from .._common import Array, Summarised, require
from ._continuous import failure_and_gain
from ._problem import RESOURCES, RedundancyProblem

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def mpi(reliability: float, other: float) -> float:
    """Return the maximum possible improvement (f − f_other) / (1 − f_other), as a fraction.

    It is the share of the other design's unreliability that this one removes.
    """
    require(0 <= other < 1 and 0 <= reliability <= 1, "Reliabilities must be from 0 to below 1.")
    return (reliability - other) / (1 - other)


@dataclass(frozen=True, repr=False)
class Design(Summarised):
    """Counts and part reliabilities, in the problem's order of subsystems.

    Attributes
    ----------
    counts, reliabilities : tuple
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

    problem: RedundancyProblem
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

    @cached_property
    def unreliability(self) -> float:
        """The chance of failing the mission, computed directly and not as 1 − R."""
        return float(self.problem._unreliability(*self._arrays))

    @property
    def reliability(self) -> float:
        return 1 - self.unreliability

    @property
    def upper_bound(self) -> float:
        """A reliability that no design within the limits can pass."""
        return float(np.nextafter(1 - self.unreliability_bound, 1))

    @property
    def gap(self) -> float:
        """The largest share of this design's unreliability that any design could remove."""
        return 1 - self.unreliability_bound / self.unreliability if self.unreliability else 0.0

    @property
    def mpi(self) -> float:
        """The reference design's improvement on this one; zero if there is no reference."""
        best = self.reference or self
        return 1 - best.unreliability / self.unreliability if self.unreliability else 0.0

    @property
    def slack(self) -> dict[str, float]:
        """Each limit less what is used of it."""
        left = self.problem._limits - self.problem._used(*self._arrays)
        return dict(zip(RESOURCES, left.tolist(), strict=True))

    @property
    def feasible(self) -> bool:
        """Whether every limit and range is met, with no tolerance."""
        (n, r), column = self._arrays, self.problem._column
        in_range = (column("min_reliability") <= r) & (r <= column("max_reliability"))
        return bool(min(self.slack.values()) >= 0 and np.all(in_range & (n <= column("max_count"))))

    @property
    def importance(self) -> dict[str, float]:
        """Each subsystem's Birnbaum importance, ∂R/∂Rᵢ."""
        n, r = self._arrays
        slopes = self.problem._structure.importance((1 - r) ** n)
        return dict(zip(self.problem.names, map(float, slopes), strict=True))

    def to_frame(self) -> pd.DataFrame:
        """Return one row per subsystem."""
        n, r = self._arrays
        columns = {
            "count": self.counts,
            "part_reliability": r,
            "unreliability": (1 - r) ** n,
            "cost": self.problem._costs(n, -np.log(r)),
            "importance": list(self.importance.values()),
        }
        return pd.DataFrame(columns, index=self.problem.names)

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
            `shadow_price` is the reliability gained per unit of a small increase. It is zero
            for volume and weight, which buy nothing until a whole part fits; so `gain_from_extra`
            gives what the optimum gains from the larger step, and `proved` whether both were.
        """
        from ._allocate import allocate

        require(extra > 0, "extra must be positive, such as 0.1 for 10% more.")
        problem, (n, r) = self.problem, self._arrays
        gains = failure_and_gain(problem, n, problem._costs(n, -np.log(r)))[1]
        can_improve = 1 - r > (1 - problem._column("max_reliability")) * (1 + 1e-6)
        price = np.max(gains * list(self.importance.values()) * can_improve)
        best = self if self.method == "exact" else allocate(problem, time_limit=time_limit)
        raised = [
            allocate(problem.with_limits(**{key: limit * (1 + extra)}), time_limit=time_limit)
            for key, limit in problem.limits.items()
        ]
        columns = {
            "limit": problem._limits,
            "slack": list(self.slack.values()),
            "shadow_price": [0.0, price, 0.0],
            "gain_from_extra": [
                best.unreliability - d.unreliability
                if d.unreliability < best.unreliability * (1 - 1e-6)
                else 0.0
                for d in raised
            ],
            "proved": [best.proved and design.proved for design in raised],
        }
        return pd.DataFrame(columns, index=RESOURCES)

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the block diagram."""
        from ..plots import block_diagram

        return block_diagram(self, ax)

    @property
    def _arrays(self) -> tuple[Array, Array]:
        return np.array(self.counts, dtype=float), np.array(self.reliabilities)

    def _summary(self) -> tuple[str, pd.DataFrame, tuple[str, ...]]:
        # Rounded, so that a slack of 10⁻¹¹ reads as 0.
        slack = ", ".join(f"{key} {round(left, 6):.4g}" for key, left in self.slack.items())
        heading = (
            f"{self.problem.name}, {self.method} design: reliability {self.reliability:.10f}, "
            f"unreliability {self.unreliability:.4e}.\nSlack: {slack}"
        )
        broken = () if self.feasible else ("This design breaks a limit or a range.",)
        return heading, self.to_frame(), (*broken, *self.notes)
