"""Samples a program, either whole or as its linear relaxation and the optimum's gap to that."""

import math

import numpy as np

from ...engine.arrays import Flags, Floats
from ...engine.indices import Index
from ...engine.runtime.run import Run
from ...engine.sampling.contract import Learning, Oracle, Precision, Solved
from ...engine.sampling.drawing import draw_coalitions
from ...engine.sampling.weights import SizeWeights
from .solver import GUESSES, PackingSolver

_MOST_FEATURES = 8
"""Only the dearest constraints become features, since the terms to fit grow with the square of their number."""


_WORTH_SPLITTING = 0.6
"""Sampling the gap on its own takes two fits, so it must promise to cut the error at equal work to this part."""

_TRIAL_SAMPLES, _TRIAL_EFFORT = 32, 1e6
"""So many coalitions of half of the agents, each solved for at most a millisecond, show what a solve costs."""


def oracles(solver: PackingSolver, index: Index, spread: float, run: Run) -> list[Oracle]:
    """What to sample. `spread` is the most that one agent is likely to add.

    The relaxation can be sampled often and the gap seldom. That pays if solves are dear and the gap is small beside
    what the controls leave of v(S), which is about an eighth of the largest value whatever the number of agents.
    """
    agents = len(solver.order)
    coalitions = draw_coalitions(np.full(_TRIAL_SAMPLES, (agents + 1) // 2), agents, np.random.default_rng(0))
    lower, _, relaxed, work = run.interruptibly(lambda: solver.bounds(coalitions, Precision(0.0, _TRIAL_EFFORT), run))
    relaxing = run.interruptibly(lambda: solver.relaxed(coalitions, run))[1]
    error = 8 * ((relaxed - lower) / solver.largest).std() + math.sqrt(relaxing.sum() / work.sum())
    if error < _WORTH_SPLITTING:
        return [_RelaxedOracle(solver, index, spread), _GapOracle(solver, index, spread)]
    return [_WholeOracle(solver, index, spread)]


class _PackingOracle(Oracle):
    learning = Learning.LINEAR

    def __init__(self, solver: PackingSolver, index: Index, spread: float) -> None:
        self._solver, self.positions, self.spread, self.memory = solver, solver.order, spread, solver.memory
        self.weights, self.groups = SizeWeights.of(index.size_weights(len(solver.order))), solver.groups


class _WholeOracle(_PackingOracle):
    """There is no companion game. The prices give features instead, from which the engine fits one."""

    def solve(self, coalitions: Flags, precision: Precision, run: Run) -> Solved:
        lower, upper, _, work = self._solver.bounds(coalitions, precision, run)
        return Solved.between(lower, upper + self._solver.rounding, work)

    def features(self, size: int) -> Floats:
        """To first order v(S) adds up the positive reduced costs, and to second order the constraints' use matters.

        Whether an agent is selected is smoothed over the reduced costs that chance moves the prices across.
        """
        problem, agents = self._solver.versions[0], len(self.positions)
        starts, prices = problem.columns.starts[: agents + 1], problem.guesses[size * GUESSES // agents]
        rows, amounts = problem.columns.places[: starts[-1]], problem.columns.amounts[: starts[-1]]
        holders = np.repeat(np.arange(agents), np.diff(starts).tolist())
        charges = np.bincount(holders, amounts * prices[rows], agents)
        reduced = problem.scaled_values[:agents] - charges
        reduced[problem.mandatory] += (forced := 1 + np.abs(reduced).max())
        selected = max(size / agents * np.count_nonzero(reduced > 0), 1)
        chances = (1 + np.tanh(reduced / (np.abs(charges) / np.sqrt(selected) + 1e-12))) / 2
        gains = np.maximum(reduced, 0)
        gains[problem.mandatory] -= forced
        dearest = np.argsort(-prices * problem.bounds[0] / problem.scales, kind="stable")[:_MOST_FEATURES]
        return np.vstack([gains, *(np.bincount(holders, amounts * (rows == row), agents) * chances for row in dearest)])


class _RelaxedOracle(_WholeOracle):
    def solve(self, coalitions: Flags, precision: Precision, run: Run) -> Solved:
        values, work = self._solver.relaxed(coalitions, run)
        return Solved(values, np.zeros(len(coalitions)), work)


class _GapOracle(_PackingOracle):
    def solve(self, coalitions: Flags, precision: Precision, run: Run) -> Solved:
        lower, upper, relaxed, work = self._solver.bounds(coalitions, precision, run)
        return Solved.between(lower - relaxed, upper + self._solver.rounding - relaxed, work)
