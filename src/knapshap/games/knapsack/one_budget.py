"""Theorem 2 as a decomposition: the state of a coalition is its knapsack table, kept as a Pareto front."""

from collections.abc import Iterator

import numpy as np

from ...engine.arrays import Ints
from ...engine.compiler.kernels import for_dtype
from ...engine.diagrams.decomposition import Decomposition, Expansion, States
from .bounds import SuffixBounds
from .fronts import expand_fronts
from .orders import candidate_orders
from .rooms import RoomIndex

_FEWEST_SUMS, _MOST_SUMS = 2**10, 2**16
"""The longest list of subset sums. The fewest take microseconds to list, and the most still fit in the cache."""

_WORK_PER_SUM = 5000
"""A sum takes some 50 ns to list and index over all layers, so the lists cost about 1% of the work they shorten."""


def front_decompositions(costs: Ints, values: Ints, budget: int, groups: Ints | None = None) -> Iterator[Decomposition]:
    """Yield a decomposition for each order that is worth trying. Costs are positive and within the budget."""
    return (_Fronts(order, costs, values, budget) for order in candidate_orders(costs, values, budget, groups))


class _Fronts(Decomposition):
    fanout = 3

    def __init__(self, order: Ints, costs: Ints, values: Ints, budget: int) -> None:
        fits_int32 = values.dtype != object and max(budget, sum(values.tolist())) < 2**30
        self.order, self.root = order, np.array([budget, 0], dtype=np.int32 if fits_int32 else values.dtype)
        self._costs, self._budget, values = costs[order], budget, values[order].astype(self.root.dtype)
        self._bounds = SuffixBounds.of(self._costs, values, budget)
        self._items = list(zip(self._costs.tolist(), values.tolist(), range(1, len(order) + 1), strict=True))
        self._expand = for_dtype(expand_fronts, self.root.dtype)
        self.prepare_for(0)

    def prepare_for(self, work: float) -> None:
        longest = int(min(max(work / _WORK_PER_SUM, _FEWEST_SUMS), _MOST_SUMS))
        dtype = np.int32 if self.root.dtype == np.int32 else self._costs.dtype
        self._rooms = RoomIndex.of(self._costs, self._budget, longest, dtype)

    def expand(self, layer: int, states: States) -> Expansion:
        expansion = self.space_for(states)
        scratch = np.empty((2, len(expansion.children.entries) // self.fanout), self.root.dtype)
        self._expand(states, self._items[layer], self._bounds, self._rooms, scratch, expansion)
        return expansion
