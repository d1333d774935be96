"""What every game is, and the mathematics that it offers the solvers."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Hashable, Iterable, Sequence
from fractions import Fraction
from functools import cached_property
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from ..engine.arrays import Exact, Flags, Floats, Ints
from ..engine.enumeration.tally import check_size, each_coalition, enumeration_work, tally
from ..engine.forms import Form
from ..engine.indices import Index
from ..engine.runtime.run import Run
from ..engine.sampling.contract import Oracle, ValueOracle
from ..engine.scaled import Scaled
from ..engine.workload import Workload, python_evaluation_work
from ..errors import InputError
from ..inputs.names import positions_of
from ..inputs.numbers import Number, exact_number, shown
from ..inputs.unions import union_labels

if TYPE_CHECKING:
    from ..engine.diagrams.diagram import Diagram


class Total(NamedTuple):
    """v(N) − v(∅), and how far that may be from the true figure if a search was stopped short."""

    value: float
    error: float = 0.0


class Game(ABC):
    """A cooperative game: a value v(S) for every coalition S of its agents N.

    This is the base of all games, and is not made directly. Games are immutable. They can be added, subtracted and
    scaled, as in (v + 2w)(S) = v(S) + 2 w(S). Agents are matched by name, and add nothing to a game that they are not
    in. A scaled game can be solved by every method that its game can, and keeps `best_selection` if that has one.
    Games of winning and losing also combine with ``&``, to win both, and with ``|``, to win either.

    Attributes
    ----------
    names : sequence of hashable
        The agents' names in input order.

    References
    ----------
    Shapley, A Value for n-Person Games, Contributions to the Theory of Games II, 1953.

    Examples
    --------
    >>> import knapshap as ks
    >>> best = ks.TopKGame(values=[9, 7], k=1, names=["a", "b"])
    >>> (2 * best + ks.TopKGame(values=[1], k=1, names=["c"])).value(["b", "c"])
    15.0
    """

    _names: Sequence[Hashable]

    @property
    def names(self) -> Sequence[Hashable]:
        """The agents' names in input order. Without names, agents go by their positions, from 0."""
        return self._names

    def value(self, coalition: Iterable[Hashable]) -> float:
        """Compute v(S) straight from the game's definition.

        Parameters
        ----------
        coalition : iterable of hashable
            The names of the members of S.

        Returns
        -------
        float
            The value of that coalition.

        Examples
        --------
        >>> import knapshap as ks
        >>> ks.TopKGame(values=[9, 7, 4], k=1).value([1, 2])
        7.0
        """
        with Run() as run:
            return float(self._value(positions_of(coalition, self._positions), run))

    def owned_by(self, owners: Iterable[Any]) -> Game:
        """Make the game among the agents' owners, in which a coalition has all the agents of its members.

        Votes and top-k games stay exact with any number of owners. Other games are exact if their own structure allows,
        or up to some 20 owners by one value for each coalition of them, and are sampled beyond.

        Parameters
        ----------
        owners : iterable or mapping
            Each agent's owner, in order or by name, or else the agents of each owner. An agent whose owner is None or
            blank is open to every coalition.

        Returns
        -------
        Game
            A game whose agents are the owners, in order of first appearance.

        See Also
        --------
        owen : Splits each owner's share among its agents.

        Examples
        --------
        >>> import knapshap as ks
        >>> ks.shapley(ks.TopKGame(values=[9, 7, 4], k=2).owned_by(["north", "south", "north"]))
        <Result shapley, exact: {'north': 11, 'south': 5}>
        """
        from .owned import OwnedGame  # That module needs this one.

        return OwnedGame(self, union_labels(owners, self._names))

    def __add__(self, other: Game) -> Game:
        """The game v + w. Agents are matched by name, and add nothing to a game that they are not in."""
        return _sum_of([(1, self), (1, other)]) if isinstance(other, Game) else NotImplemented

    def __radd__(self, other: int) -> Game:
        """Let the built-in `sum` start from 0."""
        return self if isinstance(other, int) and other == 0 else NotImplemented

    def __mul__(self, factor: Number) -> Game:
        return _sum_of([(exact_number(factor, "a game's factor"), self)])

    __rmul__ = __mul__
    __array_ufunc__ = None  # This makes a NumPy number times a game a game, and not an array.

    def __truediv__(self, divisor: Number) -> Game:
        if not (exact := exact_number(divisor, "a game's divisor")):
            raise InputError("a game cannot be divided by 0")
        return self * (1 / Fraction(exact))

    def __neg__(self) -> Game:
        return self * -1

    def __sub__(self, other: Game) -> Game:
        return self + -other if isinstance(other, Game) else NotImplemented

    def __and__(self, other: Game) -> Game:
        """The game of winning and losing in which a coalition must win both. Agents are matched by name."""
        from .voting.compound import CompoundGame

        return CompoundGame("all-of", [self, other]) if isinstance(other, Game) else NotImplemented

    def __or__(self, other: Game) -> Game:
        """The game of winning and losing in which a coalition must win either. Agents are matched by name."""
        from .voting.compound import CompoundGame

        return CompoundGame("any-of", [self, other]) if isinstance(other, Game) else NotImplemented

    def __len__(self) -> int:
        return len(self._names)

    def __repr__(self) -> str:
        return f"<{type(self).__name__} of {len(self)} agents>"

    def __setattr__(self, name: str, value: object) -> None:
        if not name.startswith("_"):
            raise AttributeError(f"a game cannot be changed; make a new {type(self).__name__} instead")
        super().__setattr__(name, value)

    @cached_property
    def _positions(self) -> dict[Hashable, int]:
        return {name: position for position, name in enumerate(self._names)}

    # The rest is the contract with the solvers, which speak of agents by position. A game must write `_value` and
    # `_form`. The others follow from `_value`, and a game overrides them where it knows a faster way.

    @abstractmethod
    def _value(self, members: Sequence[int], run: Run) -> Exact:
        """v(S), where `members` lists the positions in S in rising order."""

    def _evaluate(self, coalitions: Flags, run: Run) -> Floats:
        """v(S) for each row of a boolean matrix that has a column for each agent."""
        values = []
        for row in coalitions:
            run.check()
            values.append(float(self._value(np.flatnonzero(row).tolist(), run)))
        return np.array(values)

    def _evaluation_error(self) -> float:
        """The most that rounding can move a value of `_evaluate`. Infinite if that is unknown."""
        return math.inf

    def _total(self, run: Run, effort: float = math.inf) -> Total:
        """v(N) − v(∅). A game that searches for v(N) may settle for bounds after this much work."""
        return Total(float(self._value(range(len(self)), run) - self._value([], run)))

    def _symmetry_classes(self) -> Ints | None:
        """A label from 0 for each agent, equal only for agents that are interchangeable. None if that is unknown."""
        return None

    def _marginal_range(self) -> tuple[Floats, Floats] | None:
        """The least and the most that each agent can add to any coalition. None if that is unknown."""
        return None

    @abstractmethod
    def _form(self, run: Run, exact: bool) -> Form:
        """The form that gives exact shares fastest. With `exact`, no input may be rounded, as fractions are wanted."""

    def _enumerated(self, run: Run, exact: bool) -> Form:
        """The form that comes from the value of every coalition. `exact` is as for `_form`."""
        values = Scaled.of(each_coalition(len(self), lambda members: self._value(members, run), run))
        return tally(len(self), [values.counts], values.unit, run)

    def _diagram(self, groups: Ints, run: Run) -> Diagram:
        """An exact diagram with a layer for every agent, in which agents with equal `groups` labels are adjacent."""
        from ..engine.diagrams.grouping import table_diagram

        each = max(self._workload().evaluation, python_evaluation_work(len(self)))
        check_size(len(self), enumeration_work(len(self), each), run)
        return table_diagram(lambda members: self._value(members, run), groups, run)

    def _summands(self, run: Run) -> Iterable[tuple[Exact, Game, Ints]] | None:
        """Smaller games that add up to this one but for a constant, each with a factor and its agents' positions here.

        None if it is no such sum. A game whose form is a formula offers them, since each has a small diagram.
        """
        return None

    def _sampled_terms(self) -> list[tuple[Exact, Game, Ints]]:
        """Games that add up to this one, as for `_summands`, of which each is best solved or sampled by itself."""
        return [(1, self, np.arange(len(self)))]

    def _merged(self, owners: Ints) -> Game | None:
        """The game among the agents' owners, if it has a faster form than follows from this game's values and diagram.

        Owners are numbered from 0 without gaps. An agent whose owner is −1 is in every coalition.
        """
        return None

    def _oracles(self, index: Index, tolerance: float, run: Run) -> list[Oracle]:
        """Games to sample, which add up to this one.

        They may leave out agents whose `_marginal_range` is one number.
        """
        return [ValueOracle(len(self), self._evaluate, self._workload().evaluation, index)]

    def _workload(self) -> Workload:
        """What the methods above cost, which decides the method that is tried first and for how long."""
        return Workload(
            enumeration=enumeration_work(len(self), 1000 * len(self)), evaluation=python_evaluation_work(len(self))
        )


class SelectingGame(Game):
    """A game whose v(S) is the worth of a selection from the members of S."""

    def best_selection(self) -> tuple[Hashable, ...]:
        """Find one selection that reaches v(N). Other selections may tie with it.

        Returns
        -------
        tuple of hashable
            The names of the selected agents, in input order.

        Examples
        --------
        >>> import knapshap as ks
        >>> ks.TopKGame(values=[4, 9, 7], k=2, names=["a", "b", "c"]).best_selection()
        ('b', 'c')
        """
        with Run() as run:
            return tuple(self._names[position] for position in sorted(self._selection(run).tolist()))

    @abstractmethod
    def _selection(self, run: Run, effort: float = math.inf) -> Ints:
        """The positions of the agents in one selection that reaches what `_total` finds with this effort."""


def check_game(game: object) -> None:
    """Raise `InputError` unless this is a game."""
    if not isinstance(game, Game):
        raise InputError(f"expected a game such as KnapsackGame, not {shown(game)}")


def _sum_of(terms: list[tuple[Exact, Game]]) -> Game:
    from .sums import sum_of  # That module needs this one.

    return sum_of(terms)
