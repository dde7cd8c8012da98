"""A problem stated as a list of parts: which to buy for each subsystem."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from .._common import require, require_count
from .catalogue import Catalogue, Rules
from .design import Design
from .structure import checked_paths, is_list
from .system import MOST_PARTS, System, require_number


class PartType(NamedTuple):
    """One row of a list of parts."""

    subsystem: str
    name: str
    unreliability: float
    uses: tuple[float, ...]  # of each resource


@dataclass(frozen=True, repr=False)
class PartsProblem(System):
    """A choice of parts from a list, within limits on resources. `read_parts` makes one.

    Choose the number xᵢⱼ of parts of type j in subsystem i, to make the system most reliable. If
    one working part is enough, and a part has reliability rᵢⱼ and takes aᵢⱼ of a resource::

        Rᵢ = 1 − Πⱼ (1 − rᵢⱼ)^xᵢⱼ        Σᵢ Σⱼ aᵢⱼ xᵢⱼ ≤ that resource's limit

    Attributes
    ----------
    catalogue : tuple
        Each type of part: its `subsystem`, `name`, `unreliability`, and `uses` of the resources.
    resources : tuple of str
        The names of what parts use, such as cost and weight.
    limits : dict
        The most that may be used, by resource. A resource may have none.
    paths : sequence of sequences of names
        The system works while every subsystem on at least one path works.
    max_count, mixing, need, standby
        The most parts in a subsystem, whether their types may differ, how many must work, and
        the reliability of the switch if spares wait cold. See `read_parts`.
    name : str
        A title for tables and figures.
    source : str
        A sentence on how the list was read.

    Examples
    --------
    >>> from relmeta import read_parts
    >>> table = "subsystem,part,reliability,cost\\npump,basic,0.9,2\\npump,heavy,0.97,5"
    >>> design = read_parts(table, {"cost": 8}).design({"pump": {"basic": 1, "heavy": 1}})
    >>> round(design.reliability, 6), design.slack
    (0.997, {'cost': 1.0})
    """

    catalogue: tuple[PartType, ...]
    resources: tuple[str, ...]
    limits: Mapping[str, float]
    paths: Sequence[Sequence[str]] | None = None
    max_count: int | Mapping[str, int] = 8
    mixing: bool | Mapping[str, bool] = True
    need: int | Mapping[str, int] = 1
    standby: float | Mapping[str, float] | None = None
    name: str = "System"
    source: str = field(default="", compare=False)

    def __post_init__(self) -> None:
        listed = is_list(self.catalogue) and {type(part) for part in self.catalogue} == {PartType}
        named = is_list(self.resources) and all(isinstance(key, str) for key in self.resources)
        valid = listed and named and isinstance(self.limits, Mapping)
        require(valid, "Make a PartsProblem with rm.read_parts.")
        require(isinstance(self.name, str), "The problem's name must be text in quotes.")
        known = f"The resources are: {', '.join(self.resources) or 'none'}."
        for key, limit in self.limits.items():
            require(key in self.resources, f"The limit on {key!r} has no column. {known}")
            require_number(f"The {key} limit", limit, zero=True, infinite=True)
        # Copies, so that the problem cannot change with the caller's dict and lists.
        paths = [self.names] if self.paths is None else self.paths
        object.__setattr__(self, "paths", checked_paths(paths))
        object.__setattr__(self, "limits", dict(self.limits))
        _ = self.model  # building it checks the rules, and that some design can fit

    @cached_property
    def names(self) -> tuple[str, ...]:
        """The subsystems' names, in the order that every design follows."""
        return tuple(dict.fromkeys(part.subsystem for part in self.catalogue))

    @cached_property
    def model(self) -> Catalogue:
        """The problem as arrays and formulas, for the package's own solvers."""
        settings = zip(*map(self._each, Rules._fields), strict=True)
        rules = [Rules(*values) for values in settings]
        for name, each in zip(self.names, rules, strict=True):
            _check_rules(name, each)
        return Catalogue(self, rules)

    def with_limits(self, **limits: float) -> "PartsProblem":
        """Return the same problem with other `limits`, such as ``cost=150``. The rest stay."""
        return replace(self, limits={**self.limits, **limits})

    def design(self, parts: Mapping[Any, Mapping[Any, int]]) -> Design:
        """Evaluate a design of your own, whether or not it is within the limits.

        Parameters
        ----------
        parts : dict of dicts
            For each subsystem, how many of each type of part: ``{"pump": {"basic": 2}, ...}``.

        Returns
        -------
        Design
        """
        valid = isinstance(parts, Mapping) and all(hasattr(m, "items") for m in parts.values())
        require(valid, "parts must be a dict of dicts, such as {'pump': {'basic': 2}}.")
        given = {str(name): {str(k): n for k, n in mix.items()} for name, mix in parts.items()}
        require(set(given) == set(self.names), f"Give parts for each of: {', '.join(self.names)}.")
        mixes = []
        for name, types, rules in zip(self.names, self.model.types, self.model.rules, strict=True):
            known, asked = [part.name for part in types], given[name]
            require(set(asked) <= set(known), f"The parts for {name} are: {', '.join(known)}.")
            mix = [asked.get(part, 0) for part in known]
            for count in mix:
                require_count(f"A count for {name}", count, least=0)
            if rules.standby is not None and np.count_nonzero(mix) > 1:
                raise ValueError(f"The parts in standby for {name} must be alike.")
            mixes.append(mix)
        return design_of(self, mixes)

    def to_frame(self) -> pd.DataFrame:
        """Return the list of parts: subsystem, part, reliability, and a column a resource."""
        rows = [(p.subsystem, p.name, 1 - p.unreliability, *p.uses) for p in self.catalogue]
        return pd.DataFrame(rows, columns=["subsystem", "part", "reliability", *self.resources])

    def _each(self, setting: str) -> list[Any]:
        """Return a setting for each subsystem, whether it was given for all or for some."""
        value = getattr(self, setting)
        if not isinstance(value, Mapping):
            return [value] * len(self.names)
        given, known = {str(name): each for name, each in value.items()}, ", ".join(self.names)
        if unknown := [name for name in given if name not in self.names]:
            fault = f"{setting} names an unknown subsystem, {unknown[0]!r}."
            raise ValueError(f"{fault} Known: {known}.")
        return [given.get(name, getattr(PartsProblem, setting)) for name in self.names]

    def _summary(self) -> tuple[str, pd.DataFrame, tuple[str, ...]]:
        notes = (self.source,) if self.source else ()
        return self._heading(self.limits, self.paths or ()), self.to_frame(), notes


def _check_rules(name: str, rules: Rules) -> None:
    require_count(f"need for {name}", rules.need)
    require_count(f"max_count for {name}", rules.max_count, least=rules.need)
    require(rules.max_count <= MOST_PARTS, f"max_count must be at most {MOST_PARTS}.")
    require(rules.mixing in (True, False), f"mixing must be True or False, not {rules.mixing!r}.")
    if rules.standby is not None:
        switch = f"standby for {name}, the reliability of its switch,"
        require_number(switch, rules.standby, zero=True)
        require(rules.standby <= 1, f"{switch} must be at most 1.")


def design_of(problem: PartsProblem, mixes: Sequence[Any]) -> Design:
    """Return the design with these counts of each type of part, a row for each subsystem."""
    whole = tuple(tuple(map(int, mix)) for mix in mixes)
    return Design(problem, counts=tuple(map(sum, whole)), reliabilities=(), mixes=whole)
