"""The knapsack budgeted game."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Mapping
from typing import Any, TypeGuard

import numpy as np

from ...engine.arrays import Exact, Floats
from ...engine.indices import Index
from ...engine.runtime.run import Run
from ...errors import AgentError, InputError
from ...inputs.criteria import as_data, as_limits, as_matrix, read_criteria
from ...inputs.names import agent_names
from ...inputs.numbers import Number, Numbers, as_sequence, non_negative, shown
from ..base import BaseGame
from ..description import Description, Rounded, Variable
from ..knapsack.game import OneBudgetGame
from ..knapsack.presolve import presolve
from ..knapsack.rounding import round_values, share_bounds, value_ceiling
from ..rules.constraints import Limit, amount_text
from ..rules.resolving import checked_rules
from ..rules.statements import Cap, Rule
from .base import Ruled


class KnapsackGame(Ruled):
    """The game in which a coalition is worth the best selection of its members that fits the budget.

    ::

        v(S) = max { Σ value(i) over T : T ⊆ S, and Σ cost(i) over T ≤ budget }

    With several budgets, a selection must fit each of them.

    Parameters
    ----------
    costs : iterable of numbers, or dict or data frame of columns, or matrix
        Each agent's cost. For several budgets, give a column for each budget's label, or a row for each agent. Only
        then may a cost be negative, as when a project brings in cash in its second year.
    values : iterable of numbers
        Each agent's value. An agent whose value is not positive is selected only if a rule calls for it, or
        if its negative cost makes room for others.
    budget : number, or dict or list of numbers
        The most that a selection may cost. For several budgets, give one for each label or column of `costs`.
    names : iterable of hashable, optional
        The agents' names. By default agents go by their positions, from 0. A repeated name is numbered.
    rules : iterable of Cap, Minimum, Slots, SubBudget, Requires, Conflict or Mandatory, optional
        Further rules that a selection must keep. They combine freely.

    References
    ----------
    Bhagat, Kim, Muthukrishnan and Weinsberg, The Shapley Value in Knapsack Budgeted Games, arXiv:1409.5200, Section 3.

    Examples
    --------
    >>> import knapshap as ks
    >>> game = ks.KnapsackGame(costs=[3, 4, 5], values=[4, 5, 7], budget=8, names=["Ana", "Bo", "Cy"])
    >>> game.value(["Ana", "Bo"]), game.best_selection()
    (9.0, ('Ana', 'Cy'))
    >>> costs = {"money": [3, 4, 5], "hours": [9, 1, 2]}
    >>> ks.KnapsackGame(costs=costs, values=[4, 5, 7], budget={"money": 8, "hours": 10}).best_selection()
    (0, 1)
    """

    def __init__(
        self,
        *,
        costs: Iterable[Number] | Iterable[Iterable[Number]] | Mapping[str, Iterable[Number]],
        values: Iterable[Number],
        budget: Number | Iterable[Number] | Mapping[str, Number],
        names: Iterable[Hashable] | None = None,
        rules: Iterable[Rule] | None = None,
    ) -> None:
        listed = as_sequence(values, "the values")
        self._names = agent_names(names, len(listed), values, costs)
        self._values = Numbers(listed, "value", self._names)
        self._costs, limits = read_criteria(costs, budget, "cost", "budget", self._names, signed=True)
        if len(limits) == 1:
            self._check_signs(*self._costs.values())
        self._budgets = [non_negative(limit, "the budget") for limit in limits]
        if rules := checked_rules(rules, self._names, values, costs):
            self._adopt(rules, self._costs)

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

    def _check_signs(self, costs: Numbers) -> None:
        for at in np.flatnonzero(np.signbit(costs.floats)).tolist():
            if costs.at(at) < 0:
                cause = f"the cost must not be negative, but is {costs.floats[at]:g}; that needs several budgets"
                raise AgentError(cause, at, self._names[at])

    def _own_limits(self) -> list[Limit]:
        limits = []
        for (label, column), budget in zip(self._costs.items(), self._budgets, strict=True):
            title = f"the budget of {amount_text(budget)}" + (f" for {shown(label)}" if len(self._costs) > 1 else "")
            limits.append(Limit(dict(enumerate(column.exact)), budget, title, cost=label))
        return limits

    def _plain(self) -> BaseGame | None:
        if self._rules or len(self._budgets) > 1:
            return None
        [costs] = self._costs.values()
        return OneBudgetGame(range(len(self)), costs.exact, self._values.exact, self._budgets[0])

    def _rounded(self, epsilon: Exact, index: Index, run: Run) -> Rounded[BaseGame]:
        if self._rules:
            raise InputError("the rounding method's bounds do not hold under rules; use the auto or sampling method")
        if any(limit.relief for limit in self._own_limits()):
            raise InputError("the rounding method needs costs that are not negative; use the auto or sampling method")
        fixed, presolved = presolve([each.exact for each in self._costs.values()], self._budgets, self._values.exact)
        agents, data, (errors, least, most) = presolved.agents, self._data(), np.zeros((3, len(self)))
        least[fixed] = most[fixed] = self.values[fixed]
        if presolved:
            values, *costs = ([column.exact[at] for at in agents] for column in (self._values, *self._costs.values()))
            allowed = epsilon * value_ceiling(values, costs, self._budgets)
            rounded, errors[agents] = round_values(presolved, allowed)
            for agent, value in zip(agents, rounded, strict=True):
                data["values"][agent] = value
            least[agents], most[agents] = self.values[agents] * share_bounds(presolved, index, run)
        return Rounded(KnapsackGame(**data), errors, least, most)

    def _data(self) -> dict[str, Any]:
        costs, budget = as_data(self._costs, self._budgets, "cost")
        own = {"names": list(self._names), "costs": costs, "values": list(self._values.exact), "budget": budget}
        return own | super()._data()

    def _describe(self) -> Description[BaseGame]:
        """A cap on all agents can vary too, as k."""
        budget = as_data(self._costs, list(map(float, self._budgets)), "cost")[1]
        costs = {"cost: value" if label == "value" else label: column.floats for label, column in self._costs.items()}
        own = self._with_rules({"budget": budget}, costs, rounded=self._rounded)
        caps = [limit for rule in self._rules if _is_k(rule) for limit in rule._limits.values()]
        return own._replace(limits={"k": Variable(float(min(caps)), self._with_k), **own.limits}) if caps else own

    def _with_k(self, k: Any) -> BaseGame:
        data = self._data()
        data["rules"] = [Cap(k), *(rule for rule in self._rules if not _is_k(rule))]
        return type(self)(**data)


class TopKWithCosts(KnapsackGame):
    """A top-k game whose agents have costs, for sub-budgets. Its budget only stands in for none, so it cannot vary."""

    def _describe(self) -> Description[BaseGame]:
        own = super()._describe()
        return own._replace(limits={"k": own.limits["k"]})


def _is_k(rule: Rule) -> TypeGuard[Cap]:
    return isinstance(rule, Cap) and rule._labels is None
