"""Hands a presolved problem to the engine, or to a solver of single knapsack problems.

Agents are numbered within it.
"""

from collections.abc import Iterator

import numpy as np

from ...engine.arrays import Exact, Flags, Ints
from ...engine.diagrams.building import build_diagram
from ...engine.diagrams.diagram import Diagram
from ...engine.enumeration import best_subset, tally as enumeration
from ...engine.forms import Form
from ...engine.indices import Index
from ...engine.runtime.run import Run
from ...engine.sampling.contract import Oracle
from . import core, several_oracle
from .one_budget import front_decompositions
from .oracle import OneBudgetOracle
from .presolve import Presolved
from .several_budgets import pareto_decompositions


def best_of_all(presolved: Presolved, effort: float, run: Run) -> tuple[Ints, Exact]:
    """The best selection among all agents that this effort finds, and how much more the optimum may be worth."""
    if presolved.searched is None or (presolved.searched[2] and presolved.searched[0] != effort):
        presolved.searched = effort, *best_selection(presolved, np.ones(len(presolved), dtype=bool), effort, run)
    return presolved.searched[1:]


def best_selection(presolved: Presolved, present: Flags, effort: float, run: Run) -> tuple[Ints, Exact]:
    """The same among the agents that are flagged as present."""
    values, unit, _ = presolved.values
    if not present.any():
        return np.zeros(0, np.int64), 0
    if len(presolved.budgets) == 1:
        agents = (order := presolved.by_density())[present[order]]
        items = core.Items.of(presolved.costs[agents, 0], values[agents], int(presolved.budgets[0]))
        chosen, shortfall = core.best_selection(items, effort, run)
    else:
        agents = np.flatnonzero(present)
        chosen, shortfall = several_oracle.best_selection(
            presolved.costs[agents], values[agents], presolved.budgets, effort, run
        )
    return np.sort(agents[chosen]), unit * int(shortfall)


def oracles(presolved: Presolved, index: Index, tolerance: float, run: Run) -> list[Oracle]:
    """What to sample for the free agents."""
    if len(presolved.budgets) > 1:
        return several_oracle.oracles(presolved, index)
    return [OneBudgetOracle(presolved, presolved.by_density(), core.solve_all, index, tolerance, run)]


def diagram(presolved: Presolved, run: Run, exact: bool, groups: Ints | None = None) -> Diagram:
    """The diagram of the free agents, in the best of several orders that keep the groups together."""
    values, unit, rounding = presolved.values if exact else presolved.values_in_int64()
    values = values.astype(np.result_type(values, presolved.costs), copy=False)
    if len(presolved.budgets) == 1:
        candidates = front_decompositions(presolved.costs[:, 0], values, int(presolved.budgets[0]), groups)
    else:
        candidates = pareto_decompositions(presolved.costs, values, presolved.budgets, groups)
    built = build_diagram(candidates, unit, run, rounding)
    if not rounding:  # The path that takes every agent gives v(N) at no cost.
        presolved.total = built.total()
    return built


def enumerated(presolved: Presolved, run: Run, exact: bool) -> Form:
    """The form from all coalitions of the free agents: the worth of each selection, and then a subset maximum."""
    agents, (values, unit, rounding) = len(presolved), presolved.values if exact else presolved.values.in_int64()
    enumeration.check_size(agents, enumeration.best_subset_work(agents), run)
    low = best_subset.BLOCK_BITS
    low_values, high_values = enumeration.subset_sums(values[:low]), enumeration.subset_sums(values[low:])
    cap = presolved.budgets + 1
    low_costs = enumeration.subset_sums(presolved.costs[:low], cap).T.copy()
    rooms = presolved.budgets - enumeration.subset_sums(presolved.costs[low:], cap)

    def worths(high: int) -> Ints | None:
        if rooms[high].min() < 0:
            return None
        return np.asarray((low_values + high_values[high]) * (low_costs <= rooms[high, :, None]).all(axis=0))

    slabs = best_subset.best_subset_slabs(agents, worths, int(values.sum()), run)

    def noting_total() -> Iterator[Ints]:
        for slab in slabs:
            yield slab
        presolved.total = presolved.total if rounding else unit * int(slab[-1])  # The last entry of the table is v(N).

    return enumeration.tally(agents, noting_total(), unit, run, rounding)
