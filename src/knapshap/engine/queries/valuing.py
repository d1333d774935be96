"""What coalitions gain from the queries."""

import numpy as np

from ..arrays import Flags, Floats, Ints
from ..compiler.kernels import kernel
from ..runtime.run import Run
from .blocks import Queries

_ENTRIES_PER_CALL = 2**26
"""A kernel call looks at no more entries than this, so that the limits are checked many times a second."""


def gains(queries: Queries, k: int, coalitions: Flags, run: Run) -> Floats:
    """The gain of each row of a boolean matrix that has a column for each agent."""
    coalitions, sums = np.ascontiguousarray(coalitions), np.zeros((len(coalitions), 2))
    for block in queries.each_block(run):
        values, step = np.ascontiguousarray(block.values, float), _ENTRIES_PER_CALL // block.agents.size + 1
        for first in range(0, len(coalitions), step):
            run.check()
            _take_first(block.agents, values, k, coalitions[first : first + step], sums[first : first + step])
    return np.asarray(sums[:, 0] - sums[:, 1])


@kernel
def _take_first(agents: Ints, values: Floats, k: int, coalitions: Flags, sums: Floats) -> None:
    """Add each coalition's gain from a block to its row of `sums`, which holds Kahan's sum and its excess."""
    for at in range(len(coalitions)):
        total, excess = sums[at, 0], sums[at, 1]
        for query in range(len(agents)):
            gain, taken = 0.0, 0
            for column in range(agents.shape[1]):
                agent = agents[query, column]
                if taken == k or agent == coalitions.shape[1]:
                    break
                present = coalitions[at, agent]
                gain += present * values[query, column]
                taken += present
            term = gain - excess
            total, excess = total + term, (total + term - total) - term
        sums[at, 0], sums[at, 1] = total, excess
