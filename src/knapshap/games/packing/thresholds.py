"""What it takes for one agent to be in a best selection of all agents, with everything else as it is."""

import math
from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

from ...engine.arrays import Exact
from ...engine.runtime.run import Run
from ...engine.scaled import Scaled
from ...errors import TooBigError
from ..base import BaseGame
from ..description import Thresholds
from ..knapsack.game import OneBudgetGame
from ..rules.constraints import Constraints, Floor, Limit
from .splitting import KnownParts, split


class Best(NamedTuple):
    value: Exact
    chosen: set[int]


class Alternatives:
    """Best selections that must have, or must not have, one agent. Each search may take `effort`.

    A search that does not prove its optimum within that raises `TooBigError`.
    """

    def __init__(self, constraints: Constraints, values: Sequence[Exact], effort: float, run: Run) -> None:
        self._constraints, self._values, self._effort, self._run = constraints, values, effort, run
        self._known: KnownParts = {}
        self._certain = constraints.with_prerequisites(constraints.mandatory)

    def __call__(self, agent: int, chosen: set[int]) -> Thresholds:
        """The agent is in a best selection if the best one with it matches the best one without it.

        `chosen` is a best selection, and so one of those two. The other may not exist, if the rules settle the matter.
        """
        limits, current = self._constraints.limits, Best(sum(self._values[each] for each in chosen), chosen)
        inside = current if agent in chosen else self._best([agent], set(), limits)
        outside = self._best([], {agent}, limits) if agent in chosen else current
        labels = dict.fromkeys(limit.cost for limit in limits if limit.cost is not None)
        costs = {label: self._highest_cost(agent, label, outside) for label in labels}
        if inside is None or outside is None:
            return Thresholds(None, costs, set(), outside is None and agent not in self._certain)
        return Thresholds(outside.value - inside.value + self._values[agent], costs, outside.chosen - inside.chosen)

    def _highest_cost(self, agent: int, label: str, rival: Best | None) -> Exact | None:
        """The most that the agent may cost under this label, if a selection with it is still to match `rival`.

        The search is a bisection. A selection that succeeds shows how much room it leaves, and the cost jumps by that.
        """
        constraints, limits = self._constraints, self._constraints.limits
        charged = [limit for limit in limits if limit.cost == label and agent in limit.amounts]
        has_rules = constraints.needs or constraints.conflicts or constraints.mandatory or constraints.floors
        if rival and len(limits) == 1 and not has_rules:
            return self._room_beside(agent, limits[0], rival.value - self._values[agent])

        certain = self._certain
        ceiling = min(  # Mandatory agents must fit without the help of negative costs.
            limit.bound + (-limit.load(certain - {agent}) if agent in certain else limit.relief) for limit in charged
        )

        def reached(cost: Exact) -> Exact | None:
            """The highest cost that the best selection at this cost allows, if it matches the rival."""
            changed = {id(each): replace(each, amounts=each.amounts | {agent: cost}) for each in charged}
            priced = [changed.get(id(each), each) for each in limits]
            if (best := self._best([agent], set(), priced)) is None or (rival and best.value < rival.value):
                return None
            return min(ceiling, *(_room(limit, best.chosen - {agent}) for limit in charged))

        unit = Scaled.of([amount for limit in charged for amount in (limit.bound, *limit.amounts.values())]).unit
        # Among costs that may be negative, the lowest worth trying is one that pays for all the others.
        lowest = -max((limit.load(limit.amounts) + limit.relief for limit in charged if limit.relief), default=0)
        low, high, is_next = reached(lowest), ceiling, False
        while low is not None and low < high:
            # Every other try is just above the best so far, which ends the search at once if that is the answer.
            cost = low + unit * (1 if is_next else math.ceil(Fraction(high - low, 2 * unit)))
            found, is_next = reached(cost), not is_next
            low, high = (low, cost - unit) if found is None else (found, high)
        return low

    def _room_beside(self, agent: int, budget: Limit, target: Exact) -> Exact | None:
        """The room left by the cheapest selection of others that is worth the target, if one fits the only limit.

        Leaving out the dearest agents whose values can be spared is a knapsack problem too.
        """
        others = [other for other, value in enumerate(self._values) if value > 0 and other != agent]
        values, costs = [self._values[other] for other in others], [budget.amounts[other] for other in others]
        if (spare := sum(values) - target) < 0:
            return None
        left_out = self._selection(OneBudgetGame(others, values, costs, spare))
        room = budget.bound - sum(costs) + sum(costs[at] for at in left_out)
        return room if room >= 0 else None

    def _best(self, inside: list[int], outside: set[int], limits: list[Limit]) -> Best | None:
        """Take the agents that must be selected out of the constraints, and solve what is left.

        An agent that may need others' negative costs cannot be taken out so, and is asked for by a minimum instead.
        """
        whole, is_helped = self._constraints, any(limit.relief for limit in limits)
        forced = whole.with_prerequisites([*(() if is_helped else inside), *whole.mandatory])
        banned = outside.union(*(whole.conflicts.get(agent, ()) for agent in forced))
        left = [replace(limit, bound=_room(limit, forced)) for limit in limits]
        floors = [*whole.floors, Floor(frozenset(inside), len(inside), "the agents that are asked for")]
        if banned & forced or any(limit.load(forced) > limit.bound for limit in limits):
            return None
        # Forced agents are banned from the rest too, and then no other agent needs to wait for them.
        left.append(Limit(dict.fromkeys(banned | forced, 1), 0, "the agents that are settled"))
        needs = {agent: needed - forced for agent, needed in whole.needs.items() if needed - forced}
        unmet = [floor._replace(least=floor.missing(forced)) for floor in floors if floor.missing(forced)]
        rest = split(Constraints(whole.names, left, whole.conflicts, needs, floors=unmet), self._values, self._known)
        chosen = forced.union(self._selection(rest))
        if any(floor.missing(chosen) for floor in floors):
            return None
        return Best(sum(self._values[agent] for agent in chosen), chosen)

    def _selection(self, game: BaseGame) -> list[int]:
        self._run.check()
        if game._total(self._run, self._effort).error:
            raise TooBigError("a best selection is too hard to find")
        return list(game._selection(self._run, self._effort).tolist())


def _room(limit: Limit, chosen: set[int]) -> Exact:
    return limit.bound - sum(limit.amounts.get(agent, 0) for agent in chosen)
