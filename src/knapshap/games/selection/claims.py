"""What coverage and independent sets have in common: up to k agents claim elements, and each element pays once.

An agent is paid for those of its `wanted` elements that are still free, and then takes its `claimed` elements away. In
coverage both are its items. A node of a graph wants only itself, and claims its neighbours too.
"""

import math
from abc import abstractmethod
from collections.abc import Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from ...engine.arrays import Exact, Floats, Ints
from ...engine.enumeration.tally import MOST_AGENTS, check_size, enumeration_work, tally
from ...engine.forms import Form, Sum, placed
from ...engine.indices import Index
from ...engine.runtime.limits import SECOND
from ...engine.runtime.run import Run
from ...engine.sampling.contract import Sampler
from ...engine.scaled import Scaled
from ...engine.workload import Workload
from ..base import SelectingGame
from ..interfaces import Described, Savable

if TYPE_CHECKING:
    from ...engine.diagrams.diagram import Diagram
    from ...engine.enumeration.best_subset import Worths
    from .search import Search


class ClaimsGame(SelectingGame, Described, Savable):
    """Agents that want nothing are null players. The others are called active, and are numbered among themselves."""

    def __init__(self, wanted: list[list[int]], claimed: list[list[int]], prices: Scaled, k: int) -> None:
        """`wanted` and `claimed` list elements for each agent.

        Elements are numbered from 0, and `prices` are theirs.
        """
        self._k, self._prices = k, prices
        self._active = np.array([agent for agent, elements in enumerate(wanted) if elements and k], dtype=np.int64)
        self._wanted, self._claimed = ([elements[agent] for agent in self._active] for elements in (wanted, claimed))

    @property
    def k(self) -> int:
        """The most members in a selection."""
        return self._k

    @abstractmethod
    def _worths(self, prices: Ints) -> "Worths":
        """The function that values blocks of selections of the active agents, for enumeration."""

    @abstractmethod
    def _cliques(self) -> list[int]:
        """A label for each active agent, such that a selection is paid for at most one agent of each label."""

    @abstractmethod
    def _unlimited(self, run: Run, exact: bool) -> Form | None:
        """A form for the active agents, if k is so large that it plays no part and that makes the game simpler."""

    @cached_property
    def _search(self) -> "Search":
        from .search import Search

        return Search(self._active, self._wanted, self._claimed, self._prices, self._cliques(), self._k)

    def _selection(self, run: Run) -> Ints:
        return self._search.best(range(len(self)), run)[1]

    def _value(self, members: Sequence[int], run: Run) -> Exact:
        return self._search.best(members, run)[0]

    def _form(self, run: Run, exact: bool) -> Form:
        if not len(self._active):
            return Sum(len(self), [])
        return placed(self._unlimited(run, exact) or self._frontier_diagram(run), self._active, len(self))

    def _enumerated(self, run: Run, exact: bool) -> Form:
        from ...engine.enumeration.best_subset import best_subset_slabs

        agents = len(self._active)
        check_size(agents, self._workload().enumeration, run)
        prices, unit, rounding = self._prices if exact else self._prices.in_int64()
        slabs = best_subset_slabs(agents, self._worths(prices), int(prices.sum()), run)
        return placed(tally(agents, slabs, unit, run, rounding), self._active, len(self))

    def _diagram(self, groups: Ints, run: Run) -> "Diagram":
        from ...engine.diagrams.grouping import with_all_agents

        inner = self._frontier_diagram(run, groups[self._active]) if len(self._active) else None
        return with_all_agents(inner, self._active, [0] * len(self), groups)

    def _frontier_diagram(self, run: Run, groups: Ints | None = None) -> "Diagram":
        from ...engine.diagrams.building import build_diagram
        from .frontier import frontier_decompositions

        prices = self._prices.counts.tolist()
        candidates = frontier_decompositions(self._wanted, self._claimed, prices, self._k, groups)
        return build_diagram(candidates, self._prices.unit, run)

    def _workload(self) -> Workload:
        """Enumeration values each allowed selection, 64 elements to a machine word, and then takes a subset maximum."""
        agents = len(self._active)
        allowed = (
            sum(math.comb(agents, size) for size in range(min(self._k, agents) + 1)) if agents <= MOST_AGENTS else 0
        )
        enumeration = enumeration_work(agents, 4) + allowed * (5 + len(self._prices.counts) / 30)
        return super()._workload()._replace(enumeration=enumeration, patience=40 * SECOND)

    def _sampler(self, index: Index, run: Run) -> Sampler:
        return self._search

    def _marginal_range(self) -> tuple[Floats, Floats]:
        least, most = np.zeros((2, len(self)))
        most[self._active] = [
            float(self._prices.unit * int(self._prices.counts[elements].sum())) for elements in self._wanted
        ]
        return least, most

    def _limits(self) -> dict[str, Any]:
        return {"k": self._k}
