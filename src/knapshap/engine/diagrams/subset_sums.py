"""The totals that the agents from each layer on can reach together.

Two states that no such total tells apart have the same future. So a diagram is smaller if it rounds the room left in
a budget, or the votes still needed, to one of these totals.
"""

from typing import Any, NamedTuple

import numpy as np

from ..arrays import Ints
from ..compiler.kernels import for_dtype, kernel


class SubsetSums(NamedTuple):
    """The distinct subset sums up to a limit, for as many of the last layers as was affordable."""

    sums: Ints
    """The list of each layer, rising from 0, and then a sentinel above the limit."""
    spans: Ints
    """A row for each layer and for the final one: where its list starts and ends. Both are 0 if it has none."""

    @classmethod
    def of(cls, amounts: Ints, limit: int, longest: int, space: int, dtype: Any) -> "SubsetSums":
        """List the sums of amounts[k:] for falling k, while each list is within `longest` and all within `space`."""
        found = cls(np.empty(space + 4, dtype), np.zeros((len(amounts) + 1, 2), np.int64))
        for_dtype(_list_sums, found.sums.dtype)(amounts, limit, longest, found)
        return found

    def of_layer(self, layer: int) -> Ints:
        """The sums of the agents from this layer on. It is empty if they were too many to list."""
        return self.sums[self.spans[layer, 0] : self.spans[layer, 1]]


@kernel
def _list_sums(amounts: Ints, limit: int, longest: int, out: SubsetSums) -> None:
    """Fill in `out`, whose spans start at zero. Each list is the one after it, merged with itself plus an amount."""
    (sums, spans), first, end = out, 0, 1
    sums[0], sums[1] = 0, limit + 1
    for layer in range(len(amounts), 0, -1):
        spans[layer, 0], spans[layer, 1] = first, end
        if 2 * (end - first) > longest or end + 2 * (end - first) + 2 > len(sums):
            return
        without = taking = first
        first = end = end + 1
        while True:
            total = sums[end] = min(sums[without], sums[taking] + amounts[layer - 1])
            if total > limit:
                break
            without += int(sums[without] == total)
            taking += int(sums[taking] + amounts[layer - 1] == total)
            end += 1
