"""The exact methods, which give a design and a bound. `solve.py` chooses among them."""
