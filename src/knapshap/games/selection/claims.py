"""What coverage and independent sets have in common: up to k agents claim elements, and each element pays once.

An agent is paid for those of its `wanted` elements that are still free, and then takes its `claimed` elements away. In
coverage both are its items. A node of a graph wants only itself, and claims its neighbours too.
"""

import math
from abc import abstractmethod
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from ...engine.arrays import Exact, Flags, Floats, Ints
from ...engine.enumeration.tally import MOST_AGENTS, check_size, enumeration_work, tally
from ...engine.forms import Form, Sum, placed
from ...engine.runtime.limits import SECOND
from ...engine.runtime.run import Run
from ...engine.sampling.contract import Oracle, Precision, ranges_at
from ...engine.scaled import Scaled
from ...engine.workload import Workload
from ..searching import Incumbent, SearchingGame
from .set_system import SetSystem

if TYPE_CHECKING:
    from ...engine.diagrams.diagram import Diagram
    from ...engine.enumeration.best_subset import BlockValues

_LEAST_PIECE = 64
"""A thread takes at least this many coalitions of a batch, since handing it fewer costs as much as solving them."""


class ClaimsGame(SearchingGame):
    """Agents that want nothing are null players. The others are called active, and are numbered among themselves."""

    def __init__(self, wanted: list[list[int]], claimed: list[list[int]], prices: Scaled, k: int) -> None:
        """`wanted` and `claimed` list each agent's elements, which are numbered from 0 and have these `prices`."""
        self._k, self._prices = k, prices
        self._active = np.array([agent for agent, elements in enumerate(wanted) if elements and k], dtype=np.int64)
        self._wanted, self._claimed = ([elements[agent] for agent in self._active] for elements in (wanted, claimed))

    @property
    def k(self) -> int:
        """The most members in a selection."""
        return self._k

    @abstractmethod
    def _block_values(self, prices: Ints) -> "BlockValues":
        """The function that values blocks of selections of the active agents, for enumeration."""

    @abstractmethod
    def _set_system(self, prices: Ints) -> SetSystem:
        """The active agents in the form that the search takes, if the elements have these prices."""

    @abstractmethod
    def _unlimited(self, run: Run, exact: bool) -> Form | None:
        """A form for the active agents, if k is so large that it plays no part and that makes the game simpler."""

    @cached_property
    def _exact_system(self) -> SetSystem:
        is_short = self._short_prices is self._prices
        return self._short_system if is_short else self._set_system(self._prices.counts.astype(object))

    @cached_property
    def _short_system(self) -> SetSystem:
        return self._set_system(self._short_prices.counts)

    @cached_property
    def _alone(self) -> list[Exact]:
        """What each active agent is worth on its own."""
        return [self._prices.unit * int(self._prices.counts[elements].sum()) for elements in self._wanted]

    @cached_property
    def _short_prices(self) -> Scaled:
        """The prices, rounded if need be so that the search's sums, which may count each many times, fit in int64."""
        counts, unit, _ = self._prices
        shift = max((int(counts.sum()) * (len(self._active) + len(counts) + 1)).bit_length() - 62, 0)
        if not shift and counts.dtype != object:
            return self._prices
        rounding = float(unit * 2**shift) * len(counts) * bool(shift)
        return Scaled((counts >> shift).astype(np.int64), unit * 2**shift, rounding)

    def _search(self, present: Flags, effort: float, run: Run) -> Incumbent:
        from .oracle import best_selection

        if not present[self._active].any():
            return Incumbent(np.zeros(0, np.int64), 0)
        chosen, lower, upper = best_selection(self._exact_system, present[self._active], effort, run)
        return Incumbent(self._active[chosen], self._prices.unit * lower, self._prices.unit * (upper - lower))

    def _evaluate(self, coalitions: Flags, run: Run) -> Floats:
        if not len(self._active) or not len(coalitions):
            return np.zeros(len(coalitions))
        oracle, rows = self._oracle(), np.ascontiguousarray(coalitions[:, self._active])
        pieces = np.array_split(rows, min(run.workers, -(-len(rows) // _LEAST_PIECE)))
        solved = list(run.map(lambda piece: oracle.solve(piece, Precision(), run), pieces, len(pieces), watched=True))
        run.check()  # A kernel that was halted has left its values incomplete.
        return np.concatenate([part.values - part.errors for part in solved])

    def _form(self, run: Run, exact: bool) -> Form:
        if not len(self._active):
            return Sum(len(self), [])
        return placed(self._unlimited(run, exact) or self._general_form(run, exact), self._active, len(self))

    def _general_form(self, run: Run, exact: bool) -> Form:
        """The form for the active agents where no formula applies."""
        return self._frontier_diagram(run, exact)

    def _enumerated(self, run: Run, exact: bool) -> Form:
        from ...engine.enumeration.best_subset import best_subset_slabs

        agents = len(self._active)
        check_size(agents, self._workload().enumeration, run)
        prices, unit, rounding = self._prices if exact else self._prices.in_int64()
        slabs = best_subset_slabs(agents, self._block_values(prices), int(prices.sum()), run)
        return placed(tally(agents, slabs, unit, run, rounding), self._active, len(self))

    def _diagram(self, groups: Ints, run: Run) -> "Diagram":
        from ...engine.diagrams.grouping import with_all_agents

        inner = self._frontier_diagram(run, True, groups[self._active]) if len(self._active) else None
        return with_all_agents(inner, self._active, [0] * len(self), groups)

    def _frontier_diagram(self, run: Run, exact: bool, groups: Ints | None = None) -> "Diagram":
        from ...engine.diagrams.building import build_diagram
        from .frontier import frontier_decompositions

        counts, unit, rounding = self._prices if exact else self._short_prices
        counts = counts.astype(object) if exact and self._short_prices.rounding else counts
        decompositions = frontier_decompositions(self._wanted, self._claimed, counts, self._k, groups)
        return build_diagram(decompositions, unit, run, rounding)

    def _workload(self) -> Workload:
        """Enumeration values each allowed selection, 64 elements to a machine word, and then takes a subset maximum."""
        agents = len(self._active)
        sizes = range(min(self._k, agents) + 1)
        allowed = sum(math.comb(agents, size) for size in sizes) if agents <= MOST_AGENTS else 0
        enumeration = enumeration_work(agents, 4) + allowed * (5 + len(self._prices.counts) / 30)
        return super()._workload()._replace(enumeration=enumeration, exact_allowance=40 * SECOND)

    def _oracles(self, run: Run) -> list[Oracle]:
        return [self._oracle()]

    def _oracle(self) -> Oracle:
        """The oracle for v(S) of the active agents."""
        from .oracle import SetOracle

        (_, unit, rounding), marginals = self._short_prices, ranges_at(self._marginal_range(), self._active)
        return SetOracle(self._active, self._short_system, float(unit), rounding, marginals)

    def _marginal_range(self) -> tuple[Floats, Floats]:
        least, most = np.zeros((2, len(self)))
        most[self._active] = list(map(float, self._alone))
        return least, most
