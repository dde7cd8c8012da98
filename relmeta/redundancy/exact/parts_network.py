"""Parts in any network: branch and bound over a range of options for each subsystem.

Options run from the least reliable to the most. A *box* is a low and a high option for each
subsystem, and thousands of boxes are handled at once, one a column.
"""

import numpy as np

from ..._common import Array, quietly
from ..system import TINY
from .parts_incumbent import OptionTable, PartsIncumbent

BINS = 2048  # the resolution of the table of what can be afforded
BATCH_NUMBERS = 2_000_000  # in a batch of boxes: enough for NumPy to be quick, and little memory
SUM_MARGIN = 1e-12  # the share by which a weighted sum's limit is widened, against rounding
Q_ROUNDING, SLOPE_ROUNDING = 1e-15, 1e-9  # the shares that Q and an importance may be out by


class Budgets:
    """The resources, and some weighted sums of them, which rule out more than each does alone."""

    def __init__(self, table: OptionTable) -> None:
        count = len(table.limits)
        shares = np.eye(count)
        blends = [np.ones(count), *(1 + 2 * shares)] if count > 1 else []
        weights = np.vstack([shares, *(blend / np.maximum(table.limits, 1) for blend in blends)])
        # Whole numbers add up exactly. The sums do not, and get a margin.
        self.limits = weights @ table.limits
        self.limits[count:] *= 1 + SUM_MARGIN
        uses = weights @ table.uses.T

        # Level k holds the least use among 2ᵏ options in a row; two such spans cover any range.
        levels = [uses]
        while 2 ** len(levels) <= np.max(table.lasts - table.firsts) + 1:
            half = 2 ** (len(levels) - 1)
            levels.append(np.minimum(levels[-1], np.roll(levels[-1], -half, axis=1)))
        self.least_in_span, self.options = np.hstack(levels), uses.shape[1]

        self.bins_per_unit = BINS / np.maximum(self.limits, TINY)
        self.best_affordable = np.empty((len(uses), len(table.firsts), BINS + 2), dtype=np.int32)
        for budget, i in np.ndindex(self.best_affordable.shape[:2]):
            own = uses[budget, table.firsts[i] : table.lasts[i] + 1]
            least_from_here = np.minimum.accumulate(own[::-1])[::-1]
            amounts = np.arange(1, BINS + 3) / self.bins_per_unit[budget]
            found = np.searchsorted(least_from_here, amounts, "right")
            self.best_affordable[budget, i] = table.firsts[i] + found - 1

    def lower_tops(self, low: Array, high: Array) -> tuple[Array, Array]:
        """Return the tops that the slack allows, and which boxes fit at all."""
        level = np.frexp(high - low + 1)[1] - 1
        first, second = level * self.options + low, level * self.options + high + 1 - (1 << level)
        rows, fits = (BINS + 2) * np.arange(len(low))[:, None], np.ones(low.shape[1], bool)
        for budget, spans in enumerate(self.least_in_span):
            least = np.minimum(spans.take(first), spans.take(second))
            slack = self.limits[budget] - least.sum(0)
            fits &= slack >= 0
            least += slack
            least *= self.bins_per_unit[budget]
            bins = np.clip(least, 0, BINS, out=least).astype(np.intp)
            high = np.minimum(high, self.best_affordable[budget].take(bins + rows))
        return high, fits & (low <= high).all(0)


@quietly
def solve_parts_network(incumbent: PartsIncumbent) -> None:
    """Go depth first, so that memory stays small and good designs come early."""
    table = incumbent.table
    budgets, size = Budgets(table), len(table.firsts)
    batch = int(np.clip(BATCH_NUMBERS // (20 * size + len(table.structure)), 16, 4000))
    stack = [(table.firsts[:, None], table.lasts[:, None], np.zeros(1))]
    while stack:
        low, high, bounds = stack.pop()
        while stack and len(bounds) < batch / 2:
            pairs = zip(stack.pop(), (low, high, bounds), strict=True)
            low, high, bounds = (np.concatenate(pair, -1) for pair in pairs)
        low, high, bounds, importance = _narrowed(incumbent, budgets, low, high)
        low, high, bounds = _halves(table, low, high, bounds, importance)
        order = np.argsort(-bounds)  # the most promising go on top
        for piece in np.array_split(order, -(-len(order) // batch)) if len(order) else ():
            stack.append((low[:, piece], high[:, piece], bounds[piece]))
        incumbent.record_bound(min([incumbent.worth_finding, *(entry[2].min() for entry in stack)]))
        if stack:
            incumbent.check_clock()


def _narrowed(
    incumbent: PartsIncumbent, budgets: Budgets, low: Array, high: Array
) -> tuple[Array, Array, Array, Array]:
    """Squeeze each box from both sides, and drop those with no room for a better design."""
    table = incumbent.table
    for _ in range(2):
        high, fits = budgets.lower_tops(low, high)
        low, high = low[:, fits], high[:, fits]
        tops = table.failures[high]
        # Q only rises as a subsystem gets worse, so Q at the tops is a bound.
        bounds, importance = table.structure.with_importance(tops)
        spent = np.array([uses.take(high).sum(0) for uses in table.uses.T])
        affordable = (spent <= table.limits[:, None]).all(0)
        if affordable.any():
            incumbent.offer(high[:, np.where(affordable, bounds, np.inf).argmin()])

        # Q is linear in each subsystem's q, which says how much worse than its top that may be.
        room = incumbent.worth_finding - bounds
        slope = np.maximum(importance * (1 - SLOPE_ROUNDING) - Q_ROUNDING * bounds, 0)
        worst = tops + (room + Q_ROUNDING * bounds) / slope
        for i, options in enumerate(table.options):
            too_poor = np.searchsorted(-options.failures, -np.nan_to_num(worst[i], nan=1))
            low[i] = np.maximum(low[i], table.firsts[i] + too_poor)
        open_ = (room > 0) & ~affordable & (low <= high).all(0)
        low, high, bounds, importance = _columns(open_, low, high, bounds, importance)
    return low, high, bounds, importance


def _halves(
    table: OptionTable, low: Array, high: Array, bounds: Array, importance: Array
) -> tuple[Array, Array, Array]:
    """Split the range that matters most to Q, at its geometric middle."""
    splittable = (low < high).any(0)  # a single design that is still here is over a limit
    low, high, bounds, importance = _columns(splittable, low, high, bounds, importance)
    spread = importance * (table.failures[low] - table.failures[high])
    place = np.where(low < high, spread, -1).argmax(0), np.arange(len(bounds))
    middle = np.sqrt(table.failures[low[place]] * table.failures[high[place]])
    cut = np.zeros(len(bounds), int)
    for i, options in enumerate(table.options):
        own = place[0] == i
        cut[own] = table.firsts[i] + np.searchsorted(-options.failures, -middle[own])
    cut = np.clip(cut, low[place] + 1, high[place])
    upper_low, lower_high = low.copy(), high.copy()
    upper_low[place], lower_high[place] = cut, cut - 1
    loss = importance[place] * (table.failures[cut - 1] - table.failures[high[place]])
    lows, highs = np.hstack([upper_low, low]), np.hstack([high, lower_high])
    return lows, highs, np.append(bounds, bounds + loss)


def _columns(chosen: Array | np.bool_, *arrays: Array) -> list[Array]:
    return [array[..., chosen] for array in arrays]
