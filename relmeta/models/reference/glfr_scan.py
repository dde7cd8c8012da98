"""The GLFR likelihood, which often has two peaks."""

import numpy as np

from ..._common import Array
from ...data import Events, Lifetimes, Sample, Tally
from .._family import Family
from .._numerics import FAR, find_peak, log1mexp, log1mexp_slopes
from ..glfr import GLFR
from .likelihood import RIVAL_MARGIN, NoMaximumError, Scan
from .ridge import RidgeLikelihood

STEP = 0.25  # of the scan's first grid, in the mix
LARGEST_LOG_GAMMA = 300.0  # γ² must still be a float


class GLFRLikelihood(RidgeLikelihood):
    """Coordinates: the mix of the two terms, ln H at the median failure, and ln γ.

    Write G(t) = c · (w t + (1 − w) t²). The mix runs from w = 0 (α = 0) to w = 1 (β = 0).
    In between it is logarithmic in the age at which the two terms are equal, because a
    peak can sit wherever that age passes a failure, however early.
    """

    coordinates = ("mix of α and β", "ln H at the median", "ln γ")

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
        linear, square = self._weights(first[:, None])
        search = _FixedMix(self.sample, linear, square)
        model = search.best_model()
        # At a best c and γ, the ridge's slope is ℓ's partial derivative by the mix.
        total = self.middle_age * np.sinh(first) + np.sinh(self.span - first)
        slope = search.slope_by_weight() * (self.middle_age * np.sinh(self.span) / total**2)
        level = np.log(model._cumulative(np.array(self.median))[:, 0])
        return np.array([level, np.log(search.gamma), model._loglik(self.sample), slope])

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


class _FixedMix:
    """The search for c and γ at given weights w and 1 − w, with one row for each mix.

    Each step leaves its γ and its terms in attributes. The next step starts from them, and the
    last step's are those of the best point.
    """

    def __init__(self, sample: Sample, linear: Array, square: Array) -> None:
        self.sample, self.linear, self.square = sample, linear, square
        self.count = sample.failures.counts.sum()
        t, censored = sample.failures.ages, sample.survivals.ages
        self.shape = t * (linear + square * t)  # G / c
        self.censored_shape = censored * (linear + square * censored)
        self.gamma_ratio = np.array(1.0)  # the best γ, over its formula for no censoring

    def best_model(self) -> GLFR:
        failures, survivals = self.sample.failures, self.sample.survivals
        exposure = failures.total(self.shape) + survivals.total(self.censored_shape)
        start, most = np.log(self.count / exposure), np.log(LARGEST_LOG_GAMMA / self.shape.min(1))
        c = np.exp(find_peak(self._derivatives, start, -400.0, most))[:, None]
        return GLFR._unchecked([c * self.linear, 2 * c * self.square, self.gamma[:, None]])

    def slope_by_weight(self) -> Array:
        """Return ∂ℓ/∂w at the best point."""
        failures, survivals = self.sample.failures, self.sample.survivals
        t, censored = failures.ages, survivals.ages
        by_rate = (1 - 2 * t) / (self.linear + 2 * self.square * t)
        by_log_G = (self.gamma[:, None] - 1) * self.rise - self.G
        slope = failures.total(by_rate + by_log_G * t * (1 - t) / self.shape)
        if censored.size:
            by_log_G = self.censored_slopes
            slope += survivals.total(by_log_G * censored * (1 - censored) / self.censored_shape)
        return slope

    def _derivatives(self, log_c: Array) -> tuple[Array, Array]:
        """Return the slope and curvature of ℓ in ln c, with γ always at its best."""
        over_failures, over_censored = self.sample.failures.total, self.sample.survivals.total
        c = np.exp(log_c)[:, None]
        self.G = G = c * self.shape
        odds = 1 / np.expm1(G)
        self.rise = rise = G * odds  # the derivative of ln(1 − exp(−G)) by ln G
        lost, total, rises = map(over_failures, (np.log1p(odds), G, rise))
        gamma = self.count / lost  # exact when nothing is censored
        slope, curve, mixed, gamma_curve = np.zeros((4, len(c)))
        if self.censored_shape.size:
            far = c * self.censored_shape
            far_odds = 1 / np.expm1(np.minimum(far, FAR))
            far_lost = np.log1p(far_odds)
            gamma = self._best_gamma(lost, far_lost, self.gamma_ratio * gamma)
            self.gamma_ratio = gamma * lost / self.count
            a, b = log1mexp_slopes(gamma[:, None] * far_lost)
            m = -far * far_odds / far_lost
            self.censored_slopes = a * m  # of each ln S, by ln G
            slope, mixed, gamma_curve = map(over_censored, (self.censored_slopes, b * m, b))
            curve = over_censored(b * m * m + a * m * (1 - far - far * far_odds - m))
        self.gamma = gamma
        slope = slope + self.count - total + (gamma - 1) * rises
        curve = curve - total + (gamma - 1) * (rises - over_failures(rise * (G + rise)))
        return slope, curve - (mixed + gamma * rises) ** 2 / (gamma_curve - gamma * lost)

    def _best_gamma(self, lost: Array, far_lost: Array, start: Array) -> Array:
        """Maximise ℓ over γ, in which it is concave."""

        def derivatives(log_gamma: Array) -> tuple[Array, Array]:
            gamma = np.exp(log_gamma)
            a, b = map(self.sample.survivals.total, log1mexp_slopes(gamma[:, None] * far_lost))
            return self.count - gamma * lost + a, b - gamma * lost

        low, high = np.log(self.count / lost), np.log(self.sample.ends.counts.sum() / lost) + 0.1
        return np.exp(find_peak(derivatives, np.log(start), low - 0.1, high))
