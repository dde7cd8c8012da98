"""Does a fitted model describe its record? Start at `check_fit`, which is behind `Fit.check`.

The exposure V(t) is the count of failures that the model expects by age t, among the units that
were being watched. If the model is right, failures fall evenly along V, whatever the censoring.
"""

import contextlib
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.special import rel_entr

from .._common import Array, Seed, Summarised, quietly, require_count
from ..data import Events, Lifetimes, Sample, Tally
from ..models import Likelihood, NoMaximumError, Scan, as_generator
from ._bootstrap import refit, resampled
from ._cells import Cells
from ._product_limit import exposure, failed_by, turning_ages
from ._rounding import WAYS_TO_ROUND, Rounding, rounding_of

ALARM = 0.05  # a smaller p-value fails the check
FEWEST = 5  # failures that can be checked
CELLS = 100
NUDGE = 1e-4  # the relative change in a parameter by which slopes are taken
EXPOSURE, GROUPED = "exposure A²", "exposure A², ties grouped"
TEXTBOOK = "Kolmogorov-Smirnov", "Anderson-Darling", "Cramér-von Mises"


class Stretch(NamedTuple):
    """The failures `observed` between the ages `start` and `end`, and those `expected` there."""

    start: float
    end: float
    observed: float
    expected: float


@dataclass(frozen=True, repr=False)
class FitCheck(Summarised):
    """What `Fit.check` returns.

    Attributes
    ----------
    model : str
        The model's name.
    statistic : float
        The exposure A² of the times as they were recorded. NaN if the fit could not be checked.
    p_value : float
        The chance of so poor a fit if the model is right; for rounded times, with ties grouped.
    strays : named tuple or None
        Where the record is furthest from the model: the ages `start` and `end`, and the failures
        `observed` and `expected` between them. Even a good model strays most somewhere.
    rounding : float
        The step to which the times seem to be rounded, or 0 if that is too fine to matter.
    notes : tuple of str
        Why the fit could not be checked, or how to read the tests.
    """

    model: str
    statistic: float = np.nan
    p_value: float = np.nan
    strays: Stretch | None = None
    rounding: float = 0.0
    notes: tuple[str, ...] = ()
    _rows: tuple[tuple[str, float, float], ...] = ()

    @property
    def passed(self) -> bool | None:
        """Whether `p_value` is at least 0.05; None if the fit could not be checked."""
        return None if np.isnan(self.p_value) else self.p_value >= ALARM

    @property
    def tests(self) -> pd.DataFrame:
        """Each test's `statistic` and `p_value`, with the textbook ones for a complete sample."""
        return pd.DataFrame(self._rows, columns=["test", "statistic", "p_value"]).set_index("test")

    def _summary(self) -> tuple[str, pd.DataFrame | None, tuple[str, ...]]:
        if self.passed is None or self.strays is None:
            return f"The {self.model} model was not checked.", None, self.notes
        verdict = "passes" if self.passed else "fails"
        heading = f"The {self.model} model {verdict} the check of fit ({p_is(self.p_value)})."
        start, end, observed, expected = self.strays
        where = (
            f"It strays most between the ages {start:.5g} and {end:.5g}, with {observed:.0f} "
            f"failures where it expects {expected:.1f}."
        )
        return heading, self.tests, self.notes if self.passed else (where, *self.notes)


def p_is(p_value: float) -> str:
    """Write a p-value, with no more digits than an approximation can bear."""
    if p_value < 0.0001:
        return "p < 0.0001"
    if p_value > 0.9:
        return "p > 0.9"
    digits = 1 if p_value < 0.01 else 2
    return f"p = {p_value:.{digits}g}"


class _Fitted(NamedTuple):
    """A model at its estimate, with ages in the user's unit."""

    likelihood: Likelihood
    theta: Array

    def cumulative(self, ages: Array) -> Array:
        return self.likelihood.predict("cumulative", ages, self.theta)

    def age_at(self, cumulative: Array) -> Array:
        return self.likelihood.age_at(cumulative, self.theta)

    def nudged(self, ages: Array) -> Array:
        """Return H in rows: at the estimate, then with each parameter nudged up, then down."""
        family = self.likelihood.family
        free = family.to_free(self.theta)[:, None]
        nudges = NUDGE * np.eye(len(free))  # a parameter on an edge is infinite, and stays there
        thetas = family.from_free(np.hstack([free, free + nudges, free - nudges]))
        return self.likelihood.predict("cumulative", ages, thetas)


@quietly
def check_fit(likelihood: Likelihood, scan: Scan, resamples: int | None, rng: Seed) -> FitCheck:
    """Run every test that the record allows."""
    if resamples is not None:
        require_count("resamples", resamples, least=19)
    generator = as_generator(rng)
    name, data, sample = likelihood.family.name, likelihood.data, likelihood.data.sample
    model = _Fitted(likelihood, likelihood.to_theta(scan.peaks.points[:, 0]))
    if sample.intervals.counts.size:
        return FitCheck(name, notes=("The check needs failure times, and not inspections.",))
    statistics = _statistics(model, data, _is_complete(data))
    if np.isnan(statistics[0]):
        return FitCheck(name, notes=(f"The check needs {FEWEST} failures before the record ends.",))

    walls = _equal_walls(model, sample)
    if resamples is None:
        p_values, notes = _large_sample_p_values(model, data, walls, statistics), list[str]()
    else:
        p_values, notes = _bootstrap_p_values(model, scan, statistics, resamples, generator)
    rows = list(zip([EXPOSURE, *TEXTBOOK], statistics, p_values, strict=False))
    p_value = p_values[0]

    rounding = rounding_of(sample.failures)
    if rounding is not None:
        # The model gets the benefit of the doubt about which way the times were rounded.
        ways = [_grouped_test(model, data, walls, rounding, way) for way in WAYS_TO_ROUND]
        grouped, p_value, walls, sample = max(ways, key=lambda way: np.fmax(way[1], -1))
        rows.insert(1, (GROUPED, grouped, p_value))
        notes.append(
            f"The times look rounded, to about {rounding.step:.3g}. The test with ties grouped "
            "decides, since ties inflate any other."
        )
        if np.isnan(p_value):
            notes = ["The failures are at too few different ages to check this model."]
    step = 0.0 if rounding is None else rounding.step
    strays = _worst_stretch(walls, failed_by(data.sample, walls), _expected(model, sample, walls))
    return FitCheck(name, statistics[0], p_value, strays, step, tuple(notes), tuple(rows))


def anderson_darling(shares: Array, counts: Array) -> float:
    """Return A² = −r − (1/r) Σ (2i − 1) [ln uᵢ + ln(1 − uᵣ₊₁₋ᵢ)], for sorted u with counts."""
    total, so_far = counts.sum(), np.cumsum(counts)
    # Over a run of equal u, the mean of (2i − 1) / 2r is the share that lies before its middle.
    middles = (so_far - counts / 2) / total
    logs = middles * np.log(shares) + (1 - middles) * np.log1p(-shares)
    return float(-total - 2 * counts @ logs)


def _is_complete(data: Lifetimes | Events) -> bool:
    sample = data.sample
    return isinstance(data, Lifetimes) and sample.is_plain and not sample.survivals.counts.size


def _expected(model: _Fitted, sample: Sample, ages: Array) -> Array:
    return exposure(sample, model.cumulative, ages)


def _statistics(model: _Fitted, data: Lifetimes | Events, textbook: bool) -> list[float]:
    """Return the exposure A², and if asked the textbook's D, A² and W²."""
    ages, counts = data.sample.failures.merged()
    expected = _expected(model, data.sample, np.append(ages, data.sample.longest))
    shares = expected[:-1] / expected[-1]
    # A failure that ends the record is at 1 whatever the model, so it tells nothing.
    inside = (ages < data.sample.longest) & (ages > _first_watched(data))
    shares = shares.clip(1e-300, 1 - 1e-16)
    enough = counts[inside].sum() >= FEWEST
    statistic = anderson_darling(shares[inside], counts[inside]) if enough else np.nan
    if not textbook:
        return [statistic]

    cdf = (-np.expm1(-model.cumulative(ages))).clip(1e-300, 1 - 1e-16)
    size, so_far = counts.sum(), np.cumsum(counts)
    after, before = so_far / size, (so_far - counts) / size
    kolmogorov = max(np.max(after - cdf), np.max(cdf - before))
    cramer = size * np.sum((after - cdf) ** 3 - (before - cdf) ** 3) / 3
    return [statistic, float(kolmogorov), anderson_darling(cdf, counts), float(cramer)]


def _first_watched(data: Lifetimes | Events) -> float:
    return float(data.starts.min() if isinstance(data, Events) else data.rows.entry.min())


def _equal_walls(model: _Fitted, sample: Sample) -> Array:
    """Return the ages that cut the record into cells of equal exposure, with both its ends."""
    knots = turning_ages(sample)
    expected = _expected(model, sample, knots)
    targets = np.linspace(0, expected[-1], CELLS + 1)[1:-1]
    # Between knots the same units are watched, so V is a straight line in H.
    inner = model.age_at(np.interp(targets, expected, model.cumulative(knots)))
    return np.concatenate([[0.0], inner.clip(0, knots[-1]), knots[-1:]])


def _cells(totals: Array) -> Cells:
    """Make cells from running totals at their walls, in the rows that `_Fitted.nudged` gives."""
    amounts = np.diff(totals)
    up, down = np.split(amounts[1:], 2)
    kept = amounts[0] > 0
    return Cells(amounts[0, kept], np.nan_to_num(up - down)[:, kept] / (2 * NUDGE))


def _large_sample_p_values(
    model: _Fitted, data: Lifetimes | Events, walls: Array, statistics: list[float]
) -> list[float]:
    # The shape of the distribution needs no more than a sketch of a long record.
    cells = _cells(exposure(data.sample.grouped(2000), model.nudged, walls))
    p_values = [cells.squares_p_value(statistics[0], cells.tail_weights)]
    if not _is_complete(data):
        return p_values

    quantiles = model.age_at(-np.log1p(-np.arange(CELLS) / CELLS))
    cdf = -np.expm1(-model.nudged(quantiles))
    cells = _cells(np.column_stack([cdf, np.ones(len(cdf))]))
    _, kolmogorov, anderson, cramer = statistics
    root = np.sqrt(data.sample.failed)
    return [
        *p_values,
        cells.largest_p_value(root * kolmogorov + 1 / (6 * root)),  # Bolshev's term for small n
        cells.squares_p_value(anderson, cells.tail_weights),
        cells.squares_p_value(cramer, cells.widths),
    ]


def _bootstrap_p_values(
    model: _Fitted, scan: Scan, statistics: list[float], resamples: int, rng: np.random.Generator
) -> tuple[list[float], list[str]]:
    """Count the simulated records that their own fits describe as poorly."""
    likelihood, simulated = model.likelihood, []
    for again in resampled(likelihood, model.theta, resamples, rng):
        with contextlib.suppress(NoMaximumError):
            refitted = _Fitted(likelihood, refit(likelihood, scan, again)[0])
            simulated.append(_statistics(refitted, again, _is_complete(likelihood.data)))
    usable = np.reshape(simulated, (-1, len(statistics)))
    usable = usable[~np.isnan(usable[:, 0])]
    p_values = (1 + np.sum(usable >= statistics, axis=0)) / (1 + len(usable))
    return p_values.tolist(), [f"The p-values are from {len(usable)} simulated records."]


def _grouped_test(
    model: _Fitted, data: Lifetimes | Events, walls: Array, rounding: Rounding, way: float
) -> tuple[float, float, Array, Sample]:
    """Compare counts only at ages that no tie straddles.

    Returns A², its p-value, those ages, and the sample with each tie moved within its stretch.
    """
    sample = data.sample
    lower, upper = rounding.stretches(way)
    if sample.survivals.ages.max(initial=0) == sample.longest:
        upper = upper.clip(max=sample.longest)  # nothing was watched any later
    if isinstance(data, Lifetimes):
        sample = _with_ties_moved(model, sample, rounding.ties, lower, upper)

    walls = np.unique(np.concatenate([walls[:-1], lower, upper]))
    opened = np.searchsorted(np.sort(lower), walls, "left")
    closed = np.searchsorted(upper, walls, "right")
    last = max(sample.longest, data.sample.longest)
    walls = np.append(walls[(opened == closed) & (walls < sample.longest)], last)
    # Finer cells than these add work, and nothing else.
    expected = _expected(model, sample, walls)
    _, firsts = np.unique(np.floor(2 * CELLS * expected / expected[-1]), return_index=True)
    walls = np.append(walls[firsts[:-1]], last)

    cells = _cells(exposure(sample, model.nudged, walls))
    if len(cells.expected) <= len(model.theta) + 1:
        return np.nan, np.nan, walls, sample
    observed = np.diff(failed_by(data.sample, walls))
    residuals = (observed - cells.expected) / np.sqrt(cells.expected)
    # This also takes out of the residuals the bias that rounding gave to the estimate.
    statistic = float(cells.tail_weights @ (cells.running_total() @ residuals) ** 2)
    return statistic, cells.squares_p_value(statistic, cells.tail_weights), walls, sample


def _with_ties_moved(
    model: _Fitted, sample: Sample, ties: Array, lower: Array, upper: Array
) -> Sample:
    """A unit is exposed until it fails, so move each tie to the mean exposure in its stretch."""
    start = model.cumulative(lower)
    width = model.cumulative(upper) - start
    # The mean of a unit exponential, given that it is below the width.
    mean = np.where(width > 1e-6, 1 - width / np.expm1(width), width / 2)
    ages, counts = sample.failures.merged()
    ages[np.searchsorted(ages, ties)] = model.age_at(start + mean).clip(lower, upper)
    ends = Tally(ages, counts).joined(sample.survivals)
    return Sample.of_lives(ends, len(ages), sample.entries, sample.intervals)


def _worst_stretch(walls: Array, observed: Array, expected: Array) -> Stretch:
    """Find the run of cells whose share of the failures is least likely under the model."""
    first, last = np.triu_indices(len(walls), 1)
    counts, means = observed[last] - observed[first], expected[last] - expected[first]
    seen, due = counts / observed[-1], means / expected[-1]
    surprise = rel_entr(seen, due) + rel_entr(1 - seen, 1 - due)
    # A run from either end is as surprising as the rest of the record. Name the shorter.
    worst = np.argmax(np.where((due <= 0.5) & np.isfinite(surprise), surprise, -1))
    figures = walls[first[worst]], walls[last[worst]], counts[worst], means[worst]
    return Stretch(*map(float, figures))
