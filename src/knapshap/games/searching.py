"""Games that find v(S) by a search, which may be stopped short or give only bounds."""

import math
from abc import abstractmethod
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from ..engine.arrays import Exact, Flags, Floats, Ints, membership
from ..engine.runtime.run import Run
from .base import BaseGame, Total

_PIECE_WORK = 2e6
"""Two milliseconds repay handing a piece to a thread."""


class Incumbent(NamedTuple):
    """The best selection that a search has found."""

    chosen: Ints
    """The positions of its agents."""
    value: Exact
    gap: Exact = 0
    """How much more the optimum may be worth."""


class SearchingGame(BaseGame):
    """v(S), v(N) and the best selection all come from `_search`. The empty coalition is worth 0."""

    _searched: tuple[float, Incumbent] | None = None
    """The effort of the last search among all agents, and what it found. It is kept, since it can take long."""

    @abstractmethod
    def _search(self, present: Flags, effort: float, run: Run) -> Incumbent:
        """The best selection of the agents present that this much work finds."""

    def _best_of_all(self, effort: float, run: Run) -> Incumbent:
        if self._searched is None or (self._searched[1].gap and self._searched[0] != effort):
            self._searched = effort, self._search(np.ones(len(self), dtype=bool), effort, run)
        return self._searched[1]

    def _selection(self, run: Run, effort: float = math.inf) -> Ints:
        return self._best_of_all(effort, run).chosen

    def _value(self, members: Sequence[int], run: Run) -> Exact:
        return self._search(membership(members, len(self)), math.inf, run).value

    def _total(self, run: Run, effort: float = math.inf) -> Total:
        _, value, gap = self._best_of_all(effort, run)
        return Total(value, float(gap))


def values_in_batches(
    game: BaseGame, bounds: Callable[[Flags], tuple[Floats, Floats]], coalitions: Flags, run: Run
) -> Floats:
    """v(S) for each row, on all threads. `bounds` gives a lower and an upper bound for each, and watches `run.halted`.

    The bounds differ where rounded costs leave it open whether a selection fits. Those rows are solved exactly.
    """
    size = int(_PIECE_WORK / game._workload().evaluation) + 1
    pieces = [coalitions[first : first + size] for first in range(0, len(coalitions), size)]
    lower, upper = np.hstack([np.zeros((2, 0)), *run.map(bounds, pieces, run.workers, watched=True)])
    for row in np.flatnonzero(upper != lower).tolist():
        lower[row] = game._value(np.flatnonzero(coalitions[row]).tolist(), run)
    return np.asarray(lower)
