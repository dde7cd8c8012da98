"""Explorers for the λ algorithm."""

from collections.abc import Callable
from typing import Any

import numpy as np
from matplotlib.figure import Figure

import relmeta as rm
from relmeta import functions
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
    growing_histories,
    handle,
    landscape,
    menu,
    slider,
    some_of,
)
from relmeta.plots import COLORS, GREY, RED


@forgiving
def lambda_run(function: Callable | None = None, bounds: Any = None, **settings: Any) -> Explorer:
    """Play the λ algorithm and its shrinking window, on a function of two variables.

    Parameters
    ----------
    function : callable, optional
        Your own function to minimise, of one point given as an array. By default, a menu of test
        functions.
    bounds : two (low, high) pairs, optional
        The range of each variable. Give it with `function`.
    **settings
        Any settings of the method "lambda", in place of this explorer's own.
    """
    own = as_problem(function, bounds, variables=2) if function else None

    def scene(
        figure: Figure, name: str, method: str, seed: int, place: Any, progress: Progress
    ) -> Scene:
        problem: Any = own or functions.problem(name).moved(seed)
        shift = np.zeros(2) if place is None else np.array(place) - problem.location
        star = problem.location + shift

        def objective(points: np.ndarray) -> np.ndarray:
            return problem.fun((points.T - shift).T)

        options: dict = {"max_evaluations": 1500}
        if method == "lambda":
            options = {"population": 150, "restarts": False, "max_evaluations": 55_000} | settings
        run = rm.minimize(
            objective, problem.bounds, method, rng=seed, vectorized=True, record=True, **options
        )
        progress(1)
        arrived = [state["fun"] < problem.minimum + 1e-14 for state in run.states]
        states = some_of(run.states[: arrived.index(True) + 1] if any(arrived) else run.states)
        box, window, history = figure.subplots(1, 3)
        grid = grid_over(problem.bounds, 120)
        landscape(box, grid[0], grid[1], objective(grid))
        box.set(xlabel="x₁", ylabel="x₂", title="the box (darker is lower)")
        window.set(xlim=(-0.05, 1.05), ylim=(-0.05, 1.05), title="the window, enlarged")
        window.set(xticks=np.linspace(0, 1, 6), yticks=np.linspace(0, 1, 6))
        window.set(xlabel="share of its width", ylabel="share of its height")
        histories = growing_histories(history, {method: run}, problem.minimum, 1e-15, "error")

        def draw(frame: int) -> str:
            state = states[frame]
            low, high = state["window"]
            width = np.maximum(high - low, 1e-300)
            draw_move(box, method, state)
            if np.all(width < 0.05 * np.ptp(problem.bounds, axis=1)):  # too small to see
                box.axvline((low[0] + high[0]) / 2, color=RED, lw=0.7)
                box.axhline((low[1] + high[1]) / 2, color=RED, lw=0.7)
            box.plot(*star, "k*", ms=11)
            move = draw_move(window, method, state, lambda points: (points - low) / width)
            share = (star - low) / width
            inside = np.all(np.abs(share - 0.5) <= 0.5)
            color = "black" if inside else RED
            window.plot(*np.clip(share, -0.05, 1.05), "*", color=color, ms=13, clip_on=False)
            histories(state["nfev"])
            where = "inside it" if inside else "outside it, in the direction of the red star"
            return (
                f"The window (red) is {width[0]:.2g} by {width[1]:.2g}. The minimum (black star) "
                f"is {where}. {move}"
            )

        def grab(pointer: Pointer) -> dict[str, Any] | None:
            dropped = pointer.ax is box and pointer.phase == "up"
            return {"place": (round(pointer.x, 4), round(pointer.y, 4))} if dropped else None

        return Scene(draw, len(states), grab)

    controls = {
        "name": menu(
            "function", ["yours"] if own else ["ackley", "rastrigin", "rosenbrock", "griewank"]
        ),
        "method": menu("method", ["lambda", "lambda-refined"]),
        "seed": slider("seed", 0, 0, 20),
        "place": Held("minimum moved to", None),
    }
    controls["name"].observe(lambda _: setattr(controls["place"], "value", None), "value")
    question = "On rosenbrock, a long curved valley, what will the window usually do?"
    prediction = Prediction(
        ["follow the valley to the minimum", "close on another place", "stay wide"],
        "It closes on another place. Choose rosenbrock, press Run, and see the star drop out.",
    )
    is_quiz = not (own or settings)
    return Explorer(
        question if is_quiz else "",
        scene,
        settings=controls,
        slow=True,
        prediction=prediction if is_quiz else None,
        how="Press ▶. Click in the box to put the minimum somewhere else.",
    )


@forgiving
def probability_control(
    function: Callable | None = None, bounds: Any = None, **settings: Any
) -> Explorer:
    """See how the share needed to freeze a digit trades speed against mistakes.

    Parameters
    ----------
    function : callable, optional
        Your own function to minimise, of one point given as an array. By default, a menu of test
        functions.
    bounds : sequence of (low, high), optional
        The range of each variable. Give it with `function`.
    **settings
        Any settings of the method "lambda", in place of this explorer's own.
    """
    own = as_problem(function, bounds) if function else None
    shares = np.round(np.linspace(0.3, 1, 8), 1)
    is_quiz = not (own or settings)
    budget, opening = settings.pop("max_evaluations", 30_000), settings.pop("probability", 0.3)

    def scene(figure: Figure, name: str, progress: Progress) -> Scene:
        options = {"population": 100, "restarts": False} | settings
        entrants = {str(p): ("lambda", options | {"probability": p}) for p in shares}
        result = rm.race(
            entrants,
            [own or f"{name}-3"],
            seeds=7,
            max_evaluations=budget,
            move=not own,
            progress=progress,
        )
        curves = result.curves.droplevel("problem").clip(lower=1e-14)
        left, right = figure.subplots(1, 2, sharey=True)
        left.set(
            xlabel="evaluations", ylabel="error", yscale="log", xlim=(0, budget), ylim=(3e-15, 1e3)
        )
        right.set(
            xlabel="probability control p", title="final errors, 7 seeds each", xlim=(0.25, 1.05)
        )
        runs = {p: curves.loc[str(p)].to_numpy() for p in shares}

        def draw(probability: float) -> str:
            chosen = runs[round(probability, 1)]
            left.plot(curves.columns, chosen.T, color=COLORS["lambda"], lw=1)
            right.plot(np.repeat(shares, 7), curves.iloc[:, -1], ".", color=GREY)
            right.plot(np.full(7, probability), chosen[:, -1], "o", color=COLORS["lambda"])
            return f"At p = {probability:.1f} the median error is {np.median(chosen[:, -1]):.1e}."

        return Scene(
            draw, grab=lambda pointer: {"probability": pointer.x} if pointer.ax is right else None
        )

    prediction = Prediction(
        ["p = 0.3, freezing early", "p = 0.8, freezing late"],
        "Freezing early, with these 100 strings and 30,000 evaluations. It soon locks in a wrong "
        "digit, and the error stops falling.",
        veil=True,
    )
    return Explorer(
        "Which leaves the larger error?" if is_quiz else "",
        scene,
        {"probability": slider("probability control", opening, 0.3, 1, 0.1)},
        {"name": menu("function", ["yours"] if own else ["sphere", "ackley", "rastrigin"])},
        slow=True,
        prediction=prediction if is_quiz else None,
        how="Drag across the right panel to choose p.",
    )


def moved_optimum() -> Explorer:
    """Drag the minimum of a bowl away from the centre of the box."""
    places = np.round(np.linspace(0, 1.2, 13), 1)

    def scene(figure: Figure, variables: int, progress: Progress) -> Scene:
        def bowl(place: float) -> functions.Problem:
            box = np.tile([-5, 5], (variables, 1))
            return functions.Problem(
                str(place), lambda x: functions.sphere(x - place), box, vectorized=True
            )

        entrant = ("lambda", {"population": 100, "restarts": False})
        result = rm.race(
            [entrant], map(bowl, places), seeds=5, max_evaluations=25_000, progress=progress
        )
        errors = result.runs["error"].clip(lower=1e-16).to_numpy().reshape(len(places), -1)
        left, right = figure.subplots(1, 2)
        for wall in (-3, -1, 1, 3):
            left.axvline(wall, color=GREY, lw=1)
        left.set(
            xlim=(-5, 5),
            ylim=(-0.5, 10),
            xlabel="x₁",
            ylabel="value",
            title="the first digit's five cells",
        )
        right.set(xlim=(-0.1, 1.3), ylim=(errors.min() / 5, errors.max() * 5), yscale="log")
        right.set(xlabel="place of the minimum, in every variable", ylabel="final error, 5 seeds")
        x = np.linspace(-5, 5, 100)

        def draw(place: float) -> str:
            chosen = errors[round(place * 10)]
            left.plot(x, (x - place) ** 2, color=COLORS["lambda"])
            handle(left, place, 0)
            right.plot(np.repeat(places, 5), errors.ravel(), ".", color=GREY)
            right.plot(np.full(5, place), chosen, "o", color=COLORS["lambda"])
            right.plot(places, errors.max(axis=1), color=GREY, lw=1)
            return f"With the minimum at {place:.1f} the worst error is {chosen.max():.1e}."

        return Scene(draw, grab=lambda pointer: {"place": pointer.x})

    return Explorer(
        "The bowl keeps its shape as it moves. We run five seeds at each place. By what factor "
        "will their worst error vary from place to place?",
        scene,
        {"place": slider("place of minimum", 0, 0, 1.2, 0.1)},
        {"variables": slider("variables", 4, 2, 10)},
        slow=True,
        prediction=Prediction(
            ["hardly at all", "about 10", "over 1,000"],
            "Over 1,000, with these 100 strings and 25,000 evaluations. The line joins the worst "
            "runs.",
            veil=True,
        ),
        how="Drag the bottom of the bowl towards the wall at 1, and past it.",
    )
