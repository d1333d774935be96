"""The fractional knapsack game on a grid of costs, as a companion for games in which up to some hundred agents fit.

Here a part of an agent may be used, so the best selection fills the budget by falling value per cost. The state of that
algorithm is only the room that is used, so a table with an entry for each unit of the grid gives the exact shares.
"""

import math
from functools import partial
from typing import NamedTuple

import numpy as np

from ...engine.arrays import Flags, Floats, Ints
from ...engine.compiler.kernels import kernel, subkernel
from ...engine.compiler.vectors import dot
from ...engine.indices import Index
from ...engine.runtime.run import Run

_NEGLIGIBLE = 1e-16
"""Once the budget is full with all but this chance, the later agents are given nothing."""

_ENTRY_WORK = 0.6
"""Nanoseconds for each agent, unit of the grid and value of p: two forward passes and a backward one, in vectors."""


class FractionalGame(NamedTuple):
    """Agents are taken in this order until the room is used up, and the last of them in part."""

    costs: Ints
    values: Floats
    room: int

    @classmethod
    def on_grid(cls, costs: Ints, values: Floats, budget: int, units: int) -> "FractionalGame":
        """The game with the budget cut into at most this many units, and each cost rounded to them."""
        room = min(units, budget)
        return cls(np.minimum(np.rint(costs * (room / budget)), room).astype(np.int64), values, room)

    def evaluate(self, coalitions: Flags) -> Floats:
        values = np.empty(len(coalitions))
        _evaluate(self, coalitions, values)
        return values

    def always_fit(self) -> int:
        """The largest size at which every coalition is worth the sum of its values."""
        return int(np.searchsorted(np.cumsum(np.sort(self.costs)[::-1]), self.room))

    def least_marginals(self) -> Floats:
        """An agent takes its room from later ones, which rounding may have made denser than itself, or free."""
        densities = np.where(self.costs > 0, self.values / np.maximum(self.costs, 1), 0)
        densest = np.maximum.accumulate(densities[::-1])[::-1]
        free = np.cumsum((self.values * (self.costs == 0))[::-1])[::-1]
        return np.asarray(np.minimum(self.values - self.costs * densest, 0) - free * (self.costs > 0))

    def work(self, index: Index) -> float:
        """The work of `shares`. At each p it stops near where the agents present are sure to have filled the room."""
        nodes = index.rule(len(self.costs))[0]
        sure = self.room + 8 * math.sqrt(self.room * float(self.costs.max())) + 10 * self.costs.mean()
        return _ENTRY_WORK * self.room * float(np.searchsorted(np.cumsum(self.costs), sure / nodes.clip(1e-99)).sum())

    def memory(self) -> int:
        """The bytes that one thread takes for `shares`."""
        return 8 * (2 * math.isqrt(len(self.costs)) + 6) * (self.room + 1)

    def shares(self, index: Index, run: Run) -> Floats:
        nodes, weights = index.rule(len(self.costs))
        tasks = [(nodes[first::8], weights[first::8]) for first in range(min(len(nodes), 8))]
        workers = run.workers_for(self.memory(), "its fractional game")
        parts = run.map(partial(self._weighted_marginals, run), tasks, workers, watched=True)
        return sum(parts, np.zeros(len(self.costs)))

    def _weighted_marginals(self, run: Run, task: tuple[Floats, Floats]) -> Floats:
        shares, block = np.zeros(len(self.costs)), math.isqrt(len(self.costs)) + 1
        tables = np.empty((2 * block + 4, self.room + 1))
        for p, weight in zip(*task, strict=True):
            run.check()
            _add_marginals(self, p, weight, tables, shares)
        return shares


@kernel
def _evaluate(game: FractionalGame, coalitions: Flags, out: Floats) -> None:
    """Write the value of each row of `coalitions` to `out`."""
    costs, values, _ = game
    for row in range(len(coalitions)):
        present, room, total = coalitions[row], game.room, 0.0
        for agent in range(len(costs)):
            if costs[agent] * present[agent] >= room:
                total += values[agent] * room / costs[agent]
                break
            room -= costs[agent] * present[agent]
            total += values[agent] * present[agent]
        out[row] = total


@kernel
def _add_marginals(game: FractionalGame, p: float, weight: float, tables: Floats, shares: Floats) -> None:
    """Add each agent's expected marginal contribution at p, times the weight, to `shares`.

    A forward pass finds the chance of each room left, and a backward pass the value still to come from each room. To
    stay in the cache, the forward pass keeps only one table for each block of agents, and the others are found again.
    `tables` is scratch space, with two rows for each agent of a block and four more, and a column for each room.
    """
    (costs, values, room), block = game, (len(tables) - 4) // 2
    kept, chances, future, gains = tables[: block + 1], tables[block + 1 : -2], tables[-2], tables[-1]
    for left in range(room + 1):
        kept[0, left], future[left] = left == room, 0
    blocks, open_chance = 0, 1.0
    while blocks * block < len(costs) and open_chance > _NEGLIGIBLE:
        _forward(costs[blocks * block : (blocks + 1) * block], p, kept[blocks], chances)
        blocks, open_chance = blocks + 1, 0.0
        for left in range(room + 1):
            kept[blocks, left] = chances[block, left] * (chances[block, left] > 1e-100)
            open_chance += kept[blocks, left]
    for number in range(blocks - 1, -1, -1):
        first = number * block
        if number < blocks - 1:
            _forward(costs[first : first + block], p, kept[number], chances)
        for agent in range(min(first + block, len(costs)) - 1, first - 1, -1):
            shares[agent] += weight * _backward(costs[agent], values[agent], p, chances[agent - first], future, gains)


@subkernel
def _forward(costs: Ints, p: float, start: Floats, chances: Floats) -> None:
    """Write the chance of each room before each of these agents, and after the last, to the rows of `chances`.

    Room 0 gets chance 0, since nothing more happens there.
    """
    for left in range(len(start)):
        chances[0, left] = start[left]
    for agent in range(len(costs)):
        before, after, cost = chances[agent], chances[agent + 1], costs[agent]
        roomier, high, high_after = before[cost:], before[len(before) - cost :], after[len(before) - cost :]
        for left in range(len(roomier)):
            after[left] = before[left] * (1 - p) + roomier[left] * p
        for left in range(len(high)):
            high_after[left] = high[left] * (1 - p)
        after[0] = 0


@subkernel
def _backward(cost: int, value: float, p: float, chances: Floats, future: Floats, gains: Floats) -> float:
    """Put one more agent in front of `future`, and return its expected marginal. `gains` is scratch space."""
    density = value / max(cost, 1)
    for left in range(cost):
        gains[left] = density * left - future[left]
    roomy, roomy_gains = future[cost:], gains[cost:]
    for left in range(len(roomy)):
        roomy_gains[left] = value + future[left] - roomy[left]
    gains[0] = 0
    for left in range(len(future)):
        future[left] += p * gains[left]
    return dot(chances, gains)
