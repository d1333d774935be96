"""Presolves constraints, and splits them into independent games that each go to the solver that suits them."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from fractions import Fraction

import numpy as np

from ...engine.arrays import Exact
from ...engine.scaled import Scaled
from ...engine.workload import Workload
from ...inputs.numbers import Numbers
from ..base import BaseGame
from ..best_few import BestFewGame
from ..knapsack.game import OneBudgetGame
from ..knapsack.presolve import whole_costs
from ..rules.constraints import Constraints, Limit
from ..sums import Combination
from .game import PackingGame
from .program import BinaryProgram, Row
from .structure import components

KnownParts = dict[tuple[object, ...], BaseGame]
"""The games of independent parts, by their agents and constraints."""


class _Parts(Combination):
    """A sum of selecting games that have no agent in common."""

    def _workload(self) -> Workload:
        exact_allowance = max((game._workload().exact_allowance for _, game in self._terms), default=0)
        return super()._workload()._replace(exact_allowance=exact_allowance, enumerate_first=False)


def split(constraints: Constraints, values: Sequence[Exact], known: KnownParts | None = None) -> BaseGame:
    """The game under these constraints, as a sum of the games of agents that no binding constraint joins.

    `known` has parts from earlier calls with the same values and mandatory agents. One that occurs again is reused,
    with whatever it has solved. Afterwards it holds this call's parts.
    """
    wanted = (agent for agent, value in enumerate(values) if value > 0 or agent in constraints.mandatory)
    useful = constraints.with_prerequisites(agent for agent in wanted if agent not in constraints.unselectable)
    limits = []
    for limit in constraints.limits:
        amounts = {agent: amount for agent, amount in limit.amounts.items() if amount and agent in useful}
        limits.append(replace(limit, amounts=amounts))
    limits = _binding(limits) + list(_cliques(constraints.conflicts, useful))
    by_depth = sorted(useful & constraints.needs.keys(), key=lambda agent: (len(constraints.closures[agent]), agent))
    needs = [(agent, needed) for agent in by_depth for needed in sorted(constraints.needs[agent])]
    labels = components(len(values), [*(limit.amounts for limit in limits), *needs]).tolist()

    groups: dict[int, tuple[list[int], list[Limit], list[tuple[int, int]]]] = {}
    for agent in sorted(useful):
        groups.setdefault(labels[agent], ([], [], []))[0].append(agent)
    for limit in limits:
        groups[labels[next(iter(limit.amounts))]][1].append(limit)
    for pair in needs:
        groups[labels[pair[0]]][2].append(pair)
    # An agent that no constraint binds is always selected, and with a positive value that needs no rule.
    lone = {agents[0] for agents, *_ in groups.values() if len(agents) == 1 and values[agents[0]] > 0}
    joined = [group for group in groups.values() if group[0][0] not in lone]
    if known is None or len(joined) < 2:
        parts = [_part(*group, values, constraints.mandatory) for group in joined]
    else:
        earlier = known.copy()
        known.clear()
        for agents, own, pairs in joined:
            key = (*agents, *((each.bound, *each.amounts.items()) for each in own), tuple(pairs))
            known[key] = earlier.get(key) or _part(agents, own, pairs, values, constraints.mandatory)
        parts = list(known.values())
    if lone:
        parts.append(OneBudgetGame(sorted(lone), [0] * len(lone), [values[agent] for agent in sorted(lone)], 0))
    if len(parts) == 1 and len(parts[0]) == len(values):
        return parts[0]
    return _Parts([(1, part) for part in parts], range(len(values)))


def _part(
    agents: list[int], limits: list[Limit], needs: list[tuple[int, int]], values: Sequence[Exact], mandatory: set[int]
) -> BaseGame:
    """The game of these agents, who are named by their positions in the whole."""
    local, own = {agent: at for at, agent in enumerate(agents)}, [values[agent] for agent in agents]
    rows = []
    for limit in limits:
        amounts, bound = whole_costs([*limit.amounts.values()], limit.bound)
        rows.append(Row(np.array([local[agent] for agent in limit.amounts]), amounts, bound))
    forced = np.array([local[agent] for agent in agents if agent in mandatory], np.int64)
    if len(rows) == 1 and not needs and not len(forced):
        if (rows[0].amounts == 1).all():
            return BestFewGame(agents, Numbers(own, "value", agents), rows[0].bound)
        return OneBudgetGame(agents, [limits[0].amounts[agent] for agent in agents], own, limits[0].bound)
    pairs = np.array([[local[agent], local[needed]] for agent, needed in needs], np.int64).reshape(-1, 2)
    return PackingGame(agents, BinaryProgram(Scaled.of(own), rows, pairs, forced))


def _binding(limits: list[Limit]) -> list[Limit]:
    """The limits that some selection within the others could break, as far as one other rule at a time shows that.

    Sub-budgets that add up to the budget, for example, make the budget redundant.
    """
    families: dict[int, list[Limit]] = {}
    for number, limit in enumerate(limits):
        if sum(limit.amounts.values()) > limit.bound:
            families.setdefault(limit.family if limit.family >= 0 else -1 - number, []).append(limit)
    for key, family in families.items():
        other_families = (other for other in families.values() if other is not family)
        others = [{agent: limit for limit in other for agent in limit.amounts} for other in other_families]
        families[key] = [limit for limit in family if all(_most_used(limit, each) > limit.bound for each in others)]
    return [limit for family in families.values() for limit in family]


def _most_used(limit: Limit, others: dict[int, Limit]) -> Exact:
    """An upper bound on the use of a limit, if each agent must keep the other limit that `others` gives it."""
    most: Exact = 0
    groups: dict[int, tuple[Exact, list[tuple[Exact, Exact]]]] = {}
    for agent, amount in limit.amounts.items():
        if (other := others.get(agent)) is None:
            most += amount
        else:
            groups.setdefault(id(other), (other.bound, []))[1].append((amount, other.amounts[agent]))
    return most + sum(_fractional_bound(pairs, bound) for bound, pairs in groups.values())


def _fractional_bound(pairs: list[tuple[Exact, Exact]], bound: Exact) -> Exact:
    """The most gain within the bound, given each agent's gain and use.

    Floats only find the price of the bound. Any price gives a true upper bound, which is worked out exactly.
    """
    room = bound
    for price, per in sorted(pairs, key=lambda pair: -float(pair[0]) / (float(pair[1]) or 1e-300)):
        if (room := room - per) < 0:
            return Fraction(price * bound + sum(max(gain * per - price * use, 0) for gain, use in pairs), per)
    return sum(gain for gain, _ in pairs)


def _cliques(conflicts: dict[int, set[int]], useful: set[int]) -> Iterator[Limit]:
    """Limits of 1 on groups of agents that all conflict, which cover every conflict and bound tighter than pairs."""
    uncovered = {agent: rivals & useful for agent, rivals in conflicts.items() if agent in useful}
    for agent, rivals in sorted(uncovered.items()):
        while rivals:
            clique = [agent, min(rivals)]
            common = conflicts[agent] & conflicts[clique[1]] & useful
            while common:
                clique.append(min(common))
                common &= conflicts[clique[-1]]
            for member in clique:
                uncovered[member].difference_update(clique)
            yield Limit(dict.fromkeys(sorted(clique), 1), 1, "a conflict")
