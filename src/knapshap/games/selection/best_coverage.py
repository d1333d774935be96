"""Coverage in which a coalition is worth its best k members."""

from __future__ import annotations

from functools import cached_property
from itertools import chain
from typing import TYPE_CHECKING

import numpy as np

from ...engine.arrays import Exact, Ints
from ...engine.enumeration.symmetry import classes_of
from ...engine.enumeration.tally import enumeration_work, subsets_by_size
from ...engine.forms import Form
from ...engine.pivots import Pivots
from ...engine.ranking import Ranking
from ...engine.runtime.run import Run
from ...engine.scaled import Scaled
from ...engine.workload import Workload
from ...inputs.numbers import Numbers
from .claims import ClaimsGame
from .set_system import SetSystem

if TYPE_CHECKING:
    from ...engine.enumeration.best_subset import BlockValues


class BestCoverage(ClaimsGame):
    """The mathematics of a `CoverageGame`. Agents go by their positions."""

    def __init__(self, sets: list[list[int]], prices: Scaled, k: int) -> None:
        """Items are numbered from 0. Each is in some agent's set, and has a positive price."""
        self._names, self._sets = range(len(sets)), sets
        super().__init__(sets, sets, prices, k)

    def weight_of(self, agent: int) -> Exact:
        """The weight of all of an agent's items."""
        return self._prices.unit * int(self._prices.counts[self._sets[agent]].sum())

    @cached_property
    def _equal_prices(self) -> bool:
        return bool((self._prices.counts == 1).all())

    def _unlimited(self, run: Run, exact: bool) -> Form | None:
        """Find a formula, where k is 1 or plays no part, or where the sets do not overlap.

        With no limit, an agent brings an item in when no other agent that has it is present. With one pick, or with no
        overlap, only the weights of the whole sets matter.
        """
        sizes, items = list(map(len, self._wanted)), np.array(list(chain(*self._wanted)))
        holders = np.bincount(items)
        if self._k >= min(len(sizes), len(holders)):
            who, shapes = np.repeat(np.arange(len(sizes)), sizes), np.outer(holders - 1, [0, 1, 0])
            prices = self._prices.counts.astype(object) * self._prices.unit
            return Pivots(len(sizes), who, items, shapes, prices.astype(float)[items], prices[items].tolist)
        return Ranking(Numbers(self._alone, "weight", sizes), self._k) if self._k == 1 or holders.max() == 1 else None

    def _block_values(self, prices: Ints) -> BlockValues:
        from .weighing import weighed_blocks

        return self._counted_blocks() if self._equal_prices else weighed_blocks(self._wanted, prices, self._k)

    def _counted_blocks(self) -> BlockValues:
        """Count the items in each allowed selection, 64 to a machine word."""
        from ...engine.enumeration.best_subset import BLOCK_BITS, sparse_block

        flags = np.zeros((len(self._wanted), 64 * (len(self._prices.counts) // 64 + 1)), dtype=bool)
        for agent, own in enumerate(self._wanted):
            flags[agent, own] = True
        bits = np.packbits(flags, axis=1).view(np.uint64)
        unions = np.zeros((1, bits.shape[1]), dtype=np.uint64)
        for row in bits[:BLOCK_BITS]:
            unions = np.concatenate([unions, unions | row])
        masks, starts = subsets_by_size(len(bits[:BLOCK_BITS]))
        ends = [*starts[1:], len(masks)]
        words = unions[masks].T.copy()

        def block_values(high: int) -> Ints | None:
            if (left := self._k - high.bit_count()) < 0:
                return None
            count, members = ends[min(left, len(ends) - 1)], high >> np.arange(len(bits[BLOCK_BITS:])) & 1 == 1
            covered = np.zeros(count, dtype=np.int32)
            for word, others in zip(words, np.bitwise_or.reduce(bits[BLOCK_BITS:][members]), strict=True):
                covered += np.bitwise_count(word[:count] | others)
            return sparse_block(len(masks), masks[:count], covered)

        return block_values

    def _workload(self) -> Workload:
        """Weighing a coalition's items is one more pass over the table, however many items there are."""
        if self._equal_prices:
            return super()._workload()
        return super()._workload()._replace(enumeration=enumeration_work(len(self._active), 12))

    def _set_system(self, prices: Ints) -> SetSystem:
        twins = classes_of(map(tuple, self._wanted)).tolist()
        return SetSystem.of(self._wanted, np.zeros(len(twins), prices.dtype), prices, twins, self._k)

    def _symmetry_classes(self) -> Ints:
        return classes_of(map(tuple, self._sets))
