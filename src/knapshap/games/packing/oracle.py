"""Samples a program, either whole or as a surrogate and the optimum's gap to that."""

import numpy as np

from ...engine.arrays import Flags, Floats
from ...engine.runtime.run import Run
from ...engine.sampling.contract import Learning, Oracle, Precision, Ranges, Solved, ranges_at
from ...engine.sampling.derived import in_levels
from .envelope import Envelope
from .program import BinaryProgram
from .solver import GUESSES, PackingSolver

_MOST_FEATURES = 8
"""Only the dearest constraints become features, since the terms to fit grow with the square of their number."""


def oracles(program: BinaryProgram, solver: PackingSolver, marginals: Ranges, spread: float, run: Run) -> list[Oracle]:
    """What to sample. `spread` is the most that one agent is likely to add."""
    whole = _WholeOracle(solver, spread)
    whole.marginals = ranges_at(marginals, solver.order)
    surrogates: list[Oracle] = [_RelaxedOracle(solver, spread)]
    if envelope := Envelope.of(program, solver, run):
        surrogates.append(_EnvelopeOracle(solver, spread, envelope, whole.marginals))
    return in_levels(whole, surrogates, run)


class _WholeOracle(Oracle):
    """There is no companion game. The prices give features instead, from which the engine fits one."""

    learning = Learning.LINEAR

    def __init__(self, solver: PackingSolver, spread: float) -> None:
        self._solver, self.positions, self.spread, self.memory = solver, solver.order, spread, solver.memory
        self.groups = solver.groups

    def solve(self, coalitions: Flags, precision: Precision, run: Run) -> Solved:
        lower, upper, _, work = self._solver.bounds(coalitions, precision, run)
        return Solved.between(lower, upper + self._solver.rounding, work)

    def features(self, size: int) -> Floats:
        """To first order v(S) adds up the positive reduced costs, and to second order the constraints' use matters.

        Whether an agent is selected is smoothed over the reduced costs that chance moves the prices across.
        """
        problem, agents = self._solver.for_surrogates, len(self.positions)
        (starts, rows, amounts), prices = problem.columns, problem.guesses[size * GUESSES // agents]
        holders = np.repeat(np.arange(agents), np.diff(starts).tolist())
        charges = np.bincount(holders, amounts * prices[rows], agents)
        reduced = problem.scaled_values - charges
        reduced[problem.mandatory] += (forced := 1 + np.abs(reduced).max())
        selected = max(size / agents * np.count_nonzero(reduced > 0), 1)
        chances = (1 + np.tanh(reduced / (np.abs(charges) / np.sqrt(selected) + 1e-12))) / 2
        gains = np.maximum(reduced, 0)
        gains[problem.mandatory] -= forced
        dearest = np.argsort(-prices * np.abs(problem.bounds[0]) / problem.scales, kind="stable")[:_MOST_FEATURES]
        return np.vstack([gains, *(np.bincount(holders, amounts * (rows == row), agents) * chances for row in dearest)])


class _RelaxedOracle(_WholeOracle):
    def solve(self, coalitions: Flags, precision: Precision, run: Run) -> Solved:
        values, work = self._solver.relaxed(coalitions, run)
        return Solved(values, np.zeros(len(coalitions)), work)


class _EnvelopeOracle(_WholeOracle):
    learning = Learning.QUICK

    def __init__(self, solver: PackingSolver, spread: float, envelope: Envelope, marginals: Ranges) -> None:
        """`marginals` are those of the game."""
        super().__init__(solver, spread)
        self._envelope, self.memory, slack = envelope, 0.0, solver.largest * envelope.slack
        self.marginals = (marginals[0] - slack, marginals[1] + slack) if slack < np.inf else None

    def solve(self, coalitions: Flags, precision: Precision, run: Run) -> Solved:
        values, work = self._envelope.values(coalitions)
        return Solved(self._solver.largest * values, np.zeros(len(values)), work)
