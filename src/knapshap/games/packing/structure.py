"""Which agents the constraints join, and the orders in which few constraints are open at a time."""

from collections.abc import Iterable, Iterator
from itertools import chain, combinations

import numpy as np

from ...engine.arrays import Floats, Ints, relative
from .program import BinaryProgram

_LARGE, _CROWD = 8, 12
"""An agent is large if it takes over an eighth of a limit. Only the best 12 of those are paired with each other."""

_LONGEST, _MOST = 6, 1500
"""A longer group is seldom present whole, and more groups would take too many samples to fit."""


def components(agents: int, groups: Iterable[Iterable[int]]) -> Ints:
    """A label for each agent, which is equal for those that a chain of groups joins."""
    parents = list(range(agents))

    def root(agent: int) -> int:
        while parents[agent] != agent:
            parents[agent] = parents[parents[agent]]
            agent = parents[agent]
        return agent

    for group in groups:
        roots = [root(agent) for agent in group]
        for other in roots:
            parents[other] = roots[0]
    return np.array([root(agent) for agent in range(agents)], np.int64)


def closing_orders(program: BinaryProgram, values: Ints, groups: Ints | None) -> Iterator[Ints]:
    """Yield the orders worth trying for a diagram, each with the groups kept together.

    They are those of a knapsack game, in which an agent's size is the sum of its parts of the limits. A constraint is
    a part of the state from its first agent to its last, so those of the narrower constraints are also gathered: first
    those of all but the widest, and then ever fewer.
    """
    from ...engine.diagrams.grouping import grouped
    from ..knapsack.orders import candidate_orders

    sizes: Floats = np.full(len(program), 1e-9)
    for row in program.limits:
        sizes[row.agents] += np.asarray(np.maximum(row.amounts, 0) / max(row.bound + row.relief(), 1), dtype=float)
    plain = list(candidate_orders(sizes, np.maximum(values, 1), max(len(program.limits), 1), None))
    seen = set()
    for nesting in _nestings(program):
        for order in plain[: 2 if nesting else None]:
            for labels in [*nesting, groups]:
                order = grouped(order, labels)
            if order.tobytes() not in seen:
                seen.add(order.tobytes())
                yield order


def _nestings(program: BinaryProgram) -> Iterator[list[Ints]]:
    """Lists of ever coarser partitions of the agents, from the longest list to the empty one.

    Each partition is into the components of the constraints up to some width, which doubles from one to the next.
    """
    partitions: list[Ints] = []
    rows = [*program.rows, *program.minimums]
    for width in (2 << bits for bits in range(len(program).bit_length())):
        narrow = [row.agents.tolist() for row in rows if len(row.agents) <= min(width, 0.8 * len(program))]
        count = len(np.unique(labels := components(len(program), narrow)))
        if 1 < count < (len(np.unique(partitions[-1])) if partitions else len(program)):
            partitions.append(labels)
    for depth in dict.fromkeys([len(partitions), min(len(partitions), 1), 0]):
        yield partitions[:depth]


def interacting_groups(program: BinaryProgram) -> list[list[int]]:
    """Groups of agents whose being present together is likely to matter beyond their own values.

    They are each agent with all that it requires, and the pairs and triples that compete for a limit of which they take
    a large part, again with all that they require. The most valuable come first.
    """
    closures, values = program.closures, relative(program.values.counts)
    scores = {frozenset(closure): abs(values[agent]) for agent, closure in closures.items()}
    values[program.mandatory] = 1
    for agents, amounts, bound in program.limits:
        large = sorted(agents[amounts > bound // _LARGE].tolist(), key=lambda agent: -values[agent])
        if len(large) > _CROWD and (amounts == 1).all():
            continue  # So many compete for these places that no two of them stand out.
        for group in chain(combinations(large[:_CROWD], 2), combinations(large[: _CROWD // 2], 3)):
            members = frozenset().union(*(closures.get(agent, [agent]) for agent in group))
            scores[members] = max(values[group[-1]], 0)
    useful = [group for group in scores if 1 < len(group) <= _LONGEST and scores[group]]
    return [sorted(group) for group in sorted(useful, key=lambda group: -scores[group])[: min(4 * len(program), _MOST)]]
