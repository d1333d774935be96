"""The best selection under several budgets, by branch and bound.

The bound merges the budgets into one, each at a price, and fills that one fractionally. Any prices give a valid
bound; those of the linear programme give the tightest.
"""

from typing import Any

import numpy as np

from ...engine.arrays import Floats, Ints, relative
from ...engine.compiler.kernels import for_dtype, kernel
from ...engine.runtime.run import Run
from ...engine.sampling.contract import Walk

_PRICE_STEPS = 100


def budget_prices(costs: Ints, values: Floats, budgets: Ints) -> Floats:
    """Nearly the linear programme's prices, by raising those of the budgets that the fractional filling overruns."""
    parts, prices = costs / budgets, np.ones(len(budgets))
    best, best_prices = np.inf, prices
    for step in range(_PRICE_STEPS if len(values) > 20 else 1):
        sizes = parts @ (prices / prices.sum())
        order = np.argsort(-values / sizes)
        taken = np.clip((1 - np.cumsum(sizes[order])) / sizes[order] + 1, 0, 1)
        if taken @ values[order] < best:
            best, best_prices = taken @ values[order], prices
        prices = prices * np.exp(np.clip(taken @ parts[order] - 1, -1, 1) * 3 / np.sqrt(step + 1))
    return np.asarray(best_prices / best_prices.sum() / budgets)


def best_selection(costs: Ints, values: Ints, budgets: Ints, run: Run) -> Ints:
    """The positions of one best selection."""
    worths = relative(values)
    prices = budget_prices(costs, worths, budgets)
    order = np.argsort(-worths / (costs @ prices), kind="stable")
    path, chosen = np.zeros((2, len(order) + 1), dtype=np.int64)
    agents = costs[order], costs[order] @ prices, values[order], worths[order]
    search = for_dtype(best_above, values.dtype)
    run.interruptibly(lambda: search(*agents, prices, budgets.copy(), 0, 0.0, path, chosen, run.halted))
    return np.sort(order[chosen[1 : chosen[0] + 1]])


@kernel
def best_above(
    costs: Ints,
    sizes: Floats,
    values: Ints,
    worths: Floats,
    prices: Floats,
    rooms: Ints,
    best: int,
    best_worth: float,
    path: Ints,
    chosen: Ints,
    halted: Ints,
) -> tuple[int, int]:
    """The most value that fits in `rooms`, or `best` if that is more, and the steps taken to find it.

    `chosen` gets a count and then the agents.

    Agents stand by falling worth per size. `worths` are the values as floats, for the bound, and `sizes` the costs at
    `prices`. The search takes what fits, in order, and backs up by leaving out the agent taken last.
    """
    agent = depth = value = steps = 0
    while not halted[0]:
        worth = space = 0.0
        steps += depth + 5
        for taken in path[:depth]:
            worth += worths[taken]
        for budget in range(len(rooms)):
            space += prices[budget] * rooms[budget]
        if value > best:
            best, best_worth, chosen[0] = value, worth, depth
            for taken in range(depth):
                chosen[taken + 1] = path[taken]
        bound, fitting = worth, -1
        for other in range(agent, len(values)):
            fits, steps = True, steps + 1
            for budget in range(len(rooms)):
                fits &= costs[other, budget] <= rooms[budget]
            if fits:
                fitting = other if fitting < 0 else fitting
                bound += worths[other] * min(1.0, space * (1 + 1e-9) / sizes[other])
                space -= sizes[other]
                if space <= 0:
                    break
        # Values are whole numbers, so a better selection is better by at least one of them.
        step = worths[fitting] / values[fitting] if fitting >= 0 and values[fitting] < 2**53 else 0.0
        if fitting >= 0 and bound * (1 + 1e-9) >= best_worth + step:
            path[depth], change = fitting, 1
            depth += 1
        elif depth:
            depth -= 1
            change = -1
        else:
            break
        agent = path[depth - (change > 0)]
        value += change * values[agent]
        for budget in range(len(rooms)):
            rooms[budget] -= change * costs[agent, budget]
        agent += 1
        while change < 0 and agent < len(values):  # leaving an agent out and taking its twin gives nothing new
            twin = values[agent] == values[agent - 1]
            for budget in range(len(rooms)):
                twin &= costs[agent, budget] == costs[agent - 1, budget]
            if not twin:
                break
            agent += 1
    return best, steps


@kernel
def walk_searches(
    walk: Walk,
    agents: tuple[Any, ...],
    prefix: tuple[Any, ...],
    prices: Floats,
    budgets: Ints,
    space: Ints,
    rooms: Ints,
    sums: Floats,
    work: Floats,
    halted: Ints,
) -> None:
    """Credit each newcomer with what it adds to the best selection. `agents` are `best_above`'s first arguments.

    `prefix` is space for those of the agents present. Sizes with no weight are passed over.
    """
    orders, _, _, depths, bands, _, weights = walk
    all_costs, all_sizes, all_values, all_worths = agents
    costs, sizes, values, worths = prefix
    places, path, chosen = space[0], space[1], space[2]
    for walked in range(len(orders)):
        order, band, best = orders[walked], 0, 0
        for place in range(len(order)):
            places[order[place]] = place
        for size in range(depths[walked]):
            band += size == bands[band + 1]
            if weights[size + 1] == 0:
                continue
            count = 0
            for agent in range(len(order)):
                if places[agent] < size:
                    for budget in range(len(rooms)):
                        costs[count, budget] = all_costs[agent, budget]
                    sizes[count], values[count], worths[count] = all_sizes[agent], all_values[agent], all_worths[agent]
                    count += 1
            # The first size with any weight has no optimum to start from, so it is solved without the newcomer too.
            for joined in range(int(weights[size] > 0), 2):
                head_start = joined * all_values[order[size]]
                for budget in range(len(rooms)):
                    rooms[budget] = budgets[budget] - joined * all_costs[order[size], budget]
                to_beat = best - head_start
                found, steps = best_above(
                    costs, sizes, values[:count], worths, prices, rooms, to_beat, float(to_beat), path, chosen, halted
                )
                sums[band, order[size]] += joined * (found - to_beat) * (weights[size + 1] - weights[size])
                work[band] += (1 + len(rooms)) * (steps + len(order))
                best = found + head_start
