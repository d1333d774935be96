"""The knapsack budgeted game."""

from collections.abc import Hashable, Sequence
from typing import Any

import numpy as np

from ...engine.arrays import Exact, Floats, Ints
from ...engine.forms import Additive, Form, Sum, Term
from ...engine.run import Run
from ..base import Game, kinds_of
from ..names import agent_names
from ..numbers import Numbers, as_sequence, non_negative
from .contest import sort_out


class KnapsackGame(Game):
    """v(S) is the largest total value of members of S whose costs together stay within the budget.

    >>> game = KnapsackGame(costs=[3, 4, 5], values=[4, 5, 7], budget=8, names=["Ana", "Bo", "Cy"])
    >>> game.value(["Ana", "Bo"]), game.best_selection()
    (9.0, ('Ana', 'Cy'))

    Bhagat, Kim, Muthukrishnan and Weinsberg, The Shapley Value in Knapsack Budgeted Games, Section 3.
    """

    def __init__(self, *, costs: Any, values: Any, budget: Any, names: Any = None) -> None:
        values = as_sequence(values, "the values")
        self._names = agent_names(names, len(values))
        self._values = Numbers(values, "value", self._names)
        self._costs = {"cost": Numbers(costs, "cost", self._names, signed=False)}
        self._budgets = [non_negative(budget, "the budget")]
        rows = [column.exact for column in self._costs.values()]
        self._unopposed, self._contest = sort_out(rows, self._budgets, self._values.exact)

    @property
    def costs(self) -> Floats:
        return self._costs["cost"].floats

    @property
    def values(self) -> Floats:
        return self._values.floats

    @property
    def budget(self) -> float:
        return float(self._budgets[0])

    def best_selection(self) -> tuple[Hashable, ...]:
        """The names of one selection that reaches v(N). Other selections may tie with it."""
        with Run() as run:
            return tuple(self._names[position] for position in self._selection(run))

    def _selection(self, run: Run) -> Ints:
        from . import solvers

        chosen = self._contest.agents[solvers.best_selection(self._contest, run)]
        return np.union1d(self._unopposed, chosen)

    def _value(self, members: Sequence[int], run: Run) -> Exact:
        from . import solvers

        if not members:
            return 0
        present = np.zeros(len(self), dtype=bool)
        present[members] = True
        certain = sum(self._values.exact[agent] for agent in self._unopposed[present[self._unopposed]])
        return certain + solvers.best_value(self._contest, present[self._contest.agents], run)

    def _form(self, run: Run, exact: bool) -> Form:
        from . import solvers

        return self._beside_unopposed(solvers.diagram(self._contest, run, exact) if self._contest else None)

    def _enumerated(self, run: Run, exact: bool) -> Form:
        from . import solvers

        return self._beside_unopposed(solvers.enumerated(self._contest, run, exact) if self._contest else None)

    def _enumeration_work(self) -> float:
        from ...engine.best_subset import best_subset_work

        return best_subset_work(len(self._contest))

    def _beside_unopposed(self, contested: Form | None) -> Form:
        terms = [Term(self._unopposed, Additive([self._values.exact[agent] for agent in self._unopposed]))]
        return Sum(len(self), [*terms, Term(self._contest.agents, contested)] if contested else terms)

    def _kinds(self) -> Ints:
        return kinds_of(zip(self._values.exact, *(column.exact for column in self._costs.values()), strict=True))

    def _marginal_range(self) -> tuple[Floats, Floats]:
        least, most = np.zeros((2, len(self)))
        least[self._unopposed] = most[self._unopposed] = self.values[self._unopposed]
        most[self._contest.agents] = self.values[self._contest.agents]
        return least, most

    def _columns(self) -> dict[str, Floats]:
        return {**{label: column.floats for label, column in self._costs.items()}, "value": self.values}
