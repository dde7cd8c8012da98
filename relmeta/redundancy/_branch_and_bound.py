"""The proof for any structure: branch and bound over counts, and over boxes of cost.

A box gives each subsystem a count and a range of cost. Within it, a straight line lies under
each subsystem's unreliability. The system's unreliability Q is increasing and multilinear in
those, so Q(lines) + μ (Σ cost − budget) is a lower bound for any μ ≥ 0, least at a corner.
"""

from typing import NamedTuple

import numpy as np

from .._common import Array
from ._continuous import failure_and_gain, spend_budget
from ._ledger import MOST_TIES, Ledger, OutOfRoom
from ._problem import RedundancyProblem

MOST_CORNER_AXES = 12  # a box has 2^subsystems corners
MOST_NUMBERS = 20_000_000  # in the open boxes: 160 MB, and a copy while they are sorted


class Boxes(NamedTuple):
    counts: Array  # 0 where the count is not yet chosen
    low: Array
    high: Array
    bound: Array
    axis: Array  # the subsystem whose range should be split next

    def take(self, index: Array | np.bool_) -> "Boxes":
        return Boxes(*(part[index] for part in self))


def _stack(*groups: Boxes) -> Boxes:
    return Boxes(*(np.concatenate(parts) for parts in zip(*groups, strict=True)))


def branch_and_bound(ledger: Ledger) -> None:
    """Split the most promising boxes until none could hold a better design."""
    problem = ledger.problem
    size = len(problem.names)
    ledger.record_bound(_count_bound(problem, np.zeros((1, size)))[0])
    ledger.improve_counts()
    corners = 2**size if size <= MOST_CORNER_AXES else 1
    batch = int(np.clip(1_500_000 // (corners + 10 * size + len(problem._structure)), 16, 4000))
    empty = np.zeros((1, size))
    boxes = Boxes(empty, empty, empty, np.array([ledger.bound]), np.zeros(1, int))
    closed_bound = np.inf
    close_calls: dict[bytes, tuple[float, Array, Array]] = {}

    while len(boxes.bound):
        ledger.check_clock()
        if 3 * boxes.low.size > MOST_NUMBERS:
            raise OutOfRoom
        # Sorting a large pool is slow, so several batches are taken from it at a time.
        share = min(len(boxes.bound), batch * (1 + len(boxes.bound) // (20 * batch)))
        order = np.argpartition(boxes.bound, share - 1)
        groups = [boxes.take(order[share:])]
        for start in range(0, share, batch):
            parents = boxes.take(order[start : min(start + batch, share)])
            undecided = (parents.counts == 0).any(1)
            groups += _choose_next_count(ledger, parents.take(undecided), batch)
            groups.append(_bounded(ledger, _halves(parents.take(~undecided))))
            ledger.check_clock()
        boxes = _stack(*groups)

        # A box with counts still to choose stays open while it could hold a tie.
        undecided = (boxes.counts == 0).any(1)
        seeking_ties = undecided & (len(close_calls) < 10 * MOST_TIES)
        done = boxes.bound >= np.where(seeking_ties, ledger.tie_level, ledger.good_enough)
        closed_bound = min(closed_bound, boxes.bound[done].min(initial=np.inf))
        for i in np.flatnonzero(done & ~undecided & (boxes.bound <= ledger.tie_level)):
            key, middle = boxes.counts[i].tobytes(), (boxes.low[i] + boxes.high[i]) / 2
            if key not in close_calls or boxes.bound[i] < close_calls[key][0]:
                close_calls[key] = boxes.bound[i], boxes.counts[i].copy(), middle
        boxes = boxes.take(~done)
        ledger.record_bound(min(closed_bound, boxes.bound.min(initial=np.inf)))

    for bound, n, cost in sorted(close_calls.values(), key=lambda call: call[0])[: 3 * MOST_TIES]:
        if bound <= ledger.tie_level:
            ledger.check_clock()
            ledger.offer(n, spend_budget(problem, n, cost))


def _count_bound(problem: RedundancyProblem, counts: Array) -> Array:
    """Bound Q by giving every subsystem at once the best it could have if it came first."""
    n, cheapest = np.maximum(counts, 1), problem._column("min_reliability")
    spare = problem._limits - problem._used(n, cheapest)
    volume, money, weight = spare.T[:, :, None] + 1e-12 * problem._limits[:, None, None]
    volume, weight = volume + problem._volumes(n), weight + problem._weights(n)
    money = np.maximum(money, 0) + problem._cost_range(n)[0]
    best = np.ones(n.shape)
    for count in range(1, int(problem._column("max_count").max()) + 1):
        option = np.full(n.shape[1], float(count))
        least, most = problem._cost_range(option)
        fits = (problem._volumes(option) <= volume) & (problem._weights(option) <= weight)
        fits &= (least <= money) & (count <= problem._column("max_count"))
        fits &= (counts == 0) | (counts == count)
        q = failure_and_gain(problem, option, np.clip(money, least, most))[0]
        best = np.where(fits, np.minimum(best, q), best)
    return np.where((spare >= 0).all(1), problem._structure.unreliability(best.T), np.inf)


def _choose_next_count(ledger: Ledger, parents: Boxes, batch: int) -> list[Boxes]:
    """Make one child for each count that the first undecided subsystem can have."""
    problem = ledger.problem
    if not len(parents.bound):
        return []
    position = (parents.counts == 0).argmax(1)
    most = problem._column("max_count")[position]
    rows, counts = np.nonzero(np.arange(1, most.max() + 1) <= most[:, None])
    children = parents.take(rows)
    children.counts[np.arange(len(rows)), position[rows]] = counts + 1
    used = problem._used(np.maximum(children.counts, 1), problem._column("min_reliability"))
    children = children.take((used <= problem._limits).all(1))
    np.maximum(children.bound, _count_bound(problem, children.counts), out=children.bound)
    children = children.take(children.bound <= ledger.tie_level)

    complete = np.flatnonzero((children.counts > 0).all(1))
    children.low[complete], children.high[complete] = problem._cost_range(children.counts[complete])
    pieces = (complete[i : i + 2 * batch] for i in range(0, len(complete), 2 * batch))
    undecided = children.take((children.counts == 0).any(1))
    return [undecided, *(_bounded(ledger, children.take(piece)) for piece in pieces)]


def _halves(boxes: Boxes) -> Boxes:
    rows = np.arange(len(boxes.bound))
    low, high = boxes.low[rows, boxes.axis], boxes.high[rows, boxes.axis]
    cut = np.sqrt(high * np.maximum(low, high / 6))
    lower, upper = boxes.take(rows), boxes.take(rows)
    lower.high[rows, boxes.axis] = upper.low[rows, boxes.axis] = cut
    return _stack(lower, upper)


def _bounded(ledger: Ledger, boxes: Boxes) -> Boxes:
    """Shrink each box to what the budget allows, bound it, and try the design at its middle."""
    problem, structure = ledger.problem, ledger.problem._structure
    n, low, high = boxes[:3]
    # More money never hurts, so a best design spends all it can.
    spend = np.minimum(problem.cost, problem._cost_range(n)[1].sum(1, keepdims=True))
    rounding = 1e-13 * problem.cost
    high = np.minimum(high, low + (problem.cost + rounding - low.sum(1, keepdims=True)))
    low = np.maximum(low, high - (high.sum(1, keepdims=True) - spend + rounding))
    n, low, high, inherited, _ = Boxes(n, low, high, *boxes[3:]).take((low <= high).all(1))
    if not len(n):
        return boxes.take(np.arange(0))

    width = high - low
    spare = problem.cost - low.sum(1, keepdims=True)
    middle = low + width * np.clip(spare / (width.sum(1, keepdims=True) + 1e-300), 0, 1)
    (q_low, gain_low), (q_high, gain_high), (q_middle, gain_middle) = (
        failure_and_gain(problem, n, cost) for cost in (low, high, middle)
    )
    values = structure.unreliability(q_middle.T)
    if values.min() < ledger.best.unreliability * (1 - 1e-9):
        ledger.offer(n[values.argmin()], middle[values.argmin()])

    # q is convex in the cost while −ln r < 1 + β, and then any tangent lies under it. Failing
    # that, |dq/dcost| is least at an end of the range, since its log is concave in −ln r.
    convex = problem._hazard_for(n, low) < 1 + problem._column("beta")
    tangent = q_middle + gain_middle * (middle - low), q_middle - gain_middle * (high - middle)
    fallback = q_high + np.minimum(gain_low, gain_high) * width, q_high
    lines = np.where(convex & (tangent[1] >= q_high / 4), tangent, fallback)

    bound = np.maximum(inherited, structure.unreliability(q_high.T))
    alive = np.flatnonzero(bound <= ledger.tie_level)
    if len(alive) and n.shape[1] <= MOST_CORNER_AXES:
        corners = _corner_bound(problem, lines[:, alive], np.array([low[alive], high[alive]]))
        bound[alive] = np.maximum(bound[alive], corners)

    # The bound's error from one subsystem is about its effect on Q times its relative change.
    change = q_low - q_high
    error = np.transpose(structure.importance(q_middle.T)) * change * change / (q_low + 1e-300)
    return Boxes(n, low, high, bound, error.argmax(1))


def _corner_bound(problem: RedundancyProblem, lines: Array, ends: Array) -> Array:
    """Return the best over μ ≥ 0 of the least, over corners, of Q + μ · overspend."""
    _, count, size = lines.shape

    def spread(pairs: Array) -> list[Array]:
        """Give each subsystem's pair of values an axis of its own."""
        return [
            pairs[:, :, i].reshape(*[1] * i, 2, *[1] * (size - i - 1), count) for i in range(size)
        ]

    values = problem._structure.unreliability(spread(lines)).reshape(-1, count)
    overspend = np.reshape(sum(spread(ends), -problem.cost), (-1, count))
    # Each corner is a line in μ. Cross the best falling line with the best rising one, in turn.
    columns = np.arange(count)
    under, over = np.zeros(count, int), np.full(count, len(values) - 1)
    bound = values[-1]
    for _ in range(size + 1):
        run = overspend[over, columns] - overspend[under, columns]
        price = np.maximum(values[under, columns] - values[over, columns], 0) / (
            run + 1e-12 * problem.cost
        )
        totals = values + price * overspend
        corner = totals.argmin(0)
        bound = np.maximum(bound, totals[corner, columns] - price * 1e-14 * problem.cost)
        overspent = overspend[corner, columns] > 0
        under, over = np.where(overspent, under, corner), np.where(overspent, corner, over)
    return bound
