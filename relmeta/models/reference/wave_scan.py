"""The wave-like likelihoods, which have many peaks in α.

For a fixed α, ℓ is concave in γ. The scan over α is a branch and bound: a stretch of α is
dropped only when a bound shows that nothing in it comes near the best value found.
"""

from typing import ClassVar

import numpy as np

from ..._common import Array, quietly
from ...data import Events, Lifetimes
from .._family import Family
from .._numerics import in_blocks, summed
from ..wave import DEEPEST_DIP, WaveI
from .likelihood import RIVAL_MARGIN, Ridge, Scan
from .ridge import RidgeLikelihood

TOLERANCE = 1e-7
WORK_LIMIT = 30_000_000  # stretches × observations
LEAST_STRETCHES, MOST_STRETCHES = 1500, 200_000


class _WaveLikelihood(RidgeLikelihood):
    """Coordinates: asinh(α / α₀), and how far γ is above its least value, in mean rates."""

    coordinates = ("α, on a log scale", "γ, in mean rates")
    floor: ClassVar[float]  # γ must be at least this times α

    def __init__(self, family: Family, data: Lifetimes | Events) -> None:
        super().__init__(family, data)
        self.total = self.sample.ends.total(self.sample.ends.ages)
        self.rate = self.count / self.total
        self.exponential = self.count * (np.log(self.rate) - 1)
        self.longest = self.sample.longest
        self.alpha0 = min(1 / self.longest, self._first_matters())
        self.box = np.array([(0, np.arcsinh(self._last_alpha(0) / self.alpha0)), (0, 1.1)])
        self.limits = np.array([(0, np.arcsinh(self._last_alpha(30) / self.alpha0)), (0, 50)])

    def _first_matters(self) -> float:
        """Return the α at which the wave's height at age zero equals the mean failure rate."""
        raise NotImplementedError

    def _ceiling(self, alpha: float) -> float:
        """Bound ℓ from above, for this α and all larger ones."""
        raise NotImplementedError

    def _wave_limits(self, x: Array, high: Array) -> tuple[Array, Array]:
        """Bound w and |∂³w/∂α³|, for α up to `high`."""
        raise NotImplementedError

    def _integral_limits(self, x: Array, low: Array, high: Array) -> tuple[Array, Array]:
        """Bound |∂²W/∂α²| and |∂³W/∂α³|, for α from `low` to `high`."""
        raise NotImplementedError

    @quietly
    def _last_alpha(self, margin: float) -> float:
        """Return an α beyond which ℓ is more than `margin` below the exponential's."""
        alpha = self.alpha0
        while self._ceiling(alpha) > self.exponential - margin:
            alpha *= 2
        return alpha

    def to_theta(self, points: Array) -> Array:
        alpha = self.alpha0 * np.sinh(points[0])
        return np.array([alpha, self.floor * alpha + self.rate * points[1]])

    def _best_gamma(self, waves: Array, least: Array) -> Array:
        """Solve Σ 1/(γ + w) = Σx for γ ≥ least.

        Newton's method on the reciprocal of the left side, which is concave, rises to the
        root without overshooting.
        """
        counts = self.sample.failures.counts
        gamma = np.maximum(least, 1 / self.total - waves.min(1))
        for _ in range(100):
            inverse = 1 / (gamma[:, None] + waves)
            total, squares = inverse @ counts, np.square(inverse) @ counts
            step = np.maximum(total * (total / self.total - 1) / squares, 0)
            gamma = gamma + step
            if np.all(step <= 1e-9 * gamma):
                break
        return gamma

    def _ridge(self, first: Array) -> Array:
        alpha = self.alpha0 * np.sinh(first)
        return self._examine(np.array([alpha, alpha]))[:3]

    def _examine(self, stretches: Array) -> Array:
        """Return the ridge at the middle of each stretch of α, a bound on it, and its slack.

        Since ln h ≤ ln h₀ + (h − h₀)/h₀, with h₀ the hazards at the middle, ℓ rises by at
        most the change in Σ w/h₀ − ΣW, whatever γ does. Taylor's theorem bounds that change.
        """
        low, high = stretches[:, :, None]
        alpha, half = (low + high) / 2, (high - low) / 2
        model, least = self.family.model([alpha, 0.0]), self.floor * alpha[:, 0]
        gamma = self._best_gamma(model._wave(self.sample.failures.ages), least)

        # Both return: the terms of ℓ; their slopes; the linear and square coefficients
        # of their series; and a bound on the rest. A term that swings within the stretch has
        # no useful series, and is bounded more roughly.
        def from_failures(x: Array) -> list[Array]:
            wave, (slope, bend) = model._wave(x), model._wave_slopes(x)
            height, third = self._wave_limits(x, high)
            inverse, slow = 1 / (gamma[:, None] + wave), half * x < 0.5
            rest = np.where(slow, third * (half**3 / 6), height - wave)
            weighted = slope + self.floor, slope * slow + self.floor, bend * slow, rest
            return [-np.log(inverse), *(inverse * part for part in weighted)]

        def from_ends(x: Array) -> list[Array]:
            slope, bend = model._integral_slopes(x)
            second, third = self._integral_limits(x, low, high)
            slow, slope = half * x < 0.5, slope + self.floor * x
            rest = np.where(slow, third * (half / 3), second) * (half**2 / 2)
            value = gamma[:, None] * x + model._integral(x)
            return [-value, -slope, -slope, -bend * slow, rest]

        sums = summed(from_failures, self.sample.failures) + summed(from_ends, self.sample.ends)
        value, slope, linear, bend, rest = sums
        half, linear = half[:, 0], np.abs(linear)
        reach = np.where(bend < 0, np.minimum(half, -linear / bend), half)
        bound = value + linear * reach + bend * reach**2 / 2 + rest
        slack = rest + np.abs(bend) * half**2 / 2
        slope = slope * np.hypot(alpha[:, 0], self.alpha0)  # along the coordinate, not along α
        return np.array([(gamma - least) / self.rate, value, slope, bound, slack])

    @quietly
    def scan(self, margin: float = RIVAL_MARGIN) -> Scan:
        # Below the first α the hazard differs from a constant by less than a part in 10¹¹.
        first, last = 1e-4 * self.alpha0, self._last_alpha(margin)
        walls = np.geomspace(first, last, int(np.log2(last / first)) + 2)
        stretches = np.array([walls[:-1], walls[1:]])
        edges = self.ridge(np.arcsinh(np.array([0, last]) / self.alpha0))
        pieces, best = [], edges.values.max()
        allowance = min(MOST_STRETCHES, max(LEAST_STRETCHES, WORK_LIMIT // self.size))
        unexplored = -np.inf
        while stretches.size:
            excess, values, slopes, bounds, slack = in_blocks(self._examine, stretches, self.size)
            middle, half = stretches.mean(0), (stretches[1] - stretches[0]) / 2
            points = np.array([np.arcsinh(middle / self.alpha0), excess])
            pieces.append(Ridge(points, values, slopes))
            best = max(best, values.max())
            resolved = (slack < 1e-5) | ((slack < 1e-2) & (half * self.longest < np.pi / 8))
            contender = bounds > best + TOLERANCE + 1e-14 * abs(best)
            split = np.flatnonzero(contender | ((bounds > best - margin) & ~resolved))
            # When work runs short, spend what is left on the most promising stretches.
            allowance -= len(values)
            split = split[np.argsort(-bounds[split])]
            split, skipped = np.split(split, [max(allowance, 0) // 6])
            unexplored = max(unexplored, bounds[skipped].max(initial=-np.inf))
            low, high = stretches[:, split]
            stretches = np.array([[*low, *middle[split]], [*middle[split], *high]])

        scan = self.find_peaks(edges.joined(*pieces), floor=best - max(margin, 1e-3))
        top = scan.peaks.values[0]
        if unexplored > top + 10 * TOLERANCE:
            doubt = f"a peak up to {unexplored - top:.2g} higher in log-likelihood is not ruled out"
        elif unexplored > top - margin:
            doubt = "no higher peak exists, but lower ones may be missing from the list"
        else:
            return scan
        return scan._replace(notes=(f"The scan over α was cut short at its work limit: {doubt}.",))

    def edge(self, theta: Array) -> str | None:
        if theta[0] == 0:
            return "α = 0, where the wave vanishes and the model equals the exponential"
        if theta[1] - self.floor * theta[0] > 1e-12 * self.rate:
            return None
        if self.floor:
            return "γ = 0.2172336 α, where the hazard just touches zero"
        return "γ = 0, where a share exp(−απ/2) of the units never fails"


class WaveILikelihood(_WaveLikelihood):
    floor = 0.0

    def _first_matters(self) -> float:
        return np.sqrt(self.rate)

    def _ceiling(self, alpha: float) -> float:
        # The wave is at most 1/x², and W only grows with α.
        if not hasattr(self, "_crest"):
            crests = self.sample.failures.ages**-2.0
            gamma = self._best_gamma(crests[None], np.zeros(1))[0]
            self._crest = self.sample.failures.total(np.log(gamma + crests)) - gamma * self.total
        ends = self.sample.ends
        return self._crest - ends.total(WaveI._unchecked([alpha, 0.0])._integral(ends.ages))

    def _wave_limits(self, x: Array, high: Array) -> tuple[Array, Array]:
        return np.minimum(high, 1 / x) ** 2, 4 * x * np.minimum(1, 2 * high * x)

    def _integral_limits(self, x: Array, low: Array, high: Array) -> tuple[Array, Array]:
        return np.minimum(1 / low, 2 * x), 4 * x * x * np.minimum(2 / 3 * high * x, 0.44)

    def wald_doubt(self) -> list[str]:
        return [
            "For Type I, 95% Wald intervals can miss the truth as often as half the time. "
            "Use kind='profile'."
        ]


class WaveIILikelihood(_WaveLikelihood):
    floor = DEEPEST_DIP

    def _first_matters(self) -> float:
        return self.rate

    def _ceiling(self, alpha: float) -> float:
        # The hazard is at most γ + α ≤ γ (1 + 1/floor), and W is not negative.
        gamma = max(self.floor * alpha, self.rate)
        return self.count * np.log(gamma * (1 + 1 / self.floor)) - gamma * self.total

    def _wave_limits(self, x: Array, high: Array) -> tuple[Array, Array]:
        return np.minimum(high, 1 / x), x * x

    def _integral_limits(self, x: Array, low: Array, high: Array) -> tuple[Array, Array]:
        return x * np.minimum(0.44 * x, 1.07 / low), x**3 / 3
