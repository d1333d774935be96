"""Draws rounds of sampling. A round depends on nothing but its plan and its number, so it can be drawn anywhere."""

import numpy as np

from ..arrays import Floats, Ints
from ..indices import Index
from ..runtime.run import Run
from .contract import Sampler
from .design import Design
from .orders import add_exposure
from .stage import Plan, Round

_CELL_WORK = 5


class Rounds:
    """Interchangeable agents are pooled: `kinds` numbers them, `first` has one of each, and `counts` how many."""

    def __init__(self, sampler: Sampler, index: Index, labels: Ints, seed: int) -> None:
        self._sampler, self._seed = sampler, seed
        self.design = Design(len(labels), index, sampler.all_absent)
        _, self.first, self.kinds, self.counts = np.unique(labels, True, True, True)

    def draw(self, plan: Plan, stage: int, number: int, run: Run) -> Round:
        design = self.design
        walk = design.walk(plan.trees, np.random.default_rng([self._seed, stage, number]))
        sums, exposure = np.zeros((2, len(plan.trees), design.agents))
        work = np.zeros(len(plan.trees) + 1)
        largest = self._sampler.add_up(walk, sums, work, run)
        run.check()  # a kernel that was halted has left its sums incomplete
        add_exposure(walk, design.all_absent, exposure)
        orders = (plan.trees * design.branches)[:, None]
        whole_work = float(work.sum()) + _CELL_WORK * walk.orders.size
        work = work[:-1] / plan.trees + _CELL_WORK * design.agents * (np.diff(design.branches, prepend=0) + 0.1)
        excess = self.by_kind(exposure / orders) - design.chances[:, None]
        return Round(self.by_kind(sums / orders), excess, work, whole_work, largest or 0.0)

    def by_kind(self, rows: Floats) -> Floats:
        """Each row averaged over the agents of each kind."""
        if len(self.counts) == rows.shape[1]:
            return rows[:, self.first]
        return np.array([np.bincount(self.kinds, row) for row in rows]) / self.counts
