"""One look for every figure, in Okabe and Ito's colour-blind-safe palette."""

import io
from collections.abc import Hashable
from typing import Any

from cycler import cycler
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ..data import checked

BLUE, RED, GREEN, ORANGE = "#0072B2", "#CC3311", "#009E73", "#E69F00"
PINK, SKY, GREY = "#CC79A7", "#56B4E9", "#808080"

COLORS = {
    "reference": "black",
    "profile": "black",
    "exact": "black",
    "highest-peak": "black",
    "lambda": BLUE,
    "lambda-refined": "#882255",
    "annealing": RED,
    "annealing-from-truth": ORANGE,
    "levy-de": GREEN,
    "immune-clone": PINK,
    "newton": "#6A3D9A",
    "differential_evolution": ORANGE,
    "dual_annealing": "#7F4F24",
    "random": GREY,
    "cma-es": SKY,
    "scan, SLSQP, BIPOP": "black",
    "SLSQP, BIPOP": "#999933",
    "data": GREY,
}
PART_COLORS = BLUE, ORANGE, GREEN, PINK, SKY, RED  # for the first type of part, the second, ...
SYMBOLS = {"alpha": "α", "beta": "β", "gamma": "γ"}
STYLE: dict[Any, Any] = {
    "figure.figsize": (6.4, 3.2),
    "figure.dpi": 100,
    "figure.facecolor": "white",
    "figure.constrained_layout.use": True,
    "axes.prop_cycle": cycler(color=[BLUE, RED, GREEN, ORANGE, PINK, SKY, GREY]),
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.titlesize": "medium",
    "axes.formatter.limits": (-6, 7),
    "axes.formatter.useoffset": False,
    "legend.frameon": False,
    "legend.fontsize": "small",
    "font.size": 10,
}


def axes_or_new(ax: Axes | None, size: tuple[float, float] | None = None) -> Axes:
    if ax is not None:
        return ax
    import matplotlib.pyplot as plt

    with plt.rc_context(STYLE):
        return plt.subplots(figsize=size)[1]


@checked
def color_of(method: Hashable, position: int = 0) -> str:
    """Return a method's own colour, or a spare one for a method we do not know.

    Parameters
    ----------
    method : str
        A name such as "annealing".
    position : int
        Which spare colour to take, so that unknown methods in one figure differ.

    Returns
    -------
    str
        A colour that matplotlib takes.
    """
    spare = "#332288", "#999933", "#AA4499", "#44AA99", "#222222"
    return COLORS.get(str(method), spare[position % len(spare)])


@checked
def literal(text: str) -> str:
    """Return `text` with its dollar signs escaped, so that it is not read as mathematics."""
    return text.replace("$", r"\$")


@checked
def png(figure: Figure, dpi: float = 100) -> bytes:
    """Return the bytes of a PNG file that shows `figure`, at `dpi` dots per inch."""
    figure.savefig(stream := io.BytesIO(), format="png", dpi=dpi)
    return stream.getvalue()


class ShownOnce(Figure):
    """A figure that appears once in a notebook, even when it is a cell's last value."""

    def _ipython_display_(self) -> None:
        import matplotlib.pyplot as plt
        from IPython.display import display

        plt.close(self)
        size = {"image/png": {"width": round(100 * self.get_figwidth())}}  # sharp on a dense screen
        display({"image/png": png(self, 180), "text/plain": "<Figure>"}, metadata=size, raw=True)
