"""From a file to a record. `readers.py` is the way in."""
