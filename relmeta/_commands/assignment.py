"""`relmeta assignment`: write the coursework, or its marks."""

from argparse import Namespace
from pathlib import Path


def run(arguments: Namespace) -> None:
    from ..course import write_assignment, write_marks

    folder = Path(arguments.folder)
    if arguments.marks:
        students = write_marks(folder, Path(arguments.marks))
        print(f"Wrote the marks to {arguments.marks}. Students: {students}.")
        return
    written = write_assignment(folder, arguments.secret, arguments.students, arguments.exercises)
    print(f"Wrote {len(written)} assignments under {folder / 'source'}.")
    if arguments.students:
        print(f"Each student's own files are under {folder / 'personal'}; keep answers.csv back.")
