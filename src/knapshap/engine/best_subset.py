"""Enumerates a budgeted game, in which v(S) is the worth of the best allowed subset of S."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np

from .arrays import Ints
from .compiling import for_dtype, kernel
from .enumeration import enumeration_work
from .run import Run

BLOCK_BITS = 16
_SLAB_BYTES = 2**30
_GROUP_BITS = 5

Worths = Callable[[int], Ints | None]
"""Given the bits of the agents from BLOCK_BITS on, the worth of that set with each subset of the agents before
them: 0 where it is not allowed, or None where none of them is."""


@kernel
def _raise_to(target: Ints, source: Ints) -> None:
    for entry in range(len(target)):
        target[entry] = max(target[entry], source[entry])


@kernel
def subset_maximum(table: Ints) -> None:
    """Raise every entry to the largest of its subsets', one agent at a time."""
    half = 1
    while half < min(len(table), 16):  # runs this short are not worth a vector loop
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
    """The same, with whole rows for entries: `count` of them, `stride` apart."""
    half = 1
    while half < count:
        for member in range(count):
            if member & half:
                with_agent, without = blocks[first + stride * member], blocks[first + stride * (member - half)]
                for entry in range(len(without)):
                    with_agent[entry] = max(with_agent[entry], without[entry])
        half *= 2


def sparse_block(size: int, masks: Ints, worths: Ints) -> Ints:
    """A block for `Worths` in which only these subsets are allowed."""
    block = np.zeros(size, dtype=worths.dtype)
    block[masks] = worths
    return block


def best_subset_work(agents: int) -> float:
    """Past 28 agents the table is streamed, and each further agent triples the worths that are asked."""
    return enumeration_work(agents, 4 * 1.5 ** min(max(agents - 28, 0), 10))


def best_subset_slabs(agents: int, worths: Worths, largest: int, run: Run) -> Iterator[Ints]:
    """The game's table in consecutive slabs. `largest` bounds the worths, and so sets the width of an entry.

    Where memory is short, the last agents are fixed for each slab, and the worths of their subsets asked again.
    """
    dtype = _narrowest(largest)
    entry_bytes = 64 if dtype.kind == "O" else dtype.itemsize
    low = slab_bits = min(agents, BLOCK_BITS)
    run.require(4 * entry_bytes << low, "a table of its coalitions")
    while slab_bits < agents and (size := 2 * entry_bytes << slab_bits) <= _SLAB_BYTES and run.fits(1.5 * size):
        slab_bits += 1
    blocks = np.empty((2 ** (slab_bits - low), 2**low), dtype=dtype)
    group = min(len(blocks), 2**_GROUP_BITS)
    workers = min(run.workers, len(blocks) // group)

    def fill(fixed: int, first: int) -> None:
        for row in range(first, first + group):
            run.check()
            blocks[row] = 0
            found = [worths(part * len(blocks) + row) for part in range(fixed + 1) if part & fixed == part]
            if found := [worth for worth in found if worth is not None]:
                for worth in found:
                    for_dtype(_raise_to, dtype)(blocks[row], np.asarray(worth, dtype=dtype))
                for_dtype(subset_maximum, dtype)(blocks[row])

    def spread_rows(bit: int, first: int) -> None:
        """The passes for the next few agents that tell blocks apart, on rows few enough for the cache."""
        run.check()
        for_dtype(_subset_maximum_of_rows, dtype)(blocks, first, 2**bit, min(2**_GROUP_BITS, len(blocks) >> bit))

    for fixed in range(2 ** (agents - slab_bits)):
        list(run.map(partial(fill, fixed), range(0, len(blocks), group), workers))
        for bit in range(0, slab_bits - low, _GROUP_BITS):
            firsts = [row for row in range(len(blocks)) if not row >> bit & (2**_GROUP_BITS - 1)]
            list(run.map(partial(spread_rows, bit), firsts, workers))
        yield blocks.ravel()


def _narrowest(largest: int) -> np.dtype[Any]:
    return np.dtype(
        next((kind for kind in (np.int8, np.int16, np.int32, np.int64) if largest < np.iinfo(kind).max), object)
    )
