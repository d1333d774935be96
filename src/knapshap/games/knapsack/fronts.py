"""Kernels for Theorem 2's states: Pareto fronts, pruned by what the agents still to come could do.

A front is a sequence (room, value, room, value, ...) with room rising and value falling. Each point is a way to pack
the agents seen so far: the budget it leaves, and its value less that of the best, so the first value is 0.

Positions in arrays are unsigned, which spares Numba's test for negative ones.
"""

import numpy as np

from ...engine.arrays import Ints
from ...engine.compiler.kernels import kernel, subkernel
from ...engine.compiler.searching import last_within
from ...engine.diagrams.decomposition import Expansion, States
from .bounds import BEST, COLUMNS, OVERFLOW, SHED_LAST, SuffixBounds
from .pareto import merge_fronts
from .rooms import FIRST_BUCKET, FLOOR, PLACE, SHIFT, TOP, RoomIndex

Item = tuple[int, int, int]
"""The cost and the value of a layer's agent, and the first layer that is still to come after it."""


@kernel
def expand_fronts(
    fronts: States, item: Item, bounds: SuffixBounds, rooms: RoomIndex, scratch: Ints, expansion: Expansion
) -> None:
    """Write each front without and with the item to `expansion`, reduced so that equal futures tend to look equal.

    `scratch` has two rows, each with as many entries as the fronts, and is overwritten.
    """
    (tables, row, shift), ((out, out_starts), gains), starts = bounds, expansion, fronts.starts
    (cost, value, later), unsigned = item, np.uint64
    best_at, overflow_at = unsigned(later * row + BEST), unsigned(later * row + OVERFLOW)
    one, two, columns, end = unsigned(1), unsigned(2), unsigned(COLUMNS), unsigned(0)
    stay, moved, offset = scratch[0], scratch[1], starts[0]
    for taken in range(2):
        _spend(fronts, taken * cost, taken * value, rooms, later, scratch[taken])
    out_starts[0] = 0
    for child in range(2 * len(gains)):
        source, first, stop = stay, unsigned(starts[child >> 1] - offset), unsigned(starts[(child >> 1) + 1] - offset)
        if child & 1:  # The take child is merged into the free end of `out`, and pruned from there.
            source, merged = out, end + two * (stop - first)
            first, stop = merge_fronts(stay, moved, first, stop, out, merged), merged
        best = gains[child >> 1] = source[first + one]

        # A rival with no more room dominates a point if it always ends at least as well: whatever later selection
        # fills the point's room, the rival can take it too after shedding some agents. If the latest are shed first,
        # none is touched before the layer at which all later agents together overflow the rival's room. Each point
        # is tested against the point before it, and the last points also against the best one.
        kept, rival_room, rival_value = end, source[first], 0
        out[end], out[end + one] = rival_room, 0
        first, end = first + two, end + two
        shed_at = best_shed_at = unsigned(
            SHED_LAST + row * tables[overflow_at + columns * unsigned(rival_room >> shift)]
        )
        while first < stop:
            room, point_value = source[first], source[first + one] - best
            bucket, gap = columns * unsigned(room >> shift), columns * unsigned(max(room - rival_room - 1, 0) >> shift)
            margin = point_value + min(tables[best_at + bucket], tables[shed_at + gap] - rival_value)
            out[end], out[end + one] = room, point_value
            first, end = first + two, end + two * unsigned(min(margin, room - rival_room) > 0)
            rival_room, rival_value = room, point_value if room > rival_room else rival_value
            shed_at = unsigned(SHED_LAST + row * tables[overflow_at + bucket])
        while end > kept + two:
            gap = columns * unsigned((out[end - two] - out[kept] - 1) >> shift)
            if out[end - one] + tables[best_shed_at + gap] > 0:
                break
            end -= two
        out_starts[child + 1] = end


@subkernel
def _spend(fronts: States, cost: int, value: int, rooms: RoomIndex, later: int, out: Ints) -> None:
    """Write every point to `out` with this cost spent and value gained, and its room rounded down.

    A point that has too little room for the cost gets a room of −1.
    """
    unsigned, entries, first, sums = np.uint64, fronts.entries, fronts.starts[0], rooms.sums
    top, shift, first_bucket = rooms.layers[later, TOP], rooms.layers[later, SHIFT], rooms.layers[later, FIRST_BUCKET]
    floors, places = rooms.buckets[FLOOR], rooms.buckets[PLACE]
    for point in range(len(out) >> 1):
        left = entries[unsigned(first + 2 * point)] - cost
        room = min(max(left, 0), top)
        if first_bucket:
            bucket = unsigned(first_bucket + (room >> shift))
            if floors[bucket] >= 0:
                room = floors[bucket]
            else:
                low, high = places[bucket], places[bucket + unsigned(1)]
                room = sums[unsigned(last_within(sums, low, high - low + 1, room))]
        out[2 * point] = room if left >= 0 else -1
        out[2 * point + 1] = entries[unsigned(first + 2 * point + 1)] + value
