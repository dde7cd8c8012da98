"""A matplotlib figure that reports where it is pressed and dragged."""

import io
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

import anywidget
import traitlets
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from PIL import Image


class Pointer(NamedTuple):
    """Where the reader is pressing or dragging in a picture.

    Parameters
    ----------
    ax : matplotlib Axes
        The axes in which the press began.
    x, y : float
        The place, in the data coordinates of those axes.
    phase : {"down", "move", "up"}
        Whether the press has just begun, goes on, or has just ended.
    """

    ax: Axes
    x: float
    y: float
    phase: str


class Picture(anywidget.AnyWidget):
    """A widget that shows a drawn figure, and reports where it is pressed and dragged.

    Parameters
    ----------
    on_pointer : callable
        Called with a `Pointer`, for the mouse, a finger or the keyboard.
    on_rest : callable, optional
        Called with no arguments when the picture in the browser has stopped changing.
    """

    _esm = Path(__file__).with_suffix(".js").read_text("utf-8")
    value = traitlets.Bytes().tag(sync=True)
    description = traitlets.Unicode().tag(sync=True)
    active = traitlets.Bool(False).tag(sync=True)
    dense = traitlets.Bool(False).tag(sync=True)  # whether the screen has small pixels
    on_screen = traitlets.Bool(False).tag(sync=True)

    def __init__(
        self, on_pointer: Callable[[Pointer], None], on_rest: Callable[[], None] = lambda: None
    ) -> None:
        super().__init__()
        self.on_pointer, self.on_rest = on_pointer, on_rest
        self.figure = Figure()
        self._held: int | None = None
        self.on_msg(self._received)

    def show(self, figure: Figure) -> None:
        """Send the browser what is on the canvas of `figure`, which Agg must have drawn."""
        self.figure, canvas = figure, figure.canvas
        pixels = Image.frombuffer("RGBA", canvas.get_width_height(), canvas.buffer_rgba())  # type: ignore[attr-defined]
        pixels.convert("RGB").save(stream := io.BytesIO(), "png", compress_level=1)
        self.value = stream.getvalue()

    def _received(self, _: Any, message: dict[str, Any], buffers: Any) -> None:
        try:
            if message["phase"] == "rest":
                self.on_rest()
            else:
                self._pointed(message["phase"], message["x"], message["y"])
        finally:
            self.send({})  # ready for the next

    def _pointed(self, phase: str, across: float, down: float) -> None:
        axes = self.figure.axes
        pixel = self.figure.transFigure.transform((across, 1 - down))
        if phase == "down":
            inside = (i for i, ax in enumerate(axes) if ax.bbox.padded(8).contains(*pixel))
            self._held = next(inside, None)
        if self._held is not None:
            ax = axes[self._held]
            x, y = ax.transData.inverted().transform(pixel.clip(ax.bbox.min, ax.bbox.max))
            self.on_pointer(Pointer(ax, float(x), float(y), phase))
