"""Samples a program: as an envelope of cuts and its gap to the optimum, or else through its optima alone."""

import numpy as np

from ...engine.arrays import Flags
from ...engine.indices import SHAPLEY
from ...engine.runtime.run import Run
from ...engine.sampling.contract import Learning, Oracle, Precision, Solved
from ...engine.sampling.weights import SizeWeights
from .cuts import Envelope, helpful_envelope
from .program import Program
from .values import solve_all


def program_oracles(program: Program, run: Run) -> list[Oracle]:
    if envelope := helpful_envelope(program, SizeWeights.of(SHAPLEY.size_weights(len(program.names))), run):
        return [_Cuts(program, envelope), _Gap(program, envelope)]
    return [_Optima(program)]


class _Optima(Oracle):
    learning = Learning.ALL

    def __init__(self, program: Program) -> None:
        self._program, self.positions = program, np.arange(len(program.names))

    def solve(self, coalitions: Flags, precision: Precision, run: Run) -> Solved:
        return solve_all(self._program, coalitions, run, precision)


class _Cuts(Oracle):
    learning = Learning.LINEAR

    def __init__(self, program: Program, envelope: Envelope) -> None:
        self._program, self._envelope, self.positions = program, envelope, np.arange(len(program.names))

    def solve(self, coalitions: Flags, precision: Precision, run: Run) -> Solved:
        values = self._envelope.values(self._program, coalitions)
        return Solved(values, np.spacing(np.abs(values)), np.full(len(values), self._envelope.work()))


class _Gap(_Optima):
    def __init__(self, program: Program, envelope: Envelope) -> None:
        super().__init__(program)
        self._envelope = envelope
        # The gap's own shares are tiny, and say nothing of rare coalitions that the cuts miss. So this allows twice the
        # mean share of the game, as the engine does for a game that cannot bound its values.
        self.spread = 2 * (envelope.most - envelope.least) / len(self.positions)

    def solve(self, coalitions: Flags, precision: Precision, run: Run) -> Solved:
        solved = super().solve(coalitions, precision, run)
        return solved._replace(values=solved.values - self._envelope.values(self._program, coalitions))
