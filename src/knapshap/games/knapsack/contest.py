"""A knapsack game's numbers made whole, and its agents sorted into those who compete for the budget and the rest."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ...engine.arrays import INT_LIMIT, Exact, Ints
from ...engine.scaled import Scaled
from ...errors import InputError


@dataclass
class Contest:
    """The agents who compete. All fit alone, all have a positive value, and each budget keeps some of them out."""

    agents: Ints
    """Their positions in the game."""
    costs: Ints
    """Shape (agents, budgets), in int64."""
    budgets: Ints
    values: Scaled
    total: Exact | None = None
    """v(N), once a solver has come across it."""

    def __len__(self) -> int:
        return len(self.agents)

    def values_in_words(self) -> Scaled:
        """Rounded if need be, so that two selections and two more agents still add up in int64."""
        return self.values.in_words(2 * self.most_together() + 2) if self.values.counts.dtype == object else self.values

    def most_together(self) -> int:
        """An upper bound on how many agents fit together, reached if there is one budget."""
        cheapest_first = np.cumsum(np.sort(self.costs, axis=0).astype(object), axis=0)
        return int((cheapest_first <= self.budgets).all(axis=1).sum())


def sort_out(
    costs: Sequence[Sequence[Exact]], budgets: Sequence[Exact], values: Sequence[Exact]
) -> tuple[list[int], Contest]:
    """The agents who always count in full, and the contest. `costs` has a row per budget. All others get nothing."""
    useful = [agent for agent, value in enumerate(values) if value > 0]
    for row, budget in zip(costs, budgets, strict=True):
        useful = [agent for agent in useful if row[agent] <= budget]
    unopposed, binding = useful, []
    for row, budget in zip(costs, budgets, strict=True):
        if sum([row[agent] for agent in useful]) > budget:
            unopposed = [agent for agent in unopposed if not row[agent]]
            binding.append((row, budget))
    competing = sorted(set(useful).difference(unopposed)) if unopposed else useful
    whole, rooms = np.empty((len(competing), len(binding)), np.int64), np.empty(len(binding), np.int64)
    for column, (row, budget) in enumerate(binding):
        whole[:, column], rooms[column] = whole_costs([row[agent] for agent in competing], budget)
    return unopposed, Contest(np.array(competing, np.int64), whole, rooms, Scaled.of([values[at] for at in competing]))


def whole_costs(costs: Sequence[Exact], budget: Exact) -> tuple[Ints, int]:
    """Costs within the budget, and the budget, in the largest unit that keeps the costs whole."""
    counts, unit, _ = Scaled.of(costs)
    room = min(budget // unit, sum(counts.tolist()))
    if room >= INT_LIMIT:
        raise InputError(
            f"the costs need too many digits to be compared exactly: the budget is a {len(str(room))}-digit multiple "
            f"of their common unit, and 18 digits fit; round the costs"
        )
    return counts.astype(np.int64, copy=False), room
