"""The greedy heuristic as an order-specific decomposition."""

from itertools import accumulate

import numpy as np

from ...engine.arrays import Ints
from ...engine.diagrams.decomposition import RowDecomposition

_STOPPED = -1
"""The room once an agent has failed to fit, after which the heuristic takes no more."""


class GreedyStates(RowDecomposition):
    """A state is (room left or stopped, value so far). The agents are already in the heuristic's order.

    The value so far matters only in that a later agent may beat it alone, so it is capped at the best later value.
    """

    def __init__(self, costs: Ints, values: Ints, room: int) -> None:
        self.order, self.root = np.arange(len(costs)), np.array([room, 0], dtype=values.dtype)
        self._costs, self._values = costs.tolist(), values.tolist()
        self._later_cost = [min(total, room) for total in accumulate(reversed(self._costs), initial=0)][-2::-1]
        self._later_best = list(accumulate(reversed(self._values), max, initial=0))[-2::-1]

    def step(self, layer: int, rows: Ints) -> tuple[Ints, Ints, Ints]:
        room, value = rows.T
        left = np.maximum(room - self._costs[layer], _STOPPED)
        after = np.where(left >= 0, value + self._values[layer], np.maximum(value, self._values[layer]))
        caps = np.array([self._later_cost[layer], self._later_best[layer]], dtype=rows.dtype)
        return np.minimum(rows, caps), np.minimum(np.column_stack([left, after]), caps), after - value
