"""Array types and the few array helpers that the whole package shares."""

import math
from collections.abc import Iterable, Sequence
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

_Array = TypeVar("_Array", bound=NDArray[Any])


def frozen(array: _Array) -> _Array:
    """Make an array of our own read-only, and return it."""
    array.flags.writeable = False
    return array


def whole_numbers(numbers: Iterable[int]) -> Ints:
    """An int64 array if even the sum of the numbers is safe in one, otherwise an array of Python integers."""
    listed = list(numbers)
    return np.array(listed, dtype=np.int64 if sum(map(abs, listed)) < INT_LIMIT else object)


class Scaled(NamedTuple):
    """Numbers as whole multiples of one unit. `slack` bounds their total rounding error, and is 0 if there is none."""

    counts: Ints
    unit: Fraction
    slack: float = 0.0

    @classmethod
    def of(cls, numbers: Sequence[Exact]) -> "Scaled":
        """Exactly these numbers, in the largest unit that divides them all."""
        denominator = math.lcm(*{number.denominator for number in numbers})
        counts = [number.numerator * (denominator // number.denominator) for number in numbers]
        common = math.gcd(*counts) or 1
        return cls(whole_numbers(count // common for count in counts), Fraction(common, denominator))

    def in_words(self, terms: int | None = None) -> "Scaled":
        """The same in int64, rounded to 61 bits if need be, where no sum has more than `terms` of the numbers."""
        if self.counts.dtype != object:
            return self
        terms = min(terms or len(self.counts), len(self.counts))
        largest_sum = int(np.sort(np.abs(self.counts))[-terms:].sum()) if terms > 1 else int(np.abs(self.counts).max())
        shift = max(0, largest_sum.bit_length() - 61)
        unit = self.unit * 2**shift
        return Scaled((self.counts >> shift).astype(np.int64), unit, float(unit) * terms if shift else 0.0)
