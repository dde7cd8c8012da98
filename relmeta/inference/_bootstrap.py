"""The bootstrap: data simulated from a fit, and watched as the real data were."""

import contextlib
from collections.abc import Iterator
from itertools import islice

import numpy as np

from .._common import Array, quietly
from ..data import Events, Lifetimes
from ..models import Likelihood, NoMaximumError, Scan, likelihood_of
from ._product_limit import product_limit

Generator = np.random.Generator


def resampled(
    likelihood: Likelihood, theta: Array, resamples: int, rng: Generator
) -> Iterator[Lifetimes | Events]:
    """Yield simulated data sets, in the user's unit of time."""
    data = likelihood.data
    if isinstance(data, Events):
        return islice(_histories(data, likelihood, theta, rng), resamples)
    if data.sample.intervals.counts.size:
        return islice(_redrawn_units(data, rng), resamples)
    return islice(_lives(data, likelihood, theta, rng), resamples)


def _ages(likelihood: Likelihood, theta: Array, cumulative: Array) -> Array:
    return np.maximum(likelihood.age_at(cumulative, theta), 1e-100 * likelihood.unit)


def _histories(
    data: Events, likelihood: Likelihood, theta: Array, rng: Generator
) -> Iterator[Events]:
    """A record that ended at its n-th failure does so again; the others keep their end."""
    at_start, at_end = (
        likelihood.predict("cumulative", t, theta) for t in (data.starts, data.ends)
    )
    ends = [None if data.ends_at_failure[i] else end for i, end in enumerate(data.ends)]

    def marks_of(system: int) -> Array:
        """On the scale of M(t), failures come at a rate of one."""
        if data.ends_at_failure[system]:
            return at_start[system] + rng.exponential(size=data.counts[system]).cumsum()
        count = rng.poisson(at_end[system] - at_start[system])
        return rng.uniform(at_start[system], at_end[system], count)

    while True:
        marks = [marks_of(system) for system in range(len(ends))]
        cuts = np.cumsum([len(each) for each in marks])[:-1]
        failures = np.split(_ages(likelihood, theta, np.concatenate(marks)), cuts)
        # A process that dies away may never reach its n-th failure; it is then watched as long.
        dried_up = [not np.isfinite(ages).all() for ages in failures]
        stops = np.where(dried_up, data.ends, np.array(ends, dtype=object))
        failures = [t[t <= data.ends[i]] if dried_up[i] else t for i, t in enumerate(failures)]
        yield Events(failures, stops, starts=data.starts)


def _lives(
    data: Lifetimes, likelihood: Likelihood, theta: Array, rng: Generator
) -> Iterator[Lifetimes]:
    """Each unit keeps its entry, and a censored one its censoring time.

    A failed unit would have been censored at some later time. That is drawn from the
    Kaplan-Meier estimate of how long units are watched.
    """
    seen = data.times > data.entry
    entry, censored = data.entry[seen], data.censored[seen]
    spans = data.times[seen] - entry
    watching = product_limit(Lifetimes(spans, ~censored))
    steps, remaining = watching.index.to_numpy(), watching["reliability"].to_numpy()
    still_watched = np.append(1.0, remaining)[np.searchsorted(steps, spans)]
    at_entry = likelihood.predict("cumulative", entry, theta)
    while True:
        drawn = np.searchsorted(-remaining, -still_watched * rng.random(len(spans)))
        stops = entry + np.where(censored, spans, np.append(steps, np.inf)[drawn])
        lives = _ages(likelihood, theta, at_entry + rng.exponential(size=len(spans)))
        # A unit that never fails (wave-1 at γ = 0) is watched for as long as any unit was.
        stops[np.isinf(stops) & np.isinf(lives)] = data.sample.longest
        yield Lifetimes(np.minimum(lives, stops), lives > stops, entry=entry)


def _redrawn_units(data: Lifetimes, rng: Generator) -> Iterator[Lifetimes]:
    """A record does not give each unit's other inspections, so the units themselves are drawn."""
    times, censored, after, entry, counts = data.rows
    while True:
        drawn = rng.multinomial(len(data), counts / len(data))
        yield Lifetimes(times, censored, after=after, entry=entry, counts=drawn)


@quietly
def refit(likelihood: Likelihood, scan: Scan, data: Lifetimes | Events) -> tuple[Array, float]:
    """Return the estimate on other data, on the original fit's scale of time, and its ℓ."""
    family, again = likelihood.family, likelihood_of(likelihood.family, data)
    known_peaks = family.rescaled(
        likelihood.to_theta(scan.peaks.points), likelihood.unit / again.unit
    )
    theta, value = again.top_near(known_peaks)
    return family.rescaled(theta, again.unit / likelihood.unit), value


def refits(likelihood: Likelihood, scan: Scan, resamples: int, rng: Generator) -> list[Array]:
    """Return the estimate from each resample that has one."""
    estimates = []
    for data in resampled(likelihood, likelihood.to_theta(scan.peaks.points[:, 0]), resamples, rng):
        with contextlib.suppress(NoMaximumError):
            estimates.append(refit(likelihood, scan, data)[0])
    return estimates
