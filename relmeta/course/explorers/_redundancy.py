"""Lesson 05."""

import numpy as np
from matplotlib.figure import Figure

from ... import datasets, plots
from ...optimize import PAPER_SETTINGS, levy_steps, mantegna_sigma
from ...plots import BLUE, COLORS, GREEN, GREY, RED, draw_parts, draw_structure
from ...redundancy import allocate
from ...studies import LEVY_VARIANTS as VARIANTS
from ...studies import wilson_interval
from .._explorer import Explorer, Scene, menu, slider
from ._shared import Progress, cursor, key, seed_slider, some_of

PROBLEMS = ["bridge", "series-parallel", "overspeed", "series"]


def design_by_hand() -> Explorer:
    """Design the bridge system against three budget gauges."""
    problem = datasets.load("bridge")
    optimum = allocate(problem)

    def scene(figure: Figure) -> Scene:
        diagram, gauges = figure.subplots(1, 2, width_ratios=(3, 2))
        places = draw_structure(diagram, problem)
        gauges.set_yticks(
            range(3), [f"{name} ≤ {limit:g}" for name, limit in problem.limits.items()]
        )
        gauges.set(xlim=(0, 150), ylim=(2.6, -0.6), xlabel="per cent of the limit used")
        gauges.axvline(100, color="black")

        def draw(**values: float) -> str:
            design = problem.design(
                *([values[kind + name] for name in problem.names] for kind in "nr")
            )
            draw_parts(diagram, places, design)
            for height, (name, limit) in enumerate(problem.limits.items()):
                used = 100 * (1 - design.slack[name] / limit)
                color = BLUE if used <= 100 else RED
                gauges.plot(
                    [0, min(used, 150)], [height] * 2, color=color, lw=24, solid_capstyle="butt"
                )
            verdict = (
                f"That is {design.unreliability / optimum.unreliability:.2f} times the "
                "best possible."
            )
            if broken := [name for name, slack in design.slack.items() if slack < 0]:
                verdict = f"But it is over the limit on {' and '.join(broken)}."
            return (
                f"This design fails {1e6 * design.unreliability:,.0f} missions in a "
                f"million. {verdict}"
            )

        return Scene(draw)

    live = {}
    for name in problem.names:
        live[f"n{name}"] = slider(f"{name}: parts", 2, 1, 6)
        live[f"r{name}"] = slider(f"{name}: reliability", 0.7, 0.5, 0.98, 0.005)
    return Explorer(
        "Which block deserves the fewest parts? Then try to get below 2 times the best.",
        scene,
        live,
    )


def levy_flights() -> Explorer:
    """Compare a Lévy flight with an ordinary random walk."""

    def scene(figure: Figure) -> Scene:
        left, right = figure.subplots(1, 2)
        left.set(xlim=(-80, 80), ylim=(-80, 80), aspect="equal", xlabel="x₁", ylabel="x₂")
        key(
            left,
            {"normal steps": {"color": GREY}, "Lévy steps": {"color": GREEN}},
            loc="lower right",
        )
        betas = np.linspace(0.8, 2, 200)
        right.plot(betas, [mantegna_sigma(beta) for beta in betas], color="black")
        right.set(xlabel="Lévy index β", ylabel="Mantegna's σ")

        def draw(beta: float, seed: int) -> str:
            beta = round(beta, 2)
            steps = levy_steps(beta, (300, 2), seed)
            left.plot(
                *np.random.default_rng(seed).normal(size=(300, 2)).cumsum(0).T, color=GREY, lw=1
            )
            left.plot(*steps.cumsum(0).T, ".-", color=GREEN, lw=1, ms=2)
            right.plot(beta, mantegna_sigma(beta), "o", color=GREEN, ms=9)
            lengths = np.hypot(*steps.T)
            return (
                f"Of 300 Lévy steps, the median is {np.median(lengths):.2f} long and the longest "
                f"{lengths.max():.1f}."
            )

        return Scene(draw)

    live = {"beta": slider("Lévy index β", 1.5, 0.8, 2, 0.05), "seed": seed_slider()}
    return Explorer("The paper uses β = 2. What will its flight look like?", scene, live)


def evolution() -> Explorer:
    """Play Lévy-DE on a redundancy problem."""

    def scene(figure: Figure, name: str, seed: int, progress: Progress) -> Scene:
        problem = datasets.load(name)
        design = allocate(problem, "levy-de", seed, record=True, **PAPER_SETTINGS["levy-de"])
        progress(1)
        optimum, size, run = design.reference or design, len(problem.names), design.search or {}
        counts, parts, history = figure.subplots(1, 3)
        for ax, best in (counts, optimum.counts), (parts, optimum.reliabilities):
            ax.plot(best, "_", color="black", ms=24, mew=2, label="optimum")
            ax.set_xticks(range(size), problem.names)
            ax.set(xlim=(-0.6, size - 0.4), xlabel="subsystem")
        counts.set(ylim=(0.5, 11.8), ylabel="parts")
        counts.legend(loc="upper right", markerscale=0.5)
        parts.set(ylim=(0.49, 1.01), ylabel="part reliability")
        excess = np.maximum(run["history"]["fun"] / optimum.unreliability - 1, 1e-8)
        history.loglog(run["history"]["nfev"], excess, color=COLORS["levy-de"])
        history.set(xlabel="evaluations", ylabel="objective ÷ optimum − 1")
        states = some_of(run["states"])
        across = (np.arange(size) + np.linspace(-0.25, 0.25, 40)[:, None]).ravel()

        def draw(frame: int) -> str:
            points = states[frame]["points"]
            for ax, values in (counts, points[:, :size]), (parts, points[:, size:]):
                ax.plot(across, values.ravel(), ".", color=COLORS["levy-de"], ms=3)
            cursor(history, states[frame]["nfev"])
            different = len(np.unique(points[:, :size], axis=0))
            return (
                f"Different count vectors among the 40 members: {different}. At the end: "
                f"{design.notes[0]}"
            )

        return Scene(draw, len(states))

    settings = {"name": menu("problem", PROBLEMS), "seed": seed_slider()}
    return Explorer(
        "Which settle first, the counts or the reliabilities?", scene, settings=settings, slow=True
    )


def ablation() -> Explorer:
    """Take the Lévy step out, and count how often the optimum is still found."""

    def scene(figure: Figure, name: str, runs: int, progress: Progress) -> Scene:
        problem, ax = datasets.load(name), figure.subplots()
        optimum, hits = allocate(problem), dict.fromkeys(VARIANTS, 0)
        for seed in range(runs):
            for variant, changes in VARIANTS.items():
                settings = PAPER_SETTINGS["levy-de"] | changes
                design = allocate(problem, "levy-de", seed, reference=optimum, **settings)
                hits[variant] += optimum.reliability - design.reliability < 5e-9
            progress((seed + 1) / runs)
        for height, count in enumerate(hits.values()):
            ax.plot(wilson_interval(count, runs), [height] * 2, color=GREEN)
            ax.plot(count / runs, height, "o", color=GREEN)
        ax.set_yticks(range(3), list(VARIANTS))
        ax.set(
            xlim=(-0.02, 1.02),
            ylim=(2.5, -0.5),
            xlabel="share of runs that reach the optimum, with 95% interval",
        )
        return Scene(
            lambda: f"Hits in {runs} runs: " + "; ".join(f"{v}: {n}" for v, n in hits.items())
        )

    settings = {"name": menu("problem", PROBLEMS), "runs": slider("runs of each", 5, 2, 50)}
    return Explorer(
        "Which two of these rows must be identical, however many runs you make?",
        scene,
        settings=settings,
        slow=True,
    )


def proof() -> Explorer:
    """Play the exact method as its bound rises to meet the best design."""

    def scene(figure: Figure, name: str, budget: int, progress: Progress) -> Scene:
        problem = datasets.load(name)
        design = allocate(problem.with_limits(cost=problem.cost * budget / 100))
        progress(1)
        best, bound = np.asarray(design.progress).T
        diagram, squeeze = figure.subplots(1, 2, width_ratios=(5, 4))
        plots.block_diagram(design, diagram)
        squeeze.plot(best, color="black", alpha=0.2)
        squeeze.plot(bound, color=BLUE, alpha=0.2)
        squeeze.set(xlim=(-2, len(best)), ylim=(bound[0] / 2, best[0] * 2), yscale="log")
        squeeze.set(xlabel="round of splitting", ylabel="unreliability")
        key(
            squeeze,
            {"best design so far": {"color": "black"}, "no design is below": {"color": BLUE}},
            loc="lower right",
        )

        def draw(frame: int) -> str:
            squeeze.plot(best[: frame + 1], color="black", marker=".", markevery=[-1])
            squeeze.plot(bound[: frame + 1], color=BLUE, marker=".", markevery=[-1])
            return (
                f"Round {frame}: a better design could remove at most "
                f"{100 * (1 - bound[frame] / best[frame]):.4f}% of the unreliability."
            )

        return Scene(draw, len(best))

    settings = {
        "name": menu("problem", PROBLEMS),
        "budget": slider("cost limit (%)", 100, 40, 200, 10),
    }
    return Explorer(
        "Which takes longer: finding the best design, or proving it?",
        scene,
        settings=settings,
        slow=True,
    )
