"""What each command of `relmeta` does: a module for each, with a function `run`."""
