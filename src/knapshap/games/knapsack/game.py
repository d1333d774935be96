"""Hands a game with one budget to the engine, or to the solver of single knapsack problems."""

from __future__ import annotations

import math
from collections.abc import Hashable, Iterator, Sequence
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from ...engine.arrays import Exact, Flags, Floats, Ints
from ...engine.enumeration.symmetry import classes_of
from ...engine.enumeration.tally import FEW_AGENTS, best_subset_work, tally
from ...engine.forms import EPSILON, Form, Sum, Term, own_values
from ...engine.indices import Index
from ...engine.runtime.limits import SECOND
from ...engine.runtime.run import Run
from ...engine.sampling.contract import Oracle, Precision
from ...engine.workload import Workload
from ..base import Total
from ..searching import Incumbent, SearchingGame, values_in_batches
from .presolve import presolve

if TYPE_CHECKING:
    from ...engine.diagrams.diagram import Diagram
    from .oracle import OneBudgetOracle


class OneBudgetGame(SearchingGame):
    """The knapsack game with one budget and no rules, of numbers that have been checked."""

    def __init__(
        self, names: Sequence[Hashable], costs: Sequence[Exact], values: Sequence[Exact], budget: Exact
    ) -> None:
        self._names, self._costs, self._values = names, costs, values
        self._fixed, self._presolved = presolve([costs], [budget], values)
        self._free_total: Exact | None = None
        """v(N) of the presolved problem, once a diagram or an enumeration has come across it."""

    def _search(self, present: Flags, effort: float, run: Run) -> Incumbent:
        presolved, (values, unit, _) = self._presolved, self._presolved.values
        fixed, free = [agent for agent in self._fixed if present[agent]], present[presolved.agents]
        settled = Incumbent(np.array(fixed, np.int64), sum(self._values[agent] for agent in fixed))
        if not free.any():
            return settled
        from . import core

        agents = (order := presolved.by_density())[free[order]]
        items = core.Items.of(presolved.costs[agents, 0], values[agents], int(presolved.budgets[0]))
        places, gap = core.best_selection(items, effort, run)
        chosen = np.sort(np.append(settled.chosen, presolved.agents[agents[places]]))
        return Incumbent(chosen, settled.value + unit * int(values[agents[places]].sum()), unit * int(gap))

    def _evaluate(self, coalitions: Flags, run: Run) -> Floats:
        presolved, own = self._presolved, self._floats[self._fixed]
        if not presolved:
            return np.asarray(coalitions[:, self._fixed] @ own)
        from . import core

        order, unit = presolved.by_density(), float(presolved.values_in_int64().unit)
        versions = core.short_versions(presolved, order)

        def bounds(rows: Flags) -> tuple[Floats, Floats]:
            free, fixed = np.ascontiguousarray(rows[:, presolved.agents[order]]), rows[:, self._fixed] @ own
            found = [core.solve_all(items, free, Precision(), run) for items in versions]
            return fixed + unit * found[0][0], fixed + unit * found[-1][1]

        return values_in_batches(self, bounds, coalitions, run)

    def _evaluation_error(self) -> float:
        rounding = self._presolved.values_in_int64().rounding if self._presolved else 0.0
        return rounding + EPSILON * (8 + len(self._fixed)) * float(np.maximum(self._floats, 0).sum())

    @cached_property
    def _floats(self) -> Floats:
        return np.array(self._values, dtype=float)

    def _total(self, run: Run, effort: float = math.inf) -> Total:
        if self._free_total is None:
            return super()._total(run, effort)
        return Total(sum([self._values[agent] for agent in self._fixed]) + self._free_total)

    def _form(self, run: Run, exact: bool) -> Form:
        return self._with_fixed(self._free_diagram(run, exact, None))

    def _free_diagram(self, run: Run, exact: bool, groups: Ints | None) -> Diagram | None:
        """The diagram of the free agents, in the best of several orders that keep the groups together."""
        if not (presolved := self._presolved):
            return None
        from ...engine.diagrams.building import build_diagram
        from .one_budget import front_decompositions

        values, unit, rounding = presolved.values if exact else presolved.values_in_int64()
        values = values.astype(np.result_type(values, presolved.costs), copy=False)
        candidates = front_decompositions(presolved.costs[:, 0], values, int(presolved.budgets[0]), groups)
        built = build_diagram(candidates, unit, run, rounding)
        if not rounding:  # The path that takes every agent gives v(N) at no cost.
            self._free_total = built.total()
        return built

    def _enumerated(self, run: Run, exact: bool) -> Form:
        if not (presolved := self._presolved):
            return self._with_fixed(None)
        from ...engine.enumeration.best_subset import best_packing_slabs

        values, unit, rounding = presolved.values if exact else presolved.values.in_int64()

        def noting_total() -> Iterator[Ints]:
            for slab in best_packing_slabs(presolved.costs, presolved.budgets, values, run):
                yield slab
            if not rounding:  # The last entry is v(N).
                self._free_total = unit * int(slab[-1])

        return self._with_fixed(tally(len(presolved), noting_total(), unit, run, rounding))

    def _with_fixed(self, free: Form | None) -> Form:
        """The form of the whole game, given that of the presolved problem."""
        if free and len(self._presolved) == len(self):
            return free
        terms = [own_values(self._fixed, self._values)]
        return Sum(len(self), [*terms, Term(self._presolved.agents, free)] if free else terms)

    def _diagram(self, groups: Ints, run: Run) -> Diagram:
        from ...engine.diagrams.grouping import with_all_agents

        agents, fixed = self._presolved.agents, set(self._fixed)
        amounts = [value * (agent in fixed) for agent, value in enumerate(self._values)]
        return with_all_agents(self._free_diagram(run, True, groups[agents]), agents, amounts, groups)

    def _oracle(self) -> OneBudgetOracle:
        from . import core
        from .oracle import OneBudgetOracle

        return OneBudgetOracle(self._presolved, self._presolved.by_density(), core.solve_all, self._marginal_range())

    def _oracles(self, run: Run) -> list[Oracle]:
        return self._oracle().in_levels(run)

    def _gap_to_companion(self, index: Index, tolerance: float, run: Run) -> Oracle:
        return self._oracle().less_companion(index, tolerance, run)

    def _workload(self) -> Workload:
        """The exact attempt gets about as much work as sampling would take. A solve takes a few microseconds."""
        free = len(self._presolved)
        return Workload(best_subset_work(free), 1000 + 30 * len(self), 1.5 * SECOND, free <= FEW_AGENTS)

    def _symmetry_classes(self) -> Ints:
        return classes_of(zip(self._values, self._costs, strict=True))

    def _marginal_range(self) -> tuple[Floats, Floats]:
        least, most = np.zeros((2, len(self)))
        if self._fixed:
            least[self._fixed] = most[self._fixed] = self._floats[self._fixed]
        most[self._presolved.agents] = self._floats[self._presolved.agents]
        return least, most
