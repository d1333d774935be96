"""A game that leaves its mathematics to another."""

from __future__ import annotations

import math
from abc import abstractmethod
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING

from ..engine.arrays import Exact, Flags, Floats, Ints
from ..engine.forms import Form
from ..engine.indices import Index
from ..engine.runtime.run import Run
from ..engine.sampling.contract import Oracle
from ..engine.workload import Workload
from .base import BaseGame, Total

if TYPE_CHECKING:
    from ..engine.diagrams.diagram import Diagram


class Forwarding(BaseGame):
    """A game that keeps what its user gave, and is solved as an equal game whose structure has been worked out."""

    @property
    @abstractmethod
    def _inner(self) -> BaseGame:
        """The equal game, with the same agents in the same order."""

    def _value(self, members: Sequence[int], run: Run) -> Exact:
        return self._inner._value(members, run)

    def _evaluate(self, coalitions: Flags, run: Run) -> Floats:
        return self._inner._evaluate(coalitions, run)

    def _evaluation_error(self) -> float:
        return self._inner._evaluation_error()

    def _total(self, run: Run, effort: float = math.inf) -> Total:
        return self._inner._total(run, effort)

    def _selection(self, run: Run, effort: float = math.inf) -> Ints:
        return self._inner._selection(run, effort)

    def _symmetry_classes(self) -> Ints | None:
        return self._inner._symmetry_classes()

    def _marginal_range(self) -> tuple[Floats, Floats] | None:
        return self._inner._marginal_range()

    def _form(self, run: Run, exact: bool) -> Form:
        return self._inner._form(run, exact)

    def _enumerated(self, run: Run, exact: bool) -> Form:
        return self._inner._enumerated(run, exact)

    def _diagram(self, groups: Ints, run: Run) -> Diagram:
        return self._inner._diagram(groups, run)

    def _summands(self, run: Run) -> Iterable[tuple[Exact, BaseGame, Ints]] | None:
        return self._inner._summands(run)

    def _sampled_terms(self) -> list[tuple[Exact, BaseGame, Ints]]:
        return self._inner._sampled_terms()

    def _merged(self, owners: Ints) -> BaseGame | None:
        return self._inner._merged(owners)

    def _oracles(self, run: Run) -> list[Oracle]:
        return self._inner._oracles(run)

    def _gap_to_companion(self, index: Index, tolerance: float, run: Run) -> Oracle | None:
        return self._inner._gap_to_companion(index, tolerance, run)

    def _workload(self) -> Workload:
        return self._inner._workload()
