"""Watch: one run on its landscape, or two side by side."""

import time
from collections.abc import Callable
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Rectangle

from ..._common import Array, plural, require
from ...plots import literal
from .._explorer import Scene
from .._moves import MOST_MOVES, draw_move, move_key, readable
from .._picture import Pointer
from .arena import Arena, Entry, Tick
from .view import SIDES, View, error_axis

GRID, CLOSE_GRID = 90, 36  # points along each side of a backdrop
QUICK = 0.02  # seconds that a close-up's backdrop may take
STAR: dict[str, Any] = {"ls": "", "marker": "*", "ms": 11, "color": "gold", "mec": "black"}


class Plane:
    """The two variables in view. Any others are held at one point."""

    def __init__(self, arena: Arena, axes: tuple[int, int], held: Array) -> None:
        self.arena, self.axes, self.held = arena, list(axes), held
        self.box = arena.box[self.axes]
        self.box[:, 1] += np.ptp(self.box, axis=1) == 0  # a fixed variable has no width to draw
        self.seconds_a_point = 0.0
        self.whole: Array = np.empty(0)

    def place(self, points: Any) -> Array:
        return np.asarray(points)[..., self.axes]

    def shade(self, box: Array, count: int, tick: Tick = lambda share: None) -> Array:
        """Return shades from 0 to 1 over a box. They go by rank, so that any scale shows."""
        edges = np.linspace(box[:, 0], box[:, 1], count + 1)
        across, up = np.meshgrid(*((edges[:-1] + edges[1:]) / 2).T)
        points = np.tile(self.held, (count**2, 1))
        points[:, self.axes[1]] = up.ravel()
        points[:, self.axes[0]] = across.ravel()
        started = time.perf_counter()
        values = np.fmin(self.arena.values(points.clip(*self.arena.box.T), tick), np.inf)
        self.seconds_a_point = (time.perf_counter() - started) / len(points)
        ranks = np.searchsorted(np.sort(values), values) / len(values)
        return np.where(values < np.inf, np.sqrt(ranks), 1.0).reshape(count, count)

    def survey(self, tick: Tick) -> None:
        """Shade the whole box: coarsely, and then as finely as a second allows."""
        self.whole = self.shade(self.box, 12, lambda share: tick(share / 2))
        count = int(min(GRID, np.sqrt(1 / (self.seconds_a_point + 1e-9))))
        if count > 12:
            self.whole = self.shade(self.box, count, lambda share: tick((1 + share) / 2))

    def around(self, state: dict[str, Any]) -> Array:
        """Return a box, of the whole one's shape, that holds the heart of a generation."""
        if "frozen" in state:
            points = self.place(state["window"])
        elif "temperature" in state:
            points = self.place(state["trials"][-MOST_MOVES:]).reshape(-1, 2)
        else:
            moved = [state[key] for key in ("origins", "trials") if key in state] or [
                state["points"]
            ]
            points = np.vstack([self.place(each).reshape(-1, 2) for each in moved])
        low, width = self.box[:, 0], np.ptp(self.box, axis=1)
        shares = (points[np.isfinite(points).all(axis=1)] - low) / width
        if not len(shares):
            return self.box
        centre = np.median(shares, axis=0)
        if "temperature" in state:  # follow the first walker
            centre = (self.place(state["points"][0]) - low) / width
        distances = np.abs(shares - centre).max(axis=1)
        half = np.clip(1.3 * np.quantile(distances, 0.85), 1e-14, 0.5)
        centre = np.clip(centre, half, 1 - half)
        return low[:, None] + width[:, None] * np.column_stack([centre - half, centre + half])


def _backdrop(ax: Axes, shades: Array, box: Array) -> None:
    greys = np.repeat((110 + 145 * shades).astype(np.uint8)[..., None], 3, axis=2)
    ax.imshow(
        greys, extent=tuple(box.ravel()), origin="lower", aspect="auto", interpolation="bilinear"
    )


class Watch(View):
    """A recorded run, generation by generation, beside the pinned one if there is one."""

    def __init__(
        self,
        arena: Arena,
        entries: dict[str, Entry],
        budget: int,
        axes: tuple[int, int],
        earlier: View | None,
    ) -> None:
        super().__init__(arena, entries, budget)
        self.axes = axes
        self.runs: dict[str, Any] = {}
        self.plane: Plane
        self.remark = "Click on the map to choose where the run starts."
        if arena.optimum is not None:
            self.remark += " The star is the reference: the best point known."
        if len(arena.box) > 2:
            through = "the run's best point" if arena.optimum is None else "the star"
            self.remark += (
                f" The backdrop is a slice, with the other variables held as at {through}. Each "
                "point has its own values of those, and a chosen start has middle ones."
            )
        self._earlier = earlier if isinstance(earlier, Watch) and earlier.arena is arena else None

    def work(self, tick: Tick) -> None:
        earlier, self._earlier = self._earlier, None
        for side, entry in self.entries.items():
            known = (
                earlier
                and earlier.budget == self.budget
                and repr(earlier.entries.get(side)) == repr(entry)
            )
            run = (
                earlier.runs[side]
                if earlier and known
                else self.arena.run(entry, self.budget, tick, record=True)
            )
            require(np.isfinite(run.x).all(), run.message)
            if not run.states:  # the budget ran out in the first generation
                run.states = [
                    {
                        "points": run.x[None],
                        "x": run.x,
                        "fun": run.fun,
                        "nfev": run.nfev,
                        "cut": True,
                    }
                ]
            self.runs[side] = run
        held = self.runs["B"].x if self.arena.optimum is None else self.arena.optimum
        others = np.setdiff1d(np.arange(len(held)), self.axes)
        if (
            earlier
            and earlier.axes == self.axes
            and np.array_equal(earlier.plane.held[others], held[others])
        ):
            self.plane = earlier.plane
        else:
            self.plane = Plane(self.arena, self.axes, held)
            self.plane.survey(tick)

    @property
    def spent(self) -> Array:
        """The evaluations that B had made by each frame."""
        return np.array([state["nfev"] for state in self.runs["B"].states])

    def scene(self, figure: Figure, close_up: bool) -> Scene:
        left, right = (figure.add_axes((x, 0.4, 0.39, 0.485)) for x in (0.1, 0.58))
        curves = figure.add_axes((0.1, 0.1, 0.87, 0.2))
        pinned = "A" in self.runs
        # Each map's run, and whether it is a close-up.
        maps = {left: ("A", close_up), right: ("B", close_up)}
        if not pinned:
            maps = {left: ("B", False), right: ("B", True)}
        for ax, (side, close) in maps.items():
            self._set_up_map(ax, side if pinned else "", close)
        self._add_keys(figure)
        self._draw_curves(curves)

        def draw(frame: int) -> str:
            spent, said = self.spent[frame], {}
            for ax, (side, close) in maps.items():
                states = self.runs[side].states
                state = ([each for each in states if each["nfev"] <= spent] or states[:1])[-1]
                move = self._draw_map(ax, self.entries[side].name, state, close)
                said[side] = f"{move} Best so far: {self.arena.describe(state['fun'], state['x'])}."
                if not pinned and not close:
                    (x, width), (y, height) = (
                        (low, high - low) for low, high in self.plane.around(state)
                    )
                    ax.add_patch(Rectangle((x, y), width, height, fill=False, ls="--", lw=0.8))
            curves.axvline(spent, color="black", lw=1)
            lines = [f"{side}: {text}" if pinned else text for side, text in said.items()]
            return "\n".join([*lines, self._ending(spent)])

        def grab(pointer: Pointer) -> dict[str, Any] | None:
            if pointer.ax is curves:
                return {"frame": int(np.abs(self.spent - pointer.x).argmin())}
            if pointer.phase != "up" or maps[pointer.ax][1]:
                return None
            start = self.arena.box.mean(axis=1)
            start[self.axes[1]] = float(f"{pointer.y:.5g}")
            start[self.axes[0]] = float(f"{pointer.x:.5g}")
            return {"start": tuple(start.clip(*self.arena.box.T).tolist())}

        return Scene(draw, len(self.spent), grab)

    def _add_keys(self, figure: Figure) -> None:
        """One key for both maps, or one over each if their methods differ."""
        names = list(dict.fromkeys(entry.name for entry in self.entries.values()))
        star = Line2D([], [], label="reference", **STAR)
        tight: dict[str, Any] = {"columnspacing": 0.8, "handlelength": 1.2, "handletextpad": 0.4}
        tight.update(fontsize=8, labelspacing=0.1, borderpad=0, loc="center")
        for name, across in zip(names, (0.53,) if len(names) == 1 else (0.28, 0.77), strict=True):
            handles, columns = move_key(name), 7 if len(names) == 1 else 3
            if len(names) == 1 and self.arena.optimum is not None:
                handles.append(star)
            figure.legend(handles=handles, ncols=columns, bbox_to_anchor=(across, 0.965), **tight)

    def _set_up_map(self, ax: Axes, side: str, close: bool) -> None:
        names = [literal(self.arena.variables[axis]) for axis in self.axes]
        ax.spines[:].set_visible(True)
        title = "close-up" if close else "the whole box: darker is better"
        if side:
            title = f"{side}: {literal(self.entries[side].name)}" + (", close-up" if close else "")
        ax.set_title(title, color=SIDES.get(side, "black"), fontsize=9, pad=3)
        if close:
            ax.set(xlim=(0, 1), ylim=(0, 1), xticks=[], yticks=[])
        else:
            _backdrop(ax, self.plane.whole, self.plane.box)
            ax.locator_params(nbins=4)
        ax.set_xlabel(names[0], labelpad=1)
        ax.set_ylabel(names[1], labelpad=1)

    def _draw_map(self, ax: Axes, method: str, state: dict[str, Any], close: bool) -> str:
        plane = self.plane
        place: Callable[[Any], Array] = plane.place
        if close:
            box = plane.around(state)

            def place(points: Any) -> Array:
                return (plane.place(points) - box[:, 0]) / np.maximum(np.ptp(box, axis=1), 1e-300)

            if plane.seconds_a_point * CLOSE_GRID**2 < QUICK:
                _backdrop(ax, plane.shade(box, CLOSE_GRID), np.array([[0, 1], [0, 1]]))
            ax.add_patch(Rectangle((0, 0), 1, 1, fill=False, lw=0.8, clip_on=False))
            zoom = np.ptp(plane.box[0]) / max(np.ptp(box[0]), 1e-300)
            ax.text(
                0.03, 0.05, f"× {readable(zoom)}", fontsize=8, backgroundcolor="white", zorder=9
            )
        if self.arena.optimum is not None:
            ax.plot(*place(self.arena.optimum), **STAR, zorder=3)
        if "cut" in state:
            draw_move(ax, "", state, place)
            return "The budget ran out within the first generation. Raise it."
        return draw_move(ax, method, state, place)

    def _draw_curves(self, ax: Axes) -> None:
        least = self.least(self.runs.values())
        errors = []
        for side, run in self.runs.items():
            when, bests = np.vstack([run.records, (run.nfev, run.records[-1, 1])]).T
            errors += [np.maximum(bests - least, self.arena.floor)]
            ax.step(when, errors[-1], where="post", color=SIDES[side], label=side)
        error_axis(ax, self.arena, np.concatenate(errors))
        ax.set_xlim(0, self.budget)
        ax.set_xlabel("evaluations (drag here to scrub)", labelpad=1)
        if len(self.runs) > 1:
            ax.legend(loc="upper right", ncols=2, fontsize=8, borderaxespad=0)

    def _ending(self, spent: int) -> str:
        ends = []
        for side, run in self.runs.items():
            short = f", after only {run.nfev:,}" if run.nfev < 0.9 * self.budget else ""
            planned = self.entries[side].settings.get("generations")
            if isinstance(planned, int) and run.nit < planned and not short:
                short = f", with budget for only {plural(run.nit, 'generation')} of {planned}"
            label = f"{side} ends" if len(self.runs) > 1 else "The run ends"
            meaning = f" ({self.arena.error_label})" if self.arena.problem.terms else ""
            ends.append(f"{label} at {run.fun:.6g}{meaning}{short}.")
        return f"This is evaluation {spent:,} of {self.budget:,}. {' '.join(ends)}"

    def code(self) -> str:
        lines = []
        for side, entry in self.entries.items():
            name = side.lower() if len(self.entries) > 1 else "result"
            lines.append(f"{name} = {self.arena.call(entry, self.budget, str(entry.seed))}")
            lines.append(f'print(f"{{{name}.fun:.6g}} after {{{name}.nfev:,}} evaluations")')
        return "\n".join(lines)
