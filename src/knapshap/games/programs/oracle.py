"""Samples a program: as an envelope of cuts and its gap to the optimum, or else through its optima alone."""

import numpy as np

from ...engine.arrays import Flags
from ...engine.indices import Index
from ...engine.runtime.run import Run
from ...engine.sampling.contract import Learning, Oracle, Precision, Solved
from ...engine.sampling.weights import SizeWeights
from .cuts import Envelope, helpful_envelope
from .program import Program
from .values import solve_all


def program_oracles(program: Program, index: Index, run: Run) -> list[Oracle]:
    weights = SizeWeights.of(index.size_weights(len(program.names)))
    if envelope := helpful_envelope(program, weights, run):
        return [_Cuts(program, weights, envelope), _Gap(program, weights, envelope)]
    return [_OddPart(program, weights.paired()) if index.is_symmetric else _Optima(program, weights)]


class _Optima(Oracle):
    learning = Learning.ALL

    def __init__(self, program: Program, weights: SizeWeights) -> None:
        self._program, self.positions, self.weights = program, np.arange(weights.agents), weights

    def solve(self, coalitions: Flags, precision: Precision, run: Run) -> Solved:
        return solve_all(self._program, coalitions, run, precision)


class _OddPart(_Optima):
    """(v(S) − v(N∖S)) / 2, for an index that weighs a coalition as it does its complement. See `ValueOracle`."""

    def solve(self, coalitions: Flags, precision: Precision, run: Run) -> Solved:
        own, others = super().solve(coalitions, precision, run), super().solve(~coalitions, precision, run)
        return Solved((own.values - others.values) / 2, (own.errors + others.errors) / 2, own.work + others.work)


class _Cuts(Oracle):
    learning = Learning.LINEAR

    def __init__(self, program: Program, weights: SizeWeights, envelope: Envelope) -> None:
        self.positions, self.weights = np.arange(weights.agents), weights
        self._program, self._envelope = program, envelope

    def solve(self, coalitions: Flags, precision: Precision, run: Run) -> Solved:
        values = self._envelope.values(self._program, coalitions)
        return Solved(values, np.spacing(np.abs(values)), np.full(len(values), self._envelope.work()))


class _Gap(_Optima):
    def __init__(self, program: Program, weights: SizeWeights, envelope: Envelope) -> None:
        super().__init__(program, weights)
        self._envelope = envelope
        # The gap's own shares are tiny, and say nothing of rare coalitions that the cuts miss. So this allows twice the
        # mean share of the game, as the engine does for a game that cannot bound its values.
        self.spread = 2 * (envelope.most - envelope.least) / weights.agents

    def solve(self, coalitions: Flags, precision: Precision, run: Run) -> Solved:
        solved = super().solve(coalitions, precision, run)
        return solved._replace(values=solved.values - self._envelope.values(self._program, coalitions))
