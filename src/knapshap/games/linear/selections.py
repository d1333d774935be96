"""The linear models of a best selection: under budgets and rules, and of sets that cover items."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from ...engine.arrays import Exact
from ...engine.scaled import Scaled
from ..rules.constraints import Constraints
from .model import Inequalities, Linear

_LARGEST_AMOUNT = 2**22
"""Amounts are whole numbers up to this, so that one unit of them is well above a solver's tolerance."""


def selection_model(constraints: Constraints, values: Sequence[Exact]) -> Linear:
    """Variable i says whether agent i is selected. In the inequalities, its presence stands at n + i."""
    count, rows, barred = len(values), Inequalities(), constraints.unselectable
    wanted = (agent for agent, value in enumerate(values) if value > 0 or agent in constraints.mandatory)
    useful = constraints.with_prerequisites(agent for agent in wanted if agent not in barred)
    # Any other agent can only be worth selecting for the room that a negative amount makes.
    givers = (agent for limit in constraints.limits for agent, amount in limit.amounts.items() if amount < 0)
    useful |= constraints.with_prerequisites(givers)
    for limit in constraints.limits:
        amounts = {agent: amount for agent, amount in limit.amounts.items() if amount and agent in useful}
        if sum(max(amount, 0) for amount in amounts.values()) > limit.bound:
            *whole, bound = _coarsened([*amounts.values(), limit.bound])
            rows.add(dict(zip(amounts, whole, strict=True)), most=bound)
    for agent in sorted(useful):
        rows.add({agent: 1, count + agent: -1}, most=0)
        for rival in sorted(constraints.conflicts.get(agent, ())):
            if rival < agent:
                rows.add({agent: 1, rival: 1}, most=1)
        for needed in sorted(constraints.needs.get(agent, set()) - {agent}):
            rows.add({agent: 1, needed: -1}, most=0)
    for agent in sorted(constraints.mandatory):  # It must be selected if it is present with all that it requires.
        closure = sorted(constraints.with_prerequisites([agent]))
        rows.add({count + member: 1 for member in closure} | {agent: -1}, most=len(closure) - 1)
    columns, (bounds, matrix) = np.zeros((2, count)), rows.arrays(2 * count)
    columns[1, list(useful)] = 1
    gains = np.array(values, float) * columns[1]
    return Linear(1, gains, 0.0, columns, bounds, matrix[:, :count], matrix[:, count:], np.ones(count, bool))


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
