"""Lesson 06."""

import numpy as np
from matplotlib.figure import Figure

from ... import datasets, plots
from ...inference import fit
from ...models import ImprovedNHPP
from ...plots import BLUE, COLORS, RED, age_label, ages_of
from .._explorer import Explorer, Scene, menu, slider
from ._shared import Progress, cursor, grid_over, landscape, seed_slider


def intensity() -> Explorer:
    """Shape an intensity to Halfbeak's failures."""
    data = datasets.load("halfbeak")
    best, t, end, count = fit(data, "improved-nhpp"), ages_of(data), data.ends[0], len(data.times)

    def scene(figure: Figure) -> Scene:
        left, right = figure.subplots(1, 2)
        left.plot(data.times, np.full(count, 0.0003), "|", color=COLORS["data"], label="failures")
        left.set(ylim=(0, 0.02), xlabel=age_label(data), ylabel="intensity λ(t), per hour")
        left.legend(loc="upper left")
        plots.mean_cumulative_plot(data, right)

        def draw(beta: float, share: float) -> str:
            model = ImprovedNHPP(count * max(1 - share, 0) / end, count * share / end**beta, beta)
            left.plot(t, model.intensity(t), color=BLUE)
            right.plot(t, model.expected_failures(t), color=BLUE)
            return (
                f"Your log-likelihood is {model.loglik(data):.2f}. The reference's is "
                f"{best.loglik:.2f}."
            )

        return Scene(draw)

    live = {
        "beta": slider("shape β", 2, 0.3, 12, 0.1),
        "share": slider("power term's share p", 1, 0, 1, 0.01),
    }
    return Explorer(
        "With p = 1, the plain power law, can any β fit both the start and the end?", scene, live
    )


def antibodies() -> Explorer:
    """Play immune cloning on the likelihood."""

    def scene(figure: Figure, name: str, rate: float, seed: int, progress: Progress) -> Scene:
        settings: dict = {"mutation_rate": rate, "generations": 40, "record": True}
        found = fit(datasets.load(name), "improved-nhpp", "immune-clone", seed, **settings)
        progress(1)
        (shortfall, box), run, top = (
            found.search_problem(),
            found.search or {},
            found.reference.loglik,
        )
        left, right = figure.subplots(1, 2, width_ratios=(3, 2))
        grid = grid_over(box, 70)
        landscape(left, np.exp(grid[0]), grid[1], shortfall(grid))
        share = 1 - found.peaks["lambda0"] * found.data.ends.sum() / len(found.data.times)
        left.plot(found.peaks["beta"], share, "k+", ms=14, clip_on=False)
        left.set(
            xscale="log",
            xlabel="shape β",
            ylabel="power term's share p",
            title="darker is likelier; + is a peak",
        )
        plots.history_plot({"immune-clone": run}, right, -top, 1e-8).set(
            ylabel="ℓ below the reference"
        )

        def draw(frame: int) -> str:
            state = run["states"][frame]
            left.plot(
                np.exp(state["points"][:, 0]),
                state["points"][:, 1],
                ".",
                color=COLORS["immune-clone"],
            )
            left.plot(
                np.exp(state["x"][0]),
                state["x"][1],
                "*",
                color=COLORS["immune-clone"],
                ms=14,
                mec="black",
            )
            cursor(right, state["nfev"])
            return (
                f"Generation {frame + 1}: the best antibody (star) is {top + state['fun']:z.5f} "
                "below the reference."
            )

        return Scene(draw, len(run["states"]))

    settings = {
        "name": menu("data", ["halfbeak", "valve_seats", "lhd_hydraulics"]),
        "rate": slider("mutation rate", 0.05, 0, 0.5, 0.005),
        "seed": seed_slider(),
    }
    return Explorer(
        "At a mutation rate of 0.5, what is left of cloning?", scene, settings=settings, slow=True
    )


def overhaul() -> Explorer:
    """Choose an overhaul age from the two costs, beside the MTBF and its band."""

    def scene(figure: Figure, name: str) -> Scene:
        data = datasets.load(name)
        found, t = fit(data, "improved-nhpp"), ages_of(data)[20:]
        model = found.distribution
        left, right = figure.subplots(1, 2)
        left.fill_between(
            t, *(1 / found.band(t, "hazard")), color=BLUE, alpha=0.18, lw=0, label="95% band"
        )
        left.plot(t, model.instantaneous_mtbf(t), color="black", label="instantaneous")
        left.plot(t, model.cumulative_mtbf(t), "--", color="black", label="cumulative")
        left.set(
            xlabel=age_label(data),
            ylabel=f"MTBF ({data.unit})",
            ylim=(0, 2 * model.instantaneous_mtbf(t).max()),
        )
        left.legend(loc="upper right")
        right.set(xlim=(0, t[-1]), ylim=(0, 2 * (40 + model.expected_failures(t[-1])) / t[-1]))
        right.set(
            xlabel=f"overhaul {age_label(data)}", ylabel="cost rate, in repairs per unit of age"
        )

        def draw(ratio: float) -> str:
            right.plot(t, (model.expected_failures(t) + ratio) / t, color=BLUE)
            age = (ratio / (model.lambda1 * (model.beta - 1))) ** (1 / model.beta)
            right.plot(age, model.intensity(age), "o", color=RED)
            left.plot(age, model.instantaneous_mtbf(age), "o", color=RED)
            beyond = " That is beyond the record, so it is an extrapolation." * bool(age > t[-1])
            return (
                f"The cost rate is least at {age:,.0f} {data.unit}, when the MTBF is "
                f"{1 / model.intensity(age):.0f}.{beyond}"
            )

        return Scene(draw)

    live = {"ratio": slider("overhaul ÷ repair cost", 20, 1, 80)}
    settings = {"name": menu("data", ["halfbeak", "lhd_hydraulics", "valve_seats"])}
    return Explorer(
        "If an overhaul costs twice as much, should you wait twice as long?", scene, live, settings
    )
