"""Lesson 00."""

import numpy as np
from matplotlib.figure import Figure

from ... import datasets, plots
from ...inference import fit
from ...models import GLFR, Weibull
from ...plots import BLUE, COLORS, ages_of
from .._explorer import Explorer, Scene, menu, slider
from ._shared import Progress, cursor, key, landscape, seed_slider


def fit_by_hand() -> Explorer:
    """Fit a Weibull curve to the ball bearings by eye, and watch the log-likelihood."""
    data = datasets.load("ball_bearings")
    best, t = fit(data, "weibull"), ages_of(data)

    def scene(figure: Figure) -> Scene:
        left, right = figure.subplots(1, 2)
        key(plots.reliability_plot(data, left), {"your curve": {"color": BLUE}})
        shapes, scales = np.linspace(0.5, 4, 50), np.linspace(40, 140, 50)
        losses = np.array([[-Weibull(k, s).loglik(data) for k in shapes] for s in scales])
        landscape(right, shapes, scales, losses)
        right.set(xlabel="shape", ylabel=f"scale ({data.unit})", title="darker is likelier")

        def draw(shape: float, scale: float) -> str:
            model = Weibull(shape, scale)
            left.plot(t, model.sf(t), color=BLUE, lw=2)
            right.plot(shape, scale, "o", color=BLUE, ms=9)
            return (
                f"Your log-likelihood is {model.loglik(data):.2f}. The best is {best.loglik:.2f}."
            )

        return Scene(draw)

    live = {"shape": slider("shape", 1, 0.5, 4, 0.05), "scale": slider("scale", 120, 40, 140)}
    return Explorer(
        "Will the best shape be below 1 (early failures) or above (wear-out)?", scene, live
    )


def four_searches() -> Explorer:
    """Play four heuristics fitting one model, beside the reference."""
    methods, budget = ("lambda", "annealing", "levy-de", "immune-clone"), 6000

    def scene(figure: Figure, name: str, seed: int, progress: Progress) -> Scene:
        data, runs = datasets.load(name), {}
        for method in methods:
            found = fit(data, "glfr", method, seed, max_evaluations=budget, record=True)
            runs[method] = found.search or {}
            progress(len(runs) / len(methods))
        reference, t = found.reference, ages_of(data, 80)
        left, right = figure.subplots(1, 2)
        plots.reliability_plot(data, left).plot(
            t, reference.distribution.sf(t), "k", lw=3, label="reference"
        )
        left.legend()
        plots.history_plot(runs, right, -reference.loglik, 1e-6).legend(loc="lower left")
        right.set(xscale="log", xlim=(40, budget), ylabel="ℓ below the reference")
        marks = np.geomspace(120, budget, 40)

        def draw(frame: int) -> str:
            gaps = []
            for method, run in runs.items():
                reached = [state for state in run["states"] if state["nfev"] <= marks[frame]]
                state = (reached or run["states"][:1])[-1]
                left.plot(t, GLFR(*state["best_params"]).sf(t), color=COLORS[method], lw=1.3)
                gaps.append(f"{method} {state['fun'] + reference.loglik:z.4f}")
            cursor(right, marks[frame])
            return (
                f"Below the reference after about {marks[frame]:.0f} evaluations: "
                f"{', '.join(gaps)}."
            )

        return Scene(draw, len(marks))

    settings = {
        "name": menu("data", ["aarset", "ball_bearings", "generator_fans"]),
        "seed": seed_slider(),
    }
    question = "Will the search that leads early also be the one that finishes best?"
    return Explorer(question, scene, settings=settings, slow=True)
