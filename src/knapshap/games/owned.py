"""The game among those who own another game's agents."""

import math
from collections.abc import Hashable, Sequence

import numpy as np

from ..engine.arrays import Exact, Flags, Floats, membership
from ..engine.enumeration.tally import check_size, enumeration_work
from ..engine.forms import Form
from ..engine.runtime.run import Run
from ..engine.workload import Workload, python_evaluation_work
from .base import Game, Total


class OwnedGame(Game):
    """A coalition of owners has all the agents of its members, and those whose owner is None."""

    def __init__(self, game: Game, owners: Sequence[Hashable]) -> None:
        self._game = game
        self._names = tuple(dict.fromkeys(owner for owner in owners if owner is not None))
        # Agents without an owner point past the last owner, to a column that is always true.
        self._owner_of = np.array([self._positions.get(owner, len(self)) for owner in owners], dtype=np.int64)

    def _agents(self, coalitions: Flags) -> Flags:
        """For each row of owners, the row of the agents that they have."""
        return np.ascontiguousarray(np.pad(coalitions, ((0, 0), (0, 1)), constant_values=True)[:, self._owner_of])

    def _value(self, members: Sequence[int], run: Run) -> Exact:
        agents = self._agents(membership(members, len(self))[None, :])
        return self._game._value(np.flatnonzero(agents).tolist(), run)

    def _evaluate(self, coalitions: Flags, run: Run) -> Floats:
        return self._game._evaluate(self._agents(coalitions), run)

    def _total(self, run: Run, effort: float = math.inf) -> Total:
        all_owned = (self._owner_of < len(self)).all()
        return self._game._total(run, effort) if all_owned else super()._total(run)

    def _form(self, run: Run, exact: bool) -> Form:
        check_size(len(self), self._workload().enumeration, run)
        return self._enumerated(run, exact)

    def _workload(self) -> Workload:
        each = max(self._game._workload().evaluation, python_evaluation_work(len(self._game)))
        return Workload(enumeration_work(len(self), each), each)
