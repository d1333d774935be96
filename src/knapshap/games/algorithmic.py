"""The paper's algorithmic representation: a game given by the algorithm that computes v(S)."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from ..engine.arrays import Exact, Ints
from ..engine.forms import Form, Sum, Term
from ..engine.runtime.run import Run
from ..errors import InputError
from ..inputs.alignment import check_aligned
from ..inputs.decompositions import check_decomposition
from ..inputs.names import agent_names
from ..inputs.numbers import Number, as_list, exact_number, shown, whole_number
from .game import Game, SumGame

if TYPE_CHECKING:
    from ..engine.diagrams.diagram import Diagram


_MOST_STATES = 1_000_000
"""Python takes about a second for each agent at this many states, which is when a user should hear of it."""


@dataclass(frozen=True, slots=True)
class Emit:
    """What an update returns to add a value to v(S) at once, so that the state need not remember it.

    v(S) is the sum of the emitted values and of ``final(state)``. Emitting a running total, in place of carrying it in
    the state, often leaves far fewer states.

    Parameters
    ----------
    state : hashable
        The next state.
    value : number
        What to add to v(S).

    See Also
    --------
    AlgorithmicGame : The game whose updates may return this.

    Examples
    --------
    >>> import knapshap as ks
    >>> first_two = ks.AlgorithmicGame(
    ...     agents=[9, 7, 4], initial=0, update=lambda n, w: ks.Emit(n + 1, w) if n < 2 else n
    ... )
    >>> first_two.value([0, 1, 2])
    16.0
    """

    state: Hashable
    value: Number


class AlgorithmicGame(Game):
    """A game given by the algorithm that computes v(S), one member at a time.

    For a coalition with the members a, b, ..., z in input order::

        v(S) = final(update(... update(update(initial, a), b) ..., z))

    Exact shares take one `update` for each agent and distinct state, however many coalitions there are.

    Parameters
    ----------
    agents : iterable
        What `update` gets for each agent.
    initial : hashable
        The state of the empty coalition.
    update : callable
        ``update(state, agent)`` returns the next state, which is hashable, or an `Emit`.
    final : callable, optional
        ``final(state)`` returns a number. Leave it out if all value is emitted.
    names : iterable of hashable, optional
        The agents' names. By default agents go by their positions, from 0. A repeated name is numbered.
    order_specific : bool, default False
        Whether the algorithm relies on getting the members in input order. It only stops `check` from objecting.
    max_states : int, default 1000000
        How many distinct states to allow before giving up on an exact answer.

    References
    ----------
    Bhagat, Kim, Muthukrishnan and Weinsberg, The Shapley Value in Knapsack Budgeted Games, arXiv:1409.5200, Definition
    1 and Theorem 5.

    Examples
    --------
    >>> import knapshap as ks
    >>> vote = ks.AlgorithmicGame(
    ...     agents=[4, 3, 2], initial=0, update=lambda s, w: min(5, s + w), final=lambda s: s >= 5
    ... )
    >>> vote.value([1, 2])
    1.0
    """

    _uncountable = "it calls update for each state, and no function of a coalition; give v(S) as a FunctionGame"

    def __init__(
        self,
        *,
        agents: Iterable[Any],
        initial: Hashable,
        update: Callable[[Any, Any], Hashable],
        final: Callable[[Any], Number] | None = None,
        names: Iterable[Hashable] | None = None,
        order_specific: bool = False,
        max_states: int = _MOST_STATES,
    ) -> None:
        self._agents = as_list(agents, "the agents")
        self._names = agent_names(names, len(self._agents), agents)
        if not callable(update) or not (final is None or callable(final)):
            raise InputError("update and final must be functions")
        self._initial = _hashable(initial, "the initial state is")
        self._update, self._final, self._emits = update, final, False
        self._order_specific, self._max_states = order_specific, whole_number(max_states, "max_states")

    def check(self, value: Callable[[list[Any]], Number] | None = None, *, max_size: int = 8) -> None:
        """Test the algorithm against your own v(S), and against itself with the members in other orders.

        Parameters
        ----------
        value : callable, optional
            Your own v(S), as a function of a list of items of `agents`.
        max_size : int, default 8
            The largest coalitions on which `value` is called.

        Raises
        ------
        InputError
            With an example, if the algorithm disagrees with `value`, or if the order matters and the game is not
            order-specific.

        Examples
        --------
        >>> import knapshap as ks
        >>> ks.AlgorithmicGame(agents=[4, 3, 2], initial=0, update=max, final=float).check(lambda s: max(s, default=0))
        """
        check_decomposition(self._names, self._agents, self._run, self._order_specific, value, max_size)

    def _take(self, state: Any, agent: int) -> tuple[Hashable, Exact]:
        """The state after the agent joins, and the value that it emits."""
        after = self._update(state, self._agents[agent])
        if type(after) is Emit:
            self._emits = True
            return _hashable(after.state, "update emitted"), _number(after.value, "an emitted value")
        if after is None and state is not None:
            raise InputError(f"update returned None for state {shown(state)}; it must return the next state")
        return _hashable(after, "update returned"), 0

    def _finish(self, state: Any) -> Exact:
        return 0 if self._final is None else _number(self._final(state), "what final returns")

    def _run(self, members: Iterable[int]) -> Exact:
        state = self._initial
        total: Exact = 0
        for member in members:
            state, emitted = self._take(state, member)
            total += emitted
        return total + self._finish(state)

    def _value(self, members: Sequence[int], run: Run) -> Exact:
        return self._run(members)

    def _form(self, run: Run, exact: bool) -> Form:
        inner, positions = self._states_diagram(run)
        return Sum(len(self), [Term(positions, inner)] if inner else [])

    def _diagram(self, groups: Ints, run: Run) -> Diagram:
        """The algorithm is only known to be right in input order, so other groups need every coalition's value."""
        from ..engine.diagrams.grouping import keeps_together, with_all_agents

        if not keeps_together(np.arange(len(self)), groups):
            return super()._diagram(groups, run)
        return with_all_agents(*self._states_diagram(run), [0] * len(self), groups)

    def _states_diagram(self, run: Run) -> tuple[Diagram | None, Ints]:
        from ..engine.diagrams.python_states import python_diagram

        found = python_diagram(len(self), self._initial, self._take, self._finish, self._max_states, run)
        if self._final is None and self._agents and not self._emits:
            raise InputError("there is no final function and update never returns an Emit, so nothing has any value")
        return found


class PerElementGame(SumGame):
    """A game that adds up the weights of elements, each of which is decided by its own small algorithm.

    ::

        v(S) = Σ weight(e) · final(e, the state of e after all members of S),  over all elements e

    Parameters
    ----------
    agents : iterable
        What `update` gets for each agent.
    elements : iterable
        What the three functions get for each element.
    weights : iterable of numbers
        Each element's weight.
    initial : hashable or callable
        The first state of every element, or a function that gives it for an element.
    update : callable
        ``update(element, state, agent)`` returns the element's next state.
    final : callable
        ``final(element, state)`` tells whether the element is selected.
    names, order_specific, max_states
        As for `AlgorithmicGame`.

    References
    ----------
    Bhagat, Kim, Muthukrishnan and Weinsberg, The Shapley Value in Knapsack Budgeted Games, arXiv:1409.5200, Definition
    2.

    Examples
    --------
    >>> import knapshap as ks
    >>> cover = ks.PerElementGame(agents=["ab", "bc"], elements=["a", "b", "c"], weights=[1, 2, 4], initial=False,
    ...                        update=lambda e, seen, agent: seen or e in agent, final=lambda e, seen: seen)
    >>> cover.value([1])
    6.0
    """

    def __init__(
        self,
        *,
        agents: Iterable[Any],
        elements: Iterable[Any],
        weights: Iterable[Number],
        initial: Hashable | Callable[[Any], Hashable],
        update: Callable[[Any, Any, Any], Hashable],
        final: Callable[[Any, Any], Number],
        names: Iterable[Hashable] | None = None,
        order_specific: bool = False,
        max_states: int = _MOST_STATES,
    ) -> None:
        self._agents, self._order_specific = as_list(agents, "the agents"), order_specific
        check_aligned(elements, (weights,))
        elements, weights = as_list(elements, "the elements"), as_list(weights, "the weights")
        if len(elements) != len(weights):
            raise InputError(f"there are {len(weights)} weights for {len(elements)} elements")
        if not callable(update) or not callable(final):
            raise InputError("update and final must be functions")
        named = agent_names(names, len(self._agents), agents)
        self._elements: list[tuple[Exact, AlgorithmicGame]] = []
        element_game = partial(AlgorithmicGame, agents=self._agents, names=named, max_states=max_states)
        for element, weight in zip(elements, weights, strict=True):
            factor = exact_number(weight, f"the weight of element {shown(element)}")
            start = initial(element) if callable(initial) else initial
            game = element_game(initial=start, update=partial(update, element), final=partial(final, element))
            self._elements.append((factor, game))
        super().__init__(self._elements, named)

    def check(self, value: Callable[[list[Any]], Number] | None = None, *, max_size: int = 8) -> None:
        """Test the algorithm against your own v(S), and against itself with the members in other orders.

        Parameters
        ----------
        value : callable, optional
            Your own v(S), as a function of a list of items of `agents`.
        max_size : int, default 8
            The largest coalitions on which `value` is called.

        Raises
        ------
        InputError
            With an example, if the algorithm disagrees with `value`, or if the order matters and the game is not
            order-specific.

        Examples
        --------
        >>> import knapshap as ks
        >>> cover = ks.PerElementGame(agents=["ab", "bc"], elements=["a", "b", "c"], weights=[1, 1, 1], initial=False,
        ...                        update=lambda e, seen, agent: seen or e in agent, final=lambda e, seen: seen)
        >>> cover.check(lambda members: len(set("".join(members))))
        """

        def run(members: Sequence[int]) -> Exact:
            return sum(weight * game._run(members) for weight, game in self._elements)

        check_decomposition(self._names, self._agents, run, self._order_specific, value, max_size)


def _hashable(state: Any, source: str) -> Hashable:
    try:
        hash(state)
    except TypeError:
        mend = "use a tuple for a list or an array, a frozenset for a set, and tuple(sorted(d.items())) for a dict"
        raise InputError(f"{source} {shown(state)}, but states must be hashable: {mend}") from None
    return state  # type: ignore[no-any-return]


def _number(number: Any, what: str) -> Exact:
    return int(number) if type(number) is bool else exact_number(number, what)
