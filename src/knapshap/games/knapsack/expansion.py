"""The fractional knapsack game to second order, as a companion for games in which hundreds of agents or more fit.

At each size, the budget runs out near a cut in the order of falling value per cost. A coalition is worth about the
value of its members before the cut, plus the room that they leave at the price of room there, less a square term
because the price falls as the room grows. What is left shrinks with the square root of the number of agents that fit.
"""

from typing import NamedTuple

import numpy as np

from ...engine.arrays import Flags, Floats, Ints
from ...engine.compiler.kernels import kernel
from ...engine.indices import Index
from ...engine.runtime.run import Run
from ...engine.sampling.weights import SizeWeights

_REACH = 3**0.5
"""The price and its slope are read off three points, this many standard deviations apart, as in Gauss–Hermite."""


class QuadraticGame(NamedTuple):
    """u(S) = value + price · room − curvature · room², for the members before the cut, where the budget is 1.

    The last three arrays have an entry for each size.
    """

    costs: Floats
    values: Floats
    cuts: Ints
    prices: Floats
    curvatures: Floats

    @classmethod
    def of(cls, whole_costs: Ints, values: Floats, budget: int) -> "QuadraticGame":
        """Expand around the coalition in which every agent is present in the same part."""
        costs, agents = whole_costs / budget, len(values)
        spent, gained, squares = (np.append(0, np.cumsum(each)) for each in (costs, values, costs**2))
        parts = np.maximum(np.arange(agents + 1), 1) / agents
        cuts = np.searchsorted(spent, 1 / parts, side="right") - 1
        deviations = np.sqrt(parts * (1 - parts) * np.maximum(squares[cuts] - spent[cuts] ** 2 / agents, 0))
        step = _REACH * deviations + 1e-4 * costs.mean()
        middle = parts * spent[cuts]
        # Members that cost more than usual have the same effect on the price as a budget that is that much less.
        less, same, more = (parts * np.interp((1 + side * step) / parts, spent, gained) for side in (-1, 0, 1))
        slopes, curvatures = (more - less) / (2 * step), (2 * same - more - less) / (2 * step**2) * (deviations > 0)
        return cls(costs, values, cuts, slopes + 2 * curvatures * (1 - middle), curvatures)

    def evaluate(self, coalitions: Flags) -> Floats:
        values = np.empty(len(coalitions))
        _evaluate(self, coalitions, values)
        return values

    def always_fit(self) -> int:
        """The largest size at which every coalition is worth the sum of its values."""
        budget_binds = (self.cuts < len(self.costs)) | (self.prices != 0) | (self.curvatures != 0)
        return int(np.argmax(np.append(budget_binds, True))) - 1

    def work(self, index: Index) -> float:
        return 100.0 * len(self.costs)

    def memory(self) -> int:
        return 160 * len(self.costs)

    def shares(self, index: Index, run: Run) -> Floats:
        """The closed forms of `SizeWeights`, added up for each agent over the sizes at which it is before the cut."""
        (costs, values, cuts, prices, curvatures), agents = self, len(self.costs)
        weights = SizeWeights.of(index.size_weights(agents))
        spent, gained, squares = (np.append(0, np.cumsum(each))[cuts] for each in (costs, values, costs**2))
        room, variances = 1 - weights.parts() * spent, weights.variances() * (squares - spent**2 / agents)
        means = weights.parts() * gained + prices * room - curvatures * (room**2 + variances)
        linear, quadratic = weights.of_linear(), weights.of_quadratic() * curvatures

        def before_cut(by_size: Floats) -> Floats:
            return np.cumsum(np.bincount(cuts, by_size, agents + 1)[::-1], dtype=float)[::-1][1:]

        own = values * before_cut(linear) - costs**2 * before_cut(quadratic)
        own -= costs * before_cut(linear * (prices - 2 * curvatures * room) - 2 * quadratic * spent / agents)
        return np.asarray(own - own.mean() + np.vecdot(weights.of_constant(), means))


@kernel
def _evaluate(game: QuadraticGame, coalitions: Flags, out: Floats) -> None:
    """Write the value of each row of `coalitions` to `out`."""
    for row in range(len(coalitions)):
        present, size, room, value = coalitions[row], 0, 1.0, 0.0
        for agent in range(len(present)):
            size += present[agent]
        for agent in range(game.cuts[size]):
            room -= game.costs[agent] * present[agent]
            value += game.values[agent] * present[agent]
        out[row] = value + (game.prices[size] - game.curvatures[size] * room) * room
