"""The game of a 0/1 program, which serves every combination of budgets and rules."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from ...engine.arrays import Exact, Flags, Floats, Ints
from ...engine.enumeration.tally import FEW_AGENTS, best_subset_work, check_size, tally
from ...engine.forms import EPSILON, Form
from ...engine.runtime.limits import SECOND
from ...engine.runtime.run import Run
from ...engine.sampling.contract import Oracle, Precision
from ...engine.workload import Workload
from ..base import BaseGame
from ..nested_caps import Cap, NestedCaps, among_owners
from ..searching import Incumbent, SearchingGame, values_in_batches
from .matroid import Greedy, has_nested_rules
from .program import BinaryProgram

if TYPE_CHECKING:
    from ...engine.diagrams.diagram import Diagram
    from .solver import PackingSolver


_PIECE = 2**22
"""The bonuses come off a table in pieces of this many entries, so that it is never in memory twice."""

_FEW_COALITIONS = 16
"""Preparing the solver for batches takes longer than solving this many coalitions one by one."""


class PackingGame(SearchingGame):
    """v(S) is the optimum of the program when only the members of S may be selected."""

    def __init__(self, names: Sequence[Hashable], program: BinaryProgram) -> None:
        self._names, self._program = names, program

    @cached_property
    def _solver(self) -> PackingSolver:
        from .solver import PackingSolver

        return PackingSolver(self._program)

    def _search(self, present: Flags, effort: float, run: Run) -> Incumbent:
        greedy, (values, unit, _) = self._greedy, self._program.values
        chosen, gap = (greedy.selection(present), 0) if greedy else self._solver.best_selection(present, effort, run)
        return Incumbent(chosen, unit * sum(values[chosen].tolist()), gap)

    def _evaluate(self, coalitions: Flags, run: Run) -> Floats:
        if len(coalitions) <= _FEW_COALITIONS:
            return super()._evaluate(coalitions, run)
        solver = self._solver.prepared(run)
        return values_in_batches(
            self, lambda rows: solver.bounds(rows[:, solver.order], Precision(), run)[:2], coalitions, run
        )

    def _evaluation_error(self) -> float:
        return self._program.short_values.rounding + 8 * EPSILON * float(np.abs(self._program.floats).sum())

    @cached_property
    def _greedy(self) -> Greedy | None:
        return Greedy.of(self._program)

    def _nested_caps(self) -> tuple[list[int], list[Exact], list[Cap]] | None:
        """If nested caps are all that a greedy selection heeds: its order of the agents, the values, and the caps."""
        if not (greedy := self._greedy) or not greedy.are_nested or greedy.fillers:
            return None
        counts, unit, _ = self._program.values
        return greedy.order, [count * unit for count in counts.tolist()], greedy.caps

    def _merged(self, owners: Ints) -> BaseGame | None:
        return (caps := self._nested_caps()) and among_owners(self, owners, *caps)

    def _form(self, run: Run, exact: bool) -> Form:
        nested = (caps := self._nested_caps()) and NestedCaps.of(np.arange(len(self)), *caps)
        return nested or self._built(None, run, exact)

    def _diagram(self, groups: Ints, run: Run) -> Diagram:
        return self._built(groups, run, True)

    def _built(self, groups: Ints | None, run: Run, exact: bool) -> Diagram:
        from ...engine.diagrams.building import build_diagram
        from .pareto_sets import pareto_decompositions

        greedy, values = self._greedy, self._program.values
        is_any_order = groups is None or len(np.unique(groups)) == len(self)
        if greedy and is_any_order and not self._nested_caps():
            return greedy.diagram(values if exact else values.in_int64(), run)
        priorities = self._program.priorities(exact)
        candidates = pareto_decompositions(self._program, priorities, groups, run)
        return build_diagram(candidates, priorities.values.unit, run, priorities.values.rounding)

    def _enumerated(self, run: Run, exact: bool) -> Form:
        from ...engine.enumeration.best_subset import Bonuses, best_packing_slabs

        check_size(len(self), self._workload().enumeration, run)
        program, priorities = self._program, self._program.priorities(exact)
        values, unit, rounding = priorities.values
        bonuses = Bonuses(*program.matrix(program.minimums), priorities.modulus or 0)
        slabs = best_packing_slabs(*program.matrix(program.rows), values, run, bonuses)
        pieces = (piece for slab in slabs for piece in slab.reshape(-1, min(len(slab), _PIECE)))
        return tally(len(self), map(priorities.without_bonuses, pieces), unit, run, rounding)

    def _oracles(self, run: Run) -> list[Oracle]:
        from .oracle import oracles

        marginals = self._marginal_range()
        spread = float(max(self._program.worths.max(), np.abs(self._program.floats).max()))
        return oracles(self._program, self._solver.prepared(run), marginals, spread, run)

    def _workload(self) -> Workload:
        """The exact attempt gets about as much work as sampling would take."""
        rows = [*self._program.rows, *self._program.minimums]
        evaluation = 2000 + 60 * sum(len(row.agents) for row in rows) + 10 * len(rows) ** 2
        workload = Workload(best_subset_work(len(self)), evaluation, enumerate_first=len(self) <= FEW_AGENTS)
        return workload.sampled_in(2.5 * SECOND) if self._greedy is None else workload

    def _symmetry_classes(self) -> Ints:
        return self._program.twins

    def _marginal_range(self) -> tuple[Floats, Floats]:
        return self._program.marginal_range(by_one_swap=bool(self._greedy) or has_nested_rules(self._program))
