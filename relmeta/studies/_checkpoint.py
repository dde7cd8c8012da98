"""A checkpoint: a folder with one file for each finished job, named by a hash of its key."""

import hashlib
import json
import os
import uuid
import zipfile
from functools import cache
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np

from .._common import Array, require
from ._fingerprint import file_hash

FORMAT = 2  # format 1 lacks `files`, and serves for a job that read none
NEVER_SAVED = "<not identifiable>"  # in a key, for work that could change unseen
# A result of several arrays: its `values`, and others. One that has a `fault` is never saved.
Result: TypeAlias = dict[str, Array]


class Checkpoint:
    """Saved results, each valid while the files that it read are unchanged.

    A loader may keep what it has read, so a job depends on the files of the earlier ones too.
    `files` gathers them all, each with the hash of what it held.
    """

    def __init__(self, folder: str | os.PathLike, files: dict[str, str]) -> None:
        self.folder, self.files = Path(folder), dict(files)
        require(not self.folder.is_file(), f"The checkpoint {folder} is a file. Name a folder.")
        self.folder.mkdir(parents=True, exist_ok=True)
        self._hash_today = cache(file_hash)

    def _path(self, key: str) -> Path:
        return self.folder / f"{hashlib.sha256(key.encode()).hexdigest()[:32]}.npz"

    def save(self, key: str, result: Array | Result, files_read: dict[str, str]) -> None:
        self.files = files_read | self.files
        arrays = result if isinstance(result, dict) else {"values": result}
        if NEVER_SAVED in key or "fault" in arrays:
            return
        contents: dict[str, Any] = {"format": 1, "key": key, **arrays}
        if self.files:
            contents.update(format=FORMAT, files=json.dumps(self.files | files_read))
        # Renaming is atomic, so a killed run never leaves half a result under a real name.
        unfinished = self.folder / f"{uuid.uuid4().hex}.partial"
        with unfinished.open("wb") as file:
            np.savez(file, **contents)
        unfinished.replace(self._path(key))

    def load(self, key: str) -> Array | Result | None:
        """Return a saved result, if there is one and it is still valid."""
        path = self._path(key)
        if not path.exists():
            return None
        try:
            with path.open("rb") as file, np.load(file) as saved:
                version, result = int(saved["format"]), saved["values"]
                if others := set(saved) - {"format", "key", "files", "values"}:
                    result = {name: saved[name] for name in ["values", *others]}
                files = json.loads(str(saved.get("files", "{}")))
        except (ValueError, KeyError, EOFError, zipfile.BadZipFile):
            raise ValueError(
                f"{path} is damaged. Delete it, and that job will run again."
            ) from None
        require(version <= FORMAT, f"{path} is from a later relmeta. Upgrade to read it.")
        today = {name: self._hash_today(name) for name in files}
        self.files.update(today)
        return result if today == files else None
