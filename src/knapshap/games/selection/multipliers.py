"""Lagrange multipliers for a set system, by subgradient steps towards the dual of its linear relaxation.

With a multiplier u for each row, a selection is worth at most the rows' constants plus its agents' scores. A priced
row has the constant price − u and adds u to each member's score. An exclusive row has the constant u and takes u off.
"""

from typing import NamedTuple

import numpy as np

from ...engine.arrays import Floats, Ints
from ...engine.compiler.kernels import subkernel
from ...engine.compiler.vectors import heapify, pop
from .set_system import SetSystem

_STALLED_STEPS = 6
"""The step is halved after this many steps that did not lower the bound, as Held and Karp's rule has it."""


class Duals(NamedTuple):
    """The multipliers, and what follows from them. All floats are on the system's scale."""

    rows: Floats
    """Four rows with an entry for each row of the system: its multiplier, its constant, its credit to a score, and the
    subgradient. The multipliers are kept from one solve to the next, as a warm start."""
    scores: Floats
    """Two rows with an entry for each agent: its score, and scratch space."""
    heap: Ints

    @classmethod
    def of(cls, system: SetSystem) -> "Duals":
        rows = np.zeros((4, len(system.prices)))
        rows[0] = system.scaled_prices
        return cls(rows, np.zeros((2, len(system.values))), np.zeros(len(system.values), np.int64))


@subkernel
def improve_duals(system: SetSystem, members: Ints, target: float, steps: int, duals: Duals) -> float:
    """Lower the bound for these agents towards `target`, and return the least bound seen. It changes all of `duals`."""
    multipliers, slopes, factor, least, stalled = duals.rows[0], duals.rows[3], 1.0, np.inf, 0
    for step in range(steps + 1):
        bound = _bound(system, members, duals)
        stalled = 0 if bound < least else stalled + 1
        least, factor = min(least, bound), factor / 2 if stalled % _STALLED_STEPS == _STALLED_STEPS - 1 else factor
        norm = 0.0
        for row in range(len(slopes)):
            at_top = not system.exclusive and multipliers[row] >= system.scaled_prices[row]
            slopes[row] *= not ((multipliers[row] <= 0 and slopes[row] > 0) or (at_top and slopes[row] < 0))
            norm += slopes[row] ** 2
        if step == steps or norm == 0 or bound <= target:
            break
        for row in range(len(slopes)):
            moved = max(multipliers[row] - factor * (bound - target) / norm * slopes[row], 0.0)
            multipliers[row] = moved if system.exclusive else min(moved, system.scaled_prices[row])
    return least


@subkernel
def _bound(system: SetSystem, members: Ints, duals: Duals) -> float:
    """The bound at the present multipliers. It fills in the rest of `duals`. Rows that no member touches count as 0."""
    (starts, entries), sign = system.rows, -1.0 if system.exclusive else 1.0
    multipliers, constants, credits, slopes = duals.rows[0], duals.rows[1], duals.rows[2], duals.rows[3]
    for row in range(len(multipliers)):
        constants[row], credits[row], slopes[row] = 0, sign * multipliers[row], 0
    count = 0
    for agent in members:
        for row in entries[starts[agent] : starts[agent + 1]]:
            slopes[row] += 1
        duals.scores[0, agent] = system.scaled_values[agent]
    for row in range(len(multipliers)):
        if slopes[row] > system.exclusive:  # An exclusive row with one member is no constraint.
            constants[row], slopes[row] = system.scaled_prices[row] - credits[row], -sign
        else:
            credits[row], slopes[row] = 0, np.nan
    for agent in members:
        for row in entries[starts[agent] : starts[agent + 1]]:
            duals.scores[0, agent] += credits[row]
        duals.scores[1, agent], duals.heap[count] = -duals.scores[0, agent], agent
        count += duals.scores[0, agent] > 0
    heapify(duals.heap, count, duals.scores[1])
    bound = 0.0
    for picked in range(min(system.picks, count)):
        agent = pop(duals.heap, count - picked, duals.scores[1])
        bound += duals.scores[0, agent]
        for row in entries[starts[agent] : starts[agent + 1]]:
            slopes[row] += sign
    for row in range(len(multipliers)):
        bound += constants[row]
        slopes[row] = 0 if np.isnan(slopes[row]) else slopes[row]
    return bound
