"""The paper's algorithmic representation: a game given by the algorithm that computes v(S)."""

from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

from ..engine.arrays import Exact
from ..engine.forms import Form
from ..engine.run import Run
from ..errors import InputError
from .base import Game
from .checking import check_decomposition
from .names import agent_names
from .numbers import as_list, exact_number, shown, whole_number
from .sums import SumGame

_MOST_STATES = 1_000_000


@dataclass(frozen=True, slots=True)
class Emit:
    """What an update returns to add `value` to v(S) there and then, so that `state` need not remember it."""

    state: Hashable
    value: Any


class AlgorithmicGame(Game):
    """Definition 1: v(S) is ``final(state)``, after ``state = update(state, agent)`` for each member of S.

    `agents` holds what `update` gets for each agent. Members are always passed in that order; say
    ``order_specific=True`` if that matters, so that `check` does not object. States are any hashable values, and
    the work is one `update` per distinct state and agent. An update may return an `Emit`.

    >>> vote = AlgorithmicGame(agents=[4, 3, 2], initial=0, update=lambda s, w: min(5, s + w), final=lambda s: s >= 5)
    >>> vote.value([1, 2])
    1.0
    """

    def __init__(
        self,
        *,
        agents: Any,
        initial: Hashable,
        update: Callable[[Any, Any], Any],
        final: Callable[[Any], Any] | None = None,
        names: Any = None,
        order_specific: bool = False,
        max_states: int = _MOST_STATES,
    ) -> None:
        self._agents = as_list(agents, "the agents")
        self._names = agent_names(names, len(self._agents))
        if not callable(update) or not (final is None or callable(final)):
            raise InputError("update and final must be functions")
        self._initial = _hashable(initial, "the initial state is")
        self._update, self._final, self._emits = update, final, False
        self._order_specific, self._max_states = order_specific, whole_number(max_states, "max_states")

    def check(self, value: Callable[[list[Any]], Any] | None = None, *, max_size: int = 8) -> None:
        """Raise `InputError`, with an example, if the decomposition is wrong.

        `value` is your own v(S), as a function of a list of items of `agents`. It is compared on coalitions of up
        to `max_size` members. Unless the game is order-specific, other orders must give the same values too.
        """
        check_decomposition(self, self._agents, self._run, self._order_specific, value, max_size)

    def _take(self, state: Any, agent: int) -> tuple[Hashable, Exact]:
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
        from ..engine.python_diagram import python_diagram

        form = python_diagram(len(self), self._initial, self._take, self._finish, self._max_states, run)
        if self._final is None and self._agents and not self._emits:
            raise InputError("there is no final function and update never returns an Emit, so nothing has any value")
        return form


class PerElementGame(SumGame):
    """Definition 2: v(S) is the total weight of the elements that S selects, each decided by its own small algorithm.

    For element e the state starts at ``initial(e)``, becomes ``update(e, state, agent)`` for each member, and
    ``final(e, state)`` tells whether e is selected. `initial` may also be one state for all. The other arguments
    are those of `AlgorithmicGame`.

    >>> cover = PerElementGame(agents=["ab", "bc"], elements="a b c".split(), weights=[1, 2, 4], initial=False,
    ...                        update=lambda e, seen, agent: seen or e in agent, final=lambda e, seen: seen)
    >>> cover.value([1])
    6.0
    """

    def __init__(
        self,
        *,
        agents: Any,
        elements: Any,
        weights: Any,
        initial: Hashable | Callable[[Any], Hashable],
        update: Callable[[Any, Any, Any], Any],
        final: Callable[[Any, Any], Any],
        names: Any = None,
        order_specific: bool = False,
        max_states: int = _MOST_STATES,
    ) -> None:
        self._agents, self._order_specific = as_list(agents, "the agents"), order_specific
        elements, weights = as_list(elements, "the elements"), as_list(weights, "the weights")
        if len(elements) != len(weights):
            raise InputError(f"there are {len(weights)} weights for {len(elements)} elements")
        if not callable(update) or not callable(final):
            raise InputError("update and final must be functions")
        names = agent_names(names, len(self._agents))
        self._elements = [
            (
                exact_number(weight, f"the weight of element {shown(element)}"),
                AlgorithmicGame(
                    agents=self._agents,
                    initial=initial(element) if callable(initial) else initial,
                    update=partial(update, element),
                    final=partial(final, element),
                    names=names,
                    max_states=max_states,
                ),
            )
            for element, weight in zip(elements, weights, strict=True)
        ]
        super().__init__(self._elements, names)

    def check(self, value: Callable[[list[Any]], Any] | None = None, *, max_size: int = 8) -> None:
        """As `AlgorithmicGame.check`."""

        def run(members: Sequence[int]) -> Exact:
            return sum(weight * game._run(members) for weight, game in self._elements)

        check_decomposition(self, self._agents, run, self._order_specific, value, max_size)


def _hashable(state: Any, source: str) -> Hashable:
    try:
        hash(state)
    except TypeError:
        mend = "use a tuple for a list or an array, a frozenset for a set, and tuple(sorted(d.items())) for a dict"
        raise InputError(f"{source} {shown(state)}, but states must be hashable: {mend}") from None
    return state  # type: ignore[no-any-return]


def _number(number: Any, what: str) -> Exact:
    return int(number) if type(number) is bool else exact_number(number, what)
