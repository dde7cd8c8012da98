"""Lesson 01."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle

from ...optimize import strings
from ...plots import BLUE, GREY, ORANGE, RED
from .._explorer import Explorer, Scene, menu, slider

SQUARE = [(0, 1), (0, 1)]


def _grid(ax: Axes, title: str = "") -> None:
    ticks = np.linspace(0, 1, 6)
    ax.set(xlim=(-0.02, 1), ylim=(-0.02, 1), xticks=ticks, yticks=ticks, aspect="equal")
    ax.set(xlabel="x₁", ylabel="x₂", title=title)
    ax.grid(color="0.85")


def digits() -> Explorer:
    """Edit a string digit by digit, and watch its point."""

    def scene(figure: Figure) -> Scene:
        whole, zoomed = figure.subplots(1, 2)
        _grid(whole, "the whole box")
        _grid(zoomed, "the blue cell, five times as large")
        zoomed.set(xlabel="share of the cell's width", ylabel="share of the cell's height")

        def draw(**values: int) -> str:
            segments = np.reshape([values[name] for name in sorted(values)], (2, 3))
            for ax, first, colors in (whole, 0, (BLUE, ORANGE)), (zoomed, 1, (ORANGE, RED)):
                for depth, color in enumerate(colors, start=1):
                    x, y = strings.decode(segments[:, first : first + depth].ravel(), SQUARE)
                    ax.add_patch(
                        Rectangle((x, y), 5.0**-depth, 5.0**-depth, fc=color, alpha=0.3 * depth)
                    )
                ax.plot(*strings.decode(segments[:, first:].ravel(), SQUARE), "k.")
            x, y = strings.decode(segments.ravel(), SQUARE)
            return (
                f"The string {strings.show(segments.ravel(), 2)} is the point ({x:.3f}, {y:.3f})."
            )

        return Scene(draw)

    live = {
        f"x{variable}_{place}": slider(
            f"x{'₁₂'[variable]}, digit {place + 1}", (1 + place + variable) % 5, 0, 4
        )
        for place in range(3)
        for variable in range(2)
    }
    return Explorer(
        "How many steps of digit 3 move the point as far as one of digit 1?", scene, live
    )


def cycle() -> Explorer:
    """Apply λ again and again."""

    def scene(figure: Figure, string: str) -> Scene:
        ring, box = figure.subplots(1, 2)
        angles = np.pi / 2 - 2 * np.pi * np.arange(5) / 5
        seats = np.column_stack([np.cos(angles), np.sin(angles)])
        for power, state in enumerate(strings.expand(string)):
            ring.text(
                *seats[power], strings.show(state, 2), ha="center", va="center", family="monospace"
            )
            ring.annotate(
                "",
                0.55 * seats[(power + 1) % 5],
                0.55 * seats[power],
                arrowprops={"arrowstyle": "->"},
            )
        ring.set(xlim=(-1.6, 1.6), ylim=(-1.3, 1.4), aspect="equal", title="each arrow is one λ")
        ring.set_axis_off()
        _grid(box, "the five states as points")
        points = strings.decode(strings.expand(string), SQUARE)
        box.plot(*points.T, "o", color=GREY)

        def draw(power: int) -> str:
            x, y = seats[power % 5]
            ring.add_patch(Rectangle((x - 0.42, y - 0.14), 0.84, 0.3, fc=BLUE, alpha=0.25))
            box.plot(*points[power % 5], "o", color=BLUE, ms=12)
            return (
                f"λ to the power {power} turns {string} into "
                f"{strings.show(strings.lam(string, power), 2)}."
            )

        return Scene(draw)

    live = {"power": slider("power of λ", 0, -4, 9)}
    settings = {"string": menu("string", ["134 012", "000 000", "222 222", "041 300"])}
    return Explorer("Can two of the five states share a column of the grid?", scene, live, settings)


def comparison() -> Explorer:
    """Compare two strings, then expand the result, digit by digit."""
    string = strings.parse("13414001")

    def scene(figure: Figure, kind: int) -> Scene:
        ax = figure.subplots()
        names = ["partner", "string", "compared", "λ¹ of it", "λ² of it", "λ³ of it", "λ⁴ of it"]
        ax.set_yticks(range(7), names)
        ax.set(
            xticks=range(1, 9), xlim=(0.4, 8.6), ylim=(6.6, -0.6), xlabel="position in the string"
        )

        def draw(shared: int) -> str:
            repeats = np.isin(np.arange(8), [2, 5, 0, 7, 3, 6, 1, 4][:shared])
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
                f"Shaded digits equal the string's. The five offspring keep {kept} of its 8 digits."
            )

        return Scene(draw)

    live = {"shared": slider("digits in common", 3, 0, 8)}
    settings = {"kind": menu("comparison", {"first kind (λ)": 1, "second kind (λ⁻¹)": 2})}
    return Explorer(
        "Which offspring gets back the digits that the two strings share?", scene, live, settings
    )
