"""Containers for failure data, and readers for the files it comes in."""

from ._containers import Events, Lifetimes
from ._readers import read_data, read_events, read_lifetimes

__all__ = ["Events", "Lifetimes", "read_data", "read_events", "read_lifetimes"]
