"""Samplers for knapsack games. Each keeps the true optimum of a growing prefix."""

from contextlib import suppress

import numpy as np

from ...engine.arrays import BufferPool, Exact, Floats, Ints, aligned_rows
from ...engine.diagrams.building import build_diagram
from ...engine.indices import Index
from ...engine.runtime.run import Run
from ...engine.sampling.contract import MOST_TABLES, Controlled, Sampler, Walk
from ...engine.sampling.design import leaner
from ...errors import TooBigError
from . import branching, optimum, prefixes, solvers
from .fractional import FractionalSampler
from .one_budget import front_decompositions
from .presolve import Presolved

_MOST_CELLS = 2**25
_SMALL_TABLE = 5000
_CORE_AGENTS, _CORE_AMONG, _CORE_WORK = 22, range(28, 300), 1e8


def knapsack_sampler(presolved: Presolved, index: Index, run: Run) -> Sampler:
    values, unit, _ = presolved.values_in_int64()
    if len(presolved.budgets) > 1:
        return _SeveralBudgets(presolved, values, float(unit))
    costs, budget = presolved.costs[:, 0].copy(), int(presolved.budgets[0])
    sampler = _OneBudget(
        presolved.agents, costs, values, float(unit), budget, solvers.total(presolved, run) // unit, run
    )
    fractional = FractionalSampler(presolved.agents, costs, values * float(unit), budget, index, run)
    controlled = Controlled(sampler, [(1, fractional, fractional.shares)])
    if len(presolved) in _CORE_AMONG:
        core = np.argsort(-values / costs, kind="stable")[:_CORE_AGENTS]
        if sum(costs[core].tolist()) > budget:
            with suppress(TooBigError), run.attempt(_CORE_WORK):
                return leaner(
                    controlled, _with_core(controlled, core, costs, values, unit, budget, index, run), index, run
                )
    return controlled


def _with_core(
    sampler: Sampler, core: Ints, costs: Ints, values: Ints, unit: Exact, budget: int, index: Index, run: Run
) -> Sampler:
    """Where few agents fit, the fractional game is a poor guide. But then most of what it misses comes from the few
    best agents, whose own game is small enough to solve. So its gap to their fractional game is taken out too."""
    kept, shares = np.zeros_like(values), np.zeros(len(values))
    kept[core] = values[core]
    diagram = build_diagram(front_decompositions(costs[core], values[core], budget), unit, run)
    shares[core] = diagram.floats(index, run).values
    whole = _OneBudget(sampler.positions, costs, kept, float(unit), budget, diagram.total() // unit, run)
    fractional = FractionalSampler(sampler.positions, costs, kept * float(unit), budget, index, run)
    return Controlled(sampler, [(1, whole, shares), (-1, fractional, fractional.shares)])


class _OneBudget(Sampler):
    """Keeps a dense table, by cost or by value, unless the Pareto front is far shorter than either."""

    def __init__(
        self, positions: Ints, costs: Ints, values: Ints, unit: float, budget: int, best: int, run: Run
    ) -> None:
        """No selection has more value than `best`."""
        self.positions, self._costs, self._values, self._unit, self._budget = positions, costs, values, unit, budget
        self._by_cost, cells = budget <= best, min(budget, best) + 1
        self._dense = max(budget, best) < 2**30 and cells < _MOST_CELLS and run.fits(4 * MOST_TABLES * cells)
        if self._dense and cells > _SMALL_TABLE:
            some = np.random.default_rng(0).permutation(len(costs))[: min(len(costs) * 2 // 3, 200)]
            points = optimum.pareto_front(costs[some], values[some], budget, run).shape[1]
            self._dense = prefixes.CELL_WORK * cells < prefixes.POINT_WORK * points * (len(costs) / len(some)) ** 1.5
        self._length = cells if self._dense else 1024
        self.memory = 4 * MOST_TABLES * self._length
        self._buffers = BufferPool()

    def add_up(self, walk: Walk, sums: Floats, work: Floats, run: Run) -> None:
        game = self._costs, self._values, self._budget
        bests = np.empty(MOST_TABLES, dtype=np.int64)
        if self._dense:
            tables = self._buffers.borrow(lambda: aligned_rows(MOST_TABLES, self._length, np.int32))
            prefixes.walk_tables(walk, *game, self._by_cost, tables, bests, sums, work, run.halted)
        else:
            tables = self._buffers.borrow(lambda: np.empty((MOST_TABLES, self._length, 2), dtype=np.int64))
            while not prefixes.walk_fronts(walk, *game, tables, bests, sums, work, run.halted):
                sums[:], work[:], length = 0, 0, 4 * tables.shape[1]
                run.require(run.workers * MOST_TABLES * 8 * length, "the best selections of its coalitions")
                tables = np.empty((MOST_TABLES, length, 2), dtype=np.int64)
        self._buffers.give_back(tables)
        sums *= self._unit


class _SeveralBudgets(Sampler):
    """Solves each prefix by branch and bound, with the newcomer in and the last optimum to beat."""

    all_absent = False

    def __init__(self, presolved: Presolved, values: Ints, unit: float) -> None:
        self._prices = branching.budget_prices(presolved.costs, values.astype(float), presolved.budgets)
        queue = np.argsort(-values / (presolved.costs @ self._prices), kind="stable")
        self.positions, self._costs, self._values = presolved.agents[queue], presolved.costs[queue], values[queue]
        self._budgets, self._unit = presolved.budgets, unit

    def add_up(self, walk: Walk, sums: Floats, work: Floats, run: Run) -> None:
        agents = self._costs, self._costs @ self._prices, self._values, self._values.astype(float)
        space = np.empty((3, len(self._values) + 1), dtype=np.int64), self._budgets.copy()
        branching.walk_searches(
            walk, agents, tuple(map(np.copy, agents)), self._prices, self._budgets, *space, sums, work, run.halted
        )
        sums *= self._unit
