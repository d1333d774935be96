"""Theorem 2 with several budgets: a state is the set of packings that no other is sure to match.

Each point is (value, room in each budget), with values less the best. Points stand in falling lexicographic order,
which makes equal sets equal runs of words and puts a point after any that dominates it.
"""

from collections.abc import Iterator

import numpy as np

from ...engine.arrays import Ints
from ...engine.compiling import for_dtype, kernel
from ...engine.decomposition import Decomposition, States
from .decomposition import orders, outlook
from .fronts import BEST, COLUMNS, SHED_FIRST


def pareto_decompositions(costs: Ints, values: Ints, budgets: Ints) -> Iterator[Decomposition]:
    sizes = (costs / budgets).sum(axis=1)
    return (_ParetoSets(order, costs, values, budgets) for order in orders(sizes, values))


class _ParetoSets(Decomposition):
    fanout = 3
    word_work = 60.0

    def __init__(self, order: Ints, costs: Ints, values: Ints, budgets: Ints) -> None:
        self.order, self.root = order, np.array([0, *budgets.tolist()], dtype=values.dtype)
        costs, values = costs[order], values[order]
        self._changes = np.column_stack([values, -costs.astype(values.dtype)])
        later = costs.sum(axis=0, dtype=object) - np.cumsum(costs, axis=0, dtype=object)
        self._usable = np.minimum(later, budgets).astype(values.dtype)
        outlooks = [
            outlook(column.copy(), values, int(budget)) for column, budget in zip(costs.T, budgets, strict=True)
        ]
        self._shifts = np.array([shift for shift, _ in outlooks])
        cells = max(tables.shape[1] for _, tables in outlooks)
        self._tables = np.zeros((len(order) + 1, len(budgets), cells, COLUMNS), dtype=values.dtype)
        for budget, (_, tables) in enumerate(outlooks):
            self._tables[:, budget, : tables.shape[1]] = tables

    def work(self, width: float, size: float) -> float:
        """Each point is compared with the others of its state."""
        return super().work(width, size) * (1 + size / max(width, 1) / len(self.root) / 30)

    def expand(self, layer: int, states: States) -> tuple[States, Ints]:
        children, gains = self.space_for(states)
        later = self._usable[layer], self._shifts, self._tables[layer + 1]
        for_dtype(_expand_sets, gains.dtype)(*states, self._changes[layer], *later, *children, gains)
        return children, gains


@kernel
def _expand_sets(
    words: Ints,
    starts: Ints,
    change: Ints,
    usable: Ints,
    shifts: Ints,
    tables: Ints,
    out: Ints,
    out_starts: Ints,
    gains: Ints,
) -> None:
    """`change` is what taking the agent adds to a point. `tables[budget]` describes the later agents."""
    size = len(change)
    end = out_starts[0] = 0
    for child in range(2 * len(gains)):
        first = end
        for point in range(starts[child >> 1], starts[(child >> 1) + 1], size):
            for taken in range(1 + (child & 1)):
                out[end] = words[point] + taken * change[0]
                fits = True
                for word in range(1, size):
                    out[end + word] = min(words[point + word] + taken * change[word], usable[word - 1])
                    fits &= out[end + word] >= 0
                at = end
                while fits and at > first:  # insertion sort; the points are nearly in order already
                    word = 0
                    while word < size - 1 and out[at + word] == out[at - size + word]:
                        word += 1
                    if out[at + word] <= out[at - size + word]:
                        break
                    for word in range(size):
                        out[at + word], out[at - size + word] = out[at - size + word], out[at + word]
                    at -= size
                end += size if fits else 0

        # A point goes if no later agents can lift it to the best value, or if a kept point could follow any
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
                for word in range(1, size):
                    out[end + word] = out[point + word]
                end += size
        out_starts[child + 1] = end
