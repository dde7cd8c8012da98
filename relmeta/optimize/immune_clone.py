"""Immune clonal selection on binary antibodies."""

from collections.abc import Callable

import numpy as np

from .._common import Array, require, require_count
from ._search import Search, States, count_up_to


def flip_bits(clones: Array, draws: Array, rate: float) -> Array:
    """Flip each bit whose uniform draw is below the mutation rate."""
    return clones ^ (draws < rate)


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
    mutate: Callable[[Array, Array, float], Array] = flip_bits,
) -> States:
    """Clone the best antibodies, mutate the clones, and replace the worst at random.

    The steps are those of Ren, Rui and Lei. How many antibodies are selected and replaced
    is reconstructed, as is reading their "30" as bits per variable. Gray coding is added.

    Parameters
    ----------
    population : int
    clones : int
        Copies made of each selected antibody: the paper's clone scale.
    selected, replaced : int, optional
        How many of the best are cloned, and of the worst replaced. A tenth each by default.
    mutation_rate : float, optional
        The chance that a bit flips. By default three flips per antibody, on average.
    bits : int
        Bits per variable.
    gray : bool
        Read the bits as a Gray code, in which neighbouring numbers differ by one bit.
    generations : int, optional
        By default, until the budget is spent.
    mutate : callable
        ``mutate(clones, draws, rate)``, where `draws` holds one uniform number per bit.
    """
    require_count("population", population, least=2)
    selected = max(1, population // 10) if selected is None else selected
    replaced = max(1, population // 10) if replaced is None else replaced
    for name, value in ("clones", clones), ("selected", selected), ("bits", bits):
        require_count(name, value)
    require_count("replaced", replaced, least=0)
    require(bits <= 52, "bits must be at most 52: a float holds no more.")
    require(selected + replaced <= population, "selected + replaced must not exceed population.")
    rate = min(0.3, 3 / (bits * search.dimension)) if mutation_rate is None else mutation_rate
    require(0 <= rate <= 1, "mutation_rate must lie between 0 and 1.")

    antibodies = _encode(search.first_points(population, rng), bits, gray)
    values = search.evaluate(_decode(antibodies, gray))
    for _ in count_up_to(generations):
        ranking = np.argsort(values, kind="stable")
        antibodies, values = antibodies[ranking], values[ranking]

        copies = np.repeat(antibodies[:selected], clones, axis=0)
        mutants = np.asarray(mutate(copies, rng.random(copies.shape), rate), dtype=bool)
        newcomers = rng.random((replaced, search.dimension, bits)) < 0.5
        scores = search.evaluate(_decode(np.concatenate([mutants, newcomers]), gray))

        # Each parent gives way to its best clone, if that clone is no worse.
        families = scores[: len(mutants)].reshape(selected, clones)
        champions = families.argmin(axis=1) + clones * np.arange(selected)
        parents = np.flatnonzero(scores[champions] <= values[:selected])
        antibodies[parents] = mutants[champions[parents]]
        values[parents] = scores[champions[parents]]

        antibodies[population - replaced :] = newcomers
        values[population - replaced :] = scores[len(mutants) :]
        lineage = {"parents": copies[::clones], "clones": mutants}
        yield {"points": _decode(antibodies, gray), "values": values, **lineage}


def _decode(antibodies: Array, gray: bool) -> Array:
    binary = np.logical_xor.accumulate(antibodies, axis=-1) if gray else antibodies
    bits = binary.shape[-1]
    return binary @ 2.0 ** np.arange(bits - 1, -1, -1) / (2.0**bits - 1)


def _encode(points: Array, bits: int, gray: bool) -> Array:
    numbers = np.rint(points * (2.0**bits - 1)).astype(np.int64)
    if gray:
        numbers ^= numbers >> 1
    return (numbers[..., None] >> np.arange(bits - 1, -1, -1)) & 1 == 1
