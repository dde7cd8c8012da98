"""Whatever in the stored lessons is derived from something else, and the running of them."""
