"""Print JSON, and write files that must be new."""

import json
import math
from pathlib import Path
from typing import Any

import numpy as np

from .._common import require


def print_json(record: dict[str, Any]) -> None:
    print(json.dumps(_as_json(record), indent=2))


def _as_json(value: Any) -> Any:
    """Turn NumPy's types into Python's. JSON has no infinity and no NaN, so they become null."""
    if isinstance(value, np.generic | np.ndarray):
        value = value.tolist()
    if isinstance(value, dict):
        return {key: _as_json(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_as_json(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value


def check_new(path: str | None) -> None:
    if path:
        require(
            not Path(path).exists(),
            f"{path} exists, and will not be overwritten. Choose a new name.",
        )
        require(
            Path(path).parent.is_dir(), f"There is no folder {Path(path).parent}. Make it first."
        )


def write_new(path: str, text: str) -> None:
    with open(path, "x", encoding="utf-8") as file:
        file.write(text)
