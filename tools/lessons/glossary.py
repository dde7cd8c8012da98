"""Link each lesson's first use of a term to the glossary.

An entry's metadata lists its spellings. Those under "anywhere" are linked wherever they first
occur. Those under "in_bold" are everyday words too, and are linked only in bold.
"""

import re
from collections.abc import Iterable

import nbformat
from nbformat import NotebookNode

from .contents import NOTEBOOKS

GLOSSARY = "A_glossary.ipynb"
LINK = re.compile(rf"\[([^\]]+)\]\({GLOSSARY}#[^)]*\)")
LEFT_ALONE = [
    r"```[\s\S]*?```|`[^`]*`",  # code
    r"\$\$[\s\S]*?\$\$|\$[^$]*\$",  # mathematics
    r"\[[^\]]*\]\([^)]*\)",  # other links
    r"^#.*|^\*\*.*\?\*\*$",  # headings, and a lesson's question
    r"<summary>.*</summary>|<[^>\n]+>",
    r"(?<!\*)\*[A-Z][^*\n]+\*(?!\*)",  # the title of a paper
]


def anchors() -> dict[str, str]:
    """Return the anchor of each spelling's entry. A spelling for bold alone is between **."""
    found = {}
    for cell in nbformat.read(NOTEBOOKS / GLOSSARY, 4).cells:
        spellings = cell.metadata.get("glossary", {})
        anchor = cell.source.splitlines()[0].removeprefix("## ").replace(" ", "-")
        for word in spellings.get("anywhere", []):
            found[word.lower()] = anchor
        for word in spellings.get("in_bold", []):
            found[f"**{word.lower()}**"] = anchor
    return found


def link_terms(cells: Iterable[NotebookNode]) -> None:
    """Put fresh links in these Markdown cells, which are one lesson's, in order."""
    anchor_of, linked = anchors(), set()
    longest_first = sorted(anchor_of, key=len, reverse=True)  # "cumulative hazard", then "hazard"
    bold = "|".join(re.escape(word[2:-2]) for word in longest_first if word.startswith("**"))
    plain = "|".join(re.escape(word) for word in longest_first if not word.startswith("**"))
    terms = rf"\*\*(?P<bold>{bold})s?\*\*|(?<![\w-])(?P<plain>{plain})s?(?![\w-])"
    pattern = re.compile("|".join([*LEFT_ALONE, f"(?i:{terms})"]), re.MULTILINE)

    def with_link(match: re.Match[str]) -> str:
        word = f"**{match['bold']}**" if match["bold"] else match["plain"]
        anchor = anchor_of[word.lower()] if word else None
        if anchor is None or anchor in linked:
            return match[0]
        linked.add(anchor)
        return f"[{match[0]}]({GLOSSARY}#{anchor})"

    for cell in cells:
        cell.source = pattern.sub(with_link, LINK.sub(r"\1", cell.source))
