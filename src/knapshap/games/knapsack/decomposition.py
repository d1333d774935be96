"""Theorem 2 as a decomposition: the state of a coalition is its knapsack table, kept as a Pareto front."""

from collections.abc import Callable, Iterator

import numpy as np

from ...engine.arrays import Ints, relative
from ...engine.compiling import for_dtype
from ...engine.decomposition import Decomposition, States
from . import fronts
from .later_sums import LaterSums

_MOST_CELLS = 256
_MOST_TABLE_CELLS = 2**18
_FEWEST_SUMS, _MOST_SUMS = 2**10, 2**16
_WORK_PER_SUM = 5000
"""The longest list of subset sums is sized so that all lists cost a small part of the work they shorten."""

_ORDERS = ((-1, 1, False), (1, 1, True), (1, 1, False), (1, 0, False), (0, 1, False), (2, 1, False))
"""Agents go by falling cost^a × value^b for one of these (a, b, whether the last go by falling value instead). Value
per cost wins where few of many agents fit, as later agents then rarely matter. The others win where cheap late agents
can use little of a front."""

_HEAD = 0.62
"""The part of the agents that are not the last: about where a diagram is widest."""

_FEW_AGENTS = 40
"""Up to here the second order is the best first guess."""


def front_decompositions(costs: Ints, values: Ints, budget: int) -> Iterator[Decomposition]:
    """The orders worth trying. Costs are positive and within the budget."""
    return (_Fronts(order, costs, values, budget) for order in orders(costs, values))


def orders(costs: Ints, values: Ints) -> Iterator[Ints]:
    sizes, worths = costs.astype(float), relative(values) if values.dtype == object else values.astype(float)
    for cost_power, value_power, by_value in (
        _ORDERS if len(costs) > _FEW_AGENTS else (_ORDERS[1], _ORDERS[0], *_ORDERS[2:])
    ):
        weights = worths / sizes if cost_power < 0 else sizes**cost_power * worths**value_power
        order = np.lexsort((worths, sizes, weights))[::-1].copy()
        if by_value:
            last = order[int(_HEAD * len(order)) :]
            last[:] = last[np.argsort(-worths[last], kind="stable")]
        yield order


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
        short = values.dtype != object and max(budget, sum(values.tolist())) < 2**30  # such fronts take half the space
        self.order, self.root = order, np.array([budget, 0], dtype=np.int32 if short else values.dtype)
        self._costs, self._values, self._budget = costs[order], values[order].astype(self.root.dtype), budget
        self._shift, self._tables = outlook(self._costs, self._values, budget)
        self._agents = list(zip(self._costs.tolist(), self._values.tolist(), strict=True))
        self._expand: Callable[..., None] = for_dtype(fronts.expand_fronts, self.root.dtype)
        self.prepare_for(0)

    def prepare_for(self, work: float) -> None:
        most = int(min(max(work / _WORK_PER_SUM, _FEWEST_SUMS), _MOST_SUMS))
        self._sums = LaterSums.of(
            self._costs, self._budget, most, np.int32 if self.root.dtype == np.int32 else np.int64
        )

    def expand(self, layer: int, states: States) -> tuple[States, Ints]:
        children, gains = self.space_for(states)
        later = layer + 1, self._shift, self._tables.ravel(), self._tables[0].size, *self._sums
        self._expand(*states, *self._agents[layer], *later, np.empty((2, states.size), gains.dtype), *children, gains)
        return children, gains
