"""The paper's Algorithm 1 in exact numbers."""

from collections.abc import Iterable, Sequence
from fractions import Fraction

from ...engine.arrays import Exact


def queue_of(costs: Sequence[Exact], values: Sequence[Exact], budget: Exact) -> list[int]:
    """The agents that cost something and can matter, in the order in which they are taken."""
    queue = [agent for agent, cost in enumerate(costs) if 0 < cost <= budget and values[agent]]
    return sorted(queue, key=lambda agent: Fraction(costs[agent], values[agent]))


def select(
    members: Iterable[int], queue: Sequence[int], costs: Sequence[Exact], values: Sequence[Exact], budget: Exact
) -> list[int]:
    """The positions that are selected from these members. `queue` is that of all agents."""
    present = set(members)
    waiting, taken, room = [agent for agent in queue if agent in present], [], budget
    for agent in waiting:
        room -= costs[agent]
        if room < 0:
            break
        taken.append(agent)
    single = sorted(waiting, key=lambda agent: (-values[agent], agent))[:1]
    chosen = max(taken, single, key=lambda agents: sum(values[agent] for agent in agents))
    return chosen + [agent for agent in sorted(present) if values[agent] and not costs[agent]]
