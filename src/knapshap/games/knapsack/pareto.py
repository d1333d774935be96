"""Merges two Pareto fronts.

A front is a sequence (room, value, room, value, ...), with room rising and value falling.
"""

import numpy as np

from ...engine.arrays import Ints
from ...engine.compiler.kernels import subkernel


@subkernel
def merge_fronts(stay: Ints, moved: Ints, first: np.uint64, stop: np.uint64, out: Ints, end: np.uint64) -> np.uint64:
    """Merge the points from `first` to `stop` of `stay` and of `moved` into one Pareto front, and return its start.

    Each moved point has no more room than the staying point at its position. The front is written backwards so that it
    ends at out[end]. Moved points with a negative room are left out. Of two points with the same room, both may be
    kept.
    """
    one, two = np.uint64(1), np.uint64(2)
    without = taking = stop
    best = stay[stop - one] - 1
    while without > first:  # A moved point has no more room than it had, so `taking` never runs out first.
        if moved[taking - two] > stay[without - two]:
            room, value, taking = moved[taking - two], moved[taking - one], taking - two
        else:
            room, value, without = stay[without - two], stay[without - one], without - two
        out[end - two], out[end - one] = room, value
        end, best = end - two * np.uint64(value > best), max(value, best)
    while taking > first and moved[taking - two] >= 0:
        out[end - two], out[end - one] = moved[taking - two], moved[taking - one]
        end, best = end - two * np.uint64(moved[taking - one] > best), max(moved[taking - one], best)
        taking -= two
    return end
