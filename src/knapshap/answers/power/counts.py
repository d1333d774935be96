"""Sums over minimal winning coalitions and over critical voters, from which three indices follow by normalising."""

import math
from fractions import Fraction
from functools import partial
from typing import Any, Literal

import numpy as np

from ...engine.arrays import Ints
from ...engine.chances import log_choose
from ...engine.diagrams.diagram import THREADS_FROM, Arcs, Diagram
from ...engine.indices import SHAPLEY
from ...engine.runtime.limits import PYTHON_PACE
from ...engine.runtime.run import Run
from ...games.simple.outcomes import Outcomes

Counted = Literal["deegan-packel", "public-good", "johnston"]

MOST_LAYERS = 1000
"""Counts of the coalitions of more voters can overflow a float, which ends at 2^1024."""

_STATE_WORK, _LAYER_WORK = 30, 20_000
"""One value of x costs about ten passes of NumPy over a layer, counted as 3 ns a state and 2 µs a call."""


def from_diagram(diagram: Diagram, name: Counted, rational: bool, run: Run) -> Any:
    """Each voter's sum, from a diagram in which every voter can stand in for any later one, and a win gains 1.

    A winning coalition is then minimal just if the win comes with its last member, and its critical members are its
    first ones. Each coalition is weighed by x to the number of its members, since 1 / k is the integral of x^(k − 1).
    For fractions x is a power of 2 so large that the digits of a sum are the coefficients of its polynomial.
    """
    agents, bits, is_count = diagram.agents, diagram.agents + 2 + diagram.agents.bit_length(), name == "public-good"
    nodes, weights = ([1], [1]) if is_count else ([2**bits], [1]) if rational else SHAPLEY.rule(agents)
    size = 1 + rational * (8 + bits * (1 if is_count else agents) / 64)
    workers = run.workers_for(24 * size * diagram.states, "counting its coalitions")
    run.spend(
        len(nodes) * (_STATE_WORK * diagram.states * size * (PYTHON_PACE if rational else 1) + _LAYER_WORK * agents)
    )
    task = partial(_sums_at, diagram, name == "johnston", np.dtype(object if rational else float))
    parts = run.gather("counting coalitions", task, list(nodes), workers if diagram.states > THREADS_FROM else 1)
    if not rational:
        return np.asarray(weights) @ np.array(parts)
    return [Fraction(each) if is_count else _integral(each, bits) for each in parts[0].tolist()]


def _integral(number: int, bits: int) -> Fraction:
    """The integral from 0 to 1 of the polynomial that has this value at 2^bits. Its coefficients have either sign."""
    integral, power, half = Fraction(0), 0, 1 << (bits - 1)
    while number:
        number, digit = divmod(number + half, 2 * half)
        integral += Fraction(digit - half, power := power + 1)
    return integral


def _sums_at(diagram: Diagram, of_critical: bool, dtype: np.dtype[Any], x: Any, run: Run) -> Any:
    layers = [Arcs(skip, take, gains.astype(dtype)) for skip, take, gains in map(diagram.arcs, range(diagram.agents))]
    swings = _swings(layers, diagram.widths[-1]) if of_critical else None
    before, after, sums = [np.ones(1, dtype)], np.zeros(diagram.widths[-1], dtype), np.zeros(diagram.agents, dtype)
    for (skip, take, _), width in zip(layers[:-1], diagram.widths[1:], strict=False):
        run.check()
        before.append(np.zeros(width, dtype))
        np.add.at(before[-1], skip, before[-2])
        np.add.at(before[-1], take, x * before[-2])
    for layer in reversed(range(diagram.agents)):
        run.check()
        skip, take, gains = layers[layer]
        if swings is None:
            own = gains + after[take]
            after = after[skip] + x * own
        else:
            # The r-th member, if critical, gets 1 / r, less 1 / (k − 1) − 1 / k for each later critical k-th one.
            own = swings[layer] - (1 - x) * after[take]
            after = swings[layer] + after[skip] + x * after[take]
        sums[diagram.order[layer]] = (before[layer] * own).sum()
    return sums


def _swings(layers: list[Arcs], last_width: int) -> list[Any]:
    """For each state, in how many coalitions of the later voters its layer's voter is critical.

    That is the wins it adds, or the losses it averts. The smaller pair of counts is subtracted, to keep the digits.
    """
    swings, wins, losses = [], np.zeros(last_width, layers[0].gains.dtype), np.ones(last_width, layers[0].gains.dtype)
    for later, (skip, take, gains) in enumerate(reversed(layers)):
        wins_with, losses_with = gains * 2**later + wins[take], (1 - gains) * losses[take]
        swings.append(np.where(wins_with < losses[skip], wins_with - wins[skip], losses[skip] - losses_with))
        wins, losses = wins_with + wins[skip], losses_with + losses[skip]
    return swings[::-1]


def from_outcomes(listed: Outcomes, name: Counted, rational: bool, run: Run) -> Any:
    """Each agent's sum, up to a common factor, from the list of all outcomes."""
    wins, sizes = listed.wins.ravel(), np.bincount(listed.classes)
    strides = wins.size // np.cumprod(sizes + 1)
    winning = np.flatnonzero(wins)

    def present_and_critical(label: int) -> tuple[Ints, Ints]:
        run.check()
        present = winning // strides[label] % (sizes[label] + 1)
        return present, present * ~wins[winning - strides[label] * (present > 0)]

    members, critical = np.zeros((2, len(winning)), np.int64)
    for label in range(len(sizes)):
        present, own = present_and_critical(label)
        members, critical = members + present, critical + own
    counts = critical > 0 if name == "johnston" else critical == members
    winning, critical = winning[counts], np.ones(counts.sum(), np.int64) if name == "public-good" else critical[counts]
    by_class = ((size, present_and_critical(label)[0]) for label, size in enumerate(sizes.tolist()))
    if rational:  # A common factor makes all weights whole.
        ways = (np.array([math.comb(size, count) for count in range(size + 1)], object)[at] for size, at in by_class)
        weights = math.prod(ways, start=math.lcm(*np.unique(critical).tolist()) // critical.astype(object))
    else:
        log_ways = np.asarray(sum(log_choose(size, np.arange(size + 1))[at] for size, at in by_class))
        weights = np.exp(log_ways - log_ways.max()) / critical
    sums = [
        (weights * present_and_critical(label)[1]).sum() * Fraction(1, size)
        for label, size in enumerate(sizes.tolist())
    ]
    return np.array(sums, weights.dtype)[listed.classes]
