"""What a game may offer besides its mathematics: to be shown, to be saved, or to be rounded."""

from abc import abstractmethod
from typing import Any, NamedTuple

from ..engine.arrays import Exact, Floats
from ..engine.indices import Index
from ..engine.runtime.run import Run
from .base import Game


class Described(Game):
    """A game with numbers of its own to show beside the shares."""

    def _columns(self) -> dict[str, Floats]:
        """The agents' own numbers, by heading."""
        return {}

    def _limits(self) -> dict[str, Any]:
        """The budget, quota or k, and under ``rules`` any sentences that restate the rules, as plain data."""
        return {}

    def _unselectable(self) -> dict[int, str]:
        """The positions of the agents that no selection can have, each with the cause."""
        return {}


class Savable(Game):
    """A game that is plain data, and so can be written to a game file."""

    @abstractmethod
    def _data(self) -> dict[str, Any]:
        """The constructor's arguments as lists, dicts and exact numbers."""


class Rounded(NamedTuple):
    """An easier game that is close to a given one. The arrays have an entry for each agent."""

    game: Game
    shifts: Floats
    """How far each share of the easier game can be from that of the given one."""
    least: Floats
    most: Floats
    """Bounds on the shares of the given game, which may be infinite."""


class Roundable(Game):
    """A game for which the rounding method of the paper's Theorem 3 works."""

    @abstractmethod
    def _rounded(self, epsilon: Exact, index: Index, run: Run) -> Rounded | None:
        """The game with its values rounded to the precision `epsilon`, or None if it has nothing to round."""
