"""Which orders one round of sampling walks along.

Every order is uniformly random on its own, so each prefix gives an unbiased look at its size. Orders come in trees.
The root is an order and its reverse. Where a prefix gives the marginals of all absent agents, long prefixes tell
the least, as few agents are absent; so each order forks whenever the absent agents have halved, and the new branch
takes the rest in reverse. That keeps every agent absent in some branch at every size, and shares the common work.

Not every tree counts at every size: sizes get trees in proportion to how much they vary for their cost.
"""

import numpy as np

from ..arrays import Floats, Ints
from ..indices import Index
from ..runtime.run import Run
from .contract import MOST_TABLES, Sampler, Walk
from .orders import lay_out

_BANDS = 16
_MOST_FORKS = MOST_TABLES - 2
_TRIAL_TREES, _TRIAL_WORK = 48, 2e8
_NEGLIGIBLE = 1e-15
_MOST_CUT = 256
"""No band gets more than this many times the trees of another."""


class Design:
    """The bands of prefix sizes, their weights under an index, and the shape of a tree."""

    def __init__(self, agents: int, index: Index, all_absent: bool) -> None:
        self.agents, self.all_absent = agents, all_absent
        chances = index.size_weights(agents)
        chances[chances < _NEGLIGIBLE / agents] = 0
        first, end = np.flatnonzero(chances)[[0, -1]] + [0, 1]
        halves = [agents - (agents >> fork) for fork in range(1, _MOST_FORKS + 1) if all_absent and agents >> fork > 1]
        forks = [size for size in halves if size < end]
        even = [first + (end - first) * band // _BANDS for band in range(1, _BANDS + 1)]
        short = [size for size in 4 ** np.arange(10) if first < size < even[0]]
        self.bands: Ints = np.unique(
            [0, *short, *forks, *(size for size in even if size - 1 not in forks or size == end)]
        )
        # An agent is absent from a prefix of size s with chance (n − s) / n, and comes next with chance 1 / n.
        scaled = chances * agents / (agents - np.arange(agents) if all_absent else 1)
        self.weights = np.concatenate([[0], np.cumsum(scaled)])
        self.chances: Floats = np.add.reduceat(chances, self.bands[:-1])
        """Each band's part in a share."""

        self._shapes, starts = np.arange(agents)[None, :], [0]
        for size in [0, *forks]:
            self._shapes = np.repeat(self._shapes, 2, axis=0)
            self._shapes[1::2, size:] = self._shapes[1::2, size:][:, ::-1]
            starts = [start for earlier in starts for start in (earlier, size)]
        self._starts = np.searchsorted(self.bands, starts)
        self._saves = np.zeros(len(self.bands), dtype=np.int64)
        self._saves[np.searchsorted(self.bands, forks)] = np.arange(len(forks)) + 2
        self.branches: Ints = np.cumsum(np.bincount(self._starts, minlength=len(self.chances)))
        """How many of a tree's orders go through each band."""
        combine = np.add if all_absent else np.maximum
        self.leverage: Floats = combine.reduceat(scaled, self.bands[:-1]) / self.branches
        """The most that one order's marginals, if they are 1, add to a tree's estimate in each band."""

    def walk(self, trees: Ints, random: np.random.Generator) -> Walk:
        """`trees[band]` of the trees count in each band. It rises up to the first fork at most, and then falls."""
        counted = trees > np.arange(trees.max())[:, None]
        firsts, ends = counted.argmax(axis=1), len(trees) - counted[:, ::-1].argmax(axis=1)
        tree, branch = np.nonzero(self._starts < ends[:, None])
        roots = random.permuted(np.broadcast_to(np.arange(self.agents), (len(counted), self.agents)), axis=1)
        orders = np.empty((len(tree), self.agents), dtype=np.int64)
        lay_out(np.ascontiguousarray(roots), self._shapes, tree.copy(), branch.copy(), orders)
        starts = self._starts[branch]
        return Walk(
            orders,
            starts,
            np.maximum(starts, firsts[tree]),
            self.bands[ends[tree]],
            self.bands,
            self._saves,
            self.weights,
        )

    def allocation(self, variances: Floats, work: Floats) -> Floats:
        """Neyman's proportions of trees, given one tree's variance and work in each band, in a shape for `walk`."""
        if not variances.any():
            return np.ones(len(work))
        options = []
        for peak in range(1 + int((self.branches == 2).sum()) if self.all_absent else 1)[: len(work)]:
            falling = _never_rising(variances[peak:], work[peak:])
            rising = np.minimum(_never_rising(variances[:peak][::-1], work[:peak][::-1])[::-1], falling[0])
            if falling[0]:
                options.append(np.maximum(np.concatenate([rising, falling]) / falling[0], 1 / _MOST_CUT))
        return np.asarray(min(options, key=lambda trees: (variances / trees).sum() * (work * trees).sum()))


def _never_rising(variances: Floats, work: Floats) -> Floats:
    """√(variance / work), with neighbours pooled wherever that would rise."""
    pools: list[tuple[float, float, int]] = []
    for pool in zip(variances.tolist(), work.tolist(), [1] * len(work), strict=True):
        while pools and pools[-1][0] * pool[1] <= pool[0] * pools[-1][1]:
            variance, cost, bands = pools.pop()
            pool = (pool[0] + variance, pool[1] + cost, pool[2] + bands)
        pools.append(pool)
    return np.asarray(np.sqrt([variance / cost for variance, cost, bands in pools for _ in range(bands)]))


def leaner(first: Sampler, second: Sampler, index: Index, run: Run) -> Sampler:
    """The one with less variance for its work, on a few trees that are the same in every run and not used again."""
    design = Design(len(first.positions), index, first.all_absent)
    trees, random = np.ones(len(design.chances), dtype=np.int64), np.random.default_rng(0)
    walks = [design.walk(trees, random) for _ in range(_TRIAL_TREES)]

    def effort(sampler: Sampler) -> float:
        sums, work = np.zeros((len(walks), len(trees), design.agents)), np.zeros((len(walks), len(trees) + 1))
        for trial, walk in enumerate(walks):
            sampler.add_up(walk, sums[trial], work[trial], run)
            if work.sum() > _TRIAL_WORK:
                return np.inf
        estimates, unit = (sums / design.branches[:, None]).sum(axis=1), np.abs(sums).max() or 1.0
        return float(unit * (estimates / unit).std(axis=0).max() * np.sqrt(work.sum()))

    return run.interruptibly(lambda: first if (plain := effort(first)) == np.inf or plain <= effort(second) else second)
