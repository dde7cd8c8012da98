"""Build the web edition. It runs no lesson, and any warning is an error."""

import argparse
import sys
import tempfile
from pathlib import Path

from sphinx.cmd.build import build_main

from .pages import ROOT, write_pages
from .reference import write_reference


def main() -> int:
    parser = argparse.ArgumentParser(prog="python start.py book", description=__doc__)
    parser.add_argument("folder", nargs="?", type=Path, default=ROOT / "build" / "book")
    site = parser.parse_args().folder.resolve()
    if site.exists() and not (site / ".buildinfo").exists() and any(site.iterdir()):
        sys.exit(f"{site} holds other files, which could be overwritten. Name a new folder.")
    with tempfile.TemporaryDirectory(prefix="relmeta-book-") as temporary:
        sources = Path(temporary, "sources")
        write_pages(sources, reference_pages=write_reference(sources))
        settings = ["--conf-dir", str(Path(__file__).parent), "--doctree-dir", f"{temporary}/trees"]
        failed = build_main([*settings, "--quiet", "--fail-on-warning", str(sources), str(site)])
    if not failed:
        print(f"The web edition is ready. Open {site / 'index.html'}")
    return failed


if __name__ == "__main__":
    sys.exit(main())
