"""Presolves a knapsack game: makes its numbers whole, and takes out the agents whose part in a selection is fixed."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ...engine.arrays import INT_LIMIT, Exact, Ints
from ...engine.scaled import Scaled
from ...errors import InputError


@dataclass
class Presolved:
    """The agents that are left free. Each fits alone and has a positive value, and each budget binds."""

    agents: Ints
    """Their positions in the game."""
    costs: Ints
    """An int64 matrix with a row for each agent and a column for each budget."""
    budgets: Ints
    values: Scaled
    total: Exact | None = None
    """v(N), once a solver has come across it."""

    def __len__(self) -> int:
        return len(self.agents)

    def values_in_int64(self) -> Scaled:
        """The values, rounded if need be so that two selections and two more agents still add up in int64."""
        return self.values.in_int64(2 * self.most_together() + 2) if self.values.counts.dtype == object else self.values

    def most_together(self) -> int:
        """An upper bound on how many agents fit together, reached if there is one budget."""
        cheapest_first = np.cumsum(np.sort(self.costs, axis=0).astype(object), axis=0)
        return int((cheapest_first <= self.budgets).all(axis=1).sum())


def presolve(
    costs: Sequence[Sequence[Exact]], budgets: Sequence[Exact], values: Sequence[Exact]
) -> tuple[list[int], Presolved]:
    """The agents fixed into every selection, and the presolved problem. `costs` has a row for each budget.

    An agent is fixed in if it uses no budget that binds. It is fixed out, and gets nothing, if it does not fit alone
    or its value is not positive.
    """
    useful = [agent for agent, value in enumerate(values) if value > 0]
    for row, budget in zip(costs, budgets, strict=True):
        useful = [agent for agent in useful if row[agent] <= budget]
    fixed, binding = useful, []
    for row, budget in zip(costs, budgets, strict=True):
        if sum([row[agent] for agent in useful]) > budget:
            fixed = [agent for agent in fixed if not row[agent]]
            binding.append((row, budget))
    free = sorted(set(useful).difference(fixed)) if fixed else useful
    whole, rooms = np.empty((len(free), len(binding)), np.int64), np.empty(len(binding), np.int64)
    for column, (row, budget) in enumerate(binding):
        whole[:, column], rooms[column] = whole_costs([row[agent] for agent in free], budget)
    return fixed, Presolved(np.array(free, np.int64), whole, rooms, Scaled.of([values[at] for at in free]))


def whole_costs(costs: Sequence[Exact], budget: Exact) -> tuple[Ints, int]:
    """Express costs that are within the budget, and the budget, in the largest unit that keeps the costs whole."""
    counts, unit, _ = Scaled.of(costs)
    room = min(budget // unit, sum(counts.tolist()))
    if room >= INT_LIMIT:
        raise InputError(
            f"the costs need too many digits to be compared exactly: the budget is a {len(str(room))}-digit multiple "
            f"of their common unit, and 18 digits fit; round the costs"
        )
    return counts.astype(np.int64, copy=False), room
