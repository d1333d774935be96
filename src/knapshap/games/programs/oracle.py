"""Samples a program."""

import numpy as np

from ...engine.arrays import Flags
from ...engine.indices import Index
from ...engine.runtime.run import Run
from ...engine.sampling.contract import Learning, Oracle, Precision, Solved
from ...engine.sampling.weights import SizeWeights
from .program import Program
from .values import solve_all


class ProgramOracle(Oracle):
    """There is no companion game, so the engine fits one. Coalitions are paired as in `ValueOracle`."""

    learning = Learning.ALL

    def __init__(self, program: Program, index: Index) -> None:
        self._program, agents = program, len(program.names)
        self.positions, self.weights = np.arange(agents), SizeWeights.of(index.size_weights(agents))
        self._paired = len(set(index.odds(0, 0))) == 1
        if self._paired:
            self.weights = self.weights.times(1.0 + np.sign(agents - 2 * np.arange(agents + 1)))

    def solve(self, coalitions: Flags, precision: Precision, run: Run) -> Solved:
        """The coalitions come by rising size. Their complements follow by rising size too, for the warm starts."""
        own = solve_all(self._program, coalitions, run, precision)
        if not self._paired:
            return own
        values, doubts, work = np.flip(solve_all(self._program, ~coalitions[::-1], run, precision), axis=1)
        return Solved((own.values - values) / 2, (own.doubts + doubts) / 2, own.work + work)
