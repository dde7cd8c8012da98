"""Sweep: one setting against the result, over seeds; or two settings, as a grid."""

from itertools import product
from textwrap import indent
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import LogNorm
from matplotlib.figure import Figure
from scipy import stats

from ..._common import Array, plural, require
from ...optimize import Setting
from ...plots import BLUE, literal
from .._explorer import Scene
from .._picture import Pointer
from .arena import Arena, Entry, Tick
from .knobs import shown, title_of
from .view import View, as_part, error_axis, scatter

ALONE, IN_A_GRID = 8, 6  # values of a setting that are tried
SIGNIFICANT = 0.05


def spread_out(setting: Setting, most: int) -> list[Any]:
    values = [value for value in setting.values if value is not None]
    return [values[i] for i in np.unique(np.linspace(0, len(values) - 1, most).round().astype(int))]


def _chance(groups: Array) -> float:
    """Return the p-value for these rows of results being alike."""
    differ = len(groups) > 1 and groups.min() < groups.max()
    return float(stats.kruskal(*groups).pvalue) if differ else 1.0


class Sweep(View):
    """The entry on the controls, with one or two of its settings varied."""

    def __init__(
        self, arena: Arena, entry: Entry, budget: int, seeds: int, varied: list[Setting]
    ) -> None:
        super().__init__(arena, {"B": entry}, budget)
        require(varied, f"{entry.name} has no setting to sweep. Choose another method.")
        self.seeds, self.varied = seeds, varied
        self.values = [
            spread_out(each, ALONE if len(varied) == 1 else IN_A_GRID) for each in varied
        ]
        names = [setting.name for setting in varied]
        self.cells = [dict(zip(names, values, strict=True)) for values in product(*self.values)]
        self.by_seed: list[list[Any]] = []  # None for a cell that the method refuses
        self.refusal = ""
        self.remark = (
            "Click a cell to take its settings, and watch its middle run."
            if varied[1:]
            else "The line joins the medians. Click a dot to take its setting and seed, and watch."
        )
        if arena.problem.minimum is not None:
            self.remark += f" The counts are of runs within {arena.tolerance:g} of the reference."
        self.remark += f" Errors below {arena.floor:g} are drawn at that."

    def work(self, tick: Tick) -> None:
        entry, total = self.entries["B"], self.seeds * len(self.cells)
        for seed in range(self.seeds):
            runs: list[Any] = []
            for cell in self.cells:
                done = seed * len(self.cells) + len(runs)
                varied = entry._replace(settings=entry.settings | cell, seed=seed)
                try:
                    runs.append(self.arena.run(varied, self.budget, as_part(tick, done, total)))
                except ValueError as error:
                    runs.append(None)
                    self.refusal = str(error)
            require(any(run is not None for run in runs), self.refusal)
            self.by_seed.append(runs)

    @property
    def rounds(self) -> int:
        return len(self.by_seed)

    def scene(self, figure: Figure, close_up: bool) -> Scene:
        finished, arena = list(self.by_seed), self.arena
        self.drawn = len(finished)
        least = self.least(run for runs in finished for run in runs if run is not None)
        # (cells, seeds); NaN where the method refused or failed
        values = np.array(
            [[np.nan if run is None else run.records[-1, 1] for run in runs] for runs in finished]
        ).T
        errors = np.maximum(values - least, arena.floor)
        ax = figure.add_axes((0.17 if self.varied[1:] else 0.1, 0.12, 0.81, 0.79))
        ax.set_xticks(range(len(self.values[0])), [literal(shown(each)) for each in self.values[0]])
        ax.set_xlabel(literal(title_of(self.varied[0])))
        (self._draw_grid if self.varied[1:] else self._draw_line)(ax, errors)
        verdict = self._verdict(values, errors)

        def grab(pointer: Pointer) -> dict[str, Any] | None:
            if pointer.ax is not ax or pointer.phase != "up":
                return None
            shape = [len(each) for each in self.values]
            place = [round(pointer.x), round(pointer.y)][: len(shape)]
            cell = np.ravel_multi_index(place, shape, mode="clip")
            seed = np.argsort(errors[cell])[(len(finished) - 1) // 2]
            if len(shape) == 1:
                seed = np.fmin(np.abs(np.log(errors[cell] / pointer.y)), np.inf).argmin()
            return {"settings": self.cells[cell], "seed": int(seed), "open": True}

        return Scene(lambda: verdict, grab=grab)

    def _count(self, errors: Array) -> str:
        if np.isnan(errors).any():
            return "×"
        known = self.arena.problem.minimum is not None
        return f"{np.sum(errors <= self.arena.tolerance)}/{len(errors)}" if known else ""

    def _draw_line(self, ax: Axes, errors: Array) -> None:
        error_axis(ax, self.arena, errors)
        drawn = np.minimum(errors, ax.get_ylim()[1])
        across = np.arange(len(errors))[:, None] + scatter(errors.shape[1]) / 2
        ax.plot(across.ravel(), drawn.ravel(), "o", color=BLUE, ms=4.5, alpha=0.6)
        ax.plot(np.median(drawn, axis=1), "k_-", ms=16, lw=1)
        ax.set_xlim(-0.5, len(errors) - 0.5)
        for position, cell in enumerate(errors):
            ax.text(
                position, 1.02, self._count(cell), ha="center", transform=ax.get_xaxis_transform()
            )

    def _draw_grid(self, ax: Axes, errors: Array) -> None:
        shape = len(self.values[0]), len(self.values[1])
        medians = np.median(errors, axis=1)
        finite = medians[np.isfinite(medians)] if np.isfinite(medians).any() else np.ones(1)
        scale = LogNorm(finite.min() / 1.5, finite.max() * 1.5)
        ax.imshow(medians.reshape(shape).T, "Blues_r", scale, origin="lower", aspect="auto")
        for cell, (across, up) in enumerate(np.ndindex(shape)):
            is_dark = np.isfinite(medians[cell]) and scale(medians[cell]) < 0.45
            looks: dict[str, Any] = {
                "ha": "center",
                "va": "center",
                "color": "white" if is_dark else "black",
            }
            median = "" if np.isnan(medians[cell]) else f"{medians[cell]:.2g}"
            ax.text(across, up, f"{median}\n{self._count(errors[cell])}".strip(), **looks)
        ax.set_yticks(range(shape[1]), [literal(shown(each)) for each in self.values[1]])
        ax.set(title=f"median {self.arena.error_label}: darker is better")
        ax.set_ylabel(literal(title_of(self.varied[1])))

    def _verdict(self, values: Array, errors: Array) -> str:
        seeds = errors.shape[1]
        usable = np.flatnonzero(~np.isnan(errors).any(axis=1))
        refused = [f"× marks a setting that failed: {self.refusal}"] if self.refusal else []
        if not usable.size:
            return "\n".join(refused)
        lowest = min(usable, key=lambda cell: np.median(errors[cell]))
        named = ", ".join(f"{name} = {shown(value)}" for name, value in self.cells[lowest].items())
        median = f"median of {np.median(values[lowest]):.6g}"
        if seeds < self.seeds:
            lead = f"After {plural(seeds, 'seed')}, {named} leads so far, with a {median}."
            return "\n".join([lead, f"The test needs all {self.seeds} seeds.", *refused])
        scores = np.maximum(errors, self.arena.tolerance)  # successes are equally good
        finding = self._by_row(scores) if self.varied[1:] else self._best_values(scores, usable)
        return "\n".join([finding, f"The least error is at {named}, with a {median}.", *refused])

    def _best_values(self, scores: Array, usable: Array) -> str:
        """Say whether the setting matters, and which values cannot be told from the best."""
        name, p_value = self.varied[0].name, _chance(scores[usable])
        test = f"Kruskal-Wallis p = {p_value:.2g}"
        if p_value >= SIGNIFICANT:
            return f"No value of {name} is clearly best: the differences could be luck ({test})."
        ranks = stats.rankdata(scores[usable]).reshape(len(usable), -1)
        best = usable[ranks.mean(axis=1).argmin()]
        level = [cell for cell in usable if _chance(scores[[best, cell]]) >= SIGNIFICANT]
        listed = ", ".join(shown(self.values[0][cell]) for cell in level)
        label = "Best, and too close to tell apart" if level[1:] else "Best"
        return f"{name} matters, by more than luck ({test}). {label}: {listed}."

    def _by_row(self, scores: Array) -> str:
        """Say in which rows of the grid the first setting matters."""
        across, up = (setting.name for setting in self.varied)
        rows = scores.reshape(len(self.values[0]), len(self.values[1]), -1).swapaxes(0, 1)
        p_values = [_chance(row[~np.isnan(row).any(axis=1)]) for row in rows]
        telling = [
            shown(value)
            for value, p_value in zip(self.values[1], p_values, strict=True)
            if p_value < SIGNIFICANT / len(rows)
        ]
        test = "(Kruskal-Wallis, with Bonferroni's correction)"
        if not telling:
            return f"In every row, the effect of {across} could be luck {test}."
        elsewhere = " In any other row it could be luck." if len(telling) < len(rows) else ""
        return f"{across} matters where {up} is {' or '.join(telling)} {test}.{elsewhere}"

    def code(self) -> str:
        entry, names = self.entries["B"], [setting.name for setting in self.varied]
        fixed = {name: value for name, value in entry.settings.items() if name not in names}
        call = self.arena.call(entry._replace(settings=fixed), self.budget, "seed", more="**varied")
        usable = [
            cell
            for i, cell in enumerate(self.cells)
            if all(runs[i] is not None for runs in self.by_seed)
        ]
        lines = ["for varied in [", *(f"    {cell}," for cell in usable), "]:", "    values = []"]
        lines.append(f"    for seed in range({self.drawn}):")
        lines.append(indent(f"result = {call}", " " * 8))
        lines.append("        values.append(result.records[-1, 1])  # its best feasible value")
        lines.append('    print(varied, f"median {np.median(values):.6g}")')
        return "\n".join(lines)
