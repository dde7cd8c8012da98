"""The proof for any structure: branch and bound over counts, and over boxes of cost.

A box gives each subsystem a count and a range of cost. Two bounds rule boxes out:
`_priced_bound` cuts down the many count vectors of a large network, and `_corner_bound` is the
sharper on a small box.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ..._common import Array
from .._continuous import failure_and_gain, spend_budget
from ..problem import RedundancyProblem
from .clock import OutOfRoom
from .corner_bound import corner_bound
from .incumbent import MOST_TIES, Ledger
from .priced_bound import first_guess, list_options, priced_bound

LARGE_NETWORK = 6  # subsystems, from which the priced bound saves more time than it takes
MOST_CORNER_AXES = 10  # a box has 2^subsystems corners
MOST_NUMBERS = 20_000_000  # in the open boxes: 160 MB, and a copy while they are sorted


class Boxes(NamedTuple):
    counts: Array  # 0 where the count is not yet chosen
    low: Array
    high: Array
    bound: Array
    axis: Array  # the subsystem whose range should be split next
    guess: Array  # where the priced bound starts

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
    batch = int(np.clip(1_500_000 // (10 * size + len(problem._structure)), 16, 4000))
    empty = np.zeros((1, size))
    boxes = Boxes(
        empty, empty, empty, np.array([ledger.bound]), np.zeros(1, int), first_guess(ledger)
    )
    if size >= LARGE_NETWORK:
        boxes = _priced(ledger, boxes, rounds=80)  # every other box starts from its parent's guess
        ledger.record_bound(boxes.bound[0])
        _dive(ledger, boxes, batch)
    closed_bound = np.inf
    close_calls: dict[bytes, tuple[float, Array, Array]] = {}

    while len(boxes.bound):
        ledger.check_clock()
        if 4 * boxes.low.size > MOST_NUMBERS:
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


def _dive(ledger: Ledger, boxes: Boxes, batch: int) -> None:
    """Follow a few promising boxes down to whole designs, so that the rest can be cut early."""
    size = len(ledger.problem.names)
    for _ in range(size):
        best = boxes.take(np.argsort(boxes.bound)[: 2 + 3000 // size**2])
        boxes = _stack(*_choose_next_count(ledger, best, batch))


def _open_counts(problem: RedundancyProblem, counts: Array) -> Iterator[tuple[Array, Array, Array]]:
    """Yield each count, with the range of cost it could have if its subsystem came first.

    The range is empty where the count does not fit.
    """
    n, cheapest = np.maximum(counts, 1), problem._column("min_reliability")
    spare = problem._limits - problem._used(n, cheapest)
    volume, money, weight = spare.T[:, :, None] + 1e-12 * problem._limits[:, None, None]
    volume, weight = volume + problem._volumes(n), weight + problem._weights(n)
    money = np.maximum(money, 0) + problem._cost_range(n)[0]
    for count in range(1, int(problem._column("max_count").max()) + 1):
        option = np.full(n.shape[1], float(count))
        least, most = problem._cost_range(option)
        fits = (problem._volumes(option) <= volume) & (problem._weights(option) <= weight)
        fits &= (count <= problem._column("max_count")) & ((counts == 0) | (counts == count))
        yield option, least, np.where(fits, np.minimum(money, most), 0)


def _count_bound(problem: RedundancyProblem, counts: Array) -> Array:
    """Bound Q by giving every subsystem at once the best it could have."""
    best = np.ones(counts.shape)
    for n, low, high in _open_counts(problem, counts):
        q = failure_and_gain(problem, n, np.maximum(low, high))[0]
        best = np.where(low <= high, np.minimum(best, q), best)
    return problem._structure.unreliability(best.T)


def _priced(ledger: Ledger, boxes: Boxes, rounds: int = 8) -> Boxes:
    """Raise a large network's bounds, in place. All boxes have every count chosen, or none has."""
    problem, size = ledger.problem, len(ledger.problem.names)
    if size < LARGE_NETWORK:
        return boxes
    alive = np.flatnonzero(boxes.bound <= ledger.tie_level)
    for rows in _pieces(alive, 1 + 3000 // size):
        counts, low, high, bound, _, guess = boxes.take(rows)
        if counts.all():
            ranges: list[tuple[Array, ...]] = [(counts, low, high)]
            guess[:, [0, 2]] = 0  # volume and weight are known to fit
        else:
            ranges = [np.broadcast_arrays(*each) for each in _open_counts(problem, counts)]
        options = list_options(problem, *np.swapaxes(ranges, 0, 1))
        found, boxes.guess[rows] = priced_bound(ledger, options, guess, rounds)
        boxes.bound[rows] = np.maximum(bound, found)
    return boxes


def _choose_next_count(ledger: Ledger, parents: Boxes, batch: int) -> list[Boxes]:
    """Make one child for each count that the first undecided subsystem can have."""
    problem = ledger.problem
    if not len(parents.bound):
        return [parents]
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
    pieces = _pieces(complete, 2 * batch)
    undecided = _priced(ledger, children.take((children.counts == 0).any(1)))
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
    n, low, high, inherited, _, guess = Boxes(n, low, high, *boxes[3:]).take((low <= high).all(1))
    if not len(n):
        return boxes.take(np.arange(0))

    width = high - low
    spare = problem.cost - low.sum(1, keepdims=True)
    middle = low + width * np.clip(spare / (width.sum(1, keepdims=True) + 1e-300), 0, 1)
    costs = np.array([low, middle, high])
    q, gain = failure_and_gain(problem, n, costs)
    q_low, q_middle, q_high = q
    values = structure.unreliability(q_middle.T)
    if values.min() < ledger.best.unreliability * (1 - min(1e-9, ledger.tolerance / 20)):
        ledger.offer(n[values.argmin()], middle[values.argmin()])

    bound = np.maximum(inherited, structure.unreliability(q_high.T))

    # The bound's error from one subsystem is about its effect on Q times its relative change.
    change = q_low - q_high
    error = np.transpose(structure.importance(q_middle.T)) * change * change / (q_low + 1e-300)
    boxes = _priced(ledger, Boxes(n, low, high, bound, error.argmax(1), guess))

    if (size := n.shape[1]) <= MOST_CORNER_AXES:
        alive = np.flatnonzero(boxes.bound <= ledger.tie_level)
        for rows in _pieces(alive, 1 + 1_000_000 // (2**size + len(structure))):
            ledger.check_clock()
            corners = corner_bound(problem, n[rows], costs[:, rows], q[:, rows], gain[:, rows])
            boxes.bound[rows] = np.maximum(boxes.bound[rows], corners)
    return boxes


def _pieces(rows: Array, most: int) -> Iterator[Array]:
    return (rows[i : i + most] for i in range(0, len(rows), most))
