"""Corollary 4: the game in which only the k best members count."""

from __future__ import annotations

import heapq
import math
from collections.abc import Hashable, Iterable, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from ..engine.arrays import Exact, Flags, Floats, Ints
from ..engine.enumeration.symmetry import classes_of
from ..engine.forms import Form
from ..engine.ranking import Ranking
from ..engine.runtime.run import Run
from ..engine.workload import Workload
from ..inputs.names import agent_names
from ..inputs.numbers import Number, Numbers, as_sequence, whole_number
from .base import SelectingGame, Total
from .interfaces import Described, Savable
from .knapsack.game import KnapsackGame

if TYPE_CHECKING:
    from ..engine.diagrams.diagram import Diagram


class TopKGame(SelectingGame, Described, Savable):
    """The game in which only the k best members of a coalition count.

    ::

        v(S) = the sum of the k largest positive values in S

    Its shares have a formula, so they are exact for millions of agents.

    Parameters
    ----------
    values : iterable of numbers
        Each agent's value.
    k : int
        How many members count.
    names : iterable of hashable, optional
        The agents' names. By default agents go by their positions, from 0. A repeated name is numbered.

    References
    ----------
    Bhagat, Kim, Muthukrishnan and Weinsberg, The Shapley Value in Knapsack Budgeted Games, arXiv:1409.5200, Corollary
    4.

    Examples
    --------
    >>> TopKGame(values=[9, 7, 4], k=2).value([0, 1, 2])
    16.0
    """

    def __init__(self, *, values: Iterable[Number], k: int, names: Iterable[Hashable] | None = None) -> None:
        listed = as_sequence(values, "the values")
        self._names = agent_names(names, len(listed), values)
        self._values = Numbers(listed, "value", self._names)
        self._k = whole_number(k, "k")

    @property
    def values(self) -> Floats:
        """Each agent's value."""
        return self._values.floats

    @property
    def k(self) -> int:
        """How many members count."""
        return self._k

    def _selection(self, run: Run, effort: float = math.inf) -> Ints:
        """Ties go to the earlier agent."""
        best = self._falling()[: self._k].tolist()
        return np.array(sorted(agent for agent in best if self._values.at(agent) > 0), np.int64)

    def _falling(self) -> Ints:
        """The positions by falling value. Values that are too close for floats are compared exactly."""
        values = self.values if self._values.floats_suffice else np.array(self._values.exact, dtype=object)
        return np.argsort(-values, kind="stable")

    def _value(self, members: Sequence[int], run: Run) -> Exact:
        # Making a value exact takes microseconds, so among many members the floats pick the best ones first.
        if self._values.floats_suffice and len(members) > 2 * self._k + 1000:
            members = np.array(members)[np.argpartition(-self.values[members], self._k)[: self._k]].tolist()
        best = heapq.nlargest(self._k, map(self._values.at, members))
        return sum(value for value in best if value > 0)

    def _total(self, run: Run, effort: float = math.inf) -> Total:
        """With very many agents the floats are added up, since making them exact would take longer than the shares."""
        if len(self) < 10_000 or not self._k:
            return super()._total(run)
        first = max(len(self) - self._k, 0)
        return Total(float(np.maximum(np.partition(self.values, first)[first:], 0).sum()))

    def _form(self, run: Run, exact: bool) -> Form:
        return Ranking(self._values, min(self._k, len(self)))

    def _evaluate(self, coalitions: Flags, run: Run) -> Floats:
        falling = self._falling()
        present = coalitions[:, falling]
        return np.asarray((present & (present.cumsum(axis=1) <= self._k)) @ np.maximum(self.values[falling], 0))

    def _diagram(self, groups: Ints, run: Run) -> Diagram:
        return KnapsackGame(costs=[1] * len(self), values=self._values.exact, budget=self._k)._diagram(groups, run)

    def _workload(self) -> Workload:
        return super()._workload()._replace(evaluation=200 + 20 * len(self), has_formula=True)

    def _symmetry_classes(self) -> Ints:
        return classes_of(self._values.exact)

    def _marginal_range(self) -> tuple[Floats, Floats]:
        most = np.maximum(self.values, 0) if self._k else np.zeros(len(self))
        return most if self._k >= len(self) else np.zeros(len(self)), most

    def _limits(self) -> dict[str, Any]:
        return {"k": self._k}

    def _columns(self) -> dict[str, Floats]:
        return {"value": self.values}

    def _data(self) -> dict[str, Any]:
        return {"names": list(self._names), "values": self._values.exact, "k": self._k}
