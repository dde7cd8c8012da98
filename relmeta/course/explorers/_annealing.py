"""Explorers for the GLFR and simulated annealing."""

from collections.abc import Callable
from typing import Any

import numpy as np
from matplotlib.figure import Figure

import relmeta as rm
from relmeta.course import (
    Explorer,
    Held,
    Pointer,
    Prediction,
    Progress,
    Scene,
    as_problem,
    draw_move,
    forgiving,
    grid_over,
    landscape,
    menu,
    move_key,
    slider,
    some_of,
)
from relmeta.plots import BLUE, COLORS, GREY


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
            model = rm.GLFR(alpha, beta, round(gamma, 2))
            left.plot(t, model.hazard(t), color=BLUE)
            right.plot(t, model.pdf(t), color=BLUE)
            name = f" This is the {model.special_case} distribution." if model.special_case else ""
            return f"The median life is {model.median():.2f} years.{name}"

        return Scene(draw)

    return Explorer(
        "The hazard starts as a rising line. Which one change makes it a bathtub?",
        scene,
        {
            "alpha": slider("α", 0.5, 0, 3, 0.05),
            "beta": slider("β", 1, 0, 3, 0.05),
            "gamma": slider("γ", 1, 0.1, 4, 0.05),
        },
        prediction=Prediction(
            ["raise α", "lower β", "lower γ", "raise γ"],
            "Lower γ. Below 1 it crowds failures towards age zero.",
        ),
        how="Slide γ down to 0.5. Then try α and β.",
    )


@forgiving
def annealing_walk(
    function: Callable | None = None, bounds: Any = None, **settings: Any
) -> Explorer:
    """Drop twelve walkers on a function of two variables, and play them as they cool.

    Parameters
    ----------
    function : callable, optional
        Your own function to minimise, of one point given as an array. By default, the GLFR's
        negative log-likelihood on Aarset's data.
    bounds : two (low, high) pairs, optional
        The range of each variable. Give it with `function`.
    **settings
        Any settings of the method "annealing", in place of this explorer's own.
    """
    times = rm.datasets.load("aarset").times

    def aarset_cost(logs: np.ndarray) -> np.ndarray:
        """−ℓ of the GLFR at log₁₀ α and log₁₀ β, with the best γ for those."""
        alpha, beta = 10.0 ** logs[..., None]
        inner = alpha * times + beta * times**2 / 2
        lost = -np.log(-np.expm1(-inner)).sum(-1)
        gamma = len(times) / lost
        return (
            (gamma - 1) * lost
            - np.sum(np.log(alpha + beta * times) - inner, -1)
            - len(times) * np.log(gamma)
        )

    own = as_problem(function, bounds, variables=2) if function else None
    cost, box = (own.fun, own.bounds) if own else (aarset_cost, np.array([(-7, -1.5), (-4.2, -3)]))
    grid = grid_over(box, 80)
    heights = cost(grid)
    is_quiz = not (own or settings)
    temperatures = dict.fromkeys([settings.pop("start_temperature", 1.0), 1.0, 10.0, 0.1, 0.001])
    steps = dict.fromkeys([settings.pop("step", 0.03), 0.03, 0.1, 0.3])
    controls = {
        "rule": menu(
            "step rule",
            {"proportional to T (paper)": "proportional", "adaptive (ours)": "adaptive"},
        ),
        "step": menu("first step", list(steps)),
        "temperature": menu("first temperature", list(temperatures)),
        "cooling": slider("cooling ρ", settings.pop("cooling", 0.8), 0.3, 0.95, 0.05),
        "seed": slider("seed", 0, 0, 20),
        "start": Held("start", tuple(box.mean(1).tolist()) if own else (-5.0, -3.5)),
    }
    controls["rule"].value = settings.pop("step_rule", "proportional")
    walkers = settings.pop("walkers", 12)

    def scene(
        figure: Figure,
        temperature: float,
        cooling: float,
        rule: str,
        step: float,
        seed: int,
        start: Any,
        progress: Progress,
    ) -> Scene:
        options: dict = {
            "start_temperature": temperature,
            "final_temperature": temperature * 1e-4,
            "cooling": cooling,
            "step_rule": rule,
            "step": step,
            "walkers": walkers,
            "repetitions": 20,
            "max_evaluations": 10**5,
        }
        run = rm.minimize(
            cost,
            box,
            "annealing",
            rng=seed,
            x0=[start] * walkers,
            vectorized=True,
            record=True,
            **options | settings,
        )
        progress(1)
        opening = {
            "points": np.array([start] * walkers),
            "values": cost(np.array([start] * walkers).T),
            "temperature": temperature,
            "accepted": np.nan,
        }
        states = [opening, *some_of(run.states)]
        left, right = figure.subplots(1, 2, width_ratios=(3, 2))
        landscape(left, grid[0], grid[1], heights)
        left.plot(*grid.reshape(2, -1)[:, np.nanargmin(heights)], "k*", ms=12)
        left.set(
            xlabel="x₁" if own else "log₁₀ α",
            ylabel="x₂" if own else "log₁₀ β",
            title="darker is a lower cost",
        )
        left.legend(handles=move_key("annealing"), loc="upper left", frameon=True)
        right.set(
            xscale="log", xlim=(2 * temperature, states[-1]["temperature"] / 2), ylim=(0, 1.02)
        )
        right.set(xlabel="temperature T", ylabel="share of moves accepted")

        def draw(frame: int) -> str:
            state, so_far = states[frame], states[: frame + 1]
            left.plot(*start, "k+", ms=14)
            draw_move(left, "annealing" if frame else "", state)
            temperatures = [each["temperature"] for each in so_far]
            accepted = [each["accepted"] for each in so_far]
            right.plot(temperatures, accepted, ".-", color=COLORS["annealing"])
            arrived = np.sum(state["values"] < np.nanmin(heights) + 0.1)
            return (
                f"At T = {state['temperature']:.2g}, {arrived} of {walkers} walkers are within 0.1 "
                f"of the least cost. The whole run takes {run.nfev:,} evaluations."
            )

        def grab(pointer: Pointer) -> dict[str, Any] | None:
            place = np.clip([pointer.x, pointer.y], *box.T)
            dropped = pointer.ax is left and pointer.phase == "up"
            return {"start": tuple(place.tolist())} if dropped else None

        return Scene(draw, len(states), grab)

    prediction = Prediction(
        ["nearly all", "some", "hardly any"],
        "Hardly any. The steps shrink as fast as T, so these walkers freeze before they get far. "
        "Is that the rule's fault, or our first step's? Try both menus.",
    )
    question = (
        "The paper gives no first step. With its rule, a first step of 0.03 of the box and 20 "
        "moves at each temperature, how many walkers will reach the lowest point (star)?"
    )
    return Explorer(
        question if is_quiz else "",
        scene,
        settings=controls,
        slow=True,
        prediction=prediction if is_quiz else None,
        how="Press ▶. Click on the map to start the walkers somewhere else.",
    )


@forgiving
def monte_carlo(truth: Any = None) -> Explorer:
    """Run a small version of the paper's simulation study, from a GLFR of your choice.

    Parameters
    ----------
    truth : GLFR, optional
        The model to simulate from, such as ``rm.GLFR(1, 2, 0.5)``. By default, a menu of two.
    """
    if truth is not None and not isinstance(truth, rm.GLFR):
        raise ValueError("truth must be a GLFR, such as rm.GLFR(1, 2, 0.5).")
    estimators = ("newton", "annealing", "highest-peak")

    def scene(figure: Figure, truth: rm.GLFR, size: int, box: float, progress: Progress) -> Scene:
        estimates = rm.studies.glfr_estimates(
            truth, size, 150, estimators, box=box, progress=progress
        )
        summary = rm.studies.summarise_estimates(estimates, truth)
        axes = figure.subplots(1, 3, sharey=True)
        for ax, name in zip(axes, estimators, strict=True):
            ax.axvline(truth.alpha, color=GREY, lw=1)
            ax.axhline(truth.gamma, color=GREY, lw=1)
            ax.set(
                xlabel="estimate of α", title=name, xlim=(-0.15, 1.05 * estimates["alpha"].max())
            )
        axes[0].set(ylabel="estimate of γ", ylim=(0, 1.2 * estimates["gamma"].max()))

        def draw() -> str:
            for ax, name in zip(axes, estimators, strict=True):
                found = estimates.loc[name]
                ax.plot(found["alpha"], found["gamma"], ".", color=COLORS[name], alpha=0.5)
                rmse, error = summary.loc[(name, "alpha"), ["rmse", "rmse_se"]]
                label = f"RMSE of α: {rmse:.2f} ± {error:.2f}"
                ax.text(0.04, 0.93, label, transform=ax.transAxes, backgroundcolor="white")
            return "Each dot is one of 150 simulated samples. The lines cross at the truth."

        return Scene(draw)

    truths = (
        {"yours": truth}
        if truth
        else {"1, 2, 0.5": rm.GLFR(1, 2, 0.5), "2, 1, 2": rm.GLFR(2, 1, 2)}
    )
    settings = {
        "truth": menu("true α, β, γ", truths),
        "size": slider("sample size", 100, 50, 500, 50),
        "box": slider("wall ÷ truth", 2, 1.5, 10, 0.5),
    }
    prediction = Prediction(
        ["Newton's method", "annealing", "the highest peak"],
        "The highest peak, although it has the best likelihood on every sample.",
        veil=True,
    )
    question = "Which estimator of α will have the largest error?"
    return Explorer(
        question,
        scene,
        settings=settings,
        slow=True,
        prediction=None if truth else prediction,
        how="Choose larger samples, or the other truth, and press Run.",
    )
