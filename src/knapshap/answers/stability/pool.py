"""The coalitions whose values are known, ranked by their excess under the latest split."""

from collections.abc import Callable

import numpy as np

from ...engine.arrays import Flags, Floats, Ints
from ...engine.runtime.run import Run
from .span import Counting

_MOST_ENTRIES = 2**21
"""When the coalitions have twice this many entries together, the worse half is forgotten."""

_COALITION_BYTES, _AGENT_BYTES = 200, 10
"""A coalition is in the set of those seen, and its members are unpacked into floats to see whether it counts."""

_BYTE_WORK, _COALITION_WORK, _CALL_WORK = 8, 15, 200_000
"""Pricing eight agents of a coalition, ranking a coalition, and the calls from Python around either."""

_BITS = np.unpackbits(np.arange(256, dtype=np.uint8)[:, None], axis=1)


class Pool:
    """Members are packed eight to a byte, so a coalition's price is a few entries of a table."""

    def __init__(self, agents: int, run: Run) -> None:
        self._agents, self._run = agents, run
        self._kept = _MOST_ENTRIES // agents + 4 * agents
        self._packed, self._seen = np.packbits(np.zeros((0, agents), bool), axis=1), set[bytes]()
        self.values, self.excesses = np.zeros((2, 0))
        """The excess of a coalition that does not count is −∞."""
        self.is_tried, self._counts = np.zeros((2, 0), bool)
        """Whether a coalition's neighbours have been added, and whether it counts."""
        self._counting = Counting.proper(agents)
        self.price(np.zeros(agents), self._counting)

    def members(self, positions: Ints) -> Flags:
        return np.unpackbits(self._packed[positions], axis=1, count=self._agents).astype(bool)

    def price(self, prices: Floats, counting: Counting) -> None:
        """From now on, excesses are under these prices, and of the coalitions that count."""
        self._table = (np.pad(prices, (0, -len(prices) % 8)).reshape(-1, 1, 8) * _BITS).sum(axis=2)
        if counting is not self._counting:
            self._counting, self._counts = counting, counting.holds_for(self.members(np.arange(len(self.values))))
        self.excesses = np.where(self._counts, self.values - self._prices_of(self._packed), -np.inf)

    def add(self, coalitions: Flags, value: Callable[[Flags], Floats]) -> None:
        """Take in those of the coalitions that are new, with what `value` finds for them."""
        size = (len(self.values) + len(coalitions)) * (_COALITION_BYTES + _AGENT_BYTES * self._agents)
        self._run.require(size, "the coalitions that it has searched")
        packed = np.packbits(coalitions, axis=1)
        fresh = {key: at for at, row in enumerate(packed) if (key := row.tobytes()) not in self._seen}
        new, packed = coalitions[list(fresh.values())], packed[list(fresh.values())]
        values, counts = value(new), self._counting.holds_for(new)
        excesses = np.where(counts, values - self._prices_of(packed), -np.inf)
        if len(self.values) > 2 * self._kept:
            self._keep(self.best(self._kept))
        self._packed, self.is_tried = np.vstack([self._packed, packed]), np.pad(self.is_tried, (0, len(new)))
        self.values, self.excesses = np.append(self.values, values), np.append(self.excesses, excesses)
        self._counts = np.append(self._counts, counts)
        self._seen.update(fresh)

    def best(self, most: int) -> Ints:
        """The positions of at most so many coalitions that count, with the greatest excess first."""
        self._run.spend(_CALL_WORK + _COALITION_WORK * len(self.values))
        least = np.partition(self.excesses, -most)[-most] if len(self.values) > most else -np.inf
        positions = np.flatnonzero(self._counts & (self.excesses >= least))
        return positions[np.argsort(-self.excesses[positions], kind="stable")[:most]]

    def greatest_excess(self) -> float:
        return float(self.excesses.max(initial=-np.inf))

    def _prices_of(self, packed: Ints) -> Floats:
        self._run.spend(_CALL_WORK + _BYTE_WORK * packed.size)
        return np.asarray(self._table[np.arange(packed.shape[1]), packed].sum(axis=1))

    def _keep(self, positions: Ints) -> None:
        self._packed, self.is_tried = self._packed[positions], self.is_tried[positions]
        self.values, self.excesses = self.values[positions], self.excesses[positions]
        self._counts, self._seen = self._counts[positions], {row.tobytes() for row in self._packed}
