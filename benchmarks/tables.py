"""Compiled knapsack tables of a growing coalition, which give the plain samplers their best shot at v(S)."""

import numba
import numpy as np


@numba.njit
def _add(old: np.ndarray, low: int, best: int, cost: int, value: int, budget: int, new: np.ndarray) -> int:
    """Entry x is the least cost that reaches value x. Write the entries from `low` on, and return the best value."""
    end = min(best + value + 1, len(old))
    old[best + 1 : end] = budget + 1
    split = min(max(low, value), end)
    for entry in range(low, split):
        new[entry] = min(old[entry], cost)
    stay, moved, out = old[split:end], old[split - value :], new[split:end]
    for entry in range(len(out)):
        out[entry] = min(stay[entry], moved[entry] + np.int32(cost))
    return best + np.searchsorted(new[best:end], budget, "right") - 1


@numba.njit
def marginals_along(orders: np.ndarray, costs: np.ndarray, values: np.ndarray, budget: int, top: int) -> np.ndarray:
    """Each agent's marginal in each order. Values that the absent agents cannot lift to the best are left out."""
    marginals, tables = np.zeros(orders.shape), np.zeros((2, top + 1), np.int32)
    for walked in range(len(orders)):
        tables[0, 0], side, before, absent = 0, 0, 0, values.sum()
        for agent in orders[walked]:
            absent -= values[agent]
            after = _add(
                tables[side], max(before - absent, 0), before, costs[agent], values[agent], budget, tables[1 - side]
            )
            marginals[walked, agent], side, before = after - before, 1 - side, after
    return marginals


@numba.njit
def best_value(present: np.ndarray, costs: np.ndarray, values: np.ndarray, budget: int) -> float:
    tables, side, best = np.empty((2, values.sum() + 1), np.int32), 0, 0
    tables[0, 0] = 0
    for agent in np.flatnonzero(present):
        best, side = _add(tables[side], 0, best, costs[agent], values[agent], budget, tables[1 - side]), 1 - side
    return best
