"""Hands a game with one budget to the engine, or to the solver of single knapsack problems."""

from __future__ import annotations

import math
from collections.abc import Hashable, Iterator, Sequence
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from ...engine.arrays import Exact, Flags, Floats, Ints, membership
from ...engine.enumeration.symmetry import classes_of
from ...engine.enumeration.tally import FEW_AGENTS, best_subset_work, tally
from ...engine.forms import EPSILON, Form, Sum, Term, own_values
from ...engine.indices import Index
from ...engine.runtime.limits import SECOND
from ...engine.runtime.run import Run
from ...engine.sampling.contract import Oracle, Precision
from ...engine.workload import Workload
from ..base import SelectingGame, Total
from ..batches import values_in_batches
from .presolve import presolve

if TYPE_CHECKING:
    from ...engine.diagrams.diagram import Diagram


class OneBudgetGame(SelectingGame):
    """The knapsack game with one budget and no rules, of numbers that have been checked."""

    def __init__(
        self, names: Sequence[Hashable], costs: Sequence[Exact], values: Sequence[Exact], budget: Exact
    ) -> None:
        self._names, self._costs, self._values = names, costs, values
        self._fixed, self._presolved = presolve([costs], [budget], values)

    def _search(self, present: Flags, effort: float, run: Run) -> tuple[Ints, Exact]:
        """The best selection of free agents that this effort finds, and how much more the optimum may be worth."""
        from . import core

        presolved, (values, unit, _) = self._presolved, self._presolved.values
        if not present.any():
            return np.zeros(0, np.int64), 0
        agents = (order := presolved.by_density())[present[order]]
        items = core.Items.of(presolved.costs[agents, 0], values[agents], int(presolved.budgets[0]))
        chosen, shortfall = core.best_selection(items, effort, run)
        return np.sort(agents[chosen]), unit * int(shortfall)

    def _best_of_all(self, effort: float, run: Run) -> tuple[Ints, Exact]:
        presolved = self._presolved
        if presolved.searched is None or (presolved.searched[2] and presolved.searched[0] != effort):
            presolved.searched = effort, *self._search(np.ones(len(presolved), dtype=bool), effort, run)
        return presolved.searched[1:]

    def _selection(self, run: Run, effort: float = math.inf) -> Ints:
        return np.union1d(np.array(self._fixed, np.int64), self._presolved.agents[self._best_of_all(effort, run)[0]])

    def _value(self, members: Sequence[int], run: Run) -> Exact:
        present, agents = membership(members, len(self)), self._presolved.agents
        chosen = agents[self._search(present[agents], math.inf, run)[0]].tolist()
        return sum(self._values[agent] for agent in (*self._fixed, *chosen) if present[agent])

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
        (counts, unit, _), fixed = self._presolved.values, sum([self._values[agent] for agent in self._fixed])
        if self._presolved.total is not None:
            return Total(float(fixed + self._presolved.total))
        chosen, shortfall = self._best_of_all(effort, run)
        return Total(float(fixed + unit * int(counts[chosen].sum())), float(shortfall))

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
            presolved.total = built.total()
        return built

    def _enumerated(self, run: Run, exact: bool) -> Form:
        if not (presolved := self._presolved):
            return self._with_fixed(None)
        from ...engine.enumeration.best_subset import best_packing_slabs

        values, unit, rounding = presolved.values if exact else presolved.values.in_int64()

        def noting_total() -> Iterator[Ints]:
            for slab in best_packing_slabs(presolved.costs, presolved.budgets, values, run):
                yield slab
            presolved.total = presolved.total if rounding else unit * int(slab[-1])  # The last entry is v(N).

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

    def _oracles(self, index: Index, tolerance: float, run: Run) -> list[Oracle]:
        from . import core
        from .oracle import OneBudgetOracle

        return [OneBudgetOracle(self._presolved, self._presolved.by_density(), core.solve_all, index, tolerance, run)]

    def _workload(self) -> Workload:
        """The patience is about what sampling takes at the default tolerance. A solve takes a few microseconds."""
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
