"""The linear models of a best selection: under budgets and rules, and of sets that cover items."""

import heapq
from collections import defaultdict
from collections.abc import Iterator, Sequence

import numpy as np

from ...engine.arrays import Exact
from ...engine.scaled import Scaled
from ..linear import Inequalities, Linear
from .constraints import Constraints

_LARGEST_AMOUNT = 2**22
"""Amounts are whole numbers up to this, so that one unit of them is well above a solver's tolerance."""


def selection_model(constraints: Constraints, values: Sequence[Exact]) -> Linear:
    """The variables say which agents are selected, and then which minimums are met. The agents' presence follows.

    That a coalition comes as close to the minimums as it can is no linear constraint. The model only asks that a
    minimum be met, or else have all those of its members that are sure to fit. Any others make it allow too much.
    """
    count, rows, useful = len(values), Inequalities(), constraints.useful(values)
    width = count + len(constraints.floors)
    for limit in constraints.limits:
        amounts = {agent: amount for agent, amount in limit.amounts.items() if amount and agent in useful}
        if sum(max(amount, 0) for amount in amounts.values()) > limit.bound:
            *whole, bound = _coarsened([*amounts.values(), limit.bound])
            rows.add(dict(zip(amounts, whole, strict=True)), most=bound)
    for agent in sorted(useful):
        rows.add({agent: 1, width + agent: -1}, most=0)
        for rival in sorted(constraints.conflicts.get(agent, ())):
            if rival < agent:
                rows.add({agent: 1, rival: 1}, most=1)
        for needed in sorted(constraints.needs.get(agent, set()) - {agent}):
            rows.add({agent: 1, needed: -1}, most=0)
    for agent in sorted(constraints.mandatory):  # It must be selected if it is present with all that it requires.
        closure = sorted(constraints.with_prerequisites([agent]))
        rows.add({width + member: 1 for member in closure} | {agent: -1}, most=len(closure) - 1)
    for is_met, (floor, sure) in enumerate(zip(constraints.floors, _sure_to_fit(constraints), strict=True), count):
        rows.add(dict.fromkeys(sorted(floor.members), 1) | {is_met: -floor.least}, least=0)
        for agent in sure:
            rows.add({width + agent: 1, agent: -1, is_met: -1}, most=0)
    columns, (bounds, matrix) = np.zeros((2, width)), rows.arrays(width + count)
    columns[1, [*useful, *range(count, width)]] = 1
    gains = np.pad(np.array(values, float), (0, width - count)) * columns[1]
    return Linear(1, gains, 0.0, columns, bounds, matrix[:, :width], matrix[:, width:], np.ones(width, bool))


def _sure_to_fit(constraints: Constraints) -> Iterator[list[int]]:
    """For each minimum, members of which none is ever left out while that minimum is missed.

    Cut a selection down to its mandatory agents and those that the minimums count, with all that they require. It is
    then as close to the minimums as before. A member who fits beside any such core would bring it closer.
    """
    floors, certain = constraints.floors, constraints.with_prerequisites(constraints.mandatory)
    groups = [sorted(floor.members - constraints.unselectable.keys()) for floor in floors]
    rooms = []
    for limit in constraints.limits if floors else ():
        loads = ([limit.load(constraints.closures.get(agent, [agent])) for agent in group] for group in groups)
        heaviest = [heapq.nlargest(floor.least, own) for floor, own in zip(floors, loads, strict=True)]
        rooms.append((limit, limit.bound - limit.load(certain) - sum(map(sum, heaviest)), heaviest))
    for number, (floor, group) in enumerate(zip(floors, groups, strict=True)):
        others = (own for at, own in enumerate(groups) if at != number or floor.least > 1)
        core = constraints.with_prerequisites(certain.union(*others)) if constraints.conflicts else set()
        sure = [
            agent
            for agent in group
            if agent not in constraints.needs and not core & constraints.conflicts.get(agent, set())
        ]
        for limit, room, heaviest in rooms:  # The core has at least one agent less than this minimum wants.
            most = room + sum(heaviest[number][floor.least - 1 :])
            sure = [agent for agent in sure if limit.load([agent]) <= most]
        yield sure


def coverage_model(sets: Sequence[Sequence[int]], weights: Scaled, k: int) -> Linear:
    """The variables say which agents are selected, and then which items are covered. The agents' presence follows."""
    count, rows = len(sets), Inequalities()
    width, covering = count + len(weights.counts), defaultdict[int, list[int]](list)
    rows.add(dict.fromkeys(range(count), 1), most=min(k, count))
    for agent, items in enumerate(sets):
        rows.add({agent: 1, width + agent: -1}, most=0)
        for item in items:
            covering[count + item].append(agent)
    for item in range(count, width):
        rows.add({item: 1} | dict.fromkeys(covering[item], -1), most=0)
    gains = np.array([0] * count + [each * weights.unit for each in weights.counts.tolist()], float) * (k > 0)
    columns, (bounds, matrix) = np.tile([[0.0], [1.0]], width), rows.arrays(width + count)
    return Linear(1, gains, 0.0, columns, bounds, matrix[:, :width], matrix[:, width:], np.arange(width) < count)


def _coarsened(numbers: list[Exact]) -> list[int]:
    """A limit's amounts and then its bound as small whole numbers. Rounding all down keeps every selection that fit."""
    counts = Scaled.of(numbers).counts.tolist()
    divisor = max(map(abs, counts[:-1]), default=0) // _LARGEST_AMOUNT + 1
    return [count // divisor for count in counts]
