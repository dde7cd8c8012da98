"""The improved NHPP's likelihood, scanned over β."""

import numpy as np

from ..._common import Array
from ...data import Events, Lifetimes, Sample, Tally
from .._family import Family
from .._numerics import find_peak
from .likelihood import CLOSE_RIVAL, FLAT, RIVAL_MARGIN, NoMaximumError, Scan
from .ridge import RidgeLikelihood

BETA_RANGE = (0.05, 20.0)


class ImprovedNHPPLikelihood(RidgeLikelihood):
    """Coordinates: ln β, the power term's share p of the failures, and ln(ΣM(T) / n).

    At any maximum ΣM(T) = n, so searches leave the last at 0. For fixed β, ℓ is concave in p.
    """

    coordinates = ("ln β", "share p")
    scanned = "beta"
    cut_off = "The data allow β to reach 0.05 or 20, where the scan stops; so do these intervals."

    def __init__(self, family: Family, data: Lifetimes | Events) -> None:
        super().__init__(family, data)
        self.refuse_if_failures_are_last()
        self.box = np.array([np.log(BETA_RANGE), (0.0, 1.0)])
        self.limits = np.vstack([self.box, (-30.0, 10.0)])
        failures, _, ends, entries, _ = self.sample
        # What was expected before a late start is taken off again.
        self.watched = ends.joined(Tally(entries.ages, -entries.counts))
        self.log_failures, self.log_ends = np.log(failures.ages), np.log(self.watched.ages)
        self.total = self.watched.total(self.watched.ages)
        self.poisson = self.count * (np.log(self.count / self.total) - 1)
        self.unbounded = failures.ages.max() == ends.ages.max()

    @staticmethod
    def suits(sample: Sample) -> bool:
        return True

    def to_theta(self, points: Array) -> Array:
        beta, share, expected = np.exp(points[0]), points[1], self.count * np.exp(points[2])
        reach = self.watched.total(np.exp(beta[..., None] * self.log_ends))
        return np.array([expected * (1 - share) / self.total, expected * share / reach, beta])

    def _ridge(self, first: Array) -> Array:
        beta, total = np.exp(first)[:, None], self.sample.failures.total
        reach = np.exp(beta * self.log_ends)
        total_reach = self.watched.total(reach)[:, None]
        # How much likelier each failure is under the power term than under the constant one.
        ratio = beta * np.exp((beta - 1) * self.log_failures) * (self.total / total_reach)
        gain = ratio - 1

        def derivatives(share: Array) -> tuple[Array, Array]:
            terms = gain / (1 - share[:, None] + share[:, None] * ratio)
            return total(terms), -total(np.square(terms))

        none, everything = total(gain) <= 0, total(gain / ratio) >= 0
        low, high = np.where(everything & ~none, 1.0, 0.0), np.where(none, 0.0, 1.0)
        share = find_peak(derivatives, (low + high) / 2, low, high)
        mixture = 1 - share[:, None] + share[:, None] * ratio
        mean_log = self.watched.total(reach * self.log_ends)[:, None] / total_reach
        slope = total(ratio * (1 + beta * (self.log_failures - mean_log)) / mixture)
        # Where p = 0 the ridge is flat; keeping the sign it would have shows where a peak rises.
        slope *= np.maximum(share, 1e-9)
        return np.array([share, 0 * share, self.poisson + total(np.log(mixture)), slope])

    def scan(self, margin: float = RIVAL_MARGIN) -> Scan:
        grid = self.scan_grid(np.linspace(self.box[0, 0], self.box[0, 1], 100))
        ridge, peaks, *_ = self.find_peaks(grid, floor=self.poisson + FLAT, ends=False)
        ends = ridge.values[[0, -1]]
        end = 0 if ends.argmax() == 0 else -1  # the higher end, as an index
        rising = f"the likelihood is higher at β = {BETA_RANGE[end]:g}, where the scan stops"
        if peaks.values.size:
            higher = ends.max() > peaks.values[0] + FLAT
            note = f"This is the highest interior peak, but {rising}."
            return Scan(ridge, peaks, (note,) if higher else ())
        if ends.max() <= self.poisson + FLAT:
            return Scan(ridge, ridge.take([0])._replace(points=np.zeros((3, 1))))
        if self.unbounded and end == -1:
            raise NoMaximumError(
                "No maximum exists: the longest record ends at a failure, so the likelihood grows "
                "without limit with β, and it has no peak for β from 0.05 to 20. Fit the "
                "power-law model, or give the age at which watching really stopped."
            )
        note = (
            f"The scan was cut short: it found no interior peak, and {rising}. Use the power law."
        )
        return Scan(ridge, ridge.take([end]), (note,), found_peak=False)

    def edge(self, theta: Array) -> str | None:
        if theta[1] == 0:
            return "λ₁ = 0, where the model equals the Poisson process and β means nothing"
        if theta[0] == 0:
            return "λ₀ = 0, where the model equals the power law"
        if np.isclose(theta[2], BETA_RANGE, rtol=1e-9).any():
            return f"β = {theta[2]:g}, the end of the range scanned"
        return None

    def wald_doubt(self) -> list[str]:
        doubt = (
            "With under 50 failures the Wald interval for β can be too narrow. Use kind='profile'."
        )
        return [doubt] if self.count < 50 else []

    def notes(self, theta: Array, value: float) -> list[str]:
        notes = []
        if self.unbounded:
            notes.append(
                "The longest record ends at a failure, so the likelihood is unbounded as β grows. "
                "The reference estimate is the highest interior peak for β from 0.05 to 20."
            )
        if value - self.poisson < CLOSE_RIVAL:
            notes.append(
                "The data fit a constant intensity (β = 1) nearly as well, and there λ₀ and λ₁ "
                "cannot be told apart. Trust the indices more than the separate parameters."
            )
        return notes
