"""A stage: independent rounds of sampling under one plan, and the intervals that they give.

A plan holds what was learnt from the stage before. It is fixed before its own rounds are drawn, so it changes only
the variance: each round stays an unbiased estimate.
"""

from typing import NamedTuple

import numpy as np

from ..arrays import Floats, Ints
from ..runtime.clock import CLOCK
from .design import Design

with CLOCK:
    from scipy.special import stdtrit

RISK = 0.05
_KEPT_ROUNDS = 32
_MOST_CELLS = 2**21
"""In the orders of one round."""
_RIDGE = 0.05
_LEAST_SURPRISE = 0.02


class Plan(NamedTuple):
    """Arrays have a column for each kind of agent."""

    trees: Ints
    """How many trees count in each band."""
    typical: Floats
    """The typical marginal in each band. It corrects for an agent's having had more or less weight than its due."""
    blame: Floats
    """How much of an error in the sum of the Shapley values each share takes back."""


class Round(NamedTuple):
    """Per band and kind, for one tree: the weighted marginals, and their weight less its expectation."""

    sums: Floats
    excess: Floats
    work: Floats
    whole_work: float
    """That of the whole round."""
    largest: float
    """What the sampler's `add_up` returned."""


class Stage:
    """`counts` has the agents of each kind. `total` is what all their estimates must add up to, if that is known.

    Inside, values count in `unit`, a number of their own size, so that their squares neither overflow nor vanish.
    """

    def __init__(self, design: Design, plan: Plan, counts: Ints, total: float | None, unit: float) -> None:
        self.design, self.plan, self._counts, self._unit = design, plan, counts, unit
        self._total = None if total is None else total / unit
        self.rounds, self.work = 0, 0.0
        self._mean, self._squares = np.zeros((2, len(counts) + 1))  # the last column is the sum over all agents
        self._largest = np.zeros(len(design.chances))
        self._kept: list[Round] = []

    def add(self, drawn: Round) -> None:
        drawn = drawn._replace(sums=drawn.sums / self._unit)
        parts = drawn.sums - self.plan.typical * drawn.excess
        estimate = parts.sum(axis=0)
        if self._total is not None:
            estimate -= self.plan.blame * ((estimate * self._counts).sum() - self._total)
        estimate = np.append(estimate, (estimate * self._counts).sum())
        self.rounds += 1
        self.work += drawn.whole_work
        change = estimate - self._mean
        self._mean += change / self.rounds
        self._squares += change * (estimate - self._mean)
        np.maximum(self._largest, np.abs(parts).max(axis=1) * self.plan.trees, out=self._largest)
        if len(self._kept) < _KEPT_ROUNDS:
            self._kept.append(drawn)

    def intervals(self, reach: Floats) -> tuple[Floats, Floats]:
        """Estimates and errors for each kind, then for the sum. `reach` is how far apart its marginals can be.

        The risk is split evenly over the intervals. Sampling stops when they look narrow, which favours a variance
        that came out low; to allow for that, only half of the risk and half of the degrees of freedom are used.
        Like Wilson's interval, each also counts a few made-up surprises, for what is rare and has not been seen.
        """
        quantile = -stdtrit((self.rounds - 1) / 2, RISK / 4 / len(self._mean))
        surprises = self._surprises(reach) / self.plan.trees[:, None] / self.rounds
        unseen = (surprises**2).sum(axis=0) if self.design.all_absent else surprises.max(axis=0) ** 2
        variances = self._squares / (self.rounds - 1) / self.rounds
        variances += np.append(unseen, unseen.max() * (self._total is None)) * min(quantile, 5) ** 2 / 4
        return self._mean * self._unit, quantile * np.sqrt(variances) * self._unit

    def _surprises(self, reach: Floats) -> Floats:
        """How far one unusual order could move a tree's estimate, by band and kind.

        Where each prefix shows all absent agents, twice the most that any of them moved it nearby will do.
        """
        worst = self.design.leverage[:, None] * (reach / self._unit)
        if not self.design.all_absent:
            return worst
        padded = np.pad(self._largest, 1)
        nearby = np.maximum(self._largest, np.maximum(padded[:-2], padded[2:]))
        return np.asarray(np.clip(2 * nearby[:, None], _LEAST_SURPRISE * worst, worst))

    def better_plan(self, reach: Floats, round_work: float) -> Plan:
        """A plan for rounds of about this much work."""
        sums, excess, work, *_ = (np.array(parts) for parts in zip(*self._kept, strict=True))
        weight = self.design.chances[:, None] + excess.mean(axis=0)
        typical = np.divide(sums.mean(axis=0), weight, out=np.zeros_like(weight), where=weight > 1e-12)
        parts = sums - typical * excess
        parts -= parts.mean(axis=0)
        shares = parts.sum(axis=1)
        wholes = (shares * self._counts).sum(axis=1, keepdims=True)
        blame = (shares * wholes + _RIDGE * self._counts * shares**2).sum(axis=0)
        blame = blame / (blame * self._counts).sum() if (blame * self._counts).sum() > 0 else self.plan.blame

        variances = (parts**2).mean(axis=0) * self.plan.trees[:, None]
        variances += self._surprises(reach) ** 2 / (self.rounds * self.plan.trees[:, None])
        proportions = self.design.allocation(variances.max(axis=1), work.mean(axis=0))
        cells = (2 + (proportions * np.diff(self.design.branches, prepend=2)).sum()) * self.design.agents
        most = min(round_work / (proportions * work.mean(axis=0)).sum(), _MOST_CELLS / cells)
        return Plan(np.maximum(np.rint(most * proportions), 1).astype(np.int64), typical, blame)
