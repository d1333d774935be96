"""What knapsack and top-k games have in common: rules, and a presolved game that does the work."""

import math
from abc import abstractmethod
from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Any

from ...engine.arrays import Ints
from ...engine.runtime.run import Run
from ...inputs.numbers import Numbers
from ..base import SelectingGame
from ..forwarding import Forwarding
from ..interfaces import Constrained, Savable
from .constraints import Constraints, Limit
from .resolving import resolve
from .statements import Rule


class Ruled(Forwarding, Constrained, Savable):
    """A game whose v(S) is the best sum of values that keeps its own limits and any rules."""

    _rules: Sequence[Rule] = ()
    _sentences: Sequence[str] = ()

    def _adopt(self, rules: Sequence[Rule], costs: Mapping[str, Numbers]) -> None:
        """Check the rules against the agents, and keep them."""
        self._rules = rules
        self._constraints, self._sentences = resolve(rules, self._names, self._own_limits(), costs)

    @cached_property
    def _constraints(self) -> Constraints:
        return Constraints(self._names, self._own_limits())

    @cached_property
    def _inner(self) -> SelectingGame:
        if (plain := self._plain()) is not None:
            return plain
        from ..packing.splitting import split

        return split(self._constraints, self._values.exact)

    @abstractmethod
    def _own_limits(self) -> list[Limit]:
        """The budgets, or k."""

    @abstractmethod
    def _plain(self) -> SelectingGame | None:
        """The game that does the work if there is just one limit, and no rule. Otherwise None."""

    def _selection(self, run: Run, effort: float = math.inf) -> Ints:
        return self._inner._selection(run, effort)

    def _unselectable(self) -> dict[int, str]:
        return self._constraints.unselectable

    def _limits(self) -> dict[str, Any]:
        return {"rules": list(self._sentences)} if self._sentences else {}

    def _data(self) -> dict[str, Any]:
        return {"rules": list(self._rules)} if self._rules else {}
