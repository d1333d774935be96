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
        nested, (values, unit, _) = self._nested, self._program.values
        chosen, gap = (
            self._solver.best_selection(present, effort, run) if nested is None else (nested.greedy(present), 0)
        )
        return Incumbent(chosen, unit * sum(values[chosen].tolist()), gap)

    def _evaluate(self, coalitions: Flags, run: Run) -> Floats:
        if len(coalitions) <= _FEW_COALITIONS:
            return super()._evaluate(coalitions, run)
        solver = self._solver.prepared(run)
        return values_in_batches(
            self, lambda rows: solver.bounds(rows[:, solver.order], Precision(), run)[:2], coalitions, run
        )

    def _evaluation_error(self) -> float:
        return self._program.values.in_int64().rounding + 8 * EPSILON * float(np.abs(self._floats).sum())

    @cached_property
    def _floats(self) -> Floats:
        counts, unit, _ = self._program.values
        return np.array([float(count * unit) for count in counts.tolist()])

    def _as_caps(self) -> tuple[list[int], list[Exact], list[Cap]] | None:
        """If all constraints are caps: the order in which a greedy selection takes the agents, the values, the caps."""
        program = self._program
        if len(program.needs) or any((row.amounts != 1).any() for row in program.limits):
            return None
        order = np.argsort(-program.priorities(exact=True).values.counts, kind="stable").tolist()
        values = [count * program.values.unit for count in program.values.counts.tolist()]
        return order, values, [(row.agents.tolist(), row.bound) for row in program.limits]

    @cached_property
    def _nested(self) -> NestedCaps | None:
        return None if (caps := self._as_caps()) is None else NestedCaps.of(np.arange(len(self)), *caps)

    def _merged(self, owners: Ints) -> BaseGame | None:
        return None if self._nested is None or (caps := self._as_caps()) is None else among_owners(self, owners, *caps)

    def _form(self, run: Run, exact: bool) -> Form:
        return self._nested or self._built(None, run, exact)

    def _diagram(self, groups: Ints, run: Run) -> Diagram:
        return self._built(groups, run, True)

    def _built(self, groups: Ints | None, run: Run, exact: bool) -> Diagram:
        from ...engine.diagrams.building import build_diagram
        from .pareto_sets import pareto_decompositions

        priorities = self._program.priorities(exact)
        candidates = pareto_decompositions(self._program, priorities, groups, run)
        return build_diagram(candidates, priorities.values.unit, run, priorities.values.rounding)

    def _enumerated(self, run: Run, exact: bool) -> Form:
        from ...engine.enumeration.best_subset import best_packing_slabs

        check_size(len(self), self._workload().enumeration, run)
        priorities = self._program.priorities(exact)
        values, unit, rounding = priorities.values
        slabs = best_packing_slabs(*self._program.matrix(), values, run)
        pieces = (piece for slab in slabs for piece in slab.reshape(-1, min(len(slab), _PIECE)))
        return tally(len(self), map(priorities.without_bonuses, pieces), unit, run, rounding)

    def _oracles(self, run: Run) -> list[Oracle]:
        from .oracle import oracles

        marginals = self._marginal_range()
        spread = float(max(marginals[1].max(), np.abs(self._floats).max()))
        return oracles(self._program, self._solver.prepared(run), marginals, spread, run)

    def _workload(self) -> Workload:
        """The exact attempt gets about as much work as sampling would take."""
        rows = self._program.rows
        evaluation = 2000 + 60 * sum(len(row.agents) for row in rows) + 10 * len(rows) ** 2
        workload = Workload(best_subset_work(len(self)), evaluation, enumerate_first=len(self) <= FEW_AGENTS)
        return workload.sampled_in(2.5 * SECOND) if self._nested is None else workload

    def _symmetry_classes(self) -> Ints:
        return self._program.twins

    def _marginal_range(self) -> tuple[Floats, Floats]:
        """An agent adds at most its own value and that of all who require it.

        It takes value away only if it makes a mandatory agent count, which may push out all the others.
        """
        closures, values = self._program.closures, self._floats
        least, most, size = np.zeros(len(self)), values.copy(), np.abs(values).sum()
        for agent, closure in closures.items():
            most[list(closure - {agent})] += max(values[agent], 0) + 4 * EPSILON * size
        for agent in self._program.mandatory.tolist():
            least[list(closures.get(agent, [agent]))] = -size
        return least, np.maximum(most, 0)
