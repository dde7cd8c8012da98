"""A figure in two layers, so that a change redraws only what moves."""

import contextlib
from collections.abc import Iterator, Sequence

from matplotlib.artist import Artist
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure


class Layers:
    """Draws what is on a figure once, and keeps it as a bitmap to draw over."""

    def __init__(self, figure: Figure, dense: bool) -> None:
        self.figure = figure
        figure.set_dpi(200 if dense else 100)
        self._canvas = FigureCanvasAgg(figure)
        self._canvas.draw()
        figure.set_layout_engine("none")  # or a second drawing would shift the panels
        self._background = self._canvas.copy_from_bbox(figure.bbox)
        for ax in figure.axes:
            ax.set_autoscale_on(False)
        self._still = set(self._artists())

    def _artists(self) -> list[Artist]:
        return [artist for ax in self.figure.axes for artist in ax.get_children()]

    @contextlib.contextmanager
    def moving(self, hidden: Sequence[Artist] = ()) -> Iterator[None]:
        """Draw what a `with` block adds, unless it is on `hidden` axes, and then drop it."""
        self._canvas.restore_region(self._background)
        try:
            yield
        finally:
            added = [artist for artist in self._artists() if artist not in self._still]
            for artist in sorted(added, key=lambda artist: artist.zorder):
                if artist.axes not in hidden:
                    self.figure.draw_artist(artist)
                artist.remove()
