"""A knapsack game's numbers made whole, and its agents sorted into those who compete for the budget and the rest."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ...engine.arrays import INT_LIMIT, Exact, Ints, Scaled
from ...errors import InputError


@dataclass(frozen=True)
class Contest:
    """The agents who compete. All fit alone, all have a positive value, and each budget keeps some of them out."""

    agents: Ints
    """Their positions in the game."""
    costs: Ints
    """Shape (agents, budgets), in int64."""
    budgets: Ints
    values: Scaled

    def __len__(self) -> int:
        return len(self.agents)

    def most_together(self) -> int:
        """An upper bound on how many agents fit together, reached if there is one budget."""
        cheapest_first = np.cumsum(np.sort(self.costs, axis=0).astype(object), axis=0)
        return int((cheapest_first <= self.budgets).all(axis=1).sum())


def sort_out(
    costs: Sequence[Sequence[Exact]], budgets: Sequence[Exact], values: Sequence[Exact]
) -> tuple[Ints, Contest]:
    """The agents who always count in full, and the contest. `costs` has a row per budget. All others get nothing."""
    useful = [
        agent
        for agent, value in enumerate(values)
        if value > 0 and all(row[agent] <= budget for row, budget in zip(costs, budgets, strict=True))
    ]
    binding = [
        (row, budget) for row, budget in zip(costs, budgets, strict=True) if sum(row[at] for at in useful) > budget
    ]
    competing = [agent for agent in useful if any(row[agent] for row, _ in binding)]
    columns = [whole_costs([row[agent] for agent in competing], budget) for row, budget in binding]
    contest = Contest(
        np.array(competing, dtype=np.int64),
        np.array([column for column, _ in columns], dtype=np.int64).reshape(len(binding), len(competing)).T.copy(),
        np.array([budget for _, budget in columns], dtype=np.int64),
        Scaled.of([values[agent] for agent in competing]),
    )
    return np.setdiff1d(np.array(useful, dtype=np.int64), contest.agents, assume_unique=True), contest


def whole_costs(costs: Sequence[Exact], budget: Exact) -> tuple[Ints, int]:
    """Costs within the budget, and the budget, in the largest unit that keeps the costs whole."""
    counts, unit, _ = Scaled.of(costs)
    room = min(math.floor(budget / unit), int(counts.sum()))
    if room >= INT_LIMIT:
        raise InputError(
            f"the costs need too many digits to be compared exactly: the budget is a {len(str(room))}-digit multiple "
            f"of their common unit, and 18 digits fit; round the costs"
        )
    return counts.astype(np.int64), room
