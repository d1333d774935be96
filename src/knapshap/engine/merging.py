"""Kernels that merge equal states. A state is a run of whole words: state k is words[starts[k]:starts[k + 1]]."""

from .arrays import Ints
from .compiling import kernel
from .intrinsics import prefetch

_MIXER = -0x61C8864680B583EB
_LOW_HALF = 0xFFFFFFFF
_AHEAD = 16


@kernel
def hash_states(words: Ints, starts: Ints, hashes: Ints) -> None:
    for state in range(len(hashes)):
        mixed = starts[state + 1] - starts[state]
        for word in words[starts[state] : starts[state + 1]]:
            mixed = (mixed ^ (mixed >> 29) ^ word) * _MIXER
        mixed = (mixed ^ (mixed >> 32)) * _MIXER
        hashes[state] = mixed ^ ((mixed >> 32) & _LOW_HALF)


@kernel
def merge_states(
    words: Ints, starts: Ints, hashes: Ints, slots: Ints, kept_words: Ints, kept_starts: Ints, kept: int, arcs: Ints
) -> int:
    """Append the states not seen before to the `kept` ones, write each state's number to `arcs`, return the count.

    `slots` is an open-addressing table whose length is a power of two. A used slot holds the high half of a hash
    and the state's number plus one. Equal hashes only nominate a match: the words are always compared.
    """
    mask = len(slots) - 1
    for state in range(len(hashes)):
        if state + _AHEAD < len(hashes):
            prefetch(slots, hashes[state + _AHEAD] & mask)
        first = starts[state]
        length = starts[state + 1] - first
        tag = hashes[state] & ~_LOW_HALF
        slot = hashes[state] & mask
        while slots[slot] != 0:
            if slots[slot] & ~_LOW_HALF == tag:
                other = (slots[slot] & _LOW_HALF) - 1
                other_first = kept_starts[other]
                if kept_starts[other + 1] - other_first == length:
                    same = 0
                    while same < length and kept_words[other_first + same] == words[first + same]:
                        same += 1
                    if same == length:
                        break
            slot = (slot + 1) & mask
        if slots[slot] == 0:
            end = kept_starts[kept]
            for offset in range(length):
                kept_words[end + offset] = words[first + offset]
            kept += 1
            kept_starts[kept] = end + length
            slots[slot] = tag | kept
        arcs[state] = (slots[slot] & _LOW_HALF) - 1
    return kept
