"""What a course's folder holds, and the configuration that makes nbgrader use our plugins."""

import hashlib
import json
from pathlib import Path

CONFIG = "nbgrader_config.json"  # nbgrader reads this beside the lecturer's nbgrader_config.py
PLUGINS = "relmeta.course.exercises._grading.plugins"  # lecturers' folders name it: do not move it
SETTINGS = {
    "pre_convert_hook": f"{PLUGINS}.expect_the_notebook",
    "exporter_class": f"{PLUGINS}.ReadSubmission",
    "autograde_preprocessors": [
        f"{PLUGINS}.MarkAnswers",
        "nbgrader.preprocessors.LimitOutput",
        "nbgrader.preprocessors.SaveAutoGrades",
        "nbgrader.preprocessors.AssignLatePenalties",
        "nbgrader.preprocessors.CheckCellMetadata",
    ],
}
CONFIG_TEXT = json.dumps({"Autograde": SETTINGS}, indent=2) + "\n"
HIDDEN = (".", "__")  # how the names begin of what editors and systems leave behind

# The names of the errors that a test cell is given. nbgrader scores each of them as 0.
WRONG = "AssertionError"
CANNOT_RUN = "CouldNotRun"  # the answer itself is at fault
NOT_MARKED = "NotMarked"  # there is no verdict, so a person must decide
NO_ANSWER = "No answer."


def is_coursework(source: Path) -> bool:
    """Tell our source notebooks from others that a lecturer keeps in the same course."""
    return source.is_file() and b"from relmeta.course import" in source.read_bytes()


def lacks_config(course: Path) -> bool:
    """Tell whether this is a course of ours that nbgrader would mark without our plugins."""
    sources = course.glob("source/*/*.ipynb")
    return not (course / CONFIG).exists() and any(map(is_coursework, sources))


def add_config(course: Path) -> Path:
    """Give a course from an earlier release the configuration, and return the new file."""
    with open(course / CONFIG, "x", encoding="utf-8") as file:
        file.write(CONFIG_TEXT)
    return course / CONFIG


def files_in(folder: Path) -> list[Path]:
    """Return every file at any depth, but for the hidden ones."""
    files = []
    for path in sorted(folder.rglob("*")):
        steps = path.relative_to(folder).parts
        if path.is_file() and not any(step.startswith(HIDDEN) for step in steps):
            files.append(path)
    return files


def fingerprint(folder: Path) -> str:
    """Return a text that changes when the student's files do."""
    digest = hashlib.sha256()
    for path in files_in(folder):
        digest.update(path.read_bytes())
    return digest.hexdigest()
