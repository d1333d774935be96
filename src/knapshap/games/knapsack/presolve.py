"""Presolves a knapsack game: makes its numbers whole, and takes out the agents whose part in a selection is fixed."""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from ...engine.arrays import INT_LIMIT, Exact, Ints
from ...engine.scaled import Scaled


@dataclass(frozen=True)
class Presolved:
    """The agents that are left free. Each fits alone and has a positive value, and each budget binds.

    Only the rounding method presolves several budgets here. All other methods leave those to `games/packing/`.
    """

    agents: Ints
    """Their positions in the game."""
    costs: Ints
    """A row for each agent and a column for each budget. It is int64, unless a budget is too long for that."""
    budgets: Ints
    values: Scaled

    def __len__(self) -> int:
        return len(self.agents)

    def values_in_int64(self) -> Scaled:
        """The values, rounded if need be so that two selections and two more agents still add up in int64."""
        return self.values.in_int64(2 * self.most_together() + 2) if self.values.counts.dtype == object else self.values

    def by_density(self) -> Ints:
        """The agents by falling value per cost of the first budget. Numbers too long for int64 are compared exactly."""
        costs, values = self.costs[:, 0], self.values.counts
        if object in (costs.dtype, values.dtype):
            densities = list(map(Fraction, values.tolist(), costs.tolist()))
            return np.array(sorted(range(len(self)), key=densities.__getitem__, reverse=True), np.int64)
        return np.argsort(-values / costs, kind="stable")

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
    columns = [whole_costs([row[agent] for agent in free], budget) for row, budget in binding]
    dtype = np.result_type(np.int64, *(counts.dtype for counts, _ in columns))
    whole, rooms = np.empty((len(free), len(binding)), dtype), np.empty(len(binding), dtype)
    for column, (counts, room) in enumerate(columns):
        whole[:, column], rooms[column] = counts, room
    return fixed, Presolved(np.array(free, np.int64), whole, rooms, Scaled.of([values[at] for at in free]))


def whole_costs(costs: Sequence[Exact], budget: Exact) -> tuple[Ints, int]:
    """Express costs that are within the budget, and the budget, in the largest unit that keeps the costs whole."""
    counts, unit, _ = Scaled.of(costs)
    room = min(budget // unit, sum(counts.tolist()))
    return counts.astype(np.int64 if room < INT_LIMIT else object, copy=False), room


def divisor_for(size: int) -> int:
    """What brings a number into int64. It is a power of 10, so that a cost with few decimals stays exact."""
    return int(10 ** (len(str(size)) - 18)) if size >= INT_LIMIT else 1
