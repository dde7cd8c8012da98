"""A bound that looks at every corner of a box of costs.

Within a box, a straight line lies under each subsystem's unreliability. The system's
unreliability Q is increasing and multilinear in those, so Q(lines) + μ (Σ cost − budget) is a
lower bound for any μ ≥ 0, and it is least at a corner.
"""

import numpy as np

from ..._common import Array
from ..problem import Formulas

LEAST_RUN = 1e-12  # of the budget: keeps the price finite where two corners cost the same
ROUNDING = 1e-14  # of the budget: what the sum of a corner's costs may be out by


def corner_bound(model: Formulas, n: Array, costs: Array, q: Array, gain: Array) -> Array:
    """Return a lower bound on Q for each box.

    `costs` stacks the boxes' low ends, middles and high ends; `q` and `gain` are
    `failure_and_gain` there. The lines touch at the middle where they can.
    """
    low, middle, high = costs
    (_, q_middle, q_high), (gain_low, gain_middle, gain_high) = q, gain
    # q is convex in the cost while −ln r < 1 + β, and then any tangent lies under it. Failing
    # that, |dq/dcost| is least at an end of the range, since its log is concave in −ln r.
    convex = model.hazard_for(n, low) < 1 + model.beta
    tangent = q_middle + gain_middle * (middle - low), q_middle - gain_middle * (high - middle)
    fallback = q_high + np.minimum(gain_low, gain_high) * (high - low), q_high
    lines = np.where(convex & (tangent[1] >= q_high / 4), tangent, fallback)
    return _least_corner(model, lines, np.array([low, high]))


def _least_corner(model: Formulas, lines: Array, ends: Array) -> Array:
    """Return the best over μ ≥ 0 of the least, over corners, of Q + μ · overspend."""
    _, count, size = lines.shape

    def spread(pairs: Array) -> list[Array]:
        """Give each subsystem's pair of values an axis of its own."""
        return [
            pairs[:, :, i].reshape(*[1] * i, 2, *[1] * (size - i - 1), count) for i in range(size)
        ]

    values = model.structure.unreliability(spread(lines)).reshape(-1, count)
    overspend = np.reshape(sum(spread(ends), -model.budget), (-1, count))
    # Each corner is a line in μ. Cross the best falling line with the best rising one, in turn.
    columns = np.arange(count)
    under, over = np.zeros(count, int), np.full(count, len(values) - 1)
    bound = values[-1]
    for _ in range(size + 1):
        run = overspend[over, columns] - overspend[under, columns]
        fall = np.maximum(values[under, columns] - values[over, columns], 0)
        price = fall / (run + LEAST_RUN * model.budget)
        totals = values + price * overspend
        corner = totals.argmin(0)
        bound = np.maximum(bound, totals[corner, columns] - price * ROUNDING * model.budget)
        overspent = overspend[corner, columns] > 0
        under, over = np.where(overspent, under, corner), np.where(overspent, corner, over)
    return bound
