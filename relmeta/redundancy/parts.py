"""A problem stated as a catalogue: which parts to buy for each subsystem."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from .._common import Array, require, require_count
from .design import Design
from .mixes import MOST_MIXES, Options, affordable_mixes, failure_chances, undominated
from .system import MOST_PARTS, System, require_number


class Part(NamedTuple):
    subsystem: str
    name: str
    unreliability: float
    uses: tuple[float, ...]  # of each resource


@dataclass(frozen=True, repr=False)
class PartsProblem(System):
    """A choice of parts within limits on resources. `read_parts` makes one, and explains it."""

    catalogue: tuple[Part, ...]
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
        for key, limit in self.limits.items():
            known = ", ".join(self.resources) or "none"
            require(
                key in self.resources,
                f"The limit on {key!r} has no column. The resources are: {known}.",
            )
            require_number(f"The {key} limit", limit, zero=True, infinite=True)
        vars(self).update(limits=dict(self.limits))
        self._connect([self.names] if self.paths is None else self.paths)
        for need, most, switch, name in zip(
            *map(self._each, ("need", "max_count", "standby")), self.names, strict=True
        ):
            require_count(f"need for {name}", need)
            require_count(f"max_count for {name}", most, least=need)
            require(most <= MOST_PARTS, f"max_count must be at most {MOST_PARTS}.")
            if switch is not None:
                require_number(
                    f"standby for {name}, the reliability of its switch,", switch, zero=True
                )
                require(
                    switch <= 1, f"standby for {name} is the reliability of its switch: at most 1."
                )
        least = self._least_uses.sum(0)
        short = [
            f"No design meets the {key} limit of {self.limits[key]:g}: the least that would do is "
            f"{need:.12g}."
            for key, need, over in zip(
                self.resources, least / self._scales, least > self._limits, strict=True
            )
            if over
        ]
        require(not short, " ".join(short))
        vars(self).update(_mixes=self._list_mixes(), _filtered={})

    @cached_property
    def names(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(part.subsystem for part in self.catalogue))

    def with_limits(self, **limits: float) -> "PartsProblem":
        """Return the same problem with other limits."""
        return replace(self, limits={**self.limits, **limits})

    def design(self, parts: Mapping[Any, Mapping[Any, int]]) -> Design:
        """Evaluate a design of your own, such as ``{"pump": {"basic": 2}, ...}``."""
        given = {str(name): {str(k): n for k, n in mix.items()} for name, mix in parts.items()}
        require(set(given) == set(self.names), f"Give parts for each of: {', '.join(self.names)}.")
        mixes = []
        for name, types, switch in zip(self.names, self._types, self._each("standby"), strict=True):
            known = [part.name for part in types]
            require(
                set(given[name]) <= set(known), f"The parts for {name} are: {', '.join(known)}."
            )
            mixes.append([given[name].get(part, 0) for part in known])
            for count in mixes[-1]:
                require_count(f"A count for {name}", count, least=0)
            alike = np.count_nonzero(mixes[-1]) <= 1
            require(switch is None or alike, f"The parts in standby for {name} must be alike.")
        return self._design(mixes)

    def to_frame(self) -> pd.DataFrame:
        """Return the catalogue."""
        rows = [(p.subsystem, p.name, 1 - p.unreliability, *p.uses) for p in self.catalogue]
        return pd.DataFrame(rows, columns=["subsystem", "part", "reliability", *self.resources])

    def _each(self, setting: str) -> list[Any]:
        """Return a setting for each subsystem, whether it was given for all or for some."""
        value = getattr(self, setting)
        if not isinstance(value, Mapping):
            return [value] * len(self.names)
        given = {str(name): each for name, each in value.items()}
        for name in set(given) - set(self.names):
            raise ValueError(
                f"{setting} names an unknown subsystem, {name!r}. Known: {', '.join(self.names)}."
            )
        return [given.get(name, getattr(PartsProblem, setting)) for name in self.names]

    @cached_property
    def _types(self) -> list[list[Part]]:
        return [[part for part in self.catalogue if part.subsystem == name] for name in self.names]

    @cached_property
    def _scales(self) -> Array:
        """What makes each resource a whole number, so that 0.1 + 0.2 is exactly 0.3."""
        scales = []
        for uses in np.array([part.uses for part in self.catalogue]).T:
            finest = 10 ** np.floor(np.log10(1e13 / uses.max())) if uses.any() else 1.0
            tried = finest / 10.0 ** np.arange(13, -1, -1)[:, None]
            whole = np.isclose(tried * uses, np.rint(tried * uses), rtol=1e-14, atol=0).all(1)
            scales.append(tried[whole.argmax(), 0] if whole.any() else finest)
        return np.array(scales)

    def _in_steps(self, limits: Mapping[str, float]) -> Array:
        stated = np.array([limits.get(key, np.inf) for key in self.resources], dtype=float)
        return np.floor(stated * self._scales * (1 + 1e-14))

    @cached_property
    def _limits(self) -> Array:
        return self._in_steps(self.limits)

    @cached_property
    def _uses(self) -> list[Array]:
        return [np.rint(np.array([p.uses for p in types]) * self._scales) for types in self._types]

    @cached_property
    def _least_uses(self) -> Array:
        return np.array(
            [k * uses.min(0) for k, uses in zip(self._each("need"), self._uses, strict=True)]
        )

    def _list_mixes(self) -> list[Options]:
        spare = self._limits - self._least_uses.sum(0)
        rules = zip(*map(self._each, ("need", "max_count", "mixing", "standby")), strict=True)
        listed, total = [], 0
        for i, (need, most, mixing, switch) in enumerate(rules):
            room = spare + self._least_uses[i]
            mixes = affordable_mixes(self._uses[i], room, most, mixing and switch is None)
            total += 0 if mixes is None else mixes.size
            if mixes is None or total > 100 * MOST_MIXES:
                raise ValueError(
                    f"There are too many mixes of parts, by subsystem {self.names[i]}. Lower "
                    "max_count, set mixing=False, or leave out some types of part."
                )
            mixes = mixes[mixes.sum(1) >= need]
            listed.append(Options(mixes, self._chances(i, mixes), mixes @ self._uses[i]))
        return listed

    @cached_property
    def _rules(self) -> list[tuple[int, float | None]]:
        return list(zip(self._each("need"), self._each("standby"), strict=True))

    def _chances(self, i: int, mixes: Array) -> Array:
        part_failures = np.array([part.unreliability for part in self._types[i]])
        chances = failure_chances(mixes, part_failures, *self._rules[i])
        return np.where(mixes.sum(1) < self._rules[i][0], 1.0, chances)

    def _options(self, limited: Array) -> list[Options]:
        """Return each subsystem's options that are worth having, when these resources count."""
        filtered = vars(self)["_filtered"]
        if (key := limited.tobytes()) not in filtered:
            lists = [each._replace(uses=each.uses[:, limited]) for each in vars(self)["_mixes"]]
            filtered[key] = list(map(undominated, lists))
        return filtered[key]

    def _design(self, mixes: Sequence[Any]) -> Design:
        whole = tuple(tuple(map(int, mix)) for mix in mixes)
        return Design(self, tuple(map(sum, whole)), (), mixes=whole)

    def _failures_of(self, design: Design) -> Array:
        return np.concatenate([self._chances(i, np.array([m])) for i, m in enumerate(design.mixes)])

    def _used_by(self, design: Design) -> dict[str, float]:
        steps = sum(mix @ uses for mix, uses in zip(design.mixes, self._uses, strict=True))
        return dict(zip(self.resources, (steps / self._scales).tolist(), strict=True))

    def _allows(self, design: Design) -> bool:
        rules = zip(design.mixes, *map(self._each, ("need", "max_count", "mixing")), strict=True)
        in_range = all(
            need <= sum(mix) <= most and (mixing or np.count_nonzero(mix) == 1)
            for mix, need, most, mixing in rules
        )
        return in_range and bool(np.all(self._in_steps(design.used) <= self._limits))

    def _bill(self, design: Design) -> list[tuple]:
        return [
            (
                part.subsystem,
                part.name,
                count,
                1 - part.unreliability,
                *(count * np.array(part.uses)),
            )
            for types, mix in zip(self._types, design.mixes, strict=True)
            for part, count in zip(types, mix, strict=True)
            if count
        ]

    def _summary(self) -> tuple[str, pd.DataFrame, tuple[str, ...]]:
        return self._heading(dict(self.limits)), self.to_frame(), (self.source,) * bool(self.source)
