"""Explorers for five-element strings."""

from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle

from relmeta import strings
from relmeta.course import Explorer, Held, Pointer, Prediction, Scene, handle, menu, slider
from relmeta.plots import BLUE, GREY, ORANGE, RED


def digits() -> Explorer:
    """Click the digits of a string, or drag its point."""
    square, names = [(0, 1), (0, 1)], [f"x{v}_{place}" for v in range(2) for place in range(3)]
    live = {
        n: slider(f"x{'₁₂'[i // 3]}, digit {i % 3 + 1}", (1 + i % 3 + i // 3) % 5, 0, 4)
        for i, n in enumerate(names)
    }
    colors = BLUE, ORANGE, RED

    def scene(figure: Figure) -> Scene:
        text, whole, zoomed = figure.subplots(1, 3)
        text.set(xlim=(-0.6, 2.6), ylim=(1.7, -0.7), title="the string")
        text.set_xticks(range(3), ["digit 1", "digit 2", "digit 3"])
        text.set_yticks(range(2), ["x₁", "x₂"])
        for i in range(6):
            text.add_patch(
                Rectangle((i % 3 - 0.42, i // 3 - 0.35), 0.84, 0.7, fc=colors[i % 3], alpha=0.3)
            )
        for ax, title in (whole, "the whole box"), (zoomed, "the blue cell, enlarged"):
            ticks = np.linspace(0, 1, 6)
            ax.set(
                xlim=(-0.02, 1),
                ylim=(-0.02, 1),
                xticks=ticks,
                yticks=ticks,
                aspect="equal",
                title=title,
            )
            ax.grid(color="0.85")
        whole.set(xlabel="x₁", ylabel="x₂")
        zoomed.set(xlabel="share of its width", ylabel="share of its height")

        def draw(**values: int) -> str:
            segments = np.reshape([values[name] for name in names], (2, 3))
            for i, digit in enumerate(segments.flat):
                text.text(i % 3, i // 3, str(digit), size=22, ha="center", va="center")
            for first, ax in enumerate([whole, zoomed]):
                for depth in 1, 2:
                    corner = strings.decode(segments[:, first : first + depth].ravel(), square)
                    side, color = 5.0**-depth, colors[first + depth - 1]
                    ax.add_patch(Rectangle(tuple(corner), side, side, fc=color, alpha=0.3 * depth))
                ax.plot(*strings.decode(segments[:, first:].ravel(), square), "k.")
            x, y = strings.decode(segments.ravel(), square)
            return (
                f"The string {strings.show(segments.ravel(), 2)} is the point ({x:.3f}, {y:.3f})."
            )

        def grab(pointer: Pointer) -> dict[str, int] | None:
            if pointer.ax is whole:
                string = strings.encode(np.clip([pointer.x, pointer.y], 0, 1), square, digits=3)
                return dict(zip(names, string.tolist(), strict=True))
            if pointer.ax is not text or pointer.phase != "down":
                return None
            name = f"x{np.clip(round(pointer.y), 0, 1)}_{np.clip(round(pointer.x), 0, 2)}"
            return {name: (live[name].value + 1) % 5}

        return Scene(draw, grab=grab)

    return Explorer(
        "Drag the point right across the box. How many times does digit 3 of x₁ change?",
        scene,
        live,
        prediction=Prediction(
            ["4", "14", "24", "124"], "124 times, while digit 2 changes 24 times and digit 1 four."
        ),
        how="Click a digit to add one to it, or drag in the whole box and watch the digits.",
    )


def cycle() -> Explorer:
    """Apply λ again and again."""
    square = [(0, 1), (0, 1)]
    angles = np.pi / 2 - 2 * np.pi * np.arange(5) / 5
    seats = np.column_stack([np.cos(angles), np.sin(angles)])

    def scene(figure: Figure) -> Scene:
        ring, box = figure.subplots(1, 2)
        for start, end in zip(seats, np.roll(seats, -1, axis=0), strict=True):
            ring.annotate("", 0.55 * end, 0.55 * start, arrowprops={"arrowstyle": "->"})
        ring.set(xlim=(-1.6, 1.6), ylim=(-1.3, 1.4), aspect="equal", title="each arrow is one λ")
        ring.set_axis_off()
        ticks = np.linspace(0, 1, 6)
        box.set(xlim=(-0.02, 1), ylim=(-0.02, 1), xticks=ticks, yticks=ticks, aspect="equal")
        box.set(xlabel="x₁", ylabel="x₂", title="the five states as points")
        box.grid(color="0.85")

        def draw(power: int, string: str) -> str:
            states = strings.expand(string)
            for seat, state in zip(seats, states, strict=True):
                ring.text(
                    *seat, strings.show(state, 2), ha="center", va="center", family="monospace"
                )
            ring.add_patch(
                Rectangle(seats[power % 5] - [0.42, 0.14], 0.84, 0.3, fc=ORANGE, alpha=0.3)
            )
            points = strings.decode(states, square)
            for first_digits in states[:, [0, 3]]:
                box.add_patch(Rectangle(first_digits / 5, 0.2, 0.2, fc=GREY, alpha=0.2))
            box.plot(*points.T, "o", color=GREY)
            box.plot(*points[power % 5], "s", color=ORANGE, ms=16, alpha=0.5)
            handle(box, *points[0])
            return (
                f"λ to the power {power} turns {string} into {strings.show(states[power % 5], 2)}."
            )

        def grab(pointer: Pointer) -> dict[str, str] | None:
            if pointer.ax is not box:
                return None
            place = np.clip([pointer.x, pointer.y], 0, 1)
            return {"string": strings.show(strings.encode(place, square, 3), 2)}

        return Scene(draw, grab=grab)

    return Explorer(
        "Can two of the five states fall in the same one of the five columns?",
        scene,
        {"power": slider("power of λ", 0, -4, 9), "string": Held("string", "134 012")},
        prediction=Prediction(
            ["yes", "no"], "No. The first digit takes each of its five values once.", veil=True
        ),
        how="Drag the blue point anywhere, and try to put two states in one column.",
    )


def comparison() -> Explorer:
    """Compare two strings, then expand the result, digit by digit."""
    string = strings.parse("13414001")
    shared = slider("digits in common", 3, 0, 8)
    order = Held("positions, the shared ones first", (3, 6, 1, 8, 4, 7, 2, 5))

    def scene(figure: Figure, kind: int) -> Scene:
        ax = figure.subplots()
        ax.set_yticks(
            range(7),
            ["partner", "string", "compared", "λ¹ of it", "λ² of it", "λ³ of it", "λ⁴ of it"],
        )
        ax.set(
            xticks=range(1, 9), xlim=(0.4, 8.6), ylim=(6.6, -0.6), xlabel="position in the string"
        )

        def draw(shared: int, order: tuple[int, ...]) -> str:
            repeats = np.isin(range(1, 9), order[:shared])
            partner = np.where(repeats, string, strings.lam(string, 2))
            table = np.vstack(
                [partner, string, strings.expand(strings.compare_pair(string, partner, kind))]
            )
            rows, columns = np.nonzero(table == string)
            ax.plot(columns + 1, rows, "s", ms=20, color=ORANGE, alpha=0.45, mew=0)
            for digit in range(5):  # markers are much quicker to draw than 56 pieces of text
                rows, columns = np.nonzero(table == digit)
                ax.plot(columns + 1, rows, "k", ls="", marker=f"${digit}$", ms=9, mew=0)
            kept = ", ".join(map(str, (table[2:] == string).sum(1)))
            return (
                f"Shaded digits equal the string's. The last five rows keep {kept} of its 8 digits."
            )

        def grab(pointer: Pointer) -> dict[str, Any] | None:
            if pointer.phase != "down":
                return None
            clicked = int(np.clip(round(pointer.x), 1, 8))
            agreeing = set(order.value[: shared.value]) ^ {clicked}
            others = set(order.value) - agreeing
            return {"shared": len(agreeing), "order": (*sorted(agreeing), *sorted(others))}

        return Scene(draw, grab=grab)

    return Explorer(
        "Comparison adds 1 to the shared digits. Which power of λ then gives them back?",
        scene,
        {"shared": shared, "order": order},
        {"kind": menu("comparison", {"first kind (λ)": 1, "second kind (λ⁻¹)": 2})},
        prediction=Prediction(
            ["λ¹", "λ²", "λ³", "λ⁴"], "λ⁴, since 1 + 4 is a full turn.", veil=True
        ),
        how="Click a column, to make the partner agree or disagree there.",
    )
