"""The weight of the items that each selection covers, for enumeration.

An item is missed by exactly the subsets of the agents that lack it. So sums over supersets give the weight that every
selection misses, in a time that does not grow with the number of items.
"""

import numpy as np

from ...engine.arrays import Ints
from ...engine.compiler.kernels import for_dtype, kernel
from ...engine.enumeration.best_subset import BLOCK_BITS, BlockValues


def weighed_blocks(sets: list[list[int]], prices: Ints, k: int) -> BlockValues:
    """The function that values blocks of selections of at most k agents."""
    low, total = min(len(sets), BLOCK_BITS), prices.sum()
    holders = np.zeros(len(prices), np.int64)
    for agent, items in enumerate(sets):
        holders[items] |= 1 << agent
    lacking, sizes = ~holders & (2**low - 1), np.bitwise_count(np.arange(2**low))

    def block_values(high: int) -> Ints | None:
        if (left := k - high.bit_count()) < 0:
            return None
        missed, still_open = np.zeros(2**low, prices.dtype), holders >> low & high == 0
        np.add.at(missed, lacking[still_open], prices[still_open])
        for_dtype(_add_supersets, prices.dtype)(missed)
        np.subtract(total, missed, out=missed)
        missed *= sizes <= min(left, low)
        return missed

    return block_values


@kernel
def _add_supersets(table: Ints) -> None:
    """Replace each entry of `table`, of length 2^n, by the sum of the entries of its supersets."""
    half = 1
    while half < len(table):
        if half < 16:  # Runs shorter than a vector are not worth a vector loop.
            for pair in range(len(table) // 2):
                entry = pair + (pair & -half)
                table[np.uint64(entry)] += table[np.uint64(entry + half)]
        else:
            for first in range(0, len(table), 2 * half):
                without, with_agent = table[first : first + half], table[first + half : first + 2 * half]
                for entry in range(half):
                    without[entry] += with_agent[entry]
        half *= 2
