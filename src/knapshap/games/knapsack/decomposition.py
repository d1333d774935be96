"""Theorem 2 as a decomposition: the state of a coalition is its knapsack table, kept as a Pareto front."""

from collections.abc import Callable, Iterator

import numpy as np

from ...engine.arrays import INT_LIMIT, Ints, relative
from ...engine.compiling import for_dtype
from ...engine.decomposition import Decomposition, States
from . import fronts
from .later_sums import LaterSums

_MOST_CELLS = 256
_MOST_TABLE_CELLS = 2**18
_FEWEST_SUMS, _MOST_SUMS = 2**10, 2**16
_WORK_PER_SUM = 5000
"""The longest list of subset sums is sized so that all lists cost a small part of the work they shorten."""

_ORDERS = ((1, 1), (-0.5, 0.5), (-1, 0), (-1, -1), (-2, 0), (0, 0))
"""Agents go by falling value / cost^a, and the last of them among themselves by value / cost^b, for one of these
(a, b). Value per cost wins where few of many agents fit, as later agents then rarely matter. The others win where
cheap late agents can use little of a front."""

_HEAD = 0.62
"""The part of the agents that are not the last: about where a diagram is widest."""

_MANY_AGENTS = 41
"""From here on the first order is the best first guess. Before, it is the second."""


def front_decompositions(costs: Ints, values: Ints, budget: int) -> Iterator[Decomposition]:
    """The orders worth trying. Costs are positive and within the budget."""
    return (_Fronts(order, costs, values, budget) for order in orders(costs, values))


def orders(costs: Ints, values: Ints) -> Iterator[Ints]:
    sizes, worths = costs.astype(float), relative(values) if values.dtype == object else values.astype(float)
    for head, tail in _ORDERS if len(costs) >= _MANY_AGENTS else (_ORDERS[1], _ORDERS[0], *_ORDERS[2:]):
        order = np.lexsort((worths, sizes, worths / sizes**head))[::-1].copy()
        last = order[int(_HEAD * len(order)) :]
        last[:] = last[(-worths / sizes**tail)[last].argsort(kind="stable")]
        yield order


def outlook(costs: Ints, values: Ints, budget: int) -> tuple[int, Ints]:
    """The size of a cell, as a power of two, and the tables that `fronts` describes."""
    cells = max(32, min(_MOST_CELLS, _MOST_TABLE_CELLS // len(costs)))
    shift = (budget // cells).bit_length()
    tables = np.zeros((len(costs) + 1, (budget >> shift) + 2, fronts.COLUMNS), dtype=values.dtype)
    most = values.sum() if values.dtype == object else INT_LIMIT
    for_dtype(fronts.look_ahead, values.dtype)(costs, values, shift, most, tables)
    return shift, tables


class _Fronts(Decomposition):
    fanout = 3

    def __init__(self, order: Ints, costs: Ints, values: Ints, budget: int) -> None:
        short = values.dtype != object and max(budget, sum(values.tolist())) < 2**30  # such fronts take half the space
        self.order, self.root = order, np.array([budget, 0], dtype=np.int32 if short else values.dtype)
        self._costs, self._values, self._budget = costs[order], values[order].astype(self.root.dtype), budget
        shift, tables = outlook(self._costs, self._values, budget)
        self._outlook = shift, tables.ravel(), tables[0].size
        self._agents = list(zip(self._costs.tolist(), self._values.tolist(), strict=True))
        self._expand: Callable[..., None] = for_dtype(fronts.expand_fronts, self.root.dtype)
        self.prepare_for(0)

    def prepare_for(self, work: float) -> None:
        most = int(min(max(work / _WORK_PER_SUM, _FEWEST_SUMS), _MOST_SUMS))
        dtype = np.int32 if self.root.dtype == np.int32 else np.int64
        self._sums = LaterSums.of(self._costs, self._budget, most, dtype)

    def expand(self, layer: int, states: States) -> tuple[States, Ints]:
        children, gains = self.space_for(states)
        space = np.empty((2, states.size), gains.dtype)
        self._expand(*states, *self._agents[layer], layer + 1, *self._outlook, *self._sums, space, *children, gains)
        return children, gains
