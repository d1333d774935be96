"""The orders of the agents in which a knapsack game's diagram is likely to be small."""

from collections.abc import Iterator

import numpy as np

from ...engine.arrays import Ints, relative
from ...engine.diagrams.grouping import grouped

_ORDERS = ((1, 1), (-0.5, 0.5), (-1, 0), (-1, -1), (-2, 0), (0, 0))
_HEAD = 0.62
_MANY_AGENTS = 41


def candidate_orders(costs: Ints, values: Ints, groups: Ints | None) -> Iterator[Ints]:
    """Yield the orders, the best first guess first, each with the groups kept together."""
    sizes, worths = costs.astype(float), relative(values) if values.dtype == object else values.astype(float)
    for head, tail in _ORDERS if len(costs) >= _MANY_AGENTS else (_ORDERS[1], _ORDERS[0], *_ORDERS[2:]):
        order = np.lexsort((worths, sizes, worths / sizes**head))[::-1].copy()
        last = order[int(_HEAD * len(order)) :]
        last[:] = last[(-worths / sizes**tail)[last].argsort(kind="stable")]
        yield grouped(order, groups)
