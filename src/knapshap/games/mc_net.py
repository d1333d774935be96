"""Corollary 2: marginal-contribution nets."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from ..engine.arrays import Exact, Flags, Floats, Ints
from ..engine.forms import Form
from ..engine.pivots import Pivots
from ..engine.runtime.run import Run
from ..engine.workload import Workload
from ..errors import InputError
from ..inputs.names import listed_agents, positions_of
from ..inputs.numbers import Number, as_list, exact_number, shown
from .game import Game
from .voting.game import WeightedVotingGame


class _Rule(NamedTuple):
    present: list[int]
    absent: list[int]
    value: Exact


class MCNetGame(Game):
    """A marginal-contribution net: a game given by rules, each of which pays the coalitions that satisfy it.

    ::

        v(S) = Σ value(r),  over the rules r with present(r) ⊆ S and no agent of absent(r) in S

    A rule with no present agents holds for the empty coalition too, so v(∅) need not be 0.

    Parameters
    ----------
    agents : int or iterable of hashable
        The agents' names, which must differ, or how many agents there are.
    rules : iterable of dict
        Each has a ``value``, and may have lists of names under ``present`` and ``absent``.

    References
    ----------
    Ieong and Shoham, Marginal Contribution Nets, EC 2005.

    Examples
    --------
    >>> import knapshap as ks
    >>> ks.MCNetGame(agents=["a", "b"], rules=[{"present": ["a"], "absent": ["b"], "value": 5}]).value(["a"])
    5.0
    """

    def __init__(
        self, *, agents: int | Iterable[Hashable], rules: Iterable[Mapping[str, Number | Iterable[Hashable]]]
    ) -> None:
        self._names = listed_agents(agents)
        self._rules = []
        for number, rule in enumerate(as_list(rules, "the rules"), 1):
            try:
                if not isinstance(rule, Mapping) or "value" not in rule or rule.keys() - set(_Rule._fields):
                    raise InputError(f"a rule has the keys present, absent and value, unlike {shown(rule)}")
                present, absent = (positions_of(rule.get(key, ()), self._positions) for key in ("present", "absent"))
                self._rules.append(_Rule(present, absent, exact_number(rule["value"], "the value")))
            except InputError as error:
                raise InputError(f"rule {number}: {error}") from None

    def _value(self, members: Sequence[int], run: Run) -> Exact:
        held = set(members)
        satisfied = (rule for rule in self._rules if held.issuperset(rule.present) and held.isdisjoint(rule.absent))
        return sum(rule.value for rule in satisfied)

    def _form(self, run: Run, exact: bool) -> Form:
        """An agent turns a rule on, or off, exactly when the rule's other agents are as it asks."""
        who: list[int] = []
        shape: list[int] = []
        amounts: list[Exact] = []
        shapes: dict[tuple[int, int, int], int] = {}
        for present, absent, value in self._rules:
            run.check()
            others = (len(present) - 1, len(absent)), (len(present), len(absent) - 1)
            for agents, (ins, outs), amount in zip((present, absent), others, (value, -value), strict=True):
                if agents and set(present).isdisjoint(absent):
                    who += agents
                    shape += [shapes.setdefault((ins, outs, ins), len(shapes))] * len(agents)
                    amounts += [amount] * len(agents)
        entries = np.array([who, shape], dtype=np.int64)
        table = np.array(list(shapes), dtype=np.int64).reshape(-1, 3)
        return Pivots(len(self), entries[0], entries[1], table, np.array(amounts, dtype=float), lambda: amounts)

    def _summands(self, run: Run) -> Iterator[tuple[Exact, Game, Ints]]:
        """A rule holds if all of its present agents are there, unless one of its absent agents is there too."""
        for present, absent, value in self._rules:
            if present and set(present).isdisjoint(absent):
                yield value, WeightedVotingGame(weights=[1] * len(present), quota=len(present)), np.array(present)
            if absent and set(present).isdisjoint(absent):
                weights = [len(absent)] * len(present) + [1] * len(absent)
                spoilt = WeightedVotingGame(weights=weights, quota=len(absent) * len(present) + 1)
                yield -value, spoilt, np.array([*present, *absent])

    def _evaluate(self, coalitions: Flags, run: Run) -> Floats:
        values = np.zeros(len(coalitions))
        for present, absent, value in self._rules:
            run.check()
            values += float(value) * (coalitions[:, present].all(axis=1) & ~coalitions[:, absent].any(axis=1))
        return values

    def _workload(self) -> Workload:
        return super()._workload()._replace(evaluation=200 + 10 * len(self) + 100 * len(self._rules))

    def _marginal_range(self) -> tuple[Floats, Floats]:
        bounds = [0.0] * len(self), [0.0] * len(self)
        for present, absent, value in self._rules:
            for agents, change in ((present, float(value)), (absent, -float(value))):
                for agent in agents:
                    bounds[change > 0][agent] += change
        return np.array(bounds[0]), np.array(bounds[1])

    def _data(self) -> dict[str, Any]:
        rules = []
        for rule in self._rules:
            present, absent = ([self._names[at] for at in agents] for agents in (rule.present, rule.absent))
            rules.append({"present": present, "absent": absent, "value": rule.value})
        return {"agents": list(self._names), "rules": rules}
