"""`relmeta lab`: copy the course to a folder, and open it."""

import shutil
from argparse import Namespace
from pathlib import Path

from .._common import bundled


def run(arguments: Namespace) -> int:
    folder = Path(arguments.folder).resolve()
    folder.mkdir(parents=True, exist_ok=True)
    lessons = sorted(bundled("notebooks").glob("*.ipynb"))
    new = [lesson for lesson in lessons if not (folder / lesson.name).exists()]
    for lesson in new:
        shutil.copyfile(lesson, folder / lesson.name)
    print(f"The course is in {folder}: {len(new)} lessons copied, {len(lessons) - len(new)} kept.")
    if not arguments.copy_only:
        from ..course import serve

        serve(folder, lessons[0].name, arguments.jupyter_options)
    return 0
