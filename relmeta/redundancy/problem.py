"""Liu and Qin's model of redundancy allocation. Start reading at `Formulas`.

From "A DE algorithm combined with Lévy flight for reliability redundancy allocation problems".

Subsystem i has nᵢ identical parts in parallel, each of reliability rᵢ. Choose every nᵢ and rᵢ to

    maximise     the system's reliability, given   Rᵢ = 1 − (1 − rᵢ)^nᵢ
    subject to   Σ vᵢ nᵢ²                               ≤ V     volume
                 Σ αᵢ (−T / ln rᵢ)^βᵢ (nᵢ + e^(nᵢ/4))   ≤ C     cost
                 Σ wᵢ nᵢ e^(nᵢ/4)                       ≤ W     weight

T is the mission time. `structure.py` combines the Rᵢ into the system's reliability, and
`heuristics.py` hands the problem to an optimiser.
"""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from .._common import Array, require, require_count
from .design import Design
from .structure import checked_paths, connect, is_list
from .system import MOST_PARTS, Model, System, require_number

RESOURCES = ("volume", "cost", "weight")
CONSTANTS = ["alpha", "beta", "volume", "weight"]
RANGES = ["min_reliability", "max_reliability", "max_count"]
LARGEST_SCALE = 1e4  # steps in a limit beyond this, which may be infinite, are shares of this
AT_THE_TOP = 1e-6  # a part whose 1 − r is within this share of the least allowed cannot improve


class Formulas(Model):
    """The paper's formulas, for all the subsystems at once.

    The last axis of the counts `n` and the reliabilities `r` runs over the subsystems, so one
    call can evaluate a whole population.
    """

    search_settings = {"penalty": 1e3}  # the paper's coefficient

    def __init__(self, problem: "RedundancyProblem") -> None:
        columns = [[getattr(s, key) for s in problem.subsystems] for key in CONSTANTS + RANGES]
        self.table = np.array(columns, dtype=float)
        self.alpha, self.beta, self.v, self.w, self.r_min, self.r_max, self.n_max = self.table
        self.T, self.budget = problem.mission_time, problem.cost
        self.limits = np.array([problem.volume, problem.cost, problem.weight], dtype=float)
        self.names, self.size = problem.names, len(problem.names)
        self.structure = connect(problem.names, problem.paths)

    def failure(self, n: Array, r: Array) -> Array:
        """Return q = 1 − R: a subsystem fails only if all its n parts do."""
        return (1 - r) ** n

    def volume(self, n: Array) -> Array:
        return self.v * n**2

    def weight(self, n: Array) -> Array:
        return self.w * n * np.exp(n / 4)

    def cost(self, n: Array, r: Array) -> Array:
        return self.cost_of_life(n, mean_life=-self.T / np.log(r))

    def cost_of_life(self, n: Array, mean_life: Array | float) -> Array:
        return self.alpha * mean_life**self.beta * (n + np.exp(n / 4))

    def unreliability(self, n: Array, r: Array) -> Array:
        """Return the chance Q that the system fails. Unlike R, it keeps its digits near R = 1."""
        return self.structure.unreliability(self.failure(n, r).T).T

    def used(self, n: Array, r: Array) -> Array:
        """Return the left sides of the three constraints, to set against `limits`."""
        uses = self.volume(n), self.cost(n, r), self.weight(n)
        return np.stack([use.sum(-1) for use in uses], axis=-1)

    # The paper's model ends here. The exact methods turn the cost formula round, and ask what a
    # sum of money buys.

    def hazard_for(self, n: Array, cost: Array) -> Array:
        """Return the −ln r that each subsystem's `cost` buys."""
        return (self.cost_of_life(n, self.T) / cost) ** (1 / self.beta)

    def cost_range(self, n: Array) -> tuple[Array, Array]:
        """Return each subsystem's cost with the worst parts allowed, and with the best."""
        return self.cost(n, self.r_min), self.cost(n, self.r_max)

    def failure_and_gain(self, n: Array, cost: Array) -> tuple[Array, Array]:
        """Return each subsystem's unreliability q at this cost, and −dq/d(cost)."""
        hazard = self.hazard_for(n, cost)
        q = (-np.expm1(-hazard)) ** n
        return q, q * n * hazard / (np.expm1(hazard) * self.beta * cost)

    # The rest is what `Model` asks of any problem.

    def failures(self, design: Design) -> Array:
        return self.failure(*_variables(design))

    def used_by(self, design: Design) -> Array:
        return self.used(*_variables(design))

    def allows(self, design: Design) -> bool:
        n, r = _variables(design)
        in_range = (self.r_min <= r) & (r <= self.r_max) & (n <= self.n_max)
        return bool(np.all(self.used(n, r) <= self.limits) and np.all(in_range))

    def bill(self, design: Design) -> list[tuple]:
        n, r = _variables(design)
        uses = self.volume(n), self.cost(n, r), self.weight(n)
        return list(zip(self.names, self.names, design.counts, r, *uses, strict=True))

    def step(self, resource: str, share: float) -> float:
        return share * min(self.limits[RESOURCES.index(resource)], LARGEST_SCALE)

    def marginal_price(self, design: Design, resource: str) -> float:
        if resource != "cost":
            return 0.0  # volume and weight buy nothing until a whole part fits
        n, r = _variables(design)
        _, gain = self.failure_and_gain(n, self.cost(n, r))
        can_improve = 1 - r > (1 - self.r_max) * (1 + AT_THE_TOP)
        return np.max(gain * list(design.importance.values()) * can_improve)


def _variables(design: Design) -> tuple[Array, Array]:
    return np.array(design.counts, dtype=float), np.array(design.reliabilities)


@dataclass(frozen=True)
class Subsystem:
    """n identical parts in parallel, each of reliability r, so that R = 1 − (1 − r)ⁿ.

    It takes a volume v n², a weight w n e^(n/4), and a cost α (−T / ln r)^β (n + e^(n/4)), where
    T is the mission time. At a constant hazard, −T / ln r is a part's mean life.

    Parameters
    ----------
    name : str
        What the problem's paths call it.
    alpha, beta : float
        α scales the cost, and β says how steeply it rises with a part's mean life.
    volume, weight : float
        The constants v and w.
    min_reliability, max_reliability : float
        The range from which r is chosen.
    max_count : int
        The largest n allowed: at most 100.

    Examples
    --------
    >>> Subsystem("pump", alpha=2.33e-5, beta=1.5, volume=1, weight=7).max_count
    10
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
        for key in *CONSTANTS, "min_reliability", "max_reliability":
            require_number(f"{where} {key}", getattr(self, key), zero=key in RESOURCES)
        ordered = self.min_reliability <= self.max_reliability < 1
        require(
            ordered, f"{where} min_reliability must be at most max_reliability, and that below 1."
        )
        require_count(f"{where} max_count", self.max_count)
        require(self.max_count <= MOST_PARTS, f"{where} max_count must be at most {MOST_PARTS}.")


@dataclass(frozen=True, repr=False)
class RedundancyProblem(System):
    """Liu and Qin's problem: the most reliable system within limits on volume, cost and weight.

    Choose a count nᵢ and a part reliability rᵢ for each subsystem, whose reliability is then
    1 − (1 − rᵢ)^nᵢ, subject to::

        Σ vᵢ nᵢ²                              ≤ volume
        Σ αᵢ (−T / ln rᵢ)^βᵢ (nᵢ + e^(nᵢ/4))  ≤ cost
        Σ wᵢ nᵢ e^(nᵢ/4)                      ≤ weight

    `allocate` solves it, and `read_problem` reads one from a file.

    Parameters
    ----------
    subsystems : sequence of Subsystem
        Each holds its own α, β, v and w, and its ranges of n and r.
    paths : sequence of sequences of names
        The system works while every subsystem on at least one path works.
        See `series`, `parallel` and `k_out_of_n`.
    volume, cost, weight : float
        The limits. Volume and weight may be infinite.
    mission_time : float
        T, the time for which the system must work.
    name : str
        A title for tables and figures.

    Examples
    --------
    >>> subsystems = [Subsystem(name, alpha=2e-5, beta=1.5, volume=2, weight=6) for name in "AB"]
    >>> problem = RedundancyProblem(subsystems, [["A", "B"]], volume=30, cost=100, weight=60)
    >>> design = problem.design(counts=[2, 3], reliabilities=[0.8, 0.7])
    >>> round(design.reliability, 5), design.used["volume"], design.feasible
    (0.93408, 26.0, True)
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
        subsystems = tuple(self.subsystems) if is_list(self.subsystems) else ()
        valid = subsystems and all(isinstance(each, Subsystem) for each in subsystems)
        require(valid, "Give some subsystems, as a list of rm.Subsystem.")
        require(isinstance(self.name, str), "The problem's name must be text in quotes.")
        require_number("mission_time", self.mission_time)
        for key, limit in self.limits.items():
            require_number(f"The {key} limit", limit, zero=True, infinite=key != "cost")
        for name, count in Counter(each.name for each in subsystems).items():
            require(count == 1, f"{count} subsystems are named {name!r}. Give each its own name.")
        # Tuples, so that the problem cannot change with the caller's lists.
        object.__setattr__(self, "subsystems", subsystems)
        object.__setattr__(self, "paths", checked_paths(self.paths))
        with np.errstate(over="ignore"):
            least = self.model.used(np.ones(len(subsystems)), self.model.r_min)
        for key, need, limit in zip(RESOURCES, least, self.model.limits, strict=True):
            require(
                need <= limit,
                f"No design meets the {key} limit of {limit:g}: one of the cheapest parts in each "
                f"subsystem already needs {need:.6g}. Raise the limit, or check the constants.",
            )

    @cached_property
    def names(self) -> tuple[str, ...]:
        """The subsystems' names, in the order that every design follows."""
        return tuple(subsystem.name for subsystem in self.subsystems)

    @cached_property
    def model(self) -> Formulas:
        """The problem as arrays and formulas, for the package's own solvers."""
        return Formulas(self)

    @property
    def limits(self) -> dict[str, float]:
        """The limits on volume, cost and weight, by name."""
        return {key: getattr(self, key) for key in RESOURCES}

    def with_limits(self, **limits: float) -> "RedundancyProblem":
        """Return the same problem with other `limits`: any of `volume`, `cost` and `weight`."""
        require(set(limits) <= set(RESOURCES), "The limits are volume, cost and weight.")
        return replace(self, **limits)  # type: ignore[arg-type]

    def design(self, counts: ArrayLike, reliabilities: ArrayLike | None = None) -> Design:
        """Evaluate a design of your own, whether or not it is within the limits.

        Parameters
        ----------
        counts : sequence of int
            The number of parts in each subsystem, in the order of `names`.
        reliabilities : sequence of float, optional
            The reliability of each subsystem's parts. By default a local search shares out the
            money among these counts.

        Returns
        -------
        Design
        """
        from ._continuous import best_reliabilities

        n, size = _as_numbers("counts", counts), len(self.names)
        require(n.shape == (size,), f"Give {size} counts and {size} reliabilities.")
        whole = np.isfinite(n) & (n == np.floor(n))
        require(np.all(whole & (n >= 1)), "Counts must be whole numbers, 1 or more.")
        if reliabilities is None:
            reliabilities = best_reliabilities(self.model, n)
        r = _as_numbers("reliabilities", reliabilities)
        require(r.shape == (size,), f"Give {size} counts and {size} reliabilities.")
        require(np.all((r > 0) & (r < 1)), "Reliabilities must lie between 0 and 1.")
        return Design(self, counts=tuple(map(int, n)), reliabilities=tuple(r.tolist()))

    def reliabilities_for(self, counts: ArrayLike, costs: ArrayLike) -> Array:
        """Return the part reliability r that each subsystem's share of the money buys.

        Parameters
        ----------
        counts : array_like
            The number of parts in each subsystem, along the last axis.
        costs : array_like
            What is spent on each subsystem, likewise.
        """
        hazard = self.model.hazard_for(_as_numbers("counts", counts), _as_numbers("costs", costs))
        return np.exp(-hazard)

    def _summary(self) -> tuple[str, pd.DataFrame, tuple[str, ...]]:
        table, ranges = pd.DataFrame(self.model.table.T, self.names, CONSTANTS + RANGES), ""
        if table[RANGES].nunique().max() == 1:
            low, high, count = table[RANGES].iloc[0]
            table, ranges = table[CONSTANTS], f"; {low:g} ≤ r ≤ {high:g}, n ≤ {count:g}"
        return self._heading(self.limits, self.paths, ranges), table, ()


def _as_numbers(name: str, values: ArrayLike) -> Array:
    try:
        numbers = np.asarray(values, dtype=float)
    except (TypeError, ValueError):
        numbers = np.array(np.nan)
    require(np.all(numbers >= 0), f"{name} must be numbers, one for each subsystem, none negative.")
    return numbers
