"""Exact numbers as whole multiples of one unit, which is how kernels take them."""

import math
from collections.abc import Sequence
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from .arrays import INT_LIMIT, Exact, Floats, Ints
from .runtime.run import Run


class Scaled(NamedTuple):
    """Numbers as whole multiples of one unit.

    `rounding` bounds their total rounding error, and is 0 if there is none.
    """

    counts: Ints
    unit: Exact
    rounding: float = 0.0

    @classmethod
    def of(cls, numbers: Sequence[Exact], run: Run | None = None) -> "Scaled":
        """Exactly these numbers, in the largest unit that divides them all.

        The counts are int64 if their sum is safe.
        """
        counts: Any = numbers
        denominator = 1
        if set(map(type, numbers)) - {int}:
            denominator = math.lcm(*{number.denominator for number in numbers})
            each = numbers if run is None else run.map(lambda number: number, numbers, 1)  # This heeds the time limit.
            counts = [number.numerator * (denominator // number.denominator) for number in each]
        common = math.gcd(*counts) or 1
        counts = [count // common for count in counts] if common > 1 else counts
        dtype = np.int64 if sum(map(abs, counts)) < INT_LIMIT else object
        return cls(np.array(counts, dtype), Fraction(common, denominator) if denominator > 1 else common)

    @classmethod
    def of_floats(cls, numbers: Floats) -> "Scaled":
        """These floats to 58 bits, quickly. The rounding also covers the gap between a float and its decimal form."""
        largest = float(np.abs(numbers).max(initial=0))
        if largest < 2**53 and (numbers == np.rint(numbers)).all():
            return cls(numbers.astype(np.int64), 1)
        shift = 58 - math.frexp(largest)[1]
        return cls(np.ldexp(numbers, shift).astype(np.int64), Fraction(2) ** -shift, 2 * math.ulp(largest))

    def in_int64(self, terms: int | None = None) -> "Scaled":
        """The same numbers in int64, rounded if need be so that any sum of `terms` of them has at most 61 bits."""
        if self.counts.dtype != object:
            return self
        terms = min(terms or len(self.counts), len(self.counts))
        largest_sum = int(np.sort(np.abs(self.counts))[-terms:].sum()) if terms > 1 else int(np.abs(self.counts).max())
        shift = max(0, largest_sum.bit_length() - 61)
        unit = self.unit * 2**shift
        return Scaled((self.counts >> shift).astype(np.int64), unit, float(unit) * terms if shift else 0.0)
