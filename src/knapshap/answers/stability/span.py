"""The linear span of some coalitions, kept modulo a prime so that no rounding decides what lies in it."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ...engine.arrays import Flags, Ints

PRIME = 2**61 - 1
"""Two residues add without wrapping. A vector outside the span is taken for one inside with a chance of 1 in this."""


class Span:
    """A space of vectors of whole numbers, which starts with the zero vector alone."""

    def __init__(self, size: int) -> None:
        self._normals = np.eye(size, dtype=np.int64).astype(object)
        """A basis of the vectors that are orthogonal to the span."""
        self._whole, self._pending = self._normals.copy(), list[Ints]()
        """Such a basis without the prime, and the vectors that it is not yet orthogonal to."""
        self._random = np.random.default_rng(0)
        self._draw_keys()

    @property
    def is_everything(self) -> bool:
        return not len(self._normals)

    def outside(self, vectors: Ints) -> Flags:
        """Which rows are not in the span."""
        return np.asarray(vectors.astype(object) @ self.keys.astype(object) % PRIME != 0, bool)

    def add(self, vector: Ints) -> bool:
        """Widen the span by a vector, and say whether it was outside."""
        products = self._normals @ vector.astype(object) % PRIME
        if not len(across := np.flatnonzero(products)):
            return False
        pivot = self._normals[across[0]] * pow(products[across[0]], -1, PRIME) % PRIME
        self._normals[across] = (self._normals[across] - np.outer(products[across], pivot)) % PRIME
        self._normals = np.delete(self._normals, across[0], axis=0)
        self._pending.append(vector)
        self._draw_keys()
        return True

    def whole_normals(self) -> Ints:
        """A basis of the orthogonal vectors, in whole numbers of any length. It is only worked out on demand."""
        while self._pending:
            products = self._whole @ self._pending.pop(0).astype(object)
            pivot = min(np.flatnonzero(products), key=lambda row: abs(products[row]))
            rows = np.delete(products[pivot] * self._whole - np.outer(products, self._whole[pivot]), pivot, axis=0)
            self._whole = rows // np.array([math.gcd(*row) for row in rows], object)[:, None]
        return self._whole

    def _draw_keys(self) -> None:
        """`keys` is a random normal, so that a vector's product with it is 0 just if the vector is in the span."""
        factors = self._random.integers(1, PRIME, len(self._normals)).astype(object)
        self.keys: Ints = (factors @ self._normals % PRIME).astype(np.int64)


class Counting(NamedTuple):
    """The coalitions that count in a search, in two forms. The empty and the whole one never do."""

    keys: Ints
    """One for each agent. A coalition counts unless its keys add up to 0 modulo the prime."""
    normals: Callable[[], Ints | None]
    """Finds rows of whole numbers, if not all other coalitions count: one counts unless it is orthogonal to all."""

    @classmethod
    def proper(cls, agents: int) -> "Counting":
        """All other coalitions. There must be two agents or more."""
        return cls(np.append(np.ones(agents - 1, np.int64), PRIME - (agents - 1)), lambda: None)

    @classmethod
    def outside(cls, span: Span, classes: Ints) -> "Counting":
        """The coalitions whose numbers of members from each class are not in the span."""
        return cls(span.keys[classes], lambda: span.whole_normals()[:, classes])

    def holds_for(self, coalitions: Flags) -> Flags:
        """Which rows count. The keys are added in two halves, which floats hold exactly, and 2^61 is 1 to the prime."""
        high, low = (coalitions @ np.column_stack(np.divmod(self.keys, 2**31)).astype(float)).astype(np.int64).T
        return np.asarray(((high >> 30) + ((high % 2**30) << 31) + low) % PRIME != 0)
