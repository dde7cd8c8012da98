"""Run many independent jobs: in parallel, with a progress bar, and resuming if interrupted.

Each job carries its own seed, so the numbers do not depend on which worker runs it.
"""

import hashlib
import json
import os
import sys
import uuid
import zipfile
from collections.abc import Callable, Iterable
from contextlib import ExitStack
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple, TypedDict

import numpy as np
from joblib import Parallel, delayed
from tqdm import tqdm

from .._common import Array, Seed, require
from ._fingerprint import file_hash, watching_files

CHECKPOINT_FORMAT = 2  # format 1 lacks `files`, and serves for a job that read none
NEVER_SAVED = "<not identifiable>"  # in a key, for work that could change unseen


class Running(TypedDict, total=False):
    """How to run a study. None of these changes its numbers."""

    workers: int | None
    checkpoint: str | os.PathLike | None
    progress: bool | Callable[[float], None]


class Job(NamedTuple):
    """A call that returns an array. `key` says in full what it computes."""

    key: str
    function: Callable[..., Array]
    arguments: tuple[Any, ...]


def root_seed(rng: Seed) -> int:
    """Reduce any `rng` to one integer, from which each job's seed is made."""
    return int(
        rng if isinstance(rng, int | np.integer) else np.random.default_rng(rng).integers(2**63)
    )


def run_jobs(
    jobs: Iterable[Job],
    label: str,
    workers: int | None = None,
    checkpoint: str | os.PathLike | None = None,
    progress: bool | Callable[[float], None] = True,
    read_before: dict[str, str] | None = None,
) -> list[Array]:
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
    jobs = list(jobs)
    folder = None if checkpoint is None else Path(checkpoint)
    if folder:
        require(not folder.is_file(), f"The checkpoint {folder} is a file. Name a folder.")
        folder.mkdir(parents=True, exist_ok=True)
    # A loader may keep what it has read, so a job depends on the files of the earlier ones too.
    hash_of, read = cache(file_hash), dict(read_before or {})
    results: list[Any] = [folder and _load(folder, job.key, hash_of, read) for job in jobs]
    waiting = [i for i, result in enumerate(results) if result is None]
    done = len(jobs) - len(waiting)
    if done:
        print(f"{label}: reusing {done} of {len(jobs)} results from {folder}.", file=sys.stderr)
    calls = (delayed(_run)(i, jobs[i].function, jobs[i].arguments, bool(folder)) for i in waiting)
    with tqdm(
        desc=label, total=len(jobs), initial=done, leave=False, disable=progress is not True
    ) as bar:
        for i, result, files in Parallel(workers, return_as="generator_unordered")(calls):
            results[i], read = result, files | read
            if folder and NEVER_SAVED not in jobs[i].key:
                _save(folder, jobs[i].key, result, read | files)
            done += 1
            bar.update()
            if callable(progress):
                progress(done / len(jobs))
    return results


def _run(
    index: int, function: Callable[..., Array], arguments: tuple, watched: bool
) -> tuple[int, Array, dict[str, str]]:
    with ExitStack() as stack:
        files = stack.enter_context(watching_files()) if watched else {}
        return index, np.asarray(function(*arguments), dtype=float), files


def _path(folder: Path, key: str) -> Path:
    return folder / f"{hashlib.sha256(key.encode()).hexdigest()[:32]}.npz"


def _save(folder: Path, key: str, values: Array, files: dict[str, str]) -> None:
    # Renaming is atomic, so a killed run never leaves half a result under a real name.
    unfinished = folder / f"{uuid.uuid4().hex}.partial"
    with unfinished.open("wb") as file:
        more: dict[str, Any] = {"files": json.dumps(files)} if files else {}
        np.savez(file, format=CHECKPOINT_FORMAT if files else 1, key=key, values=values, **more)
    unfinished.replace(_path(folder, key))


def _load(
    folder: Path, key: str, hash_of: Callable[[str], str], read: dict[str, str]
) -> Array | None:
    """Return a saved result if the files that it read are unchanged, and add them to `read`."""
    path = _path(folder, key)
    if not path.exists():
        return None
    try:
        with path.open("rb") as file, np.load(file) as saved:
            version, values = int(saved["format"]), saved["values"]
            files = json.loads(str(saved.get("files", "{}")))
    except (ValueError, KeyError, EOFError, zipfile.BadZipFile):
        raise ValueError(f"{path} is damaged. Delete it, and that job will run again.") from None
    require(version <= CHECKPOINT_FORMAT, f"{path} is from a later relmeta. Upgrade to read it.")
    today = {name: hash_of(name) for name in files}
    read.update(today)
    return values if today == files else None
