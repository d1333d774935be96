"""The paper's set problem: the most items that k agents cover."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from ...engine.arrays import Floats, Ints
from ...engine.enumeration.symmetry import classes_of
from ...engine.enumeration.tally import subsets_by_size
from ...engine.forms import Form
from ...engine.pivots import Pivots
from ...engine.ranking import Ranking
from ...engine.runtime.run import Run
from ...engine.scaled import Scaled
from ...errors import AgentError, InputError
from ...inputs.names import agent_names
from ...inputs.numbers import Numbers, as_list, shown, whole_number
from .claims import ClaimsGame
from .set_system import SetSystem

if TYPE_CHECKING:
    from ...engine.enumeration.best_subset import Worths


class CoverageGame(ClaimsGame):
    """The game in which a coalition is worth the most items that k of its members can cover.

    ::

        v(S) = max { the size of the union of the sets of T : T ⊆ S and |T| ≤ k }

    Parameters
    ----------
    sets : dict or iterable of iterables
        Each agent's items, by name or in order. Items are any hashable values. A row of True and False marks items by
        position.
    k : int
        The most members in a selection.
    names : iterable of hashable, optional
        The agents' names, unless `sets` is a dict. By default agents go by their positions, from 0.

    References
    ----------
    Bhagat, Kim, Muthukrishnan and Weinsberg, The Shapley Value in Knapsack Budgeted Games, arXiv:1409.5200.

    Examples
    --------
    >>> CoverageGame(sets={"Ana": ["x", "y"], "Bo": ["y", "z"], "Cy": ["w"]}, k=2).value(["Ana", "Bo", "Cy"])
    3.0
    """

    def __init__(
        self,
        *,
        sets: Mapping[Any, Iterable[Hashable]] | Iterable[Iterable[Hashable]],
        k: int,
        names: Iterable[Hashable] | None = None,
    ) -> None:
        if isinstance(sets, Mapping):
            if names is not None:
                raise InputError("a dict of sets brings its own names")
            names, sets = list(sets), list(sets.values())
        if hasattr(sets, "columns"):
            raise InputError("the sets must be a dict or a list, not a data frame; group its items by name first")
        listed = as_list(sets, "the sets")
        self._names = agent_names(names, len(listed), sets)
        numbers: dict[Hashable, int] = {}
        self._sets = []
        for agent, items in enumerate(listed):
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
        """Find a formula, where k is 1 or plays no part, or where the sets do not overlap.

        With no limit, an agent brings an item in when no other agent that has it is present. With one pick, or with no
        overlap, only the sizes of the sets matter.
        """
        sizes, items = list(map(len, self._wanted)), np.array([item for items in self._wanted for item in items])
        holders = np.bincount(items)
        if self._k >= min(len(sizes), len(holders)):
            who = np.repeat(np.arange(len(sizes)), sizes)
            return Pivots(len(sizes), who, items, np.outer(holders - 1, [0, 1, 0]), np.ones(len(who)))
        return Ranking(Numbers(sizes, "size", sizes), self._k) if self._k == 1 or holders.max() == 1 else None

    def _worths(self, prices: Ints) -> Worths:
        from ...engine.enumeration.best_subset import BLOCK_BITS, sparse_block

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

    def _set_system(self, prices: Ints) -> SetSystem:
        twins = classes_of(map(tuple, self._wanted)).tolist()
        return SetSystem.of(self._wanted, np.zeros(len(twins), prices.dtype), prices, twins, self._k)

    def _symmetry_classes(self) -> Ints:
        return classes_of(map(tuple, self._sets))

    def _columns(self) -> dict[str, Floats]:
        return {"items": np.array(list(map(len, self._sets)), dtype=float)}

    def _data(self) -> dict[str, Any]:
        return {"names": list(self._names), "sets": self._sets, "k": self._k}
