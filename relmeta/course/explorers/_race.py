"""Lesson 07."""

import numpy as np
from matplotlib.figure import Figure

from ... import plots
from ...optimize import METHODS
from ...plots import COLORS
from ...studies import race, wilson_interval
from .._explorer import Explorer, Scene, menu, slider
from ._shared import Progress


def head_to_head() -> Explorer:
    """Race any two methods, with random search as a floor."""
    entrants = [*METHODS, "differential_evolution", "dual_annealing"]

    def scene(
        figure: Figure,
        first: str,
        second: str,
        name: str,
        variables: int,
        budget: int,
        progress: Progress,
    ) -> Scene:
        methods = dict.fromkeys([first, second, "random"])
        result = race(
            list(methods),
            [f"{name}-{variables}"],
            seeds=10,
            max_evaluations=budget,
            move=True,
            stop_early=True,
            progress=progress,
        )
        left, right = figure.subplots(1, 2)
        plots.convergence_plot(result, ax=left)
        plots.run_length_plot(result, ax=right)
        test = result.rank_tests().iloc[0]
        return Scene(
            lambda: (
                f"{test['first']} against {test['second']}, 10 seeds. Winner: {test.winner} "
                f"(adjusted p = {test.p_adjusted:.2g})."
            )
        )

    settings = {
        "first": menu("first method", entrants),
        "second": menu("second method", entrants[3:] + entrants[:3]),
        "name": menu("function", ["rastrigin", "sphere", "ackley", "rosenbrock", "griewank"]),
        "variables": slider("variables", 3, 2, 10),
        "budget": slider("evaluations", 6000, 1000, 20_000, 1000),
    }
    return Explorer(
        "Can you find one problem for each method on which it wins?",
        scene,
        settings=settings,
        slow=True,
    )


def luck() -> Explorer:
    """See how far a few seeds can mislead."""
    methods = ["lambda-refined", "levy-de", "immune-clone"]
    result = race(
        methods,
        ["rastrigin-3"],
        seeds=60,
        max_evaluations=2500,
        tolerance=0.01,
        move=True,
        stop_early=True,
        progress=False,
    )
    successes = result.runs["success"].to_numpy().reshape(len(methods), -1)

    def scene(figure: Figure) -> Scene:
        ax = figure.subplots()
        ax.plot(successes.mean(1), range(3), "k|", ms=28, label="rate over all 60 seeds")
        ax.set_yticks(range(3), methods)
        ax.set(
            xlim=(-0.02, 1.02),
            ylim=(2.5, -0.8),
            xlabel="success rate on rastrigin-3, with 95% interval",
        )
        ax.legend(loc="upper left", markerscale=0.4)

        def draw(seeds: int, first: int) -> str:
            hits = np.roll(successes, -first, axis=1)[:, :seeds].sum(1)
            for height, method in enumerate(methods):
                ax.plot(
                    wilson_interval(hits[height], seeds), [height] * 2, color=COLORS[method], lw=2
                )
                ax.plot(hits[height] / seeds, height, "o", color=COLORS[method], ms=9)
            return f"Successes in {seeds} runs: " + ", ".join(
                f"{m} {n}" for m, n in zip(methods, hits, strict=True)
            )

        return Scene(draw)

    live = {"seeds": slider("number of seeds", 3, 1, 60), "first": slider("first seed", 0, 0, 59)}
    return Explorer(
        "With three seeds, can you make each method look the best by choosing the first?",
        scene,
        live,
    )
