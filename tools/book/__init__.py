"""The web edition: a static site made from the stored notebooks, the docs and the docstrings."""
