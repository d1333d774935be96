"""Owen values from a diagram in which each union's members are adjacent.

The other unions are present whole with chance q, and the members of an agent's own union one by one with chance p.
The lanes of a sweep hold values of q. Within a union, the ordinary passes run once for each value of p.
"""

import math
from collections.abc import Callable
from fractions import Fraction
from functools import partial
from itertools import pairwise
from typing import Any

import numpy as np

from ...engine.arrays import Floats, Ints, aligned_rows
from ...engine.compiler.lanes import WIDTH
from ...engine.diagrams import modular, sweep
from ...engine.diagrams.diagram import LANE_BYTES, THREADS_FROM, Diagram, sweep_work
from ...engine.forms import EPSILON, Shares
from ...engine.indices import QUADRATURE_ERROR, Index
from ...engine.runtime.run import Run
from ..diagrams import lane_blocks

_Span = tuple[int, int]
"""The first layer of a union, and the one after its last."""


def owen_by_sweeps(diagram: Diagram, unions: Ints, index: Index, run: Run) -> Shares:
    """Every agent's share. `unions` has a label for each agent, and `index` is the distribution of both p and q."""
    (layout, unit, rounding), spans = diagram.layout(), _spans(diagram, unions)
    blocks = lane_blocks(*index.rule(len(spans)))
    workers = _plan(diagram, spans, lambda count: len(index.rule(count)[0]), 1, run)
    parts = run.gather("sweeping the diagram", partial(_marginals, layout, spans, index, None), blocks, workers)
    out, values = np.sum(parts, axis=0), np.empty(diagram.agents)
    values[diagram.order] = unit * out[::2]
    noise = EPSILON * (8 + math.sqrt(diagram.agents)) * unit * out[1::2].max()
    return Shares(values, noise + rounding + 2 * QUADRATURE_ERROR * diagram.largest_marginal)


def owen_fractions(diagram: Diagram, unions: Ints, index: Index, run: Run) -> Any:
    """The same with no rounding at all, as an array of fractions, from sweeps modulo several primes."""
    spans = _spans(diagram, unions)
    sizes = {last - first for first, last in spans}
    denominator = index.whole_weights(len(spans))[1] * math.lcm(*(index.whole_weights(size)[1] for size in sizes))
    primes = diagram.primes_for(denominator)
    workers = _plan(diagram, spans, lambda count: 1 if index.point else count, len(primes), run)
    residues = run.gather("working out fractions", partial(_residues, diagram, spans, index), primes, workers)
    numerators = [each * (denominator % prime) % prime for each, prime in zip(residues, primes, strict=True)]
    return np.array([diagram.unit * Fraction(each, denominator) for each in modular.combine(numerators, primes, run)])


def _spans(diagram: Diagram, unions: Ints) -> list[_Span]:
    labels = unions[diagram.order]
    return list(pairwise([0, *(np.flatnonzero(labels[1:] != labels[:-1]) + 1).tolist(), diagram.agents]))


def _plan(diagram: Diagram, spans: list[_Span], nodes: Callable[[int], int], repeats: int, run: Run) -> int:
    """Charge the work, given the nodes for so many agents, and return how many sweeps may run at once."""
    workers = run.workers_for(2 * LANE_BYTES * WIDTH * diagram.states, f"sweeping {diagram.states:,} states")
    passes = sum((nodes(last - first) + 2) * sum(diagram.widths[first:last]) for first, last in spans)
    run.spend(repeats * math.ceil(nodes(len(spans)) / WIDTH) * sweep_work(passes, 1))
    return workers if passes > THREADS_FROM else 1


def _residues(diagram: Diagram, spans: list[_Span], index: Index, prime: int, run: Run) -> Ints:
    layout, blocks = diagram.modulo(prime), lane_blocks(*modular.modular_rule(index, len(spans), prime))
    out = np.sum([_marginals(layout, spans, index, prime, block, run) for block in blocks], axis=0) % prime
    return np.asarray(out[::2].astype(np.int64)[diagram.order.argsort()])


def _marginals(
    layout: sweep.Layout, spans: list[_Span], index: Index, prime: int | None, block: tuple[Floats, Floats], run: Run
) -> Floats:
    """What `Sweep.out` holds, averaged over p and over one block of values of q, in floats or modulo the prime."""
    (q, weights), passes = block, _Passes(layout, prime, run)
    reduced: Callable[[Any], Any] = (lambda numbers: numbers) if prime is None else lambda numbers: numbers % prime
    chances = [np.ones((1, WIDTH))]
    for span in spans[:-1]:
        absent = (1 - q) * passes.forward(chances[-1], 0, *span)
        chances.append(reduced(absent + q * passes.forward(chances[-1], 1, *span)))
    out, futures = np.zeros_like(passes.out), np.zeros_like(passes.layer(spans[-1][1]))
    for first, last in reversed(spans):
        start, own = chances.pop(), slice(2 * first, 2 * last)
        rule = index.rule(last - first) if prime is None else modular.modular_rule(index, last - first, prime)
        for p, weight in zip(*rule, strict=True):
            passes.forward(start, p, first, last - 1)
            passes.backward(futures, p, first, last)
            out[own] = reduced(out[own] + weight * passes.out[own])
        absent = (1 - q) * passes.backward(futures, 0, first, last)
        futures = reduced(absent + q * passes.backward(futures, 1, first, last))
    return np.asarray(reduced(out * weights).sum(axis=1))


class _Passes:
    """The sweep's two passes over the layers of one union, from `first` up to but not including `last`."""

    def __init__(self, layout: sweep.Layout, prime: int | None, run: Run) -> None:
        self._layout, self._prime, self._run = layout, prime and float(prime), run
        self.out = np.zeros((2 * len(layout.offsets) - 4, WIDTH))
        self._sweep = sweep.Sweep(np.empty((1, WIDTH)), aligned_rows(int(layout.offsets[-1]), WIDTH, float), self.out)

    def layer(self, layer: int) -> Floats:
        return self._sweep.vectors[self._layout.offsets[layer] : self._layout.offsets[layer + 1]]

    def forward(self, chances: Floats, p: float, first: int, last: int) -> Floats:
        self._run.check()
        self.layer(first)[:], self._sweep.p[:] = chances, p
        sweep.forward(self._prime, self._layout, self._sweep, first, last)
        return self.layer(last)

    def backward(self, futures: Floats, p: float, first: int, last: int) -> Floats:
        self.layer(last)[:], self._sweep.p[:], self.out[2 * first : 2 * last] = futures, p, 0
        backward = sweep.backward if self._prime is None else partial(sweep.backward_modulo, self._prime)
        backward(self._layout, self._sweep, first, last)
        return self.layer(first)
