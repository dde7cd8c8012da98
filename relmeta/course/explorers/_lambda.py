"""Lesson 02."""

import numpy as np
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle

from ... import plots
from ...optimize import functions, minimize
from ...plots import COLORS, GREY, RED
from ...studies import race
from .._explorer import Explorer, Scene, menu, slider
from ._shared import Progress, cursor, grid_over, landscape, seed_slider, some_of


def lambda_run() -> Explorer:
    """Play the λ algorithm's population and its shrinking window."""

    def scene(figure: Figure, name: str, method: str, seed: int, progress: Progress) -> Scene:
        problem = functions.problem(name).moved(seed)
        settings: dict = {"population": 150, "restarts": False} if method == "lambda" else {}
        budget = 55_000 if method == "lambda" else 3500
        run = minimize(
            problem.fun,
            problem.bounds,
            method,
            rng=seed,
            vectorized=True,
            record=True,
            max_evaluations=budget,
            **settings,
        )
        progress(1)
        box, window, history = figure.subplots(1, 3)
        grid = grid_over(problem.bounds, 150)
        landscape(box, grid[0], grid[1], problem.fun(grid))
        box.set(xlabel="x₁", ylabel="x₂", title="the box (darker is lower)", aspect="equal")
        window.set(
            xlim=(-0.03, 1.03), ylim=(-0.03, 1.03), title="the window, enlarged", aspect="equal"
        )
        window.set(xticks=np.linspace(0, 1, 6), yticks=np.linspace(0, 1, 6))
        window.set(xlabel="share of its width", ylabel="share of its height")
        window.grid(color="0.85")
        plots.history_plot({method: run}, history).set(ylabel="best value")
        states = some_of(run.states)

        def draw(frame: int) -> str:
            state = states[frame]
            (low, high), points = state["window"], state["points"]
            width = np.maximum(high - low, 1e-300)
            box.plot(*points.T, ".", color=COLORS[method])
            box.add_patch(Rectangle(low, *width, fill=False, ec=RED, lw=1.5))
            window.plot(*np.clip((points - low) / width, -1, 2).T, ".", color=COLORS[method])
            window.plot(
                *np.clip((problem.location - low) / width, -1, 2), "*", color="black", ms=11
            )
            cursor(history, state["nfev"])
            return (
                f"The window is {width[0]:.1e} by {width[1]:.1e}, and the best value "
                f"{state['fun']:.1e}. The star is the true minimum."
            )

        return Scene(draw, len(states))

    settings = {
        "name": menu("function", ["ackley", "rastrigin", "rosenbrock", "griewank"]),
        "method": menu("method", ["lambda", "lambda-refined"]),
        "seed": seed_slider(),
    }
    question = "If the star ever leaves the window, can the plain algorithm get it back?"
    return Explorer(question, scene, settings=settings, slow=True)


def probability_control() -> Explorer:
    """See how the share needed to freeze a digit trades speed against mistakes."""
    shares = np.round(np.linspace(0.3, 1, 8), 1)

    def scene(figure: Figure, name: str, progress: Progress) -> Scene:
        entrants = {
            str(p): ("lambda", {"probability": p, "population": 100, "restarts": False})
            for p in shares
        }
        result = race(
            entrants, [f"{name}-3"], seeds=7, max_evaluations=30_000, move=True, progress=progress
        )
        curves = result.curves.droplevel("problem").clip(lower=1e-14)
        left, right = figure.subplots(1, 2, sharey=True)
        left.set(
            xlabel="evaluations", ylabel="error", yscale="log", xlim=(0, 30_000), ylim=(3e-15, 1e3)
        )
        right.plot(np.repeat(shares, 7), curves.iloc[:, -1], ".", color=GREY)
        right.set(xlabel="probability control p", title="final errors, 7 seeds each")
        runs = {p: curves.loc[str(p)].to_numpy() for p in shares}

        def draw(probability: float) -> str:
            chosen = runs[round(probability, 1)]
            left.plot(curves.columns, chosen.T, color=COLORS["lambda"], lw=1)
            right.plot(np.full(7, probability), chosen[:, -1], "o", color=COLORS["lambda"])
            return f"At p = {probability:.1f} the median error is {np.median(chosen[:, -1]):.1e}."

        return Scene(draw)

    live = {"probability": slider("probability control", 0.8, 0.3, 1, 0.1)}
    settings = {"name": menu("function", ["sphere", "ackley", "rastrigin"])}
    return Explorer(
        "Which does more harm: freezing too early, or too late?", scene, live, settings, slow=True
    )


def moved_optimum() -> Explorer:
    """Slide the minimum away from the centre of the box."""
    places = np.round(np.linspace(0, 1.2, 13), 1)

    def scene(figure: Figure, variables: int, progress: Progress) -> Scene:
        def shifted(place: float) -> functions.Problem:
            def fun(x: np.ndarray) -> np.ndarray:
                return functions.sphere(x - place)

            return functions.Problem(
                str(place), fun, np.tile([-5, 5], (variables, 1)), vectorized=True
            )

        entrant = ("lambda", {"population": 100, "restarts": False})
        result = race(
            [entrant], map(shifted, places), seeds=5, max_evaluations=25_000, progress=progress
        )
        errors = result.runs["error"].clip(lower=1e-16).to_numpy().reshape(len(places), -1)
        left, right = figure.subplots(1, 2)
        for wall in (-3, -1, 1, 3):
            left.axvline(wall, color=GREY, lw=1)
        left.set(
            xlim=(-5, 5),
            ylim=(0, 10),
            xlabel="x₁",
            ylabel="value",
            title="the first digit's five cells",
        )
        right.semilogy(places, errors, ".", color=GREY)
        right.set(xlabel="place of the minimum, in every variable", ylabel="final error, 5 seeds")
        x = np.linspace(-5, 5, 100)

        def draw(place: float) -> str:
            chosen = errors[round(place * 10)]
            left.plot(x, (x - place) ** 2, color=COLORS["lambda"])
            right.plot(np.full(5, place), chosen, "o", color=COLORS["lambda"])
            return f"With the minimum at {place:.1f} the median error is {np.median(chosen):.1e}."

        return Scene(draw)

    live = {"place": slider("place of minimum", 0, 0, 1.2, 0.1)}
    settings = {"variables": slider("variables", 4, 2, 10)}
    question = (
        "The bowl keeps its shape as it moves. Will the algorithm do equally well everywhere?"
    )
    return Explorer(question, scene, live, settings, slow=True)
