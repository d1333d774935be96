"""The mathematics of the top-k game without rules."""

from __future__ import annotations

import heapq
import math
from collections.abc import Hashable, Sequence
from fractions import Fraction
from typing import TYPE_CHECKING

import numpy as np

from ..engine.arrays import Exact, Flags, Floats, Ints
from ..engine.enumeration.symmetry import classes_of
from ..engine.forms import EPSILON, Form
from ..engine.ranking import Ranking
from ..engine.runtime.run import Run
from ..engine.workload import Workload
from ..inputs.numbers import Numbers
from .base import BaseGame, Total
from .description import Description
from .knapsack.game import OneBudgetGame
from .nested_caps import among_owners

if TYPE_CHECKING:
    from ..engine.diagrams.diagram import Diagram

_MANY = 10_000
"""Making more values than this exact would take longer than finding the shares."""


class BestFewGame(BaseGame):
    """The sum of the k largest positive values in a coalition."""

    def __init__(self, names: Sequence[Hashable], values: Numbers, k: int) -> None:
        self._names, self._values, self._k = names, values, k

    def _selection(self, run: Run, effort: float = math.inf) -> Ints:
        """Ties go to the earlier agent."""
        best = self._falling()[: self._k].tolist()
        return np.array(sorted(agent for agent in best if self._values.at(agent) > 0), np.int64)

    def _falling(self) -> Ints:
        """The positions by falling value. Values that are too close for floats are compared exactly."""
        values = self._values.floats if self._values.floats_suffice else np.array(self._values.exact, dtype=object)
        return np.argsort(-values, kind="stable")

    def _value(self, members: Sequence[int], run: Run) -> Exact:
        # Making a value exact takes microseconds, so among many members the floats pick the best ones first.
        if self._values.floats_suffice and len(members) > 2 * self._k + 1000:
            members = np.array(members)[np.argpartition(-self._values.floats[members], self._k)[: self._k]].tolist()
        best = heapq.nlargest(self._k, map(self._values.at, members))
        return sum(value for value in best if value > 0)

    def _total(self, run: Run, effort: float = math.inf) -> Total:
        """Of very many agents only the best are made exact, or none if those are very many too."""
        if len(self) < _MANY or not self._k or not self._values.floats_suffice:
            return super()._total(run)
        first = max(len(self) - self._k, 0)
        best = np.argpartition(self._values.floats, first)[first:]
        if self._k < _MANY:
            return Total(self._value(best.tolist(), run))
        return Total(Fraction(np.maximum(self._values.floats[best], 0).sum()))

    def _describe(self) -> Description[BaseGame]:
        return Description(top_k=(self._values, self._k))

    def _form(self, run: Run, exact: bool) -> Form:
        return Ranking(self._values, min(self._k, len(self)))

    def _evaluate(self, coalitions: Flags, run: Run) -> Floats:
        falling = self._falling()
        present = coalitions[:, falling]
        return np.asarray((present & (present.cumsum(axis=1) <= self._k)) @ np.maximum(self._values.floats[falling], 0))

    def _evaluation_error(self) -> float:
        most = min(self._k, len(self))
        return EPSILON * (8 + most) * most * float(self._values.floats.max(initial=0))

    def _merged(self, owners: Ints) -> BaseGame | None:
        useful = [agent for agent in self._falling().tolist() if self._values.at(agent) > 0]
        return among_owners(self, owners, useful, self._values.exact, [(useful, self._k)])

    def _diagram(self, groups: Ints, run: Run) -> Diagram:
        return OneBudgetGame(self._names, [1] * len(self), self._values.exact, self._k)._diagram(groups, run)

    def _workload(self) -> Workload:
        return super()._workload()._replace(evaluation=200 + 20 * len(self), has_formula=True)

    def _symmetry_classes(self) -> Ints:
        return classes_of(self._values.exact)

    def _marginal_range(self) -> tuple[Floats, Floats]:
        most = np.maximum(self._values.floats, 0) if self._k else np.zeros(len(self))
        return most if self._k >= len(self) else np.zeros(len(self)), most
