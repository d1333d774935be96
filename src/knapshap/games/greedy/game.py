"""Theorem 4: the knapsack game whose selection is made by the greedy heuristic."""

from __future__ import annotations

import math
from collections.abc import Hashable, Iterable, Iterator, Sequence
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from ...engine.arrays import Exact, Floats, Ints
from ...engine.enumeration.tally import FEW_AGENTS, check_size, enumeration_work, tally
from ...engine.forms import Additive, Form, Sum, Term, own_values
from ...engine.indices import Index
from ...engine.runtime.limits import SECOND
from ...engine.runtime.run import Run
from ...engine.sampling.contract import Oracle
from ...engine.scaled import Scaled
from ...engine.workload import Workload, python_evaluation_work
from ...inputs.names import agent_names
from ...inputs.numbers import Number, Numbers, as_sequence, non_negative
from ..base import BaseGame
from ..description import Description
from ..game import SelectingGame
from ..knapsack.presolve import Presolved, whole_costs
from .selecting import queue_of, select
from .thresholds import greedy_thresholds

if TYPE_CHECKING:
    from ...engine.diagrams.diagram import Diagram
    from ..knapsack.oracle import OneBudgetOracle


_SLAB_AGENTS = 17
"""The rooms and totals of 2^17 coalitions take 2 MB, which stays in the cache."""


class GreedyKnapsackGame(SelectingGame):
    """The knapsack game in which the selection is made by the greedy heuristic, the paper's Algorithm 1.

    The heuristic takes members by falling value per cost, ties in input order, and stops at the first that does not
    fit. If the best single member is worth more than those, it takes that one alone::

        v(S) = max(value of the greedy prefix of S, largest single value in S)

    Agents that cost more than the budget are left out first, and free agents always add their value. An agent can do
    harm, so a share can be negative.

    Parameters
    ----------
    costs, values : iterable of numbers
        Each agent's cost and value. Neither may be negative.
    budget : number
        The most that a selection may cost.
    names : iterable of hashable, optional
        The agents' names. By default agents go by their positions, from 0. A repeated name is numbered.

    References
    ----------
    Bhagat, Kim, Muthukrishnan and Weinsberg, The Shapley Value in Knapsack Budgeted Games, arXiv:1409.5200, Theorem 4.

    Examples
    --------
    >>> import knapshap as ks
    >>> ks.GreedyKnapsackGame(costs=[1, 5, 5], values=[3, 10, 10], budget=10).value([0, 1, 2])
    13.0
    """

    def __init__(
        self,
        *,
        costs: Iterable[Number],
        values: Iterable[Number],
        budget: Number,
        names: Iterable[Hashable] | None = None,
    ) -> None:
        listed = as_sequence(values, "the values")
        self._names = agent_names(names, len(listed), values, costs)
        self._values = Numbers(listed, "value", self._names, signed=False)
        self._costs = Numbers(costs, "cost", self._names, signed=False)
        self._budget = non_negative(budget, "the budget")
        self._presolve(self._costs.exact, self._values.exact)

    def _presolve(self, costs: list[Exact], values: list[Exact]) -> None:
        """Set the free agents aside, and queue the others that can matter in the order in which they are taken."""
        self._free = [agent for agent, cost in enumerate(costs) if not cost]
        self._queue = queue_of(costs, values, self._budget)
        self._whole_costs, self._room = whole_costs([costs[agent] for agent in self._queue], self._budget)
        self._whole_values = Scaled.of([values[agent] for agent in self._queue])

    @property
    def costs(self) -> Floats:
        """Each agent's cost."""
        return self._costs.floats

    @property
    def values(self) -> Floats:
        """Each agent's value."""
        return self._values.floats

    @property
    def budget(self) -> float:
        """The most that a selection may cost."""
        return float(self._budget)

    def _select(self, members: Sequence[int]) -> list[int]:
        return select(members, self._queue, self._costs.exact, self._values.exact, self._budget)

    def _selection(self, run: Run, effort: float = math.inf) -> Ints:
        return np.array(self._select(range(len(self))), dtype=np.int64)

    def _value(self, members: Sequence[int], run: Run) -> Exact:
        return sum(self._values.exact[agent] for agent in self._select(members))

    def _form(self, run: Run, exact: bool) -> Form:
        return self._beside_free(self._queue_diagram(run, exact) if self._queue else Additive([]))

    def _queue_diagram(self, run: Run, exact: bool) -> Diagram:
        from ...engine.diagrams.building import build_diagram
        from .states import GreedyStates

        values, unit, rounding = self._whole_values if exact else self._whole_values.in_int64()
        states = GreedyStates(self._whole_costs, values.astype(np.result_type(values, self._whole_costs)), self._room)
        return build_diagram([states], unit, run, rounding)

    def _diagram(self, groups: Ints, run: Run) -> Diagram:
        """The heuristic's states hold only in the order of its queue, so other groups need every coalition's value."""
        from ...engine.diagrams.grouping import keeps_together, with_all_agents

        queue = np.array(self._queue, np.int64)
        if not keeps_together(queue, groups):
            return super()._diagram(groups, run)
        amounts = [0 if cost else value for cost, value in zip(self._costs.exact, self._values.exact, strict=True)]
        return with_all_agents(self._queue_diagram(run, True) if self._queue else None, queue, amounts, groups)

    def _enumerated(self, run: Run, exact: bool) -> Form:
        check_size(len(self._queue), self._workload().enumeration, run)
        values, unit, rounding = self._whole_values if exact else self._whole_values.in_int64()
        return self._beside_free(tally(len(self._queue), self._slabs(values), unit, run, rounding))

    def _slabs(self, values: Ints) -> Iterator[Ints]:
        """Run the heuristic on all coalitions at once, and yield their values. A room of −1 means it has stopped."""

        def join(agent: int, room: Ints, total: Ints) -> tuple[Ints, Ints]:
            room, value = np.maximum(room - self._whole_costs[agent], -1), values[agent : agent + 1]
            return room, np.where(room >= 0, total + value, np.maximum(total, value))

        rooms, totals = np.array([self._room], self._whole_costs.dtype), np.zeros(1, dtype=values.dtype)
        for agent in range(min(len(values), _SLAB_AGENTS)):
            room, total = join(agent, rooms, totals)
            rooms, totals = np.concatenate([rooms, room]), np.concatenate([totals, total])
        for high in range(0, 2 ** len(values), len(rooms)):
            room, total = rooms, totals
            for agent in range(_SLAB_AGENTS, len(values)):
                if high >> agent & 1:
                    room, total = join(agent, room, total)
            yield total

    def _workload(self) -> Workload:
        """NumPy takes about 30 ns a coalition. The exact attempt gets about as much work as sampling would take."""
        enumeration, evaluation = enumeration_work(len(self._queue), 30), python_evaluation_work(len(self))
        is_few = len(self._queue) <= FEW_AGENTS
        return Workload(enumeration, evaluation, exact_allowance=3 * SECOND, enumerate_first=is_few)

    def _oracle(self) -> OneBudgetOracle:
        from ..knapsack.oracle import OneBudgetOracle
        from .heuristic import run_heuristic

        costs, queue = self._whole_costs[:, None], np.array(self._queue)
        problem = Presolved(queue, costs, np.array([self._room], costs.dtype), self._whole_values)
        return OneBudgetOracle(problem, np.arange(len(queue)), run_heuristic, self._marginal_range())

    def _oracles(self, run: Run) -> list[Oracle]:
        return self._oracle().in_levels(run)

    def _gap_to_companion(self, index: Index, tolerance: float, run: Run) -> Oracle:
        return self._oracle().less_companion(index, tolerance, run)

    def _beside_free(self, queued: Form) -> Form:
        free = own_values(self._free, self._values.exact)
        return Sum(len(self), [free, Term(np.array(self._queue, dtype=np.int64), queued)])

    def _marginal_range(self) -> tuple[Floats, Floats]:
        """A newcomer can do harm, by stopping the heuristic early. It never loses more than one agent's value."""
        least, most = np.zeros((2, len(self)))
        least[self._free] = most[self._free] = self.values[self._free]
        most[self._queue] = self.values[self._queue]
        least[self._queue] = -self.values[self._queue].max(initial=0)
        return least, most

    def _describe(self) -> Description[BaseGame]:
        numbers = self._costs.exact, self._values.exact, self._budget
        return self._described(
            "what it gets by taking its members in order of value per cost until one does not fit the budget, or its "
            "best single member if that is more",
            {"budget": self.budget},
            {"cost": self.costs, "value": self.values},
            thresholds=lambda _, run: partial(greedy_thresholds, *numbers, run),
        )

    def _data(self) -> dict[str, Any]:
        costs, values = self._costs.exact, self._values.exact
        return {"names": list(self._names), "costs": costs, "values": values, "budget": self._budget}
