"""Explorers for wave-like lifetimes, bounds and e-scores."""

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
    Scene,
    bounding_scene,
    forgiving,
    handle,
    key,
    menu,
    slider,
)
from relmeta.plots import BLUE, GREY, RED, age_label, ages_of


def wave_shapes() -> Explorer:
    """Shape the two wave-like hazards."""
    x = np.linspace(0.001, 12, 300)

    def scene(figure: Figure) -> Scene:
        left, right = figure.subplots(1, 2)
        left.set(xlim=(0, 12), ylim=(-0.5, 2.5), xlabel="age (years)", ylabel="hazard, per year")
        left.axhline(0, color=GREY, lw=1)
        right.set(xlim=(0, 12), ylim=(0, 1.02), xlabel="age (years)", ylabel="reliability S(t)")
        key(left, {"Type I": {"color": BLUE}, "Type II": {"color": RED}})

        def draw(alpha: float, gamma: float) -> str:
            left.plot(x, rm.WaveI(alpha, gamma).hazard(x), color=BLUE)
            right.plot(x, rm.WaveI(alpha, gamma).sf(x), color=BLUE)
            hazard, least = gamma + np.sin(alpha * x) / x, rm.models.DEEPEST_DIP * alpha
            style = "-" if gamma >= least else ":"
            left.plot(x, hazard, style, color=RED)
            right.plot(x, np.exp(-np.cumsum(hazard) * (x[1] - x[0])), style, color=RED)
            handle(left, np.pi / alpha, gamma)
            if gamma < least:
                return (
                    "Type II's hazard goes negative, so its reliability would rise (dotted). It "
                    f"needs γ ≥ {least:.3f}."
                )
            return (
                f"At age zero Type I's hazard is γ + α² = {gamma + alpha**2:.2f}, and Type II's "
                f"γ + α = {gamma + alpha:.2f}."
            )

        def grab(pointer: Pointer) -> dict[str, float] | None:
            return (
                {"alpha": np.pi / max(pointer.x, 0.1), "gamma": pointer.y}
                if pointer.ax is left
                else None
            )

        return Scene(draw, grab=grab)

    return Explorer(
        "With the level γ at zero, will every Type I unit fail in the end?",
        scene,
        {
            "alpha": slider("α (frequency)", 1.2, 0.1, 3, 0.05),
            "gamma": slider("γ (level)", 0.3, 0, 1, 0.01),
        },
        prediction=Prediction(
            ["yes", "no"],
            "No. The wave has a finite area, so the reliability levels off above zero.",
        ),
        how="Drag the first trough of the blue hazard: sideways for α, up and down for γ.",
    )


@forgiving
def trading_peaks(data: Any = None) -> Explorer:
    """Drag one of the short failure times, and watch Type I's peaks trade places."""
    from scipy.special import sici

    record = data or rm.datasets.load("halfbeak").gaps()
    reference = rm.fit(record, "wave-1")
    if not record.sample.is_plain or reference.params["alpha"] == 0 or len(record) > 500:
        raise ValueError(
            "This explorer needs up to 500 exact or censored times, on which Type I finds a wave."
        )
    alphas, gamma = (
        reference.params["alpha"] * np.linspace(0.05, 2.5, 500),
        reference.params["gamma"],
    )
    reach = 8 / reference.params["alpha"]
    movable = np.flatnonzero((record.times < reach) & ~record.censored)
    times = Held("short times", tuple(record.times[movable].tolist()))

    def terms(t: np.ndarray, failed: Any) -> np.ndarray:
        wave = (np.sin(np.outer(alphas, t)) / t) ** 2
        cumulative = gamma * t + alphas[:, None] * sici(2 * np.outer(alphas, t))[0] - wave * t
        return np.sum(failed * np.log(gamma + wave) - cumulative, axis=1)

    others = terms(np.delete(record.times, movable), np.delete(~record.censored, movable))

    def scene(figure: Figure) -> Scene:
        left, right = figure.subplots(1, 2, width_ratios=(2, 3))
        left.set(
            xlim=(0, reach),
            ylim=(-1, len(movable)),
            yticks=[],
            xlabel=age_label(record),
            title="the shortest lives",
        )
        right.plot(
            alphas, others + terms(record.times[movable], True), color="0.8", label="as recorded"
        )
        right.set(
            ylim=(reference.loglik - 9, reference.loglik + 5),
            xlabel="α",
            ylabel="ℓ, with γ held at its estimate",
        )
        right.legend(loc="upper right")
        rows, held = np.argsort(np.argsort(record.times[movable])), [0]

        def draw(times: tuple[float, ...]) -> str:
            left.hlines(rows, 0, times, color=GREY, lw=1)
            left.plot(times, rows, "o", color=RED)
            heights = others + terms(np.array(times), True)
            right.plot(alphas, heights, color="black")
            right.plot(alphas[heights.argmax()], heights.max(), "*", color=BLUE, ms=14)
            return f"The highest peak (star) is at α = {alphas[heights.argmax()]:.3f}."

        def grab(pointer: Pointer) -> dict[str, Any] | None:
            if pointer.phase == "down":
                held[0] = int(np.abs(rows - pointer.y).argmin())
            moved = list(times.value)
            moved[held[0]] = round(max(pointer.x, reach / 200), 3)
            return {"times": tuple(moved)} if pointer.ax is left else None

        return Scene(draw, grab=grab)

    prediction = Prediction(
        ["it can only slide a little", "it can jump"],
        "It can jump. Each peak only slides, but a lower one may overtake the highest.",
    )
    return Explorer(
        "Move one failure time smoothly. What can the estimate of α do?",
        scene,
        {"times": times},
        prediction=None if data else prediction,
        how="Drag the red end of a life slowly along its line, and watch the star.",
    )


@forgiving
def bounding(
    value: Callable,
    bound: Callable,
    span: tuple[float, float],
    labels: tuple[str, str] = ("x", "value"),
) -> Explorer:
    """Play branch and bound for the highest `value(x)`, where `bound(a, b)` is a ceiling on it."""

    def scene(figure: Figure) -> Scene:
        return bounding_scene(figure, value, bound, span, labels, maximise=True)

    prediction = Prediction(
        ["yes, if the peak is narrow", "no"],
        "No. That range's ceiling is at least as high as the peak, and so as the best value found.",
    )
    question = "Could the range that holds the highest peak ever be dropped?"
    return Explorer(
        question, scene, prediction=prediction, how="Press Step on, one round at a time."
    )


@forgiving
def e_scores(data: Any = None, model: Any = "wave-1") -> Explorer:
    """Push the first two parameters off their estimates, and see the e-scores react."""

    def scene(figure: Figure, name: str) -> Scene:
        record = data or rm.datasets.load(name).gaps()
        reference, t = rm.fit(record, model), ages_of(record)
        expected, names = rm.diagnostics.e_scores(reference)["expected"], list(reference.params)[:2]
        pad, left, right = figure.subplots(1, 3, width_ratios=(2, 3, 3))
        pad.set(
            xlim=(0, 5),
            ylim=(0.2, 2),
            xlabel=f"{names[0]} ÷ its estimate",
            ylabel=f"{names[-1]} ÷ its estimate",
        )
        pad.plot(1, 1, "k+", ms=16)
        key(rm.plots.reliability_plot(record, left), {reference.model: {"color": BLUE}})
        right.axline((0, 0), slope=1, color=GREY, lw=1)
        right.set(xlim=(0, 6), ylim=(0, 10), xlabel="expected e-score", ylabel="observed e-score")

        def draw(wave: float, level: float) -> str:
            factors = zip(names, (max(wave, 1e-6), level), strict=False)
            yours = reference.model_with(
                **{n: factor * reference.params[n] for n, factor in factors}
            )
            scores = yours.cumulative_hazard(record.times) - yours.cumulative_hazard(record.entry)
            handle(pad, wave, level)
            left.plot(t, yours.sf(t), color=BLUE)
            right.plot(expected, np.sort(scores[~record.censored]), ".", color=BLUE)
            return f"ℓ is {reference.loglik - yours.loglik(record):z.2f} below its maximum."

        return Scene(draw, grab=lambda p: {"wave": p.x, "level": p.y} if p.ax is pad else None)

    prediction = Prediction(
        ["they tilt upward", "they tilt downward", "they all rise alike"],
        "They tilt upward. The level adds γt to each score, which is most for the longest lives.",
    )
    return Explorer(
        "What happens to the e-scores if the constant level γ is too high?",
        scene,
        {
            "wave": slider("first ÷ its estimate", 1, 0, 5, 0.1),
            "level": slider("second ÷ its estimate", 1, 0.2, 2, 0.05),
        },
        {"name": menu("gaps of", ["your data"] if data else ["halfbeak", "lhd_hydraulics"])},
        prediction=None if data or model != "wave-1" else prediction,
        how="Drag the blue dot away from the estimate (+). Can you straighten the e-scores?",
    )
