"""The course as it is stored: its order, its links, and what can be read with no kernel."""

import copy
import functools
import html
import re
from urllib.parse import unquote

import nbformat
import pytest
from lessons import contents, glossary, text
from lessons.contents import NOTEBOOKS, ROOT

from relmeta.course.exercises import EXERCISES

FILES = sorted(path.name for path in NOTEBOOKS.glob("*.ipynb"))
LESSONS = [name for name in FILES if name[0].isdigit()]
COURSE = contents.lessons()
BUTTONS = {"shift+enter", "run", "watch", "sweep", "compare", "pin as a", "download the report"}
BUTTONS |= {"read it so"}
# Bold for emphasis, or defined for one paragraph alone.
NOT_TERMS = {"rate", "replace", "accidents", "wear"}


@functools.cache
def read(name):
    return nbformat.read(NOTEBOOKS / name, 4)


def prose(name):
    return "\n\n".join(cell.source for cell in read(name).cells if cell.cell_type == "markdown")


def as_the_file_browser_sorts(name):
    """JupyterLab ignores case, and compares runs of digits as numbers."""
    return [int(part) if part.isdigit() else part for part in re.split(r"(\d+)", name.lower())]


def test_the_readme_the_files_the_contents_and_the_links_give_one_order():
    in_a_table = r"(?m)^\| \[.*?\]\((?:notebooks/)?(\d[\w-]+\.ipynb)"
    assert re.findall(in_a_table, (ROOT / "README.md").read_text("utf-8")) == LESSONS
    assert re.findall(in_a_table, prose(LESSONS[0])) == LESSONS
    assert sorted(FILES, key=as_the_file_browser_sorts)[: len(LESSONS)] == LESSONS
    for position, name in enumerate(LESSONS):
        for links in read(name).cells[0].source, read(name).cells[-1].source:
            previous = re.findall(r"Previous: \[.*?\]\((.*?)\)", links)
            following = re.findall(r"Next: \[.*?\]\((.*?)\)", links)
            assert previous == LESSONS[max(position - 1, 0) : position]
            assert following == LESSONS[position + 1 : position + 2]
        assert all(each in read(name).cells[-2].source for each in following)


@pytest.mark.parametrize("name", FILES)
def test_what_is_derived_is_up_to_date(name):
    """If this fails, run tools/refresh_notebooks.py."""
    text.rewrite(fresh := copy.deepcopy(read(name)), name, COURSE)
    assert fresh == read(name)
    assert contents.readme_with_table(COURSE) == (ROOT / "README.md").read_text("utf-8")


@pytest.mark.parametrize("name", FILES)
def test_links_lead_to_a_notebook_and_its_heading(name):
    for file, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", prose(name)):
        headings = re.findall(r"(?m)^#+ (.*)", prose(file or name))
        assert not anchor or unquote(anchor) in [each.replace(" ", "-") for each in headings]
    numbers = {lesson.split("_")[0] for lesson in LESSONS}
    assert set(re.findall(r"[Ll]esson (\d\d(?:-\d)?)", prose(name))) <= numbers


@pytest.mark.parametrize("name", LESSONS)
def test_a_lesson_opens_and_ends_as_the_others_do(name):
    cells = read(name).cells
    assert all(word in cells[1].source for word in ("Goals", "Prerequisites", "Time"))
    take_away, reading = cells[-4].source, cells[-3].source
    assert take_away.startswith("## What to take away") and reading.startswith("## Reading")
    assert len(re.findall(r"(?m)^- .*\*.+\*", reading)) in (2, 3)
    kinds = [cell.metadata.slideshow.slide_type for cell in cells]
    assert kinds[:2] == ["slide", "-"] and kinds.count("slide") > 5


@pytest.mark.parametrize("name", LESSONS)
def test_each_bold_term_is_in_the_glossary(name):
    known = {spelling.strip("*") for spelling in glossary.anchors()} | BUTTONS | NOT_TERMS
    for phrase in re.findall(r"\*\*(.+?)\*\*", glossary.LINK.sub(r"\1", prose(name)).lower()):
        is_a_sentence = phrase[-1] in ".,:?" or len(phrase.split()) > 4
        assert is_a_sentence or phrase in known or phrase.removesuffix("s") in known, phrase


@pytest.mark.parametrize("name", FILES)
def test_a_notebook_can_be_read_with_no_kernel(name):
    stored, notebook = (NOTEBOOKS / name).read_text("utf-8"), read(name)
    nbformat.validate(notebook)
    assert notebook.metadata.relmeta == read(FILES[0]).metadata.relmeta
    assert len(stored) < 1_000_000 and "widget-view" not in stored and "stderr" not in stored
    code = [cell for cell in notebook.cells if cell.cell_type == "code"]
    assert [cell.execution_count for cell in code] == list(range(1, len(code) + 1))
    for cell in code:
        if re.search(r"^explore\.(?!source)", cell.source, re.MULTILINE):
            caption, picture = cell.outputs[-2].data["text/html"], cell.outputs[-1].data
            assert picture["image/png"] and 'role="alert"' not in caption
            assert "Run this cell to answer" not in caption  # then the picture would be veiled


def test_each_exercise_stands_once_with_its_hints_and_solution_folded():
    placed = []
    for name in LESSONS:
        sources = "\n".join(cell.source for cell in read(name).cells)
        for cell in read(name).cells:
            if not (found := re.fullmatch(r"exercise-(\w+)-answer", cell.id)):
                continue
            placed.append(found[1])
            exercise = EXERCISES[found[1]]
            folds = cell.outputs[-1].data["text/html"].split("<details>", 1)[1]
            folded = html.unescape(re.sub("<[^>]+>", "", folds))
            for part in *exercise.hints, exercise._source, exercise.explanation, "Its output":
                assert part in folded, exercise.key
            if exercise.kind in ("write", "derive"):
                assert exercise._source.splitlines()[-1].split("return ")[1] not in sources
    expected = [key for key, each in EXERCISES.items() if each.lesson and each.kind != "personal"]
    assert sorted(placed) == sorted(expected)
