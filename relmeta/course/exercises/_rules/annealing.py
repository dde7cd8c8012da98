"""The rule of the annealer."""

import numpy as np

from ...._common import Array
from .._marking import Answer, expect
from .._searches import probe

REFUSED = 1e6  # so much worse that no temperature accepts it


def steps_shrink(search: Answer, rng: np.random.Generator) -> None:
    """Refuse every trial, so that each shows one step from the start."""
    budget, runs = 400, []
    for _ in range(60):
        run = probe(search, lambda point, count: REFUSED * count, 2, budget, rng, repeats=True)
        # Two steps may be clipped to one corner, but the start comes again only as a re-evaluation.
        is_a_step = np.abs(run.points - run.points[0]).max(axis=1) > 1e-11
        points = np.vstack([run.points[0], run.points[is_a_step]])
        if np.abs(points[0] - 0.5).max() < 0.38:  # the later steps cannot reach a wall
            runs.append(points)
        if len(runs) == 12:
            break
    starts = {points[0, 0].round(6) for points in runs}
    expect(len(starts) == 12, "Start at a random point of the box.")

    # A search may leave a step unevaluated, or spend some of its budget on the start again.
    by_budget = np.array([_scaled_steps(points, budget) for points in runs])
    by_count = np.array([_scaled_steps(points, len(points)) for points in runs])
    steps = min(by_budget, by_count, key=lambda each: abs(np.log(each.std())))
    for part, when in zip(np.split(steps, 2, axis=1), ("midway", "at the end"), strict=True):
        size = np.sqrt(np.mean(part**2))
        expect(0.9 < size < 1.1, f"Its steps {when} are {size:.2f} times √T times the range.")
    within_one, beyond_two = np.mean(abs(steps) < 1), np.mean(abs(steps) > 2)
    is_normal = abs(within_one - 0.683) < 0.05 and abs(beyond_two - 0.046) < 0.025
    expect(is_normal and abs(steps.mean()) < 0.1, "Its steps are not normal, with mean 0.")
    alike = np.corrcoef(steps[..., 0].ravel(), steps[..., 1].ravel())[0, 1]
    expect(abs(alike) < 0.2, "Draw a step of its own for each variable.")


def _scaled_steps(points: Array, count: int) -> Array:
    """Return the last 60% of the steps, each over the √T of a schedule of `count` points."""
    kept = min(len(points) - 1, int(0.6 * count))
    temperatures = np.geomspace(1, 1e-8, count - 1)[-kept:]
    steps = (points[-kept:] - points[0]) / np.sqrt(temperatures)[:, None]
    return steps[np.linspace(0, kept - 1, 120).astype(int)]


def metropolis(search: Answer, rng: np.random.Generator) -> None:
    """Make each trial worse by a chosen multiple of T, and see where the next step starts.

    With many variables, a step's length gives away both its start and the temperature.
    """
    accepted: dict[float, list[bool]] = {-1: [], 0.3: [], 1: [], 2.5: []}
    held: list[tuple[Array, float]] = []  # the current point and the last trial, with values
    multiple = None

    def value(point: Array, count: int) -> float:
        nonlocal held, multiple
        if count == 0:
            held, multiple = [(point, 0.0)], None
            return 0.0
        squares = [np.mean((point - start) ** 2) for start, _ in held]
        nearest = int(np.argmin(squares))
        if multiple is not None:
            accepted[multiple].append(nearest == 1)
        current, temperature = held[nearest], squares[nearest]
        if temperature > 1e-3:  # the walls cut such steps short
            held, multiple = [current], None
            return REFUSED
        multiple = list(accepted)[rng.integers(4)]
        held = [current, (point, current[1] + multiple * temperature)]
        return held[1][1]

    for _ in range(3):
        probe(search, value, 80, 1500, rng)
    for increase, verdicts in accepted.items():
        expect(len(verdicts) > 100, "Its steps do not shrink as T falls.")
        share, wanted = np.mean(verdicts), min(1, np.exp(-increase))
        noise = np.sqrt(wanted * (1 - wanted) / len(verdicts))
        expect(
            abs(share - wanted) < 0.02 + 4.5 * noise,
            f"Of trials that change the current value by {increase:+g} T it accepts {share:.0%}. "
            f"The rule accepts {wanted:.0%}.",
        )
