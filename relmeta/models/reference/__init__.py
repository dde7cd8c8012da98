"""How each model finds its own maximum, with no heuristic: scans, a wide search and Newton."""
