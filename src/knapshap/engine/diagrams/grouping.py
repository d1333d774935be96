"""Diagrams in which given groups of agents stand together, as Owen values and owners need them.

`groups` has a label for each agent. An order keeps the groups together if agents with equal labels are adjacent in it.
"""

from collections.abc import Callable, Sequence
from itertools import groupby

import numpy as np

from ..arrays import INT_LIMIT, Exact, Ints
from ..enumeration.tally import each_coalition
from ..runtime.run import Run
from ..scaled import Scaled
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
    order = grouped(np.arange(len(groups)), groups)
    agents = order.tolist()
    table, unit, _ = Scaled.of(each_coalition(len(order), lambda bits: value(sorted(agents[bit] for bit in bits)), run))
    states, layers = np.zeros(len(table), np.int64), []
    for layer in reversed(range(len(order))):
        run.check()
        half = 2**layer
        gains, gain_labels = np.unique(table[half : 2 * half] - table[:half], return_inverse=True)
        arcs = np.column_stack([states[:half], states[half:], gain_labels])
        rows, states = np.unique(arcs, return_inverse=True, axis=0)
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


def contracted(diagram: Diagram, owners: Ints) -> Diagram:
    """The diagram among owners, from one in which each owner's agents stand together. The owner −1 is always present.

    An owner's take arc follows all its agents' take arcs, and its skip arc all their skip arcs. What the agents of −1
    gain depends on the owners before them, so that is moved back onto those owners' take arcs.
    """
    states, steps = np.zeros(1, np.int64), []
    for owner, layers in groupby(range(diagram.agents), lambda layer: owners.item(diagram.order[layer])):
        skip, take, gains = states, states, np.zeros(len(states), np.int64)
        for arcs in map(diagram.arcs, layers):
            skip, take, gains = arcs.skip[skip], arcs.take[take], gains + arcs.gains[take]
        states, ends = np.unique(np.concatenate([skip if owner >= 0 else take, take]), return_inverse=True)
        steps.append((owner, ends[: len(gains)], ends[len(gains) :], gains))
    # `later` is what each state still gains if no further owner is present, and `renamed` its number in the new layer.
    later, renamed, kept = np.zeros(len(states), np.int64), np.arange(len(states)), []
    for owner, skip, take, gains in reversed(steps):
        if owner < 0:
            later, renamed = gains + later[take], renamed[take]
        else:
            kept.append((owner, Arcs(renamed[skip], renamed[take], gains + later[take] - later[skip])))
            later, renamed = later[skip], np.arange(len(skip))
    order = np.array([owner for owner, _ in reversed(kept)], np.int64)
    return Diagram.of_layers([arcs for _, arcs in reversed(kept)], diagram.unit, order)


def _times(gains: Ints, factor: int, layers: int) -> Ints:
    """The gains times a factor: in int64 if a path over so many such layers cannot wrap, or else as Python ints."""
    is_short = max(int(np.abs(gains).max()), 1) * max(abs(factor), 1) * layers < INT_LIMIT
    return np.asarray(gains.astype(np.int64 if is_short else object) * factor)
