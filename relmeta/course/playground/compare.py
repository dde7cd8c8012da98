"""Compare: A against B over many seeds, at an equal number of evaluations."""

from textwrap import indent
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from ..._common import plural
from ...plots import literal
from ...studies import Race, race_of
from .._explorer import Scene
from .._picture import Pointer
from .arena import Arena, Entry, Tick
from .view import SIDES, View, as_part, error_axis, scatter


class Compare(View):
    """Each entry's convergence with its spread, every final result, and a test."""

    remark = (
        "Lines are medians, and bands hold the middle half of the runs. Click a dot to watch it."
    )

    def __init__(self, arena: Arena, entries: dict[str, Entry], budget: int, seeds: int) -> None:
        super().__init__(arena, entries, budget)
        self.seeds = seeds
        self.by_seed: list[dict[str, Any]] = []

    def work(self, tick: Tick) -> None:
        for seed in range(self.seeds):
            runs = {}
            for position, (side, entry) in enumerate(self.entries.items()):
                done = seed * len(self.entries) + position
                total = self.seeds * len(self.entries)
                part = as_part(tick, done, total)
                runs[side] = self.arena.run(entry._replace(seed=seed), self.budget, part)
            self.by_seed.append(runs)

    @property
    def rounds(self) -> int:
        return len(self.by_seed)

    def scene(self, figure: Figure, close_up: bool) -> Scene:
        finished, arena = list(self.by_seed), self.arena
        self.drawn = len(finished)
        runs = {side: [each[side] for each in finished] for side in self.entries}
        race = race_of(runs, arena.problem, self.budget, arena.tolerance)
        curves = figure.add_axes((0.1, 0.11, 0.59, 0.82))
        ends = figure.add_axes((0.72, 0.11, 0.27, 0.82), sharey=curves)
        bands = race.convergence().droplevel("problem").clip(lower=arena.floor)
        finals = race.curves.iloc[:, -1].droplevel("problem").clip(lower=arena.floor)
        error_axis(curves, arena, np.append(bands, finals))
        top = curves.get_ylim()[1]  # a run that has found nothing feasible is drawn there
        for position, side in enumerate(runs):
            band, color = bands.loc[side].clip(upper=top), SIDES[side]
            curves.fill_between(
                band.index, band["lower"], band["upper"], color=color, alpha=0.2, lw=0
            )
            curves.plot(band.index, band["median"], color=color, label=literal(self._label(side)))
            errors = finals.loc[side].clip(upper=top)
            ends.plot(
                position + scatter(len(errors)),
                errors,
                "o",
                color=color,
                ms=5,
                alpha=0.7,
                clip_on=False,
            )
        curves.set(
            xlim=(0, self.budget),
            xlabel="evaluations",
            title=f"over {plural(len(finished), 'seed')}",
        )
        curves.legend(loc="upper right")
        ends.set(xlim=(-0.6, len(runs) - 0.4), title="how each run ended")
        ends.set_xticks(range(len(runs)), [literal(self._label(side)) for side in runs])
        ends.tick_params(labelleft=False)
        verdict = self._verdict(race, len(finished))

        def grab(pointer: Pointer) -> dict[str, Any] | None:
            if pointer.ax is not ends or pointer.phase != "up":
                return None
            side = list(runs)[int(np.clip(round(pointer.x), 0, len(runs) - 1))]
            seed = np.abs(np.log(finals.loc[side].clip(upper=top) / pointer.y)).argmin()
            return {"seed": int(seed), "open": True}

        return Scene(lambda: verdict, grab=grab)

    def _label(self, side: Any) -> str:
        return str(side) if len(self.entries) > 1 else self.entries[side].name

    def _verdict(self, race: Race, seeds: int) -> str:
        lines, arena = [], self.arena
        for side, runs in race.runs.groupby("method", sort=False):
            line = f"{self._label(side)}: median {runs['value'].median():.6g}"
            if arena.problem.minimum is not None:
                hits = f"{runs['success'].sum()} of {seeds}"
                line += f"; {hits} came within {arena.tolerance:g} of the reference"
            if (spent := runs["evaluations"].median()) < 0.9 * self.budget:
                line += f"; it stops by itself, after about {spent:,.0f} evaluations"
            lines.append(f"{line}.")
        if len(self.entries) == 1:
            return f"{lines[0]}\nPress Pin as A, then change anything, to compare the two."
        if seeds < self.seeds:
            return "\n".join([*lines, f"The test needs all {self.seeds} seeds."])
        test = race.rank_tests().iloc[0]
        ahead = "A" if test["superiority"] > 0.5 else "B"
        share = max(test["superiority"], 1 - test["superiority"])
        evidence = f"{ahead} wins {share:.0%} of the pairings of runs"
        evidence += f" (Mann-Whitney p = {test['p_value']:.2g})"
        if test["winner"] == "undecided":
            return "\n".join([*lines, f"This could be luck: {evidence}."])
        lines.append(f"{ahead} is better, by more than luck: {evidence}.")
        if np.ptp(race.runs.groupby("method")["value"].median()) < arena.tolerance:
            lines[-1] += f" It is quicker or finer, but the medians are within {arena.tolerance:g}."
        return "\n".join(lines)

    def code(self) -> str:
        lines = ["runs = {" + ", ".join(f'"{side}": []' for side in self.entries) + "}"]
        lines.append(f"for seed in range({self.drawn}):")
        for side, entry in self.entries.items():
            call = self.arena.call(entry, self.budget, "seed")
            lines.append(indent(f'runs["{side}"].append({call})', "    "))
        lines.append(
            f"race = rm.studies.race_of(runs, problem, {self.budget}, {self.arena.tolerance})"
        )
        lines.append('print(race.runs.groupby("method")["value"].median().map("{:.6g}".format))')
        if len(self.entries) > 1:
            lines.append("print(race.rank_tests())")
        return "\n".join(lines)
