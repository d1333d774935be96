"""Hands a contest to the engine, or to the solver of single knapsack problems. Agents count within the contest."""

import numpy as np

from ...engine import best_subset, enumeration
from ...engine.arrays import Exact, Flags, Ints
from ...engine.building import build_diagram
from ...engine.forms import Form
from ...engine.linear_games import linear_form
from ...engine.run import Run
from . import branching, optimum
from .contest import Contest
from .decomposition import front_decompositions
from .several_budgets import pareto_decompositions


def total(contest: Contest, run: Run) -> Exact:
    if contest.total is None:
        contest.total = best_value(contest, np.ones(len(contest), dtype=bool), run)
    return contest.total


def best_value(contest: Contest, present: Flags, run: Run) -> Exact:
    values, unit, _ = contest.values
    if len(contest.budgets) == 1:
        return unit * optimum.best_value(contest.costs[present, 0], values[present], int(contest.budgets[0]), run)
    return unit * int(values[best_selection(contest, present, run)].sum())


def best_selection(contest: Contest, present: Flags, run: Run) -> Ints:
    agents = np.flatnonzero(present)
    costs, values = contest.costs[agents], contest.values.counts[agents]
    if not len(agents):
        return agents
    if len(contest.budgets) == 1:
        return agents[optimum.best_selection(costs[:, 0], values, int(contest.budgets[0]), run)]
    return agents[branching.best_selection(costs, values, contest.budgets, run)]


def diagram(contest: Contest, run: Run, exact: bool) -> Form:
    values, unit, slack = contest.values if exact else contest.values_in_words()
    if len(contest.budgets) == 1:
        candidates = front_decompositions(contest.costs[:, 0], values, int(contest.budgets[0]))
    else:
        candidates = pareto_decompositions(contest.costs, values, contest.budgets)
    built = build_diagram(candidates, unit, run, slack)
    if not slack:  # v(N) comes for free
        contest.total = built.total()
    return built


def enumerated(contest: Contest, run: Run, exact: bool) -> Form:
    agents, scaled = len(contest), contest.values if exact else contest.values.in_words()
    values, unit, slack = scaled
    if agents <= enumeration.FEW_AGENTS and values.dtype != object:
        form, best = linear_form(0, scaled, contest.costs, contest.budgets, run)
        if not slack:
            contest.total = best
        return form
    enumeration.check_size(agents, best_subset.best_subset_work(agents), run)
    low = best_subset.BLOCK_BITS
    low_values, high_values = enumeration.subset_sums(values[:low]), enumeration.subset_sums(values[low:])
    cap = contest.budgets + 1
    low_costs = enumeration.subset_sums(contest.costs[:low], cap).T.copy()
    rooms = contest.budgets - enumeration.subset_sums(contest.costs[low:], cap)

    def worths(high: int) -> Ints | None:
        if rooms[high].min() < 0:
            return None
        return np.asarray((low_values + high_values[high]) * (low_costs <= rooms[high, :, None]).all(axis=0))

    slabs = best_subset.best_subset_slabs(agents, worths, int(values.sum()), run)
    return enumeration.tally(agents, slabs, unit, run, slack)
