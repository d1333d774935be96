"""Solves and samples a game with several budgets."""

from fractions import Fraction
from functools import partial

import numpy as np

from ...engine.arrays import INT_LIMIT, Flags, Floats, Ints, relative
from ...engine.compiler.kernels import for_dtype
from ...engine.enumeration.symmetry import classes_of
from ...engine.indices import Index
from ...engine.runtime.limits import PYTHON_PACE
from ...engine.runtime.run import Run
from ...engine.sampling.contract import Learning, Oracle, Precision, Solved
from ...engine.sampling.weights import SizeWeights
from .packing import Packing, Space, relax_all, solve_all, solve_one
from .presolve import Presolved
from .relaxation import Relaxation, find_prices

_GUESSES = 32
"""Prices are worked out beforehand for this many sizes. They change by a few percent from one to the next."""

_MOST_FEATURES = 8
"""Only the dearest budgets become features, since the terms to fit grow with the square of their number."""


def packing_of(costs: Ints, values: Ints, budgets: Ints, guesses: int) -> tuple[Packing, Ints]:
    """The problem with its twins side by side, and the position that each of its agents had."""
    twins = classes_of(zip(values.tolist(), map(tuple, costs.tolist()), strict=True))
    order = np.argsort(twins, kind="stable")
    # A budget beyond all costs together could be too large for a float, on the scale of its costs.
    budgets = np.minimum(budgets.astype(object), np.maximum(costs, 0).sum(axis=0, dtype=object))
    is_short = (
        values.dtype != object
        and costs.dtype != object
        and np.abs(costs).sum(axis=0, dtype=float).max(initial=0) < INT_LIMIT
    )
    costs, values, budgets = (
        each.astype(np.int64 if is_short else object) for each in (costs[order], values[order], budgets)
    )
    scales = np.maximum(np.abs(costs).max(axis=0), 1)
    scaled, worths = np.asarray(costs / scales, dtype=float), relative(values)
    relaxation, prices = Relaxation.space(len(budgets), len(values)), np.zeros((guesses + 1, len(budgets)))
    relaxation.costs[:], relaxation.values[:] = scaled.T, worths
    for row in range(guesses + 1 if guesses else 0):
        relaxation.rooms[:] = np.asarray(budgets / scales, dtype=float) * guesses / min(row + 0.5, guesses)
        find_prices(relaxation, len(values))
        prices[row] = relaxation.prices
    step = 1 / max(int(np.abs(values).max()), 1)
    return Packing(
        costs, budgets, values, twins[order], scaled, scales.astype(float if is_short else object), worths, step, prices
    ), order


def best_selection(costs: Ints, values: Ints, budgets: Ints, effort: float, run: Run) -> tuple[Ints, int]:
    """The positions of the best selection found within this effort, and how much more the optimum may be worth."""
    problem, order = packing_of(costs, values, budgets, 0)
    space, everyone = Space.of(problem, run.halted), np.ones(len(values), dtype=bool)
    effort /= PYTHON_PACE if problem.values.dtype == object else 1
    search = for_dtype(solve_one, problem.values.dtype)
    _, shortfall, _ = run.interruptibly(partial(search, problem, everyone, Precision(0.0, float(effort)), space))
    return np.sort(order[space.chosen]), int(Fraction(shortfall) * int(np.abs(values).max()))


def oracles(problem: Presolved, index: Index) -> list[Oracle]:
    """The linear relaxation, which is cheap and sampled often, and the optimum's gap to it, which is dear and small."""
    relaxed = _RelaxedOracle(problem, index)
    return [relaxed, _GapOracle(relaxed)]


class _RelaxedOracle(Oracle):
    """There is no companion game. The prices give features instead, from which the engine fits one."""

    learning = Learning.LINEAR

    def __init__(self, problem: Presolved, index: Index) -> None:
        values, unit, self.rounding = problem.values.in_int64()
        versions = [
            packing_of(costs, values, budgets, _GUESSES) for costs, budgets in problem.costs_in_int64(summed=True)
        ]
        self.versions, order = [packing for packing, _ in versions], versions[0][1]
        self.columns = [np.argsort(order)[own] for _, own in versions]
        """For each version, the column of a coalition that each of its agents has."""
        self.positions, self.unit, self.largest = problem.agents[order], float(unit), float(unit) * float(values.max())
        self.weights, self.spread = SizeWeights.of(index.size_weights(len(order))), self.largest

    def solve(self, coalitions: Flags, precision: Precision, run: Run) -> Solved:
        found = np.zeros((2, len(coalitions)))
        relax_all(self.versions[0], coalitions, Space.of(self.versions[0], run.halted), found)
        return Solved(self.largest * found[0], np.zeros(len(coalitions)), found[1])

    def features(self, size: int) -> Floats:
        """To first order v(S) adds up the positive reduced costs, and to second order the budgets' use matters.

        Whether an agent is selected is smoothed over the reduced costs that chance moves the prices across.
        """
        problem, agents = self.versions[0], len(self.positions)
        prices = problem.guesses[size * _GUESSES // agents]
        charges = problem.scaled_costs @ prices
        reduced = problem.worths - charges
        selected = max(size / agents * np.count_nonzero(reduced > 0), 1)
        chances = (1 + np.tanh(reduced / (charges / np.sqrt(selected) + 1e-12))) / 2
        dearest = np.argsort(-prices * problem.budgets / problem.scales, kind="stable")[:_MOST_FEATURES]
        return np.vstack([np.maximum(reduced, 0), problem.scaled_costs[:, dearest].T * chances])


class _GapOracle(Oracle):
    learning = Learning.LINEAR

    def __init__(self, relaxed: _RelaxedOracle) -> None:
        self._relaxed, self.positions, self.weights, self.spread = (
            relaxed,
            relaxed.positions,
            relaxed.weights,
            relaxed.spread,
        )

    def solve(self, coalitions: Flags, precision: Precision, run: Run) -> Solved:
        """Costs that were rounded up give a lower bound, and those rounded down an upper one."""
        relaxed, found = self._relaxed, np.zeros((len(self._relaxed.versions), 3, len(coalitions)))
        precision = Precision(precision.gap / relaxed.largest, float(precision.effort))
        for problem, columns, out in zip(relaxed.versions, relaxed.columns, found, strict=True):
            solve_all(
                problem, np.ascontiguousarray(coalitions[:, columns]), precision, Space.of(problem, run.halted), out
            )
        bounds, _, work = relaxed.solve(coalitions, precision, run)
        upper = relaxed.unit * (found[-1, 0] + np.floor(found[-1, 1] / relaxed.versions[0].step)) + relaxed.rounding
        return Solved.between(relaxed.unit * found[0, 0] - bounds, upper - bounds, work + found[:, 2].sum(axis=0))
