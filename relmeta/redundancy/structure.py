"""System structures, given by path sets: groups of subsystems that together keep it working."""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import combinations, product
from typing import Any, TypeAlias, TypeVar

import numpy as np

from .._common import Array, require, require_count

Paths: TypeAlias = list[list[str]]
Item = TypeVar("Item")
MOST_SUBSYSTEMS = 500  # the diagram is built by recursion, one level for each
MOST_PATHS = 2000  # finding the minimal ones compares every pair
MOST_NODES = 20_000  # of the diagram: every evaluation visits them all
TOO_LARGE = "This structure is too large: the limit is {:,} {}. Merge subsystems, or split it."


def series(*parts: str | Paths) -> Paths:
    """Return the path sets of parts that must all work.

    Parameters
    ----------
    *parts : str or list of paths
        Each is a subsystem's name, or the result of `series`, `parallel` or `k_out_of_n`.

    Examples
    --------
    >>> series("pump", parallel("left", "right"))
    [['pump', 'left'], ['pump', 'right']]
    """
    return k_out_of_n(len(parts), *parts)


def parallel(*parts: str | Paths) -> Paths:
    """Return the path sets of `parts` of which one must work. They are given as to `series`.

    Examples
    --------
    >>> parallel("mains", series("battery", "inverter"))
    [['mains'], ['battery', 'inverter']]
    """
    return k_out_of_n(1, *parts)


def k_out_of_n(k: int, *parts: str | Paths) -> Paths:
    """Return the path sets of parts of which at least `k` must work.

    Parameters
    ----------
    k : int
        How many must work.
    *parts : str or list of paths
        Each is a subsystem's name, or the result of `series`, `parallel` or `k_out_of_n`.

    Examples
    --------
    >>> k_out_of_n(2, "A", "B", "C")
    [['A', 'B'], ['A', 'C'], ['B', 'C']]
    """
    require(parts, "Give some parts: names of subsystems, such as 'pump', 'valve'.")
    require_count("k", k)
    require(k <= len(parts), f"k = {k} is more than the {len(parts)} parts given.")
    arrangements = [[[part]] if isinstance(part, str) else part for part in parts]
    for each in arrangements:
        valid = is_list(each) and all(map(is_list, each))
        require(valid, f"Give each part as a name in quotes, or as a list of paths, not {each!r}.")
    paths: Paths = []
    for chosen in combinations(arrangements, k):
        if len(paths) + math.prod(map(len, chosen)) > MOST_PATHS:
            raise ValueError(TOO_LARGE.format(MOST_PATHS, "paths"))
        for pieces in product(*chosen):
            paths.append(list(dict.fromkeys(name for piece in pieces for name in piece)))
    return paths


def is_list(value: object) -> bool:
    """Whether a value holds items in order, as text and dicts do not."""
    return np.iterable(value) and not isinstance(value, str | bytes | Mapping)


def checked_paths(paths: Any) -> tuple[tuple[str, ...], ...]:
    """Return the paths as tuples of names."""
    listed = list(paths) if is_list(paths) else []
    named = tuple(tuple(map(str, path)) if is_list(path) else () for path in listed)
    shape = 'paths must be a list of lists of names, such as [["A", "B"], ["C"]].'
    require(named and all(named), shape)
    require(len(named) <= MOST_PATHS, TOO_LARGE.format(MOST_PATHS, "paths"))
    return named


def connect(names: tuple[str, ...], paths: Sequence[Sequence[str]]) -> "Structure":
    """Return the structure of these paths, in which every subsystem must matter."""
    require(len(names) <= MOST_SUBSYSTEMS, f"The most subsystems allowed is {MOST_SUBSYSTEMS}.")
    if unknown := [name for path in paths for name in path if name not in names]:
        known = ", ".join(names)
        raise ValueError(f"A path names an unknown subsystem, {unknown[0]!r}. Known: {known}.")
    structure = Structure(frozenset(map(names.index, path)) for path in paths)
    needed = frozenset[int]().union(*structure.paths)
    if idle := [name for i, name in enumerate(names) if i not in needed]:
        fault = f"Subsystem {idle[0]} is on no minimal path, so it never matters."
        raise ValueError(f"{fault} Check the paths.")
    return structure


def minimal(sets: Iterable[frozenset[Item]]) -> frozenset[frozenset[Item]]:
    """Drop every set that contains another."""
    kept: list[frozenset[Item]] = []
    for candidate in sorted(set(sets), key=len):
        if not any(smaller <= candidate for smaller in kept):
            kept.append(candidate)
    return frozenset(kept)


class Structure:
    """A decision diagram for the chance that a system fails.

    It asks of one subsystem after another whether it has failed:
    Q = qᵢ · Q(i failed) + (1 − qᵢ) · Q(i works). Nothing nearly equal is ever subtracted,
    so an unreliability of 10⁻²⁰ keeps all its digits.
    """

    def __init__(self, paths: Iterable[frozenset[int]]) -> None:
        self.paths = minimal(paths)
        self.in_series = len(self.paths) == 1
        self._nodes: list[tuple[int, int, int]] = []  # subsystem, node if failed, node if working
        # Node 0 is "the system works", and node 1 is "it has failed".
        known = {frozenset([frozenset[int]()]): 0, frozenset(): 1}

        def build(left: frozenset[frozenset[int]]) -> int:
            if left not in known:
                pivot = min(map(min, left))
                failed = build(frozenset(path for path in left if pivot not in path))
                working = build(minimal(path - {pivot} for path in left))
                self._nodes.append((pivot, failed, working))
                if len(self._nodes) > MOST_NODES:
                    raise ValueError(TOO_LARGE.format(MOST_NODES, "nodes in its decision diagram"))
                known[left] = len(self._nodes) + 1
            return known[left]

        build(self.paths)

    def __len__(self) -> int:
        return len(self._nodes)

    def unreliability(self, q: Sequence[Any] | Any) -> Any:
        """Return Q for the subsystems' unreliabilities `q`, which may be arrays that broadcast."""
        return self._values(q)[-1]

    def importance(self, q: Sequence[Any] | Any) -> list[Any]:
        """Return each subsystem's Birnbaum importance, ∂Q/∂qᵢ."""
        slopes = [0.0 * each for each in q]
        for i, reached, if_failed, if_working in self._visits(q, self._values(q)):
            slopes[i] = slopes[i] + reached * (if_failed - if_working)
        return slopes

    def with_importance(self, q: Array) -> tuple[Array, Array]:
        """Return Q and the importances together, for an array (subsystems, designs)."""
        values, slopes = self._values(q), np.zeros(q.shape)
        for i, reached, if_failed, if_working in self._visits(q, values):
            slopes[i] += reached * (if_failed - if_working)
        return values[-1], slopes

    def failure_shares(self, q: Array) -> tuple[Array, Array, Array]:
        """Return Q, and the shares of it in which each subsystem is found failed and working.

        The two can add up to less than one, since the diagram skips what no longer matters.
        """
        values = self._values(q)
        failed, working = np.zeros((2, *q.shape))
        for i, reached, if_failed, if_working in self._visits(q, values):
            failed[i] += reached * if_failed
            working[i] += reached * if_working
        total = values[-1]
        return total, failed * q / total, working * (1 - q) / total

    def _visits(
        self, q: Sequence[Any] | Any, values: list[Any]
    ) -> Iterator[tuple[int, Any, Any, Any]]:
        """Yield each node's subsystem, the chance of meeting it, and Q after either answer."""
        reached: list[Any] = [0.0] * (len(values) - 1) + [1.0]
        for node in reversed(range(2, len(values))):
            i, failed, working = self._nodes[node - 2]
            yield i, reached[node], values[failed], values[working]
            reached[failed] = reached[failed] + reached[node] * q[i]
            reached[working] = reached[working] + reached[node] * (1 - q[i])

    def _values(self, q: Sequence[Any] | Any) -> list[Any]:
        values: list[Any] = [0.0, 1.0]
        for i, failed, working in self._nodes:
            values.append(q[i] * values[failed] + (1 - q[i]) * values[working])
        return values
