"""Theorem 2 with several budgets: a state is the set of packings that no other packing dominates.

Each point is (value, room in each budget), with values less the best. Points stand in falling lexicographic order,
which makes equal sets equal sequences and puts a point after any that dominates it.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ...engine.arrays import Ints
from ...engine.compiler.kernels import for_dtype, kernel
from ...engine.diagrams.decomposition import Decomposition, Expansion, States
from .bounds import BEST, COLUMNS, SHED_FIRST, SuffixBounds
from .orders import candidate_orders


def pareto_decompositions(costs: Ints, values: Ints, budgets: Ints, groups: Ints | None) -> Iterator[Decomposition]:
    """Yield a decomposition for each order worth trying. An agent's size is the sum of its parts of the budgets."""
    sizes = np.asarray(costs / budgets, dtype=float).sum(axis=1)
    return (
        _ParetoSets(order, costs, values, budgets) for order in candidate_orders(sizes, values, len(budgets), groups)
    )


class _Later(NamedTuple):
    """What the agents after a layer can do. The first axis of each array is the budget."""

    usable: Ints
    """The most room that they can use."""
    shifts: Ints
    tables: Ints
    """One layer of the `SuffixBounds` of each budget, with the shape (budgets, buckets, COLUMNS)."""


class _ParetoSets(Decomposition):
    fanout = 3
    entry_work = 60.0
    """Sorting and comparing points takes about four times as long as merging fronts."""

    def __init__(self, order: Ints, costs: Ints, values: Ints, budgets: Ints) -> None:
        self.order, self.root = order, np.array([0, *budgets.tolist()], dtype=values.dtype)
        costs, values = costs[order], values[order]
        self._changes = np.column_stack([values, -costs.astype(values.dtype)])
        later = costs.sum(axis=0, dtype=object) - np.cumsum(costs, axis=0, dtype=object)
        self._usable = np.minimum(later, budgets).astype(values.dtype)
        bounds = [SuffixBounds.of(costs[:, at].copy(), values, budget) for at, budget in enumerate(budgets.tolist())]
        self._shifts = np.array([each.shift for each in bounds])
        buckets = max(each.stride for each in bounds) // COLUMNS
        self._tables = np.zeros((len(order) + 1, len(budgets), buckets, COLUMNS), dtype=values.dtype)
        for budget, each in enumerate(bounds):
            self._tables[:, budget, : each.stride // COLUMNS] = each.by_layer()

    def work(self, width: float, size: float) -> float:
        """The work grows with the length of a state, since each point is compared with the others in it."""
        return super().work(width, size) * (1 + size / max(width, 1) / len(self.root) / 30)

    def expand(self, layer: int, states: States) -> Expansion:
        expansion, later = self.space_for(states), _Later(self._usable[layer], self._shifts, self._tables[layer + 1])
        for_dtype(_expand_sets, self.root.dtype)(states, self._changes[layer], later, expansion)
        return expansion


@kernel
def _expand_sets(states: States, change: Ints, later: _Later, expansion: Expansion) -> None:
    """Write each state without and with the agent to `expansion`. `change` is what the agent adds to a point."""
    (entries, starts), (usable, shifts, tables), ((out, out_starts), gains) = states, later, expansion
    size = len(change)
    end = out_starts[0] = 0
    for child in range(2 * len(gains)):
        first = end
        for point in range(starts[child >> 1], starts[(child >> 1) + 1], size):
            for taken in range(1 + (child & 1)):
                out[end] = entries[point] + taken * change[0]
                fits = True
                for entry in range(1, size):
                    out[end + entry] = min(entries[point + entry] + taken * change[entry], usable[entry - 1])
                    fits &= out[end + entry] >= 0
                at = end
                while fits and at > first:  # Insertion sort suits points that are nearly in order already.
                    entry = 0
                    while entry < size - 1 and out[at + entry] == out[at - size + entry]:
                        entry += 1
                    if out[at + entry] <= out[at - size + entry]:
                        break
                    for entry in range(size):
                        out[at + entry], out[at - size + entry] = out[at - size + entry], out[at + entry]
                    at -= size
                end += size if fits else 0

        # A point is dropped if no later agents can lift it to the best value, or if a kept point could follow any
        # selection that it makes, shed agents to make up for each shortfall in room, and still be as good.
        merged, best = end, out[first]
        gains[child >> 1] = best
        out[first] = 0
        end = first + size
        for point in range(end, merged, size):
            worth = out[point] - best
            needed = True
            for budget in range(size - 1):
                needed &= worth + tables[budget, out[point + 1 + budget] >> int(shifts[budget]), BEST] > 0
            rival = end - size
            while needed and rival >= first:
                lead = out[rival] - worth
                for budget in range(size - 1):
                    shortfall = out[point + 1 + budget] - out[rival + 1 + budget]
                    if shortfall > 0 and lead >= 0:
                        lead -= tables[budget, (shortfall - 1) >> int(shifts[budget]), SHED_FIRST]
                needed = lead < 0
                rival -= size
            if needed:
                out[end] = worth
                for entry in range(1, size):
                    out[end + entry] = out[point + entry]
                end += size
        out_starts[child + 1] = end
