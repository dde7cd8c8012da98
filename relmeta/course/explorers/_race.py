"""Explorers for comparing methods."""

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
    key,
    menu,
    slider,
)
from relmeta.plots import color_of


@forgiving
def head_to_head(
    function: Callable | None = None, bounds: Any = None, methods: Any = (), **settings: Any
) -> Explorer:
    """Race any two methods, with random search as a floor.

    Parameters
    ----------
    function : callable, optional
        Your own function to minimise, of one point given as an array. By default, a menu of test
        functions.
    bounds : sequence of (low, high), optional
        The range of each variable. Give it with `function`.
    methods : sequence, optional
        One or two methods to open with, as for `minimize`: your own, say.
    **settings
        Settings for the first method, whenever it is the one that the explorer opened with.
    """
    own = as_problem(function, bounds) if function else None
    entrants: dict = {name: name for name in rm.optimize.METHODS}
    entrants |= {name: name for name in ("differential_evolution", "dual_annealing")}
    given = rm.studies.labelled(methods) if methods else {}
    entrants |= given
    opening = [*given, *(name for name in ("levy-de", "immune-clone") if name not in given)]
    if settings:
        chosen = entrants[opening[0]]
        method, its_own = chosen if isinstance(chosen, tuple) else (chosen, {})
        opening[0] += ", as you set it"
        entrants[opening[0]] = method, its_own | settings
    is_quiz = not (own or given or settings)

    def scene(
        figure: Figure,
        first: str,
        second: str,
        name: str,
        variables: int,
        budget: int,
        progress: Progress,
    ) -> Scene:
        # Against itself a method runs on other seeds, which shows what luck alone can do.
        again = f"{second} again" if first == second else second
        racing = {first: entrants[first], again: entrants[second]}
        racing.setdefault("random", "random")
        problem = own or f"{name}-{variables}"
        result = rm.race(
            racing,
            [problem],
            seeds=20,
            max_evaluations=budget,
            move=not own,
            stop_early=True,
            progress=progress,
        )
        left, right = figure.subplots(1, 2)
        rm.plots.convergence_plot(result, ax=left)
        if result.runs["success"].any():
            left.axhline(result.tolerance, color="black", ls=":", lw=1)
            left.set_title("a run stops at the dotted tolerance")
            rm.plots.run_length_plot(result, ax=right)
        else:
            for position, method in enumerate(racing):
                errors = result.runs.loc[result.runs["method"] == method, "error"]
                right.semilogy(
                    [position] * len(errors),
                    errors,
                    "o",
                    color=color_of(method, position),
                    alpha=0.5,
                )
            right.set_xticks(range(len(racing)), list(racing))
            right.set(
                xlim=(-0.5, len(racing) - 0.5), ylabel="final error", title="no run succeeded"
            )
        test = result.rank_tests().iloc[0]
        verdict = (
            f"{test['first']} against {test['second']}, 20 seeds. Winner: {test.winner} "
            f"(adjusted p = {test.p_adjusted:.2g})."
        )
        return Scene(lambda: verdict)

    controls = {
        "first": menu("first method", list(dict.fromkeys([opening[0], *entrants]))),
        "second": menu("second method", list(dict.fromkeys([opening[1], *entrants]))),
        "name": menu(
            "function",
            ["yours"] if own else ["sphere", "rastrigin", "ackley", "rosenbrock", "griewank"],
        ),
        "variables": slider("variables", 3, 2, 10),
        "budget": slider("evaluations", 3000, 1000, 20_000, 1000),
    }
    prediction = Prediction(
        ["Lévy-DE", "immune cloning", "too close to tell"],
        "Immune cloning, at our settings and 3,000 evaluations. Choose that problem, and press "
        "Run. A ranking belongs to its problem, its budget and its settings: with CR = 0.1 and "
        "10,000 evaluations, Lévy-DE wins.",
    )
    question = "Lévy-DE wins on this bowl. Which wins on rastrigin, with 10 variables?"
    return Explorer(
        question if is_quiz else "",
        scene,
        settings=controls,
        slow=True,
        prediction=prediction if is_quiz else None,
        how="Choose two methods and a problem, and press Run.",
    )


@forgiving
def luck(function: Callable | None = None, bounds: Any = None, methods: Any = None) -> Explorer:
    """Drag a few seeds out of sixty, and see how far they can mislead.

    Parameters
    ----------
    function : callable, optional
        Your own function to minimise, of one point given as an array. By default, Rastrigin's
        function of three variables.
    bounds : sequence of (low, high), optional
        The range of each variable. Give it with `function`.
    methods : sequence, optional
        The methods to run, as for `race`: your own, say.
    """
    entrants = rm.studies.labelled(methods or ["lambda-refined", "levy-de", "immune-clone"])
    methods, count = list(entrants), len(entrants)
    problem = as_problem(function, bounds) if function else "rastrigin-3"
    options: dict = {
        "max_evaluations": 2500,
        "tolerance": 0.01,
        "stop_early": True,
        "progress": False,
    }
    result = rm.race(entrants, [problem], seeds=60, move=not function, **options)
    successes = result.runs["success"].to_numpy().reshape(len(methods), -1)
    seeds = slider("number of seeds", 20, 1, 60)

    def scene(figure: Figure) -> Scene:
        runs, rates = figure.subplots(1, 2, sharey=True, width_ratios=(2, 1))
        runs.set_yticks(range(count), methods)
        runs.set(ylim=(count - 0.5, -0.8), xlabel="seed", title="coloured: the run succeeded")
        runs.set(xlim=(-2, 61))
        rates.set(xlim=(-0.04, 1.04), xlabel="success rate, with 95% interval")
        overall: dict = {"color": "black", "marker": "|", "ms": 28, "ls": ""}
        key(rates, {"over all 60 seeds": overall}, loc="upper left", markerscale=0.4)

        def draw(seeds: int, first: int) -> str:
            first = min(first, 60 - seeds)
            hits = successes[:, first : first + seeds].sum(1)
            runs.add_patch(Rectangle((first - 0.5, -0.4), seeds, count - 0.2, fill=False, lw=1.5))
            rates.plot(successes.mean(1), range(count), **overall)
            for row, method in enumerate(methods):
                for chosen, color in (
                    (successes[row], color_of(method, row)),
                    (~successes[row], "0.9"),
                ):
                    runs.plot(
                        np.flatnonzero(chosen), [row] * chosen.sum(), "o", color=color, ms=4.5
                    )
                interval = rm.studies.wilson_interval(hits[row], seeds)
                rates.plot(interval, [row] * 2, color=color_of(method, row), lw=2)
                rates.plot(hits[row] / seeds, row, "o", color=color_of(method, row), ms=9)
            return f"Successes out of {seeds}, from seed {first}: " + ", ".join(
                f"{m} {n}" for m, n in zip(methods, hits, strict=True)
            )

        def grab(pointer: Pointer) -> dict[str, float] | None:
            return {"first": pointer.x - seeds.value / 2} if pointer.ax is runs else None

        return Scene(draw, grab=grab)

    prediction = Prediction(
        ["about ±5 points", "about ±10 points", "about ±20 points"],
        "About ±20 points. Methods that differ by less can easily come out in the wrong order.",
        veil=True,
    )
    return Explorer(
        "A method succeeds in half of 20 runs. How uncertain is that rate of 50%?",
        scene,
        {"seeds": seeds, "first": slider("first seed", 0, 0, 59)},
        prediction=prediction,
        how="Drag the frame along the seeds. Then narrow it to 3 seeds, and widen it to 60.",
    )
