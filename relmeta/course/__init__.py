"""What the lessons use: explorers and exercises. Only this package imports ipywidgets."""

import matplotlib
import numpy as np
import pandas as pd
from IPython.core.getipython import get_ipython

from ..plots import STYLE
from . import explorers as explore
from ._assignment import write_assignment as write_assignment
from ._exercise import Exercise
from ._explorer import Explorer, Scene
from ._lab import serve as serve
from .exercises import exercise

__all__ = ["Exercise", "Explorer", "Scene", "exercise", "explore", "setup"]


def setup() -> None:
    """Give this notebook's figures and tables the course's look."""
    if shell := get_ipython():
        shell.run_line_magic("matplotlib", "inline")  # first, since it sets a style of its own
    matplotlib.rcParams.update(STYLE)
    np.set_printoptions(precision=4, suppress=True, legacy="1.25")
    pd.set_option("display.float_format", _short, "display.max_colwidth", 200)
    pd.set_option("display.width", 200, "display.max_columns", 20)


def _short(number: float) -> str:
    return f"{number:.1f}" if 100 <= abs(number) < 1e6 else f"{number:.4g}"
