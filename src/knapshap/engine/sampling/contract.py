"""The contract for sampling: what a game works out along random orders of its agents."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from ..arrays import Flags, Floats, Ints
from ..runtime.run import Run

MOST_TABLES = 7
"""Slots 0 and 1 are to work in; the rest are for saving."""

_CELLS_PER_BATCH = 2**20


class Walk(NamedTuple):
    """Orders to walk along, and the weight of each prefix. Its parts are what kernels take.

    Prefix sizes are cut into bands: band b runs from size bands[b] up to bands[b + 1]. Order k is walked from band
    starts[k] through the sizes below depths[k], which ends a band. Its marginals count from band credits[k] on,
    and those to size s weigh weights[s + 1] − weights[s].

    An order that starts at a later band shares its prefix with the last order that came through the start of that
    band. A sampler that keeps a table may save it there in slot saves[band], which is 0 where no order starts.
    """

    orders: Ints
    starts: Ints
    credits: Ints
    depths: Ints
    bands: Ints
    saves: Ints
    weights: Floats


class Sampler(ABC):
    """Adds up weighted marginal contributions to the prefixes of orders."""

    positions: Ints
    """Where the sampled agents stand in the game. The others' shares are known."""
    all_absent = True
    """Whether a prefix gives the marginal of every absent agent. If not, orders count in full and never fork."""
    threaded = True
    """Whether `add_up` may run on several threads at once. If so it watches `run.halted`; if not, `run.check`."""
    known: Floats | float = 0.0
    """Added to the estimates: the exact shares of whatever game `add_up` subtracts as a control variate."""
    memory = 0.0
    """The bytes that one call of `add_up` takes."""

    @abstractmethod
    def add_up(self, walk: Walk, sums: Floats, work: Floats, run: Run) -> float | None:
        """Fill in sums[band, agent] and work[band], which start at 0. Work before any credit goes in work[-1].

        A sampler whose game cannot bound its marginals returns the size of the largest it saw.
        """


class Multiple(Sampler):
    """A sampler for a multiple of its game, whose agents stand at `positions` in a larger one."""

    def __init__(self, sampler: Sampler, factor: float, positions: Ints) -> None:
        self._sampler, self._factor, self.positions = sampler, factor, positions[sampler.positions]
        self.all_absent, self.threaded, self.memory = sampler.all_absent, sampler.threaded, sampler.memory
        self.known = factor * sampler.known

    def add_up(self, walk: Walk, sums: Floats, work: Floats, run: Run) -> None:
        self._sampler.add_up(walk, sums, work, run)
        sums *= self._factor


class Controlled(Sampler):
    """A sampler less control variates: games close to its own, whose exact shares are added back.

    Each control is a factor, a sampler over the same agents, and its exact shares.
    """

    def __init__(self, sampler: Sampler, controls: Sequence[tuple[float, Sampler, Floats]]) -> None:
        self.sampler, self._controls, self.positions = sampler, controls, sampler.positions
        self.memory = sampler.memory + sum(control.memory for _, control, _ in controls)
        self.known = sampler.known + sum(factor * shares for factor, _, shares in controls)

    def add_up(self, walk: Walk, sums: Floats, work: Floats, run: Run) -> None:
        self.sampler.add_up(walk, sums, work, run)
        for factor, control, _ in self._controls:
            own_sums, own_work = np.zeros_like(sums), np.zeros_like(work)
            control.add_up(walk, own_sums, own_work, run)
            sums -= factor * own_sums
            work += own_work


class ValueSampler(Sampler):
    """Samples any game through its v(S), which `evaluate` gives for each row of a boolean matrix."""

    all_absent = False
    threaded = False

    def __init__(self, agents: int, evaluate: Callable[[Flags, Run], Floats], work_each: float) -> None:
        self.positions, self._evaluate, self._work_each = np.arange(agents), evaluate, work_each

    def add_up(self, walk: Walk, sums: Floats, work: Floats, run: Run) -> float:
        agents, weights = len(self.positions), np.diff(walk.weights)
        first = int(np.argmax(weights > 0))
        places = np.argsort(walk.orders, axis=1)
        order, size = np.nonzero(np.arange(first, agents + 1) <= walk.depths[:, None])
        size += first
        values, step = np.empty(len(size)), max(1, min(1024, _CELLS_PER_BATCH // agents))
        for batch in (slice(start, start + step) for start in range(0, len(size), step)):
            run.check()
            values[batch] = self._evaluate(places[order[batch]] < size[batch, None], run)
        grows = np.flatnonzero(order[1:] == order[:-1])
        band = np.searchsorted(walk.bands, size[grows], side="right") - 1
        marginals = values[grows + 1] - values[grows]
        np.add.at(sums, (band, walk.orders[order[grows], size[grows]]), marginals * weights[size[grows]])
        work += np.bincount(band, minlength=len(work)) * self._work_each
        return float(np.abs(marginals).max())
