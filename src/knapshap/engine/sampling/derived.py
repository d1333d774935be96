"""Oracles that are made from other oracles."""

import math
from collections.abc import Iterable

import numpy as np

from ..arrays import Flags, Floats, Ints, summed_ranges
from ..runtime.run import Run
from .contract import Learning, Oracle, Precision, Solved, less
from .drawing import draw_coalitions
from .weights import SizeWeights

_TRIAL_PARTS, _TRIAL_SAMPLES, _TRIAL_EFFORT = (0.3, 0.55, 0.8), 16, 1e6
"""So many coalitions with these parts of the agents, each solved for at most a millisecond, show what a solve costs."""

_SAMPLE_WORK = 4
"""Drawing a coalition, correcting its value and adding it up takes about this many nanoseconds for each agent."""

_WORTH_SPLITTING = 0.75
"""Two streams take two fits, so a surrogate must promise to cut the error at equal work to this part."""

_BATCH_BYTES = 2**21
"""The most memory for the flags of the agents that a batch of owners has."""


class OddPart(Oracle):
    """(r(S) − r(N∖S)) / 2, which has no interactions of pairs left in it.

    It has the shares of r under an index that weighs a coalition as it does its complement.
    """

    def __init__(self, whole: Oracle, weights: SizeWeights) -> None:
        self._whole, self.positions, self.weights = whole, whole.positions, weights.paired()
        self.spread, self.known, self.learning = whole.spread, whole.known, whole.learning
        self.threaded, self.memory = whole.threaded, whole.memory

    def solve(self, coalitions: Flags, precision: Precision, run: Run) -> Solved:
        both = self._whole.solve(np.vstack([coalitions, ~coalitions]), precision, run)
        values, errors, work = (each.reshape(2, -1) for each in both)
        return Solved(values[0] / 2 - values[1] / 2, errors.mean(axis=0), work.sum(axis=0))


class Difference(Oracle):
    """What a surrogate, which has the same columns, leaves of a game."""

    def __init__(self, whole: Oracle, surrogate: Oracle) -> None:
        self._whole, self._surrogate, self.positions, self.spread = whole, surrogate, whole.positions, whole.spread
        self.marginals, self.memory = less(whole.marginals, surrogate.marginals), max(whole.memory, surrogate.memory)

    def solve(self, coalitions: Flags, precision: Precision, run: Run) -> Solved:
        whole, part = (each.solve(coalitions, precision, run) for each in (self._whole, self._surrogate))
        return Solved(whole.values - part.values, whole.errors + part.errors, whole.work + part.work)


def in_levels(whole: Oracle, surrogates: Iterable[Oracle], run: Run) -> list[Oracle]:
    """The game alone, or else the surrogate that saves most work and its difference from the game.

    This is multilevel Monte Carlo: the surrogate is cheap and is sampled often, and the difference is small and is
    sampled seldom. The trials are the same in every run, and are not used again.
    """
    agents, random = len(whole.positions), np.random.default_rng(0)
    sizes = np.repeat(np.ceil(agents * np.array(_TRIAL_PARTS)).astype(np.int64), _TRIAL_SAMPLES)
    coalitions, precision = draw_coalitions(sizes, agents, random), Precision(0.0, _TRIAL_EFFORT)

    def solved(oracle: Oracle, rows: Flags) -> Solved:
        return run.interruptibly(lambda: oracle.solve(rows, precision, run))

    def errors_at_equal_work(surrogate: Oracle) -> float:
        cheap = solved(surrogate, coalitions)
        gaps = (dear.values - dear.errors - cheap.values).reshape(len(_TRIAL_PARTS), -1) / unit
        # Two coalitions that swap half of their columns keep the sum of any linear function, so the change is made of
        # interactions alone. The controls remove about half of those.
        others, half = (
            np.roll(coalitions.reshape(len(_TRIAL_PARTS), -1, agents), 1, axis=1),
            random.random(agents) < 0.5,
        )
        first, second = coalitions, others.reshape(-1, agents)
        corners = np.vstack([second, np.where(half, first, second), np.where(half, second, first)])
        values = solved(surrogate, corners).values.reshape(3, -1) / unit
        rest = max((cheap.values / unit + values[0] - values[1] - values[2]).std() / 3, 1 / 16)
        works = [float(each.work.mean()) + _SAMPLE_WORK * agents for each in (cheap, dear)]
        split = rest * math.sqrt(works[0]) + math.sqrt(gaps.var(axis=1).mean() * sum(works))
        return float(split / (rest * math.sqrt(works[1])))

    dear, unit = solved(whole, coalitions), whole.spread or 1.0
    best, least = None, _WORTH_SPLITTING
    for surrogate in surrogates:
        if (error := errors_at_equal_work(surrogate)) < least:
            best, least = surrogate, error
    return [whole] if best is None else [best, Difference(whole, best)]


class AmongOwners(Oracle):
    """The game in which a column stands for all the agents of one owner."""

    def __init__(self, inner: Oracle, owners: Ints) -> None:
        """`owners` has the owner of each of the inner oracle's columns, or −1 if that agent is always present."""
        self._inner, self._owned = inner, owners >= 0
        self.positions, own = np.unique(owners[self._owned], return_inverse=True)
        self._columns = np.full(len(owners), len(self.positions))
        self._columns[self._owned] = own
        self.threaded, self.memory = inner.threaded, inner.memory + 2 * _BATCH_BYTES
        self.learning = Learning.QUICK if inner.learning == Learning.LINEAR else inner.learning
        self.spread = inner.spread and inner.spread * math.sqrt(len(own) / max(len(self.positions), 1))
        if inner.marginals is not None:
            self.marginals = summed_ranges(own, np.array(inner.marginals)[:, self._owned], len(self.positions))
        groups = {frozenset(self._columns[list(group)].tolist()) - {len(self.positions)} for group in inner.groups}
        self.groups = sorted(sorted(group) for group in groups if len(group) > 1)

    def solve(self, coalitions: Flags, precision: Precision, run: Run) -> Solved:
        with_open = np.ones((len(coalitions), len(self.positions) + 1), dtype=bool)
        with_open[:, :-1] = coalitions
        batches = np.array_split(
            with_open, min(len(coalitions) * len(self._owned) // _BATCH_BYTES + 1, len(coalitions))
        )
        solved = [self._inner.solve(batch.take(self._columns, axis=1), precision, run) for batch in batches]
        values, errors, work = map(np.concatenate, zip(*solved, strict=True))
        return Solved(values, errors, work + len(self._owned))

    def features(self, size: int) -> Floats | None:
        owners, owned = len(self.positions), int(self._owned.sum())
        if (rows := self._inner.features(len(self._owned) - owned + size * owned // owners)) is None:
            return None
        return np.array([np.bincount(self._columns, row, owners + 1)[:-1] for row in rows])
