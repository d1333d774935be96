"""Small routines that kernels share."""

from typing import Any

import numpy as np

from ..arrays import Floats, Ints
from .kernels import instruction, subkernel


def _lower_count_ones(_: Any, bits: Any) -> Any:
    return bits(bits), lambda context, builder, signature, arguments: builder.ctpop(arguments[0])


@instruction(_lower_count_ones)
def count_ones(bits: int) -> int:
    """How many bits are set in a number that is not negative."""
    return int(bits).bit_count()


@subkernel
def dot(first: Floats, second: Floats) -> float:
    """The dot product, in four independent sums, since a single sum would wait for each addition."""
    a = b = c = d = 0.0
    for quad in range(len(first) >> 2):
        a += first[4 * quad] * second[4 * quad]
        b += first[4 * quad + 1] * second[4 * quad + 1]
        c += first[4 * quad + 2] * second[4 * quad + 2]
        d += first[4 * quad + 3] * second[4 * quad + 3]
    for entry in range(len(first) & ~3, len(first)):
        a += first[entry] * second[entry]
    return (a + b) + (c + d)


@subkernel
def heapify(heap: Ints, count: int, keys: Floats) -> None:
    """Arrange the first `count` entries of `heap`, which are positions in `keys`, so that `pop` can take them."""
    for place in range((count >> 1) - 1, -1, -1):
        _sift_down(heap, place, count, keys)


@subkernel
def pop(heap: Ints, count: int, keys: Floats) -> int:
    """Take the entry with the least key off a heap of `count` entries.

    Of equal keys, the lowest position comes first.
    """
    least, heap[0] = heap[0], heap[count - 1]
    _sift_down(heap, 0, count - 1, keys)
    return int(least)


@subkernel
def _sift_down(heap: Ints, place: int, count: int, keys: Floats) -> None:
    entry = heap[place]
    while 2 * place + 1 < count:
        child = 2 * place + 1
        if child + 1 < count:
            child += _comes_first(heap[np.uint64(child + 1)], heap[np.uint64(child)], keys)
        if not _comes_first(heap[np.uint64(child)], entry, keys):
            break
        heap[np.uint64(place)], place = heap[np.uint64(child)], child
    heap[np.uint64(place)] = entry


@subkernel
def _comes_first(first: int, second: int, keys: Floats) -> int:
    one, other = keys[np.uint64(first)], keys[np.uint64(second)]
    return int((one < other) | ((one == other) & (first < second)))
