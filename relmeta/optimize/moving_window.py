"""The window of `lambda-refined`, which learns where to be, how wide, and which way to lie.

It follows Hansen, "The CMA evolution strategy: a tutorial", and uses the symbols of that
tutorial's summary of the algorithm. It draws no points of its own: those come from five-element
strings. Each other departure is marked "Ours".
"""

import numpy as np

from .._common import Array

UNIT_SPREAD = np.sqrt(12)  # places spread evenly from −½ to ½ then have a variance of one
NEGATIVE_WEIGHT = 0.5  # Ours: what the worse half's weights add up to. Hansen derives a limit.
WORST_CONDITION = 1e-15  # C's least eigenvalue over its greatest; below this, rounding rules


class MovingWindow:
    """A box around the mean m, with the axes σ C^½, in which a *place* runs from −½ to ½.

    Parameters
    ----------
    m : array
        Its centre, in the unit cube.
    count : int
        The points in a generation: Hansen's λ.
    """

    def __init__(self, m: Array, count: int) -> None:
        n = len(m)
        self.m = m
        self.sigma = 0.2
        self.sqrt_C = np.eye(n)
        self.p_sigma = np.zeros(n)  # the evolution path for σ
        self.p_c = np.zeros(n)  # the evolution path for C
        self.is_open = True

        # The better half of the points have positive weights, and the worse half negative ones.
        preference = np.log((count + 1) / 2) - np.log(np.arange(1, count + 1))
        better, worse = np.maximum(preference, 0), np.minimum(preference, 0)
        self.w_positive = better / better.sum()
        self.w = self.w_positive - NEGATIVE_WEIGHT * worse / worse.sum()
        self.mu_eff = mu_eff = 1 / np.sum(self.w_positive**2)

        # The learning rates.
        self.c_sigma = (mu_eff + 2) / (n + mu_eff + 5)
        self.c_c = 4 / (n + 4)  # Ours: without Hansen's terms in μ_eff / n
        self.c_1 = 2 / ((n + 1.3) ** 2 + mu_eff)
        # Ours: the factor 3 and the cap 0.9, for Hansen's 2 and 1.
        self.c_mu = min(3 * (mu_eff - 1.75 + 1 / mu_eff) / ((n + 2) ** 2 + mu_eff), 0.9 - self.c_1)

    @property
    def extent(self) -> Array:
        """The low and high corners of the upright box around the window."""
        reach = self.sigma * UNIT_SPREAD / 2 * np.abs(self.sqrt_C).sum(0)
        return np.clip([self.m - reach, self.m + reach], 0, 1)

    def locate(self, places: Array) -> Array:
        """Return x = m + σ C^½ z, where z is a place scaled to a variance of one."""
        return np.clip(self.m + self.sigma * UNIT_SPREAD * places @ self.sqrt_C, 0, 1)

    def learn(self, x: Array) -> None:
        """Move, resize and turn the window, given its points from the best to the worst."""
        n = len(self.m)
        z = np.linalg.solve(self.sqrt_C, (x - self.m).T / self.sigma).T
        # Ours: a point that a wall stopped may seem far outside a thin window, so it is drawn in.
        lengths = np.linalg.norm(z, axis=1, keepdims=True)
        z /= np.maximum(lengths / np.sqrt(3 * n), 1)

        # Selection and recombination: m ← m + σ ⟨y⟩, with ⟨y⟩ = C^½ ⟨z⟩.
        z_w = self.w_positive @ z
        self.m = np.clip(self.m + self.sigma * z_w @ self.sqrt_C, 0, 1)

        # Step-size control: moves that keep one direction widen the window, and those that
        # cancel narrow it. Ours: ‖p_σ‖² / n for ‖p_σ‖ / E‖N(0, I)‖, d_σ = 2, and a cap.
        self.p_sigma = self._extended(self.p_sigma, z_w, self.c_sigma)
        persistence = self.p_sigma @ self.p_sigma / n
        self.sigma *= np.exp(min(self.c_sigma / 2 * (persistence - 1), 0.5))

        # Covariance matrix adaptation. Ours: no h_σ, and the rank-μ update is an exponential,
        # C^½ exp(c_μ Σ wᵢ (zᵢzᵢᵀ − I)) C^½. To first order in c_μ that is Hansen's sum. It
        # cannot make C indefinite, so the negative weights need no rescaling.
        self.p_c = self._extended(self.p_c, z_w @ self.sqrt_C, self.c_c)
        rank_mu = (self.w * z.T) @ z - (1 - NEGATIVE_WEIGHT) * np.eye(n)
        amounts, directions = np.linalg.eigh(rank_mu)
        stretch = directions * np.exp(self.c_mu * amounts) @ directions.T
        C = (1 - self.c_1) * self.sqrt_C @ stretch @ self.sqrt_C
        C += self.c_1 * np.outer(self.p_c, self.p_c)  # the rank-one update

        # C = B D² Bᵀ, so C^½ = B D Bᵀ.
        D_squared, B = np.linalg.eigh(C)
        self.sqrt_C = B * np.sqrt(np.abs(D_squared)) @ B.T
        # It closes once it is too thin, too small for a float, or far larger than the cube.
        too_thin = not D_squared[0] > WORST_CONDITION * D_squared[-1]
        self.is_open = not too_thin and 1e-16 < self.sigma * np.sqrt(D_squared[-1]) < 3

    def _extended(self, path: Array, move: Array, c: float) -> Array:
        """Return (1 − c) p + √(c (2 − c) μ_eff) · move. Pure chance leaves its variance at one."""
        return (1 - c) * path + np.sqrt(c * (2 - c) * self.mu_eff) * move
