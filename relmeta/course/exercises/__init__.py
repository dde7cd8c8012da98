"""The exercises, one Markdown file each. Lessons and assignments are both made from these."""

from pathlib import Path

from ..._common import require
from ._exercise import Exercise
from ._file import ExerciseFile

_FILES = sorted((Path(__file__).parent / "files").glob("*.md"), key=lambda p: p.stem.zfill(7))
EXERCISES = {path.stem: ExerciseFile(path).read() for path in _FILES}


def exercise(key: str | Path) -> Exercise:
    """Return an `Exercise` by its `key`, such as "3b", or from a file of your own, "mine.md"."""
    if str(key).endswith(".md"):
        return ExerciseFile(Path(key)).read()
    require(
        key in EXERCISES, f"There is no exercise {key!r}. The keys are: {', '.join(EXERCISES)}."
    )
    return EXERCISES[str(key)]
