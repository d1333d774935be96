"""What knapsack and top-k games have in common: rules, and a presolved game that does the work."""

from abc import abstractmethod
from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Any

from ...engine.arrays import Floats
from ...inputs.numbers import Numbers
from ..base import BaseGame
from ..description import BEST_SELECTION, BEST_UNDER_MINIMUMS, Description
from ..forwarding import Forwarding
from ..game import SelectingGame
from ..packing.minimums import check_minimums
from ..packing.splitting import split
from ..packing.thresholds import Alternatives
from ..rules.constraints import Constraints, Limit
from ..rules.linear_models import selection_model
from ..rules.resolving import resolve
from ..rules.statements import Rule


class Ruled(Forwarding, SelectingGame):
    """A game whose v(S) is the best sum of values that keeps its own limits and any rules."""

    _values: Numbers
    _rules: Sequence[Rule] = ()
    _sentences: Sequence[str] = ()

    def _adopt(self, rules: Sequence[Rule], costs: Mapping[str, Numbers]) -> None:
        """Check the rules against the agents, and keep them."""
        self._rules = rules
        self._constraints, self._sentences = resolve(rules, self._names, self._own_limits(), costs)
        if self._constraints.floors:
            check_minimums(self._inner, self._constraints, self._values.exact)

    @cached_property
    def _constraints(self) -> Constraints:
        return Constraints(self._names, self._own_limits())

    @cached_property
    def _inner(self) -> BaseGame:
        return split(self._constraints, self._values.exact) if (plain := self._plain()) is None else plain

    @abstractmethod
    def _own_limits(self) -> list[Limit]:
        """The budgets, or k."""

    @abstractmethod
    def _plain(self) -> BaseGame | None:
        """The game that does the work if there is just one limit, and no rule. Otherwise None."""

    def _with_rules(self, terms: dict[str, Any], costs: dict[str, Floats], **structure: Any) -> Description[BaseGame]:
        """The description, given the game's own terms and its columns of costs."""
        return self._described(
            BEST_UNDER_MINIMUMS if self._rules and self._constraints.floors else BEST_SELECTION,
            terms | ({"rules": list(self._sentences)} if self._sentences else {}),
            costs | {"value": self._values.floats},
            unselectable=lambda: self._constraints.unselectable,
            places=self._constraints.places_of if self._rules and self._constraints.places else None,
            thresholds=lambda effort, run: Alternatives(self._constraints, self._values.exact, effort, run),
            linear=lambda: selection_model(self._constraints, self._values.exact),
            **structure,
        )

    def _data(self) -> dict[str, Any]:
        return {"rules": list(self._rules)} if self._rules else {}
