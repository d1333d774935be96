"""The totals that the agents from each layer on can spend. A room is as good as the largest of them within it."""

from typing import NamedTuple

import numpy as np

from ...engine.arrays import Ints
from ...engine.compiling import kernel

TOP, FIRST_CELL, SHIFT = range(3)
FLOOR, PLACE = range(2)

_CELLS_PER_SUM = 8
_MOST_LISTED = 2**18


class LaterSums(NamedTuple):
    listing: Ints
    """A row per layer. No total is above TOP. A room lies in cell FIRST_CELL + (room >> SHIFT), unless FIRST_CELL is 0:
    that layer has too many totals to list."""
    sums: Ints
    """Each layer's totals, rising, and then a number above the budget."""
    cells: Ints
    """Row PLACE: where in `sums` the largest total within the cell's least room is. Row FLOOR: that total, if it is
    also the largest within all other rooms of the cell, or else −1."""

    @classmethod
    def of(cls, costs: Ints, budget: int, most: int, dtype: type) -> "LaterSums":
        """Lists the last layers, as long as they have at most `most` totals."""
        length = min(_MOST_LISTED, (len(costs) + 2) * min(budget + 2, most), 8 * most + 64 * len(costs))
        listing = np.zeros((len(costs) + 1, 3), np.int64)
        found = cls(listing, np.empty(length + 4, dtype), np.empty((2, _CELLS_PER_SUM * (length + 4)), dtype))
        _list_sums(costs, budget, most, *found)
        return found


@kernel
def _list_sums(costs: Ints, budget: int, most: int, listing: Ints, sums: Ints, cells: Ints) -> None:
    for layer in range(len(costs) - 1, -1, -1):
        listing[layer, TOP] = min(listing[layer + 1, TOP] + costs[layer], budget)
    first, end, used = 0, 1, 1
    sums[0], sums[1] = 0, budget + 1
    for layer in range(len(costs), 0, -1):
        top, shift, cell = sums[end - 1], 0, used
        while top >> shift >= _CELLS_PER_SUM * (end - first):
            shift += 1
        listing[layer, TOP], listing[layer, FIRST_CELL], listing[layer, SHIFT] = top, used, shift
        for place in range(first, end):
            stop = used + ((sums[place + 1] - 1) >> shift) + 1 if place + 1 < end else used + (top >> shift) + 2
            if sums[place] & ((1 << shift) - 1):
                cells[FLOOR, cell - 1] = -1
            while cell < stop:
                cells[FLOOR, cell], cells[PLACE, cell] = sums[place], place
                cell += 1
        used = cell
        if 2 * (end - first) > most or end + 2 * (end - first) + 2 > len(sums):
            return
        without = taking = first
        first = end = end + 1
        while True:
            total = sums[end] = min(sums[without], sums[taking] + costs[layer - 1])
            if total > budget:
                break
            without += int(sums[without] == total)
            taking += int(sums[taking] + costs[layer - 1] == total)
            end += 1
