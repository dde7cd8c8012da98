"""The explorer framework: a prediction, controls, and a picture that can be taken hold of.

The axes and whatever does not move are drawn once and kept as a bitmap. A change only
draws its few new artists over that bitmap, and removes them again.
"""

import contextlib
import functools
import inspect
import math
from collections.abc import Callable, Sequence
from html import escape
from typing import Any, NamedTuple, ParamSpec

import ipywidgets as widgets
import matplotlib
import numpy as np
from IPython.core.getipython import get_ipython
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ..data import Events, Lifetimes, require_kind
from ..plots import STYLE
from ..redundancy import PartsProblem, RedundancyProblem
from ._controls import Controls, Player, button, on_a_step, row
from ._layers import Layers
from ._panel import Panel, fold, paragraph, settings_of
from ._picture import Picture, Pointer

Arguments = ParamSpec("Arguments")
MOST_IN_VIEW = 4  # more live controls than this are folded away
# What an explorer's argument of each name must be.
EXPECTED = {
    "data": Lifetimes | Events,
    "system": RedundancyProblem | PartsProblem,
    "function": Callable,
}
# What the reader of this notebook has said, by question and result, so that none is asked twice.
_choices_made: dict[tuple[str, str], str] = {}


class Scene(NamedTuple):
    """What an explorer's `scene` returns: how to draw whatever moves, and how to take hold of it.

    Parameters
    ----------
    draw : callable
        Takes the live controls' values by name, adds artists, and returns a line of text.
    frames : int
        How many steps a recorded run has. If there are any, `draw` also takes `frame`, from 0.
    grab : callable, optional
        Takes a `Pointer`, and returns new values for some controls, by name, or None.
    secret : sequence of artists
        Still artists that would give the prediction away, and so appear only once it is made. Axes
        in this list stay empty until then.
    """

    draw: Callable[..., str]
    frames: int = 0
    grab: Callable[[Pointer], dict[str, Any] | None] | None = None
    secret: Sequence[Artist] = ()


class Prediction(NamedTuple):
    """What the reader must predict before an explorer hands over its controls.

    Parameters
    ----------
    choices : sequence of str
        The answers to choose from, one button each.
    result : str
        What really happens. It is folded away, so that the reader explores first.
    veil : bool
        Show nothing that `draw` adds until then.
    """

    choices: Sequence[str]
    result: str
    veil: bool = False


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
    prediction : Prediction, optional
        The controls appear when the reader has chosen an answer, or skipped the question. Until the
        kernel restarts, it is not asked again.
    how : str
        What can be done with the picture itself.
    """

    def __init__(
        self,
        question: str,
        scene: Callable[..., Scene],
        live: Controls | None = None,
        settings: Controls | None = None,
        slow: bool = False,
        prediction: Prediction | None = None,
        how: str = "",
    ) -> None:
        super().__init__(question)
        self.live, self.settings = dict(live or {}), dict(settings or {})
        self.make_scene, self.slow, self.prediction = scene, slow, prediction
        self.scene, self._built = Scene(lambda **_: ""), False
        self.image = Picture(self._pointed, self.remember)
        self.image.description = question
        self.verdict = widgets.HTML()
        self._answer = widgets.HTML()
        self._progress = widgets.FloatProgress(max=1, layout={"visibility": "hidden"})
        self._player = Player()
        self._frame, self._playback = self._player.slider, row(*self._player.controls)
        self._lay_out(how)

        self._defaults = {
            control: control.value for control in [*self.controls.values(), self._frame]
        }
        for control in self._defaults:
            control.observe(self._changed, "value")
        self.image.observe(self._sharpen, "dense")
        self._asked = (question, prediction.result if prediction else "")
        if self._asked in _choices_made:
            self.commit(_choices_made[self._asked])
        self.run()

    def _lay_out(self, how: str) -> None:
        buttons = [button("Reset", self.reset, icon="undo")]
        if self.slow:
            buttons = [button("Run", self.run, button_style="primary"), *buttons, self._progress]
        live: widgets.Widget = row(*self.live.values())
        if len(self.live) > MOST_IN_VIEW:
            live = widgets.Accordion([live], titles=["The same with sliders"])
        guide = widgets.HTML(paragraph(f"<b>Try it.</b> {escape(how)}") if how else "")
        controls = guide, self._playback, live, row(*self.settings.values()), row(*buttons)
        self._controls = widgets.VBox(
            controls, layout={"display": "none" if self.prediction else None}
        )
        choices = self.prediction.choices if self.prediction else ()
        offered = [
            button(choice, functools.partial(self.commit, choice), button_style="info")
            for choice in choices
        ]
        self._choices = row(*offered, button("Skip", self.commit)) if offered else row()
        self.widget.children = [
            self.question,
            self._choices,
            self.verdict,
            self.image,
            self.status,
            self._controls,
            self._answer,
        ]

    @property
    def controls(self) -> Controls:
        """The settings and the live controls together, by name."""
        return self.settings | self.live

    @property
    def waiting(self) -> bool:
        """Whether the reader has still to make a prediction."""
        return bool(self._choices.children)

    def commit(self, choice: str = "nothing") -> None:
        """Take the reader's `choice`, and hand over the controls, with the result folded away."""
        if not (self.prediction and self.waiting):
            return
        if get_ipython():
            _choices_made[self._asked] = choice
        self._choices.children, self._controls.layout.display = [], None
        if choice == "nothing":
            self.verdict.value = _as_options(self.prediction.choices)
        else:
            self.verdict.value = paragraph(f"<b>You said:</b> {escape(choice)}.")
        result = paragraph(escape(self.prediction.result))
        self._answer.value = fold("<b>Once you have explored,</b> see what happens.", result)
        if self._built and self.scene.secret:
            self._draw_background()
        self.redraw()

    def step(self, by: int = 1) -> None:
        """Move a recorded run on `by` so many frames, or back if that is negative."""
        self._player.step(by)

    def redraw(self) -> None:
        """Draw whatever moves again, from the live controls' values."""
        before = self.image.value
        if self._built:
            with self.showing_errors():
                self._draw()
        # A new picture in the browser asks to be remembered, once it rests.
        if self.image.value == before or not self.image.on_screen:
            self.remember()

    def run(self) -> None:
        """Make the scene anew from the settings."""
        self._built = False
        with self.showing_errors():
            self._build()
        self.redraw()

    def reset(self) -> None:
        """Put every control back to its first value, and make the scene anew."""
        with self.holding():
            self._player.play.playing = False
            for control, value in self._defaults.items():
                control.value = value
        self.run()

    def picture(self) -> bytes:
        """Return the picture as it stands, as the bytes of a PNG file."""
        return bytes(self.image.value)

    def caption(self) -> str:
        """Return the HTML that stands above the picture in a saved notebook."""
        if self.prediction and self.waiting:
            choices = _as_options(self.prediction.choices)
            return f"{self.question.value}{choices}<i>Run this cell to answer.</i>"
        heading = self.question.value + self.verdict.value
        return heading + settings_of(self.controls) + self.status.value + self._answer.value

    def _changed(self, change: Any) -> None:
        # A slider in the browser sends back the value it was given, with rounding error.
        if self.held or _same(change.new, change.old):
            return
        self.commit()
        if change.owner in self.live.values():
            self.redraw()
        elif self.slow:
            self.say("The settings have changed. Press Run to use them.")
        else:
            self.run()

    def _pointed(self, pointer: Pointer) -> None:
        # The sliders are sent after the picture, so that the browser repaints once for both.
        with contextlib.ExitStack() as unsent:
            for control in self.live.values():
                unsent.enter_context(control.hold_sync())
            self._follow(pointer)

    def _follow(self, pointer: Pointer) -> None:
        changed = set()
        earlier_error = self.error
        with self.showing_errors(), self.holding():
            wanted = self.scene.grab(pointer) if self.scene.grab else None
            for name, value in (wanted or {}).items():
                control = self.controls[name]
                before = control.value
                control.value = on_a_step(control, value)
                if not _same(control.value, before):
                    changed.add(name)
        if self.error is None and changed & self.settings.keys():
            self.run()
        elif self.error is None and (changed or earlier_error):
            self.redraw()
        elif self.error is not None:
            self.remember()

    def _build(self) -> None:
        values = {name: control.value for name, control in self.settings.items()}
        if self.slow:
            values["progress"] = lambda share: setattr(self._progress, "value", share)
        self._progress.value, self._progress.layout.visibility = 0, "visible"
        try:
            with matplotlib.rc_context(STYLE):
                figure = Figure((8.2, 3.2), layout="constrained")
                self.scene, self.figure = self.make_scene(figure, **values), figure
                self._draw_background()
        finally:
            self._progress.layout.visibility = "hidden"
        self._built = True
        self._playback.layout.display = None if self.scene.frames else "none"
        self.live |= {"frame": self._frame} if self.scene.frames else {}
        with self.holding():
            self._player.load(self.scene.frames)

    def _draw_background(self) -> None:
        for artist in self.scene.secret:
            artist.set_visible(isinstance(artist, Axes) or not self.waiting)
        self._layers = Layers(self.figure, self.image.dense)

    def _sharpen(self, _: Any) -> None:
        if self._built:
            self._draw_background()
            self.redraw()

    def _draw(self) -> None:
        text = ""
        with self._layers.moving(hidden=self.scene.secret if self.waiting else ()):
            if not (self.waiting and self.prediction and self.prediction.veil):
                text = self.scene.draw(**{name: c.value for name, c in self.live.items()})
        self.image.active = bool(self.scene.grab) and not self.waiting
        self.image.show(self.figure)
        if self.prediction and self.waiting:
            hidden = "rest of the picture" if self.prediction.veil else "controls"
            text = f"Choose an answer above, and the {hidden} will appear."
        self.say(text)


def _as_options(choices: Sequence[str]) -> str:
    return paragraph(f"The choices: {escape(' / '.join(choices))}.")


def _same(first: Any, second: Any) -> bool:
    if isinstance(first, float) and isinstance(second, float):
        return math.isclose(first, second)
    if isinstance(first, np.ndarray) or isinstance(second, np.ndarray):
        return np.array_equal(first, second)
    return bool(first == second)


def forgiving(make: Callable[Arguments, Explorer]) -> Callable[Arguments, Explorer]:
    """Make an explorer show a fault in its arguments as a message, and not as a traceback.

    Parameters
    ----------
    make : callable
        A function that returns an `Explorer`. If it has arguments named `data`, `system` or
        `function`, they must be a record, a redundancy problem and a Python function.

    Returns
    -------
    callable
        The same function, which on any error returns an explorer that shows the message.
    """

    @functools.wraps(make)
    def guarded(*arguments: Arguments.args, **options: Arguments.kwargs) -> Explorer:
        try:
            call = inspect.signature(make).bind(*arguments, **options)
            given = call.arguments
            if "function" in call.signature.parameters and callable(given.get("data")):
                # The call was (function, bounds), as for the explorers that take no data.
                given["bounds"] = given.get("function", given.get("bounds"))
                given["function"] = given.pop("data")
            for name, kind in EXPECTED.items():
                if given.get(name) is not None:
                    require_kind(name, given[name], kind)
            return make(*call.args, **call.kwargs)
        except Exception as error:
            fault = error

        def scene(figure: Figure) -> Scene:
            raise fault

        failed = Explorer("", scene)
        failed.question.value = paragraph("This explorer cannot use what it was given.")
        failed.widget.children = [failed.question, failed.status]
        return failed

    return guarded
