"""What the playground's controls do: which runs they ask for, and when those are drawn."""

import time
from collections.abc import Callable
from html import escape
from typing import Any

import matplotlib
import numpy as np
from matplotlib.figure import Figure

from ..._common import html_block, plural, require
from ...optimize import METHODS, PAPER_SETTINGS, RIVALS, as_method
from ...plots import STYLE
from .._explorer import Scene
from .._layers import Layers
from .._panel import Panel, paragraph
from .._picture import Picture, Pointer
from .arena import NAMES, TEST_FUNCTIONS, Arena, Entry, named_arena, own_arena
from .compare import Compare
from .dashboard import Dashboard
from .knobs import Knob, Knobs
from .sweep import Sweep
from .view import View
from .watch import Watch
from .worker import Task

OPENING = 0.2  # of the way through a run
# The panels are placed by hand, which takes half the time.
FIGURES: dict[Any, Any] = {"font.size": 9, "figure.constrained_layout.use": False}
YOURS = "yours"


class Playground(Panel):
    """Every setting of every method, on any problem. `explore.playground` makes one.

    Whatever the mouse does, these methods do from code: `set`, `pin`, `compare`, `sweep` and
    `watch`. Each waits for its result, and returns the playground.

    Parameters
    ----------
    function, bounds, method, settings
        As for `explore.playground`.
    """

    still_width = 640

    def __init__(self, function: Any, bounds: Any, method: Any, settings: dict[str, Any]) -> None:
        super().__init__("")
        self.image = Picture(self._pointed, self.remember)
        self.image.description = "The playground's picture. The lines under it say what it shows."
        self.image.observe(lambda _: self._paint(), "dense")
        self._view: View | None = None  # the one in the picture
        self._scene = Scene(lambda **_: "")
        self._task: Task | None = None
        self._pinned: Entry | None = None
        self._start: tuple[float, ...] | None = None
        self._place: float | None = None  # in evaluations
        self._knobs_of: dict[Any, Knobs] = {}
        self._next_painting = 0.0
        self._board = Dashboard(self.image, self.status, self._changed)
        self._connect(self._board)
        self.widget.children = self._board.rows
        self.widget.add_class("relmeta-playground")
        with self.showing_errors(), self.holding():
            self._take(function, bounds, method, dict(settings))
        if self.error:
            self.widget.children = [self.status]
        else:
            self._rerun(wait=10)  # so that a saved notebook has its picture

    # What a reader can do from code.

    def set(self, **settings: Any) -> "Playground":
        """Change the method's `settings`, or `method`, `rng` or `max_evaluations`, and run."""
        with self.holding():
            if "method" in settings:
                self._choose(settings.pop("method"), {})
            self._board.budget.value = settings.pop("max_evaluations", self._board.budget.value)
            self._board.seed.value = settings.pop("rng", self._board.seed.value)
            for name, value in settings.items():
                known = ", ".join(self.knobs)
                require(
                    name in self.knobs,
                    f"{self._entry.name} has no setting {name!r}. It has: {known}.",
                )
                self.knobs[name].value = value
        return self._rerun(wait=np.inf)

    def pin(self) -> "Playground":
        """Keep the present method, settings, seed and start as A. What follows is B."""
        self._pinned = self._entry
        return self._rerun(wait=np.inf)

    def watch(self) -> "Playground":
        """Show the run on its landscape."""
        return self._open("Watch")

    def compare(self) -> "Playground":
        """Run A and B over many seeds, and test the difference."""
        return self._open("Compare")

    def sweep(self, setting: str, other: str | None = None) -> "Playground":
        """Vary one `setting` over many seeds; with an `other` too, as a grid."""
        with self.holding():
            for menu, name in (self._board.first, setting), (self._board.second, other):
                known = [value for _, value in menu.options]
                require(name in known, f"Choose settings from: {', '.join(filter(None, known))}.")
                menu.value = name
        return self._open("Sweep")

    @property
    def knobs(self) -> dict[str, Knob]:
        """The chosen method's controls, by setting. Each has a `value`."""
        return self._knobs.by_name

    @property
    def code(self) -> str:
        """The Python that gives the numbers in the picture."""
        if self._view is None:
            return ""
        body = f"problem = {self._view.arena.code}\n{self._view.code()}\n"
        numpy = "import numpy as np\n" if "np." in body else ""
        return f"{numpy}import relmeta as rm\n\n{body}"

    def picture(self) -> bytes:
        """Return the picture as it stands, as the bytes of a PNG file."""
        return bytes(self.image.value)

    def caption(self) -> str:
        """Return the HTML that stands above the picture in a saved notebook."""
        if self._view is None:
            return self.status.value
        view, lines = self._view, []
        for side, entry in view.entries.items():
            seed = f", seed {entry.seed}" if isinstance(view, Watch) else ""
            lines.append(f"{side}: {entry}{seed}" if len(view.entries) > 1 else f"{entry}{seed}")
        heading = (
            f"<b>Playground:</b> {escape(view.arena.title)}, {view.budget:,} evaluations a run."
        )
        entries = "<br>".join(map(escape, lines))
        return paragraph(f"{heading}<br>{entries}") + self.status.value + self._board.remark.value

    # The controls.

    def _connect(self, board: Dashboard) -> None:
        board.problem.observe(self._new_problem, "value")
        board.variables.observe(self._new_problem, "value")
        board.method.observe(self._new_method, "value")
        board.papers.on_click(lambda _: self._preset(PAPER_SETTINGS[board.method.value]))
        board.ours.on_click(lambda _: self._preset({}))
        board.pin.on_click(lambda _: self._toggle_pin())
        board.python.observe(lambda _: self._arrange(), "value")
        board.stop.on_click(lambda _: self._halt())
        board.player.slider.observe(lambda _: self._scrubbed(), "value")
        board.close_up.observe(lambda _: self._paint(), "value")
        board.anywhere.on_click(lambda _: self._start_at(None))

    def _arrange(self) -> None:
        self._board.arrange(self._arena, self._knobs, self._entry, self._pinned)

    def _take(self, function: Any, bounds: Any, method: Any, settings: dict[str, Any]) -> None:
        """Set the controls from the arguments of `playground`."""
        if isinstance(function, str):
            name, _, size = function.rpartition("-")
            name, variables = (
                (name, int(size)) if size.isdigit() and name in TEST_FUNCTIONS else (function, 2)
            )
            require(bounds is None, "A named problem has its own bounds. Leave bounds out.")
            named_arena(name, variables)
            self._board.problem.options = list(dict.fromkeys([*NAMES, name]))
            self._board.variables.options = sorted({*self._board.variables.options, variables})
            self._board.problem.value, self._board.variables.value = name, variables
        elif function is not None:
            self._own = own_arena(function, bounds)
            self._board.problem.options = [YOURS, *NAMES]
            self._board.problem.value = YOURS
        self._enter()
        given = as_method(method)
        settings = given.settings | settings
        settings.pop("usual_budget", None)
        self._board.budget.value = settings.pop("max_evaluations", self._board.budget.value)
        self._board.seed.value = settings.pop("rng", 0)
        if "x0" in settings:
            self._start = tuple(np.ravel(settings.pop("x0")).astype(float).tolist())
        self._choose(
            given.name
            if given.function in (*METHODS.values(), *RIVALS.values())
            else given.function,
            settings,
        )

    def _enter(self) -> None:
        """Move to the problem that the menus name."""
        name = self._board.problem.value
        self._arena: Arena = (
            self._own if name == YOURS else named_arena(name, self._board.variables.value)
        )
        self._board.budget.value = self._arena.budget
        self._start, self._place = None, None
        self._pinned = self._pinned and self._pinned._replace(start=None)
        self._board.show_variables(self._arena.variables)

    def _choose(self, method: Any, settings: dict[str, Any]) -> None:
        """Show a method's controls. Each method's are kept as they were left."""
        if method not in self._knobs_of:
            self._knobs_of[method] = Knobs(method, settings, self._changed)
        self._knobs = self._knobs_of[method]
        self._board.show_method(method, self._knobs)

    @property
    def _entry(self) -> Entry:
        return Entry(
            self._board.method.value, self._knobs.settings, self._board.seed.value, self._start
        )

    # What the controls do.

    def _acting(self, action: Callable[[], object]) -> None:
        """Change several controls, and then run once."""
        if self.held:
            return
        with self.showing_errors(), self.holding():
            action()
        if self.error is None:
            self._rerun()

    def _changed(self) -> None:
        self._acting(lambda: None)

    def _new_problem(self, _: Any) -> None:
        self._acting(self._enter)

    def _new_method(self, change: Any) -> None:
        self._acting(lambda: self._choose(change.new, {}))

    def _preset(self, settings: dict[str, Any]) -> None:
        self._acting(lambda: self._knobs.turn_to(settings))

    def _toggle_pin(self) -> None:
        self._pinned = None if self._pinned else self._entry
        self._changed()

    def _start_at(self, start: tuple[float, ...] | None) -> None:
        self._start, self._place = start, 0
        self._changed()

    def _open(self, view: str) -> "Playground":
        with self.holding():
            self._board.tabs.value = view
        return self._rerun(wait=np.inf)

    def _scrubbed(self) -> None:
        if not self.held and isinstance(self._view, Watch):
            self._place = self._view.spent[self._board.player.slider.value]
            self._redraw()

    def _pointed(self, pointer: Pointer) -> None:
        wanted = (self._scene.grab(pointer) if self._scene.grab else None) or {}
        if "frame" in wanted:
            self._board.player.slider.value = wanted["frame"]
        elif "start" in wanted:
            self._start_at(wanted["start"])
        elif "open" in wanted:
            self._acting(lambda: self._watch_one(wanted["seed"], wanted.get("settings", {})))

    def _watch_one(self, seed: int, settings: dict[str, Any]) -> None:
        self._board.seed.value, self._board.tabs.value = seed, "Watch"
        self._pinned = self._pinned and self._pinned._replace(seed=seed)
        for name, value in settings.items():
            self.knobs[name].value = value

    # Running and drawing.

    def _wanted_view(self) -> View:
        arena, budget = self._arena, self._board.budget.value
        entries = {"A": self._pinned, "B": self._entry} if self._pinned else {"B": self._entry}
        if self._board.tabs.value == "Watch":
            return Watch(
                arena, entries, budget, (self._board.across.value, self._board.up.value), self._view
            )
        if self._board.tabs.value == "Compare":
            return Compare(arena, entries, budget, self._board.seeds.value)
        names = dict.fromkeys(filter(None, [self._board.first.value, self._board.second.value]))
        varied = [self.knobs[name].setting for name in names]
        return Sweep(arena, self._entry, budget, self._board.sweep_seeds.value, varied)

    def _rerun(self, wait: float = 0) -> "Playground":
        """Drop any work in hand, and start on what the controls now ask for."""
        self._idle()
        self._arrange()
        with self.showing_errors():
            view = self._wanted_view()
        if self.error is not None:
            self._kept()
        else:
            self._next_painting = 0.0
            self._working_on = view
            self._task = task = Task(
                lambda share: self._advanced(view, share), lambda fault: self._ended(view, fault)
            )
            task.start(view.work)
            task.wait(wait)
        return self

    def _idle(self) -> None:
        if self._task:
            self._task.is_wanted = False
        self._task = None
        self._board.busy.layout.visibility = "hidden"

    def _halt(self) -> None:
        if self._task is None:
            return
        view = self._working_on
        self._idle()
        if view.rounds:
            self._paint(view)
        kept = (
            f"after {plural(view.rounds, 'seed')}"
            if view.rounds
            else "early, so the picture is the earlier one"
        )
        self.status.value = paragraph(f"<b>Stopped {kept}.</b> Any change runs it again.") + (
            self.status.value if view.rounds else ""
        )
        self.remember()

    def _advanced(self, view: View, share: float) -> None:
        self._board.progress.value, self._board.busy.layout.visibility = share, "visible"
        if view.rounds and time.monotonic() > self._next_painting:
            started = time.monotonic()
            self._paint(view)
            # Drawing may take a fifth of the time, and no more.
            self._next_painting = time.monotonic() + 4 * (time.monotonic() - started)

    def _ended(self, view: View, fault: Exception | None) -> None:
        self._idle()
        if fault is None:
            self._paint(view)
            return
        with self.showing_errors():
            raise fault
        self._kept()

    def _kept(self) -> None:
        """Say what is left on screen after a failure."""
        if self._view:
            self._board.remark.value = paragraph(
                "Your settings are kept. The picture is of the last run that worked."
            )
        self.remember()

    def _paint(self, view: View | None = None) -> None:
        """Draw a view from the start. By default, the one that is showing."""
        if (view := view or self._view) is None:
            return
        with self.showing_errors(), matplotlib.rc_context(STYLE | FIGURES):
            figure = Figure((6.4, 4.0))
            scene = view.scene(figure, self._board.close_up.value)
            self._layers = Layers(figure, self.image.dense)
            self._view, self._scene, self.figure = view, scene, figure
        if self.error is not None:
            return
        if isinstance(view, Watch):
            with self.holding():
                self._board.player.load(scene.frames, self._frame_in(view))
        remark = escape(f"{view.arena.error_meaning} {view.remark}".strip())
        self._board.remark.value = html_block(f'<div style="opacity:0.7">{remark}</div>')
        self._board.code.value = self.code
        self._redraw()

    def _frame_in(self, view: Watch) -> int:
        """Keep the reader's place, in evaluations. At first, open where a move can be seen."""
        place = OPENING * view.spent[-1] if self._place is None else self._place
        return int(np.abs(view.spent - place).argmin())

    def _redraw(self) -> None:
        frame = (
            {"frame": min(self._board.player.slider.value, self._scene.frames - 1)}
            if self._scene.frames
            else {}
        )
        with self.showing_errors():
            with self._layers.moving():
                text = self._scene.draw(**frame)
            self.image.active = True
            self.image.show(self.figure)
            self.status.value = paragraph(escape(text).replace("\n", "<br>"))
        if not self.image.on_screen:
            self.remember()


def playground(
    function: Any = None, bounds: Any = None, method: Any = "levy-de", **settings: Any
) -> Playground:
    """Turn every knob of every algorithm, and see what it did.

    Parameters
    ----------
    function : callable, str or problem, optional
        Your own function of one point; a name such as "ackley", "rastrigin-5", "glfr" or
        "bridge"; a `functions.Problem`, such as one from `likelihood_problem`; or an allocation
        problem. By default, Rastrigin's function of two variables.
    bounds : sequence of (low, high), optional
        For your own function: the range of each variable.
    method : str, (str, dict) or function
        As for `minimize`. Your own gets a control for each keyword, from its default.
    **settings
        The method's opening settings. Also `rng`, the seed; `max_evaluations`; and `x0`, a start.

    Returns
    -------
    Playground
        Show it as a cell's last value.
    """
    return Playground(function, bounds, method, settings)
