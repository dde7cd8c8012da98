"""Figures. Each function draws on the Axes it is given, or on a new one, and returns it."""

from ._diagram import block_diagram
from ._fits import (
    e_score_plot,
    fit_figure,
    hazard_plot,
    mean_cumulative_plot,
    profile_plot,
    reliability_plot,
    ttt_plot,
)
from ._searches import convergence_plot, history_plot, run_length_plot, success_plot
from ._style import COLORS, STYLE

__all__ = [
    "COLORS",
    "STYLE",
    "block_diagram",
    "convergence_plot",
    "e_score_plot",
    "fit_figure",
    "hazard_plot",
    "history_plot",
    "mean_cumulative_plot",
    "profile_plot",
    "reliability_plot",
    "run_length_plot",
    "success_plot",
    "ttt_plot",
]
