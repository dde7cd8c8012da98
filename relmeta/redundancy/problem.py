"""The statement of a redundancy allocation problem.

After Liu and Qin, "A DE algorithm combined with Lévy flight for reliability redundancy
allocation problems".
"""

from collections import Counter
from collections.abc import Sequence
from dataclasses import asdict, dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from .._common import Array, require, require_count
from .design import Design
from .system import MOST_PARTS, System, require_number

RESOURCES = ("volume", "cost", "weight")


@dataclass(frozen=True)
class Subsystem:
    """n identical parts in parallel, each of reliability r, so that R = 1 − (1 − r)ⁿ.

    It uses a volume `volume` · n², a weight `weight` · n e^(n/4), and a cost
    `alpha` · (−T / ln r)^`beta` · (n + e^(n/4)), where T is the mission time.
    """

    name: str
    alpha: float
    beta: float
    volume: float
    weight: float
    min_reliability: float = 0.5
    max_reliability: float = 0.999999
    max_count: int = 10

    def __post_init__(self) -> None:
        named = isinstance(self.name, str) and self.name.strip()
        require(named, f"A subsystem's name must be text in quotes, not {self.name!r}.")
        where = f"Subsystem {self.name}:"
        for key in "alpha", "beta", "volume", "weight", "min_reliability", "max_reliability":
            require_number(f"{where} {key}", getattr(self, key), zero=key in RESOURCES)
        require(
            self.min_reliability <= self.max_reliability < 1,
            f"{where} min_reliability must be at most max_reliability, and that below 1.",
        )
        require_count(f"{where} max_count", self.max_count)
        require(self.max_count <= MOST_PARTS, f"{where} max_count must be at most {MOST_PARTS}.")


@dataclass(frozen=True, repr=False)
class RedundancyProblem(System):
    """Maximise a system's reliability within limits on volume, cost and weight.

    Parameters
    ----------
    subsystems : sequence of Subsystem
    paths : sequence of sequences of names
        The system works while every subsystem on at least one path works.
        See `series`, `parallel` and `k_out_of_n`.
    volume, cost, weight : float
        The limits. Volume and weight may be infinite.
    mission_time : float
    name : str
    """

    subsystems: Sequence[Subsystem]
    paths: Sequence[Sequence[str]]
    volume: float
    cost: float
    weight: float
    mission_time: float = 1000.0
    name: str = "System"
    resources = RESOURCES

    def __post_init__(self) -> None:
        parts = tuple(self.subsystems)
        require(parts and all(isinstance(s, Subsystem) for s in parts), "Give some subsystems.")
        require(isinstance(self.name, str), "The problem's name must be text in quotes.")
        require_number("mission_time", self.mission_time)
        for key in RESOURCES:
            require_number(f"The {key} limit", getattr(self, key), True, infinite=key != "cost")
        for name, count in Counter(s.name for s in parts).items():
            require(count == 1, f"{count} subsystems are named {name!r}. Give each its own name.")
        vars(self).update(subsystems=parts)
        self._connect(self.paths)
        with np.errstate(over="ignore"):
            least = self._used(np.ones(len(parts)), self._column("min_reliability"))
        for key, need, limit in zip(RESOURCES, least, self._limits, strict=True):
            require(
                need <= limit,
                f"No design meets the {key} limit of {limit:g}: one of the cheapest parts in each "
                f"subsystem already needs {need:.6g}. Raise the limit, or check the constants.",
            )

    @cached_property
    def names(self) -> tuple[str, ...]:
        return tuple(subsystem.name for subsystem in self.subsystems)

    @property
    def limits(self) -> dict[str, float]:
        return {key: getattr(self, key) for key in RESOURCES}

    def with_limits(self, **limits: float) -> "RedundancyProblem":
        """Return the same problem with another `volume`, `cost` or `weight`."""
        require(set(limits) <= set(RESOURCES), "The limits are volume, cost and weight.")
        return replace(self, **limits)  # type: ignore[arg-type]

    def design(self, counts: ArrayLike, reliabilities: ArrayLike | None = None) -> Design:
        """Evaluate a design of your own, whether or not it is within the limits.

        Without `reliabilities`, a local search shares out the money among these counts.
        """
        from ._continuous import feasible_reliabilities, polish, spend_budget

        if reliabilities is None:
            n = np.array(self.design(counts, [0.5] * len(self.names)).counts, dtype=float)
            evenly = spend_budget(self, n, self._cost_range(n)[0] + self.cost)
            affordable = self._cost_range(n)[0].sum() < self.cost
            reliabilities = (
                feasible_reliabilities(self, n, polish(self, n, evenly))
                if affordable
                else self._column("min_reliability")
            )
        n, r = np.asarray(counts, dtype=float), np.asarray(reliabilities, dtype=float)
        size = len(self.names)
        require(n.shape == r.shape == (size,), f"Give {size} counts and {size} reliabilities.")
        require(np.all((n >= 1) & (n == np.floor(n))), "Counts must be whole numbers, 1 or more.")
        require(np.all((r > 0) & (r < 1)), "Reliabilities must lie between 0 and 1.")
        return Design(self, tuple(map(int, n)), tuple(r.tolist()))

    def reliabilities_for(self, counts: ArrayLike, costs: ArrayLike) -> Array:
        """Return the part reliability that each subsystem's share of the money buys."""
        return np.exp(-self._hazard_for(np.asarray(counts, dtype=float), np.asarray(costs)))

    @cached_property
    def _columns(self) -> dict[str, Array]:
        rows = [asdict(subsystem) for subsystem in self.subsystems]
        return {key: np.array([row[key] for row in rows], float) for key in list(rows[0])[1:]}

    def _column(self, key: str) -> Array:
        return self._columns[key]

    @cached_property
    def _limits(self) -> Array:
        return np.array(list(self.limits.values()), dtype=float)

    def _volumes(self, n: Array) -> Array:
        return self._column("volume") * n**2

    def _weights(self, n: Array) -> Array:
        return self._column("weight") * n * np.exp(n / 4)

    def _costs(self, n: Array, hazard: Array) -> Array:
        """Return each subsystem's cost, where a part's `hazard` is −ln r."""
        life = self.mission_time / hazard
        return self._column("alpha") * life ** self._column("beta") * (n + np.exp(n / 4))

    def _hazard_for(self, n: Array, cost: Array) -> Array:
        """Return the −ln r that each subsystem's `cost` buys."""
        return (self._costs(n, np.ones(1)) / cost) ** (1 / self._column("beta"))

    def _cost_range(self, n: Array) -> tuple[Array, Array]:
        least, most = (-np.log(self._column(key)) for key in ("min_reliability", "max_reliability"))
        return self._costs(n, least), self._costs(n, most)

    def _used(self, n: Array, r: Array) -> Array:
        parts = self._volumes(n), self._costs(n, -np.log(r)), self._weights(n)
        return np.stack([part.sum(-1) for part in parts], axis=-1)

    def _unreliability(self, n: Array, r: Array) -> Array:
        return self._structure.unreliability(((1 - r) ** n).T).T

    def _failures_of(self, design: Design) -> Array:
        return (1 - np.array(design.reliabilities)) ** np.array(design.counts, dtype=float)

    def _used_by(self, design: Design) -> dict[str, float]:
        return dict(zip(RESOURCES, self._used(*design._arrays).tolist(), strict=True))

    def _allows(self, design: Design) -> bool:
        (n, r), column = design._arrays, self._column
        in_range = (column("min_reliability") <= r) & (r <= column("max_reliability"))
        return bool(
            min(design.slack.values()) >= 0 and np.all(in_range & (n <= column("max_count")))
        )

    def _bill(self, design: Design) -> list[tuple]:
        n, r = design._arrays
        uses = self._volumes(n), self._costs(n, -np.log(r)), self._weights(n)
        return list(zip(self.names, self.names, design.counts, r, *uses, strict=True))

    def _summary(self) -> tuple[str, pd.DataFrame, tuple[str, ...]]:
        table, ranges = pd.DataFrame(self._columns, index=self.names), ""
        if table.iloc[:, 4:].nunique().max() == 1:
            low, high, count = table.iloc[0, 4:]
            table, ranges = table.iloc[:, :4], f"; {low:g} ≤ r ≤ {high:g}, n ≤ {count:g}"
        return self._heading(self.limits, ranges), table, ()
