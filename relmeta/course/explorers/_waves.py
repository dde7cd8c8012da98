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
from relmeta.plots import BLUE, GREY, RED, SYMBOLS, age_label, ages_of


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
            if pointer.ax is not left:
                return None
            return {"alpha": np.pi / max(pointer.x, 0.1), "gamma": pointer.y}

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
    """Drag one of the short failure times, and watch Type I's peaks trade places.

    Parameters
    ----------
    data : Lifetimes, optional
        Up to 500 exact or censored times, on which Type I finds a wave. By default, the gaps
        between the Halfbeak's failures.
    """
    from scipy.special import sici

    record = data or rm.datasets.load("halfbeak").gaps()
    reference = rm.fit(record, "wave-1")
    if not record.sample.is_plain or reference.params["alpha"] == 0 or len(record) > 500:
        raise ValueError(
            "This explorer needs up to 500 exact or censored times, on which Type I finds a wave."
        )
    alpha, gamma = reference.params["alpha"], reference.params["gamma"]
    alphas, reach = alpha * np.linspace(0.6, 1.3, 400), 8 / alpha
    movable = np.flatnonzero((record.times < reach) & ~record.censored)
    movable = movable[np.argsort(record.times[movable])]
    times = Held("short times", tuple(record.times[movable].tolist()))
    held = Held("life in hand", len(movable) // 2)

    def terms(t: np.ndarray, failed: Any = True) -> np.ndarray:
        """Each life's part of ℓ: a row for each α, and a column for each life."""
        wave = (np.sin(np.outer(alphas, t)) / t) ** 2
        cumulative = gamma * t + alphas[:, None] * sici(2 * np.outer(alphas, t))[0] - wave * t
        return failed * np.log(gamma + wave) - cumulative

    others = terms(np.delete(record.times, movable), np.delete(~record.censored, movable)).sum(1)
    lengths = np.linspace(reach / 200, reach, 240)
    terms_of_lengths = terms(lengths)

    def scene(figure: Figure) -> Scene:
        lives, curve, trail = figure.subplots(1, 3, width_ratios=(3, 4, 3))
        lives.set(xlim=(0, reach), ylim=(-1, len(movable)), yticks=[])
        lives.set(xlabel=age_label(record), title="the shortest lives")
        curve.set(xlim=alpha * np.array([0.85, 1.15]) if data is None else alphas[[0, -1]])
        curve.set(ylim=(-0.5 if data is None else -3, 0.05))
        curve.set(xlabel="α", ylabel="ℓ less its top, with γ held", title="the peaks")
        trail.set(xlim=(0, reach), ylim=curve.get_xlim(), ylabel="estimate of α")
        trail.set(xlabel=age_label(record), title="as the blue life moves")

        def draw(times: tuple[float, ...], held: int) -> str:
            lives.hlines(range(len(times)), 0, times, color=GREY, lw=1)
            lives.plot(times, range(len(times)), "o", color=RED, ms=4)
            handle(lives, times[held], held)
            parts = terms(np.array(times))
            heights = others + parts.sum(axis=1)
            estimate = alphas[heights.argmax()]
            curve.plot(alphas, heights - heights.max(), color="black")
            curve.plot(estimate, 0, "*", color=BLUE, ms=14)
            without_it = heights - parts[:, held]
            estimates = alphas[np.argmax(without_it[:, None] + terms_of_lengths, axis=0)]
            trail.plot(lengths, estimates, ".", color="black", ms=2)
            trail.plot(times[held], estimate, "*", color=BLUE, ms=14)
            return (
                f"With the blue life at {times[held]:.3g}, the highest peak (star) is at "
                f"α = {estimate:.4g}."
            )

        def grab(pointer: Pointer) -> dict[str, Any] | None:
            if pointer.ax is curve:
                return None
            life = held.value
            if pointer.ax is lives and pointer.phase == "down":
                life = int(np.clip(round(pointer.y), 0, len(movable) - 1))
            moved = list(times.value)
            moved[life] = round(max(pointer.x, reach / 200), 3)
            return {"times": tuple(moved), "held": life}

        return Scene(draw, grab=grab, secret=[trail])

    prediction = Prediction(
        ["it can only slide", "it can jump"],
        "It can jump, at each break in the right panel. Each peak only slides, but a lower one "
        "may overtake the highest.",
    )
    return Explorer(
        "Move one failure time smoothly. What can the estimate of α do?",
        scene,
        {"times": times, "held": held},
        prediction=None if data else prediction,
        how="Drag the blue life slowly along its line, and watch the star. Then take another life.",
    )


@forgiving
def bounding(
    value: Callable,
    bound: Callable,
    span: tuple[float, float],
    labels: tuple[str, str] = ("x", "value"),
) -> Explorer:
    """Play branch and bound, for the highest value of a function of one variable.

    Parameters
    ----------
    value : callable
        ``value(x)`` is the function to search.
    bound : callable
        ``bound(a, b)`` is a ceiling on ``value(x)`` for every x between a and b.
    span : (float, float)
        The range of x.
    labels : (str, str)
        For the horizontal and the vertical axis.
    """

    def scene(figure: Figure) -> Scene:
        return bounding_scene(figure, value, bound, span, labels, maximise=True)

    prediction = Prediction(
        ["it falls to one", "it settles, or grows"],
        "It settles, or grows. Near a peak the curve is almost level, so many narrow ranges stay "
        "open. They cover ever less of the axis, and the gap keeps closing.",
    )
    question = (
        "Each round drops some ranges and halves the rest. How will the number of ranges change?"
    )
    return Explorer(
        question, scene, prediction=prediction, how="Press Step on, one round at a time."
    )


@forgiving
def e_scores(data: Any = None, model: Any = "wave-1") -> Explorer:
    """Push the first two parameters off their estimates, and see the e-scores react.

    Parameters
    ----------
    data : Lifetimes, optional
        With exact failure times. By default, a menu of the gaps in bundled records.
    model : str or model
        Any lifetime model that `rm.fit` takes.
    """

    first, second = ("α", "γ") if model == "wave-1" else ("first", "second")

    def scene(figure: Figure, name: str) -> Scene:
        record = data or rm.datasets.load(name).gaps()
        reference, t = rm.fit(record, model), ages_of(record)
        expected, names = rm.diagnostics.e_scores(reference)["expected"], list(reference.params)[:2]
        pad, left, right = figure.subplots(1, 3, width_ratios=(2, 3, 3))
        pad.set(
            xlim=(0, 5),
            ylim=(0.2, 2),
            xlabel=f"{SYMBOLS.get(names[0], names[0])} ÷ its estimate",
            ylabel=f"{SYMBOLS.get(names[-1], names[-1])} ÷ its estimate",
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
            scores = np.sort(scores[~record.censored])
            right.plot(expected, scores, ".", color=BLUE)
            right.plot(expected[scores > 10], np.minimum(scores[scores > 10], 9.8), "^", color=BLUE)
            below = reference.loglik - yours.loglik(record)
            beyond = " A triangle is an e-score above 10." if scores[-1] > 10 else ""
            return f"ℓ is {below:z.2f} below its maximum.{beyond}"

        return Scene(draw, grab=lambda p: {"wave": p.x, "level": p.y} if p.ax is pad else None)

    prediction = Prediction(
        ["they tilt upward", "they tilt downward", "they all rise alike"],
        "They tilt upward. The level adds γt to each score, which is most for the longest lives.",
    )
    return Explorer(
        "What happens to the e-scores if the constant level γ is too high?",
        scene,
        {
            "wave": slider(f"{first} ÷ its estimate", 1, 0, 5, 0.1),
            "level": slider(f"{second} ÷ its estimate", 1, 0.2, 2, 0.05),
        },
        {"name": menu("gaps of", ["your data"] if data else ["halfbeak", "lhd_hydraulics"])},
        prediction=None if data or model != "wave-1" else prediction,
        how="Drag the blue dot away from the estimate (+). Can you straighten the e-scores?",
    )
