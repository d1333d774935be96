"""What every game is, and what it may offer the solver."""

from abc import ABC, abstractmethod
from collections import defaultdict
from collections.abc import Hashable, Iterable, Sequence
from fractions import Fraction
from functools import cached_property
from itertools import count
from typing import Any

import numpy as np

from ..engine.arrays import Exact, Flags, Floats, Ints
from ..engine.enumeration import each_coalition, enumeration_work, tally
from ..engine.forms import Form
from ..engine.indices import Index
from ..engine.limits import SECOND
from ..engine.run import Run
from ..engine.sampling.contract import Sampler, ValueSampler
from ..engine.scaled import Scaled
from ..errors import InputError
from .names import positions_of
from .numbers import exact_number, shown


class Game(ABC):
    """A cooperative game: a value v(S) for every coalition S of its agents. Games are immutable.

    The methods that start with an underscore are the internal contract with `knapshap.solve`. They speak of agents
    by position. Their `exact` argument asks for a form with no rounded input, to take fractions from.
    """

    _names: Sequence[Hashable]
    _closed_form = False
    """Whether `_form` is a formula, which treats equal agents alike and needs no help with fractions."""
    _few = False
    """Whether the game is so small that `_enumerated` is always its quickest form."""
    _patience = 60 * SECOND
    """How much work `auto` spends on an exact answer. It is less for a game that samples quickly."""

    @property
    def names(self) -> Sequence[Hashable]:
        """The agents' names in input order. Without names, agents go by their positions, from 0."""
        return self._names

    def value(self, coalition: Iterable[Hashable]) -> float:
        """v(S) for the agents with these names, computed straight from the game's definition."""
        with Run() as run:
            return float(self._value(positions_of(coalition, self._positions), run))

    def __add__(self, other: "Game") -> "Game":
        """The game v + w. Agents are matched by name, and add nothing to a game that they are not in."""
        return _sum_of([(1, self), (1, other)]) if isinstance(other, Game) else NotImplemented

    def __radd__(self, other: int) -> "Game":
        """Lets `sum` start from 0."""
        return self if isinstance(other, int) and other == 0 else NotImplemented

    def __mul__(self, factor: float | Fraction) -> "Game":
        return _sum_of([(exact_number(factor, "a game's factor"), self)])

    __rmul__ = __mul__
    __array_ufunc__ = None  # so that a NumPy number times a game is a game

    def __truediv__(self, divisor: float | Fraction) -> "Game":
        if not (exact := exact_number(divisor, "a game's divisor")):
            raise InputError("a game cannot be divided by 0")
        return self * (1 / Fraction(exact))

    def __neg__(self) -> "Game":
        return self * -1

    def __sub__(self, other: "Game") -> "Game":
        return self + -other if isinstance(other, Game) else NotImplemented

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

    def _present(self, members: Sequence[int]) -> Flags:
        present = np.zeros(len(self), dtype=bool)
        present[members] = True
        return present

    @abstractmethod
    def _value(self, members: Sequence[int], run: Run) -> Exact:
        """v(S) for these positions, which rise."""

    @abstractmethod
    def _form(self, run: Run, exact: bool) -> Form:
        """The game's fastest exact form."""

    def _enumerated(self, run: Run, exact: bool) -> Form:
        """The form that comes from the value of every coalition."""
        values = Scaled.of(each_coalition(len(self), lambda members: self._value(members, run), run))
        return tally(len(self), [values.counts], values.unit, run)

    def _enumeration_work(self) -> float:
        """The work of `_enumerated`, which may be infinite."""
        return enumeration_work(len(self), 1000 * len(self))

    def _sampler(self, index: Index, run: Run) -> Sampler:
        """The fastest way to sample. It may leave out agents whose `_marginal_range` is a single number."""
        return ValueSampler(len(self), self._evaluate, self._evaluation_work())

    def _evaluate(self, coalitions: Flags, run: Run) -> Floats:
        """v(S) for each row of a boolean matrix."""
        values = []
        for row in coalitions:
            run.check()
            values.append(float(self._value(np.flatnonzero(row).tolist(), run)))
        return np.array(values)

    def _evaluation_work(self) -> float:
        """The work of one row of `_evaluate`. Python runs on one core, so its time counts double."""
        return 6000 + 600 * len(self)

    def _rounded(self, epsilon: Exact, index: Index, run: Run) -> tuple["Game", Floats, tuple[Floats, Floats]]:
        """An easier game, how far each of its shares can be from this game's, and bounds on this game's shares."""
        raise InputError(f"the rounding method is for knapsack games, not for a {type(self).__name__}")

    def _data(self) -> dict[str, Any]:
        """The constructor's arguments as lists, dicts and exact numbers, if the game is plain data."""
        raise InputError(f"a {type(self).__name__} holds Python functions, so it cannot be saved")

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

    def _limits(self) -> dict[str, Any]:
        """The budget, quota or k, as plain data."""
        return {}

    def _selection(self, run: Run) -> Ints | None:
        """The positions of agents who together make up v(N), in games that select some."""
        return None


class SelectingGame(Game):
    """A game whose v(S) comes from some of the members of S."""

    def best_selection(self) -> tuple[Hashable, ...]:
        """The names of one selection that reaches v(N), in input order. Other selections may tie with it."""
        with Run() as run:
            return tuple(self._names[position] for position in sorted(self._selection(run).tolist()))

    @abstractmethod
    def _selection(self, run: Run) -> Ints: ...


def check_game(game: Any) -> None:
    if not isinstance(game, Game):
        raise InputError(f"expected a game such as KnapsackGame, not {shown(game)}")


def _sum_of(terms: list[tuple[Exact, Game]]) -> Game:
    from .sums import SumGame  # which is itself a Game

    return SumGame(terms)


def kinds_of(descriptions: Iterable[Hashable]) -> Ints:
    """Labels that are equal where the descriptions are."""
    labels: defaultdict[Hashable, int] = defaultdict(count().__next__)
    return np.fromiter(map(labels.__getitem__, descriptions), np.int64)
