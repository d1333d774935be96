"""Corollary 4: the game in which only the k best members count."""

from __future__ import annotations

from collections.abc import Hashable, Iterable
from typing import Any

from ...engine.arrays import Floats
from ...inputs.names import agent_names
from ...inputs.numbers import Number, Numbers, as_sequence, whole_number
from ..base import BaseGame
from ..best_few import BestFewGame
from ..description import Description
from ..rules.constraints import Limit
from ..rules.resolving import checked_rules
from ..rules.statements import Rule
from .base import Ruled


class TopKGame(Ruled):
    """The game in which only the k best members of a coalition count.

    ::

        v(S) = the sum of the k largest positive values in S

    Its shares have a formula, so they are exact for millions of agents. Under a few slots, or caps whose labels are
    nested, they are still exact for thousands.

    Parameters
    ----------
    values : iterable of numbers
        Each agent's value.
    k : int
        How many members count.
    names : iterable of hashable, optional
        The agents' names. By default agents go by their positions, from 0. A repeated name is numbered.
    rules : iterable of Cap, Minimum, Slots, Requires, Conflict or Mandatory, optional
        Further rules that the members who count must keep. They combine freely.

    References
    ----------
    Bhagat, Kim, Muthukrishnan and Weinsberg, The Shapley Value in Knapsack Budgeted Games, arXiv:1409.5200, Corollary
    4.

    Examples
    --------
    >>> import knapshap as ks
    >>> ks.TopKGame(values=[9, 7, 4], k=2).value([0, 1, 2])
    16.0
    """

    def __init__(
        self,
        *,
        values: Iterable[Number],
        k: int,
        names: Iterable[Hashable] | None = None,
        rules: Iterable[Rule] | None = None,
    ) -> None:
        listed = as_sequence(values, "the values")
        self._names = agent_names(names, len(listed), values)
        self._values = Numbers(listed, "value", self._names)
        self._k = whole_number(k, "k")
        if rules := checked_rules(rules, self._names, values):
            self._adopt(rules, {})

    @property
    def values(self) -> Floats:
        """Each agent's value."""
        return self._values.floats

    @property
    def k(self) -> int:
        """How many members count."""
        return self._k

    def _own_limits(self) -> list[Limit]:
        return [Limit(dict.fromkeys(range(len(self)), 1), self._k, f"k = {self._k}")]

    def _plain(self) -> BaseGame | None:
        return None if self._rules else BestFewGame(range(len(self)), self._values, self._k)

    def _describe(self) -> Description[BaseGame]:
        return self._with_rules({"k": self._k}, {}, top_k=None if self._rules else (self._values, self._k))

    def _data(self) -> dict[str, Any]:
        return {"names": list(self._names), "values": self._values.exact, "k": self._k} | super()._data()
