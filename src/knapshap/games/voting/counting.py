"""Kernels for the distribution of the total weight present.

It is stored backwards: of `length` cells, the last is for total 0. Adding a voter then reads only cells ahead of
the one it writes, so it works in place, a vector at a time. The cells after the last stay 0.
"""

import numpy as np

from ...engine.arrays import Floats, Ints
from ...engine.compiling import kernel, subkernel
from ...engine.lanes import WIDTH, flush, load_from, store_from

_BLOCK = 64


@kernel
def count_swings(
    rising: Ints, weights: Ints, chances: Floats, quotas: Ints, cells: Floats, out: Floats, halted: Ints
) -> None:
    """For each p in `chances` and each of its two `quotas` that is not 0, fill out[p, quota] by `_divide_out`."""
    for node in range(len(chances)):
        length = max(quotas[node, 0], quotas[node, 1])
        _add_voters(rising, chances[node], cells, length, halted)
        _accumulate(cells, length)
        for side in range(2):
            _divide_out(
                weights,
                len(rising),
                chances[node],
                cells[length - quotas[node, side] : length],
                out[node, side],
                halted,
            )


@subkernel
def _add_voters(rising: Ints, p: float, cells: Floats, length: int, halted: Ints) -> None:
    """Light voters come first, so that `reach`, the largest total so far, stays small for long."""
    present, absent, reach = p, 1 - p, 0
    for cell in range(length + 2 * WIDTH):
        cells[cell] = 0
    cells[length - 1] = 1
    for weight in rising:
        reach = min(reach + weight, length - 1)
        for cell in range(length - 1 - reach, 0 if halted[0] else length, WIDTH):
            lighter = load_from(cells, min(cell + weight, length))
            store_from(cells, cell, flush(load_from(cells, cell) * absent + lighter * present))


@subkernel
def _accumulate(cells: Floats, length: int) -> None:
    """Turn the chance of each total into the chance of at most that total, carrying the blocks' rounding along."""
    below = lost = 0.0
    for end in range(length, 0, -_BLOCK):
        within = lost
        for cell in range(end - 1, max(end - _BLOCK, 0) - 1, -1):
            within += cells[cell]
            cells[cell] = below + within
        lost = within - ((below + within) - below)
        below += within


@subkernel
def _divide_out(weights: Ints, voters: int, p: float, at_most: Floats, swings: Floats, halted: Ints) -> None:
    """For each weight, the chance that the others fall short of the quota by at most that much.

    `at_most[k]` is the chance that all voters together fall short by more than k. The chance of a window of totals
    is (1 − p) times the others' chance of it, plus p times their chance of the window below; unrolled, that is an
    alternating series. The last entry gets the largest sum of squares of the numbers rounded in one series.
    """
    length, ratio, negligible = np.uint64(len(at_most)), -p / (1 - p), 1e-20 * at_most[0] if len(at_most) else 0.0
    for kind in range(len(weights) if length else 0):
        if halted[0]:
            return
        swing = squares = 0.0
        factor, short, here = 1 / (1 - p), np.uint64(0), at_most[0]
        while abs(factor) * here > negligible:
            short += np.uint64(weights[kind])
            beyond = at_most[short] if short < length else 0.0
            swing += factor * (here - beyond)
            squares += (factor * here) ** 2 + voters * (factor * (here - beyond)) ** 2
            factor, here = factor * ratio, beyond
        swings[kind] = swing
        swings[-1] = max(swings[-1], squares)
