"""The knapsack budgeted game."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ...engine.arrays import Exact, Floats, Ints
from ...engine.enumeration import FEW_AGENTS
from ...engine.forms import Form, Sum, Term, own_values
from ...engine.indices import Index
from ...engine.limits import SECOND
from ...engine.run import Run
from ...engine.sampling.contract import Sampler
from ..base import Game, SelectingGame, kinds_of
from ..criteria import as_data, as_limits, as_matrix, read_criteria
from ..names import agent_names
from ..numbers import Numbers, as_sequence, check_aligned, non_negative
from .contest import sort_out
from .rounding import round_values, share_bounds, value_ceiling


class KnapsackGame(SelectingGame):
    """v(S) is the largest total value of members of S whose costs together stay within the budget.

    >>> game = KnapsackGame(costs=[3, 4, 5], values=[4, 5, 7], budget=8, names=["Ana", "Bo", "Cy"])
    >>> game.value(["Ana", "Bo"]), game.best_selection()
    (9.0, ('Ana', 'Cy'))

    For several budgets, `costs` maps each budget's label to a column (a data frame will do) and `budget` maps the
    labels to their amounts. A matrix with a row per agent and a list of budgets work too.

    Bhagat, Kim, Muthukrishnan and Weinsberg, The Shapley Value in Knapsack Budgeted Games, Section 3.
    """

    def __init__(self, *, costs: Any, values: Any, budget: Any, names: Any = None) -> None:
        check_aligned(costs, values, names)
        values = as_sequence(values, "the values")
        self._names = agent_names(names, len(values))
        self._values = Numbers(values, "value", self._names)
        self._costs, limits = read_criteria(costs, budget, "cost", "budget", self._names)
        self._budgets = [non_negative(limit, "the budget") for limit in limits]
        rows = [column.exact for column in self._costs.values()]
        self._unopposed, self._contest = sort_out(rows, self._budgets, self._values.exact)
        self._patience = (1.5 if len(self._contest.budgets) == 1 else 10) * SECOND
        self._few = len(self._contest) <= FEW_AGENTS

    @property
    def costs(self) -> Floats:
        """One per agent, or with several budgets a row per agent."""
        return as_matrix(self._costs)

    @property
    def values(self) -> Floats:
        return self._values.floats

    @property
    def budget(self) -> float | tuple[float, ...]:
        return as_limits(self._budgets)

    def _selection(self, run: Run) -> Ints:
        from . import solvers

        chosen = self._contest.agents[
            solvers.best_selection(self._contest, np.ones(len(self._contest), dtype=bool), run)
        ]
        return np.union1d(np.array(self._unopposed, np.int64), chosen)

    def _value(self, members: Sequence[int], run: Run) -> Exact:
        from . import solvers

        if not members:
            return 0
        present = self._present(members)
        certain = sum(self._values.exact[agent] for agent in self._unopposed if present[agent])
        return certain + solvers.best_value(self._contest, present[self._contest.agents], run)

    def _total(self, run: Run) -> float:
        from . import solvers

        return float(sum([self._values.exact[agent] for agent in self._unopposed]) + solvers.total(self._contest, run))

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
        if contested and len(self._contest) == len(self):
            return contested
        terms = [own_values(self._unopposed, self._values.exact)]
        return Sum(len(self), [*terms, Term(self._contest.agents, contested)] if contested else terms)

    def _sampler(self, index: Index, run: Run) -> Sampler:
        from .sampler import contest_sampler

        return contest_sampler(self._contest, index, run)

    def _rounded(self, epsilon: Exact, index: Index, run: Run) -> tuple[Game, Floats, tuple[Floats, Floats]]:
        agents, data, errors = self._contest.agents, self._data(), np.zeros(len(self))
        least, most = self._marginal_range()
        if self._contest:
            values, *costs = ([column.exact[at] for at in agents] for column in (self._values, *self._costs.values()))
            allowed = epsilon * value_ceiling(values, costs, self._budgets)
            rounded, errors[agents] = round_values(self._contest, allowed)
            for agent, value in zip(agents, rounded, strict=True):
                data["values"][agent] = value
            least[agents], most[agents] = self.values[agents] * share_bounds(self._contest, index, run)
        return KnapsackGame(**data), errors, (least, most)

    def _data(self) -> dict[str, Any]:
        costs, budget = as_data(self._costs, self._budgets, "cost")
        return {"names": list(self._names), "costs": costs, "values": list(self._values.exact), "budget": budget}

    def _kinds(self) -> Ints:
        return kinds_of(zip(self._values.exact, *(column.exact for column in self._costs.values()), strict=True))

    def _marginal_range(self) -> tuple[Floats, Floats]:
        least, most = np.zeros((2, len(self)))
        if self._unopposed:
            least[self._unopposed] = most[self._unopposed] = self.values[self._unopposed]
        most[self._contest.agents] = self.values[self._contest.agents]
        return least, most

    def _limits(self) -> dict[str, Any]:
        return {"budget": as_data(self._costs, list(map(float, self._budgets)), "cost")[1]}

    def _columns(self) -> dict[str, Floats]:
        return {
            **{"cost: value" if label == "value" else label: column.floats for label, column in self._costs.items()},
            "value": self.values,
        }
