"""Test points as queries, which rank the training points by Euclidean distance.

The distance is the sum of the squared differences in floating point. If all features are short decimals, they are made
whole numbers first, so that distances which tie on paper tie here too.

Matrix products give all distances quickly, but only to within a known error. Each is packed into an integer with its
point's position in the lowest bits, which sorts several times faster than `argsort`. Points whose order that leaves
open are then ranked by the distance itself.
"""

import math
from collections.abc import Iterator
from fractions import Fraction
from typing import Any

import numpy as np

from ...engine.arrays import Exact, Flags, Floats, Ints
from ...engine.forms import EPSILON
from ...engine.queries.blocks import BLOCK_ENTRIES, Block, Queries
from ...engine.sampling.blas import one_blas_thread
from ...engine.sampling.contract import Ranges
from ...inputs.features import Points, decimal_places, stored

_PRODUCT_ENTRIES, _MOST_AT_ONCE = 2**22, 64
"""Wide features are multiplied by up to 64 test points at once, so that they are read less often, within 32 MB."""

_SAMPLE = 256
"""The centre is the median of about so many points."""


class Neighbours(Queries):
    """A training point is worth 1 to the test points that have its label."""

    nouns = "test point", "test points"

    def __init__(self, train: Points, test: Points) -> None:
        (self.agents, features), tests = train.features.shape, test.features.shape[0]
        self.names, self.depth, self.entries = range(tests), self.agents, self.agents * tests
        self._train, self._test = train, test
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
        ends = np.column_stack([_squares(points), np.ones(points.shape[0])])
        parts = [-2 * points, ends[:, ::-1]] if are_tests else [points, ends]
        if self._is_dense:
            return np.hstack(parts)
        from scipy import sparse

        return sparse.hstack(parts, format="csr")

    def ranked(self, numbers: range) -> Iterator[Block]:
        positions, low = np.arange(self.agents), (1 << self._bits) - 1
        with one_blas_thread():
            for number in numbers:
                tests = np.arange(number * self._size, min((number + 1) * self._size, len(self.names)))
                rows = self._extended(self._test.features[tests], True)
                products = rows @ self._columns
                # Floats that are not negative are ordered as their bits are. Dropping a sign moves a product closer.
                keys = (products if self._is_dense else products.toarray()).view(np.int64)
                keys &= (2**63 - 1) & ~low
                keys |= positions
                keys.sort(axis=1)
                agents = keys & low
                self._settle(tests, keys.view(float), agents, _squares(rows[:, :-2]) / 4)
                matches = self._train.labels.take(agents, mode="wrap") == self._test.labels[tests, None]
                yield Block(tests, agents, matches.view(np.int8))

    def _settle(self, tests: Ints, distances: Floats, agents: Ints, norms: Floats) -> None:
        """Rank anew, in `agents`, the points whose rising `distances` are too close to a neighbour's to be trusted.

        A product is off by a few roundings of |x|² + |t|² for each feature, and |x|² is at most 2 |t|² + 2 |x − t|².
        """
        rounding = 16 * EPSILON * (self._train.features.shape[1] + 8)
        relative = rounding + 2.0 ** (self._bits - 50)
        farthest = distances[:, -1]
        if self._is_whole and (farthest + norms).max() < 2.0 ** (49 - self._bits):
            return  # Every product is exact, and lost nothing to the position.
        slack = 2 * rounding * norms + 2.0**-1000
        steps = np.diff(distances, axis=1)
        near = np.flatnonzero(steps <= (relative * farthest + slack)[:, None])
        rows, columns = np.divmod(near, max(self.agents - 1, 1))
        is_near = steps[rows, columns] <= relative * distances[rows, columns + 1] + slack[rows]
        if not is_near.any():
            return
        places = (rows * self.agents + columns)[is_near]
        places = np.union1d(places, places + 1)
        rows, points = places // self.agents, agents.ravel()[places]
        agents.ravel()[places] = points[np.lexsort((points, self._distances(tests[rows], points), rows))]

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
    """The sum of the squares in each row, which does not depend on the other rows."""
    return np.asarray((points * points).sum(axis=1))


def _scale_of(arrays: list[Floats]) -> tuple[float, bool]:
    """A factor for the features, and whether it makes them all whole.

    That is a power of ten if they are decimals of at most 15 digits. Otherwise it is a power of two, which changes no
    digit, and keeps the squares from overflowing or vanishing.
    """
    if (places := decimal_places(arrays, 15)) is not None:
        return 10.0**places, True
    largest = max(max(each.max(initial=0), -each.min(initial=0)) for each in arrays)
    return math.ldexp(1, min(400 - math.frexp(largest)[1], 1000)), False
