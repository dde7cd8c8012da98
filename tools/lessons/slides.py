"""Cut a lesson into slides: one for each section, and as many below it as its cells need."""

import base64
import io
import math
import re

from nbformat import NotebookNode
from PIL import Image

# nbconvert reads no style from a notebook's metadata, so this goes in the first cell. JupyterLab
# ignores it. It makes 100 columns of code fit, and lets a slide that is still too tall scroll.
STYLE = """<style>
.reveal #cell-id\\=navigation-top, .reveal .jp-InputPrompt, .reveal .jp-OutputPrompt,
.reveal .celltag_slide-without-code .jp-Cell-inputWrapper { display: none }
.reveal .jp-Cell :is(pre, pre code, table) { font-size: 14px !important }
.reveal .jp-Cell table { table-layout: auto } .reveal .jp-Cell h1 { font-size: 1.8em }
.reveal .jp-OutputArea-output { font-size: 16px }
.reveal section section { max-height: 700px; overflow-y: auto }
</style>"""
WITHOUT_CODE = "slide-without-code"
# In pixels, with that style.
SLIDE_HEIGHT, OUTPUT_WIDTH = 670, 880
PROSE_LINE, CODE_LINE, TABLE_ROW, MARGIN = 31, 19, 32, 30
LETTERS_IN_A_LINE = 78
NOT_FOR_A_LECTURE = ("navigation-foot", "exercise", "at-work", "try-it", "tracks")


def prose_height(text: str) -> float:
    text = re.sub(r"(<summary>.*?</summary>)[\s\S]*?</details>", r"\1", text)  # a fold is shut
    text = re.sub(r"\]\([^)]*\)|<[^>]+>|\\[a-z]+", "", text)
    height = 0.0
    for line in text.splitlines():
        if line.startswith(("#", "$$")):
            height += 2 * PROSE_LINE
        elif line:
            height += PROSE_LINE * math.ceil(len(line) / LETTERS_IN_A_LINE)
        else:
            height += PROSE_LINE / 2
    return height


def output_height(output: NotebookNode) -> float:
    data = output.get("data", {})
    if "image/png" in data:
        picture = Image.open(io.BytesIO(base64.b64decode(data["image/png"])))
        width = min(OUTPUT_WIDTH, output.metadata.get("image/png", {}).get("width", picture.width))
        return picture.height * width / picture.width
    html = data.get("text/html", "")
    if "<tr" in html:
        return TABLE_ROW * (html.count("<tr") + 1)
    if html:
        return 0.7 * prose_height(html.replace("</div>", "\n"))
    return CODE_LINE * len((output.get("text") or data.get("text/plain", "")).splitlines())


def height_of(cell: NotebookNode) -> float:
    if cell.cell_type == "markdown":
        return MARGIN + prose_height(cell.source)
    outputs = sum(output_height(output) for output in cell.outputs)
    if WITHOUT_CODE in cell.metadata.get("tags", []):
        return MARGIN + outputs
    return 2 * MARGIN + CODE_LINE * len(cell.source.splitlines()) + outputs


def hide_plotting_code(cell: NotebookNode) -> None:
    """A figure speaks for itself. Keep its code only if that defines something, and fits."""
    tags = [tag for tag in cell.metadata.pop("tags", []) if tag != WITHOUT_CODE]
    has_figure = any("image/png" in output.get("data", {}) for output in cell.outputs)
    is_worth_showing = "def " in cell.source and height_of(cell) <= SLIDE_HEIGHT
    if (has_figure and not is_worth_showing) or "show_source(" in cell.source:
        tags.append(WITHOUT_CODE)
    if tags:
        cell.metadata["tags"] = tags


def mark_slides(cells: list[NotebookNode]) -> None:
    """Mark a lesson's cells. The first holds its links, and the second its title."""
    links, title, *others = cells
    links.source += f"\n\n{STYLE}"
    links.metadata["slideshow"] = {"slide_type": "slide"}
    title.metadata["slideshow"] = {"slide_type": "-"}
    used = math.inf
    for cell in others:
        if cell.cell_type == "code":
            hide_plotting_code(cell)
        only_imports = cell.source.startswith("import") and not cell.get("outputs")
        height = height_of(cell)
        if only_imports or cell.id.startswith(NOT_FOR_A_LECTURE) or "exercises" in cell.metadata:
            kind = "skip"
        elif cell.cell_type == "markdown" and cell.source.startswith("#"):
            kind, used = "slide", height
        elif used + height > SLIDE_HEIGHT:
            kind, used = "subslide", height
        else:
            kind, used = "-", used + height
        cell.metadata["slideshow"] = {"slide_type": kind}
