"""Readers of parts lists and of problems in TOML."""
