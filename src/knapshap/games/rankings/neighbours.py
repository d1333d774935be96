"""Test points as queries, which rank the training points by Euclidean distance.

The distance is the sum of the squared differences in floating point. If all features are short decimals, they are made
whole numbers first, so that distances which tie on paper tie here too.

Matrix products give all distances quickly, but only to within a known error. Each is packed into an integer with its
point's position in the lowest bits, which sorts several times faster than `argsort`. Points whose order that leaves
open are then ranked by the distance itself.
"""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from fractions import Fraction
from typing import Any

import numpy as np

from ...engine.arrays import BufferPool, Exact, Flags, Floats, Ints
from ...engine.forms import EPSILON
from ...engine.queries.blocks import BLOCK_ENTRIES, Block, Queries
from ...engine.sampling.blas import one_blas_thread
from ...engine.sampling.contract import Ranges
from ...inputs.features import Points, stored
from ...inputs.numbers import decimal_places

_PRODUCT_ENTRIES, _MOST_AT_ONCE = 2**22, 64
"""Wide features are multiplied by up to 64 test points at once, so that they are read less often, within 32 MB."""

_SAMPLE = 256
"""The centre is the median of about so many points."""


class Neighbours(Queries):
    """A training point is worth 1 to the test points that have its label."""

    nouns = "test point", "test points"
    is_compiled = True

    def __init__(self, train: Points, test: Points) -> None:
        (self.agents, features), tests = train.features.shape, test.features.shape[0]
        self.names, self.depth, self.entries = range(tests), self.agents, self.agents * tests
        self._train, self._test, self._pool = train, test, BufferPool()
        at_once = min(features // 4, _MOST_AT_ONCE, _PRODUCT_ENTRIES // max(self.agents, 1))
        self._size = max(1, BLOCK_ENTRIES // max(self.agents, 1), at_once)
        self.blocks = -(-tests // self._size) if self.agents else 0
        self.block_entries = min(self._size, tests) * self.agents
        self._bits = max(self.agents - 1, 0).bit_length()
        self._scale, self._is_whole = _scale_of([stored(train.features), stored(test.features)])
        self._is_dense = isinstance(train.features, np.ndarray)
        # Distances do not change if all points are shifted, but the error of the products is least near the origin.
        sample = train.features[:: self.agents // _SAMPLE + 1] if self._is_dense and self.agents else None
        self._centre = None if sample is None else np.sort(self._scaled(sample), axis=0)[len(sample) // 2]
        self._columns = self._extended(train.features, False).T
        self._columns = np.ascontiguousarray(self._columns) if self._is_dense else self._columns.tocsr()

    def _scaled(self, features: Any) -> Any:
        scaled = features * self._scale
        if self._is_whole:
            np.rint(stored(scaled), out=stored(scaled))
        return scaled

    def _extended(self, features: Any, are_tests: bool) -> Any:
        """The rows (x, |x|², 1), or for test points (−2t, 1, |t|²), whose products are the squared distances."""
        points = self._scaled(features)
        if self._centre is not None:
            points -= self._centre
        norms = np.einsum("ij,ij->i", points, points) if self._is_dense else _squares(points)
        ends = np.column_stack([norms, np.ones(points.shape[0])])
        parts = [-2 * points, ends[:, ::-1]] if are_tests else [points, ends]
        if self._is_dense:
            return np.hstack(parts)
        from scipy import sparse

        return sparse.hstack(parts, format="csr")

    def ranked(self, numbers: range) -> Iterator[Block]:
        from .keys import near_ties, pack, unpack

        first, low = numbers.start * self._size, (1 << self._bits) - 1
        # A product is off by a few roundings of |x|² + |t|² for each feature, and |x|² ≤ 2 |t|² + 2 |x − t|².
        rounding = 16 * EPSILON * (self._train.features.shape[1] + 8)
        relative = rounding + 2.0 ** (self._bits - 50)
        rows = self._extended(self._test.features[first : numbers.stop * self._size], True)
        norms = _squares(rows[:, :-2]) / 4
        slack = 2 * rounding * norms + 2.0**-1000
        with one_blas_thread(), self._borrowed() as buffers:
            for start in range(0, len(norms), self._size):
                own = slice(start, start + self._size)
                tests = np.arange(start, min(own.stop, len(norms))) + first
                distances, ties = buffers[0, : len(tests)], buffers[1].view(np.int64).ravel()
                if self._is_dense:
                    np.matmul(rows[own], self._columns, out=distances)
                else:
                    (rows[own] @ self._columns).toarray(out=distances)
                keys, matches = distances.view(np.int64), np.empty(distances.shape, np.int8)
                pack(keys, low)
                keys.sort(axis=1)
                # Small whole numbers have exact products, which lose nothing to the position.
                is_exact = self._is_whole and (distances[:, -1] + norms[own]).max() < 2.0 ** (49 - self._bits)
                if not is_exact and (count := near_ties(distances, relative, slack[own], ties)):
                    self._settle(tests, keys.ravel(), ties[:count])
                unpack(keys, low, self._train.labels, self._test.labels[tests], matches)
                yield Block(tests, keys, matches)

    @contextmanager
    def _borrowed(self) -> Iterator[Floats]:
        """Two arrays in the shape of a block. They are reused, since fresh memory costs more than the work in it."""
        buffers = self._pool.borrow(lambda: np.empty((2, self.block_entries // max(self.agents, 1), self.agents)))
        yield buffers
        self._pool.give_back(buffers)

    def _settle(self, tests: Ints, keys: Ints, places: Ints) -> None:
        """Put the points at these places of a flattened block in their true order. Only their positions are kept."""
        rows, points = places // self.agents, keys[places] & ((1 << self._bits) - 1)
        keys[places] = points[np.lexsort((points, self._distances(tests[rows], points), rows))]

    def _distances(self, tests: Ints, points: Ints) -> Floats:
        """The squared distance of each of these pairs, by its definition."""
        train, test = self._train.features, self._test.features
        step = 4 * BLOCK_ENTRIES * self.agents // max(stored(train).size, self.agents) + 1
        pairs = ((points[at : at + step], tests[at : at + step]) for at in range(0, len(points), step))
        return np.concatenate([_squares(self._scaled(train[own]) - self._scaled(test[other])) for own, other in pairs])

    def exact(self, block: Block, row: int) -> list[Exact]:
        return list(block.values[row].tolist())

    def gain(self, block: Block, taken: Flags, exactly: bool) -> Exact:
        return Fraction(int(block.values[:, : taken.shape[1]][taken].sum()))

    def marginal_range(self, k: int) -> Ranges:
        """A point gains at most 1 where its label is right, and loses at most 1 where it pushes out one that is."""
        labels = int(max(self._train.labels.max(), self._test.labels.max())) + 1
        wanted, offered = (np.bincount(each.labels, minlength=labels) for each in (self._test, self._train))
        most = wanted[self._train.labels].astype(float)
        return most if k >= self.agents else most - wanted[offered > 0].sum(), most

    def largest_gain(self, k: int) -> float:
        return k * len(self.names)


def _squares(points: Any) -> Floats:
    """The sum of the squares in each row. It runs from left to right, so dense and sparse rows give the same bits."""
    if not isinstance(points, np.ndarray):
        return np.asarray((points * points).sorted_indices() @ np.ones(points.shape[1]))
    return np.asarray(np.square(points).cumsum(axis=1)[:, -1].copy())


def _scale_of(arrays: list[Floats]) -> tuple[float, bool]:
    """A factor for the features, and whether it makes them all whole.

    That is a power of ten if they are decimals of at most 15 digits. Otherwise it is a power of two, which changes no
    digit, and keeps the squares from overflowing or vanishing.
    """
    if (places := decimal_places(arrays, 15)) is not None:
        return 10.0**places, True
    largest = max(max(each.max(initial=0), -each.min(initial=0)) for each in arrays)
    return math.ldexp(1, min(400 - math.frexp(largest)[1], 1000)), False
