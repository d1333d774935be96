"""The game of a program, as the solvers see it."""

import math
import warnings
from collections.abc import Sequence
from functools import partial

import numpy as np

from ...engine.arrays import Exact, Flags, Floats, membership
from ...engine.enumeration.tally import check_size, table_coalitions, tally
from ...engine.forms import Form
from ...engine.runtime.run import Run
from ...engine.sampling.contract import Oracle, Precision
from ...engine.scaled import Scaled
from ...engine.workload import Workload
from ...errors import KnapshapWarning
from ...inputs.numbers import exact_number
from ..base import BaseGame, Total
from ..description import Description
from ..game import Game
from ..linear import Linear
from .bases import suits_bases, table_by_bases
from .branching import rules_form
from .highs import linear_work
from .infeasible import Count, count_in_words, tried_count
from .program import Program
from .values import game_values, optima_of, solve_all

_BATCH = 64
"""One task solves at most so many coalitions, which is long beside handing it to a thread."""


class OptimumGame(Game):
    """v(S) is the optimum of a program once the agents outside S are taken out.

    HiGHS never runs on the caller's thread. That leaves it free to notice Ctrl-C, and leaves alone the scheduler that
    HiGHS keeps there for the caller's own solves.
    """

    def __init__(self, program: Program) -> None:
        self._program, self._names = program, program.names
        self._solved: Form | None = None
        self._count: Count | None = None
        self._told: Count | None = None
        """The best count of the infeasible coalitions so far, and the last that a warning gave."""

    def _describe(self) -> Description[BaseGame]:
        definition = "the optimum of the model once everybody else is taken out"
        return Description(definition, is_cost=not self._program.model.maximize, linear=self._linear)

    def _linear(self) -> Linear:
        from .switches import program_model  # It loads SciPy, which shares do not need.

        return program_model(self._program)

    def _value(self, members: Sequence[int], run: Run) -> Exact:
        return exact_number(self._evaluate(membership(members, len(self))[None, :], run)[0], "an optimum")

    def _evaluate(self, coalitions: Flags, run: Run) -> Floats:
        return game_values(self._program, self._optima(coalitions, run))

    def _optima(self, coalitions: Flags, run: Run) -> Floats:
        pieces = np.array_split(coalitions, max(len(coalitions) // _BATCH, min(len(coalitions), run.workers), 1))
        solved = run.map(partial(optima_of, self._program, run=run), pieces, run.workers, watched=True)
        return np.concatenate([part[:, 0] for part in solved])

    def _total(self, run: Run, effort: float = math.inf) -> Total:
        """The total is that of the best solutions found."""
        ends = np.array([[False], [True]]).repeat(len(self), axis=1)
        found = run.interruptibly(partial(optima_of, self._program, ends, run, Precision(effort=effort)))
        values, bounds = game_values(self._program, found[:, :2]).T
        if self._program.infeasible is not None:
            self._tell_of_infeasible(np.isfinite(found[:, 0]), run)
        nobody, everybody = (exact_number(value, "an optimum") for value in values)
        return Total(everybody - nobody, float(np.abs(bounds - values).max()), nobody)

    def _tell_of_infeasible(self, ends_feasible: Flags, run: Run) -> None:
        """Every result needs the total, so it comes here. If it is exact, its solves have made the count."""
        self._count = self._count or run.interruptibly(partial(tried_count, self._program, run))
        message = count_in_words(self._program, self._count, *ends_feasible.tolist())
        if message and self._count != self._told:
            self._told = self._count
            warnings.warn(message, KnapshapWarning, stacklevel=8)

    def _form(self, run: Run, exact: bool) -> Form:
        if self._solved is None:  # The form is kept, since it serves every index and every explanation.
            if suits_bases(self._program):
                self._solved = self._tallied(table_by_bases(self._program, run), run)
            else:
                self._solved, infeasible = rules_form(self._program, run)
                self._count = Count(infeasible, 2 ** len(self))
        return self._solved

    def _tallied(self, optima: Floats, run: Run) -> Form:
        """The form of a table of optima. Whole numbers stay whole, and others lose less than the solver's own error."""
        self._count = Count(int(np.isneginf(optima).sum()), len(optima))
        for piece in np.array_split(optima, 64):  # A second table might not fit in memory.
            piece[:] = game_values(self._program, piece)
        counts, unit, _ = Scaled.of_floats(optima)
        return tally(len(self), [counts], unit, run)

    def _enumerated(self, run: Run, exact: bool) -> Form:
        agents = len(self)
        check_size(agents, 2 ** min(agents, 64) * linear_work(self._program.model), run)
        run.require((32 + 17 * agents) * 2**agents, f"a table of its 2^{agents} coalitions")
        return self._tallied(self._optima(table_coalitions(0, 2**agents, agents), run), run)

    def _oracles(self, run: Run) -> list[Oracle]:
        """The coalitions with the fewest and the most options are tried first, as samples could miss their errors."""
        from .oracle import program_oracles  # It loads Numba, which exact shares do not need.

        providers = self._program.providers
        coalitions = np.array([~providers, providers])
        run.interruptibly(partial(solve_all, self._program, coalitions, run, Precision(effort=0)))
        return program_oracles(self._program, run)

    def _workload(self) -> Workload:
        """The own form never takes more solves than enumeration, so that is no fallback."""
        return Workload(enumeration=math.inf, evaluation=linear_work(self._program.model))
