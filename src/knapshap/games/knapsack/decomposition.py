"""Theorem 2 as a decomposition: the state of a coalition is its knapsack table, kept as a Pareto front."""

from collections.abc import Iterator
from itertools import accumulate

import numpy as np

from ...engine.arrays import Ints, relative
from ...engine.compiling import for_dtype
from ...engine.decomposition import Decomposition, States
from . import fronts

_MOST_CELLS = 1024
_MOST_TABLE_CELLS = 2**18
_MOST_SUMS = 2048
_MOST_LISTED_SUMS = 2**19

_ORDERS = ((-1, 1), (1, 1), (1, 0), (0, 1), (2, 1))
"""Agents go by falling cost^a × value^b for one of these (a, b). Value per cost wins where few of many agents fit,
as later agents then rarely matter. The others win where cheap late agents can use little of a front."""

_FEW_AGENTS = 40
"""Up to here the second order is the best first guess."""


def front_decompositions(costs: Ints, values: Ints, budget: int) -> Iterator[Decomposition]:
    """The orders worth trying. Costs are positive and within the budget."""
    return (_Fronts(order, costs, values, budget) for order in orders(costs, values))


def orders(costs: Ints, values: Ints) -> Iterator[Ints]:
    sizes, worths = costs.astype(float), relative(values) if values.dtype == object else values.astype(float)
    for cost_power, value_power in _ORDERS if len(costs) > _FEW_AGENTS else (_ORDERS[1], _ORDERS[0], *_ORDERS[2:]):
        yield np.lexsort(
            (-worths, -sizes, -(worths / sizes if cost_power < 0 else sizes**cost_power * worths**value_power))
        )


def outlook(costs: Ints, values: Ints, budget: int) -> tuple[int, Ints]:
    """The size of a cell, as a power of two, and the tables that `fronts` describes."""
    cells = max(32, min(_MOST_CELLS, _MOST_TABLE_CELLS // len(costs)))
    shift = (budget // cells).bit_length()
    tables = np.zeros((len(costs) + 1, (budget >> shift) + 2, fronts.COLUMNS), dtype=values.dtype)
    for_dtype(fronts.look_ahead, values.dtype)(costs, values, shift, tables)
    return shift, tables


class _Fronts(Decomposition):
    fanout = 3

    def __init__(self, order: Ints, costs: Ints, values: Ints, budget: int) -> None:
        short = (
            values.dtype != object and max(budget, values.sum(dtype=float)) < 2**30
        )  # then fronts take half the space
        self.order, self.root = order, np.array([budget, 0], dtype=np.int32 if short else values.dtype)
        self._costs, self._values = costs[order], values[order]
        self._usable = [min(total, budget) for total in accumulate(self._costs.tolist()[::-1], initial=0)][::-1]
        self._shift, self._tables = outlook(self._costs, self._values, budget)
        self._sums = np.empty(min(_MOST_LISTED_SUMS, 2 * (len(order) + 2) * min(budget + 1, _MOST_SUMS)), np.int64)
        list_sums = for_dtype(fronts.list_sums, values.dtype)
        self._sums_from = list_sums(self._costs, budget, self._shift, _MOST_SUMS, self._tables, self._sums)

    def expand(self, layer: int, states: States) -> tuple[States, Ints]:
        children, gains = self.space_for(states)
        cost, value = self._costs.item(layer), self._values.item(layer)
        later = layer + 1, self._usable[layer + 1], self._shift, self._tables, self._sums, self._sums_from
        expand_fronts = for_dtype(fronts.expand_fronts, gains.dtype)
        expand_fronts(states.words, states.starts, cost, value, *later, children.words, children.starts, gains)
        return children, gains
