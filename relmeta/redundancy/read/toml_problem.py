"""Read a redundancy problem from TOML."""

import difflib
import json
import os
import tomllib
from dataclasses import MISSING, fields
from pathlib import Path
from typing import Any

from ..._common import require
from ...data import Doubt, Source, decode, read_bytes
from ..catalogue import Rules
from ..parts import PartsProblem
from ..problem import RESOURCES, RedundancyProblem, Subsystem
from .parts_list import read_parts_with_advice

MOST_BYTES = 2_000_000  # far more than the largest problem allowed needs
PARTS_KEYS = ["limits", "paths", *Rules._fields, "name", "decimal", "sheet"]
PARTS_KEYS += ["delimiter", "mission_time", "parts_are"]


def read_problem(source: Source, encoding: str | None = None) -> RedundancyProblem | PartsProblem:
    """Read a problem from a TOML file, or from TOML text. `data/bridge.toml` is an example.

    With the key `parts`, which names a table beside the file, the other keys go to `read_parts`.

    Parameters
    ----------
    source : path, text, bytes or open file
        The TOML. A string with a line break is the text itself.
    encoding : str, optional
        By default it is detected.

    Returns
    -------
    RedundancyProblem or PartsProblem
        The second if the file has the key `parts`.
    """
    text, _ = decode(read_bytes(source, MOST_BYTES), encoding)
    try:
        document = tomllib.loads(text)
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise ValueError(f"This is not valid TOML: {error}. Correct that line.") from None
    if "parts" in document:
        _check_keys(document, "The problem", needed=["parts"], optional=PARTS_KEYS)
        require(isinstance(document["parts"], str), "parts must be a file's name, in quotes.")
        is_name = isinstance(source, str) and "\n" not in source
        is_path = is_name or isinstance(source, os.PathLike)
        folder = Path(str(source)).expanduser().parent if is_path else Path()
        return read_parts_with_advice(folder / document.pop("parts"), document, _as_keys)
    needed = ["paths", "limits", "subsystem"]
    _check_keys(document, "The problem", needed, optional=["name", "mission_time"])
    limits, entries = document.pop("limits"), document.pop("subsystem")
    _check_keys(limits, "[limits]", needed=list(RESOURCES), optional=[])
    if not isinstance(entries, list):
        raise ValueError("Start each subsystem with [[subsystem]], in double brackets.")
    needed = [field.name for field in fields(Subsystem) if field.default is MISSING]
    optional = [field.name for field in fields(Subsystem) if field.default is not MISSING]
    for number, entry in enumerate(entries, start=1):
        _check_keys(entry, f"Subsystem number {number}", needed, optional)
    return RedundancyProblem([Subsystem(**entry) for entry in entries], **limits, **document)


def _as_keys(doubt: Doubt) -> str:
    """Spell each reading as the lines to add to the file."""

    def lines(changes: dict[str, Any]) -> str:
        keys = [f"{key} = {json.dumps(value)}" for key, value in changes.items()]
        return "\n    ".join(["# add at the top of the TOML file", *keys])

    return doubt.spelled(lines)


def _check_keys(table: Any, where: str, needed: list[str], optional: list[str]) -> None:
    require(isinstance(table, dict), f"{where} must be a table with {', '.join(needed)}.")
    known = needed + optional
    if unknown := [key for key in table if key not in known]:
        close = difflib.get_close_matches(unknown[0].lower(), known, n=1)
        advice = f"Did you mean {close[0]!r}?" if close else f"It takes: {', '.join(known)}."
        raise ValueError(f"{where} has an unknown key {unknown[0]!r}. {advice}")
    for key in needed:
        require(key in table, f"{where} lacks {key!r}. Add it.")
