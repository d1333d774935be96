"""Runs the greedy heuristic for coverage on batches of coalitions."""

from typing import NamedTuple

import numpy as np

from ...engine.arrays import Exact, Flags, Floats, Ints
from ...engine.compiler.kernels import kernel, subkernel
from ...engine.runtime.run import Run
from ...engine.sampling.contract import Learning, Oracle, Precision, Ranges, Solved
from .greedy_steps import Cover, Levels, adds_anything, pick, precedes

_SORTED_BY = 32
"""A batch is sorted by the presence of so many of the best agents. Its rows seldom agree on more."""


class Runs(NamedTuple):
    """What the heuristic makes of some coalitions."""

    totals: Ints
    """Shape (limbs, coalitions): the weight that is covered."""
    path: Ints
    """The picks for the last coalition that was run, followed by −1."""

    @classmethod
    def of(cls, cover: Cover, coalitions: Flags, halted: Ints) -> "Runs":
        """Coalitions that share their best members are run in a row, so that they can share their first picks."""
        best = np.argsort(-cover.gains[0], kind="stable")[:_SORTED_BY]
        order = np.argsort(coalitions[:, best] @ (1 << np.arange(len(best))[::-1]))
        runs = cls(np.zeros((len(cover.prices), len(coalitions)), np.int64), np.full(cover.picks + 1, -1))
        _run_all(cover, coalitions, order, (Levels.of(cover), np.zeros(coalitions.shape[1], np.int64)), runs, halted)
        return runs


@kernel
def _run_all(
    cover: Cover, coalitions: Flags, order: Ints, space: tuple[Levels, Ints], runs: Runs, halted: Ints
) -> None:
    """Fill in `runs` for the rows of `coalitions`, in this order. `space` has scratch space for levels and members."""
    (levels, listed), (totals, path), last = space, runs, len(space[0].gains) - 1
    known = 0  # The levels up to this one hold the states that follow from the start of `path`.
    for row in order:
        count = 0
        for agent in range(len(listed)):
            listed[count] = agent
            count += coalitions[row, agent]
        step = 0
        while step < cover.picks and count and not halted[0]:
            level = min(step, last)
            gains = levels.gains[level]
            best = _preferred(gains, listed[:count], cover.width, cover.slack)
            if not adds_anything(gains, best):
                break
            for limb in range(len(gains)):
                totals[limb, row] += gains[limb, best]
            if step >= known or path[step] != best:
                path[step], known = best, min(step + 1, last - (last + 1 < cover.picks))
                if step + 1 < cover.picks:
                    pick(cover, levels, level, min(step + 1, last), best)
            step += 1
        path[step], known = -1, min(known, step)


@subkernel
def _preferred(gains: Ints, members: Ints, width: int, slack: int) -> int:
    """The member who adds most, and the earliest of those who tie. The first limb rules out nearly all."""
    leading, most = gains[0], 0
    for agent in members:
        most = max(most, leading[np.uint64(agent)])
    best = -1
    for agent in members:
        if leading[np.uint64(agent)] >= most - slack and (best < 0 or precedes(gains, agent, best, width, slack)):
            best = agent
    return best


class GreedyOracle(Oracle):
    """Values coalitions by the heuristic."""

    learning = Learning.LINEAR

    def __init__(self, positions: Ints, cover: Cover, unit: Exact, work_each: float, marginals: Ranges) -> None:
        """The cover's weights count in `unit`."""
        self.positions, self.cover, self.work_each = positions, cover, work_each
        self._limb_units = np.array([float(unit * 2 ** (cover.width * at)) for at in range(len(cover.prices))][::-1])
        self.marginals = marginals
        self.spread = float(self.floats(cover.gains).max())
        self.memory = sum(part.nbytes for part in Levels.of(cover))

    def floats(self, limbs: Ints) -> Floats:
        """The weights whose limbs are the columns of this matrix."""
        return np.asarray((self._limb_units[:, None] * limbs).sum(axis=0))

    def solve(self, coalitions: Flags, precision: Precision, run: Run) -> Solved:
        values = self.floats(Runs.of(self.cover, coalitions, run.halted).totals)
        return Solved(values, np.zeros(len(values)), np.full(len(values), self.work_each))
