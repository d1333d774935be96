"""What it takes for one agent to be in the greedy selection of all agents, with everything else as it is.

A higher value or a lower cost never gets an agent dropped. Its selection can change only where it passes another agent
in the queue, where one more agent fits beside it, or where the queue's value passes that of the best single agent. So
a bisection over those points finds the threshold. At the threshold itself, the rule for ties decides.
"""

from bisect import bisect_left
from collections.abc import Callable, Iterable
from fractions import Fraction
from itertools import accumulate, pairwise

from ...engine.arrays import Exact
from ...engine.runtime.run import Run
from ..description import Thresholds
from .selecting import queue_of, select


def greedy_thresholds(
    costs: list[Exact], values: list[Exact], budget: Exact, run: Run, agent: int, chosen: set[int]
) -> Thresholds:
    """`chosen` is the heuristic's selection from all agents."""
    cost, value = costs[agent], values[agent]
    queue = [each for each in queue_of(costs, values, budget) if each != agent]
    densities = [Fraction(values[other], costs[other]) for other in queue]
    spent, totals = ([0, *accumulate(column[other] for other in queue)] for column in (costs, values))
    single = max((values[other] for other in queue), default=0)

    def selection(cost: Exact, value: Exact) -> set[int]:
        run.check()
        changed = [*costs[:agent], cost, *costs[agent + 1 :]], [*values[:agent], value, *values[agent + 1 :]]
        return set(select(range(len(costs)), queue_of(*changed, budget), *changed, budget))

    points = [*(cost * density for density in densities), *totals, *(single - total for total in totals)]
    entry = _first(points, lambda value: agent in selection(cost, value))
    points = [*(value / density for density in densities), *(budget - used for used in spent)]
    drop = _first(points, lambda cost: agent not in selection(cost, value)) if value else None
    inside = selection(cost, entry[1]) if entry and agent not in chosen else chosen
    rivals = (selection(cost, 0) if agent in chosen else chosen) - inside
    return Thresholds(entry[0] if entry else None, {"cost": drop[0] if drop else None}, rivals)


def _first(points: Iterable[Exact], holds: Callable[[Exact], bool]) -> tuple[Exact, Exact] | None:
    """The least point from 0 on just above which a condition holds, and a number there. None if it never holds.

    The condition changes only at the points, and once it holds it goes on holding.
    """
    rising = sorted({0, *(point for point in points if point > 0)})
    above = [Fraction(low + high, 2) for low, high in pairwise([*rising, 2 * rising[-1] + 2])]
    at = bisect_left(above, True, key=holds)
    return (rising[at], above[at]) if at < len(rising) else None
