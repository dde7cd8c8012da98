"""Lesson 04."""

import numpy as np
from matplotlib.figure import Figure

from ... import datasets, plots
from ...inference import fit
from ...models import GLFR
from ...plots import BLUE, COLORS, GREY
from ...studies import glfr_estimates, summarise_estimates
from .._explorer import Explorer, Scene, menu, slider
from ._shared import Progress, cursor, key, seed_slider, some_of


def glfr_shapes() -> Explorer:
    """Shape the GLFR's hazard and density."""
    t = np.linspace(0.003, 3, 250)

    def scene(figure: Figure) -> Scene:
        left, right = figure.subplots(1, 2)
        left.set(xlim=(0, 3), ylim=(0, 6), xlabel="age (years)", ylabel="hazard, per year")
        right.set(xlim=(0, 3), ylim=(0, 2), xlabel="age (years)", ylabel="density, per year")

        def draw(alpha: float, beta: float, gamma: float) -> str:
            if alpha + beta == 0:
                return "With α = β = 0 nothing ever fails. Raise one of them."
            model = GLFR(alpha, beta, round(gamma, 2))
            left.plot(t, model.hazard(t), color=BLUE)
            right.plot(t, model.pdf(t), color=BLUE)
            name = f" This is the {model.special_case} distribution." if model.special_case else ""
            return f"The median life is {model.ppf(0.5):.2f} years.{name}"

        return Scene(draw)

    live = {
        "alpha": slider("α", 0.5, 0, 3, 0.05),
        "beta": slider("β", 1, 0, 3, 0.05),
        "gamma": slider("γ", 1, 0.1, 4, 0.05),
    }
    return Explorer("Which one slider turns this rising hazard into a bathtub?", scene, live)


def annealing_walk() -> Explorer:
    """Play annealing's walkers on Aarset's likelihood as they cool."""
    data = datasets.load("aarset")

    def scene(figure: Figure, cooling: float, rule: str, seed: int, progress: Progress) -> Scene:
        settings: dict = {
            "start_temperature": 10,
            "final_temperature": 1e-4,
            "walkers": 12,
            "repetitions": 20,
        }
        found = fit(
            data,
            "glfr",
            "annealing",
            seed,
            cooling=cooling,
            step_rule=rule,
            record=True,
            max_evaluations=10**5,
            **settings,
        )
        progress(1)
        states, top = some_of((found.search or {})["states"]), found.reference.loglik
        left, right = figure.subplots(1, 2, width_ratios=(3, 2))
        plots.profile_plot(found.reference, left).set(ylim=(top - 12, top + 0.6), xlabel="α")
        key(
            left,
            {"walkers": {"color": COLORS["annealing"], "marker": "o", "ls": ""}},
            loc="lower left",
        )
        temperatures = [state["temperature"] for state in states]
        right.semilogx(
            temperatures, [state["accepted"] for state in states], color=COLORS["annealing"]
        )
        right.set(
            xlim=(15, 7e-5), ylim=(0, 1), xlabel="temperature T", ylabel="share of moves accepted"
        )

        def draw(frame: int) -> str:
            state = states[frame]
            heights = np.maximum(-state["values"], top - 11.8)
            left.plot(state["params"][:, 0], heights, "o", color=COLORS["annealing"], alpha=0.7)
            cursor(right, state["temperature"])
            return (
                f"At T = {state['temperature']:.2g}, {np.sum(heights > top - 0.1)} of 12 "
                "walkers are within "
                "0.1 of the top. Those far below it are drawn along the bottom."
            )

        return Scene(draw, len(states))

    settings = {
        "cooling": slider("cooling ρ", 0.8, 0.3, 0.95, 0.05),
        "rule": menu(
            "step size",
            {"adaptive (ours)": "adaptive", "proportional to T (paper)": "proportional"},
        ),
        "seed": seed_slider(),
    }
    return Explorer(
        "Will quicker cooling leave more walkers on the lower peak?",
        scene,
        settings=settings,
        slow=True,
    )


def monte_carlo() -> Explorer:
    """Run a small version of the paper's simulation study."""
    estimators = ("newton", "annealing", "highest-peak")

    def scene(figure: Figure, truth: GLFR, size: int, box: float, progress: Progress) -> Scene:
        estimates = glfr_estimates(truth, size, 150, estimators, box=box, progress=progress)
        summary = summarise_estimates(estimates, truth).xs("alpha", level="parameter")
        for ax, name in zip(
            figure.subplots(1, 3, sharex=True, sharey=True), estimators, strict=True
        ):
            ax.plot(
                *estimates.loc[name, ["alpha", "gamma"]].to_numpy().T,
                ".",
                color=COLORS[name],
                alpha=0.5,
            )
            ax.axvline(truth.alpha, color=GREY, lw=1)
            ax.axhline(truth.gamma, color=GREY, lw=1)
            rmse, error = summary.loc[name, ["rmse", "rmse_se"]]
            ax.set(xlabel="estimate of α", title=f"{name}\nRMSE(α) = {rmse:.2f} ± {error:.2f}")
        figure.axes[0].set_ylabel("estimate of γ")
        return Scene(
            lambda: "Each dot is one of 150 simulated samples. The lines cross at the truth."
        )

    settings = {
        "truth": menu("true α, β, γ", {"1, 2, 0.5": GLFR(1, 2, 0.5), "2, 1, 2": GLFR(2, 1, 2)}),
        "size": slider("sample size", 100, 50, 500, 50),
        "box": slider("annealing box ÷ truth", 2, 1.5, 10, 0.5),
    }
    question = (
        "The highest peak has the best likelihood on every sample. Will it have the least error?"
    )
    return Explorer(question, scene, settings=settings, slow=True)
