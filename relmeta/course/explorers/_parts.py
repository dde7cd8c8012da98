"""Explorers for designs from a list of parts."""

from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle
from matplotlib.ticker import LogLocator

import relmeta as rm
from relmeta.course import (
    Explorer,
    Held,
    Pointer,
    Prediction,
    Scene,
    forgiving,
    handle,
    key,
    slider,
)
from relmeta.plots import BLUE, GREEN, PART_COLORS, RED


@forgiving
def parts_by_hand(system: Any = None) -> Explorer:
    """Click the parts of a catalogue to buy them, against its limits.

    Parameters
    ----------
    system : PartsProblem, optional
        With up to 8 subsystems. By default, the first four of Fyffe's system.
    """
    small = rm.datasets.load("fyffe").to_frame().query("subsystem in ['1', '2', '3', '4']")
    problem = system or rm.read_parts(small, {"cost": 22, "weight": 36}, max_count=4)
    if isinstance(problem, rm.RedundancyProblem):
        raise ValueError("This explorer needs a list of parts. Use design_by_hand instead.")
    catalogue = problem.to_frame()
    if len(problem.names) > 8:
        raise ValueError("This explorer has room for up to 8 subsystems.")
    columns = np.array([problem.names.index(name) for name in catalogue["subsystem"]])
    rows = catalogue.groupby("subsystem").cumcount().to_numpy()
    optimum, scores = rm.allocate(problem, time_limit=5, progress=False), [0.0]
    counts = Held("parts bought", tuple((rows == 0).astype(int).tolist()))

    def fault_in(design: rm.Design) -> str:
        for name, count in zip(problem.names, design.counts, strict=True):
            if count == 0:
                return f"subsystem {name} is empty"
        if over := [name for name, slack in design.slack.items() if slack < 0]:
            return f"it is over the limit on {' and '.join(over)}"
        return "a subsystem breaks its rule on the number or the mix of its parts"

    def scene(figure: Figure) -> Scene:
        shelf, gauges = figure.subplots(1, 2, width_ratios=(3, 1))
        shelf.set(
            xlim=(-0.5, len(problem.names) - 0.5),
            ylim=(rows.max() + 0.5, -0.5),
            yticks=[],
            xlabel="subsystem",
        )
        shelf.set_xticks(
            range(len(problem.names)), [rm.plots.literal(name) for name in problem.names]
        )
        shelf.set_title(
            rm.plots.literal(f"each part's reliability, and its {' and '.join(problem.resources)}")
        )
        for x, y, (_, _, r, *uses) in zip(columns, rows, catalogue.to_numpy(), strict=True):
            shelf.add_patch(Rectangle((x - 0.47, y - 0.44), 0.94, 0.88, fc="#EAF3FA"))
            amounts = ", ".join(f"{use:g}" for use in uses)
            shelf.text(x, y - 0.16, f"{r:g}  ({amounts})", ha="center", va="center", size=9)
            shelf.text(x - 0.4, y + 0.22, "−", size=13, ha="center", va="center", color=RED)
            shelf.text(x + 0.4, y + 0.22, "+", size=13, ha="center", va="center", color=GREEN)
        limits = [
            rm.plots.literal(f"{name}\n≤ {limit:g}") for name, limit in problem.limits.items()
        ]
        gauges.set_xticks(range(len(limits)), limits)
        gauges.set(
            ylim=(0, 150), xlim=(-0.6, len(limits) - 0.4), ylabel="per cent of the limit used"
        )
        gauges.axhline(100, color="black")

        def draw(counts: tuple[int, ...]) -> str:
            bought: dict[str, dict[str, int]] = {name: {} for name in problem.names}
            for subsystem, part, count in zip(
                catalogue["subsystem"], catalogue["part"], counts, strict=True
            ):
                bought[subsystem][part] = count
            design = problem.design(bought)
            across = np.concatenate(
                [x - 0.2 + 0.12 * np.arange(n) for x, n in zip(columns, counts, strict=True)]
            )
            shelf.plot(across, np.repeat(rows, counts) + 0.22, "s", color=BLUE, ms=8)
            for x, (name, limit) in enumerate(problem.limits.items()):
                used = 100 * design.used[name] / limit
                color = RED if used > 100 else BLUE
                gauges.plot([x, x], [0, min(used, 150)], color=color, lw=24, solid_capstyle="butt")
            if not design.feasible:
                return f"This design is not allowed: {fault_in(design)}."
            scores.append(design.reliability)
            return (
                f"Reliability {design.reliability:.4f}. Your best so far is {max(scores):.4f}, "
                f"and the best known {optimum.reliability:.4f}."
            )

        def grab(pointer: Pointer) -> dict[str, Any] | None:
            if pointer.ax is not shelf or pointer.phase != "down":
                return None
            clicked = (columns == round(pointer.x)) & (rows == round(pointer.y))
            change = 1 if pointer.x - round(pointer.x) > -0.3 else -1
            changed = np.maximum(counts.value + change * clicked, 0)
            return {"counts": tuple(changed.tolist())}

        return Scene(draw, grab=grab)

    prediction = Prediction(
        ["yes", "no"], "No. Two or three cheaper parts often beat the best one, for the same money."
    )
    return Explorer(
        "Does the best design use the most reliable part in every subsystem?",
        scene,
        {"counts": counts},
        prediction=None if system else prediction,
        how="Click a part to buy one, or its − to give one back.",
    )


@forgiving
def along_the_front(system: Any = None, resource: str = "cost") -> Explorer:
    """Drag a limit along the front, and see the best design for it.

    Parameters
    ----------
    system : PartsProblem or RedundancyProblem, optional
        By default, Fyffe's system.
    resource : str
        The resource whose limit is dragged.
    """
    problem = system or rm.datasets.load("fyffe")
    front = rm.front(problem, resource, time_limit=20, progress=False)
    amounts, designs = front.index.to_numpy(), front["design"].tolist()
    tallest = max(max(design.counts) for design in designs)

    def scene(figure: Figure) -> Scene:
        left, right = figure.subplots(1, 2)
        rm.plots.front_plot(front, left)
        left.yaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
        left.yaxis.set_major_formatter("{x:g}")
        left.tick_params(axis="y", which="minor", labelleft=False)
        right.set_xticks(
            range(len(problem.names)), [rm.plots.literal(name[:6]) for name in problem.names]
        )
        right.set(
            xlim=(-0.7, len(problem.names) - 0.3), ylim=(0.4, tallest + 0.6), xlabel="subsystem"
        )
        right.set(ylabel="parts", yticks=range(1, tallest + 1))
        left.set_title(rm.plots.literal(problem.name))
        types = max(map(len, designs[0].mixes or [[0]]))
        squares = {
            f"type {i + 1}": {"color": color, "marker": "s", "ls": ""}
            for i, color in enumerate(PART_COLORS[:types])
        }
        key(right, squares, loc="lower center", bbox_to_anchor=(0.5, 1), ncols=4, columnspacing=0.5)

        def draw(limit: float) -> str:
            design = designs[max(np.searchsorted(amounts, limit + 1e-9) - 1, 0)]
            handle(left, limit, design.unreliability)
            mixes = design.mixes or [[count] for count in design.counts]
            squares = [
                (x, y, kind)
                for x, mix in enumerate(mixes)
                for y, kind in enumerate(np.repeat(range(len(mix)), mix), 1)
            ]
            x, y, kinds = np.transpose(squares)
            right.scatter(x, y, 120, np.take(PART_COLORS, kinds, mode="wrap"), marker="s")
            uses = ", ".join(f"{name} {amount:g}" for name, amount in design.used.items())
            return (
                f"With {resource} ≤ {limit:.4g} the best reliability is "
                f"{design.reliability:.5f}. It uses {uses}."
            )

        return Scene(
            draw, grab=lambda pointer: {"limit": pointer.x} if pointer.ax is left else None
        )

    prediction = Prediction(
        ["yes, parts are only added", "no, some are swapped"],
        "Some are swapped. The best design for a larger budget need not contain the best for a "
        "smaller one.",
    )
    step = float(np.ptp(amounts) / 400 or 1)
    return Explorer(
        "As the budget grows, does each best design keep all the parts of the one before?",
        scene,
        {"limit": slider(f"limit on {resource}", amounts[0], amounts[0], amounts[-1], step)},
        prediction=None if system else prediction,
        how="Drag the blue dot along the front.",
    )
