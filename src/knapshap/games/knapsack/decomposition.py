"""Theorem 2 as a decomposition: the state of a coalition is its knapsack table, kept as a Pareto front."""

from collections.abc import Iterator
from itertools import accumulate

import numpy as np

from ...engine.arrays import Ints
from ...engine.layers import Decomposition, States
from . import fronts

_MOST_CELLS = 1024
_MOST_TABLE_CELLS = 2**18
_MOST_SUMS = 2048
_MOST_LISTED_SUMS = 2**19

_ORDERS = ((-1, 1), (1, 1), (1, 0), (0, 1), (2, 1))
"""Agents go by falling cost^a × value^b for one of these (a, b). Value per cost wins where few of many agents fit,
as later agents then rarely matter. The others win where cheap late agents can use little of a front."""


def front_decompositions(costs: Ints, values: Ints, budget: int) -> Iterator[Decomposition]:
    """The orders worth trying. Costs are positive and within the budget."""
    for cost_power, value_power in _ORDERS:
        score = costs.astype(float) ** cost_power * values.astype(float) ** value_power
        yield _Fronts(np.lexsort((-values, -costs, -score)), costs, values, budget)


class _Fronts(Decomposition):
    fanout = 3

    def __init__(self, order: Ints, costs: Ints, values: Ints, budget: int) -> None:
        self.order, self.root = order, np.array([budget, 0])
        self._costs, self._values = costs[order], values[order]
        self._usable = [min(total, budget) for total in accumulate(self._costs.tolist()[::-1], initial=0)][::-1]
        self._coarse = max(0, budget.bit_length() + len(order).bit_length() - 62)
        self._spent = np.concatenate([[0], np.cumsum(-(-self._costs >> self._coarse))])
        cells = max(32, min(_MOST_CELLS, _MOST_TABLE_CELLS // len(order)))
        self._shift = (budget // cells).bit_length()
        self._tables = np.zeros((len(order) + 1, (budget >> self._shift) + 2, 4), dtype=np.int64)
        self._sums = np.empty(min(_MOST_LISTED_SUMS, 2 * (len(order) + 2) * min(budget + 1, _MOST_SUMS)), np.int64)
        fronts.look_ahead(self._costs, self._values, self._shift, self._tables)
        self._sums_from = fronts.list_sums(self._costs, budget, self._shift, _MOST_SUMS, self._tables, self._sums)

    def expand(self, layer: int, states: States) -> tuple[States, Ints]:
        children = States(np.empty(self.fanout * states.size, np.int64), np.empty(2 * states.width + 1, np.int64))
        gains = np.empty(states.width, dtype=np.int64)
        cost, value = int(self._costs[layer]), int(self._values[layer])
        later = self._usable[layer + 1], self._spent, self._coarse, self._shift, self._tables
        fronts.expand_fronts(
            states.words, states.starts, layer, cost, value, *later, self._sums, self._sums_from, *children, gains
        )
        return children, gains
