"""Doubts about whether a record was read as it was meant. They come before any answer."""

import contextlib

import numpy as np

from ..data import Events, Lifetimes
from ..inference import fit
from ..models import NoMaximumError
from .words import age, amount, figure

HOW_TO_MEND = "If so, give the status that means still working, with censored_value=."


def on_the_reading(data: Lifetimes | Events) -> list[str]:
    return [*data.notes, *(_on_the_flags(data) if isinstance(data, Lifetimes) else [])]


def _on_the_flags(data: Lifetimes) -> list[str]:
    """A stopped test leaves its survivors in a heap at the longest time. Failures do not."""
    sample = data.sample
    if sample.intervals.counts.size:
        return []
    if not sample.failed:
        scattered = len(sample.survivals.ages) >= max(3, 0.8 * len(data))
        question = "Is the status reversed? Nothing is marked as failed, yet the times vary."
        return [f"{question} {HOW_TO_MEND}"] if scattered else []

    ages, counts = sample.failures.merged()
    survivors = sample.survivals.counts.sum()
    if sample.survivals.ages.max(initial=0) == sample.longest:
        return []
    heap, others = counts[-1], counts[:-1]
    longest = age(sample.longest, data.unit)
    if not len(others) and len(data) > 2:
        sign = f"Every failure is at the longest time, {longest}"
    elif heap >= 4 and heap > 3 * others.max(initial=0):
        sign = f"{heap:.0f} of the {counts.sum():.0f} failures are at the longest time, {longest}"
    else:
        return []
    sign += ", as the survivors of a test would be."
    if not survivors:
        return [f"Were some units still working? {sign} If so, mark them in a status column."]
    return [f"Is the status reversed? {sign} {HOW_TO_MEND}", *_read_the_other_way(data)]


def _read_the_other_way(data: Lifetimes) -> list[str]:
    times, censored, _, entry, counts = data.rows
    seen = times > entry
    with contextlib.suppress(NoMaximumError):
        other = Lifetimes(times[seen], ~censored[seen], entry=entry[seen], counts=counts[seen])
        shape, scale = fit(other, "weibull").params.values()
        return [
            f"Read the other way, {np.sum(counts[censored & seen]):.0f} failed, and a Weibull has "
            f"shape {figure(shape)} and scale {amount(scale, data.unit)}."
        ]
    return []
