"""A user's own budgeted game."""

from __future__ import annotations

import math
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from functools import partial
from itertools import accumulate
from typing import Any

import numpy as np

from ...engine.arrays import Exact, Flags, Floats, Ints
from ...engine.enumeration.tally import check_size, enumeration_work, tally
from ...engine.forms import Form
from ...engine.runtime.run import Run
from ...engine.scaled import Scaled
from ...engine.workload import Workload
from ...errors import InputError, TooBigError
from ...inputs.names import listed_agents
from ...inputs.numbers import Number, Numbers, exact_number, non_negative, shown, whole_number
from ..base import BaseGame
from ..description import BEST_SELECTION, Description, Variable
from ..game import SelectingGame

_MOST_SELECTIONS = 2**22
"""Even a trivial function takes about half a minute to value this many selections."""

_SELECTION_BYTES = 300
"""CPython's memory for a selection's tuple, its value and their places in two lists."""


class BudgetedGame(SelectingGame):
    """A budgeted game with your own value of a selection.

    ::

        v(S) = max { value(T) : T ⊆ S, |T| ≤ k, and Σ cost(i) over T ≤ budget }

    Parameters
    ----------
    agents : int or iterable of hashable
        The agents' names, which must differ, or how many agents there are.
    value : callable
        It gets a frozenset of names and returns a number, or None to rule that selection out. It is called once for
        each selection within the budget. The empty selection is always allowed.
    k : int, optional
        The most members in a selection.
    costs : iterable of numbers, optional
        Each agent's cost, which is not negative.
    budget : number, optional
        The most that a selection may cost. It goes with `costs`.

    References
    ----------
    Bhagat, Kim, Muthukrishnan and Weinsberg, The Shapley Value in Knapsack Budgeted Games, arXiv:1409.5200.

    Examples
    --------
    >>> import knapshap as ks
    >>> pairs = ks.BudgetedGame(agents=[2, 3, 5], value=lambda chosen: sum(chosen) if sum(chosen) % 2 else None, k=2)
    >>> pairs.value([2, 3, 5])
    7.0
    """

    _uncountable = "one v(S) calls its function for every selection within the budget; give v(S) as a FunctionGame"

    def __init__(
        self,
        *,
        agents: int | Iterable[Hashable],
        value: Callable[[frozenset[Any]], Number | None],
        k: int | None = None,
        costs: Iterable[Number] | None = None,
        budget: Number | None = None,
    ) -> None:
        self._names = listed_agents(agents, costs)
        if not callable(value):
            raise InputError(f"value must be a function of the selection, not {shown(value)}")
        if (costs is None) != (budget is None):
            raise InputError("costs and budget go together")
        self._function, self._k = value, len(self) if k is None else whole_number(k, "k")
        self._costs = Numbers([0] * len(self) if costs is None else costs, "cost", self._names, signed=False).exact
        self._budget = non_negative(budget or 0, "the budget")
        self._ranked: list[tuple[Exact, tuple[int, ...]]] | None = None

    def _within_budget(self, members: Sequence[int], run: Run) -> Iterator[tuple[int, ...]]:
        pending: list[tuple[tuple[int, ...], int, Exact]] = [((), 0, self._budget)]
        while pending:
            run.check()
            chosen, first, room = pending.pop()
            yield chosen
            for at in range(first, len(members) if len(chosen) < self._k else 0):
                if self._costs[members[at]] <= room:
                    pending.append(((*chosen, members[at]), at + 1, room - self._costs[members[at]]))

    def _own_value(self, chosen: tuple[int, ...]) -> Exact | None:
        """The empty selection is always allowed, and worth 0 unless `value` says otherwise."""
        names = frozenset([self._names[agent] for agent in chosen])
        value = self._function(names)
        return (None if chosen else 0) if value is None else exact_number(value, f"the value of {shown(set(names))}")

    def _ranking(self, run: Run) -> list[tuple[Exact, tuple[int, ...]]]:
        """The selections by falling value, down to the empty one. They are kept, since the function can be dear."""
        if self._ranked is None:
            always_fit = sum(total <= self._budget for total in accumulate(sorted(self._costs, reverse=True)))
            if sum(math.comb(len(self), size) for size in range(min(self._k, always_fit, 64) + 1)) > _MOST_SELECTIONS:
                raise TooBigError(f"its budget allows over {_MOST_SELECTIONS:,} selections, and each must be valued")
            listed = []
            for chosen in self._within_budget(range(len(self)), run):
                listed.append(chosen)
                if len(listed) > _MOST_SELECTIONS or not run.fits(_SELECTION_BYTES * len(listed)):
                    raise TooBigError(f"its budget allows over {len(listed) - 1:,} selections, and each must be valued")
            found: list[tuple[Exact, tuple[int, ...]]] = []
            for done, chosen in enumerate(listed):
                run.check()
                run.report("valuing selections", done / len(listed))
                if (value := self._own_value(chosen)) is not None and (not found or value > found[0][0]):
                    found.append((value, chosen))
            self._ranked = sorted(found, key=lambda selection: (-selection[0], len(selection[1])))
        return self._ranked

    def _selection(self, run: Run, effort: float = math.inf) -> Ints:
        return np.array(self._ranking(run)[0][1], dtype=np.int64)

    def _value(self, members: Sequence[int], run: Run) -> Exact:
        if self._ranked is None and len(members) < len(self):
            return max(value for value in map(self._own_value, self._within_budget(members, run)) if value is not None)
        present = set(members)
        return next(value for value, chosen in self._ranking(run) if present.issuperset(chosen))

    def _evaluate(self, coalitions: Flags, run: Run) -> Floats:
        """Go down the ranking, a slice at a time, until every coalition holds a selection."""
        ranked, values, open_rows = self._ranking(run), np.zeros(len(coalitions)), np.arange(len(coalitions))
        if not hasattr(self, "_members"):
            longest = max(len(chosen) for _, chosen in ranked)
            self._members = np.array([chosen + (-1,) * (longest - len(chosen)) for _, chosen in ranked], dtype=np.int64)
            self._floats = np.array([float(value) for value, _ in ranked])
        present, first = np.vstack([coalitions.T, np.ones(len(coalitions), dtype=bool)]), 0
        while len(open_rows):
            run.check()
            step = max(16, min(first, 2**20 // len(open_rows)))
            holds = present[:, open_rows][self._members[first : first + step]].all(axis=1)
            done = holds.any(axis=0)
            values[open_rows[done]] = self._floats[first + holds.argmax(axis=0)[done]]
            open_rows, first = open_rows[~done], first + step
        return values

    def _form(self, run: Run, exact: bool) -> Form:
        from ...engine.enumeration.best_subset import BLOCK_BITS, best_subset_slabs, sparse_block

        check_size(len(self), self._workload().enumeration, run)
        ranked = self._ranking(run)
        scaled = Scaled.of([value - ranked[-1][0] for value, _ in ranked])
        counts, unit, rounding = scaled if exact else scaled.in_int64(1)
        masks = np.array([sum(1 << agent for agent in chosen) for _, chosen in ranked])
        order = np.argsort(masks)
        masks, counts, size = masks[order], counts[order], 2 ** min(len(self), BLOCK_BITS)

        def block_values(high: int) -> Ints | None:
            first, end = np.searchsorted(masks, [high * size, (high + 1) * size])
            return sparse_block(size, masks[first:end] % size, counts[first:end]) if first < end else None

        return tally(len(self), best_subset_slabs(len(self), block_values, int(counts.max()), run), unit, run, rounding)

    _enumerated = _form

    def _workload(self) -> Workload:
        """A coalition's value is found by going down the ranking, at about a nanosecond a selection."""
        return Workload(enumeration_work(len(self), 6), evaluation=1000 + 20 * len(self) + len(self._ranked or ()))

    def _describe(self) -> Description[BaseGame]:
        amounts = ({"budget": self._budget} if any(self._costs) else {}) | {"k": self._k}
        limits = {key: Variable(float(each), partial(self._with_limit, key, key)) for key, each in amounts.items()}
        return Description(BEST_SELECTION, None, {"k": self._k} if self._k < len(self) else {}, {}, limits, True)

    def _with_limit(self, key: str, label: str, amount: Any) -> BaseGame:
        limits: dict[str, Any] = {"k": self._k, "budget": self._budget} | {key: amount}
        return BudgetedGame(agents=self._names, value=self._function, costs=self._costs, **limits)
