"""How often repairable machines fail, and whether they are alike."""

import numpy as np
import pandas as pd

from .._common import plural, quietly
from ..data import Events
from ..inference import Answers, Fleet, OwnLevels, p_is, poisson_mean, recent_stretch
from .words import NAMED, age, amount, figure, with_interval

TABLED = 20  # the most machines to list in a table


def on_the_mtbf(data: Events, answers: Answers) -> list[str]:
    sentences, whose = [], "" if answers.fleet is None else " of the fleet's average machine"
    if not (answers.fails and answers.chosen):
        mtbf = with_interval(answers.figures.loc["mtbf"], data.unit)
        end = age(data.sample.longest, data.unit)
        sentences.append(f"At {end}, the mean time between failures{whose} is {mtbf}.")
    if answers.from_the_record is not None:
        since, count, time = recent_stretch(data.sample)
        mtbf = with_interval(answers.from_the_record.loc["mtbf"], data.unit)
        sentences.append(
            f"Since {age(since, data.unit)} there have been {count:,.0f} failures, in a running "
            f"time of {amount(time, data.unit)}. So the recent mean time between "
            f"failures{whose} is {mtbf}."
        )
    if answers.fleet is not None and not answers.differ:
        sentences.append(
            f"The machines may differ ({p_is(answers.fleet.p_value)}), so the interval is widened."
        )
    elif answers.fleet is not None:
        sentences.append(
            f"The interval allows for the scatter between the {answers.fleet.size} machines. The "
            "table of machines has their own figures."
        )
    return sentences


def on_the_machines(data: Events, answers: Answers) -> list[str]:
    """Say that the machines differ, and name those that stand out."""
    assert answers.fleet is not None
    fleet = _compared(data, answers)
    table = machines(data, answers)
    worst, best = table.iloc[0], table.iloc[-1]
    models = "Every model takes" if answers.chosen else "The model takes"
    sentences = [
        f"The machines differ ({p_is(answers.fleet.p_value)}). {models} them to be alike, and so "
        "can mistake their differences for a trend."
    ]
    if best["failures"]:
        times = worst["times the average"] / best["times the average"]
        sentences.append(
            f"Machine {worst.name} fails {figure(float(f'{times:.2g}'))} times as often as machine "
            f"{best.name}. Their mean times between failures so far are "
            f"{figure(worst['MTBF so far'])} and {amount(best['MTBF so far'], data.unit)}."
        )
    if fleet.size == 2 and best["failures"]:
        return sentences
    order = np.argsort(-np.abs(fleet.residuals), kind="stable")
    standing_out = [order[0], *(i for i in order[1:NAMED] if abs(fleet.residuals[i]) > 2)]
    cases = [
        f"{data.names[i]} had {plural(data.counts[i], 'failure')} where "
        f"{figure(fleet.expected[i])} would be its share"
        for i in standing_out
    ]
    return [*sentences, f"Furthest from the rest: machine {'; machine '.join(cases)}."]


def _compared(data: Events, answers: Answers) -> Fleet:
    """The machines' shares: by the model asked for, or else by the trend within them."""
    assert answers.fleet is not None
    return OwnLevels(data).fleet(answers.shape) if answers.chosen else answers.fleet


@quietly
def machines(data: Events, answers: Answers) -> pd.DataFrame:
    """List the machines that are furthest from their shares, with the worst first."""
    fleet, time = _compared(data, answers), data.ends - data.starts
    mtbf, upper, lower = time / poisson_mean(data.counts)
    columns = {
        "failures": data.counts,
        "its share": fleet.expected,
        "times the average": data.counts / fleet.expected,
        "MTBF so far": mtbf,
        "lower": lower,
        "upper": upper,
    }
    furthest = np.argsort(-np.abs(fleet.residuals), kind="stable")
    furthest = furthest[fleet.borne[furthest] > 0][:TABLED]
    table = pd.DataFrame(columns, pd.Index(data.names, name="machine")).iloc[furthest]
    return table.sort_values("times the average", ascending=False, kind="stable")
