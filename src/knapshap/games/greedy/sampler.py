"""Samples the greedy game. Agents are numbered by their place in the heuristic's queue."""

import numpy as np

from ...engine.arrays import Floats, Ints
from ...engine.compiler.kernels import kernel
from ...engine.compiler.searching import last_within
from ...engine.runtime.run import Run
from ...engine.sampling.contract import Sampler, Walk


class GreedySampler(Sampler):
    def __init__(self, positions: Ints, costs: Ints, values: Floats, budget: int) -> None:
        self.positions, self._costs, self._values, self._budget = positions, costs, values, budget

    def add_up(self, walk: Walk, sums: Floats, work: Floats, run: Run) -> None:
        places, spent = np.empty((2, len(self._costs) + 1), dtype=np.int64)
        gathered = np.empty(len(spent))
        _walk_queue(walk, self._costs, self._values, self._budget, places, spent, gathered, sums, work, run.halted)


@kernel
def _walk_queue(
    walk: Walk,
    costs: Ints,
    values: Floats,
    budget: int,
    places: Ints,
    spent: Ints,
    gathered: Floats,
    sums: Floats,
    work: Floats,
    halted: Ints,
) -> None:
    """`spent[k]` and `gathered[k]` are the cost and value taken before agent k, up to `stop`, which does not fit.

    A newcomer before `stop` either stops the heuristic itself, or is taken and moves the stop forward. Marginals
    stand until such an agent arrives, or one that is the best on its own.
    """
    orders, _, credits, depths, bands, _, weights = walk
    agents = len(costs)
    for walked in range(len(orders)):
        order, band = orders[walked], credits[walked]
        for place in range(agents):
            places[order[place]] = place
        first, stop, single = bands[band], agents, 0.0
        for place in range(first):
            single = max(single, values[order[place]])
        for size in range(first, depths[walked]):
            if halted[0]:
                return
            if order[size] > stop and values[order[size]] <= single and size + 1 < bands[band + 1]:
                continue
            if weights[size + 1] > weights[first]:
                spent[0], gathered[0], stop = 0, 0.0, 0
                while stop < agents and spent[stop] + costs[stop] * (places[stop] < size) <= budget:
                    spent[stop + 1] = spent[stop] + costs[stop] * (places[stop] < size)
                    gathered[stop + 1] = gathered[stop] + values[stop] * (places[stop] < size)
                    stop += 1
                for place in range(first, agents):
                    agent = order[place]
                    taken = gathered[min(agent, stop)]
                    if agent < stop and spent[agent] + costs[agent] <= budget:
                        last = last_within(spent, agent, stop - agent + 1, budget - costs[agent])
                        taken = gathered[last] + values[agent]
                    marginal = max(taken, single, values[agent]) - max(gathered[stop], single)
                    sums[band, agent] += marginal * (weights[min(size, place) + 1] - weights[first])
                work[band] += 3 * stop + 10 * (agents - first)
            single, first = max(single, values[order[size]]), size + 1
            band += first == bands[band + 1]
