"""Diagrams in which given groups of agents stand together, as Owen values and owners need them.

`groups` has a label for each agent. An order keeps the groups together if agents with equal labels are adjacent in it.
"""

from collections.abc import Callable, Sequence

import numpy as np

from ..arrays import INT_LIMIT, Exact, Ints
from ..enumeration.tally import check_size, each_coalition, enumeration_work
from ..runtime.run import Run
from ..scaled import Scaled
from ..workload import python_evaluation_work
from .diagram import Arcs, Diagram


def grouped(order: Ints, groups: Ints | None) -> Ints:
    """The order with each group gathered at the mean position of its members, who keep their own order."""
    if groups is None:
        return order
    _, labels = np.unique(groups[order], return_inverse=True)
    centres = np.bincount(labels, np.arange(len(order))) / np.bincount(labels)
    return order[np.lexsort((labels, centres[labels]))]


def keeps_together(order: Ints, groups: Ints) -> bool:
    """Whether agents with equal labels are adjacent in this order."""
    labels = groups[order]
    return bool(np.count_nonzero(labels[1:] != labels[:-1]) < max(len(np.unique(labels)), 1))


def table_diagram(value: Callable[[list[int]], Exact], groups: Ints, run: Run) -> Diagram:
    """The smallest diagram of any game in one order, from v(S) of every coalition. `value` takes rising positions.

    The states are merged from the last layer up. Two coalitions of the earlier agents are one state if their arcs
    lead to the same states and gain the same.
    """
    check_size(len(groups), enumeration_work(len(groups), python_evaluation_work(len(groups))), run)
    order = grouped(np.arange(len(groups)), groups)
    agents = order.tolist()
    table, unit, _ = Scaled.of(each_coalition(len(order), lambda bits: value(sorted(agents[bit] for bit in bits)), run))
    states, layers = np.zeros(len(table), np.int64), []
    for layer in reversed(range(len(order))):
        run.check()
        half = 2**layer
        gains, gain_labels = np.unique(table[half : 2 * half] - table[:half], return_inverse=True)
        rows, states = np.unique(
            np.column_stack([states[:half], states[half:], gain_labels]), return_inverse=True, axis=0
        )
        states = states.ravel()
        layers.append(Arcs(rows[:, 0], rows[:, 1], gains[rows[:, 2]]))
    return Diagram.of_layers(layers[::-1], unit, order)


def with_all_agents(inner: Diagram | None, positions: Ints, amounts: Sequence[Exact], groups: Ints) -> Diagram:
    """Extend the diagram of some of a game's agents to all of them, with the groups kept together.

    The agents of `inner` stand at `positions` in the game, and their groups are together already. Each other agent adds
    its entry of `amounts` to every coalition, so its layer passes every state on unchanged.
    """
    if inner and np.array_equal(positions, np.arange(len(groups))):
        return inner
    own = positions[inner.order].tolist() if inner else []
    layer_of = {agent: layer for layer, agent in enumerate(own)}
    listed = own + [agent for agent in range(len(groups)) if agent not in layer_of]
    ranks: dict[int, int] = {}
    order = sorted(listed, key=lambda agent: ranks.setdefault(groups.item(agent), len(ranks)))
    counts, unit, _ = Scaled.of([*amounts, inner.unit if inner else 0])
    layers, width = [], 1
    for agent in order:
        if inner and agent in layer_of:
            skip, take, gains = inner.arcs(layer_of[agent])
            layers.append(Arcs(skip, take, _times(gains, int(counts[-1]), len(order))))
            width = inner.widths[layer_of[agent] + 1]
        else:
            gains = _times(np.ones(width, np.int64), int(counts[agent]), len(order))
            layers.append(Arcs(np.arange(width), np.arange(width), gains))
    return Diagram.of_layers(layers, unit, np.array(order, np.int64))


def _times(gains: Ints, factor: int, layers: int) -> Ints:
    """The gains times a factor: in int64 if a path over so many such layers cannot wrap, or else as Python ints."""
    is_short = max(int(np.abs(gains).max()), 1) * max(abs(factor), 1) * layers < INT_LIMIT
    return np.asarray(gains.astype(np.int64 if is_short else object) * factor)
