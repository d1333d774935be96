"""Coverage in which a coalition is worth what the greedy heuristic selects from it."""

from __future__ import annotations

import math
from collections.abc import Iterator
from fractions import Fraction
from functools import cached_property, partial
from itertools import pairwise
from typing import TYPE_CHECKING

import numpy as np

from ...engine.arrays import Flags, Floats, Ints
from ...engine.enumeration.symmetry import classes_of
from ...engine.enumeration.tally import MOST_AGENTS, check_size, enumeration_work, table_coalitions, tally
from ...engine.forms import Form, Sum, placed
from ...engine.indices import Index
from ...engine.runtime.limits import SECOND
from ...engine.runtime.run import Run
from ...engine.sampling.contract import Oracle, ranges_at
from ...engine.workload import Workload, python_evaluation_work
from ...errors import TooBigError
from ..searching import Incumbent
from .best_coverage import BestCoverage

if TYPE_CHECKING:
    from ...engine.diagrams.diagram import Diagram
    from .greedy_runs import GreedyOracle
    from .greedy_steps import Cover

_MOST_SHORTFALL = Fraction(3, 8)
"""The heuristic misses at most 1/e of the optimum (Nemhauser, Wolsey and Fisher, 1978), which is less than this."""

_SLAB_BITS = 14
"""Enumeration runs 2^14 coalitions at a time, which takes some tens of milliseconds."""

_SHORT_RUN = 1e7
"""A run of less work than this ends too soon to need a thread on which it can be interrupted."""


class GreedyCoverage(BestCoverage):
    """The formulas of the best coverage hold here too, since the heuristic is optimal wherever they apply."""

    @cached_property
    def _cover(self) -> Cover:
        from .greedy_steps import Cover

        return Cover.of(self._wanted, self._prices.counts, self._k)

    @cached_property
    def _picks(self) -> int:
        """The most picks that the heuristic can make."""
        return min(self._k, len(self._active), len(self._prices.counts))

    @cached_property
    def _run_work(self) -> float:
        """The work of one run of the heuristic.

        Each pick looks at all agents, and each item that is covered changes the gains of its holders.
        """
        return self._picks * (60 + len(self._active)) + sum(map(len, self._wanted)) / 2

    def _search(self, present: Flags, effort: float, run: Run) -> Incumbent:
        """The heuristic's selection stands in for the best one, and its value is certain."""
        from .greedy_runs import Runs

        if not present[self._active].any():
            return Incumbent(np.zeros(0, np.int64), 0)
        task = partial(Runs.of, self._cover, present[None, self._active], run.halted)
        totals, path = task() if self._run_work < _SHORT_RUN else run.interruptibly(task)
        run.check()
        value = self._prices.unit * int(self._cover.joined(totals)[0])
        return Incumbent(self._active[path[: np.argmax(path < 0)]], value)

    def _general_form(self, run: Run, exact: bool) -> Form:
        from .greedy_steps import Cover
        from .greedy_tree import tree_form

        agents, picks = len(self._active), self._picks
        nodes = [math.comb(agents, size) for size in range(1, min(picks, MOST_AGENTS + 1) + 1)]
        if sum(nodes) > 2**MOST_AGENTS:
            raise TooBigError(f"the heuristic can make over 2^{MOST_AGENTS} different selections")
        cover = Cover.of(self._wanted, self._prices.counts, picks, sum(nodes))
        # The terms are for ranking and tallying every node, picking at those with children, and reading the tally.
        picked = sum(math.comb(agents - 1, size) for size in range(1, picks))
        pick_work = 50 + len(cover.holders.entries) / agents / 2
        work = len(cover.prices) * (sum(nodes) * (20 + agents / 3) + picked * pick_work) + 200 * picks * agents**2
        run.spend(work)
        return tree_form(cover, self._prices.unit, work, run)

    def _slabs(self, run: Run) -> Iterator[Ints]:
        """The table of the active agents' game, in consecutive pieces that count in the unit of the prices."""
        from .greedy_runs import Runs

        agents, cover = len(self._active), self._cover
        size = 2 ** min(agents, _SLAB_BITS)

        def slab(first: int) -> Ints:
            totals = Runs.of(cover, table_coalitions(first, size, agents), run.halted).totals
            run.check()
            return cover.joined(totals)

        return run.map(slab, range(0, 2**agents, size), min(run.workers, 2**agents // size))

    def _enumerated(self, run: Run, exact: bool) -> Form:
        if not (agents := len(self._active)):
            return Sum(len(self), [])
        check_size(agents, self._workload().enumeration, run)
        return placed(tally(agents, self._slabs(run), self._prices.unit, run), self._active, len(self))

    def _diagram(self, groups: Ints, run: Run) -> Diagram:
        """The heuristic meets the agents in no fixed order, so the diagram comes from the table of all coalitions."""
        from ...engine.diagrams.grouping import table_diagram, with_all_agents

        inner, agents = None, len(self._active)
        if agents:
            check_size(agents, enumeration_work(agents, python_evaluation_work(agents) + self._run_work), run)
            run.require(200 * 2**agents, f"a table of its 2^{agents} coalitions")
            counts, places = np.unique(np.concatenate(list(self._slabs(run))), return_inverse=True)
            table = (counts.astype(object) * self._prices.unit)[places].tolist()
            bit_of = [1 << agent for agent in range(agents)].__getitem__
            inner = table_diagram(lambda members: table[sum(map(bit_of, members))], groups[self._active], run)
        return with_all_agents(inner, self._active, [0] * len(self), groups)

    def _gap_to_companion(self, index: Index, tolerance: float, run: Run) -> Oracle:
        from .greedy_companion import LessUnion

        return LessUnion(self._oracle(), index, run)

    def _oracle(self) -> GreedyOracle:
        from .greedy_runs import GreedyOracle

        marginals = ranges_at(self._marginal_range(), self._active)
        return GreedyOracle(self._active, self._cover, self._prices.unit, self._run_work, marginals)

    def _workload(self) -> Workload:
        return Workload(enumeration_work(len(self._active), 1000 + self._run_work), self._run_work, 10 * SECOND)

    def _marginal_range(self) -> tuple[Floats, Floats]:
        """An agent can change every later pick, and so take value away or add more than its own weight w.

        Once it is picked, no later pick adds over w, with the agent or without. So it adds between (1 − k) w and k w.
        It also adds between 0 and w to the optimum, of which the heuristic falls short by a bounded part.
        """
        least, most = np.zeros((2, len(self)))
        shortfall = _MOST_SHORTFALL * self._prices.unit * int(self._prices.counts.sum())
        swings = [min((self._picks - 1) * alone, shortfall) for alone in self._alone]
        least[self._active] = [float(-swing) for swing in swings]
        most[self._active] = [float(alone + swing) for alone, swing in zip(self._alone, swings, strict=True)]
        return least, most

    def _symmetry_classes(self) -> Ints:
        """Twins are interchangeable if they stand side by side. An agent between them loses a tie to only one."""
        labels = np.zeros(len(self), np.int64)
        labels[self._active] = np.cumsum([own != before for before, own in pairwise([[], *self._wanted])])
        return classes_of(labels.tolist())
