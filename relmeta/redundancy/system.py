"""What every allocation problem has: named subsystems, a structure, and limits."""

from collections.abc import Iterable
from numbers import Real
from typing import Any

from .._common import Array, Summarised, require
from .structure import MOST_PATHS, TOO_LARGE, Structure

MOST_SUBSYSTEMS = 500
MOST_PARTS = 100


def require_number(name: str, value: Any, zero: bool = False, infinite: bool = False) -> None:
    number = isinstance(value, Real) and not isinstance(value, bool)
    valid = number and (value >= 0 if zero else value > 0) and (infinite or value < float("inf"))
    require(
        valid, f"{name} must be a number {'of 0 or more' if zero else 'above 0'}, not {value!r}."
    )


class System(Summarised):
    """The part of a problem that does not depend on what its subsystems are made of."""

    _structure: Structure

    @property
    def names(self) -> tuple[str, ...]:
        raise NotImplementedError

    @property
    def path_sets(self) -> frozenset[frozenset[int]]:
        """The minimal paths, as positions in `names`."""
        return self._structure.paths

    def unreliability(self, failures: Array) -> Array:
        """Return the chance that the system fails, given that of each subsystem in order."""
        return self._structure.unreliability(failures)

    def _connect(self, paths: Any) -> None:
        """Check the paths, and build the structure from them."""

        def is_list(value: object) -> bool:
            return isinstance(value, Iterable) and not isinstance(value, str | dict) and bool(value)

        names = self.names
        require(len(names) <= MOST_SUBSYSTEMS, f"The most subsystems allowed is {MOST_SUBSYSTEMS}.")
        shape = 'paths must be a list of lists of names, such as [["A", "B"], ["C"]].'
        require(is_list(paths) and all(map(is_list, paths)), shape)
        require(len(paths) <= MOST_PATHS, TOO_LARGE)
        paths = tuple(tuple(map(str, path)) for path in paths)
        for name in (name for path in paths for name in path if name not in names):
            raise ValueError(
                f"A path names an unknown subsystem, {name!r}. Known: {', '.join(names)}."
            )
        structure = Structure(frozenset(map(names.index, path)) for path in paths)
        needed = frozenset[int]().union(*structure.paths)
        for i, name in enumerate(names):
            require(
                i in needed,
                f"Subsystem {name} is on no minimal path, so it never matters. Check the paths.",
            )
        vars(self).update(paths=paths, _structure=structure)

    def _heading(self, limits: dict[str, float], more: str = "") -> str:
        paths = vars(self)["paths"]
        stated = ", ".join(f"{key} ≤ {limit:g}" for key, limit in limits.items()) or "no limits"
        listed = "; ".join("–".join(path) for path in paths[:12])
        listed += f"; and {len(paths) - 12} more" * (len(paths) > 12)
        return f"{vars(self)['name']}: {stated}{more}.\nPaths: {listed}"
