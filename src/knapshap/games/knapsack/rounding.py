"""Theorem 3: rounding the values down makes the game easier, and moves each share by a bounded amount."""

import math
from collections.abc import Sequence
from fractions import Fraction

import numpy as np

from ...engine.arrays import Exact, Floats
from ...engine.indices import Index
from ...engine.runtime.run import Run
from .presolve import Presolved


def value_ceiling(values: Sequence[Exact], costs: Sequence[Sequence[Exact]], budgets: Sequence[Exact]) -> Exact:
    """The paper's w_max: the budget filled at the best value per cost, rounded up if the values are whole."""
    ceilings = []
    for row, budget in zip(costs, budgets, strict=True):
        pairs = list(zip(values, row, strict=True))
        best = max((Fraction(value, cost) for value, cost in pairs if cost), default=0)
        ceilings.append(budget * best + sum(value for value, cost in pairs if not cost))
    return math.ceil(min(ceilings)) if all(value.denominator == 1 for value in values) else min(ceilings)


def round_values(presolved: Presolved, allowed: Exact) -> tuple[list[Exact], float]:
    """The values rounded down to multiples of `allowed` / k, and the most value that any selection loses by it.

    k is the most agents that fit together, so the loss is below `allowed`. By Lemma 2 it bounds every share's error.
    """
    values = [count * presolved.values.unit for count in presolved.values.counts.tolist()]
    budgets = list(zip(presolved.costs.T.tolist(), presolved.budgets.tolist(), strict=True))
    most = presolved.most_together()
    step = Fraction(allowed, most)
    remainders = [value % step for value in values]
    losses = [sum(sorted(remainders)[-most:]), *(_fractional_optimum(remainders, *budget) for budget in budgets)]
    return [value - remainder for value, remainder in zip(values, remainders, strict=True)], float(min(losses))


def _fractional_optimum(values: Sequence[Fraction], costs: Sequence[int], room: int) -> Exact:
    total: Exact = 0
    densest_first = sorted(zip(values, costs, strict=True), key=lambda pair: pair[1] / pair[0] if pair[0] else math.inf)
    for value, cost in densest_first:
        total += value if cost <= room else value * room / cost
        room = max(room - cost, 0)
    return total


def share_bounds(presolved: Presolved, index: Index, run: Run) -> Floats:
    """Two rows: the least and the most that each share can be, as parts of the agent's own value.

    An agent adds all its value to a coalition so small that even the dearest agents leave it room. It adds nothing
    to one that has more agents at least as cheap and as good than fit beside it: one of those could take its place.
    """
    costs, values, agents = presolved.costs, presolved.values.counts, len(presolved)
    dearest_first = np.cumsum(np.sort(costs, axis=0)[::-1], axis=0, dtype=object)
    small_enough = np.cumsum(index.size_weights(agents))
    bounds = np.ones((2, agents))
    for agent, rooms in enumerate(presolved.budgets - costs):
        run.check()
        columns = zip(dearest_first.T, rooms, strict=True)
        others = min(int(np.searchsorted(sums, room, "right")) for sums, room in columns)
        bounds[0, agent] = small_enough[min(others, agents - 1)]
        better = (costs <= costs[agent]).all(axis=1) & (values >= values[agent])
        better[agent] = False
        cheapest_first = np.cumsum(np.sort(costs[better], axis=0), axis=0, dtype=object)
        beside = int((cheapest_first <= rooms).all(axis=1).sum())
        bounds[1, agent] = index.size_weights(int(better.sum()) + 1)[: beside + 1].sum()
    return bounds
