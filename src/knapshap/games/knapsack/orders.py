"""The orders of the agents in which a knapsack game's diagram is likely to be small."""

from collections.abc import Iterator

import numpy as np

from ...engine.arrays import Floats, Ints, relative
from ...engine.diagrams.grouping import grouped

_EXPONENTS = ((1, 1), (-0.5, 0.5), (-2, 0))
"""For each (a, b), agents go by falling value / cost^a, and the later half among themselves by value / cost^b.

Value per cost wins where few agents fit, since later agents then rarely matter. The others put dear agents first, and
win where many fit, since cheap late agents can use little of a front. The benchmark job ``orders`` shows on generated
games what each saves. It also shows that the exact place where the later agents start matters little.
"""

_FEW_FIT = 0.15
"""Value per cost is the better first guess if the budget covers less than this part of all costs (job ``orders``)."""


def candidate_orders(costs: Ints, values: Ints, budget: float, groups: Ints | None) -> Iterator[Ints]:
    """Yield the orders, the best first guess first, each with the groups kept together."""
    sizes, scaled_values = np.asarray(costs / costs.max(), dtype=float) + 1e-100, relative(values)
    by_density, dear_first, *others = _EXPONENTS
    first_two = (by_density, dear_first) if budget / costs.max() < _FEW_FIT * sizes.sum() else (dear_first, by_density)
    for exponents in (*first_two, *others):
        yield grouped(order_by(sizes, scaled_values, exponents, len(costs) // 2), groups)


def order_by(costs: Floats, values: Floats, exponents: tuple[float, float], earlier: int) -> Ints:
    """The order that one pair of exponents describes, if the later agents start at position `earlier`."""
    order = np.lexsort((values, costs, values / costs ** exponents[0]))[::-1].copy()
    later = order[earlier:]
    later[:] = later[(-values / costs ** exponents[1])[later].argsort(kind="stable")]
    return order
