"""The figures of a conclusion, with intervals that allow for how they were come by.

A fit's own interval takes its model to be right. These allow for the model having been chosen, for
its failing the check of fit, and for machines that differ. Start at `answers_from`.
"""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.special import ndtr

from .._common import Array, quietly, require
from ..data import Events, Lifetimes
from ._compare import compared_fit
from ._fit import fit as fit_model
from ._fleet import Fleet, OwnLevels, Z
from ._intervals import Quantities
from ._record_alone import (
    BetaProduct,
    failures_per_system,
    poisson_mean,
    recent_stretch,
    zero_failure_bound,
)
from ._result import Fit
from .diagnostics import trend_tests
from .goodness import ALARM, FEWEST, FitCheck

# A rival that is within TIED of the best in AIC counts with its whole interval. Further behind, its
# interval shrinks, to nothing at OUT, so that the answer does not jump as a gap passes 2.
TIED, OUT = 2, 4
HINT = 0.2  # the test for unlike machines is weak, so this p-value is enough to widen an interval
FLEET = 4  # machines: with fewer, widening on a mere hint would leave no useful interval
LIVES = {"b10": 0.1, "median": 0.5}  # the share that has failed


class Mission(NamedTuple):
    """To last until the age `at`, for a unit that has reached the age `given`."""

    given: float
    at: float


def mission_of(at: float | None, given: float | None) -> Mission | None:
    if at is None:
        require(given is None, "given needs at too: the age that the unit is to reach.")
        return None
    require(0 < at < np.inf, f"at must be an age above zero, not {at:g}.")
    given = given or 0.0
    require(0 <= given < at, f"given must be an age from 0 to below at ({at:g}), not {given:g}.")
    return Mission(float(given), float(at))


@dataclass(frozen=True, eq=False)
class Answers:
    """The figures, and what a reader must be told of where they came from."""

    figures: pd.DataFrame  # estimate, lower and upper, of b10, median, mtbf and reliability
    check: FitCheck
    chosen: bool  # by a comparison, and not by the user
    fails: bool  # the check, as does every close rival
    rivals: tuple[str, ...] = ()  # whose intervals are allowed for
    passing_rival: str = ""  # one that passes the check, where the best does not
    lost_rivals: tuple[str, ...] = ()  # close, but not to be had from a copy of the comparison
    notes: tuple[str, ...] = ()
    fleet: Fleet | None = None  # if there are signs that its machines differ
    differ: bool = False  # clearly
    shape: float = 1.0  # of the power law within machines that differ
    from_the_record: pd.DataFrame | None = None  # if the model fails: the figures with no model

    @property
    def fits(self) -> bool:
        """Every model takes the machines to be alike, so none fits those that are not."""
        return not (self.fails or self.differ)


def interval_kind(data: Lifetimes | Events) -> str:
    """Profile intervals cover better on small samples; on very large ones Wald's are the same."""
    return "profile" if data.sample.terms <= 40_000 else "wald"


def was_chosen(fit: Fit, comparison: pd.DataFrame | None) -> bool:
    """Whether this is the model that came first in the comparison."""
    if comparison is None or fit.model not in comparison.index or fit.fixed:
        return False
    return bool(comparison.loc[fit.model, "delta"] <= 1e-5)


@quietly
def answers_from(fit: Fit, comparison: pd.DataFrame | None, mission: Mission | None) -> Answers:
    """Work out the figures from the models that the record supports, or from the record alone."""
    fit, data, chosen = fit.reference, fit.data, was_chosen(fit, comparison)
    gaps = _close_rivals(fit, comparison) if chosen else {}
    found = {name: compared_fit(comparison, name, data) for name in gaps}
    lost = tuple(name for name, rival in found.items() if rival is None)
    rivals = {name: rival for name, rival in found.items() if rival and not _is_idle(rival)}

    check, passing = fit.check(), ""
    if check.passed is False:
        tied = (name for name in rivals if gaps[name] <= TIED)
        passing = next((name for name in tied if rivals[name].check().passed), "")
    fails = check.passed is False and not passing
    if fails:
        rivals, lost = {}, ()

    rows, notes = _from_the_model(fit, mission, behind=0)
    for name, rival in rivals.items():
        rows = _covering(rows, _from_the_model(rival, mission, gaps[name])[0])
    answers = Answers(
        _figures(data, rows),
        check,
        chosen,
        fails,
        rivals=tuple(rivals),
        passing_rival=passing,
        lost_rivals=lost,
        notes=notes,
    )
    if isinstance(data, Events):
        answers = _allowing_for_machines(answers, fit, data, rows, mission)
    if not answers.fails:
        return answers

    rows = _from_the_record(data, mission)
    alone = _figures(data, rows if answers.fleet is None else answers.fleet.widened(rows))
    if chosen:
        return replace(answers, figures=alone, from_the_record=alone, notes=())
    return replace(answers, from_the_record=alone)


def no_failure_figures(data: Lifetimes | Events, mission: Mission | None) -> pd.DataFrame:
    """Return one-sided 95% bounds, for a constant failure rate."""
    mtbf = zero_failure_bound(data)
    rows = {"mtbf": [np.nan, mtbf, np.inf]}
    if isinstance(data, Lifetimes):
        rows |= {name: [np.nan, -mtbf * np.log1p(-share), np.inf] for name, share in LIVES.items()}
    if mission:
        rows["reliability"] = [np.nan, np.exp(-(mission.at - mission.given) / mtbf), 1.0]
    return pd.DataFrame.from_dict(rows, "index", columns=["estimate", "lower", "upper"])


# Until `_figures`, each quantity is a row: its estimate, and its lower and upper limits. First
# come B10 and the median, or else the final MTBF; then, for a mission, the hazard borne in it.


def _figures(data: Lifetimes | Events, rows: Array) -> pd.DataFrame:
    names = list(LIVES) if isinstance(data, Lifetimes) else ["mtbf"]
    named = dict(zip(names, rows, strict=False))
    if len(rows) > len(names):
        estimate, least, most = rows[-1]
        named["reliability"] = np.exp([-estimate, -most, -least])
    return pd.DataFrame.from_dict(named, "index", columns=["estimate", "lower", "upper"])


def _covering(rows: Array, others: Array) -> Array:
    """Keep the estimates, and stretch the limits over those of the others."""
    lower, upper = np.fmin(rows[:, 1], others[:, 1]), np.fmax(rows[:, 2], others[:, 2])
    return np.column_stack([rows[:, 0], lower, upper])


def _close_rivals(fit: Fit, comparison: pd.DataFrame) -> dict[str, float]:
    ranked = comparison[comparison["delta"].notna()].drop(fit.model)
    # An idle parameter costs exactly 2, so rounding error must not decide which side that is on.
    gaps = (ranked["aic"] - fit.aic).round(4)
    return dict(gaps[gaps < OUT])


def _is_idle(rival: Fit) -> bool:
    """On a very long record, a rival on an edge would take seconds to profile, and add little."""
    return interval_kind(rival.data) == "wald" and bool(rival._intervals.why_not_wald)


def _from_the_model(
    fit: Fit, mission: Mission | None, behind: float
) -> tuple[Array, tuple[str, ...]]:
    parts: list[Quantities]
    if isinstance(fit.data, Lifetimes):
        parts = [fit._log_lives(100 * np.array(list(LIVES.values())))]
    else:
        log_intensity = fit._log_curve("hazard", np.array([fit.data.sample.longest]))
        parts = [lambda theta: -log_intensity(theta)]
    if mission:
        parts.append(fit._log_hazard_borne(mission.given, np.array([mission.at])))

    def quantities(theta: Array) -> Array:
        return np.vstack([part(theta) for part in parts])

    weight = (OUT - behind) / (OUT - TIED)
    level = 0.95 if weight >= 1 else 2 * ndtr(weight * Z) - 1
    kind = interval_kind(fit.data)
    values, used, notes = fit._intervals.limits(quantities, level, kind)
    notes = notes if used == kind else []
    # Of the fit's own notes, only these bear on what it predicts.
    notes += [*(() if fit._scan.found_peak else fit._scan.notes), fit._likelihood.family.note]
    return np.exp(values.T), tuple(filter(None, notes))


def _from_the_record(data: Lifetimes | Events, mission: Mission | None) -> Array:
    sample = data.sample
    if isinstance(data, Lifetimes):
        curve = BetaProduct(sample)
        rows = [curve.life(share) for share in LIVES.values()]
        if mission:
            estimate, lower, upper = BetaProduct(sample, mission.given).reliability(mission.at)
            rows.append(np.abs(np.log([estimate, upper, lower])))
        return np.array(rows)

    since, count, time = recent_stretch(sample)
    rate, least, most = poisson_mean(count) / time
    rows = [1 / np.array([rate, most, least])]
    if mission and mission.given >= since and mission.at > sample.longest:
        rows.append((mission.at - mission.given) * np.array([rate, least, most]))
    elif mission:
        rows.append(failures_per_system(sample, *mission))
    return np.array(rows)


def _allowing_for_machines(
    answers: Answers, fit: Fit, data: Events, rows: Array, mission: Mission | None
) -> Answers:
    fleet = Fleet(data, fit.predict(data.ends) - fit.predict(data.starts))
    differ = fleet.p_value < ALARM
    hinted = fleet.p_value < HINT and fleet.size >= FLEET
    if not (differ or (answers.chosen and hinted)):
        return answers
    answers = replace(answers, fleet=fleet, differ=differ)
    if not (differ and answers.chosen):
        return replace(answers, figures=_figures(data, fleet.widened(rows)))

    # The models pool the machines, so they can take a difference between them for a trend.
    within = OwnLevels(data)
    shapes = within.shape if len(within.ages) else np.ones(3)
    rows, shape = _from_own_levels(within, shapes, mission), shapes[0]
    if not len(within.ages) or trend_tests(data).loc["Laplace", "p_value"] >= ALARM:
        rows, shape = _covering(_from_own_levels(within, np.ones(3), mission), rows), 1.0
    fails = _strays_within_machines(within)
    return replace(
        answers, figures=_figures(data, rows), fails=fails, rivals=(), notes=(), shape=shape
    )


def _from_own_levels(within: OwnLevels, shapes: Array, mission: Mission | None) -> Array:
    """Join the errors in the shape, in the count, and from the scatter between machines."""

    def logs_at(shape: float) -> Array:
        ages = np.array([within.longest, *(mission or ())])
        at_end, *of_mission = within.expected_failures(shape, ages)
        return np.log([within.longest / (shape * at_end), *np.diff(of_mission)])

    values = np.array([logs_at(shape) for shape in shapes])
    estimate, of_count = values[0], Z / np.sqrt(len(within.data.times))
    lower = estimate - np.hypot(values.min(axis=0) - estimate, of_count)
    upper = estimate + np.hypot(values.max(axis=0) - estimate, of_count)
    return within.fleet(shapes[0]).widened(np.exp([estimate, lower, upper]).T)


def _strays_within_machines(within: OwnLevels) -> bool:
    """Check the power law on all failures, each on the scale of its own machine's exposure."""
    shares = within.shares(within.shape[0]) if len(within.ages) else np.empty(0)
    shares = shares[(shares > 0) & (shares < 1)]
    if len(shares) < FEWEST:
        return False
    return fit_model(Events([shares], [1.0]), "power-law").check().passed is False
