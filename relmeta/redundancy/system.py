"""What every allocation problem has: named subsystems, a structure, limits, and a `Model`."""

from collections.abc import Mapping, Sequence
from numbers import Real
from typing import Any, Protocol

import numpy as np

from .._common import Array, Summarised, require
from .design import Design
from .structure import Structure, is_list

MOST_PARTS = 100  # in one subsystem, so that a count fits in a byte
PATHS_SHOWN = 12  # in a problem's heading
TINY = 1e-300  # keeps a divisor, or the argument of a logarithm, off zero


def require_number(name: str, value: Any, *, zero: bool = False, infinite: bool = False) -> None:
    """Refuse all but a positive number. `zero` and `infinite` allow those too."""
    number = isinstance(value, Real) and not isinstance(value, bool)
    valid = number and (value >= 0 if zero else value > 0) and (infinite or value < float("inf"))
    allowed = "of 0 or more" if zero else "above 0"
    require(valid, f"{name} must be a number {allowed}, not {value!r}.")


class Model(Protocol):
    """All that designs, searches and questions ask of a problem, whichever kind it is.

    The two kinds are `problem.Formulas` and `catalogue.Catalogue`. Only the choice of an exact
    method and of an encoding, whose variables differ, needs to know which it has.
    """

    structure: Structure
    search_settings: dict[str, float]  # defaults for `minimize`

    def failures(self, design: Design) -> Array:
        """Return the chance that each subsystem fails."""

    def used_by(self, design: Design) -> Array:
        """Return how much of each resource the design takes."""

    def allows(self, design: Design) -> bool:
        """Return whether the design meets every limit and range."""

    def bill(self, design: Design) -> list[tuple]:
        """Return rows of subsystem, part, count, reliability, and each resource used."""

    def step(self, resource: str, share: float) -> float:
        """Return the least difference in a resource that counts; if any does, a share of it."""

    def marginal_price(self, design: Design, resource: str) -> float | None:
        """Return the slope of reliability in a limit, or None if all comes in whole parts."""


class System(Summarised):
    """The part of a problem that does not depend on what its subsystems are made of.

    Each kind of problem also has `limits` and `resources`, `with_limits` and `design`.
    """

    name: str

    @property
    def names(self) -> tuple[str, ...]:
        """The subsystems' names, in the order that every design follows."""
        raise NotImplementedError

    @property
    def model(self) -> Model:
        """The problem as arrays and formulas, for the package's own solvers."""
        raise NotImplementedError

    @property
    def path_sets(self) -> frozenset[frozenset[int]]:
        """The minimal paths, as positions in `names`."""
        return self.model.structure.paths

    def unreliability(self, failures: Array) -> Array:
        """Return the chance that the system fails.

        Parameters
        ----------
        failures : sequence
            The chance that each subsystem fails, in the order of `names`. Each is a number, or
            an array of them.
        """
        chances, size = list(failures) if is_list(failures) else [], len(self.names)
        valid = len(chances) == size and all(np.asarray(q).dtype.kind in "iuf" for q in chances)
        require(valid, f"failures must be {size} numbers, one for each subsystem.")
        return self.model.structure.unreliability(chances)

    def _heading(self, limits: Mapping[str, float], paths: Sequence[Any], more: str = "") -> str:
        stated = ", ".join(f"{key} ≤ {limit:g}" for key, limit in limits.items()) or "no limits"
        listed = "; ".join("–".join(path) for path in paths[:PATHS_SHOWN])
        if len(paths) > PATHS_SHOWN:
            listed += f"; and {len(paths) - PATHS_SHOWN} more"
        return f"{self.name}: {stated}{more}.\nPaths: {listed}"
