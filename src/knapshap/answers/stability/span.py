"""The linear span of some coalitions, kept modulo a prime so that no rounding decides what lies in it."""

import numpy as np

from ...engine.arrays import Flags, Ints

PRIME = 2**61 - 1
"""Two residues add without wrapping. A vector outside the span is taken for one inside with a chance of 1 in this."""


class Span:
    """A space of vectors of whole numbers, which starts with the zero vector alone."""

    def __init__(self, size: int) -> None:
        self._normals = np.eye(size, dtype=np.int64).astype(object)
        """A basis of the vectors that are orthogonal to the span."""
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
        self._draw_keys()
        return True

    def _draw_keys(self) -> None:
        """`keys` is a random normal, so that a vector's product with it is 0 just if the vector is in the span."""
        factors = self._random.integers(1, PRIME, len(self._normals)).astype(object)
        self.keys: Ints = (factors @ self._normals % PRIME).astype(np.int64)


def proper_keys(agents: int) -> Ints:
    """Keys that add up to 0 for no coalition but the empty and the whole one. There must be two agents or more."""
    return np.append(np.ones(agents - 1, np.int64), PRIME - (agents - 1))
