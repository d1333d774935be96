"""The best selection under one budget. Costs are positive, and values are positive whole numbers of any length."""

import numpy as np

from ...engine.arrays import Ints
from ...engine.compiler.kernels import for_dtype
from ...engine.runtime.run import Run
from .prefixes import merge_front

_SETTLE_FROM = 40


def pareto_front(costs: Ints, values: Ints, budget: int, run: Run) -> Ints:
    """Two rows: the cost and the value of each selection that no cheaper one matches."""
    old, new = np.zeros((2, 64, 2), dtype=values.dtype)
    merge, length = for_dtype(merge_front, values.dtype), 1
    for cost, value in zip(costs.tolist(), values.tolist(), strict=True):
        run.check()
        if 2 * length + 1 > len(new):
            run.require(length * (80 if values.dtype != object else 400), "finding its best selection")
            new = np.empty((3 * length, 2), dtype=values.dtype)
        old, new, length = new, old, abs(merge(old, length, cost, value, budget, new))
    return old[:length].T


def best_value(costs: Ints, values: Ints, budget: int, run: Run) -> int:
    taken, open_agents = _settle(costs, values, budget)
    left = budget - int(costs[taken].sum())
    return int(values[taken].sum()) + _best_split(costs[open_agents], values[open_agents], left, run)[0]


def best_selection(costs: Ints, values: Ints, budget: int, run: Run) -> Ints:
    """The positions of one best selection. Splitting the budget between halves needs no table to trace back."""
    taken, open_agents = _settle(costs, values, budget)
    chosen, pending = [taken], [(open_agents, budget - int(costs[taken].sum()))]
    while pending:
        agents, room = pending.pop()
        agents = agents[costs[agents] <= room]
        if sum(costs[agents].tolist()) <= room:
            chosen.append(agents)
        else:
            first_room = _best_split(costs[agents], values[agents], room, run)[1]
            pending += [(agents[: len(agents) // 2], first_room), (agents[len(agents) // 2 :], room - first_room)]
    return np.sort(np.concatenate(chosen))


def _best_split(costs: Ints, values: Ints, budget: int, run: Run) -> tuple[int, int]:
    """The best value, and what a selection that reaches it spends on the first half of the agents."""
    half = len(costs) // 2
    first = pareto_front(costs[:half], values[:half], budget, run)
    second = pareto_front(costs[half:], values[half:], budget, run)
    totals = first[1] + second[1, np.searchsorted(second[0], budget - first[0], side="right") - 1]
    best = len(totals) - 1 - int(totals[::-1].argmax())
    return int(totals[best]), int(first[0, best])


def _settle(costs: Ints, values: Ints, budget: int) -> tuple[Ints, Ints]:
    """The agents in every best selection, and those still open, by the fractional game's price of a unit of cost.

    A selection that goes against an agent's surplus at that price falls short of the fractional optimum by at least
    the surplus. If that is more than greedy falls short, the selection is not the best.
    """
    everyone = np.arange(len(costs))
    if len(costs) < _SETTLE_FROM or values.dtype == object:
        return everyone[:0], everyone
    order = np.argsort(-values / costs)
    room, greedy, price = budget, 0, 0.0
    for cost, value in zip(costs[order].tolist(), values[order].tolist(), strict=True):
        if cost <= room:
            room, greedy = room - cost, greedy + value
        else:
            price = price or value / cost
    surplus = values - price * costs
    gap = (price * budget + np.maximum(surplus, 0).sum()) * (1 + 1e-9) - greedy
    return np.flatnonzero(surplus > gap), np.flatnonzero(np.abs(surplus) <= gap)
