"""`relmeta assignment`: write the coursework, or its marks."""

from argparse import Namespace
from pathlib import Path


def run(arguments: Namespace) -> None:
    from ..course import add_config, lacks_config, write_assignment, write_marks

    folder = Path(arguments.folder)
    if arguments.marks:
        write_marks(folder, Path(arguments.marks), arguments.students)
        return
    if lacks_config(folder) and not (arguments.secret or arguments.students or arguments.exercises):
        print(f"This course is from an earlier relmeta. Added {add_config(folder)}, and no more.")
        print("To mark again what has been marked, run nbgrader autograde with --force.")
        return
    written = write_assignment(folder, arguments.secret, arguments.students, arguments.exercises)
    print(f"Wrote {len(written)} assignments under {folder / 'source'}.")
    if arguments.students:
        print(f"Each student's own files are under {folder / 'personal'}; keep answers.csv back.")
