"""Kernels that merge equal states, with a hash table.

The distinct states of a layer are numbered as they come, and kept in pages. Each page is a `States` of its own.
"""

from typing import NamedTuple

import numpy as np

from ..arrays import Ints
from ..compiler.addresses import address_of, copy_bytes, prefetch, read_at, same_bytes
from ..compiler.kernels import kernel, subkernel
from ..compiler.searching import last_within
from .decomposition import States

FIRST_STATE, _ENTRIES, _STARTS = range(3)
_STATE, _BOUNDS, _PAGE = range(3)

_BATCH = 64
"""Memory is prefetched this many states ahead, which covers the latency of a miss several times over."""

_MIXER, _OTHER_MIXER = -0x61C8864680B583EB, 0x2545F4914F6CDD1D
"""Odd multipliers that spread bits well: 2^64 divided by the golden ratio, and that of the xorshift64* generator."""

_LOW_HALF = 0xFFFFFFFF


class StateTable(NamedTuple):
    """A hash table of the distinct states seen so far in a layer. All arrays are int64."""

    slots: Ints
    """An open-addressing table. A used slot holds the high half of a hash, and the state's number plus one."""
    pages: Ints
    """A column for each page, with the number of its first state and the addresses of its entries and its starts."""
    candidates: Ints
    """Scratch space with a row for each state of a batch whose hash was found in the table."""

    @classmethod
    def for_children(cls, children: int) -> "StateTable":
        """An empty table with no pages. About half of all children are new, so it is seldom over half full."""
        slots = np.zeros(5 * children // 4 + min(children, 2**16) + 1, np.int64)
        return cls(slots, np.zeros((3, 0), np.int64), np.empty((_BATCH, 3), np.int64))


def merge_few(states: States, numbers: Ints) -> States:
    """The distinct ones among states that fit in one page. `numbers` gets the number of each state among them."""
    entries, starts = np.empty(len(states.entries), states.entries.dtype), np.zeros(len(numbers) + 1, np.int64)
    scratch = np.zeros(3 + 3 * _BATCH + 4 * len(numbers), np.int64)
    distinct = _hash_and_merge(states.entries, states.starts, entries, starts, numbers, scratch)
    return States(entries, starts[: 1 + distinct])


@kernel
def _hash_and_merge(
    entries: Ints, starts: Ints, page_entries: Ints, page_starts: Ints, numbers: Ints, scratch: Ints
) -> int:
    """Do `merge_few` in one call on plain arrays, since in a narrow layer the calls cost more than the work.

    The hashes and the table are laid out in `scratch`, which starts at zero.
    """
    states, pages, candidates = States(entries, starts), scratch[:3], scratch[3 : 3 + 3 * _BATCH]
    hashes, slots = scratch[3 + 3 * _BATCH :][: len(numbers)], scratch[3 + 3 * _BATCH + len(numbers) :]
    hash_states(states, hashes)
    table = StateTable(slots, pages.reshape(3, 1), candidates.reshape(_BATCH, 3))
    return merge_states(states, hashes, table, States(page_entries, page_starts), 0, numbers)


@kernel
def hash_states(states: States, hashes: Ints) -> None:
    """Write a 64-bit hash of each state to `hashes`, which has one entry for each."""
    (entries, starts), one, two = states, np.uint64(1), np.uint64(2)
    for state in range(len(hashes)):
        at, stop = np.uint64(starts[state]), np.uint64(starts[state + 1])
        mixed = np.int64(stop - at)
        while at < stop:  # Each step waits for the one before, so it takes two entries.
            pair = entries[at] + np.int64(entries[min(at + one, stop - one)]) * _OTHER_MIXER
            mixed = (mixed ^ (mixed >> 29) ^ pair) * _MIXER
            at += two
        mixed = (mixed ^ (mixed >> 32)) * _MIXER
        hashes[state] = mixed ^ ((mixed >> 32) & _LOW_HALF)


@kernel
def merge_states(states: States, hashes: Ints, table: StateTable, page: States, kept: int, numbers: Ints) -> int:
    """Append the states not seen before to `page`, and return how many distinct states there then are.

    `page` is the last page of `table`, and must have room for all of `states`. `kept` counts the distinct states so
    far. The kernel changes `table` and `page`, and writes each state's number to `numbers`.

    A state with an equal hash is only a candidate. The entries are always compared, and a state that differs is kept
    as new. A batch goes through three loops, each of which prefetches what the next one reads.
    """
    (entries, starts), (slots, pages, candidates) = states, table
    unsigned, last, entry_bytes = np.uint64, pages.shape[1] - 1, entries.itemsize
    pages[_ENTRIES, last] = address_of(page.entries, entries.dtype)
    pages[_STARTS, last] = address_of(page.starts, np.int64)
    firsts, before = pages[FIRST_STATE], pages[FIRST_STATE, last]
    for batch in range(0, len(hashes), _BATCH):
        found = 0
        for state in range(batch, min(batch + _BATCH, len(hashes))):
            mixed, later = hashes[unsigned(state)], hashes[unsigned(min(state + _BATCH, len(hashes) - 1))]
            prefetch(address_of(slots, np.int64) + 8 * ((later & _LOW_HALF) * len(slots) >> 32))
            tag, slot = mixed & ~_LOW_HALF, (mixed & _LOW_HALF) * len(slots) >> 32
            while slots[unsigned(slot)] != 0 and slots[unsigned(slot)] & ~_LOW_HALF != tag:
                slot = slot + 1 if slot + 1 < len(slots) else 0
            number = (slots[unsigned(slot)] & _LOW_HALF) - 1
            if number < 0:
                _append(states, state, page, kept - before)
                number, kept = kept, kept + 1
                slots[unsigned(slot)] = tag | kept
            else:  # Note the addresses of the candidate's pair of starts, and of the entries of its page.
                home = unsigned(last if number >= before else last_within(firsts, 0, last, number))
                bounds = pages[_STARTS, home] + 8 * (number - firsts[home])
                prefetch(bounds)
                candidates[found, _STATE], candidates[found, _BOUNDS] = state, bounds
                candidates[found, _PAGE] = pages[_ENTRIES, home]
                found += 1
            numbers[unsigned(state)] = number
        for row in range(found):  # Fetch each candidate's first and last byte.
            prefetch(candidates[row, _PAGE] + entry_bytes * read_at(candidates[row, _BOUNDS]))
            prefetch(candidates[row, _PAGE] + entry_bytes * read_at(candidates[row, _BOUNDS] + 8) - 1)
        for row in range(found):
            state, bounds = candidates[row, _STATE], candidates[row, _BOUNDS]
            candidate = candidates[row, _PAGE] + entry_bytes * read_at(bounds)
            first, length = starts[unsigned(state)], read_at(bounds + 8) - read_at(bounds)
            own = address_of(entries, entries.dtype) + entry_bytes * first
            if first + length != starts[unsigned(state + 1)] or not same_bytes(candidate, own, entry_bytes * length):
                _append(states, state, page, kept - before)
                numbers[unsigned(state)], kept = kept, kept + 1
    return kept


@subkernel
def _append(states: States, state: int, page: States, place: int) -> None:
    """Copy one of `states` into `page`, as that page's state number `place`."""
    (entries, starts), size = states, states.entries.itemsize
    first, end = starts[np.uint64(state)], page.starts[np.uint64(place)]
    length = starts[np.uint64(state + 1)] - first
    source, target = address_of(entries, entries.dtype), address_of(page.entries, entries.dtype)
    copy_bytes(source + size * first, target + size * end, size * length)
    page.starts[np.uint64(place + 1)] = end + length
