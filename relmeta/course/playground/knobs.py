"""A control for each setting of a method."""

import ast
import inspect
from collections.abc import Callable
from html import escape
from numbers import Real
from typing import Any

import ipywidgets as widgets

from ..._common import html_block
from ...optimize import Setting, as_method, settings_of
from .arena import written

LABEL = {"description_width": "142px"}
WIDTH = {"width": "284px", "margin": "0", "height": "24px"}


def shown(value: Any) -> str:
    if value is None:
        return "auto"
    if isinstance(value, bool):
        return "on" if value else "off"
    return f"{value:g}" if isinstance(value, float) else str(value)


def title_of(setting: Setting) -> str:
    return f"{setting.symbol}: {setting.name}" if setting.symbol else setting.name


class Knob:
    """One setting's control, and the line under it.

    A slider steps through the setting's values, so that each is exact and "auto" is one of them.
    """

    def __init__(self, setting: Setting, value: Any, on_change: Callable[[], None]) -> None:
        self.setting = setting
        looks = {"description": title_of(setting), "style": LABEL, "layout": WIDTH}
        if not setting.values:
            self.control = widgets.Text(continuous_update=False, **looks)
        elif isinstance(setting.values[0], str | bool):
            self.control = widgets.Dropdown(**looks)
        else:
            self.control = widgets.SelectionSlider(options=[0], **looks)
        self._choices: list[Any] = []
        self.value = value
        self.control.observe(lambda _: on_change(), "index" if setting.values else "value")
        line = html_block(f'<div class="relmeta-meaning">{escape(setting.meaning)}</div>')
        self.widget = widgets.VBox([self.control, widgets.HTML(line, layout={"margin": "0"})])
        self.widget.layout.flex = "0 0 auto"

    @property
    def value(self) -> Any:
        if self.setting.values:
            return self._choices[self.control.index]
        if self.control.value == self._text:
            return self._choices[0]  # it may be an object that text cannot make
        try:
            return ast.literal_eval(self.control.value)
        except (ValueError, SyntaxError):
            return self.control.value  # a word needs no quotes

    @value.setter
    def value(self, value: Any) -> None:
        if not self.setting.values:
            self._choices = [value]
            self._text = "" if value is inspect.Parameter.empty else written(value)
            self.control.value = self._text
            return
        if not any(same(value, choice) for choice in self._choices):
            self._choices = _with(self._choices or list(self.setting.values), value)
            self.control.options = [(shown(each), i) for i, each in enumerate(self._choices)]
        self.control.index = [same(value, choice) for choice in self._choices].index(True)


def same(first: Any, second: Any) -> bool:
    """Compare two settings, which may be arrays."""
    if isinstance(first, Real) and isinstance(second, Real):
        return first == second
    return first is second or written(first) == written(second)


def _with(choices: list[Any], value: Any) -> list[Any]:
    """Add a value that was asked for by keyword, in its place among the usual ones."""
    if any(same(value, choice) for choice in choices):
        return choices
    if not isinstance(value, Real):
        return [value, *choices]
    place = sum(not isinstance(choice, Real) or choice < value for choice in choices)
    return [*choices[:place], value, *choices[place:]]


class Knobs:
    """A method's controls. Settings that have none, such as a function, are carried along."""

    def __init__(
        self, method: Any, settings: dict[str, Any], on_change: Callable[[], None]
    ) -> None:
        self.defaults = as_method(method).defaults
        described = settings_of((method, settings))
        self.by_name = {
            each.name: Knob(each, value, on_change) for each, value in described.items()
        }
        self.others = {name: value for name, value in settings.items() if name not in self.by_name}

    @property
    def settings(self) -> dict[str, Any]:
        """The settings that differ from the method's defaults."""
        values = {name: knob.value for name, knob in self.by_name.items()}
        changed = {
            name: value
            for name, value in values.items()
            if name not in self.defaults or not same(value, self.defaults[name])
        }
        return changed | self.others

    def stand_at(self, settings: dict[str, Any]) -> bool:
        """Say whether `turn_to(settings)` would change nothing."""
        wanted = self.defaults | settings
        return all(same(knob.value, wanted.get(name)) for name, knob in self.by_name.items())

    def turn_to(self, settings: dict[str, Any]) -> None:
        """Set these settings, and put every other back to its default."""
        for name, knob in self.by_name.items():
            knob.value = settings.get(name, self.defaults.get(name, knob.value))
