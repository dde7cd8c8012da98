"""The playground. `panel.py` joins the controls to three views: watch, compare and sweep."""

from .panel import Playground, playground

__all__ = ["Playground", "playground"]
