"""What the lessons use: explorers and exercises. Only this package imports ipywidgets."""

import matplotlib
import numpy as np
import pandas as pd
from IPython.core.getipython import get_ipython

from ..plots import STYLE
from ._controls import Held, log_slider, menu, progress_bar, slider
from ._drawing import (
    Progress,
    as_problem,
    bounding_scene,
    grid_over,
    growing_histories,
    handle,
    key,
    landscape,
    some_of,
)
from ._explorer import Explorer, Prediction, Scene, forgiving
from ._lab import serve as serve
from ._moves import draw_move, move_key
from ._picture import Picture, Pointer
from ._source import show_source
from .exercises import exercise
from .exercises._assignment import write_assignment
from .exercises._class_list import grade_personal
from .exercises._exercise import Exercise
from .exercises._grading.folder import add_config as add_config
from .exercises._grading.folder import lacks_config as lacks_config
from .exercises._grading.marks import write_marks

# isort: split
# Explorers use only the names above, as a reader's own would.
from . import explorers as explore

__all__ = [
    "Exercise",
    "Explorer",
    "Held",
    "Picture",
    "Pointer",
    "Prediction",
    "Progress",
    "Scene",
    "as_problem",
    "bounding_scene",
    "draw_move",
    "exercise",
    "explore",
    "forgiving",
    "grade_personal",
    "grid_over",
    "growing_histories",
    "handle",
    "key",
    "landscape",
    "log_slider",
    "menu",
    "move_key",
    "progress_bar",
    "setup",
    "show_source",
    "slider",
    "some_of",
    "write_assignment",
    "write_marks",
]


def setup() -> None:
    """Give this notebook's figures and tables the course's look."""
    if shell := get_ipython():
        from matplotlib_inline.backend_inline import set_matplotlib_formats

        shell.run_line_magic("matplotlib", "inline")  # first, since it sets a style of its own
        set_matplotlib_formats("retina")
    matplotlib.rcParams.update(STYLE)
    np.set_printoptions(precision=4, suppress=True, legacy="1.25")
    pd.set_option("display.float_format", _short, "display.max_colwidth", 200)
    pd.set_option("display.width", 200, "display.max_columns", 20)


def _short(number: float) -> str:
    return f"{number:.1f}" if 100 <= abs(number) < 1e6 else f"{number:.4g}"
