"""The game among those who own another game's agents, as its user sees it."""

from collections.abc import Hashable, Sequence
from functools import cached_property
from typing import Any

import numpy as np

from ..engine.arrays import Floats
from .base import Game, SelectingGame
from .by_owner import by_owner
from .forwarding import Forwarding
from .interfaces import Described, Savable


class OwnedGame(Forwarding, Described, Savable):
    """A coalition of owners has all the agents of its members, and those whose owner is None."""

    def __init__(self, game: Game, owners: Sequence[Hashable]) -> None:
        self._game = game
        self._names = tuple(dict.fromkeys(owner for owner in owners if owner is not None))
        self._owner_of = np.array([self._positions.get(owner, len(self)) for owner in owners], dtype=np.int64)
        """Each agent's owner by position. Agents without an owner point past the last owner."""

    @cached_property
    def _inner(self) -> Game:
        return by_owner(self._game, np.where(self._owner_of < len(self), self._owner_of, -1))

    def _columns(self) -> dict[str, Floats]:
        """Weights add up by owner. The costs and values of rows that may not be selected would only mislead."""
        if not isinstance(self._game, Described) or isinstance(self._game, SelectingGame):
            return {}
        columns = self._game._columns().items()
        return {
            label: np.bincount(self._owner_of, column, len(self))[: len(self)].astype(float)
            for label, column in columns
        }

    def _limits(self) -> dict[str, Any]:
        return (self._game._limits() if isinstance(self._game, Described) else {}) | {"agents": "owners"}

    def _varying(self) -> dict[str, float]:
        return self._game._varying() if isinstance(self._game, Described) else {}

    def _with_limit(self, label: str, amount: Any) -> Described:
        assert isinstance(self._game, Described)
        return OwnedGame(self._game._with_limit(label, amount), self._data()["owners"])

    def _data(self) -> dict[str, Any]:
        names = [*self._names, None]
        return {"of": self._game, "owners": [names[owner] for owner in self._owner_of.tolist()]}
