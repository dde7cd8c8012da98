"""`relmeta lab`: copy the course to a folder, and open it.

A student's notebooks are never changed. Each notebook of ours names its edition, which goes up
when lessons are renamed or split. A folder of another edition gets the new one beside it, so that
the links in both keep working.
"""

import json
import re
import shutil
from argparse import Namespace
from pathlib import Path

from .._common import bundled, require

FIRST_LESSON = "00_start_here.ipynb"
# Before notebooks named their edition, the lessons had these names.
UNNUMBERED_EDITION = {
    FIRST_LESSON,
    "01_five_element_strings.ipynb",
    "02_lambda_algorithm.ipynb",
    "03_wave_like_lifetimes.ipynb",
    "04_glfr_and_annealing.ipynb",
    "05_redundancy_and_levy_de.ipynb",
    "06_repairable_machines.ipynb",
    "07_a_fair_race.ipynb",
    "08_your_own_data.ipynb",
    "09_a_model_of_your_own.ipynb",
    "10_a_system_of_your_own.ipynb",
    "11_a_primer_on_likelihood.ipynb",
    "12_does_the_model_fit.ipynb",
    "13_when_to_overhaul.ipynb",
}


def run(arguments: Namespace) -> int:
    asked_for, ours = Path(arguments.folder).resolve(), bundled("notebooks")
    edition = edition_of(ours / FIRST_LESSON)
    lessons = [path for path in sorted(ours.glob("*.ipynb")) if edition_of(path) == edition]
    folder = root = asked_for
    if asked_for != ours and holds_another_edition(asked_for, lessons):
        name = re.sub(r"-edition-\d+$", "", asked_for.name)
        root, folder = asked_for.parent, asked_for.parent / f"{name}-edition-{edition}"
        require(
            not holds_another_edition(folder, lessons),
            f"Both {asked_for} and {folder} hold another edition of the course. Name a new folder.",
        )
        print(f"{asked_for} holds another edition of the course, and is left as it is.")
        print("Its lessons still run. This edition goes beside it, and JupyterLab shows both.")
    copied = copy_missing(lessons, folder)
    print(f"The course is in {folder}: {copied} lessons copied, {len(lessons) - copied} kept.")
    if not arguments.copy_only:
        from ..course import serve

        serve(root, (folder / FIRST_LESSON).relative_to(root).as_posix(), arguments.jupyter_options)
    return 0


def edition_of(notebook: Path) -> int | None:
    """Return the edition that a notebook names, 0 if it names none, or None if it is unreadable."""
    try:
        metadata = json.loads(notebook.read_bytes())["metadata"]
        return int(metadata.get("relmeta", {}).get("edition", 0))
    except (OSError, ValueError, KeyError, TypeError, AttributeError):
        return None


def holds_another_edition(folder: Path, lessons: list[Path]) -> bool:
    """Say whether copying `lessons` into `folder` would mix two editions."""
    edition, names = edition_of(lessons[0]), {lesson.name for lesson in lessons}
    editions = {path.name: edition_of(path) for path in folder.glob("*.ipynb")}
    if editions.get(FIRST_LESSON) == edition:
        return False  # any older notebook here was brought along by the student
    for name, found in editions.items():
        is_renamed = name in UNNUMBERED_EDITION - names
        is_outdated = name in names and found not in (edition, None)
        if is_renamed or is_outdated:
            return True
    return False


def copy_missing(lessons: list[Path], folder: Path) -> int:
    """Copy the lessons that `folder` lacks, and return how many those were."""
    missing = [lesson for lesson in lessons if not (folder / lesson.name).exists()]
    try:
        folder.mkdir(parents=True, exist_ok=True)
        for lesson in missing:
            shutil.copyfile(lesson, folder / lesson.name)
    except OSError as error:
        raise ValueError(
            f"The course cannot be written to {folder} ({error.strerror}). Name another folder."
        ) from None
    return len(missing)
