"""A window that learns where to be, how wide, and which way to lie.

It learns by the rules of covariance matrix adaptation: see Hansen, "The CMA evolution strategy:
a tutorial". It draws no points of its own. Those come from five-element strings.
"""

import numpy as np

from .._common import Array

UNIT_SPREAD = np.sqrt(12)  # places spread evenly from −½ to ½ then have a variance of one


class Window:
    """A box with axes of its own, in which a *place* runs from −½ to ½ along each axis."""

    def __init__(self, centre: Array, count: int) -> None:
        size = len(centre)
        self.centre, self.width, self.axes = centre, 0.2, np.eye(size)
        self.is_open = True
        # The better half of the places pull the window, and the worse half push it a little.
        merit = np.log((count + 1) / 2) - np.log(np.arange(1, count + 1))
        self.pull = np.maximum(merit, 0) / np.maximum(merit, 0).sum()
        self.push = 0.5 * np.minimum(merit, 0) / np.minimum(merit, 0).sum()
        self.voters = 1 / np.sum(self.pull**2)
        self.recent_places, self.recent_moves = np.zeros((2, size))

    @property
    def extent(self) -> Array:
        reach = self.width * UNIT_SPREAD / 2 * np.abs(self.axes).sum(0)
        return np.clip([self.centre - reach, self.centre + reach], 0, 1)

    def locate(self, places: Array) -> Array:
        return np.clip(self.centre + self.width * UNIT_SPREAD * places @ self.axes, 0, 1)

    def learn(self, points: Array) -> None:
        """Move, turn and resize the window, given its points from the best to the worst."""
        size, voters = len(self.centre), self.voters
        places = np.linalg.solve(self.axes, (points - self.centre).T / self.width).T
        # A point that was stopped by a wall may seem to lie far outside a thin window.
        lengths = np.linalg.norm(places, axis=1, keepdims=True)
        places /= np.maximum(lengths / np.sqrt(3 * size), 1)
        shift = self.pull @ places
        self.centre = np.clip(self.centre + self.width * shift @ self.axes, 0, 1)

        # Shifts that keep pointing one way ask for a wider window; those that cancel, a narrower.
        fading = (voters + 2) / (size + voters + 5)
        self.recent_places = self._blend(self.recent_places, shift, fading)
        persistence = self.recent_places @ self.recent_places / size
        self.width *= np.exp(min(fading / 2 * (persistence - 1), 0.5))

        # Stretch the axes along the good places, and along the way that the window has come.
        self.recent_moves = self._blend(self.recent_moves, shift @ self.axes, 4 / (size + 4))
        from_path = 2 / ((size + 1.3) ** 2 + voters)
        from_places = min(
            3 * (voters - 1.75 + 1 / voters) / ((size + 2) ** 2 + voters), 0.9 - from_path
        )
        surprise = ((self.pull - self.push) * places.T) @ places - 0.5 * np.eye(size)
        amounts, directions = np.linalg.eigh(surprise)
        stretch = directions * np.exp(from_places * amounts) @ directions.T
        shape = (1 - from_path) * self.axes @ stretch @ self.axes
        shape += from_path * np.outer(self.recent_moves, self.recent_moves)
        squares, directions = np.linalg.eigh(shape)
        self.is_open = (
            squares[0] > 1e-15 * squares[-1] and 1e-16 < self.width * np.sqrt(squares[-1]) < 3
        )
        self.axes = directions * np.sqrt(np.abs(squares)) @ directions.T

    def _blend(self, memory: Array, news: Array, fading: float) -> Array:
        """Average in a way that leaves pure chance with a variance of one."""
        return (1 - fading) * memory + np.sqrt(fading * (2 - fading) * self.voters) * news
