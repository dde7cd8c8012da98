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
from ..data import Events, Lifetimes
from ..models import Likelihood, NoMaximumError, Scan, as_generator
from ._bootstrap import refit, resampled
from ._fitted import Fitted
from ._product_limit import failed_by
from ._rounding import grouped_test, rounding_of

ALARM = 0.05  # a smaller p-value fails the check
FEWEST = 5  # failures that can be checked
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


@quietly
def check_fit(likelihood: Likelihood, scan: Scan, resamples: int | None, rng: Seed) -> FitCheck:
    """Run every test that the record allows."""
    if resamples is not None:
        require_count("resamples", resamples, least=19)
    generator = as_generator(rng)
    name, data, sample = likelihood.family.name, likelihood.data, likelihood.data.sample
    model = Fitted(likelihood, likelihood.to_theta(scan.peaks.points[:, 0]))
    if sample.intervals.counts.size:
        return FitCheck(name, notes=("The check needs failure times, and not inspections.",))
    statistics = _statistics(model, data, _is_complete(data))
    if np.isnan(statistics[0]):
        return FitCheck(name, notes=(f"The check needs {FEWEST} failures before the record ends.",))

    walls = model.equal_walls(sample)
    if resamples is None:
        p_values, notes = _large_sample_p_values(model, data, walls, statistics), list[str]()
    else:
        p_values, notes = _bootstrap_p_values(model, scan, statistics, resamples, generator)
    rows = list(zip([EXPOSURE, *TEXTBOOK], statistics, p_values, strict=False))
    p_value = p_values[0]

    rounding = rounding_of(sample.failures)
    if rounding is not None:
        grouped, p_value, walls, sample = grouped_test(model, data, walls, rounding)
        rows.insert(1, (GROUPED, grouped, p_value))
        notes.append(
            f"The times look rounded, to about {rounding.step:.3g}. The test with ties grouped "
            "decides, since ties inflate any other."
        )
        if np.isnan(p_value):
            notes = ["The failures are at too few different ages to check this model."]
    step = 0.0 if rounding is None else rounding.step
    observed, expected = failed_by(data.sample, walls), model.expected(sample, walls)
    strays = _worst_stretch(walls.clip(max=data.sample.longest), observed, expected)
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


def _statistics(model: Fitted, data: Lifetimes | Events, textbook: bool) -> list[float]:
    """Return the exposure A², and if asked the textbook's D, A² and W²."""
    ages, counts = data.sample.failures.merged()
    expected = model.expected(data.sample, np.append(ages, data.sample.longest))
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


def _large_sample_p_values(
    model: Fitted, data: Lifetimes | Events, walls: Array, statistics: list[float]
) -> list[float]:
    # The shape of the distribution needs no more than a sketch of a long record.
    cells = model.exposure_cells(data.sample.grouped(2000), walls)
    p_values = [cells.squares_p_value(statistics[0], cells.tail_weights)]
    if not _is_complete(data):
        return p_values

    cells = model.probability_cells()
    _, kolmogorov, anderson, cramer = statistics
    root = np.sqrt(data.sample.failed)
    return [
        *p_values,
        cells.largest_p_value(root * kolmogorov + 1 / (6 * root)),  # Bolshev's term for small n
        cells.squares_p_value(anderson, cells.tail_weights),
        cells.squares_p_value(cramer, cells.widths),
    ]


def _bootstrap_p_values(
    model: Fitted, scan: Scan, statistics: list[float], resamples: int, rng: np.random.Generator
) -> tuple[list[float], list[str]]:
    """Count the simulated records that their own fits describe as poorly."""
    likelihood, simulated = model.likelihood, []
    for again in resampled(likelihood, model.theta, resamples, rng):
        with contextlib.suppress(NoMaximumError):
            refitted = Fitted(likelihood, refit(likelihood, scan, again)[0])
            simulated.append(_statistics(refitted, again, _is_complete(likelihood.data)))
    usable = np.reshape(simulated, (-1, len(statistics)))
    usable = usable[~np.isnan(usable[:, 0])]
    p_values = (1 + np.sum(usable >= statistics, axis=0)) / (1 + len(usable))
    return p_values.tolist(), [f"The p-values are from {len(usable)} simulated records."]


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
