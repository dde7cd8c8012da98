"""A subsystem as a list of options: each mix of parts, how often it fails, and what it uses."""

from typing import NamedTuple

import numpy as np
from scipy.special import gammainc

from .._common import Array, quietly

MOST_MIXES = 200_000  # in one subsystem


class MixOptions(NamedTuple):
    """What one subsystem can be made of."""

    mixes: Array  # (options, types of part)
    failures: Array  # (options,)
    uses: Array  # (options, resources)

    def take(self, index: Array) -> "MixOptions":
        return MixOptions(*(part[index] for part in self))


def affordable_mixes(uses: Array, room: Array, most: int, mixing: bool) -> Array | None:
    """List the mixes of up to `most` parts that fit; None if there are too many."""
    if not mixing:
        counts = np.arange(1, most + 1, dtype=np.int8)
        mixes = np.kron(np.eye(len(uses), dtype=np.int8), counts[:, None])
        return mixes[(mixes @ uses <= room).all(1)]
    mixes, spent = np.zeros((1, len(uses)), np.int8), np.zeros((1, len(room)))
    for kind, use in enumerate(uses):
        fit = np.floor((room - spent)[:, use > 0] / use[use > 0]).min(1, initial=most)
        choices = 1 + np.minimum(fit, most - mixes.sum(1)).astype(int)
        if choices.sum() > MOST_MIXES:
            return None
        counts = np.arange(choices.sum()) - np.repeat(choices.cumsum() - choices, choices)
        mixes, spent = np.repeat(mixes, choices, axis=0), np.repeat(spent, choices, axis=0)
        mixes[:, kind] = counts
        spent += counts[:, None] * use
    return mixes


@quietly
def failure_chances(mixes: Array, part_failures: Array, need: int, switch: float | None) -> Array:
    """Return the chance that fewer than `need` parts last the mission.

    In cold standby, with a switch of reliability ρ, like parts fail as a Poisson process of
    mean kh, where h = −ln r: Q = (1 − ρ)(1 − rᵏ) + ρ P(more than n − k failures).
    """
    if switch is not None:
        exposure = -need * np.log1p(-part_failures[mixes.argmax(1)])
        spares_run_out = gammainc(mixes.sum(1) - need + 1, exposure)
        return (1 - switch) * -np.expm1(-exposure) + switch * spares_run_out
    if need == 1:
        return np.prod(part_failures**mixes, axis=1)
    working = np.eye(need)[0] * np.ones((len(mixes), 1))  # the chances of 0, 1, … working parts
    for counts, q in zip(mixes.T, part_failures, strict=True):
        for copy in range(counts.max(initial=0)):
            before = working[counts > copy]
            after = q * before
            after[:, 1:] += (1 - q) * before[:, :-1]
            working[counts > copy] = after
    return np.minimum(working.sum(1), 1)


def undominated(options: MixOptions) -> MixOptions:
    """Drop each option that another equals or beats in every way. The worst comes first."""
    order = np.lexsort([options.mixes.sum(1), options.uses.sum(1), options.failures])
    uses, kept = options.uses[order], list[int]()
    waiting = np.arange(len(order))
    while len(waiting):
        # The most reliable that is left beats all that use at least as much.
        kept.append(waiting[0])
        waiting = waiting[(uses[waiting] < uses[waiting[0]]).any(1)]
    return options.take(order[kept[::-1]])
