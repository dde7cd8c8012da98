"""The statement of a redundancy allocation problem.

After Liu and Qin, "A DE algorithm combined with Lévy flight for reliability redundancy
allocation problems".
"""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import asdict, dataclass, field, replace
from functools import cached_property
from numbers import Real
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from .._common import Array, Summarised, require, require_count
from ._structure import MOST_PATHS, TOO_LARGE, Structure

if TYPE_CHECKING:
    from ._design import Design

RESOURCES = ("volume", "cost", "weight")
MOST_SUBSYSTEMS = 500
MOST_PARTS = 100


def _require_number(name: str, value: Any, zero: bool = False, infinite: bool = False) -> None:
    number = isinstance(value, Real) and not isinstance(value, bool)
    valid = number and (value >= 0 if zero else value > 0) and (infinite or value < np.inf)
    require(
        valid, f"{name} must be a number {'of 0 or more' if zero else 'above 0'}, not {value!r}."
    )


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
            _require_number(f"{where} {key}", getattr(self, key), zero=key in RESOURCES)
        require(
            self.min_reliability <= self.max_reliability < 1,
            f"{where} min_reliability must be at most max_reliability, and that below 1.",
        )
        require_count(f"{where} max_count", self.max_count)
        require(self.max_count <= MOST_PARTS, f"{where} max_count must be at most {MOST_PARTS}.")


@dataclass(frozen=True, repr=False)
class RedundancyProblem(Summarised):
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
    _structure: Structure = field(init=False, compare=False)

    def __post_init__(self) -> None:
        parts = tuple(self.subsystems)
        require(parts and all(isinstance(s, Subsystem) for s in parts), "Give some subsystems.")
        require(len(parts) <= MOST_SUBSYSTEMS, f"The most subsystems allowed is {MOST_SUBSYSTEMS}.")
        require(isinstance(self.name, str), "The problem's name must be text in quotes.")
        _require_number("mission_time", self.mission_time)
        for key in RESOURCES:
            _require_number(f"The {key} limit", getattr(self, key), True, infinite=key != "cost")
        for name, count in Counter(s.name for s in parts).items():
            require(count == 1, f"{count} subsystems are named {name!r}. Give each its own name.")
        vars(self).update(subsystems=parts)
        paths = self._checked(self.paths)
        structure = Structure(frozenset(map(self.names.index, path)) for path in paths)
        vars(self).update(paths=paths, _structure=structure)
        needed = frozenset[int]().union(*structure.paths)
        for i, name in enumerate(self.names):
            require(
                i in needed,
                f"Subsystem {name} is on no minimal path, so it never matters. Check the paths.",
            )
        with np.errstate(over="ignore"):
            least = self._used(np.ones(len(parts)), self._column("min_reliability"))
        for key, need, limit in zip(RESOURCES, least, self._limits, strict=True):
            require(
                need <= limit,
                f"No design meets the {key} limit of {limit:g}: one of the cheapest parts in each "
                f"subsystem already needs {need:.6g}. Raise the limit, or check the constants.",
            )

    def _checked(self, paths: Any) -> tuple[tuple[str, ...], ...]:
        def is_list(value: object) -> bool:
            return isinstance(value, Iterable) and not isinstance(value, str | dict) and bool(value)

        shape = 'paths must be a list of lists of names, such as [["A", "B"], ["C"]].'
        require(is_list(paths) and all(map(is_list, paths)), shape)
        require(len(paths) <= MOST_PATHS, TOO_LARGE)
        for name in (name for path in paths for name in path if name not in self.names):
            known = ", ".join(self.names)
            raise ValueError(f"A path names an unknown subsystem, {name!r}. Known: {known}.")
        return tuple(map(tuple, paths))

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

    def design(self, counts: ArrayLike, reliabilities: ArrayLike) -> "Design":
        """Evaluate a design of your own, whether or not it is within the limits."""
        from ._design import Design

        n, r = np.asarray(counts, dtype=float), np.asarray(reliabilities, dtype=float)
        size = len(self.names)
        require(n.shape == r.shape == (size,), f"Give {size} counts and {size} reliabilities.")
        require(np.all((n >= 1) & (n == np.floor(n))), "Counts must be whole numbers, 1 or more.")
        require(np.all((r > 0) & (r < 1)), "Reliabilities must lie between 0 and 1.")
        return Design(self, tuple(map(int, n)), tuple(r.tolist()))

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

    def _summary(self) -> tuple[str, pd.DataFrame, tuple[str, ...]]:
        limits = ", ".join(f"{key} ≤ {limit:g}" for key, limit in self.limits.items())
        paths = "; ".join("–".join(path) for path in self.paths[:12])
        more = f"; and {len(self.paths) - 12} more" * (len(self.paths) > 12)
        table = pd.DataFrame(self._columns, index=self.names)
        if table.iloc[:, 4:].nunique().max() == 1:
            low, high, count = table.iloc[0, 4:]
            limits += f"; {low:g} ≤ r ≤ {high:g}, n ≤ {count:g}"
            table = table.iloc[:, :4]
        return f"{self.name}: {limits}.\nPaths: {paths}{more}", table, ()
