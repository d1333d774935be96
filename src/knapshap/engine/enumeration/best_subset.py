"""Enumerates a budgeted game, in which v(S) is the value of the best allowed subset of S."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import NamedTuple

import numpy as np

from ..arrays import Ints
from ..compiler.kernels import for_dtype, kernel
from ..runtime.run import Run
from .tally import best_subset_work, check_size, subset_sums

BLOCK_BITS = 16
"""A block holds the subsets of the first 16 agents, which at eight bytes each fit in the second-level cache."""

_SLAB_BYTES = 2**30
"""The most memory for the table: a quarter of the default limit."""

_GROUP_BITS = 5
"""A task combines 2^5 blocks, which together fit in the last-level cache."""

BlockValues = Callable[[int], Ints | None]
"""A function that values one block of selections.

Its argument is a bit mask of the agents from BLOCK_BITS on. It returns the value of those agents together with each
subset of the earlier agents, with 0 for a selection that is not allowed. It may return None if none is allowed.
"""


@kernel
def _raise_to(target: Ints, source: Ints) -> None:
    """Raise each entry of `target` to at least that of `source`, which is as long."""
    for entry in range(len(target)):
        target[entry] = max(target[entry], source[entry])


@kernel
def subset_maximum(table: Ints) -> None:
    """Raise each entry of `table`, of length 2^n, to the largest entry of its subsets, one agent at a time."""
    half = 1
    while half < min(len(table), 16):  # Runs shorter than a vector are not worth a vector loop.
        for entry in range(len(table)):
            table[np.uint64(entry)] = max(table[np.uint64(entry)], table[np.uint64(entry & ~half)])
        half *= 2
    while half < len(table):
        for first in range(0, len(table), 2 * half):
            without, with_agent = table[first : first + half], table[first + half : first + 2 * half]
            for entry in range(half):
                with_agent[entry] = max(with_agent[entry], without[entry])
        half *= 2


@kernel
def _subset_maximum_of_rows(blocks: Ints, first: int, stride: int, count: int) -> None:
    """Take the subset maximum in place over `count` rows of the matrix `blocks`, `stride` apart from row `first`."""
    half = 1
    while half < count:
        for member in range(count):
            if member & half:
                with_agent, without = blocks[first + stride * member], blocks[first + stride * (member - half)]
                for entry in range(len(without)):
                    with_agent[entry] = max(with_agent[entry], without[entry])
        half *= 2


def sparse_block(size: int, masks: Ints, values: Ints) -> Ints:
    """A block for `BlockValues` in which only these subsets are allowed."""
    block = np.zeros(size, dtype=values.dtype)
    block[masks] = values
    return block


def best_subset_slabs(agents: int, block_values: BlockValues, largest: int, run: Run) -> Iterator[Ints]:
    """Yield the game's table in consecutive slabs. `largest` bounds the values, and so sets the width of an entry.

    Where memory is short, a slab holds the coalitions with one set of the last agents, and the subsets of that set
    are valued again for each slab.
    """
    wide_enough = (kind for kind in (np.int8, np.int16, np.int32, np.int64) if largest < np.iinfo(kind).max)
    dtype = np.dtype(next(wide_enough, object))
    entry_bytes = 64 if dtype.kind == "O" else dtype.itemsize
    low = slab_bits = min(agents, BLOCK_BITS)
    run.require(4 * entry_bytes << low, "a table of its coalitions")
    while slab_bits < agents and (size := 2 * entry_bytes << slab_bits) <= _SLAB_BYTES and run.fits(1.5 * size):
        slab_bits += 1
    blocks = np.empty((2 ** (slab_bits - low), 2**low), dtype=dtype)
    group = min(len(blocks), 2**_GROUP_BITS)
    workers = min(run.workers, len(blocks) // group)

    def fill(fixed: int, first: int) -> None:
        """Value a group of blocks, given the mask of the last agents, and take the subset maximum within each."""
        for row in range(first, first + group):
            run.check()
            blocks[row] = 0
            found = [block_values(part * len(blocks) + row) for part in range(fixed + 1) if part & fixed == part]
            if found := [block for block in found if block is not None]:
                for block in found:
                    for_dtype(_raise_to, dtype)(blocks[row], np.asarray(block, dtype=dtype))
                for_dtype(subset_maximum, dtype)(blocks[row])

    def spread_rows(bit: int, first: int) -> None:
        """Take the subset maximum across blocks, for the _GROUP_BITS agents from this bit of the block's number on."""
        run.check()
        for_dtype(_subset_maximum_of_rows, dtype)(blocks, first, 2**bit, min(2**_GROUP_BITS, len(blocks) >> bit))

    for fixed in range(2 ** (agents - slab_bits)):
        list(run.map(partial(fill, fixed), range(0, len(blocks), group), workers))
        for bit in range(0, slab_bits - low, _GROUP_BITS):
            firsts = [row for row in range(len(blocks)) if not row >> bit & (2**_GROUP_BITS - 1)]
            list(run.map(partial(spread_rows, bit), firsts, workers))
        yield blocks.ravel()


class Bonuses(NamedTuple):
    """A selection gains `each` for every member that it has of a group, up to that group's number in `most`."""

    members: Ints
    """A row for each agent and a column for each group, with 1 for a member."""
    most: Ints
    each: int


def best_packing_slabs(
    amounts: Ints, bounds: Ints, values: Ints, run: Run, bonuses: Bonuses | None = None
) -> Iterator[Ints]:
    """`best_subset_slabs` where a selection's `amounts` must stay within `bounds`, which are not negative."""
    bonuses = bonuses or Bonuses(amounts[:, :0], bounds[:0], 0)
    check_size(len(values), best_subset_work(len(values)), run)
    low_values, high_values = subset_sums(values[:BLOCK_BITS]), subset_sums(values[BLOCK_BITS:])
    run.require(
        8 * (len(bounds) + len(bonuses.most)) * (len(low_values) + 2 * len(high_values)), "a table of its coalitions"
    )
    beyond_help = bounds - np.minimum(amounts, 0).sum(axis=0) + 1
    low_amounts = subset_sums(amounts[:BLOCK_BITS], beyond_help).T.copy()
    rooms = bounds - subset_sums(amounts[BLOCK_BITS:], beyond_help)
    members, wanted = bonuses.members.astype(np.int8), bonuses.most.astype(np.int8)
    low_counts, high_counts = subset_sums(members[:BLOCK_BITS]).T.copy(), subset_sums(members[BLOCK_BITS:])
    least, most = low_amounts.min(axis=1), low_amounts.max(axis=1)

    def block_values(high: int) -> Ints | None:
        if (rooms[high] < least).any():
            return None
        allowed = True
        for column in np.flatnonzero(rooms[high] < most).tolist():
            allowed &= low_amounts[column] <= rooms[high, column]
        worth = low_values + high_values[high]
        if len(wanted):
            counted = np.minimum(low_counts + high_counts[high, :, None], wanted[:, None]).sum(axis=0)
            worth += bonuses.each * counted.astype(worth.dtype, copy=False)
        return np.asarray(worth * allowed)

    largest = int(np.abs(values).sum()) + bonuses.each * int(wanted.sum())
    return best_subset_slabs(len(values), block_values, largest, run)
