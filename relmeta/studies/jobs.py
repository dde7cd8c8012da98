"""Run many independent jobs: in parallel, with a progress bar, and resuming if interrupted.

Each job carries its own seed, so the numbers do not depend on which worker runs it.
"""

import os
import sys
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import ExitStack
from typing import Any, NamedTuple, TypedDict

import numpy as np
from joblib import Parallel, delayed
from joblib.parallel import get_active_backend
from tqdm import tqdm

from .._common import Array, Seed, require
from ..optimize import as_method, is_pair
from ._checkpoint import Checkpoint, Result
from ._fingerprint import watching_files


class Running(TypedDict, total=False):
    """How to run a study. None of these changes its numbers."""

    workers: int | None
    checkpoint: str | os.PathLike | None
    progress: bool | Callable[[float], None]


class Job(NamedTuple):
    """A call that returns an array, or a `Result`. `key` says in full what it computes."""

    key: str
    function: Callable[..., Array | Result]
    arguments: tuple[Any, ...]


def root_seed(rng: Seed) -> int:
    """Reduce any `rng` to one integer, from which each job's seed is made."""
    return int(
        rng if isinstance(rng, int | np.integer) else np.random.default_rng(rng).integers(2**63)
    )


def labelled(methods: Any, others: Sequence[str] = ()) -> dict[str, Any]:
    """Return one method, or several, as a dict by label, as `race` would label them.

    Parameters
    ----------
    methods : one method, a sequence of them, or a dict by label
    others : sequence of str
        Names to allow beside those of `minimize`.
    """
    if isinstance(methods, Mapping):
        given = list(methods.items())
    else:
        is_one = isinstance(methods, str) or is_pair(methods) or not isinstance(methods, Iterable)
        given = [(None, method) for method in ([methods] if is_one else methods)]
    require(given, "Give at least one method.")
    by_label = {}
    for label, method in given:
        name = method if method in others else as_method(method, others).name
        label = str(name if label is None else label)
        require(label not in by_label, f"{label} is entered twice. Use a dict to label them apart.")
        by_label[label] = method
    return by_label


def run_jobs(
    jobs: Iterable[Job],
    label: str,
    workers: int | None = None,
    checkpoint: str | os.PathLike | None = None,
    progress: bool | Callable[[float], None] = True,
    read_before: dict[str, str] | None = None,
    **unknown: Any,
) -> list[Any]:
    """Return each job's result, in order.

    Parameters
    ----------
    workers : int, optional
        joblib's `n_jobs`; −1 uses every core, or the whole of an active Dask cluster.
    checkpoint : folder, optional
        Finished jobs are saved here, and not run again.
    progress : bool or callable
        Show a bar, or report the share done to a function.
    read_before : dict, optional
        Files that were read while the jobs were made, with their hashes.
    """
    require(
        not unknown,
        f"There is no option {', '.join(unknown)}. A method's own settings go in a pair, such as "
        '("levy-de", {"population": 20}).',
    )
    jobs = list(jobs)
    saved = None if checkpoint is None else Checkpoint(checkpoint, read_before or {})
    results: list[Any] = [saved.load(job.key) if saved else None for job in jobs]
    waiting = [i for i, result in enumerate(results) if result is None]
    done = len(jobs) - len(waiting)
    if done:
        print(f"{label}: reusing {done} of {len(jobs)} results from {checkpoint}.", file=sys.stderr)
    calls = (delayed(_run)(i, jobs[i].function, jobs[i].arguments, bool(saved)) for i in waiting)
    with tqdm(
        desc=label, total=len(jobs), initial=done, leave=False, disable=progress is not True
    ) as bar:
        for i, result, files in _pool(workers)(calls):
            results[i] = result
            if saved:
                saved.save(jobs[i].key, result, files)
            done += 1
            bar.update()
            if callable(progress):
                progress(done / len(jobs))
    return results


def _pool(workers: int | None) -> Parallel:
    """Return workers that hand back each result as it comes, so that it can be saved."""
    if workers is not None:
        is_count = isinstance(workers, int | np.integer) and workers != 0
        require(is_count, f"workers must be a number of processes, or -1, not {workers!r}.")
    backend, usual_workers = get_active_backend()
    if backend.supports_return_generator:
        return Parallel(workers, return_as="generator_unordered")
    # joblib's "multiprocessing" cannot, nor send a notebook's functions. Its "loky" does both.
    return Parallel(workers or usual_workers, "loky", return_as="generator_unordered")


def _run(
    index: int, function: Callable[..., Array | Result], arguments: tuple, watched: bool
) -> tuple[int, Array | Result, dict[str, str]]:
    with ExitStack() as stack:
        files = stack.enter_context(watching_files()) if watched else {}
        result = function(*arguments)
    return index, result if isinstance(result, dict) else np.asarray(result, dtype=float), files
