"""The knapsack budgeted game."""

from __future__ import annotations

import math
from collections.abc import Hashable, Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from ...engine.arrays import Exact, Floats, Ints, membership
from ...engine.enumeration.symmetry import classes_of
from ...engine.enumeration.tally import FEW_AGENTS, best_subset_work
from ...engine.forms import Form, Sum, Term, own_values
from ...engine.indices import Index
from ...engine.runtime.limits import SECOND
from ...engine.runtime.run import Run
from ...engine.sampling.contract import Oracle
from ...engine.workload import Workload, python_evaluation_work
from ...inputs.criteria import as_data, as_limits, as_matrix, read_criteria
from ...inputs.names import agent_names
from ...inputs.numbers import Number, Numbers, as_sequence, non_negative
from ..base import SelectingGame, Total
from ..interfaces import Described, Roundable, Rounded, Savable
from .presolve import presolve
from .rounding import round_values, share_bounds, value_ceiling

if TYPE_CHECKING:
    from ...engine.diagrams.diagram import Diagram


class KnapsackGame(SelectingGame, Described, Savable, Roundable):
    """The game in which a coalition is worth the best selection of its members that fits the budget.

    ::

        v(S) = max { Σ value(i) over T : T ⊆ S, and Σ cost(i) over T ≤ budget }

    With several budgets, a selection must fit each of them.

    Parameters
    ----------
    costs : iterable of numbers, or dict or data frame of columns, or matrix
        Each agent's cost, which is not negative. For several budgets, give a column for each budget's label, or a row
        for each agent.
    values : iterable of numbers
        Each agent's value. An agent whose value is not positive is never selected.
    budget : number, or dict or list of numbers
        The most that a selection may cost. For several budgets, give one for each label or column of `costs`.
    names : iterable of hashable, optional
        The agents' names. By default agents go by their positions, from 0. A repeated name is numbered.

    References
    ----------
    Bhagat, Kim, Muthukrishnan and Weinsberg, The Shapley Value in Knapsack Budgeted Games, arXiv:1409.5200, Section 3.

    Examples
    --------
    >>> game = KnapsackGame(costs=[3, 4, 5], values=[4, 5, 7], budget=8, names=["Ana", "Bo", "Cy"])
    >>> game.value(["Ana", "Bo"]), game.best_selection()
    (9.0, ('Ana', 'Cy'))
    >>> costs = {"money": [3, 4, 5], "hours": [9, 1, 2]}
    >>> KnapsackGame(costs=costs, values=[4, 5, 7], budget={"money": 8, "hours": 10}).best_selection()
    (0, 1)
    """

    def __init__(
        self,
        *,
        costs: Iterable[Number] | Iterable[Iterable[Number]] | Mapping[str, Iterable[Number]],
        values: Iterable[Number],
        budget: Number | Iterable[Number] | Mapping[str, Number],
        names: Iterable[Hashable] | None = None,
    ) -> None:
        listed = as_sequence(values, "the values")
        self._names = agent_names(names, len(listed), values, costs)
        self._values = Numbers(listed, "value", self._names)
        self._costs, limits = read_criteria(costs, budget, "cost", "budget", self._names)
        self._budgets = [non_negative(limit, "the budget") for limit in limits]
        rows = [column.exact for column in self._costs.values()]
        self._fixed, self._presolved = presolve(rows, self._budgets, self._values.exact)

    @property
    def costs(self) -> Floats:
        """Each agent's cost, or with several budgets a row of costs for each agent."""
        return as_matrix(self._costs)

    @property
    def values(self) -> Floats:
        """Each agent's value."""
        return self._values.floats

    @property
    def budget(self) -> float | tuple[float, ...]:
        """The budget, or a tuple of them in the order of the columns of `costs`."""
        return as_limits(self._budgets)

    def _selection(self, run: Run, effort: float = math.inf) -> Ints:
        from . import solvers

        chosen, _ = solvers.best_of_all(self._presolved, effort, run)
        return np.union1d(np.array(self._fixed, np.int64), self._presolved.agents[chosen])

    def _value(self, members: Sequence[int], run: Run) -> Exact:
        from . import solvers

        present, agents = membership(members, len(self)), self._presolved.agents
        chosen = agents[solvers.best_selection(self._presolved, present[agents], math.inf, run)[0]].tolist()
        return sum(self._values.exact[agent] for agent in (*self._fixed, *chosen) if present[agent])

    def _total(self, run: Run, effort: float = math.inf) -> Total:
        from . import solvers

        (counts, unit, _), fixed = self._presolved.values, sum([self._values.exact[agent] for agent in self._fixed])
        if self._presolved.total is not None:
            return Total(float(fixed + self._presolved.total))
        chosen, shortfall = solvers.best_of_all(self._presolved, effort, run)
        return Total(float(fixed + unit * int(counts[chosen].sum())), float(shortfall))

    def _form(self, run: Run, exact: bool) -> Form:
        from . import solvers

        return self._with_fixed(solvers.diagram(self._presolved, run, exact) if self._presolved else None)

    def _enumerated(self, run: Run, exact: bool) -> Form:
        from . import solvers

        return self._with_fixed(solvers.enumerated(self._presolved, run, exact) if self._presolved else None)

    def _diagram(self, groups: Ints, run: Run) -> Diagram:
        from ...engine.diagrams.grouping import with_all_agents
        from . import solvers

        agents, fixed = self._presolved.agents, set(self._fixed)
        inner = solvers.diagram(self._presolved, run, True, groups[agents]) if self._presolved else None
        amounts = [value * (agent in fixed) for agent, value in enumerate(self._values.exact)]
        return with_all_agents(inner, agents, amounts, groups)

    def _workload(self) -> Workload:
        """The patience is about what sampling takes at the default tolerance: a second, or ten with several budgets."""
        return Workload(
            enumeration=best_subset_work(len(self._presolved)),
            evaluation=python_evaluation_work(len(self)),
            patience=(1.5 if len(self._presolved.budgets) == 1 else 10) * SECOND,
            enumerate_first=len(self._presolved) <= FEW_AGENTS,
        )

    def _with_fixed(self, free: Form | None) -> Form:
        """The form of the whole game, given that of the presolved problem."""
        if free and len(self._presolved) == len(self):
            return free
        terms = [own_values(self._fixed, self._values.exact)]
        return Sum(len(self), [*terms, Term(self._presolved.agents, free)] if free else terms)

    def _oracles(self, index: Index, tolerance: float, run: Run) -> list[Oracle]:
        from . import solvers

        return solvers.oracles(self._presolved, index, tolerance, run)

    def _rounded(self, epsilon: Exact, index: Index, run: Run) -> Rounded:
        agents, data, errors = self._presolved.agents, self._data(), np.zeros(len(self))
        least, most = self._marginal_range()
        if self._presolved:
            values, *costs = ([column.exact[at] for at in agents] for column in (self._values, *self._costs.values()))
            allowed = epsilon * value_ceiling(values, costs, self._budgets)
            rounded, errors[agents] = round_values(self._presolved, allowed)
            for agent, value in zip(agents, rounded, strict=True):
                data["values"][agent] = value
            least[agents], most[agents] = self.values[agents] * share_bounds(self._presolved, index, run)
        return Rounded(KnapsackGame(**data), errors, least, most)

    def _data(self) -> dict[str, Any]:
        costs, budget = as_data(self._costs, self._budgets, "cost")
        return {"names": list(self._names), "costs": costs, "values": list(self._values.exact), "budget": budget}

    def _symmetry_classes(self) -> Ints:
        return classes_of(zip(self._values.exact, *(column.exact for column in self._costs.values()), strict=True))

    def _marginal_range(self) -> tuple[Floats, Floats]:
        least, most = np.zeros((2, len(self)))
        if self._fixed:
            least[self._fixed] = most[self._fixed] = self.values[self._fixed]
        most[self._presolved.agents] = self.values[self._presolved.agents]
        return least, most

    def _limits(self) -> dict[str, Any]:
        return {"budget": as_data(self._costs, list(map(float, self._budgets)), "cost")[1]}

    def _columns(self) -> dict[str, Floats]:
        return {
            **{"cost: value" if label == "value" else label: column.floats for label, column in self._costs.items()},
            "value": self.values,
        }
