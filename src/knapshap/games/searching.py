"""Games that find v(S) by a search, which may be stopped short."""

import math
from abc import abstractmethod
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..engine.arrays import Exact, Flags, Ints, membership
from ..engine.runtime.run import Run
from .base import BaseGame, Total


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
