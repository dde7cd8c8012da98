"""The claims of each paper, recomputed. `reproduction.py` is the way in."""
