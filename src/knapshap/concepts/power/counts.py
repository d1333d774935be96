"""Sums over minimal winning coalitions and over critical voters, from which three indices follow by normalising."""

from typing import Literal

import numpy as np

from ...engine.arrays import Floats, Ints
from ...engine.chances import log_choose
from ...engine.diagrams.diagram import Arcs, Diagram
from ...engine.indices import SHAPLEY
from ...engine.runtime.run import Run
from ...games.voting.outcomes import Outcomes

Counted = Literal["deegan-packel", "public-good", "johnston"]

MOST_LAYERS = 1000
"""Counts of the coalitions of more voters can overflow a float, which ends at 2^1024."""

_STATE_WORK, _LAYER_WORK = 30, 20_000
"""One value of x costs about ten passes of NumPy over a layer, counted as 3 ns a state and 2 µs a call."""


def from_diagram(diagram: Diagram, name: Counted, run: Run) -> Floats:
    """Each voter's sum, from a diagram in which every voter can stand in for any later one, and a win gains 1.

    A winning coalition is then minimal just if the win comes with its last member, and its critical members are its
    first ones. Each coalition is weighed by x to the number of its members, since 1 / k is the integral of x^(k − 1).
    """
    layers = [diagram.arcs(layer) for layer in range(diagram.agents)]
    nodes, weights = (np.ones(1), np.ones(1)) if name == "public-good" else SHAPLEY.rule(diagram.agents)
    run.require(24 * diagram.states, "counting its coalitions")
    run.spend(len(nodes) * (_STATE_WORK * diagram.states + _LAYER_WORK * diagram.agents))
    swings = _swings(layers, diagram.widths[-1]) if name == "johnston" else None
    sums = np.zeros(diagram.agents)
    for done, (x, weight) in enumerate(zip(nodes.tolist(), weights.tolist(), strict=True)):
        run.report("counting coalitions", done / len(nodes))
        before = [np.ones(1)]
        for (skip, take, _), width in zip(layers[:-1], diagram.widths[1:], strict=False):
            run.check()
            before.append(np.bincount(skip, before[-1], width) + x * np.bincount(take, before[-1], width))
        after = np.zeros(diagram.widths[-1])
        for layer in reversed(range(diagram.agents)):
            skip, take, gains = layers[layer]
            if swings is None:
                own = gains + after[take]
                after = after[skip] + x * own
            else:
                # The r-th member, if critical, gets 1 / r, less 1 / (k − 1) − 1 / k for each later critical k-th one.
                own = swings[layer] - (1 - x) * after[take]
                after = swings[layer] + after[skip] + x * after[take]
            sums[diagram.order[layer]] += weight * float(np.vecdot(before[layer], own))
    return sums


def _swings(layers: list[Arcs], last_width: int) -> list[Floats]:
    """For each state, in how many coalitions of the later voters its layer's voter is critical.

    That is the wins it adds, or the losses it averts. The smaller pair of counts is subtracted, to keep the digits.
    """
    swings, wins, losses = [], np.zeros(last_width), np.ones(last_width)
    for later, (skip, take, gains) in enumerate(reversed(layers)):
        wins_with, losses_with = gains * 2.0**later + wins[take], (1 - gains) * losses[take]
        swings.append(np.where(wins_with < losses[skip], wins_with - wins[skip], losses[skip] - losses_with))
        wins, losses = wins_with + wins[skip], losses_with + losses[skip]
    return swings[::-1]


def from_outcomes(listed: Outcomes, name: Counted, run: Run) -> Floats:
    """Each agent's sum, up to a common factor, from the list of all outcomes."""
    wins, sizes = listed.wins.ravel(), np.bincount(listed.classes)
    strides = wins.size // np.cumprod(sizes + 1)
    winning = np.flatnonzero(wins)

    def present_and_critical(label: int) -> tuple[Ints, Ints]:
        run.check()
        present = winning // strides[label] % (sizes[label] + 1)
        return present, present * ~wins[winning - strides[label] * (present > 0)]

    members, critical, log_ways = np.zeros((3, len(winning)))
    for label, size in enumerate(sizes):
        present, own = present_and_critical(label)
        members, critical = members + present, critical + own
        log_ways += log_choose(size, np.arange(size + 1))[present]
    counts = critical > 0 if name == "johnston" else critical == members
    winning, log_ways, critical = winning[counts], log_ways[counts], critical[counts]
    weights = np.exp(log_ways - log_ways.max()) / (1 if name == "public-good" else critical)
    sums = [np.vecdot(weights, present_and_critical(label)[1]) / size for label, size in enumerate(sizes)]
    return np.asarray(np.array(sums)[listed.classes])
