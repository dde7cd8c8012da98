"""The explorer framework: controls, a picture, and redraws that feel instant.

The axes and whatever does not move are drawn once and kept as a bitmap. A slider only
draws its few new artists over that bitmap, and removes them again.
"""

import contextlib
import io
from collections.abc import Callable, Iterator
from html import escape
from typing import Any, NamedTuple

import ipywidgets as widgets
import matplotlib
from matplotlib.artist import Artist
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from PIL import Image

from .._common import html_block
from ..plots import STYLE
from ._stills import Bundle, with_still

Controls = dict[str, widgets.ValueWidget]
LABELLED: dict[str, Any] = {"style": {"description_width": "160px"}, "layout": {"width": "410px"}}


class Scene(NamedTuple):
    """`draw` takes the live controls' values, adds artists, and returns a line of text.

    With `frames` it also takes `frame`, the step of a recorded run.
    """

    draw: Callable[..., str]
    frames: int = 0


def slider(
    label: str, value: float, low: float, high: float, step: float = 1
) -> widgets.ValueWidget:
    kind = widgets.IntSlider if isinstance(step, int) else widgets.FloatSlider
    digits = f".{len(str(step).partition('.')[2])}f"
    return kind(
        value, min=low, max=high, step=step, description=label, readout_format=digits, **LABELLED
    )


def menu(label: str, options: Any) -> widgets.Dropdown:
    return widgets.Dropdown(options=options, description=label, **LABELLED)


def button(label: str, action: Callable[[], object], **looks: Any) -> widgets.Button:
    made = widgets.Button(description=label, layout={"width": "auto"}, **looks)
    made.on_click(lambda _: action())
    return made


def row(*children: widgets.Widget) -> widgets.HBox:
    return widgets.HBox(children, layout={"flex_flow": "row wrap"})


class Panel:
    """A widget that shows its errors, and leaves a picture of itself in a saved notebook."""

    def __init__(self, question: str) -> None:
        self.question = widgets.HTML(html_block(f"<b>Predict first.</b> {escape(question)}"))
        self.status = widgets.HTML()
        self.error: Exception | None = None
        self.widget = widgets.VBox()
        self.held = False

    def say(self, text: str) -> None:
        self.status.value = html_block(escape(text))

    @contextlib.contextmanager
    def showing_errors(self) -> Iterator[None]:
        """An error in a callback would otherwise reach only JupyterLab's log console."""
        self.error = None
        try:
            yield
        except Exception as error:
            self.error = error
            text = str(error) if isinstance(error, ValueError) else repr(error)
            style = "color: var(--jp-error-color1, #c00)"
            self.status.value = html_block(f'<b role="alert" style="{style}">{escape(text)}</b>')

    @contextlib.contextmanager
    def holding(self) -> Iterator[None]:
        """Change several controls with no redraw in between."""
        before, self.held = self.held, True
        try:
            yield
        finally:
            self.held = before

    def picture(self) -> bytes:
        raise NotImplementedError

    def _repr_mimebundle_(self, **options: Any) -> Bundle:
        still = {"image/png": self.picture(), "text/plain": "Run this cell to use the controls."}
        return with_still(self.widget, still)


class Explorer(Panel):
    """A picture with controls.

    Parameters
    ----------
    question : str
        What the reader should predict before moving anything.
    scene : callable
        ``scene(figure, **settings)`` draws what stays still and returns a `Scene`.
    live : dict of widgets
        Controls that redraw at once, by the name of `draw`'s argument.
    settings : dict of widgets
        Controls that need a new scene, by the name of `scene`'s argument.
    slow : bool
        Apply the settings only on a press of Run. `scene` then also gets `progress`,
        a function to call with the share of its work done.
    """

    def __init__(
        self,
        question: str,
        scene: Callable[..., Scene],
        live: Controls | None = None,
        settings: Controls | None = None,
        slow: bool = False,
    ) -> None:
        super().__init__(question)
        self.live, self.settings = dict(live or {}), dict(settings or {})
        self.make_scene, self.slow = scene, slow
        self.image = widgets.Image(format="png", layout={"max_width": "min(100%, 820px)"})
        self._progress = widgets.FloatProgress(max=1, layout={"visibility": "hidden"})
        self._frame = slider("step", 0, 0, 1)
        self._play = widgets.Play(interval=200, show_repeat=False)
        widgets.jslink((self._play, "value"), (self._frame, "value"))
        self._build()

        buttons = [button("Reset", self.reset, icon="undo")]
        if slow:
            buttons = [button("Run", self.run, button_style="primary"), *buttons, self._progress]
        playback = []
        if self.scene.frames:
            steps = button("Step back", lambda: self.step(-1)), button("Step on", self.step)
            playback = [self._play, self._frame, *steps]
        controls = row(*self.settings.values(), *self.live.values())
        below = row(*buttons), row(*playback), self.image, self.status
        self.widget.children = [self.question, controls, *below]
        if playback:
            self.live["frame"] = self._frame
        self._defaults = {control: control.value for control in self.controls.values()}
        for control in self.controls.values():
            control.observe(self._changed, "value")
        self._draw()

    @property
    def controls(self) -> Controls:
        return self.settings | self.live

    def step(self, by: int = 1) -> None:
        self._frame.value += by

    def redraw(self) -> None:
        with self.showing_errors():
            self._draw()

    def run(self) -> None:
        """Make the scene anew from the settings."""
        with self.showing_errors():
            self._build()
            self._draw()

    def reset(self) -> None:
        with self.holding():
            self._play.playing = False
            for control, value in self._defaults.items():
                control.value = value
        self.run()

    def picture(self) -> bytes:
        return bytes(self.image.value)

    def _changed(self, change: Any) -> None:
        if self.held:
            return
        if change.owner in self.live.values():
            self.redraw()
        elif self.slow:
            self.say("The settings have changed. Press Run to use them.")
        else:
            self.run()

    def _new_scene(self) -> tuple[Figure, Scene]:
        values = {name: control.value for name, control in self.settings.items()}
        if self.slow:
            values["progress"] = lambda share: setattr(self._progress, "value", share)
        figure = Figure((8.2, 3.2), dpi=100, layout="constrained")
        return figure, self.make_scene(figure, **values)

    def _build(self) -> None:
        self._progress.value, self._progress.layout.visibility = 0, "visible"
        try:
            with matplotlib.rc_context(STYLE):
                self.figure, self.scene = self._new_scene()
                self._canvas = FigureCanvasAgg(self.figure)
                self._canvas.draw()
        finally:
            self._progress.layout.visibility = "hidden"
        self._background = self._canvas.copy_from_bbox(self.figure.bbox)
        for ax in self.figure.axes:
            ax.set_autoscale_on(False)
        self._still = set(self._artists())
        with self.holding():
            self._frame.value = 0
            self._frame.max = self._play.max = max(self.scene.frames - 1, 1)

    def _artists(self) -> list[Artist]:
        return [artist for ax in self.figure.axes for artist in ax.get_children()]

    def _draw(self) -> None:
        self._canvas.restore_region(self._background)
        try:
            text = self.scene.draw(**{name: control.value for name, control in self.live.items()})
        finally:
            moving = [artist for artist in self._artists() if artist not in self._still]
            for artist in sorted(moving, key=lambda artist: artist.zorder):
                self.figure.draw_artist(artist)
                artist.remove()
        pixels = Image.frombuffer(
            "RGBA", self._canvas.get_width_height(), self._canvas.buffer_rgba()
        )
        pixels.convert("RGB").save(stream := io.BytesIO(), "png", compress_level=1)
        self.image.value = stream.getvalue()
        self.say(text)
