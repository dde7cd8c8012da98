"""The lessons' explorers. Each function returns one; show it as a cell's last value."""

from ._annealing import annealing_walk, glfr_shapes, monte_carlo
from ._lambda import lambda_run, moved_optimum, probability_control
from ._own_data import your_data, your_system
from ._race import head_to_head, luck
from ._redundancy import ablation, design_by_hand, evolution, levy_flights, proof
from ._repairable import antibodies, intensity, overhaul
from ._start import fit_by_hand, four_searches
from ._strings import comparison, cycle, digits
from ._waves import e_scores, newton_start, wave_shapes

__all__ = [
    "ablation",
    "annealing_walk",
    "antibodies",
    "comparison",
    "cycle",
    "design_by_hand",
    "digits",
    "e_scores",
    "evolution",
    "fit_by_hand",
    "four_searches",
    "glfr_shapes",
    "head_to_head",
    "intensity",
    "lambda_run",
    "levy_flights",
    "luck",
    "monte_carlo",
    "moved_optimum",
    "newton_start",
    "overhaul",
    "probability_control",
    "proof",
    "wave_shapes",
    "your_data",
    "your_system",
]
