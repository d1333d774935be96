"""Hands a presolved problem to the engine, or to a solver of single knapsack problems.

Agents are numbered within it.
"""

import numpy as np

from ...engine.arrays import Exact, Flags, Ints
from ...engine.diagrams.building import build_diagram
from ...engine.diagrams.diagram import Diagram
from ...engine.enumeration import best_subset, tally as enumeration
from ...engine.forms import Form
from ...engine.runtime.run import Run
from . import branching, optimum
from .one_budget import front_decompositions
from .presolve import Presolved
from .several_budgets import pareto_decompositions


def total(presolved: Presolved, run: Run) -> Exact:
    """v(N) of the presolved problem, which is solved at most once."""
    if presolved.total is None:
        presolved.total = best_value(presolved, np.ones(len(presolved), dtype=bool), run)
    return presolved.total


def best_value(presolved: Presolved, present: Flags, run: Run) -> Exact:
    """v(S), where `present` flags the members of S."""
    values, unit, _ = presolved.values
    if len(presolved.budgets) == 1:
        return unit * optimum.best_value(presolved.costs[present, 0], values[present], int(presolved.budgets[0]), run)
    return unit * int(values[best_selection(presolved, present, run)].sum())


def best_selection(presolved: Presolved, present: Flags, run: Run) -> Ints:
    """The agents of one selection that reaches v(S), where `present` flags the members of S."""
    agents = np.flatnonzero(present)
    costs, values = presolved.costs[agents], presolved.values.counts[agents]
    if not len(agents):
        return agents
    if len(presolved.budgets) == 1:
        return agents[optimum.best_selection(costs[:, 0], values, int(presolved.budgets[0]), run)]
    return agents[branching.best_selection(costs, values, presolved.budgets, run)]


def diagram(presolved: Presolved, run: Run, exact: bool, groups: Ints | None = None) -> Diagram:
    """The diagram of the free agents, in the best of several orders that keep the groups together."""
    values, unit, rounding = presolved.values if exact else presolved.values_in_int64()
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
    return enumeration.tally(agents, slabs, unit, run, rounding)
