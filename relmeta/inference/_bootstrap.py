"""The parametric bootstrap: data simulated from a fit, and watched as the real data were."""

import contextlib
from collections.abc import Iterator

import numpy as np

from .._common import Array
from ..data import Events, Lifetimes
from ..models._likelihood import Likelihood, NoMaximumError
from ..models._numerics import quietly
from .diagnostics import kaplan_meier


def resampled(
    likelihood: Likelihood, theta: Array, resamples: int, rng: np.random.Generator
) -> Iterator[Lifetimes | Events]:
    """Yield simulated data sets, in the user's unit of time."""
    data, unit, model = likelihood.data, likelihood.unit, likelihood.family._unchecked(theta)

    @quietly
    def ages(cumulative: Array) -> Array:
        return np.maximum(unit * model._age_at(cumulative), 1e-100 * unit)

    if isinstance(data, Events):
        expected = quietly(model._cumulative)(data.ends / unit)
        for _ in range(resamples):
            # A record that ended at its n-th failure does so again; the others keep their end.
            marks = [
                rng.exponential(size=n).cumsum() if stopped else rng.uniform(0, m, rng.poisson(m))
                for n, m, stopped in zip(data.counts, expected, data.ends_at_failure, strict=True)
            ]
            cuts = np.cumsum([len(system) for system in marks])[:-1]
            ends = [
                None if s else end for end, s in zip(data.ends, data.ends_at_failure, strict=True)
            ]
            yield Events(np.split(ages(np.concatenate(marks)), cuts), ends)
        return

    # A censored unit keeps its censoring time. A failed unit's is unknown but later than its
    # failure, so it is drawn from the Kaplan-Meier estimate of the censoring distribution.
    seen = data.times > 0
    times, censored = data.times[seen], data.censored[seen]
    watched = kaplan_meier(Lifetimes(times, ~censored))
    steps, remaining = watched.index.to_numpy(), watched["reliability"].to_numpy()
    before = np.append(1.0, remaining)[np.searchsorted(steps, times)]
    for _ in range(resamples):
        drawn = np.searchsorted(-remaining, -before * rng.random(len(times)))
        stops = np.where(censored, times, np.append(steps, np.inf)[drawn])
        lives = ages(rng.exponential(size=len(times)))
        # A unit that never fails (wave-1 at γ = 0) is watched for as long as any unit was.
        stops[np.isinf(stops) & np.isinf(lives)] = times.max()
        yield Lifetimes(np.minimum(lives, stops), lives > stops)


def refits(
    likelihood: Likelihood, theta: Array, resamples: int, rng: np.random.Generator
) -> list[Array]:
    """Return the estimate from each resample that has one, on the original fit's time scale."""
    estimates = []
    for data in resampled(likelihood, theta, resamples, rng):
        with contextlib.suppress(NoMaximumError):
            again = type(likelihood)(data)
            log_theta = np.log(again.to_theta(again.scan(margin=0).peaks.points[:, 0]))
            estimates.append(np.exp(again.rescale(log_theta, again.unit / likelihood.unit)))
    return estimates
