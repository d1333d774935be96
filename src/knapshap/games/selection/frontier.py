"""A diagram for games of claims. It stays narrow when k is small, or when each agent overlaps only with near ones.

A state lists the selections among the agents so far that may still turn out best, each as three numbers: its pay less
the best pay, the picks it has left, and the elements it has taken that a later agent wants, as bits.
"""

from collections.abc import Iterator
from itertools import accumulate, chain, pairwise
from operator import or_

import numpy as np

from ...engine.arrays import Ints
from ...engine.diagrams.decomposition import Decomposition, Expansion, States
from ...engine.diagrams.grouping import grouped

_Point = tuple[int, int, int]


def frontier_decompositions(
    wanted: list[list[int]], claimed: list[list[int]], prices: list[int], k: int, groups: Ints | None
) -> Iterator[Decomposition]:
    """Yield two orders: the best agents first, so that later ones matter less, and overlapping agents side by side."""
    from scipy.sparse import csgraph, csr_array

    pays = [sum(prices[element] for element in elements) for elements in wanted]
    best_first = np.array(sorted(range(len(pays)), key=lambda agent: -pays[agent]))
    yield _Frontier(grouped(best_first, groups).tolist(), wanted, claimed, prices, k)
    agents = np.repeat(np.arange(len(pays)), list(map(len, claimed)))
    size = len(pays) + len(prices)
    links = csr_array((np.ones(len(agents)), (agents, len(pays) + np.array(list(chain(*claimed))))), shape=(size, size))
    along = csgraph.reverse_cuthill_mckee((links + links.T).tocsr(), symmetric_mode=True)
    yield _Frontier(grouped(along[along < len(pays)], groups).tolist(), wanted, claimed, prices, k)


class _Frontier(Decomposition):
    fanout = 3
    entry_work = 70.0
    """The states hold long integers, so this is multiplied by the pace of Python: about 10 µs a point."""

    def __init__(
        self, order: list[int], wanted: list[list[int]], claimed: list[list[int]], prices: list[int], k: int
    ) -> None:
        self.order, self.root = np.array(order), np.array([0, min(k, len(order)), 0], dtype=object)
        self._wanted, self._claimed = (
            [sum(1 << element for element in elements[agent]) for agent in order] for elements in (wanted, claimed)
        )
        self._still_wanted = list(accumulate(reversed(self._wanted), or_, initial=0))[-2::-1]
        self._prices = None if set(prices) == {1} else prices
        self._pays = list(map(self._price, self._wanted))

    def work(self, width: float, size: float) -> float:
        """The work grows with the length of a state, since each point is compared with the others in it."""
        return super().work(width, size) * (1 + size / max(width, 1) / 15)

    def _price(self, elements: int) -> int:
        if self._prices is None:
            return elements.bit_count()
        total = 0
        while elements:
            total += self._prices[elements.bit_length() - 1]
            elements ^= 1 << elements.bit_length() - 1
        return total

    def expand(self, layer: int, states: States) -> Expansion:
        most_pay = list(accumulate(sorted(self._pays[layer + 1 :], reverse=True), initial=0))
        children, gains = [], []
        for first, end in pairwise(states.starts.tolist()):
            entries = states.entries[first:end].tolist()
            points = list(zip(entries[0::3], entries[1::3], entries[2::3], strict=True))
            taking = [
                (pay + more, left - 1, taken | self._claimed[layer])
                for pay, left, taken in points
                if left and (more := self._price(self._wanted[layer] & ~taken))
            ]
            gains.append(max(points + taking)[0])
            children.append(self._reduced(points, 0, layer, most_pay))
            children.append(self._reduced(points + taking, gains[-1], layer, most_pay) if taking else children[-1])
        flat = np.array([entry for child in children for point in child for entry in point], dtype=object)
        return Expansion(States(flat, 3 * np.cumsum([0, *map(len, children)])), np.array(gains, dtype=object))

    def _reduced(self, points: list[_Point], best: int, layer: int, most_pay: list[int]) -> list[_Point]:
        """The points that no other dominates, with `best` taken off their pay.

        A kept point dominates another if it could copy any later picks of that one and still be paid as much. In
        copying it loses the elements that only it has taken, and the best agents for any picks that it lacks.
        `most_pay[j]` is the most that j later agents can be paid.
        """
        still = self._still_wanted[layer]
        shifted = {
            (pay - best, min(left, len(most_pay) - 1), taken & still if left else 0) for pay, left, taken in points
        }
        kept: list[_Point] = []
        for pay, left, taken in sorted(shifted, key=lambda point: (-point[0], -point[1], point[2])):
            if kept and pay + most_pay[left] <= 0:
                continue
            if all(
                lead - pay < most_pay[max(left - picks, 0)] + self._price(others & ~taken)
                for lead, picks, others in kept
            ):
                kept.append((pay, left, taken))
        return kept
