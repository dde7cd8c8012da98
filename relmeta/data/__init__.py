"""Containers for failure data, and readers for the files it comes in."""

from ._containers import Events, Lifetimes

__all__ = ["Events", "Lifetimes"]
