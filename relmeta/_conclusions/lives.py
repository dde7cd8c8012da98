"""How long units last, and their chance of reaching an age."""

import numpy as np
import pandas as pd

from ..data import Events, Lifetimes
from ..inference import (
    Answers,
    Mission,
    zero_failure_bound,
)
from .words import EXACT, age, amount, chance, with_interval

SHAPES = 0.5, 1.0, 1.5, 2.0, 3.0  # for which a record with no failures gets bounds


def on_the_lives(data: Lifetimes, answers: Answers) -> list[str]:
    b10, median = (with_interval(answers.figures.loc[n], data.unit) for n in ("b10", "median"))
    sentences = [
        f"B10 life, by which one unit in ten has failed: {b10}.",
        f"Median life: {median}.",
    ]
    if (alone := answers.from_the_record) is not None and not answers.chosen:
        b10, median = (with_interval(alone.loc[n], data.unit) for n in ("b10", "median"))
        sentences.append(f"From the record alone, B10 is {b10}, and the median {median}.")
    return sentences


def on_the_mission(data: Lifetimes | Events, row: pd.Series, mission: Mission) -> str:
    estimate, lower, upper = row
    stated = "the record does not reach so far" if np.isnan(estimate) else chance(estimate)
    return f"{_asked(data, mission)}: {stated} (95% interval {chance(lower)} to {chance(upper)})."


def _asked(data: Lifetimes | Events, mission: Mission) -> str:
    given, at = (age(each, data.unit) for each in mission)
    if isinstance(data, Events):
        return f"Reliability, the chance of no failure from {given} to {at}"
    return f"Reliability at {at}" + (f", given survival to {given}" if mission.given else "")


def on_no_failures(
    data: Lifetimes | Events, figures: pd.DataFrame, mission: Mission | None
) -> list[str]:
    bounds = figures["lower"]
    mtbf = amount(bounds["mtbf"], data.unit, EXACT)  # it may be passed on as a promise
    sentences = [
        f"With no failures, the MTBF is at least {mtbf}, with 95% "
        "confidence, if the failure rate is constant."
    ]
    if isinstance(data, Lifetimes):
        sentences.append(f"The B10 life is then at least {amount(bounds['b10'], data.unit)}.")
    if mission:
        sentences.append(f"{_asked(data, mission)}: at least {chance(bounds['reliability'])}.")
    return sentences


def bounds_by_shape(data: Lifetimes | Events) -> pd.DataFrame:
    shapes = pd.Index(SHAPES, name="shape")
    scales = pd.Series([zero_failure_bound(data, shape) for shape in shapes], shapes)
    table = pd.DataFrame({"scale": scales, "B10": scales * (-np.log(0.9)) ** (1 / shapes)})
    return table.set_axis([f"shape {shape:g}" for shape in shapes])
