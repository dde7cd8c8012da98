"""Explorers for repairable systems and immune cloning."""

from collections.abc import Callable
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle

import relmeta as rm
from relmeta.course import (
    Explorer,
    Pointer,
    Prediction,
    Progress,
    Scene,
    as_problem,
    forgiving,
    grid_over,
    handle,
    key,
    landscape,
    menu,
    slider,
)
from relmeta.plots import BLUE, COLORS, ORANGE, RED, age_label, ages_of


@forgiving
def intensity(data: Any = None) -> Explorer:
    """Drag the improved NHPP's shape and share, to fit a record of repairable systems.

    Parameters
    ----------
    data : Events, optional
        By default, the Halfbeak's engine.
    """
    record = data or rm.datasets.load("halfbeak")
    best, t, count = rm.fit(record, "improved-nhpp"), ages_of(record), len(record.times)

    def model_at(beta: float, share: float) -> rm.ImprovedNHPP:
        watched, reach = (np.sum(record.ends**power - record.starts**power) for power in (1, beta))
        return rm.ImprovedNHPP(count * max(1 - share, 0) / watched, count * share / reach, beta)

    def scene(figure: Figure) -> Scene:
        left, right = figure.subplots(1, 2)
        key(rm.plots.mean_cumulative_plot(record, left), {"your model": {"color": BLUE}})
        grid = grid_over([(0.3, 12), (0, 1)], 40)
        heights = np.apply_along_axis(lambda p: -model_at(*p).loglik(record), 0, grid)
        landscape(right, grid[0], grid[1], heights)
        right.set(xlabel="shape β", ylabel="power term's share p", title="darker is likelier")

        def draw(beta: float, share: float) -> str:
            model = model_at(beta, share)
            left.plot(t, model.expected_failures(t), color=BLUE)
            handle(right, beta, share)
            return (
                f"Your log-likelihood is {model.loglik(record):.2f}. The reference's is "
                f"{best.loglik:.2f}."
            )

        def grab(pointer: Pointer) -> dict[str, float] | None:
            return {"beta": pointer.x, "share": pointer.y} if pointer.ax is right else None

        return Scene(draw, grab=grab, secret=list(right.collections))

    prediction = Prediction(
        ["yes", "no"],
        "No. Along the top edge, the curve misses either the early line or the late bend.",
    )
    return Explorer(
        "With p = 1, the plain power law, can one β follow both the early line and the late bend?",
        scene,
        {
            "beta": slider("shape β", 2, 0.3, 12, 0.1),
            "share": slider("power term's share p", 1, 0, 1, 0.01),
        },
        prediction=None if data else prediction,
        how="Drag the blue dot along the top edge, and then down into the dark.",
    )


@forgiving
def antibodies(
    data: Any = None, function: Callable | None = None, bounds: Any = None, **settings: Any
) -> Explorer:
    """Play immune cloning, bit by bit, on a record's likelihood or a function of two variables.

    Parameters
    ----------
    data : Events, optional
        The record to which the improved NHPP is fitted. By default, a menu of bundled records.
    function : callable, optional
        Your own function to minimise in place of that, of one point given as an array.
    bounds : two (low, high) pairs, optional
        The range of each variable. Give it with `function`.
    **settings
        Any settings of the method "immune-clone", in place of this explorer's own.
    """
    is_quiz = not settings
    bits, clones = settings.pop("bits", 10), settings.pop("clones", 8)
    controls = {
        "rate": slider("mutation rate", settings.pop("mutation_rate", 0.1), 0, 0.5, 0.005),
        "gray": menu("code", {"binary (paper)": False, "Gray (ours)": True}),
        "seed": slider("seed", 0, 0, 20),
    }
    controls["gray"].value = settings.pop("gray", False)
    own = as_problem(function, bounds, variables=2) if function else None

    def scene(
        figure: Figure, name: str, rate: float, gray: bool, seed: int, progress: Progress
    ) -> Scene:
        cost, box = (
            (own.fun, own.bounds)
            if own
            else rm.fit(data or rm.datasets.load(name), "improved-nhpp").search_problem()
        )
        options: dict = {
            "population": 10,
            "clones": clones,
            "bits": bits,
            "gray": gray,
            "generations": 30,
            "mutation_rate": rate,
        }
        run = rm.minimize(
            cost,
            box,
            "immune-clone",
            rng=seed,
            vectorized=True,
            record=True,
            **options | settings,
        )
        progress(1)
        table, chart = figure.subplots(1, 2)
        table.set(
            xlim=(-0.7, 2 * bits + 0.7),
            ylim=(clones + 0.7, -0.7),
            title="filled is 1; red has just flipped",
        )
        table.set_yticks(range(clones + 1), ["parent", *(f"clone {i + 1}" for i in range(clones))])
        names = ["x₁", "x₂"] if own else ["ln β", "share p"]
        table.set_xticks([bits / 2 - 0.5, 1.5 * bits + 0.5], [f"bits of {name}" for name in names])
        grid = grid_over(box, 60)
        landscape(chart, grid[0], grid[1], cost(grid))
        chart.set(xlabel=names[0], ylabel=names[1], title="darker is better")

        def draw(frame: int) -> str:
            state = run.states[frame]
            family: Any = np.concatenate([state["parents"][:1], state["clones"][:clones]])
            rows, variables, places = np.indices(family.shape)
            across = variables * (bits + 1) + places
            for value in False, True:
                for flipped, color in (False, "0.3"), (True, RED):
                    chosen = (family == value) & ((family != family[0]) == flipped)
                    fill = color if value else "white"
                    table.plot(across[chosen], rows[chosen], "s", ms=8, mec=color, mfc=fill)
            points = np.vstack([state["origins"][0], state["trials"][:clones]])
            costs = cost(points.T)
            for point in points[1:]:
                chart.plot(
                    *np.transpose([points[0], point]), ".-", color=COLORS["immune-clone"], lw=1
                )
            chart.plot(*points[0], "ko", ms=5, zorder=5)
            winner = costs.argmin()
            chart.plot(*points[winner], "*", color=ORANGE, mec="black", ms=17)
            table.add_patch(
                Rectangle((-0.7, winner - 0.5), 2 * bits + 1.4, 1, fc=ORANGE, alpha=0.3)
            )
            outcome = (
                f"Clone {winner} (star) is better, and takes its place."
                if winner
                else "No clone is better, so it stays."
            )
            return (
                f"Step {frame}: the parent (black dot) is "
                f"{costs[0] - (own.minimum if own else 0):z.3f} short of the best. {outcome}"
            )

        return Scene(draw, len(run.states))

    names = ["yours"] if data or own else ["halfbeak", "valve_seats", "lhd_hydraulics"]
    prediction = Prediction(
        ["about one", "about four", "about seven"],
        "About one: the chance that all 20 bits survive is 0.9²⁰, or 12%. Lower the rate to 0.005, "
        "and most clones are wasted copies.",
        veil=True,
    )
    question = "Each of 20 bits flips with a chance of 0.1. How many of 8 clones are exact copies?"
    return Explorer(
        question if is_quiz else "",
        scene,
        settings={"name": menu("data", names), **controls},
        slow=True,
        prediction=prediction if is_quiz else None,
        how="Press Step on, one generation at a time.",
    )


@forgiving
def overhaul(data: Any = None, model: Any = "improved-nhpp") -> Explorer:
    """Drag the age of overhaul, and watch what it costs.

    Parameters
    ----------
    data : Events, optional
        By default, a menu of bundled records.
    model : str or model
        Any model of repairable systems that `rm.fit` takes.
    """

    def scene(figure: Figure, name: str) -> Scene:
        record = data or rm.datasets.load(name)
        found, t = rm.fit(record, model), ages_of(record)[30:]
        fine = np.linspace(t[0], t[-1], 20_000)  # for the best age, which is not drawn
        process, (left, right) = found.distribution, figure.subplots(1, 2)
        left.plot(t, process.instantaneous_mtbf(t), color="black", label="instantaneous")
        left.fill_between(
            t, *(1 / found.band(t, "hazard")), color=BLUE, alpha=0.18, lw=0, label="its 95% band"
        )
        left.plot(t, process.cumulative_mtbf(t), "--", color="black", label="cumulative")
        left.set(
            xlabel=age_label(record),
            ylabel="MTBF",
            ylim=(0, 2.5 * process.instantaneous_mtbf(t).max()),
        )
        left.legend(loc="upper right")
        counts, fine_counts = process.expected_failures(t), process.expected_failures(fine)
        right.set(xlim=(0, t[-1]), ylim=(0, 2 * (40 + counts[-1]) / t[-1]))
        right.set(xlabel=f"overhaul {age_label(record)}", ylabel="cost, in repairs per unit of age")
        right.yaxis.set_major_formatter("{x:g}")

        def draw(ratio: float, share: float) -> str:
            rates, age = (fine_counts + ratio) / fine, share * t[-1]
            best_age = fine[rates.argmin()]
            yours = (process.expected_failures(age) + ratio) / age
            right.plot(t, (counts + ratio) / t, color="black")
            right.plot(best_age, rates.min(), "*", color=RED, ms=12)
            handle(right, age, min(yours, right.get_ylim()[1]))
            left.plot(age, process.instantaneous_mtbf(age), "o", color=BLUE)
            return (
                f"Overhauling at {age:,.0f} costs {100 * max(yours / rates.min() - 1, 0):.0f}% "
                "more than at "
                f"{best_age:,.0f} (star), the best age within the record."
            )

        return Scene(draw, grab=lambda pointer: {"share": pointer.x / t[-1]})

    prediction = Prediction(
        ["twice as long", "about 40% longer", "about 13% longer"],
        "About 13% longer: set the cost ratio to 40 and see. The wear-out is so steep that "
        "waiting soon becomes dear.",
    )
    return Explorer(
        "If an overhaul costs twice as much, how long should you wait?",
        scene,
        {
            "ratio": slider("overhaul ÷ repair cost", 20, 1, 80),
            "share": slider("age ÷ record's length", 1, 0.05, 1, 0.005),
        },
        {
            "name": menu(
                "data", ["your data"] if data else ["halfbeak", "lhd_hydraulics", "valve_seats"]
            )
        },
        prediction=None if data else prediction,
        how="Drag the blue dot along the cost curve.",
    )
