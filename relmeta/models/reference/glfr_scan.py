"""The GLFR likelihood, which often has two peaks."""

import numpy as np

from ..._common import Array
from ...data import Events, Lifetimes, Tally
from .._family import Family
from .._numerics import find_peak, log1mexp
from ..glfr import FAR, GLFR, log1mexp_slopes
from .likelihood import RIVAL_MARGIN, NoMaximumError, Scan
from .ridge import RidgeLikelihood

STEP = 0.25
LARGEST_LOG_GAMMA = 300.0  # γ² must still be a float


class GLFRLikelihood(RidgeLikelihood):
    """Coordinates: the mix of the two terms, ln H at the median failure, and ln γ.

    Write G(t) = c · (w t + (1 − w) t²). The mix runs from w = 0 (α = 0) to w = 1 (β = 0).
    In between it is logarithmic in the age at which the two terms are equal, because a
    peak can sit wherever that age passes a failure, however early.
    """

    def __init__(self, family: Family, data: Lifetimes | Events) -> None:
        super().__init__(family, data)
        self.refuse_if_failures_are_last()
        failures, ends = self.sample.failures, self.sample.ends
        self.middle_age = np.sqrt(ends.ages.min())
        self.span = 2 - np.log(self.middle_age)
        self.median = failures.median()
        later = Tally(ends.ages, ends.counts * (ends.ages >= failures.ages.min()))
        mean = later.mean(later.ages)
        spread = np.sqrt(later.mean((later.ages - mean) ** 2))
        least_gamma = -3 - np.log1p(-failures.mean(np.log(failures.ages)))
        most_gamma = min(3 + 2 * mean / spread, LARGEST_LOG_GAMMA)
        level = np.log(self.count / ends.counts.sum())
        self.box = np.array([(0, self.span), (level - 4, 2), (least_gamma, most_gamma)])
        self.limits = np.array([(0, self.span), (-60, 5), (-20, LARGEST_LOG_GAMMA + 30)])

    def _weights(self, mix: Array) -> tuple[Array, Array]:
        linear, square = self.middle_age * np.sinh(mix), np.sinh(self.span - mix)
        return linear / (linear + square), square / (linear + square)

    def to_theta(self, points: Array) -> Array:
        linear, square = self._weights(points[0])
        gamma = np.exp(points[2])
        inner = -log1mexp(-log1mexp(np.exp(points[1])) / gamma)
        c = inner / (self.median * (linear + square * self.median))
        return np.array([c * linear, 2 * c * square, gamma])

    def _ridge(self, first: Array) -> Array:
        t, censored = self.sample.failures.ages, self.sample.survivals.ages
        over_failures, over_censored = self.sample.failures.total, self.sample.survivals.total
        linear, square = self._weights(first[:, None])
        shape, censored_shape = t * (linear + square * t), censored * (linear + square * censored)
        last: dict[str, Array] = {}

        def derivatives(log_c: Array) -> tuple[Array, Array]:
            """The slope and curvature of ℓ in ln c, with γ always at its best."""
            c = np.exp(log_c)[:, None]
            inner = c * shape
            odds = 1 / np.expm1(inner)
            rise = inner * odds
            lost, total, rises = map(over_failures, (np.log1p(odds), inner, rise))
            gamma = self.count / lost  # exact when nothing is censored
            slope, curve, mixed, gamma_curve = np.zeros((4, len(c)))
            if censored.size:
                far = c * censored_shape
                near = np.minimum(far, FAR)
                far_odds = 1 / np.expm1(near)
                far_lost = np.log1p(far_odds)
                gamma = self._best_gamma(lost, far_lost, last.get("share", 1) * gamma)
                a, b = log1mexp_slopes(gamma[:, None] * far_lost)
                m = -far * far_odds / far_lost
                last.update(share=gamma * lost / self.count, far=far, far_pull=a * m)
                slope, mixed, gamma_curve = map(over_censored, (a * m, b * m, b))
                curve = over_censored(b * m * m + a * m * (1 - far - far * far_odds - m))
            last.update(gamma=gamma, inner=inner, rise=rise, lost=lost)
            slope = slope + self.count - total + (gamma - 1) * rises
            curve = curve - total + (gamma - 1) * (rises - over_failures(rise * (inner + rise)))
            return slope, curve - (mixed + gamma * rises) ** 2 / (gamma_curve - gamma * lost)

        start = np.log(self.count / (over_failures(shape) + over_censored(censored_shape)))
        log_c = find_peak(derivatives, start, -400.0, np.log(LARGEST_LOG_GAMMA / shape.min(1)))
        c, gamma = np.exp(log_c)[:, None], last["gamma"]
        model = GLFR._unchecked([c * linear, 2 * c * square, gamma[:, None]])

        # At a best c and γ, the ridge's slope is ℓ's partial derivative by the mix.
        pull = (gamma[:, None] - 1) * last["rise"] - last["inner"]
        slope = over_failures((1 - 2 * t) / (linear + 2 * square * t) + pull * t * (1 - t) / shape)
        if censored.size:
            slope += over_censored(last["far_pull"] * censored * (1 - censored) / censored_shape)
        total = self.middle_age * np.sinh(first) + np.sinh(self.span - first)
        slope *= self.middle_age * np.sinh(self.span) / total**2
        level = np.log(model._cumulative(np.array(self.median))[:, 0])
        return np.array([level, np.log(gamma), model._loglik(self.sample), slope])

    def _best_gamma(self, lost: Array, far_lost: Array, start: Array) -> Array:
        """Maximise ℓ over γ, in which it is concave."""

        def derivatives(log_gamma: Array) -> tuple[Array, Array]:
            gamma = np.exp(log_gamma)
            a, b = map(self.sample.survivals.total, log1mexp_slopes(gamma[:, None] * far_lost))
            return self.count - gamma * lost + a, b - gamma * lost

        low, high = np.log(self.count / lost), np.log(self.sample.ends.counts.sum() / lost) + 0.1
        return np.exp(find_peak(derivatives, np.log(start), low - 0.1, high))

    def scan(self, margin: float = RIVAL_MARGIN) -> Scan:
        grid = np.linspace(0, self.span, int(self.span / STEP) + 2)
        scan = self.find_peaks(self.scan_grid(grid))
        if scan.ridge.points[2].max() > LARGEST_LOG_GAMMA - 1:
            raise NoMaximumError(
                "The failure times are so tightly bunched that the GLFR's γ would pass 10¹³⁰, so "
                "no maximum can be computed. Fit the weibull model."
            )
        return scan

    def edge(self, theta: Array) -> str | None:
        if theta[0] == 0:
            return "α = 0, where the GLFR equals the generalized Rayleigh distribution"
        if theta[1] == 0:
            return "β = 0, where the GLFR equals the generalized exponential distribution"
        return None
