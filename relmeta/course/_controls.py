"""Controls for explorers."""

import math
from collections.abc import Callable
from typing import Any

import ipywidgets as widgets
from IPython.display import display

from .._stills import with_still

Controls = dict[str, widgets.ValueWidget]
LABELLED: dict[str, Any] = {"style": {"description_width": "150px"}, "layout": {"width": "420px"}}
LONG = LABELLED | {"layout": {"width": "560px", "max_width": "98%"}}


def slider(
    label: str, value: float, low: float, high: float, step: float = 1
) -> widgets.ValueWidget:
    """Return a slider, for an explorer's `live` or `settings`.

    Parameters
    ----------
    label : str
        Shown beside it.
    value : float
        Where it starts, rounded to the nearest step.
    low, high : float
        Its two ends.
    step : float
        The least move. If it is an int, the slider gives whole numbers.
    """
    kind = widgets.IntSlider if isinstance(step, int) else widgets.FloatSlider
    decimals = len(str(step).partition(".")[2])
    digits = f".{decimals}f" if decimals < 5 and "e" not in str(step) else ".3g"
    made = kind(min=low, max=high, step=step, description=label, readout_format=digits, **LONG)
    made.value = on_a_step(made, value)
    return made


def log_slider(label: str, value: float, low: float, high: float) -> widgets.ValueWidget:
    """Return a slider on which equal moves multiply the value by equal factors.

    Parameters
    ----------
    label : str
        Shown beside it.
    value : float
        Where it starts, rounded to the nearest step.
    low, high : float
        Its two ends, both above zero. There are 400 steps between them.
    """
    first, last = math.log10(low), math.log10(high)
    made = widgets.FloatLogSlider(
        min=first, max=last, step=(last - first) / 400, description=label, **LONG
    )
    made.value = on_a_step(made, value)
    return made


def on_a_step(control: widgets.ValueWidget, value: Any) -> Any:
    """Round a value to one that a slider can show. The browser would, and send it back."""
    if not hasattr(control, "step"):
        return value
    in_logs = isinstance(control, widgets.FloatLogSlider)
    place = math.log10(value) if in_logs else value
    steps = round((place - control.min) / control.step)
    stepped = float(f"{control.min + steps * control.step:.12g}")  # 0.3, not 0.30000000000000004
    stepped = min(max(stepped, control.min), control.max)
    return 10**stepped if in_logs else stepped


def menu(label: str, options: Any) -> widgets.Dropdown:
    """Return a drop-down menu, with its first option chosen.

    Parameters
    ----------
    label : str
        Shown beside it.
    options : list or dict
        The values to choose from, or a dict from the words shown to the values.
    """
    return widgets.Dropdown(options=options, description=label, **LABELLED)


class Held(widgets.ValueWidget):
    """A value with no control of its own, which the reader changes in the picture.

    Parameters
    ----------
    label : str
        What a saved notebook's caption calls it.
    value : object
        Its first value. A scene's `grab` sets later ones.
    """

    def __init__(self, label: str, value: Any) -> None:
        super().__init__(value=value)
        self.description = label


def progress_bar(label: str) -> Callable[[float], None]:
    """Show a bar named `label`, and return the function that moves it.

    Give that function as ``progress=``. It takes the share of the work done, from 0 to 1.
    """
    bar = widgets.FloatProgress(
        max=1, description=label, style={"description_width": "initial"}, layout={"width": "470px"}
    )
    data, metadata = with_still(bar, {"text/plain": f"({label})"})
    display(data, metadata=metadata, raw=True)
    return lambda share: setattr(bar, "value", share)


def button(label: str, action: Callable[[], object], **looks: Any) -> widgets.Button:
    made = widgets.Button(description=label, layout={"width": "auto"}, **looks)
    made.on_click(lambda _: action())
    return made


def row(*children: widgets.Widget) -> widgets.HBox:
    shown = [child for child in children if not isinstance(child, Held)]
    return widgets.HBox(shown, layout={"flex_flow": "row wrap"})


class Player:
    """Play, step and scrub through the frames of a recorded run. `slider` holds the frame."""

    def __init__(self) -> None:
        self.slider = slider("step", 0, 0, 1)
        # This only counts ticks. Linked to the slider, it would send each move a second time.
        self.play = widgets.Play(max=10**9, interval=200, show_repeat=False)
        self.play.observe(self._ticked, "value")
        back, on = button("Step back", lambda: self.step(-1)), button("Step on", self.step)
        self.controls = self.play, back, on, self.slider

    def load(self, frames: int, frame: int = 0) -> None:
        self.slider.max = max(frames - 1, 1)
        self.slider.value = frame

    def step(self, by: int = 1) -> None:
        self.slider.value += by

    def _ticked(self, change: Any) -> None:
        if change.new == 0:  # the stop button
            self.slider.value = 0
        elif self.play.playing:
            self.slider.value = 0 if self._at_the_end else self.slider.value + 1
            self.play.playing = not self._at_the_end

    @property
    def _at_the_end(self) -> bool:
        return bool(self.slider.value == self.slider.max)
