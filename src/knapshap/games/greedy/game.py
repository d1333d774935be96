"""Theorem 4: the knapsack game whose selection is made by the greedy heuristic."""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import Any

import numpy as np

from ...engine.arrays import Exact, Floats, Ints
from ...engine.enumeration import FEW_AGENTS, check_size, enumeration_work, tally
from ...engine.forms import Additive, Form, Sum, Term, own_values
from ...engine.indices import Index
from ...engine.limits import SECOND
from ...engine.run import Run
from ...engine.sampling.contract import Controlled, Sampler
from ...engine.scaled import Scaled
from ..base import SelectingGame
from ..knapsack.contest import whole_costs
from ..names import agent_names
from ..numbers import Numbers, as_sequence, check_aligned, non_negative

_SLAB_AGENTS = 17


class GreedyKnapsackGame(SelectingGame):
    """v(S) is what the paper's Algorithm 1 makes of S.

    It takes members by falling value per cost, ties in input order, and stops at the first that does not fit. If the
    best single member is worth more than those, it takes that one alone. Agents that cost more than the budget are
    left out first, and free agents always add their value. An agent can do harm, so a share can be negative.

    >>> GreedyKnapsackGame(costs=[1, 5, 5], values=[3, 10, 10], budget=10).value([0, 1, 2])
    13.0
    """

    _patience = 3 * SECOND

    def __init__(self, *, costs: Any, values: Any, budget: Any, names: Any = None) -> None:
        check_aligned(costs, values, names)
        values = as_sequence(values, "the values")
        self._names = agent_names(names, len(values))
        self._values = Numbers(values, "value", self._names, signed=False)
        self._costs = Numbers(costs, "cost", self._names, signed=False)
        self._budget = non_negative(budget, "the budget")
        costs, values = self._costs.exact, self._values.exact
        self._free = [agent for agent, cost in enumerate(costs) if not cost]
        queue = [agent for agent, cost in enumerate(costs) if 0 < cost <= self._budget and values[agent]]
        self._queue = sorted(queue, key=lambda agent: Fraction(costs[agent], values[agent]))
        self._whole_costs, self._room = whole_costs([costs[agent] for agent in self._queue], self._budget)
        self._whole_values = Scaled.of([values[agent] for agent in self._queue])
        self._few = len(self._queue) <= FEW_AGENTS

    @property
    def costs(self) -> Floats:
        return self._costs.floats

    @property
    def values(self) -> Floats:
        return self._values.floats

    @property
    def budget(self) -> float:
        return float(self._budget)

    def _select(self, members: Sequence[int]) -> list[int]:
        present, costs, values = set(members), self._costs.exact, self._values.exact
        queue = [agent for agent in self._queue if agent in present]
        taken, room = [], self._budget
        for agent in queue:
            room -= costs[agent]
            if room < 0:
                break
            taken.append(agent)
        single = sorted(queue, key=lambda agent: (-values[agent], agent))[:1]
        chosen = max(taken, single, key=lambda agents: sum(values[agent] for agent in agents))
        return chosen + [agent for agent in self._free if agent in present and values[agent]]

    def _selection(self, run: Run) -> Ints:
        return np.array(self._select(range(len(self))), dtype=np.int64)

    def _value(self, members: Sequence[int], run: Run) -> Exact:
        return sum(self._values.exact[agent] for agent in self._select(members))

    def _form(self, run: Run, exact: bool) -> Form:
        from ...engine.building import build_diagram
        from .states import GreedyStates

        if not self._queue:
            return self._beside_free(Additive([]))
        values, unit, slack = self._whole_values if exact else self._whole_values.in_words()
        states = GreedyStates(self._whole_costs, values, self._room)
        return self._beside_free(build_diagram([states], unit, run, slack))

    def _enumerated(self, run: Run, exact: bool) -> Form:
        check_size(len(self._queue), 0 if self._few else self._enumeration_work(), run)
        values, unit, slack = self._whole_values if exact else self._whole_values.in_words()
        return self._beside_free(tally(len(self._queue), self._slabs(values), unit, run, slack))

    def _slabs(self, values: Ints) -> Iterator[Ints]:
        """The heuristic run on all coalitions at once. A room of −1 means that it has stopped."""

        def join(agent: int, room: Ints, total: Ints) -> tuple[Ints, Ints]:
            room, value = np.maximum(room - self._whole_costs[agent], -1), values[agent : agent + 1]
            return room, np.where(room >= 0, total + value, np.maximum(total, value))

        rooms, totals = np.array([self._room]), np.zeros(1, dtype=values.dtype)
        for agent in range(min(len(values), _SLAB_AGENTS)):
            room, total = join(agent, rooms, totals)
            rooms, totals = np.concatenate([rooms, room]), np.concatenate([totals, total])
        for high in range(0, 2 ** len(values), len(rooms)):
            room, total = rooms, totals
            for agent in range(_SLAB_AGENTS, len(values)):
                if high >> agent & 1:
                    room, total = join(agent, room, total)
            yield total

    def _enumeration_work(self) -> float:
        return enumeration_work(len(self._queue), 30)

    def _sampler(self, index: Index, run: Run) -> Sampler:
        from ..knapsack.fractional import FractionalSampler
        from .sampler import GreedySampler

        numbers = np.array(self._queue), self._whole_costs, self.values[self._queue], self._room
        fractional = FractionalSampler(*numbers, index, run)
        return Controlled(GreedySampler(*numbers), [(1, fractional, fractional.shares)])

    def _beside_free(self, queued: Form) -> Form:
        free = own_values(self._free, self._values.exact)
        return Sum(len(self), [free, Term(np.array(self._queue, dtype=np.int64), queued)])

    def _marginal_range(self) -> tuple[Floats, Floats]:
        """Joining the queue can push out agents worth less per cost, and with them the one that stopped it."""
        least, most = np.zeros((2, len(self)))
        least[self._free] = most[self._free] = self.values[self._free]
        most[self._queue] = self.values[self._queue]
        least[self._queue] = -self.values[self._queue].max(initial=0)
        return least, most

    def _limits(self) -> dict[str, Any]:
        return {"budget": self.budget}

    def _columns(self) -> dict[str, Floats]:
        return {"cost": self.costs, "value": self.values}

    def _data(self) -> dict[str, Any]:
        return {
            "names": list(self._names),
            "costs": self._costs.exact,
            "values": self._values.exact,
            "budget": self._budget,
        }
