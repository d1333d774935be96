"""The paper's set problem: the most items that k agents cover."""

from collections.abc import Hashable, Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from ...engine.arrays import Floats, Ints
from ...engine.enumeration import subsets_by_size
from ...engine.forms import Form
from ...engine.pivots import Pivots
from ...engine.run import Run
from ...engine.scaled import Scaled
from ...errors import AgentError, InputError
from ..base import kinds_of
from ..names import agent_names
from ..numbers import Numbers, as_list, shown, whole_number
from ..top_k import Ranking
from .claims import ClaimsGame

if TYPE_CHECKING:
    from ...engine.best_subset import Worths


class CoverageGame(ClaimsGame):
    """v(S) is the most distinct items in the sets of at most k members of S.

    `sets` maps each name to its items, or lists each agent's items. A row of True and False marks items by position.

    >>> CoverageGame(sets={"Ana": ["x", "y"], "Bo": ["y", "z"], "Cy": ["w"]}, k=2).value(["Ana", "Bo", "Cy"])
    3.0
    """

    def __init__(self, *, sets: Any, k: int, names: Any = None) -> None:
        if isinstance(sets, Mapping):
            if names is not None:
                raise InputError("a dict of sets brings its own names")
            names, sets = list(sets), list(sets.values())
        if hasattr(sets, "columns"):
            raise InputError("the sets must be a dict or a list, not a data frame; group its items by name first")
        sets = as_list(sets, "the sets")
        self._names = agent_names(names, len(sets))
        numbers: dict[Hashable, int] = {}
        self._sets = []
        for agent, items in enumerate(sets):
            try:
                if isinstance(items, str | bytes):
                    raise TypeError
                if len(flags := list(items)) > 0 and all(isinstance(flag, bool | np.bool_) for flag in flags):
                    items = np.flatnonzero(flags).tolist()
                elif not isinstance(items, set | frozenset):
                    items = flags
                items = sorted(items, key=repr) if isinstance(items, set | frozenset) else items
                self._sets.append(sorted({numbers.setdefault(item, len(numbers)) for item in items}))
            except TypeError:
                cause = f"its set must be a collection of hashable items, not {shown(items)}"
                raise AgentError(cause, agent, self._names[agent]) from None
        super().__init__(self._sets, self._sets, Scaled(np.ones(len(numbers), np.int64), 1), whole_number(k, "k"))

    def _unlimited(self, run: Run, exact: bool) -> Form | None:
        """With no limit, an agent brings an item in when no other that has it is present. With no overlap, or with
        one pick, only the sizes of the sets matter."""
        sizes, items = list(map(len, self._wanted)), np.array([item for items in self._wanted for item in items])
        holders = np.bincount(items)
        if self._k >= min(len(sizes), len(holders)):
            who = np.repeat(np.arange(len(sizes)), sizes)
            return Pivots(len(sizes), who, items, np.outer(holders - 1, [0, 1, 0]), np.ones(len(who)))
        return Ranking(Numbers(sizes, "size", sizes), self._k) if self._k == 1 or holders.max() == 1 else None

    def _worths(self, prices: Ints) -> "Worths":
        from ...engine.best_subset import BLOCK_BITS, sparse_block

        flags = np.zeros((len(self._wanted), 64 * (len(prices) // 64 + 1)), dtype=bool)
        for agent, items in enumerate(self._wanted):
            flags[agent, items] = True
        bits = np.packbits(flags, axis=1).view(np.uint64)
        unions = np.zeros((1, bits.shape[1]), dtype=np.uint64)
        for row in bits[:BLOCK_BITS]:
            unions = np.concatenate([unions, unions | row])
        masks, starts = subsets_by_size(len(bits[:BLOCK_BITS]))
        ends = [*starts[1:], len(masks)]
        words = unions[masks].T.copy()

        def worths(high: int) -> Ints | None:
            if (left := self._k - high.bit_count()) < 0:
                return None
            count, members = ends[min(left, len(ends) - 1)], high >> np.arange(len(bits[BLOCK_BITS:])) & 1 == 1
            covered = np.zeros(count, dtype=np.int32)
            for word, others in zip(words, np.bitwise_or.reduce(bits[BLOCK_BITS:][members]), strict=True):
                covered += np.bitwise_count(word[:count] | others)
            return sparse_block(len(masks), masks[:count], covered)

        return worths

    def _rivals(self) -> list[int]:
        return kinds_of(map(tuple, self._wanted)).tolist()  # type: ignore[no-any-return]

    def _kinds(self) -> Ints:
        return kinds_of(map(tuple, self._sets))

    def _columns(self) -> dict[str, Floats]:
        return {"items": np.array(list(map(len, self._sets)), dtype=float)}

    def _data(self) -> dict[str, Any]:
        return {"names": list(self._names), "sets": self._sets, "k": self._k}
