"""What a game says about itself. Owners, multiples and sums pass on whatever still holds for them."""

from collections.abc import Callable, Iterable, Mapping
from typing import TYPE_CHECKING, Any, Generic, NamedTuple, TypeVar

from ..engine.arrays import Exact, Floats, Ints
from ..engine.indices import Index
from ..engine.queries.credits import Credits
from ..engine.runtime.run import Run
from ..inputs.numbers import Numbers

if TYPE_CHECKING:
    from .linear import Linear

_Game = TypeVar("_Game", covariant=True)

BEST_SELECTION = "the best selection that it can make from what it has"
BEST_UNDER_MINIMUMS = f"{BEST_SELECTION}, among those that come closest to the minimums"
WINNING = "1 if it can win a vote, and 0 if it cannot"


class Vote(NamedTuple):
    """A coalition wins if its members' votes reach the need of each majority."""

    voters: Ints
    """The positions of the agents who can matter. There are none if all coalitions have the same outcome."""
    votes: Ints
    """Whole numbers, with a row for each voter and a column for each majority."""
    needs: Ints
    always_wins: bool


class Joined(NamedTuple):
    """Votes of which a coalition must win all, or any. Each comes with its agents' positions."""

    needs_all: bool
    parts: list[tuple["Vote | Joined", Ints]]


class Rows(NamedTuple, Generic[_Game]):
    """The game among the rows that a game's agents own, directly or through other owners."""

    game: _Game
    owners: Ints
    """The position of each row's owner, which is −1 if it has none."""


class Thresholds(NamedTuple):
    """What it takes for one agent to be selected from all agents. A threshold is None if there is none."""

    value_needed: Exact | None
    cost_allowed: dict[str, Exact | None]
    """By the label of each of its costs."""
    rivals: set[int]
    """Those who come in without it if it is selected, and otherwise those who would make way for it."""
    saves_minimum: bool = False
    """Whether the others could not meet the minimums without it."""


class Rounded(NamedTuple, Generic[_Game]):
    """An easier game that is close to a given one. The arrays have an entry for each agent."""

    game: _Game
    shifts: Floats
    """How far each share of the easier game can be from that of the given one."""
    least: Floats
    most: Floats
    """Bounds on the shares of the given game, which may be infinite."""


class Variable(NamedTuple, Generic[_Game]):
    """A budget, k or quota that can vary, and the way to the same game with another amount of it."""

    amount: float
    changed_to: Callable[[Any], _Game]


class Description(NamedTuple, Generic[_Game]):
    """The defaults describe a game of which only the values are known."""

    definition: str | None = None
    """The words that end the sentence "A group is worth ..."."""
    is_cost: bool | None = None
    """Whether the values are costs or gains, if the game can know."""
    terms: Mapping[str, Any] = {}
    """Plain data such as its budget, and under ``rules`` the sentences that restate its rules."""
    columns: Mapping[str, Floats] = {}
    """The agents' own numbers, by heading."""
    limits: Mapping[str, Variable[_Game]] = {}
    """Under ``budget``, ``quota`` or ``k``, or under the labels of several budgets or quotas."""
    selects: bool = False
    """Whether v(S) comes from a selection of the members of S."""
    unselectable: Callable[[], Mapping[int, str]] = dict
    """Finds the agents that no selection can have, each with the cause."""
    places: Callable[[Iterable[int]], dict[int, str]] | None = None
    """If there are slots, finds the place that each agent of a selection fills."""
    thresholds: Callable[[float, Run], Callable[[int, set[int]], Thresholds]] | None = None
    """Given the work for one search, makes a function of an agent and of a best selection. They are in the units of
    the columns, the last of which is ``value``."""
    rows: Rows[_Game] | None = None
    is_simple: bool = False
    """Whether the game is one of winning and losing by its kind, so that its coalitions need not be looked at."""
    vote: Vote | None = None
    top_k: tuple[Numbers, int] | None = None
    """The values and k, if v(S) is the sum of the k largest positive values in S."""
    queries: Credits | None = None
    """The queries, if v(S) is what they gain from their first k candidates in S."""
    rounded: Callable[[Exact, Index, Run], Rounded[_Game]] | None = None
    """Rounds the values to the precision ε of the paper's Theorem 3."""
    linear: "Callable[[], Linear] | None" = None
    """Makes the linear model whose optimum is v(S). If there proves to be none, a `TooBigError` says why."""
