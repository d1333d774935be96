"""Samples a game with one budget as its gap to the fractional game."""

import math
from collections.abc import Callable, Iterator

import numpy as np

from ...engine.arrays import Flags, Floats, Ints
from ...engine.indices import Index
from ...engine.runtime.limits import SECOND
from ...engine.runtime.run import Run
from ...engine.sampling.contract import Learning, Oracle, Precision, Ranges, Solved, ranges_at
from ...engine.sampling.derived import Difference, in_levels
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

_PROOF_FACTOR, _PROOF_WORK = 1.25, SECOND / 20
"""Only the fractional game allows a proof, so it is preferred unless it takes this factor and this much more work."""

_QUANTILE = 4
"""About the number of standard errors in an interval."""


class OneBudgetOracle(Oracle):
    """Values v(S). The agents stand by falling value per cost."""

    learning = Learning.QUICK

    def __init__(self, problem: Presolved, order: Ints, solver: Solver, marginals: Ranges) -> None:
        """`marginals` are those of all agents of the game."""
        (values, unit, rounding), self._solver = problem.values_in_int64(), solver
        self.positions, self.unit, self._rounding = problem.agents[order], float(unit), rounding
        self.versions = short_versions(problem, order)
        self.spread, self.marginals = self.unit * float(values.max()), ranges_at(marginals, self.positions)

    def solve(self, coalitions: Flags, precision: Precision, run: Run) -> Solved:
        """Costs that were rounded up give a lower bound, and those rounded down an upper one."""
        precision = Precision(min(precision.gap / self.unit, 2.0**61), float(precision.effort))
        found = [self._solver(items, coalitions, precision, run) for items in self.versions]
        values, errors, work = Solved.between(found[0][0], found[-1][1], np.sum(found, axis=0)[2])
        return Solved(self.unit * values, self.unit * errors + self._rounding, work)

    def features(self, size: int) -> Floats:
        """To first order the agents before the break item add their value less the price of their cost."""
        costs, values, densities, budget, *_ = self.versions[-1]
        is_before = np.cumsum(costs, dtype=float) * (size / len(costs)) <= budget
        price = 0 if is_before.all() else densities[is_before.argmin()]
        return np.array([(values - price * costs) * is_before, costs * is_before], dtype=float)

    def in_levels(self, run: Run) -> list[Oracle]:
        """This game alone, or the fractional game and the gap to it."""
        costs, values, _, budget, *_ = self.versions[-1]
        return in_levels(self, [_CompanionOracle(self, FractionalGame(costs, values.astype(float), budget))], run)

    def less_companion(self, index: Index, tolerance: float, run: Run) -> Oracle:
        """The gap to the companion that promises the least work in all."""
        weights, tightest = SizeWeights.of(index.size_weights(len(self.positions))), self.versions[0]
        companion = self._best_companion(index, weights, tolerance, run)
        gap = Difference(self, _CompanionOracle(self, companion))
        gap.known = self.unit * companion.shares(index, run)
        gap.known_error = 1e-13 * self.unit * float(tightest.values.sum(dtype=float))
        fit = int(np.searchsorted(np.cumsum(np.sort(tightest.costs)[::-1], dtype=float), tightest.budget * (1 - 1e-9)))
        gap.weights = weights.times(
            np.where(np.arange(weights.agents + 1) > min(fit, companion.always_fit()), 1.0, 0.0)
        )
        return gap

    def _companions(self, index: Index, run: Run) -> Iterator[Companion]:
        costs, values, _, budget, *_ = self.versions[-1]
        yield QuadraticGame.of(costs, values.astype(float), budget)
        for units in _GRIDS.tolist():
            grid = FractionalGame.on_grid(costs, values.astype(float), budget, units)
            if grid.work(index) > min((run.time_limit or math.inf) / 4, 20) * SECOND or not run.fits(grid.memory()):
                return
            yield grid
            if units >= budget:
                return

    def _best_companion(self, index: Index, weights: SizeWeights, tolerance: float, run: Run) -> Companion:
        """Try each companion on a few coalitions, which are the same in every run and are not used again."""
        random, typical, values = np.random.default_rng(0), weights.root_mean_square(), self.versions[0].values
        sizes = np.repeat(draw_sizes(typical, _TRIAL_SIZES, random), _TRIAL_SAMPLES)
        coalitions, companions = draw_coalitions(sizes, len(values), random), list(self._companions(index, run))
        error = tolerance * (float(np.clip(companions[0].shares(index, run), 0, values).max()) or 1.0)
        effort = min((run.time_limit or math.inf) / 10, 1) * SECOND / len(sizes)
        solved = run.interruptibly(lambda: self.solve(coalitions, Precision(self.unit * error / 10, effort), run))

        def work(companion: Companion) -> float:
            gaps = (solved.values / self.unit - companion.evaluate(coalitions)).reshape(_TRIAL_SIZES, -1)
            samples = (_QUANTILE * typical.sum() * gaps.std(axis=1).mean() / error) ** 2
            whole = float(companion.work(index) + samples * (solved.work.mean() + 2 * len(values)))
            return whole if isinstance(companion, FractionalGame) else _PROOF_FACTOR * whole + _PROOF_WORK

        return min(companions, key=work)


class _CompanionOracle(Oracle):
    learning = Learning.QUICK

    def __init__(self, whole: OneBudgetOracle, companion: Companion) -> None:
        self._whole, self._companion, self.positions, self.spread = whole, companion, whole.positions, whole.spread
        if isinstance(companion, FractionalGame):
            self.marginals = whole.unit * companion.least_marginals(), whole.unit * companion.values

    def solve(self, coalitions: Flags, precision: Precision, run: Run) -> Solved:
        values = self._whole.unit * self._companion.evaluate(coalitions)
        return Solved(values, np.zeros(len(values)), np.full(len(values), coalitions.shape[1] / 2))

    def features(self, size: int) -> Floats:
        return self._whole.features(size)
