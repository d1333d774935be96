"""Prices for several budgets, from the dual of the linear relaxation.

The relaxation is: maximise values·x, such that costs·x ≤ rooms and 0 ≤ x ≤ 1. Any prices that are not negative give a
valid bound on it, so rounding here can slow a search down, but never make it wrong.
"""

from typing import NamedTuple

import numpy as np

from ...engine.arrays import Floats, Ints
from ...engine.compiler.kernels import kernel, subkernel
from ...engine.compiler.vectors import dot, heapify, pop

_TINY = 1e-9
"""Costs are scaled to about 1, so anything below this is taken for rounding."""

_ARTIFICIAL = -1


class Relaxation(NamedTuple):
    """A problem of up to n agents and m budgets, and the space to solve it in.

    Variable j is agent j of the problem at hand, and the m variables after the last agent are the slacks.
    """

    costs: Floats
    """The shape is (m, n). Each row is in a unit of its own."""
    values: Floats
    rooms: Floats
    prices: Floats
    """A guess before the solve, and the dual solution after it."""
    inverse: Floats
    """The inverse of the basis, with two more rows: the basic solution, and the entering column."""
    basis: Ints
    variables: Floats
    """Four rows with an entry for each variable: its reduced cost, its value if it is not basic, its entry in the
    pivot row, and its ratio."""
    heap: Ints

    @classmethod
    def space(cls, budgets: int, agents: int) -> "Relaxation":
        data = np.zeros((budgets, agents)), np.zeros(agents), np.zeros(budgets), np.zeros(budgets)
        matrices = np.zeros((budgets + 2, budgets)), np.zeros(budgets, np.int64), np.zeros((4, agents + budgets))
        return cls(*data, *matrices, np.zeros(agents + budgets, np.int64))


@kernel
def find_prices(problem: Relaxation, agents: int) -> float:
    """Solve for the first so many agents by the dual simplex method, and return the work.

    It writes `prices`, and leaves each agent's reduced cost in the first row of `variables`. The first basis has an
    artificial variable for each budget, which is fixed at 0 and is worth the guessed price. So a good guess needs few
    steps. Each step passes as many breakpoints as still improve the bound.
    """
    costs, _, _, prices, inverse, basis, variables, heap = problem
    budgets, (reduced, levels, row, ratios) = len(prices), (variables[0], variables[1], variables[2], variables[3])
    _price_agents(problem, agents)
    for budget in range(budgets):
        basis[budget], reduced[agents + budget], levels[agents + budget] = _ARTIFICIAL, -prices[budget], 0
        for other in range(budgets):
            inverse[budget, other] = budget == other
    for agent in range(agents):
        levels[agent] = reduced[agent] > 0
    work = 0.0
    for _ in range(10 + 6 * budgets):
        work += 30 + (agents + budgets) * (4 + budgets / 2)
        leaving, excess = _most_violated(problem, agents)
        if leaving < 0:
            break
        sign, count = (1.0 if excess > 0 else -1.0), 0
        for agent in range(agents):
            row[agent] = 0
        for budget in range(budgets):
            factor = row[agents + budget] = sign * inverse[leaving, budget]
            for agent in range(agents if factor else 0):
                row[agent] += factor * costs[budget, agent]
        for variable in range(agents + budgets):  # A variable qualifies if moving it off its bound lessens the excess.
            ratios[variable], heap[count] = abs(reduced[variable]) / (abs(row[variable]) + 1e-300), variable
            count += row[variable] * (1 - 2 * levels[variable]) > _TINY
        heapify(heap, count, ratios)
        entering, left = -1, abs(excess)
        while count and left > 0:
            entering, count = pop(heap, count, ratios), count - 1
            if not _is_basic(basis, entering):
                left -= abs(row[entering]) if entering < agents else np.inf
                levels[entering] = 1 - levels[entering]
        if left > 0:
            break
        for variable in range(agents + budgets):
            reduced[variable] += ratios[entering] * row[variable]
        if basis[leaving] != _ARTIFICIAL:
            levels[basis[leaving]] = excess > 0
        levels[entering] = 0
        _pivot(problem, agents, leaving, entering)
    for budget in range(budgets):
        prices[budget] = -reduced[agents + budget] if 0 < -reduced[agents + budget] < 1e12 else 0
    _price_agents(problem, agents)
    return work


@subkernel
def _price_agents(problem: Relaxation, agents: int) -> None:
    """Write each agent's value less its costs at the prices to the first row of `variables`."""
    reduced = problem.variables[0]
    for agent in range(agents):
        reduced[agent] = problem.values[agent]
    for budget in range(len(problem.prices)):
        price, costs = problem.prices[budget], problem.costs[budget]
        for agent in range(agents if price else 0):
            reduced[agent] -= price * costs[agent]


@subkernel
def _is_basic(basis: Ints, variable: int) -> bool:
    found = False
    for basic in basis:
        found |= basic == variable
    return found


@subkernel
def _most_violated(problem: Relaxation, agents: int) -> tuple[int, float]:
    """The row of the basic variable that is farthest outside its bounds, or −1, and by how much it is above them."""
    inverse, basis, budgets = problem.inverse, problem.basis, len(problem.basis)
    left, worst, worst_excess = inverse[budgets], -1, _TINY
    for budget in range(budgets):
        left[budget] = problem.rooms[budget] - dot(problem.costs[budget, :agents], problem.variables[1])
    for place in range(budgets):
        level = dot(inverse[place], left)
        upper = 0.0 if basis[place] == _ARTIFICIAL else 1.0 if basis[place] < agents else np.inf
        excess = level - upper if level > upper else min(level, 0.0)
        if abs(excess) > abs(worst_excess):
            worst, worst_excess = place, excess
    return worst, worst_excess


@subkernel
def _pivot(problem: Relaxation, agents: int, leaving: int, entering: int) -> None:
    """Put the entering variable in the basis at row `leaving`, and update the inverse."""
    inverse, budgets = problem.inverse, len(problem.basis)
    column = inverse[budgets + 1]
    for place in range(budgets):
        column[place] = 0.0 if entering < agents else inverse[place, entering - agents]
        for budget in range(budgets if entering < agents else 0):
            column[place] += inverse[place, budget] * problem.costs[budget, entering]
    for budget in range(budgets):
        inverse[leaving, budget] /= column[leaving]
    for place in range(budgets):
        for budget in range(budgets if place != leaving and column[place] else 0):
            inverse[place, budget] -= column[place] * inverse[leaving, budget]
    problem.basis[leaving] = entering
