"""What a game may offer besides its mathematics: to be shown, to be saved, to be questioned, or to be rounded."""

from abc import abstractmethod
from typing import Any, NamedTuple

from ..engine.arrays import Exact, Floats
from ..engine.indices import Index
from ..engine.runtime.run import Run
from ..inputs.numbers import Numbers
from .base import Game, SelectingGame
from .rules.constraints import Constraints


class Described(Game):
    """A game with numbers of its own to show beside the shares."""

    def _columns(self) -> dict[str, Floats]:
        """The agents' own numbers, by heading."""
        return {}

    def _limits(self) -> dict[str, Any]:
        """The game's terms as plain data, such as its budget, and under ``rules`` sentences that restate the rules."""
        return {}

    def _varying(self) -> dict[str, float]:
        """The limits that `_with_limit` can change: ``budget``, ``quota`` or ``k``, or the labels of several."""
        varying: dict[str, float] = {}
        for key, limit in self._limits().items():
            if key in ("budget", "quota", "k"):
                varying |= limit if isinstance(limit, dict) else {key: float(limit)}
        return varying

    def _with_limit(self, label: str, amount: Any) -> "Described":
        """The same game with another amount for one of `_varying`. A game that is not plain data overrides this."""
        assert isinstance(self, Savable)
        data = self._data()
        key = next(
            (key for key in ("budget", "quota") if isinstance(data.get(key), dict) and label in data[key]), label
        )
        return type(self)(**data | {key: data[key] | {label: amount} if isinstance(data[key], dict) else amount})

    def _unselectable(self) -> dict[int, str]:
        """The positions of the agents that no selection can have, each with the cause."""
        return {}


class Savable(Game):
    """A game that is plain data, and so can be written to a game file."""

    @abstractmethod
    def _data(self) -> dict[str, Any]:
        """The constructor's arguments as lists, dicts and exact numbers."""


class Constrained(SelectingGame, Described):
    """A game whose v(S) is the best sum of the values of a selection that keeps some constraints."""

    _values: Numbers

    @property
    @abstractmethod
    def _constraints(self) -> Constraints:
        """All of them: the budgets or k, and any rules."""


class Thresholds(NamedTuple):
    """What it takes for one agent to be selected from all agents. A threshold is None if there is none."""

    value_needed: Exact | None
    cost_allowed: dict[str, Exact | None]
    """By the label of each of its costs."""
    rivals: set[int]
    """Those who come in without it if it is selected, and otherwise those who would make way for it."""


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
