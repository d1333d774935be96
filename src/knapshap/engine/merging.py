"""Kernels that merge equal states. A state is a run of whole words: state k is words[starts[k]:starts[k + 1]].

The distinct states of a layer are numbered as they come, and kept in pages, each with words and starts of its own.
A row of `pages` has the number of a page's first state and the addresses of those two arrays.
"""

import numpy as np

from .addresses import address_of, copy_bytes, prefetch, read_at, same_bytes
from .arrays import Ints
from .compiling import kernel
from .searching import last_within

FIRST_STATE, _WORDS, _STARTS = range(3)
PAGE_COLUMNS = 3

_MIXER, _OTHER_MIXER = -0x61C8864680B583EB, 0x2545F4914F6CDD1D
_LOW_HALF = 0xFFFFFFFF
_BATCH = 64
_NEW, _DIFFERENT = -1, -2


@kernel
def hash_states(words: Ints, starts: Ints, hashes: Ints) -> None:
    one, two = np.uint64(1), np.uint64(2)
    for state in range(len(hashes)):
        at, stop = np.uint64(starts[state]), np.uint64(starts[state + 1])
        mixed = np.int64(stop - at)
        while at < stop:  # two words a step, since each step waits for the one before
            mixed = (mixed ^ (mixed >> 29) ^ (words[at] + words[min(at + one, stop - one)] * _OTHER_MIXER)) * _MIXER
            at += two
        mixed = (mixed ^ (mixed >> 32)) * _MIXER
        hashes[state] = mixed ^ ((mixed >> 32) & _LOW_HALF)


@kernel
def merge_states(
    words: Ints,
    starts: Ints,
    hashes: Ints,
    slots: Ints,
    pages: Ints,
    page: Ints,
    page_starts: Ints,
    kept: int,
    arcs: Ints,
) -> int:
    """Append the states not seen before to the last page, write each state's number to `arcs`, and return the count.

    `slots` is an open-addressing table. A used slot holds the high half of a hash and the state's number plus one.
    Equal hashes only nominate a match. The words are always compared, and a state that differs is kept as new.

    States go through three steps a batch at a time, and each step prefetches what the next reads. They hand on their
    findings in `hashes`: first the nominee's page, then the address of its words.
    """
    unsigned, last, word_bytes = np.uint64, len(pages) - 1, words.itemsize
    pages[last, _WORDS], pages[last, _STARTS] = address_of(page), address_of(page_starts)
    before = pages[last, FIRST_STATE]
    for batch in range(0, len(hashes), _BATCH):
        stop = min(batch + _BATCH, len(hashes))
        for state in range(batch, stop):
            prefetch(address_of(slots) + 8 * _first_slot(hashes[min(state + _BATCH, len(hashes) - 1)], slots))
            tag, slot = hashes[state] & ~_LOW_HALF, _first_slot(hashes[state], slots)
            while slots[unsigned(slot)] != 0 and slots[unsigned(slot)] & ~_LOW_HALF != tag:
                slot = slot + 1 if slot + 1 < len(slots) else 0
            if slots[unsigned(slot)] == 0:
                _append(words, starts[state], starts[state + 1], page, page_starts, kept - before)
                arcs[state], hashes[state], slots[unsigned(slot)] = kept, _NEW, tag | (kept + 1)
                kept += 1
            else:
                arcs[state] = (slots[unsigned(slot)] & _LOW_HALF) - 1
                hashes[state] = last_within(pages[:, FIRST_STATE], 0, len(pages), arcs[state])
                prefetch(_start_of(pages, hashes[state], arcs[state]))
        for state in range(batch, stop):
            if hashes[state] != _NEW:
                start = _start_of(pages, hashes[state], arcs[state])
                nominee = pages[unsigned(hashes[state]), _WORDS] + word_bytes * read_at(start)
                prefetch(nominee)
                prefetch(pages[unsigned(hashes[state]), _WORDS] + word_bytes * read_at(start + 8) - 1)
                as_long = read_at(start + 8) - read_at(start) == starts[state + 1] - starts[state]
                hashes[state] = nominee if as_long else _DIFFERENT
        for state in range(batch, stop):
            if hashes[state] != _NEW:
                own, length = address_of(words) + word_bytes * starts[state], starts[state + 1] - starts[state]
                if hashes[state] == _DIFFERENT or not same_bytes(hashes[state], own, word_bytes * length):
                    _append(words, starts[state], starts[state + 1], page, page_starts, kept - before)
                    arcs[state] = kept
                    kept += 1
    return kept


@kernel
def _first_slot(mixed: int, slots: Ints) -> int:
    return (mixed & _LOW_HALF) * len(slots) >> 32


@kernel
def _start_of(pages: Ints, page: int, state: int) -> int:
    """The address of a state's entry in its page's starts."""
    return int(pages[np.uint64(page), _STARTS] + 8 * (state - pages[np.uint64(page), FIRST_STATE]))


@kernel
def _append(words: Ints, first: int, stop: int, page: Ints, page_starts: Ints, place: int) -> None:
    end, size = page_starts[place], words.itemsize
    copy_bytes(address_of(words) + size * first, address_of(page) + size * end, size * (stop - first))
    page_starts[place + 1] = end + stop - first
