"""Kernels that merge equal states. A state is a run of whole words: state k is words[starts[k]:starts[k + 1]].

The distinct states of a layer are numbered as they come, and kept in pages, each with words and starts of its own.
A column of `pages` has the number of a page's first state and the addresses of those two arrays.
"""

import numpy as np

from .addresses import address_of, copy_bytes, prefetch, read_at, same_bytes
from .arrays import Ints
from .compiling import kernel, subkernel
from .searching import last_within

FIRST_STATE, _WORDS, _STARTS = range(3)
PAGE_ROWS = 3
_STATE, _ENTRY, _PAGE = range(3)
BATCH, MATCH_COLUMNS = 64, 3

_MIXER, _OTHER_MIXER = -0x61C8864680B583EB, 0x2545F4914F6CDD1D
_LOW_HALF = 0xFFFFFFFF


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
    matches: Ints,
) -> int:
    """Append the states not seen before to the last page, write each state's number to `arcs`, and return the count.

    `slots` is an open-addressing table. A used slot holds the high half of a hash and the state's number plus one.
    Equal hashes only nominate a match. The words are always compared, and a state that differs is kept as new.

    Each step of a batch prefetches what the next reads. A row of `matches`, of which there are BATCH, has a state
    and two addresses: of its nominee's entry in the starts, and of the words of that one's page.
    """
    unsigned, last, word_bytes = np.uint64, pages.shape[1] - 1, words.itemsize
    pages[_WORDS, last], pages[_STARTS, last] = address_of(page), address_of(page_starts)
    firsts, before = pages[FIRST_STATE], pages[FIRST_STATE, last]
    for batch in range(0, len(hashes), BATCH):
        found = 0
        for state in range(batch, min(batch + BATCH, len(hashes))):
            mixed, later = hashes[unsigned(state)], hashes[unsigned(min(state + BATCH, len(hashes) - 1))]
            prefetch(address_of(slots) + 8 * ((later & _LOW_HALF) * len(slots) >> 32))
            tag, slot = mixed & ~_LOW_HALF, (mixed & _LOW_HALF) * len(slots) >> 32
            while slots[unsigned(slot)] != 0 and slots[unsigned(slot)] & ~_LOW_HALF != tag:
                slot = slot + 1 if slot + 1 < len(slots) else 0
            number = (slots[unsigned(slot)] & _LOW_HALF) - 1
            if number < 0:
                _append(words, starts, state, page, page_starts, kept - before)
                number, kept = kept, kept + 1
                slots[unsigned(slot)] = tag | kept
            else:
                home = unsigned(last if number >= before else last_within(firsts, 0, last, number))
                entry = pages[_STARTS, home] + 8 * (number - firsts[home])
                prefetch(entry)
                matches[found, _STATE], matches[found, _ENTRY], matches[found, _PAGE] = (
                    state,
                    entry,
                    pages[_WORDS, home],
                )
                found += 1
            arcs[unsigned(state)] = number
        for match in range(found):  # the nominee's first byte and its last
            prefetch(matches[match, _PAGE] + word_bytes * read_at(matches[match, _ENTRY]))
            prefetch(matches[match, _PAGE] + word_bytes * read_at(matches[match, _ENTRY] + 8) - 1)
        for match in range(found):
            state, entry = matches[match, _STATE], matches[match, _ENTRY]
            nominee = matches[match, _PAGE] + word_bytes * read_at(entry)
            first, length = starts[unsigned(state)], read_at(entry + 8) - read_at(entry)
            own = address_of(words) + word_bytes * first
            if first + length != starts[unsigned(state + 1)] or not same_bytes(nominee, own, word_bytes * length):
                _append(words, starts, state, page, page_starts, kept - before)
                arcs[unsigned(state)], kept = kept, kept + 1
    return kept


@subkernel
def _append(words: Ints, starts: Ints, state: int, page: Ints, page_starts: Ints, place: int) -> None:
    first, end, size = starts[np.uint64(state)], page_starts[np.uint64(place)], words.itemsize
    length = starts[np.uint64(state + 1)] - first
    copy_bytes(address_of(words) + size * first, address_of(page) + size * end, size * length)
    page_starts[np.uint64(place + 1)] = end + length
