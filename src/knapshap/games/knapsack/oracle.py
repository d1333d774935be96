"""Samples a game with one budget as its gap to the fractional game."""

import math
from collections.abc import Callable, Iterator

import numpy as np

from ...engine.arrays import Flags, Floats, Ints
from ...engine.indices import Index
from ...engine.runtime.limits import SECOND
from ...engine.runtime.run import Run
from ...engine.sampling.contract import Oracle, Precision, Solved
from ...engine.sampling.drawing import draw_coalitions, draw_sizes
from ...engine.sampling.weights import SizeWeights
from .core import Items, short_versions
from .expansion import QuadraticGame
from .fractional import FractionalGame
from .presolve import Presolved

Solver = Callable[[Items, Flags, Precision, Run], Floats]
"""Gives three rows with an entry for each coalition: a lower and an upper bound on its value, and the work."""

Companion = QuadraticGame | FractionalGame

_TRIAL_SIZES, _TRIAL_SAMPLES = 12, 16
"""Companions are tried on this many coalitions of each of this many sizes, which ranks them to within some 20%."""

_GRIDS = 4 ** np.arange(4, 11)
"""The units into which the budget may be cut. Each grid has four times the work and a quarter of the noise."""

_QUANTILE = 4
"""About the number of standard errors in an interval."""


class OneBudgetOracle(Oracle):
    """The agents stand by falling value per cost. The companion is the one that promises the least work in all."""

    def __init__(
        self, problem: Presolved, order: Ints, solver: Solver, index: Index, tolerance: float, run: Run
    ) -> None:
        (values, unit, rounding), self._solver = problem.values_in_int64(), solver
        self.positions, self._unit, self._rounding = problem.agents[order], float(unit), rounding
        self._versions = short_versions(problem, order)
        self.weights = SizeWeights.of(index.size_weights(len(order)))
        self._companion = self._best_companion(index, tolerance, run)
        self.known = self._unit * self._companion.shares(index, run)
        self.spread = self._unit * float(values.max())
        self.known_error = 1e-13 * self._unit * float(values.sum(dtype=float))
        tightest = self._versions[0]
        fit = int(np.searchsorted(np.cumsum(np.sort(tightest.costs)[::-1], dtype=float), tightest.budget * (1 - 1e-9)))
        has_gap = np.arange(len(order) + 1) > min(fit, self._companion.always_fit())
        self.weights = self.weights.times(has_gap.astype(float))

    def _bounds(self, coalitions: Flags, precision: Precision, run: Run) -> Solved:
        """v(S) in whole units. Costs that were rounded up give a lower bound, and those rounded down an upper one."""
        precision = Precision(min(precision.gap / self._unit, 2.0**61), float(precision.effort))
        found = [self._solver(items, coalitions, precision, run) for items in self._versions]
        return Solved.between(found[0][0], found[-1][1], np.sum(found, axis=0)[2])

    def solve(self, coalitions: Flags, precision: Precision, run: Run) -> Solved:
        values, errors, work = self._bounds(coalitions, precision, run)
        gaps = self._unit * (values - self._companion.evaluate(coalitions))
        return Solved(gaps, self._unit * errors + self._rounding, work + coalitions.shape[1] / 2)

    def _companions(self, index: Index, run: Run) -> Iterator[Companion]:
        costs, values, _, budget, *_ = self._versions[-1]
        yield QuadraticGame.of(costs, values.astype(float), budget)
        for units in _GRIDS.tolist():
            grid = FractionalGame.on_grid(costs, values.astype(float), budget, units)
            if grid.work(index) > min((run.time_limit or math.inf) / 4, 20) * SECOND or not run.fits(grid.memory()):
                return
            yield grid
            if units >= budget:
                return

    def _best_companion(self, index: Index, tolerance: float, run: Run) -> Companion:
        """Try each companion on a few coalitions, which are the same in every run and are not used again."""
        random, typical, values = np.random.default_rng(0), self.weights.root_mean_square(), self._versions[0].values
        sizes = np.repeat(draw_sizes(typical, _TRIAL_SIZES, random), _TRIAL_SAMPLES)
        coalitions, companions = draw_coalitions(sizes, len(values), random), list(self._companions(index, run))
        error = tolerance * (float(np.clip(companions[0].shares(index, run), 0, values).max()) or 1.0)
        effort = min((run.time_limit or math.inf) / 10, 1) * SECOND / len(sizes)
        solved = run.interruptibly(lambda: self._bounds(coalitions, Precision(self._unit * error / 10, effort), run))

        def work(companion: Companion) -> float:
            gaps = (solved.values - companion.evaluate(coalitions)).reshape(_TRIAL_SIZES, -1)
            samples = (_QUANTILE * typical.sum() * gaps.std(axis=1).mean() / error) ** 2
            return float(companion.work(index) + samples * (solved.work.mean() + 2 * len(values)))

        return min(companions, key=work)
