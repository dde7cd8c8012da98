"""The playground's widgets, and where they stand. `panel.py` says what they do."""

from collections.abc import Callable
from html import escape
from pathlib import Path
from typing import Any

import ipywidgets as widgets

from ...optimize import METHODS, PAPER_SETTINGS, RIVALS, Setting, as_method
from .._controls import Player, row
from .._panel import paragraph
from .arena import NAMES, TEST_FUNCTIONS, Arena, Entry
from .knobs import Knob, Knobs, title_of

VIEWS = ("Watch", "Compare", "Sweep")
BUDGET = Setting(
    name="evaluations",
    symbol="",
    meaning="The budget, the same for every run.",
    values=(200, 500, 1000, 2000, 3000, 5000, 10_000, 15_000, 20_000, 30_000, 50_000, 100_000),
)
SEED = Setting("seed", "", "Another seed is another throw of the dice.", tuple(range(20)))
RIVAL = (
    "This is a rival, to compare with. The course's own methods have all their settings here: "
    "for differential evolution and its F, choose levy-de."
)
LOOKS = f"<style>{Path(__file__).with_suffix('.css').read_text('utf-8')}</style>"


def _menu(label: str, options: Any, width: int) -> widgets.Dropdown:
    looks = {"style": {"description_width": "initial"}, "layout": {"width": f"{width}px"}}
    return widgets.Dropdown(options=options, description=label, **looks)


def _show(widget: widgets.Widget, wanted: object) -> None:
    widget.layout.display = None if wanted else "none"


def _button(label: str, tooltip: str = "", **looks: Any) -> widgets.Button:
    return widgets.Button(description=label, tooltip=tooltip, layout={"width": "auto"}, **looks)


class Dashboard:
    """Every control but a method's own, laid out around the picture and the lines under it."""

    def __init__(
        self, image: widgets.Widget, status: widgets.Widget, on_change: Callable[[], None]
    ) -> None:
        methods = [(name, name) for name in METHODS] + [(f"rival: {name}", name) for name in RIVALS]
        self.problem = _menu("problem", NAMES, 180)
        self.variables = _menu("variables", range(2, 11), 115)
        self.method = _menu("method", methods, 190)
        self.papers = _button(
            "The paper's", "The settings in this method's paper, with our additions off"
        )
        self.ours = _button("Ours", "This course's default settings")
        self.pin = _button("Pin as A", "Keep this run, to set others beside it", icon="thumb-tack")
        self.budget = Knob(BUDGET, 2000, on_change)
        self.seed = Knob(SEED, 0, on_change)
        self.across, self.up = _menu("across", [], 220), _menu("up", [], 200)

        self.tabs = widgets.ToggleButtons(
            options=VIEWS, style={"button_width": "80px"}, layout={"width": "auto", "margin": "0"}
        )
        self.python = widgets.ToggleButton(
            description="The same in Python", layout={"width": "auto", "margin": "0 12px"}
        )
        self.progress = widgets.FloatProgress(max=1, layout={"width": "110px"})
        self.stop = _button("Stop", button_style="warning")
        self.image, self.status = image, status
        self.code = widgets.Textarea(layout={"width": "98%", "height": "380px"})

        self.player = Player()
        self.close_up = widgets.Checkbox(
            description="close-up", indent=False, layout={"width": "90px"}
        )
        self.anywhere = _button("Random start", "Forget the start that you clicked")
        self.seeds = _menu("seeds", (10, 20, 50, 100), 110)
        self.sweep_seeds = _menu("seeds", (3, 5, 10, 20, 50), 110)
        self.seeds.value, self.sweep_seeds.value = 20, 10
        self.first, self.second = _menu("vary", [], 220), _menu("and", [], 220)
        self.pinned_line, self.remark = widgets.HTML(), widgets.HTML()

        menus = self.across, self.up, self.seeds, self.sweep_seeds, self.first, self.second
        for control in self.tabs, *menus:
            control.observe(lambda _: on_change(), "value")
        self.rows = self._laid_out()

    def _laid_out(self) -> list[widgets.Widget]:
        column = {"overflow": "hidden auto", "width": "300px", "flex": "0 0 auto"}
        self.knob_box = widgets.VBox(layout=column | {"height": "520px"})
        self.knob_box.add_class("relmeta-knobs")
        self.axes = row(self.across, self.up)
        self.busy = row(self.progress, self.stop)
        self.under = {
            "Watch": row(*self.player.controls, self.close_up),
            "Compare": row(self.seeds),
            "Sweep": row(self.first, self.second, self.sweep_seeds),
        }
        scrubber = self.player.slider
        scrubber.description, scrubber.readout = "frame", False  # "step" is a setting here
        scrubber.style.description_width = "initial"
        scrubber.layout.width, self.player.play.layout.width = "260px", "76px"
        said = widgets.VBox([self.pinned_line, self.status])
        footnote = widgets.VBox([self.remark])
        for lines in said, footnote:
            lines.add_class("relmeta-said")

        presets = widgets.Label("settings"), self.papers, self.ours
        top = row(self.problem, self.variables, self.method, *presets, self.pin, self.anywhere)
        above = row(self.tabs, self.python, self.busy, widgets.HTML(LOOKS))
        stage = widgets.VBox(
            [above, self.image, self.code, *self.under.values(), self.axes, said],
            layout={"flex": "0 1 640px", "min_width": "0"},
        )
        return [top, widgets.HBox([self.knob_box, stage]), footnote]

    def arrange(self, arena: Arena, knobs: Knobs, entry: Entry, pinned: Entry | None) -> None:
        """Show the controls that apply."""
        for name, controls in self.under.items():
            _show(controls, name == self.tabs.value)
        _show(self.variables, self.problem.value in TEST_FUNCTIONS)
        _show(self.axes, len(arena.box) > 2 and self.tabs.value == "Watch")
        _show(self.close_up, pinned)
        _show(self.anywhere, entry.start)
        _show(self.code, self.python.value)
        _show(self.image, not self.python.value)
        has_paper = entry.method in tuple(PAPER_SETTINGS)
        as_in_paper = has_paper and knobs.stand_at(PAPER_SETTINGS[entry.method])
        self.papers.disabled = not has_paper
        self.papers.icon = "check" if as_in_paper else ""
        self.ours.icon = "check" if knobs.stand_at({}) else ""
        self.ours.description = "Ours" if entry.method in tuple(METHODS) else "Defaults"
        self.pin.description = "Unpin A" if pinned else "Pin as A"
        said = self._about(entry, pinned)
        self.pinned_line.value = paragraph(said) if said else ""

    def _about(self, entry: Entry, pinned: Entry | None) -> str:
        """Say, in HTML, what the picture depends on that its controls do not show."""
        said = []
        if pinned and self.tabs.value == "Sweep":
            said.append("A is pinned, but plays no part in a sweep.")
        elif pinned:
            other = str(entry)
            if entry.method == pinned.method:
                changes = "; ".join(pinned.differences(entry))
                other = f"A with {changes}" if changes else "the same, until you change something"
            said.append(f"<b>A</b> is {escape(str(pinned))}. <b>B</b> is {escape(other)}.")
        if entry.start and self.tabs.value != "Watch":
            said.append("<b>Every run starts where you clicked.</b> Random start undoes that.")
        return " ".join(said)

    def show_method(self, method: Any, knobs: Knobs) -> None:
        if method not in [value for _, value in self.method.options]:
            self.method.options = [(as_method(method).name, method), *self.method.options]
        self.method.value = method
        own = knobs.by_name.values()
        controls = [knob.widget for knob in [*own, self.budget, self.seed]]
        if method in tuple(RIVALS):
            controls.append(widgets.HTML(paragraph(RIVAL), layout={"width": "280px"}))
        self.knob_box.children = controls
        ranged = [(title_of(k.setting), k.setting.name) for k in own if k.setting.values]
        self.first.options, self.second.options = ranged, [("nothing else", None), *ranged]
        self.first.index, self.second.index = 0 if ranged else None, 0

    def show_variables(self, names: list[str]) -> None:
        self.across.options = self.up.options = [(name, i) for i, name in enumerate(names)]
        self.across.value, self.up.value = 0, min(1, len(names) - 1)
