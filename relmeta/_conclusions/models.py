"""Which model was used, whether it describes the record, and what to distrust in its answer."""

from collections import defaultdict

import numpy as np
import pandas as pd

from .._common import plural
from ..data import Events, Lifetimes
from ..inference import FAR_BEYOND, Answers, Fit, Mission, diagnostics, p_is
from .words import EXACT, age, amount, figure, listed

FEW = 10  # failures
# By chance, the longest wait for one of r failures is about ln r of the average. One that is this
# much longer still comes once in 150 records.
LONG_LULL = 5


def on_the_misfit(fit: Fit, answers: Answers) -> list[str]:
    """Say that no model describes the record, and where the best of them strays."""
    if answers.differ and answers.chosen:
        uneven = "Nor does a power law describe how the failures come within each machine."
        return [uneven] if answers.fails else []
    if not answers.fails:
        return []
    p_value = p_is(answers.check.p_value)
    if answers.chosen:
        verdict = (
            f"No model describes this record: the best of them, {fit.model}, fails the check of "
            f"fit ({p_value}). So the figures below come from the record alone."
        )
    else:
        verdict = (
            f"The {fit.model} model does not describe this record: it fails the check of fit "
            f"({p_value}). Do not rely on its figures."
        )
    return [verdict, _on_the_lull(fit, answers) or _on_the_stretch(fit, answers)]


def _on_the_stretch(fit: Fit, answers: Answers) -> str:
    assert answers.check.strays is not None
    start, end, observed, expected = answers.check.strays
    ages = f"{figure(start, 4)} and {amount(end, fit.data.unit, 4)}"
    return (
        f"It strays most between the ages of {ages}: {plural(int(observed), 'failure')} came "
        f"there, and it expects {figure(expected)}."
    )


def _on_the_lull(fit: Fit, answers: Answers) -> str:
    """A long wait in the middle of the failures is the mark of two kinds of unit."""
    data = fit.data
    if not isinstance(data, Lifetimes):
        return ""
    failed = 1 - diagnostics.kaplan_meier(data)["reliability"]
    waits = np.diff(diagnostics.excess_failures(fit.reference)["expected"][failed.index])
    waits[np.diff(failed.index) < 3 * answers.check.rounding] = 0
    if waits.max(initial=0) < max(np.log(data.sample.failed) + LONG_LULL, data.sample.failed / 10):
        return ""
    last, following = failed.index[waits.argmax() : waits.argmax() + 2]
    return (
        f"{100 * failed[last]:.3g}% had failed by {age(last, data.unit)}, and no more until "
        f"{figure(following, EXACT)}. Look for two kinds of unit, or two ways to fail."
    )


def on_the_choice(fit: Fit, comparison: pd.DataFrame | None, answers: Answers) -> list[str]:
    """Say which model was used, how it was chosen, and how it fared in the check."""
    if answers.chosen and answers.fails:
        return ["None is used."]
    if answers.chosen and answers.differ:
        return ["Each machine has a rate of its own, and any trend is measured within machines."]
    gaps = pd.Series(dtype=float) if comparison is None else comparison["delta"].dropna()
    by = "" if comparison is None else _criterion(comparison.loc[gaps.index])
    if not answers.chosen:
        sentences = [f"The {fit.model} model, as asked. The intervals are that model's alone."]
        if gaps.get(fit.model, 0) > 1e-5:
            sentences.append(f"{gaps.index[0]} is {gaps[fit.model]:.1f} better in {by}.")
    elif len(gaps) < 2:
        sentences = [f"The {fit.model} model, the only one ranked. The intervals are its alone."]
    else:
        behind = gaps.drop(fit.model)
        sentences = [
            f"The {fit.model} model fits best of {len(gaps)}. The next, {behind.index[0]}, is "
            f"{abs(behind.iloc[0]):.1f} behind in {by}."
        ]
    if answers.rivals:
        sentences.append(
            f"The record does not rule out {listed(answers.rivals)}, so the intervals allow for "
            f"{'them' if len(answers.rivals) > 1 else 'it'} too."
        )
    return [*sentences, *_on_the_check(fit, answers)]


def _criterion(ranked: pd.DataFrame) -> str:
    """Name the information criterion by which the models were ranked."""
    for column, name in ("aic", "AIC"), ("aicc", "AICc"):
        if np.allclose(ranked[column] - ranked[column].min(), ranked["delta"], atol=1e-4):
            return name
    return "BIC"


def _on_the_check(fit: Fit, answers: Answers) -> list[str]:
    check = answers.check
    if check.passed is None:
        return [f"The fit was not checked. {check.notes[0]}"]
    if answers.passing_rival:
        return [
            f"The {fit.model} model fails the check of fit ({p_is(check.p_value)}), but "
            f"{answers.passing_rival} passes. Trust the intervals more than the estimates."
        ]
    passes = f"The {fit.model} model passes the check of fit ({p_is(check.p_value)})."
    return [passes] if answers.fits else []


def on_the_doubts(fit: Fit, answers: Answers, mission: Mission | None) -> list[str]:
    """Say what bears on the answer and calls for caution."""
    data, figures, doubts = fit.data, answers.figures, []
    if (failed := int(data.sample.failed)) < FEW:
        doubts.append(
            f"With only {plural(failed, 'failure')}, the choice of model is weak and the "
            "intervals are rough."
        )
    if answers.check.rounding and isinstance(data, Lifetimes):
        doubts += _on_the_rounding(data, figures.loc["b10", "estimate"], answers.check.rounding)
    if answers.fails and answers.chosen:
        return doubts + _on_late_entry(data)

    longest = data.sample.longest
    for name, label in ("b10", "B10"), ("median", "The median"):
        if figures["estimate"].get(name, 0) > FAR_BEYOND * longest:
            doubts.append(
                f"{label} is far beyond the data, which end at {age(longest, data.unit)}. It rests "
                "on the model's shape alone."
            )
    if mission and mission.at > longest:
        doubts.append(
            f"The record ends at {age(longest, data.unit)}. Beyond that, the reliability rests on "
            "the model's shape alone."
        )
    if answers.lost_rivals:
        doubts.append(
            f"The intervals do not allow for {listed(answers.lost_rivals)}, which a copy of the "
            "comparison cannot fit again. Give the very table that rm.compare returned."
        )
    return [*doubts, *answers.notes]


def _on_the_rounding(data: Lifetimes, b10: float, typical_step: float) -> list[str]:
    # Small times may be rounded more finely than the rest.
    ages = data.sample.failures.merged().ages
    step = np.diff(ages)[ages[:-1] < 2 * b10].min(initial=typical_step)
    doubt = (
        f"The times look rounded, to about {amount(step, data.unit)}. That is coarse beside B10, "
        "and the intervals take the times as they stand."
    )
    return [doubt] if step > b10 / 4 else []


def _on_late_entry(data: Lifetimes | Events) -> list[str]:
    if isinstance(data, Events) or not (first := data.rows.entry.min()):
        return []
    return [f"No unit was watched before {age(first, data.unit)}: these are lives that reach it."]


def on_the_unranked(comparison: pd.DataFrame) -> list[str]:
    """Say why models were left out of the ranking, once for each reason."""
    names = defaultdict(list)
    for name, why in comparison["notes"][comparison["delta"].isna()].items():
        names[why].append(name)
    return [
        f"{listed(each)} {'were' if len(each) > 1 else 'was'} not ranked. {why}"
        for why, each in names.items()
    ]
