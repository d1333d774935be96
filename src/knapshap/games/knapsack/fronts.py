"""Kernels for Theorem 2's states: Pareto fronts, pruned by what the agents still to come could do.

A front is a run of words (room, value, room, value, ...) with room rising and value falling. Each point is a way to
pack the agents seen so far: the budget it leaves, and its value less that of the best, so the first value is 0.

Tables about the agents from some layer on have a row per layer and a column per cell of 2^shift units of cost.
Costs are rounded down to cells, so whatever fits in truth fits in the table, and its values are upper bounds.
"""

import numpy as np

from ...engine.arrays import Ints
from ...engine.compiling import kernel, subkernel
from ...engine.searching import last_within
from .later_sums import FIRST_CELL, FLOOR, PLACE, SHIFT, TOP

BEST, SHED_FIRST, SHED_LAST, OVERFLOW = range(4)
COLUMNS = 4
"""The last axis of `tables`.

BEST: the most value that fits in this room.
SHED_FIRST, SHED_LAST: the most value lost by taking agents out of a selection, the earliest or the latest in the
order first, until more than this much room is free.
OVERFLOW: the first layer by which all agents from this one on, together, may overflow this room.
"""


@kernel
def look_ahead(costs: Ints, values: Ints, shift: int, most: int, tables: Ints) -> None:
    """Fill in the tables, from a last row of zeros upwards.

    No true selection is worth more than `most`. Entries stop there, since many more agents can fit in the table.
    """
    for cell in range(tables.shape[1]):
        tables[-1, cell, OVERFLOW] = len(costs)
    for layer in range(len(costs) - 1, -1, -1):
        cost, value = costs[layer] >> shift, values[layer]
        later, row = tables[layer + 1], tables[layer]
        for cell in range(len(row)):
            fits = cell >= cost
            row[cell, BEST] = min(max(later[cell, BEST], later[cell - cost, BEST] + value if fits else 0), most)
            shed = value + (later[cell - cost, SHED_FIRST] if fits else 0)
            row[cell, SHED_FIRST] = min(max(later[cell, SHED_FIRST], shed), most)
            row[cell, SHED_LAST] = min(max(later[cell, SHED_LAST], value + later[cell, BEST]), most)
            left = cell - ((costs[layer] - 1) >> shift) - 1  # here the cost is rounded up, which is the safe side
            row[cell, OVERFLOW] = later[left, OVERFLOW] if left >= 0 else layer


@kernel
def expand_fronts(
    words: Ints,
    starts: Ints,
    cost: int,
    value: int,
    later: int,
    shift: int,
    tables: Ints,
    row: int,
    listing: Ints,
    sums: Ints,
    cells: Ints,
    space: Ints,
    out: Ints,
    out_starts: Ints,
    gains: Ints,
) -> None:
    """Each front without and with the agent, reduced so that fronts with equal futures tend to be equal.

    The agents from layer `later` on are still to come. `tables` is flat, with `row` entries a layer, and `LaterSums`
    describes the next three arrays. `space` has two rows as long as the fronts. Unsigned positions spare Numba's test
    for negative ones.
    """
    unsigned, best_at, overflow_at = np.uint64, np.uint64(later * row + BEST), np.uint64(later * row + OVERFLOW)
    one, two, columns, end = unsigned(1), unsigned(2), unsigned(COLUMNS), unsigned(0)
    stay, moved, offset = space[0], space[1], starts[0]
    for taken in range(2):
        _spend(words, offset, taken * cost, taken * value, listing[later], sums, cells, space[taken])
    out_starts[0] = 0
    for child in range(2 * len(gains)):
        source, first, stop = stay, unsigned(starts[child >> 1] - offset), unsigned(starts[(child >> 1) + 1] - offset)
        if child & 1:  # its points are merged into the free end of `out`, and pruned from there
            source, merged = out, end + two * (stop - first)
            first, stop = _merge(stay, moved, first, stop, out, merged), merged
        best = gains[child >> 1] = source[first + one]

        # A point goes when a rival with no more room always ends at least as well: whatever selection fills the
        # point's room, the rival can take it too after shedding some agents. If the latest are shed first, none is
        # touched before the layer at which all later agents together overflow the rival's room. The rival is the
        # point before, and for the last points also the best one.
        kept, rival_room, rival_worth = end, source[first], 0
        out[end], out[end + one] = rival_room, 0
        first, end = first + two, end + two
        shed_at = best_shed_at = unsigned(
            SHED_LAST + row * tables[overflow_at + columns * unsigned(rival_room >> shift)]
        )
        while first < stop:
            room, worth = source[first], source[first + one] - best
            cell, gap = columns * unsigned(room >> shift), columns * unsigned(max(room - rival_room - 1, 0) >> shift)
            margin = worth + min(tables[best_at + cell], tables[shed_at + gap] - rival_worth)
            out[end], out[end + one] = room, worth
            first, end = first + two, end + two * unsigned(min(margin, room - rival_room) > 0)
            rival_room, rival_worth = room, worth if room > rival_room else rival_worth
            shed_at = unsigned(SHED_LAST + row * tables[overflow_at + cell])
        while end > kept + two:
            gap = columns * unsigned((out[end - two] - out[kept] - 1) >> shift)
            if out[end - one] + tables[best_shed_at + gap] > 0:
                break
            end -= two
        out_starts[child + 1] = end


@subkernel
def _spend(words: Ints, first: int, cost: int, value: int, listed: Ints, sums: Ints, cells: Ints, out: Ints) -> None:
    """Every point with the agent added, and without the room that no later selection can use. −1 is too little."""
    unsigned, top, shift, first_cell = np.uint64, listed[TOP], listed[SHIFT], listed[FIRST_CELL]
    floors, places = cells[FLOOR], cells[PLACE]
    for point in range(len(out) >> 1):
        left = words[unsigned(first + 2 * point)] - cost
        room = min(max(left, 0), top)
        if first_cell:
            cell = unsigned(first_cell + (room >> shift))
            if floors[cell] >= 0:
                room = floors[cell]
            else:
                low, high = places[cell], places[cell + unsigned(1)]
                room = sums[unsigned(last_within(sums, low, high - low + 1, room))]
        out[2 * point] = room if left >= 0 else -1
        out[2 * point + 1] = words[unsigned(first + 2 * point + 1)] + value


@subkernel
def _merge(stay: Ints, moved: Ints, first: np.uint64, stop: np.uint64, out: Ints, end: np.uint64) -> np.uint64:
    """Write the front of two runs of points so that it ends at out[end], and return its start.

    Positions stand just past their points. Of two points with the same room, both may be kept.
    """
    one, two = np.uint64(1), np.uint64(2)
    without = taking = stop
    best = stay[stop - one] - 1
    while without > first:  # no moved point has more room than it had before, so `taking` is never ahead
        if moved[taking - two] > stay[without - two]:
            room, worth, taking = moved[taking - two], moved[taking - one], taking - two
        else:
            room, worth, without = stay[without - two], stay[without - one], without - two
        out[end - two], out[end - one] = room, worth
        end, best = end - two * np.uint64(worth > best), max(worth, best)
    while taking > first and moved[taking - two] >= 0:
        out[end - two], out[end - one] = moved[taking - two], moved[taking - one]
        end, best = end - two * np.uint64(moved[taking - one] > best), max(moved[taking - one], best)
        taking -= two
    return end
