"""What every game is, and what it may offer the solver."""

from abc import ABC, abstractmethod
from collections.abc import Hashable, Iterable, Sequence
from functools import cached_property
from typing import Any

import numpy as np

from ..engine.arrays import Exact, Floats, Ints
from ..engine.forms import Form
from ..engine.run import Run
from .names import positions_of


class Game(ABC):
    """A cooperative game: a value v(S) for every coalition S of its agents. Games are immutable.

    The methods that start with an underscore are the internal contract with `knapshap.solve`. They speak of agents
    by position. Their `exact` argument asks for a form with no rounded input, to take fractions from.
    """

    _names: Sequence[Hashable]

    @property
    def names(self) -> Sequence[Hashable]:
        """The agents' names in input order. Without names, agents go by their positions, from 0."""
        return self._names

    def value(self, coalition: Iterable[Hashable]) -> float:
        """v(S) for the agents with these names, computed straight from the game's definition."""
        with Run() as run:
            return float(self._value(positions_of(coalition, self._positions), run))

    def __len__(self) -> int:
        return len(self._names)

    def __repr__(self) -> str:
        return f"<{type(self).__name__} of {len(self)} agents>"

    def __setattr__(self, name: str, value: Any) -> None:
        if not name.startswith("_"):
            raise AttributeError(f"a game cannot be changed; make a new {type(self).__name__} instead")
        super().__setattr__(name, value)

    @cached_property
    def _positions(self) -> dict[Hashable, int]:
        return {name: position for position, name in enumerate(self._names)}

    @abstractmethod
    def _value(self, members: Sequence[int], run: Run) -> Exact:
        """v(S) for these positions, which rise."""

    @abstractmethod
    def _form(self, run: Run, exact: bool) -> Form:
        """The game's fastest exact form."""

    @abstractmethod
    def _enumerated(self, run: Run, exact: bool) -> Form:
        """The form that comes from the value of every coalition."""

    @abstractmethod
    def _enumeration_work(self) -> float:
        """The work of `_enumerated`, which may be infinite."""

    def _total(self, run: Run) -> float:
        """v(N) − v(∅)."""
        return float(self._value(range(len(self)), run) - self._value([], run))

    def _kinds(self) -> Ints | None:
        """A label from 0 for each agent, equal only for agents that are interchangeable. None if none are known."""
        return None

    def _marginal_range(self) -> tuple[Floats, Floats] | None:
        """The least and the most that each agent can add to any coalition, if known."""
        return None

    def _columns(self) -> dict[str, Floats]:
        """The agents' own numbers, by heading, to show beside their shares."""
        return {}

    def _selection(self, run: Run) -> Ints | None:
        """The positions of agents who together make up v(N), in games that select some."""
        return None


def kinds_of(descriptions: Iterable[Hashable]) -> Ints:
    """Labels that are equal where the descriptions are."""
    labels: dict[Hashable, int] = {}
    return np.array([labels.setdefault(description, len(labels)) for description in descriptions], dtype=np.int64)
