"""Upper bounds on what the agents from each layer on can add to a selection, for pruning Pareto fronts.

They are knapsack tables with a bucket for each 2^shift units of cost. Costs are rounded down to buckets, so whatever
fits in truth fits in the table.
"""

from typing import NamedTuple

import numpy as np

from ...engine.arrays import INT_LIMIT, Ints
from ...engine.compiler.kernels import for_dtype, kernel

BEST, SHED_FIRST, SHED_LAST, OVERFLOW = range(4)
COLUMNS = 4
"""What the tables hold for each layer and room.

BEST is the most value that fits in the room. SHED_FIRST and SHED_LAST are the most value that a selection loses when
agents are taken out of it, the earliest or the latest first, until more than this much room is free. OVERFLOW is the
first layer at which all agents from this one on, taken together, may overflow the room.
"""

_FEWEST_BUCKETS, _MOST_BUCKETS, _MOST_BUCKETS_IN_ALL = 32, 256, 2**18
"""With 256 buckets a layer's table stays in the first-level cache. Long games get fewer, to keep all within 8 MB."""


class SuffixBounds(NamedTuple):
    """The tables for one budget and one order of the agents."""

    tables: Ints
    """A flat array with COLUMNS entries for each bucket, and `stride` entries for each layer and the final one."""
    stride: int
    shift: int

    @classmethod
    def of(cls, costs: Ints, values: Ints, budget: int) -> "SuffixBounds":
        """The bounds for agents in this order."""
        shift = (budget // max(_FEWEST_BUCKETS, min(_MOST_BUCKETS, _MOST_BUCKETS_IN_ALL // len(costs)))).bit_length()
        tables = np.zeros((len(costs) + 1, (budget >> shift) + 2, COLUMNS), dtype=values.dtype)
        most = values.sum() if values.dtype == object else INT_LIMIT
        for_dtype(_fill_tables, values.dtype)(costs, values, shift, most, tables)
        return cls(tables.ravel(), tables[0].size, shift)

    def by_layer(self) -> Ints:
        """The tables with the shape (layers, buckets, COLUMNS)."""
        return self.tables.reshape(-1, self.stride // COLUMNS, COLUMNS)


@kernel
def _fill_tables(costs: Ints, values: Ints, shift: int, most: int, tables: Ints) -> None:
    """Fill in `tables`, which has the shape (layers, buckets, COLUMNS) and starts at zero, from the last layer up.

    No true selection is worth more than `most`. Entries stop there, since many more agents can fit in the table.
    """
    for bucket in range(tables.shape[1]):
        tables[-1, bucket, OVERFLOW] = len(costs)
    for layer in range(len(costs) - 1, -1, -1):
        cost, value = costs[layer] >> shift, values[layer]
        later, row = tables[layer + 1], tables[layer]
        for bucket in range(len(row)):
            fits = bucket >= cost
            row[bucket, BEST] = min(max(later[bucket, BEST], later[bucket - cost, BEST] + value if fits else 0), most)
            shed = value + (later[bucket - cost, SHED_FIRST] if fits else 0)
            row[bucket, SHED_FIRST] = min(max(later[bucket, SHED_FIRST], shed), most)
            row[bucket, SHED_LAST] = min(max(later[bucket, SHED_LAST], value + later[bucket, BEST]), most)
            left = bucket - ((costs[layer] - 1) >> shift) - 1  # For OVERFLOW the safe side is to round the cost up.
            row[bucket, OVERFLOW] = later[left, OVERFLOW] if left >= 0 else layer
