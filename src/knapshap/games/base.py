"""The contract between a game and those who solve it. Agents go by their positions here."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Hashable, Iterable, Iterator, Sequence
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
from .description import Description

if TYPE_CHECKING:
    from ..engine.diagrams.diagram import Diagram


class Total(NamedTuple):
    """v(N) − v(∅), and how far that may be from the true figure if a search was stopped short."""

    value: Exact
    error: float = 0.0
    nobody: Exact = 0
    """v(∅), if it comes from a model, so that the user may not know it."""


class BaseGame(ABC):
    """A game sets `_names`, and writes `_value` and `_form`. It overrides the rest where it knows a faster way."""

    _names: Sequence[Hashable]
    _is_function = False
    """Whether each v(S) is one call of a user's function, which is what a limit on evaluations then counts."""
    _uncountable: str | None = None
    """Why such a limit cannot count the calls of the user's code that this game makes, if it cannot."""

    @property
    def names(self) -> Sequence[Hashable]:
        """The agents' names in input order. Without names, agents go by their positions, from 0."""
        return self._names

    def __len__(self) -> int:
        return len(self._names)

    @cached_property
    def _positions(self) -> dict[Hashable, int]:
        return {name: position for position, name in enumerate(self._names)}

    def _describe(self) -> Description[BaseGame]:
        """All that an answer may know of the game besides its values. This solves nothing."""
        return Description()

    def _data(self) -> dict[str, Any] | None:
        """The constructor's arguments as lists, dicts and exact numbers, for a game file. None if it has no such."""
        return None

    @abstractmethod
    def _value(self, members: Sequence[int], run: Run) -> Exact:
        """v(S), where `members` lists the positions in S in rising order."""

    def _batches_of_values(self, coalitions: Flags, run: Run) -> Iterator[list[Exact]]:
        """The values of `_evaluate` with no rounding, each batch as soon as it is known."""
        for row in coalitions:
            run.check()
            yield [self._value(np.flatnonzero(row).tolist(), run)]

    def _evaluate(self, coalitions: Flags, run: Run) -> Floats:
        """v(S) for each row of a boolean matrix that has a column for each agent."""
        return np.array([float(value) for batch in self._batches_of_values(coalitions, run) for value in batch])

    def _evaluation_error(self) -> float:
        """The most that rounding can move a value of `_evaluate`. Infinite if that is unknown."""
        return math.inf

    def _total(self, run: Run, effort: float = math.inf) -> Total:
        """v(N) − v(∅). A game that searches for v(N) may settle for bounds after this much work."""
        return Total(self._value(range(len(self)), run) - self._value([], run))

    def _selection(self, run: Run, effort: float = math.inf) -> Ints:
        """If the description says that it selects: the agents who reach what `_total` finds with this effort."""
        raise NotImplementedError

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

    def _summands(self, run: Run) -> Iterable[tuple[Exact, BaseGame, Ints]] | None:
        """Smaller games that add up to this one but for a constant, each with a factor and its agents' positions here.

        None if it is no such sum. A game whose form is a formula offers them, since each has a small diagram.
        """
        return None

    def _sampled_terms(self) -> list[tuple[Exact, BaseGame, Ints]]:
        """Games that add up to this one, as for `_summands`, of which each is best solved or sampled by itself."""
        return [(1, self, np.arange(len(self)))]

    def _made_of(self) -> list[tuple[Exact, BaseGame, Ints]] | None:
        """The games that this sum or game of owners was made from, each with a factor and its agents' owners here."""
        return None

    def _merged(self, owners: Ints) -> BaseGame | None:
        """The game among the agents' owners, if it has a faster form than follows from this game's values and diagram.

        Owners are numbered from 0 without gaps. An agent whose owner is −1 is in every coalition.
        """
        return None

    def _oracles(self, run: Run) -> list[Oracle]:
        """Games to sample, which add up to this one. They serve every sampled answer.

        They have the same agents, and may leave out those whose `_marginal_range` is one number.
        """
        return [ValueOracle(len(self), self._evaluate, self._workload().evaluation, self._marginal_range())]

    def _gap_to_companion(self, index: Index, tolerance: float, run: Run) -> Oracle | None:
        """What to sample in their place for a semivalue, if the game has a companion whose shares it knows."""
        return None

    def _workload(self) -> Workload:
        """What the methods above cost, which decides the method that is tried first and for how long."""
        return Workload(enumeration_work(len(self), 1000 * len(self)), evaluation=python_evaluation_work(len(self)))


def calls_users_code(game: BaseGame) -> bool:
    """Whether valuing a coalition runs any code of the user's."""
    parts = (part for _, part, _ in game._made_of() or ())
    return game._is_function or bool(game._uncountable) or any(map(calls_users_code, parts))
