"""What coverage and independent sets have in common: up to k agents claim things, and each thing pays once.

An agent is paid for those of its `wanted` things that are still free, and then takes its `claimed` things away. In
coverage both are its items. A node of a graph wants only itself, and claims its neighbours too.
"""

import math
from abc import abstractmethod
from collections.abc import Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from ...engine.arrays import Exact, Floats, Ints
from ...engine.enumeration import check_size, enumeration_work, tally
from ...engine.forms import Form, Sum, placed
from ...engine.indices import Index
from ...engine.limits import SECOND
from ...engine.run import Run
from ...engine.sampling.contract import Sampler
from ...engine.scaled import Scaled
from ..base import SelectingGame

if TYPE_CHECKING:
    from ...engine.best_subset import Worths
    from .search import Search


class ClaimsGame(SelectingGame):
    _patience = 40 * SECOND

    def __init__(self, wanted: list[list[int]], claimed: list[list[int]], prices: Scaled, k: int) -> None:
        """Things are numbered from 0, and `prices` are theirs."""
        self._k, self._prices = k, prices
        self._active = np.array([agent for agent, things in enumerate(wanted) if things and k], dtype=np.int64)
        self._wanted, self._claimed = ([things[agent] for agent in self._active] for things in (wanted, claimed))

    @property
    def k(self) -> int:
        return self._k

    @abstractmethod
    def _worths(self, prices: Ints) -> "Worths":
        """For enumerating the active agents."""

    @abstractmethod
    def _rivals(self) -> list[int]:
        """A label for each active agent, such that a selection is paid for at most one agent of each label."""

    @abstractmethod
    def _unlimited(self, run: Run, exact: bool) -> Form | None:
        """A form for the active agents, if k is so large that it plays no part and that makes the game simpler."""

    @cached_property
    def _search(self) -> "Search":
        from .search import Search

        return Search(self._active, self._wanted, self._claimed, self._prices, self._rivals(), self._k)

    def _selection(self, run: Run) -> Ints:
        return self._search.best(range(len(self)), run)[1]

    def _value(self, members: Sequence[int], run: Run) -> Exact:
        return self._search.best(members, run)[0]

    def _form(self, run: Run, exact: bool) -> Form:
        from ...engine.building import build_diagram
        from .frontier import frontier_decompositions

        if not len(self._active):
            return Sum(len(self), [])
        if (form := self._unlimited(run, exact)) is None:
            candidates = frontier_decompositions(self._wanted, self._claimed, self._prices.counts.tolist(), self._k)
            form = build_diagram(candidates, self._prices.unit, run)
        return placed(form, self._active, len(self))

    def _enumerated(self, run: Run, exact: bool) -> Form:
        from ...engine.best_subset import best_subset_slabs

        agents = len(self._active)
        check_size(agents, self._enumeration_work(), run)
        prices, unit, slack = self._prices if exact else self._prices.in_words()
        slabs = best_subset_slabs(agents, self._worths(prices), int(prices.sum()), run)
        return placed(tally(agents, slabs, unit, run, slack), self._active, len(self))

    def _enumeration_work(self) -> float:
        allowed = (
            sum(math.comb(len(self._active), size) for size in range(min(self._k, 32) + 1))
            if len(self._active) < 33
            else 0
        )
        return enumeration_work(len(self._active), 4) + allowed * (5 + len(self._prices.counts) / 30)

    def _sampler(self, index: Index, run: Run) -> Sampler:
        return self._search

    def _marginal_range(self) -> tuple[Floats, Floats]:
        least, most = np.zeros((2, len(self)))
        most[self._active] = [
            float(self._prices.unit * int(self._prices.counts[things].sum())) for things in self._wanted
        ]
        return least, most

    def _limits(self) -> dict[str, Any]:
        return {"k": self._k}
