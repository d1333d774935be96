"""Hands a contest to the engine, or to the solver of single knapsack problems. Agents count within the contest."""

import numpy as np

from ...engine import best_subset, enumeration
from ...engine.arrays import Exact, Flags, Ints
from ...engine.building import build_diagram
from ...engine.forms import Form, Sum
from ...engine.run import Run
from . import optimum
from .contest import Contest
from .decomposition import front_decompositions


def best_value(contest: Contest, present: Flags, run: Run) -> Exact:
    if not present.any():
        return 0
    values, unit, _ = contest.values
    return unit * optimum.best_value(contest.costs[present, 0], values[present], int(contest.budgets[0]), run)


def best_selection(contest: Contest, run: Run) -> Ints:
    if not contest:
        return contest.agents
    return optimum.best_selection(contest.costs[:, 0], contest.values.counts, int(contest.budgets[0]), run)


def diagram(contest: Contest, run: Run, exact: bool) -> Form:
    values, unit, slack = contest.values.in_words(2 * contest.most_together() + 2)
    if exact and slack:
        return enumerated(contest, run, exact)
    candidates = front_decompositions(contest.costs[:, 0], values, int(contest.budgets[0]))
    return Sum(len(contest), [build_diagram(candidates, unit, run, slack)])


def enumerated(contest: Contest, run: Run, exact: bool) -> Form:
    agents = len(contest)
    enumeration.check_size(agents, best_subset.best_subset_work(agents), run)
    values, unit, slack = contest.values if exact else contest.values.in_words()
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
