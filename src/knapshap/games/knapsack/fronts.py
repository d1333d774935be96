"""Kernels for Theorem 2's states: Pareto fronts, pruned by what the agents still to come could do.

A front is a run of words (room, value, room, value, ...) with room rising and value falling. Each point is a way to
pack the agents seen so far: the budget it leaves, and its value less that of the best, so the first value is 0.

Tables about the agents from some layer on have a row per layer and a column per cell of 2^shift units of cost.
Costs are rounded down to cells, so whatever fits in truth fits in the table, and its values are upper bounds.
"""

import numpy as np

from ...engine.arrays import Ints
from ...engine.compiling import kernel

BEST, SHED_FIRST, SHED_LAST, OVERFLOW, SUMS_BELOW = range(5)
COLUMNS = 5
"""The last axis of `tables`.

BEST: the most value that fits in this room.
SHED_FIRST, SHED_LAST: the most value lost by taking agents out of a selection, the earliest or the latest in the
order first, until more than this much room is free.
OVERFLOW: the first layer by which all agents from this one on, together, may overflow this room.
SUMS_BELOW: where in `sums` the subset sums of this cell begin.
"""


@kernel
def look_ahead(costs: Ints, values: Ints, shift: int, tables: Ints) -> None:
    """Fill in all but SUMS_BELOW, from a last row of zeros upwards."""
    for cell in range(tables.shape[1]):
        tables[-1, cell, OVERFLOW] = len(costs)
    for layer in range(len(costs) - 1, -1, -1):
        cost, value = costs[layer] >> shift, values[layer]
        later, row = tables[layer + 1], tables[layer]
        for cell in range(len(row)):
            fits = cell >= cost
            row[cell, BEST] = max(later[cell, BEST], later[cell - cost, BEST] + value if fits else 0)
            shed = value + (later[cell - cost, SHED_FIRST] if fits else 0)
            row[cell, SHED_FIRST] = max(later[cell, SHED_FIRST], shed)
            row[cell, SHED_LAST] = max(later[cell, SHED_LAST], value + later[cell, BEST])
            left = cell - ((costs[layer] - 1) >> shift) - 1  # here the cost is rounded up, which is the safe side
            row[cell, OVERFLOW] = later[left, OVERFLOW] if left >= 0 else layer


@kernel
def list_sums(costs: Ints, budget: int, shift: int, most: int, tables: Ints, sums: Ints) -> int:
    """List the subset sums up to the budget of the agents from each layer on, last layer first.

    Stops before a layer that may have over `most` of them or overrun `sums`, and returns the first layer listed.
    """
    first, end = 0, 1
    sums[0] = 0
    for layer in range(len(costs), -1, -1):
        at = first
        for cell in range(tables.shape[1]):
            while at < end and sums[at] >> shift < cell:
                at += 1
            tables[layer, cell, SUMS_BELOW] = at
        if layer == 0 or end - first > most or end + 2 * (end - first) > len(sums):
            return layer
        cost = costs[layer - 1]
        without = with_agent = first
        out = end
        while with_agent < end:
            total = sums[with_agent] + cost
            if without < end and sums[without] <= total:
                with_agent += sums[without] == total
                total = sums[without]
                without += 1
            else:
                with_agent += 1
            if total > budget:
                break
            sums[out] = total
            out += 1
        first, end = end, out
    return 0


@kernel
def expand_fronts(
    words: Ints,
    starts: Ints,
    cost: int,
    value: int,
    later: int,
    usable: int,
    shift: int,
    tables: Ints,
    sums: Ints,
    sums_from: int,
    out: Ints,
    out_starts: Ints,
    gains: Ints,
) -> None:
    """Each front without and with the agent, reduced so that fronts with equal futures tend to be equal.

    The agents from layer `later` on are still to come, and can fill at most `usable`. Positions are unsigned, which
    spares Numba's test for negative ones.
    """
    unsigned, ahead = np.uint64, tables[later]
    one, two, end = unsigned(1), unsigned(2), unsigned(0)
    out_starts[0] = 0
    for child in range(2 * len(gains)):
        without, stop = unsigned(starts[child >> 1]), unsigned(starts[(child >> 1) + 1])
        taking = without if child & 1 else stop
        while taking < stop and words[taking] < cost:
            taking += two

        # Merge the points without and with the agent. Room that no later selection can use is rounded away.
        first = end
        while without < stop or taking < stop:
            if taking == stop or (without < stop and words[without] <= words[taking] - cost):
                room, worth = words[without], words[without + one]
                without += two
            else:
                room, worth = words[taking] - cost, words[taking + one] + value
                taking += two
            while end > first and out[end - one] <= worth:
                end -= two
            if later < sums_from:
                room = min(room, usable)
            else:
                low = ahead[unsigned(room >> shift), SUMS_BELOW] - 1
                high = ahead[unsigned(room >> shift) + one, SUMS_BELOW]
                while high - low > 1:
                    middle = (low + high) >> 1
                    low, high = (middle, high) if sums[unsigned(middle)] <= room else (low, middle)
                room = sums[unsigned(low)]
            if end == first or out[end - two] != room:
                out[end], out[end + one] = room, worth
                end += two

        # Drop a point when a kept one with less room always ends at least as well. Whatever selection fills the
        # point's room, the kept one can take it too after shedding some agents. If the latest are shed first, none
        # is touched before the layer at which all later agents together overflow the kept room.
        merged, best = end, out[first + one]
        gains[child >> 1] = best
        out[first + one] = 0
        point = end = first + two
        while point < merged:
            room, worth = out[point], out[point + one] - best
            point += two
            needed = worth + ahead[unsigned(room >> shift), BEST] > 0
            for kept in (end - two, first):
                gap, overflow = unsigned((room - out[kept] - 1) >> shift), ahead[unsigned(out[kept] >> shift), OVERFLOW]
                needed &= (
                    worth + min(ahead[gap, SHED_FIRST], tables[unsigned(overflow), gap, SHED_LAST]) > out[kept + one]
                )
            out[end], out[end + one] = room, worth
            end += two * unsigned(needed)
        out_starts[child + 1] = end
