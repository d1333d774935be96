"""Owen values from a diagram in which each union's members are adjacent.

The other unions are present whole with chance q, and the members of an agent's own union one by one with chance p.
The lanes of a sweep hold values of q. Within a union, the ordinary passes run once for each value of p.
"""

import math
from itertools import pairwise

import numpy as np

from ...engine.arrays import Floats, Ints, aligned_rows
from ...engine.compiler.lanes import WIDTH
from ...engine.diagrams import sweep
from ...engine.diagrams.diagram import LANE_BYTES, Diagram, sweep_work
from ...engine.forms import EPSILON, Shares
from ...engine.indices import QUADRATURE_ERROR, Index
from ...engine.runtime.run import Run
from ..lanes import lane_blocks


def owen_by_sweeps(diagram: Diagram, unions: Ints, index: Index, run: Run) -> Shares:
    """Every agent's share. `unions` has a label for each agent, and `index` is the distribution of both p and q."""
    layout, unit, rounding = diagram.layout()
    labels = unions[diagram.order]
    spans = list(pairwise([0, *(np.flatnonzero(labels[1:] != labels[:-1]) + 1).tolist(), diagram.agents]))
    blocks = lane_blocks(*index.rule(len(spans)))
    run.require(2 * LANE_BYTES * WIDTH * diagram.states, f"sweeping {diagram.states:,} states")
    passes = sum(
        (len(index.rule(last - first)[0]) + 2) * int(layout.offsets[last] - layout.offsets[first])
        for first, last in spans
    )
    run.spend(len(blocks) * sweep_work(passes, 1))
    vectors, out = aligned_rows(diagram.states, WIDTH, float), np.zeros(2 * diagram.agents)
    for done, (q, weights) in enumerate(blocks):
        run.report("sweeping the diagram", done / len(blocks))
        out += _Passes(layout, vectors, run).marginals(spans, q, index) @ weights
    values = np.empty(diagram.agents)
    values[diagram.order] = unit * out[::2]
    noise = EPSILON * (8 + math.sqrt(diagram.agents)) * unit * out[1::2].max()
    return Shares(values, noise + rounding + 2 * QUADRATURE_ERROR * diagram.largest_marginal)


class _Passes:
    """The sweep's two passes over the layers of one union, from `first` up to but not including `last`."""

    def __init__(self, layout: sweep.Layout, vectors: Floats, run: Run) -> None:
        self._layout, self._run = layout, run
        self._sweep = sweep.Sweep(np.empty((1, WIDTH)), vectors, np.zeros((2 * len(layout.offsets) - 4, WIDTH)))

    def marginals(self, spans: list[tuple[int, int]], q: Floats, index: Index) -> Floats:
        """What `Sweep.out` holds, averaged over p, for one block of values of q."""
        chances = [np.ones((1, WIDTH))]
        for first, last in spans[:-1]:
            absent = (1 - q) * self._forward(chances[-1], 0, first, last)
            chances.append(absent + q * self._forward(chances[-1], 1, first, last))
        out, futures = np.zeros_like(self._sweep.out), np.zeros_like(self._layer(spans[-1][1]))
        for first, last in reversed(spans):
            start = chances.pop()
            for p, weight in zip(*index.rule(last - first), strict=True):
                self._forward(start, p, first, last - 1)
                self._backward(futures, p, first, last)
                out[2 * first : 2 * last] += weight * self._sweep.out[2 * first : 2 * last]
            absent = (1 - q) * self._backward(futures, 0, first, last)
            futures = absent + q * self._backward(futures, 1, first, last)
        return out

    def _layer(self, layer: int) -> Floats:
        return self._sweep.vectors[self._layout.offsets[layer] : self._layout.offsets[layer + 1]]

    def _forward(self, chances: Floats, p: float, first: int, last: int) -> Floats:
        self._run.check()
        self._layer(first)[:], self._sweep.p[:] = chances, p
        sweep.forward(None, self._layout, self._sweep, first, last)
        return self._layer(last)

    def _backward(self, futures: Floats, p: float, first: int, last: int) -> Floats:
        self._layer(last)[:], self._sweep.p[:], self._sweep.out[2 * first : 2 * last] = futures, p, 0
        sweep.backward(self._layout, self._sweep, first, last)
        return self._layer(first)
