"""Recompute the four papers' claims."""

from collections.abc import Iterable
from typing import Unpack

import pandas as pd

from ..._common import Seed, require
from ..jobs import Running, root_seed
from . import glfr, lambda_algorithm, nhpp, redundancy, waves
from .claims import Claim, Reproduction

PARTS = {
    "strings": lambda_algorithm.string_claims,
    "lambda": lambda_algorithm.benchmark_claims,
    "waves": waves.claims,
    "glfr": glfr.claims,
    "redundancy": redundancy.claims,
    "nhpp": nhpp.claims,
}


def reproduce(
    parts: str | Iterable[str] | None = None,
    *,
    full: bool = False,
    rng: Seed = 0,
    **running: Unpack[Running],
) -> Reproduction:
    """Recompute the papers' tables and claims, and judge each against the printed value.

    Parameters
    ----------
    parts : str or sequence of str, optional
        Any of "strings", "lambda", "waves", "glfr", "redundancy" and "nhpp". By default all.
    full : bool
        Use the papers' numbers of samples and runs. Otherwise fewer are used, and the
        tolerances widen with the Monte Carlo error.
    rng, workers, checkpoint, progress
        As for `race`. The last three are the keywords in `running`.

    Returns
    -------
    Reproduction
    """
    names = list(PARTS) if parts is None else [parts] if isinstance(parts, str) else list(parts)
    require(names and set(names) <= set(PARTS), f"Choose parts from: {', '.join(PARTS)}.")
    rows, tables, seed = [], {}, root_seed(rng)
    for name in names:
        claims, supporting = PARTS[name](full, seed, running)
        rows += [(name, *claim) for claim in claims]
        tables.update(supporting)
    return Reproduction(pd.DataFrame(rows, columns=["part", *Claim._fields]), tables, full)
