"""Runs the greedy heuristic on batches of coalitions, for sampling."""

import numpy as np

from ...engine.arrays import Flags, Floats
from ...engine.compiler.kernels import kernel
from ...engine.runtime.run import Run
from ...engine.sampling.contract import Precision
from ..knapsack.core import Items


def run_heuristic(items: Items, coalitions: Flags, precision: Precision, run: Run) -> Floats:
    """Three rows with an entry for each coalition: its value twice over, since it is exact, and the work."""
    found = np.full((3, len(coalitions)), 20.0 + coalitions.shape[1] / 2)
    _run_all(items, coalitions, found[0])
    found[1] = found[0]
    return found


@kernel
def _run_all(items: Items, coalitions: Flags, out: Floats) -> None:
    """Write the value of each row of `coalitions` to `out`. The items stand in the order of the heuristic's queue."""
    costs, values = items.costs, items.values
    for row in range(len(coalitions)):
        present, room, taken, single = coalitions[row], items.budget, 0, 0
        for agent in range(len(costs)):
            single = max(single, values[agent] * present[agent])
        for agent in range(len(costs)):
            room -= costs[agent] * present[agent]
            if room < 0:
                break
            taken += values[agent] * present[agent]
        out[row] = max(taken, single)
