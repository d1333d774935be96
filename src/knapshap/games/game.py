"""The public base of all games, and the games that its operators make."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Mapping, Sequence
from fractions import Fraction
from functools import partial
from typing import Any, Literal

from ..engine.arrays import Exact, Floats
from ..engine.runtime.run import Run
from ..errors import InputError
from ..inputs.names import positions_of
from ..inputs.numbers import Number, exact_number, shown
from ..inputs.unions import union_labels, with_unowned
from .base import BaseGame
from .by_owner import Owned
from .description import Description, Variable
from .simple.compound import Compound
from .sums import Combination


class Game(BaseGame):
    """A cooperative game: a value v(S) for every coalition S of its agents N.

    This is the base of all games, and is not made directly. Games are immutable. They can be added, subtracted and
    scaled, as in (v + 2w)(S) = v(S) + 2 w(S). Agents are matched by name, and add nothing to a game that they are not
    in. A multiple has every answer that its game has, and keeps `best_selection`. A negative one swaps costs and gains.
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

    def owned_by(self, owners: Iterable[Any], *, unowned: Literal["open", "separate"] = "open") -> Game:
        """Make the game among the agents' owners, in which a coalition has all the agents of its members.

        Votes, top-k games and rankings stay exact with any number of owners. Other games are exact if their structure
        allows, or up to some 20 owners by one value for each coalition of them, and are sampled beyond.

        Parameters
        ----------
        owners : iterable or mapping
            Each agent's owner, in order or by name, or else the agents of each owner. An agent whose owner is None or
            blank has no owner.
        unowned : {"open", "separate"}, default "open"
            An agent with no owner is open to every coalition, or is an owner of its own, as an independent member of a
            parliament is. It then keeps its name, with "(no owner)" added if another owner has that name.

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
        >>> vote = ks.WeightedVotingGame(weights=[2, 2, 1], quota=3, names=["Ana", "Bo", "Cy"])
        >>> vote.owned_by(["Red", "Blue", None], unowned="separate").names
        ('Red', 'Blue', 'Cy')
        """
        return OwnedGame(self, with_unowned(union_labels(owners, self._names), self._names, unowned))

    def __add__(self, other: Game) -> Game:
        """The game v + w. Agents are matched by name, and add nothing to a game that they are not in."""
        return sum_of([(1, self), (1, other)]) if isinstance(other, Game) else NotImplemented

    def __radd__(self, other: int) -> Game:
        """Let the built-in `sum` start from 0."""
        return self if isinstance(other, int) and other == 0 else NotImplemented

    def __mul__(self, factor: Number) -> Game:
        return sum_of([(exact_number(factor, "a game's factor"), self)])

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
        return CompoundGame("all-of", [self, other]) if isinstance(other, Game) else NotImplemented

    def __or__(self, other: Game) -> Game:
        """The game of winning and losing in which a coalition must win either. Agents are matched by name."""
        return CompoundGame("any-of", [self, other]) if isinstance(other, Game) else NotImplemented

    def __repr__(self) -> str:
        return f"<{type(self).__name__} of {len(self)} agents>"

    def __setattr__(self, name: str, value: object) -> None:
        if not name.startswith("_"):
            raise AttributeError(f"a game cannot be changed; make a new {type(self).__name__} instead")
        super().__setattr__(name, value)

    def _described(
        self, definition: str, terms: dict[str, Any], columns: Mapping[str, Floats], **structure: Any
    ) -> Description[BaseGame]:
        """The description of a game that is plain data. Any budget, quota or k among its terms can vary."""
        limits: dict[str, Variable[BaseGame]] = {}
        for key in (key for key in terms if key in ("budget", "quota", "k")):
            for label, amount in (terms[key] if isinstance(terms[key], dict) else {key: terms[key]}).items():
                limits[label] = Variable(float(amount), partial(self._with_limit, key, label))
        return Description(definition, None, terms, columns, limits, isinstance(self, SelectingGame), **structure)

    def _with_limit(self, key: str, label: str, amount: Any) -> BaseGame:
        data = self._data() or {}
        return type(self)(**data | {key: data[key] | {label: amount} if isinstance(data[key], dict) else amount})


class SelectingGame(Game):
    """A game whose v(S) is the value of a selection from the members of S."""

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


class SumGame(Combination, Game):
    """What ``+``, ``-``, ``*`` and ``/`` make."""


class ScaledSelectingGame(SumGame, SelectingGame):
    """A multiple of one game that selects. Its best selection is that game's."""


class OwnedGame(Owned, Game):
    """What `Game.owned_by` makes."""


class CompoundGame(Compound, Game):
    """What ``&`` and ``|`` make."""


def sum_of(terms: Iterable[tuple[Exact, BaseGame]], names: Sequence[Hashable] | None = None) -> SumGame:
    """The sum of these multiples of games, which can still select if it is a multiple of one game that does."""
    game = SumGame(terms, names)
    if len(game._terms) == 1 and isinstance(game._terms[0][1], SelectingGame):
        return ScaledSelectingGame(game._terms, game.names)
    return game


def check_game(game: object) -> None:
    """Raise `InputError` unless this is a game."""
    if not isinstance(game, Game):
        raise InputError(f"expected a game such as KnapsackGame, not {shown(game)}")
