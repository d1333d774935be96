"""Array types and the few array helpers that the whole package shares."""

from collections.abc import Callable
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
_Array = TypeVar("_Array", bound=NDArray[Any])


def frozen(array: _Array) -> _Array:
    """Make an array of our own read-only, and return it."""
    array.setflags(write=False)
    return array


def aligned_rows(count: int, length: int, dtype: Any) -> NDArray[Any]:
    """Rows of at least this length, each starting on a cache line."""
    width = -(-length * np.dtype(dtype).itemsize // _LINE_BYTES) * _LINE_BYTES
    space = np.empty(count * width + _LINE_BYTES, dtype=np.uint8)
    first = -space.ctypes.data % _LINE_BYTES
    return np.asarray(space[first : first + count * width].view(dtype).reshape(count, -1))


class Spares:
    """Arrays that tasks hand back for the next to use. Fresh pages can cost more than the work done in them."""

    def __init__(self) -> None:
        self._arrays: list[NDArray[Any]] = []

    def borrow(self, make: Callable[[], NDArray[Any]]) -> NDArray[Any]:
        try:
            return self._arrays.pop()
        except IndexError:
            return make()

    def give_back(self, array: NDArray[Any]) -> None:
        self._arrays.append(array)

    def __reduce__(self) -> tuple[Any, ...]:
        return Spares, ()


def part_errors(values: Floats, errors: Floats, sum_error: float) -> Floats:
    """How far each value divided by their sum can be off. The sum must be larger in size than its error."""
    total = abs(values.sum())
    return np.asarray((errors + np.abs(values / total) * sum_error) / (total - sum_error))


def relative(numbers: Ints) -> Floats:
    """Whole numbers of any length as floats, in proportion."""
    return np.asarray(numbers / max(1, int(np.abs(numbers).max(initial=0))), dtype=float)
