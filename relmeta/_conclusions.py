"""What a result means, in sentences that an engineer can pass on."""

import numpy as np
import pandas as pd

from .data import Events
from .inference import Fit, fit
from .models import FAMILIES
from .redundancy import Design

TIE, DECISIVE = 2, 10  # differences in AIC


def figure(value: float) -> str:
    """Write a number to three digits."""
    if np.isinf(value):
        return "no limit"
    return f"{float(f'{value:.3g}'):,.0f}" if 100 <= value < 1e9 else f"{value:.3g}"


def with_interval(row: pd.Series, unit: str) -> str:
    estimate = f"{figure(row['estimate'])} {unit}".strip()
    return f"{estimate} (95% interval {figure(row['lower'])} to {figure(row['upper'])})"


def on_the_model(result: Fit, comparison: pd.DataFrame | None) -> list[str]:
    """Say which model was used, and how clearly it won."""
    deltas = pd.Series(dtype=float) if comparison is None else comparison["delta"].dropna()
    if result.model not in deltas or len(deltas) < 2:
        return [f"The {result.model} model, as asked. It was not ranked against others."]
    if deltas[result.model] > 1e-5:
        behind = deltas[result.model]
        return [
            f"The {result.model} model, as asked. {deltas.index[0]} is {behind:.1f} better in AIC."
        ]
    rivals = deltas.drop(result.model)
    best = f"The {result.model} model fits best of {len(deltas)}"
    if rivals.iloc[0] >= TIE:
        clearly = "decisively" if rivals.iloc[0] > DECISIVE else "fairly clearly"
        return [
            f"{best}, {clearly}: the next, {rivals.index[0]}, is {rivals.iloc[0]:.1f} behind "
            "in AIC."
        ]
    tied = list(rivals.index[rivals < TIE])
    sentences = [
        f"{best}, but the data cannot tell it from {', '.join(tied)} (within {TIE} in AIC)."
    ]
    fits = [result, *(fit(result.data, name) for name in tied if name in FAMILIES)]
    if isinstance(result.data, Events):
        name = "MTBF at the end of the record"
        values = [1 / each.predict(result.data.ends.max(), "hazard")[0] for each in fits]
    else:
        name, values = "B10 life", [each.distribution.ppf(0.1) for each in fits]
    return [
        *sentences,
        f"Among these, the {name} runs from {figure(min(values))} to {figure(max(values))}.",
    ]


def on_the_lives(b_lives: pd.DataFrame, unit: str) -> list[str]:
    return [
        f"B10 life, by which one unit in ten has failed: {with_interval(b_lives.loc[10], unit)}.",
        f"Median life: {with_interval(b_lives.loc[50], unit)}.",
    ]


def on_the_trend(indices: pd.DataFrame, tests: pd.DataFrame | None, data: Events) -> list[str]:
    sentences = ["There are too few failures to test for a trend."]
    if tests is not None:
        laplace = tests.loc["Laplace"]
        trend = {"deteriorating": "more", "improving": "less"}[laplace["direction"]]
        verdict = f"Failures come {trend} often with age"
        if laplace["p_value"] >= 0.05:
            verdict = "There is no clear trend with age"
        sentences = [f"{verdict} (Laplace test, p = {laplace['p_value']:.2g})."]
    mtbf = with_interval(indices.loc["instantaneous_mtbf"], data.unit)
    return [
        *sentences,
        f"At age {figure(data.ends.max())}, the mean time between failures is {mtbf}.",
    ]


def on_the_record(result: Fit) -> list[str]:
    """Say what in the record itself calls for caution."""
    failed = result.data.sample.failed
    few = (
        f"With only {failed:.0f} failures, the choice of model is weak and the intervals are rough."
    )
    return [few] if failed < 10 else []


def on_the_design(design: Design) -> list[str]:
    limits = design.problem.limits
    amounts = [
        f"{key} {amount:.8g}" + (f" of {limits[key]:g}" if key in limits else "")
        for key, amount in design.used.items()
    ]
    breach = "" if design.feasible else " That breaks a limit or a range."
    return [
        f"The {design.method} design has {sum(design.counts)} parts, and a reliability of "
        f"{design.reliability:.10f} (unreliability {design.unreliability:.4e}).",
        f"It uses {', '.join(amounts) or 'no resources'}.{breach}",
    ]


def on_the_weak_points(design: Design, prices: pd.DataFrame | None) -> list[str]:
    if not design.unreliability:
        return []
    table = design.to_frame()
    shares = table["importance"] * table["unreliability"] / design.unreliability
    sentences = [
        f"Making subsystem {shares.idxmax()} perfect would remove the most unreliability: "
        f"{shares.max():.0%}."
    ]
    for resource, row in prices.iterrows() if prices is not None else ():
        share = row["shadow_price"] / design.unreliability
        effect = f"remove about {100 * share:.2g}% of it" if share else "buy nothing"
        if not share and (extra := row["gain_from_extra"] / design.unreliability):
            effect += f", but a tenth more would remove about {100 * extra:.2g}% of it"
        caveat = "" if row["proved"] else " (Not proved.)"
        sentences.append(f"One more unit of {resource} would {effect}.{caveat}")
    return sentences if design.mixes else sentences[:1]
