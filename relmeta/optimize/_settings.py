"""One description of each method's settings. The playground's controls and the lessons read it."""

import inspect
import re
from collections.abc import Mapping
from numbers import Integral, Real
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ._methods import METHODS, PAPER_SETTINGS, Method, as_method

STATED, RECONSTRUCTED, ADDED = "stated", "reconstructed", "added"


class Setting(NamedTuple):
    """One setting of a method.

    Attributes
    ----------
    name : str
        Its keyword.
    symbol : str
        Its letter in the paper, if it has one.
    meaning : str
        What it does, in a line.
    values : tuple
        Sensible values, in order, on the scale that suits it. None lets the method choose. It is
        empty where no range can be guessed.
    origin : str
        Whether the paper has this setting ("stated"), leaves it to be "reconstructed", or we
        "added" it. Empty for a method of your own.
    """

    name: str
    symbol: str
    meaning: str
    values: tuple
    origin: str = ""


def evenly(low: float, high: float, step: float) -> tuple[float, ...]:
    count = round((high - low) / step) + 1
    return tuple(float(f"{low + i * step:.10g}") for i in range(count))


def by_factors(low: float, high: float, leading: tuple = (1, 2, 3, 5)) -> tuple[float, ...]:
    """Return round numbers on a logarithmic scale: 0.1, 0.2, 0.3, 0.5, 1, 2, and so on."""
    powers = range(int(np.floor(np.log10(low))), int(np.ceil(np.log10(high))) + 1)
    numbers = (float(f"{digit}e{power}") for power in powers for digit in leading)
    return tuple(number for number in numbers if low <= number <= high)


def counts(low: int, high: int) -> tuple[int, ...]:
    numbers = by_factors(1, max(high, 1), leading=(1, 1.5, 2, 3, 4, 5, 6, 8))
    return tuple(int(n) for n in (0, *numbers) if low <= n <= high and n % 1 == 0)


SWITCH = (False, True)
UNTIL_SPENT = "With auto, it runs until the budget is spent."

# The settings that matter most come first.
SETTINGS = {
    "lambda": (
        Setting(
            name="probability",
            symbol="",
            meaning="Probability control: the share of strings that must agree to freeze a digit.",
            values=evenly(0.3, 1, 0.05),
            origin=RECONSTRUCTED,
        ),
        Setting(
            name="population",
            symbol="N",
            meaning="Strings kept. More freeze later and more surely, and cost more.",
            values=(None, *counts(4, 600)),
            origin=STATED,
        ),
        Setting(
            name="digits",
            symbol="u",
            meaning="Digits for each variable. Each makes the window's grid five times finer.",
            values=tuple(range(1, 9)),
            origin=STATED,
        ),
        Setting(
            name="rule",
            symbol="",
            meaning="Compare a string with a random partner, or with the two ranked above it.",
            values=("pair", "ranked"),
            origin=STATED,
        ),
        Setting(
            name="restarts",
            symbol="",
            meaning="Go back to the whole box after 30 generations with no progress.",
            values=SWITCH,
            origin=ADDED,
        ),
        Setting("generations", "", UNTIL_SPENT, (None, *counts(5, 1000)), STATED),
    ),
    "annealing": (
        Setting(
            name="step",
            symbol="",
            meaning="The first step's size, as a share of the box.",
            values=by_factors(0.003, 1),
            origin=RECONSTRUCTED,
        ),
        Setting(
            name="step_rule",
            symbol="",
            meaning="Shrink the step with T (the paper), or adapt it to accept 30% of moves.",
            values=("proportional", "adaptive"),
            origin=ADDED,
        ),
        Setting(
            name="start_temperature",
            symbol="T₀",
            meaning="At first, a rise of about this much is often accepted.",
            values=(None, *by_factors(1e-4, 1000, leading=(1, 3))),
            origin=STATED,
        ),
        Setting(
            name="cooling",
            symbol="ρ",
            meaning="Each temperature is this times the last. Nearer 1 gives more of them.",
            values=(*evenly(0.3, 0.95, 0.05), 0.98),
            origin=STATED,
        ),
        Setting(
            name="repetitions",
            symbol="I",
            meaning="Moves at each temperature. With auto, they share out the budget.",
            values=(None, *counts(1, 500)),
            origin=STATED,
        ),
        Setting(
            name="walkers",
            symbol="",
            meaning="Independent walks, which share the budget.",
            values=(None, *counts(1, 30)),
            origin=ADDED,
        ),
        Setting(
            name="final_temperature",
            symbol="Tf",
            meaning="The run ends here. The lower it is, the finer the last polish.",
            values=by_factors(1e-12, 0.1, leading=(1,)),
            origin=STATED,
        ),
    ),
    "levy-de": (
        Setting(
            name="mutation",
            symbol="F",
            meaning="The mutant is best + F × (a − b). Low is greedy; high keeps exploring.",
            values=evenly(0.1, 1.5, 0.05),
            origin=STATED,
        ),
        Setting(
            name="recombination",
            symbol="CR",
            meaning="The chance that a variable of the trial comes from the mutant.",
            values=evenly(0, 1, 0.05),
            origin=STATED,
        ),
        Setting(
            name="population",
            symbol="M",
            meaning="Points kept. More search more widely, in fewer generations.",
            values=counts(4, 200),
            origin=STATED,
        ),
        Setting(
            name="levy_scale",
            symbol="α",
            meaning="The Lévy jump's size, as a share of the box. With 0 there is no jump.",
            values=(0.0, *by_factors(0.001, 1, leading=(1, 3))),
            origin=STATED,
        ),
        Setting(
            name="levy_beta",
            symbol="β",
            meaning="Lower makes huge jumps commoner. At the paper's 2, no jump moves.",
            values=evenly(0.6, 2, 0.1),
            origin=STATED,
        ),
        Setting(
            name="restarts",
            symbol="",
            meaning="Start afresh once all points have one value.",
            values=SWITCH,
            origin=ADDED,
        ),
        Setting("generations", "", UNTIL_SPENT, (None, *counts(5, 1000)), STATED),
    ),
    "immune-clone": (
        Setting(
            name="mutation_rate",
            symbol="Pm",
            meaning="The chance that a clone's bit flips. With auto, three flip in each clone.",
            values=(None, *by_factors(0.002, 0.5)),
            origin=STATED,
        ),
        Setting(
            name="gray",
            symbol="",
            meaning="From 7 to 8 is one flip in Gray code, but four in binary: 0111 to 1000.",
            values=SWITCH,
            origin=ADDED,
        ),
        Setting(
            name="clones",
            symbol="M",
            meaning="Copies made of each selected antibody.",
            values=counts(1, 50),
            origin=STATED,
        ),
        Setting(
            name="population",
            symbol="N",
            meaning="Antibodies kept.",
            values=counts(10, 400),
            origin=STATED,
        ),
        Setting(
            name="selected",
            symbol="n",
            meaning="How many of the best are cloned. With auto, a tenth.",
            values=(None, *counts(1, 30)),
            origin=STATED,
        ),
        Setting(
            name="replaced",
            symbol="m",
            meaning="How many of the worst give way to random ones. With auto, a tenth.",
            values=(None, *counts(0, 30)),
            origin=STATED,
        ),
        Setting(
            name="bits",
            symbol="",
            meaning="Bits for each variable. Each halves the spacing of the grid.",
            values=counts(4, 50),
            origin=RECONSTRUCTED,
        ),
        Setting("generations", "", UNTIL_SPENT, (None, *counts(5, 1000)), STATED),
    ),
    "lambda-refined": (
        Setting(
            name="population",
            symbol="",
            meaning="Strings in the first run. Each restart doubles them.",
            values=(None, *counts(2, 50)),
            origin=ADDED,
        ),
        Setting(
            name="operators",
            symbol="",
            meaning="Which of comparison and expansion are used, in place of random strings.",
            values=("both", "expansion", "neither"),
            origin=ADDED,
        ),
        Setting(
            name="coarse_share",
            symbol="",
            meaning="The share of scans that use a coarse cell, to leave a local minimum.",
            values=evenly(0, 1, 0.1),
            origin=ADDED,
        ),
        Setting(
            name="loops",
            symbol="",
            meaning="The most generations in one window. With auto, until it stalls.",
            values=(None, *counts(2, 200)),
            origin=ADDED,
        ),
        Setting(
            name="patience",
            symbol="",
            meaning="Sweeps with no progress before the scans give up.",
            values=counts(1, 200),
            origin=ADDED,
        ),
    ),
}


def settings_of(method: Any) -> dict[Setting, Any]:
    """Describe a method's settings, most important first.

    Parameters
    ----------
    method : str, (str, dict) or function
        As for `minimize`. For your own function, each range is guessed from the keyword's
        default, and its meaning is taken from a numpydoc docstring.

    Returns
    -------
    dict
        Each `Setting`, with its value: the one in the pair, or else the default.
    """
    chosen = as_method(method)
    values = chosen.defaults | chosen.settings
    is_ours = chosen.name in SETTINGS and chosen.function is METHODS.get(chosen.name)
    described = SETTINGS[chosen.name] if is_ours else _guessed(chosen, values)
    return {setting: values[setting.name] for setting in described}


def settings_table(method: str) -> pd.DataFrame:
    """Return a table of one of our methods' settings, with the paper's values beside ours."""
    papers, rows = PAPER_SETTINGS.get(method, {}), {}
    for setting, default in settings_of(method).items():
        paper = papers.get(setting.name, "not given")
        ours = "auto" if default is None else default
        rows[setting.name] = setting.symbol, setting.meaning, setting.origin, str(paper), str(ours)
    columns = ["symbol", "what it does", "origin", "paper", "ours"]
    return pd.DataFrame.from_dict(rows, "index", columns=columns)


def _guessed(method: Method, values: Mapping[str, Any]) -> list[Setting]:
    documentation = inspect.getdoc(method.function) or ""
    settings = []
    for name, value in values.items():
        if name == "x0" or callable(value):
            continue
        line = re.search(rf"^{re.escape(name)}\b.*\n +(\S.*)", documentation, re.MULTILINE)
        settings.append(Setting(name, "", line[1] if line else "", _range_around(value)))
    return settings


def _range_around(default: Any) -> tuple:
    if isinstance(default, bool | np.bool_):
        return SWITCH
    if isinstance(default, Integral):
        whole = int(default)
        return (
            counts(max(1, whole // 10), 10 * whole)
            if whole > 2
            else tuple(range(min(whole, 0), 11))
        )
    if not isinstance(default, Real) or not np.isfinite(float(default)):
        return ()
    size = abs(float(default)) or 0.5
    if 0.1 <= size <= 5:  # a weight or a share, for which 0 is worth trying
        step = by_factors(size / 100, size / 10, leading=(1, 2, 5))[-1]
        sizes = evenly(0, step * np.ceil(2 * size / step), step)
    else:
        sizes = by_factors(size / 100, size * 100)
    return sizes if float(default) >= 0 else tuple(-each + 0.0 for each in reversed(sizes))
