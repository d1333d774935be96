"""Array types and the few array helpers that the whole package shares."""

from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Flags = NDArray[np.bool_]
Ints = NDArray[Any]
"""Whole numbers: a fixed-width integer type, or Python integers in an object array where those would wrap."""

Exact = int | Fraction

INT_LIMIT = 2**62
"""Kernels add two numbers below this without wrapping."""

_LINE_BYTES = 64
"""The cache line of x86-64 and of most ARM processors."""

_Array = TypeVar("_Array", bound=NDArray[Any])


def frozen(array: _Array) -> _Array:
    """Make an array of our own read-only, and return it."""
    array.setflags(write=False)
    return array


def aligned_rows(count: int, length: int, dtype: Any) -> NDArray[Any]:
    """An uninitialised matrix of `count` rows, each at least this long and starting on a cache line."""
    width = -(-length * np.dtype(dtype).itemsize // _LINE_BYTES) * _LINE_BYTES
    space = np.empty(count * width + _LINE_BYTES, dtype=np.uint8)
    first = -space.ctypes.data % _LINE_BYTES
    return np.asarray(space[first : first + count * width].view(dtype).reshape(count, -1))


class BufferPool:
    """Scratch arrays that tasks hand back for reuse, since touching fresh memory can cost more than the work in it."""

    def __init__(self) -> None:
        self._arrays: list[NDArray[Any]] = []

    def borrow(self, make: Callable[[], NDArray[Any]]) -> NDArray[Any]:
        """An array that was handed back, with whatever it holds, or else a new one from `make`."""
        try:
            return self._arrays.pop()
        except IndexError:
            return make()

    def give_back(self, array: NDArray[Any]) -> None:
        self._arrays.append(array)

    def __reduce__(self) -> tuple[Any, ...]:
        """A copy that is sent to another process starts empty."""
        return BufferPool, ()


def membership(members: Sequence[int], agents: int) -> Flags:
    """A flag for each of so many agents, which is set at the positions in `members`."""
    present = np.zeros(agents, dtype=bool)
    present[members] = True
    return present


def part_errors(values: Floats, errors: Floats, sum_error: float) -> Floats:
    """How far each value divided by their sum can be off. The sum must be larger in size than its error."""
    total = abs(values.sum())
    return np.asarray((errors + np.abs(values / total) * sum_error) / (total - sum_error))


def summed_ranges(positions: Ints, ranges: Floats, count: int) -> tuple[Floats, Floats]:
    """Add up ranges, each a column with its two ends, by position. They are widened where cancelling loses digits."""
    sums, sizes = (np.array([np.bincount(positions, row, count) for row in each]) for each in (ranges, np.abs(ranges)))
    lost = 2.0**-50 * np.bincount(positions, minlength=count) * (sizes - np.abs(sums))
    return sums[0] - lost[0], sums[1] + lost[1]


def relative(numbers: Ints) -> Floats:
    """Whole numbers of any length, divided by the largest in size, as floats."""
    return np.asarray(numbers / max(1, int(np.abs(numbers).max(initial=0))), dtype=float)
