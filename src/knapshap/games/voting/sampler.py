"""Samples a voting game. Only the few prefixes that are about to win have any voter swing them."""

import numpy as np

from ...engine.arrays import Floats, Ints
from ...engine.compiler.kernels import for_dtype, kernel
from ...engine.runtime.run import Run
from ...engine.sampling.contract import Sampler, Walk


class VotingSampler(Sampler):
    def __init__(self, positions: Ints, votes: Ints, needs: Ints) -> None:
        self.positions, self._votes, self._needs, self._heaviest = positions, votes, needs, votes.max(axis=0)

    def add_up(self, walk: Walk, sums: Floats, work: Floats, run: Run) -> None:
        walk_votes, short = for_dtype(_walk_votes, self._votes.dtype), np.empty_like(self._needs)
        walk_votes(walk, self._votes, self._heaviest, self._needs, short, sums, work, run.halted)
        work[-1] += walk.orders.size
        work *= 300 if self._votes.dtype == object else 1


@kernel
def _walk_votes(
    walk: Walk,
    votes: Ints,
    heaviest: Ints,
    needs: Ints,
    short: Ints,
    sums: Floats,
    work: Floats,
    halted: Ints,
) -> None:
    """`short` is what the prefix still needs in each majority."""
    orders, _, credits, depths, bands, _, weights = walk
    for walked in range(len(orders)):
        order, band = orders[walked], credits[walked]
        for majority in range(len(needs)):
            short[majority] = needs[majority]
        for size in range(depths[walked]):
            won = close = True
            for majority in range(len(needs)):
                won &= short[majority] <= 0
                close &= short[majority] <= heaviest[majority]
            if won or halted[0]:
                break
            band += size == bands[band + 1]
            if close and size >= bands[band]:
                for agent in order[size:]:
                    swings = True
                    for majority in range(len(needs)):
                        swings &= votes[agent, majority] >= short[majority]
                    sums[band, agent] += swings * (weights[size + 1] - weights[size])
                work[band] += 2 * (len(order) - size)
            for majority in range(len(needs)):
                short[majority] -= votes[order[size], majority]
