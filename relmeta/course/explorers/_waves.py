"""Lesson 03."""

from functools import cache

import numpy as np
from matplotlib.figure import Figure

from ... import datasets, plots
from ...inference import diagnostics, fit
from ...models import DEEPEST_DIP, WaveI, WaveII
from ...plots import BLUE, COLORS, GREY, RED, ages_of
from .._explorer import Explorer, Scene, menu, slider
from ._shared import key


def wave_shapes() -> Explorer:
    """Shape the two wave-like hazards."""
    x = np.linspace(0, 12, 300)

    def scene(figure: Figure) -> Scene:
        left, right = figure.subplots(1, 2)
        left.set(xlim=(0, 12), ylim=(-0.5, 2.5), xlabel="age (years)", ylabel="hazard, per year")
        left.axhline(0, color=GREY, lw=1)
        right.set(xlim=(0, 12), ylim=(0, 1.02), xlabel="age (years)", ylabel="reliability S(t)")
        key(left, {"Type I": {"color": BLUE}, "Type II": {"color": RED}})

        def draw(alpha: float, gamma: float) -> str:
            left.plot(x, WaveI(alpha, gamma).hazard(x), color=BLUE)
            right.plot(x, WaveI(alpha, gamma).sf(x), color=BLUE)
            left.plot(x, gamma + alpha * np.sinc(alpha * x / np.pi), color=RED)
            if gamma < DEEPEST_DIP * alpha:
                return (
                    "Type II is no distribution here: its hazard is negative unless γ ≥ "
                    f"{DEEPEST_DIP * alpha:.3f}."
                )
            right.plot(x, WaveII(alpha, gamma).sf(x), color=RED)
            return (
                f"At age zero Type I's hazard is γ + α² = {gamma + alpha**2:.2f}, and Type II's "
                f"γ + α = {gamma + alpha:.2f}."
            )

        return Scene(draw)

    live = {
        "alpha": slider("α (frequency)", 1.2, 0.1, 3, 0.05),
        "gamma": slider("γ (level)", 0.3, 0, 1, 0.01),
    }
    return Explorer("What happens to each type's reliability as γ falls to zero?", scene, live)


def newton_start() -> Explorer:
    """Choose where Newton's method starts, on the Type I likelihood of the Halfbeak gaps."""
    reference = fit(datasets.load("halfbeak").gaps(), "wave-1")

    @cache
    def climb(alpha: float) -> tuple[np.ndarray, list[float]]:
        path = fit(
            reference.data, "wave-1", "newton", start=[alpha, reference.params["gamma"]]
        ).search.path  # type: ignore[union-attr]
        return path[:, 0], [WaveI(*point).loglik(reference.data) for point in path]

    def scene(figure: Figure) -> Scene:
        ax = plots.profile_plot(reference, figure.subplots(), depth=14)
        ax.set(xlim=(0, 0.3), xlabel="α (per hour)")
        key(ax, {"Newton's steps": {"color": COLORS["newton"], "marker": "."}})

        def draw(alpha: float) -> str:
            along, heights = climb(alpha)
            ax.plot(along, heights, ".-", color=COLORS["newton"])
            ax.plot(along[-1], heights[-1], "*", color=COLORS["newton"], ms=15)
            return (
                f"From α = {alpha:.3f}, Newton takes {len(along) - 1} steps to α = "
                f"{along[-1]:.4f}, "
                f"which is {reference.loglik - heights[-1]:z.3f} below the highest peak."
            )

        return Scene(draw)

    live = {"alpha": slider("start α", 0.03, 0.005, 0.29, 0.005)}
    return Explorer("Does a start nearer to the highest peak always end nearer to it?", scene, live)


def e_scores() -> Explorer:
    """Push a Type I fit off its estimate, and see the e-scores react."""

    def scene(figure: Figure, name: str) -> Scene:
        data = datasets.load(name).gaps()
        reference, t = fit(data, "wave-1"), ages_of(data)
        failures, expected = np.sort(data.times), diagnostics.e_scores(reference)["expected"]
        left, right = figure.subplots(1, 2)
        key(plots.reliability_plot(data, left), {"Type I": {"color": BLUE}})
        right.axline((0, 0), slope=1, color=GREY, lw=1)
        right.set(xlim=(0, 6), ylim=(0, 10), xlabel="expected e-score", ylabel="observed e-score")

        def draw(wave: float, level: float) -> str:
            model = WaveI(wave * reference.params["alpha"], level * reference.params["gamma"])
            left.plot(t, model.sf(t), color=BLUE)
            right.plot(expected, model.cumulative_hazard(failures), ".", color=BLUE)
            return f"ℓ is {reference.loglik - model.loglik(data):z.2f} below its maximum."

        return Scene(draw)

    live = {
        "wave": slider("α ÷ its estimate", 1, 0, 5, 0.1),
        "level": slider("γ ÷ its estimate", 1, 0.2, 2, 0.05),
    }
    settings = {"name": menu("gaps of", ["halfbeak", "lhd_hydraulics"])}
    return Explorer(
        "Which parameter tilts the line of e-scores, and which one lifts it?", scene, live, settings
    )
