"""Kernels that solve one knapsack problem, by keeping the Pareto front of the agents added so far.

A front is two rows, costs and values, both rising: each column is a selection that no cheaper one matches.
"""

from ...engine.arrays import Ints
from ...engine.compiling import kernel

_POINTS_PER_CALL = 2**23


@kernel
def add_agents(costs: Ints, values: Ints, budget: int, fronts: Ints, side: int, length: int) -> tuple[int, int, int]:
    """Add agents to `fronts[side]`, which has `length` points, while there is space and the call is still short.

    Each agent's front is written to the other side. Returns how many were added, and the new side and length.
    """
    points = 0
    for agent in range(len(costs)):
        if 2 * length > fronts.shape[2] or points > _POINTS_PER_CALL:
            return agent, side, length
        points += length
        old, new = fronts[side], fronts[1 - side]
        without = taking = end = 0
        while True:
            cost = old[0, taking] + costs[agent] if taking < length else budget + 1
            if without < length and old[0, without] <= cost:
                cost, value = old[0, without], old[1, without]
                without += 1
            elif cost <= budget:
                value = old[1, taking] + values[agent]
                taking += 1
            else:
                break
            if end == 0 or value > new[1, end - 1]:
                end -= end > 0 and new[0, end - 1] == cost
                new[0, end], new[1, end] = cost, value
                end += 1
        side, length = 1 - side, end
    return len(costs), side, length
