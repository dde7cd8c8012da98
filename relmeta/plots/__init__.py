"""Figures. Each function draws on the Axes it is given, or on a new one, and returns it."""

from ._diagram import block_diagram, diagram_size, draw_parts, draw_structure, front_plot
from ._fits import (
    age_label,
    ages_of,
    e_score_plot,
    fit_figure,
    hazard_plot,
    mean_cumulative_plot,
    probability_plot,
    profile_plot,
    reliability_plot,
    ttt_plot,
)
from ._searches import convergence_plot, history_plot, run_length_plot, success_plot, targets_plot
from ._style import BLUE, COLORS, GREEN, GREY, ORANGE, RED, STYLE, color_of, literal, png

__all__ = [
    "BLUE",
    "COLORS",
    "GREEN",
    "GREY",
    "ORANGE",
    "RED",
    "age_label",
    "ages_of",
    "diagram_size",
    "draw_parts",
    "draw_structure",
    "literal",
    "png",
    "probability_plot",
    "STYLE",
    "block_diagram",
    "color_of",
    "convergence_plot",
    "e_score_plot",
    "fit_figure",
    "front_plot",
    "hazard_plot",
    "history_plot",
    "mean_cumulative_plot",
    "profile_plot",
    "reliability_plot",
    "run_length_plot",
    "success_plot",
    "targets_plot",
    "ttt_plot",
]
