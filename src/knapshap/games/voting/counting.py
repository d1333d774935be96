"""Kernels for the distribution of the total weight present.

It is stored backwards: of `length` entries, the last is for total 0. Adding a voter then reads only entries ahead of
the one it writes, so it works in place, a vector at a time. The entries after the last stay 0.
"""

from typing import NamedTuple

import numpy as np

from ...engine.arrays import Floats, Ints
from ...engine.compiler.kernels import kernel, subkernel
from ...engine.compiler.lanes import WIDTH, flush, load_from, store_from

_BLOCK = 64
"""Cumulative sums are compensated once in this many entries, which keeps their error near that of one block."""


class Nodes(NamedTuple):
    """The values of p at which to count swings."""

    chances: Floats
    """Each p, which is at most 1/2."""
    quotas: Ints
    """A row for each p, with the quota of the game and that of its dual. One that is not wanted is 0."""


@kernel
def count_swings(rising: Ints, weights: Ints, nodes: Nodes, scratch: Floats, out: Floats, halted: Ints) -> None:
    """Write to out[node, side, k] the chance that a voter of weight weights[k] swings the game or its dual.

    `rising` has all voters' weights, and `weights` the distinct ones. `out` starts at zero, and has one more entry in
    its last axis, which gets a measure of the rounding. `scratch` is 2 WIDTH longer than the largest quota.
    """
    chances, quotas = nodes
    for node in range(len(chances)):
        length = max(quotas[node, 0], quotas[node, 1])
        _add_voters(rising, chances[node], scratch, length, halted)
        _accumulate(scratch, length)
        for side in range(2):
            at_most = scratch[length - quotas[node, side] : length]
            _divide_out(weights, len(rising), chances[node], at_most, out[node, side], halted)


@subkernel
def _add_voters(rising: Ints, p: float, totals: Floats, length: int, halted: Ints) -> None:
    """Write the chance of each total below `length` to `totals`, if each voter is present with chance p.

    Light voters come first, so that `reach`, the largest total so far, stays small for long.
    """
    present, absent, reach = p, 1 - p, 0
    for entry in range(length + 2 * WIDTH):
        totals[entry] = 0
    totals[length - 1] = 1
    for weight in rising:
        reach = min(reach + weight, length - 1)
        for entry in range(length - 1 - reach, 0 if halted[0] else length, WIDTH):
            lighter = load_from(totals, min(entry + weight, length))
            store_from(totals, entry, flush(load_from(totals, entry) * absent + lighter * present))


@subkernel
def _accumulate(totals: Floats, length: int) -> None:
    """Turn the chance of each total into the chance of at most that total, in place, by Kahan's summation of blocks."""
    below = lost = 0.0
    for end in range(length, 0, -_BLOCK):
        within = lost
        for entry in range(end - 1, max(end - _BLOCK, 0) - 1, -1):
            within += totals[entry]
            totals[entry] = below + within
        lost = within - ((below + within) - below)
        below += within


@subkernel
def _divide_out(weights: Ints, voters: int, p: float, at_most: Floats, swings: Floats, halted: Ints) -> None:
    """Write to `swings`, for each weight, the chance that the others fall short of the quota by at most that much.

    `at_most[k]` is the chance that all voters together fall short by more than k. The chance of a window of totals
    is (1 − p) times the others' chance of it, plus p times their chance of the window below; unrolled, that is an
    alternating series. The last entry gets the largest sum of squares of the numbers rounded in one series.
    """
    length, ratio, negligible = np.uint64(len(at_most)), -p / (1 - p), 1e-20 * at_most[0] if len(at_most) else 0.0
    for voter in range(len(weights) if length else 0):
        if halted[0]:
            return
        swing = squares = 0.0
        factor, short, here = 1 / (1 - p), np.uint64(0), at_most[0]
        while abs(factor) * here > negligible:
            short += np.uint64(weights[voter])
            beyond = at_most[short] if short < length else 0.0
            swing += factor * (here - beyond)
            squares += (factor * here) ** 2 + voters * (factor * (here - beyond)) ** 2
            factor, here = factor * ratio, beyond
        swings[voter] = swing
        swings[-1] = max(swings[-1], squares)
