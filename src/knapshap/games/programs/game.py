"""The game of a program, as the solvers see it."""

import math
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
from ...inputs.numbers import exact_number
from ..base import BaseGame, Total
from ..description import Description
from ..game import Game
from ..linear.model import Linear
from .bases import suits_bases, table_by_bases
from .branching import rules_form
from .highs import linear_work
from .program import Program
from .values import solve_all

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

    def _describe(self) -> Description[BaseGame]:
        definition = "the optimum of the model once everybody else is taken out"
        return Description(definition, is_cost=not self._program.model.maximize, linear=self._linear)

    def _linear(self) -> Linear:
        from ..linear.switches import program_model  # It loads SciPy, which shares do not need.

        return program_model(self._program)

    def _value(self, members: Sequence[int], run: Run) -> Exact:
        return exact_number(self._evaluate(membership(members, len(self))[None, :], run)[0], "an optimum")

    def _evaluate(self, coalitions: Flags, run: Run) -> Floats:
        pieces = np.array_split(coalitions, max(len(coalitions) // _BATCH, min(len(coalitions), run.workers), 1))
        solved = run.map(partial(solve_all, self._program, run=run), pieces, run.workers, watched=True)
        return np.concatenate([part.values for part in solved])

    def _total(self, run: Run, effort: float = math.inf) -> Total:
        ends = np.array([[False], [True]]).repeat(len(self), axis=1)
        values, errors, _ = run.interruptibly(partial(solve_all, self._program, ends, run, Precision(effort=effort)))
        # The total is that of the best solutions found, which lie at one end of each interval.
        found = values - errors if self._program.model.maximize else values + errors
        nobody, everybody = (exact_number(value, "an optimum") for value in found)
        return Total(everybody - nobody, 2 * float(errors.max()))

    def _form(self, run: Run, exact: bool) -> Form:
        if self._solved is None:  # The form is kept, since it serves every index and every explanation.
            table = table_by_bases(self._program, run) if suits_bases(self._program) else None
            self._solved = rules_form(self._program, run) if table is None else self._tallied(table, run)
        return self._solved

    def _tallied(self, table: Floats, run: Run) -> Form:
        """The form of a table of optima. Whole numbers stay whole, and others lose less than the solver's own error."""
        counts, unit, _ = Scaled.of_floats(table)
        return tally(len(self), [counts], unit, run)

    def _enumerated(self, run: Run, exact: bool) -> Form:
        agents = len(self)
        check_size(agents, 2 ** min(agents, 64) * linear_work(self._program.model), run)
        run.require((32 + 17 * agents) * 2**agents, f"a table of its 2^{agents} coalitions")
        return self._tallied(self._evaluate(table_coalitions(0, 2**agents, agents), run), run)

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
