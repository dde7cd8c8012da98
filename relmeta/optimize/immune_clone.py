"""The immune clone algorithm. Start reading at `clone_and_select`, the paper's loop.

After Ren, Rui and Lei, "Immune clone maximum likelihood estimation of improved
non-homogeneous Poisson process model parameters".
"""

from collections.abc import Callable
from typing import TypeAlias

import numpy as np

from .._common import Array, require, require_count, require_numbers
from ._search import Search, States, require_switch, up_to

Mutation: TypeAlias = Callable[[Array, Array, float], Array]


def clone_and_select(
    search: Search,  # the objective, on the unit cube; it ends the run when the budget is spent
    rng: np.random.Generator,
    N: int,  # antibodies in the population
    M: int,  # clones of each selected antibody
    Pm: float,  # the chance that a bit flips
    n: int,  # how many of the best are selected
    m: int,  # how many of the worst are replaced
    code: "BitCode",
    mutate: Mutation,  # `flip_bits`
) -> States:
    """The paper's steps 2 to 4. A low value is a high affinity. It yields each generation."""
    antibodies = code.encode(search.first_points(N, rng))  # (antibodies, variables, bits)
    values = search.evaluate(code.decode(antibodies))
    while True:
        ranking = np.argsort(values, kind="stable")  # the best first
        antibodies, values = antibodies[ranking], values[ranking]

        # Clone each of the n best M times, and mutate the clones. Draw m random newcomers.
        parents = antibodies[:n].copy()
        clones = np.repeat(parents, M, axis=0)
        clones = np.asarray(mutate(clones, rng.random(clones.shape), Pm), dtype=bool)
        newcomers = rng.random((m, search.dimension, code.bits)) < 0.5
        tried = code.decode(np.concatenate([clones, newcomers]))
        scores = search.evaluate(tried)

        # Each parent gives way to its best clone, if that clone is no worse.
        families = scores[: n * M].reshape(n, M)  # each parent's clones, in a row
        best_clones = families.argmin(axis=1) + M * np.arange(n)  # their places among all clones
        outdone = np.flatnonzero(scores[best_clones] <= values[:n])
        antibodies[outdone] = clones[best_clones[outdone]]
        values[outdone] = scores[best_clones[outdone]]

        # The newcomers take the place of the m worst.
        antibodies[N - m :] = newcomers
        values[N - m :] = scores[n * M :]

        # This is only so that the run can be replayed.
        replay = {"parents": parents, "clones": clones, "origins": code.decode(parents)}
        replay.update(trials=tried[: n * M], newcomers=tried[n * M :])
        yield {"points": code.decode(antibodies), "values": values, **replay}


def flip_bits(clones: Array, draws: Array, rate: float) -> Array:
    """Flip each bit whose uniform draw is below the mutation rate."""
    return clones ^ (draws < rate)


class BitCode:
    """Numbers from 0 to 1 as bits: in plain binary, or in Gray code, which is our addition."""

    def __init__(self, bits: int, gray: bool) -> None:
        self.bits, self.gray = bits, gray
        self.powers = np.arange(bits - 1, -1, -1)  # the first bit is worth the most
        self.worth = 2.0**self.powers
        self.largest = 2.0**bits - 1

    def encode(self, points: Array) -> Array:
        numbers = np.rint(points * self.largest).astype(np.int64)
        if self.gray:
            numbers ^= numbers >> 1  # a Gray bit says whether two binary neighbours differ
        return (numbers[..., None] >> self.powers) & 1 == 1

    def decode(self, antibodies: Array) -> Array:
        binary = np.logical_xor.accumulate(antibodies, axis=-1) if self.gray else antibodies
        return binary @ self.worth / self.largest


def immune_clone(
    search: Search,
    rng: np.random.Generator,
    population: int = 50,
    clones: int = 10,
    selected: int | None = None,
    replaced: int | None = None,
    mutation_rate: float | None = None,
    bits: int = 30,
    gray: bool = True,
    generations: int | None = None,
    mutate: Mutation = flip_bits,
) -> States:
    """Clone the best antibodies, mutate the clones, and replace the worst at random.

    The steps are those of Ren, Rui and Lei. How many antibodies are selected and replaced
    is reconstructed, as is reading their "30" as bits per variable. Gray coding is added.

    Parameters
    ----------
    search, rng
        Given by `minimize`: the objective on the unit cube, and the random generator.
    population : int
        N, the number of antibodies.
    clones : int
        M, the clone scale: copies made of each selected antibody.
    selected, replaced : int, optional
        n and m: how many of the best are cloned, and of the worst replaced. By default a
        tenth each.
    mutation_rate : float, optional
        Pm, the chance that a bit flips. By default three flips per antibody, on average.
    bits : int
        Bits per variable.
    gray : bool
        Read the bits as a Gray code, in which neighbouring numbers differ by one bit.
    generations : int, optional
        By default, until the budget is spent.
    mutate : callable
        ``mutate(clones, draws, rate)``, where `draws` holds one uniform number per bit.

    Yields
    ------
    dict
        Each generation's `points` and `values`; the bits of the `parents` and of their `clones`;
        and as points, the parents (`origins`), the clones (`trials`) and the `newcomers`.
    """
    require_count("population", population, least=2)
    require_switch("gray", gray)
    require(callable(mutate), "mutate must be a function.")
    selected = max(1, population // 10) if selected is None else selected
    replaced = max(1, population // 10) if replaced is None else replaced
    for name, value in ("clones", clones), ("selected", selected), ("bits", bits):
        require_count(name, value)
    require_count("replaced", replaced, least=0)
    require(bits <= 52, "bits must be at most 52: a float holds no more.")
    require(selected + replaced <= population, "selected + replaced must not exceed population.")
    rate = min(0.3, 3 / (bits * search.dimension)) if mutation_rate is None else mutation_rate
    require_numbers(mutation_rate=rate)
    require(0 <= rate <= 1, "mutation_rate must lie between 0 and 1.")

    code = BitCode(bits, gray)
    states = clone_and_select(
        search, rng, population, clones, rate, selected, replaced, code, mutate
    )
    return up_to(generations, states)
