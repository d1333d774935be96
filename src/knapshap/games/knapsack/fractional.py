"""The fractional knapsack game, as a control variate for games that are close to it.

Here a part of an agent may be used, so the best selection fills the budget by falling value per cost. The state of
that algorithm is only the room left, so the sweep solves the game exactly, and only the small difference from the
true game is left to sample. Costs are put on a grid. Both halves use the same grid, so that adds no bias.
"""

import numpy as np

from ...engine.arrays import Floats, Ints, Scaled
from ...engine.compiling import kernel
from ...engine.diagram import STATE_BYTES, SWEEP_BYTES, Diagram, sweep_work
from ...engine.indices import Index
from ...engine.run import SECOND, Run
from ...engine.sampling.contract import Sampler, Walk

_CELLS_PER_AGENT = 64
_FEWEST_CELLS, _MOST_CELLS = 16, 4096
_MOST_WORK = 4 * SECOND


class Controlled(Sampler):
    """Another sampler's marginals, less those of the fractional game with the same numbers."""

    def __init__(self, sampler: Sampler, costs: Ints, values: Floats, budget: int, index: Index, run: Run) -> None:
        self._sampler, self.positions, self.memory = sampler, sampler.positions, sampler.memory
        agents = len(costs)
        cells = min(_MOST_CELLS, max(_CELLS_PER_AGENT * agents, 1024))
        while cells > _FEWEST_CELLS and (
            sweep_work(agents * min(cells, budget), agents) > min(_MOST_WORK, (run.time_limit or np.inf) * SECOND / 8)
            or not run.fits(agents * min(cells, budget) * (3 * STATE_BYTES + SWEEP_BYTES))
        ):
            cells //= 2
        self._room = min(cells, budget)
        self._costs = np.clip(np.rint(costs * (self._room / budget)), 1, self._room).astype(np.int64)
        self._densities = values / self._costs
        self._queue = np.argsort(-self._densities, kind="stable")
        self.known = np.empty(agents)
        with run.attempt(np.inf):
            self.known[self._queue] = self._diagram().floats(index, run).values

    def _diagram(self) -> Diagram:
        """State k of every layer is k cells used."""
        costs, used = self._costs[self._queue, None], np.arange(self._room + 1)
        arcs = np.empty((len(costs), len(used), 2), dtype=np.int32)
        arcs[..., 0], arcs[..., 1] = used, np.minimum(used + costs, self._room)
        gains = Scaled.of_floats(((arcs[..., 1] - used) * self._densities[self._queue, None]).ravel())
        return Diagram([len(used)] * (len(costs) + 1), arcs.reshape(-1, 2), gains)

    def add_up(self, walk: Walk, sums: Floats, work: Floats, run: Run) -> None:
        self._sampler.add_up(walk, sums, work, run)
        agents = len(self._costs)
        queue = self._costs[self._queue], self._densities[self._queue], np.argsort(self._queue)
        space = np.empty(agents, dtype=np.int64), np.empty(self._room + 1)
        _subtract(walk, self._queue, *queue, *space, sums, work, run.halted)


@kernel
def _subtract(
    walk: Walk,
    queue: Ints,
    costs: Ints,
    densities: Floats,
    ranks: Ints,
    places: Ints,
    last_cells: Floats,
    sums: Floats,
    work: Floats,
    halted: Ints,
) -> None:
    """`queue` lists the agents by falling density, `ranks` is its inverse, and `costs` and `densities` follow it.

    A newcomer gets the room that denser agents leave, up to its cost, and pushes out as many of the budget's last
    cells. `last_cells[k]` is the value in the last k. Marginals stand until an agent before `stop` arrives.
    """
    orders, starts, depths, bands, _, weights = walk
    budget, dearest = len(last_cells) - 1, 0
    for cost in costs:
        dearest = max(dearest, cost)
    for walked in range(len(orders)):
        order, band = orders[walked], starts[walked]
        first, stop = bands[band], len(order)
        for place in range(first, len(order)):  # the places before are those of the order that it forks from
            places[ranks[order[place]]] = place
        for size in range(first, depths[walked]):
            if halted[0]:
                return
            if ranks[order[size]] >= stop and size + 1 < bands[band + 1]:
                continue
            if weights[size + 1] > weights[first]:
                room, stop = budget, 0
                while stop < len(order) and room > 0:
                    room -= costs[stop] * (places[stop] < size)
                    stop += 1
                cell = min(max(room, 0), dearest)
                last_cells[: cell + 1] = 0
                beyond = -min(room, 0)
                for rank in range(stop - 1, -1, -1):
                    if cell >= dearest:
                        break
                    cells = min(costs[rank] - beyond, dearest - cell) * (places[rank] < size)
                    before, density = last_cells[cell], densities[rank]
                    for step in range(1, cells + 1):
                        last_cells[cell + step] = before + density * step
                    cell, beyond = cell + cells, 0
                room = budget
                for rank in range(stop):
                    taken = min(room, costs[rank])
                    weight = weights[max(min(size, places[rank]) + 1, first)] - weights[first]
                    sums[band, queue[rank]] -= weight * (densities[rank] * taken - last_cells[taken])
                    room -= costs[rank] * (places[rank] < size)
                work[band] += 5 * stop + 0.2 * dearest
            first = size + 1
            band += first == bands[band + 1]
