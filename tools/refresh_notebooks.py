"""Rewrite what is derived in the notebooks and in the README's table, then run and store them.

python tools/refresh_notebooks.py [--text-only] [NOTEBOOK ...]
"""

import argparse
import time
from pathlib import Path

import nbformat
from lessons import contents, running, text


def refresh(path, course, text_only):
    notebook, started = nbformat.read(path, 4), time.perf_counter()
    text.rewrite(notebook, path.name, course)
    if not text_only and any(cell.cell_type == "code" for cell in notebook.cells):
        running.run(notebook)
        text.rewrite(notebook, path.name, course)  # the slides depend on the outputs
    nbformat.write(notebook, path)
    print(f"{path.name}: {time.perf_counter() - started:.0f} s, {path.stat().st_size // 1000} kB")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("notebooks", nargs="*", type=Path)
    parser.add_argument("--text-only", action="store_true", help="keep the stored outputs")
    arguments, course = parser.parse_args(), contents.lessons()
    (contents.ROOT / "README.md").write_text(contents.readme_with_table(course), "utf-8")
    for path in arguments.notebooks or sorted(contents.NOTEBOOKS.glob("*.ipynb")):
        refresh(path, course, arguments.text_only)
