"""A bound on the best selection from counting its members, for games in which value is about linear in cost.

There all agents near the break are alike, so the fractional bound prunes nothing. But if each value is about
slope · cost + bonus, a selection is worth about slope · budget + bonus · count, and the count is a whole number
(Martello and Toth, Upper Bounds and Algorithms for Hard 0-1 Knapsack Problems, 1997).
"""

from typing import NamedTuple

import numpy as np

from ...engine.arrays import Flags, Floats, Ints
from ...engine.compiler.kernels import subkernel


class Counting(NamedTuple):
    """A line through the agents' costs and values."""

    order: Ints
    """The agents by rising cost if the bonus is positive, and otherwise by falling value. It is empty for no bound."""
    slope: float
    bonus: float
    surpluses: Floats
    """How far each agent's value lies above the line, or 0."""

    @classmethod
    def none(cls) -> "Counting":
        return cls(np.zeros(0, np.int64), 0.0, 0.0, np.zeros(0))

    @classmethod
    def of(cls, costs: Ints, values: Ints) -> "Counting":
        """Fit the line by least squares. It is of no use unless a typical agent is far closer to it than the bonus."""
        spread = costs - costs.mean()
        slope = max(float(np.vecdot(spread, values) / (np.vecdot(spread, spread) or 1)), 0.0)
        rests = values - slope * costs
        bonus = float(rests.mean())
        if not rests.std() < abs(bonus) / 10:
            return cls.none()
        order = np.argsort(costs if bonus > 0 else -values, kind="stable")
        return cls(order, slope, bonus, np.maximum(rests - bonus, 0))


@subkernel
def counting_bound(counting: Counting, costs: Ints, values: Ints, present: Flags, budget: int, best: int) -> float:
    """An upper bound on any selection of the agents present that is worth more than `best`."""
    order, slope, bonus, surpluses = counting
    count, left, surplus = 0, budget if bonus > 0 else best, 0.0
    for agent in order:
        surplus += surpluses[agent] * present[agent]
        if present[agent] and left >= 0:
            left -= costs[agent] if bonus > 0 else values[agent]
            count += left >= 0 or bonus < 0  # Count the most agents that fit, or the fewest that beat the best.
    return slope * budget + bonus * count + surplus + 1e-12 * (slope * budget + abs(bonus) * count + surplus)
