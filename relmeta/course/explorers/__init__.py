"""The lessons' explorers. Each function returns one; show it as a cell's last value."""

import inspect
import sys
from collections.abc import Callable
from typing import Any

from ..playground import playground
from ._annealing import annealing_walk, glfr_shapes, monte_carlo
from ._fitting import constant_hazard, deciding, fit_by_hand, four_searches, newton_start
from ._lambda import lambda_run, moved_optimum, probability_control
from ._parts import along_the_front, parts_by_hand
from ._race import head_to_head, luck
from ._redundancy import ablation, design_by_hand, evolution, levy_flights, proof
from ._repairable import antibodies, intensity, overhaul
from ._strings import comparison, cycle, digits
from ._uploads import your_data, your_system
from ._waves import bounding, e_scores, trading_peaks, wave_shapes

__all__ = [
    "ablation",
    "along_the_front",
    "annealing_walk",
    "antibodies",
    "bounding",
    "comparison",
    "constant_hazard",
    "cycle",
    "deciding",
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
    "parts_by_hand",
    "playground",
    "probability_control",
    "proof",
    "source",
    "trading_peaks",
    "wave_shapes",
    "your_data",
    "your_system",
]


def source(explorer: Callable[..., Any]) -> None:
    """Print an explorer's code with its imports, to paste into a cell and change.

    Parameters
    ----------
    explorer : function
        One of this module's, not called, as in ``explore.source(explore.digits)``.
    """
    if explorer in (playground, your_data, your_system):
        raise ValueError('This panel shows its own code, under "The same in Python".')
    module = inspect.getsource(sys.modules[explorer.__module__])
    heading = module.split("\n\n\n")[0]
    _docstring, imports = heading.split("\n\n", 1)
    parameters = inspect.signature(explorer).parameters.values()
    named = [each for each in parameters if each.kind is not each.VAR_KEYWORD]
    needed = ", ".join(each.name for each in named if each.default is each.empty)
    call = f"{explorer.__name__}({needed})"
    last_line = f"# Call it as {call}" if needed else call
    print(imports, inspect.getsource(explorer).rstrip(), last_line, sep="\n\n\n")
