"""Lay out the notebooks and the docs for Sphinx, in the same folders, so that their links hold."""

import re
import shutil
from pathlib import Path

import nbformat
from myst_parser.mdit_to_docutils.base import default_slugify

ROOT = Path(__file__).parents[2]
AFTER_TRYING = re.compile(r"<b>Once you have [^<]*</b>[^<]*")  # on a page, nothing can be tried
ON_THE_WEB = """```{note}
Here the explorers are stills. To move them and check your answers, [run the course](../index.md).
```"""


def write_pages(sources: Path, reference_pages: list[str]) -> None:
    for folder in "docs", "data":
        shutil.copytree(ROOT / folder, sources / folder)
    for page in sources.glob("*/*.md"):
        page.write_text(with_site_links(page.read_text("utf-8"), page, sources), "utf-8")
    (sources / "notebooks").mkdir()
    notebooks = sorted((ROOT / "notebooks").glob("*.ipynb"))
    for path in notebooks:
        write_notebook(path, sources / "notebooks" / path.name)

    readme = (ROOT / "README.md").read_text("utf-8")
    manual = re.findall(r"(?m)^\| \[[^]]+\]\(([\w/-]+)\.md\) \|", readme)  # its table of pages
    parts = {
        "Lessons": [f"notebooks/{each.stem}" for each in notebooks if each.name[0].isdigit()],
        "Appendices": [f"notebooks/{each.stem}" for each in notebooks if each.name[0].isalpha()],
        "Manual": manual,
        "Reference": reference_pages,
    }
    index = sources / "index.md"
    text = with_site_links(readme, index, sources)
    for caption, pages in parts.items():
        listed = "\n".join(pages)
        text += f"\n```{{toctree}}\n:hidden:\n:caption: {caption}\n\n{listed}\n```\n"
    index.write_text(text, "utf-8")


def with_site_links(text: str, page: Path, sources: Path) -> str:
    """Point links to the README at the first page, and links to Python files at their listings."""
    for link in re.findall(r"\]\(([^)]+\.py)\)", text):
        file = (page.parent / link).resolve().relative_to(sources.resolve())
        code = (ROOT / file).read_text("utf-8")
        listing = sources / f"{file}.md"
        listing.parent.mkdir(parents=True, exist_ok=True)
        heading = f"---\norphan: true\n---\n# {file.as_posix()}"
        listing.write_text(f"{heading}\n\n````python\n{code}````\n", "utf-8")
        text = text.replace(f"]({link})", f"]({link}.md)")
    return text.replace("](../README.md", "](../index.md")


def write_notebook(path: Path, target: Path) -> None:
    notebook = nbformat.read(path, 4)
    # The site has its own "previous" and "next".
    notebook.cells = [cell for cell in notebook.cells if not cell.id.startswith("navigation")]
    section = ""
    for cell in notebook.cells:
        if cell.cell_type == "markdown":
            section = [section, *re.findall(r"(?m)^#+ (.*)", cell.source)][-1]
            cell.source = AFTER_TRYING.sub("<b>What you would find</b>", cell.source)
            cell.source = re.sub(r"(\]\([\w.-]*#)([^)]+)", site_anchor, cell.source)
        else:
            cell.outputs = [output for output in cell.outputs if not is_progress_bar(output)]
            for data in [output.get("data", {}) for output in cell.outputs]:
                if "text/html" in data:
                    data["text/html"] = AFTER_TRYING.sub("<b>The answer</b>", data["text/html"])
            cell.metadata["mystnb"] = {"image": {"alt": f"A figure in the section “{section}”"}}
    if any(cell.cell_type == "code" for cell in notebook.cells):
        notebook.cells.insert(1, nbformat.v4.new_markdown_cell(ON_THE_WEB))
    nbformat.write(notebook, target)


def site_anchor(link: re.Match[str]) -> str:
    """Jupyter's anchor for a heading keeps its capitals and commas, and the site's does not."""
    return link[1] + default_slugify(link[2])


def is_progress_bar(output: nbformat.NotebookNode) -> bool:
    return "has_still" in output.get("metadata", {}) and list(output.data) == ["text/plain"]
