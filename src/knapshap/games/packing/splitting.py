"""Presolves constraints, and splits them into independent games that each go to the solver that suits them."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...engine.arrays import Exact
from ...engine.scaled import Scaled
from ...engine.workload import Workload
from ...inputs.numbers import Numbers
from ..base import BaseGame
from ..best_few import BestFewGame
from ..knapsack.game import OneBudgetGame
from ..rules.constraints import Constraints, Floor, Limit
from ..sums import Combination
from .game import PackingGame
from .program import BinaryProgram, Row, fractional_bound
from .structure import components

KnownParts = dict[tuple[object, ...], BaseGame]
"""The games of independent parts, by their agents and constraints."""


class _Group(NamedTuple):
    """Agents that constraints join, with those constraints."""

    agents: list[int]
    limits: list[Limit]
    floors: list[Floor]
    needs: list[tuple[int, int]]

    def key(self) -> tuple[object, ...]:
        limits = ((each.bound, *each.amounts.items()) for each in self.limits)
        return *self.agents, *limits, tuple(self.floors), tuple(self.needs)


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
    useful, limits = constraints.useful(values), []
    for limit in constraints.limits:
        amounts = {agent: amount for agent, amount in limit.amounts.items() if amount and agent in useful}
        limits.append(replace(limit, amounts=amounts))
    limits = _binding(limits) + list(_cliques(constraints.conflicts, useful))
    by_depth = sorted(useful & constraints.needs.keys(), key=lambda agent: (len(constraints.closures[agent]), agent))
    needs = [(agent, needed) for agent in by_depth for needed in sorted(constraints.needs[agent])]
    floors = [floor._replace(members=floor.members & useful) for floor in constraints.floors if floor.members & useful]
    links = [*(limit.amounts for limit in limits), *(floor.members for floor in floors), *needs]
    labels = components(len(values), links).tolist()

    groups: dict[int, _Group] = {}
    for agent in sorted(useful):
        groups.setdefault(labels[agent], _Group([], [], [], [])).agents.append(agent)
    for limit in limits:
        groups[labels[next(iter(limit.amounts))]].limits.append(limit)
    for floor in floors:
        groups[labels[min(floor.members)]].floors.append(floor)
    for pair in needs:
        groups[labels[pair[0]]].needs.append(pair)
    # An agent that no constraint binds is always selected, and with a positive value that needs no rule.
    lone = {agents[0] for agents, own, *_ in groups.values() if len(agents) == 1 and not own and values[agents[0]] > 0}
    joined = [group for group in groups.values() if group.agents[0] not in lone]
    if known is None or len(joined) < 2:
        parts = [_part(group, values, constraints.mandatory) for group in joined]
    else:
        earlier = known.copy()
        known.clear()
        for group in joined:
            key = group.key()
            known[key] = earlier.get(key) or _part(group, values, constraints.mandatory)
        parts = list(known.values())
    if lone:
        parts.append(OneBudgetGame(sorted(lone), [0] * len(lone), [values[agent] for agent in sorted(lone)], 0))
    if len(parts) == 1 and len(parts[0]) == len(values):
        return parts[0]
    return _Parts([(1, part) for part in parts], range(len(values)))


def _part(group: _Group, values: Sequence[Exact], mandatory: set[int]) -> BaseGame:
    """The game of these agents, who are named by their positions in the whole."""
    agents, limits, floors, needs = group
    local, own = {agent: at for at, agent in enumerate(agents)}, [values[agent] for agent in agents]
    rows = [_row(limit, local) for limit in limits]
    forced = np.array([local[agent] for agent in agents if agent in mandatory], np.int64)
    if len(rows) == 1 and not (needs or floors or len(forced) or limits[0].relief):
        if (rows[0].amounts == 1).all():
            return BestFewGame(agents, Numbers(own, "value", agents), rows[0].bound)
        return OneBudgetGame(agents, [limits[0].amounts[agent] for agent in agents], own, limits[0].bound)
    pairs = np.array([[local[agent], local[needed]] for agent, needed in needs], np.int64).reshape(-1, 2)
    members = [np.array([local[agent] for agent in sorted(floor.members)]) for floor in floors]
    minimums = [Row(at, np.ones_like(at), min(floor.least, len(at))) for at, floor in zip(members, floors, strict=True)]
    # Any other limit that binds a part of the agents would make this an intersection of matroids.
    partial = {each.family if each.is_of_slots else None for each in limits if len(each.amounts) < len(agents)}
    is_transversal = len(partial) == 1 and None not in partial
    return PackingGame(agents, BinaryProgram(Scaled.of(own), rows, pairs, forced, minimums, is_transversal))


def _row(limit: Limit, local: dict[int, int]) -> Row:
    """The limit in the largest unit that keeps its amounts whole."""
    counts, unit, _ = Scaled.of([*limit.amounts.values()])
    row = Row(np.array([local[agent] for agent in limit.amounts]), counts, limit.bound // unit)
    return row._replace(amounts=counts.astype(np.int64 if row.is_short() else object))


def _binding(limits: list[Limit]) -> list[Limit]:
    """The limits that some selection within the others could break, as far as one other rule at a time shows that.

    Sub-budgets that add up to the budget, for example, make the budget redundant.
    """
    families: dict[int, list[Limit]] = {}
    for number, limit in enumerate(limits):
        if sum(limit.amounts.values()) + limit.relief > limit.bound:
            families.setdefault(limit.family if limit.family >= 0 else -1 - number, []).append(limit)
    for key, family in families.items():
        other_families = (other for other in families.values() if other is not family)
        plain = ([limit for limit in other if not limit.relief] for other in other_families)
        others = [{agent: limit for limit in other for agent in limit.amounts} for other in plain]
        families[key] = [limit for limit in family if all(_most_used(limit, each) > limit.bound for each in others)]
    return [limit for family in families.values() for limit in family]


def _most_used(limit: Limit, others: dict[int, Limit]) -> Exact:
    """An upper bound on the use of a limit, if each agent must keep the other limit that `others` gives it."""
    most: Exact = 0
    groups: dict[int, tuple[Exact, list[tuple[Exact, Exact]]]] = {}
    for agent, amount in limit.amounts.items():
        if amount < 0 or (other := others.get(agent)) is None:
            most += max(amount, 0)
        else:
            groups.setdefault(id(other), (other.bound, []))[1].append((amount, other.amounts[agent]))
    return most + sum(fractional_bound(pairs, bound) for bound, pairs in groups.values())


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
