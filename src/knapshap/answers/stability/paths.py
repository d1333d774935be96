"""The coalitions of greatest excess, as longest paths in a diagram.

Each agent has a key, and only coalitions whose keys do not add up to 0 modulo a prime count. So each state keeps its
best two paths to the end whose keys differ: whatever came before, at least one of the two then counts.
"""

import math
from typing import NamedTuple

import numpy as np

from ...engine.arrays import Flags, Floats, Ints
from ...engine.compiler.kernels import kernel, subkernel
from ...engine.diagrams.diagram import Diagram
from ...engine.diagrams.sweep import Layout
from ...engine.runtime.run import Run
from .span import PRIME, Counting

_STATE_WORK = 15
"""A state reads four entries of the next layer and compares them, which is counted as a little more than a sweep."""


class _Prices(NamedTuple):
    """What a take arc adds to a path: its gain times `unit`, less its layer's share, and its layer's key."""

    unit: float
    shares: Floats
    keys: Ints


class _Best(NamedTuple):
    """A row for each state, with its best path to the end, and then the best whose keys have another sum."""

    lengths: Floats
    keys: Ints


class LongestPaths:
    """Searches the game `factor` · (v(S) − v(∅)) for the coalitions that a split treats worst."""

    def __init__(self, diagram: Diagram, factor: float, run: Run) -> None:
        self._layout, unit, _ = diagram.layout()
        self._order, self._unit, self._run = diagram.order, factor * unit, run
        run.require(32 * diagram.states + 2 * diagram.agents**2, f"searching {diagram.states:,} states")
        self._best = _Best(np.zeros((diagram.states, 2)), np.zeros((diagram.states, 2), np.int64))
        self._best.lengths[:, 1] = -np.inf

    def scale_to(self, size: float) -> float:
        """Scale the game so that its largest value in size is this, and return the factor."""
        largest, agents = 0.0, len(self._order)
        for unit in self._unit, -self._unit:
            _find_best(self._layout, _Prices(unit, np.zeros(agents), np.zeros(agents, np.int64)), self._best)
            largest = max(largest, self._best.lengths.item(0))
        self._unit *= (factor := size / (largest or size))
        return factor

    def search(self, shares: Floats, counting: Counting, enough: float = math.inf) -> tuple[Flags, Floats]:
        """Coalitions that count, with their values. The first has the greatest excess, and the others are near it.

        Each of the others is the best that follows the first up to some layer and leaves it there.
        """
        self._run.spend(_STATE_WORK * (len(self._best.keys) + len(shares) ** 2))
        prices = _Prices(self._unit, shares[self._order], counting.keys[self._order])
        taken, gains = np.zeros((len(shares) + 1, len(shares)), bool), np.zeros(len(shares) + 1)
        _find_best(self._layout, prices, self._best)
        _trace(self._layout, prices, self._best, taken, gains)
        found = np.isfinite(gains)
        return taken[found][:, self._order.argsort()], self._unit * gains[found]

    def values(self, coalitions: Flags) -> Floats:
        """The value of each row of a boolean matrix."""
        offsets, arcs, gains = self._layout
        states, totals = np.zeros((2, len(coalitions)), np.int64)
        for first, present in zip(offsets, coalitions[:, self._order].T.astype(np.int64), strict=False):
            totals, states = totals + gains[first + states] * present, arcs[first + states, present]
        return np.asarray(self._unit * totals)


@subkernel
def _added(key: int, other: int) -> int:
    return key + other - PRIME if key + other >= PRIME else key + other


@kernel
def _find_best(layout: Layout, prices: _Prices, best: _Best) -> None:
    """Fill in `best` from the last layer up. The final layer's rows must hold the empty path, and then none."""
    (offsets, arcs, gains), (lengths, keys) = layout, best
    for layer in range(len(offsets) - 3, -1, -1):
        below, share, key = offsets[layer + 1], prices.shares[layer], prices.keys[layer]
        for state in range(offsets[layer], below):
            skip, take, step = below + arcs[state, 0], below + arcs[state, 1], prices.unit * gains[state] - share
            first, second = (lengths[skip, 0], keys[skip, 0]), (lengths[skip, 1], keys[skip, 1])
            for rank in range(2):
                path = lengths[take, rank] + step, _added(keys[take, rank], key)
                if path[0] > first[0]:
                    first, second = path, second if path[1] == first[1] else first
                elif path[0] > second[0] and path[1] != first[1]:
                    second = path
            lengths[state, 0], keys[state, 0] = first
            lengths[state, 1], keys[state, 1] = second


@subkernel
def _rest(best: _Best, state: int, key: int) -> float:
    """The length of the best path from this state that counts, after a start whose keys add up to `key`."""
    return float(best.lengths[state, 0 if _added(key, best.keys[state, 0]) else 1])


@kernel
def _trace(layout: Layout, prices: _Prices, best: _Best, taken: Flags, totals: Floats) -> None:
    """Write paths to the rows of `taken`, shape (layers + 1, layers), and the sums of their gains to `totals`.

    Row 0 is the best path, and row k + 1 takes the other arc at layer k. A path that cannot count gets NaN.
    """
    offsets, arcs, gains = layout
    for row in range(len(taken)):
        state = key = total = 0
        for layer in range(len(offsets) - 2):
            skip, take = offsets[layer + 1] + arcs[state, 0], offsets[layer + 1] + arcs[state, 1]
            joined, step = _added(key, prices.keys[layer]), prices.unit * gains[state] - prices.shares[layer]
            taken[row, layer] = (step + _rest(best, take, joined) > _rest(best, skip, key)) != (row == layer + 1)
            state, key, total = (take, joined, total + gains[state]) if taken[row, layer] else (skip, key, total)
        totals[row] = total if key else np.nan
