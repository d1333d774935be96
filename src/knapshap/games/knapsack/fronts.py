"""Kernels for Theorem 2's states: Pareto fronts, pruned by what the agents still to come could do.

A front is a run of words (room, value, room, value, ...) with room rising and value falling. Each point is a way to
pack the agents seen so far: the budget it leaves, and its value less that of the best, so the first value is 0.

Tables about the agents from some layer on have a row per layer and a column per cell of 2^shift units of cost.
Costs are rounded down to cells, so whatever fits in truth fits in the table, and its values are upper bounds.
"""

from ...engine.arrays import Ints
from ...engine.compiling import kernel

BEST, SHED_FIRST, SHED_LAST, SUMS_BELOW = range(4)
"""The last axis of `tables`.

BEST: the most value that fits in this room.
SHED_FIRST, SHED_LAST: the most value lost by taking agents out of a selection, the earliest or the latest in the
order first, until more than this much room is free.
SUMS_BELOW: where in `sums` the subset sums of this cell begin.
"""


@kernel
def look_ahead(costs: Ints, values: Ints, shift: int, tables: Ints) -> None:
    """Fill in the value bounds, from a last row of zeros upwards."""
    for layer in range(len(costs) - 1, -1, -1):
        cost, value = costs[layer] >> shift, values[layer]
        later, row = tables[layer + 1], tables[layer]
        for cell in range(len(row)):
            fits = cell >= cost
            row[cell, BEST] = max(later[cell, BEST], later[cell - cost, BEST] + value if fits else 0)
            shed = value + (later[cell - cost, SHED_FIRST] if fits else 0)
            row[cell, SHED_FIRST] = max(later[cell, SHED_FIRST], shed)
            row[cell, SHED_LAST] = max(later[cell, SHED_LAST], value + later[cell, BEST])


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
    layer: int,
    cost: int,
    value: int,
    usable: int,
    spent: Ints,
    coarse: int,
    shift: int,
    tables: Ints,
    sums: Ints,
    sums_from: int,
    out: Ints,
    out_starts: Ints,
    gains: Ints,
) -> None:
    """Each front without and with the layer's agent, reduced so that fronts with equal futures tend to be equal.

    `usable` is the most room that the later agents can fill. `spent[k]` is the total cost of the agents before
    layer k, each rounded up to units of 2^coarse so that the total cannot wrap.
    """
    later = layer + 1
    end = out_starts[0] = 0
    for child in range(2 * len(gains)):
        without, stop = starts[child >> 1], starts[(child >> 1) + 1]
        taking = without if child & 1 else stop
        while taking < stop and words[taking] < cost:
            taking += 2

        # Merge the points without and with the agent. Room that no later selection can use is rounded away.
        first = end
        while without < stop or taking < stop:
            if taking == stop or (without < stop and words[without] <= words[taking] - cost):
                room, worth = words[without], words[without + 1]
                without += 2
            else:
                room, worth = words[taking] - cost, words[taking + 1] + value
                taking += 2
            if later >= sums_from:
                low, high = tables[later, room >> shift, SUMS_BELOW] - 1, tables[later, (room >> shift) + 1, SUMS_BELOW]
                while high - low > 1:
                    middle = (low + high) >> 1
                    low, high = (middle, high) if sums[middle] <= room else (low, middle)
                room = sums[low]
            else:
                room = min(room, usable)
            while end > first and out[end - 1] <= worth:
                end -= 2
            if end == first or out[end - 2] != room:
                out[end], out[end + 1] = room, worth
                end += 2

        # Drop a point when a kept one with less room always ends at least as well. Whatever selection fills the
        # point's room, the kept one can take it too after shedding some agents. If the latest are shed first, none
        # is touched before `overflow`, the first layer by which all later agents together overflow the kept room.
        merged, best = end, out[first + 1]
        gains[child >> 1] = best
        out[first + 1] = 0
        end = first + 2
        overflow = first_overflow = later
        for point in range(first + 2, merged, 2):
            room, worth = out[point], out[point + 1] - best
            if worth + tables[later, room >> shift, BEST] <= 0:
                continue
            beyond = len(spent) - 1
            while overflow < beyond:
                middle = (overflow + beyond) >> 1
                if spent[middle + 1] - spent[later] <= out[end - 2] >> coarse:
                    overflow = middle + 1
                else:
                    beyond = middle
            gap = (room - out[end - 2] - 1) >> shift
            if worth + min(tables[later, gap, SHED_FIRST], tables[overflow, gap, SHED_LAST]) <= out[end - 1]:
                continue
            if end == first + 2:
                first_overflow = overflow
            gap = (room - out[first] - 1) >> shift
            if worth + min(tables[later, gap, SHED_FIRST], tables[first_overflow, gap, SHED_LAST]) > 0:
                out[end], out[end + 1] = room, worth
                end += 2
        out_starts[child + 1] = end
