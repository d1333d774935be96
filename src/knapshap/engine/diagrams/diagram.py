"""A layered decision diagram with values on its arcs, and the shares that sweeping it gives."""

import math
from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import partial
from itertools import accumulate, pairwise
from typing import NamedTuple

import numpy as np

from ..arrays import INT_LIMIT, BufferPool, Exact, Floats, Ints, aligned_rows, frozen
from ..compiler.lanes import WIDTH, check_rows
from ..forms import EPSILON, CurveForm, Curves, Shares
from ..indices import Index, nodes_needed
from ..runtime.run import Run
from ..scaled import Scaled
from . import modular, sweep

LANE_BYTES = 8
"""A sweep takes WIDTH lanes for each state, or just one where memory is short."""

_SWEEP_WORK, _NARROW_SWEEP_WORK = 12, 6
"""Both passes over a state of a wide layer take about this many nanoseconds, on all lanes and on one."""

_STATES_PER_CALL = 2**21
"""A kernel call covers whole layers with about this many states, so that limits are checked every 20 ms or so."""

THREADS_FROM = 60_000
"""A sweep of fewer states takes under half a millisecond, which does not repay starting threads."""


class Arcs(NamedTuple):
    """The arcs that leave one layer. Each array has an entry for each state of the layer."""

    skip: Ints
    """The state of the next layer that follows if the layer's agent is absent."""
    take: Ints
    """The state that follows if it is present."""
    gains: Ints
    """What v(S) then gains, as a multiple of the diagram's unit."""


def state_bytes(gains: Ints) -> int:
    """The memory that a state's arcs and gain take."""
    return 8 + gains.itemsize


def sweep_work(states: float, agents: int) -> float:
    """The work of sweeping a diagram for Shapley values."""
    return _SWEEP_WORK * states * math.ceil(nodes_needed(agents) / WIDTH)


class Diagram(CurveForm):
    """One layer per agent. A coalition follows the take arc at its members' layers and the skip arc at the others.

    It starts in state 0 of the first layer. v(S) − v(∅) is the sum of the gains on the take arcs that S follows.

    Attributes
    ----------
    order : numpy.ndarray
        The agent of each layer.
    widths : sequence of int
        The number of states in each layer, and then in the final layer, which has no arcs.
    unit : int or fractions.Fraction
        What a gain of 1 is worth.
    """

    def __init__(self, widths: Sequence[int], arcs: Ints, gains: Scaled, order: Ints | None = None) -> None:
        """`arcs` and `gains` are as in a `sweep.Layout`. By default, layer k is that of agent k."""
        self.agents, self.states, self.widths, self.unit = len(widths) - 1, sum(widths), widths, gains.unit
        self.order = np.arange(self.agents) if order is None else order
        self._layer_of = self.order.argsort()
        self._offsets = np.array([0, *accumulate(widths)])
        self._arcs, self._buffers = arcs, BufferPool()
        self._gains = gains
        self._short_gains = gains.in_int64(self.agents)
        self.largest_marginal = 2 * self._longest_path(self._short_gains.counts) * float(self._short_gains.unit)
        self._spans = [(0, self.agents)]
        """The ranges of layers that one kernel call covers."""
        if self.states > _STATES_PER_CALL:
            cuts = np.flatnonzero(np.diff(self._offsets[: self.agents] // _STATES_PER_CALL)) + 1
            self._spans = list(pairwise([0, *cuts.tolist(), self.agents]))

    @classmethod
    def of_layers(cls, layers: Sequence[Arcs], unit: Exact, order: Ints) -> "Diagram":
        """The diagram with these arcs, whose gains count in `unit`."""
        skip, take, gains = (np.concatenate([np.zeros(0, np.int64), *(arcs[at] for arcs in layers)]) for at in range(3))
        last = 1 + int(max(layers[-1].skip.max(), layers[-1].take.max())) if layers else 1
        if gains.dtype == object and np.abs(gains).max(initial=0) * len(layers) < INT_LIMIT:
            gains = gains.astype(np.int64)
        widths = [*(len(arcs.skip) for arcs in layers), last]
        return cls(widths, np.column_stack([skip, take]).astype(np.int32), Scaled(gains, unit), order)

    def arcs(self, layer: int) -> Arcs:
        """The arcs that leave a layer, as views that must not be changed."""
        states = slice(self._offsets[layer], self._offsets[layer + 1])
        return Arcs(frozen(self._arcs[states, 0]), frozen(self._arcs[states, 1]), frozen(self._gains.counts[states]))

    def layout(self) -> tuple[sweep.Layout, float, float]:
        """The arrays for kernels, what a gain of 1 is worth there, and how far rounding to int64 has moved any v(S)."""
        counts, unit, rounding = self._short_gains
        return sweep.Layout(self._offsets, self._arcs, counts), float(unit), rounding

    def modulo(self, prime: int) -> sweep.Layout:
        """The arrays for kernels, with the exact gains reduced modulo the prime."""
        return sweep.Layout(self._offsets, self._arcs, (self._gains.counts % prime).astype(np.int32))

    def primes_for(self, denominator: int) -> list[int]:
        """Primes that tell apart the numerators of any averages of marginal contributions with this denominator."""
        return modular.primes_covering(2 * (self._longest_path(self._gains.counts) + 1) * denominator, denominator)

    def times(self, factor: Exact) -> "Diagram":
        """The diagram of a multiple of this game."""
        counts, unit, rounding = self._gains
        sign = (factor > 0) - (factor < 0)
        gains = Scaled(sign * counts, unit * (sign * factor or 1), rounding * abs(float(factor)))
        return Diagram(self.widths, self._arcs, gains, self.order)

    def total(self) -> Exact:
        """v(N) − v(∅)."""
        total = state = 0
        for first in self._offsets[: self.agents].tolist():
            total, state = total + self._gains.counts.item(first + state), self._arcs.item(first + state, 1)
        return total * self._gains.unit

    def curves(self, nodes: Floats, run: Run) -> Curves:
        lanes, workers = self._plan(run)
        blocks = _blocks(nodes, lanes)
        run.spend(_NARROW_SWEEP_WORK * self.states * len(blocks) if lanes == 1 else 0)
        parts = run.gather("sweeping the diagram", self._sweep_floats, blocks, workers)
        self._buffers = BufferPool()
        out = np.concatenate(parts, axis=1)[:, : len(nodes)] * float(self._short_gains.unit)
        return Curves(out[2 * self._layer_of], EPSILON * math.sqrt(self.agents) * out[1::2].max(axis=0))

    def floats(self, index: Index, run: Run) -> Shares:
        values, noise = super().floats(index, run)
        return Shares(values, noise + self._short_gains.rounding)

    def fractions(self, index: Index, run: Run) -> list[Fraction]:
        denominator = index.whole_weights(self.agents)[1]
        primes = self.primes_for(denominator)
        lanes, workers = self._plan(run)
        sweeps = len(primes) * (1 if index.point else math.ceil(self.agents / lanes))
        run.spend(_SWEEP_WORK * self.states * sweeps)
        task = partial(self._sweep_modulo, index, denominator, lanes)
        residues = run.gather("working out fractions", task, primes, workers)
        self._buffers = BufferPool()
        numerators = modular.combine(residues, primes, run)
        return list(run.map(lambda numerator: self._gains.unit * Fraction(numerator, denominator), numerators, 1))

    def _sweep_floats(self, block: Floats, run: Run) -> Floats:
        return self._sweep((partial(sweep.forward, None), sweep.backward), self._short_gains.counts, block, run)

    def _sweep_modulo(self, index: Index, denominator: int, lanes: int, prime: int, run: Run) -> Ints:
        """The shares times `denominator`, modulo the prime."""
        nodes, weights = modular.modular_rule(index, self.agents, prime)
        passes = partial(sweep.forward, float(prime)), partial(sweep.backward_modulo, float(prime))
        gains = self.modulo(prime).gains
        out = np.hstack([self._sweep(passes, gains, block, run) for block in _blocks(nodes, lanes)])
        shares = (out[2 * self._layer_of, : len(nodes)].astype(np.int64) * weights % prime).sum(axis=1) % prime
        return np.asarray(shares * (denominator % prime) % prime)

    def _longest_path(self, gains: Ints) -> int:
        """An upper bound on the size of the gains along any path."""
        layers = self._offsets[: self.agents]
        return int(sum(np.maximum(np.maximum.reduceat(gains, layers), -np.minimum.reduceat(gains, layers)).tolist()))

    def _plan(self, run: Run) -> tuple[int, int]:
        """How many values of p one sweep takes, and how many sweeps may run at once."""
        lanes = WIDTH if run.fits(self.states * LANE_BYTES * WIDTH) else 1
        if lanes == WIDTH and self.states < THREADS_FROM:
            return lanes, 1
        return lanes, run.workers_for(self.states * LANE_BYTES * lanes, f"sweeping {self.states:,} states")

    def _sweep(self, passes: Sequence[Callable[..., None]], gains: Ints, p: Floats, run: Run) -> Floats:
        """Run the forward and the backward pass for one block of nodes, and return the `out` of the `sweep.Sweep`."""
        forward, backward = passes
        vectors = self._buffers.borrow(
            lambda: aligned_rows(self.states, WIDTH, float) if p.ndim > 1 else np.empty(self.states)
        )
        layout = sweep.Layout(self._offsets, self._arcs, gains)
        arrays = sweep.Sweep(p, vectors, np.zeros((2 * self.agents, *p.shape[1:])))
        check_rows(*arrays)
        vectors[: self._offsets[1]], vectors[0] = 0, 1
        for first, last in self._spans:
            run.check()
            forward(layout, arrays, first, last)
        vectors[self._offsets[-2] :] = 0
        for first, last in reversed(self._spans):
            run.check()
            backward(layout, arrays, first, last)
        self._buffers.give_back(vectors)
        return arrays.out.reshape(len(arrays.out), -1)


def _blocks(nodes: Ints, lanes: int) -> list[Floats]:
    """Cut the nodes into blocks for one sweep each, in the shape of `Sweep.p`. The last is padded with zeros."""
    padded = np.zeros(math.ceil(len(nodes) / lanes) * lanes)
    padded[: len(nodes)] = nodes
    return list(padded.reshape((-1, 1, lanes) if lanes > 1 else (-1, 1)))
