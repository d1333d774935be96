"""The best selection of one coalition, by branch and bound over searches of the core.

A search of the core is quick while the relaxation is tight. Where a large agent stands in it as a fraction, the prices
mislead, so a search that proves slow is given up for two: one with that agent and one without, each at new prices.
"""

import numpy as np

from ...engine.arrays import Flags, Floats
from ...engine.compiler.kernels import kernel, subkernel
from ...engine.compiler.vectors import heapify, pop
from ...engine.sampling.contract import Precision
from .core import LEAST_LOSS, SIGN
from .relaxation import LEVEL, REDUCED
from .restricting import FORCED, OUT, Packing, move, relax, settle, without_credits
from .search import Space, keep, search

_FIRST_EFFORT = 3.0
"""The first search may take this many times the work of the relaxation."""

_TIGHTER, _MORE_EFFORT = 0.7, 8.0
"""A split is undone unless its worse branch cuts the gap to 70%. The search then goes on with 8 times the work."""

_SLACK = 1e-10
"""More than the rounding of a selection's value or of a bound, as a part of it."""

_AGENT, _IS_IN, _IS_LAST, _BOUND, _PROVEN, _EFFORT = range(6)
"""What is kept of a branch: the agent, which way it is fixed, and whether the other way has been tried; and of the
program that was split, the bound of its relaxation, the loss that its search has ruled out, and that search's
effort."""


@kernel
def solve_all(problem: Packing, coalitions: Flags, precision: Precision, space: Space, found: Floats) -> None:
    """Solve each row of `coalitions`, and leave the last selection in `space.chosen`.

    A column of `found` gets the best value found, how much more the optimum may be worth, the work, the value of the
    relaxation, and the best selection's credits. Only that shortfall counts their bonuses. It, the relaxation and the
    precision's gap are on the scale of `scaled_values`.
    """
    for at in range(len(coalitions)):
        best, found[1, at], found[2, at], found[3, at] = _solve(problem, coalitions[at], precision, space)
        credits = 0
        for credit in range(coalitions.shape[1], len(space.chosen)):
            credits += int(space.chosen[credit])
        found[0, at], found[4, at] = best - credits * problem.values[-1], credits
        if space.restricted.halted[0]:
            return


@subkernel
def _solve(problem: Packing, present: Flags, precision: Precision, space: Space) -> tuple[int, float, float, float]:
    """Solve one coalition, and return the best value with its bonuses, and the next three entries of `found`.

    Branching is depth first, and the first incumbent has only the forced agents. `lower` is its scaled value.
    """
    restricted, branches = space.restricted, space.branches
    best, lower, upper, work, relaxed, depth = restricted.sums[0, -1], 0.0, -np.inf, 0.0, 0.0, 0
    effort = proven = 0.0
    while True:
        settle(problem, present, restricted)
        for level in range(depth):
            restricted.status[int(branches[level, _AGENT])] = FORCED if branches[level, _IS_IN] else OUT
            move(problem, int(branches[level, _AGENT]), int(branches[level, _IS_IN]), restricted.sums[0])
        count, rows, bound, steps = relax(problem, restricted)
        if not work:
            keep(0, space)
            best, lower = restricted.sums[0, -1], _scaled_value(problem, space.chosen)
            relaxed = without_credits(problem, bound, restricted)
        work, parent = work + steps, branches[max(depth - 1, 0)]
        if not effort and depth and not parent[_IS_LAST] and bound - lower > _TIGHTER * (parent[_BOUND] - lower):
            effort, proven, depth = _MORE_EFFORT * parent[_EFFORT], parent[_PROVEN], depth - 1
            continue
        effort = effort or _FIRST_EFFORT * steps
        member = _most_fractional(count, len(present), space) if depth < len(branches) else -1
        allowed = Precision(precision.gap, min(effort if member >= 0 else np.inf, precision.effort - work))
        best, gap, proven, steps = search(problem, (count, rows), (bound - lower, proven), best, allowed, space)
        work, lower = work + abs(steps), bound - gap if gap < bound - lower else lower
        if steps < 0 and not depth:
            greedy = _greedy(problem, count, best, space)
            best, lower = restricted.sums[1, -1] if greedy > -np.inf else best, max(lower, greedy)
        is_over = work > precision.effort or restricted.halted[0] != 0
        if steps < 0 and member >= 0 and not is_over:
            branch, is_in = branches[depth], restricted.relaxation.variables[LEVEL, member] < 0.5
            branch[_AGENT], branch[_IS_IN], branch[_IS_LAST] = restricted.members[member], is_in, 0
            branch[_BOUND], branch[_PROVEN], branch[_EFFORT], depth = bound, proven, effort, depth + 1
        else:
            upper = max(upper, bound - proven)
            while depth and (is_over or branches[depth - 1, _IS_LAST]):
                depth -= 1
                if not branches[depth, _IS_LAST]:
                    upper = max(upper, branches[depth, _BOUND] - branches[depth, _PROVEN])
            if not depth:
                return best, max(upper - lower + _SLACK * (1 + abs(lower)), 0.0), work, relaxed
            branches[depth - 1, _IS_IN], branches[depth - 1, _IS_LAST] = 1 - branches[depth - 1, _IS_IN], 1
        effort = proven = 0.0


@subkernel
def _most_fractional(count: int, agents: int, space: Space) -> int:
    """The member whose rounding would move the rooms most, at their prices, or −1 if no agent is a fraction."""
    relaxation, found, most = space.restricted.relaxation, -1, 0.0
    starts, places, amounts = relaxation.columns
    for member in range(count):
        part = min(relaxation.variables[LEVEL, member], 1 - relaxation.variables[LEVEL, member])
        if part > 1e-6 and space.restricted.members[member] < agents:
            size = 1e-9
            for entry in range(starts[member], starts[member + 1]):
                size += relaxation.prices[places[entry]] * abs(amounts[entry])
            if part * size > most:
                found, most = member, part * size
    return found


@subkernel
def _greedy(problem: Packing, count: int, best: int, space: Space) -> float:
    """Keep a greedy selection that follows the relaxation if it beats `best`, and return its scaled value or else −∞.

    Members with a positive level or value are taken while they fit, from the best again after each that makes room.
    """
    restricted, taken, (starts, places, _) = space.restricted, space.core.members[SIGN], problem.columns
    variables, heap = restricted.relaxation.variables, restricted.relaxation.lists[0]
    sums, members, keys = restricted.sums[1], restricted.members, space.core.members[LEAST_LOSS]
    for row in range(len(sums)):
        sums[row] = restricted.sums[0, row]
    for member in range(count):
        heap[member], taken[member], keys[member] = member, 0, -variables[REDUCED, member] - variables[LEVEL, member]
    heapify(heap, count, keys)
    for left in range(count, 0, -1):
        heap[left - 1] = pop(heap, left, keys)
    at = count
    while at:
        at -= 1
        member = heap[at]
        fits = not taken[member] and (variables[LEVEL, member] > 0.5 or problem.values[members[member]] > 0)
        for entry in range(starts[members[member]], starts[members[member] + 1]):
            fits &= problem.amounts[entry] <= sums[places[entry]]
        if fits:
            move(problem, members[member], 1, sums)
            taken[member] = 1
            for entry in range(starts[members[member]], starts[members[member] + 1]):
                at = count if problem.amounts[entry] < 0 else at
    if sums[-1] <= best:
        return -np.inf
    keep(count, space)
    return _scaled_value(problem, space.chosen)


@subkernel
def _scaled_value(problem: Packing, chosen: Flags) -> float:
    total = 0.0
    for agent in range(len(chosen)):
        total += problem.scaled_values[agent] if chosen[agent] else 0.0
    return total
