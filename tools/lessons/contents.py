"""The order of the course is that of its files. The contents and the links follow from it."""

import re
from pathlib import Path
from typing import NamedTuple

import nbformat

ROOT = Path(__file__).parents[2]
NOTEBOOKS = ROOT / "notebooks"


class Lesson(NamedTuple):
    """What a lesson's opening cell says of it."""

    file: str
    title: str
    question: str
    time: str

    def link(self, folder: str = "") -> str:
        return f"[{self.title}]({folder}{self.file})"


def lessons() -> list[Lesson]:
    found = []
    for path in sorted(NOTEBOOKS.glob("[0-9]*.ipynb")):
        cells = nbformat.read(path, 4).cells
        opening = next(cell.source for cell in cells if cell.source.startswith("# "))
        opening = re.sub(r"\[([^\]]+)\]\([^)]*\)", r"\1", opening)  # without its links
        title, question = opening.split("\n\n")[:2]
        minutes = re.search(r"Time:\*\* about (\d+) minutes(?:, and (\d+))?", opening)
        if not minutes:
            raise ValueError(f"{path.name} must open with '**Time:** about ... minutes'.")
        time = " + ".join(filter(None, minutes.groups()))
        found.append(Lesson(path.name, title.removeprefix("# "), question.strip("*"), time))
    return found


def table(course: list[Lesson], folder: str = "") -> str:
    rows = [f"| {each.link(folder)} | {each.question} | {each.time} |" for each in course]
    return "\n".join(["| Lesson | Its question | Minutes + exercises |", "|---|---|---|", *rows])


def navigation(course: list[Lesson], file: str) -> str:
    """Return the line of links that stands at the top and the foot of a notebook."""
    files = [lesson.file for lesson in course]
    links = [f"[Contents]({files[0]}#Contents)", "[Glossary](A_glossary.ipynb)"]
    if file in files[1:]:
        links.insert(0, f"Previous: {course[files.index(file) - 1].link()}")
    if file in files[:-1]:
        links.append(f"Next: {course[files.index(file) + 1].link()}")
    return " &emsp; ".join(links)


def readme_with_table(course: list[Lesson]) -> str:
    text = (ROOT / "README.md").read_text("utf-8")
    return re.sub(r"(?m)^\| Lesson\b.*\n(\|.*\n)+", table(course, "notebooks/") + "\n", text)
