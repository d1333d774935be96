"""Rounds the room left in a budget down to the largest total cost that the later agents can reach within it.

A binary search for every point of every front would be too slow. So each layer's subset sums get an index, with a
bucket for each 2^shift units of room. Most buckets hold no sum, and then give the answer at once.
"""

from typing import Any, NamedTuple

import numpy as np

from ...engine.arrays import Ints
from ...engine.compiler.kernels import for_dtype, kernel
from ...engine.diagrams.subset_sums import SubsetSums

TOP, FIRST_BUCKET, SHIFT = range(3)
FLOOR, PLACE = range(2)

_BUCKETS_PER_SUM = 8
"""With between four and eight buckets for each sum, about five rooms in six need no search."""

_MOST_LISTED = 2**18
"""The sums of all layers together, whose index then takes some 16 MB."""


class RoomIndex(NamedTuple):
    """The subset sums of the last layers, with their index."""

    layers: Ints
    """A row for each layer. No total is above TOP. A room lies in bucket FIRST_BUCKET + (room >> SHIFT), unless
    FIRST_BUCKET is 0, which means that the layer has too many totals to list."""
    sums: Ints
    """The `sums` of a `SubsetSums`."""
    buckets: Ints
    """A column for each bucket. Row PLACE is the position in `sums` of the answer for the bucket's smallest room.
    Row FLOOR is that answer itself if it holds for all rooms in the bucket, and otherwise −1."""

    @classmethod
    def of(cls, costs: Ints, budget: int, longest: int, dtype: Any) -> "RoomIndex":
        """Index the last layers, as long as each has at most `longest` totals."""
        space = min(_MOST_LISTED, (len(costs) + 2) * min(budget + 2, longest), 8 * longest + 64 * len(costs))
        sums, spans = SubsetSums.of(costs, budget, longest, space, dtype)
        buckets = np.empty((2, _BUCKETS_PER_SUM * len(sums)), dtype)
        index = cls(np.zeros((len(costs) + 1, 3), costs.dtype), sums, buckets)
        for_dtype(_fill_index, costs.dtype)(costs, budget, spans, index)
        return index


@kernel
def _fill_index(costs: Ints, budget: int, spans: Ints, index: RoomIndex) -> None:
    """Fill in `index.layers`, which starts at zero, and `index.buckets`. `spans` are those of the sums."""
    (layers, sums, buckets), bucket = index, 1
    for layer in range(len(costs), -1, -1):
        first, end = spans[layer, 0], spans[layer, 1]
        if not end:
            layers[layer, TOP] = min(layers[layer + 1, TOP] + costs[layer], budget) if layer < len(costs) else 0
            continue
        top, shift, origin = int(sums[end - 1]), 0, bucket
        while top >> shift >= _BUCKETS_PER_SUM * (end - first):
            shift += 1
        layers[layer, TOP], layers[layer, FIRST_BUCKET], layers[layer, SHIFT] = top, origin, shift
        for place in range(first, end):
            stop = origin + ((sums[place + 1] - 1) >> shift) + 1 if place + 1 < end else origin + (top >> shift) + 2
            if sums[place] & ((1 << shift) - 1):
                buckets[FLOOR, bucket - 1] = -1
            while bucket < stop:
                buckets[FLOOR, bucket], buckets[PLACE, bucket] = sums[place], place
                bucket += 1
