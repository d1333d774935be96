"""The game among those who own another game's agents, under their names."""

from collections.abc import Hashable, Sequence
from functools import cached_property, partial
from typing import Any

import numpy as np

from .base import BaseGame
from .by_owner import by_owner
from .description import Description, Rows, Variable
from .forwarding import Forwarding


class Owned(Forwarding):
    """A coalition of owners has all the agents of its members, and those whose owner is None."""

    def __init__(self, game: BaseGame, owners: Sequence[Hashable]) -> None:
        self._game, self._labels = game, list(owners)
        self._names = tuple(dict.fromkeys(owner for owner in owners if owner is not None))
        self._owners = np.array([self._positions.get(owner, -1) for owner in owners], dtype=np.int64)

    @cached_property
    def _inner(self) -> BaseGame:
        return by_owner(self._game, self._owners)

    def _describe(self) -> Description[BaseGame]:
        """Weights add up by owner. The costs and values of rows that may not be selected would only mislead."""
        own = self._game._describe()
        game, owners = own.rows or (self._game, np.arange(len(self._game)))
        columns = {} if own.selects else own.columns
        columns = columns if own.rows else {"rows": np.ones(len(game)), **columns}
        sums = {key: np.bincount(self._owners + 1, each, len(self) + 1)[1:] for key, each in columns.items()}
        return Description(
            own.definition,
            own.is_cost,
            {**own.terms, "agents": "owners"},
            {key: each.astype(float) for key, each in sums.items()},
            {key: Variable(each.amount, partial(self._with_amount, each)) for key, each in own.limits.items()},
            rows=Rows(game, np.append(self._owners, -1)[owners]),
            is_simple=own.is_simple,
            vote=own.vote and self._inner._describe().vote,
        )

    def _with_amount(self, limit: Variable[BaseGame], amount: Any) -> BaseGame:
        return Owned(limit.changed_to(amount), self._labels)

    def _data(self) -> dict[str, Any]:
        return {"of": self._game, "owners": self._labels}
