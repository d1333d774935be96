"""The companion game for sampling greedy coverage: what all the members cover, times a factor for their number.

Up to k members that is the game itself. Beyond, it still has most of the overlap between members, which a linear fit
cannot find. On surveys of 80 products it leaves about a tenth of the variance.
"""

import numpy as np

from ...engine.arrays import Flags, Floats, Ints
from ...engine.compiler.kernels import kernel
from ...engine.indices import Index
from ...engine.runtime.run import Run
from ...engine.sampling.contract import Learning, Oracle, Precision, Solved
from ...engine.sampling.weights import SizeWeights
from .greedy_runs import GreedyOracle
from .set_system import Lists

_FITTED_SIZES, _CONTRASTS = 10, 100
"""The factor is fitted at so many sizes, each from so many contrasts, which fixes it to about a tenth."""

_MOST_FITTING_WORK = 2e7
"""At one size, fitting takes fewer contrasts where all of them would take more work than this."""

_BLOCK = 512
"""So many coalitions are covered side by side. Their flags and sums stay in the first-level cache."""


class LessUnion(Oracle):
    """The gap between the greedy game and its companion."""

    learning = Learning.LINEAR

    def __init__(self, greedy: GreedyOracle, index: Index, run: Run) -> None:
        """Fit the factors, from coalitions that have a seed of their own and so leave the estimate unbiased."""
        self.positions, self.spread, self.memory = greedy.positions, greedy.spread, greedy.memory
        self._greedy, self._holders, self._prices = greedy, greedy.cover.holders, greedy.floats(greedy.cover.prices)
        agents, picks = len(self.positions), greedy.cover.picks
        fitted = np.unique(np.geomspace(picks, agents, _FITTED_SIZES).round().astype(int))[1:-1].tolist()
        slopes = [1.0, *(self._slope(size, run) for size in fitted)]
        self._factors = np.interp(np.arange(agents + 1), [picks, *fitted], slopes)
        weights = SizeWeights.of(index.size_weights(agents))
        self.weights = weights.times(np.where(np.arange(agents + 1) > picks, 1.0, 0.0))
        self.known = self._shares(weights)
        self.known_error = 8 * (agents + len(self._prices) ** 0.5) * float(np.spacing(self._prices.sum()))

    def solve(self, coalitions: Flags, precision: Precision, run: Run) -> Solved:
        values, errors, work = self._greedy.solve(coalitions, precision, run)
        companion = self._factors[coalitions.sum(axis=1)] * self._covered(coalitions)
        return Solved(values - companion, errors, work + len(self._holders.entries) / 20)

    def _covered(self, coalitions: Flags) -> Floats:
        """The weight that all the members of each coalition cover."""
        sums, hit = np.zeros(len(coalitions)), np.zeros(_BLOCK, np.uint8)
        for first in range(0, len(coalitions), _BLOCK):
            present = np.ascontiguousarray(coalitions[first : first + _BLOCK].T, dtype=np.uint8)
            _add_covered(self._holders, self._prices, present, hit, sums[first : first + _BLOCK])
        return sums

    def _slope(self, size: int, run: Run) -> float:
        """Regress the game on the union at one size, leaving aside whatever is linear in the members.

        The agents are split in two halves, and each half gets two random sets of members. The contrast of the four
        coalitions that these make, v(A + B) − v(A + B') − v(A' + B) + v(A' + B'), has no linear part.
        """
        run.check()
        greedy, agents, random = self._greedy, len(self.positions), np.random.default_rng(size)
        count = int(min(_CONTRASTS, 4 + _MOST_FITTING_WORK / (4 * greedy.work_each)))
        left, right = (
            random.permuted(np.tile(np.arange(half) < members, (2, count, 1)), axis=2)
            for half, members in ((agents // 2, size // 2), (agents - agents // 2, size - size // 2))
        )
        orders = random.permuted(np.tile(np.arange(agents), (1, count, 1)), axis=2)
        halves = np.concatenate([left[[0, 0, 1, 1]], right[[0, 1, 0, 1]]], axis=2)
        coalitions = np.take_along_axis(halves, orders, axis=2).reshape(-1, agents)
        both = np.array([greedy.solve(coalitions, Precision(), run).values, self._covered(coalitions)])
        game, union = np.diff(np.diff(both.reshape(2, 2, 2, count), axis=1), axis=2).reshape(2, count)
        if not (scale := np.abs(union).max()):
            return 0.0
        return float(np.clip(np.vecdot(game / scale, union / scale) / ((union / scale) ** 2).sum(), 0, 1))

    def _shares(self, weights: SizeWeights) -> Floats:
        """The companion's shares. Those of one item depend only on how many agents hold it."""
        (inside, outside), agents = weights.times(self._factors), len(self.positions)
        sizes, (starts, holders) = np.arange(agents + 1), self._holders
        counts, labels = np.unique(np.diff(starts), return_inverse=True)
        if_always_covered = (inside * sizes - outside * (agents - sizes)).sum() / agents
        of_holder, of_other = np.zeros((2, len(counts)))
        for label, count in enumerate(counts.tolist()):
            # `missed` is the chance that a coalition of each size has no holder, and `present` that it then has a given
            # one of the other agents.
            missed = np.cumprod(np.append(1, np.maximum(1 - count / (agents - sizes[:-1]), 0)))
            present = sizes / max(agents - count, 1)
            of_holder[label] = if_always_covered + np.vecdot(missed, outside)
            of_other[label] = if_always_covered - np.vecdot(missed, present * inside - (1 - present) * outside)
        extra = np.repeat(self._prices * (of_holder - of_other)[labels], np.diff(starts))
        return np.asarray((self._prices * of_other[labels]).sum() + np.bincount(holders, extra, agents))


@kernel
def _add_covered(holders: Lists, prices: Floats, present: Ints, hit: Ints, sums: Floats) -> None:
    """Add to `sums` the price of the items that each column of `present` covers. `hit` is scratch space."""
    for item in range(len(prices)):
        for column in range(len(sums)):
            hit[column] = 0
        for agent in holders.entries[holders.starts[item] : holders.starts[item + 1]]:
            flags = present[agent]
            for column in range(len(sums)):
                hit[column] |= flags[column]
        price = prices[item]
        for column in range(len(sums)):
            sums[column] += price * hit[column]
