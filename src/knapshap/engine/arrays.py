"""Array types and the few array helpers that the whole package shares."""

import math
from collections.abc import Callable, Iterable, Sequence
from fractions import Fraction
from typing import Any, NamedTuple, TypeVar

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
    array.flags.writeable = False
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


def whole_numbers(numbers: Iterable[int]) -> Ints:
    """An int64 array if even the sum of the numbers is safe in one, otherwise an array of Python integers."""
    listed = list(numbers)
    return np.array(listed, dtype=np.int64 if sum(map(abs, listed)) < INT_LIMIT else object)


def part_errors(values: Floats, errors: Floats, sum_error: float) -> Floats:
    """How far each value divided by their sum can be off. The sum must be larger in size than its error."""
    total = abs(values.sum())
    return np.asarray((errors + np.abs(values / total) * sum_error) / (total - sum_error))


def relative(numbers: Ints) -> Floats:
    """Whole numbers of any length as floats, in proportion."""
    return np.asarray(numbers / max(1, int(np.abs(numbers).max(initial=0))), dtype=float)


class Scaled(NamedTuple):
    """Numbers as whole multiples of one unit. `slack` bounds their total rounding error, and is 0 if there is none."""

    counts: Ints
    unit: Fraction
    slack: float = 0.0

    @classmethod
    def of(cls, numbers: Sequence[Exact]) -> "Scaled":
        """Exactly these numbers, in the largest unit that divides them all."""
        counts: Any = numbers
        denominator = 1
        if set(map(type, numbers)) - {int}:
            denominator = math.lcm(*{number.denominator for number in numbers})
            counts = [number.numerator * (denominator // number.denominator) for number in numbers]
        common = math.gcd(*counts) or 1
        return cls(
            whole_numbers([count // common for count in counts] if common > 1 else counts),
            Fraction(common, denominator),
        )

    @classmethod
    def of_floats(cls, numbers: Floats) -> "Scaled":
        """Close to these numbers, quickly. The slack also covers the gap between a float and its decimal form."""
        largest = float(np.abs(numbers).max(initial=0))
        if largest < 2**53 and (numbers == np.rint(numbers)).all():
            return cls(numbers.astype(np.int64), Fraction(1))
        shift = 58 - math.frexp(largest)[1]
        return cls(np.ldexp(numbers, shift).astype(np.int64), Fraction(2) ** -shift, 2 * math.ulp(largest))

    def in_words(self, terms: int | None = None) -> "Scaled":
        """The same in int64, rounded to 61 bits if need be, where no sum has more than `terms` of the numbers."""
        if self.counts.dtype != object:
            return self
        terms = min(terms or len(self.counts), len(self.counts))
        largest_sum = int(np.sort(np.abs(self.counts))[-terms:].sum()) if terms > 1 else int(np.abs(self.counts).max())
        shift = max(0, largest_sum.bit_length() - 61)
        unit = self.unit * 2**shift
        return Scaled((self.counts >> shift).astype(np.int64), unit, float(unit) * terms if shift else 0.0)
