"""The binary search that kernels share."""

import numpy as np

from ..arrays import Ints
from .kernels import subkernel


@subkernel
def last_within(rising: Ints, low: int, count: int, limit: int) -> int:
    """The last of the `count` positions from `low` at which `rising` is at most `limit`, or `low` if there is none.

    It has no branch on the data, so that several searches overlap in the CPU.
    """
    while count > 1:
        half = count >> 1
        low += half * (rising[np.uint64(low + half)] <= limit)
        count -= half
    return low
