"""The fractional knapsack game, as a control variate for games that are close to it.

Here a part of an agent may be used, so the best selection fills the budget by falling value per cost. The state of
that algorithm is only the room left, so the sweep solves the game exactly, and only the small difference from the
true game is left to sample. Costs are put on a grid. Both halves use the same grid, so that adds no bias.
"""

import numpy as np

from ...engine.arrays import Floats, Ints
from ...engine.compiler.kernels import kernel
from ...engine.compiler.searching import last_within
from ...engine.diagrams.diagram import Diagram, sweep_work
from ...engine.indices import Index
from ...engine.runtime.limits import SECOND
from ...engine.runtime.run import Run
from ...engine.sampling.contract import Sampler, Walk
from ...engine.scaled import Scaled

_CELLS_PER_AGENT = 64
_FEWEST_CELLS, _MOST_CELLS = 16, 4096
_STATE_BYTES = 112
"""Arcs and gains, the arrays they are made from, and a sweep on all lanes."""
_MOST_WORK = 4 * SECOND


class FractionalSampler(Sampler):
    """Its marginals along orders, and in `shares` their exact expectation."""

    def __init__(self, positions: Ints, costs: Ints, values: Floats, budget: int, index: Index, run: Run) -> None:
        self.positions = positions
        agents = len(costs)
        cells = min(_MOST_CELLS, max(_CELLS_PER_AGENT * agents, 1024))
        while cells > _FEWEST_CELLS and (
            sweep_work(agents * min(cells, budget), agents) > min(_MOST_WORK, (run.time_limit or np.inf) * SECOND / 8)
            or not run.fits(agents * min(cells, budget) * _STATE_BYTES)
        ):
            cells //= 2
        self._room = min(cells, budget)
        self._costs = np.clip(np.rint(costs * (self._room / budget)), 1, self._room).astype(np.int64)
        self._densities = values / self._costs
        self._queue = np.argsort(-self._densities, kind="stable")
        self._ranks = np.argsort(self._queue)
        with run.attempt(np.inf):
            self.shares = self._diagram().floats(index, run).values

    def _diagram(self) -> Diagram:
        """State k of every layer is k cells used."""
        costs, used = self._costs[self._queue, None], np.arange(self._room + 1)
        arcs = np.empty((len(costs), len(used), 2), dtype=np.int32)
        arcs[..., 0], arcs[..., 1] = used, np.minimum(used + costs, self._room)
        gains = Scaled.of_floats(((arcs[..., 1] - used) * self._densities[self._queue, None]).ravel())
        return Diagram([len(used)] * (len(costs) + 1), arcs.reshape(-1, 2), gains, self._queue)

    def add_up(self, walk: Walk, sums: Floats, work: Floats, run: Run) -> None:
        agents = len(self._costs)
        space = np.empty((2, agents + 1), dtype=np.int32), np.empty(agents + 1)
        _walk_queue(
            walk,
            self._ranks,
            self._costs[self._queue],
            self._densities[self._queue],
            self._room,
            *space,
            sums,
            work,
            run.halted,
        )


@kernel
def _walk_queue(
    walk: Walk,
    ranks: Ints,
    costs: Ints,
    densities: Floats,
    budget: int,
    space: Ints,
    worth: Floats,
    sums: Floats,
    work: Floats,
    halted: Ints,
) -> None:
    """`ranks` gives each agent's place by falling density, and `costs` and `densities` are in that order.

    `ahead[k]` and `worth[k]` are the cost and value of the agents present before rank k, up to `stop`, the rank at
    which the budget runs out. A newcomer gets the room that denser agents leave, up to its cost, and pushes out as
    many of the budget's last cells. Marginals stand until an agent ranked before `stop` arrives.
    """
    orders, _, credits, depths, bands, _, weights = walk
    present, ahead, agents = space[0], space[1], len(costs)
    for walked in range(len(orders)):
        order, band = orders[walked], credits[walked]
        first = bands[band]
        present[:] = 1
        for place in range(first, agents):
            present[ranks[order[place]]] = 0
        stop = ahead[0] = 0
        worth[0] = 0
        while stop < agents and ahead[stop] <= budget:
            ahead[stop + 1] = ahead[stop] + costs[stop] * present[stop]
            worth[stop + 1] = worth[stop] + costs[stop] * present[stop] * densities[stop]
            stop += 1
        for size in range(first, depths[walked]):
            if halted[0]:
                return
            arriving = ranks[order[size]]
            if arriving >= stop and size + 1 < bands[band + 1]:
                continue
            full = ahead[stop] > budget
            whole = worth[stop] - (ahead[stop] - budget) * densities[stop - 1] if full else worth[stop]
            if weights[size + 1] > weights[first]:
                for place in range(first, agents):
                    rank = ranks[order[place]]
                    if rank < stop:
                        taken = min(budget - ahead[rank], costs[rank])
                        last = last_within(ahead, rank, stop - rank + 1, budget - taken)
                        kept = worth[last] + (budget - taken - ahead[last]) * densities[last] if last < stop else whole
                        weight = weights[min(size, place) + 1] - weights[first]
                        sums[band, order[place]] += weight * (densities[rank] * taken + kept - whole)
                work[band] += 20 + 8 * (agents - first)
            cost, value = np.int32(costs[arriving]), costs[arriving] * densities[arriving]
            later_cost, later_worth = ahead[arriving + 1 : stop + 1], worth[arriving + 1 : stop + 1]
            for rank in range(len(later_cost)):
                later_cost[rank] += cost
                later_worth[rank] += value
            while ahead[stop - 1] > budget:
                stop -= 1
            first = size + 1
            band += first == bands[band + 1]
