"""Solves and samples a set system."""

from functools import partial

import numpy as np

from ...engine.arrays import Flags, Ints
from ...engine.compiler.kernels import for_dtype
from ...engine.runtime.limits import PYTHON_PACE
from ...engine.runtime.run import Run
from ...engine.sampling.contract import Learning, Oracle, Precision, Ranges, Solved
from .search import Space, solve_all, solve_one
from .set_system import SetSystem


def best_selection(system: SetSystem, present: Flags, effort: float, run: Run) -> tuple[Ints, int, int]:
    """The best selection of the agents present that this effort finds, its value, and an upper bound on the optimum."""
    space, dtype = Space.of(system, run.halted), system.values.dtype
    precision = Precision(0.0, float(effort / (PYTHON_PACE if dtype.kind == "O" else 1)))
    lower, upper, _ = run.interruptibly(partial(for_dtype(solve_one, dtype), system, present, precision, space))
    return np.sort(space.chosen[1 : space.chosen[0] + 1]), int(lower), int(upper)


class SetOracle(Oracle):
    """There is no companion game, so the engine fits one."""

    learning = Learning.LINEAR

    def __init__(self, positions: Ints, system: SetSystem, unit: float, rounding: float, marginals: Ranges) -> None:
        """The system's numbers count in `unit`, to within `rounding` of the game's."""
        self.positions, self.marginals, self.spread = positions, marginals, float(marginals[1].max())
        self._system, self._unit, self._rounding = system, unit, rounding

    def solve(self, coalitions: Flags, precision: Precision, run: Run) -> Solved:
        found = np.zeros((3, len(coalitions)))
        precision = Precision(min(precision.gap / self._unit, 2.0**60), float(precision.effort))
        solve_all(self._system, coalitions, precision, Space.of(self._system, run.halted), found)
        return Solved.between(self._unit * found[0], self._unit * found[1] + self._rounding, found[2])
