"""A list of parts as arrays: each subsystem's mixes, with resources counted in whole steps."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from .._common import Array, require
from .design import Design
from .mixes import MOST_MIXES, MixOptions, affordable_mixes, failure_chances, undominated
from .structure import connect
from .system import Model

if TYPE_CHECKING:
    from .parts import PartsProblem

DIGITS = 13  # kept of each resource, so that sums of its steps are exact in floating point
ROUNDING = 1e-14  # the share by which a decimal amount may miss a whole number of steps
MOST_COUNTS = 20_000_000  # of one type of part in one mix, over all subsystems: a byte each
FEWER_MIXES = "Lower max_count, set mixing=False, or leave out some types of part."


class Rules(NamedTuple):
    """The arguments of `read_parts` that may differ by subsystem, for one subsystem."""

    need: int
    max_count: int
    mixing: bool
    standby: float | None


class Catalogue(Model):
    """What the solvers need of a `PartsProblem`. Its lists have an entry for each subsystem."""

    search_settings: dict[str, float] = {}

    def __init__(self, problem: "PartsProblem", rules: list[Rules]) -> None:
        self.names, self.resources, self.rules = problem.names, problem.resources, rules
        self.structure = connect(problem.names, problem.paths or ())
        self.types = [[p for p in problem.catalogue if p.subsystem == name] for name in self.names]
        amounts = np.array([part.uses for part in problem.catalogue])
        self.scales = np.array([_steps_per_unit(column) for column in amounts.T])
        self.limits = self.in_steps(problem.limits)
        self.uses = [np.rint(np.array([p.uses for p in each]) * self.scales) for each in self.types]

        least = np.array([r.need * uses.min(0) for r, uses in zip(rules, self.uses, strict=True)])
        short = [
            f"No design meets the {key} limit of {problem.limits[key]:g}: the least that would do "
            f"is {least[:, j].sum() / self.scales[j]:.12g}."
            for j, key in enumerate(self.resources)
            if least[:, j].sum() > self.limits[j]
        ]
        require(not short, " ".join(short))
        self._mixes = self._list_mixes(rooms=self.limits - least.sum(0) + least)
        self._worth_having: dict[bytes, list[MixOptions]] = {}

    def in_steps(self, amounts: Mapping[str, float]) -> Array:
        """Return the whole steps in each amount. A resource that is left out is infinite."""
        stated = np.array([amounts.get(key, np.inf) for key in self.resources], dtype=float)
        return np.floor(stated * self.scales * (1 + ROUNDING))

    def options(self, limited: Array) -> list[MixOptions]:
        """Return each subsystem's options that are worth having, when these resources count."""
        if (key := limited.tobytes()) not in self._worth_having:
            lists = [each._replace(uses=each.uses[:, limited]) for each in self._mixes]
            self._worth_having[key] = list(map(undominated, lists))
        return self._worth_having[key]

    def _list_mixes(self, rooms: Array) -> list[MixOptions]:
        """List the mixes that fit beside the least that the other subsystems can use."""
        listed, stored = [], 0
        for i, rules in enumerate(self.rules):
            mixing = rules.mixing and rules.standby is None
            mixes = affordable_mixes(self.uses[i], rooms[i], rules.max_count, mixing)
            fault = f"There are too many mixes of parts, by subsystem {self.names[i]}: the limit is"
            if mixes is None:
                raise ValueError(f"{fault} {MOST_MIXES:,} in one subsystem. {FEWER_MIXES}")
            stored += mixes.size
            if stored > MOST_COUNTS:
                raise ValueError(f"{fault} {MOST_COUNTS:,} mixes × types in all. {FEWER_MIXES}")
            mixes = mixes[mixes.sum(1) >= rules.need]
            listed.append(MixOptions(mixes, self._chances(i, mixes), mixes @ self.uses[i]))
        return listed

    def _chances(self, i: int, mixes: Array) -> Array:
        rules, part_failures = self.rules[i], np.array([p.unreliability for p in self.types[i]])
        chances = failure_chances(mixes, part_failures, rules.need, switch=rules.standby)
        return np.where(mixes.sum(1) < rules.need, 1.0, chances)

    # The rest is what `Model` asks of any problem.

    def failures(self, design: Design) -> Array:
        return np.concatenate([self._chances(i, np.array([m])) for i, m in enumerate(design.mixes)])

    def used_by(self, design: Design) -> Array:
        steps = sum(mix @ uses for mix, uses in zip(design.mixes, self.uses, strict=True))
        return steps / self.scales

    def allows(self, design: Design) -> bool:
        for mix, rules in zip(design.mixes, self.rules, strict=True):
            mixed_wrongly = not rules.mixing and np.count_nonzero(mix) > 1
            if mixed_wrongly or not rules.need <= sum(mix) <= rules.max_count:
                return False
        return bool(np.all(self.in_steps(design.used) <= self.limits))

    def bill(self, design: Design) -> list[tuple]:
        rows = []
        for types, mix in zip(self.types, design.mixes, strict=True):
            for part, count in zip(types, mix, strict=True):
                if count:
                    uses = count * np.array(part.uses)
                    rows.append((part.subsystem, part.name, count, 1 - part.unreliability, *uses))
        return rows

    def step(self, resource: str, share: float) -> float:
        return 1 / self.scales[self.resources.index(resource)]

    def marginal_price(self, design: Design, resource: str) -> None:
        """Nothing has a slope: every resource goes on whole parts."""


def _steps_per_unit(amounts: Array) -> float:
    """Return the power of ten that makes the amounts whole, so that 0.1 + 0.2 is exactly 0.3."""
    finest = 10 ** np.floor(np.log10(10.0**DIGITS / amounts.max())) if amounts.any() else 1.0
    tried = finest / 10.0 ** np.arange(DIGITS, -1, -1)[:, None]
    whole = np.isclose(tried * amounts, np.rint(tried * amounts), rtol=ROUNDING, atol=0).all(1)
    return tried[whole.argmax(), 0] if whole.any() else finest
