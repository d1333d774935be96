"""The binary search that kernels share. They inline it: after an edit, delete the cached ``*.nbi`` files."""

import numpy as np

from .arrays import Ints
from .compiling import subkernel


@subkernel
def last_within(rising: Ints, low: int, count: int, limit: int) -> int:
    """The last of `count` positions from `low` whose entry is at most `limit`. Else the first.

    It has no branch on the data, so that searches for different agents overlap in the CPU.
    """
    while count > 1:
        half = count >> 1
        low += half * (rising[np.uint64(low + half)] <= limit)
        count -= half
    return low
