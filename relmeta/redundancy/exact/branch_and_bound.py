"""The proof for any structure: branch and bound over counts, and over boxes of cost.

A box gives each subsystem a count and a range of cost. Two bounds rule boxes out:
`priced_bound` cuts down the many count vectors of a large network, and `corner_bound` is the
sharper on a small box.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ..._common import Array
from .._continuous import spend_budget
from ..problem import Formulas
from ..system import TINY
from .clock import OutOfRoom
from .corner_bound import corner_bound
from .counts_incumbent import MOST_TIES, CountsIncumbent
from .priced_bound import first_guess, list_open_counts, priced_bound

LARGE_NETWORK = 6  # subsystems, from which the priced bound saves more time than it takes
MOST_CORNER_AXES = 10  # a box has 2^subsystems corners
MOST_NUMBERS = 20_000_000  # in the open boxes: 160 MB, and a copy while they are sorted
FIRST_ROUNDS = 80  # of the priced bound, for the box from whose guess all the others start
SLACK = 1e-12  # the share by which limits are widened, so that rounding closes no count that fits
ROUNDING = 1e-13  # of the budget: what the sum of a box's costs may be out by
WORTH_POLISHING = 1e-9  # the share by which a box's middle must beat the incumbent to be offered
# Arrays of boxes are cut to about these sizes: large enough for NumPy, small enough for memory.
BATCH_NUMBERS, CORNER_NUMBERS, PRICED_RANGES = 1_500_000, 1_000_000, 3000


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


def branch_and_bound(incumbent: CountsIncumbent) -> None:
    """Split the most promising boxes until none could hold a better design."""
    model, size = incumbent.model, incumbent.model.size
    unchosen = np.zeros((1, size))
    incumbent.record_bound(_count_bound(model, unchosen)[0])
    incumbent.improve_counts()
    batch = int(np.clip(BATCH_NUMBERS // (10 * size + len(model.structure)), 16, 4000))
    bounds, axis, guess = np.array([incumbent.bound]), np.zeros(1, int), first_guess(incumbent)
    boxes = Boxes(unchosen, low=unchosen, high=unchosen, bound=bounds, axis=axis, guess=guess)
    if size >= LARGE_NETWORK:
        boxes = _priced(incumbent, boxes, rounds=FIRST_ROUNDS)
        incumbent.record_bound(boxes.bound[0])
        _dive(incumbent, boxes, batch)
    closed_bound = np.inf
    close_calls: dict[bytes, tuple[float, Array, Array]] = {}

    while len(boxes.bound):
        incumbent.check_clock()
        if 4 * boxes.low.size > MOST_NUMBERS:
            raise OutOfRoom
        # Sorting a large pool is slow, so several batches are taken from it at a time.
        share = min(len(boxes.bound), batch * (1 + len(boxes.bound) // (20 * batch)))
        order = np.argpartition(boxes.bound, share - 1)
        groups = [boxes.take(order[share:])]
        for start in range(0, share, batch):
            parents = boxes.take(order[start : min(start + batch, share)])
            undecided = (parents.counts == 0).any(1)
            groups += _choose_next_count(incumbent, parents.take(undecided), batch)
            groups.append(_bounded(incumbent, _halves(parents.take(~undecided))))
            incumbent.check_clock()
        boxes = _stack(*groups)

        # A box with counts still to choose stays open while it could hold a tie.
        undecided = (boxes.counts == 0).any(1)
        seeking_ties = undecided & (len(close_calls) < 10 * MOST_TIES)
        done = boxes.bound >= np.where(seeking_ties, incumbent.tie_level, incumbent.good_enough)
        closed_bound = min(closed_bound, boxes.bound[done].min(initial=np.inf))
        for i in np.flatnonzero(done & ~undecided & (boxes.bound <= incumbent.tie_level)):
            key, middle = boxes.counts[i].tobytes(), (boxes.low[i] + boxes.high[i]) / 2
            if key not in close_calls or boxes.bound[i] < close_calls[key][0]:
                close_calls[key] = boxes.bound[i], boxes.counts[i].copy(), middle
        boxes = boxes.take(~done)
        incumbent.record_bound(min(closed_bound, boxes.bound.min(initial=np.inf)))

    for bound, n, cost in sorted(close_calls.values(), key=lambda call: call[0])[: 3 * MOST_TIES]:
        if bound <= incumbent.tie_level:
            incumbent.check_clock()
            incumbent.offer(n, spend_budget(model, n, cost))


def _dive(incumbent: CountsIncumbent, boxes: Boxes, batch: int) -> None:
    """Follow a few promising boxes down to whole designs, so that the rest can be cut early."""
    size = incumbent.model.size
    for _ in range(size):
        best = boxes.take(np.argsort(boxes.bound)[: 2 + PRICED_RANGES // size**2])
        boxes = _stack(*_choose_next_count(incumbent, best, batch))


def _open_counts(model: Formulas, counts: Array) -> Iterator[tuple[Array, Array, Array]]:
    """Yield each count, with the range of cost it could have if its subsystem came first.

    The range is empty where the count does not fit.
    """
    n = np.maximum(counts, 1)
    spare = model.limits - model.used(n, model.r_min)
    volume, money, weight = spare.T[:, :, None] + SLACK * model.limits[:, None, None]
    volume, weight = volume + model.volume(n), weight + model.weight(n)
    money = np.maximum(money, 0) + model.cost(n, model.r_min)
    for count in range(1, int(model.n_max.max()) + 1):
        option = np.full(n.shape[1], float(count))
        least, most = model.cost_range(option)
        fits = (model.volume(option) <= volume) & (model.weight(option) <= weight)
        fits &= (count <= model.n_max) & ((counts == 0) | (counts == count))
        yield option, least, np.where(fits, np.minimum(money, most), 0)


def _count_bound(model: Formulas, counts: Array) -> Array:
    """Bound Q by giving every subsystem at once the best it could have."""
    best = np.ones(counts.shape)
    for n, low, high in _open_counts(model, counts):
        q = model.failure_and_gain(n, np.maximum(low, high))[0]
        best = np.where(low <= high, np.minimum(best, q), best)
    return model.structure.unreliability(best.T)


def _priced(incumbent: CountsIncumbent, boxes: Boxes, rounds: int = 8) -> Boxes:
    """Raise a large network's bounds, in place. All boxes have every count chosen, or none has."""
    model, size = incumbent.model, incumbent.model.size
    if size < LARGE_NETWORK:
        return boxes
    alive = np.flatnonzero(boxes.bound <= incumbent.tie_level)
    for rows in _pieces(alive, 1 + PRICED_RANGES // size):
        piece = boxes.take(rows)
        if piece.counts.all():
            ranges: list[tuple[Array, ...]] = [(piece.counts, piece.low, piece.high)]
            piece.guess[:, [0, 2]] = 0  # volume and weight are known to fit
        else:
            ranges = [np.broadcast_arrays(*each) for each in _open_counts(model, piece.counts)]
        options = list_open_counts(model, *np.swapaxes(ranges, 0, 1))
        found, boxes.guess[rows] = priced_bound(incumbent, options, piece.guess, rounds)
        boxes.bound[rows] = np.maximum(piece.bound, found)
    return boxes


def _choose_next_count(incumbent: CountsIncumbent, parents: Boxes, batch: int) -> list[Boxes]:
    """Make one child for each count that the first undecided subsystem can have."""
    model = incumbent.model
    if not len(parents.bound):
        return [parents]
    position = (parents.counts == 0).argmax(1)
    most = model.n_max[position]
    rows, counts = np.nonzero(np.arange(1, most.max() + 1) <= most[:, None])
    children = parents.take(rows)
    children.counts[np.arange(len(rows)), position[rows]] = counts + 1
    used = model.used(np.maximum(children.counts, 1), model.r_min)
    children = children.take((used <= model.limits).all(1))
    np.maximum(children.bound, _count_bound(model, children.counts), out=children.bound)
    children = children.take(children.bound <= incumbent.tie_level)

    complete = np.flatnonzero((children.counts > 0).all(1))
    children.low[complete], children.high[complete] = model.cost_range(children.counts[complete])
    pieces = _pieces(complete, 2 * batch)
    undecided = _priced(incumbent, children.take((children.counts == 0).any(1)))
    return [undecided, *(_bounded(incumbent, children.take(piece)) for piece in pieces)]


def _halves(boxes: Boxes) -> Boxes:
    rows = np.arange(len(boxes.bound))
    low, high = boxes.low[rows, boxes.axis], boxes.high[rows, boxes.axis]
    cut = np.sqrt(high * np.maximum(low, high / 6))
    lower, upper = boxes.take(rows), boxes.take(rows)
    lower.high[rows, boxes.axis] = upper.low[rows, boxes.axis] = cut
    return _stack(lower, upper)


def _bounded(incumbent: CountsIncumbent, boxes: Boxes) -> Boxes:
    """Shrink each box to what the budget allows, bound it, and try the design at its middle."""
    model, structure = incumbent.model, incumbent.model.structure
    n, low, high = boxes.counts, boxes.low, boxes.high
    # More money never hurts, so a best design spends all it can.
    spend = np.minimum(model.budget, model.cost(n, model.r_max).sum(1, keepdims=True))
    rounding = ROUNDING * model.budget
    high = np.minimum(high, low + (model.budget + rounding - low.sum(1, keepdims=True)))
    low = np.maximum(low, high - (high.sum(1, keepdims=True) - spend + rounding))
    boxes = boxes._replace(low=low, high=high).take((low <= high).all(1))
    n, low, high = boxes.counts, boxes.low, boxes.high
    if not len(n):
        return boxes

    width = high - low
    spare = model.budget - low.sum(1, keepdims=True)
    middle = low + width * np.clip(spare / (width.sum(1, keepdims=True) + TINY), 0, 1)
    costs = np.array([low, middle, high])
    q, gain = model.failure_and_gain(n, costs)
    q_low, q_middle, q_high = q
    values = structure.unreliability(q_middle.T)
    if values.min() < incumbent.unreliability * (
        1 - min(WORTH_POLISHING, incumbent.tolerance / 20)
    ):
        incumbent.offer(n[values.argmin()], middle[values.argmin()])

    bound = np.maximum(boxes.bound, structure.unreliability(q_high.T))

    # The bound's error from one subsystem is about its effect on Q times its relative change.
    change = q_low - q_high
    error = np.transpose(structure.importance(q_middle.T)) * change * change / (q_low + TINY)
    boxes = _priced(incumbent, boxes._replace(bound=bound, axis=error.argmax(1)))

    if (size := n.shape[1]) <= MOST_CORNER_AXES:
        alive = np.flatnonzero(boxes.bound <= incumbent.tie_level)
        for rows in _pieces(alive, 1 + CORNER_NUMBERS // (2**size + len(structure))):
            incumbent.check_clock()
            corners = corner_bound(model, n[rows], costs[:, rows], q[:, rows], gain[:, rows])
            boxes.bound[rows] = np.maximum(boxes.bound[rows], corners)
    return boxes


def _pieces(rows: Array, most: int) -> Iterator[Array]:
    return (rows[i : i + most] for i in range(0, len(rows), most))
