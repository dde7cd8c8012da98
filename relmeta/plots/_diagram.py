"""A reliability block diagram, worked out from the path sets."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import permutations

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.patches import Rectangle
from scipy.sparse.csgraph import connected_components

from .._common import require
from ..data import checked
from ..redundancy import Design, PartsProblem, RedundancyProblem
from ._style import BLUE, PART_COLORS, RED, axes_or_new, literal

Problem = RedundancyProblem | PartsProblem
Sets = frozenset[frozenset[int]]
Place = tuple[int, float, float]  # a subsystem, and the centre of its block
WIDTH, HEIGHT = 1.5, 1.0  # of the room for one block
BRIDGE = ((0, 1), (2, 3), (0, 4, 3), (2, 4, 1))
LONGEST_ROW = 7 * WIDTH


@dataclass
class Arrangement:
    kind: str  # "block", "series", "parallel", "bridge", or words for a rule such as "2 of 3"
    parts: list["Arrangement"]
    subsystem: int = 0

    @property
    def size(self) -> tuple[float, float]:
        if self.kind in ("block", "bridge"):
            return (WIDTH, HEIGHT) if self.kind == "block" else (3.4 * WIDTH, 2.6 * HEIGHT)
        widths, heights = zip(*(part.size for part in self.parts), strict=True)
        if self.kind == "series":
            return sum(widths), max(heights)
        return max(widths) + (0.3 if self.kind == "parallel" else 1.3), sum(heights)


def _block(subsystem: int) -> Arrangement:
    return Arrangement("block", [], subsystem)


def arrange(paths: Sets) -> Arrangement:
    """Split a structure into series and parallel parts, as far as it goes."""
    members = sorted(frozenset[int]().union(*paths))
    if len(members) == 1:
        return _block(members[0])
    on_path = np.array([[member in path for member in members] for path in paths], dtype=int)
    together, totals = on_path.T @ on_path, on_path.sum(0)

    def groups(linked: np.ndarray) -> list[frozenset[int]]:
        count, labels = connected_components(linked)
        return [frozenset(np.array(members)[labels == label].tolist()) for label in range(count)]

    # Parallel parts never share a path.
    if len(apart := groups(together > 0)) > 1:
        return Arrangement(
            "parallel", [arrange(frozenset(p for p in paths if p <= g)) for g in apart]
        )
    # Series parts pair every path of one with every path of the other.
    independent = groups(together * len(paths) != np.outer(totals, totals))
    factors = [frozenset(path & group for path in paths) for group in independent]
    if len(factors) > 1 and math.prod(map(len, factors)) == len(paths):
        return Arrangement("series", list(map(arrange, factors)))

    blocks, shortest = list(map(_block, members)), min(map(len, paths))
    if max(map(len, paths)) == shortest and len(paths) == math.comb(len(members), shortest):
        return Arrangement(f"{shortest} of {len(members)}", blocks)
    for order in permutations(members) if len(members) == 5 else ():
        if {frozenset(order[i] for i in path) for path in BRIDGE} == paths:
            return Arrangement("bridge", list(map(_block, order)))
    if len(paths) > 12:
        return Arrangement(f"any of\n{len(paths)} paths", blocks)
    # Any structure is its paths in parallel, though a subsystem then appears more than once.
    rows = [list(map(_block, path)) for path in sorted(map(sorted, paths))]
    return Arrangement("parallel", [Arrangement("series", row) for row in rows])


def _wire(ax: Axes, xs: list[float], ys: list[float]) -> None:
    ax.plot(xs, ys, color="black", lw=1, zorder=1)


def _place(ax: Axes, arrangement: Arrangement, left: float, y: float) -> list[Place]:
    """Draw the wires of an arrangement that starts at (left, y), and return its blocks."""
    (width, height), parts, places = arrangement.size, arrangement.parts, []
    if arrangement.kind == "block":
        _wire(ax, [left, left + width], [y, y])
        return [(arrangement.subsystem, left + width / 2, y)]
    if arrangement.kind == "series":
        for part in parts:
            places += _place(ax, part, left, y)
            left += part.size[0]
        return places

    start, stop = left + 0.15, left + width - 0.15
    _wire(ax, [left, start], [y, y])
    if arrangement.kind == "bridge":
        top, bottom, middle = y + 0.8 * HEIGHT, y - 0.8 * HEIGHT, left + width / 2
        _wire(ax, [start, stop, stop, start, start], [top, top, bottom, bottom, top])
        _wire(ax, [middle, middle], [top, bottom])
        spots = [(middle + side * WIDTH, row) for row in (top, bottom) for side in (-1, 1)]
        places = [
            (p.subsystem, *spot) for p, spot in zip(parts, [*spots, (middle, y)], strict=True)
        ]
    else:
        if arrangement.kind != "parallel":
            stop -= 1
            box = {"boxstyle": "round", "fc": "white"}
            ax.text(stop + 0.6, y, arrangement.kind, ha="center", va="center", size=8, bbox=box)
        top = y + height / 2
        for part in parts:
            part_width, part_height = part.size
            row, inset = top - part_height / 2, (stop - start - part_width) / 2
            _wire(ax, [start, start, start + inset], [y, row, row])
            _wire(ax, [stop - inset, stop, stop], [row, row, y])
            places += _place(ax, part, start + inset, row)
            top -= part_height
    _wire(ax, [stop, left + width], [y, y])
    return places


def _rows(problem: Problem) -> list[Arrangement]:
    """Break a long series into rows that fit a page."""
    whole, rows = arrange(problem.path_sets), [Arrangement("series", [])]
    for part in whole.parts if whole.kind == "series" else [whole]:
        if rows[-1].parts and rows[-1].size[0] + part.size[0] > LONGEST_ROW:
            rows.append(Arrangement("series", []))
        rows[-1].parts.append(part)
    return rows


@checked
def draw_structure(ax: Axes, problem: Problem, name_height: float = 0.22) -> list[Place]:
    """Draw the wires and the named blocks of a system.

    Parameters
    ----------
    ax : matplotlib Axes
    problem : RedundancyProblem or PartsProblem
    name_height : float
        How far above the centre of its block to write each name. A block is 0.76 high.

    Returns
    -------
    list of (int, float, float)
        For each block, its subsystem's position from 0, and the x and y of its centre.
    """
    rows, top = _rows(problem), 0.0
    places: list[Place] = []
    for row in rows:
        (width, height), y = row.size, top - row.size[1] / 2
        if places:
            _wire(ax, [0, 0], [top, y])
        places += _place(ax, row, 0, y)
        top -= height
        if row is not rows[-1]:
            _wire(ax, [width, width, 0], [y, top, top])
    for subsystem, x, y in places:
        ax.add_patch(Rectangle((x - 0.62, y - 0.38), 1.24, 0.76, fc="#EAF3FA", ec=BLUE, zorder=2))
        name = problem.names[subsystem]
        label = literal(name if len(name) <= 14 else name[:13] + "…")
        ax.text(x, y + name_height, label, ha="center", va="center", size=9, weight="bold")
    ax.set(aspect="equal", xlim=(-0.1, max(row.size[0] for row in rows) + 0.1), ylim=(top, 0))
    ax.set_axis_off()
    return places


@checked
def draw_parts(ax: Axes, places: Iterable[Place], design: Design) -> None:
    """Write what each block holds, with one square per part and one colour per type.

    Parameters
    ----------
    ax : matplotlib Axes
        The axes on which `draw_structure` drew the design's problem.
    places : list
        What `draw_structure` returned.
    design : Design
    """
    bill = design.parts
    squares: dict[str, list[tuple[float, float]]] = {}
    for block in places:
        require(np.shape(block) == (3,), "places must be what draw_structure returns.")
        subsystem, x, y = block
        count = design.counts[subsystem]
        if design.mixes:
            own = bill[bill["subsystem"] == design.problem.names[subsystem]]
            # "3 × 4" would read as a product, so a part that is named by a number gets a #.
            names = [f"#{name}" if str(name).isdigit() else name for name in own["part"]]
            label = " + ".join(f"{n} × {name}" for name, n in zip(names, own["count"], strict=True))
            kinds = np.repeat(np.arange(len(design.mixes[subsystem])), design.mixes[subsystem])
        else:
            r, kinds = design.reliabilities[subsystem], np.zeros(count, int)
            label = f"{count} × {r:.{max(3, 1 - int(np.log10(1 - r)))}f}"
        label = label if len(label) <= 26 else label[:25] + "…"
        size = min(9, 140 / max(len(label), 1))
        ax.text(x, y - 0.23, literal(label), ha="center", va="center", size=size)
        for i, kind in enumerate(kinds):
            place = x + (i - (count - 1) / 2) * min(0.12, 1.1 / count), y
            squares.setdefault(PART_COLORS[kind % len(PART_COLORS)], []).append(place)
    for color, spots in squares.items():
        ax.plot(*np.transpose(spots), "s", ms=4, color=color, zorder=3)


@checked
def diagram_size(problem: Problem) -> tuple[float, float]:
    """Return the width and height, in inches, that suit the block diagram of `problem`."""
    widths, heights = zip(*(row.size for row in _rows(problem)), strict=True)
    return min(max(5, 0.9 * max(widths) + 0.4), 30), min(0.9 * sum(heights) + 0.5, 60)


@checked
def block_diagram(subject: Design | Problem, ax: Axes | None = None) -> Axes:
    """Draw a system's structure, and for a design each subsystem's parts.

    Series, parallel, k-out-of-n and bridge arrangements are recognised. Any other is drawn
    as its paths in parallel, where blocks of the same name are one subsystem.

    Parameters
    ----------
    subject : Design, RedundancyProblem or PartsProblem
    ax : matplotlib Axes, optional
        Where to draw. By default, on a new figure.

    Returns
    -------
    matplotlib Axes
    """
    problem = subject.problem if isinstance(subject, Design) else subject
    ax = axes_or_new(ax, diagram_size(problem))
    title = literal(problem.name)
    if isinstance(subject, Design):
        draw_parts(ax, draw_structure(ax, problem), subject)
        title += f": unreliability {subject.unreliability:.4e}"
    else:
        draw_structure(ax, problem, name_height=0)
    ax.set_title(title)
    return ax


@checked
def front_plot(front: pd.DataFrame, ax: Axes | None = None) -> Axes:
    """Draw the least unreliability that each amount of a resource buys.

    Parameters
    ----------
    front : DataFrame
        What `rm.front` returns. Designs that are not proved best are marked in red.
    ax : matplotlib Axes, optional
        Where to draw. By default, on a new figure.

    Returns
    -------
    matplotlib Axes
    """
    require({"unreliability", "proved"} <= set(front), "front must be what rm.front returns.")
    ax = axes_or_new(ax)
    ax.step(front.index, front["unreliability"], ".-", where="post", color="black", lw=1)
    if not front["proved"].all():
        doubtful = front[~front["proved"]]
        ax.plot(doubtful.index, doubtful["unreliability"], "o", color=RED, label="not proved")
        ax.legend()
    ax.set(xlabel=literal(str(front.index.name)), ylabel="least unreliability")
    ax.set_yscale("log" if front["unreliability"].min() > 0 else "linear")
    return ax
