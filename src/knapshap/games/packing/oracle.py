"""Samples a program, either whole or as a surrogate and the optimum's gap to that."""

from collections.abc import Iterator

import numpy as np

from ...engine.arrays import Flags, Floats
from ...engine.runtime.run import Run
from ...engine.sampling.contract import Learning, Oracle, Precision, Ranges, Solved, ranges_at
from ...engine.sampling.derived import in_levels
from .envelope import Envelope
from .solver import GUESSES, PackingSolver

_MOST_FEATURES = 8
"""Only the dearest constraints become features, since the terms to fit grow with the square of their number."""

_PRICE_LISTS = 192
"""The envelope has the prices of so many random coalitions."""


def oracles(solver: PackingSolver, marginals: Ranges, spread: float, run: Run) -> list[Oracle]:
    """What to sample. `spread` is the most that one agent is likely to add."""

    def surrogates() -> Iterator[Oracle]:
        yield _RelaxedOracle(solver, spread)
        if envelope := Envelope.of(solver.for_surrogates, solver.random_prices(_PRICE_LISTS, run), run):
            yield _EnvelopeOracle(solver, spread, envelope)

    whole = _WholeOracle(solver, spread)
    whole.marginals = ranges_at(marginals, solver.order)
    return in_levels(whole, surrogates(), run)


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

    def __init__(self, solver: PackingSolver, spread: float, envelope: Envelope) -> None:
        super().__init__(solver, spread)
        self._envelope, self.memory = envelope._replace(unit=envelope.unit * solver.largest), 0.0
        self.marginals = self._envelope.marginals(len(self.positions))

    def solve(self, coalitions: Flags, precision: Precision, run: Run) -> Solved:
        values = self._envelope.values(coalitions)
        return Solved(values, np.zeros(len(values)), np.full(len(values), self._envelope.work()))
