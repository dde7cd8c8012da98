"""Explorers for the paper's redundancy problems and Lévy-DE."""

from typing import Any

import numpy as np
from matplotlib.figure import Figure

import relmeta as rm
from relmeta.course import (
    Explorer,
    Pointer,
    Prediction,
    Progress,
    Scene,
    bounding_scene,
    forgiving,
    growing_histories,
    handle,
    key,
    menu,
    slider,
    some_of,
)
from relmeta.plots import BLUE, GREEN, GREY, RED, color_of


@forgiving
def design_by_hand(system: Any = None) -> Explorer:
    """Click the blocks of a `RedundancyProblem` to add and remove spares, against its limits.

    Parameters
    ----------
    system : RedundancyProblem, optional
        By default, the bridge.
    """
    problem = system or rm.datasets.load("bridge")
    if not isinstance(problem, rm.RedundancyProblem):
        raise ValueError(
            "This explorer needs a RedundancyProblem. For a list of parts, use parts_by_hand."
        )
    optimum, scores = rm.allocate(problem, time_limit=5, progress=False), []
    live = {"money": menu("the money", ["is shared out for you", "follows the sliders"])}
    for part in problem.subsystems:
        live[f"n{part.name}"] = slider(
            f"{part.name}: parts", min(2, part.max_count), 1, part.max_count
        )
        live[f"r{part.name}"] = slider(
            f"{part.name}: reliability", 0.7, part.min_reliability, part.max_reliability, 0.0001
        )
        live[f"r{part.name}"].observe(lambda _: setattr(live["money"], "index", 1), "value")
    live["money"] = live.pop("money")  # last, so that Reset has the last word on it

    def scene(figure: Figure) -> Scene:
        diagram, gauges = figure.subplots(1, 2, width_ratios=(2, 1))
        places = rm.plots.draw_structure(diagram, problem)
        for _, x, y in places:
            diagram.text(x - 0.5, y + 0.2, "−", size=14, ha="center", va="center", color=RED)
            diagram.text(x + 0.5, y + 0.2, "+", size=14, ha="center", va="center", color=GREEN)
        gauges.set_yticks(
            range(3), [f"{name} ≤ {limit:g}" for name, limit in problem.limits.items()]
        )
        gauges.set(xlim=(0, 150), ylim=(2.6, -0.6), xlabel="per cent of the limit used")
        gauges.axvline(100, color="black")

        def draw(money: str, **values: float) -> str:
            counts, chosen = ([values[kind + name] for name in problem.names] for kind in "nr")
            design = problem.design(counts, chosen if "sliders" in money else None)
            rm.plots.draw_parts(diagram, places, design)
            costs = design.parts["cost"]
            for i, x, y in places:
                diagram.text(
                    x + 0.08, y - 0.5, f"cost {costs[i]:.0f}", size=8, va="center", color=GREY
                )
            for height, (name, limit) in enumerate(problem.limits.items()):
                used = 100 * design.used[name] / limit
                color = RED if used > 100 else BLUE
                bar = [0, min(used, 150)]
                gauges.plot(bar, [height] * 2, color=color, lw=24, solid_capstyle="butt")
            text = f"This design fails {1e6 * design.unreliability:,.1f} missions in a million."
            if broken := [name for name, slack in design.slack.items() if slack < 0]:
                return f"{text} But it is over the limit on {' and '.join(broken)}."
            scores.append(design.unreliability)
            return (
                f"{text} Your best so far is {1e6 * min(scores):,.1f}: "
                f"{min(scores) / optimum.unreliability:.3f} times the best known."
            )

        def grab(pointer: Pointer) -> dict[str, int] | None:
            for i, x, y in places if pointer.ax is diagram and pointer.phase == "down" else ():
                if abs(pointer.x - x) < 0.65 and abs(pointer.y - y) < 0.4:
                    name = f"n{problem.names[i]}"
                    return {name: live[name].value + (1 if pointer.x > x - 0.25 else -1)}
            return None

        return Scene(draw, grab=grab)

    prediction = Prediction(
        list("ABCDE"),
        "E. It matters only when a particular pair of the others has failed. Now find the rest.",
    )
    return Explorer(
        "Which block gets the fewest parts in the best design?",
        scene,
        live,
        prediction=None if system else prediction,
        how="Click a block to add a spare, or its − to take one away.",
    )


def levy_flights() -> Explorer:
    """Compare a Lévy flight with an ordinary random walk."""

    def scene(figure: Figure) -> Scene:
        left, right = figure.subplots(1, 2)
        left.set(xlim=(-1.05, 1.05), ylim=(-1.05, 1.05), aspect="equal")
        left.set(xlabel="x₁ ÷ the furthest reach", ylabel="x₂ ÷ the furthest reach")
        key(
            left,
            {"normal steps": {"color": GREY}, "Lévy steps": {"color": GREEN}},
            loc="upper left",
            bbox_to_anchor=(1, 1),
        )
        right.set(
            xlabel="Lévy index β", ylabel="Mantegna's σ", xlim=(0.75, 2.05), ylim=(-0.05, 1.2)
        )
        betas = np.linspace(0.8, 2, 200)
        sigmas = [rm.optimize.mantegna_sigma(beta) for beta in betas]

        def draw(beta: float, seed: int) -> str:
            beta = round(beta, 2)
            steps = rm.optimize.levy_steps(beta, (300, 2), seed)
            flight = steps.cumsum(0)
            walk = np.random.default_rng(seed).normal(size=(300, 2)).cumsum(0)
            reach, lengths = np.abs([flight, walk]).max(), np.hypot(*steps.T)
            left.plot(*walk.T / reach, color=GREY, lw=1, zorder=3)
            left.plot(*flight.T / reach, ".-", color=GREEN, lw=1, ms=3)
            right.plot(betas, sigmas, color="black")
            handle(right, beta, rm.optimize.mantegna_sigma(beta), GREEN)
            return (
                f"Of 300 Lévy steps, the median is {np.median(lengths):.2f} long and the longest "
                f"{lengths.max():.1f}."
            )

        return Scene(
            draw, grab=lambda pointer: {"beta": pointer.x} if pointer.ax is right else None
        )

    return Explorer(
        "The paper uses β = 2. What will its flight look like?",
        scene,
        {"beta": slider("Lévy index β", 1.5, 0.8, 2, 0.05), "seed": slider("seed", 0, 0, 20)},
        prediction=Prediction(
            ["huge leaps", "an ordinary walk", "no movement"],
            "No movement: drag β to 2 and see.",
            veil=True,
        ),
        how="Drag the green dot along the curve.",
    )


@forgiving
def evolution(system: Any = None, method: Any = "levy-de", **settings: Any) -> Explorer:
    """Play Lévy-DE on a `RedundancyProblem`.

    Parameters
    ----------
    system : RedundancyProblem, optional
        By default, a menu of the four bundled problems.
    method : str, (str, dict) or function
        Any method of `minimize`, in place of Lévy-DE at the paper's settings.
    **settings
        Any settings of the method, in place of this explorer's own.
    """
    is_quiz = method == "levy-de" and not (system or settings)
    options = rm.PAPER_SETTINGS["levy-de"] | settings if method == "levy-de" else settings

    def scene(figure: Figure, name: str, seed: int, progress: Progress) -> Scene:
        problem = system or rm.datasets.load(name)
        if not isinstance(problem, rm.RedundancyProblem):
            raise ValueError("This explorer needs a RedundancyProblem.")
        design: Any = rm.allocate(problem, method, seed, record=True, time_limit=5, **options)
        progress(1)
        optimum, size, states = design.reference, len(problem.names), some_of(design.search.states)
        counts, parts, history = figure.subplots(1, 3)
        for ax, best in (counts, optimum.counts), (parts, optimum.reliabilities):
            ax.plot(best, "_", color="black", ms=24, mew=2, label="optimum")
            ax.set_xticks(range(size), problem.names)
            ax.set(xlim=(-0.6, size - 0.4), xlabel="subsystem")
        counts.set(ylim=(0.5, 11.8), ylabel="parts")
        counts.legend(loc="upper right", markerscale=0.5)
        parts.set(ylim=(0.49, 1.01), ylabel="part reliability")
        runs = {design.method: design.search}
        histories = growing_histories(
            history, runs, optimum.unreliability, 1e-12, "unreliability above the optimum's"
        )

        def draw(frame: int) -> str:
            points = states[frame]["points"]
            across = (np.arange(size) + np.linspace(-0.25, 0.25, len(points))[:, None]).ravel()
            for ax, values in (counts, points[:, :size]), (parts, points[:, size:]):
                ax.plot(across, values.ravel(), ".", color=color_of(design.method), ms=3)
            histories(states[frame]["nfev"])
            different = np.unique(points[:, :size], axis=0).astype(int)
            if len(different) > 1:
                return f"The {len(points)} members hold {len(different)} different sets of counts."
            return (
                f"All {len(points)} members have the counts {different[0].tolist()}. "
                f"The optimum's are {list(optimum.counts)}."
            )

        return Scene(draw, len(states))

    names = ["yours"] if system else ["bridge", "series-parallel", "overspeed", "series"]
    prediction = Prediction(
        ["the counts", "the reliabilities"],
        "The counts. With seed 1, as with most, they settle on wrong ones and cannot leave them.",
    )
    return Explorer(
        "Which settle first?" if is_quiz else "",
        scene,
        settings={"name": menu("problem", names), "seed": slider("seed", 1, 0, 20)},
        slow=True,
        prediction=prediction if is_quiz else None,
        how="Press ▶. Then try other seeds.",
    )


@forgiving
def ablation(system: Any = None, **settings: Any) -> Explorer:
    """Take the Lévy step out, and see where each seed's run ends.

    Parameters
    ----------
    system : RedundancyProblem, optional
        By default, a menu of the four bundled problems.
    **settings
        Any settings of the method "levy-de", in place of this explorer's own.
    """
    variants = rm.studies.LEVY_VARIANTS

    def scene(figure: Figure, name: str, runs: int, progress: Progress) -> Scene:
        problem = system or rm.datasets.load(name)
        left, right = figure.subplots(1, 2, sharey=True)
        if not isinstance(problem, rm.RedundancyProblem):
            raise ValueError("This explorer needs a RedundancyProblem.")
        optimum, shortfalls = rm.allocate(problem, time_limit=5), np.zeros((len(variants), runs))
        for seed in range(runs):
            for row, changes in enumerate(variants.values()):
                options: dict = (
                    rm.PAPER_SETTINGS["levy-de"] | {"generations": 400} | settings | changes
                )
                shortfalls[row, seed] = rm.allocate(
                    problem, "levy-de", seed, reference=optimum, **options
                ).mpi
            progress((seed + 1) / runs)
        hits = shortfalls < 1e-3
        left.set_yticks(range(len(variants)), list(variants))
        left.set(
            xlim=(-1, runs),
            ylim=(2.5, -0.5),
            xlabel="seed",
            title="filled: reached the optimum",
        )
        left.locator_params(axis="x", integer=True)
        right.set(xlim=(-0.02, 1.02), xlabel="share of runs, with its 95% interval")

        def draw() -> str:
            for row, hit in enumerate(hits):
                area = min(60, 40_000 / runs**2)
                fill = np.where(hit, GREEN, "white")
                left.scatter(range(runs), [row] * runs, area, fill, edgecolors=GREEN)
                right.plot(rm.studies.wilson_interval(hit.sum(), runs), [row] * 2, color=GREEN)
                right.plot(hit.mean(), row, "o", color=GREEN)
            return f"Hits in {runs} runs: " + "; ".join(
                f"{v}: {hit.sum()}" for v, hit in zip(variants, hits, strict=True)
            )

        return Scene(draw)

    names = ["yours"] if system else ["series-parallel", "bridge", "overspeed", "series"]
    prediction = Prediction(
        ["clearly more often", "no more often"],
        "No more often, though ten runs are few, and the lines overlap. And β = 2 succeeds on the "
        "very same seeds as no step, since a step of length zero is no step.",
        veil=True,
    )
    return Explorer(
        "Beside no step at all, how often will a working flight, β = 1.5, reach the optimum?",
        scene,
        settings={"name": menu("problem", names), "runs": slider("runs of each", 10, 2, 50)},
        slow=True,
        prediction=prediction,
        how="Raise the runs to 50, and press Run.",
    )


@forgiving
def proof(system: Any = None) -> Explorer:
    """Play branch and bound on one question: how much of the money should the first block get?

    Parameters
    ----------
    system : RedundancyProblem, optional
        By default, a menu of the four bundled problems.
    """

    def scene(figure: Figure, name: str, budget: int, progress: Progress) -> Scene:
        problem = system or rm.datasets.load(name)
        if not isinstance(problem, rm.RedundancyProblem):
            raise ValueError("This explorer needs a RedundancyProblem.")
        problem = problem.with_limits(cost=problem.cost * budget / 100)
        design = rm.allocate(problem, time_limit=5)
        progress(1)
        costs = design.parts["cost"].to_numpy()
        counts, others = np.array(design.counts), costs[1:] / costs[1:].sum()

        def unreliability(for_first: float, for_others: float) -> float:
            parts = problem.reliabilities_for(counts, np.append(for_first, for_others * others))
            return 1e6 * float(problem.unreliability((1 - parts) ** counts))

        return bounding_scene(
            figure,
            lambda money: unreliability(money, problem.cost - money),
            lambda least, most: unreliability(most, problem.cost - least),
            (0.04 * problem.cost, 0.7 * problem.cost),
            (f"money for {problem.names[0]}", "failures in a million missions"),
            maximise=False,
        )

    names = ["yours"] if system else ["bridge", "series-parallel", "overspeed", "series"]
    prediction = Prediction(
        ["finding it", "proving it"],
        "Proving it. The star is nearly in place after a few rounds, while the gap only halves "
        "in each.",
    )
    return Explorer(
        "Which takes more rounds: finding a good share of the money, or proving that none is "
        "better?",
        scene,
        settings={
            "name": menu("problem", names),
            "budget": slider("cost limit (%)", 100, 40, 200, 10),
        },
        slow=True,
        prediction=prediction,
        how="Press Step on, one round at a time.",
    )
