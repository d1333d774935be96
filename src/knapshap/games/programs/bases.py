"""Values all coalitions of a linear program in which agents only move right-hand sides, from one solve for each basis.

Moving right-hand sides leaves an optimal basis dual feasible. So it stays optimal for every coalition for which its
solution, an affine function of the members, is within the bounds. Thousands of coalitions are tested for that at once.
"""

import math
from functools import partial

import numpy as np

from ...engine.arrays import Flags, Floats
from ...engine.enumeration.tally import table_coalitions
from ...engine.runtime.run import Run
from .highs import HighsSolver, Optimum, linear_work, solver_for
from .program import Program
from .values import checked_optimum

_MOST_AGENTS = 26
"""The table of so many agents, with the copies that adding it up takes, has 2 GB."""

_MOST_ROWS, _MOST_ENTRIES = 100, 10**6
"""Bases are inverted as dense matrices, which for a larger model takes longer than a solve."""

_BATCH = 2**14
"""A task values so many coalitions. It must find its own optimal bases, which is cheap beside its tests."""

_TEST_WORK = 2
"""An allowance for testing one coalition, for each agent and each row."""

_SLACK, _WORST_CONDITION = 1e-9, 1e6
"""Passing a bound may move a row by a hundredth of HiGHS's tolerance. A basis is used only if it keeps ten digits."""


def suits_bases(program: Program) -> bool:
    model, rows = program.model, program.model.rows.shape[1]
    is_small = len(program.names) <= _MOST_AGENTS and rows <= _MOST_ROWS and rows * len(model.costs) <= _MOST_ENTRIES
    only_amounts = len(program.amounts) and not (len(program.variables.parts) or len(program.constraints.parts))
    return bool(is_small and only_amounts and not (model.integer | model.semi).any())


def table_by_bases(program: Program, run: Run) -> Floats:
    """Entry m is the `Optimum.value` of the agents whose bits are set in m."""
    agents = len(program.names)
    run.expect(2**agents * _TEST_WORK * agents * program.model.rows.shape[1])
    run.require(32 * 2**agents, f"a table of its 2^{agents} coalitions")
    table, firsts = np.empty(2**agents), range(0, 2**agents, _BATCH)
    batches = run.distribute(partial(_batch, program), firsts, run.workers, watched=True)
    for first, (optima, work) in zip(firsts, batches, strict=True):
        table[first : first + _BATCH] = optima
        run.spend(work)
        run.expect(work * (len(firsts) - first // _BATCH - 1) / 2)  # The other batches are much like this one.
        run.report("solving coalitions", first / len(table))
    return table


def _batch(program: Program, first: int, run: Run) -> tuple[Floats, float]:
    """The optima of a batch of the table, and their work."""
    agents, solver, bases = len(program.names), solver_for(program, run), _Bases(program)
    coalitions = table_coalitions(first, _BATCH, agents)
    optima, solving, testing = np.full(len(coalitions), np.nan), 0.0, 0.0
    for row, present in enumerate(coalitions):
        if not math.isnan(optima[row]):
            continue
        optimum = checked_optimum(solver, present)
        optima[row], solving = optimum.value, solving + optimum.work
        # Where bases serve few coalitions, testing pauses, so that it costs little more than it has saved.
        if optimum.has_duals and testing <= bases.served * linear_work(program.model) + solving / 4 + bases.credit:
            others = np.flatnonzero(np.isnan(optima))
            optima[others] = bases.optima(solver, optimum, present, coalitions[others])
            testing += optimum.work + len(others) * bases.work_each
    return optima, solving + testing


class _Bases:
    """The model as dense matrices."""

    def __init__(self, program: Program) -> None:
        self._program, model, rows = program, program.model, program.model.rows.shape[1]
        self._matrix, self._amounts = np.zeros((rows, len(model.costs))), np.zeros((rows, len(program.names)))
        self._matrix[model.indices, program.entry_columns] = model.entries
        self._amounts[program.supplies.parts, program.supplies.agents] = program.amounts
        self.served, self.work_each = 0, _TEST_WORK * self._amounts.size
        self.credit = 8 * _BATCH * self.work_each
        """The work of a few tests, which are made before any is known to pay."""

    def optima(self, solver: HighsSolver, optimum: Optimum, present: Flags, others: Flags) -> Floats:
        """The optima of the other coalitions under the solver's last basis, and NaN where that is not feasible."""
        model, (basic, slack) = self._program.model, solver.basis()
        square = self._matrix[~slack][:, basic]
        if basic.any() and not np.linalg.cond(square) < _WORST_CONDITION:
            return np.full(len(others), np.nan)
        # Each agent moves the basic variables so that the other rows follow their right-hand sides.
        moves = np.linalg.solve(square, self._amounts[~slack])
        slopes = np.vstack([moves, self._matrix[slack][:, basic] @ moves - self._amounts[slack]])
        now = np.append(np.array(optimum.solution.col_value)[basic], np.array(optimum.solution.row_value)[slack])
        lower, upper = np.hstack([model.columns[:, basic], self._program.bounds(present).rows[:, slack]]) - now
        gains = (model.costs if model.maximize else -model.costs)[basic] @ moves
        changes = np.einsum("sa,fa->sf", others - present.astype(float), np.vstack([slopes, gains]))
        room = _SLACK / np.append(self._program.column_sizes[basic], np.ones(slack.sum()))
        fits = ((changes[:, :-1] >= lower - room) & (changes[:, :-1] <= upper + room)).all(axis=1)
        self.served += int(fits.sum())
        return np.where(fits, optimum.value + changes[:, -1], np.nan)
